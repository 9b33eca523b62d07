"""The equation D_t X + X*A - B*X = 0 for fractions, decided exactly.

A factor P of X with D_t P + P*A = C*P is taken off, and leaves the same equation with C for A.
So a conjugate B^-1*R*B costs little more than R. What is left is decided by its series.
"""

from __future__ import annotations

from collections.abc import Callable

from rewriter.algebra.functions.function import Function
from rewriter.errors import InputError
from rewriter.operators.expansion import Expander, highest_order, if_quick
from rewriter.operators.fraction import (
    Exact,
    OperatorPower,
    OperatorProduct,
    OperatorSum,
    as_differential,
    degree_of,
    derived,
    power,
    product,
    shared_calculus,
    total,
)
from rewriter.operators.lazy_series import (
    LazyMatrix,
    entries,
    matrix_negated,
    matrix_product,
    matrix_sum,
)
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

Derivation = Callable[[Function], Function]


def defect(
    operator: Exact,
    rate: Derivation,
    before: Exact,
    after: Exact,
    reduced: Callable[[Function], Function] | None = None,
) -> Exact:
    """rate(X) + X*before - after*X, which is the zero `Matrix` if it vanishes.

    If the variables obey relations, `reduced` gives a function's canonical form.
    """
    inner = list(operator.parts) if isinstance(operator, OperatorProduct) else [operator]
    left: list[Exact] = []
    right: list[Exact] = []
    while inner[1:] and (moved := _carried(inner[0], rate, after, is_left=True)) is not None:
        after = moved
        left.append(inner.pop(0))
    while inner[1:] and (moved := _carried(inner[-1], rate, before, is_left=False)) is not None:
        before = moved
        right.insert(0, inner.pop())
    core = product(inner)
    zero = Matrix.diagonal(operator.size, NormalForm())
    if isinstance(core, OperatorPower) and core.exponent == -1:
        # An inverse obeys the equation of its base with the sides exchanged.
        own = defect(core.base, rate, after, before, reduced)
        return -product([*left, core, own, core, *right]) if own else zero
    # Solutions can be added, and where the sides are the same, multiplied and inverted.
    closed = OperatorSum | OperatorProduct | OperatorPower if before == after else OperatorSum
    if isinstance(core, closed):
        with if_quick():
            if not any(defect(part, rate, before, after, reduced) for part in core.parts):
                return zero
    if reduced or not all(isinstance(each, Matrix) for each in (core, before, after)):
        expander = Expander(shared_calculus([core, before, after], "the defining equation"))
        expansion = defect_series(expander, core, rate, expander.of(before), expander.of(after))
        if reduced:
            expansion = [[each.mapped(reduced) for each in row] for row in expansion]
        degree = 2 * degree_of(core) + degree_of(before) + degree_of(after)
        if highest_order(entries(expansion), degree) is None:
            return zero
    rest = total([derived(core, rate), product([core, before]), -product([after, core])])
    return product([*left, rest, *right]) if rest else zero


def defect_series(
    expander: Expander, operator: Exact, rate: Derivation, before: LazyMatrix, after: LazyMatrix
) -> LazyMatrix:
    own = expander.of(operator)
    changed = [[each.mapped(rate) for each in row] for row in own]
    taken = matrix_negated(after)
    return matrix_sum([changed, matrix_product(own, before), matrix_product(taken, own)])


def _carried(factor: Exact, rate: Derivation, side: Exact, *, is_left: bool) -> Exact | None:
    """What stands for one side of the equation beyond an outer factor, if that is no harder."""
    is_inverse = isinstance(factor, OperatorPower) and factor.exponent == -1
    base = factor.base if is_inverse and isinstance(factor, OperatorPower) else factor
    if not isinstance(base, Matrix) or degree_of(base):
        return None
    try:
        inverse = factor if is_inverse else power(base, -1)
    except InputError:
        return None
    change = derived(base, rate)
    if is_left == is_inverse:
        moved = product([total([product([base, side]), change]), inverse])
    else:
        moved = product([inverse, total([product([side, base]), -change])])
    if (plain := as_differential(moved)) is not None:
        return plain
    return moved if 0 < degree_of(moved) <= degree_of(side) else None
