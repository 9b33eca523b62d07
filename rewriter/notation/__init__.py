"""Functions as syntax trees, and syntax trees as text that reads back as the same value."""
