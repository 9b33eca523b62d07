"""The `densities`, `symmetries` and `cosymmetries` commands."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import TypeVar, Unpack

from rewriter.api.scaling import Searched, WeightsResult, searched, widening
from rewriter.api.settings import SearchSettings
from rewriter.api.systems import SystemLike, posed
from rewriter.api.values import Expression, System
from rewriter.budget import finish_rank
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.densities import conservation_laws
from rewriter.integrability.hierarchy import Member
from rewriter.integrability.kinds import Side
from rewriter.integrability.problem import Problem

_Item = TypeVar("_Item")
_FIRST_FEW_RANKS = 4


@dataclass(frozen=True, slots=True)
class Symmetry:
    """A symmetry or a cosymmetry. Its rank is the weight of its first component."""

    rank: Fraction
    components: Expression
    conditions: tuple[Expression, ...] = ()

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "components": json_data.components_data(self.components._vector),
            "conditions": [str(condition) for condition in self.conditions],
        }


@dataclass(frozen=True, slots=True)
class ConservationLaw:
    """D_t density + D_x flux = 0 on solutions."""

    rank: Fraction
    density: Expression
    flux: Expression
    conditions: tuple[Expression, ...] = ()

    def _data(self) -> Json:
        return {
            "rank": str(self.rank),
            "density": str(self.density),
            "flux": str(self.flux),
            "conditions": [str(condition) for condition in self.conditions],
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class _Listing(WeightsResult):
    searched: Searched

    def _listed(self, key: str, title: str, formulas: Iterable[Block]) -> Document:
        ranks = self.searched._ranks_text()
        lead = f"{title}, {ranks}:" if self else f"No {key} found at {ranks}."
        tail = [] if self else [Remark(f"Searched: {self.searched.coefficients}.")]
        return [
            *WeightsResult._document(self),
            Remark(lead),
            *formulas,
            *tail,
            *map(Remark, self.notes),
        ]

    def _data(self) -> Json:
        return super()._data() | {"searched": self.searched._data()}


@dataclass(frozen=True, repr=False, kw_only=True)
class SymmetriesResult(_Listing):
    symmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed("symmetries", "Symmetries", symmetry_formulas("G", self.symmetries))

    def _data(self) -> Json:
        return super()._data() | {"symmetries": [each._data() for each in self.symmetries]}


@dataclass(frozen=True, repr=False, kw_only=True)
class CosymmetriesResult(_Listing):
    cosymmetries: tuple[Symmetry, ...]

    def _document(self) -> Document:
        return self._listed(
            "cosymmetries", "Cosymmetries", symmetry_formulas("g", self.cosymmetries)
        )

    def _data(self) -> Json:
        return super()._data() | {"cosymmetries": [each._data() for each in self.cosymmetries]}


@dataclass(frozen=True, repr=False, kw_only=True)
class DensitiesResult(_Listing):
    densities: tuple[ConservationLaw, ...]

    def _document(self) -> Document:
        formulas = (
            formula
            for k, law in enumerate(self.densities, 1)
            for formula in (
                Formula(f"rho{k}", law.density._vector, f"rank {law.rank}"),
                Formula(f"J{k}", law.flux._vector),
            )
        )
        return self._listed("densities", "Conservation laws D_t rho + D_x J = 0", formulas)

    def _data(self) -> Json:
        return super()._data() | {"densities": [each._data() for each in self.densities]}


def symmetries(system: SystemLike, **settings: Unpack[SearchSettings]) -> SymmetriesResult:
    """A basis at `rank`, at every rank up to `max_rank`, or else at the first few that have any."""
    with posed(system, settings, SearchSettings) as (understood, problem):
        found, common = _solutions(understood, problem, Side.SYMMETRY)
    return SymmetriesResult(symmetries=found, **common)


def cosymmetries(system: SystemLike, **settings: Unpack[SearchSettings]) -> CosymmetriesResult:
    """Like `symmetries`, for the solutions of D_t g + F'* g = 0."""
    with posed(system, settings, SearchSettings) as (understood, problem):
        found, common = _solutions(understood, problem, Side.COSYMMETRY)
    return CosymmetriesResult(cosymmetries=found, **common)


def densities(system: SystemLike, **settings: Unpack[SearchSettings]) -> DensitiesResult:
    """Like `symmetries`, for conserved densities modulo total derivatives, with their fluxes."""
    with posed(system, settings, SearchSettings) as (understood, problem):
        ansatz, scope = problem.ansatz, understood._scope

        def at(rank: Fraction) -> list[ConservationLaw]:
            return [
                ConservationLaw(
                    rank, Expression((law.density,), scope), Expression((law.flux,), scope)
                )
                for law in conservation_laws(ansatz, rank)
            ]

        top = problem.max_rank + max(problem.weights.fields.values())
        found, common = _first_few(understood, problem, at, ansatz.lowest_weight, top)
    return DensitiesResult(densities=found, **common)


def as_symmetries(members: Iterable[Member], understood: System) -> tuple[Symmetry, ...]:
    return tuple(Symmetry(m.rank, Expression(m.components, understood._scope)) for m in members)


def symmetry_formulas(letter: str, listed: Sequence[Symmetry]) -> list[Block]:
    return [
        Formula(f"{letter}{k}", each.components._vector, f"rank {each.rank}")
        for k, each in enumerate(listed, 1)
    ]


def _solutions(
    understood: System, problem: Problem, side: Side
) -> tuple[tuple[Symmetry, ...], Json]:
    space = problem.space(side)

    def at(rank: Fraction) -> Sequence[Symmetry]:
        vectors = space.at(rank - space.offsets[0])
        return as_symmetries((Member(rank, vector) for vector in vectors), understood)

    top = max(problem.max_rank, problem.weights.time) - min(Fraction(0), *space.offsets)
    return _first_few(understood, problem, at, space.rank(space.lowest_level), space.rank(top))


def _first_few(
    understood: System,
    problem: Problem,
    at: Callable[[Fraction], Sequence[_Item]],
    lowest: Fraction,
    top: Fraction,
) -> tuple[tuple[_Item, ...], Json]:
    """What was found, and the fields that all listings share."""
    options, ansatz = problem.options, problem.ansatz
    if options.rank is not None:
        lowest = top = options.rank
    elif options.max_rank is not None:
        top = options.max_rank
    ranks: list[Fraction] = []
    groups: list[Sequence[_Item]] = []
    for rank in (lowest + k * ansatz.step for k in count()):
        if rank > top or (options.max_rank is None and len(groups) == _FIRST_FEW_RANKS):
            break
        ranks.append(rank)
        groups += filter(None, [at(rank)])
        finish_rank(rank)
    common = {
        "status": "found" if groups else "none",
        "system": understood,
        "_weights": problem.weights,
        "searched": searched(ansatz, ranks),
        "notes": () if groups else (widening(ansatz),),
    }
    return tuple(item for group in groups for item in group), common
