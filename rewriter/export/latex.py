"""Documents as LaTeX that needs only the AMS packages, and fits the standard article."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from textwrap import wrap
from typing import NamedTuple

from rewriter.export import latex_math
from rewriter.export.document import (
    Block,
    Document,
    Equations,
    Formula,
    Heading,
    Remark,
    is_on_lattice,
)
from rewriter.export.latex_math import Piece, symbol
from rewriter.export.latex_prose import prose, prose_in_math
from rewriter.export.symbols import at_sites, field_names
from rewriter.notation import trees
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.trees import map_children, names_in, walk

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}
\raggedright
\begin{document}"""
# In points. The line is 345 wide; the rest is for the equals sign and errors of the estimates.
_LINE = 315
_CHARACTER = 5.5
_MOST_COLUMNS = 10
_MOST_ROWS = 25
# TeX holds a whole display in memory.
_MOST_LINES = 200
# In characters. A browser would take minutes over more.
_LONGEST_IN_NOTEBOOK = 50_000
_NOTEBOOK_COLUMNS = 70
# For the label, a sign, brackets and an exponent.
_BESIDE_A_FACTOR = Piece("", 60)


class _Row(NamedTuple):
    label: Piece
    tree: Node
    comment: str = ""


def render(document: Document) -> str:
    parts = [_PREAMBLE]
    for part in _parts(document, "align*"):
        match part:
            case Heading(text):
                parts.append(f"\n\\section*{{{prose(text)}}}")
            case Remark(text):
                parts.append(f"\n{prose(text)}")
            case _:
                parts.append(part)
    return "\n".join([*parts, r"\end{document}"])


def for_notebook(document: Document) -> str | None:
    """One formula, as Jupyter shows it. With None, Jupyter shows the plain text."""
    code = in_math_mode(document)
    return rf"$\displaystyle {code}$" if len(code) <= _LONGEST_IN_NOTEBOOK else None


def in_math_mode(document: Document) -> str:
    match document:
        case [Formula() as only]:
            tree = _as_printed(only.tree(), only, is_lattice=is_on_lattice(document))
            if (bare := latex_math.formula(tree)).width < 2 * _LINE:
                return bare.code
    rows = []
    for part in _parts(document, "aligned"):
        if isinstance(part, str):
            rows.append(rf"\quad {part}")
        else:
            rows += map(prose_in_math, _wrapped(part.text, _NOTEBOOK_COLUMNS))
    body = " \\\\[4pt]\n".join(rows)
    return f"\\begin{{array}}{{l}}\n{body}\n\\end{{array}}"


def _parts(document: Document, environment: str) -> Iterator[Heading | Remark | str]:
    """Formulas that follow each other share a display."""
    is_lattice = is_on_lattice(document)
    for is_math, blocks in groupby(document, lambda b: isinstance(b, Equations | Formula)):
        if is_math:
            rows = [row for block in blocks for row in _rows(block, is_lattice=is_lattice)]
            yield from _displays(rows, environment)
        else:
            yield from (block for block in blocks if isinstance(block, Heading | Remark))


def _displays(rows: Sequence[_Row], environment: str) -> Iterator[str]:
    width = _LINE - max((row.label.width for row in rows), default=0)
    lines = [line for row in rows for line in _broken(row, width)]
    for start in range(0, len(lines), _MOST_LINES):
        body = " \\\\\n".join(lines[start : start + _MOST_LINES])
        yield f"\\begin{{{environment}}}\n{body}\n\\end{{{environment}}}"


def _rows(block: Block, *, is_lattice: bool) -> Iterator[_Row]:
    if isinstance(block, Equations):
        for sides in block.equalities():
            left, right = (_as_printed(side, block, is_lattice=is_lattice) for side in sides)
            yield _Row(latex_math.formula(left), right)
    elif isinstance(block, Formula):
        tree = block.tree()
        # An operator R with a parameter R in it.
        is_taken = any(is_named(node, block.name) for node in walk(tree))
        name = re.sub("[0-9]*$", r"hat\g<0>", block.name, count=1) if is_taken else block.name
        tree = _as_printed(tree, block, is_lattice=is_lattice)
        yield from _named(name, _Row(symbol(name), tree, block.comment))


def _as_printed(tree: Node, block: Equations | Formula, *, is_lattice: bool) -> Node:
    return at_sites(tree, field_names(block.functions())) if is_lattice else tree


def _named(name: str, whole: _Row) -> Iterator[_Row]:
    """A matrix cannot break across lines, so a wide one among factors gets a name of its own."""
    used = names_in(whole.tree)
    free = (
        each for k in count() for c in "ABCEFG" if (each := f"{c}{k or ''}") not in {*used, name}
    )
    wide: dict[Node, str] = {}

    def shortened(tree: Node) -> Node:
        if not isinstance(tree, nodes.List):
            return map_children(tree, shortened)
        if _fits(_Row(_BESIDE_A_FACTOR, tree)):
            return tree
        return trees.name(wide.get(tree) or wide.setdefault(tree, next(free)))

    if not isinstance(whole.tree, nodes.List):
        whole = whole._replace(tree=shortened(whole.tree))
    for own, row in [(name, whole), *((n, _Row(symbol(n), tree)) for tree, n in wide.items())]:
        yield from [row] if _fits(row) else _entries(own, row)


def _fits(row: _Row) -> bool:
    """Whether the formula can be written as it is: a matrix cannot break across lines."""
    if not isinstance(row.tree, nodes.List):
        return True
    items = row.tree.items
    most = _MOST_COLUMNS if isinstance(items[0], nodes.List) else _MOST_ROWS
    return len(items) <= most and row.label.width + latex_math.formula(row.tree).width <= _LINE - 15


def _entries(name: str, whole: _Row) -> Iterator[_Row]:
    assert isinstance(whole.tree, nodes.List)
    comma = "," if len(whole.tree.items) > 9 else ""
    labelled: list[tuple[Piece, Node]] = []
    for i, item in enumerate(whole.tree.items, 1):
        if isinstance(item, nodes.List):
            labelled += [(symbol(name, f"{i}{comma}{j}"), e) for j, e in enumerate(item.items, 1)]
        else:
            labelled += [(symbol(name, str(i)), item)]
    yield from (_Row(*each) for each in labelled[:-1])
    yield _Row(*labelled[-1], whole.comment)


def _broken(row: _Row, width: float) -> list[str]:
    first, *rest = pieces = latex_math.lines(row.tree, width - 10)
    lines = [f"  {row.label.code} &= {first.code}", *(rf"    &\quad {p.code}" for p in rest)]
    if row.comment:
        parts = _wrapped(row.comment, int((width - 35) / _CHARACTER))
        notes = list(map(prose_in_math, parts))
        notes[0] = f"({notes[0]}"
        notes[-1] += ")"
        if not parts[1:] and width - pieces[-1].width > 45 + _CHARACTER * len(parts[0]):
            lines[-1] += rf" \qquad {notes[0]}"
        else:
            lines += (rf"    &\qquad {note}" for note in notes)
    return lines


def _wrapped(text: str, columns: int) -> list[str]:
    """Lines of prose. A formula in it is split only if no line can hold it."""
    words = re.findall(r"\S+(?: [-+=] \S+)*", text)
    tied = (word.replace(" ", "\xa0") if len(word) <= columns else word for word in words)
    lines = wrap(" ".join(tied), columns, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\xa0", " ") for line in lines] or [""]
