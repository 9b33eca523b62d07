"""Functions as syntax trees, with terms grouped and ordered as a paper would have them.

Every output format prints these trees. A fraction that leads a product is one `Number`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from rewriter.algebra.functions.elementary import (
    Alternation,
    ConstantLogarithm,
    Exponential,
    Logarithm,
)
from rewriter.algebra.functions.function import Function, Generator
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.monomials import (
    SITE,
    Exponent,
    Factors,
    Monomial,
    Variable,
    as_scalar,
    factors,
    prime_of,
    writing_key,
)
from rewriter.algebra.scalars.arithmetic import E_NAME, expanded
from rewriter.algebra.scalars.parametric import ParameterTerms, Powers
from rewriter.algebra.scalars.rationals import Scalar, is_rational, to_fraction
from rewriter.errors import COMPUTED, Span
from rewriter.notation.surds import by_surds, is_surd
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


def call(head: str, argument: Node) -> Node:
    return nodes.Call(head, (argument,), span=NOWHERE)


def function_tree(function: Function) -> Node:
    if not any(is_surd(g) for each in function.generators for g in each.family()):
        return _fraction(function, [])
    return summed(_fraction(rest, powers) for rest, powers in by_surds(function))


def scalar_tree(value: Scalar) -> Node:
    return _term(value, 1)


def _fraction(function: Function, powers: Sequence[tuple[Function, Exponent]]) -> Node:
    divisors = sorted(function.divisors.items(), key=lambda item: item[0].sort_key())
    powers = [*((d, -e) for d, e in divisors), *powers]
    above = [_root(_sum(base), e) for base, e in powers if e > 0]
    below = [_root(_sum(base), -e) for base, e in powers if e < 0]
    if not below:
        is_bracketed = any(e.denominator > 1 for _, e in powers) and len(function.terms) > 1
        return (
            multiplied([as_factor(_sum(function)), *above])
            if is_bracketed
            else _sum(function, above)
        )
    if len(function.terms) == 1 and function.generators | {
        g for f, _ in powers for g in f.generators
    }:
        ((packed, coefficient),) = function.terms.items()
        return _term(coefficient, packed, above, below)
    return _quotient([as_factor(_sum(function)), *above], below)


def _sum(function: Function, more: Sequence[Node] = ()) -> Node:
    """The numerator, with further factors in each term."""
    ordered = sorted(function.terms, key=writing_key)
    return summed(_term(function.terms[packed], packed, more) for packed in ordered)


def _root(base: Node, exponent: Exponent) -> Node:
    return call("sqrt", base) if exponent == Fraction(1, 2) else power(base, exponent)


@lru_cache(maxsize=4096)
def _variable_power(variable: Variable, exponent: Exponent) -> Node:
    if isinstance(variable, Alternation):
        return nodes.Power(number(-1), name("n"), span=NOWHERE)
    if isinstance(variable, Radical):
        return _root(function_tree(variable.argument), exponent)
    if isinstance(variable, Generator):
        return power(call(variable.head, function_tree(variable.argument)), exponent)
    field, _, times = variable.name.partition("_")
    base = name("n" if variable == SITE else field if times == "t" else variable.name)
    if variable.shift:
        base = nodes.Shift(base, variable.shift, span=NOWHERE)
    if variable.order:
        base = nodes.Derivative(base, "x", number(variable.order), span=NOWHERE)
    if times == "t":
        base = nodes.Derivative(base, "t", number(1), span=NOWHERE)
    return power(base, exponent)


@lru_cache(maxsize=4096)
def _exponentials(powers: Factors) -> list[Node]:
    """Symbolic powers, and one exponential for all the others."""
    parts = [v.argument.scaled(as_scalar(e)) for v, e in powers if isinstance(v, Exponential)]
    # A constant or a quotient in a sum of arguments would read back as other generators.
    found = [call("exp", function_tree(each)) for each in parts if each.value or each.divisors]
    total = Function.sum(each for each in parts if not (each.value or each.divisors))
    for each in sorted(g for g in total.generators if isinstance(g, Logarithm | ConstantLogarithm)):
        # The exponent of a constant is a multiple of n, and that of a function is a constant.
        packed = prime_of(SITE) if isinstance(each, ConstantLogarithm) else 1
        if multiple := total.terms.get(prime_of(each) * packed):
            exponent = Function({packed: multiple})
            total -= each.power() * exponent
            base = function_tree(each.argument)
            found.append(nodes.Power(base, function_tree(exponent), span=NOWHERE))
    return [*found, call("exp", function_tree(total))] if total else found


def _term(
    coefficient: Scalar, packed: Monomial, more: Sequence[Node] = (), under: Sequence[Node] = ()
) -> Node:
    powers, above = factors(packed), list(more)
    if exponentials := tuple(pair for pair in powers if isinstance(pair[0], Exponential)):
        powers = tuple(pair for pair in powers if pair not in exponentials)
        above = _exponentials(exponentials) + above
    # Generators come last, as in u_x*sin(u).
    powers = tuple(sorted(powers, key=_place)) if Generator.exist else powers
    above = [_variable_power(v, e) for v, e in powers if e > 0] + above
    below = [*(_variable_power(v, -e) for v, e in powers if e < 0), *under]
    if is_rational(coefficient):
        return _quotient([number(to_fraction(coefficient)), *above], below)
    top, bottom = map(_parameter_sum, expanded(coefficient))
    if not (above or below) and bottom == number(1):
        return top
    return _quotient([as_factor(top), *above], [bottom, *below])


def _place(factor: tuple[Variable, Exponent]) -> tuple[bool, bool]:
    return isinstance(factor[0], Generator), is_surd(factor[0])


def _parameter_sum(terms: ParameterTerms) -> Node:
    return summed(multiplied([number(to_fraction(c)), *_constants(powers)]) for powers, c in terms)


def _constants(powers: Powers) -> list[Node]:
    return [_constant_power(text, exponent) for text, exponent in powers]


def _constant_power(text: str, exponent: int) -> Node:
    if text == E_NAME:
        return call("exp", number(exponent))
    if text.startswith("sqrt("):
        return power(call("sqrt", number(int(text[5:-1]))), exponent)
    return power(name(text), exponent)


def _quotient(above: Sequence[Node], below: Sequence[Node]) -> Node:
    if not below or (denominator := multiplied(below)) == number(1):
        return multiplied(above)
    return multiplied([*above, nodes.Reciprocal(denominator, span=NOWHERE)])
