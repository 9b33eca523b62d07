"""Mathematica's `formula /. a -> 6`, carried out on the statements of a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import dropwhile, islice

from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_LIST_ITEMS
from rewriter.syntax.dialects.package_calls import PACKAGE_FUNCTIONS
from rewriter.syntax.nodes import (
    Call,
    Comparison,
    Derivative,
    Equation,
    List,
    Name,
    Node,
    Product,
    Sum,
)
from rewriter.syntax.parse.statements import has_time_derivative
from rewriter.syntax.trees import check_depth, enclose, integer, map_children, names_and_calls, walk

REPLACE = "/."
_LETTERS = ("D_x", "S")


def with_replacements(items: Sequence[Node]) -> list[Node]:
    """The items with each replacement made. Named equations give way to what is made of them."""
    assigned: dict[str, Equation] = {}
    spent: set[int] = set()

    def written_out(node: Node) -> Node:
        """A replacement reaches into the values that names have at this point."""
        known = assigned.get(node.name) if isinstance(node, Name | Call) else None
        if known is None or not (isinstance(known.left, Name) or has_time_derivative(known)):
            return map_children(node, written_out)
        if has_time_derivative(known) or isinstance(known.right, Equation | List):
            spent.add(id(known))
        return enclose(known.right, node.span)

    def replaced(node: Node) -> Node:
        node = map_children(node, replaced)
        if not isinstance(node, Call) or node.name != REPLACE:
            return node
        formula, rules = node.arguments
        for _ in assigned:
            before = formula, rules
            formula, rules = bounded(written_out(formula)), bounded(written_out(rules))
            if (formula, rules) == before:
                break
        values = _values(rules, formula, assigned)
        return enclose(bounded(_substituted(formula, values)), node.span)

    done = []
    for item in items:
        is_named = isinstance(item, Call) and not assigned.keys().isdisjoint(names_and_calls(item))
        item = replaced(item)
        # As its name does, `eq /. a -> 6` says that a formula with a time derivative is 0.
        if is_named and isinstance(item, Sum) and has_time_derivative(item):
            item = Comparison(item, "==", integer(0, item.span), span=item.span)
        done.append(item)
        if isinstance(item, Equation) and (name := assigned_name(item)):
            assigned[name] = item
        for name in cleared_names(item, assigned):
            del assigned[name]
    # A call of the package names the equations that it takes.
    if not names_and_calls(*done).isdisjoint(PACKAGE_FUNCTIONS):
        return done
    return [item for item in done if id(item) not in spent]


def _values(rules: Node, formula: Node, assigned: Mapping[str, Equation]) -> dict[str, Node]:
    """What each name is replaced by. The first rule for a name counts."""
    parts = list(walk(formula))
    functions = {part.name.rstrip("'") for part in parts if isinstance(part, Call)}
    if not functions.isdisjoint(PACKAGE_FUNCTIONS):
        raise InputError("put this replacement inside the call, after the equations", rules.span)
    variables = {"x", "t", *(part.variable for part in parts if isinstance(part, Derivative))}
    varying = {"n", *variables}
    inside = names_and_calls(*(operand for part in parts for operand in _operands(part)))
    values: dict[str, Node] = {}
    for rule in rules.items if isinstance(rules, List) else (rules,):
        if not isinstance(rule, Equation):
            raise InputError("expected a rule, such as a -> 6", rule.span)
        if not isinstance(rule.left, Name) or rule.left.name in functions | variables:
            raise InputError("only a parameter without a value can be replaced", rule.span)
        # Mathematica differentiates and integrates first, while the name is still a constant.
        if rule.left.name in inside and names_and_calls(rule.right) & varying:
            message = f"{rule.left.name} stands under a derivative or an integral"
            raise InputError(f"{message}, so its value must be a constant", rule.span)
        values.setdefault(rule.left.name, rule.right)
    for definition in _definitions(functions, assigned):
        if shared := names_and_calls(definition.right) & values.keys():
            message = f"{min(shared)} is also in the definition of {assigned_name(definition)}"
            raise InputError(f"{message}: give it a value with {min(shared)} = ...", rules.span)
    return values


def _operands(node: Node) -> Sequence[Node]:
    """What a derivative or an integral acts on. In an operator, that is the factors after it."""
    if isinstance(node, Derivative):
        return [node.operand]
    if isinstance(node, Product):
        return list(dropwhile(lambda f: names_and_calls(f).isdisjoint(_LETTERS), node.factors))[1:]
    return []


def _definitions(names: set[str], assigned: Mapping[str, Equation]) -> Iterator[Equation]:
    """The assignments to these names, and to the names that those use."""
    unseen = dict(assigned)
    pending = sorted(names)
    while pending:
        if definition := unseen.pop(pending.pop(), None):
            yield definition
            pending += sorted(names_and_calls(definition.right))


def _substituted(node: Node, values: Mapping[str, Node]) -> Node:
    if isinstance(node, Name) and node.name in values:
        return enclose(values[node.name], node.span)
    return map_children(node, lambda child: _substituted(child, values))


def assigned_name(item: Node) -> str:
    """The `a` of `a = ...` and of `a[x, t] = ...`, or the empty string."""
    match item:
        case Equation(Name(name) | Call(name)):
            return name
    return ""


def is_clearing(item: Node) -> bool:
    return isinstance(item, Call) and item.name in ("Clear", "ClearAll", "Remove", "Quit")


def cleared_names(item: Node, assigned: Mapping[str, Equation]) -> set[str]:
    """The names that lose their values by this statement. A pattern may match any of them."""
    if not isinstance(item, Call) or not is_clearing(item):
        return set()
    if item.arguments and all(isinstance(each, Name) for each in item.arguments):
        return assigned.keys() & names_and_calls(*item.arguments)
    return set(assigned)


def bounded(node: Node) -> Node:
    """`a = {a, a}` doubles a list at no cost."""
    if next(islice(walk(node), MAX_LIST_ITEMS, None), None):
        raise LimitError(f"this value has more than {MAX_LIST_ITEMS:,} parts", node.span)
    check_depth([node])
    return node
