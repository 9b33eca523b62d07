"""Canonical conservation laws as results, and exactly what a failed one proves."""

from __future__ import annotations

from dataclasses import dataclass, field

from rewriter.algebra.functions.function import Function
from rewriter.algebra.scalars.arithmetic import roots_of
from rewriter.api.results.claims import Claim, Reach
from rewriter.api.results.conditions import expression_on
from rewriter.api.results.obstructions import Obstruction
from rewriter.api.values.formulas import Expression
from rewriter.api.values.scope import Scope
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.formal.laws import Law, LawTest
from rewriter.integrability.formal.yamilov import LatticeEigenfunction
from rewriter.integrability.parameters.where import Where
from rewriter.notation.text import function_text, scalar_text


@dataclass(frozen=True, slots=True)
class CanonicalLaw:
    """D_t density + D_x flux = 0. The flux is None if it exists, but cannot be written here.

    A system has one sequence of laws for each `eigenvalue` of its leading matrix.
    """

    index: int
    density: Expression
    flux: Expression | None
    eigenvalue: Expression

    def _blocks(self, name: str) -> list[Block]:
        flux = (
            Remark("  Its flux exists, but was not found among the functions that can be written.")
            if self.flux is None
            else Formula(f"J{name}", self.flux._vector)
        )
        return [Formula(f"rho{name}", self.density._vector, _place(self)), flux]

    def _data(self) -> Json:
        return {
            "index": self.index,
            "density": str(self.density),
            "flux": None if self.flux is None else str(self.flux),
            "eigenvalue": str(self.eigenvalue),
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class FailedLaw(Obstruction):
    """A canonical density that is not conserved: `value` is the Euler operator of its D_t."""

    value: Expression = field()
    index: int
    density: Expression
    eigenvalue: Expression

    def _document(self) -> Document:
        return [
            Remark(f"The canonical law of {_place(self)} fails. Its density is"),
            Formula("rho", self.density._vector, may_be_cut=True),
            Remark("and the variational derivative of D_t rho, which should be zero, is"),
            Formula("obstruction", self.value._vector, may_be_cut=True),
        ]

    def _data(self) -> Json:
        return {
            "index": self.index,
            "density": str(self.density),
            "condition": self.condition,
            "value": str(self.value),
            "eigenvalue": str(self.eigenvalue),
        }


def as_law(law: Law, scope: Scope) -> CanonicalLaw:
    flux = None if law.flux is None else _shown(scope, law.flux)
    return CanonicalLaw(law.index, _shown(scope, law.density), flux, _shown(scope, law.eigenvalue))


def failed_law(test: LawTest, scope: Scope) -> FailedLaw | None:
    if not test.failures:
        return None
    law = test.failures[0]
    return FailedLaw(
        "conserved",
        value=_shown(scope, *law.obstruction),
        index=law.index,
        density=_shown(scope, law.density),
        eigenvalue=_shown(scope, law.eigenvalue),
    )


def exclusion(test: LawTest, reach: Reach) -> Claim:
    """What a failure proves."""
    solution = test.solutions[0]
    operator = "recursion operator"
    if solution.system.size > 1:
        operator = f"nondegenerate {operator}"
    letter = "D_x"
    if isinstance(solution, LatticeEigenfunction):
        letter = "S^-1" if solution.direction > 0 else "S"
    statement = (
        f"there is no {operator} that is free of t, of any order, "
        f"whose series in {letter} has local coefficients"
    )
    return Claim(statement, "proof", reach)


def law_notes(test: LawTest) -> list[str]:
    """What the reader needs to know about the names in these laws."""
    solution = test.solutions[0]
    if isinstance(solution, LatticeEigenfunction):
        return []
    return [
        f"Here {root.name} is a root: {root.name}^{len(root.lower)} = "
        f"{scalar_text(root.value ** len(root.lower))}."
        for root in solution.spectrum.named
    ]


def zero_text(function: Function) -> str:
    return f"{function_text(function)} = 0"


def _place(law: CanonicalLaw | FailedLaw) -> str:
    system = law.density._scope.system
    sequence = f" for the eigenvalue {law.eigenvalue}" if system and system.size > 1 else ""
    return f"index {law.index}{sequence}"


def _shown(scope: Scope, *functions: Function) -> Expression:
    """A named root becomes a parameter, so that the value reads back as it is written."""
    roots = {r.name for f in functions for c in f.coefficients() for r in roots_of(c)}
    plain = Where(roots=tuple(name for name in roots if name.startswith("mu")))
    return expression_on(plain, functions, scope)
