"""`find` for Hamiltonian, symplectic and conjugate recursion operators."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rewriter.algebra.function import Function
from rewriter.api.finding import Finding, FindResult
from rewriter.api.listing import as_symmetries, symmetry_formulas
from rewriter.api.scaling import searched, widening
from rewriter.api.values import Expression, Operator, System
from rewriter.api.wording import GENERIC_CASE, WORDING, selection_notes
from rewriter.errors import InputError
from rewriter.export import json_data
from rewriter.export.document import Block, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability import hierarchy as chains
from rewriter.integrability.hamiltonians import hamiltonian_density, potential, ratio
from rewriter.integrability.kinds import CONJUGATE, HAMILTONIAN, Kind, Side, kind_named
from rewriter.integrability.problem import Problem
from rewriter.integrability.search import search
from rewriter.integrability.structures import Level, first_levels, widened

_FIRST_DENSITIES = 4


@dataclass(frozen=True, repr=False, kw_only=True)
class _OtherKindResult(FindResult):
    kind: str

    def _none(self) -> list[Block]:
        wording = WORDING[self.kind]
        return [
            Remark(f"No {wording.title} found at {self.searched._ranks_text()}."),
            Remark(
                f"Searched: sums of terms P*D_x^n and {wording.nonlocal_terms}, "
                f"all of them {self.searched.coefficients}."
            ),
            Remark("This is no proof that there is none."),
        ]

    def _data(self) -> Json:
        return super()._data() | {"kind": self.kind}


@dataclass(frozen=True, repr=False, kw_only=True)
class StructuresResult(_OtherKindResult):
    """Hamiltonian or symplectic operators, in order of rank.

    `hamiltonians` has each one's density, or None. `ratio` is the recursion operator R that takes
    the first Hamiltonian operator to the second, H2 = R*H1, if one was found.
    """

    hamiltonians: tuple[Expression | None, ...]
    ratio: Operator | None = None

    def _outcome(self) -> list[Block]:
        if not self.findings:
            return self._none()
        wording, ranks = WORDING[self.kind], self.searched._ranks_text()
        title = wording.title[0].upper() + wording.title[1:]
        blocks: list[Block] = [
            Remark(
                f"{title}s, {ranks}, verified by the defining equation, "
                f"skew-adjointness and {wording.last}:"
            )
        ]
        lacking = []
        for k, (each, density) in enumerate(zip(self.findings, self.hamiltonians, strict=True), 1):
            name = f"{wording.letter}{k}"
            blocks.append(Formula(name, each.operator._matrix, f"rank {each.rank}"))
            if density is None:
                lacking.append(name)
            else:
                blocks.append(Formula(f"h{k}", density._vector))
        if len(lacking) < len(self.findings):
            blocks.append(Remark(wording.density))
        if lacking:
            form = self.searched.coefficients
            blocks.append(Remark(f"No local density for {', '.join(lacking)} among the {form}."))
        if self.ratio is not None:
            blocks += [
                Remark("Their ratio is a recursion operator, with H2 = R*H1, verified:"),
                Formula("R", self.ratio._matrix),
            ]
        return blocks

    def _data(self) -> Json:
        data = super()._data()
        for entry, density in zip(data["operators"], self.hamiltonians, strict=True):
            entry["density"] = None if density is None else str(density)
        found = None if self.ratio is None else json_data.operator_data(self.ratio._matrix)
        return data | {"ratio": found}


@dataclass(frozen=True, repr=False, kw_only=True)
class ConjugateResult(_OtherKindResult):
    """The seeds are cosymmetries, and `densities` the first conserved ones that they lead to."""

    densities: tuple[Expression, ...]

    def _outcome(self) -> list[Block]:
        if not self.findings:
            return self._none()
        several = len(self.findings) > 1
        first = "C1" if several else "C"
        blocks: list[Block] = [
            Remark(f"Conjugate recursion operator{'s' * several} of rank {self.rank}, verified:"),
            *(
                Formula(f"C{k}" if several else "C", operator._matrix)
                for k, operator in enumerate(self.operators, 1)
            ),
        ]
        if self.seeds:
            blocks += [Remark(f"Seeds of {first}:"), *symmetry_formulas("seed", self.seeds)]
        if self.densities:
            blocks += [
                Remark(f"Conserved densities whose variational derivatives {first} generates:"),
                *(Formula(f"rho{k}", each._vector) for k, each in enumerate(self.densities, 1)),
            ]
        return blocks

    def _data(self) -> Json:
        return super()._data() | {"generated_densities": [str(each) for each in self.densities]}


def find_other(understood: System, problem: Problem, name: str) -> FindResult:
    kind = kind_named(name)
    if kind == CONJUGATE:
        return _find_conjugate(understood, problem)
    if (problem.options.gap, problem.options.rank_shift) != (None, None):
        raise InputError("a gap or a rank shift is only for recursion operators; use --rank")
    return find_structures(understood, problem, kind)


def find_structures(understood: System, problem: Problem, kind: Kind) -> StructuresResult:
    problem = widened(problem, kind)
    scope, levels = understood._scope, first_levels(problem, kind)
    found = [(matrix, level.rank) for level in levels for matrix in level.operators]
    densities = (hamiltonian_density(problem, kind, *each) for each in found)
    quotient = ratio(problem, *found[:2]) if kind == HAMILTONIAN and found[1:] else None
    findings = [Finding(Operator(matrix, scope), rank) for matrix, rank in found]
    notes = [note for level in levels for note in _level_notes(level, kind)]
    return StructuresResult(
        hamiltonians=tuple(None if h is None else Expression((h,), scope) for h in densities),
        ratio=Operator(quotient, scope) if quotient else None,
        **_common(understood, problem, kind, findings, [level.rank for level in levels], notes),
    )


def _find_conjugate(understood: System, problem: Problem) -> ConjugateResult:
    scope, outcome = understood._scope, search(problem, CONJUGATE)
    findings = [Finding(Operator(each.matrix, scope), each.rank) for each in outcome.operators]
    densities: list[Function | None] = []
    if findings:
        first, side = outcome.operators[0], Side.COSYMMETRY
        seeds = chains.find_seeds(problem, first, side)
        gap = chains.gap(seeds, first.rank) or None
        findings[0] = Finding(
            findings[0].operator, first.rank, gap, as_symmetries(seeds, understood)
        )
        made = chains.hierarchy(problem, first, seeds, max(_FIRST_DENSITIES, len(seeds) + 1), side)
        densities = [potential(problem, member.components) for member in made.members]
    notes = list(outcome.notes)
    return ConjugateResult(
        densities=tuple(Expression((density,), scope) for density in densities if density),
        **_common(understood, problem, CONJUGATE, findings, list(outcome.ranks), notes),
    )


def _common(
    understood: System,
    problem: Problem,
    kind: Kind,
    findings: list[Finding],
    ranks: list[Fraction],
    notes: list[str],
) -> Json:
    generic = [GENERIC_CASE] if understood.parameters else []
    return {
        "status": "found" if findings else "none",
        "notes": (*notes, *generic, *([] if findings else [widening(problem.ansatz)])),
        "system": understood,
        "_weights": problem.weights,
        "findings": tuple(findings),
        "searched": searched(problem.ansatz, ranks),
        "kind": kind.name,
    }


def _level_notes(level: Level, kind: Kind) -> Iterator[str]:
    lead = f"Rank {level.rank}:"
    if level.not_skew:
        yield f"{lead} {level.not_skew} solution(s) of the defining equation are not skew-adjoint."
    if level.rejected:
        yield f"{lead} {level.rejected} skew-adjoint solution(s) fail {WORDING[kind.name].last}."
    if level.selection is not None:
        yield from (f"{lead} {note}" for note in selection_notes(level.selection))
