"""From text to a syntax tree, with the grammars in `grammar/`."""
