"""The dependent and independent variables of a system, found from its derivatives."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import Call, Derivative, Equation, Name, Node, Number, Product, Shift
from rewriter.syntax.parse.products import is_named, split_power
from rewriter.syntax.parse.words import GREEK, USUAL_VARIABLES, Counted
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import names_and_calls, walk, without_signs

_RESERVED = {"I": "the identity operator", "x": "the space variable", "t": "time"}


class Use(NamedTuple):
    """One derivative in the input. `name` is empty for that of a compound expression."""

    name: str
    variable: str
    order: int
    counted: bool
    span: Span
    operand: Node


class Variables(NamedTuple):
    fields: tuple[str, ...]
    space: str
    time: str


def find_variables(equations: Sequence[Equation], *, is_lattice: bool = False) -> Variables:
    """The fields are the names that have a time derivative, in the order of the equations."""
    uses = _without_labels(derivatives_in(*equations))
    space, time = ("x", _lattice_time(uses)) if is_lattice else _independent(uses)
    names = names_and_calls(*equations)
    evolving = [use for use in uses if use.variable == time]
    simple = {use.name for use in evolving}
    compound = [use for use in evolving if _is_compound(use, simple)]
    fields = _fields([use for use in evolving if not _is_compound(use, simple)], uses, names)
    count = sum(evolves(equation, time) for equation in equations) if compound else 0
    if len(fields) < count:
        fields = _with_hidden_fields(fields, compound, uses, count, (space, time))
    if not fields:
        message = "no variable has a time derivative: write an evolution equation, u_t = ..."
        glued = [n for n in walk(equations[0].left) if isinstance(n, Name) and n.name[1:] == "t"]
        if glued:
            message += f" ({glued[0].name} needs an underscore)"
        elif is_named(equations[0].left, "D_t"):
            message += " (D is the derivative; rename this variable)"
        raise InputError(message, equations[0].left.span)
    return Variables(fields, space, time)


def _is_compound(use: Use, evolving: set[str]) -> bool:
    """Whether it is the derivative of a formula. In (hu)_t that is a product, if h evolves too."""
    is_bracketed = use.operand.span.text.startswith("(") and use.name.isalpha()
    is_run = is_bracketed and not is_symbol(use.name) and not evolving.isdisjoint(use.name)
    return is_run or not use.name


def _with_hidden_fields(
    fields: tuple[str, ...],
    compound: list[Use],
    uses: list[Use],
    count: int,
    variables: tuple[str, str],
) -> tuple[str, ...]:
    """In conservation form, as in (rho*u)_t, a field may have no time derivative of its own."""
    inside = walk(*(use.operand for use in compound))
    written = [_core(n) for n in inside if isinstance(n, Name | Call)]
    written = [name for name in written if name != "e" or name in {use.name for use in uses}]
    letters = (part for name in written for part in ([name] if is_symbol(name) else name))
    others = [n for n in dict.fromkeys(letters) if n not in (*fields, *variables, *_RESERVED, "i")]
    differentiated = {use.name for use in uses}
    for hidden in (others, [name for name in others if name in differentiated]):
        if len(fields) + len(hidden) == count:
            return (*fields, *hidden)
    raise InputError(
        "it is not clear which names in this time derivative are variables: multiply it out",
        compound[0].span,
    )


def first_evolving(equation: Equation, time: str) -> str:
    """The name under the equation's first time derivative."""
    return next((use.name for use in derivatives_in(equation) if use.variable == time), "")


def evolves(equation: Equation, time: str) -> bool:
    """Whether the equation has a time derivative."""
    return any(use.variable == time for use in derivatives_in(equation))


def derivatives_in(*roots: Node) -> list[Use]:
    return [use for node in walk(*roots) for use in _uses(node)]


def _uses(node: Node) -> Iterator[Use]:
    match node:
        case Derivative(operand, variable, order):
            counted = isinstance(order.span, Counted)
            yield Use(_core(operand), variable, _whole(order), counted, node.span, operand)
        case Call(name, (operand,)) if name.startswith("D_"):
            yield Use(_core(operand), name[2:], 1, False, node.span, operand)
        case Product(factors):
            waiting: list[tuple[Name, Node]] = []
            for factor in factors:
                base, order = split_power(without_signs(factor))
                if isinstance(base, Name) and _is_derivation(base.name):
                    waiting.append((base, order))
                    continue
                for letter, order in waiting:
                    variable = letter.name[2:]
                    yield Use(_core(factor), variable, _whole(order), False, letter.span, factor)
                waiting = []


def _is_derivation(name: str) -> bool:
    return name.startswith("D_") and (name[2:] in USUAL_VARIABLES or is_time(name[2:]))


def is_time(variable: str) -> bool:
    return re.fullmatch("t[0-9]*|tau|T", variable) is not None


def _whole(order: Node) -> int:
    return int(order.value) if isinstance(order, Number) else 1


def _core(node: Node) -> str:
    """The name under derivatives, conjugation and the arguments (x, t)."""
    while True:
        match node:
            case Derivative(operand) | Shift(operand) | Call("conj", (operand,)):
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


def _lattice_time(uses: list[Use]) -> str:
    time = min((use.variable for use in uses), key=lambda name: not is_time(name), default="t")
    for use in uses:
        if use.variable != time:
            message = f"shifts do not mix with derivatives in {use.variable}"
            raise InputError(f"{message}: a lattice has only its site and {time}", use.span)
    return time


def _independent(uses: list[Use]) -> tuple[str, str]:
    orders: dict[str, int] = {}
    for use in uses:
        orders[use.variable] = max(use.order, orders.get(use.variable, 0))
    if len(orders) > 2:
        usual_first = sorted(orders, key=lambda name: (not is_time(name), name != "x"))
        first, second, extra = usual_first[:3]
        raise InputError(
            f"{extra} is a third independent variable beside {second} and {first}; "
            "only one space variable and time are supported",
            next(use.span for use in uses if use.variable == extra),
        )
    if len(orders) < 2:
        only = next(iter(orders), "t")
        return ("x", only) if is_time(only) else (only, "t")
    # Time is never x; else it is the variable of first order, as z is in fibre optics.
    time, space = sorted(
        orders, key=lambda name: (name == "x", orders[name] > 1, not is_time(name))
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
