"""Symmetries, cosymmetries and conservation laws, as things that are listed rank by rank."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import ceil
from typing import NamedTuple

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.vectors import vector_multiple
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.arithmetic import common_divisor
from rewriter.budget import finish_rank, offering, stage
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import OpenCase, Where
from rewriter.integrability.solve.problem import Problem, WeightedProblem

_FIRST_FEW_RANKS = 4


def holds(system: Evolution, side: Side | None, vector: Vector) -> bool:
    """Whether it solves the side's equation, or with no side is a density and its flux."""
    if side is not None:
        return not any(side.residual(system, vector))
    density, flux = vector
    return not system.time_derivative(density) + system.calculus.total(flux)


def widened_for_densities(problem: Problem) -> Problem:
    """A Hamiltonian density has one degree more than the right sides, derivatives included."""
    if not isinstance(problem, WeightedProblem):
        return problem
    ansatz, names = problem.ansatz, {variable.name for variable in problem.ansatz.bounded}
    terms = (factors(packed) for flow in problem.system.flows for packed in flow.terms)
    most = max((sum(e for v, e in powers if v.name in names) for powers in terms), default=0)
    if problem.options.max_degree is not None or most + 1 <= ansatz.max_degree:
        return problem
    options = replace(problem.options, max_degree=ceil(most) + 1)
    return WeightedProblem(problem.system, options, problem.weights)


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


def first_few(problem: Problem, side: Side | None) -> Table:
    """The given rank, all up to the given bound, or the first few that have a generic solution."""
    branches = ProblemBranches(problem)
    notes = branches.caveats()
    options = problem.options
    lowest, top = problem.listed_ranks(side)
    if options.rank is not None:
        lowest = top = options.rank
    elif options.max_rank is not None:
        top = options.max_rank
    ranks: list[Fraction] = []
    entries: list[Entry] = []

    def table() -> Table:
        return Table(tuple(entries), tuple(ranks), notes, branches.undecided)

    with offering(lambda _: table() if ranks else None):
        for rank in (lowest + k * problem.step for k in count()):
            filled = {entry.rank for entry in entries if not entry.where.conditions}
            if rank > top or (options.max_rank is None and len(filled) == _FIRST_FEW_RANKS):
                break
            entries += list(_entries(branches, side, rank))
            ranks.append(rank)
            finish_rank(rank)
    return table()


def _entries(branches: ProblemBranches, side: Side | None, rank: Fraction) -> Iterator[Entry]:
    def basis(problem: Problem, nullspace: NullSpace) -> list[Vector]:
        return list(map(without_poles, problem.listed(side, rank, nullspace)))

    for each in branches.spanning(basis, partial(branches.general.leading_parts, side, rank), rank):
        for vector in each.outcome:
            with stage("verification"):
                if each.locus.conditions and not holds(each.subject.system, side, vector):
                    raise InputError("the active rules are not consistent with each other")
            yield Entry(rank, each.where, vector)


def without_poles(vector: Vector) -> Vector:
    """The multiple in which only monomials in the parameters divide."""
    scale = common_divisor(c for function in vector for c in function.coefficients())
    return vector_multiple(vector, scale)
