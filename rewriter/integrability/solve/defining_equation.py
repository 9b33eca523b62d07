"""The defining equation D_t X + X A - B X = 0 for a candidate X, as a linear system.

The engine normalizes each shape, with a placeholder for its function. What remains here is to
fill in and multiply functions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import TypeAlias

from rewriter.algebra.functions.function import ONE, Function, Vector
from rewriter.algebra.functions.vectors import vector_multiple
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import ORDER_TAG, Exponent, tag
from rewriter.algebra.scalars.rationals import Scalar, common_denominator
from rewriter.algebra.terms import Terms, add_product, pruned
from rewriter.budget import checkpoint, stage
from rewriter.engine.run import active_engine
from rewriter.engine.words import D_X, Letter, Symbol, word
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.candidates import Candidate, Pair, Place
from rewriter.integrability.solve.degrees import Solutions, solve
from rewriter.integrability.solve.dispersion import highest_start
from rewriter.integrability.solve.expansion import (
    Expansion,
    Placeholder,
    Shape,
    Slot,
    UnusualRules,
    by_degree,
    times,
)
from rewriter.operators.matrix import Matrix, coordinates
from rewriter.operators.operator import NormalForm, integral_chain, power_of

# Tagged terms by degree.
_Graded: TypeAlias = dict[Exponent, Terms]
# (n, a, c) for each local term c * diff(f, x, a) * D_x^n of a normal form.
_LocalTerms: TypeAlias = list[tuple[int, int, Scalar]]
# (row, column, n, coefficient) for each term coefficient * D_x^n of a matrix.
_Entries: TypeAlias = list[tuple[int, int, int, Function]]


def place_tag(row: int, column: int, order: int) -> int:
    return _row_tag(row) * _column_tag(column, order)


def _row_tag(row: int) -> int:
    return tag(2 * row)


def _column_tag(column: int, order: int) -> int:
    return tag(2 * column + 1) * int(ORDER_TAG**order)


class DefiningEquation:
    def __init__(self, system: Evolution, kind: Kind) -> None:
        self.system = system
        self.kind = kind
        self.expansion = Expansion(system, self._shapes)
        self._placeholder = Placeholder(system)
        self._generator = cache(lambda side: self._entries(side.generator(system)))
        self._row_shape = cache(self._make_row_shape)
        self._column_shape = cache(self._make_column_shape)
        self._sandwich = cache(self._normalize_sandwich)
        self._power_sum = cache(self._normalize_powers)

    def solve(self, candidate: Candidate, nullspace: NullSpace) -> Solutions:
        with stage("defining equation"):
            try:
                if active_engine().rules.tells_functions_apart:
                    raise UnusualRules
                # A trace shows all the firings behind this candidate, so it starts with no cache.
                is_traced = active_engine().observer is not None
                equation = DefiningEquation(self.system, self.kind) if is_traced else self
                return equation._solve_by_shapes(candidate, nullspace)
            except UnusualRules:
                terms = (candidate.matrix({index: 1}) for index in range(len(candidate.ranks)))
                columns = coordinates(
                    [self.kind.normal_residual(self.system, term) for term in terms]
                )
                return Solutions(nullspace(columns), len(set().union(*columns)))

    def _solve_by_shapes(self, candidate: Candidate, nullspace: NullSpace) -> Solutions:
        whole = cache(_without_denominators)
        pairs = [Pair(whole(left)[0], whole(right)[0]) for left, right in candidate.pairs]
        start = highest_start(candidate.ansatz, nullspace, 0, candidate.weight)
        solved = solve(
            self.expansion,
            candidate.local,
            nullspace,
            start,
            self._pair_images(pairs),
            candidate.layers,
        )
        for row in solved.basis:
            for index in row.keys() - range(len(candidate.local)):
                left, right = candidate.pairs[index - len(candidate.local)]
                row[index] *= whole(left)[1] * whole(right)[1]
        return solved

    def _entries(self, matrix: Matrix) -> _Entries:
        entries = []
        for i, row in enumerate(matrix.rows):
            for j, entry in enumerate(row):
                for left, tail in entry.words:
                    order = power_of(tail)
                    if order is None or order < 0 or left.divisors:
                        raise UnusualRules
                    entries.append((i, j, order, left.scaled(self.expansion.scale)))
        return entries

    def _normalize_sandwich(self, before: int, after: int) -> _LocalTerms:
        """D_x^before * f * D_x^after"""
        letters = (Symbol(D_X, before), self._placeholder.function, Symbol(D_X, after))
        form = []
        for power, coefficient in _local_part(letters).items():
            for order, terms in self._placeholder.multipliers(coefficient).items():
                if terms.keys() != {1}:
                    raise UnusualRules
                form.append((power, order, terms[1]))
        return form

    def _normalize_powers(self, first: int, second: int) -> int:
        """A tag can stand for a last factor D_x^k only if the rules add the powers."""
        letters = (Symbol(D_X, first), Symbol(D_X, second))
        if first and second and _local_part(letters) != {first + second: ONE}:
            raise UnusualRules
        return first + second

    def _shapes(self, place: Slot) -> list[tuple[Shape, int]]:
        """For X = f*D_x^k: (D_t f - B*f)*D_x^k down its column, and f*(D_x^k*A) along its row."""
        assert isinstance(place, Place)
        shape, highest = self._row_shape(place.row)
        for power in range(highest + 1):
            self._power_sum(power, place.order)
        return [
            (shape, _column_tag(place.column, place.order)),
            (self._column_shape(place.column, place.order), _row_tag(place.row)),
        ]

    def _make_row_shape(self, row: int) -> tuple[Shape, int]:
        shape, highest = Shape(time_tag=_row_tag(row)), 0
        for i, j, own, coefficient in self._generator(self.kind.target):
            for power, order, factor in self._sandwich(own, 0) if j == row else ():
                shape.add(order, coefficient.terms, _row_tag(i) * ORDER_TAG**power, -factor)
                highest = max(highest, power)
        return shape, highest

    def _make_column_shape(self, column: int, before: int) -> Shape:
        shape = Shape()
        for i, j, own, coefficient in self._generator(self.kind.source):
            for power, order, factor in self._sandwich(before, 0) if i == column else ():
                if terms := coefficient.diff(order).terms:
                    shape.add(0, terms, _column_tag(j, self._power_sum(power, own)), factor)
        return shape

    def _pair_images(self, pairs: list[Pair]) -> list[_Graded]:
        """For X = G*D_x^-1*g, the local terms of G*(D_x^-1*g*A) - (B*G*D_x^-1)*g.

        The nonlocal terms cancel, since G and g solve their own equations.
        """
        left_factors, right_factor = cache(self._left_factors), cache(self._right_factor)
        images, square = [], self.expansion.offset**2
        for left, right in pairs:
            checkpoint()
            image: _Graded = {}
            for power, first in left_factors(left).items():
                for more, others in right_factor(right, power).items():
                    for own, terms in first.items():
                        add_product(image.setdefault(own + more, {}), terms, others)
            images.append({own: times(pruned(terms), square) for own, terms in image.items()})
        return images

    def _left_factors(self, vector: Vector) -> dict[int, _Graded]:
        """Minus the coefficient of each D_x^k in B*G*D_x^-1, and G itself for k = -1."""
        parts = {-1: [(f, _row_tag(i), 1) for i, f in enumerate(vector)]}
        for i, j, own, coefficient in self._generator(self.kind.target):
            for power, order, factor in self._sandwich(own, -1) if vector[j] else ():
                if term := vector[j].diff(order):
                    parts.setdefault(power, []).append((coefficient * term, _row_tag(i), -factor))
        return {power: _graded(placed) for power, placed in parts.items()}

    def _right_factor(self, vector: Vector, before: int) -> _Graded:
        """D_x^k*g, or for k = -1 the local part of D_x^-1*g*A."""
        if before >= 0:
            return _graded(
                part for j, f in enumerate(vector) if f for part in self._filled(before, f, 0, j)
            )
        products: dict[tuple[int, int], list[Function]] = {}
        for i, j, own, coefficient in self._generator(self.kind.source):
            if own and vector[i]:
                products.setdefault((j, own), []).append(vector[i] * coefficient)
        return _graded(
            part
            for (j, own), summands in products.items()
            for part in self._filled(-1, Function.sum(summands), own, j)
        )

    def _filled(
        self, before: int, function: Function, after: int, column: int
    ) -> Iterator[tuple[Function, int, Scalar]]:
        for power, order, factor in self._sandwich(before, after):
            yield function.diff(order), _column_tag(column, power), factor


def _local_part(letters: Iterable[Letter]) -> dict[int, Function]:
    operator = NormalForm.of([word(letters)])
    if any(power_of(whole.tail) is None and not integral_chain(whole) for whole in operator.words):
        raise UnusualRules
    return operator.local_part()


def _graded(placed: Iterable[tuple[Function, int, Scalar]]) -> _Graded:
    result: _Graded = {}
    for function, place, factor in placed:
        for own, terms in by_degree(function.terms).items():
            add_product(result.setdefault(own, {}), {place: factor}, terms)
    return result


def _without_denominators(vector: Vector) -> tuple[Vector, int]:
    scale = common_denominator(c for function in vector for c in function.terms.values())
    return vector_multiple(vector, scale), scale
