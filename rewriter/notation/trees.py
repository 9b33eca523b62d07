"""Functions as syntax trees, with terms grouped and ordered as a paper would have them.

Every output format prints these trees. A fraction that leads a product is one `Number`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import Exponent, Monomial, Variable, factors, writing_key
from rewriter.algebra.scalars.arithmetic import expanded
from rewriter.algebra.scalars.parametric import ParameterTerms, Powers
from rewriter.algebra.scalars.rationals import Scalar, is_rational, to_fraction
from rewriter.errors import COMPUTED, Span
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

NOWHERE = Span(COMPUTED, 0, 0)


def number(value: Fraction | int) -> Node:
    magnitude = nodes.Number(abs(Fraction(value)), span=NOWHERE)
    return negated(magnitude) if value < 0 else magnitude


def name(text: str) -> Node:
    return nodes.Name(text, span=NOWHERE)


def negated(tree: Node) -> Node:
    return tree.operand if isinstance(tree, nodes.Negation) else nodes.Negation(tree, span=NOWHERE)


def power(base: Node, exponent: Exponent) -> Node:
    return base if exponent == 1 else nodes.Power(base, number(exponent), span=NOWHERE)


def listed(items: Iterable[Node]) -> Node:
    return nodes.List(tuple(items), span=NOWHERE)


def summed(terms: Iterable[Node]) -> Node:
    flat = [
        part for term in terms for part in (term.terms if isinstance(term, nodes.Sum) else [term])
    ]
    if len(flat) == 1:
        return flat[0]
    return nodes.Sum(tuple(flat), span=NOWHERE) if flat else number(0)


def multiplied(parts: Iterable[Node]) -> Node:
    """A flat product, with its sign in front and no needless 1."""
    negative = False
    flat: list[Node] = []
    for part in parts:
        if isinstance(part, nodes.Negation):
            negative, part = not negative, part.operand
        if isinstance(part, nodes.Product):
            flat += part.factors
        elif not (isinstance(part, nodes.Number) and part.value == 1):
            flat.append(part)
    if not flat or isinstance(flat[0], nodes.Reciprocal):
        flat.insert(0, number(1))
    product = flat[0] if len(flat) == 1 else nodes.Product(tuple(flat), span=NOWHERE)
    return negated(product) if negative else product


def as_factor(tree: Node) -> Node:
    """Take the sign out of a sum that starts with a minus, before it goes into brackets."""
    if isinstance(tree, nodes.Sum) and isinstance(tree.terms[0], nodes.Negation):
        return negated(summed(map(negated, tree.terms)))
    return tree


def function_tree(function: Function) -> Node:
    ordered = sorted(function.terms, key=writing_key)
    numerator = summed(_term(function.terms[packed], packed) for packed in ordered)
    if not function.divisors:
        return numerator
    divisors = sorted(function.divisors.items(), key=lambda item: item[0].sort_key())
    return _quotient([as_factor(numerator)], [power(function_tree(d), e) for d, e in divisors])


def scalar_tree(value: Scalar) -> Node:
    return _term(value, 1)


@lru_cache(maxsize=4096)
def _variable_power(variable: Variable, exponent: Exponent) -> Node:
    base = name(variable.name)
    if variable.order:
        base = nodes.Derivative(base, "x", number(variable.order), span=NOWHERE)
    return power(base, exponent)


def _term(coefficient: Scalar, packed: Monomial) -> Node:
    above = [_variable_power(v, e) for v, e in factors(packed) if e > 0]
    below = [_variable_power(v, -e) for v, e in factors(packed) if e < 0]
    if is_rational(coefficient):
        return _quotient([number(to_fraction(coefficient)), *above], below)
    top, bottom = map(_parameter_sum, expanded(coefficient))
    if not (above or below) and bottom == number(1):
        return top
    return _quotient([as_factor(top), *above], [bottom, *below])


def _parameter_sum(terms: ParameterTerms) -> Node:
    return summed(multiplied([number(to_fraction(c)), *_constants(powers)]) for powers, c in terms)


def _constants(powers: Powers) -> list[Node]:
    return [power(_constant(text), exponent) for text, exponent in powers]


def _constant(text: str) -> Node:
    if text.startswith("sqrt("):
        return nodes.Call("sqrt", (number(int(text[5:-1])),), span=NOWHERE)
    return name(text)


def _quotient(above: Sequence[Node], below: Sequence[Node]) -> Node:
    if not below or (denominator := multiplied(below)) == number(1):
        return multiplied(above)
    return multiplied([*above, nodes.Reciprocal(denominator, span=NOWHERE)])
