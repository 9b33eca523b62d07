"""Symmetries, cosymmetries and conservation laws, as things that are listed rank by rank."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count
from typing import NamedTuple

from rewriter.algebra.functions.function import Vector
from rewriter.budget import finish_rank
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.cases import ANYWHERE, OpenCase, Where
from rewriter.integrability.solve.densities import conservation_laws
from rewriter.integrability.solve.problem import Problem

_FIRST_FEW_RANKS = 4


class Listing(ABC):
    @abstractmethod
    def at(self, problem: Problem, rank: Fraction) -> list[Vector]:
        """A basis, modulo the solutions of lower rank."""

    @abstractmethod
    def bounds(self, problem: Problem) -> tuple[Fraction, Fraction]:
        """The lowest rank, and the highest unless the user sets one."""

    @abstractmethod
    def weights(self, problem: Problem, rank: Fraction) -> Sequence[Fraction]:
        """Those of the first components, which determine the others."""

    @abstractmethod
    def holds(self, system: Evolution, vector: Vector) -> bool: ...


@dataclass(frozen=True)
class Symmetries(Listing):
    side: Side

    def at(self, problem: Problem, rank: Fraction) -> list[Vector]:
        return problem.space(self.side).at(self.level(problem, rank))

    def level(self, problem: Problem, rank: Fraction) -> Fraction:
        return rank - problem.space(self.side).offsets[0]

    def bounds(self, problem: Problem) -> tuple[Fraction, Fraction]:
        space = problem.space(self.side)
        top = max(problem.max_rank, problem.weights.time) - min(Fraction(0), *space.offsets)
        return space.rank(space.lowest_level), space.rank(top)

    def weights(self, problem: Problem, rank: Fraction) -> Sequence[Fraction]:
        return [self.level(problem, rank) + offset for offset in problem.space(self.side).offsets]

    def holds(self, system: Evolution, vector: Vector) -> bool:
        return not any(self.side.residual(system, vector))


class ConservationLaws(Listing):
    """Each vector is a density and its flux."""

    def at(self, problem: Problem, rank: Fraction) -> list[Vector]:
        return conservation_laws(problem.ansatz, rank)

    def bounds(self, problem: Problem) -> tuple[Fraction, Fraction]:
        return problem.ansatz.lowest_weight, problem.max_rank + max(problem.weights.fields.values())

    def weights(self, problem: Problem, rank: Fraction) -> Sequence[Fraction]:
        return [rank]

    def holds(self, system: Evolution, vector: Vector) -> bool:
        density, flux = vector
        return not system.time_derivative(density) + flux.diff()


class Entry(NamedTuple):
    rank: Fraction
    where: Where
    vector: Vector


@dataclass(frozen=True, slots=True)
class Table:
    entries: tuple[Entry, ...]
    ranks: tuple[Fraction, ...]
    notes: tuple[str, ...] = ()
    undecided: tuple[OpenCase, ...] = ()


def first_few(problem: Problem, listing: Listing) -> Table:
    """The given rank, all up to the given bound, or the first few that have a generic solution."""

    def at(rank: Fraction) -> list[Entry]:
        return [Entry(rank, ANYWHERE, vector) for vector in listing.at(problem, rank)]

    if not problem.system.parameters:
        return _table(problem, listing, at)
    from rewriter.integrability.parameters.branches import Branches
    from rewriter.integrability.parameters.conditions import assumptions
    from rewriter.integrability.parameters.special_solutions import special_solutions

    branches = Branches(problem)
    table = _table(problem, listing, partial(special_solutions, branches, listing))
    return replace(table, notes=tuple(assumptions(branches.space)), undecided=branches.undecided)


def _table(problem: Problem, listing: Listing, at: Callable[[Fraction], list[Entry]]) -> Table:
    options = problem.options
    lowest, top = listing.bounds(problem)
    if options.rank is not None:
        lowest = top = options.rank
    elif options.max_rank is not None:
        top = options.max_rank
    ranks: list[Fraction] = []
    entries: list[Entry] = []
    for rank in (lowest + k * problem.ansatz.step for k in count()):
        filled = {entry.rank for entry in entries if not entry.where.conditions}
        if rank > top or (options.max_rank is None and len(filled) == _FIRST_FEW_RANKS):
            break
        ranks.append(rank)
        entries += at(rank)
        finish_rank(rank)
    return Table(tuple(entries), tuple(ranks))
