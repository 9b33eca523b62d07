"""Solving a user's own candidate for its unknown constants."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from rewriter.algebra.linear import Row, independent, nullspace
from rewriter.algebra.parametric import parameter
from rewriter.algebra.rationals import Scalar
from rewriter.algebra.scalars import substitute
from rewriter.errors import InputError
from rewriter.integrability.kinds import Kind
from rewriter.integrability.system import System
from rewriter.operators.matrix import Matrix, coordinates


@dataclass(frozen=True, slots=True)
class Fit:
    """Values of the unknowns, and the operator that they give.

    If the candidate has terms without an unknown, the first fit is a solution with them, and the
    others (`is_direction`) can be added to it in any multiple.
    """

    values: Mapping[str, Scalar]
    matrix: Matrix
    is_direction: bool = False


def solve_unknowns(
    system: System, kind: Kind, candidate: Matrix, unknowns: Sequence[str]
) -> list[Fit]:
    """A basis of the nonzero solutions, each verified."""
    for name in unknowns:
        if name in system.parameters or name in system.fields:
            raise InputError(f"{name} occurs in the system, so it cannot be an unknown")
        if name not in candidate.parameters():
            raise InputError(f"the unknown {name} does not occur in the operator")
    fixed, *parts = _linear_parts(candidate, unknowns)
    relations = nullspace(coordinates([kind.residual(system, part) for part in (fixed, *parts)]))
    if fixed and not any(0 in relation for relation in relations):
        return []
    fits = [
        Fit(
            {name: relation.get(k, 0) for k, name in enumerate(unknowns, 1)},
            _combination([fixed, *parts], relation),
            is_direction=bool(fixed) and 0 not in relation,
        )
        for relation in relations
    ]
    fits = [fits[k] for k in independent(coordinates([fit.matrix for fit in fits]))]
    return [fit for fit in fits if not kind.residual(system, fit.matrix)]


def _linear_parts(candidate: Matrix, unknowns: Sequence[str]) -> list[Matrix]:
    """The terms without an unknown, and then the coefficient of each."""

    def at(chosen: str | None) -> Matrix:
        values = {name: int(name == chosen) for name in unknowns}
        return candidate.map_scalars(lambda scalar: substitute(scalar, values))

    refusal = InputError(
        "the operator must be linear in its unknowns; give a product of two a name of its own"
    )
    try:
        fixed = at(None)
        parts = [fixed, *(at(name) - fixed for name in unknowns)]
    except (ZeroDivisionError, InputError):
        raise refusal from None
    if (
        _combination(parts, {0: 1} | {k: parameter(n) for k, n in enumerate(unknowns, 1)})
        != candidate
    ):
        raise refusal
    return parts


def _combination(parts: Sequence[Matrix], weights: Row) -> Matrix:
    return reduce(Matrix.__add__, (parts[k].scaled(weight) for k, weight in weights.items()))
