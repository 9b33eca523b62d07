"""A system with its weights and ansatz, as one problem for each locus of its parameters."""

from __future__ import annotations

from fractions import Fraction

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.parameters.branches import Branches, parameter_space, system_on
from rewriter.integrability.solve.problem import Problem


class ProblemBranches(Branches[Problem]):
    """Symmetries and cosymmetries are solved once for many ranks, so each level has its watch."""

    def __init__(self, general: Problem) -> None:
        super().__init__(parameter_space(general.system), self._problem)
        self.general = general
        self._watches: dict[Locus, dict[tuple[Side, Fraction], Watch]] = {}
        self._jumps: dict[tuple[Locus, Side, Fraction], list[Locus]] = {}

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
            basis = self.on(locus).space(side).at(level)
            poles = self.space.poles(
                c for vector in basis for f in vector for c in f.coefficients()
            )
            found = [part for pole in poles for part in locus.where([pole])]
            for part in self._watches[locus][side, level].exceptions():
                if not any(other.contains(part) for other in found):
                    differs = len(self.on(part).space(side).at(level)) != len(basis)
                    found += [part] if differs else self._jump(part, side, level)
            self._jumps[key] = outermost(found)
        return self._jumps[key]
