"""A recursion operator A*B^-1 of a scalar lattice, from its series by Padé approximation.

If the highest shift in F is m, the series in S^-1 starts with S^m, and each further coefficient
takes one summation, whose constant is zero. B is the least operator for which R*B ends.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

from rewriter.algebra.functions.differences import telescoped_product, twisted_sum
from rewriter.algebra.functions.equations import eliminate
from rewriter.algebra.functions.function import ONE, ZERO, Function, over_common_denominator
from rewriter.algebra.monomials import (
    Variable,
    lowest_powers,
    monomial,
    writing_key,
)
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.budget import stage
from rewriter.engine.words import Symbol, Word, order, word
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import RECURSION
from rewriter.integrability.model.system import Evolution
from rewriter.operators import fraction
from rewriter.operators.calculus import SHIFT
from rewriter.operators.expansion import if_quick
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm


def lattice_order(system: Evolution) -> int:
    """The highest shift in F, which is the order of the operator; 0 if this does not apply."""
    shifts = [0, *(variable.shift for variable in system.flows[0].variables())]
    return max(shifts) if system.size == 1 and not system.is_explicit else 0


def highest_denominator(order: int) -> int:
    return order * order + 2


def is_lowest_order(system: Evolution) -> bool:
    """Whether F' has order 2 or more, and no series of a lower one goes far."""
    top = lattice_order(system)
    with if_quick(), suppress(InputError):
        survivors = (any(islice(_series(system, k), top, top + 1)) for k in range(1, top))
        return top > 1 and not any(survivors)
    return False


def lattice_fraction(system: Evolution) -> Exact | None:
    """A verified recursion operator of the order of F', if one is found."""
    powers = system.linearization()[0, 0].local_part()
    top, end = max(powers), min(0, *powers)
    coefficients = _series(system, top)
    series: dict[int, Function] = {}
    for size in range(1, highest_denominator(top) + 1):
        # R*B is to vanish at these powers. There is one more of them than B needs.
        rows = range(end - 1, end - size - 2, -1)
        with stage(f"denominator of order {size}"):
            series.update(islice(coefficients, top + 1 - len(series) - (rows[-1] - size)))
            if rows[-1] - size not in series:
                return None
            if (below := _denominator(series, size, rows)) is None:
                continue
            whole = _operator([SHIFT.term(f, k) for k, f in series.items()]) * below
            above = _operator([w for w in whole[0, 0].words if order(w.tail) >= end])
            found = fraction.product([above, fraction.power(below, -1)])
            if not RECURSION.residual(system, found):
                return found
    return None


def _series(system: Evolution, start: int) -> Iterator[tuple[int, Function]]:
    """(power, coefficient) from S^start down, until a summation has no local result."""
    top, defect = lattice_order(system), NormalForm()
    lead = system.flows[0].partial(Variable(system.fields[0], shift=top))
    for power in count(start, -1):
        factor = lead.shifted(power) / lead
        if power < start:
            found = twisted_sum(defect.local_part().get(power + top, ZERO) / lead, factor, top)
        else:
            found = telescoped_product(factor, top)
        if found is None:
            return
        yield power, found
        defect += RECURSION.normal_residual(system, _operator([SHIFT.term(found, power)]))[0, 0]


def _denominator(series: dict[int, Function], size: int, rows: range) -> Matrix | None:
    """With its coefficients on the right, B = sum of S^j*b_j, the conditions are linear."""
    unknowns = range(size + 1)
    solved, _ = eliminate(
        ({j: series[r - j].shifted(-r) for j in unknowns} for r in rows), unknowns
    )
    free = [j for j in unknowns if j not in solved]
    if not free:
        return None
    values = [solved.get(j, {j: ONE}).get(free[0], ZERO) for j in unknowns]
    numerators = over_common_denominator(values)[0]
    packed = [each for terms in numerators for each in terms]
    lowered = monomial((v, -e) for v, e in lowest_powers(packed).items())
    top = next(filter(None, reversed(numerators)))
    scale = Function({lowered: divide(1, top[min(top, key=writing_key)])})
    return _operator(
        [word((Symbol(SHIFT.letter, j), Function(f), scale)) for j, f in enumerate(numerators)]
    )


def _operator(words: list[Word]) -> Matrix:
    return Matrix(((NormalForm.of(whole for whole in words if whole.left),),))
