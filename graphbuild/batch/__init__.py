"""Many jobs, each with one line of JSON as its result."""
