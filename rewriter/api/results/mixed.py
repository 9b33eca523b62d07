"""The operators of equations with mixed derivatives, as results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from rewriter.api.commands.lists import Symmetry, as_symmetries
from rewriter.api.commands.weights import Searched
from rewriter.api.results.conditions import as_undecided, constants, require_decided
from rewriter.api.results.conjugates import ConjugateResult
from rewriter.api.results.findings import Finding, FindResult, HierarchyResult
from rewriter.api.results.structures import StructureFinding, StructuresResult, operator_on
from rewriter.api.results.wording import DEGENERATE, WORDING
from rewriter.api.values.formulas import System
from rewriter.budget import finish_rank, forget_ranks, is_stopping, stage
from rewriter.export.json_data import Json
from rewriter.integrability.mixed.frames import described_frames, order_in_x
from rewriter.integrability.mixed.operators import Route, Shared
from rewriter.integrability.model.kinds import CONJUGATE, RECURSION, Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import Found
from rewriter.integrability.parameters.where import solved_text
from rewriter.integrability.search import hierarchy as chains
from rewriter.integrability.search.hierarchy import Member
from rewriter.notation.text import function_text
from rewriter.operators.series import order_of

_Branch = Found[Any, Shared]


def mixed_result(understood: System, kind: Kind, route: Route) -> FindResult:
    fields = _fields(understood, kind, route)
    if kind.is_skew:
        return StructuresResult(**fields)
    if kind == CONJUGATE:
        return ConjugateResult(_generated=((),) * len(fields["findings"]), **fields)
    return FindResult(**fields)


def mixed_hierarchy(understood: System, count: int, route: Route) -> HierarchyResult:
    fields = _fields(understood, RECURSION, route)
    listed: list[Symmetry] = []
    for branch in branches_of(route):
        if not is_stopping():
            _extend_hierarchy(branch.outcome, count)
        members = branch.outcome.members
        listed += as_symmetries(members, understood, branch.where)
        if len(members) < count and not is_stopping():
            note = f"The operator gives only {len(members)} of the {count} local symmetries."
            fields["notes"] += (branch.where.qualified(note),)
            fields["status"] = "fails"
    return HierarchyResult(symmetries=tuple(listed), **fields)


def _extend_hierarchy(shared: Shared, count: int) -> None:
    """One member at a time, so that a stop keeps those that are finished."""

    def keep(member: Member) -> None:
        for carried in _carried(shared, [member]):
            shared.members.append(carried)
            finish_rank(carried.rank)

    forget_ranks()
    chains.hierarchy(shared.case.problem, *shared.case.seeded, count, on_member=keep)


def branches_of(route: Route) -> list[_Branch]:
    """That of the generic values first."""
    return sorted(route.found, key=lambda each: bool(each.locus.conditions))


def _fields(understood: System, kind: Kind, route: Route) -> Json:
    branches = branches_of(route)
    found = [(own, list(_findings(understood, kind, own))) for own in branches]
    findings = tuple(each for _, own in found for each in own)
    undecided = as_undecided(route.undecided, understood._scope)
    if not findings:
        require_decided(undecided, f"{WORDING[kind.name].title} was")
    notes = [
        *route.notes,
        *(b.where.qualified(n) for b, own in found for n in _notes(kind, b, own)),
    ]
    if route.unfinished_order is not None:
        notes.append("The finished ranks count by the weights of the symmetry, and not as here.")
    if route.has_remainder:
        notes += (f"The symmetry {_text(each)} gave no operator." for each in route.barren)
        notes += ["No such symmetry was found."] * (not findings and not route.barren)
        notes.append("To widen the search, use --max-rank.")
    return {
        "status": "found" if findings else "none",
        "notes": tuple(notes),
        "system": understood,
        "_weights": None,
        "findings": findings,
        "searched": _searched(understood._system, route),
        "undecided": undecided,
        "_has_remainder": route.has_remainder,
        "_kind": kind.name,
    }


def _findings(understood: System, kind: Kind, branch: _Branch) -> Iterator[Finding]:
    flow, case = branch.outcome.flow, branch.outcome.case
    scope, where = understood._scope, branch.where
    for solution, degenerate in zip(case.operators, case.degenerate, strict=True):
        with stage("in terms of the fields"):
            matrix = flow.operator(solution.matrix, kind)
        is_seeded = kind == RECURSION and not is_stopping() and solution is case.seeded[0]
        seeds = case.seeded[1] if is_seeded else []
        yield (StructureFinding if kind.is_skew else Finding)(
            operator_on(where, matrix.adjoint() if kind == CONJUGATE else matrix, scope),
            Fraction(order_of(matrix if kind.is_skew else solution.matrix)),
            chains.gap(seeds, solution.rank) or None,
            as_symmetries(_carried(branch.outcome, seeds), understood, where),
            constants(where.conditions, scope),
            constants(where.nonzero, scope),
            where.text,
            degenerate=degenerate and not kind.is_skew,
        )


def _carried(shared: Shared, members: Iterable[Member]) -> list[Member]:
    """Those that are local symmetries of the given system too, in its fields."""
    with stage("in terms of the fields"):
        return [
            Member(Fraction(order_in_x(each.components)), vector)
            for each in members
            if (vector := shared.flow.symmetry(each.components))
        ]


def _notes(kind: Kind, branch: _Branch, findings: list[Finding]) -> Iterator[str]:
    flow = branch.outcome.flow
    known = flow.given.definitions
    new = [pair for pair in flow.frame.own.system.definitions if pair not in known]
    where = ", with " * bool(new) + ", ".join(f"{name} = {function_text(f)}" for name, f in new)
    yield f"Found from a local symmetry, the evolution equation {_text(flow.evolution)}{where}."
    if kind == RECURSION and not (is_stopping() or any(each.seeds for each in findings)):
        yield "No symmetry was found that the operator takes to a local one."
    if kind.is_skew:
        yield "Densities were not sought."
    elif branch.outcome.case.is_partial:
        yield DEGENERATE
    for values in map(solved_text, branch.trivial):
        yield f"For {values} the operator is constant or nilpotent, and proves nothing."


def _text(evolution: Evolution) -> str:
    return "; ".join(" = ".join(map(function_text, pair)) for pair in evolution.sides())


def _searched(system: Evolution, route: Route) -> Searched:
    orders, spans = route.orders, []
    if orders:
        spans.append(
            f"of orders {orders[0]} to {orders[-1]}" if orders[1:] else f"of order {orders[0]}"
        )
    if route.unfinished_order is not None:
        spans.append(f"in part of order {route.unfinished_order}")
    span = f"local symmetries {' and '.join(spans)}" if spans else "no local symmetry"
    return Searched((), described_frames(system), _symmetries=span)
