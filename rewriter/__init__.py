"""Recursion operators of nonlinear evolution equations, by rule-based rewriting."""
