"""The `find` and `hierarchy` commands."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

from rewriter.api.listing import Symmetry, as_symmetries, symmetry_formulas
from rewriter.api.scaling import Searched, WeightsResult, searched, widening
from rewriter.api.settings import FindSettings, whole_number
from rewriter.api.systems import SystemLike, posed
from rewriter.api.values import Expression, Operator, System
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability import hierarchy as chains
from rewriter.integrability.problem import Problem
from rewriter.integrability.search import Search, search
from rewriter.integrability.triviality import is_real

_FORM = (
    "sums of terms P*D_x^n and G*D_x^-1*g, where G is a symmetry, g is a cosymmetry, and P, G and "
    "g are"
)


@dataclass(frozen=True, slots=True)
class Finding:
    """One verified operator. It holds where every polynomial in `conditions` vanishes."""

    operator: Operator
    rank: Fraction
    gap: int | None = None
    seeds: tuple[Symmetry, ...] = ()
    conditions: tuple[Expression, ...] = ()

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "conditions": [str(condition) for condition in self.conditions],
            **json_data.operator_data(self.operator._matrix),
            "gap": self.gap,
            "seeds": [seed._data() for seed in self.seeds],
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class FindResult(WeightsResult):
    """`operator`, `rank`, `gap` and `seeds` are those of the first finding, if there is one."""

    findings: tuple[Finding, ...]
    searched: Searched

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
        return [*super()._document(), *self._outcome(), *map(Remark, self.notes)]

    def _outcome(self) -> list[Block]:
        if not self.findings:
            return [
                Remark(f"No recursion operator found at {self.searched._ranks_text()}."),
                Remark(f"Searched: {_FORM} {self.searched.coefficients}."),
                Remark("This is no proof that the system is not integrable."),
            ]
        several = len(self.findings) > 1
        gap = f", gap {self.gap}" if self.gap else ""
        title = f"{len(self.findings)} recursion operators" if several else "Recursion operator"
        blocks: list[Block] = [Remark(f"{title} of rank {self.rank}{gap}, verified:")]
        for k, operator in enumerate(self.operators, 1):
            blocks.append(Formula(f"R{k}" if several else "R", operator._matrix))
        if self.seeds:
            blocks += [
                Remark("Seeds of R1:" if several else "Seeds:"),
                *symmetry_formulas("seed", self.seeds),
            ]
        return blocks

    def _data(self) -> Json:
        found = [finding._data() for finding in self.findings]
        first = {key: found[0][key] for key in ("rank", "gap", "seeds")} if found else {}
        return super()._data() | first | {"operators": found, "searched": self.searched._data()}


@dataclass(frozen=True, repr=False, kw_only=True)
class HierarchyResult(FindResult):
    """The status is `fails` if the operator gives fewer local symmetries than were asked for."""

    symmetries: tuple[Symmetry, ...]

    def _outcome(self) -> list[Block]:
        listed = [Remark("Symmetries, verified:"), *symmetry_formulas("G", self.symmetries)]
        return [*super()._outcome(), *(listed if self.symmetries else [])]

    def _data(self) -> Json:
        return super()._data() | {"symmetries": [each._data() for each in self.symmetries]}


def find(system: SystemLike, **settings: Unpack[FindSettings]) -> FindResult:
    """A verified basis of the lowest rank that has a real recursion operator."""
    with posed(system, settings, FindSettings) as (understood, problem):
        return FindResult(**_fields(understood, problem, search(problem)))


def hierarchy(
    system: SystemLike, count: int = 5, **settings: Unpack[FindSettings]
) -> HierarchyResult:
    """The first symmetries that the recursion operator makes from its seeds, in order of rank."""
    wanted = whole_number(count, "the count", least=1) or 1
    with posed(system, settings, FindSettings) as (understood, problem):
        outcome = search(problem)
        fields = _fields(understood, problem, outcome)
        if not outcome.operators:
            return HierarchyResult(symmetries=(), **fields)
        seeds = [chains.Member(s.rank, s.components._vector) for s in fields["findings"][0].seeds]
        made = chains.hierarchy(problem, outcome.operators[0], seeds, wanted)
    notes = [_break_note(each) for each in made.breaks]
    if len(made.members) < wanted:
        fields["status"] = "fails"
        notes.append(f"The operator gives only {len(made.members)} of the {wanted} symmetries.")
    fields["notes"] += tuple(notes)
    return HierarchyResult(symmetries=as_symmetries(made.members, understood), **fields)


def _fields(understood: System, problem: Problem, outcome: Search) -> Json:
    notes = list(outcome.notes)
    findings = []
    for k, solution in enumerate(outcome.operators):
        operator = Operator(solution.matrix, understood._scope)
        if k == 0:
            seeds = chains.find_seeds(problem, solution)
            gap = chains.gap(seeds, solution.rank) or None
            findings.append(Finding(operator, solution.rank, gap, as_symmetries(seeds, understood)))
            notes += _cautions(outcome, has_seeds=bool(seeds))
        else:
            findings.append(Finding(operator, solution.rank))
            if not is_real(solution.matrix):
                notes.append(f"R{k + 1} is nilpotent: alone it proves nothing.")
    if not findings:
        options = problem.options
        is_automatic = (options.rank, options.gap, options.rank_shift) == (None, None, None)
        notes.append(
            widening(
                problem.ansatz,
                "--max-rank" if is_automatic else "--max-rank instead of a fixed rank or gap",
            )
        )
    return {
        "status": "found" if findings else "none",
        "notes": tuple(notes),
        "system": understood,
        "_weights": problem.weights,
        "findings": tuple(findings),
        "searched": searched(problem.ansatz, outcome.ranks),
    }


def _cautions(outcome: Search, *, has_seeds: bool) -> list[str]:
    cautions = (
        [] if has_seeds else ["No symmetry was found that the operator takes to a local one."]
    )
    rows = zip(*(each.matrix.rows for each in outcome.operators), strict=True)
    idle = [str(i) for i, same in enumerate(rows, 1) if not any(map(any, same))]
    if idle:
        cautions.append(
            f"Row {', '.join(idle)} is zero, so this is evidence for only a part of the system."
        )
    return cautions


def _break_note(broken: chains.Break) -> str:
    image = broken.image
    reason = (
        "is no symmetry, since it needs a constant of integration"
        if image.is_local
        else f"is not local: {image.obstruction()}"
    )
    return f"The image of the symmetry of rank {broken.member.rank} {reason}."
