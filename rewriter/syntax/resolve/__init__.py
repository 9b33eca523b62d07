"""What the names in a tree mean: fields, variables and run-together products."""
