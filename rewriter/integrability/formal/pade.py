"""Recursion operators B^-1*A, by Padé approximation of the series.

For a given r, the equation r(lambda)*B psi = A psi is linear in the coefficients of A and B. A may
have terms G*D_x^-1*g with known g, which keeps B small.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from rewriter.algebra.functions.determinants import Minors, exact_ratio
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector
from rewriter.algebra.functions.substitution import substituted
from rewriter.errors import InputError
from rewriter.integrability.formal.eigenfunction import Eigenfunction
from rewriter.integrability.formal.points import jet_points
from rewriter.integrability.formal.tails import (
    Eigenvalues,
    Tail,
    differential_row,
    integral,
    multiple,
    nonlocal_part,
)
from rewriter.integrability.solve.candidates import Pair
from rewriter.operators import fraction
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix

# Powers of lambda that must cancel beyond those that determine B.
_TESTED = 2


def left_fractions(
    solutions: Sequence[Eigenfunction], covectors: Sequence[Vector], order: int, degree: int
) -> Iterator[Exact]:
    """Candidates of this order, in which B has at most that order."""
    for eigenvalues in _eigenvalues(solutions, order, order + 2 * degree + _TESTED + 1):
        if found := _Pade(solutions, eigenvalues, order).fraction(covectors, degree):
            yield found


def _eigenvalues(
    solutions: Sequence[Eigenfunction], order: int, depth: int
) -> Iterator[Eigenvalues]:
    """The constants of r are not linear unknowns here, so only the natural ones are tried.

    r is a power of lambda, or of the value that D_x has on psi at constant fields.
    """
    speeds = [each.speed / solutions[0].speed for each in solutions]
    scales = dict.fromkeys([(ONE,) * len(speeds), tuple(speeds)])
    plain = [{order: ONE} for _ in solutions]
    at_rest = [_at_rest(each, depth) for each in solutions] if order == 1 else plain
    for series, scale in product([plain, at_rest][: 1 + (at_rest != plain)], scales):
        if all(each.is_constant for each in scale):
            yield [{k: c * f for k, f in own.items()} for own, c in zip(series, scale, strict=True)]


def _at_rest(solution: Eigenfunction, depth: int) -> dict[int, Function]:
    found = {1: ONE}
    for level in range(2, depth):
        try:
            ratio = solution.rho(level) / solution.rho(0)
            value = substituted(ratio, lambda v: ZERO if v.order else None)
        except InputError:
            return {1: ONE}
        if not value.is_constant:
            return {1: ONE}
        found |= {1 - level: value} if value else {}
    return found


class _Pade:
    """The columns are first the integrals, and then r*D_x^k psi[j] for each place (j, k) of B."""

    def __init__(
        self, solutions: Sequence[Eigenfunction], eigenvalues: Eigenvalues, order: int
    ) -> None:
        self._solutions, self._eigenvalues, self._order = solutions, eigenvalues, order
        self._size = solutions[0].system.size

    def fraction(self, covectors: Sequence[Vector], degree: int) -> Exact | None:
        """One point shows which columns take part, and only those are worked out in full."""
        places = [(j, k) for k in range(degree + 1) for j in range(self._size)]
        point = next(jet_points(self._solutions, covectors))
        tail = self._tail(covectors, places, point.of)
        for _ in range(len(covectors) + degree + _TESTED):
            tail.extend()
        minors, width = Minors(tail.rows), len(covectors)
        for column in range(width):
            minors.take(column)
        leading: dict[int, int] = {}
        for column, (j, _) in enumerate(places, width):
            if j not in leading and not minors.take(column):
                leading[j] = column
        if len(leading) < self._size:
            return None
        used = [
            p for p in minors.pivot_columns if any(minors.numerator(p, c) for c in leading.values())
        ]
        own = [
            places[column - width]
            for column in (*used, *(leading[j] for j in range(self._size)))
            if column >= width
        ]
        return self._solved([covectors[column] for column in used if column < width], own)

    def _tail(
        self,
        covectors: Sequence[Vector],
        places: list[tuple[int, int]],
        value: Callable[[Function], Function] = lambda function: function,
    ) -> Tail:
        shifts = self._solutions[0].spectrum.shifts
        columns = [integral(self._solutions, covector) for covector in covectors]
        columns += (multiple(self._solutions, self._eigenvalues, j, k) for j, k in places)
        top = max(max(shifts) - 1, self._order + max(shifts[j] + k for j, k in places))
        return Tail(self._solutions, columns, top, value)

    def _solved(self, covectors: Sequence[Vector], places: list[tuple[int, int]]) -> Exact:
        """The last places are those of the leading terms of B, one for each row."""
        tail, width = self._tail(covectors, places), len(covectors)
        lower = width + len(places) - self._size
        minors = tail.minors(lower)
        tops, bottoms, lefts = [], [], []
        for column in range(lower, lower + self._size):
            weights = {column: ONE}
            for pivot in minors.pivot_columns:
                top, bottom = minors.numerator(pivot, column), minors.determinant
                exact = exact_ratio(top, bottom, tail.poles())
                weights[pivot] = -(top / bottom if exact is None else exact)
            tops.append(tuple(tail.differential_part(weights)))
            lefts.append([-weights.get(b, ZERO) for b in range(width)])
            own = ((places[c - width], f) for c, f in weights.items() if c >= width)
            bottoms.append(differential_row(self._size, dict(own)))
        pairs = list(map(Pair, zip(*lefts, strict=True), covectors))
        numerator = Matrix(tuple(tops)) + nonlocal_part(self._size, pairs)
        return fraction.product([fraction.power(Matrix(tuple(bottoms)), -1), numerator])
