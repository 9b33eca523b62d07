"""What only a typed session has."""
