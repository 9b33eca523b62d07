"""The `verify` command."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Unpack

from rewriter.algebra.functions.function import Function
from rewriter.api.printable import Result
from rewriter.api.registry import NameList, Settings
from rewriter.api.results.claims import NOT_EXAMINED
from rewriter.api.results.conditions import Branch, as_branch, as_undecided, require_decided
from rewriter.api.results.obstructions import Obstruction, obstruction_of
from rewriter.api.results.own_rules import verdict, verdict_blocks, verdict_data
from rewriter.api.results.wording import DEGENERATE, WORDING, degeneracy_data, selection_notes
from rewriter.api.settings import computing, name_list
from rewriter.api.values.formulas import (
    Expression,
    Operator,
    OperatorLike,
    System,
    own_scope,
    read_operator,
)
from rewriter.api.values.systems import SystemLike, read, system_blocks
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks.degeneracy import is_degenerate, is_singular
from rewriter.integrability.model.kinds import Kind, KindName, kind_named
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.coincidences import has_parameters_in_arguments
from rewriter.integrability.search.special_values import special_fits, where_it_holds
from rewriter.integrability.search.structures import failure
from rewriter.integrability.search.unknowns import Fit, Fits, proves_something, solve_unknowns
from rewriter.operators.fraction import Compound, Exact
from rewriter.operators.matrix import Matrix


@dataclass(frozen=True, repr=False, kw_only=True)
class VerifyResult(Result):
    """Without unknowns: the `residual` of the defining equation, which is zero if it holds.

    With unknowns: a basis of the solutions in `operators`, and what each unknown is in `values`.
    `obstruction` is set if the equation holds, but a further condition of the kind does not.
    `holds_where` has the special values of the parameters for which a failing operator passes.
    With unknowns it has those of each solution, if generic values have no real one.
    """

    system: System
    candidate: Operator
    residual: Operator | None = None
    operators: tuple[Operator, ...] = ()
    values: tuple[dict[str, Expression], ...] = ()
    kind: KindName = "recursion"
    obstruction: Obstruction | None = None
    holds_where: tuple[Branch, ...] = ()
    _is_complete: bool = True
    # For the candidate, or with unknowns for each solution: whether the built-in rules agree.
    _verdicts: tuple[bool | None, ...] = ()
    _degenerate: tuple[bool, ...] = ()

    @property
    def operator(self) -> Operator | None:
        """The first operator that passes."""
        return self.operators[0] if self.operators else None

    def _document(self) -> Document:
        wording = WORDING[self.kind]
        blocks = [
            *system_blocks(self.system),
            Remark("Operator:" if self.kind == "recursion" else f"To be a {wording.title}:"),
            Formula(wording.letter, self.candidate._matrix),
        ]
        blocks += self._outcome()
        if self:
            blocks += verdict_blocks(
                wording.letter, self._verdicts, is_numbered=self.residual is None
            )
        elif any(self._verdicts):
            blocks.append(Remark("It fails under your rules and holds under the built-in ones."))
        return [*blocks, *map(Remark, self.notes)]

    def _outcome(self) -> list[Block]:
        if self.residual:
            return [
                Remark("The defining equation fails:"),
                Formula("residual", self.residual._matrix, may_be_cut=True),
                *(Remark(f"It holds where {each._where}.") for each in self.holds_where),
            ]
        wording = WORDING[self.kind]
        if self.obstruction is not None:
            lead = f"The defining equation holds, but this is no {wording.title}."
            return [Remark(lead), *self.obstruction._document()]
        if self.residual is not None:
            more = f" So do skew-adjointness and {wording.last}." if wording.last else ""
            return [Remark(f"The defining equation holds.{more}")]
        blocks: list[Block] = []
        for k, (operator, values) in enumerate(zip(self.operators, self.values, strict=True), 1):
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            name = f"{wording.letter}{k}"
            where = f" where {self.holds_where[k - 1]._where}" if self.holds_where else ""
            blocks += [
                Remark(f"Solution{where}, verified: {listed}"),
                Formula(name, operator._matrix),
            ]
        return blocks or [
            Remark(
                "No values of the unknowns give a nonzero solution."
                if self._is_complete
                else "No solution was found."
            )
        ]

    def _data(self) -> Json:
        data = json_data.system_data(self.system._system) | {"kind": self.kind}
        if self.residual is not None:
            own = self.candidate._data()["operator"] | degeneracy_data(any(self._degenerate))
            return (
                data
                | {"operator": own | verdict_data(*self._verdicts)}
                | verdict_data(*self._verdicts)
                | {"residual": json_data.operator_data(self.residual._matrix)}
                | {"obstruction": self.obstruction and self.obstruction._data()}
                | {"holds_where": [each._data() for each in self.holds_where]}
            )
        solutions = [
            {
                **branch._data(),
                **json_data.operator_data(operator._matrix),
                "values": {name: str(value) for name, value in values.items()},
                **verdict_data(holds),
                **degeneracy_data(degenerate),
            }
            for operator, values, holds, degenerate, branch in zip(
                self.operators,
                self.values,
                self._verdicts,
                self._degenerate,
                self.holds_where or repeat(Branch()),
                strict=False,
            )
        ]
        return data | {"operators": solutions}


def verify(
    system: SystemLike,
    operator: OperatorLike,
    *,
    unknowns: NameList | None = None,
    kind: KindName = "recursion",
    **settings: Unpack[Settings],
) -> VerifyResult:
    """Test an operator against the conditions of its kind, or solve for its unknown constants."""
    names, wanted = name_list(unknowns, "unknowns"), kind_named(kind)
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
        may_miss_values = has_parameters_in_arguments([*core.flows, *candidate._functions()])
        residual = fault = selection = None
        branches: list[Branch] = []
        if names and isinstance(candidate._matrix, Compound):
            raise InputError(
                "an operator with inverses is not linear in its constants, so they cannot be "
                "unknowns; without --unknowns, verify looks for the values at which it holds"
            )
        if names:
            outcome = solve_unknowns(core, wanted, candidate._normal_form("--unknowns"), names)
            fits, selection = outcome.fits, outcome.selection
            generic = (fit.matrix for fit in fits)
            if (core.parameters or foreign) and not proves_something(wanted, generic):
                branches, on_branches = _special_fits(core, wanted, candidate, names, notes)
                fits = on_branches or fits
            notes += _fit_notes(replace(outcome, fits=fits))
            solved: list[Exact] = [fit.matrix for fit in fits]
            values = tuple(
                {
                    name: Expression((Function.constant(value),), scope)
                    for name, value in fit.values.items()
                }
                for fit in fits
            )
        else:
            given = candidate._exact("verify")
            residual = Operator(wanted.residual(core, given), scope)
            fault = None if residual else failure(wanted, given, core)
            solved, values = [] if residual or fault else [given], ()
            if residual and (core.parameters or foreign):
                special = where_it_holds(core, wanted, given)
                branches = [as_branch(where, scope) for where in special]
        if may_miss_values and not solved:
            notes.append(NOT_EXAMINED)
        test = is_singular if wanted.is_skew else is_degenerate
        degenerate = tuple(isinstance(each, Matrix) and test(each) for each in solved)
        if solved and not proves_something(wanted, solved):
            trivial = "zero" if wanted.is_skew else "zero, constant or nilpotent"
            notes.append(f"A {trivial} operator proves nothing.")
        elif degenerate == (True,) and not wanted.is_skew:
            notes.append(DEGENERATE)
        elif any(degenerate):
            letter = WORDING[kind].letter
            marked = (f"{letter}{k if names else ''}" for k, own in enumerate(degenerate, 1) if own)
            notes.append(f"Degenerate as a matrix of operators: {', '.join(marked)}.")
        operators = tuple(Operator(matrix, scope) for matrix in solved)
        judged = (
            zip(operators, branches or repeat(Branch()), strict=False)
            if names
            else [(candidate, Branch())]
        )
        verdicts = tuple(verdict(understood, kind, each, on.conditions) for each, on in judged)
    return VerifyResult(
        status=("found" if solved else "none") if names else ("holds" if solved else "fails"),
        notes=tuple(notes),
        system=understood,
        candidate=candidate,
        residual=residual,
        operators=operators,
        values=values,
        kind=kind,
        obstruction=obstruction_of(fault, scope),
        holds_where=tuple(branches),
        _is_complete=(selection is None or selection.is_complete) and not may_miss_values,
        _verdicts=verdicts,
        _degenerate=degenerate,
    )


def _special_fits(
    core: Evolution, kind: Kind, candidate: Operator, names: Sequence[str], notes: list[str]
) -> tuple[list[Branch], tuple[Fit, ...]]:
    found, left_open = special_fits(core, kind, candidate._normal_form("--unknowns"), names)
    undecided = as_undecided(left_open, candidate._scope)
    if not found:
        require_decided(undecided, "solution was")
    notes += [each._text() for each in undecided]
    return [as_branch(where, candidate._scope) for where, _ in found], tuple(f for _, f in found)


def _fit_notes(outcome: Fits) -> Iterator[str]:
    selection = outcome.selection
    if any(fit.is_direction for fit in outcome.fits):
        yield (
            "The later solutions leave out the terms without unknowns: "
            "add any multiple of them to the first."
        )
    if selection is not None:
        several = len(outcome.fits) > 1
        selection = selection if several else replace(selection, is_linear=True)
        yield from selection_notes(selection)
