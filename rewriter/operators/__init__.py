"""Operators and matrices as values."""
