"""The meaning of names that needs no algebra: fields, variables and run-together products."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_EQUATIONS
from rewriter.syntax.evolution import EquationResolver
from rewriter.syntax.nodes import Call, Derivative, Equation, Name, Negation, Node, Number
from rewriter.syntax.products import is_named, split_power
from rewriter.syntax.resolver import Resolver
from rewriter.syntax.trees import cover, integer, is_enclosed, map_children, quoted, walk
from rewriter.syntax.variables import find_variables
from rewriter.syntax.words import GREEK

__all__ = ["GREEK", "ResolvedSystem", "resolve_expression", "resolve_system"]


@dataclass(frozen=True, slots=True)
class ResolvedSystem:
    equations: tuple[Equation, ...]
    """In terms of x and t, whatever the input calls them."""
    fields: tuple[str, ...]
    space: str
    time: str


def resolve_system(equations: Sequence[Equation], declared: Collection[str] = ()) -> ResolvedSystem:
    """Find the variables of a system. The names in `declared` are never taken apart."""
    if not equations:
        raise InputError("the input is empty; expected an equation, such as u_t = u_xx")
    if len(equations) > MAX_EQUATIONS:
        message = f"a system may have at most {MAX_EQUATIONS} equations"
        raise LimitError(message, equations[MAX_EQUATIONS].span)
    fields, space, time = find_variables(equations)
    resolver = EquationResolver(equations, {*fields, *declared}, fields, {space: "x", time: "t"})
    resolved = tuple(map_children(equation, resolver.resolve) for equation in equations)
    return ResolvedSystem(resolved, fields, space, time)


def resolve_expression(
    node: Node, known: Collection[str], *, closed: bool, space: str = "x", time: str = "t"
) -> Node:
    """Resolve a function or an operator. If `closed`, only `known` names have derivatives."""
    # Results are printed in x and t, so those names are understood beside the user's own.
    renaming = {name: name for name in "xt" if name not in (space, time)} | {space: "x", time: "t"}
    return _OperatorResolver([node], known, known if closed else None, renaming).resolve(node)


class _OperatorResolver(Resolver):
    """Names in operators, where a product is a composition."""

    def name(self, node: Name) -> list[Node]:
        if self.closed and node.name == "D" and "D" not in self.known:
            raise InputError("D is not known here: the derivative is D_x", node.span)
        return super().name(node)

    def applied(self, variable: str, argument: Node, node: Call) -> list[Node]:
        inner = self.resolve(argument)
        if _is_operator(inner):
            return [Name(f"D_{variable}", span=node.span), inner]
        return [replace(node, name=f"D_{variable}", arguments=(inner,))]

    def is_factor(self, node: Call, subscripted: bool) -> bool:
        # With R an operator of a script, R(u + v) would be meant as applying it.
        may_be_operator = node.name in self.known and node.name[0].isupper()
        return not may_be_operator and super().is_factor(node, subscripted)

    def function(self, node: Call) -> Node:
        match node:
            # Papers abbreviate the right side of u_t = F(u) in their operators.
            case Call("F", (Name(name) as field,)) if self.closed and self.vocabulary.typeset:
                if name in self.known and "F" not in self.known:
                    return Derivative(field, "t", integer(1, node.span), span=node.span)
        return super().function(node)

    def combine(self, factors: list[Node]) -> list[Node]:
        for first, second in pairwise(factors):
            base, order = split_power(first.operand if isinstance(first, Negation) else first)
            if not (is_named(base, "D_x") and isinstance(order, Number) and is_enclosed(second)):
                continue
            between = first.span.source.text[first.span.end : second.span.start + 1]
            is_called = between.replace("\\left", "").strip() == "("
            if is_called and not is_enclosed(first) and not _is_operator(second):
                power, function = f"D_x^{order.value}", quoted(second)
                raise InputError(
                    f"this is ambiguous: write {power}*{function} for the composition, "
                    f"or {function}_{order.value}x for the derivative",
                    cover(first, second),
                )
        return factors


def _is_operator(node: Node) -> bool:
    return any(is_named(each, "D_x", "I") for each in walk(node))
