"""The `verify` command."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Unpack

from rewriter.algebra.function import Function
from rewriter.api.printable import Result
from rewriter.api.settings import NameList, Settings, computing, name_list
from rewriter.api.systems import SystemLike, read, system_blocks
from rewriter.api.values import Expression, Operator, OperatorLike, System, own_scope, read_operator
from rewriter.budget import stage
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.kinds import RECURSION
from rewriter.integrability.triviality import is_real
from rewriter.integrability.verification import solve_unknowns


@dataclass(frozen=True, repr=False, kw_only=True)
class VerifyResult(Result):
    """Without unknowns: the `residual` of the defining equation, which is zero if it holds.

    With unknowns: a basis of the solutions in `operators`, and what each unknown is in `values`.
    """

    system: System
    candidate: Operator
    residual: Operator | None = None
    operators: tuple[Operator, ...] = ()
    values: tuple[dict[str, Expression], ...] = ()

    @property
    def operator(self) -> Operator | None:
        """The first operator that satisfies the defining equation."""
        return self.operators[0] if self.operators else None

    def _document(self) -> Document:
        blocks = [
            *system_blocks(self.system),
            Remark("Operator:"),
            Formula("R", self.candidate._matrix),
        ]
        return [*blocks, *self._outcome(), *map(Remark, self.notes)]

    def _outcome(self) -> list[Block]:
        if self.residual:
            return [
                Remark("The defining equation fails:"),
                Formula("residual", self.residual._matrix),
            ]
        if self.residual is not None:
            return [Remark("The defining equation holds.")]
        blocks: list[Block] = []
        for k, (operator, values) in enumerate(zip(self.operators, self.values, strict=True), 1):
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            blocks += [Remark(f"Solution, verified: {listed}"), Formula(f"R{k}", operator._matrix)]
        return blocks or [Remark("No values of the unknowns give a nonzero solution.")]

    def _data(self) -> Json:
        data = json_data.system_data(self.system._system)
        if self.residual is not None:
            return (
                data
                | self.candidate._data()
                | {"residual": json_data.operator_data(self.residual._matrix)}
            )
        solutions = [
            {
                "conditions": [],
                **json_data.operator_data(operator._matrix),
                "values": {name: str(value) for name, value in values.items()},
            }
            for operator, values in zip(self.operators, self.values, strict=True)
        ]
        return data | {"operators": solutions}


def verify(
    system: SystemLike,
    operator: OperatorLike,
    *,
    unknowns: NameList | None = None,
    **settings: Unpack[Settings],
) -> VerifyResult:
    """Test an operator against its defining equation, or solve for its unknown constants."""
    names = name_list(unknowns, "unknowns")
    with computing(settings, scope=own_scope(system, operator)) as outer:
        understood = read(system, outer)
        core, scope = understood._system, understood._scope
        with stage("reading"):
            candidate = read_operator(
                operator, replace(scope, constants=scope.constants | set(names) - set(core.fields))
            )
        scope = candidate._scope
        foreign = sorted(candidate._matrix.parameters() - {*core.parameters, *names})
        notes = (
            [f"Not in the system, and taken as constants: {', '.join(foreign)}."] if foreign else []
        )
        if names:
            fits = solve_unknowns(core, RECURSION, candidate._matrix, names)
            if any(fit.is_direction for fit in fits):
                notes.append(
                    "The later solutions leave out the terms without unknowns: "
                    "add any multiple of them to the first."
                )
            solved = [fit.matrix for fit in fits]
            values = tuple(
                {
                    name: Expression((Function.constant(value),), scope)
                    for name, value in fit.values.items()
                }
                for fit in fits
            )
            residual = None
        else:
            residual = Operator(RECURSION.residual(core, candidate._matrix), scope)
            solved, values = [] if residual else [candidate._matrix], ()
        with stage("triviality"):
            if solved and not any(map(is_real, solved)):
                notes.append("A zero, constant or nilpotent operator proves nothing.")
    return VerifyResult(
        status=("found" if solved else "none") if names else ("holds" if solved else "fails"),
        notes=tuple(notes),
        system=understood,
        candidate=candidate,
        residual=residual,
        operators=tuple(Operator(matrix, scope) for matrix in solved),
        values=values,
    )
