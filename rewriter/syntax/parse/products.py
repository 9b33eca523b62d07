"""Products as people write them: without a sign, with fractions, and with ∂u/∂x."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from rewriter.errors import COMPUTED, InputError, Span
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    Index,
    List,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Reciprocal,
)
from rewriter.syntax.parse.arguments import with_arguments
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.parse.words import ELEMENTARY, PARTIAL, derivations, derivative
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import (
    cover,
    enclose,
    gap,
    integer,
    is_enclosed,
    quoted,
    walk,
    without_signs,
)

_PRODUCT_SIGN = re.compile(r"[*·⋅×∗∘∙]|\\(cdot|circ|o?times)")


def product(factors: Sequence[Node], span: Span) -> Node:
    return factors[0] if len(factors) == 1 else Product(tuple(factors), span=span)


def ambiguous_quotient(denominator: str, following: str, span: Span) -> InputError:
    return InputError(
        f"it is not clear whether {following} is in the denominator: "
        f"write .../{denominator}*{following} or .../({denominator}*{following})",
        span,
    )


def read_product(
    parts: Sequence[Node | Token], *, strict: bool = True, glued_partials: bool = False
) -> Node:
    """The product of factors and signs.

    If `strict`, refuse what could be read in two ways. With `glued_partials`, ∂x is ∂_x.
    """
    factors: list[Node] = []
    sign = "TIMES"
    for at, part in enumerate(parts):
        continues = any(isinstance(p, Name) and p.name == PARTIAL for p in parts[at + 1 : at + 2])
        if isinstance(part, Token):
            sign = part.type
            continue
        if sign == "DIVIDE":
            if strict:
                _check_root(factors[-1], part)
            _divide(factors, part)
        elif not sign and (applied := with_arguments(factors[-1], part)):
            factors[-1] = applied
        elif sign or not _close_derivative(factors, part, continues):
            if strict and not sign:
                _check_juxtaposition(factors, part)
            factors += _spread(part)
        sign = ""
    return product(
        _joined_partials(factors) if glued_partials else factors, cover(parts[0], parts[-1])
    )


def _spread(node: Node) -> Sequence[Node]:
    """The factors of `∂_{xt}`, `-∂_{xt}` and `∂^2_{xt}`. Any other node is one factor."""
    if is_enclosed(node):
        return [node]
    match node:
        case Product():
            return node.factors
        case Negation(operand) if len(factors := _spread(operand)) > 1:
            return [replace(node, operand=factors[0]), *factors[1:]]
        case Power(base, Number(order)) if len(factors := _spread(base)) == order > 1:
            if all(isinstance(factor, Name) for factor in factors):
                return factors
    return [node]


def _joined_partials(factors: list[Node]) -> list[Node]:
    """Text copied from a PDF loses the subscript of ∂_x."""
    joined: list[Node] = []
    for factor in factors:
        last = joined[-1] if joined else factor
        partial = last.operand if isinstance(last, Negation) else last
        variable, order = split_power(factor)
        if (
            is_named(partial, PARTIAL)
            and is_named(variable, "x", "t")
            and partial.span.end == variable.span.start
        ):
            span = cover(partial, factor)
            letter: Node = Name("D_x" if is_named(variable, "x") else "D_t", span=span)
            letter = letter if variable is factor else Power(letter, order, span=span)
            joined[-1] = letter if partial is last else Negation(letter, span=cover(last, factor))
        else:
            joined.append(factor)
    return joined


def _check_root(last: Node, below: Node) -> None:
    base, exponent = split_power(without_signs(last))
    if exponent.span.text == "1" and base.span != exponent.span and _is_literal(below):
        root, span = f"{quoted(base)}^(1/{quoted(below)})", cover(last, below)
        raise InputError(f"write {root} for a root, or {quoted(base)}/{quoted(below)}", span)


def split_power(node: Node) -> tuple[Node, Node]:
    if isinstance(node, Power) and not is_enclosed(node):
        return node.base, node.exponent
    return node, integer(1, node.span)


def are_side_by_side(first: Node, second: Node) -> bool:
    """Whether two factors were written with no sign between them."""
    if first.span.source is COMPUTED or isinstance(second, Reciprocal):
        return False
    return not _PRODUCT_SIGN.search(gap(first, second))


def is_named(node: Node, *names: str) -> bool:
    return isinstance(node, Name) and node.name in names


def function_name(node: Node) -> str:
    """The name in a factor such as the `-\\sin^2` of `-\\sin^2 u`, or the empty string."""
    while isinstance(node, Negation | Reciprocal) and not is_enclosed(node):
        node = node.operand
    base = split_power(node)[0]
    return base.name if isinstance(base, Name) else ""


def differential(factors: Sequence[Node]) -> list[Node]:
    """The factors with the leading ∂ or d on its own (`dx^2` gives d and x^2), if there is one."""
    first, *rest = factors
    base, exponent = split_power(first)
    if is_named(base, PARTIAL, "d"):
        return [first, *rest]
    if not (letter := _after_d(base)):
        return []
    if base is not first:
        letter = Power(letter, exponent, span=first.span)
    return [Name("d", span=base.span), letter, *rest]


def _after_d(node: Node) -> Node | None:
    """The `u` of `du`, also with a site or with arguments."""
    match node:
        case Name(name) | Call(name) if re.fullmatch("d[A-Za-z][0-9]*", name):
            return replace(node, name=name[1:])
        case Derivative(operand) | Index(operand) if inner := _after_d(operand):
            return replace(node, operand=inner)
    return None


def _divide(factors: list[Node], below: Node) -> None:
    """Append a divisor, or finish the derivative du/dx or d^2u/dx^2."""
    if is_named(split_power(below)[0], "dx", "dy", "dz", "dt"):
        for at in reversed(range(len(factors))[-2:]):
            if _replace_tail(factors, at, differential([below])[1:], len(factors)):
                return
    factors.append(Reciprocal(below, span=below.span))


def _replace_tail(factors: list[Node], start: int, below: Sequence[Node], stop: int) -> bool:
    """Replace the last factors by a derivative, if those from `start` to `stop` are its top."""
    first = factors[start]
    unsigned = first.operand if isinstance(first, Negation) else first
    above = differential([unsigned, *factors[start + 1 : stop]])
    if above:
        node = leibniz_quotient(above, below, cover(first, below[-1]))
        factors[start:] = [node if unsigned is first else Negation(node, span=node.span)]
    return bool(above)


def leibniz_quotient(above: Sequence[Node], below: Sequence[Node], span: Span) -> Node:
    """The derivative ∂³f/∂x²∂t, or the operator ∂³/∂x²∂t, from (∂³, f) above and (x², t) below."""
    steps = []
    for variable, power in map(split_power, below):
        if not isinstance(variable, Name) or not isinstance(power, Number):
            raise InputError("expected the variable of the derivative", variable.span)
        if not is_symbol(variable.name):
            message = f"{quoted(variable)} is no variable: end it with a space"
            raise InputError(message, variable.span)
        steps.append((variable.name, power))
    if split_power(above[0])[1] != Number(sum((k.value for _, k in steps), Fraction()), span=span):
        raise InputError("a derivative needs one order above and below", span)
    if len(above) == 1:
        return derivations(steps, span)
    node = enclose(product(above[1:], cover(above[1], above[-1])))
    for name, power in steps:
        node = enclose(derivative(node, name, power, span))
    return node


def _close_derivative(factors: list[Node], below: Node, continues: bool) -> bool:
    """If `factors` end in ∂f/∂ and `below` is the variable, replace them by the derivative.

    If another ∂ `continues` the product, that may bring the second variable of ∂²f/∂x∂t.
    """
    bar = len(factors) - (3 if len(factors) > 3 and is_named(factors[-1], PARTIAL) else 1)
    if not _is_partial_below(factors[bar]):
        return False
    variables = [*factors[bar + 1 : -1], below]
    for at in range(bar - 1, -1, -1):
        first = factors[at]
        head, order = split_power(first.operand if isinstance(first, Negation) else first)
        if is_named(head, PARTIAL):
            if continues and len(variables) == 1 and split_power(below)[1] != order:
                factors.append(below)
                return True
            return _replace_tail(factors, at, variables, bar)
    return False


def _is_partial_below(node: Node) -> bool:
    return isinstance(node, Reciprocal) and is_named(node.operand, PARTIAL)


def _check_juxtaposition(factors: list[Node], factor: Node) -> None:
    last = factors[-1]
    if function_name(last) in ELEMENTARY:
        return
    span = cover(last, factor)
    opening = span.source.text[factor.span.start]
    is_mixed_number = _is_literal(last) and _is_fraction(factor) and opening not in "([{"
    if opening in "0123456789." or is_mixed_number:
        left, right = quoted(last), quoted(factor)
        message = f"an operator is missing before {right}: write {left}*{right} or {left} + {right}"
        raise InputError(message, span)
    if opening == "(":
        _check_bracket(last, factor)
    if opening == "[" and isinstance(last, Name) and not last.name.startswith(("D", PARTIAL)):
        _check_functional(last, factor)
    if span.text == "1j":
        raise InputError("the imaginary unit is written i", span)
    if is_named(last, "Delta"):
        raise InputError("write a Laplacian as u_xx, or a parameter Delta with a '*'", span)
    if isinstance(last, Reciprocal):
        # Everybody reads "2/3 u" and "1/(2t) u" with u outside the denominator.
        is_coefficient = _is_literal(last.operand) and _is_literal(factors[-2])
        is_coefficient |= is_enclosed(last.operand) and not is_enclosed(factor)
        if not (is_coefficient and last.span.end < factor.span.start):
            raise ambiguous_quotient(quoted(last), quoted(factor), span)


def _check_bracket(last: Node, factor: Node) -> None:
    """A bracket may hold a function's argument, or the number of an equation."""
    between = gap(last, factor)
    is_tag = len(between) > 1 and re.fullmatch(r"\([0-9][0-9.]*[a-z]\)", factor.span.text)
    if is_tag or (isinstance(factor, Number) and not _is_literal(last)):
        message = f"{quoted(factor)} may be an equation's number or an argument: leave it out"
        raise InputError(f"{message}, or write a '*' before it", factor.span)
    unsigned = without_signs(last)
    is_called = isinstance(unsigned, Derivative) and not is_enclosed(unsigned) and not between
    if is_called and is_argument(factor, ("x", "t")):
        message = f"{quoted(factor)} may be an argument: write a '*' before it for a product"
        raise InputError(message, factor.span)


def _check_functional(name: Name, factor: Node) -> None:
    inner = factor.items[0] if isinstance(factor, List) and len(factor.items) == 1 else factor
    is_word = name.name.istitle() and not is_symbol(name.name) and not gap(name, factor)
    if (is_word or isinstance(inner, Name | Derivative)) and factor.span.text.endswith("]"):
        message = f"the function {name.name} is not supported; write a '*' for a product"
        raise InputError(message, cover(name, factor))


def is_argument(node: Node, variables: Collection[str]) -> bool:
    """Whether the node holds no names but the independent variables, as `x - t` and `0` do."""
    parts = (each for each in walk(node) if isinstance(each, Name | Call | Derivative))
    return all(not isinstance(each, Derivative) and each.name in variables for each in parts)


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
