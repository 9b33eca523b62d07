"""The defining equation D_t X + X A - B X = 0 for a candidate X, as a linear system.

The engine normalizes every composition. What remains here is to multiply functions.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from rewriter.algebra.function import ONE, Function, Vector
from rewriter.algebra.linear import nullspace
from rewriter.algebra.monomials import ORDER_TAG, Exponent, tag
from rewriter.algebra.terms import Terms, add_product, pruned
from rewriter.budget import checkpoint, stage
from rewriter.engine.run import active_engine
from rewriter.engine.words import D_X, Symbol, Word, concatenated, word
from rewriter.integrability.candidates import Candidate, Pair, Place
from rewriter.integrability.expansion import (
    Expansion,
    Placeholder,
    Shape,
    Slot,
    UnusualRules,
    by_degree,
)
from rewriter.integrability.kinds import Kind
from rewriter.integrability.solving import Solutions, solve
from rewriter.integrability.system import System
from rewriter.operators.matrix import coordinates
from rewriter.operators.operator import (
    INTEGRAL,
    Operator,
    differential_word,
    integral_chain,
    power_of,
)

# Tagged terms by degree.
_Graded = dict[Exponent, Terms]


def place_tag(row: int, column: int, order: int) -> int:
    return _row_tag(row) * _column_tag(column, order)


def _row_tag(row: int) -> int:
    return tag(2 * row)


def _column_tag(column: int, order: int) -> int:
    return tag(2 * column + 1) * int(ORDER_TAG**order)


class DefiningEquation:
    def __init__(self, system: System, kind: Kind) -> None:
        self.system = system
        self.kind = kind
        with stage("linearization"):
            self._before = kind.source.generator(system)
            self._after = kind.target.generator(system)
        self.expansion = Expansion(system, self._shapes)
        self._placeholder = Placeholder(system)
        self._row_shape = cache(self._make_row_shape)
        self._column_shape = cache(self._make_column_shape)
        self._check_powers = cache(self._require_powers_to_add)
        self._highest_order = max(max(e.local_part(), default=0) for e in self._after.entries())

    def solve(self, candidate: Candidate) -> Solutions:
        with stage("defining equation"):
            try:
                if active_engine().rules.tells_functions_apart:
                    raise UnusualRules
                return solve(self.expansion, candidate.local, self._pair_images(candidate.pairs))
            except UnusualRules:
                terms = (candidate.matrix({index: 1}) for index in range(len(candidate.ranks)))
                columns = coordinates([self.kind.residual(self.system, term) for term in terms])
                return Solutions(nullspace(columns), len(set().union(*columns)))

    def _shapes(self, place: Slot) -> list[tuple[Shape, int]]:
        """For X = f*D_x^k: (D_t f - B*f)*D_x^k down its column, and f*(D_x^k*A) along its row."""
        assert isinstance(place, Place)
        self._check_powers(place.order)
        return [
            (self._row_shape(place.row), _column_tag(place.column, place.order)),
            (self._column_shape(place.column, place.order), _row_tag(place.row)),
        ]

    def _make_row_shape(self, row: int) -> Shape:
        shape = Shape(time_tag=_row_tag(row))
        for other in range(self.system.size):
            product = concatenated(
                self._after[other, row].words, [Word(self._placeholder.function, ())]
            )
            for power, coefficient in _local_part(product).items():
                for order, terms in self._placeholder.multipliers(coefficient).items():
                    shape.add(
                        order, terms, _row_tag(other) * ORDER_TAG**power, -self.expansion.scale
                    )
        return shape

    def _make_column_shape(self, column: int, order: int) -> Shape:
        shape = Shape()
        for other, entry in enumerate(self._before.rows[column]):
            product = concatenated([differential_word(ONE, order)], entry.words)
            for power, coefficient in _local_part(product).items():
                shape.add(0, coefficient.terms, _column_tag(other, power), self.expansion.scale)
        return shape

    def _require_powers_to_add(self, order: int) -> None:
        """A tag can stand for a last factor D_x^k only if the rules add the powers."""
        for power in range(1, self._highest_order + 1) if order else ():
            product = word((Symbol(D_X, power), Symbol(D_X, order)))
            if _local_part([product]) != {power + order: ONE}:
                raise UnusualRules

    def _pair_images(self, pairs: list[Pair]) -> list[_Graded]:
        """For X = G*D_x^-1*g, the local terms of G*(D_x^-1*g*A) - (B*G*D_x^-1)*g.

        The nonlocal terms cancel, since G and g solve their own equations.
        """
        left_factors, right_factors = cache(self._left_factors), cache(self._right_factors)
        images = []
        for left, right in pairs:
            checkpoint()
            image: _Graded = {}
            for first, second in zip(left_factors(left), right_factors(right), strict=True):
                for own, terms in first.items():
                    for more, others in second.items():
                        add_product(image.setdefault(own + more, {}), terms, others)
            images.append({own: pruned(terms) for own, terms in image.items()})
        return images

    def _left_factors(self, vector: Vector) -> list[_Graded]:
        """G, and then minus the coefficient of each D_x^k in B*G*D_x^-1."""
        integrals = [[word((component, INTEGRAL))] if component else [] for component in vector]
        rows = [
            _local_part(
                w
                for e, other in zip(row, integrals, strict=True)
                for w in concatenated(e.words, other)
            )
            for row in self._after.rows
        ]
        scale = self.expansion.scale
        return [
            _graded((f.scaled(scale), _row_tag(i)) for i, f in enumerate(vector)),
            *(
                _graded(
                    (row[k].scaled(-scale), _row_tag(i)) for i, row in enumerate(rows) if k in row
                )
                for k in range(self._highest_order)
            ),
        ]

    def _right_factors(self, vector: Vector) -> list[_Graded]:
        """The local part of D_x^-1*g*A, and then each D_x^k*g."""
        integrals = [[word((INTEGRAL, component))] if component else [] for component in vector]
        products = [
            [
                [
                    w
                    for own, e in zip(integrals, column, strict=True)
                    for w in concatenated(own, e.words)
                ]
                for column in zip(*self._before.rows, strict=True)
            ],
            *(
                [[word((Symbol(D_X, k), f))] if f else [] for f in vector]
                for k in range(self._highest_order)
            ),
        ]
        return [
            _graded(
                (coefficient, _column_tag(j, power))
                for j, entry in enumerate(row)
                for power, coefficient in _local_part(entry).items()
            )
            for row in products
        ]


def _local_part(words: Iterable[Word]) -> dict[int, Function]:
    operator = Operator.of(words)
    for whole in operator.words:
        if (power_of(whole.tail) is None and not integral_chain(whole)) or whole.left.divisors:
            raise UnusualRules
    return operator.local_part()


def _graded(placed: Iterable[tuple[Function, int]]) -> _Graded:
    result: _Graded = {}
    for function, place in placed:
        for own, terms in by_degree(function.terms).items():
            result.setdefault(own, {}).update({key * place: c for key, c in terms.items()})
    return result
