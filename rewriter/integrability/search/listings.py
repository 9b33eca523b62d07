"""Symmetries, cosymmetries and conservation laws, as things that are listed rank by rank."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from math import ceil
from typing import NamedTuple

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.linear.elimination import Columns, NullSpace
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.arithmetic import common_divisor
from rewriter.budget import finish_rank, offering, stage
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import OpenCase, Where
from rewriter.integrability.solve.densities import conservation_laws
from rewriter.integrability.solve.problem import Problem

_FIRST_FEW_RANKS = 4


class Listing(ABC):
    @abstractmethod
    def at(self, problem: Problem, nullspace: NullSpace, rank: Fraction) -> list[Vector]:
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

    def at(self, problem: Problem, nullspace: NullSpace, rank: Fraction) -> list[Vector]:
        return problem.space(self.side).solved(self.level(problem, rank), nullspace)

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

    def at(self, problem: Problem, nullspace: NullSpace, rank: Fraction) -> list[Vector]:
        return conservation_laws(problem.ansatz, rank, nullspace)

    def widened(self, problem: Problem) -> Problem:
        """A Hamiltonian density has one degree more than the right sides, derivatives included."""
        ansatz, names = problem.ansatz, {variable.name for variable in problem.ansatz.bounded}
        terms = (factors(packed) for flow in problem.system.flows for packed in flow.terms)
        most = max((sum(e for v, e in powers if v.name in names) for powers in terms), default=0)
        if problem.options.max_degree is not None or most + 1 <= ansatz.max_degree:
            return problem
        options = replace(problem.options, max_degree=ceil(most) + 1)
        return Problem(problem.system, options, problem.weights)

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
    branches = ProblemBranches(problem)
    notes = branches.caveats()
    options = problem.options
    lowest, top = listing.bounds(problem)
    if options.rank is not None:
        lowest = top = options.rank
    elif options.max_rank is not None:
        top = options.max_rank
    ranks: list[Fraction] = []
    entries: list[Entry] = []

    def table() -> Table:
        return Table(tuple(entries), tuple(ranks), notes, branches.undecided)

    with offering(lambda _: table() if ranks else None):
        for rank in (lowest + k * problem.ansatz.step for k in count()):
            filled = {entry.rank for entry in entries if not entry.where.conditions}
            if rank > top or (options.max_rank is None and len(filled) == _FIRST_FEW_RANKS):
                break
            entries += list(_entries(branches, listing, rank))
            ranks.append(rank)
            finish_rank(rank)
    return table()


def _entries(branches: ProblemBranches, listing: Listing, rank: Fraction) -> Iterator[Entry]:
    weights, weight_of = (
        listing.weights(branches.general, rank),
        branches.general.weights.of_monomial,
    )

    def basis(problem: Problem, nullspace: NullSpace) -> list[Vector]:
        return list(map(without_poles, listing.at(problem, nullspace, rank)))

    def leading_parts(vectors: list[Vector]) -> Columns:
        """Weighted parameters add terms of lower weight, which belong to lower ranks."""
        return [
            {
                (k, m): c
                for k, w in enumerate(weights)
                for m, c in v[k].terms.items()
                if weight_of(m) == w
            }
            for v in vectors
        ]

    for each in branches.spanning(basis, leading_parts, rank):
        for vector in each.outcome:
            with stage("verification"):
                if each.locus.conditions and not listing.holds(each.subject.system, vector):
                    raise InputError("the active rules are not consistent with each other")
            yield Entry(rank, each.where, vector)


def without_poles(vector: Vector) -> Vector:
    """The multiple in which only monomials in the parameters divide."""
    scale = common_divisor(c for function in vector for c in function.coefficients())
    return tuple(function.scaled(scale) for function in vector)
