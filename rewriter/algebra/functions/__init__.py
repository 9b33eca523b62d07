"""Differential functions, their generators and their variational calculus."""
