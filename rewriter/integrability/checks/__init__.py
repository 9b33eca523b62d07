"""Exact tests of an operator: hereditary, Hamiltonian, symplectic, trivial."""
