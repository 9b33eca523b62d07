"""Verified recursion operators of one system, from its formal eigenfunctions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.vectors import vector_coordinates, vector_multiple, vector_sum
from rewriter.algebra.linear.elimination import Row, echelon, independent
from rewriter.algebra.monomials import leading_key
from rewriter.algebra.scalars.arithmetic import substitute
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint, stage
from rewriter.engine.words import order as order_of
from rewriter.errors import InputError
from rewriter.integrability.checks.triviality import is_constant, is_real
from rewriter.integrability.formal.closed_form import ClosedForms, Outline
from rewriter.integrability.formal.eigenfunction import Eigenfunction
from rewriter.integrability.formal.laws import densities_up_to, eigenfunctions
from rewriter.integrability.formal.pade import left_fractions
from rewriter.integrability.formal.time_factor import as_symmetry, time_terms
from rewriter.integrability.model.kinds import RECURSION
from rewriter.integrability.solve.candidates import Pair
from rewriter.integrability.solve.problem import Solution
from rewriter.operators.fraction import Exact, multiplication
from rewriter.operators.matrix import combination, coordinates

# A candidate that passes the first number of conditions, but not its verification, gets the second.
_TESTED = (1, 3)
# Each covector doubles the work of the minors.
_MORE_COVECTORS_UP_TO, _MOST_COVECTORS = 2, 7


class SeriesSearch:
    """`cosymmetries` gives those of low order, which may be no gradients of canonical densities."""

    def __init__(
        self, solutions: Sequence[Eigenfunction], cosymmetries: Callable[[], Sequence[Vector]]
    ) -> None:
        self.solutions, self.system = solutions, solutions[0].system
        self._cosymmetries, self._gauge = cosymmetries, solutions[0].spectrum.gauge

    def weakly_nonlocal(self, order: int) -> tuple[Solution, ...]:
        """A basis of the operators of this order, each with leading coefficient 1."""
        canonical = self._covectors(order)
        if (found := self._with_covectors(order, canonical)) or order > _MORE_COVECTORS_UP_TO:
            return found
        is_wanted = self.system.size > 1 or order == _MORE_COVECTORS_UP_TO
        offered = [*canonical, *self._in_gauge(self._cosymmetries() if is_wanted else ())]
        kept = independent(vector_coordinates(offered))[:_MOST_COVECTORS]
        more = [offered[k] for k in kept]
        return self._with_covectors(order, more) if len(more) > len(canonical) else ()

    def _with_covectors(self, order: int, covectors: list[Vector]) -> tuple[Solution, ...]:
        own, powers = covectors, None
        for tested in _TESTED:
            if self._twin is not None:
                hint = self._twin.outline(order, tested, self._twin_of(covectors))
                if hint is None:
                    return ()
                used = {b for needed in hint.needed for b in needed}
                own, powers = [g for b, g in enumerate(covectors) if b in used], hint.powers
            forms = ClosedForms(self.solutions, own, order)
            if (outline := forms.outline(tested, powers)) is None:
                return ()
            candidates = _echelon(list(map(self._original, forms.operators(outline))))
            verified = [each for own in candidates if (each := self._verified(own))]
            if len(verified) == len(candidates) > 0:
                return tuple(verified)
        return ()

    def fractions(self, order: int, degree: int) -> list[Exact]:
        found = left_fractions(self.solutions, self._covectors(order), order, degree)
        found = map(self._gauge.original_fraction, found) if self._gauge else found
        with stage("verification"):
            return [each for each in found if not RECURSION.residual(self.system, each)]

    def outline(self, order: int, tested: int, covectors: list[Vector]) -> Outline | None:
        return ClosedForms(self.solutions, covectors, order).outline(tested)

    def _covectors(self, order: int) -> list[Vector]:
        """An operator of order m needs the densities up to index m + 1, as potential KdV's does."""
        densities = densities_up_to(self.solutions, order + 1)
        offered = list(map(self.system.gradient, densities))
        return self._in_gauge([offered[k] for k in independent(vector_coordinates(offered))])

    def _in_gauge(self, covectors: Sequence[Vector]) -> list[Vector]:
        return list(map(self._gauge.covector, covectors) if self._gauge else covectors)

    def _original(self, found: Solution) -> Solution:
        if self._gauge is None:
            return found
        pairs = tuple(map(self._gauge.original_pair, found.pairs))
        return Solution(self._gauge.original(found.matrix), found.rank, pairs)

    @cached_property
    def _twin(self) -> SeriesSearch | None:
        """The same at one value of the parameters, which shows the shape of a result cheaply."""
        if self.system.parameters and not any(each.drift for each in self.solutions):
            with suppress(InputError, ZeroDivisionError):
                twin = eigenfunctions(self.system.map_scalars(self._at_numbers))
                return SeriesSearch(twin, list)
        return None

    def _twin_of(self, covectors: list[Vector]) -> list[Vector]:
        return [tuple(f.map_scalars(self._at_numbers) for f in vector) for vector in covectors]

    def _at_numbers(self, value: Scalar) -> Scalar:
        names = enumerate(self.system.parameters)
        return substitute(value, {name: (k + 3) ** 3 + k + 10 for k, name in names})

    def _verified(self, candidate: Solution) -> Solution | None:
        with stage("verification"):
            residual = RECURSION.normal_residual(self.system, candidate.matrix)
            if residual and (terms := time_terms(candidate.matrix, residual)):
                factor, shift = terms
                matrix = multiplication(factor, shift.size) * candidate.matrix + shift
                pairs = (Pair(tuple(factor * f for f in g), right) for g, right in candidate.pairs)
                candidate = Solution(
                    matrix, candidate.rank, tuple(as_symmetry(self.system, p) for p in pairs)
                )
                residual = RECURSION.normal_residual(self.system, matrix)
            checkpoint(f"the defining equation {'fails' if residual else 'holds'}")
        return None if residual else candidate


def _echelon(candidates: list[Solution]) -> list[Solution]:
    """The canonical basis without constants. It is real, even if the eigenvalues are not."""
    if not candidates:
        return []
    matrices = [each.matrix for each in candidates]

    def significance(key: Any) -> tuple[Any, ...]:
        if isinstance(key, int):
            return 1, key
        place, (stem, left, right) = key
        return 0, order_of(stem) < 0, place, -order_of(stem), leading_key(left), leading_key(right)

    tagged = [column | {k: 1} for k, column in enumerate(coordinates(matrices))]
    found = []
    for row in echelon(tagged, significance).values():
        weights: Row = {k: c for k, c in row.items() if isinstance(k, int)}
        matrix = combination(matrices, weights)
        if not is_constant(matrix) and is_real(matrix):
            found.append(Solution(matrix, candidates[0].rank, _pairs(candidates, weights)))
    return found


def _pairs(candidates: list[Solution], weights: Row) -> tuple[Pair, ...]:
    lefts: dict[Vector, list[Vector]] = {}
    for k, weight in weights.items():
        for left, right in candidates[k].pairs:
            lefts.setdefault(right, []).append(vector_multiple(left, weight))
    return tuple(Pair(left, right) for right, own in lefts.items() if any(left := vector_sum(own)))
