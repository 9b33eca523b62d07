"""Hamiltonian and symplectic operators with their densities, as results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rewriter.api.commands.weights import bounded_powers, searched, widening
from rewriter.api.results.conditions import (
    as_undecided,
    constants,
    expression_on,
    require_decided,
    texts,
)
from rewriter.api.results.findings import Finding, FindResult, weights_blocks
from rewriter.api.results.own_rules import verdict_blocks
from rewriter.api.results.verdicts import Absence
from rewriter.api.results.wording import WORDING, selection_notes
from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.api.values.scope import Scope
from rewriter.budget import is_stopping
from rewriter.export import json_data
from rewriter.export.document import Block, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks.degeneracy import is_singular
from rewriter.integrability.model.kinds import HAMILTONIAN, Kind
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.search.hamiltonians import hamiltonian_density, ratio
from rewriter.integrability.search.structures import Family, Level, Structure
from rewriter.operators.fraction import Exact


@dataclass(frozen=True, slots=True)
class StructureFinding(Finding):
    """A Hamiltonian H with F = H grad(density), or a symplectic J with J F = grad(density).

    `density` is None where no local one was found.
    """

    density: Expression | None = None

    def _data(self) -> Json:
        density = None if self.density is None else str(self.density)
        return Finding._data(self) | {"density": density}


@dataclass(frozen=True, repr=False, kw_only=True)
class StructuresResult(FindResult):
    """Hamiltonian or symplectic operators in order of rank; those for special values come last.

    `ratio` is the recursion operator R that takes the first Hamiltonian operator to the second,
    H2 = R*H1, if one was found.
    """

    findings: tuple[StructureFinding, ...]
    ratio: Operator | None = None

    @property
    def densities(self) -> tuple[Expression | None, ...]:
        """The Hamiltonian density of each operator, or None where no local one was found."""
        return tuple(finding.density for finding in self.findings)

    def _outcome(self) -> list[Block]:
        wording = WORDING[self._kind]
        if not self.findings:
            return self._none_found()
        lead = f"{wording.heading} at {self.searched._ranks_text()}, verified"
        blocks: list[Block] = [
            Remark(f"{lead} (defining equation, skew-adjointness, {wording.last}):"),
            *operator_formulas(wording.letter, self.findings, "h"),
        ]
        if any(density is not None for density in self.densities):
            blocks.append(Remark(wording.density.format("h")))
        if self.ratio is not None:
            blocks += [
                Remark("The ratio of the first two is a recursion operator, with H2 = R*H1:"),
                Formula("R", self.ratio._matrix),
            ]
        return [*blocks, Remark(f"Searched: {wording.bounds(self.searched)}.")]

    def _data(self) -> Json:
        found = None if self.ratio is None else json_data.operator_data(self.ratio._matrix)
        return super()._data() | {"kind": self._kind, "ratio": found}


def structures_result(understood: System, family: Family) -> StructuresResult:
    kind, problem, scope = family.kind, family.problem, understood._scope
    wording, structures = WORDING[kind.name], family.structures
    findings = tuple(_finding(each, kind, scope) for each in structures)
    undecided = as_undecided(family.undecided, scope)
    if not findings:
        require_decided(undecided, f"{wording.title} was")
    notes = [*family.notes, *(n for level in family.levels for n in _level_notes(level, kind))]
    lacking = [f"{wording.letter}{k}" for k, f in enumerate(findings, 1) if f.density is None]
    if lacking and not is_stopping():
        notes.append(f"No local density was found for {', '.join(lacking)}.")
    notes += bounded_powers(problem, (each.where for each in structures))
    has_ratio = kind == HAMILTONIAN and structures[1:] and not is_stopping()
    quotient = ratio(*structures[:2]) if has_ratio else None
    selections = filter(None, (level.selection for level in family.levels))
    covers_all = problem.weights is not None and all(each.is_complete for each in selections)
    return StructuresResult(
        status="found" if findings else "none",
        notes=(*notes, widening(problem)),
        system=understood,
        _weights=problem.weights,
        findings=findings,
        searched=searched(problem, kind, family.ranks),
        undecided=undecided,
        ratio=operator_on(structures[1].where, quotient, scope) if quotient else None,
        _kind=kind.name,
        _absence=Absence(covers_all_values=covers_all),
    )


def operator_on(where: Where, matrix: Exact, scope: Scope) -> Operator:
    return Operator(matrix.map_scalars(where.plain) if where.roots else matrix, scope)


def operator_formulas(
    letter: str, findings: Sequence[Finding], density: str = ""
) -> Iterator[Block]:
    """`density` is the letter for the densities of those that have one."""
    earlier = ""
    for k, each in enumerate(findings, 1):
        clauses = [each._where, *(f"{value} is not zero" for value in texts(each.nonzero))]
        if (where := " and ".join(filter(None, clauses))) != earlier:
            yield Remark(f"If {where}:" if where else "For all values:")
            yield from weights_blocks(each)
            earlier = where
        yield Formula(
            f"{letter}{k}",
            each.operator._matrix,
            f"rank {each.rank}" + ", degenerate" * each.degenerate,
        )
        if isinstance(each, StructureFinding) and each.density is not None:
            yield Formula(f"{density}{k}", each.density._vector)
    yield from verdict_blocks(
        letter, [each.holds_under_built_in_rules for each in findings], is_numbered=True
    )


def _finding(structure: Structure, kind: Kind, scope: Scope) -> StructureFinding:
    where, density = (
        structure.where,
        None if is_stopping() else hamiltonian_density(structure, kind),
    )
    return StructureFinding(
        operator_on(where, structure.matrix, scope),
        structure.rank,
        conditions=constants(where.conditions, scope),
        nonzero=constants(where.nonzero, scope),
        _where=where.text,
        degenerate=is_singular(structure.matrix),
        density=None if density is None else expression_on(where, (density,), scope),
    )


def _level_notes(level: Level, kind: Kind) -> Iterator[str]:
    notes = list(selection_notes(level.selection)) if level.selection else []
    if level.not_skew:
        notes.append(f"{level.not_skew} solution(s) of the defining equation are not skew-adjoint.")
    if level.rejected:
        notes.append(f"{level.rejected} skew-adjoint solution(s) fail {WORDING[kind.name].last}.")
    return (level.where.qualified(f"Rank {level.rank}: {note}") for note in notes)
