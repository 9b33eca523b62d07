"""A problem without weights. Its rank is the order: the highest derivative, or farthest shift."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from rewriter.algebra.functions.function import (
    ZERO,
    Function,
    Vector,
)
from rewriter.algebra.functions.variational import antiderivative
from rewriter.algebra.functions.vectors import with_leading_one
from rewriter.algebra.linear.elimination import (
    Columns,
    NullSpace,
    independent,
    nullspace,
)
from rewriter.budget import checkpoint
from rewriter.errors import InputError, LimitError
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.problem import Problem, Solution, WeightedProblem
from rewriter.integrability.solve.symmetries import NullSpaces
from rewriter.integrability.weightless.ansatz import OperatorAnsatz, operator_length
from rewriter.integrability.weightless.maps import Application, Column
from rewriter.integrability.weightless.material import Material
from rewriter.integrability.weightless.samples import Product
from rewriter.integrability.weightless.spaces import (
    QUICK,
    THOROUGH,
    Coverage,
    Spaces,
)
from rewriter.notation.text import function_text

_MAX_RANK, _MAX_LATTICE_RANK = 4, 2

# Solutions for a side and a rank that are known otherwise; those of lower rank do no harm.
Source: TypeAlias = Callable[[Side | None, int], list[Vector]]


class WeightlessProblem(Problem):
    weights = None

    def __init__(
        self, system: Evolution, options: Options, coverage: Coverage | None = None
    ) -> None:
        system.require_solved("a search")
        self.system, self.options, self.coverage = system, options, coverage or Coverage()
        self.spaces = Spaces(system, options, self.coverage)
        self.max_explicit = self.spaces.max_explicit
        self.source: Source | None = None

    @property
    def material(self) -> Material:
        return self.spaces.material

    @cached_property
    def _ansatz(self) -> OperatorAnsatz:
        return OperatorAnsatz(self.spaces)

    def special(self, system: Evolution, nullspace_at: NullSpaces) -> WeightlessProblem:
        problem = WeightlessProblem(system, self.options, self.coverage)
        problem.source = self.source if system == self.system else None
        return problem

    @property
    def max_rank(self) -> Fraction:
        if self.options.max_rank is not None:
            return self.options.max_rank
        if self.material.is_lattice:
            return Fraction(max(_MAX_LATTICE_RANK, self.material.order))
        return Fraction(_MAX_RANK)

    @property
    def min_rank(self) -> int:
        """Only a system of hydrodynamic type has a hierarchy that stays at one order."""
        return int(not self._ansatz.is_hydrodynamic and self.max_rank >= 1)

    def order(self, vector: Vector) -> Fraction:
        return Fraction(self.material.order_of(vector))

    def rank_of(self, vector: Vector, by_weight: Fraction) -> Fraction:
        return self.order(vector)

    def listed(self, side: Side | None, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
        if rank < 0 or rank.denominator != 1:
            return []
        found, degree = self.spaces.at(side, int(rank), THOROUGH, nullspace, self.max_explicit > 0)
        if self.source and (more := self.source(side, int(rank))):
            found = [*found, *map(with_leading_one, more)]
            found = [found[k] for k in independent(self.leading_parts(side, rank, found))]
        self.coverage.degrees[side, int(rank)] = degree
        if side is None:
            return [law for (density,) in found if (law := self._with_flux(density))]
        return found

    def listed_ranks(self, side: Side | None) -> tuple[Fraction, Fraction]:
        top = self.material.order + 2
        return Fraction(0), Fraction(top if side is not None else min(top, 3))

    def leading_parts(self, side: Side | None, rank: Fraction, vectors: list[Vector]) -> Columns:
        return self.spaces.leading_parts(side, rank, vectors)

    def low_order(
        self, side: Side, order: int, nullspace: NullSpace = nullspace, *, is_thorough: bool = False
    ) -> list[Vector]:
        """A basis of the symmetries or cosymmetries up to an order, in the order of their ranks."""
        work = THOROUGH if is_thorough else QUICK
        return [
            v for k in range(order + 1) for v in self.spaces.at(side, k, work, nullspace, False)[0]
        ]

    @property
    def has_many_laws(self) -> bool:
        """Whether it has more densities of low order than an energy and one for each field."""
        return len(self.densities(2)) > self.system.size + 1

    def seems_to_solve(self, side: Side, vector: Vector) -> bool:
        """Whether the side's equation holds at random points."""
        maps = self.material.maps
        column = tuple(Application(maps.of_component(side, i), (f,)) for i, f in enumerate(vector))
        return self._seems_zero(column)

    def seems_exact(self, pairs: Iterable[Product]) -> bool:
        """Whether a sum of products has no variational derivative at random points."""
        return self._seems_zero(tuple(chain(*map(self.spaces.gradient_column, pairs))))

    def _seems_zero(self, column: Column) -> bool:
        try:
            return bool(self.material.solver.support([column]))
        except LimitError:
            return False  # It has a root that the system lacks.

    def densities(self, rank: int) -> list[Function]:
        """Those up to a rank, for generic parameters."""
        found = (self.spaces.at(None, k, THOROUGH, nullspace, False)[0] for k in range(rank + 1))
        return [density for listed in found for (density,) in listed]

    def solutions(
        self, kind: Kind, rank: Fraction, nullspace: NullSpace = nullspace
    ) -> list[Solution]:
        """Recursion operators are the shortest of the first stage that has a real one."""
        if rank < 0 or rank.denominator != 1:
            return []
        if kind.is_skew:
            found = self._ansatz.solutions(kind, int(rank), THOROUGH, nullspace)
            return sorted(found, key=lambda each: (-each.rank, operator_length(each)))
        works = [QUICK, THOROUGH] if self.options.max_degree is None else [THOROUGH]
        if not rank and self.options.rank is None and self.max_rank:
            works = works[:1]  # The candidates of rank 1 hold these too.
        found = []
        for work in works:
            found = self._ansatz.solutions(kind, int(rank), work, nullspace)
            if shortest := self._ansatz.shortest(
                [s for s in found if s.rank >= min(int(rank), self.min_rank)]
            ):
                return shortest
        # Only now those of order 0, which come from point symmetries and raise no order.
        return self._ansatz.shortest(found) if rank + 1 > self.max_rank else []

    def quick_solutions(self, kind: Kind, rank: int) -> list[Solution]:
        """The real ones of the first stage, for generic parameters."""
        found = self._ansatz.solutions(kind, rank, QUICK, nullspace)
        return self._ansatz.shortest([each for each in found if each.rank >= self.min_rank])

    def coefficients(self, subject: Kind | Side | None, ranks: Sequence[Fraction]) -> str:
        """The functions that a search allowed, in words."""
        material, degrees = self.material, self.coverage.degrees
        covered = [
            (own, r) for (key, r), own in degrees.items() if key == subject and Fraction(r) in ranks
        ]
        parts = [
            "sums of products of the fields"
            + ("" if material.is_lattice else ", their derivatives")
            + " and the terms of the right sides and of their partial derivatives"
        ]
        if material.factors:
            listed = ", ".join(map(function_text, material.factors))
            parts.append(f"with positive and negative powers of {listed}")
        if len({degree for degree, _ in covered}) == 1:
            parts.append(f"with at most {covered[0][0]} factor(s)")
        elif covered:
            listed = ", ".join(f"{degree} at rank {rank}" for degree, rank in covered)
            parts.append(f"with at most so many factors: {listed}")
        else:
            parts.append("with as many factors as a small candidate holds")
        if inner := [d for (key, _), d in self.coverage.pair_degrees.items() if key == subject]:
            parts[-1] += f" (in nonlocal terms, at least all with {min(inner)})"
        if not material.is_lattice:
            beyond = f" beyond order {material.base}" if material.base else ""
            parts.append(f"with no more derivatives{beyond} in a term than the rank allows")
        else:
            sites = "within one site of n to n + k in a term with S^k"
            parts.append(
                sites if isinstance(subject, Kind) else "on the sites that the rank allows"
            )
            parts += ["with at most one denominator"] * material.is_polynomial
        space = "n" if material.is_lattice else "x"
        if self.max_explicit or self.system.is_explicit:
            parts.append(f"times a degree of at most {self.max_explicit} in {space} and t")
        else:
            parts.append(f"free of {space} and t")
        source = self.coverage.source if not isinstance(subject, Kind) else ""
        return "; and ".join(filter(None, [", ".join(parts), source]))

    def _with_flux(self, density: Function) -> Vector:
        rate = self.system.time_derivative(density)
        flux, rest = self.system.calculus.split(rate)
        if rest and not self.material.is_lattice and (whole := antiderivative(rate)) is not None:
            flux, rest = whole, ZERO
        if rest:
            self.coverage.without_flux.append(density)
        return () if rest else (density, -flux)


def problem_of(system: Evolution, options: Options) -> Problem:
    """With weights if the system has any, or if the options ask for them."""
    if options.weights or options.weighted:
        if system.names.is_lattice:
            raise InputError("a lattice is searched without weights")
        return WeightedProblem(system, options)
    if not system.names.is_lattice and all(flow.is_plain for flow in system.flows):
        with suppress(InputError):
            return WeightedProblem(system, options)
    checkpoint("no weights: the rank is the order, and candidates come from the right sides")
    return WeightlessProblem(system, options)
