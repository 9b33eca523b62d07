"""Names in equations, where `D_x` acts on what follows it and only the fields have derivatives."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from rewriter.errors import InputError, Span
from rewriter.syntax import nodes
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Reciprocal,
    Sum,
)
from rewriter.syntax.parse.products import are_side_by_side, is_named, split_power
from rewriter.syntax.parse.words import PARTIAL
from rewriter.syntax.resolve.resolver import Resolver, no_equation, spelling, unsupported_function
from rewriter.syntax.resolve.sites import field_name
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import (
    cover,
    enclose,
    integer,
    is_enclosed,
    map_children,
    quoted,
    walk,
    without_signs,
)

# Each term gets a copy of the operand.
_MAX_TERMS = 10
_FOREIGN = (
    nodes.List,
    nodes.Text,
    nodes.Wildcard,
    nodes.Attribute,
    nodes.Comparison,
    nodes.Logic,
    nodes.Equation,
)


class EquationResolver(Resolver):
    def factors(self, node: Node) -> list[Node]:
        match node:
            case nodes.List((item,)):
                return [self.resolve(enclose(item, node.span))]
            case Power(Call("D_x" | "D_t") as call) if not is_enclosed(call):
                if not call.span.text.startswith(f"{call.name}("):
                    raise _power_of_derivative(node)
            case Product(factors):
                for first, second in pairwise(factors):
                    _check_reach_of_partial(first, second)
        if isinstance(node, _FOREIGN) or (isinstance(node, nodes.Index) and node.indices[1:]):
            raise InputError(f"{quoted(node)} cannot be part of an equation", node.span)
        return super().factors(node)

    def name(self, node: Name) -> list[Node]:
        name = node.name
        if name == "S" and self.roles.is_lattice:
            message = "S is the shift of the lattice: write each field at its site, as in u[n+1]"
            raise InputError(f"{message}, and give a parameter another name", node.span)
        if name in self.known:
            return [node]
        if name == "I":
            return [replace(node, name="i")]
        if name in ("x", "t") and name not in self.renaming:
            message = f"{name} is not one of the independent variables {self.variables}"
            raise InputError(f"{message}, and cannot be a parameter: rename it", node.span)
        return super().name(node)

    def negated(self, factors: list[Node], span: Span) -> list[Node]:
        if _is_derivation(factors[0]):
            return [Negation(integer(1, span), span=span), *factors]
        return super().negated(factors, span)

    def applied(self, variable: str, argument: Node, node: Call) -> list[Node]:
        operand = self.resolve(argument)
        return [self.differentiate(operand, variable, integer(1, node.span), node.span)]

    def function(self, node: Call) -> Node:
        name = node.name
        if name in ("abs", "conj") and len(node.arguments) == 1 and not node.keywords:
            return super().function(node)
        if name in self.vocabulary.functions and self.roles.is_lattice:
            message = f"write {name}[n] for the variable, or {name}*(...) for a product"
        elif name in self.vocabulary.functions:
            space, time = self.renaming
            message = (
                f"write {name}({space}, {time}) for the variable, or {name}*(...) for a product"
            )
        elif len(node.arguments) == 2 and is_symbol(name):
            message = f"{quoted(node)} is a function, but there is no equation for {name}"
        else:
            message = unsupported_function(name, node.span).message
            message += f"; if {name} is a constant, write {name}*(...)"
        raise InputError(message, node.span)

    def differentiate(self, operand: Node, variable: str, order: Node, span: Span) -> Node:
        node = Derivative(operand, variable, order, span=span)
        if isinstance(operand, Name) and operand.name not in {"x", "t", *self.known}:
            raise no_equation(operand.name, node)
        return super().differentiate(operand, variable, order, span)

    def combine(self, factors: list[Node]) -> list[Node]:
        """Let each `D_x` act on the factor after it."""
        done: list[Node] = []  # in reverse
        ends_scope = True  # whether a derivation before done[-1] can reach no further than it
        is_barrier = True  # whether done[-1] stops the reach of a derivation two factors back
        for factor in reversed(factors):
            if _is_derivation(factor):
                done.append(self._act(factor, done, ends_scope))
                is_barrier = True
                continue
            base = factor.operand if isinstance(factor, Reciprocal) else split_power(factor)[0]
            if _is_derivation(base):
                raise _nothing_to_act_on(base)
            ends_scope = is_barrier
            is_barrier = is_barrier and isinstance(base, Number)
            done.append(factor)
        return done[::-1]

    def _act(self, derivation: Node, done: list[Node], ends_scope: bool) -> Node:
        letter, order = split_power(derivation)
        assert isinstance(letter, Name)
        if not isinstance(order, Number):
            message = "an equation must be local: the power of a derivative is a whole number"
            raise InputError(f"{message}, 0 or more", derivation.span)
        if not done or isinstance(done[-1], Reciprocal):
            raise _nothing_to_act_on(derivation)
        operand = done.pop()
        span = cover(derivation, operand)
        is_composed = "*" in span.source.text[derivation.span.end : operand.span.start]
        is_closed = bool(done) and is_enclosed(operand) and not are_side_by_side(operand, done[-1])
        if done and (is_composed or not (ends_scope or is_closed)):
            raise _unclear_reach(letter.name, operand, done[-1], span)
        if isinstance(operand, Power) and not is_enclosed(operand) and is_enclosed(operand.base):
            raise _power_of_derivative(replace(operand, span=span))
        return self.differentiate(operand, letter.name[2:], order, span)


def multiplied_out(equation: nodes.Equation) -> nodes.Equation:
    """With `(1 - D_x^2) u_t` written as `(u_t - D_x^2 u_t)`."""

    def rebuilt(node: Node) -> Node:
        if not isinstance(node, Product) or not _is_applied_sum(*node.factors[-2:]):
            return map_children(node, rebuilt)
        *front, operator, operand = node.factors

        def applied(part: Node) -> Node:
            if isinstance(part, Sum | Negation):
                return map_children(part, applied)
            factors = part.factors if isinstance(part, Product) else (part,)
            return Product((*factors, operand), span=part.span)

        return replace(node, factors=(*front, applied(operator)))

    has_sum = any(
        isinstance(node, Product) and _is_applied_sum(*node.factors[-2:]) for node in walk(equation)
    )
    return map_children(equation, rebuilt) if has_sum else equation


def _is_applied_sum(*factors: Node) -> bool:
    """Whether the first is a short sum of derivatives whose coefficients lack the second."""
    operator, operand = without_signs(factors[0]), factors[-1]
    if not isinstance(operator, Sum) or len(operator.terms) > _MAX_TERMS:
        return False
    terms = map(without_signs, operator.terms)
    ends = (term.factors[-1] if isinstance(term, Product) else term for term in terms)
    if not any(is_named(split_power(end)[0], "D_x", "D_t", PARTIAL) for end in ends):
        return False
    is_plain = not isinstance(operand, Reciprocal | Power)
    return is_plain and not any(is_named(node, field_name(operand)) for node in walk(operator))


def _is_derivation(node: Node) -> bool:
    return is_named(split_power(node)[0], "D_x", "D_t")


def _check_reach_of_partial(first: Node, second: Node) -> None:
    """D_x(f) g has a call in it, but ∂_x (f) g is often the derivative of the product."""
    call = without_signs(first)
    if not isinstance(call, Call) or call.name != "D_x" or is_enclosed(call) or not call.arguments:
        return
    is_next_derivative = _is_derivation(second) or getattr(second, "name", "") == "D_x"
    if (
        not call.span.text.startswith("D_x(")
        and not is_next_derivative
        and are_side_by_side(call, second)
    ):
        raise _unclear_reach("D_x", call.arguments[0], second, cover(call, second))


def _unclear_reach(name: str, operand: Node, following: Node, span: Span) -> InputError:
    first, second = spelling(operand), spelling(following)
    factor = f"({first})" if isinstance(operand, Sum) and not is_enclosed(operand) else first
    return InputError(
        f"it is not clear how far this derivative reaches: write {name}({first})*{second} "
        f"or {name}({factor}*{second})",
        span,
    )


def _nothing_to_act_on(node: Node) -> InputError:
    return InputError("in an equation a derivative needs a function after it: D_x(f)", node.span)


def _power_of_derivative(node: Node) -> InputError:
    return InputError("this is ambiguous: write (D_x(f))^2 or D_x(f^2)", node.span)
