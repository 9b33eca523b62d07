"""What is left of a series in lambda once a differential operator has taken all that it can."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from rewriter.algebra.functions.determinants import Minors
from rewriter.algebra.functions.equations import FunctionRow, eliminate
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, dot
from rewriter.engine.words import word
from rewriter.integrability.formal.eigenfunction import Eigenfunction
from rewriter.integrability.solve.candidates import Pair
from rewriter.operators.calculus import DERIVATIVE
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

# The coefficient of lambda^power, on the eigenfunction with this index.
Column: TypeAlias = Callable[[int, int], Function]
# The series r of each eigenfunction, by power of lambda.
Eigenvalues: TypeAlias = list[dict[int, Function]]


class Tail:
    """Each column is A psi + O(1/lambda), for one row A of differential operators.

    `rows` holds what is left of the columns, for each power of lambda and each eigenfunction. A
    combination of columns, with functions for weights, is differential if these cancel.
    """

    def __init__(
        self,
        solutions: Sequence[Eigenfunction],
        columns: Sequence[Column],
        top: int,
        value: Callable[[Function], Function] = lambda function: function,
    ) -> None:
        self._solutions, self._columns, self._value = solutions, columns, value
        self._shifts = solutions[0].spectrum.shifts
        self._power = top
        self._local: dict[tuple[int, int], FunctionRow] = {}
        self.rows: list[FunctionRow] = []
        while self._power >= min(self._shifts):
            self.extend()

    def extend(self) -> list[FunctionRow]:
        """Go one power of lambda lower, and give the new rows."""
        power, width = self._power, len(self._columns)
        new = {width + j: (j, power - s) for j, s in enumerate(self._shifts) if power >= s}
        rows = []
        for index, solution in enumerate(self._solutions):
            images = {
                (j, k): -self._value(solution.image(j, k, self._shifts[j] + k - power))
                for j, k in (*self._local, *new.values())
            }
            row = {
                c: dot(
                    [
                        (ONE, self._value(column(index, power))),
                        *((own.get(c, ZERO), images[place]) for place, own in self._local.items()),
                    ]
                )
                for c, column in enumerate(self._columns)
            }
            rows.append(row | {unknown: images[place] for unknown, place in new.items()})
        values, rest = eliminate(rows, new)
        self._local.update((place, values[unknown]) for unknown, place in new.items())
        self._power -= 1
        self.rows += rest
        return rest

    def minors(self, pivots: int) -> Minors:
        """With so many rows that the first columns, which are independent, can be solved for."""
        minors = Minors(self.rows)
        for column in range(pivots):
            for _ in range(pivots + 2):
                if minors.take(column):
                    break
                minors.rows += self.extend()
        return minors

    def poles(self) -> set[Function]:
        own = {d for row in self.rows for f in row.values() for d in f.divisors}
        return own.union(*(solution.poles() for solution in self._solutions))

    def differential_part(self, weights: Mapping[int, Function]) -> tuple[NormalForm, ...]:
        """A, for a combination of the columns."""
        coefficients = {
            place: dot((f, own.get(c, ZERO)) for c, f in weights.items())
            for place, own in self._local.items()
        }
        return differential_row(len(self._shifts), coefficients)


def differential_row(
    size: int, terms: Mapping[tuple[int, int], Function]
) -> tuple[NormalForm, ...]:
    """From the coefficient of D_x^k in each column j, given by (j, k)."""
    return tuple(
        NormalForm.of(DERIVATIVE.term(f, k) for (own, k), f in terms.items() if own == j and f)
        for j in range(size)
    )


def nonlocal_part(size: int, pairs: Sequence[Pair]) -> Matrix:
    def entry(i: int, j: int) -> NormalForm:
        present = ((left[i], right[j]) for left, right in pairs if left[i] and right[j])
        return NormalForm.of(word((first, DERIVATIVE.integral, last)) for first, last in present)

    return Matrix.build(size, entry)


def integral(solutions: Sequence[Eigenfunction], covector: Vector) -> Column:
    """D_x^-1 (covector . psi)"""
    top = max(solutions[0].spectrum.shifts) - 1
    return lambda index, power: solutions[index].integral(covector, top - power)


def multiple(
    solutions: Sequence[Eigenfunction],
    eigenvalues: Eigenvalues,
    component: int,
    times: int = 0,
) -> Column:
    """r(lambda) * D_x^times psi[component]."""
    top = solutions[0].spectrum.shifts[component] + times
    return lambda index, power: dot(
        (c, solutions[index].image(component, times, top + own - power))
        for own, c in eigenvalues[index].items()
    )
