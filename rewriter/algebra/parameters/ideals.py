"""Polynomials in the parameters: factors and Gröbner bases, within bounds on the work.

The bounds count work, not time, so that every run gives up in the same places.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

from sympy.core.symbol import Dummy
from sympy.polys.densebasic import dmp_from_dict, dmp_to_dict
from sympy.polys.domains import QQ, ZZ
from sympy.polys.domains.integerring import IntegerRing
from sympy.polys.factortools import dmp_factor_list
from sympy.polys.groebnertools import groebner
from sympy.polys.orderings import MonomialOrder, grevlex
from sympy.polys.rings import PolyRing

from rewriter import limits
from rewriter.algebra.linear.elimination import echelon
from rewriter.budget import checkpoint
from rewriter.errors import LimitError

# An element of one of SymPy's polynomial rings over QQ, in lexicographic order.
Polynomial: TypeAlias = Any
Exponents: TypeAlias = tuple[int, ...]

_STEPS_BETWEEN_CHECKPOINTS = 2000
_EXTRA = Dummy()


def used(*polynomials: Polynomial) -> list[int]:
    """The indices of the variables that occur."""
    columns = zip(*chain.from_iterable(polynomials), strict=True)
    return [index for index, column in enumerate(columns) if any(column)]


def size(polynomial: Polynomial) -> tuple[Any, ...]:
    """A total order in which simple polynomials come first."""
    return max(map(sum, polynomial), default=0), len(polynomial), polynomial.terms()


def without_monomial(*polynomials: Polynomial) -> list[Polynomial]:
    """Divided by the largest monomial that divides them all."""
    lowest = tuple(map(min, zip(*chain.from_iterable(polynomials), strict=True)))
    return [p.quo_term((lowest, QQ.one)) if any(lowest) else p for p in polynomials]


def normalized(polynomial: Polynomial) -> Polynomial:
    """With coprime whole coefficients, a positive leading one, and no monomial factor."""
    return without_monomial(polynomial)[0].monic().clear_denoms()[1]


def without_factors(polynomial: Polynomial, factors: Iterable[Polynomial]) -> Polynomial:
    for factor in factors:
        checkpoint()
        while len(polynomial) > 1 and not (division := polynomial.div(factor))[1]:
            polynomial = division[0]
    return polynomial


def can_factor(polynomial: Polynomial) -> bool:
    return (
        len(polynomial) <= limits.MAX_CONDITION_TERMS
        and max(map(sum, polynomial)) <= limits.MAX_CONDITION_DEGREE
    )


@lru_cache(maxsize=4096)
def prime_factors(polynomial: Polynomial) -> tuple[Polynomial, ...]:
    """The distinct irreducible factors other than the variables, normalized."""
    polynomial = normalized(polynomial)
    if len(polynomial) == 1:
        return ()
    if max(map(sum, polynomial)) == 1:
        return (polynomial,)
    if not can_factor(polynomial):
        raise LimitError("a condition is too large to be factored")
    checkpoint()
    integers, depth = _Integers(), polynomial.ring.ngens - 1
    whole = {powers: integers(int(c.numerator)) for powers, c in polynomial.items()}
    found = dmp_factor_list(dmp_from_dict(whole, depth, integers), depth, integers)[1]
    factors = (polynomial.ring.from_dict(dmp_to_dict(factor, depth)) for factor, _ in found)
    return tuple(sorted(map(normalized, factors), key=size))


class _Integers(IntegerRing):  # type: ignore[misc]
    """SymPy's factoring asks for zero all the time, and has no other place to be stopped at."""

    _requests = 0

    @property
    def zero(self) -> Any:
        self._requests += 1
        if not self._requests % _STEPS_BETWEEN_CHECKPOINTS:
            checkpoint()
        return ZZ.zero


def common_factor(polynomials: Iterable[Polynomial]) -> Polynomial:
    """The greatest common divisor of nonzero polynomials, normalized."""
    first, *others = sorted(polynomials, key=len)
    common = normalized(first)
    for other in others:
        if len(common) > 1 and other.rem(common):
            checkpoint()
            common = normalized(common.gcd(other))
    return common


def linear_basis(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """A basis over the rationals, in which terms of high degree have cancelled where they can."""
    basis = echelon(polynomials, lambda powers: (-sum(powers), [-e for e in powers]))
    return [polynomials[0].ring.from_dict(terms) for terms in basis.values()]


def substituted(
    polynomial: Polynomial, index: int, top: Polynomial, bottom: Polynomial
) -> Polynomial:
    """The numerator, once the variable is top/bottom."""
    degree = polynomial.degree(index)
    if degree <= 0:
        return polynomial
    checkpoint()
    result = polynomial.ring.zero
    for k in range(degree, -1, -1):
        result = result * top + polynomial.coeff_wrt(index, k) * bottom ** (degree - k)
    return result


class BlockOrder(MonomialOrder):  # type: ignore[misc]
    """Compares the blocks of variables in turn, each by degree. It also counts the comparisons.

    SymPy's Buchberger has no other place at which it could be stopped.
    """

    alias = "blocks"
    is_global = True

    def __init__(self, blocks: Iterable[Sequence[int]]) -> None:
        self.blocks = tuple(map(tuple, blocks))
        self._comparisons = 0
        self._keys: dict[Exponents, Any] = {}

    def __call__(self, monomial: Exponents) -> Any:
        self._comparisons += 1
        if not self._comparisons % _STEPS_BETWEEN_CHECKPOINTS:
            checkpoint()
            if self._comparisons > limits.MAX_GROEBNER_COMPARISONS:
                raise LimitError("the conditions are too large to be solved")
        if monomial not in self._keys:
            self._keys[monomial] = [grevlex([monomial[k] for k in block]) for block in self.blocks]
        return self._keys[monomial]

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def groebner_basis(
    polynomials: Sequence[Polynomial], blocks: Sequence[Sequence[int]]
) -> list[Polynomial]:
    """The reduced basis in `BlockOrder`; the blocks hold every variable that occurs."""
    ring = polynomials[0].ring
    ordered = PolyRing(ring.symbols, QQ, BlockOrder(blocks))
    basis = groebner([ordered.from_dict(p) for p in polynomials], ordered)
    return [ring.from_dict(p) for p in basis]


def saturated(polynomials: Sequence[Polynomial], nonzero: Polynomial) -> list[Polynomial]:
    """A basis without the components on which `nonzero` vanishes."""
    *lifted, factor = _lifted([*polynomials, nonzero])
    ring, last = factor.ring, nonzero.ring.ngens
    basis = groebner_basis([*lifted, factor * ring.gens[last] - 1], [[last], range(last)])
    return [p.set_ring(nonzero.ring) for p in basis if not p.degree(last)]


def minimal_polynomial(
    polynomials: Sequence[Polynomial], form: Polynomial, bound: Sequence[int]
) -> list[tuple[Polynomial, int, int]]:
    """For finitely many solutions in the `bound` variables, the least equation of the form.

    Each irreducible factor comes with the form put in, its degree in it and its multiplicity.
    """
    *lifted, value = _lifted([*polynomials, form])
    last = form.ring.ngens
    unknown = value.ring.gens[last]
    free = [k for k in range(last) if k not in bound]
    basis = groebner_basis([*lifted, unknown - value], [bound, [last], free])
    least = min((p for p in basis if set(used(p)).isdisjoint(bound)), key=lambda p: p.degree(last))
    return [
        (
            factor.compose(unknown, value).set_ring(form.ring),
            factor.degree(last),
            1 if least.rem(factor**2) else 2,
        )
        for factor in (*prime_factors(least), unknown)
        if factor.degree(last) and not least.rem(factor)
    ]


def _lifted(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """In a ring with one more variable, the last."""
    ring = PolyRing((*polynomials[0].ring.symbols, _EXTRA), QQ)
    return [p.set_ring(ring) for p in polynomials]
