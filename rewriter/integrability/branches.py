"""A system with parameters, as one problem for each locus of their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from fractions import Fraction
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.function import Vector
from rewriter.algebra.loci import Locus, outermost
from rewriter.algebra.pivoting import Watch
from rewriter.budget import checkpoint, stage
from rewriter.errors import Cancelled, LimitError
from rewriter.integrability.ansatz import Ansatz
from rewriter.integrability.cases import OpenCase
from rewriter.integrability.conditions import described, parameter_space, solved_text
from rewriter.integrability.kinds import Side
from rewriter.integrability.problem import Problem
from rewriter.integrability.symmetries import SymmetrySpace

# Works out the parts of a locus for which a result may not hold.
Exceptions: TypeAlias = Callable[[], Iterable[Locus]]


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


class Branch(Problem):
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


class Branches:
    """The problems on the loci met so far, and the loci on which the work was given up."""

    def __init__(self, general: Problem) -> None:
        self.general = general
        self.space = parameter_space(general.system)
        self._open: dict[Locus, OpenCase] = {}
        self._branches: dict[Locus, Branch] = {}
        self._jumps: dict[tuple[Locus, Side, Fraction], list[Locus]] = {}

    @property
    def undecided(self) -> tuple[OpenCase, ...]:
        return tuple(self._open.values())

    def on(self, locus: Locus) -> Branch:
        if locus not in self._branches:
            if len(self._branches) >= limits.MAX_BRANCHES:
                raise LimitError(f"there are more than {limits.MAX_BRANCHES} branches")
            self._branches[locus] = Branch(self.general, locus)
        return self._branches[locus]

    def walk(self, rank: Fraction, visit: Callable[[Locus], Exceptions]) -> None:
        """Visit all values, then each part for which a visit does not speak, the largest first."""
        whole = self.space.whole
        waiting, seen = [whole], {whole}
        while waiting:
            locus = min(waiting, key=Locus.sort_key)
            waiting.remove(locus)
            exceptions = None
            if locus is whole:
                exceptions = visit(locus)
            else:
                with self.attempt(locus, rank), stage(f"where {solved_text(locus)}"):
                    exceptions = visit(locus)
            if exceptions is not None and locus not in self._open:
                with self.attempt(locus, rank, is_for_parts=True), stage("special values"):
                    parts = [part for part in dict.fromkeys(exceptions()) if part not in seen]
                    waiting += parts
                    seen.update(parts)

    @contextmanager
    def attempt(self, locus: Locus, rank: Fraction, is_for_parts: bool = False) -> Iterator[None]:
        """A limit on sizes leaves the locus undecided, and the search goes on."""
        try:
            yield
        except Cancelled:
            raise
        except LimitError as error:
            checkpoint()  # The time limit ends the whole search.
            reason = f"for special values, {error.message}" if is_for_parts else error.message
            self._open.setdefault(locus, OpenCase(described(locus), rank, reason))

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
