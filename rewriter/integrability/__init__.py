"""Systems, weights, symmetries, candidates and defining equations."""
