"""SymPy's expressions, in and out."""
