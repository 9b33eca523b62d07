"""Syntax trees as HTML. Unlike MathML it breaks across lines, and it needs no special font."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from rewriter.engine.run import Firing
from rewriter.engine.word_text import marked_tree, word_tree
from rewriter.engine.words import D_X, word
from rewriter.export.symbols import ELEMENTARY, quotients, subscripted, without_primes
from rewriter.notation import trees
from rewriter.notation.text import is_atom, number_text, to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.resolve.names import GREEK
from rewriter.syntax.trees import walk

MINUS = "\N{MINUS SIGN}"
# A narrow space at which a line does not break.
_TIMES = "\N{NARROW NO-BREAK SPACE}"
_PRIME = "\N{PRIME}"
_COMPOSED = f"{_TIMES}\N{RING OPERATOR}{_TIMES}"


def marked(firing: Firing) -> str:
    """The term that a rule rewrites, with the matched letters highlighted."""
    matched = nodes.List((word_tree(word(firing.match.matched)),), span=trees.NOWHERE)
    return typeset(marked_tree(firing.before, firing.match, matched))


def typeset(tree: Node) -> str:
    """A list of one item stands for that item, highlighted."""
    match tree:
        case nodes.Number(value) if value.denominator != 1:
            return _fraction(*(trees.number(n) for n in value.as_integer_ratio()))
        case nodes.Number(value):
            return number_text(value)
        case nodes.Sum(terms):
            return typeset(terms[0]) + "".join(map(_later_term, terms[1:]))
        case nodes.Negation(operand):
            return MINUS + _factor(operand)
        case nodes.Product(factors):
            return _product(factors)
        case nodes.Power(base, exponent):
            return _power(base, _exponent(exponent))
        case nodes.Call("sqrt", (radicand,)):
            return f'\N{SQUARE ROOT}<span class="root">{typeset(radicand)}</span>'
        case nodes.Call(name, (argument,)):
            stem, primes = without_primes(name)
            head = stem if stem in ELEMENTARY else _name(stem)
            return f"{head}{_PRIME * primes}({typeset(argument)})"
        case nodes.List((matched,)):
            return f"<mark>{typeset(matched)}</mark>"
        case nodes.List(items):
            rows = (item.items if isinstance(item, nodes.List) else [item] for item in items)
            cells = ("".join(f"<span>{typeset(entry)}</span>" for entry in row) for row in rows)
            return _span("matrix", "".join(f"<span>{row}</span>" for row in cells))
    return _plain(tree, "") or escape(to_text(tree))


def _exponent(tree: Node) -> str:
    """A fraction is too tall to be raised."""
    if any(isinstance(node, nodes.Name) for node in walk(tree)) and "/" not in to_text(tree):
        return typeset(tree)
    return escape(to_text(tree)).replace("-", MINUS).replace("*", _TIMES)


def _later_term(term: Node) -> str:
    """Browsers would also break a line beside a fraction, so a short term is held together."""
    if isinstance(term, nodes.Negation):
        signed = f"{MINUS}\N{NO-BREAK SPACE}{_factor(term.operand)}"
    else:
        signed = f"+\N{NO-BREAK SPACE}{typeset(term)}"
    is_long = "\N{NO-BREAK SPACE}" in signed[2:]
    return f" {signed}" if is_long else f" {_span('whole', signed)}"


def _factor(tree: Node) -> str:
    return f"({typeset(tree)})" if isinstance(tree, nodes.Sum | nodes.Negation) else typeset(tree)


def _product(factors: Sequence[Node]) -> str:
    """Side by side, D_x and a function would read as the derivative, not as the composition."""
    parts, previous = [], None
    for above, below in quotients(factors):
        top = trees.multiplied(above) if below else above[0]
        if previous:
            is_composed = _is_derivation(previous, -1) and not _is_derivation(top, 0)
            parts.append(_COMPOSED if is_composed else _TIMES)
        parts.append(_fraction(top, below) if below else _factor(top))
        previous = top
    return "".join(parts)


def _is_derivation(tree: Node, end: int) -> bool:
    """Whether a power of D_x or of the shift stands at this end of a factor."""
    match tree:
        case nodes.List(parts) | nodes.Product(parts):
            return _is_derivation(parts[end], end)
        case nodes.Name(name) | nodes.Power(nodes.Name(name)):
            return name in (D_X, "S")
        case nodes.Power(nodes.Sum((nodes.Name("S"), _))):
            return True
    return False


def _fraction(above: Node, below: Node) -> str:
    return _span("frac", f"<span>{typeset(above)}</span><span>{typeset(below)}</span>")


def _span(style: str, inner: str) -> str:
    return f'<span class="{style}">{inner}</span>'


def _power(base: Node, raised: str) -> str:
    if plain := _plain(base, raised):
        return plain
    is_closed = is_atom(base) or (isinstance(base, nodes.List) and len(base.items) > 1)
    return f"{typeset(base) if is_closed else f'({typeset(base)})'}<sup>{raised}</sup>"


def _plain(tree: Node, raised: str) -> str:
    """A name with its scripts; empty for any other tree."""
    name, subscript = subscripted(tree)
    lowered = re.sub("[a-z]+", r"<i>\g<0></i>", subscript).replace("-", MINUS)
    return name and _name(name, lowered, raised)


@lru_cache(maxsize=1024)
def _name(name: str, derivative: str = "", raised: str = "") -> str:
    """Digits at the end of a name, and whatever follows an underscore, are an index."""
    stem, _, index = name.partition("_")
    if numbered := re.fullmatch(r"(\D+)([0-9]+)", name):
        stem, index = numbered.groups()
    if index and not index.isdigit():
        index = f"<i>{escape(index)}</i>"
    lowered = ",".join(filter(None, (index, derivative)))
    scripts = (f"<sup>{raised}</sup>" if raised else "") + (lowered and f"<sub>{lowered}</sub>")
    letter = f"<i>{escape(_greek(stem))}</i>"
    # Browsers would break a line between the letter and a stack of scripts.
    return (
        _span("whole", letter + _span("both", scripts)) if raised and lowered else letter + scripts
    )


def _greek(stem: str) -> str:
    case = "SMALL" if stem.islower() else "CAPITAL"
    # Unicode spells it LAMDA.
    name = f"GREEK {case} LETTER {stem.upper().replace('LAMBDA', 'LAMDA')}"
    try:
        return unicodedata.lookup(name) if stem in GREEK else stem
    except KeyError:
        return stem
