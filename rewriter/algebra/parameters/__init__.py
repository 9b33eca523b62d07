"""The sets of parameter values on which a linear system changes its rank."""
