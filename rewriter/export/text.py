"""Documents as plain text, in which every formula that is not cut reads back as the same value."""

from __future__ import annotations

from rewriter.export.document import Block, Document, Equations, Formula, Heading, Remark
from rewriter.notation.text import function_text, to_text
from rewriter.operators.series import text_of
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

_WIDTH = 90
_LONGEST_UNCUT, _SHOWN_IF_CUT = 1500, 300


def render(document: Document) -> str:
    match document:
        case [Formula() as formula]:
            return _formula(formula, 0)
    return "\n".join(map(_block, document)).strip("\n")


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"\n{text}\n{'-' * len(text)}"
        case Remark(text):
            return text
        case Equations(system):
            return "\n".join("  " + " = ".join(map(function_text, e)) for e in system.equalities())
    lead = f"  {block.name} = "
    comment = f"  # {block.comment}" if block.comment else ""
    text = _formula(block, len(lead))
    if block.may_be_cut and len(text) > _LONGEST_UNCUT:
        return lead + _cut(text)
    return lead + text + comment


def _cut(text: str) -> str:
    """The first terms. The dots keep them from being read back as the whole."""
    start = text[:_SHOWN_IF_CUT]
    end = max(start.rfind(" + "), start.rfind(" - "))
    whole = f"{len(text):,} characters in all; --format json gives it whole"
    return f"{start[:end] if end > 0 else start} ...  # {whole}"


def _formula(formula: Formula, indent: int) -> str:
    if not isinstance(formula.value, tuple):
        if formula.value.size == 1:
            return text_of(formula.value)
        return _laid_out(formula.tree(), indent)
    items = list(map(function_text, formula.value))
    return items[0] if len(items) == 1 else _listed(items, indent)


def _laid_out(tree: Node, indent: int) -> str:
    if not isinstance(tree, nodes.List):
        return to_text(tree)
    return _listed([_laid_out(item, indent + 1) for item in tree.items], indent)


def _listed(items: list[str], indent: int) -> str:
    """A list that is too long for a line gets a line for each item."""
    fits = indent + sum(len(item) + 2 for item in items) <= _WIDTH
    return "[" + (", " if fits else ",\n" + " " * (indent + 1)).join(items) + "]"
