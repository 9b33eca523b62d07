"""Splitting the solutions of polynomial conditions into irreducible components.

Every variable is nonzero. Most conditions are solved by factoring and by substituting for a
variable that occurs linearly. Gröbner bases serve for what remains.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count
from math import prod

from rewriter.algebra.parameters import ideals
from rewriter.algebra.parameters.ideals import (
    Exponents,
    Polynomial,
    normalized,
    prime_factors,
    size,
    used,
)
from rewriter.algebra.scalars.arithmetic import TRANSCENDENTALS
from rewriter.budget import checkpoint

# Larger ones are factored only when nothing else helps.
_QUICK_TO_FACTOR = 40


@dataclass(frozen=True, slots=True)
class Component:
    """An irreducible set, as equations that each give one variable in terms of the later ones.

    In those of `linear` the variable has a monomial for its coefficient, so they hold no surprise.
    Those of `tower` may degenerate on a smaller set; `ideal` describes their part exactly.
    """

    linear: tuple[tuple[int, Polynomial], ...] = ()
    tower: tuple[tuple[int, Polynomial], ...] = ()
    ideal: tuple[Polynomial, ...] = ()


@dataclass(frozen=True, slots=True)
class Decomposition:
    """`relations` define the constants, such as i, which are the variables from `parameters` on.

    The last variables are pi and e. They are always free, and no relation between them holds.
    """

    parameters: int
    relations: tuple[Polynomial, ...]
    nonzero: tuple[Polynomial, ...]
    linear: tuple[tuple[int, Polynomial], ...] = ()

    def components(self, given: Sequence[Polynomial]) -> Iterator[Component]:
        """They cover the solutions. Some may repeat or lie in others, or make `nonzero` vanish."""
        checkpoint()
        conditions = self._simplified(given)
        if not conditions:
            yield Component(self.linear)
        elif len(conditions[0]) > 1 and all(map(can_vanish, conditions)):
            simpler = self._simpler(conditions)
            yield from self._by_groebner_basis(conditions) if simpler is None else simpler

    def _simplified(self, given: Sequence[Polynomial]) -> list[Polynomial]:
        def cleaned(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
            reduced = (p.rem(list(self.relations)) if self.relations else p for p in polynomials)
            return [normalized(ideals.without_factors(p, self.nonzero)) for p in reduced if p]

        conditions = cleaned(given)
        if len(conditions) > 1:
            # The originals stay, because a combination may hide that one of them factors.
            shortest = sorted(conditions, key=size)[:2]
            conditions = shortest + cleaned(ideals.linear_basis(conditions))
        return sorted(dict.fromkeys(conditions), key=lambda p: (len(p) > 1, size(p)))

    def _simpler(self, conditions: list[Polynomial]) -> Iterator[Component] | None:
        """The components, if one condition can be factored or solved."""
        for condition in conditions:
            others = [other for other in conditions if other is not condition]
            if len(condition) <= _QUICK_TO_FACTOR and ideals.can_factor(condition):
                factors = prime_factors(condition)
                if factors != (condition,):
                    return self._split(others, factors)
            if (index := self._solvable_for(condition)) is not None:
                return self._eliminating(index, condition, others)
        return None

    def _split(
        self, others: Sequence[Polynomial], factors: Sequence[Polynomial]
    ) -> Iterator[Component]:
        for factor in factors:
            yield from self.components([factor, *others])

    def _solvable_for(self, condition: Polynomial) -> int | None:
        slopes = {
            index: condition.coeff_wrt(index, 1)
            for index in used(condition)
            if index < self.parameters and condition.degree(index) == 1
        }
        simple = [index for index, slope in slopes.items() if len(slope) == 1]
        return min(simple, key=lambda index: sum(slopes[index].LM), default=None)

    def _eliminating(
        self, index: int, condition: Polynomial, others: list[Polynomial]
    ) -> Iterator[Component]:
        top, bottom = -condition.coeff_wrt(index, 0), condition.coeff_wrt(index, 1)
        nonzero = [top, *(ideals.substituted(p, index, top, bottom) for p in self.nonzero)]
        if all(nonzero):
            yield from replace(
                self,
                nonzero=tuple(normalized(p) for p in nonzero if len(p) > 1),
                linear=(*self.linear, (index, condition)),
            ).components([ideals.substituted(p, index, top, bottom) for p in others])

    def _by_groebner_basis(self, conditions: list[Polynomial]) -> Iterator[Component]:
        if len(conditions) == 1 and not self.relations:
            (condition,) = conditions
            if (factors := prime_factors(condition)) != (condition,):
                return self._split([], factors)
            index = min((k for k in used(condition) if k < self.parameters), key=condition.degree)
            return iter([Component(self.linear, ((index, condition),), (condition,))])
        variables = used(*conditions, *self.relations)
        basis = ideals.groebner_basis(
            [*conditions, *self.relations], _blocks(variables, conditions[0])
        )
        own = sorted((p for p in basis if p not in self.relations), key=size)
        if any(len(p) == 1 or not can_vanish(p) for p in own):
            return iter(())
        if any(ideals.without_monomial(p) != [p] for p in own):
            return self.components(own)
        simpler = self._simpler([normalized(p) for p in own])
        return self._over_free_variables(basis, variables) if simpler is None else simpler

    def _over_free_variables(
        self, basis: list[Polynomial], variables: list[int]
    ) -> Iterator[Component]:
        """Over the field of the free variables the solutions are finitely many."""
        free = self._free_variables(basis, variables)
        bound = [index for index in variables if index not in free]
        triangular = ideals.groebner_basis(basis, [*([index] for index in bound), free])
        leads = [_leading(p, bound) for p in triangular]
        degenerate = list(dict.fromkeys(f for _, lead in leads for f in prime_factors(lead)))
        yield from self._split(basis, degenerate)
        solutions = _standard_monomials([powers for powers, _ in leads])
        for form in _linear_forms([basis[0].ring.gens[index] for index in reversed(bound)]):
            (first, degree, multiplicity), *more = ideals.minimal_polynomial(basis, form, bound)
            if more or multiplicity > 1:
                yield from self._split(basis, [first, *(factor for factor, _, _ in more)])
                return
            if degree == solutions:
                break
        # The form generates a field, so the basis has one equation for each bound variable.
        pairs = sorted(zip(leads, triangular, strict=True), key=lambda pair: pair[0][0])
        tower = tuple(
            (index, next(p for (powers, _), p in pairs if powers[k] == sum(powers) > 0))
            for k, index in enumerate(bound)
            if index < self.parameters
        )
        prime = ideals.saturated(basis, prod(degenerate)) if degenerate else [p for _, p in tower]
        yield Component(self.linear, tower, tuple(p for p in prime if p not in self.relations))

    def _free_variables(self, basis: list[Polynomial], variables: list[int]) -> Sequence[int]:
        """As many as can be, and the last ones if there is a choice."""
        others, numbers = _blocks(variables, basis[0])
        order = ideals.BlockOrder([others, numbers])
        tops = [max(p, key=order) for p in basis]
        leading = [{k for k in others if top[k]} for top in tops]
        offered = [index for index in reversed(variables) if index < self.parameters]
        subsets = (s for n in range(len(offered), -1, -1) for s in combinations(offered, n))
        free = next(s for s in subsets if not any(top <= set(s) for top in leading))
        return sorted([*free, *numbers])


def can_vanish(condition: Polynomial) -> bool:
    """Whether it holds more than pi and e."""
    return bool(_blocks(used(condition), condition)[0])


def _blocks(variables: Sequence[int], polynomial: Polynomial) -> tuple[list[int], list[int]]:
    """The variables other than pi and e, and those two. A basis then shows their relations."""
    first = polynomial.ring.ngens - len(TRANSCENDENTALS)
    return [k for k in variables if k < first], [k for k in variables if k >= first]


def _leading(polynomial: Polynomial, bound: Sequence[int]) -> tuple[Exponents, Polynomial]:
    """The leading powers of the bound variables, and their coefficient."""
    powers = []
    for index in bound:
        powers.append(polynomial.degree(index))
        polynomial = polynomial.coeff_wrt(index, powers[-1])
    return tuple(powers), polynomial


def _standard_monomials(leading: Sequence[Exponents]) -> int:
    """How many monomials no leading one divides: the solutions, with their multiplicities."""
    total, layer = 0, {(0,) * len(leading[0])}
    while layer:
        checkpoint()
        layer = {m for m in layer if not any(all(map(int.__le__, own, m)) for own in leading)}
        total += len(layer)
        layer = {(*m[:k], m[k] + 1, *m[k + 1 :]) for m in layer for k in range(len(m))}
    return total


def _linear_forms(variables: Sequence[Polynomial]) -> Iterator[Polynomial]:
    """The variables, which expose multiple solutions, then sums that tell all solutions apart."""
    yield from variables
    for base in count(1):
        yield sum(base**k * variable for k, variable in enumerate(variables))
