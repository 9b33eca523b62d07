"""Differential functions, scalars, calculus and linear algebra."""
