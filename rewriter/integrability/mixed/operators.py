"""The operators of an equation with mixed derivatives, taken from a local higher symmetry.

An operator of that symmetry is kept only if it also solves the defining equation of the system.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from rewriter.algebra.linear.elimination import NullSpace, nullspace
from rewriter.algebra.parameters.loci import Locus
from rewriter.budget import forget_ranks, offering, presented, stage
from rewriter.integrability.checks.triviality import is_real
from rewriter.integrability.mixed.flows import Flow, flows, orders_in_reach
from rewriter.integrability.model.kinds import RECURSION, Kind
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import Branches, Found, parameter_space, system_on
from rewriter.integrability.parameters.where import OpenCase, assumptions
from rewriter.integrability.search.hierarchy import Member
from rewriter.integrability.search.structures import Family, find_family
from rewriter.integrability.search.survey import Case, Survey, survey
from rewriter.integrability.solve.problem import Problem, Solution
from rewriter.integrability.weightless.problem import problem_of
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix, combination
from rewriter.operators.operator import IDENTITY, NormalForm


@dataclass(frozen=True)
class Shared:
    """A symmetry, and those of its operators on the momenta that the system has too.

    `members` are those of the system's hierarchy, as far as it has been made.
    """

    flow: Flow
    case: Case
    members: list[Member] = field(default_factory=list)


@dataclass
class Route:
    """What a search found, the orders that it finished, and the symmetries that led nowhere."""

    found: Sequence[Found[Any, Shared]]
    notes: list[str]
    orders: list[int] = field(default_factory=list)
    barren: list[Evolution] = field(default_factory=list)
    has_remainder: bool = True
    undecided: tuple[OpenCase, ...] = ()
    # The order in which the search was stopped, if some operator comes from it.
    unfinished_order: int | None = None


def shared_operators(system: Evolution, kind: Kind, options: Options) -> Route:
    """Those of the first symmetry that has any, for all values of the parameters.

    For conjugate operators they are the recursion operators, whose adjoints those are.
    """
    branches = Branches(parameter_space(system), lambda locus: (locus, system_on(locus, system)))
    route = Route((), assumptions(branches.space))

    def search(subject: tuple[Locus, Evolution], nullspace: NullSpace, order: int) -> Shared | None:
        locus, special = subject

        def branch(shared: Shared | None) -> Found[Any, Shared] | None:
            if shared is None:
                return None
            found = Found(locus, subject, shared)
            found.note_poles(matrices(shared))
            return found

        for flow in flows(special, order, nullspace):
            if flow.evolution not in route.barren:
                with offering(branch, Shared):
                    shared = _shared(flow, kind, options)
                if shared is not None:
                    return shared
                route.barren.append(flow.evolution)
        forget_ranks()
        return None

    def matrices(shared: Shared | None) -> list[Exact]:
        return [each.matrix for each in shared.case.operators] if shared else []

    def so_far(unfinished: Found[Any, Shared] | None) -> Route | None:
        found = [*branches.found, unfinished] if unfinished else branches.found
        if len(found) == len(route.found):
            return route if route.orders else None
        has_remainder = all(each.locus.conditions for each in found)
        return replace(route, found=found, has_remainder=has_remainder, unfinished_order=order)

    with offering(so_far, Found):
        for order in orders_in_reach(system, options):
            with stage(f"symmetries of order {order}"):
                route.has_remainder = branches.first(
                    partial(search, order=order),
                    (lambda _: ()) if kind.is_skew else matrices,
                    Fraction(order),
                )
            route.orders.append(order)
            route.found, route.undecided = tuple(branches.found), branches.undecided
            if not route.has_remainder:
                break
    return route


def _shared(flow: Flow, kind: Kind, options: Options) -> Shared | None:
    """A search that is cut short offers what its finished ranks have, if the system shares it."""
    forget_ranks()
    problem = problem_of(flow.evolution, options)
    if kind.is_skew:
        return presented(
            Family, partial(find_family, problem, kind), partial(_structures, flow, problem)
        )
    return presented(Survey, partial(survey, problem), partial(_recursions, flow))


def _recursions(flow: Flow, outcome: Survey) -> Shared | None:
    case = next((each for each in outcome.cases if not each.where.conditions), None)
    if case is None:
        return None
    with stage("verification on the given equation"):
        own = flow.frame.own
        kept = [s for s in case.operators if not own.residual(s.matrix, *RECURSION.directions)]
        plain = [each.matrix for each in case.operators if isinstance(each.matrix, Matrix)]
        if len(kept) < len(case.operators) == len(plain):
            basis = [*plain, *_units(flow.evolution.size)]
            rows = nullspace(own.residual_columns(basis, *RECURSION.directions))
            mixtures = filter(is_real, (combination(basis, row) for row in rows))
            kept = [Solution(each, case.operators[0].rank, ()) for each in mixtures]
    return Shared(flow, replace(case, operators=tuple(kept))) if kept else None


def _structures(flow: Flow, problem: Problem, family: Family) -> Shared | None:
    """The Jacobi identity and closedness do not depend on the equation."""
    generic = (each for each in family.structures if not each.where.conditions)
    with stage("verification on the given equation"):
        kept = tuple(
            Solution(each.matrix, each.rank, ())
            for each in generic
            if not flow.frame.own.residual(each.matrix, *family.kind.directions)
        )
    return Shared(flow, Case(problem, kept)) if kept else None


def _units(size: int) -> list[Matrix]:
    """The constant matrices, which the search on the symmetry leaves out."""

    def unit(row: int, column: int) -> Matrix:
        return Matrix.build(size, lambda *at: IDENTITY if at == (row, column) else NormalForm())

    return [unit(row, column) for row in range(size) for column in range(size)]
