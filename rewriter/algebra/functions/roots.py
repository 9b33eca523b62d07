"""Fractional powers of sums. Each irreducible factor of a radicand is a generator of its own."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache
from math import floor, prod

from rewriter.algebra.functions import regions
from rewriter.algebra.functions.divisors import irreducible_factors
from rewriter.algebra.functions.function import (
    ONE,
    UNDECIDED_ROOTS,
    Function,
    Generator,
    PowerImage,
    in_common_generators,
    quotient,
)
from rewriter.algebra.functions.regions import Parts
from rewriter.algebra.monomials import Exponent, exponent_of, factors, monomial, variables_in
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import Scalar, is_rational, rational, to_fraction
from rewriter.errors import InputError


class Radical(Generator):
    """Stands for its argument, and has exponents between 0 and 1."""

    period = 1

    @cached_property
    def carry(self) -> Function:
        return self.argument

    @cached_property
    def slope(self) -> Function:
        return ONE

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return power(argument, exponent)

    def beside(self, others: frozenset[Generator]) -> PowerImage | None:
        radicals = (other for other in sorted(others) if isinstance(other, Radical))
        first = next(each for each in radicals if rational_ratio(self.carry, each.carry) > 0)
        ratio = Function.constant(rational(rational_ratio(self.carry, first.carry)))
        return None if first == self else lambda exponent: first.power(exponent) * ratio**exponent


def power(base: Function, exponent: Exponent) -> Function:
    """A power of a product is the product of the powers of factors that are positive."""
    if exponent.denominator == 1 or base.is_constant:
        return base**exponent
    unit, parts = factored(base)
    for part, times in parts:
        if len(part.terms) == 1 and any(map(_is_unsigned_constant, part.generators)):
            raise InputError("the sign of a root of q^n is not known: give the root's base a name")
        signs = {c > 0 for c in part.terms.values() if is_rational(c)}
        if len(signs) > 1 and not times % 2 and (times * exponent).numerator % 2:
            raise InputError("the sign of this root of a square is not known: write it without")
    unit, parts = with_unit_inside(unit, parts, lambda c: _has_rational_power(c, exponent))
    return _product_of_powers(regions.oriented(parts), exponent).scaled(
        arithmetic.power(unit, exponent)
    )


def _is_unsigned_constant(generator: Generator) -> bool:
    """Whether it is the log(q) of q^n, with a parameter q."""
    return generator.argument.is_constant and bool(generator.argument.parameters())


def power_up_to_a_constant(base: Function, exponent: Exponent) -> tuple[Scalar, Function]:
    """(c, f) with f = (base/c)^exponent, so that no root of a constant is needed."""
    unit, parts = factored(base)
    return unit, _product_of_powers(parts, exponent)


def factored(function: Function) -> tuple[Scalar, Parts]:
    """A constant, and powers of variables, generators and sums that are not known to factor."""
    rest, surds = without_surds(function)
    parts: Parts = [
        (g.argument if isinstance(g, Radical) else g.power(), e) for g, e in surds.items()
    ]
    parts += [(divisor, -times) for divisor, times in rest.divisors.items()]
    top = Function(rest.terms)
    if has_roots_inside(top):
        first = factors(next(iter(top.terms)))
        shared = [(v, min(exponent_of(m, v) for m in top.terms)) for v, _ in first]
        shared = [(v, e) for v, e in shared if e > 0]
        lowered = monomial((v, -e) for v, e in shared)
        parts.append((Function({m * lowered: c for m, c in top.terms.items()}), 1))
        top = Function({monomial(shared): 1})
    elif len(top.terms) > 1:
        found = {Function(terms): times for terms, times in irreducible_factors(top.terms)}
        parts += found.items()
        top = quotient(top.terms, found)
    ((packed, unit),) = top.terms.items()
    return unit, parts + [(Function({monomial([(v, 1)]): 1}), e) for v, e in factors(packed)]


def without_surds(function: Function) -> tuple[Function, dict[Generator, Exponent]]:
    """The rest, and the power of each root or cosine that all terms share: 1/(1 - sin^2) has -2."""
    found: dict[Generator, Exponent] = {}
    related = {g for each in function.generators for g in each.family() if g.branch_points}
    for surd in sorted(related, key=lambda each: (-each.depth, each)):
        exponent, *others = {exponent_of(packed, surd) for packed in function.terms}
        if others:
            continue
        lowered = monomial([(surd, -exponent)])
        function = Function({m * lowered: c for m, c in function.terms.items()}, function.divisors)
        points = surd.branch_points
        if exponent and len(surd.carry.terms) == 1:
            (variable,) = variables_in(surd.carry.terms)
            whole = floor(min(exponent_of(packed, variable) for packed in function.terms))
            function, exponent = function / surd.carry**whole, exponent + whole
        elif (exponent or not isinstance(surd, Radical)) and not has_roots_inside(surd.carry):
            while points.keys() <= function.divisors.keys():
                function, exponent = function * surd.carry, exponent - surd.period
            while exponent >= 0 and not quotient(function.terms, points).divisors:
                function, exponent = function / surd.carry, exponent + surd.period
        if exponent:
            found[surd] = exponent
    return function, found


def has_roots_inside(total: Function) -> bool:
    if len(total.terms) < 2:
        return False
    return any(map(arithmetic.roots_of, total.terms.values())) or any(
        len({exponent_of(m, v) % (getattr(v, "period", 0) or 1) for m in total.terms}) > 1
        for v in variables_in(total.terms)
    )


def with_unit_inside(
    unit: Scalar, parts: Parts, can_leave: Callable[[Scalar], bool]
) -> tuple[Scalar, Parts]:
    """Moves a sign into a factor, and a constant that cannot leave into a sum: log(2*u + 2)."""
    parts = sorted(parts, key=lambda part: _readiness_for_sign(part[0]))
    for k, (part, times) in enumerate(parts):
        can_turn = len(part.terms) > 1 or regions.has_open_sign(part)
        if can_turn and times % 2 == 1 and _is_negative(unit):
            unit, parts[k] = -unit, (-part, times)
    for k, (part, times) in enumerate(parts):
        if len(part.terms) > 1 and abs(times) == 1 and not can_leave(unit):
            unit, parts[k] = 1, (part.scaled(arithmetic.power(unit, times)), times)
    return unit, parts


def _readiness_for_sign(part: Function) -> tuple[bool, bool, bool, bool, str]:
    """The least takes the sign: 1 - u rather than v - u, -u - v, -u, or -1 - u^2."""
    numbers = (c for value in part.terms.values() for _, c in arithmetic.expanded(value)[0])
    return (
        not _is_negative(part.value),
        all(c > 0 for c in numbers),
        not regions.has_open_sign(part),
        len(part.terms) == 1,
        part.spelling(),
    )


def rational_ratio(first: Function, second: Function) -> Fraction:
    """first/second if that is a rational number, and else 0."""
    ratio = arithmetic.divide(first.leading_coefficient, second.leading_coefficient)
    is_multiple = first.divisors == second.divisors and first.terms == second.scaled(ratio).terms
    return to_fraction(ratio if is_multiple and is_rational(ratio) else 0)


def _has_rational_power(value: Scalar, exponent: Exponent) -> bool:
    try:
        return is_rational(arithmetic.power(value, exponent))
    except InputError:
        return False


def _is_negative(value: Scalar) -> bool:
    return is_rational(value) and value < 0


def _product_of_powers(parts: Parts, exponent: Exponent) -> Function:
    return prod((_power_of_factor(f, Fraction(e * exponent)) for f, e in parts), start=ONE)


@lru_cache(maxsize=256)
def _power_of_factor(factor: Function, exponent: Fraction) -> Function:
    if exponent.denominator > 1 and factor * factor == ONE:
        raise InputError("a root of (-1)^n is not supported")
    if list(factor.terms.values()) == [1] or exponent.denominator == 1:
        return factor**exponent
    radical = Radical("root", factor)
    # A simple factor of the norm shows that the radicand is no power of anything.
    if 1 not in radical.branch_points.values():
        raise InputError(UNDECIDED_ROOTS)
    return in_common_generators([radical.power(exponent)])[0]
