"""The search without weights: candidates from the functions that a system itself is made of."""
