"""Recursion operators as H*J, H2*H1^-1 and J1^-1*J2, which may have nested integrals or inverses.

H and J need only solve the defining equations of Hamiltonian and symplectic operators.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from math import floor

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.budget import stage
from rewriter.integrability.checks.degeneracy import is_singular
from rewriter.integrability.model.kinds import HAMILTONIAN, RECURSION, SYMPLECTIC, Kind
from rewriter.integrability.solve.problem import Derived, Problem, Solution, WeightedProblem
from rewriter.operators import fraction
from rewriter.operators.matrix import combination

# Of the factors of a product, and of the divisor of a ratio, where the fields are lightest.
FACTOR_ORDER = 3


def products(problem: Problem, nullspace: NullSpace) -> tuple[Derived, ...]:
    """The first that is verified, with the lighter factors tried first."""
    with stage("products"):
        for each in _candidates(problem, nullspace):
            with stage("verification"):
                # Its equation follows from those of its factors, which are far quicker to test.
                if problem.weights is None or not RECURSION.residual(problem.system, each.matrix):
                    return (each,)
    return ()


def _candidates(problem: Problem, nullspace: NullSpace) -> Iterator[Derived]:
    # Without weights each factor takes seconds, so only the first Hamiltonian one is light.
    light = {
        HAMILTONIAN: list(
            islice(_factors(problem, HAMILTONIAN, nullspace), None if problem.weights else 1)
        ),
        SYMPLECTIC: list(_factors(problem, SYMPLECTIC, nullspace)) if problem.weights else [],
    }
    for h, j in sorted(product(*light.values()), key=lambda pair: pair[0].rank + pair[1].rank):
        if 0 < h.rank + j.rank <= problem.max_rank:
            yield Derived(fraction.product([h.matrix, j.matrix]), h.rank + j.rank)
    for kind, (low, *_) in ((kind, own) for kind, own in light.items() if own):
        inverse = fraction.power(low.matrix, -1)
        for high in _factors(problem, kind, nullspace, low.rank):
            ordered = [high.matrix, inverse] if kind == HAMILTONIAN else [inverse, high.matrix]
            yield Derived(fraction.product(ordered), high.rank - low.rank)


def _factors(
    problem: Problem, kind: Kind, nullspace: NullSpace, above: Fraction | None = None
) -> Iterator[Solution]:
    """One invertible solution of each rank that has any: the light ones, or those above one."""
    lowest, top = Fraction(0), Fraction(FACTOR_ORDER)
    if isinstance(problem, WeightedProblem):
        lowest = sum(
            (problem.space(s).lowest_level for s in (kind.target, kind.source.dual)), lowest - 1
        )
        top -= 2 * kind.target.value * min(problem.weights.fields.values())
    if above is not None:
        lowest, top = above + problem.step, above + problem.max_rank if problem.weights else top
    for k in range(floor((top - lowest) / problem.step) + 1):
        rank = lowest + k * problem.step
        with stage(f"{kind.name} factors of rank {rank}"):
            basis = [s.matrix for s in problem.solutions(kind, rank, nullspace) if s.rank == rank]
        mixed = [combination(basis, {k: k + 1 for k in range(len(basis))})] if basis[1:] else []
        regular = next((each for each in basis + mixed if not is_singular(each)), None)
        if regular and not kind.residual(problem.system, regular):
            yield Solution(regular, rank, ())
