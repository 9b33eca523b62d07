"""Traces as text, as JSON that can be replayed, as a graph and as a page."""
