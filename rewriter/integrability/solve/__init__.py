"""Candidates with unknown constants, and their linear systems."""
