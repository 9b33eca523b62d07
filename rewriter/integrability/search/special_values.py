"""For which values of the parameters a user's own operator passes, or can be made to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.algebra.scalars.arithmetic import roots_of
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import survived
from rewriter.integrability.checks.nonlocal_form import Named
from rewriter.integrability.checks.properties import Failure
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import (
    Branches,
    parameter_space,
    signs_on,
    system_on,
)
from rewriter.integrability.parameters.coincidences import note_exponent_gaps
from rewriter.integrability.parameters.where import OpenCase, Where
from rewriter.integrability.search.structures import failure
from rewriter.integrability.search.unknowns import Fit, proves_something, solve_unknowns
from rewriter.operators.fraction import Compound, Exact
from rewriter.operators.matrix import Matrix, coordinates
from rewriter.operators.series import coefficient, order_of


def where_it_holds(system: Evolution, kind: Kind, operator: Exact) -> list[Where]:
    """Values for which it is not zero, and is of its kind. Too hard a case gives none."""

    def test(pair: tuple[Evolution, Exact], nullspace: NullSpace) -> Iterable[Scalar]:
        own, matrix = pair
        if residual := kind.residual(own, matrix):
            return _coefficients(residual, nullspace)
        return _obstruction(failure(kind, matrix, own), [matrix], nullspace)

    with survived(lambda _: None):
        return [each.where for each in _branches(system, operator).passing(test)]
    return []


def where_it_passes(
    operators: Sequence[Exact], test: Callable[[list[Exact]], Failure | None]
) -> list[Where]:
    """Values for which none is zero, and an exact test passes. Too hard a case gives none."""
    given = [c for each in operators for f in each.functions() for c in f.coefficients()]
    branches = Branches(
        ParameterSpace(given), lambda locus: [m.map_scalars(locus.restrict) for m in operators]
    )
    found = branches.passing(lambda own, nullspace: _obstruction(test(own), own, nullspace))
    return [each.where for each in found]


def special_fits(
    system: Evolution, kind: Kind, candidate: Matrix, unknowns: Sequence[str]
) -> tuple[list[tuple[Where, Fit]], tuple[OpenCase, ...]]:
    """The solutions on the largest loci that have a real one, and what was left undecided."""

    def search(pair: tuple[Evolution, Matrix], nullspace: NullSpace) -> Sequence[Fit]:
        own, matrix = pair
        names = [name for name in unknowns if name in matrix.parameters()]
        fits = solve_unknowns(own, kind, matrix, names, nullspace).fits if matrix else ()
        if not all(each.is_plain for each in (*own.flows, *matrix.functions())):
            note_exponent_gaps(kind.residual(own, matrix).functions(), nullspace)
        return fits if proves_something(kind, (fit.matrix for fit in fits)) else ()

    branches = _branches(system, candidate, unknowns)
    branches.first(search)
    fits = [_plain(each.where, fit) for each in branches.found for fit in each.outcome]
    return fits, branches.undecided


def _plain(where: Where, fit: Fit) -> tuple[Where, Fit]:
    values = {name: where.plain(value) for name, value in fit.values.items()}
    return where, replace(fit, values=values, matrix=fit.matrix.map_scalars(where.plain))


def _branches(
    system: Evolution, operator: Exact, unknowns: Sequence[str] = ()
) -> Branches[tuple[Evolution, Any]]:
    """The operator's own constants are parameters too."""
    coefficients = [c for function in operator.functions() for c in function.coefficients()]
    roots = {root for c in coefficients for root in roots_of(c)}
    names = operator.parameters() - set(unknowns)
    space = parameter_space(system, [*map(parameter, names), *(root.value for root in roots)])

    def on(locus: Locus) -> tuple[Evolution, Exact]:
        with signs_on(locus, system):
            return system_on(locus, system), operator.map_scalars(locus.restrict)

    return Branches(space, on)


def _obstruction(
    fault: Failure | None, operators: Sequence[Exact], nullspace: NullSpace
) -> Iterable[Scalar]:
    """A zero operator passes every test, and is not wanted."""
    return _coefficients(fault.value, nullspace) if fault else [] if all(operators) else [1]


def _coefficients(value: Exact | Named, nullspace: NullSpace) -> Iterable[Scalar]:
    functions = value.components if isinstance(value, Named) else value.functions()
    note_exponent_gaps(functions, nullspace)
    if isinstance(value, Named):
        return [c for f in value.components for c in f.terms.values()]
    if isinstance(value, Compound):
        value = coefficient(value, order_of(value))
    return coordinates([value])[0].values()
