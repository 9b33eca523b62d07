"""Matrices of operators that are singular, and so are evidence for only a part of a system."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.parameters.ideals import prime_factors, size
from rewriter.algebra.parameters.loci import ParameterSpace
from rewriter.algebra.scalars.arithmetic import (
    divide,
    flattened,
    parameters_of,
    roots_of,
    substitute,
)
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar, common_denominator, simplest
from rewriter.budget import checkpoint, stage
from rewriter.errors import LimitError
from rewriter.integrability.checks.triviality import Numbers, product, symbols, traces
from rewriter.operators.calculus import Calculus
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

_LOWEST_ORDER = -100


def is_singular(matrix: Matrix) -> bool:
    """Whether its rows are dependent, with pseudo-differential operators for factors."""
    if matrix.size == 1:
        return not matrix
    with stage("degeneracy"):
        return not any(map(_is_regular, _samples(matrix))) and _pivots(matrix) is None


def is_degenerate(matrix: Matrix) -> bool:
    """Whether a matrix of size 2 or more is singular, or becomes so when a constant is added."""
    if matrix.size == 1:
        return False
    with stage("degeneracy"):
        # That constant would be an eigenvalue of every symbol.
        samples = _samples(matrix)
        if len(samples) == 2 and _is_regular(_characteristic(*samples)):
            return False
    if is_singular(matrix):
        return True
    name = next(name for k in count() if (name := f"c{k}") not in matrix.parameters())
    with stage("degeneracy"):
        pivots = _pivots(matrix - Matrix.diagonal(matrix.size).scaled(parameter(name))) or []
        suspects = dict.fromkeys(p for pivot in pivots for p in _factors(pivot, name))
    return any(is_singular(_polynomial_in(matrix, each)) for each in suspects)


def _samples(matrix: Matrix) -> list[Numbers]:
    """Symbols with numbers for the parameters too, since what is regular there is so in general."""
    found = symbols(matrix)
    entries = [c for symbol in found for row in symbol for c in row]
    tied = {n for c in entries for r in roots_of(c) for own in r.lower for n in parameters_of(own)}
    values = {n: (k + 7) ** 5 % 1009 for k, n in enumerate(sorted(matrix.parameters() - tied))}
    with suppress(ZeroDivisionError):
        found = [[[substitute(c, values) for c in row] for row in symbol] for symbol in found]
    # Whole numbers multiply far faster, and one factor keeps common eigenvalues common.
    scale = common_denominator(c for symbol in found for row in symbol for c in row)
    return [[[simplest(c * scale) for c in row] for row in symbol] for symbol in found]


class _Lead(NamedTuple):
    """The term of highest order in a row, the last one if there are several."""

    order: int
    column: int
    coefficient: Function


def _pivots(matrix: Matrix) -> list[Function] | None:
    """The leading coefficients met in row reduction, or None if it ends in a zero row.

    Of two rows that lead in one column, the lower cancels the lead of the other. Integrals keep
    their form under that, so the orders of nonzero rows cannot fall for ever.
    """
    calculus = matrix.calculus("a test of degeneracy")
    reduced: dict[int, tuple[_Lead, Sequence[NormalForm]]] = {}
    pivots = []
    for first in matrix.rows:
        row: Sequence[NormalForm] = first
        while any(row):
            lead = _lead(row, calculus)
            if lead.column not in reduced:
                break
            other, below = reduced[lead.column]
            if lead.order < other.order:
                reduced[lead.column] = lead, row
                pivots.append(lead.coefficient)
                lead, row, other, below = other, below, lead, row
            letter = NormalForm((calculus.term(ONE, lead.order - other.order),))
            below = [letter * entry for entry in below]
            factor = lead.coefficient / _lead(below, calculus).coefficient
            row = [
                a - NormalForm.multiplication(factor) * b for a, b in zip(row, below, strict=True)
            ]
        else:
            return None
        reduced[lead.column] = lead, row
        pivots.append(lead.coefficient)
    return pivots


def _lead(row: Sequence[NormalForm], calculus: Calculus) -> _Lead:
    """A factor D_x on the right keeps the leading coefficient, and brings it out of an integral."""
    letter = NormalForm((calculus.term(ONE, 1),))
    for lift in range(-_LOWEST_ORDER):
        checkpoint()
        parts = ((k, j, f) for j, entry in enumerate(row) for k, f in entry.local_part().items())
        if terms := [_Lead(k - lift, j, f) for k, j, f in parts if k >= 0]:
            return max(terms, key=lambda term: term[:2])
        row = [entry * letter for entry in row]
    raise LimitError(f"a row of the matrix has an order below {_LOWEST_ORDER}")


def _factors(pivot: Function, name: str) -> Iterator[tuple[Scalar, ...]]:
    """Polynomials in a parameter, by their coefficients, with all nonzero roots of the function."""
    roots = {root.name: root.value for c in pivot.terms.values() for root in roots_of(c)}
    values = list(map(flattened, pivot.terms.values()))
    space = ParameterSpace([parameter(name), *values])
    index = space.names.index(name)
    tops = (space.quotient(value)[0] for value in values)
    for factor in prime_factors(min(tops, key=lambda top: (top.degree(index), size(top)))):
        if degree := factor.degree(index):
            parts = (factor.coeff_wrt(index, k) for k in range(degree + 1))
            yield tuple(substitute(space.whole.value(part), roots) for part in parts)


def _polynomial_in(matrix: Matrix, coefficients: Sequence[Scalar]) -> Matrix:
    identity = Matrix.diagonal(matrix.size)
    total = identity.scaled(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = total * matrix + identity.scaled(coefficient)
    return total


def _characteristic(first: Numbers, second: Numbers) -> Numbers:
    """The first one's characteristic polynomial, from Newton's identities, at the second."""
    sums, coefficients, span = list(traces(first)), [1], range(len(first))
    value: Numbers = [[int(i == j) for j in span] for i in span]
    for k in span:
        known = zip(reversed(coefficients), sums, strict=False)
        coefficients.append(divide(-sum(c * s for c, s in known), k + 1))
        value = product(value, second)
        for i in span:
            value[i][i] += coefficients[-1]
    return value


def _is_regular(matrix: Numbers) -> bool:
    rows = [{j: c for j, c in enumerate(row) if c} for row in matrix]
    return len(independent(rows)) == len(rows)
