"""Exact sparse linear algebra over the scalars."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

from sympy.polys.domains import QQ
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.sdm import sdm_irref

from rewriter.algebra.linear.presolve import solve_by_substitution, whole_multiple
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.algebra.terms import Key, add_multiple, pruned
from rewriter.budget import checkpoint

Row: TypeAlias = dict[int, Scalar]
Columns: TypeAlias = Sequence[Mapping[Any, Scalar]]
# Gives a basis of the linear relations between columns, which need not be reduced.
NullSpace: TypeAlias = Callable[[Columns], list[Row]]


def reduced_rows(rows: Iterable[Mapping[int, Scalar]]) -> list[Row]:
    """The reduced row echelon form: each row's least column is its pivot, and holds 1."""
    checkpoint()
    filled = sorted((row for row in rows if row), key=len)
    if all(len(row) == 1 for row in filled):
        return [{column: 1} for column in sorted(set().union(*filled))]
    entries = {
        index: {k: QQ(c) if type(c) is int else c for k, c in row.items()}
        for index, row in enumerate(filled)
    }
    if all(is_rational(c) for row in filled for c in row.values()):
        shape = len(filled), 1 + max(map(max, filled))
        reduced = DomainMatrix(entries, shape, QQ).rref(method="GJ")[0].to_dod()
    else:
        # The routine behind DomainMatrix.rref; no SymPy domain holds our algebraic scalars.
        reduced = sdm_irref(entries)[0]
    return sorted(map(pruned, reduced.values()), key=min)


def echelon(
    vectors: Sequence[Mapping[Key, Scalar]], order: Callable[[Key], Any]
) -> dict[Key, dict[Key, Scalar]]:
    """The canonical basis of the span, by pivot: the key of a vector that is least in `order`."""
    keys = sorted(dict.fromkeys(chain.from_iterable(vectors)), key=order)
    index = {key: k for k, key in enumerate(keys)}
    rows = reduced_rows({index[key]: c for key, c in vector.items()} for vector in vectors)
    return {keys[min(row)]: {keys[k]: row[k] for k in sorted(row)} for row in rows}


def independent(vectors: Sequence[Mapping[Any, Scalar]]) -> list[int]:
    """The indices of the vectors that do not depend on earlier ones."""
    return [min(row) for row in reduced_rows(_transposed(dict(enumerate(vectors))))]


def combination(vectors: Sequence[Mapping[Key, Scalar]], weights: Row) -> dict[Key, Scalar]:
    total: dict[Key, Scalar] = {}
    for index, weight in weights.items():
        add_multiple(total, vectors[index], weight)
    return total


def nullspace(columns: Columns) -> list[Row]:
    """The linear relations between the columns for generic parameters, in reduced echelon form."""
    alive = _without_forced_zeros(columns)
    rows = _transposed(alive)
    types = set(map(type, chain.from_iterable(column.values() for column in alive.values())))
    if not types <= {int, QQ.dtype}:
        return reduced_rows(_eliminated(rows, alive))
    if QQ.dtype in types:
        rows = [whole_multiple(row) for row in rows]
    return reduced_rows(solve_by_substitution(rows, alive, _eliminated))


def _eliminated(rows: Sequence[Row], unknowns: Iterable[int]) -> list[Row]:
    basis: dict[int, Row] = {index: {index: 1} for index in unknowns}
    for row in reduced_rows(rows):
        pivot = min(row)
        del basis[pivot], row[pivot]
        for index, value in row.items():
            basis[index][pivot] = -value
    return list(basis.values())


def _without_forced_zeros(
    columns: Sequence[Mapping[Hashable, Scalar]],
) -> dict[int, Mapping[Hashable, Scalar]]:
    """Drop the unknowns that a one-term equation makes zero, while that pays."""
    alive = dict(enumerate(columns))
    while alive:
        checkpoint()
        counts = Counter(chain.from_iterable(alive.values()))
        alone = {key for key, count in counts.items() if count == 1}
        before = len(alive)
        alive = {index: column for index, column in alive.items() if alone.isdisjoint(column)}
        if len(alive) > 0.8 * before:
            break
    return alive


def _transposed(columns: Mapping[int, Mapping[Hashable, Scalar]]) -> list[Row]:
    rows: dict[Hashable, Row] = {}
    for index, column in columns.items():
        for key, value in column.items():
            if key in rows:
                rows[key][index] = value
            else:
                rows[key] = {index: value}
    return list(rows.values())
