"""Recursion operators as H*J, H2*H1^-1 and J1^-1*J2, which may have nested integrals or inverses.

H and J need only solve the defining equations of Hamiltonian and symplectic operators.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from math import floor

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.budget import stage
from rewriter.integrability.checks.degeneracy import is_singular
from rewriter.integrability.model.kinds import HAMILTONIAN, RECURSION, SYMPLECTIC, Kind
from rewriter.integrability.solve.problem import Derived, Problem, Solution, WeightedProblem
from rewriter.operators import fraction
from rewriter.operators.matrix import combination

# Of each factor, where the fields are lightest.
FACTOR_ORDER = 3


def products(problem: Problem, nullspace: NullSpace) -> tuple[Derived, ...]:
    """The first of the lowest positive rank."""
    if not isinstance(problem, WeightedProblem):
        return ()
    with stage("products"):
        offered = (s for s in _candidates(problem, nullspace) if 0 < s.rank <= problem.max_rank)
        for each in sorted(offered, key=lambda each: each.rank):
            with stage("verification"):
                if not RECURSION.residual(problem.system, each.matrix):
                    return (each,)
    return ()


def _candidates(problem: WeightedProblem, nullspace: NullSpace) -> Iterator[Derived]:
    hs, js = (list(_factors(problem, kind, nullspace)) for kind in (HAMILTONIAN, SYMPLECTIC))
    for h, j in product(hs, js):
        yield Derived(fraction.product([h.matrix, j.matrix]), h.rank + j.rank)
    for low, high in combinations(hs, 2):
        inverse = fraction.power(low.matrix, -1)
        yield Derived(fraction.product([high.matrix, inverse]), high.rank - low.rank)
    for low, high in combinations(js, 2):
        inverse = fraction.power(low.matrix, -1)
        yield Derived(fraction.product([inverse, high.matrix]), high.rank - low.rank)


def _factors(problem: WeightedProblem, kind: Kind, nullspace: NullSpace) -> Iterator[Solution]:
    """One invertible solution of each rank that has any."""
    weights = problem.weights.fields.values()
    lowest = sum(problem.space(side).lowest_level for side in (kind.target, kind.source.dual)) - 1
    top = FACTOR_ORDER + 2 * min(weights) * (-1 if kind == HAMILTONIAN else 1)
    for k in range(floor((top - lowest) / problem.step) + 1):
        rank = lowest + k * problem.step
        with stage(f"{kind.name} factors of rank {rank}"):
            basis = [s.matrix for s in problem.solutions(kind, rank, nullspace) if s.rank == rank]
        mixed = [combination(basis, {k: k + 1 for k in range(len(basis))})] if basis[1:] else []
        if regular := next((each for each in basis + mixed if not is_singular(each)), None):
            yield Solution(regular, rank, ())
