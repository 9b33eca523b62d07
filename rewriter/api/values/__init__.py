"""The public values, and how each is read from what a caller gives."""
