"""Weakly nonlocal recursion operators, with no weights and no ansatz for their coefficients.

R psi = r(lambda) psi for each formal eigenfunction. Given the right factors g of the nonlocal terms
G*D_x^-1*g, that is linear in the local coefficients, in the G and in the constants of r. The
constants are found at a few points, and the functions then by Cramer's rule.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from rewriter.algebra.functions.determinants import Minors, exact_ratio
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, over_common_denominator
from rewriter.algebra.linear.elimination import Columns, Row, combination, nullspace, reduced_rows
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint
from rewriter.integrability.formal.eigenfunction import Eigenfunction
from rewriter.integrability.formal.points import jet_points
from rewriter.integrability.formal.tails import Eigenvalues, Tail, integral, multiple, nonlocal_part
from rewriter.integrability.solve.candidates import Pair
from rewriter.integrability.solve.problem import Solution
from rewriter.operators.matrix import Matrix


class Outline(NamedTuple):
    """The r that have an operator, by power of lambda, and the covectors that each row needs."""

    eigenvalues: list[Eigenvalues]
    needed: list[list[int]]

    @property
    def powers(self) -> set[int]:
        return {power for each in self.eigenvalues for own in each for power in own}


class ClosedForms:
    """The operators up to an order whose right factors are combinations of the `covectors`."""

    def __init__(
        self, solutions: Sequence[Eigenfunction], covectors: Sequence[Vector], order: int
    ) -> None:
        self._solutions, self._covectors, self._order = solutions, covectors, order
        self._size, self._shifts = solutions[0].system.size, solutions[0].spectrum.shifts

    def outline(self, tested: int, powers: Collection[int] | None = None) -> Outline | None:
        """None if no operator has the full order.

        `tested` powers of lambda must cancel beyond those that give the left factors. `powers` are
        those that r may have, if that is known.
        """
        depth = self._order + max(self._shifts) - min(self._shifts) + len(self._covectors) + tested
        listed = range(self._order, self._order - depth - 1, -1)
        places = [(k, i) for k in listed if k in (powers or listed) for i in range(self._size)]
        basis: list[Row] = [{k: 1} for k in range(len(places))]
        for point in jet_points(self._solutions, self._covectors):
            eigenvalues = [self._eigenvalues(places, row) for row in basis]
            parts = [
                self._tail(i, eigenvalues, self._covectors, point.of) for i in range(self._size)
            ]
            relations = nullspace(self._conditions(parts, len(basis), tested))
            if len(relations) == len(basis):
                break
            basis = reduced_rows(combination(basis, relation) for relation in relations)
            if not any(places[min(row)][0] == self._order for row in basis):
                return None
        wanted = [k for k, row in enumerate(basis) if places[min(row)][0] >= 0]
        checkpoint(f"{len(places)} unknown constants, {len(wanted)} solution(s)")
        columns = [len(self._covectors) + k for k in wanted]
        needed = [
            [b for b in minors.pivot_columns if any(minors.numerator(b, c) for c in columns)]
            for _, minors in parts
        ]
        return Outline([eigenvalues[k] for k in wanted], needed)

    def operators(self, outline: Outline) -> Iterator[Solution]:
        """Candidates, which still have to be verified. One of them may be a constant."""
        parts = [
            self._tail(i, outline.eigenvalues, [self._covectors[b] for b in needed])
            for i, needed in enumerate(outline.needed)
        ]
        for k in range(len(outline.eigenvalues)):
            lefts = [[ZERO] * self._size for _ in self._covectors]
            rows = []
            for i, ((tail, minors), needed) in enumerate(zip(parts, outline.needed, strict=True)):
                weights = {len(needed) + k: ONE}
                for place in minors.pivot_columns:
                    top = minors.numerator(place, len(needed) + k)
                    if (left := exact_ratio(top, minors.determinant, tail.poles())) is None:
                        return
                    lefts[needed[place]][i], weights[place] = left, -left
                rows.append(tail.differential_part(weights))
            own = zip(map(tuple, lefts), self._covectors, strict=True)
            pairs = tuple(Pair(left, right) for left, right in own if any(left))
            matrix = Matrix(tuple(rows)) + nonlocal_part(self._size, pairs)
            yield Solution(matrix, Fraction(self._order), pairs)

    def _eigenvalues(self, places: list[tuple[int, int]], row: Row) -> Eigenvalues:
        found: Eigenvalues = [{} for _ in self._solutions]
        for k, value in row.items():
            found[places[k][1]][places[k][0]] = Function.constant(value)
        return found

    def _tail(
        self,
        component: int,
        eigenvalues: list[Eigenvalues],
        covectors: Sequence[Vector],
        value: Callable[[Function], Function] = lambda function: function,
    ) -> tuple[Tail, Minors]:
        """With the integrals for pivot columns, and the multiples of psi[component] after them."""
        columns = [integral(self._solutions, covector) for covector in covectors]
        columns += (multiple(self._solutions, own, component) for own in eigenvalues)
        top = max(self._order + self._shifts[component], max(self._shifts) - 1)
        tail = Tail(self._solutions, columns, top, value)
        return tail, tail.minors(len(covectors))

    def _conditions(self, parts: list[tuple[Tail, Minors]], width: int, tested: int) -> Columns:
        columns: list[dict[Hashable, Scalar]] = [{} for _ in range(width)]
        for i, (tail, minors) in enumerate(parts):
            for _ in range(tested):
                minors.rows += tail.extend()
            for row in minors.other_rows:
                values = [minors.bordered(row, len(self._covectors) + k) for k in range(width)]
                for column, terms in zip(columns, over_common_denominator(values)[0], strict=True):
                    column.update(((i, row, packed), c) for packed, c in terms.items())
        return columns
