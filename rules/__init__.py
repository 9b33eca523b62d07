"""The built-in rule files, installed as `rewriter.rules`."""
