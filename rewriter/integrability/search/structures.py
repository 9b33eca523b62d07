"""Hamiltonian and symplectic operators among the solutions of their defining equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from math import floor
from typing import NamedTuple

from rewriter.algebra.linear.elimination import NullSpace, reduced_rows
from rewriter.budget import checkpoint, finish_rank, offering, stage
from rewriter.integrability.checks import properties
from rewriter.integrability.checks.properties import Failure
from rewriter.integrability.model.kinds import HAMILTONIAN, Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import Found
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import ANYWHERE, OpenCase, Where
from rewriter.integrability.search.selection import Selection, select
from rewriter.integrability.solve.problem import Problem, WeightedProblem
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix, combination, coordinates


class Structure(NamedTuple):
    """A verified operator, and the problem with the conditions of `where` put in."""

    matrix: Matrix
    rank: Fraction
    problem: Problem
    where: Where


@dataclass(frozen=True, slots=True)
class Level:
    """The verified operators of one rank, and how many solutions failed which condition."""

    problem: Problem
    rank: Fraction
    operators: tuple[Matrix, ...] = ()
    not_skew: int = 0
    rejected: int = 0
    selection: Selection | None = None
    where: Where = ANYWHERE


@dataclass(frozen=True, slots=True)
class Family:
    """What the search for one kind found, at all its ranks and for all values of the parameters."""

    problem: Problem
    kind: Kind
    levels: tuple[Level, ...]
    notes: tuple[str, ...] = ()
    undecided: tuple[OpenCase, ...] = ()

    @property
    def ranks(self) -> list[Fraction]:
        return sorted({level.rank for level in self.levels})

    @property
    def structures(self) -> list[Structure]:
        """By rank within each branch, and the branches with the fewest conditions first."""
        branches = list(dict.fromkeys(level.where.conditions for level in self.levels))
        return [
            Structure(matrix, level.rank, level.problem, level.where)
            for conditions in sorted(branches, key=len)
            for level in self.levels
            if level.where.conditions == conditions
            for matrix in level.operators
        ]


def find_family(problem: Problem, kind: Kind) -> Family:
    """The given rank, all up to the given bound, or the first few that have a generic operator."""
    problem = _widened(problem, kind)
    branches = ProblemBranches(problem)
    notes = branches.caveats()
    found: list[Found[Problem, list[Matrix]]] = []
    levels: list[Level] = []
    latest: dict[Problem, Level] = {}

    def operators(own: Problem, nullspace: NullSpace) -> Sequence[Matrix]:
        latest[own] = level_of(own, nullspace, kind, rank)
        return latest[own].operators

    def family() -> Family:
        return Family(problem, kind, tuple(levels), notes, branches.undecided)

    with offering(lambda _: family() if levels else None):
        for rank in _ranks(problem, kind):
            with stage(f"{kind.name} operators of rank {rank}"):
                new = branches.spanning(operators, coordinates, rank, found)
            found += new
            levels += [
                replace(latest[each.subject], operators=tuple(each.outcome), where=each.where)
                for each in new
                if each.outcome or not each.locus.conditions
            ]
            finish_rank(rank)
            fruitful = [
                each.rank for each in levels if each.operators and not each.where.conditions
            ]
            if problem.options.max_rank is None and _is_enough(fruitful, rank):
                break
    return family()


def failure(kind: Kind, given: Exact, system: Evolution) -> Failure | None:
    """The first of the kind's conditions, beyond its defining equation, that does not hold."""
    if not kind.is_skew:
        return None
    (operator,), fields = kind.on_free_fields(system, [given])
    if kind == HAMILTONIAN:
        return properties.hamiltonian_failure(operator, fields)
    return properties.symplectic_failure(operator, fields)


def rank_offset(problem: Problem, kind: Kind) -> Fraction:
    """The weight of the first entry, which users call the rank, minus the candidate's rank."""
    first = problem.weights.fields[problem.system.fields[0]] if problem.weights else Fraction(0)
    return (kind.target.value - kind.source.value) * first


def _widened(problem: Problem, kind: Kind) -> Problem:
    """A power of a field stands on both sides of a Hamiltonian operator, as in u^3*D_x^3*u^3."""
    if not isinstance(problem, WeightedProblem):
        return problem
    ansatz, options = problem.ansatz, problem.options
    has_powers = any(variable.is_jet for variable in ansatz.invertible)
    is_wide = options.max_degree is not None or ansatz.max_degree > ansatz.equation_degree
    if kind != HAMILTONIAN or is_wide or not has_powers:
        return problem
    wider = replace(options, max_degree=2 * ansatz.equation_degree)
    return WeightedProblem(problem.system, wider, problem.weights)


def _is_enough(fruitful: Sequence[Fraction], rank: Fraction) -> bool:
    """After two ranks, the search ends where their ratio would put the third."""
    return len(fruitful) > 2 or (len(fruitful) == 2 and rank >= 2 * fruitful[1] - fruitful[0])


def _ranks(problem: Problem, kind: Kind) -> Iterator[Fraction]:
    if problem.options.rank is not None:
        yield problem.options.rank
        return
    if not isinstance(problem, WeightedProblem):
        yield from map(Fraction, range(floor(problem.max_rank) + 1))
        return
    # That of G*D_x^-1*g with the lightest factors; no local term is lighter.
    lowest = sum(problem.space(side).lowest_level for side in (kind.target, kind.source.dual)) - 1
    offset, top = rank_offset(problem, kind), problem.max_rank
    if problem.options.max_rank is None:
        # The default reaches at least as far as it would with the lightest field written first.
        lightest = min(problem.weights.fields.values())
        top += max(Fraction(0), offset - (kind.target.value - kind.source.value) * lightest)
    for k in count():
        rank = lowest + offset + k * problem.ansatz.step
        if rank > top:
            return
        yield rank


def level_of(problem: Problem, nullspace: NullSpace, kind: Kind, rank: Fraction) -> Level:
    system, own = problem.system, rank - rank_offset(problem, kind)
    solutions = problem.solutions(kind, own, nullspace)
    # The others are those of lower rank that the candidate holds too.
    new = sum(solution.rank == own for solution in solutions)
    if not new:
        return Level(problem, rank)
    matrices = [solution.matrix for solution in solutions]
    skew = reduced_rows(nullspace(coordinates(list(map(properties.symmetric_part, matrices)))))
    leading = sum(min(row) < new for row in skew)
    if not leading:
        return Level(problem, rank, not_skew=new)
    basis = [combination(matrices, row) for row in skew]
    selection = select(kind, basis, system.fields, nullspace)
    chosen = [(row, combination(basis, row)) for row in selection.rows if min(row) < leading]
    with stage("verification"):
        # The selection has put each single operator through its identity already.
        verified = [
            each
            for row, each in chosen
            if not kind.residual(system, each)
            and (len(row) == 1 or not failure(kind, each, system))
        ]
    checkpoint(f"{new} solution(s), {leading} skew-adjoint, {len(verified)} {kind.name}")
    return Level(
        problem, rank, tuple(verified), new - leading, max(0, leading - len(chosen)), selection
    )
