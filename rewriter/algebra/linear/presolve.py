"""Forward substitution in integers, which leaves little of a sparse system to eliminate.

The systems of a search are triangular but for a few unknowns, in an order that is not known in
advance. So take an equation with one open unknown and solve it; where there is none, let an
unknown run free. An equation with no open unknown is a condition on the free ones. Those
conditions are few and dense, and go to the general solver.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from math import gcd
from typing import TypeAlias

from rewriter.algebra.scalars.rationals import Scalar, common_denominator
from rewriter.algebra.terms import add_multiple, pruned
from rewriter.budget import checkpoint

_Row: TypeAlias = dict[int, Scalar]
# From equations and their unknowns to a basis of the solutions.
_Solver: TypeAlias = Callable[[Sequence[_Row], Iterable[int]], list[_Row]]

_ROWS_BETWEEN_CHECKPOINTS = 1024


def whole_multiple(row: _Row) -> _Row:
    scale = common_denominator(row.values())
    return pruned({index: value * scale for index, value in row.items()})


def solve_by_substitution(
    rows: Sequence[_Row], unknowns: Iterable[int], solver: _Solver
) -> list[_Row]:
    """A basis of the solutions of equations with int coefficients."""
    waiting: dict[int, list[int]] = {unknown: [] for unknown in unknowns}
    for number, row in enumerate(rows):
        for unknown in row:
            waiting[unknown].append(number)
    open_counts = [len(row) for row in rows]
    # Fewest open unknowns first, and of those the shortest equation.
    queue = sorted((size, size, number) for number, size in enumerate(open_counts))
    solutions, done = _PartialSolutions(solver), [False] * len(rows)
    while queue and (waiting or solutions.vectors):
        number = heapq.heappop(queue)[2]
        if done[number]:
            continue
        done[number] = True
        if not number % _ROWS_BETWEEN_CHECKPOINTS:
            checkpoint()
        row = rows[number]
        unsolved = [unknown for unknown in row if unknown in waiting] if open_counts[number] else []
        for unknown in unsolved[1:]:
            solutions.add({unknown: 1})
        if solutions.vectors:
            solutions.impose(row, unsolved[0] if unsolved else None)
        for unknown in unsolved:
            for other in waiting.pop(unknown):
                size = open_counts[other] = open_counts[other] - 1
                if size <= 2 and not done[other] and (size or solutions.vectors):
                    heapq.heappush(queue, (size, len(rows[other]), other))
    solutions.solve_conditions()
    return [*solutions.vectors.values(), *({unknown: 1} for unknown in waiting)]


class _PartialSolutions:
    """Vectors that span the values which the unknowns solved so far can take."""

    def __init__(self, solver: _Solver) -> None:
        self.vectors: dict[int, _Row] = {}
        self._solver = solver
        self._labels = count()
        # The vectors, some no longer alive, in which an unknown is not zero.
        self._holders: dict[int, list[int]] = {}
        self._conditions: list[_Row] = []

    def add(self, vector: _Row) -> None:
        label = next(self._labels)
        self.vectors[label] = vector
        for unknown in vector:
            self._holders.setdefault(unknown, []).append(label)

    def impose(self, row: _Row, unknown: int | None) -> None:
        """Solve the equation for its one open unknown, or keep it as a condition."""
        if unknown is not None and self._conditions:
            # Solving for an unknown may rescale the vectors, in which the conditions are written.
            self.solve_conditions()
        sums: _Row = {}
        for index in row.keys() & self._holders.keys():
            for label in self._holders[index]:
                if label in self.vectors:
                    sums[label] = sums.get(label, 0) + row[index] * self.vectors[label][index]
        sums = {label: sums[label] for label in sorted(sums) if sums[label]}
        if unknown is not None and sums:
            self._holders[unknown] = list(sums)
            for label, total in sums.items():
                vector, shared = self.vectors[label], gcd(row[unknown], total)
                if abs(scale := row[unknown] // shared) == 1:
                    vector[unknown] = -total // row[unknown]
                else:
                    vector.update({index: value * scale for index, value in vector.items()})
                    vector[unknown] = -total // shared
        elif sums:
            self._conditions.append(sums)
            if len(self._conditions) >= len(sums):
                self.solve_conditions()

    def solve_conditions(self) -> None:
        labels = sorted({label for condition in self._conditions for label in condition})
        involved = {label: self.vectors.pop(label) for label in labels}
        for weights in self._solver(self._conditions, labels) if len(labels) > 1 else ():
            vector: _Row = {}
            for label, weight in whole_multiple(weights).items():
                add_multiple(vector, involved[label], weight)
            shared = gcd(*vector.values())
            self.add({index: value // shared for index, value in vector.items()})
        self._conditions = []
