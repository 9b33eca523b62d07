"""Syntax trees as LaTeX formulas, in pieces between which a line may break.

TeX does not break displays by itself, so each piece carries an estimate of its width, in points
at the 10 pt size. Brackets are plain or \\bigl, since \\left and \\right cannot span lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from rewriter.export.symbols import ELEMENTARY, quotients, subscripted, without_primes
from rewriter.notation import trees
from rewriter.notation.text import is_atom, number_text, to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.resolve.names import GREEK
from rewriter.syntax.trees import map_children

# The other Greek letters look like Latin ones, and have no command.
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_COMMANDS = {n for n in GREEK if n.islower() and n != "omicron"} | set(_CAPITALS.split())
_SCRIPT_SCALE = 0.8
_WIDEST_PIECE = 230
_WIDEST_EXPONENT = 90
_DIGITS_IN_PIECE = 40


class Piece(NamedTuple):
    code: str
    width: float


@dataclass(frozen=True, slots=True)
class _Written(Node):
    piece: Piece


Pieces = list[Piece]

_NOTHING = Piece("", 0)
_PLUS, _MINUS, _SIGN = Piece(" + ", 12.3), Piece(" - ", 12.3), Piece("-", 7.8)
_TIMES = Piece(r"\,", 1.7)
_DOT = Piece(r" \cdot ", 7.3)
# As in computer algebra systems, a number that goes on in the next line ends in a backslash.
_CONTINUED = Piece(r"\backslash", 5)


def joined(pieces: Iterable[Piece]) -> Piece:
    listed = list(pieces)
    return Piece("".join(p.code for p in listed), sum(p.width for p in listed))


def formula(tree: Node) -> Piece:
    """The whole tree on one line."""
    return joined(pieces(tree))


def lines(tree: Node, width: float) -> Pieces:
    """The tree on lines of at most this width. A term is split only if no line can hold it."""
    terms = _signed_terms(tree.terms) if isinstance(tree, nodes.Sum) else [pieces(tree)]
    filled: list[Pieces] = [[]]
    for term in terms:
        for piece in [joined(term)] if joined(term).width <= width else term:
            if filled[-1] and joined([*filled[-1], piece]).width > width:
                if piece.code[0].isdigit():
                    filled[-1].append(_CONTINUED)
                filled.append([])
            filled[-1].append(piece)
    return [Piece(code.strip(), used) for code, used in map(joined, filled)]


def pieces(tree: Node) -> Pieces:
    match tree:
        case nodes.Number(value) if value.denominator != 1:
            top, bottom = map(trees.number, value.as_integer_ratio())
            fraction = _fraction(formula(top), formula(bottom), r"\tfrac", _SCRIPT_SCALE)
            return [fraction] if fraction.width <= _WIDEST_PIECE else _quotient([top], bottom)
        case nodes.Number(value):
            runs = re.findall(f".{{1,{_DIGITS_IN_PIECE}}}", number_text(value))
            return [Piece(digits, 5 * len(digits)) for digits in runs]
        case _Written(piece):
            return [piece]
        case nodes.Name(name):
            return [symbol(name)]
        case nodes.Derivative(nodes.Shift() as field, "t", nodes.Number(1)):
            name, site = subscripted(field)
            code, width = symbol(name, site)
            stem, _, index = code.partition("_")
            return [Piece(rf"\dot{{{stem}}}_{index}", width)]
        case nodes.Derivative() | nodes.Shift() if subscripted(tree)[0]:
            return [symbol(*subscripted(tree))]
        case nodes.Sum(terms):
            return [piece for term in _signed_terms(terms) for piece in term]
        case nodes.Negation(operand):
            is_compound = isinstance(operand, nodes.Sum | nodes.Negation)
            return _after(_SIGN, _bracketed(operand) if is_compound else pieces(operand))
        case nodes.Product(factors):
            return _product(factors)
        case nodes.Power(base, exponent):
            return _power(base, exponent)
        case nodes.Call(name, (argument,)):
            return _call(name, argument)
        case nodes.List(items):
            return [_matrix(items)]
    raise TypeError(f"{type(tree).__name__} has no form in LaTeX")


def symbol(name: str, subscript: str = "") -> Piece:
    """Digits at the end of a name, and whatever follows an underscore, are an index."""
    stem, _, index = name.partition("_")
    if not index and (numbered := re.fullmatch(r"(\D+)([0-9]+)", stem)):
        stem, index = numbered.groups()
    stem = _letters(stem)
    accented = re.fullmatch(r"([A-Za-z]+)(bar|hat|tilde)", stem)
    if accented and (len(accented[1]) == 1 or accented[1] in _COMMANDS):
        letter = symbol(accented[1])
        head = Piece(f"\\{accented[2]}{{{letter.code}}}", letter.width)
    elif stem in _COMMANDS:
        head = Piece(f"\\{stem}", 8.4 if stem[0].isupper() else 6.6)
    else:
        head = Piece(stem if len(stem) == 1 else rf"\mathit{{{stem}}}", _width(stem))
    lowered = ",".join(filter(None, (_letters(index), subscript)))
    if not lowered:
        return head
    braced = lowered if len(lowered) == 1 else f"{{{lowered}}}"
    return Piece(f"{head.code}_{braced}", head.width + _SCRIPT_SCALE * _width(lowered) + 0.5)


def _letters(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", lambda m: "." if m[0].isascii() else f"U{ord(m[0]):X}", text)


def _width(text: str) -> float:
    return sum(10.8 if c in "MW" else 8.8 if c.isupper() or c in "mw" else 5.8 for c in text)


def _after(lead: Piece, rest: Pieces) -> Pieces:
    return [joined((lead, rest[0])), *rest[1:]]


def _before(most: Pieces, end: Piece) -> Pieces:
    return [*most[:-1], joined((most[-1], end))]


def _signed_terms(terms: Sequence[Node]) -> list[Pieces]:
    later = (
        _after(_MINUS, _factor(term.operand))
        if isinstance(term, nodes.Negation)
        else _after(_PLUS, pieces(term))
        for term in terms[1:]
    )
    return [pieces(terms[0]), *later]


def _bracketed(tree: Node) -> Pieces:
    return _before(_after(Piece(r"\bigl(", 4.6), pieces(tree)), Piece(r"\bigr)", 4.6))


def _factor(tree: Node) -> Pieces:
    return _bracketed(tree) if isinstance(tree, nodes.Sum | nodes.Negation) else pieces(tree)


def _product(factors: Sequence[Node]) -> Pieces:
    parts = (_quotient(a, b) if b else _factor(a[0]) for a, b in quotients(factors))
    return reduce(_juxtaposed, parts)


def _juxtaposed(lead: Pieces, following: Pieces) -> Pieces:
    # A number directly after another factor would read as a part of it.
    is_number = re.match(r"[0-9]|\\tfrac", following[0].code)
    first, *rest = _after(_DOT if is_number else _TIMES, following)
    stays = lead[-1].width + first.width <= _WIDEST_PIECE
    return [*_before(lead, first), *rest] if stays else [*lead, first, *rest]


def _quotient(above: Sequence[Node], below: Node) -> Pieces:
    if above and isinstance(above[0], nodes.Number):
        numerator, denominator = map(trees.number, above[0].value.as_integer_ratio())
        above, below = [numerator, *above[1:]], trees.multiplied([denominator, below])
    top = trees.multiplied(above)
    fraction = _fraction(formula(top), formula(below), r"\frac", 1)
    if fraction.width <= _WIDEST_PIECE:
        return [fraction]
    return _juxtaposed(_factor(top), pieces(trees.power(below, -1)))


def _fraction(top: Piece, bottom: Piece, command: str, scale: float) -> Piece:
    width = scale * max(top.width, bottom.width) + 2.4
    return Piece(f"{command}{{{top.code}}}{{{bottom.code}}}", width)


def _call(name: str, argument: Node, raised: Piece = _NOTHING) -> Pieces:
    """`raised` is an exponent, which stands between a name such as sin and the argument."""
    inner = formula(argument)
    if name == "sqrt":
        if inner.width > _WIDEST_PIECE:
            return _power(argument, trees.number(Fraction(1, 2)))
        return [Piece(rf"\sqrt{{{inner.code}}}", inner.width + 8.4)]
    if name == "exp" and inner.width <= _WIDEST_EXPONENT:
        base = Piece(r"\mathrm{e}", 4.5)
        return [base if argument == trees.number(1) else joined((base, _raised(argument)))]
    stem, primes = without_primes(name)
    if name in ELEMENTARY:
        command = rf"\operatorname{{{name}}}" if name in ("sech", "csch") else f"\\{name}"
        head = Piece(command, 4.6 * len(name) + 1.7)
    else:
        head = joined((symbol(stem), Piece("'" * primes, 2.6 * primes)))
    lead = joined((head, raised))
    if not is_atom(argument):
        return _after(lead, _bracketed(argument))
    return _before(_after(joined((lead, Piece("(", 3.9))), pieces(argument)), Piece(")", 3.9))


def _raised(exponent: Node) -> Piece:
    """Fractions are written with a slash, since a stacked one would be too small to read."""
    plain = exponent.operand if isinstance(exponent, nodes.Negation) else exponent
    if isinstance(plain, nodes.Number):
        code = to_text(exponent)
        width = 4.1 * len(code) + 2.2 * code.count("-")
    else:
        code, width = formula(_slashed(exponent))
        code, width = re.sub(r"\\big[lr]|\\,", " ", code).strip(), _SCRIPT_SCALE * width
    return Piece(f"^{code}" if len(code) == 1 else f"^{{{code}}}", width + 0.5)


def _slashed(tree: Node) -> Node:
    """Takes 1/2*u to u/2."""
    match tree:
        case nodes.Product((nodes.Number(value), *rest)) if value.denominator != 1 and not any(
            isinstance(factor, nodes.Reciprocal) for factor in rest
        ):
            top = formula(trees.multiplied([trees.number(value.numerator), *rest]))
            return _Written(joined((top, Piece(f"/{value.denominator}", 10))), span=tree.span)
        case nodes.Sum() | nodes.Negation():
            return map_children(tree, _slashed)
    return tree


def _power(base: Node, exponent: Node) -> Pieces:
    script = _raised(exponent)
    if isinstance(base, nodes.Call):
        is_whole = isinstance(exponent, nodes.Number) and exponent.value.denominator == 1
        if is_whole and base.name in ELEMENTARY - {"exp", "sqrt"}:
            return _call(base.name, base.arguments[0], script)
        return _before(_bracketed(base) if base.name in ELEMENTARY else pieces(base), script)
    if base == trees.number(-1):
        return [joined((Piece("(-1)", 20.6), script))]
    is_closed = is_atom(base) or isinstance(base, nodes.Shift | nodes.List)
    if is_atom(base) and "_" in formula(base).code:
        # The exponent stands above the subscript, which is at least this wide.
        script = Piece(script.code, max(0, script.width - 4))
    return _before(pieces(base) if is_closed else _bracketed(base), script)


def _matrix(items: Sequence[Node]) -> Piece:
    """A vector is a column."""
    rows = [list(map(formula, i.items if isinstance(i, nodes.List) else [i])) for i in items]
    body = r" \\[3pt] ".join(" & ".join(cell.code for cell in row) for row in rows)
    columns = [max(cell.width for cell in column) for column in zip(*rows, strict=True)]
    return Piece(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}", sum(columns) + 10 * len(columns) + 8)
