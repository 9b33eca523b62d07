"""The values of the parameters for which an entry of a list holds.

A candidate can be larger on a branch than in general, as when exp(a*u) becomes exp(u). So a
solution that is found on a branch may hold more widely, and may be found on many branches.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from rewriter.algebra.functions.elementary import Exponential, exp
from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.linear.elimination import Columns, NullSpace, nullspace
from rewriter.algebra.monomials import as_scalar, exponent_of, factors, monomial
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.scalars.arithmetic import common_divisor, divide, roots_of
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage, survived
from rewriter.errors import InputError
from rewriter.integrability.parameters.branches import Branches
from rewriter.integrability.parameters.coincidences import (
    has_parameters_in_arguments,
    note_exponent_gaps,
)
from rewriter.integrability.parameters.where import described


class Placed(NamedTuple):
    """A solution on a locus. `fails_elsewhere` is set only where that has been shown."""

    locus: Locus
    vector: Vector
    fails_elsewhere: bool = False
    was_widened: bool = False


def widest(locus: Locus, vector: Vector, residual: Callable[[Vector], Vector]) -> Placed:
    """A solution on the largest locus around its own. `residual` is that of the general system."""
    if not locus.conditions:
        return Placed(locus, vector)
    general = unbound(vector, locus)
    for form in dict.fromkeys([_without_constant_factor(general), general]):
        with suppress(InputError), survived(), stage("test for other values"):
            loci, is_complete = _zeros(locus, residual(form))
            for wider in loci:
                if wider.contains(locus):
                    fails_elsewhere = is_complete and len(loci) == 1
                    widened = restricted(form, wider)
                    return Placed(wider, widened, fails_elsewhere, wider is not locus)
    return Placed(locus, vector)


def _without_constant_factor(vector: Vector) -> Vector:
    """exp(u + b) and exp(u - b) are both multiples of exp(u), by constants that have no name."""
    monomials = [packed for function in vector for packed in function.terms]
    if not monomials:
        return vector
    for variable, exponent in factors(monomials[0]):
        is_shared = all(exponent_of(packed, variable) == exponent for packed in monomials)
        if is_shared and isinstance(variable, Exponential) and _has_offset(variable.argument):
            with suppress(InputError):
                varying = variable.argument - Function.constant(variable.argument.value)
                factor = exp(varying.scaled(as_scalar(exponent)))
                vector = tuple(function / variable.power(exponent) * factor for function in vector)
    return vector


def _has_offset(argument: Function) -> bool:
    return bool(argument.value) and not argument.divisors


def _zeros(locus: Locus, residual: Vector) -> tuple[list[Locus], bool]:
    """The largest loci on which a residual vanishes, and whether there can be no others."""
    space = locus.space
    roots = {root.name for f in residual for c in f.coefficients() for root in roots_of(c)}
    if not roots <= space.constants.keys():
        return [], False

    def coefficients(vector: Vector, nullspace: NullSpace) -> list[Scalar]:
        note_exponent_gaps(vector, nullspace)
        return [c for function in vector for c in function.terms.values()]

    branches = Branches(space, lambda part: restricted(residual, part))
    loci = [each.locus for each in branches.passing(coefficients)]
    return loci, not (branches.undecided or has_parameters_in_arguments(residual))


def without_repeats(
    solutions: Sequence[Placed], columns: Callable[[list[Vector]], Columns]
) -> list[Placed]:
    """Without those that are, at each of their values, a combination of the others.

    `columns` gives the coordinates by which that is told. The widest come first.
    """
    ordered = sorted(solutions, key=lambda each: -each.locus.dimension)
    kept: list[Placed] = []
    # A widened solution stands in where the general ones are dependent, so it is preferred.
    for solution in sorted(ordered, key=lambda each: (-each.locus.dimension, not each.was_widened)):
        if not follows(solution, kept, columns):
            kept.append(solution)
    return [solution for solution in ordered if any(solution is each for each in kept)]


def follows(
    solution: Placed, others: Sequence[Placed], columns: Callable[[list[Vector]], Columns]
) -> bool:
    """Whether it is a combination of the others at each of its values."""
    locus = solution.locus
    undefined = set(poles_on(locus, solution.vector))
    known = [
        restricted(each.vector, locus)
        for each in others
        if each.locus.contains(locus) and undefined.issuperset(poles_on(locus, each.vector))
    ]
    try:
        vectors = list(map(_without_constant_factor, [solution.vector, *known]))
        relations = nullspace(columns(vectors)) if known else []
    except InputError:
        return False  # Their exponentials cannot be written side by side.
    return any(0 in row and not _poles(locus, row.values()) for row in relations)


def poles_on(locus: Locus, vector: Vector) -> list[Locus]:
    """The parts of a locus on which a vector is not defined."""
    return _poles(locus, (c for function in vector for c in function.coefficients()))


def _poles(locus: Locus, values: Iterable[Scalar]) -> list[Locus]:
    poles = locus.space.poles([divide(1, common_divisor(values))])
    return outermost(part for pole in poles for part in locus.where([pole]))


def unbound(vector: Vector, locus: Locus) -> Vector:
    """With the roots of its locus as parameters again, so that it mixes with the general system."""
    return tuple(f.map_scalars(described(locus).plain) for f in vector) if locus.roots else vector


def restricted(vector: Vector, locus: Locus) -> Vector:
    return tuple(_on_locus(function, locus) for function in vector) if locus.bound else vector


def _on_locus(function: Function, locus: Locus) -> Function:
    """Exponents are added first, so that exp(a*u/b)*exp(-u/b) is exp(u) where b = a - 1."""
    if function.divisors or not has_parameters_in_arguments([function]):
        return function.map_scalars(locus.restrict)
    terms = []
    for packed, coefficient in function.terms.items():
        growing = [(v, e) for v, e in factors(packed) if isinstance(v, Exponential)]
        exponent = Function.sum(v.argument.scaled(as_scalar(e)) for v, e in growing)
        rest = Function({packed * monomial((v, -e) for v, e in growing): coefficient})
        terms.append(rest.map_scalars(locus.restrict) * exp(exponent.map_scalars(locus.restrict)))
    return Function.sum(terms)
