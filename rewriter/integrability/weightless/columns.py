"""Linear relations between columns of functions: which take part, at random points, then exactly.

Exact arithmetic on thousands of quotients is slow, and nearly all of them are in no solution.
Values modulo a prime show which. They can only drop unknowns: every result is solved for exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, count
from math import prod
from operator import add
from typing import TypeVar

from rewriter import limits
from rewriter.algebra.functions.elementary import Alternation
from rewriter.algebra.functions.function import ONE, Function, dot, over_common_denominator
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.linear.elimination import NullSpace, Row
from rewriter.algebra.linear.modular import Coincidence, modular_relations, packed, packed_sum
from rewriter.algebra.linear.residues import Residues
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint
from rewriter.errors import LimitError
from rewriter.integrability.weightless.maps import (
    Application,
    Column,
    LinearMap,
    LinearMaps,
    Summand,
)
from rewriter.integrability.weightless.samples import Product, Sample, Values

_Value = TypeVar("_Value")

_ATTEMPTS = 24
_SAMPLE_SIZES = (8, 16, 24, 32, 48, 64)
_SPARE_POINTS = 2
# Roots have values at the points for shifts this far.
_FARTHEST_ROOT = 12
_ITSELF: LinearMap = {0: [Summand(())]}


class ColumnSolver:
    """`functions` hold the generators that the columns will, up to shifts."""

    def __init__(self, maps: LinearMaps, functions: Sequence[Function]) -> None:
        self._maps, self._system = maps, maps.system
        generators = {g for function in functions for g in function.generators}
        self._radicals = [
            own
            for generator in generators
            if isinstance(generator, Radical)
            for k in range(-_FARTHEST_ROOT, _FARTHEST_ROOT + 1)
            if self._system.names.is_lattice or not k
            for own in generator.power(Fraction(1, 2)).shifted(k).generators
            if isinstance(own, Radical)
        ]
        # Then a function may vanish at half of the points, so a row adds up two of them.
        self._is_folded = any(isinstance(each, Alternation) for each in generators)
        self._residues = Residues(0)
        self._samples: list[Sample] = []

    def relations(self, columns: Sequence[Column], nullspace: NullSpace) -> list[Row]:
        """Exactly, from all the columns."""
        rate, calculus = self._system.time_derivation(), self._system.calculus
        whole = cache(multiplied)

        @cache
        def image(product: Product, power: int, is_rate: bool) -> Function:
            if power:
                return calculus.act(image(product, 0, is_rate), power)
            return rate(whole(product)) if is_rate else whole(product)

        vectors: list[dict[Hashable, Scalar]] = [{} for _ in columns]
        for number, (equation, indices) in enumerate(_users(columns).items()):
            entries = []
            for index in indices:
                checkpoint()
                entries.append(
                    dot(
                        (whole(multiplier), image(product, power, is_rate))
                        for multiplier, product, power, is_rate in _terms(columns[index], equation)
                    )
                )
            for index, terms in zip(indices, over_common_denominator(entries)[0], strict=True):
                vectors[index].update(((number, m), c) for m, c in terms.items())
        return nullspace(vectors)

    def support(self, columns: Sequence[Column]) -> list[int]:
        """The indices of the columns that are in some relation, for generic parameters."""
        return self._with_luck(lambda: self._support(columns))

    def independent(self, columns: Sequence[Column]) -> list[int]:
        """The indices of those that do not depend on earlier ones. They have one equation, 0."""

        def compute() -> list[int]:
            _check_unknowns(len(columns))
            own = [self._packed(column, 0, len(columns)) for column in columns]
            dependent = set(map(max, modular_relations(own, self._residues.prime)))
            return [index for index in range(len(columns)) if index not in dependent]

        return self._with_luck(compute)

    def distinct(self, products: Sequence[Product]) -> list[Product]:
        """Without zeros, and constant multiples of earlier ones."""

        def compute() -> list[Product]:
            found: dict[tuple[int, ...], Product] = {}
            prime = self._residues.prime
            for product in products:
                checkpoint()
                values = self._values(column_of(product), 0, 3)[:3]
                if any(values):
                    inverse = self._residues.power(values[:1], -1)[0]
                    found.setdefault(tuple(value * inverse % prime for value in values), product)
            return list(found.values())

        return self._with_luck(compute)

    def _with_luck(self, compute: Callable[[], _Value]) -> _Value:
        for _ in range(_ATTEMPTS):
            try:
                return compute()
            except Coincidence:
                self._residues, self._samples = Residues(self._residues.attempt + 1), []
        raise LimitError("no random points were found at which all the roots have values")

    def _support(self, columns: Sequence[Column]) -> list[int]:
        """One equation at a time, the smallest first, so that few unknowns are open at once."""
        users = {equation: set(indices) for equation, indices in _users(columns).items()}
        # The unknowns that no equation has met yet, and the solutions so far in the others.
        fresh, vectors = set(range(len(columns))), list[dict[int, int]]()
        prime = self._residues.prime

        def size(equation: Hashable) -> int:
            own = users[equation]
            return len(own & fresh) + sum(not own.isdisjoint(vector) for vector in vectors)

        while users and (fresh or vectors):
            own = users.pop(equation := min(users, key=size))
            involved = [vector for vector in vectors if not own.isdisjoint(vector)]
            involved += ({index: 1} for index in sorted(own & fresh))
            fresh, vectors = fresh - own, [vector for vector in vectors if own.isdisjoint(vector)]
            _check_unknowns(len(involved))
            needed = own.intersection(chain.from_iterable(involved))
            values = {k: self._packed(columns[k], equation, len(involved)) for k in needed}
            terms = (((c, values[k]) for k, c in v.items() if k in own) for v in involved)
            sums = [packed_sum(each, prime) for each in terms]
            for relation in modular_relations(sums, prime):
                total: dict[int, int] = {}
                for position, weight in relation.items():
                    for index, value in involved[position].items():
                        total[index] = (total.get(index, 0) + weight * value) % prime
                vectors.append({index: value for index, value in total.items() if value})
        return sorted(fresh.union(*vectors))

    def _packed(self, column: Column, equation: Hashable, rank: int) -> int:
        checkpoint()
        return packed(self._values(column, equation, rank + _SPARE_POINTS)[: rank + _SPARE_POINTS])

    def _values(self, column: Column, equation: Hashable, points: int) -> Values:
        terms, found = list(_terms(column, equation)), list[int]()
        for number in count():
            if len(found) >= points:
                break
            sample = self._sample(number)
            values = sample.sum_of_products(
                [
                    (sample.values(m, 0), (sample.rates if is_rate else sample.values)(f, power))
                    for m, f, power, is_rate in terms
                ]
            )
            if self._is_folded:
                values = [v % sample.prime for v in map(add, values[::2], values[1::2])]
            found += values
        return found

    def _sample(self, number: int) -> Sample:
        if number == len(self._samples):
            size = _SAMPLE_SIZES[min(number, len(_SAMPLE_SIZES) - 1)]
            passage = self._maps.passage
            self._samples.append(
                Sample(self._system, passage, self._residues, number, size, self._radicals)
            )
        return self._samples[number]


def multiplied(product: Product) -> Function:
    return prod(product, start=ONE)


def column_of(product: Product) -> Column:
    """The product itself, in equation 0."""
    return (Application(_ITSELF, product),)


def _check_unknowns(number: int) -> None:
    if number > limits.MAX_OPEN_UNKNOWNS:
        raise LimitError(f"an equation would have more than {limits.MAX_OPEN_UNKNOWNS:,} unknowns")


def _users(columns: Sequence[Column]) -> dict[Hashable, list[int]]:
    users: dict[Hashable, list[int]] = {}
    for index, column in enumerate(columns):
        for equation in dict.fromkeys(e for piece in column for e in piece.map):
            users.setdefault(equation, []).append(index)
    return users


def _terms(column: Column, equation: Hashable) -> Iterator[tuple[Product, Product, int, bool]]:
    for own, product, before in column:
        for multiplier, power, is_rate in own.get(equation, ()):
            yield multiplier, product, before + power, is_rate
