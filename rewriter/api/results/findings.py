"""Recursion operators with their seeds, as results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby

from rewriter.api.commands.lists import Symmetry, as_symmetries, symmetry_formulas
from rewriter.api.commands.weights import (
    Searched,
    WeightsResult,
    bounded_powers,
    searched,
    widening,
)
from rewriter.api.results.claims import Claim, Evidence, Reach, reach
from rewriter.api.results.conditions import (
    Branch,
    Undecided,
    as_undecided,
    constants,
    require_decided,
    texts,
    undecided_blocks,
)
from rewriter.api.results.laws import FailedLaw
from rewriter.api.results.own_rules import verdict, verdict_blocks, verdict_data
from rewriter.api.results.verdicts import Absence, absence
from rewriter.api.results.wording import DEGENERATE, WORDING
from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Heading, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks.triviality import is_real
from rewriter.integrability.model.kinds import RECURSION, Kind
from rewriter.integrability.model.weights import Weights
from rewriter.integrability.search import hierarchy as chains
from rewriter.integrability.search.survey import Case, Survey
from rewriter.integrability.solve.problem import Problem
from rewriter.operators.matrix import Matrix


@dataclass(frozen=True, slots=True)
class Finding:
    """One verified operator.

    It holds where every polynomial in `conditions` vanishes, and none of those in `nonzero`.
    `holds_under_built_in_rules` is None unless it was found under a user's own rules.
    A `degenerate` one is a singular matrix, up to a constant: evidence for a part of the system.
    """

    operator: Operator
    rank: Fraction
    gap: int | None = None
    seeds: tuple[Symmetry, ...] = ()
    conditions: tuple[Expression, ...] = ()
    nonzero: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)
    holds_under_built_in_rules: bool | None = field(default=None, repr=False, kw_only=True)
    degenerate: bool = field(default=False, kw_only=True)
    # Those of its branch, if they are not the general ones.
    _weights: Weights | None = field(default=None, repr=False, compare=False, kw_only=True)

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "conditions": texts(self.conditions),
            "nonzero": texts(self.nonzero),
            **json_data.operator_data(self.operator._shown()),
            "gap": self.gap,
            "seeds": [seed._data() for seed in self.seeds],
            **verdict_data(self.holds_under_built_in_rules),
            **({"degenerate": True} if self.degenerate else {}),
            **(json_data.weights_data(self._weights) if self._weights else {}),
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class FindResult(WeightsResult):
    """`operator`, `rank`, `gap` and `seeds` are those of the first finding, if there is one."""

    findings: tuple[Finding, ...]
    searched: Searched
    undecided: tuple[Undecided, ...] = ()
    _has_remainder: bool = False
    _kind: str = "recursion"
    _absence: Absence = Absence()

    def __post_init__(self) -> None:
        """Whichever search made them, operators found under own rules get a second opinion."""
        super().__post_init__()
        if self.findings and self._has_own_rules():
            judged = tuple(with_verdict(each, self.system, self._kind) for each in self.findings)
            object.__setattr__(self, "findings", judged)

    @property
    def obstruction(self) -> FailedLaw | None:
        """If no operator was found, the canonical law that proves that there is none free of t.

        It is None if the proof leaves any nonzero values of the parameters open.
        """
        return self._absence.failure if self._absence.is_proof and not self.findings else None

    @property
    def operators(self) -> tuple[Operator, ...]:
        return tuple(finding.operator for finding in self.findings)

    @property
    def operator(self) -> Operator | None:
        return self.findings[0].operator if self.findings else None

    @property
    def rank(self) -> Fraction | None:
        return self.findings[0].rank if self.findings else None

    @property
    def gap(self) -> int | None:
        return self.findings[0].gap if self.findings else None

    @property
    def seeds(self) -> tuple[Symmetry, ...]:
        return self.findings[0].seeds if self.findings else ()

    def _document(self) -> Document:
        return [
            *super()._document(),
            *self._outcome(),
            *undecided_blocks(self.undecided),
            *map(Remark, self.notes),
        ]

    def _outcome(self) -> list[Block]:
        if not self.findings:
            return self._none_found()
        branches = [list(group) for _, group in groupby(self.findings, lambda each: each._where)]
        is_split = any(each.conditions for each in self.findings)
        blocks: list[Block] = []
        operators = seeds = 0
        for k, branch in enumerate(branches, 1):
            if is_split:
                blocks.append(Heading(f"Branch {k} of {len(branches)}"))
                where = branch[0]._where
                blocks.append(Remark(f"Conditions: {where}" if where else "Generic values."))
                blocks += weights_blocks(branch[0])
            blocks += self._branch(branch, operators, seeds)
            operators += len(branch)
            seeds += sum(len(each.seeds) for each in branch)
        verdicts = [each.holds_under_built_in_rules for each in self.findings]
        blocks += verdict_blocks(WORDING[self._kind].letter, verdicts)
        if self._has_remainder:
            is_generic = self._reach().parameters == "generic"
            blocks.append(Heading("Other values" if is_generic else "All other values"))
            blocks += self._none_found()
        return blocks

    def _branch(self, findings: Sequence[Finding], operators: int, seeds: int) -> list[Block]:
        """The names go on from those of the `operators` and `seeds` on earlier branches."""
        first, blocks = findings[0], list[Block]()
        if first.nonzero:
            blocks.append(Remark(f"Assumed nonzero: {', '.join(texts(first.nonzero))}"))
        gap = f", gap {first.gap}" if first.gap else ""
        title = f"{len(findings)} recursion operators" if findings[1:] else "Recursion operator"
        blocks.append(Remark(f"{title} of rank {first.rank}{gap}, verified:"))
        for k, each in enumerate(findings, operators + 1):
            name = f"R{k}" if self.findings[1:] else "R"
            blocks.append(Formula(name, each.operator._matrix, "degenerate" * each.degenerate))
        for k, each in enumerate(findings, operators + 1):
            if each.seeds:
                blocks.append(Remark(f"Seeds of R{k}:" if findings[1:] else "Seeds:"))
                blocks += symmetry_formulas("seed", each.seeds, seeds + 1, with_conditions=False)
        return blocks

    def _reach(self) -> Reach:
        """That of the search, for the values at which it found nothing."""
        covers_all = self._absence.covers_all_values and not self.undecided
        return reach(self.system, covers_all_values=covers_all, exceptions=_branches(self.findings))

    def _search_claim(self) -> Claim:
        wording, searched, absence = WORDING[self._kind], self.searched, self._absence
        statement = f"No {wording.title} found"
        if absence.proof and not absence.has_run_ansatz and not absence.methods:
            return Claim(f"{statement} that is free of t", "search", self._reach())
        if searched.ranks and not searched._symmetries:
            statement += f" at {searched._ranks_text()}"
        bounds = [wording.bounds(searched)] if absence.has_run_ansatz else []
        return Claim(statement, "search", self._reach(), (*bounds, *absence.methods))

    def _claims(self) -> list[Claim]:
        if self.findings and not self._has_remainder:
            return []
        return [self._search_claim(), *filter(None, [self._absence.proof])]

    def _none_found(self) -> list[Block]:
        blocks = [*self._search_claim().blocks(), *self._absence.blocks()]
        if not self._absence.is_ended_by_a_law:
            blocks.append(Remark(f"This is no proof that {WORDING[self._kind].absence}."))
        return blocks

    def _data(self) -> Json:
        found = [finding._data() for finding in self.findings]
        first = {key: found[0][key] for key in ("rank", "gap", "seeds")} if found else {}
        methods = (f"Searched: {each}." for each in self._absence.methods)
        verdict = " ".join([*methods, *self._absence.conclusions()])
        return {
            **super()._data(),
            **first,
            "operators": found,
            **({} if found else {"obstruction": self.obstruction and self.obstruction._data()}),
            **({"verdict": verdict} if verdict else {}),
            "claims": [each.data() for each in self._claims()],
            "searched": self.searched._data(),
            "undecided": [each._data() for each in self.undecided],
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class HierarchyResult(FindResult):
    """The status is `fails` if an operator gives fewer local symmetries than were asked for."""

    symmetries: tuple[Symmetry, ...]
    # The places of those that were too long for the exact test.
    _sampled: tuple[int, ...] = ()

    def _branch(self, findings: Sequence[Finding], operators: int, seeds: int) -> list[Block]:
        blocks = super()._branch(findings, operators, seeds)
        places = [k for k, each in enumerate(self.symmetries) if each._where == findings[0]._where]
        if places:
            claims = self._tests(places)
            is_exact = all(each.evidence == "exact" for each in claims)
            blocks.append(Remark("Symmetries, verified:" if is_exact else "Symmetries:"))
            listed = [self.symmetries[k] for k in places]
            blocks += symmetry_formulas("G", listed, places[0] + 1, with_conditions=False)
            if not is_exact:
                blocks += (block for claim in claims for block in claim.blocks())
        return blocks

    def _tests(self, places: Sequence[int]) -> list[Claim]:
        """How the symmetries at these places were tested."""
        groups: dict[Evidence, list[str]] = {}
        for k in places:
            evidence: Evidence = "random points" if k in self._sampled else "exact"
            groups.setdefault(evidence, []).append(f"G{k + 1}")
        return [
            Claim(f"{', '.join(names)} passed the test of a symmetry", evidence)
            for evidence, names in groups.items()
        ]

    def _claims(self) -> list[Claim]:
        return [*self._tests(range(len(self.symmetries))), *super()._claims()]

    def _data(self) -> Json:
        return super()._data() | {"symmetries": [each._data() for each in self.symmetries]}


def _branches(findings: Sequence[Finding]) -> list[Branch]:
    conditions = {each._where: each.conditions for each in findings}
    return [Branch(each) for each in conditions.values()]


def with_verdict(finding: Finding, system: System, kind: str) -> Finding:
    if finding.holds_under_built_in_rules is not None:
        return finding
    holds = verdict(system, kind, finding.operator, finding.conditions)
    return replace(finding, holds_under_built_in_rules=holds)


def recursion_result(understood: System, problem: Problem, outcome: Survey) -> FindResult:
    return FindResult(**result_fields(understood, problem, outcome))


def weights_blocks(finding: Finding) -> list[Block]:
    if (weights := finding._weights) is None:
        return []
    return [Remark(f"Weights on this branch: {weights}"), *map(Remark, weights.notes)]


def result_fields(
    understood: System, problem: Problem, outcome: Survey, kind: Kind = RECURSION
) -> Json:
    notes, wording = list(outcome.notes), WORDING[kind.name]
    findings: list[Finding] = []
    for case in outcome.cases:
        notes += map(case.where.qualified, _cautions(case, wording.letter, len(findings)))
        findings += _findings(understood, problem, case)
        if problem.weights and not case.problem.weights:
            notes.append(
                case.where.qualified("The ranks of these results are orders, not weights.")
            )
    undecided = as_undecided(outcome.undecided, understood._scope)
    if not findings:
        require_decided(undecided, f"{wording.title} was")
    known = absence(outcome.verdict, understood, _branches(findings))
    covered = searched(problem, kind, outcome.ranks)
    if outcome.verdict and not known.has_run_ansatz and problem.weights is None:
        orders = tuple(Fraction(k) for k in outcome.verdict.orders if k <= outcome.verdict.order)
        covered = Searched(orders, "any local functions that are free of t")
    if outcome.has_remainder and known.is_ended_by_a_law and not known.has_run_ansatz:
        notes.append("To search operators that depend on t, use --max-explicit.")
    elif outcome.has_remainder:
        notes += bounded_powers(problem, (case.where for case in outcome.cases))
        options = problem.options
        is_automatic = (options.rank, options.gap, options.rank_shift) == (None, None, None)
        notes.append(
            widening(
                problem,
                "--max-rank" if is_automatic else "--max-rank (not a fixed rank or gap)",
            )
        )
    return {
        "status": "found" if findings else "none",
        "notes": tuple(notes),
        "system": understood,
        "_weights": problem.weights,
        "findings": tuple(findings),
        "searched": covered,
        "_absence": known,
        "undecided": undecided,
        "_has_remainder": outcome.has_remainder,
    }


def _findings(understood: System, general: Problem, case: Case) -> Iterator[Finding]:
    scope, where = understood._scope, case.where
    seeded, seeds = case.seeded
    for solution, degenerate in zip(case.operators, case.degenerate, strict=True):
        own = seeds if solution is seeded else []
        matrix = solution.matrix.map_scalars(where.plain) if where.roots else solution.matrix
        yield Finding(
            Operator(matrix, scope),
            solution.rank,
            chains.gap(own, solution.rank) or None,
            as_symmetries(own, understood, where),
            constants(where.conditions, scope),
            constants(where.nonzero, scope),
            where.text,
            degenerate=degenerate,
            _weights=None if case.problem.weights is general.weights else case.problem.weights,
        )


def _cautions(case: Case, letter: str, earlier: int) -> Iterator[str]:
    is_squared = not any(case.seeded[0] is each for each in case.operators)
    if case.has_sought_seeds and (is_squared or not case.seeded[1]):
        yield f"No {case.side.name.lower()} was found that the operator takes to a local one."
    if is_squared:
        yield "Its square has local images, and a hierarchy is made with that."
    if case.is_partial:
        yield DEGENERATE
    elif all(case.degenerate):
        yield "Each operator alone is degenerate, but a sum of them is not."
    for values in case.trivial:
        yield f"For {values} the operator is constant or nilpotent, and proves nothing."
    for k, solution in enumerate(case.operators[1:], earlier + 2):
        if isinstance(solution.matrix, Matrix) and not is_real(solution.matrix):
            yield f"{letter}{k} is nilpotent: alone it proves nothing."
