"""Names in operators, where a product is a composition."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    List,
    Name,
    Node,
    Number,
    Product,
    Reciprocal,
    Wildcard,
)
from rewriter.syntax.parse.products import are_side_by_side, is_named, split_power
from rewriter.syntax.resolve.resolver import Resolver
from rewriter.syntax.trees import (
    cover,
    enclose,
    integer,
    is_enclosed,
    unbracketed,
    walk,
    without_braces,
    without_signs,
)

_LETTERS = {"D": "D_x", "Dx": "D_x", "Id": "I", "id": "I"}


class OperatorResolver(Resolver):
    def name(self, node: Name) -> list[Node]:
        if node.name in _LETTERS and node.name not in self.known:
            if node.name == "D" and self.roles.is_lattice:
                raise InputError("the shift of a lattice is written S", node.span)
            return [replace(node, name=_LETTERS[node.name])]
        return super().name(node)

    def may_be_derivative(self, stem: str, node: Name) -> bool:
        # Here the known names include constants, and c1 beside c is no derivative.
        is_usual_field = stem in "uvwqr" and "_" in node.span.text
        return is_usual_field and super().may_be_derivative(stem, node)

    def factors(self, node: Node) -> list[Node]:
        found = super().factors(node)
        if isinstance(node, Product) and is_enclosed(node):
            _check_bracketed(node, found, self.vocabulary.functions)
        return found

    def call(self, node: Call, *, subscripted: bool = False) -> list[Node]:
        is_derivative = node.name in ("D", "Dx") and node.name not in self.known
        if is_derivative and len(node.arguments) == 1 and not node.keywords:
            return self.applied("x", enclose(node.arguments[0]), node)
        if node.name == "S" and self.roles.is_lattice and len(node.arguments) == 1:
            inner = self.resolve(enclose(node.arguments[0]))
            if node.keywords or not any(is_named(each, "S") for each in walk(inner)):
                raise _composition_or_shift(node.span)
            return [Name("S", span=node.span), inner]
        return super().call(node, subscripted=subscripted)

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
            case Call("F", (Name(name) as field,)) if self.closed:
                if name in self.known and "F" not in self.known:
                    return Derivative(field, "t", integer(1, node.span), span=node.span)
        return super().function(node)

    def combine(self, factors: list[Node]) -> list[Node]:
        if len(factors) > 1 and any(isinstance(factor, List) for factor in factors):
            factors = _square_brackets_grouped(factors)
        for first, second in pairwise(factors):
            _check_wildcard(first, second)
            first = without_braces(first)
            if not _is_called(first, second):
                continue
            if (order := _order_of_derivative(first)) and not _is_operator(second):
                raise _composition_or_derivative(order, second, cover(first, second))
            is_shift = is_named(split_power(without_signs(first))[0], "S") and self.roles.is_lattice
            if is_shift and not any(is_named(each, "S") for each in walk(second)):
                raise _composition_or_shift(cover(first, second))
        return factors


def check_signs(resolved: Node) -> None:
    """Who writes both D and ∂ may mean one of them to differentiate just the next function."""
    written = [node.span.text for node in walk(resolved) if is_named(node, "D_x")]
    has_partial = any("partial" in text or "∂" in text for text in written)
    if not has_partial or not any("D" in text for text in written):
        return
    for node in walk(resolved):
        for first, second in pairwise(node.factors) if isinstance(node, Product) else ():
            order = _order_of_derivative(first)
            if order and are_side_by_side(first, second) and not _is_operator(second):
                error = _composition_or_derivative(order, second, cover(first, second))
                raise InputError(f"D and ∂ are mixed, so {error.message}", error.span)


def _is_called(first: Node, second: Node) -> bool:
    """Whether the second factor is a bracket that may hold the argument of the first."""
    is_bracket = is_enclosed(second) and second.span.text.startswith(("(", "[", "\\{"))
    return is_bracket and not is_enclosed(first) and are_side_by_side(first, second)


def _check_wildcard(first: Node, second: Node) -> None:
    """The bracket of `?f(x + 1)` is no factor."""
    function, bracket = without_signs(first), split_power(second)[0]
    is_bracket = is_enclosed(bracket) or isinstance(bracket, List)
    if not is_bracket or not any(is_named(each, "x", "t", "n") for each in walk(bracket)):
        return
    while isinstance(function, Derivative | Reciprocal) and not is_enclosed(function):
        function = function.operand
    if isinstance(function, Wildcard) and are_side_by_side(first, second):
        name = f"?{function.name}"
        raise InputError(
            f"{name} takes no argument: write subs({name}, x, ...) or shift({name}, k) for its "
            f"value elsewhere, or {name}*(...) for a product",
            cover(first, second),
        )


def _square_brackets_grouped(factors: list[Node]) -> list[Node]:
    """Beside an operator, [a + b] is no vector of one component."""
    if not any(map(_is_operator, factors)):
        return factors
    return [
        enclose(factor.items[0], factor.span)
        if isinstance(factor, List)
        and len(factor.items) == 1
        and not isinstance(factor.items[0], List)
        else factor
        for factor in factors
    ]


def _check_bracketed(node: Product, factors: list[Node], functions: Collection[str]) -> None:
    """Refuse (D_x u), which is often u_x, and a fraction D_x over u, which has no order."""
    first, last = factors[0], factors[-1]
    order = _order_of_derivative(first)
    is_pair = len(factors) == 2 and node.span.text.startswith("(")
    if order and is_pair and not _is_operator(last) and are_side_by_side(first, last):
        raise _composition_or_derivative(order, last, node.span)
    is_fraction = node.span.text.startswith(("\\frac", "\\tfrac", "\\dfrac"))
    divides_operator = is_fraction and any(is_named(each, "D_x") for each in walk(*factors[:-1]))
    if divides_operator and any(is_named(each, "x", *functions) for each in walk(last)):
        raise InputError("this is ambiguous: write 1/f*D_x or D_x*1/f", node.span)


def _order_of_derivative(node: Node) -> int:
    """n for D_x^n with n > 0, and else 0."""
    base, order = split_power(without_signs(node))
    return int(order.value) if is_named(base, "D_x") and isinstance(order, Number) else 0


def _composition_or_derivative(order: int, function: Node, span: Span) -> InputError:
    power, count = ("D_x", "") if order == 1 else (f"D_x^{order}", order)
    inner = unbracketed(function)
    factor = inner if inner.isidentifier() else f"({inner})"
    return InputError(
        f"this is ambiguous: write {power}*{factor} for the composition, "
        f"or ({inner})_{count}x for the derivative",
        span,
    )


def _composition_or_shift(span: Span) -> InputError:
    message = "this is ambiguous: write S*(...) for the composition"
    return InputError(f"{message}, or each field at its site, as in u[n+1]", span)


def _is_operator(node: Node) -> bool:
    return any(is_named(each, "D_x", "I") for each in walk(node))
