"""Benchmarks, with the large systems and the peers that they measure."""
