"""The public functions and values. `rewriter` exports them; all else may change."""
