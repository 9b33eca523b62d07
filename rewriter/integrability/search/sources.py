"""Lists beyond what a candidate without weights reaches: canonical densities, and images."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.vectors import length
from rewriter.algebra.linear.elimination import nullspace
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.integrability.formal.eigenfunction import Eigenfunction, MissingFlux
from rewriter.integrability.formal.laws import densities_up_to, eigenfunctions
from rewriter.integrability.formal.route import SeriesRoute
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.integrability.model.kinds import RECURSION, Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.search.hierarchy import Member, find_seeds, hierarchy
from rewriter.integrability.solve.problem import AnySolution, Problem
from rewriter.integrability.weightless.problem import WeightlessProblem

# No image is taken of a longer symmetry, and no density after a longer one.
_LONGEST_SOURCE = 600
# At most so many members in a row may have one order.
_PER_ORDER = 3


def with_sources(problem: Problem) -> Problem:
    """The same problem, whose listings take in what is known otherwise."""
    if isinstance(problem, WeightlessProblem):
        problem = WeightlessProblem(problem.system, problem.options)
        problem.source = _Sources(problem).of
    return problem


class _Sources:
    """For generic parameters."""

    def __init__(self, problem: WeightlessProblem) -> None:
        self._coverage, self._system = problem.coverage, problem.system
        self._problem = WeightlessProblem(problem.system, Options())
        self._chains: list[list[Member]] | None = None

    def of(self, side: Side | None, rank: int) -> list[Vector]:
        if side is Side.SYMMETRY:
            return self._images(rank) if rank >= self._problem.material.order else []
        order = rank if side else 2 * rank
        pairs = ((f, self._system.gradient(f)) for f in self._canonical((order + 1) // 2))
        return [
            own if side else (density,)
            for density, own in pairs
            if any(own)
            and order - (side is None) <= self._problem.order(own) <= order
            and not any(Side.COSYMMETRY.residual(self._system, own))
        ]

    def _canonical(self, rank: int) -> list[Function]:
        """Those that may have this rank: one of index k has some k + 1 derivatives."""
        found: list[Function] = []
        with suppress(InputError, MissingFlux), stage("canonical densities"):
            for density in densities_up_to(self._eigenfunctions, 2 * rank):
                if length([density]) > _LONGEST_SOURCE:
                    break
                found.append(density)
                self._coverage.source = "the canonical densities, as long as they are short"
        return found

    @cached_property
    def _eigenfunctions(self) -> list[Eigenfunction]:
        with suppress(NotApplicable):
            return eigenfunctions(self._system)
        return []

    def _images(self, rank: int) -> list[Vector]:
        if (operator := self._operator) is None:
            return []
        if self._chains is None:
            self._chains = [[seed] for seed in find_seeds(self._problem, operator)]
        for chain in self._chains:
            while (
                chain[-1].rank + operator.rank <= rank + (self._system.size > 1)
                and len(chain) <= _PER_ORDER * rank
                and length(chain[-1].components) <= _LONGEST_SOURCE
                and (made := hierarchy(self._problem, operator, chain[-1:], 2).members[1:])
            ):
                chain += made
        self._coverage.source = "the images of short symmetries under a recursion operator"
        if any(each.is_sampled for chain in self._chains for each in chain):
            self._coverage.source += ", the longest tested only at random points, modulo a prime"
        return [each.components for chain in self._chains for each in chain if each.rank == rank]

    @cached_property
    def _operator(self) -> AnySolution | None:
        """One that is quick to find."""
        problem, route = self._problem, SeriesRoute(self._problem)
        with stage("recursion operator"):
            if route.orders and not problem.material.is_lattice:
                return next(iter(route.closed_forms(problem, nullspace)), None)
            return next(iter(problem.quick_solutions(RECURSION, 1)), None)
