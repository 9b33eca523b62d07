"""Polynomials in the parameters, as whole coefficients by packed monomial.

The order of the packed integers is an order of monomials, which is all that division needs.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from math import gcd, prod
from typing import Any, TypeAlias

from sympy.core.symbol import Symbol
from sympy.polys.domains import QQ
from sympy.polys.rings import PolyRing

from rewriter.algebra.monomials import CACHED_MONOMIALS, Variable, factors, prime_of
from rewriter.algebra.work import length_cost, spend, spend_on_product, spend_on_terms
from rewriter.budget import checkpoint

Sum: TypeAlias = dict[int, int]
_Frozen: TypeAlias = tuple[tuple[int, int], ...]
Factored: TypeAlias = Counter[_Frozen]

ONE: Sum = {1: 1}

# Within these a divisor is factored quickly, and then once for all its uses.
_MOST_TERMS = 100
_MOST_NAMES = 10
_HIGHEST_DEGREE = 12


@lru_cache(maxsize=256)
def polynomial_ring(names: tuple[str, ...]) -> Any:
    return PolyRing([Symbol(name) for name in names], QQ)


def product(left: Sum, right: Sum) -> Sum:
    spend_on_product(left, right)
    if len(left) > len(right):
        left, right = right, left
    if len(left) == 1:
        ((shift, scale),) = left.items()
        return {m * shift: c * scale for m, c in right.items()}
    total: Sum = {}
    for shift, scale in left.items():
        for m, c in right.items():
            m *= shift
            total[m] = total.get(m, 0) + c * scale
    return total if all(total.values()) else {m: c for m, c in total.items() if c}


def power(base: Sum, exponent: int) -> Sum:
    if len(base) == 1:
        spend(length_cost(next(iter(base)).bit_length() * exponent))
        return {m**exponent: c**exponent for m, c in base.items()}
    result = ONE
    for _ in range(exponent):
        result = product(result, base)
    return result


@lru_cache(maxsize=CACHED_MONOMIALS)
def exponents(packed: int, names: tuple[str, ...]) -> tuple[int, ...]:
    powers = {variable.name: int(exponent) for variable, exponent in factors(packed)}
    return tuple(powers.get(name, 0) for name in names)


def factored(divisor: Sum) -> Factored | None:
    """The irreducible factors of a sum with no common factor, or None if it is too large."""
    if divisor is ONE:
        return Counter()
    return _factored(tuple(sorted(divisor.items()))) if len(divisor) <= _MOST_TERMS else None


@lru_cache(maxsize=4096)
def _factored(divisor: _Frozen) -> Factored | None:
    names = tuple(sorted({variable.name for m, _ in divisor for variable, _ in factors(m)}))
    if len(names) > _MOST_NAMES:
        return None
    terms = {exponents(m, names): c for m, c in divisor}
    degree = max(map(sum, terms))
    if degree > _HIGHEST_DEGREE:
        return None
    if degree == 1:
        return Counter([divisor])
    primes = [prime_of(Variable(name)) for name in names]
    found: Factored = Counter()
    for factor, multiplicity in polynomial_ring(names).from_dict(terms).factor_list()[1]:
        whole = factor.clear_denoms()[1]
        packed = sorted((prod(map(pow, primes, e)), int(c.numerator)) for e, c in whole.items())
        scale = gcd(*(c for _, c in packed)) * (1 if packed[-1][1] > 0 else -1)
        found[tuple((m, c // scale) for m, c in packed)] = int(multiplicity)
    return found


def expanded(parts: Factored) -> Sum:
    result = ONE
    for factor in parts.elements():
        result = product(result, dict(factor))
    return result


def cancelled(top: Sum, parts: Factored) -> tuple[Sum, Factored]:
    """The sum and the factors, without those that divide it."""
    checkpoint()
    left = parts.copy()
    for factor in parts:
        while top and left[factor] and (exact := _divided(top, factor)) is not None:
            top = exact
            left[factor] -= 1
    return top, left


def _divided(top: Sum, factor: _Frozen) -> Sum | None:
    spend_on_terms(top)
    # A packed monomial is its own value at a point, where a factor must divide too.
    value = sum(m * c for m, c in factor)
    if value and sum(m * c for m, c in top.items()) % value:
        return None
    *lower, (leading, coefficient) = factor
    rest, quotient = top.copy(), {}
    while rest:
        spend_on_terms(rest)
        m = max(rest)
        c = rest.pop(m)
        if m % leading or c % coefficient:
            return None
        shift, scale = m // leading, c // coefficient
        quotient[shift] = scale
        for m, c in lower:
            m *= shift
            if value := rest.get(m, 0) - c * scale:
                rest[m] = value
            else:
                del rest[m]
    return quotient
