"""The `find` and `hierarchy` commands."""

from __future__ import annotations

from functools import partial
from typing import Unpack

from rewriter.api.commands.lists import Symmetry, as_symmetries
from rewriter.api.registry import FindSettings
from rewriter.api.results.conjugates import conjugate_result
from rewriter.api.results.findings import (
    FindResult,
    HierarchyResult,
    recursion_result,
    result_fields,
)
from rewriter.api.results.mixed import mixed_hierarchy, mixed_result
from rewriter.api.results.structures import structures_result
from rewriter.api.settings import whole_number
from rewriter.api.values.systems import SystemLike, stated
from rewriter.budget import finish_rank, forget_ranks, is_stopping, offering, presented
from rewriter.errors import InputError
from rewriter.integrability.mixed.operators import Route, shared_operators
from rewriter.integrability.model.kinds import RECURSION, KindName, kind_named
from rewriter.integrability.search import hierarchy as chains
from rewriter.integrability.search.ranks import is_guided
from rewriter.integrability.search.structures import Family, find_family
from rewriter.integrability.search.survey import Survey, survey
from rewriter.integrability.weightless.problem import problem_of


def find(
    system: SystemLike, *, kind: KindName = "recursion", **settings: Unpack[FindSettings]
) -> FindResult:
    """A verified basis of the lowest rank that has a real recursion operator.

    With parameters, there is one for each branch of their values that has any. For the kinds
    `hamiltonian` and `symplectic`, the operators of the first few ranks.
    """
    with stated(system, settings, FindSettings) as (understood, options):
        wanted, core = kind_named(kind), understood._system
        if core.is_mixed:
            search = partial(shared_operators, core, wanted, options)
            return presented(Route, search, partial(mixed_result, understood, wanted))
        problem = problem_of(core, options)
        if not wanted.is_skew:
            result = recursion_result if wanted == RECURSION else conjugate_result
            return presented(
                Survey, lambda: survey(problem, wanted), partial(result, understood, problem)
            )
        if is_guided(problem):
            raise InputError("a gap or a rank shift is only for recursion operators; use --rank")
        return presented(
            Family, lambda: find_family(problem, wanted), partial(structures_result, understood)
        )


def hierarchy(
    system: SystemLike, count: int = 5, **settings: Unpack[FindSettings]
) -> HierarchyResult:
    """The first symmetries that the recursion operator makes from its seeds, in order of rank.

    With parameters, there are that many for each branch.
    """
    wanted = whole_number(count, "the count", least=1) or 1
    made: list[chains.Hierarchy] = []

    def finish(member: chains.Member) -> None:
        finish_rank(member.rank)

    def result(outcome: Survey) -> HierarchyResult:
        fields = result_fields(understood, problem, outcome)
        for case in () if is_stopping() else outcome.cases:
            # From here on, finished ranks are those of members, not of operators.
            forget_ranks()
            with offering(lambda own: made.extend([own] if own else []), chains.Hierarchy):
                made.append(chains.hierarchy(case.problem, *case.seeded, wanted, on_member=finish))
        members: list[Symmetry] = []
        sampled: list[int] = []
        for case, own in zip(outcome.cases, made, strict=False):
            sampled += (k for k, each in enumerate(own.members, len(members)) if each.is_sampled)
            members += as_symmetries(own.members, understood, case.where)
            notes = [_break_note(each) for each in own.breaks]
            if (given := len(own.members)) < wanted and not is_stopping():
                fields["status"] = "fails"
                notes.append(f"The operator gives only {given} of the {wanted} symmetries.")
            fields["notes"] += tuple(map(case.where.qualified, notes))
        return HierarchyResult(symmetries=tuple(members), _sampled=tuple(sampled), **fields)

    with stated(system, settings, FindSettings) as (understood, options):
        if understood._system.is_mixed:
            search = partial(shared_operators, understood._system, RECURSION, options)
            return presented(Route, search, partial(mixed_hierarchy, understood, wanted))
        problem = problem_of(understood._system, options)
        return presented(Survey, lambda: survey(problem), result)


def _break_note(broken: chains.Break) -> str:
    image = broken.image
    reason = (
        "is no symmetry, since no power of t serves as a constant of integration"
        if image.is_local
        else f"is not local: {image.obstruction()}"
    )
    return f"The image of the symmetry of rank {broken.member.rank} {reason}."
