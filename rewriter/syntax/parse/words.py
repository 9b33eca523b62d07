"""Numbers, and words with subscripts: what `u_3x`, `u_{1,x}`, `D_x` and `max_rank` stand for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from rewriter.errors import InputError, LimitError, Span
from rewriter.limits import MAX_DERIVATIVE_ORDER, MAX_NESTING, MAX_NUMBER_DIGITS
from rewriter.syntax.nodes import Derivative, Name, Node, Number, Power, Product
from rewriter.syntax.trees import integer, is_enclosed, quoted, too_deep

_LOWER_CASE = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_SPELLINGS = {chr(ord("α") + at): name for at, name in enumerate(_LOWER_CASE.split())}
_SPELLINGS |= {c.upper(): name.capitalize() for c, name in _SPELLINGS.items() if c != "ς"}

GREEK = frozenset(_SPELLINGS.values()) | {"varepsilon", "varkappa", "varphi", "varrho", "vartheta"}
"""The spelled-out names of the Greek letters."""

PARTIAL = "∂"
USUAL_VARIABLES = frozenset({"x", "y", "z", "t", "X", "T", "xi", "eta", "zeta", "tau"})
SITE_LETTERS = frozenset("ijklmn")

_FUNCTIONS = [
    "exp",
    "log",
    *(f + h for f in ["sin", "cos", "tan", "cot", "sec", "csc"] for h in ("", "h")),
]
ELEMENTARY = {written: name for name in _FUNCTIONS for written in (name, name.capitalize())}
"""The names of the elementary functions, by their spellings."""
ELEMENTARY |= {"ln": "log", "Ln": "log", "cosec": "csc", "cosech": "csch"}

_GREEK_PATTERN = "|".join(sorted(GREEK, key=lambda name: (-len(name), name)))
_STEP = re.compile(rf"([0-9]*)({_GREEK_PATTERN}|[A-Za-z])")
_SUBSCRIPT = re.compile(r"_ ?\{(?:[^{}]|\{[^{}]*\})*\}|_[^_₀-₋ₐ-ₜᵣᵢⱼ]+|[₀-₋ₐ-ₜᵣᵢⱼ]+")
# As in u_{n+1}, u_{-1}, u_{2,n} and u_{n,t}. The resolver refuses what is no site after all.
_SITE = re.compile(r"(?:([0-9]+),)?([^,]*[-+].*?|[i-n](?=,)|(?<=,)[i-n])(?:,([0-9]?[xtyz]+|tau))?")
_FILLER = re.compile(r"\\[,;:! ]|\\(?:mathrm|mathit|text|rm)|[\\\s{}_]")


class Counted(Span):
    """The span of an order written in digits. In `q_{2t}` they may yet prove to be an index."""

    __slots__ = ()


class Primed(Span):
    """The span of an order written in primes. On a lattice they are derivatives in t."""

    __slots__ = ()


def spelled(text: str) -> str:
    """`text` with Greek letters spelled out, and Unicode subscripts on the line."""
    text = text.replace("\\partial", PARTIAL).replace("\\imath", "i").removeprefix("\\")
    if text.isascii():
        return text
    return "".join(_SPELLINGS.get(c, c) for c in unicodedata.normalize("NFKC", text))


def count_primes(text: str) -> int:
    return len(re.findall("['’′]|prime", unicodedata.normalize("NFKC", text)))


def read_number(text: str, span: Span) -> Number:
    text = re.sub("`[0-9.]*", "", text).replace("*^", "e") if not text.isdigit() else text
    mantissa, _, exponent = text.lower().partition("e")
    if len(exponent) > 9 or len(mantissa) + abs(int(exponent or 0)) > MAX_NUMBER_DIGITS:
        raise LimitError(f"a number may have at most {MAX_NUMBER_DIGITS} digits", span)
    return Number(Fraction(int(text)) if text.isdigit() else Fraction(text), span=span)


def derivative(operand: Node, variable: str, order: Node, span: Span) -> Derivative:
    if isinstance(order, Number):
        if order.value.denominator != 1:
            raise InputError("the order of a derivative must be a whole number", order.span)
        if order.value > MAX_DERIVATIVE_ORDER:
            raise LimitError(f"the order of a derivative is at most {MAX_DERIVATIVE_ORDER}", span)
    return Derivative(operand, variable, order, span=span)


def read_word(text: str, span: Span) -> Node:
    """A name or a derivative. What is neither, like `u_xv`, stays one name for now."""
    subscripts = list(_SUBSCRIPT.finditer(text))
    if not subscripts:
        return Name(spelled(text), span=span)
    if len(subscripts) > MAX_NESTING:
        raise too_deep(span)
    start = span.start
    base = text[: subscripts[0].start()]
    node: Node = Name(spelled(base), span=Span(span.source, start, start + len(base)))
    for match in subscripts:
        end = span.end if match is subscripts[-1] else start + match.end()
        so_far = Span(span.source, start, end)
        node = _attach(node, match[0], so_far) or _whole_name(text[: match.end()], so_far)
    return node


def subscripted(operand: Node, subscript: str, span: Span) -> Node:
    """`operand` with a subscript that must be an index or a derivative."""
    node = _attach(operand, subscript, span)
    if node is None:
        raise InputError("this subscript is not a derivative, such as _x, _xx or _3x", span)
    return node


def _whole_name(text: str, span: Span) -> Name:
    name = Name("_".join(_FILLER.sub("", part) for part in spelled(text).split("_")), span=span)
    if not re.fullmatch(r"[A-Za-z0-9_]+", name.name):
        raise InputError(f"cannot read the subscript of {quoted(name)}", span)
    return name


def _attach(operand: Node, subscript: str, span: Span) -> Node | None:
    text = _FILLER.sub("", spelled(subscript))
    text = text[1:-1] if subscript.startswith("_(") else text
    if site := _SITE.fullmatch(re.sub("[−–]", "-", text)):
        return _at_site(operand, site, span)
    # The times of a hierarchy are t_1, t_2, ...
    is_numbered_time = re.fullmatch(r"t[0-9]+", text) and subscript.count("_") == 2
    # The letters of c_1u and q_1q_2 are the next factor.
    letters = re.fullmatch(r"_[0-9]+([A-Za-z]+)", subscript)
    if letters and not {name for _, name in _STEP.findall(letters[1])} <= USUAL_VARIABLES:
        return None
    # Digits are an index when alone, before a comma, or before a repeated letter (q_{1xx}).
    # So is a 0, which nobody writes as an order.
    index = re.match(r"[0-9]+(?=$|,|([A-Za-z])\1)|0(?![0-9])", text)
    if index:
        if not isinstance(operand, Name) or operand.name.startswith(("D_", PARTIAL)):
            return None
        operand = Name(operand.name + index[0], span=span)
        text = text[index.end() :]
        if not text:
            return operand
    steps = [(text, integer(1, span))] if is_numbered_time else _steps(text.replace(",", ""), span)
    if not steps:
        return None
    if isinstance(operand, Name) and operand.name in ("D", PARTIAL):
        return derivations(steps, span)
    if isinstance(operand, Power) and not is_enclosed(operand):
        return None
    for variable, order in steps:
        operand = derivative(operand, variable, order, span)
    return operand


def derivations(steps: Sequence[tuple[str, Node]], span: Span) -> Node:
    """The operator `D_x^2*D_t` for the variables and orders of a derivative."""
    letters = [(Name(f"D_{variable}", span=span), order) for variable, order in steps]
    one = integer(1, span)
    factors = [name if order == one else Power(name, order, span=span) for name, order in letters]
    return Product(tuple(factors), span=span) if len(factors) > 1 else factors[0]


def _at_site(operand: Node, parts: re.Match[str], span: Span) -> Node | None:
    """Like the n of `u_n`, a site stands where the variable of a derivative does."""
    index, site, rate = parts.groups()
    indexed = _attach(operand, f"_{index}", span) if index else operand
    node = indexed and Derivative(indexed, site, integer(1, span), span=span)
    return _attach(node, f"_{rate}", span) if node and rate else node


def _steps(text: str, span: Span) -> list[tuple[str, Number]]:
    """The variables and orders of a subscript, or nothing if it is not a derivative."""
    if not re.fullmatch(r"[A-Za-z0-9]*[A-Za-z]", text):
        return []
    found = _STEP.findall(text)
    variables = {variable for _, variable in found}
    if len(variables) > 1 and not variables <= USUAL_VARIABLES:
        return []
    steps = []
    for variable, group in groupby(found, key=lambda step: step[1]):
        counts = [count for count, _ in group]
        if len(counts) > 1 and any(counts):
            return []
        if counts[0]:
            order = read_number(counts[0], Counted(span.source, span.start, span.end))
        else:
            order = integer(len(counts), span)
        steps.append((str(variable), order))
    return steps
