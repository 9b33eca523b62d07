"""The result of `report`: first what is proved, then what was only searched."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from rewriter.api.commands.formal import FormalResult
from rewriter.api.commands.lists import ConservationLaw, Symmetry, comment, symmetry_formulas
from rewriter.api.commands.master import MasterSymmetry, master_blocks
from rewriter.api.commands.weights import Searched, WeightsResult, in_letters
from rewriter.api.results.findings import Finding
from rewriter.api.results.obstructions import Obstruction
from rewriter.api.results.structures import StructureFinding, operator_formulas
from rewriter.api.results.wording import WORDING
from rewriter.api.values.formulas import Operator
from rewriter.export.document import Block, Document, Formula, Heading, Remark
from rewriter.export.json_data import Json

_CAUTION = (
    "Nothing in this part is proved. Each search covered the ranks and the form named here, and "
    "there may be more outside them. Finding none is no proof that the system is not integrable."
)
_ADJECTIVES = {"hamiltonian": "Hamiltonian"}


@dataclass(frozen=True, slots=True)
class ReportedCheck:
    """An exact test of the operators with these names, such as R1. It is true if the test holds."""

    property: str
    operators: tuple[str, ...]
    obstruction: Obstruction | None = None

    def __bool__(self) -> bool:
        return self.obstruction is None

    def _text(self) -> str:
        verb = ("are" if self.operators[1:] else "is") + ("" if self else " not")
        adjective = _ADJECTIVES.get(self.property, self.property)
        return f"{' and '.join(self.operators)} {verb} {adjective}."

    def _data(self) -> Json:
        return {
            "property": self.property,
            "operators": list(self.operators),
            "status": "holds" if self else "fails",
            "obstruction": self.obstruction and self.obstruction._data(),
        }


@dataclass(frozen=True, slots=True)
class ReportedSearch:
    """What one search covered. `searched` is None if it was given up at a limit."""

    subject: str
    status: Literal["found", "none", "limit"]
    searched: Searched | None
    notes: tuple[str, ...] = ()
    _form: str = ""

    def _text(self, usual_coefficients: str) -> str:
        lead = self.subject[0].upper() + self.subject[1:]
        if self.searched is None:
            return " ".join([f"{lead}: not finished.", *self.notes])
        outcome = "none found at" if self.status == "none" else "searched"
        parts = [f"{lead}: {outcome} {self.searched._ranks_text()}."]
        if self.status == "none" and not (self.searched.ranks or self.searched._symmetries):
            parts = [f"{lead}: none found."]
        if self._form:
            parts.append(f"Form: {self.searched._in_letters(self._form)}.")
        if self.searched.coefficients != usual_coefficients:
            parts.append(f"Coefficients: {self.searched.coefficients}.")
        return " ".join([*parts, *self.notes])

    def _data(self) -> Json:
        covered = self.searched._data() if self.searched else {"ranks": [], "coefficients": ""}
        return {
            "subject": self.subject,
            "status": self.status,
            **covered,
            "notes": list(self.notes),
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class ReportResult(WeightsResult):
    """Everything here but `only_searched` is proved by exact computation.

    In `checks` and `relations` the operators of each kind are R1, C1, H1 and J1 onwards.
    """

    densities: tuple[ConservationLaw, ...]
    symmetries: tuple[Symmetry, ...]
    recursion: tuple[Finding, ...]
    conjugate: tuple[Finding, ...]
    hamiltonian: tuple[StructureFinding, ...]
    symplectic: tuple[StructureFinding, ...]
    masters: tuple[MasterSymmetry, ...]
    checks: tuple[ReportedCheck, ...]
    relations: tuple[str, ...]
    only_searched: tuple[ReportedSearch, ...]
    _coefficients: str
    # None if the canonical laws do not apply.
    formal: FormalResult | None = None

    @property
    def operator(self) -> Operator | None:
        """The first recursion operator, if there is one."""
        return self.recursion[0].operator if self.recursion else None

    def _document(self) -> Document:
        blocks = list(super()._document())
        for title, own in self._proved_parts():
            blocks += [Heading(f"Proved: {title}"), *own] if own else []
        return [
            *blocks,
            Heading("Only searched"),
            Remark(_CAUTION),
            Remark(f"Coefficients: {self._coefficients}."),
            *(Remark(each._text(self._coefficients)) for each in self.only_searched),
            *map(Remark, self.notes),
        ]

    def _proved_parts(self) -> Iterator[tuple[str, list[Block]]]:
        yield "conservation laws", list(self._law_blocks())
        yield "symmetries", symmetry_formulas("G", self.symmetries)
        yield "canonical laws", [] if self.formal is None else self.formal._blocks("c")
        yield "recursion operators", list(self._recursion_blocks())
        for name, findings, letter in (
            ("hamiltonian", self.hamiltonian, "h"),
            ("symplectic", self.symplectic, "k"),
        ):
            wording = WORDING[name]
            blocks = list(operator_formulas(wording.letter, findings, letter))
            if any(each.density is not None for each in findings):
                blocks.append(Remark(wording.density.format(letter)))
            yield f"{wording.title}s", blocks
        yield (
            "master symmetry",
            list(master_blocks(self.masters, "K" if self.system._system.names.is_lattice else "S")),
        )
        yield "exact tests", list(self._check_blocks())

    def _law_blocks(self) -> Iterator[Block]:
        if self.densities:
            text = "On solutions, D_t of each density rho is minus D_x of its flux j."
            yield Remark(in_letters(text, self.system._system.names.is_lattice))
        for k, law in enumerate(self.densities, 1):
            yield Formula(f"rho{k}", law.density._vector, comment(law))
            yield Formula(f"j{k}", law.flux._vector)

    def _recursion_blocks(self) -> Iterator[Block]:
        yield from operator_formulas("R", self.recursion)
        count = 0
        for k, each in enumerate(self.recursion, 1):
            if each.seeds:
                yield Remark(f"Seeds of R{k}:")
                yield from symmetry_formulas("seed", each.seeds, count + 1, with_conditions=False)
                count += len(each.seeds)
        if self.conjugate:
            yield Remark("The adjoint of each is a conjugate recursion operator:")
            yield from operator_formulas("C", self.conjugate)

    def _check_blocks(self) -> Iterator[Block]:
        if self.system.parameters and self.checks:
            yield Remark("Each result is for the parameters for which its operators hold.")
        for _, group in groupby(filter(None, self.checks), lambda each: each.property):
            yield Remark(" ".join(each._text() for each in group))
        for each in self.checks:
            if each.obstruction is not None:
                caveat = " Special values may differ." if self.system.parameters else ""
                yield from (Remark(each._text() + caveat), *each.obstruction._document())
        if self.relations:
            yield Remark(f"Products: {', '.join(self.relations)}.")

    def _data(self) -> Json:
        lists: dict[str, tuple[Any, ...]] = {
            "densities": self.densities,
            "symmetries": self.symmetries,
            "operators": self.recursion,
            "conjugate_operators": self.conjugate,
            "hamiltonian_operators": self.hamiltonian,
            "symplectic_operators": self.symplectic,
            "masters": self.masters,
            "checks": self.checks,
        }
        return {
            **super()._data(),
            **{key: [each._data() for each in own] for key, own in lists.items()},
            "formal": None if self.formal is None else self.formal._own_data(),
            "relations": list(self.relations),
            "proved": [key for key, own in (lists | {"relations": self.relations}).items() if own],
            "only_searched": [each._data() for each in self.only_searched],
        }
