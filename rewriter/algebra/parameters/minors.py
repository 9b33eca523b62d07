"""The rank of a small matrix of polynomials on a locus, and where it drops."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.parameters.ideals import Polynomial, common_factor, without_factors
from rewriter.algebra.parameters.loci import Locus
from rewriter.budget import checkpoint
from rewriter.errors import LimitError

PolynomialRow: TypeAlias = dict[int, Polynomial]

_ROW_ORDERS = 3


def independent_rows(locus: Locus, rows: list[PolynomialRow]) -> list[int]:
    return _minors(locus, rows)[0]


def rank_drops(
    locus: Locus, rows: list[PolynomialRow], nonzero: Sequence[Polynomial]
) -> list[list[Polynomial]]:
    """Sets of conditions that cover the values at which the rank is lower and `nonzero` holds."""
    if not rows:
        return []
    minors: list[Polynomial] = []
    for _ in range(_ROW_ORDERS):
        chosen, found = _minors(locus, rows)
        minors += found
        if len(chosen) == 1:
            break
        # The minors found share these rows, and all vanish where these are dependent.
        rows = [row for k, row in enumerate(rows) if k not in chosen] + [rows[k] for k in chosen]
    common = common_factor(minors)
    cases = [[common], [minor.quo(common) for minor in minors]]
    return [[without_factors(condition, nonzero) for condition in case] for case in cases]


def _minors(locus: Locus, rows: list[PolynomialRow]) -> tuple[list[int], list[Polynomial]]:
    """By Bareiss's elimination: independent rows, and some minors of the largest size."""
    ring, has_relations = locus.space.ring, bool(locus.roots or locus.space.constants)
    waiting, previous = dict(enumerate(rows)), ring.one
    chosen: list[int] = []
    minors: list[Polynomial] = []
    while places := [
        (k, index)
        for k, row in waiting.items()
        for index, p in row.items()
        if not has_relations or locus.value(p)
    ]:
        minors = [waiting[k][index] for k, index in places]
        if sum(map(len, minors)) > limits.MAX_MINOR_TERMS:
            raise LimitError("the conditions are too large to be formed")
        k, index = min(places, key=lambda place: (place[0], len(waiting[place[0]][place[1]])))
        chosen.append(k)
        upper = waiting.pop(k)
        pivot = upper[index]
        for k, row in waiting.items():
            checkpoint()
            factor = row.get(index, ring.zero)
            entries = (
                (j, pivot * row.get(j, ring.zero) - factor * upper.get(j, ring.zero))
                for j in {**row, **upper}
                if j != index
            )
            waiting[k] = {j: p.quo(previous) for j, p in entries if p}
        previous = pivot
    return chosen, minors
