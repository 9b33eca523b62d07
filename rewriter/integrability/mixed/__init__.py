"""Searches on equations with mixed derivatives, by way of their local symmetries."""
