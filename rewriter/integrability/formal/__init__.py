"""Canonical conservation laws and closed forms of operators, from formal eigenfunctions."""
