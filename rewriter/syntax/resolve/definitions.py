"""The names that a system gives to expressions, as in `m = u - u_2x` and `a = 2`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from rewriter.errors import InputError
from rewriter.syntax.nodes import Call, Equation, Name, Shift
from rewriter.syntax.parse.words import USUAL_VARIABLES
from rewriter.syntax.resolve.variables import derivatives_in, evolves
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import names_in, walk


def split_definitions(
    equations: Sequence[Equation], fields: Collection[str], time: str
) -> tuple[list[Equation], dict[str, Equation]]:
    """The equations proper, and the definitions by name. A field may stand on either side."""
    proper, definitions = [], {}
    for equation in equations:
        turned = replace(equation, left=equation.right, right=equation.left)
        is_turned = not _defined(equation) and _defined(turned) in fields
        name = _defined(turned if is_turned else equation)
        if not name or evolves(equation, time):
            proper.append(equation)
        elif name in definitions:
            raise InputError(f"{name} is defined twice", equation.span)
        elif name in ("x", "t", "i", "I", time) or name.startswith("D_"):
            raise InputError(f"{name} has a fixed meaning, and cannot be defined", equation.span)
        else:
            definitions[name] = turned if is_turned else equation
    return proper, definitions


def _defined(equation: Equation) -> str:
    """The name on the left side: `m`, `m(x, t)` or `m[n]`. The empty string if there is none."""
    match equation.left:
        case Name(name) | Shift(Name(name), 0) | Call(name, (Name(), Name())):
            return name
    return ""


def is_reminder(equation: Equation) -> bool:
    """Whether it only says what a name depends on, as `u = u(x, t)` and `u_n = u_n(t)` do."""
    match equation.left, equation.right:
        case Name(name), Call(same, arguments) if name == same:
            return all(isinstance(argument, Name) for argument in arguments)
        case Name(name) | Shift(Name(name), 0), Shift(Name(same), 0):
            return name == same
    return False


def check_reminder(
    reminder: Equation, functions: Collection[str], variables: tuple[str, str]
) -> None:
    name = _defined(reminder)
    if name not in functions:
        message = f"{name} is a function, but has no equation"
        raise InputError(f"{message}; an arbitrary one needs --functions {name}", reminder.span)
    if isinstance(reminder.right, Call) and names_in(reminder.right) != set(variables):
        message = f"the equations make {name} a function of {' and '.join(variables)}"
        raise InputError(message, reminder.span)


def auxiliary_fields(
    definitions: Mapping[str, Equation], fields: Collection[str]
) -> tuple[str, ...]:
    """The names without an equation that have an x-derivative where a field is defined."""
    if definitions.keys().isdisjoint(fields):
        return ()
    uses = derivatives_in(*definitions.values())
    names = [use.name for use in uses if use.name and use.variable in USUAL_VARIABLES]
    alone = names_in(*definitions.values())
    # In u - au_xx the function is u.
    names = [name[-1] if name[-1] in alone and not is_symbol(name) else name for name in names]
    return tuple(n for n in dict.fromkeys(names) if n not in fields and n not in definitions)


def check_used(
    definitions: Mapping[str, Equation], resolved: Sequence[Equation], fields: Collection[str]
) -> None:
    """A letter may be defined for use in operators, but an idle `vt = u_x` lacks its underscore."""
    uses = Counter(node.name for node in walk(*resolved) if isinstance(node, Name))
    for name, definition in definitions.items():
        if uses[name] < 2 and not is_symbol(name) and name not in fields:
            message = f"this has no time derivative to solve for, and no equation uses {name}"
            raise InputError(message, definition.span)


def in_order(definitions: Mapping[str, Equation]) -> dict[str, Equation]:
    """Resolved definitions, each after those that it uses."""
    uses = {
        name: [n.name for n in walk(each.right) if isinstance(n, Name) and n.name in definitions]
        for name, each in definitions.items()
    }
    try:
        return {name: definitions[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        name = error.args[1][0]
        raise InputError(f"{name} is defined in terms of itself", definitions[name].span) from None
