"""What LaTeX and Mathematica input add to the plain language."""
