"""The `master` command."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Unpack

from rewriter.api.commands.lists import Symmetry, as_symmetries
from rewriter.api.commands.weights import (
    Searched,
    WeightsResult,
    bounded_powers,
    searched,
    widening,
)
from rewriter.api.registry import FindSettings
from rewriter.api.results.conditions import (
    Undecided,
    as_undecided,
    constants,
    expression_on,
    texts,
    undecided_blocks,
)
from rewriter.api.results.obstructions import definition_blocks, definitions_data, with_variables
from rewriter.api.results.wording import DEGENERATE
from rewriter.api.values.formulas import Expression, System
from rewriter.api.values.systems import SystemLike, posed
from rewriter.budget import is_stopping, offering
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.checks.nonlocal_form import named
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.search.master import (
    Master,
    local_master,
    local_steps,
    master_from_operators,
)
from rewriter.integrability.search.survey import Case, Survey, survey
from rewriter.integrability.solve.problem import Problem
from rewriter.operators.fraction import Compound


@dataclass(frozen=True, slots=True)
class MasterSymmetry:
    """A master symmetry M. It holds where `conditions` vanish, and none of `nonzero` does.

    `nonlocal_variables` gives the x-derivative of each new name in it, and `brackets` pairs each
    of the first symmetries G with the symmetry [M, G] = G'[M] - M'[G]. It is `degenerate` if
    it comes from a recursion operator that is.
    """

    components: Expression
    rank: Fraction
    nonlocal_variables: dict[str, Expression] = field(hash=False)
    brackets: tuple[tuple[Symmetry, Symmetry], ...]
    conditions: tuple[Expression, ...] = ()
    nonzero: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)
    _scaling: Expression | None = field(default=None, repr=False, compare=False)
    degenerate: bool = field(default=False, kw_only=True)

    def _data(self) -> Json:
        return {
            "text": str(self.components),
            "components": json_data.components_data(self.components._vector),
            "rank": str(self.rank),
            "nonlocal_variables": definitions_data(self.nonlocal_variables),
            "brackets": [{"symmetry": g._data(), "bracket": b._data()} for g, b in self.brackets],
            "conditions": texts(self.conditions),
            "nonzero": texts(self.nonzero),
            **({"degenerate": True} if self.degenerate else {}),
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class MasterResult(WeightsResult):
    """`masters` has one master symmetry, or with parameters one for each branch of their values."""

    masters: tuple[MasterSymmetry, ...]
    searched: Searched
    undecided: tuple[Undecided, ...] = ()

    @property
    def components(self) -> Expression | None:
        """The first master symmetry, if there is one."""
        return self.masters[0].components if self.masters else None

    def _document(self) -> Document:
        none = [
            "No master symmetry found.",
            f"Searched: {self.searched._in_letters(MASTER_FORM)}, "
            f"at {self.searched._ranks_text()}. Coefficients are {self.searched.coefficients}.",
            "This is no proof that there is none.",
        ]
        return [
            *super()._document(),
            *(master_blocks(self.masters, "G") if self.masters else map(Remark, none)),
            *undecided_blocks(self.undecided),
            *map(Remark, self.notes),
        ]

    def _data(self) -> Json:
        listed = [each._data() for each in self.masters]
        return {
            **super()._data(),
            **(listed[0] if listed else {}),
            "masters": listed,
            "searched": self.searched._data(),
            "undecided": [each._data() for each in self.undecided],
        }


MASTER_FORM = (
    "a recursion operator applied to the scaling, and local expressions that are linear in x"
)


def master(system: SystemLike, **settings: Unpack[FindSettings]) -> MasterResult:
    """A master symmetry, verified by its brackets with the first symmetries.

    The settings are those of the search for the recursion operator that it comes from.
    """
    with posed(system, settings, FindSettings) as (understood, problem):

        def so_far(outcome: Survey | None) -> MasterResult | None:
            return (outcome and master_result(understood, problem, outcome)) or None

        with offering(so_far, Survey):
            outcome = survey(problem)
        return master_result(understood, problem, outcome)


def master_result(understood: System, problem: Problem, outcome: Survey) -> MasterResult:
    tried: list[tuple[Case, Master | None]] = []

    def so_far(_: None) -> MasterResult | None:
        return _result(understood, problem, outcome, tried, outcome.ranks) or None

    ranks = outcome.ranks
    with offering(so_far):
        for case in outcome.cases:
            tried.append((case, master_from_operators(case.problem, case.operators)))
        has_generic = any(found and not case.where.conditions for case, found in tried)
        if not has_generic and not is_stopping():
            local = local_master(problem)
            tried = [(Case(problem, ()), local)] if local else tried
            ranks = tuple(sorted({*ranks, *local_steps(problem)}))
        return _result(understood, problem, outcome, tried, ranks)


def _result(
    understood: System,
    problem: Problem,
    outcome: Survey,
    tried: Sequence[tuple[Case, Master | None]],
    ranks: Sequence[Fraction],
) -> MasterResult:
    masters: list[MasterSymmetry] = []
    notes = list(outcome.notes)
    for case, found in tried:
        if not found and any(isinstance(each.matrix, Compound) for each in case.operators):
            notes.append(case.where.qualified("A fraction was not applied to the scaling."))
        if found:
            masters.append(_public(understood, case.problem, case.where, found, masters))
            if found.operator is not None and is_degenerate(found.operator):
                masters[-1] = replace(masters[-1], degenerate=True)
                notes.append(case.where.qualified(DEGENERATE))
    if all(each.conditions for each in masters):
        notes += bounded_powers(problem, (case.where for case, found in tried if found))
    if understood.parameters and not is_stopping() and all(each.conditions for each in masters):
        notes.append("Local master symmetries were searched for generic parameters only.")
    return MasterResult(
        status="found" if masters else "none",
        notes=(*notes, *([] if masters else [widening(problem)])),
        system=understood,
        _weights=problem.weights,
        masters=tuple(masters),
        searched=searched(problem, None, ranks),
        undecided=as_undecided(outcome.undecided, understood._scope),
    )


def master_blocks(masters: Sequence[MasterSymmetry], letter: str) -> Iterator[Block]:
    """`letter` names the symmetries with which the brackets are taken."""
    count = 0
    for k, each in enumerate(masters, 1):
        name = f"M{k}" if masters[1:] else "M"
        if each._where:
            yield Remark(f"Conditions: {each._where}")
        if each.nonzero:
            yield Remark(f"Assumed nonzero: {', '.join(texts(each.nonzero))}")
        if each._scaling is None:
            yield Remark("Master symmetry:")
        else:
            yield Remark("Master symmetry, the recursion operator applied to the scaling:")
            yield Formula(name.replace("M", "scaling"), each._scaling._vector)
        yield Formula(
            name, each.components._vector, f"rank {each.rank}" + ", degenerate" * each.degenerate
        )
        yield from definition_blocks(each.nonlocal_variables)
        yield Remark(f"Its brackets B with the first symmetries {letter} are symmetries, verified:")
        for pair in each.brackets:
            count += 1
            for own, member in zip((letter, "B"), pair, strict=True):
                comment = f"rank {member.rank}" if member.components else ""
                yield Formula(f"{own}{count}", member.components._vector, comment)


def _public(
    understood: System,
    problem: Problem,
    where: Where,
    found: Master,
    earlier: Sequence[MasterSymmetry],
) -> MasterSymmetry:
    scope = understood._scope
    taken = {name for each in earlier for name in each.nonlocal_variables}
    value = named(found.value, {*taken, *understood.fields, *scope.names.constants})
    components, variables = with_variables(value, scope, where)
    pairs = (as_symmetries(pair, understood, where) for pair in found.brackets)
    first = problem.weights.fields[understood.fields[0]] if problem.weights else 0
    return MasterSymmetry(
        components,
        problem.rank_of(value.components, found.step + first),
        variables,
        tuple((symmetry, bracket) for symmetry, bracket in pairs),
        constants(where.conditions, scope),
        constants(where.nonzero, scope),
        where.text,
        None if found.scaling is None else expression_on(where, found.scaling, scope),
    )
