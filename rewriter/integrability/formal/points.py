"""Numbers in place of the higher derivatives, which make a large identity a small one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, count
from math import prod
from random import Random

from rewriter.algebra.functions.function import Function, Generator, Vector, quotient
from rewriter.algebra.monomials import Monomial, Variable, factors, monomial
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import Terms, pruned
from rewriter.integrability.formal.eigenfunction import Eigenfunction

_LARGEST_VALUE = 200


class JetPoint:
    """A ring homomorphism. Variables in generators, divisors or roots stay as they are.

    If `is_graded`, u_kx becomes a multiple of u*(u_x/u)^k. That keeps terms of unlike degree or
    order apart, and with them the powers of the parameters, which would swell in an elimination.
    """

    def __init__(self, kept: frozenset[Variable], seed: int, is_graded: bool) -> None:
        self._kept, self._seed, self._is_graded = kept, seed, is_graded
        self._monomial = cache(self._split)
        self._value = cache(self._draw)
        self.of = cache(self._evaluated)

    def _evaluated(self, function: Function) -> Function:
        terms: Terms = {}
        for packed, c in function.terms.items():
            rest, value = self._monomial(packed)
            terms[rest] = terms.get(rest, 0) + c * value
        return quotient(pruned(terms), function.divisors)

    def _split(self, packed: Monomial) -> tuple[Monomial, Scalar]:
        gone = [
            (v, e)
            for v, e in factors(packed)
            if v not in self._kept and not isinstance(v, Generator)
        ]
        value = prod(arithmetic.power(self._value(v), e) for v, e in gone)
        powers = [(v, -e) for v, e in gone]
        for v, e in gone if self._is_graded else ():
            powers.append((Variable(v.name), e * (1 - v.order)))
            powers += [(Variable(v.name, 1), e * v.order)] if v.order else []
        return packed * monomial(powers), value

    def _draw(self, variable: Variable) -> int:
        return Random(f"{self._seed} {tuple(variable)}").randint(2, _LARGEST_VALUE)


def jet_points(
    solutions: Sequence[Eigenfunction], covectors: Sequence[Vector]
) -> Iterator[JetPoint]:
    """The same ones on every run."""
    system = solutions[0].system
    kept: set[Variable] = set()
    for function in chain(system.flows, *(each.functions() for each in solutions), *covectors):
        inner = (*function.divisors, *(each.argument for each in function.generators))
        kept.update(v for part in inner for v in part.variables())
        kept.update(v for m in function.terms for v, e in factors(m) if e.denominator > 1)
    return (JetPoint(frozenset(kept), seed, bool(system.parameters)) for seed in count())
