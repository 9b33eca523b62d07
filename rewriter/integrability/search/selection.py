"""Which combinations of some skew-adjoint operators are closed, or obey the Jacobi identity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

from rewriter.algebra.linear import elimination
from rewriter.algebra.linear.elimination import NullSpace, Row
from rewriter.algebra.scalars.arithmetic import divide, power
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.integrability.checks import properties
from rewriter.integrability.checks.nonlocal_form import coordinates
from rewriter.integrability.checks.properties import Fields
from rewriter.integrability.model.kinds import HAMILTONIAN, Kind
from rewriter.operators.matrix import Matrix, with_whole_coefficients


@dataclass(frozen=True, slots=True)
class Selection:
    """Combinations that pass, each with a leading 1, in the order of their first operators.

    If `is_linear`, sums of them pass too. If `is_complete`, nothing else does.
    """

    rows: tuple[Row, ...]
    is_linear: bool = True
    is_complete: bool = True


def select(kind: Kind, basis: Sequence[Matrix], fields: Fields, nullspace: NullSpace) -> Selection:
    if kind == HAMILTONIAN:
        return _Brackets(basis, fields).selection(nullspace)
    derivatives = [properties.exterior_derivative(each, fields) for each in basis]
    return Selection(tuple(elimination.reduced_rows(nullspace(coordinates(derivatives)))))


class _Brackets:
    """The Jacobi identity is quadratic in the coefficients, so linear in their products."""

    def __init__(self, basis: Sequence[Matrix], fields: Fields) -> None:
        self.size = len(basis)
        self.pairs = list(combinations_with_replacement(range(self.size), 2))
        whole, scales = zip(*map(with_whole_coefficients, basis), strict=True)
        brackets = [
            properties.half_bracket(whole[i], whole[i], fields)
            if i == j
            else properties.bracket(whole[i], whole[j], fields)
            for i, j in self.pairs
        ]
        self.columns = [
            {key: divide(value, scales[i] * scales[j]) for key, value in column.items()}
            for (i, j), column in zip(self.pairs, coordinates(brackets), strict=True)
        ]

    def selection(self, nullspace: NullSpace) -> Selection:
        relations = elimination.reduced_rows(nullspace(self.columns))
        rows = [row for row in map(self._proposal, relations) if row and self._commute(row, row)]
        # The products of a linear space of solutions give this many relations, and others more.
        if self._is_linear(rows) and len(relations) == len(rows) * (len(rows) + 1) // 2:
            return Selection(tuple(rows))
        has_squares = any(self._proposal(relation) for relation in relations)
        rows += [row for row in self._in_pencils() if row not in rows]
        is_complete = self.size <= 2 and self._has_exact_roots() or not has_squares
        return Selection(tuple(sorted(rows, key=min)), self._is_linear(rows), is_complete)

    def _proposal(self, relation: Row) -> Row:
        """The coefficients, if the relation starts with a square and is made of their products."""
        first, second = self.pairs[min(relation)]
        if first != second:
            return {}
        return {self.pairs[k][1]: c for k, c in relation.items() if self.pairs[k][0] == first}

    def _commute(self, first: Row, second: Row) -> bool:
        weights = {
            k: first.get(i, 0) * second.get(j, 0) + first.get(j, 0) * second.get(i, 0)
            for k, (i, j) in enumerate(self.pairs)
        }
        return not elimination.combination(self.columns, weights)

    def _is_linear(self, rows: Sequence[Row]) -> bool:
        return all(self._commute(first, second) for first, second in combinations(rows, 2))

    def _has_exact_roots(self) -> bool:
        return all(is_rational(c) for column in self.columns for c in column.values())

    def _in_pencils(self) -> Iterator[Row]:
        """Each operator alone, and the isolated solutions among sums of two."""
        yield from ({i: 1} for i in range(self.size) if self._commute({i: 1}, {i: 1}))
        for i, j in combinations(range(self.size), 2):
            own = [self.columns[self.pairs.index(pair)] for pair in ((i, i), (i, j), (j, j))]
            for key in [key for column in own for key in column][:1]:
                for root in _roots(*(column.get(key, 0) for column in own)):
                    if root and self._commute(row := {i: 1, j: root}, row):
                        yield row


def _roots(constant: Scalar, linear_term: Scalar, square: Scalar) -> list[Scalar]:
    """Those of a quadratic that is not zero, as far as they can be written as scalars."""
    if not square:
        return [divide(-constant, linear_term)] if linear_term else []
    if not constant:
        return [divide(-linear_term, square)]
    middle = divide(-linear_term, 2 * square)
    radicand = middle * middle - divide(constant, square)
    if not radicand:
        return [middle]
    if not is_rational(radicand):
        return []
    root = power(radicand, Fraction(1, 2))
    return [middle + root, middle - root]
