"""The Lark grammars, installed as `rewriter.grammar`."""
