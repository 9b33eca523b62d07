"""The identities of `properties` for operators with inverses, decided exactly.

With one test vector q held fixed, each identity says that a fraction is zero. The coefficients of
its series are linear in images of q, so each is again a fraction, which acts on q and must vanish.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from rewriter.algebra.functions.function import ZERO, Function, Vector
from rewriter.algebra.functions.variational import directional_derivative
from rewriter.operators.calculus import DERIVATIVE
from rewriter.operators.expansion import Expander, highest_order
from rewriter.operators.fraction import (
    Exact,
    degree_of,
    difference,
    power,
    product,
    shared_calculus,
    total,
    widened,
)
from rewriter.operators.intertwining import Derivation, defect_series
from rewriter.operators.lazy_series import LazyMatrix, entries, matrix_product, matrix_sum
from rewriter.operators.matrix import Matrix, linearization
from rewriter.operators.unfolding import NONLOCAL, Unfolding


def torsion(operator: Exact, fields: Sequence[str]) -> Exact | None:
    """A nonzero coefficient of L_Rq(R) - R*L_q(R), where L is the Lie derivative."""
    images = _Images([operator], fields)
    expander, image = images.expander, images.through(operator, images.test)
    sides = [images.slope(image)] * 2
    outer = defect_series(expander, operator, images.along(image), *map(expander.of, sides))
    inner = matrix_product(expander.of(-operator), images.changed(operator))
    return images.first_nonzero(matrix_sum([outer, inner]), 5, sides)


def schouten_bracket(operators: Sequence[Exact], fields: Sequence[str]) -> Exact | None:
    """A nonzero coefficient of L_Hq(H), or for two operators of L_Hq(K) + L_Kq(H)."""
    images = _Images(operators, fields)
    expander, parts = images.expander, []
    sides: list[Exact] = []
    for one, other in zip(operators, reversed(operators), strict=True):
        image = images.through(one, images.test)
        slope = images.slope(image)
        sides += [-slope.adjoint(), slope]
        before, after = map(expander.of, sides[-2:])
        parts.append(defect_series(expander, other, images.along(image), before, after))
    return images.first_nonzero(matrix_sum(parts), 4, sides)


def exterior_derivative(operator: Exact, fields: Sequence[str]) -> Exact | None:
    """A nonzero coefficient of J'[q] - W + W*, where W is the Fréchet derivative of Jq."""
    images = _Images([operator], fields)
    slope = images.slope(images.through(operator, images.test))
    turned = difference(slope.adjoint(), slope)
    parts = images.changed(operator), images.expander.of(turned)
    return images.first_nonzero(matrix_sum(parts), 4, [turned])


class _Images(Unfolding):
    """Functions that are linear in q. The image under each inverse is a vector of new names."""

    def __init__(self, operators: Sequence[Exact], fields: Sequence[str]) -> None:
        self._size, self._fields = operators[0].size, fields
        self._degree = sum(map(degree_of, operators))
        super().__init__(shared_calculus(operators, "this test"))
        self.expander = Expander(self.calculus)
        # By names: the operator that makes the vector of q, and the vector's Fréchet derivative.
        self._made: dict[tuple[str, ...], Exact] = {}
        self._slopes: dict[tuple[str, ...], Exact] = {}
        self._solutions: dict[tuple[Exact, Vector], Vector] = {}
        self.test = tuple(map(Function.variable, self._named(Matrix.diagonal(self._size))))

    def along(self, flow: Vector) -> Derivation:
        return partial(directional_derivative, direction=dict(zip(self._fields, flow, strict=True)))

    def changed(self, operator: Exact) -> LazyMatrix:
        """X'[q]"""
        rate = self.along(self.test)
        return [[each.mapped(rate) for each in row] for row in self.expander.of(operator)]

    def slope(self, vector: Vector) -> Exact:
        own = linearization(vector, self._fields, self.calculus)
        return total([own, *self._chained(vector, self._slopes)])

    def first_nonzero(
        self, expansion: LazyMatrix, copies: int, slopes: list[Exact]
    ) -> Exact | None:
        """The identity's denominator holds those of the operators `copies` times at most."""
        listed = list(entries(expansion))
        for k in range(max(each.top for each in listed), -int(self._bound(copies, slopes)) - 1, -1):
            for start in range(0, len(listed), self._size):
                row = tuple(each[k] for each in listed[start : start + self._size])
                parts = self._chained(row, self._made)
                if parts:
                    whole = matrix_sum(list(map(self.expander.of, parts)))
                    if highest_order(entries(whole), self._bound(1, parts)) is not None:
                        return total(parts)
        return None

    def _bound(self, copies: int, linearized: list[Exact]) -> float:
        """On a lattice, a linearization brings in further negative powers of the shift."""
        more = () if self.calculus is DERIVATIVE else map(degree_of, linearized)
        return copies * self._degree + sum(more)

    def _named(self, operator: Exact) -> tuple[str, ...]:
        names = tuple(f"{NONLOCAL}{len(self._made)}.{k}" for k in range(self._size))
        self._made[names] = operator
        return names

    def _chained(self, vector: Vector, inner: dict[tuple[str, ...], Exact]) -> list[Exact]:
        outer = ((linearization(vector, names, self.calculus), x) for names, x in inner.items())
        return [product(pair) for pair in outer if pair[0]]

    def solution(self, base: Exact, vector: Vector) -> Vector:
        if len(vector) < self._size:
            padded = (*vector, *[ZERO] * (self._size - 1))
            return self.solution(widened(base, self._size), padded)[:1]
        if any(vector) and (base, vector) not in self._solutions:
            inverse = power(base, -1)
            names = self._named(product([inverse, total(self._chained(vector, self._made))]))
            found = self._solutions[base, vector] = tuple(map(Function.variable, names))
            # As yet the new names have no slope, so this is B'[.] applied to them.
            change = self.slope(self.through(base, found))
            self._slopes[names] = product([inverse, difference(self.slope(vector), change)])
        return self._solutions.get((base, vector), vector)
