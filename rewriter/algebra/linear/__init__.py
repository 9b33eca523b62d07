"""Exact linear systems and small linear programs."""
