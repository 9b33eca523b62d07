"""The candidate operator of a rank: every local term, and every pair G*D_x^-1*g."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor
from typing import Any, NamedTuple

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.vectors import vector_multiple, vector_sum
from rewriter.algebra.linear.elimination import Row
from rewriter.algebra.monomials import Monomial, leading_key
from rewriter.engine.word_text import word_tree
from rewriter.engine.words import Word, word
from rewriter.integrability.solve.ansatz import Ansatz, check_candidate_size
from rewriter.integrability.solve.degrees import functions_by_slot
from rewriter.integrability.solve.symmetries import SymmetrySpace
from rewriter.notation import trees
from rewriter.notation.text import to_text
from rewriter.operators.calculus import DERIVATIVE
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import INTEGRAL, NormalForm


class Place(NamedTuple):
    """The slot of `f*D_x^order` in one entry."""

    row: int
    column: int
    order: int


class Pair(NamedTuple):
    """The matrix with entries left[i]*D_x^-1*right[j]."""

    left: Vector
    right: Vector


@dataclass(slots=True)
class Candidate:
    """One unknown for each local term, then one for each pair.

    `ranks` holds each one's own rank, which weighted parameters may lift to the candidate's.
    """

    ansatz: Ansatz
    # The highest weight of a coefficient.
    weight: Fraction
    local: list[tuple[Place, Monomial]] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    ranks: list[Fraction] = field(default_factory=list)
    # If set, solutions are wanted only if one of them is of the highest rank.
    layers: list[int] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.ansatz.system.size

    def significance(self, index: int) -> tuple[Any, ...]:
        """Least for the term that scaling makes 1: in the first entry, the highest order."""
        if index >= len(self.local):
            return -self.ranks[index], 1, index
        (row, column, order), packed = self.local[index]
        return -self.ranks[index], 0, row, column, -order, leading_key(packed)

    def grouped_pairs(self, values: Row) -> list[Pair]:
        """The nonlocal part, with one pair for each left factor."""
        rights: dict[Vector, list[Vector]] = {}
        for index, value in values.items():
            if index >= len(self.local):
                left, right = self.pairs[index - len(self.local)]
                rights.setdefault(left, []).append(vector_multiple(right, value))
        return [Pair(left, vector_sum(summands)) for left, summands in rights.items()]

    def matrix(self, values: Row) -> Matrix:
        entries: dict[tuple[int, int], list[Word]] = {}
        for place, whole in self._words(values):
            entries.setdefault(place, []).append(whole)
        return Matrix.build(self.size, lambda i, j: NormalForm.of(entries.get((i, j), ())))

    def text(self, coefficient_name: str) -> str:
        entries: dict[tuple[int, int], list[Any]] = {}
        for index in range(len(self.ranks)):
            unknown = trees.name(f"{coefficient_name}{index + 1}")
            for place, whole in self._words({index: 1}):
                entries.setdefault(place, []).append(trees.multiplied([unknown, word_tree(whole)]))
        span = range(self.size)
        rows = [trees.listed(trees.summed(entries.get((i, j), ())) for j in span) for i in span]
        return to_text(
            trees.listed(rows) if self.size > 1 else trees.summed(entries.get((0, 0), ()))
        )

    def _words(self, values: Row) -> Iterator[tuple[tuple[int, int], Word]]:
        for place, function in functions_by_slot(self.local, values).items():
            assert isinstance(place, Place)
            yield (place.row, place.column), DERIVATIVE.term(function, place.order)
        for left, right in self.grouped_pairs(values):
            for i, first in enumerate(left):
                for j, second in enumerate(right):
                    if first and second:
                        yield (i, j), word((first, INTEGRAL, second))


def build_candidate(left: SymmetrySpace, right: SymmetrySpace, rank: Fraction) -> Candidate:
    """Entry (i, j) has weight rank + left.offsets[i] + right.offsets[j]."""
    ansatz = left.ansatz
    candidate = Candidate(ansatz, rank + max(left.offsets) + max(right.offsets))
    ranks = ansatz.lower_weights(rank, _lowest_rank(left, right))
    for own in ranks:
        for i, above in enumerate(left.offsets):
            for j, beside in enumerate(right.offsets):
                weight = own + above + beside
                # The heaviest go first, so that a rank that is too large is refused at once.
                ansatz.monomials(weight, rank - own)
                for order in range(floor(weight - ansatz.lowest_weight), -1, -1):
                    place = Place(i, j, order)
                    monomials = ansatz.monomials(weight - order, rank - own, order)
                    candidate.local += [(place, packed) for packed in monomials]
                    candidate.ranks += [own] * len(monomials)
                check_candidate_size(len(candidate.ranks))
    for own in ranks:
        for lefts, rights in _factors(left, right, own + 1):
            check_candidate_size(len(candidate.ranks) + len(lefts) * len(rights))
            candidate.pairs += [Pair(first, second) for first in lefts for second in rights]
            candidate.ranks += [own] * (len(lefts) * len(rights))
    return candidate


def _lowest_rank(left: SymmetrySpace, right: SymmetrySpace) -> Fraction:
    levels = left.lowest_level + right.lowest_level
    return min(levels - 1, levels - left.ansatz.lowest_weight)


def _factors(
    left: SymmetrySpace, right: SymmetrySpace, total: Fraction
) -> Iterator[tuple[list[Vector], list[Vector]]]:
    """Levels that add up to the total. The lighter side goes first, and if empty is enough."""
    steps = (total - left.lowest_level - right.lowest_level) / left.ansatz.step
    if steps < 0 or steps.denominator != 1:
        return
    count = int(steps) + 1
    lefts, rights = left.first_levels(count), right.first_levels(count)
    for k, (level, other) in enumerate(zip(lefts, reversed(rights), strict=True)):
        if (
            (left.at(level) and right.at(other))
            if 2 * k < count
            else (right.at(other) and left.at(level))
        ):
            yield left.at(level), right.at(other)
