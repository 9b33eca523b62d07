"""Operators f(t)*R + h(t), where R alone satisfies its defining equation only up to such terms."""

from __future__ import annotations

from collections.abc import Sequence

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.determinants import exact_ratio
from rewriter.algebra.functions.elementary import exp
from rewriter.algebra.functions.function import ZERO, Function, Vector
from rewriter.algebra.monomials import T
from rewriter.algebra.scalars.rationals import rational
from rewriter.integrability.formal.eigenfunction import Eigenfunction
from rewriter.integrability.formal.laws import canonical_laws
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.candidates import Pair
from rewriter.operators.fraction import multiplication
from rewriter.operators.matrix import Matrix


def with_drift(solutions: Sequence[Eigenfunction], count: int) -> list[Eigenfunction] | None:
    """Eigenfunctions whose lambda moves with t so that the laws hold, if there are any."""
    found = []
    for solution in solutions:
        for _ in range(count + 2):
            failures = canonical_laws([solution], count, to_the_end=False).failures
            if not failures:
                break
            if (drift := _next_drift(solution, failures[0].index + 1)) is None:
                return None
            solution = Eigenfunction(solution.system, solution.spectrum, solution.eigenvalue, drift)
        else:
            return None
        found.append(solution)
    return found


def _next_drift(solution: Eigenfunction, level: int) -> dict[int, Function] | None:
    """A drift adds a multiple of an earlier density to D_t of this one, which may cancel it."""
    for earlier in (k for k in range(level + 1) if k != 1):
        gradient = solution.system.gradient(solution.reduced(earlier)[1])
        if any(gradient):
            rate = _ratio_in_time(solution.balance(level).obstruction, gradient)
            if rate is None or level - earlier in solution.drift:
                return None
            return solution.drift | {level - earlier: rate.scaled(rational(1, earlier - 1))}
    return None


def time_terms(operator: Matrix, residual: Matrix) -> tuple[Function, Matrix] | None:
    """(f, h), if the residual is c(t)*R + d(t), so that f*R + h has none."""
    entries = zip(operator.entries(), residual.entries(), strict=True)
    tops = [(own.local_part(), other.local_part()) for own, other in entries]
    order = max(k for own, _ in tops for k in (0, *own))
    first, second = (
        tuple(part.get(order, ZERO) for part in side) for side in zip(*tops, strict=True)
    )
    if not order or (rate := _ratio_in_time(second, first)) is None:
        return None
    rest = residual - multiplication(rate, operator.size) * operator
    force = rest[0, 0].as_function()
    if force is None or set(force.variables()) - {T} or rest != multiplication(force, rest.size):
        return None
    if (exponent := _integral(rate)) is None or (
        shift := _integral(exp(-exponent) * force)
    ) is None:
        return None
    return exp(-exponent), multiplication(-shift, operator.size)


def as_symmetry(system: Evolution, pair: Pair) -> Pair:
    """With the factor in t on the left that makes the left factor a symmetry, if there is one."""
    rate = _ratio_in_time(Side.SYMMETRY.residual(system, pair.left), pair.left)
    if not rate or (exponent := _integral(rate)) is None:
        return pair
    factors = exp(-exponent), exp(exponent)
    return Pair(*(tuple(own * f for f in side) for own, side in zip(factors, pair, strict=True)))


def _integral(function: Function) -> Function | None:
    return antiderivative_in(function, T, with_logarithms=True) if function else ZERO


def _ratio_in_time(top: Vector, bottom: Vector) -> Function | None:
    place = next(k for k, f in enumerate(bottom) if f)
    ratio = exact_ratio(top[place], bottom[place], {*top[place].divisors, *bottom[place].divisors})
    if ratio is None or set(ratio.variables()) - {T}:
        return None
    return ratio if all(a == ratio * b for a, b in zip(top, bottom, strict=True)) else None
