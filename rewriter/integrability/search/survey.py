"""Recursion operators case by case. Without parameters there is one case, with no conditions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.budget import finish_rank, is_stopping, offering
from rewriter.errors import LimitError
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.model.kinds import RECURSION, Kind, Side
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import (
    ANYWHERE,
    OpenCase,
    Where,
    assumptions,
    described,
    solved_text,
)
from rewriter.integrability.search.hierarchy import Member, find_seeds
from rewriter.integrability.search.listings import without_poles
from rewriter.integrability.search.ranks import is_guided, operators_of_rank, ranks_to_search
from rewriter.integrability.solve.problem import Problem, Solution
from rewriter.operators.matrix import combination


@dataclass(frozen=True)
class Case:
    """Verified operators, and the problem with the conditions put in.

    `trivial` names the values at which the first operator becomes constant or nilpotent.
    """

    problem: Problem
    operators: tuple[Solution, ...]
    where: Where = ANYWHERE
    trivial: tuple[str, ...] = ()
    side: Side = Side.SYMMETRY

    @property
    def seeded(self) -> tuple[Solution, list[Member]]:
        """The first operator that has seeds, with them; or else the first one."""
        return self._seeded if self.has_sought_seeds else (self.operators[0], [])

    @property
    def has_sought_seeds(self) -> bool:
        """A partial result does not wait for them."""
        return "_seeded" in vars(self) or not is_stopping()

    @cached_property
    def _seeded(self) -> tuple[Solution, list[Member]]:
        for operator in self.operators:
            if seeds := find_seeds(self.problem, operator, self.side):
                return operator, [Member(s.rank, without_poles(s.components)) for s in seeds]
        return self.operators[0], []

    @cached_property
    def is_partial(self) -> bool:
        """Whether even a sum of the operators is degenerate."""
        matrices = [each.matrix for each in self.operators]
        scales = {k: k**3 + k + 1 for k in range(len(matrices))}
        return all(self.degenerate) and (
            not matrices[1:] or is_degenerate(combination(matrices, scales))
        )

    @cached_property
    def degenerate(self) -> list[bool]:
        return [is_degenerate(each.matrix) for each in self.operators]


@dataclass(frozen=True, slots=True)
class Survey:
    """`has_remainder` says that there are values for which the ranks hold no operator."""

    cases: tuple[Case, ...]
    ranks: tuple[Fraction, ...]
    notes: tuple[str, ...]
    has_remainder: bool
    undecided: tuple[OpenCase, ...] = ()


def survey(problem: Problem, kind: Kind = RECURSION) -> Survey:
    """The operators of the lowest rank that has a real one, for all values of the parameters."""
    branches = ProblemBranches(problem)
    notes = assumptions(branches.space)
    ranks: list[Fraction] = []

    def so_far(_: None) -> Survey | None:
        return _survey(branches, kind, ranks, notes, True) if ranks or branches.found else None

    try:
        with offering(so_far):
            has_remainder = _search(branches, kind, ranks, notes)
            for own in branches.reweighted() if has_remainder else ():
                searched: list[Fraction] = []
                if _search(own, kind, searched, []) and searched:
                    bounds = f"up to rank {searched[-1]} for its own weights, {own.general.weights}"
                    notes.append(described(own.start).qualified(f"None was found {bounds}."))
    except LimitError as error:
        if found := "; ".join(each.where.text or "generic values" for each in branches.found):
            error.message += f" Operators were found for: {found}."
        raise
    return _survey(branches, kind, ranks, notes, has_remainder)


def _survey(
    branches: ProblemBranches,
    kind: Kind,
    ranks: list[Fraction],
    notes: list[str],
    has_remainder: bool,
) -> Survey:
    cases = tuple(
        Case(
            each.subject,
            each.outcome,
            each.where,
            tuple(map(solved_text, each.trivial)),
            kind.source,
        )
        for each in sorted(branches.found, key=lambda each: bool(each.locus.conditions))
    )
    notes = list(dict.fromkeys(notes))
    return Survey(cases, tuple(ranks), tuple(notes), has_remainder, branches.undecided)


def _search(branches: ProblemBranches, kind: Kind, ranks: list[Fraction], notes: list[str]) -> bool:
    """Whether values without an operator remain. Each finished rank is added to `ranks`."""
    has_remainder = True
    for rank in _ranks(branches, notes):
        if has_remainder:
            search = partial(operators_of_rank, kind=kind, rank=rank, notes=notes)
            has_remainder = branches.first(search, lambda own: [s.matrix for s in own], rank)
        elif rank >= 0:
            break
        ranks.append(rank)
        if has_remainder and branches.start is branches.space.whole:
            finish_rank(rank)
    return has_remainder


def _ranks(branches: ProblemBranches, notes: list[str]) -> Iterable[Fraction]:
    if not is_guided(branches.general) or not branches.space.parameters:
        return ranks_to_search(branches.general, notes)
    # A gap counts symmetries, of which special values have more.
    ranks: set[Fraction] = set()
    reasons: list[str] = []

    def collect(problem: Problem, nullspace: NullSpace) -> None:
        ranks.update(ranks_to_search(problem, reasons, nullspace))

    branches.first(collect)
    notes += [] if ranks else reasons[:1]
    return sorted(ranks)
