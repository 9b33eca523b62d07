"""Numbers in place of the higher derivatives, which make a large identity a small one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import chain, count
from math import lcm, prod
from random import Random

from rewriter.algebra.functions.function import Function, Generator, Vector, quotient
from rewriter.algebra.functions.roots import Radical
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
        self._kept, self._is_graded = kept, is_graded
        self._monomial = cache(self._split)
        self._value = cache(partial(_drawn, seed))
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


class RationalPoint:
    """A number for every variable and root. Each radicand is solved for a variable of its own."""

    def __init__(self, unknowns: Mapping[Generator, Variable], degree: int, seed: int) -> None:
        self._degree, self._seed = degree, seed
        self._values: dict[Variable, Scalar] = {}
        self.of = cache(self._evaluated)
        self._monomial = cache(self._product)
        for root, unknown in unknowns.items():
            slope = root.argument.partials()[unknown]
            rest = root.argument - slope * Function.variable(*unknown)
            wanted = _drawn(seed, root) ** degree - self._sum(rest)
            self._values[unknown] = arithmetic.divide(wanted, self._sum(slope))

    def _evaluated(self, function: Function) -> Function:
        below = prod(self._sum(divisor) ** times for divisor, times in function.divisors.items())
        return Function.constant(arithmetic.divide(self._sum(function), below))

    def _sum(self, function: Function) -> Scalar:
        return sum(c * self._monomial(packed) for packed, c in function.terms.items())

    def _product(self, packed: Monomial) -> Scalar:
        return prod(
            arithmetic.power(
                self._values[v] if v in self._values else _drawn(self._seed, v),
                int(e * self._degree) if isinstance(v, Generator) else e,
            )
            for v, e in factors(packed)
        )


def _drawn(seed: int, variable: Variable) -> int:
    return Random(f"{seed} {tuple(variable)}").randint(2, _LARGEST_VALUE)


def _unknowns(functions: Sequence[Function]) -> dict[Generator, Variable] | None:
    """For each root, a variable that is linear in its radicand and in no other; if all have one."""
    roots = sorted({g for function in functions for g in function.generators})
    powers = [pair for f in functions for packed in f.terms for pair in factors(packed)]
    if any(e.denominator > 1 and v not in roots for v, e in powers):
        return None
    found: dict[Generator, Variable] = {}
    for root in roots:
        if not isinstance(root, Radical) or not root.argument.is_plain:
            return None
        taken = {v for other in roots if other != root for v in other.argument.variables()}
        slopes = sorted(root.argument.partials().items(), key=lambda pair: pair[0])
        linear = [v for v, slope in slopes if v not in taken and v not in slope.variables()]
        if not linear:
            return None
        found[root] = linear[-1]
    return found


def _rational_points(
    functions: Sequence[Function], unknowns: Mapping[Generator, Variable]
) -> Iterator[RationalPoint]:
    exponents = (e for f in functions for packed in f.terms for _, e in factors(packed))
    degree = lcm(*(e.denominator for e in exponents))
    poles = {divisor for function in functions for divisor in function.divisors}
    poles.update(Function.variable(*v) for v in unknowns.values())
    for seed in count():
        with suppress(ZeroDivisionError):
            point = RationalPoint(unknowns, degree, seed)
            if all(map(point.of, poles)):
                yield point


def jet_points(
    solutions: Sequence[Eigenfunction], covectors: Sequence[Vector]
) -> Iterator[JetPoint | RationalPoint]:
    """The same ones on every run."""
    system = solutions[0].system
    functions = list(chain(system.flows, *(each.functions() for each in solutions), *covectors))
    if not system.parameters and (unknowns := _unknowns(functions)):
        return _rational_points(functions, unknowns)
    kept: set[Variable] = set()
    for function in functions:
        inner = (*function.divisors, *(each.argument for each in function.generators))
        kept.update(v for part in inner for v in part.variables())
        kept.update(v for m in function.terms for v, e in factors(m) if e.denominator > 1)
    return (JetPoint(frozenset(kept), seed, bool(system.parameters)) for seed in count())
