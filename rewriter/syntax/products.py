"""Products as people write them: without a sign, with fractions, and with ∂u/∂x."""

from __future__ import annotations

from collections.abc import Sequence

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import Name, Negation, Node, Number, Power, Product, Reciprocal
from rewriter.syntax.tokens import Token
from rewriter.syntax.trees import cover, enclose, integer, is_enclosed, quoted
from rewriter.syntax.words import PARTIAL, derivative


def product(factors: Sequence[Node], span: Span) -> Node:
    return factors[0] if len(factors) == 1 else Product(tuple(factors), span=span)


def ambiguous_quotient(denominator: str, following: str, span: Span) -> InputError:
    return InputError(
        f"it is not clear whether {following} is in the denominator: "
        f"write /{denominator}*{following} or /({denominator}*{following})",
        span,
    )


def read_product(parts: Sequence[Node | Token], *, strict: bool = True) -> Node:
    """The product of factors and signs. If `strict`, refuse what could be read in two ways."""
    factors: list[Node] = []
    sign = "TIMES"
    for part in parts:
        if isinstance(part, Token):
            sign = part.type
            continue
        if sign == "DIVIDE":
            factors.append(Reciprocal(part, span=part.span))
        elif sign or not _close_derivative(factors, part):
            if strict and not sign:
                _check_juxtaposition(factors, part)
            factors.append(part)
        sign = ""
    return product(factors, cover(parts[0], parts[-1]))


def split_power(node: Node) -> tuple[Node, Node]:
    if isinstance(node, Power) and not is_enclosed(node):
        return node.base, node.exponent
    return node, integer(1, node.span)


def is_named(node: Node, *names: str) -> bool:
    return isinstance(node, Name) and node.name in names


def leibniz_quotient(above: Sequence[Node], below: Node, span: Span) -> Node:
    """The derivative ∂ⁿf/∂xⁿ, or the operator ∂ⁿ/∂xⁿ, from (∂ⁿ, f) above and xⁿ below."""
    order = split_power(above[0])[1]
    variable, power = split_power(below)
    if not isinstance(variable, Name) or power != order:
        raise InputError("a derivative needs one variable, and one order above and below", span)
    if len(above) == 1:
        letter = Name(f"D_{variable.name}", span=span)
        return letter if order == integer(1, span) else Power(letter, order, span=span)
    operand = enclose(product(above[1:], cover(above[1], above[-1])))
    return enclose(derivative(operand, variable.name, order, span))


def _close_derivative(factors: list[Node], below: Node) -> bool:
    """If `factors` end in ∂f/∂ and `below` is the variable, replace them by the derivative."""
    last = factors[-1]
    if not (isinstance(last, Reciprocal) and is_named(last.operand, PARTIAL)):
        return False
    for at in range(len(factors) - 2, -1, -1):
        first = factors[at]
        unsigned = first.operand if isinstance(first, Negation) else first
        if is_named(split_power(unsigned)[0], PARTIAL):
            node = leibniz_quotient([unsigned, *factors[at + 1 : -1]], below, cover(first, below))
            factors[at:] = [node if unsigned is first else Negation(node, span=node.span)]
            return True
    return False


def _check_juxtaposition(factors: list[Node], factor: Node) -> None:
    last = factors[-1]
    span = cover(last, factor)
    opening = span.source.text[factor.span.start]
    is_mixed_number = _is_literal(last) and _is_fraction(factor) and opening not in "([{"
    if opening in "0123456789." or is_mixed_number:
        left, right = quoted(last), quoted(factor)
        message = f"an operator is missing before {right}: write {left}*{right} or {left} + {right}"
        raise InputError(message, span)
    if is_named(last, "Delta"):
        raise InputError("write a Laplacian as u_xx, or a parameter Delta with a '*'", span)
    if isinstance(last, Reciprocal):
        # Everybody reads "2/3 u" as two thirds of u.
        is_coefficient = _is_literal(last.operand) and _is_literal(factors[-2])
        if not (is_coefficient and last.span.end < factor.span.start):
            raise ambiguous_quotient(quoted(last), quoted(factor), span)


def _is_literal(node: Node) -> bool:
    node = node.operand if isinstance(node, Negation) else node
    return isinstance(node, Number) and not is_enclosed(node)


def _is_fraction(node: Node) -> bool:
    match node:
        case Product((Number(), Reciprocal(Number()))):
            return True
    return False


def quotient(above: Node, below: Node, span: Span) -> Node:
    """A fraction that is one factor, whatever stands beside it."""
    return enclose(Product((above, Reciprocal(below, span=below.span)), span=span))
