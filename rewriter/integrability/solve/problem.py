"""A system with its candidates: what every search starts from, and shares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import ZERO, Function, Vector
from rewriter.algebra.linear.elimination import Columns, NullSpace, echelon, independent, nullspace
from rewriter.algebra.monomials import T, Variable, degree, factors, writing_key
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.budget import checkpoint, is_reporting, stage
from rewriter.errors import InputError
from rewriter.integrability.model.exponents import invertible_variables, separants_of
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.model.weights import Weights, find_weights
from rewriter.integrability.solve.ansatz import Ansatz
from rewriter.integrability.solve.candidates import Pair, build_candidate
from rewriter.integrability.solve.defining_equation import DefiningEquation
from rewriter.integrability.solve.densities import conserved_densities
from rewriter.integrability.solve.symmetries import NullSpaces, SymmetrySpace
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix, coordinates

_DEFAULT_MAX_RANK = Fraction(8)
_HIGHEST_EXPONENTIAL_RANK = 3
_LONGEST_CANDIDATE_SHOWN = 200


@dataclass(frozen=True, slots=True)
class Solution:
    """An operator that solves the linear system. `pairs` is its nonlocal part."""

    matrix: Matrix
    rank: Fraction
    pairs: tuple[Pair, ...]


@dataclass(frozen=True, slots=True)
class Derived:
    """An operator that came from no candidate. It may be a fraction, and then has no `pairs`."""

    matrix: Exact
    rank: Fraction
    pairs: tuple[Pair, ...] = ()


AnySolution: TypeAlias = Solution | Derived


class Cofactors(NamedTuple):
    """The terms that may multiply an exponential: those of a rank, and lower ones."""

    leading: list[Vector]
    lower: list[Vector]


def in_place(function: Function, place: int, size: int) -> Vector:
    return tuple(function if k == place else ZERO for k in range(size))


def listed_name(side: Side | None) -> str:
    return {Side.SYMMETRY: "symmetries", Side.COSYMMETRY: "cosymmetries", None: "densities"}[side]


class Problem(ABC):
    """Candidates rank by rank, from weights or without them.

    A listing is of the symmetries or the cosymmetries, or with no side of conservation laws.
    """

    system: Evolution
    options: Options
    weights: Weights | None
    # The degree in x or n, and t.
    max_explicit: int

    @property
    def step(self) -> Fraction:
        """Every rank is a multiple of this."""
        return Fraction(1)

    @property
    @abstractmethod
    def max_rank(self) -> Fraction:
        """That of the search for operators."""

    @abstractmethod
    def special(self, system: Evolution, nullspace_at: NullSpaces) -> Problem:
        """The same search for special values of the parameters."""

    @abstractmethod
    def solutions(
        self, kind: Kind, rank: Fraction, nullspace: NullSpace = nullspace
    ) -> list[Solution]:
        """A basis of the candidate's solutions, each with leading coefficient 1; none is verified.

        Those of lower rank, if the candidate has any, come last.
        """

    @abstractmethod
    def listed(self, side: Side | None, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
        """A basis modulo lower ranks. A density is a vector of one component."""

    @property
    @abstractmethod
    def exponent_fields(self) -> list[str]:
        """Those of weight 0, unless the system is of first order and allows any function."""

    @abstractmethod
    def cofactors(self, side: Side | None, rank: Fraction) -> Cofactors | None:
        """None if no exponential of unknown rate is tried at this rank."""

    @abstractmethod
    def listed_ranks(self, side: Side | None) -> tuple[Fraction, Fraction]:
        """The lowest rank of a listing, and the highest unless the user sets one."""

    @abstractmethod
    def leading_parts(self, side: Side | None, rank: Fraction, vectors: list[Vector]) -> Columns:
        """Their coordinates modulo lower ranks."""

    def rank_of(self, vector: Vector, by_weight: Fraction) -> Fraction:
        """That of a symmetry or a cosymmetry, given what adding up weights makes of it."""
        return by_weight


class WeightedProblem(Problem):
    weights: Weights

    def __init__(
        self,
        system: Evolution,
        options: Options,
        weights: Weights | None = None,
        nullspace_at: NullSpaces = lambda side, level: nullspace,
    ) -> None:
        self.system = system
        self.options = options
        self.weights = weights or _search_weights(system, options)
        self.ansatz = Ansatz(system, self.weights, options.max_explicit, options.max_degree)
        self.max_explicit = self.ansatz.max_explicit
        self.space = cache(lambda side: SymmetrySpace(self.ansatz, side, nullspace_at))
        self.equation = cache(lambda kind: DefiningEquation(system, kind))

    @property
    def step(self) -> Fraction:
        return self.ansatz.step

    def special(self, system: Evolution, nullspace_at: NullSpaces) -> WeightedProblem:
        """The same weights and monomials for special values of the parameters."""
        problem = WeightedProblem(system, self.options, self.weights, nullspace_at)
        problem.ansatz = copy(self.ansatz)
        problem.ansatz.system = system
        return problem

    @property
    def max_rank(self) -> Fraction:
        """The default reaches the heaviest field, as the Gelfand-Dickey systems need."""
        if self.options.max_rank is not None:
            return self.options.max_rank
        return max(_DEFAULT_MAX_RANK, *self.weights.fields.values())

    def without_explicit(self, nullspace: NullSpace = nullspace) -> WeightedProblem:
        """The same with x and t only as far as the system itself needs them."""
        if self.system.is_explicit or not self.ansatz.max_explicit:
            return self
        options = replace(self.options, max_explicit=0)
        return WeightedProblem(self.system, options, self.weights, lambda side, level: nullspace)

    def solutions(
        self, kind: Kind, rank: Fraction, nullspace: NullSpace = nullspace
    ) -> list[Solution]:
        """Weighted parameters lift solutions of lower rank to this one."""
        if kind.source is kind.target and rank.denominator != 1 and self._has_whole_ranks_only:
            checkpoint("no operator: its leading term would be a power of D_x, of whole rank")
            return []
        candidate = build_candidate(self.space(kind.target), self.space(kind.source.dual), rank)
        if not candidate.ranks:
            return []
        checkpoint(
            f"candidate: {len(candidate.local)} local and {len(candidate.pairs)} nonlocal terms"
        )
        if is_reporting() and len(candidate.ranks) <= _LONGEST_CANDIDATE_SHOWN:
            checkpoint(f"R = {candidate.text(self.options.coefficient_name)}")
        options = self.options
        if (options.rank, options.gap, options.rank_shift) == (None, None, None):
            # The lower ranks have had searches of their own.
            candidate.layers = self.ansatz.layers(candidate.ranks)
        solved = self.equation(kind).solve(candidate, nullspace)
        found = [
            Solution(
                candidate.matrix(row), candidate.ranks[pivot], tuple(candidate.grouped_pairs(row))
            )
            for pivot, row in echelon(solved.basis, candidate.significance).items()
        ]
        if self.ansatz.max_explicit:
            # t commutes with D_x^-1, so different pairs may be one operator.
            found = [found[k] for k in independent(coordinates([s.matrix for s in found]))]
        checkpoint(
            f"linear system: {len(candidate.ranks)} unknowns, {solved.equations} equations, "
            f"{len(found)} solution(s)"
        )
        return found

    def listed(self, side: Side | None, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
        if side is None:
            return conserved_densities(self.ansatz, rank, nullspace)
        return self.space(side).solved(rank - self.space(side).offsets[0], nullspace)

    @property
    def exponent_fields(self) -> list[str]:
        fields = [name for name, weight in self.weights.fields.items() if not weight]
        return fields if fields and separants_of(self.system)[0] > 1 else []

    def cofactors(self, side: Side | None, rank: Fraction) -> Cofactors | None:
        """The terms of the candidate that are at most linear in the fields of weight 0.

        High ranks are slow, and have such solutions only in systems that can be made linear.
        """
        if rank > _HIGHEST_EXPONENTIAL_RANK and self.options.rank is None:
            return None
        fields = set(map(Variable, self.exponent_fields))
        offsets = self._offsets(side)
        level = rank - offsets[0]
        found = Cofactors([], [])
        for layer in self.ansatz.lower_weights(level, self.ansatz.lowest_weight - max(offsets)):
            terms = found.leading if layer == level else found.lower
            for place, offset in enumerate(offsets):
                monomials = self.ansatz.monomials(layer + offset, level - layer)
                for packed in sorted(monomials, key=lambda m: (degree(m), writing_key(m))):
                    if [e for variable, e in factors(packed) if variable in fields] in ([], [1]):
                        terms.append(in_place(Function({packed: 1}), place, len(offsets)))
        return found

    def _offsets(self, side: Side | None) -> list[Fraction]:
        return [Fraction(0)] if side is None else self.space(side).offsets

    def listed_ranks(self, side: Side | None) -> tuple[Fraction, Fraction]:
        if side is None:
            return self.ansatz.lowest_weight, self.max_rank + max(self.weights.fields.values())
        space = self.space(side)
        top = max(self.max_rank, self.weights.time) - min(Fraction(0), *space.offsets)
        return space.rank(space.lowest_level), space.rank(top)

    def leading_parts(self, side: Side | None, rank: Fraction, vectors: list[Vector]) -> Columns:
        """Weighted parameters add terms of lower weight, which belong to lower ranks."""
        offsets = self._offsets(side)
        return [
            {
                (k, m): c
                for k, offset in enumerate(offsets)
                for m, c in vector[k].terms.items()
                if self.weights.of_monomial(m) == rank + offset - offsets[0]
            }
            for vector in vectors
        ]

    @cached_property
    def _has_whole_ranks_only(self) -> bool:
        """For u_t = c*u_nx + ... with n > 1, a recursion operator starts with f(t)*D_x^k.

        That is the term of highest order in its defining equation. W(t) is then -n.
        """
        separants = separants_of(self.system)[1]
        return (
            self.system.size == 1
            and any(each.is_constant and is_rational(each.value) for each in separants)
            and not self.weights.parameter_step
            and T not in self.ansatz.invertible
        )


def _search_weights(system: Evolution, options: Options) -> Weights:
    with stage("weights"):
        weights = find_weights(system, options.weights, options.weighted)
        negative = [name for name, weight in weights.parameters.items() if weight < 0]
        if negative:
            # Any power of such a parameter could stand in a term, so candidates would not end.
            note = (
                f"W({negative[0]}) = {weights.parameters[negative[0]]} is negative, "
                "so the search uses weights that it chose itself."
            )
            weights = find_weights(system)
            weights = replace(weights, notes=(note, *weights.notes))
        elif not options.weights:
            weights = _with_weightless_denominator(system, weights, options)
        checkpoint(str(weights))
    return weights


def _with_weightless_denominator(system: Evolution, weights: Weights, options: Options) -> Weights:
    """An invertible variable of negative weight would let every candidate grow with its powers."""
    light = [v for v in invertible_variables(system) if v.is_jet and weights.of_variable(v) < 0]
    if not light:
        return weights
    name, order, _ = max(light, key=lambda variable: variable.order)
    try:
        chosen = find_weights(system, [(name, Fraction(-order))], options.weighted)
    except InputError:
        return weights
    note = (
        f"The system is uniform in rank for W({name}) = {weights.fields[name]}, "
        f"but the search uses W({name}) = {-order}, for which candidates are smaller."
    )
    return replace(chosen, notes=(note, *chosen.notes))
