"""Number fields at a prime and function fields at a place."""
