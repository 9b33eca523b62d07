"""Recursion operators case by case. Without parameters there is one case, with no conditions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, product

from rewriter.algebra.functions.function import Function
from rewriter.budget import is_stopping, offering
from rewriter.engine.words import order
from rewriter.errors import LimitError
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.model.kinds import RECURSION, Kind, Side
from rewriter.integrability.parameters.branches import Found
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import (
    ANYWHERE,
    OpenCase,
    Where,
    assumptions,
    solved_text,
)
from rewriter.integrability.search.hierarchy import Member, find_seeds, has_unlisted_tail
from rewriter.integrability.search.listings import without_poles
from rewriter.integrability.search.methods import Methods, Remainder
from rewriter.integrability.solve.problem import AnySolution, Derived, Problem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.operators import fraction
from rewriter.operators.matrix import Matrix, combination
from rewriter.operators.series import order_of


@dataclass(frozen=True)
class Case:
    """Verified operators, and the problem with the conditions put in.

    `trivial` names the values at which the first operator becomes constant or nilpotent.
    """

    problem: Problem
    operators: tuple[AnySolution, ...]
    where: Where = ANYWHERE
    trivial: tuple[str, ...] = ()
    side: Side = Side.SYMMETRY

    @property
    def seeded(self) -> tuple[AnySolution, list[Member]]:
        """The first operator that has seeds, with them; or else the first one.

        The square of a fraction stands in for it where only that makes local symmetries.
        """
        return self._seeded if self.has_sought_seeds else (self.operators[0], [])

    @property
    def has_sought_seeds(self) -> bool:
        """A partial result does not wait for them."""
        return "_seeded" in vars(self) or not is_stopping()

    @cached_property
    def _seeded(self) -> tuple[AnySolution, list[Member]]:
        squares = (
            Derived(fraction.product([each.matrix] * 2), 2 * each.rank)
            for each in self.operators
            if not isinstance(each.matrix, Matrix)
        )
        for operator in chain(self.operators, squares):
            if seeds := find_seeds(self.problem, operator, self.side):
                return operator, [Member(s.rank, without_poles(s.components)) for s in seeds]
        return self.operators[0], []

    @cached_property
    def is_partial(self) -> bool:
        """Whether even a sum of the operators is degenerate."""
        matrices = [each.matrix for each in self.operators if isinstance(each.matrix, Matrix)]
        scales = {k: k**3 + k + 1 for k in range(len(matrices))}
        return all(self.degenerate) and (
            not matrices[1:] or is_degenerate(combination(matrices, scales))
        )

    @cached_property
    def degenerate(self) -> list[bool]:
        """Fractions are sought only among the invertible operators."""
        matrices = (each.matrix for each in self.operators)
        return [isinstance(each, Matrix) and is_degenerate(each) for each in matrices]


@dataclass(frozen=True, slots=True)
class Survey:
    """`has_remainder` says that there are values for which the ranks hold no operator."""

    cases: tuple[Case, ...]
    ranks: tuple[Fraction, ...]
    notes: tuple[str, ...]
    has_remainder: bool
    undecided: tuple[OpenCase, ...] = ()
    verdict: Remainder | None = None


def survey(problem: Problem, kind: Kind = RECURSION) -> Survey:
    """The operators of the lowest rank that has a real one, for all values of the parameters."""
    branches = ProblemBranches(problem)
    notes = assumptions(branches.space)
    ranks: list[Fraction] = []

    def so_far(_: None) -> Survey | None:
        return _survey(branches, kind, ranks, notes, True) if ranks or branches.found else None

    try:
        with offering(so_far):
            methods = Methods(branches, kind, ranks, notes)
            verdict = methods.verdict(has_open_values=methods.run())
    except LimitError as error:
        if found := "; ".join(each.where.text or "generic values" for each in branches.found):
            error.message += f" Operators were found for: {found}."
        raise
    return replace(_survey(branches, kind, ranks, notes, verdict is not None), verdict=verdict)


def _posed(
    branches: ProblemBranches, found: Found[Problem, tuple[AnySolution, ...]], kind: Kind
) -> tuple[Problem, tuple[AnySolution, ...]]:
    """A derived operator is ranked by its branch's weights where it has one, or by its order."""
    problem, operators = found.subject, found.outcome
    if not isinstance(operators[0], Derived):
        return problem, operators
    problem = branches.with_own_weights(found.locus, problem)
    ranks = [_weight(problem, each, kind) for each in operators]
    if None in ranks:
        problem = WeightlessProblem(problem.system, problem.options) if problem.weights else problem
        ranks = [Fraction(order_of(each.matrix)) for each in operators]
    ranked = zip(operators, ranks, strict=True)
    return problem, tuple(replace(each, rank=Fraction(rank or 0)) for each, rank in ranked)


def _weight(problem: Problem, operator: AnySolution, kind: Kind) -> Fraction | None:
    """That of the heaviest term, for an operator that the problem's ansatz could have held."""
    matrix, weights = operator.matrix, problem.weights
    if weights is None or not isinstance(matrix, Matrix) or has_unlisted_tail(operator):
        return None
    if not all(f.is_plain and all(v.is_jet for v in f.variables()) for f in matrix.functions()):
        return None
    own = list(weights.fields.values())
    return max(
        sum(
            max(map(weights.of_monomial, f.terms)) for f in (left, *tail) if isinstance(f, Function)
        )
        + order(tail)
        + kind.target.value * (own[j] - own[i])
        for i, j in product(range(matrix.size), repeat=2)
        for left, tail in matrix[i, j].words
    )


def _survey(
    branches: ProblemBranches,
    kind: Kind,
    ranks: list[Fraction],
    notes: list[str],
    has_remainder: bool,
) -> Survey:
    cases = tuple(
        Case(
            *_posed(branches, each, kind),
            each.where,
            tuple(map(solved_text, each.trivial)),
            kind.source,
        )
        for each in sorted(branches.found, key=lambda each: bool(each.locus.conditions))
    )
    notes = list(dict.fromkeys(notes))
    return Survey(cases, tuple(ranks), tuple(notes), has_remainder, branches.undecided)
