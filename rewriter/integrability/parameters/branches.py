"""A system with parameters, as one problem for each locus of their values."""

from __future__ import annotations

from copy import copy
from fractions import Fraction

from rewriter import limits
from rewriter.algebra.functions.function import Vector
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.errors import LimitError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.parameters.conditions import parameter_space
from rewriter.integrability.parameters.walk import Walker
from rewriter.integrability.solve.ansatz import Ansatz
from rewriter.integrability.solve.problem import Problem
from rewriter.integrability.solve.symmetries import SymmetrySpace


class WatchedSpace(SymmetrySpace):
    """Levels are solved once and used at many ranks, so each has a watch of its own."""

    def __init__(self, ansatz: Ansatz, side: Side, locus: Locus) -> None:
        super().__init__(ansatz, side)
        self.locus = locus
        self.watches: dict[Fraction, Watch] = {}

    def at(self, level: Fraction) -> list[Vector]:
        if level in self.watches:
            return super().at(level)
        watch = Watch(self.locus)
        with watch.active():
            basis = super().at(level)
        self.watches[level] = watch
        return basis


class LocusProblem(Problem):
    """The problem on a locus. It keeps the general weights and monomials, if terms vanish too."""

    def __init__(self, general: Problem, locus: Locus) -> None:
        system = general.system.map_scalars(locus.restrict)
        super().__init__(system, general.options, general.weights)
        self.ansatz = copy(general.ansatz)
        self.ansatz.system = system
        self.locus = locus
        self.spaces: dict[Side, WatchedSpace] = {}

    def watched(self, side: Side) -> WatchedSpace:
        if side not in self.spaces:
            self.spaces[side] = WatchedSpace(self.ansatz, side, self.locus)
        return self.spaces[side]

    def _make_space(self, side: Side) -> SymmetrySpace:
        return self.watched(side)


class Branches(Walker):
    """The problems on the loci met so far."""

    def __init__(self, general: Problem) -> None:
        super().__init__(parameter_space(general.system))
        self.general = general
        self._branches: dict[Locus, LocusProblem] = {}
        self._jumps: dict[tuple[Locus, Side, Fraction], list[Locus]] = {}

    def on(self, locus: Locus) -> LocusProblem:
        if locus not in self._branches:
            if len(self._branches) >= limits.MAX_BRANCHES:
                raise LimitError(f"there are more than {limits.MAX_BRANCHES} branches")
            self._branches[locus] = LocusProblem(self.general, locus)
        return self._branches[locus]

    def changes(self, locus: Locus) -> list[Locus]:
        """Where the symmetries and cosymmetries that were used are not those of the whole locus."""
        spaces = self.on(locus).spaces.values()
        levels = [(space.side, level) for space in spaces for level in space.watches]
        return [part for side, level in levels for part in self._jump(locus, side, level)]

    def _jump(self, locus: Locus, side: Side, level: Fraction) -> list[Locus]:
        """Where a level's basis has a pole or is incomplete. False alarms are weeded out once."""
        key = locus, side, level
        if key not in self._jumps:
            space = self.on(locus).watched(side)
            basis = space.at(level)
            poles = self.space.poles(
                c for vector in basis for f in vector for c in f.coefficients()
            )
            found = [part for pole in poles for part in locus.where([pole])]
            for part in space.watches[level].exceptions():
                if not any(other.contains(part) for other in found):
                    differs = len(self.on(part).watched(side).at(level)) != len(basis)
                    found += [part] if differs else self._jump(part, side, level)
            self._jumps[key] = outermost(found)
        return self._jumps[key]
