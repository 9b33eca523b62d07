"""The search for recursion operators, rank by rank."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import islice
from math import ceil, floor

from rewriter.algebra.functions.vectors import vector_multiple
from rewriter.algebra.linear.elimination import NullSpace, nullspace
from rewriter.algebra.monomials import Exponent, degree, leading_key
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint, stage
from rewriter.engine.words import order
from rewriter.integrability.checks.triviality import is_constant, is_real
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.solve.candidates import Pair
from rewriter.integrability.solve.problem import Problem, Solution, WeightedProblem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.operators.matrix import Matrix


def ranks_to_search(
    problem: Problem, notes: list[str], nullspace: NullSpace = nullspace
) -> Iterator[Fraction]:
    options = problem.options
    if options.rank is not None:
        yield options.rank
        return
    if isinstance(problem, WeightlessProblem):
        yield from _orders_to_search(problem, notes, nullspace)
        return
    assert isinstance(problem, WeightedProblem)
    tops, ansatz = [problem.max_rank], problem.ansatz
    if is_guided(problem):
        tops = _ranks_from_gap(problem, notes, nullspace)
        if not ansatz.max_explicit:
            yield from tops
            return
    # Powers of x and t have negative weight, and so lower the rank.
    lowest = ansatz.lowest_explicit_weight
    if tops:
        yield from (
            lowest + k * ansatz.step for k in range(floor((max(tops) - lowest) / ansatz.step) + 1)
        )


def operators_of_rank(
    problem: Problem, nullspace: NullSpace, kind: Kind, rank: Fraction, notes: list[str]
) -> tuple[Solution, ...]:
    """A verified basis if the rank has a real operator, and else nothing.

    Below rank 0 the powers of an operator come before it. So there the search goes on to 0, and
    gives the basis of least order.
    """
    found = [_basis(problem, nullspace, kind, rank, notes)]
    if found[0] and problem.options.rank is None:
        step = problem.step
        higher = (rank + k * step for k in range(1, ceil(-rank / step)))
        found += filter(None, (_basis(problem, nullspace, kind, own, notes) for own in higher))
    return min(reversed(found), key=lambda basis: _order(basis[0]) if basis else 0)


def _basis(
    problem: Problem, nullspace: NullSpace, kind: Kind, rank: Fraction, notes: list[str]
) -> tuple[Solution, ...]:
    with stage(f"rank {rank}"):
        solutions = [
            s for s in problem.solutions(kind, rank, nullspace) if not is_constant(s.matrix)
        ]
        ranks = [rank]
        if problem.weights is None or problem.options.rank is not None or is_guided(problem):
            ranks = list(dict.fromkeys(solution.rank for solution in solutions))
        for own in ranks:
            basis = [solution for solution in solutions if solution.rank == own]
            if basis := _real_first(basis) if problem.weights else basis:
                scaled = [_with_leading_one(problem, solution) for solution in basis]
                return _verified(problem, kind, scaled, notes)
    return ()


def is_guided(problem: Problem) -> bool:
    return problem.options.gap is not None or problem.options.rank_shift is not None


def _orders_to_search(
    problem: WeightlessProblem, notes: list[str], nullspace: NullSpace
) -> list[Fraction]:
    if not is_guided(problem):
        return list(map(Fraction, range(problem.min_rank, floor(problem.max_rank) + 1)))
    gap, shift = problem.options.gap or 1, problem.options.rank_shift or 0
    last = max(problem.listed_ranks(Side.SYMMETRY)[1], problem.options.max_rank or Fraction(0))
    orders = map(Fraction, range(1, floor(last) + 1))
    found = (rank for rank in orders if problem.listed(Side.SYMMETRY, rank, nullspace))
    ranks = list(islice(found, gap + 1))
    if len(ranks) > gap:
        return [ranks[-1] - ranks[0] + shift]
    notes.append(_too_few(gap, last, len(ranks)))
    return []


def _too_few(gap: int, last: Fraction, found: int) -> str:
    return (
        f"A gap of {gap} needs symmetries of {gap + 1} ranks, "
        f"but up to rank {last} there are only {found}."
    )


def _ranks_from_gap(
    problem: WeightedProblem, notes: list[str], nullspace: NullSpace
) -> list[Fraction]:
    """The distance from the first symmetry to the one `gap` ranks on, plus the shift.

    A constant symmetry need not belong to the hierarchy, so after it the second is tried too.
    The ranks are counted both with and without the multiples by weighted parameters.
    """
    gap, shift = problem.options.gap or 1, problem.options.rank_shift or 0
    space = problem.without_explicit(nullspace).space(Side.SYMMETRY)
    last = max(problem.weights.time, Fraction(1)) + max(problem.max_rank, Fraction(1)) * (
        1 + gap // 3
    )
    levels: list[Fraction] = []
    starts = 1
    for level in space.levels():
        if level > last or len(levels) == gap + starts:
            break
        if found := space.at(level):
            if not levels and all(f.is_constant for vector in found for f in vector):
                starts = 2
            levels.append(level)
    lifted = set(levels)
    for weight in filter(None, problem.weights.parameters.values()):
        lifted |= {level + k * weight for level in lifted for k in range(gap + starts)}
    counts = (levels, sorted(lifted)[: gap + starts])
    if len(counts[1]) <= gap:
        notes.append(_too_few(gap, space.rank(last), len(levels)))
    distances = (b - a for own in reversed(counts) for a, b in zip(own, own[gap:], strict=False))
    return list(dict.fromkeys(distance + shift for distance in distances))


def _real_first(basis: list[Solution]) -> list[Solution]:
    with stage("triviality"):
        # The square of an operator of rank 0 has that rank too, and must not come before it.
        verdicts = [(is_real(each.matrix), each) for each in sorted(basis, key=_degree)]
        if any(real for real, _ in verdicts):
            return [solution for _, solution in sorted(verdicts, key=lambda pair: not pair[0])]
        if len(basis) > 1:
            # A sum of nilpotent operators need not be nilpotent.
            scales = [k**3 + k - 1 for k in range(1, len(basis) + 1)]
            mixed = _combination(basis, scales)
            if is_real(mixed.matrix):
                return [mixed, *basis[1:]]
        if basis:
            checkpoint("nilpotent operators prove nothing")
    return []


def _order(solution: Solution) -> int:
    return max(order(whole.tail) for entry in solution.matrix.entries() for whole in entry.words)


def _degree(solution: Solution) -> Exponent:
    degrees = [degree(packed) for f in solution.matrix.functions() for packed in f.terms]
    return max(max(degrees), -min(degrees))


def _with_leading_one(problem: Problem, solution: Solution) -> Solution:
    """The solver's pivot is the heaviest term, but parameters may lift one of higher order."""
    parts = (entry.local_part() for entry in solution.matrix.entries())
    first, weights = next(filter(None, parts), None), problem.weights
    if first is None or weights is None or not weights.parameter_step:
        return solution
    terms = first[max(first)].terms
    leading = min(terms, key=lambda m: (-weights.of_monomial(m), leading_key(m)))
    return _combination([solution], [divide(1, terms[leading])])


def _combination(basis: list[Solution], scales: list[Scalar]) -> Solution:
    scaled = list(zip(basis, scales, strict=True))
    matrix = reduce(Matrix.__add__, (solution.matrix.scaled(k) for solution, k in scaled))
    pairs = (
        Pair(left, vector_multiple(right, k))
        for solution, k in scaled
        for left, right in solution.pairs
    )
    return Solution(matrix, basis[0].rank, tuple(pairs))


def _verified(
    problem: Problem, kind: Kind, basis: list[Solution], notes: list[str]
) -> tuple[Solution, ...]:
    """Put each operator through the whole defining equation, without the solver's shortcuts."""
    with stage("verification"):
        if any(kind.residual(problem.system, solution.matrix) for solution in basis):
            notes.append(
                f"A solution of rank {basis[0].rank} failed its verification and was withheld: "
                "the active rules are not consistent with each other."
            )
            return ()
        checkpoint("the defining equation holds")
    return tuple(basis)
