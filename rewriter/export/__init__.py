"""Values and results as text, JSON, LaTeX and the syntax of other systems."""
