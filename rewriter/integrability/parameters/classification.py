"""For which values of its parameters a system has a recursion operator."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice

from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.arithmetic import common_divisor
from rewriter.budget import finish_rank
from rewriter.errors import LimitError
from rewriter.integrability.checks.triviality import first_powers, is_real, spectrum_changes
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.parameters.branches import Branches
from rewriter.integrability.parameters.conditions import assumptions, described, solved_text
from rewriter.integrability.parameters.walk import Exceptions
from rewriter.integrability.search.cases import Case, Survey
from rewriter.integrability.search.ranks import is_guided, operators_of_rank, ranks_to_search
from rewriter.integrability.solve.problem import Problem, Solution
from rewriter.operators.matrix import Matrix, coordinates

# With this many values of the spectrum, few sets are suspected in vain.
_SAMPLES = 8


def classify(problem: Problem, kind: Kind) -> Survey:
    """Each rank is searched for all the values that have no operator yet."""
    classification = _Classification(Branches(problem), kind)
    try:
        classification.run()
    except LimitError as error:
        found = [solved_text(each.locus) or "generic values" for each in classification.solved]
        if found:
            error.message += (
                f" Operators were found for: {'; '.join(found)}. A lower --max-rank shows them."
            )
        raise
    return classification.survey()


@dataclass(frozen=True, slots=True)
class _Solved:
    """Verified operators on a locus, apart from where a pole vanishes or they prove nothing."""

    locus: Locus
    operators: tuple[Solution, ...]
    poles: list[Polynomial]
    singular: list[Locus]
    trivial: list[Locus]

    def covers(self, locus: Locus) -> bool:
        parts = (*self.singular, *self.trivial)
        return self.locus.contains(locus) and not any(part.contains(locus) for part in parts)


class _Classification:
    def __init__(self, branches: Branches, kind: Kind) -> None:
        self.branches = branches
        self.kind = kind
        self.solved: list[_Solved] = []
        self.ranks: list[Fraction] = []
        self.notes = assumptions(branches.space)
        self.has_remainder = True

    def run(self) -> None:
        for rank in self._ranks():
            self.ranks.append(rank)
            self.has_remainder = False
            self.branches.walk(rank, partial(self._visit, rank))
            if not self.has_remainder:
                break
            finish_rank(rank)

    def survey(self) -> Survey:
        cases = tuple(
            Case(
                self.branches.on(each.locus),
                each.operators,
                described(each.locus, each.poles),
                tuple(map(solved_text, each.trivial)),
            )
            for each in sorted(self.solved, key=lambda each: bool(each.locus.conditions))
        )
        notes = tuple(dict.fromkeys(self.notes))
        return Survey(cases, tuple(self.ranks), notes, self.has_remainder, self.branches.undecided)

    def _ranks(self) -> Iterable[Fraction]:
        general = self.branches.general
        if not is_guided(general):
            return ranks_to_search(general, self.notes)
        # A gap counts symmetries, of which special values have more.
        ranks: set[Fraction] = set()
        notes: list[str] = []

        def visit(locus: Locus) -> Exceptions:
            watch = Watch(locus)
            with watch.active():
                ranks.update(ranks_to_search(self.branches.on(locus), notes))
            return lambda: [*watch.exceptions(), *self.branches.changes(locus)]

        self.branches.walk(Fraction(0), visit)
        self.notes += [] if ranks else notes[:1]
        return sorted(ranks)

    def _visit(self, rank: Fraction, locus: Locus) -> Exceptions:
        if not any(each.covers(locus) for each in self.solved):
            watch = Watch(locus)
            with watch.active():
                found = operators_of_rank(self.branches.on(locus), self.kind, rank, self.notes)
            if not found:
                self.has_remainder = True
                return lambda: outermost([*watch.exceptions(), *self.branches.changes(locus)])
            self.solved.append(self._with_exceptions(rank, locus, found))
        solved = next(each for each in self.solved if each.covers(locus))
        left = [*solved.singular, *solved.trivial]
        return lambda: [part for each in left for part in locus.where(each.conditions)]

    def _with_exceptions(
        self, rank: Fraction, locus: Locus, operators: tuple[Solution, ...]
    ) -> _Solved:
        functions = (f for solution in operators for f in solution.matrix.functions())
        poles = locus.space.poles(c for f in functions for c in f.coefficients())
        singular: list[Locus] = []
        trivial: list[Locus] = []
        with self.branches.attempt(locus, rank, is_for_parts=True):
            parts = {pole: locus.where([pole]) for pole in poles}
            poles = [pole for pole in poles if parts[pole]]
            singular = outermost(part for pole in poles for part in parts[pole])
            trivial = _where_trivial(locus, operators[0].matrix, singular)
        return _Solved(locus, operators, poles, singular, trivial)


def _where_trivial(locus: Locus, matrix: Matrix, singular: list[Locus]) -> list[Locus]:
    """Where a real operator becomes constant or nilpotent."""
    if not locus.dimension:
        return []
    watch = Watch(locus)
    watch.avoid_poles(c for function in matrix.functions() for c in function.coefficients())
    if matrix.size == 1:
        watch.keep_rank(coordinates([Matrix.diagonal(1), matrix]))
    elif changes := list(islice(filter(None, spectrum_changes(matrix, _SAMPLES)), _SAMPLES)):
        scale = common_divisor(changes)
        watch.keep_rank([{k: change * scale for k, change in enumerate(changes)}])
    else:
        watch.keep_rank(coordinates(first_powers(matrix)))
    found = []
    for part in watch.exceptions():
        if not any(other.contains(part) for other in singular):
            special = matrix.map_scalars(part.restrict)
            found += _where_trivial(part, special, singular) if is_real(special) else [part]
    return outermost(found)
