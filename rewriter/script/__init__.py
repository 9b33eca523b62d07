"""Scripts: statements and values on top of the public functions."""
