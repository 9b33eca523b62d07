"""Conjugate recursion operators, and the conserved densities that they generate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rewriter.api.commands.lists import symmetry_formulas
from rewriter.api.results.conditions import expression_on, texts
from rewriter.api.results.findings import Finding, FindResult, result_fields
from rewriter.api.values.formulas import Expression, System
from rewriter.budget import is_stopping
from rewriter.export.document import Block, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.model.kinds import CONJUGATE, Side
from rewriter.integrability.search.hamiltonians import potential
from rewriter.integrability.search.hierarchy import hierarchy
from rewriter.integrability.search.survey import Case, Survey
from rewriter.integrability.solve.problem import Problem

_FIRST_DENSITIES = 4


@dataclass(frozen=True, repr=False, kw_only=True)
class ConjugateResult(FindResult):
    """Conjugate recursion operators. Their seeds are cosymmetries."""

    # For each finding, the densities that it generates.
    _generated: tuple[tuple[Expression, ...], ...]

    @property
    def densities(self) -> tuple[Expression, ...]:
        """Conserved densities whose variational derivatives the first operator generates."""
        return self._generated[0] if self._generated else ()

    def _branch(self, findings: Sequence[Finding], operators: int, seeds: int) -> list[Block]:
        first, blocks = findings[0], list[Block]()
        names = [
            f"C{operators + k + 1}" if self.findings[1:] else "C" for k in range(len(findings))
        ]
        if first.nonzero:
            blocks.append(Remark(f"Assumed nonzero: {', '.join(texts(first.nonzero))}"))
        title = f"Conjugate recursion operator{'s' * (len(findings) > 1)}"
        blocks.append(Remark(f"{title} of rank {first.rank}, verified:"))
        for name, each in zip(names, findings, strict=True):
            blocks.append(Formula(name, each.operator._matrix, "degenerate" * each.degenerate))
        for k, (name, each) in enumerate(zip(names, findings, strict=True), operators):
            if each.seeds:
                blocks.append(Remark(f"Seeds of {name}:"))
                blocks += symmetry_formulas("seed", each.seeds, seeds + 1, with_conditions=False)
            if own := self._generated[k]:
                lead = f"Conserved densities whose variational derivatives {name} generates:"
                start = sum(map(len, self._generated[:k])) + 1
                blocks.append(Remark(lead))
                blocks += (Formula(f"rho{n}", rho._vector) for n, rho in enumerate(own, start))
        return blocks

    def _data(self) -> Json:
        data = super()._data()
        for entry, own in zip(data["operators"], self._generated, strict=True):
            entry["generated_densities"] = texts(own)
        return data | {"kind": "conjugate", "generated_densities": texts(self.densities)}


def conjugate_result(understood: System, problem: Problem, outcome: Survey) -> ConjugateResult:
    generated = tuple(
        tuple(_densities(understood, case)) if each is case.seeded[0] else ()
        for case in outcome.cases
        for each in case.operators
    )
    fields = result_fields(understood, problem, outcome, CONJUGATE)
    return ConjugateResult(_generated=generated, _kind="conjugate", **fields)


def _densities(understood: System, case: Case) -> Iterator[Expression]:
    """A density is conserved if its variational derivative is a cosymmetry."""
    # Quotients grow too fast for more than one image.
    least = _FIRST_DENSITIES * (not any(flow.divisors for flow in case.problem.system.flows))
    count = 0 if is_stopping() else max(least, len(case.seeded[1]) + 1)
    made = hierarchy(case.problem, *case.seeded, count, Side.COSYMMETRY)
    for member in made.members:
        if not member.is_sampled and (density := potential(case.problem, member.components)):
            yield expression_on(case.where, (density,), understood._scope)
