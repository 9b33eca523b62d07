"""Factoring and exact division, for functions whose denominators are not monomials."""

from __future__ import annotations

import heapq
from functools import lru_cache
from math import factorial, gcd, lcm
from operator import itemgetter, sub
from typing import Any

from rewriter.algebra.monomials import (
    CACHED_MONOMIALS,
    Exponent,
    Laurent,
    Monomial,
    Variable,
    factors,
    monomial,
    variable_key,
    variables_in,
)
from rewriter.algebra.scalars.algebraic import Algebraic
from rewriter.algebra.scalars.arithmetic import (
    divide,
    expanded,
    parameter_denominator,
)
from rewriter.algebra.scalars.parametric import Parametric, fraction, polynomial_ring
from rewriter.algebra.scalars.rationals import Scalar, simplest
from rewriter.algebra.terms import Terms, add_multiple
from rewriter.algebra.work import spend_on_factoring, spend_on_terms
from rewriter.budget import checkpoint
from rewriter.errors import LimitError

# Factoring is slow beyond these, and cannot be interrupted.
_MAX_DENOMINATOR_TERMS = 200
_MAX_DENOMINATOR_DEGREE = 40
# Each variable is evaluated at this power of its prime.
_POINT = 11
# These are taken out of a modulus, so that denominators have inverses.
_SMALL_PRIMES = factorial(1000)


def _variables(terms: Terms) -> list[Variable]:
    """The first decides the sign of a factor, which is then u[n+1] - u on a lattice."""
    return sorted(variables_in(terms), key=lambda v: (variable_key(v)[:-1], -v.shift))


def _exponents(packed: Monomial, variables: list[Variable]) -> tuple[Exponent, ...]:
    powers = dict(factors(packed))
    return tuple(powers.get(variable, 0) for variable in variables)


def exact_quotient(dividend: Terms, divisor: Terms) -> Terms | None:
    """None if the divisor, a polynomial with no monomial factor, leaves a remainder."""
    if all(type(packed) is int for packed in dividend):
        return _divide_polynomial(dict(dividend), divisor)
    by_roots: dict[Any, list[tuple[int, int, Scalar]]] = {}
    for packed, c in dividend.items():
        top, bottom, roots = (packed, 1, ()) if type(packed) is int else packed
        by_roots.setdefault(roots, []).append((top, bottom, c))
    result: Terms = {}
    for roots, terms in by_roots.items():
        common = lcm(*(bottom for _, bottom, _ in terms))
        part = _divide_polynomial({a * (common // b): c for a, b, c in terms}, divisor)
        if part is None:
            return None
        unit = Laurent(1, common, roots)
        result.update((unit * packed, c) for packed, c in part.items())
    return result


def _divide_polynomial(rest: Terms, divisor: Terms) -> Terms | None:
    # The order of the packed integers is an order of monomials.
    *lower, (leading, leading_coefficient) = sorted(divisor.items(), key=itemgetter(0))
    heap, quotient = sorted(-packed for packed in rest), {}
    while heap:
        top = -heapq.heappop(heap)
        if coefficient := rest.pop(top):
            shift, remainder = divmod(top, leading)
            if remainder:
                return None
            checkpoint()
            spend_on_terms(divisor, 40)
            ratio = quotient[shift] = divide(coefficient, leading_coefficient)
            for packed, value in lower:
                key = packed * shift
                if key not in rest:
                    heapq.heappush(heap, -key)
                rest[key] = rest.get(key, 0) - ratio * value
    return quotient


class Divisor:
    """A primitive polynomial, prepared for dividing many sums by it.

    Most divisions fail, which one evaluation shows: at a point with whole coordinates, the value
    of a multiple is a multiple of the divisor's value.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._modulus = abs(sum(value_at_point(c) * m**_POINT for m, c in terms.items())) or 1
        while (shared := gcd(self._modulus, _SMALL_PRIMES)) > 1:
            self._modulus //= shared
        self._values = lru_cache(maxsize=CACHED_MONOMIALS // 4)(self._monomial_value)

    def divide(self, dividend: Terms) -> Terms | None:
        """None if there is a remainder."""
        spend_on_terms(dividend, 40)
        if len(dividend) < 2 or self._leaves_remainder(dividend):
            return None
        return exact_quotient(dividend, self.terms)

    def _leaves_remainder(self, dividend: Terms) -> bool:
        modulus, values = self._modulus, self._values
        try:
            total = sum(
                (c if type(c) is int else value_at_point(c, modulus)) * values(packed)
                for packed, c in dividend.items()
            )
        except ValueError:
            return False  # Some denominator has no inverse at this point.
        return bool(total % modulus)

    def _monomial_value(self, packed: Monomial) -> int:
        if type(packed) is int:
            return pow(packed, _POINT, self._modulus)
        # Terms with different roots are divided separately, so a root may have any value.
        top, bottom = packed.numerator, packed.denominator
        return int(pow(top, _POINT, self._modulus) * pow(bottom, -_POINT, self._modulus))


def value_at_point(value: Scalar, modulus: int = 0) -> int:
    """A scalar where each parameter is a power of its prime. With no modulus it must be whole."""
    if isinstance(value, Algebraic):
        return sum(value_at_point(c, modulus) << k for k, c in enumerate(value.coefficients))
    if isinstance(value, Parametric):
        top, bottom = (sum(c * m**_POINT for m, c in side.items()) for side in value.sides())
    else:
        top, bottom = int(value.numerator), int(value.denominator)
    return int(top * pow(bottom, -1, modulus) if modulus else top // bottom)


def irreducible_factors(terms: Terms) -> list[tuple[Terms, int]]:
    """The primitive factors that are not monomials, with their multiplicities.

    The exponents of each variable differ by whole numbers, and no coefficient is irrational.
    """
    variables = _variables(terms)
    vectors = [_exponents(packed, variables) for packed in terms]
    lowest = [min(column) for column in zip(*vectors, strict=True)]
    shifted = [tuple(map(sub, vector, lowest)) for vector in vectors]
    if len(terms) > _MAX_DENOMINATOR_TERMS or max(map(sum, shifted)) > _MAX_DENOMINATOR_DEGREE:
        raise LimitError(
            f"a sum in a denominator may have at most {_MAX_DENOMINATOR_TERMS} terms "
            f"and degree {_MAX_DENOMINATOR_DEGREE}"
        )
    symbolic = (c for c in terms.values() if isinstance(c, Parametric))
    names = tuple(sorted({name for c in symbolic for name in c.names}))
    ring = polynomial_ring((*(f"#{k}" for k in range(len(variables))), *names))
    scale = parameter_denominator(terms.values())
    polynomial = {
        (*map(int, vector), *(dict(powers).get(name, 0) for name in names)): value
        for vector, coefficient in zip(shifted, terms.values(), strict=True)
        for powers, value in expanded(coefficient * scale)[0]
    }
    spend_on_factoring(polynomial)
    found = [
        (_primitive(factor, variables, names), int(multiplicity))
        for factor, multiplicity in ring.from_dict(polynomial).factor_list()[1]
    ]
    return [(factor, multiplicity) for factor, multiplicity in found if len(factor) > 1]


def _primitive(factor: Any, variables: list[Variable], names: tuple[str, ...]) -> Terms:
    """With whole coefficients that share no factor, so that no parameter is given a pole."""
    ring, size = polynomial_ring(names), len(variables)
    terms: Terms = {}
    for powers, value in factor.monic().clear_denoms()[1].terms():
        scalar = fraction(names, ring.from_dict({powers[size:]: value}), ring.one)
        add_multiple(terms, {monomial(zip(variables, powers[:size], strict=True)): scalar})
    return {packed: simplest(value) for packed, value in terms.items()}
