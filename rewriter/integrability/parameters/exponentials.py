"""Solutions with a factor exp(k*u), where the rate k is unknown.

A field of weight 0 can stand in any function, and u_t = u_2x + u_x^2/2 conserves exp(u/2). For a
given rate the problem is linear. So the rate is searched as one more parameter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import combinations

from rewriter.algebra.functions.elementary import exp
from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.vectors import (
    vector_combination,
    vector_coordinates,
    with_leading_one,
)
from rewriter.algebra.linear.elimination import Columns, NullSpace, independent, reduced_rows
from rewriter.algebra.parameters import ideals
from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.algebra.work import Allowance
from rewriter.budget import checkpoint, stage, survived
from rewriter.errors import InputError
from rewriter.integrability.model.definitions import unused_names
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import Branches, system_on
from rewriter.integrability.parameters.coincidences import note_exponent_gaps
from rewriter.integrability.parameters.entries import Placed, restricted, unbound
from rewriter.integrability.solve.problem import Cofactors, Problem

# The most unknowns of one rank, over all sets of fields that can stand in the exponent.
_MOST_UNKNOWNS, _MOST_WITH_PARAMETERS = 200, 80
# The arithmetic of one rank. With several rates and parameters, the cases can be very many.
_MOST_WORK = 8_000_000


def rate_names(system: Evolution, fields: Sequence[str]) -> dict[str, str]:
    """A new name for the rate of each field."""
    heads = {generator.head.rstrip("'") for flow in system.flows for generator in flow.generators}
    names = unused_names("kl", {*system.names.functions, *system.parameters, *heads})
    return dict(zip(fields, names, strict=False))


def with_unknown_rates(
    problem: Problem,
    space: ParameterSpace,
    side: Side | None,
    rank: Fraction,
    residual: Callable[[Evolution, Vector], Vector],
) -> list[Placed] | None:
    """The solutions for all rates and parameters, or None if they are not sought at this rank.

    Where a rate is free, or cannot be written in the parameters, it keeps its name. The locus of
    such a solution is in a larger space than the given one.
    """
    system, fields = problem.system, problem.exponent_fields
    if not fields or (cofactors := problem.cofactors(side, rank)) is None:
        return None
    most = _MOST_WITH_PARAMETERS if system.parameters else _MOST_UNKNOWNS
    if (2 ** len(fields) - 1) * (len(cofactors.leading) + len(cofactors.lower)) > most:
        return None
    names = rate_names(system, fields)
    found: list[Placed] = []
    with suppress(InputError), survived(), Allowance.of(_MOST_WORK), stage("rates of exponentials"):
        # Parameters are nonzero, so each set of fields has a search of its own.
        for size in range(1, len(fields) + 1):
            for chosen in combinations(fields, size):
                rates = {field: names[field] for field in chosen}
                solutions = _solutions(system, side, rates, cofactors, partial(residual, system))
                if solutions is None:
                    return None
                for solution in solutions:
                    found += _written_out(solution, list(rates.values()), space) or [solution]
        # This also shows whether each exponential can be written beside those of the system.
        if not any(any(residual(system_on(each.locus, system), each.vector)) for each in found):
            return found
    return None


def instances(solution: Placed, locus: Locus) -> list[Placed]:
    """What a solution whose rates have names becomes on a locus of the parameters alone."""
    larger, space = solution.locus.space, locus.space
    rates = [name for name in larger.parameters if name not in space.parameters]
    conditions = [larger.quotient(space.whole.value(each))[0] for each in locus.conditions]
    vector = unbound(solution.vector, solution.locus)
    found: list[Placed] = []
    with suppress(InputError, ZeroDivisionError), survived():
        for part in solution.locus.where(conditions):
            found += _written_out(Placed(part, restricted(vector, part)), rates, space)
    return found


def _solutions(
    system: Evolution,
    side: Side | None,
    rates: dict[str, str],
    cofactors: Cofactors,
    residual: Callable[[Vector], Vector],
) -> list[Placed] | None:
    factor = exp(Function.sum(Function.variable(f).scaled(parameter(k)) for f, k in rates.items()))
    terms = [_times(vector, factor) for vector in (*cofactors.lower, *cofactors.leading)]
    kept = list(range(len(terms)))
    if side is None:
        gradients = [_times(system.gradient(density), factor**-1) for (density,) in terms]
        kept = independent(vector_coordinates(gradients))
    leading_count = sum(k >= len(cofactors.lower) for k in kept)
    if not leading_count:
        return []
    terms = [terms[k] for k in reversed(kept)]
    residuals = []
    for term in terms:
        checkpoint()
        residuals.append(_times(residual(term), factor**-1))

    def coefficients(vectors: list[Vector], nullspace: NullSpace) -> list[Vector]:
        """Those of the terms, for each solution."""
        if system.names.is_lattice:
            # Shifts leave factors such as exp(k*u[n+1] - k*u), which can meet those of the system.
            note_exponent_gaps(map(_all_terms, zip(*vectors, strict=True)), nullspace)
        rows = reduced_rows(nullspace(vector_coordinates(vectors)))
        return [tuple(Function.constant(row.get(k, 0)) for k in range(len(terms))) for row in rows]

    def leading_parts(rows: list[Vector]) -> Columns:
        return vector_coordinates([row[:leading_count] for row in rows])

    scalars = [c for function in (*system.flows, factor) for c in function.coefficients()]
    branches = Branches(ParameterSpace(scalars), lambda on: [restricted(r, on) for r in residuals])
    found = []
    for each in branches.spanning(coefficients, leading_parts):
        for row in each.outcome:
            weights = {k: constant.value for k, constant in enumerate(row) if constant}
            vector = restricted(vector_combination(terms, weights), each.locus)
            if any(vector if side else system.gradient(vector[0])):
                found.append(Placed(each.locus, with_leading_one(vector)))
    return None if branches.undecided else found


def _times(vector: Vector, factor: Function) -> Vector:
    return tuple(function * factor for function in vector)


def _all_terms(functions: Sequence[Function]) -> Function:
    return Function({packed: 1 for function in functions for packed in function.terms})


def _written_out(solution: Placed, rates: list[str], space: ParameterSpace) -> list[Placed]:
    """With the rates in terms of the parameters. Nothing, if they cannot all be written so."""
    locus = solution.locus
    larger, conditions = locus.space, list(locus.conditions)
    vectors = [unbound(solution.vector, locus)]
    waiting = [larger.names.index(name) for name in rates]
    while waiting:
        pairs = [(p, index) for p in conditions for index in waiting if p.degree(index) > 0]
        if not pairs:
            return []
        condition, index = min(pairs, key=lambda pair: pair[0].degree(pair[1]))
        parts = [condition.coeff_wrt(index, k) for k in range(condition.degree(index) + 1)]
        conditions.remove(condition)
        waiting.remove(index)
        if len(parts) == 2:
            conditions = [ideals.substituted(p, index, -parts[0], parts[1]) for p in conditions]
        values = _roots(parts, larger)
        if not values or any(p.degree(index) > 0 for p in conditions) or locus.where(parts[-1:]):
            return []
        vectors = [new for old in vectors for new in _at(old, larger.names[index], values)]
    equations = [space.quotient(larger.whole.value(p))[0] for p in conditions if p]
    return [
        Placed(part, with_leading_one(restricted(vector, part)))
        for part in (space.solutions(equations) if equations else [space.whole])
        for vector in vectors
    ]


def _roots(coefficients: list[Polynomial], space: ParameterSpace) -> list[Scalar]:
    """Those of a linear polynomial, or of a quadratic one that needs only the root of a number."""
    values = [space.whole.value(each) for each in coefficients]
    if len(values) == 2:
        return [arithmetic.divide(-values[0], values[1])]
    if len(values) > 3:
        return []
    c, b, a = values
    outside, inside = arithmetic.without_squares(b * b - 4 * a * c)
    if not is_rational(inside):
        return []
    root = outside * arithmetic.power(inside, Fraction(1, 2))
    return [arithmetic.divide(-b + sign * root, 2 * a) for sign in (1, -1)]


def _at(vector: Vector, rate: str, values: list[Scalar]) -> Iterator[Vector]:
    """The vector at each value of a rate. Complex conjugates give cosines and sines."""
    changes = (partial(arithmetic.substitute, values={rate: value}) for value in values)
    vectors = [tuple(function.map_scalars(change) for function in vector) for change in changes]
    if len(values) == 2 and IMAGINARY_UNIT in arithmetic.roots_of(values[0] - values[1]):
        yield from (vector_combination(vectors, {0: 1, 1: sign}) for sign in (1, -1))
    else:
        yield from vectors
