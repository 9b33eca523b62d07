"""A problem without weights. Its rank is the order: the highest derivative, or farthest shift."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from rewriter.algebra.functions.function import (
    ONE,
    Function,
    Vector,
)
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
from rewriter.integrability.solve.problem import (
    Cofactors,
    Problem,
    Solution,
    WeightedProblem,
    in_place,
)
from rewriter.integrability.solve.symmetries import NullSpaces
from rewriter.integrability.weightless.ansatz import OperatorAnsatz, operator_length
from rewriter.integrability.weightless.columns import multiplied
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
        # Each branch of the parameters has a candidate of its own, and the least is reported.
        degrees = self.coverage.degrees
        degrees[side, int(rank)] = min(degree, degrees.get((side, int(rank)), degree))
        return found

    @property
    def exponent_fields(self) -> list[str]:
        weights = zip(self.system.fields, self.material.grading.fields, strict=True)
        return [] if self._ansatz.is_hydrodynamic else [name for name, w in weights if not w]

    def cofactors(self, side: Side | None, rank: Fraction) -> Cofactors | None:
        """At rank 0: the fields and 1, times the powers of x or n and t."""
        if rank:
            return None
        system = self.system
        size = system.size if side else 1
        terms = [
            in_place(factor * multiplied(prefix), place, size)
            for prefix in self.spaces.prefixes(self.max_explicit > 0)
            for factor in (ONE, *map(Function.variable, system.fields))
            for place in range(size)
        ]
        return Cofactors(terms, [])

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

    def coefficients(self, kind: Kind | None, ranks: Sequence[Fraction]) -> str:
        """The functions that a search for operators allowed, in words."""
        material = self.material
        parts = [
            "sums of products of the fields"
            + ("" if material.is_lattice else ", their derivatives")
            + " and the terms of the right sides and of their partial derivatives"
        ]
        if material.factors:
            parts.append(f"with positive and negative powers of {_listed(material.factors)}")
        parts.append(self._factor_bound(kind, ranks))
        if inner := [d for (key, _), d in self.coverage.pair_degrees.items() if key == kind]:
            parts[-1] += f" (in nonlocal terms, at least all with {min(inner)})"
        if not material.is_lattice:
            beyond = f" beyond order {material.base}" if material.base else ""
            parts.append(f"with no more derivatives{beyond} in a term than the rank allows")
        else:
            sites = "within one site of n to n + k in a term with S^k"
            parts.append(sites if kind else "on the sites that the rank allows")
            if material.is_polynomial:
                parts.append("with at most one denominator")
        return ", ".join([*parts, self._explicit_bound()])

    def listed_bounds(self, side: Side | None, ranks: Sequence[Fraction]) -> str:
        """The candidate of a list, in words from which it can be built again."""
        material = self.material
        atoms = _listed(material.atoms)
        if material.is_lattice:
            parts = [
                f"sums of products of {atoms} and their shifts",
                self._factor_bound(side, ranks),
                f"at rank r on the sites {'n - r' if side else 'n'} to n + r",
            ]
            if material.is_polynomial:
                parts.append("with a denominator in at most one factor")
        else:
            most, beyond = "r", ""
            if material.base:
                most, beyond = f"max(0, r - {material.base})", f" beyond order {material.base}"
            parts = [
                f"sums of products of {atoms} and the derivatives of the fields",
                self._factor_bound(side, ranks),
                f"at rank r with factors of order at most r and at most "
                f"{most if side else f'2*{most}'} derivatives{beyond} in a product",
            ]
        if side is None and (logarithms := _listed(material.logarithms())):
            parts.append(f"and of {logarithms} with no other factor")
        parts.append(f"all {self._explicit_bound()}")
        if material.is_lattice and self.max_explicit:
            parts.append("and times 1 or (-1)^n")
        clauses = [", ".join(parts)]
        if self.system.parameters:
            clauses[0] += " (for special values, the factors come from the equations there)"
        if side is Side.COSYMMETRY:
            clauses.append("the gradients of the densities that `densities` finds among such sums")
        if side is Side.SYMMETRY and material.is_lattice and max(ranks, default=0) > material.order:
            clauses.append("some longer products with the right sides")
        if self.coverage.source:
            generic = ", for generic parameters" if self.system.parameters else ""
            clauses.append(self.coverage.source + generic)
        return "; and ".join(clauses)

    def _factor_bound(self, subject: Kind | Side | None, ranks: Sequence[Fraction]) -> str:
        covered = [
            (degree, rank)
            for (key, rank), degree in self.coverage.degrees.items()
            if key == subject and Fraction(rank) in ranks
        ]
        if not covered:
            return "with as many factors as a small candidate holds"
        if len({degree for degree, _ in covered}) == 1:
            return f"with at most {covered[0][0]} factor(s)"
        listed = ", ".join(f"{degree} at rank {rank}" for degree, rank in covered)
        return f"with at most so many factors: {listed}"

    def _explicit_bound(self) -> str:
        space = "n" if self.material.is_lattice else "x"
        if self.max_explicit or self.system.is_explicit:
            return f"times a degree of at most {self.max_explicit} in {space} and t"
        return f"free of {space} and t"


def _listed(functions: Iterable[Function]) -> str:
    return ", ".join(map(function_text, functions))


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
