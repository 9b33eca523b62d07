"""A system, its weights, and the defining equations of its operators."""
