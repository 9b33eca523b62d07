"""The `densities`, `symmetries` and `cosymmetries` commands."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TypeVar, Unpack

from rewriter.algebra.functions.function import Function
from rewriter.api.commands.weights import (
    Searched,
    WeightsResult,
    bounded_powers,
    searched,
    widening,
)
from rewriter.api.registry import SearchSettings
from rewriter.api.results.claims import Claim, reach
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
from rewriter.api.values.scope import Scope
from rewriter.api.values.systems import SystemLike, stated
from rewriter.budget import presented
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.mixed.lists import MixedListing, mixed_listing
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.coincidences import has_parameters_in_arguments
from rewriter.integrability.parameters.exponentials import rate_names
from rewriter.integrability.parameters.where import ANYWHERE, Where
from rewriter.integrability.search.hierarchy import Member
from rewriter.integrability.search.listings import (
    Entry,
    Table,
    first_few,
    widened_for_densities,
)
from rewriter.integrability.search.sources import with_sources
from rewriter.integrability.solve.problem import Problem, WeightedProblem, listed_name
from rewriter.integrability.weightless.problem import WeightlessProblem, problem_of
from rewriter.notation.text import function_text


@dataclass(frozen=True, slots=True)
class Symmetry:
    """A symmetry or a cosymmetry. Its rank is the weight of its first component, or its order."""

    rank: Fraction
    components: Expression
    conditions: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)
    _fails_elsewhere: bool = field(default=False, repr=False, compare=False)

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
    _fails_elsewhere: bool = field(default=False, repr=False, compare=False)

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
    # Only for an empty list.
    _claim: Claim | None = None

    def _listed(self, title: str, formulas: Iterable[Block]) -> Document:
        heading = Remark(f"{title}, {self.searched._ranks_text()}:")
        bounds = Remark(f"Searched: {self.searched.coefficients}.")
        return [
            *WeightsResult._document(self),
            *(self._claim.blocks() if self._claim else [heading, *formulas, bounds]),
            *undecided_blocks(self.undecided),
            *map(Remark, self.notes),
        ]

    def _data(self) -> Json:
        return super()._data() | {
            "searched": self.searched._data(),
            "undecided": [each._data() for each in self.undecided],
            "claims": [self._claim.data()] if self._claim else [],
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class SymmetriesResult(_Listing):
    """`symmetries` is a basis at each of the ranks in `searched`."""

    symmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed("Symmetries", symmetry_formulas("G", self.symmetries))

    def _data(self) -> Json:
        return super()._data() | {"symmetries": [each._data() for each in self.symmetries]}


@dataclass(frozen=True, repr=False, kw_only=True)
class CosymmetriesResult(_Listing):
    """`cosymmetries` is a basis at each of the ranks in `searched`."""

    cosymmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed("Cosymmetries", symmetry_formulas("g", self.cosymmetries))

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
                Formula(f"rho{k}", law.density._vector, comment(law)),
                Formula(f"J{k}", law.flux._vector),
            )
        )
        return self._listed(
            self.searched._in_letters("Conservation laws D_t rho + D_x J = 0"), formulas
        )

    def _data(self) -> Json:
        return super()._data() | {"densities": [each._data() for each in self.densities]}


_WIDENING = "To widen the search, use --max-rank, --max-explicit or --max-degree."
_CHANGED_FUNCTIONS = (
    "Special values of the parameters can be missed where they change the functions that are "
    "searched, as p = 2 makes u^p and u^2 alike. A run with the values put in can find more."
)
_SPECIAL_FUNCTIONS = "Special choices of the arbitrary functions can have more."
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
    def law(entry: Entry) -> ConservationLaw:
        where, scope = entry.where, _scope_of(entry, understood)
        return ConservationLaw(
            entry.rank,
            expression_on(where, entry.vector[:1], scope),
            expression_on(where, entry.vector[1:], scope),
            constants(where.conditions, scope),
            where.text,
            entry.fails_elsewhere,
        )

    laws = tuple(map(law, table.entries))
    return DensitiesResult(densities=laws, **_common(understood, problem, table, None))


def _scope_of(entry: Entry, understood: System) -> Scope:
    scope = understood._scope
    if rates := _named_rates(entry, understood):
        return replace(scope, constants=scope.constants | rates)
    return scope


def _named_rates(entry: Entry, understood: System) -> set[str]:
    """The rates of exponentials that could not be solved for."""
    vector = (function.map_scalars(entry.where.plain) for function in entry.vector)
    functions = (*vector, *map(Function.constant, entry.where.conditions))
    names = {name for function in functions for name in function.parameters()}
    return names.difference(understood._system.parameters)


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
            comment(each) if with_conditions else f"rank {each.rank}",
        )
        for k, each in enumerate(listed, first)
    ]


def comment(entry: Symmetry | ConservationLaw) -> str:
    """It says "only if" where the entry was shown to fail for all other values."""
    if not entry._where:
        return f"rank {entry.rank}"
    return f"rank {entry.rank}, {'only if' if entry._fails_elsewhere else 'if'} {entry._where}"


def _solutions(understood: System, options: Options, side: Side, kind: type[_Listed]) -> _Listed:
    problem, search = _search(understood, options, side)

    def solution(entry: Entry) -> Symmetry:
        where, scope = entry.where, _scope_of(entry, understood)
        components = expression_on(where, entry.vector, scope)
        conditions = constants(where.conditions, scope)
        return Symmetry(entry.rank, components, conditions, where.text, entry.fails_elsewhere)

    def result(table: Table) -> _Listed:
        listed: Json = {listed_name(side): tuple(map(solution, table.entries))}
        return kind(**listed, **_common(understood, problem, table, side))

    return presented(Table, search, result)


def _common(
    understood: System, problem: Problem | MixedListing, table: Table, side: Side | None
) -> Json:
    """The fields that all listings share."""
    system = understood._system
    undecided = as_undecided(table.undecided, understood._scope)
    if not table.entries:
        require_decided(undecided, f"{listed_name(side)} were")
    notes = list(dict.fromkeys(table.notes))
    if rates := sorted({name for e in table.entries for name in _named_rates(e, understood)}):
        notes.append(
            f"In an entry with {' or '.join(rates)}, that is any nonzero constant that meets the "
            "entry's conditions."
        )
    is_generic = isinstance(problem, WeightlessProblem) and problem.coverage.is_generic
    if _can_miss_values(system, problem):
        is_generic = True
        notes.append(_CHANGED_FUNCTIONS)
    values = reach(understood, covers_all_values=not (is_generic or undecided))
    if values.has_generic_functions:
        notes.append(_SPECIAL_FUNCTIONS)
    if isinstance(problem, MixedListing):
        weights, bounds = None, problem.description(system)
        notes.append(_WIDENING)
    else:
        weights, bounds = problem.weights, _bounds(problem, side, table)
        notes += bounded_powers(
            problem, (each.where for each in table.entries if not _named_rates(each, understood))
        )
        notes.append(widening(problem))
    covered = Searched(tuple(table.ranks), bounds, _is_lattice=system.names.is_lattice)
    sought = (
        "densities with a flux that can be written" if table.lacks_a_flux else listed_name(side)
    )
    none = f"No {sought} found at {covered._ranks_text()}"
    return {
        "status": "found" if table.entries else "none",
        "system": understood,
        "undecided": undecided,
        "_weights": weights,
        "_claim": None if table.entries else Claim(none, "search", values, (bounds,)),
        "searched": covered,
        "notes": tuple(notes),
    }


def _can_miss_values(system: Evolution, problem: Problem | MixedListing) -> bool:
    """A linear system shows where coefficients vanish, but not where functions become related."""
    if isinstance(problem, MixedListing):
        return bool(system.parameters)
    if not isinstance(problem, WeightlessProblem):
        return False
    factors = problem.material.factors
    return has_parameters_in_arguments(system.flows) or any(each.parameters() for each in factors)


def _bounds(problem: Problem, side: Side | None, table: Table) -> str:
    if isinstance(problem, WeightlessProblem):
        text, cofactors = problem.listed_bounds(side, table.ranks), "1 and the fields"
        if problem.max_explicit:
            cofactors += ", with the same further factors,"
    else:
        assert isinstance(problem, WeightedProblem)
        text = searched(problem, None, ()).coefficients
        cofactors = f"those that are at most linear in {', '.join(problem.exponent_fields)}"
        if problem.ansatz.invertible:
            text += (
                "; a degree adds up the sizes of the exponents, and a variable with negative "
                "powers may pass the bound on the fields by the rank of its component, rounded up"
            )
    if not table.exponential_ranks:
        return text
    rates = rate_names(problem.system, problem.exponent_fields)
    ranks = ", ".join(map(str, table.exponential_ranks))
    if table.exponential_ranks == table.ranks:
        ranks = "each rank"
    else:
        ranks = f"rank{'s' if table.exponential_ranks[1:] else ''} {ranks}"
    exponent = " + ".join(f"{name}*{field}" for field, name in rates.items())
    return f"{text}; and at {ranks}, {cofactors} times exp({exponent}), for any constant rate"
