"""Solving a defining equation degree by degree in the fields.

The part of the equation of lowest degree, usually that of the linearized system, is cheap to
build and forces most unknowns to zero. So each unknown gets only that part. The rest of the
equation is expanded just for the few combinations that survive, and carried to the next degrees.
Where it is known at which degrees a solution can start, the others are built only if something is
carried to them. The result is the nullspace of the whole system.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rewriter.algebra.functions.function import Function
from rewriter.algebra.linear.elimination import Columns, NullSpace, Row
from rewriter.algebra.linear.presolve import whole_multiple
from rewriter.algebra.monomials import Exponent, Monomial, degree
from rewriter.algebra.terms import Terms, add_multiple
from rewriter.budget import checkpoint
from rewriter.integrability.solve.expansion import Expansion, Slot

_DEEPEST_TRIAL = 2


@dataclass(frozen=True, slots=True)
class Solutions:
    """A basis by index of the unknowns, and how many equations were formed to find it."""

    basis: list[Row]
    equations: int


@dataclass(slots=True)
class _Partial:
    """Values of unknowns that solve the equation so far, and what they leave at higher degrees."""

    values: Row
    residual: dict[Exponent, Terms]


def solve(
    expansion: Expansion,
    unknowns: Sequence[tuple[Slot, Monomial]],
    nullspace: NullSpace,
    last_start: int | None,
    expanded: Sequence[dict[Exponent, Terms]] = (),
    layers: Sequence[int] = (),
) -> Solutions:
    """`expanded` are further unknowns, numbered after the others, with their images by degree.

    `last_start` says that the lowest part alone has solutions only from degree 0 up to that one.
    `layers` says how far below the top each unknown lies, where parameters have weight. With it,
    the basis may be left empty if no solution reaches the top layer.
    """
    by_degree: dict[Any, list[int]] = {}
    for index, (_, packed) in enumerate(unknowns):
        by_degree.setdefault(degree(packed), []).append(index)
    partials = [_Partial({index: 1}, image) for index, image in enumerate(expanded, len(unknowns))]
    lowest, *higher = expansion.parts_for(packed for _, packed in unknowns)
    equations = 0
    # The last round has no new unknowns, and takes all that is left of the equation.
    for own in [*sorted(by_degree), None]:
        indices = by_degree.get(own, [])
        due = [_take_due(partial, None if own is None else own + lowest) for partial in partials]
        involved = [partial for partial, terms in zip(partials, due, strict=True) if terms]
        partials = [partial for partial, terms in zip(partials, due, strict=True) if not terms]
        if (
            not involved
            and last_start is not None
            and not (own is not None and 0 <= own <= last_start)
        ):
            continue
        columns = expansion.columns([unknowns[index] for index in indices], [lowest])
        columns += filter(None, due)
        equations += len(set().union(*columns))
        if any(layers) and last_start is not None and (own is None or own >= last_start):
            depths = [min(layers[k] for k in partial.values) for partial in (*partials, *involved)]
            idle, depths = depths[: len(partials)], depths[len(partials) :]
            if all(idle) and _loses_top(
                columns, [*(layers[k] for k in indices), *depths], nullspace
            ):
                return Solutions([], equations)
        for relation in nullspace(columns):
            whole = whole_multiple(relation)
            new = {indices[k]: value for k, value in whole.items() if k < len(indices)}
            old = {k - len(indices): value for k, value in whole.items() if k >= len(indices)}
            partial = _combined(involved, old)
            if own is not None:
                _extend(partial, new, own, higher, expansion, unknowns)
            partials.append(partial)
    return Solutions([partial.values for partial in partials], equations)


def _loses_top(columns: Columns, layers: Sequence[int], nullspace: NullSpace) -> bool:
    """Whether the first layers alone show that no relation uses the top one.

    The degree in the parameters grows with each layer, so these are far cheaper than the whole.
    """
    for depth in range(min(max(layers, default=0), _DEEPEST_TRIAL + 1)):
        lower = set().union(*(c for c, layer in zip(columns, layers, strict=True) if layer > depth))
        kept = [k for k, layer in enumerate(layers) if layer <= depth]
        upper = [{key: c for key, c in columns[k].items() if key not in lower} for k in kept]
        if all(layers[kept[k]] for row in nullspace(upper) for k in row):
            return True
    return False


def _take_due(partial: _Partial, up_to: Exponent | None) -> Terms:
    due: Terms = {}
    for own in [d for d in partial.residual if up_to is None or d <= up_to]:
        due.update(partial.residual.pop(own))
    return due


def _combined(partials: Sequence[_Partial], weights: Row) -> _Partial:
    combined = _Partial({}, {})
    for index, weight in weights.items():
        add_multiple(combined.values, partials[index].values, weight)
        for own, terms in partials[index].residual.items():
            add_multiple(combined.residual.setdefault(own, {}), terms, weight)
    return combined


def _extend(
    partial: _Partial,
    values: Row,
    own: Exponent,
    parts: Sequence[Exponent],
    expansion: Expansion,
    unknowns: Sequence[tuple[Slot, Monomial]],
) -> None:
    partial.values.update(values)
    for slot, function in functions_by_slot(unknowns, values).items():
        checkpoint()
        for part in parts:
            image = expansion.image(slot, function, part)
            add_multiple(partial.residual.setdefault(own + part, {}), image)


def functions_by_slot(
    unknowns: Sequence[tuple[Slot, Monomial]], values: Row
) -> dict[Slot, Function]:
    terms: dict[Slot, Terms] = {}
    for index, value in values.items():
        if index < len(unknowns):
            slot, packed = unknowns[index]
            terms.setdefault(slot, {})[packed] = value
    return {slot: Function(own) for slot, own in terms.items()}
