"""Words, patterns, rules and their runs. Nothing here knows of a PDE."""
