"""For which values of the parameters a user's own operator holds, or can be made to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rewriter.algebra.parameters.ideals import survived
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.arithmetic import roots_of
from rewriter.algebra.scalars.parametric import parameter
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.conditions import described, parameter_space
from rewriter.integrability.parameters.walk import Exceptions, Walker
from rewriter.integrability.search.cases import OpenCase, Where
from rewriter.integrability.search.structures import failure
from rewriter.integrability.search.unknowns import Fit, proves_something, solve_unknowns
from rewriter.operators.matrix import Matrix, coordinates


def where_it_holds(
    system: Evolution, kind: Kind, operator: Matrix, residual: Matrix
) -> list[Where]:
    """Values for which it is not zero and passes, each tested anew. Too hard a case gives none."""
    found = []
    with survived(lambda _: None):
        space = _space(system, operator)
        (entries,) = coordinates([residual])
        for locus in space.solutions([space.quotient(value)[0] for value in entries.values()]):
            if pair := _restricted(locus, system, operator):
                own, matrix = pair
                if not kind.residual(own, matrix) and not failure(kind, matrix, own.fields):
                    found.append(described(locus))
    return found


def special_fits(
    system: Evolution, kind: Kind, candidate: Matrix, unknowns: Sequence[str]
) -> tuple[list[tuple[Where, Fit]], tuple[OpenCase, ...]]:
    """The solutions on the largest loci that have a real one, and what was left undecided."""
    walker = Walker(_space(system, candidate, unknowns))
    found: list[tuple[Locus, Fit]] = []

    def visit(locus: Locus) -> Exceptions:
        pair = _restricted(locus, system, candidate)
        if pair is None or any(wider.contains(locus) for wider, _ in found):
            return list
        own, matrix = pair
        names = [name for name in unknowns if name in matrix.parameters()]
        watch = Watch(locus)
        with watch.active():
            solve_unknowns(own, kind, matrix, names)
        # Under the watch a basis is not reduced, so its fits may be incomplete.
        fits = solve_unknowns(own, kind, matrix, names).fits
        if not proves_something(kind, (fit.matrix for fit in fits)):
            return watch.exceptions
        found.extend((locus, fit) for fit in fits)
        return list

    walker.walk(Fraction(0), visit)
    return [_plain(described(locus), fit) for locus, fit in found], walker.undecided


def _plain(where: Where, fit: Fit) -> tuple[Where, Fit]:
    values = {name: where.plain(value) for name, value in fit.values.items()}
    return where, replace(fit, values=values, matrix=fit.matrix.map_scalars(where.plain))


def _space(system: Evolution, operator: Matrix, unknowns: Sequence[str] = ()) -> ParameterSpace:
    """The operator's own constants are parameters too."""
    coefficients = [c for function in operator.functions() for c in function.coefficients()]
    roots = {root for c in coefficients for root in roots_of(c)}
    names = operator.parameters() - set(unknowns)
    return parameter_space(system, [*map(parameter, names), *(root.value for root in roots)])


def _restricted(
    locus: Locus, system: Evolution, operator: Matrix
) -> tuple[Evolution, Matrix] | None:
    """None if the operator is zero on the locus, or either is not defined there."""
    try:
        pair = system.map_scalars(locus.restrict), operator.map_scalars(locus.restrict)
    except (ZeroDivisionError, InputError):
        return None
    return pair if pair[1] else None
