"""What an exact test leaves over when it fails, and values that hold nonlocal variables."""

from __future__ import annotations

from dataclasses import dataclass, field

from rewriter.api.printable import Printable
from rewriter.api.results.conditions import expression_on
from rewriter.api.values.formulas import Expression, Operator
from rewriter.api.values.scope import Scope
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks.nonlocal_form import Named
from rewriter.integrability.checks.properties import Condition, Failure
from rewriter.integrability.parameters.where import ANYWHERE, Where

_MEANING: dict[Condition, str] = {
    "hereditary": "The hereditary identity fails.",
    "skew-adjoint": "It is not skew-adjoint. The operator plus its adjoint is:",
    "jacobi": "It is skew-adjoint, but the Jacobi identity fails.",
    "closed": "It is skew-adjoint, but not closed.",
    "compatible": "Each is Hamiltonian, but the Jacobi identity fails for their sum.",
}


@dataclass(frozen=True, repr=False)
class Obstruction(Printable):
    """The condition that failed, and the `value` that should have been zero.

    That is an operator for `skew-adjoint`, and for a fraction, where it is one coefficient of the
    identity's series. Otherwise it is an expression in two vectors of test
    functions, and in nonlocal variables, each of which is given by its x-derivative, or on
    a lattice by its difference.
    """

    condition: Condition
    value: Operator | Expression
    test_functions: tuple[tuple[str, ...], ...] = ()
    nonlocal_variables: dict[str, Expression] = field(default_factory=dict, hash=False)

    def _document(self) -> Document:
        meaning = _MEANING[self.condition]
        if isinstance(self.value, Operator):
            if self.condition != "skew-adjoint":
                meaning += " One coefficient of its series is this operator, on a test vector:"
            return [Remark(meaning), Formula("obstruction", self.value._matrix, may_be_cut=True)]
        first, second = (
            names[0] if len(names) == 1 else f"[{', '.join(names)}]"
            for names in self.test_functions
        )
        return [
            Remark(f"{meaning} On test functions {first} and {second} it leaves:"),
            Formula("obstruction", self.value._vector, may_be_cut=True),
            *definition_blocks(self.nonlocal_variables),
        ]

    def _data(self) -> Json:
        if isinstance(self.value, Operator):
            return {"condition": self.condition, **json_data.operator_data(self.value._matrix)}
        return {
            "condition": self.condition,
            "text": str(self.value),
            **self.value._data(),
            "test_functions": [list(names) for names in self.test_functions],
            "nonlocal_variables": definitions_data(self.nonlocal_variables),
        }


def obstruction_of(
    failure: Failure | None, scope: Scope, where: Where = ANYWHERE
) -> Obstruction | None:
    if failure is None:
        return None
    if not isinstance(failure.value, Named):
        return Obstruction(failure.condition, Operator(failure.value, scope))
    value, variables = with_variables(failure.value, scope, where)
    return Obstruction(failure.condition, value, failure.tests, variables)


def with_variables(
    value: Named, scope: Scope, where: Where
) -> tuple[Expression, dict[str, Expression]]:
    """The system is left behind, because in it the new names would be constants."""
    wider = scope.opened()
    variables = {name: expression_on(where, (own,), wider) for name, own in value.variables}
    return expression_on(where, value.components, wider), variables


def definition_blocks(variables: dict[str, Expression]) -> list[Block]:
    blocks: list[Block] = [Remark("where")] if variables else []
    for name, value in variables.items():
        if value._scope.names.is_lattice:
            blocks += [Remark(f"{name}[n+1] - {name} is"), Formula("difference", value._vector)]
        else:
            blocks.append(Formula(f"{name}_x", value._vector))
    return blocks


def definitions_data(variables: dict[str, Expression]) -> Json:
    return {name: str(derivative) for name, derivative in variables.items()}
