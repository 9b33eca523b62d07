"""The operators of an equation with mixed derivatives, taken from a local higher symmetry.

An operator of that symmetry is kept only if it also solves the defining equation of the system.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from rewriter.algebra.linear.elimination import NullSpace, nullspace
from rewriter.budget import forget_ranks, offering, stage
from rewriter.integrability.checks.triviality import is_real
from rewriter.integrability.mixed.flows import Flow, flows, orders_in_reach
from rewriter.integrability.model.kinds import RECURSION, Kind
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import Found, system_branches
from rewriter.integrability.parameters.where import OpenCase, assumptions
from rewriter.integrability.search.structures import find_family
from rewriter.integrability.search.survey import Case, survey
from rewriter.integrability.solve.problem import Problem, Solution
from rewriter.integrability.weightless.problem import problem_of
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix, combination
from rewriter.operators.operator import IDENTITY, NormalForm


@dataclass(frozen=True)
class Shared:
    """A symmetry, and those of its operators on the momenta that the system has too."""

    flow: Flow
    case: Case


@dataclass
class Route:
    """What a search found, the orders that it finished, and the symmetries that led nowhere."""

    found: Sequence[Found[Evolution, Shared]]
    notes: list[str]
    orders: list[int] = field(default_factory=list)
    barren: list[Evolution] = field(default_factory=list)
    has_remainder: bool = True
    undecided: tuple[OpenCase, ...] = ()


def shared_operators(system: Evolution, kind: Kind, options: Options) -> Route:
    """Those of the first symmetry that has any, for all values of the parameters.

    For conjugate operators they are the recursion operators, whose adjoints those are.
    """
    branches = system_branches(system)
    route = Route(branches.found, assumptions(branches.space))

    def search(own: Evolution, nullspace: NullSpace, order: int) -> Shared | None:
        for flow in flows(own, order, nullspace):
            if flow.evolution not in route.barren:
                problem = problem_of(flow.evolution, options)
                case = _structures(flow, problem, kind) if kind.is_skew else _case(flow, problem)
                if case is not None:
                    return Shared(flow, case)
                route.barren.append(flow.evolution)
        return None

    def matrices(shared: Shared | None) -> list[Exact]:
        return [each.matrix for each in shared.case.operators] if shared else []

    with offering(lambda _: route if route.orders or route.found else None):
        for order in orders_in_reach(system, options):
            with stage(f"symmetries of order {order}"):
                route.has_remainder = branches.first(
                    partial(search, order=order),
                    (lambda _: ()) if kind.is_skew else matrices,
                    Fraction(order),
                )
            route.orders.append(order)
            route.undecided = branches.undecided
            forget_ranks()
            if not route.has_remainder:
                break
    return route


def _case(flow: Flow, problem: Problem) -> Case | None:
    case = next((each for each in survey(problem).cases if not each.where.conditions), None)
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
    return replace(case, operators=tuple(kept)) if kept else None


def _structures(flow: Flow, problem: Problem, kind: Kind) -> Case | None:
    """The Jacobi identity and closedness do not depend on the equation."""
    generic = (each for each in find_family(problem, kind).structures if not each.where.conditions)
    with stage("verification on the given equation"):
        kept = tuple(
            Solution(each.matrix, each.rank, ())
            for each in generic
            if not flow.frame.own.residual(each.matrix, *kind.directions)
        )
    return Case(problem, kept) if kept else None


def _units(size: int) -> list[Matrix]:
    """The constant matrices, which the search on the symmetry leaves out."""

    def unit(row: int, column: int) -> Matrix:
        return Matrix.build(size, lambda *at: IDENTITY if at == (row, column) else NormalForm())

    return [unit(row, column) for row in range(size) for column in range(size)]
