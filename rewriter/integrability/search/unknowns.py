"""Solving a user's own candidate for its unknown constants."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rewriter.algebra.linear import elimination
from rewriter.algebra.linear.elimination import NullSpace, Row, independent, nullspace
from rewriter.algebra.scalars.arithmetic import PI_NAME, substitute
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.integrability.checks.properties import symmetric_part
from rewriter.integrability.checks.triviality import is_real
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.selection import Selection, select
from rewriter.operators.fraction import Exact, power
from rewriter.operators.matrix import Matrix, combination, coordinates


@dataclass(frozen=True, slots=True)
class Fit:
    """Values of the unknowns, and the operator that they give.

    If the candidate has terms without an unknown, the first fit is a solution with them, and the
    others (`is_direction`) can be added to it in any multiple.
    """

    values: Mapping[str, Scalar]
    matrix: Matrix
    is_direction: bool = False


@dataclass(frozen=True, slots=True)
class Fits:
    """`selection` is what the Jacobi identity or closedness left of the skew-adjoint solutions."""

    fits: tuple[Fit, ...] = ()
    selection: Selection | None = None


def solve_unknowns(
    system: Evolution,
    kind: Kind,
    candidate: Matrix,
    unknowns: Sequence[str],
    nullspace: NullSpace = nullspace,
) -> Fits:
    """A basis of the nonzero solutions, each verified."""
    for name in unknowns:
        if name in system.parameters or name in system.fields:
            raise InputError(f"{name} occurs in the system, so it cannot be an unknown")
        if name == PI_NAME:
            raise InputError("pi is a number, so it cannot be an unknown")
        if name not in candidate.parameters():
            raise InputError(f"the unknown {name} does not occur in the operator")
    parts = _linear_parts(candidate, unknowns)
    is_affine = bool(parts[0])
    if system.is_mixed:
        columns = Linearized(system).residual_columns(parts, *kind.directions)
    else:
        columns = coordinates([kind.normal_residual(system, part) for part in parts])
    if kind.is_skew:
        symmetric = coordinates([symmetric_part(part) for part in parts])
        for column, more in zip(columns, symmetric, strict=True):
            column.update((("adjoint", key), value) for key, value in more.items())
    rows = _without_repeats(parts, elimination.reduced_rows(nullspace(columns)))
    selection = None
    if kind.is_skew and rows:
        moved, fields = kind.on_free_fields(system, [combination(parts, row) for row in rows])
        basis = [each for each in moved if isinstance(each, Matrix)]
        if len(basis) < len(moved):
            raise InputError(
                f"with unknowns, this kind must be written in {', '.join(system.rows)}"
            )
        selection = select(kind, basis, fields, nullspace)
        rows = [elimination.combination(rows, row) for row in selection.rows]
    if is_affine and not (rows and 0 in rows[0]):
        return Fits((), selection)
    if is_affine and selection and not selection.is_linear:
        # Solutions without the fixed part could not be added to the others.
        rows = [row for row in rows if 0 in row]
    fits = (
        Fit(
            {name: row.get(k, 0) for k, name in enumerate(unknowns, 1)},
            combination(parts, row),
            is_direction=is_affine and 0 not in row,
        )
        for row in rows
    )
    return Fits(tuple(fit for fit in fits if not kind.residual(system, fit.matrix)), selection)


def proves_something(kind: Kind, operators: Iterable[Exact]) -> bool:
    """Whether one is not zero and, of the kinds that have powers, not constant or nilpotent."""
    with stage("triviality"):
        return any(operators if kind.is_skew else map(_is_real, operators))


def _is_real(operator: Exact) -> bool:
    return (
        is_real(operator) if isinstance(operator, Matrix) else bool(power(operator, operator.size))
    )


def _without_repeats(parts: Sequence[Matrix], relations: list[Row]) -> list[Row]:
    """Relations whose operators are not zero. Only the first may hold the fixed part, index 0."""
    directions = [row for row in relations if 0 not in row]
    matrices = [combination(parts, row) for row in directions]
    directions = [directions[k] for k in independent(coordinates(matrices))]
    if not parts[0]:
        return directions
    if not relations or 0 not in relations[0]:
        return []
    if combination(parts, relations[0]):
        return [relations[0], *directions]
    shifted = (elimination.combination([relations[0], row], {0: 1, 1: 1}) for row in directions[:1])
    return [*shifted, *directions]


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
        combination(parts, {0: 1} | {k: parameter(n) for k, n in enumerate(unknowns, 1)})
        != candidate
    ):
        raise refusal
    return parts
