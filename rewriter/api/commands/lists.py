"""The `densities`, `symmetries` and `cosymmetries` commands."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import TypeVar, Unpack

from rewriter.api.commands.weights import (
    Searched,
    WeightsResult,
    bounded_powers,
    searched,
    widening,
)
from rewriter.api.registry import SearchSettings
from rewriter.api.results.conditions import (
    Undecided,
    as_undecided,
    constants,
    expression_on,
    require_decided,
    texts,
    undecided_blocks,
)
from rewriter.api.values.formulas import Expression, System
from rewriter.api.values.systems import SystemLike, stated
from rewriter.budget import presented
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.mixed.lists import MixedListing, mixed_listing
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.parameters.where import ANYWHERE, Where
from rewriter.integrability.search.hierarchy import Member
from rewriter.integrability.search.listings import (
    Table,
    first_few,
    widened_for_densities,
)
from rewriter.integrability.search.sources import with_sources
from rewriter.integrability.solve.problem import Problem, listed_name
from rewriter.integrability.weightless.problem import problem_of
from rewriter.notation.text import function_text


@dataclass(frozen=True, slots=True)
class Symmetry:
    """A symmetry or a cosymmetry. Its rank is the weight of its first component, or its order."""

    rank: Fraction
    components: Expression
    conditions: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "components": json_data.components_data(self.components._shown()),
            "conditions": texts(self.conditions),
        }


@dataclass(frozen=True, slots=True)
class ConservationLaw:
    """D_t density + D_x flux = 0 on solutions; on a lattice, D_t density + (S - 1) flux = 0."""

    rank: Fraction
    density: Expression
    flux: Expression
    conditions: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "density": function_text(*self.density._shown()),
            "flux": function_text(*self.flux._shown()),
            "conditions": texts(self.conditions),
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class _Listing(WeightsResult):
    searched: Searched
    undecided: tuple[Undecided, ...] = ()

    def _listed(self, key: str, title: str, formulas: Iterable[Block]) -> Document:
        ranks = self.searched._ranks_text()
        lead = f"{title}, {ranks}:" if self else f"No {key} found at {ranks}."
        return [
            *WeightsResult._document(self),
            Remark(lead),
            *formulas,
            Remark(f"Searched: {self.searched.coefficients}."),
            *undecided_blocks(self.undecided),
            *map(Remark, self.notes),
        ]

    def _data(self) -> Json:
        undecided = [each._data() for each in self.undecided]
        return super()._data() | {"searched": self.searched._data(), "undecided": undecided}


@dataclass(frozen=True, repr=False, kw_only=True)
class SymmetriesResult(_Listing):
    """`symmetries` is a basis at each of the ranks in `searched`."""

    symmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed("symmetries", "Symmetries", symmetry_formulas("G", self.symmetries))

    def _data(self) -> Json:
        return super()._data() | {"symmetries": [each._data() for each in self.symmetries]}


@dataclass(frozen=True, repr=False, kw_only=True)
class CosymmetriesResult(_Listing):
    """`cosymmetries` is a basis at each of the ranks in `searched`."""

    cosymmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed(
            "cosymmetries", "Cosymmetries", symmetry_formulas("g", self.cosymmetries)
        )

    def _data(self) -> Json:
        return super()._data() | {"cosymmetries": [each._data() for each in self.cosymmetries]}


@dataclass(frozen=True, repr=False, kw_only=True)
class DensitiesResult(_Listing):
    """`densities` is a basis, modulo total derivatives, at each of the ranks in `searched`."""

    densities: tuple[ConservationLaw, ...]

    def _document(self) -> Document:
        formulas = (
            formula
            for k, law in enumerate(self.densities, 1)
            for formula in (
                Formula(f"rho{k}", law.density._vector, _comment(law.rank, law._where)),
                Formula(f"J{k}", law.flux._vector),
            )
        )
        return self._listed(
            "densities",
            self.searched._in_letters("Conservation laws D_t rho + D_x J = 0"),
            formulas,
        )

    def _data(self) -> Json:
        return super()._data() | {"densities": [each._data() for each in self.densities]}


_WIDENING = "To widen the search, use --max-rank, --max-explicit or --max-degree."
_Listed = TypeVar("_Listed", bound=_Listing)


def symmetries(system: SystemLike, **settings: Unpack[SearchSettings]) -> SymmetriesResult:
    """A basis at `rank`, at every rank up to `max_rank`, or else at the first few that have any."""
    with stated(system, settings, SearchSettings) as (understood, options):
        return _solutions(understood, options, Side.SYMMETRY, SymmetriesResult)


def cosymmetries(system: SystemLike, **settings: Unpack[SearchSettings]) -> CosymmetriesResult:
    """Like `symmetries`, for the solutions of D_t g + F'* g = 0."""
    with stated(system, settings, SearchSettings) as (understood, options):
        return _solutions(understood, options, Side.COSYMMETRY, CosymmetriesResult)


def densities(system: SystemLike, **settings: Unpack[SearchSettings]) -> DensitiesResult:
    """Like `symmetries`, for conserved densities modulo total derivatives, with their fluxes."""
    with stated(system, settings, SearchSettings) as (understood, options):
        problem, search = _search(understood, options, None)
        return presented(Table, search, partial(_laws, understood, problem))


def _search(
    understood: System, options: Options, side: Side | None
) -> tuple[Problem | MixedListing, Callable[[], Table]]:
    if understood._system.is_mixed:
        listing = mixed_listing(side, options)
        return listing, partial(listing.table, understood._system)
    problem = problem_of(understood._system, options)
    problem = with_sources(problem if side else widened_for_densities(problem))
    return problem, partial(first_few, problem, side)


def _laws(understood: System, problem: Problem | MixedListing, table: Table) -> DensitiesResult:
    scope = understood._scope
    laws = tuple(
        ConservationLaw(
            rank,
            expression_on(where, vector[:1], scope),
            expression_on(where, vector[1:], scope),
            constants(where.conditions, scope),
            where.text,
        )
        for rank, where, vector in table.entries
    )
    return DensitiesResult(densities=laws, **_common(understood, problem, table, None))


def as_symmetries(
    members: Iterable[Member], understood: System, where: Where = ANYWHERE
) -> tuple[Symmetry, ...]:
    scope = understood._scope
    conditions = constants(where.conditions, scope)
    return tuple(
        Symmetry(each.rank, expression_on(where, each.components, scope), conditions, where.text)
        for each in members
    )


def symmetry_formulas(
    letter: str, listed: Sequence[Symmetry], first: int = 1, *, with_conditions: bool = True
) -> list[Block]:
    return [
        Formula(
            f"{letter}{k}",
            each.components._vector,
            _comment(each.rank, each._where if with_conditions else ""),
        )
        for k, each in enumerate(listed, first)
    ]


def _comment(rank: Fraction, where: str) -> str:
    return f"rank {rank}, only if {where}" if where else f"rank {rank}"


def _solutions(understood: System, options: Options, side: Side, kind: type[_Listed]) -> _Listed:
    name = listed_name(side)
    problem, search = _search(understood, options, side)

    def result(table: Table) -> _Listed:
        listed = (as_symmetries([Member(r, v)], understood, where) for r, where, v in table.entries)
        own: Json = {name: tuple(chain.from_iterable(listed))}
        return kind(**own, **_common(understood, problem, table, side))

    return presented(Table, search, result)


def _common(
    understood: System, problem: Problem | MixedListing, table: Table, side: Side | None
) -> Json:
    """The fields that all listings share."""
    name = listed_name(side)
    undecided = as_undecided(table.undecided, understood._scope)
    if not table.entries:
        require_decided(undecided, f"{name} were")
    status = "found" if table.entries else "none"
    common = {"status": status, "system": understood, "undecided": undecided}
    if isinstance(problem, MixedListing):
        return common | {
            "_weights": None,
            "searched": Searched(table.ranks, problem.description(understood._system)),
            "notes": (*table.notes, _WIDENING),
        }
    return common | {
        "_weights": problem.weights,
        "searched": searched(problem, side, table.ranks),
        "notes": (
            *table.notes,
            *bounded_powers(problem, (each.where for each in table.entries)),
            widening(problem),
        ),
    }
