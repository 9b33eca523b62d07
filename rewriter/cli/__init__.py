"""The command line: read the options, call the public function, print its result."""

from rewriter.cli.program import main

__all__ = ["main"]
