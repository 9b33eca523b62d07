"""The statements of a notebook around its equations: names, values and calls of the package."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rewriter.errors import InputError
from rewriter.syntax.dialects.package_calls import PACKAGE_FUNCTIONS, translate_call
from rewriter.syntax.dialects.replacements import (
    REPLACE,
    assigned_name,
    bounded,
    cleared_names,
    is_clearing,
    with_replacements,
)
from rewriter.syntax.nodes import Call, Comparison, Equation, List, Name, Node, Number, Text
from rewriter.syntax.parse.statements import Bare, has_time_derivative
from rewriter.syntax.trees import check_depth, integer, map_children, names_and_calls, walk


def read_notebook(statements: list[Node]) -> list[Node]:
    check_depth(statements)
    items = [item for each in statements if isinstance(each, Bare) for item in each.items]
    if REPLACE in names_and_calls(*items):
        items = with_replacements(items)
        statements = [Bare((item,), span=item.span) for item in items]
    if any(map(_package_call, items)):
        return _calls(items)
    equations = [item for item in items if has_time_derivative(item)]
    if not equations:
        return statements
    labels = {assigned_name(item) for item in equations}
    used = _needed([_as_equation(each, set()) for each in equations], items)
    kept = (
        _as_equation(item, used)
        for item in items
        if has_time_derivative(item) or not _is_idle(item, labels, used)
    )
    return [Bare((item,), span=item.span) for item in kept]


def _needed(equations: Sequence[Node], items: Sequence[Node]) -> set[str]:
    """The names in the equations, and in the values that those names are given."""
    values: dict[str, list[Node]] = {}
    for item in items:
        if isinstance(item, Equation):
            values.setdefault(assigned_name(item), []).append(item.right)
    used: set[str] = set()
    new = names_and_calls(*equations)
    while new:
        used |= new
        new = names_and_calls(*(value for name in new for value in values.get(name, ()))) - used
    return used


def _as_equation(item: Node, used: set[str]) -> Node:
    """`eq[1][x,t] = EXPRESSION` says that the expression is 0, if it has a time derivative."""
    name = assigned_name(item)
    if not isinstance(item, Equation) or not name or name in used:
        return item
    if isinstance(item.right, List | Comparison):
        return item.right
    return replace(item, left=item.right, right=integer(0, item.left.span))


def _is_idle(item: Node, labels: set[str], used: set[str]) -> bool:
    """Whether it only shows an equation again, or sets or clears what no equation uses."""
    match item:
        case Equation(_, right) if name := assigned_name(item):
            return name not in used and not any(isinstance(n, Comparison) for n in walk(right))
        case Name(name):
            return name not in used
        case Comparison(Name(name) | Call(name), "==", Number(0)) | Call(name) if name in labels:
            return name not in used
        case List(parts):
            return all(_is_idle(part, labels, used) for part in parts)
    return isinstance(item, Text) or is_clearing(item)


def _package_call(item: Node) -> Call | None:
    match item:
        case (Call() as call) | Equation(Name(), Call() as call):
            return call if call.name in PACKAGE_FUNCTIONS else None
    return None


def _calls(items: Sequence[Node]) -> list[Node]:
    """Each call as a system and `find`, with the values that names have at that point."""
    assigned: dict[str, Equation] = {}
    translated: list[Node] = []

    def value(node: Node) -> Node:
        if isinstance(node, Name | Call) and (known := assigned.get(node.name)):
            is_formula = has_time_derivative(known) or isinstance(known.right, List | Comparison)
            return known.right if is_formula else node
        return map_children(node, value) if isinstance(node, List | Comparison) else node

    for item in items:
        if call := _package_call(item):
            call = map_children(call, value)
            used = _needed(call.arguments[:1], list(assigned.values()))
            translated += translate_call(call, [assigned[n] for n in assigned if n in used])
        elif isinstance(item, Equation) and (name := assigned_name(item)):
            assigned[name] = replace(item, right=bounded(value(item.right)))
        elif is_clearing(item):
            for name in cleared_names(item, assigned):
                del assigned[name]
        elif not isinstance(item, Name):
            message = "expected RecursionOperator[...], or a name for its equations"
            raise InputError(message, item.span)
    return translated
