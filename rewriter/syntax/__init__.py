"""Text to syntax trees with positions. Every input dialect ends in the same tree."""
