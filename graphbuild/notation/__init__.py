"""How people write matrices. This layer finds rows and entries, and leaves their meaning to others."""
