"""The `master` command."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from rewriter.api.listing import Symmetry, as_symmetries
from rewriter.api.obstructions import definition_blocks, definitions_data, with_variables
from rewriter.api.scaling import Searched, WeightsResult, searched, widening
from rewriter.api.settings import FindSettings
from rewriter.api.systems import SystemLike, posed
from rewriter.api.values import Expression, System
from rewriter.api.wording import GENERIC_CASE
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.master import local_master, local_steps, master_from_operators
from rewriter.integrability.problem import Problem
from rewriter.integrability.search import Search, search


@dataclass(frozen=True, repr=False, kw_only=True)
class MasterResult(WeightsResult):
    """`components` is the master symmetry M, if one was found.

    `nonlocal_variables` gives the x-derivative of each new name in it, and `brackets` pairs each
    of the first symmetries G with the symmetry [M, G] = G'[M] - M'[G].
    """

    searched: Searched
    components: Expression | None = None
    rank: Fraction | None = None
    nonlocal_variables: dict[str, Expression] = field(default_factory=dict, hash=False)
    brackets: tuple[tuple[Symmetry, Symmetry], ...] = ()
    _scaling: Expression | None = None
    _has_operator: bool = True

    def _document(self) -> Document:
        return [*super()._document(), *self._outcome(), *map(Remark, self.notes)]

    def _outcome(self) -> list[Block]:
        if self.components is None:
            return list(map(Remark, self._attempts()))
        origin = f", the recursion operator applied to {self._scaling}" if self._scaling else ""
        blocks: list[Block] = [
            Remark(f"Master symmetry{origin}:"),
            Formula("M", self.components._vector, f"rank {self.rank}"),
            *definition_blocks(self.nonlocal_variables),
            Remark("Its brackets B = [M, G] with the first symmetries G are symmetries, verified:"),
        ]
        for k, pair in enumerate(self.brackets, 1):
            for letter, each in zip("GB", pair, strict=True):
                comment = f"rank {each.rank}" if each.components else ""
                blocks.append(Formula(f"{letter}{k}", each.components._vector, comment))
        return blocks

    def _attempts(self) -> list[str]:
        first = (
            "the images of the scaling under the recursion operators of lowest rank"
            if self._has_operator
            else "a recursion operator to apply to the scaling"
        )
        return [
            "No master symmetry found.",
            f"Searched: {first}, and local master symmetries that are linear in x and step by "
            f"{self.searched._ranks_text()}. Coefficients were {self.searched.coefficients}.",
            "This is no proof that there is none.",
        ]

    def _data(self) -> Json:
        vector = self.components._vector if self.components is not None else None
        return super()._data() | {
            "text": vector and str(self.components),
            "components": vector and json_data.components_data(vector),
            "rank": vector and str(self.rank),
            "nonlocal_variables": definitions_data(self.nonlocal_variables),
            "brackets": [{"symmetry": g._data(), "bracket": b._data()} for g, b in self.brackets],
            "searched": self.searched._data(),
        }


def master(system: SystemLike, **settings: Unpack[FindSettings]) -> MasterResult:
    """A master symmetry, verified by its brackets with the first symmetries.

    The settings are those of the search for the recursion operator that it comes from.
    """
    with posed(system, settings, FindSettings) as (understood, problem):
        return master_from(understood, problem, search(problem))


def master_from(understood: System, problem: Problem, outcome: Search) -> MasterResult:
    found = master_from_operators(problem, outcome.operators) or local_master(problem)
    common: Json = {
        "system": understood,
        "_weights": problem.weights,
        "searched": searched(problem.ansatz, outcome.ranks if found else local_steps(problem)),
    }
    if found is None:
        generic = [GENERIC_CASE] if understood.parameters else []
        notes = (*outcome.notes, *generic, widening(problem.ansatz))
        return MasterResult(
            status="none", notes=notes, _has_operator=bool(outcome.operators), **common
        )
    components, variables = with_variables(found.value, understood._scope)
    pairs = (as_symmetries(pair, understood) for pair in found.brackets)
    return MasterResult(
        status="found",
        components=components,
        rank=found.step + problem.weights.fields[understood.fields[0]],
        nonlocal_variables=variables,
        brackets=tuple((symmetry, bracket) for symmetry, bracket in pairs),
        _scaling=None if found.scaling is None else Expression(found.scaling, understood._scope),
        **common,
    )
