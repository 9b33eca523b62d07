"""The series of exact operators, and the depth at which a series decides that one is zero."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from math import inf
from typing import Protocol, TypeVar

from rewriter import limits
from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.work import Allowance
from rewriter.budget import survived
from rewriter.engine.run import active_engine
from rewriter.engine.words import Letter
from rewriter.errors import InputError, LimitError
from rewriter.operators.calculus import DERIVATIVE, Calculus
from rewriter.operators.lazy_series import (
    BOTTOMLESS,
    LazyMatrix,
    LazySeries,
    Shapes,
    entries,
    matrix_product,
)
from rewriter.operators.matrix import Matrix, linearization
from rewriter.operators.operator import NormalForm, power_of

_Element = TypeVar("_Element")

# How many vanishing coefficients are looked at where a root leaves no bound.
_SEARCHED_WITH_ROOTS = 8


def highest_order(expansion: Iterable[LazySeries], degree: float) -> int | None:
    """The order of the entries of an operator of this degree; None if all known terms vanish."""
    listed = list(expansion)
    top, floor = max(s.top for s in listed), min(s.floor for s in listed)
    is_bounded = degree < inf or floor > BOTTOMLESS or top < BOTTOMLESS // 2
    lowest = int(max(-degree, floor)) if is_bounded else min(top, 0) - _SEARCHED_WITH_ROOTS
    for k in range(top, lowest - 1, -1):
        if floor == BOTTOMLESS:
            check_depth(-k)
        if any(lazy.order(k) is not None for lazy in listed):
            return k
    if not is_bounded:
        raise InputError(
            f"this vanishes down to the power {lowest}, and with a root in it that does not "
            "decide whether it is zero: compare series"
        )
    return None


@contextmanager
def if_quick() -> Iterator[None]:
    """An attempt that is given up, with no error, when it has done the work of one formula."""
    with survived(), Allowance(active_engine().max_steps):
        yield


def check_depth(depth: int) -> None:
    if depth > limits.MAX_DERIVATIVE_ORDER:
        raise LimitError(f"a series may be at most {limits.MAX_DERIVATIVE_ORDER} deep")


class Expandable(Protocol):
    def expanded(self, expander: Expander) -> LazyMatrix: ...


class Expander:
    """The series of exact operators. A part that occurs twice is expanded once."""

    def __init__(self, calculus: Calculus) -> None:
        self.calculus = calculus
        self.shapes = Shapes(calculus)
        self._found: dict[Matrix | Expandable, LazyMatrix] = {}

    def of(self, operator: Matrix | Expandable) -> LazyMatrix:
        if operator not in self._found:
            if isinstance(operator, Matrix):
                self._found[operator] = [list(map(self.scalar, row)) for row in operator.rows]
            else:
                self._found[operator] = operator.expanded(self)
        return self._found[operator]

    def known(self, expansion: LazyMatrix, lowest: int) -> Matrix:
        """The terms down to a power, each as coefficient*letter^k."""

        def entry(i: int, j: int) -> NormalForm:
            terms = expansion[i][j].terms(lowest)
            return NormalForm(tuple(self.calculus.term(f, k) for k, f in terms.items()))

        return Matrix.build(len(expansion), entry)

    def raised(self, base: LazyMatrix, exponent: Fraction, degree: float) -> tuple[LazyMatrix, int]:
        """An inverse or a root of a series of the given degree, and the order of that series."""
        if exponent.denominator > 1 and (len(base) > 1 or self.calculus is not DERIVATIVE):
            raise InputError("only a scalar operator in D_x has roots and fractional powers")
        orders: list[int] = []

        def inverse(pivot: LazySeries) -> LazySeries | None:
            # Elimination leaves a fraction whose degree has grown by the orders of the pivots.
            if (order := highest_order([pivot], degree + sum(orders))) is None:
                return None
            orders.append(order)
            return pivot.power(-1)

        identity = self.of(Matrix.diagonal(len(base)))
        inverted = eliminated(base, identity, inverse, LazySeries.__mul__, LazySeries.__sub__)
        if inverted is None:
            is_cut = any(lazy.floor > BOTTOMLESS for lazy in entries(base))
            state = ("zero" if len(base) == 1 else "singular") + " as far as it is known" * is_cut
            lacking = "inverse" if exponent < 0 else "root"
            raise InputError(f"this operator is {state}, so it has no {lacking}")
        order, (times, root) = sum(orders), exponent.as_integer_ratio()
        if len(base) > 1:
            return reduce(matrix_product, [inverted] * -times), order
        if order % root:
            raise InputError(f"an operator of order {order} has no root of degree {root}")
        return [[(base[0][0].root(root) if root > 1 else base[0][0]).power(times)]], order

    def scalar(self, entry: NormalForm) -> LazySeries:
        plain, others = {}, []
        for left, tail in entry.words:
            if (k := power_of(tail)) is not None:
                plain[k] = left
            else:
                others.append(reduce(self._followed, tail, LazySeries.of(self.shapes, {0: left})))
        return LazySeries.sum([LazySeries.of(self.shapes, plain), *others])

    def _followed(self, lazy: LazySeries, letter: Letter) -> LazySeries:
        if isinstance(letter, Function):
            return lazy * LazySeries.of(self.shapes, {0: letter})
        if letter.name == self.calculus.letter:
            return lazy * LazySeries.of(self.shapes, {letter.exponent: ONE})
        return lazy * self.of(total_operator(self.calculus))[0][0].power(letter.exponent)


def total_operator(calculus: Calculus) -> Matrix:
    """D_x or S - 1: what the integral inverts."""
    return linearization((calculus.total(Function.variable("f")),), ["f"], calculus)


def eliminated(
    matrix: Sequence[Sequence[_Element]],
    identity: Sequence[Sequence[_Element]],
    inverse: Callable[[_Element], _Element | None],
    times: Callable[[_Element, _Element], _Element],
    minus: Callable[[_Element, _Element], _Element],
) -> list[list[_Element]] | None:
    """The inverse by Gauss-Jordan elimination; None if a column has no entry to invert."""
    rows = [[*row, *unit] for row, unit in zip(matrix, identity, strict=True)]
    for k in range(len(rows)):
        tried = ((i, inverse(rows[i][0])) for i in range(k, len(rows)))
        place, scale = next((pair for pair in tried if pair[1] is not None), (k, None))
        if scale is None:
            return None
        pivot = [times(scale, each) for each in rows.pop(place)[1:]]
        rows = [
            [minus(a, times(row[0], b)) for a, b in zip(row[1:], pivot, strict=True)]
            for row in rows
        ]
        rows.insert(k, pivot)
    return rows
