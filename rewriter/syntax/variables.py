"""The dependent and independent variables of a system, found from its derivatives."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import Call, Derivative, Equation, Name, Negation, Node, Number, Product
from rewriter.syntax.products import split_power
from rewriter.syntax.splitting import is_symbol
from rewriter.syntax.trees import walk
from rewriter.syntax.words import GREEK, USUAL_VARIABLES, Counted

_TIME_NAMES = ("t", "tau", "T")
_DERIVATIONS = frozenset(f"D_{variable}" for variable in USUAL_VARIABLES)
_RESERVED = {"I": "the identity operator", "x": "the space variable", "t": "time"}


class Use(NamedTuple):
    """One derivative in the input. `name` is empty for that of a compound expression."""

    name: str
    variable: str
    order: int
    counted: bool
    span: Span


class Variables(NamedTuple):
    fields: tuple[str, ...]
    space: str
    time: str


def find_variables(equations: Sequence[Equation]) -> Variables:
    uses = _without_labels([use for node in walk(*equations) for use in _uses(node)])
    space, time = _independent(uses)
    names = {node.name for node in walk(*equations) if isinstance(node, Name | Call)}
    fields = _fields([use for use in uses if use.variable == time and use.name], uses, names)
    if not fields:
        if compound := next((use for use in uses if use.variable == time), None):
            message = "a time derivative must be that of a variable itself, as in u_t = ..."
            raise InputError(message, compound.span)
        message = "no variable has a time derivative: write an evolution equation, u_t = ..."
        glued = [n for n in walk(equations[0].left) if isinstance(n, Name) and n.name[1:] == "t"]
        if glued:
            message += f" ({glued[0].name} needs an underscore)"
        raise InputError(message, equations[0].left.span)
    return Variables(fields, space, time)


def first_evolving(equation: Equation, time: str) -> str:
    """The name under the equation's first time derivative."""
    uses = (use for node in walk(equation) for use in _uses(node))
    return next((use.name for use in uses if use.variable == time), "")


def _uses(node: Node) -> Iterator[Use]:
    match node:
        case Derivative(operand, variable, order):
            counted = isinstance(order.span, Counted)
            yield Use(_core(operand), variable, _whole(order), counted, node.span)
        case Call(name, (operand,)) if name.startswith("D_"):
            yield Use(_core(operand), name[2:], 1, False, node.span)
        case Product(factors):
            for factor, operand in pairwise(factors):
                unsigned = factor.operand if isinstance(factor, Negation) else factor
                base, order = split_power(unsigned)
                if isinstance(base, Name) and base.name in _DERIVATIONS:
                    yield Use(_core(operand), base.name[2:], _whole(order), False, base.span)


def _whole(order: Node) -> int:
    return int(order.value) if isinstance(order, Number) else 1


def _core(node: Node) -> str:
    """The name under derivatives, conjugation and the arguments (x, t)."""
    while True:
        match node:
            case Derivative(operand) | Call("conj", (operand,)):
                node = operand
            case Call(name, (operand,)) if name.startswith("D_"):
                node = operand
            case Name(name) | Call(name, (Name(), Name(), *_)) if not name.startswith("D_"):
                return name
            case _:
                return ""


def _without_labels(uses: list[Use]) -> list[Use]:
    """Leave out subscripts that only label a parameter, as in `c_s`."""
    functions = {u.name for u in uses if u.variable in USUAL_VARIABLES or u.order > 1} - {""}
    variables = {use.variable for use in uses if use.name in functions} | USUAL_VARIABLES
    return [use for use in uses if use.variable in variables] if functions else uses


def _independent(uses: list[Use]) -> tuple[str, str]:
    orders: dict[str, int] = {}
    for use in uses:
        orders[use.variable] = max(use.order, orders.get(use.variable, 0))
    if len(orders) > 2:
        usual_first = sorted(orders, key=lambda name: (name not in _TIME_NAMES, name != "x"))
        first, second, extra = usual_first[:3]
        raise InputError(
            f"{extra} is a third independent variable beside {second} and {first}; "
            "only one space variable and time are supported",
            next(use.span for use in uses if use.variable == extra),
        )
    if len(orders) < 2:
        only = next(iter(orders), "t")
        return ("x", only) if only in _TIME_NAMES else (only, "t")
    # Time is never x; else it is the variable of first order, as z is in fibre optics.
    time, space = sorted(
        orders, key=lambda name: (name == "x", orders[name] > 1, name not in _TIME_NAMES)
    )
    return space, time


def _fields(evolving: list[Use], uses: list[Use], names: set[str]) -> tuple[str, ...]:
    # Nobody writes u_{1t} for u_t: the digit is an index, and so is the 2 of u_{2t} beside it.
    families = {use.name for use in evolving if use.counted and use.order == 1}
    families |= {use.name[:-1] for use in evolving if use.name.endswith("1")}
    evolving_names = {use.name for use in evolving}
    differentiated = {use.name for use in uses}
    fields: dict[str, None] = {}
    for use in evolving:
        name = use.name
        if use.counted and name in families:
            name += str(use.order)
        name = _last_factor(name, evolving_names, differentiated, names)
        if name in _RESERVED:
            raise InputError(f"{name} is {_RESERVED[name]}; rename this variable", use.span)
        fields[name] = None
    return tuple(fields)


def _last_factor(name: str, evolving: set[str], differentiated: set[str], names: set[str]) -> str:
    """The `u` of `iu_t` or `au_t`, where the letters before it are a coefficient."""
    if name in GREEK or (name[0] == "i" and is_symbol(name[1:])):
        return name if name in GREEK else name[1:]
    for cut in range(1, min(len(name), 12)):
        head, tail = name[:cut], name[cut:]
        if not is_symbol(head.replace("_", "")) or not re.match("[A-Za-z]", tail):
            continue
        lacks_equation = tail in differentiated and tail not in evolving
        if lacks_equation or (tail in evolving and head in names):
            return tail
    return name
