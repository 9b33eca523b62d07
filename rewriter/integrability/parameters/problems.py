"""A system with its weights and ansatz, as one problem for each locus of its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from rewriter import limits
from rewriter.algebra.functions.function import Vector
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.parameters.loci import Locus, ParameterSpace, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.arithmetic import parameters_of
from rewriter.budget import stage
from rewriter.errors import InputError, LimitError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.parameters.branches import Branches, parameter_space, system_on
from rewriter.integrability.parameters.where import assumptions, described, solved_text
from rewriter.integrability.solve.problem import Problem, WeightedProblem


class ProblemBranches(Branches[Problem]):
    """Symmetries and cosymmetries are solved once for many ranks, so each level has its watch."""

    def __init__(self, general: Problem, space: ParameterSpace | None = None) -> None:
        super().__init__(space or parameter_space(general.system), self._problem)
        self.general = general
        self._watches: dict[Locus, dict[tuple[Side, Fraction], Watch]] = {}
        self._jumps: dict[tuple[Locus, Side, Fraction], list[Locus]] = {}

    def reweighted(self) -> Iterator[ProblemBranches]:
        """The loci on which terms vanish, and the rest has other weights or other monomials.

        Each is the start of branches of its own, which share what was found and left undecided.
        """
        if self.general.weights is None:
            return
        waiting, seen = [self], {self.start}
        for wider in waiting:
            parts = []
            with self._attempt(wider.start, Fraction(0), is_for_parts=True):
                parts = list(map(wider._from, wider._with_fewer_terms(seen)))
            waiting += parts
            yield from (own for own in parts if own.general is not wider.general)

    def with_own_weights(self, locus: Locus, problem: Problem) -> Problem:
        """The problem on a locus, for a result that did not come from the general weights."""
        own = self._from(locus).general if locus.bound and problem.weights else self.general
        return problem if own is self.general else own

    def caveats(self) -> tuple[str, ...]:
        """For a search that keeps the general weights on all branches."""
        advice = (
            "Terms vanish, and the rest has other weights; a run with these values can find more."
        )
        others = (described(own.start).qualified(advice) for own in self.reweighted())
        return *assumptions(self.space), *others

    def _with_fewer_terms(self, seen: set[Locus]) -> list[Locus]:
        flows = system_on(self.start, self.general.system).flows
        values = dict.fromkeys(c for flow in flows for c in flow.coefficients() if parameters_of(c))
        parts = (part for c in values for part in self.start.where([self.space.quotient(c)[0]]))
        new = [part for part in dict.fromkeys(parts) if part not in seen]
        seen.update(new)
        if len(seen) > limits.MAX_BRANCHES:
            raise LimitError(f"there are more than {limits.MAX_BRANCHES} branches")
        return new

    def _from(self, start: Locus) -> ProblemBranches:
        general, system = self.general, system_on(start, self.general.system)
        weighted = tuple(name for name in general.options.weighted if name in system.parameters)
        with suppress(InputError), stage(f"where {solved_text(start)}"):
            own = WeightedProblem(system, replace(general.options, weighted=weighted))
            general = general if _form(own) == _form(general) else own
        branches = ProblemBranches(general, self.space)
        branches.start, branches.found, branches._open = start, self.found, self._open
        return branches

    def _problem(self, locus: Locus) -> Problem:
        watches = self._watches[locus] = {}

        def nullspace_at(side: Side, level: Fraction) -> NullSpace:
            watches[side, level] = Watch(locus)
            return watches[side, level].nullspace

        if not self.space.parameters:
            return self.general
        return self.general.special(system_on(locus, self.general.system), nullspace_at)

    def _doubts(self, watch: Watch) -> list[Locus]:
        levels = list(self._watches[watch.locus])
        jumps = (part for side, level in levels for part in self._jump(watch.locus, side, level))
        return outermost([*watch.exceptions(), *jumps])

    def _jump(self, locus: Locus, side: Side, level: Fraction) -> list[Locus]:
        """Where a level's basis has a pole or is incomplete. False alarms are weeded out once."""
        key = locus, side, level
        if key not in self._jumps:
            basis = self._basis(locus, side, level)
            poles = self.space.poles(
                c for vector in basis for f in vector for c in f.coefficients()
            )
            found = [part for pole in poles for part in locus.where([pole])]
            for part in self._watches[locus][side, level].exceptions():
                if not any(other.contains(part) for other in found):
                    is_done = any(each.covers(part) for each in self.found)
                    differs = is_done or len(self._basis(part, side, level)) != len(basis)
                    found += [part] if differs else self._jump(part, side, level)
            self._jumps[key] = outermost(found)
        return self._jumps[key]

    def _basis(self, locus: Locus, side: Side, level: Fraction) -> list[Vector]:
        problem = self.on(locus)
        assert isinstance(problem, WeightedProblem)
        return problem.space(side).at(level)


def _form(problem: Problem) -> object:
    assert isinstance(problem, WeightedProblem)
    weights, ansatz = problem.weights, problem.ansatz
    return weights.fields, weights.time, weights.parameter_step, ansatz.invertible
