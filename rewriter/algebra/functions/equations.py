"""Small linear systems whose coefficients and unknowns are functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, dot
from rewriter.budget import checkpoint

# The coefficient of each unknown in a sum that is zero.
FunctionRow: TypeAlias = dict[int, Function]


def eliminate(
    rows: Iterable[Mapping[int, Function]], unknowns: Iterable[int]
) -> tuple[dict[int, FunctionRow], list[FunctionRow]]:
    """Each of `unknowns` that can be solved for, in terms of the others, and the rows left over."""
    wanted = set(unknowns)
    rest = [own for row in rows if (own := {k: f for k, f in row.items() if f})]
    solved: list[tuple[int, FunctionRow]] = []
    while places := [(i, k) for i, row in enumerate(rest) for k in row if k in wanted]:
        checkpoint()
        i, pivot = min(places, key=lambda p: (size(rest[p[0]][p[1]]), len(rest[p[0]]), p))
        row = rest.pop(i)
        scale = -(row.pop(pivot) ** -1)
        solved.append((pivot, {k: f * scale for k, f in row.items()}))
        rest = [own for other in rest if (own := _put(other, *solved[-1]))]
    values: dict[int, FunctionRow] = {}
    for pivot, value in reversed(solved):
        for known in [k for k in value if k in values]:
            value = _put(value, known, values[known])
        values[pivot] = value
    return values, rest


def solve(rows: Sequence[Sequence[Function]], right: Sequence[Function]) -> list[Function] | None:
    """One solution, in which free unknowns are 0, or None if there is none."""
    width = len(rows[0])
    equations = (dict(enumerate([*row, -f])) for row, f in zip(rows, right, strict=True))
    values, rest = eliminate(equations, range(width))
    return None if rest else [values.get(k, {}).get(width, ZERO) for k in range(width)]


def kernel(rows: Sequence[Sequence[Function]]) -> list[Vector]:
    """A basis, in which each vector has 1 for one free unknown and 0 for the others."""
    span = range(len(rows[0]))
    values, _ = eliminate((dict(enumerate(row)) for row in rows), span)
    free = (k for k in span if k not in values)
    return [tuple(values.get(j, {j: ONE}).get(k, ZERO) for j in span) for k in free]


def size(function: Function) -> tuple[int, int]:
    """Least for the pivots that are cheapest to divide by."""
    return len(function.terms), len(function.divisors) + (not function.is_constant)


def _put(row: FunctionRow, pivot: int, value: FunctionRow) -> FunctionRow:
    if pivot not in row:
        return row
    factor, result = row[pivot], {k: f for k, f in row.items() if k != pivot}
    for k, f in value.items():
        result[k] = dot([(result.get(k, ZERO), ONE), (factor, f)])
    return {k: f for k, f in result.items() if f}
