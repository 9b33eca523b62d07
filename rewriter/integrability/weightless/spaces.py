"""Symmetries, cosymmetries and densities without weights, order by order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations_with_replacement
from math import ceil, comb, inf
from typing import Any

from rewriter import limits
from rewriter.algebra.functions.elementary import alternation
from rewriter.algebra.functions.function import (
    ZERO,
    Function,
    Vector,
    dot,
    in_common_generators,
)
from rewriter.algebra.functions.vectors import length, vector_coordinates, with_leading_one
from rewriter.algebra.linear.elimination import (
    Columns,
    NullSpace,
    Row,
    echelon,
    independent,
)
from rewriter.algebra.monomials import T
from rewriter.budget import checkpoint, stage
from rewriter.errors import LimitError
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.ansatz import check_candidate_size
from rewriter.integrability.solve.problem import listed_name
from rewriter.integrability.weightless.columns import multiplied
from rewriter.integrability.weightless.grading import Grade
from rewriter.integrability.weightless.maps import Application, Column, Summand
from rewriter.integrability.weightless.material import Material, Window
from rewriter.integrability.weightless.samples import Product, partials_of

# The work of each stage, in entries of dense linear systems. A million take some two seconds.
QUICK, THOROUGH = 30_000, 300_000
# Products have at most this many factors more than their rank.
_SPARE_DEGREE = 3
# Special values of the parameters are sought with so many terms: without sums in denominators,
# and with a few. Common denominators grow too fast for more.
_PLAIN_TERMS, _QUOTIENTS, _DIVISORS = 600, 16, 2
# The most products of rates that join a candidate.
_RATE_PRODUCTS = 400


@dataclass(slots=True)
class Coverage:
    """What the searches of a problem and of its special cases have covered."""

    # The number of factors, by the kind or side (None for densities) and the rank.
    degrees: dict[tuple[Kind | Side | None, int], int] = field(default_factory=dict)
    # The least of those of the symmetries and cosymmetries in nonlocal terms.
    pair_degrees: dict[tuple[Kind, int], int] = field(default_factory=dict)
    # Whether some candidate was solved for generic parameters only.
    is_generic: bool = False
    # What a listing took from elsewhere, in words.
    source: str = ""


class Spaces:
    """Candidates from the material, and their solutions. Each is solved once for some work."""

    def __init__(self, system: Evolution, options: Options, coverage: Coverage) -> None:
        self.system, self.options, self.coverage = system, options, coverage
        default = int(system.is_explicit)
        self.max_explicit = default if options.max_explicit is None else options.max_explicit
        self._solved: dict[Hashable, tuple[list[Vector], int]] = {}

    @cached_property
    def material(self) -> Material:
        return Material(replace(self.system, flows=tuple(in_common_generators(self.system.flows))))

    def leading_parts(self, side: Side | None, rank: Fraction, vectors: list[Vector]) -> Columns:
        """The derivatives by the outermost variables; for a density, those of its gradient."""
        least = rank
        if side is None:
            vectors = [self.system.gradient(vector[0]) for vector in vectors]
            least = rank if self.material.is_lattice else 2 * rank - 1
        power_in = self.system.calculus.power_in
        variables = {v for vector in vectors for f in vector for v in f.variables() if v.is_jet}
        outermost = sorted(v for v in variables if abs(power_in(v)) >= least)
        if rank:
            vectors = [tuple(f.partial(v) for f in each for v in outermost) for each in vectors]
        return vector_coordinates(vectors)

    def at(
        self, side: Side | None, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        """A basis modulo lower orders, and the degree of the candidate."""
        key = side, rank, work, nullspace if self.system.parameters else None, alternates
        if key not in self._solved:
            self.check_bounds(rank)
            name = listed_name(side)
            with stage(f"{name} of rank {rank}"):
                if side is None:
                    found, degree = self._densities(rank, work, nullspace, alternates)
                else:
                    found, degree = self._vectors(side, rank, work, nullspace, alternates)
                if side is Side.COSYMMETRY:
                    found += self.gradients(rank, work, nullspace, alternates)
                kept = independent(self.leading_parts(side, Fraction(rank), found))
                checkpoint(f"products of {degree} factor(s), {len(kept)} found")
            self._solved[key] = [with_leading_one(found[k]) for k in kept], degree
        return self._solved[key]

    def gradients(
        self, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> list[Vector]:
        own = rank if self.material.is_lattice else ceil(rank / 2)
        gradients = (
            self.system.gradient(f) for (f,) in self.at(None, own, work, nullspace, alternates)[0]
        )
        return [each for each in gradients if self.material.order_of(each) == rank]

    def check_bounds(self, rank: int) -> None:
        most = limits.MAX_WEIGHTLESS_BOUND
        if max(rank, self.options.max_degree or 0, self.max_explicit) > most:
            raise LimitError(f"without weights, a rank or a degree may be at most {most}")

    def functions(
        self, window: Window, rank: int, work: float, *, alternates: bool = False
    ) -> tuple[list[Product], int]:
        """The products in a window, times the powers of x or n and t; and their degree."""
        material, most = self.material, self.options.max_degree
        prefixes = self.prefixes(alternates)
        products = material.products(window)
        if most is None:
            found, degree = products.within(work / len(prefixes), rank + _SPARE_DEGREE)
        else:
            found, degree = products.within(inf, most)
        check_candidate_size(len(prefixes) * len(found))
        found = [(*each, *prefix) for prefix in prefixes for each in found]
        return material.independent(found) if self.system.is_explicit else found, degree

    def prefixes(self, alternates: bool) -> list[Product]:
        """The products of x or n and t, and on a lattice also those times (-1)^n if so asked."""
        letters = [Function.variable(*v) for v in (self.system.calculus.space, T)]
        found: list[Product] = [
            prefix
            for degree in range(self.max_explicit + 1)
            for prefix in combinations_with_replacement(letters, degree)
        ]
        if alternates and self.material.is_lattice:
            found += [(*prefix, alternation(letters[0])) for prefix in found]
        return found

    def window(self, side: Side | None, rank: int) -> Window:
        """That of the symmetries or cosymmetries of a rank, or with no side of the densities."""
        if self.material.is_lattice:
            return Window(-rank if side else 0, rank, 1)
        load = max(0, rank - self.material.base)
        return Window(0, rank, load if side else 2 * load)

    def rate_products(self, window: Window, count: int, others: Sequence[Product]) -> list[Product]:
        """Each of the others times so many rates, if those are few."""
        material = self.material
        rates = [p for rate in material.rates for p in material.placements((rate,), window)]
        rates = material.independent(rates)
        if comb(len(rates) + count - 1, count) * len(others) * self.system.size**2 > _RATE_PRODUCTS:
            return []
        chosen = combinations_with_replacement(rates, count)
        return [(*chain(*own), *other) for own in chosen for other in others]

    def gradient_column(self, density: Product) -> Column:
        """Its components in one equation, each times a variable of its own."""
        marks = [Function.variable(f"<{name}>") for name in self.system.fields]
        return tuple(
            Application({0: [Summand((marks[i],))]}, own, k)
            for i, own, k in self.material.maps.gradient(density)
        )

    def relations(
        self, columns: Sequence[Column], grades: Sequence[Grade], nullspace: NullSpace
    ) -> list[Row]:
        """For generic parameters. The simplest columns are solved apart, to show special values."""
        solver, probes = self.material.solver, self._probes(columns)
        blocks: dict[Grade, list[int]] = {}
        for index, grade in enumerate(grades):
            blocks.setdefault(grade, []).append(index)
        found = []
        for block in blocks.values():
            if not any(probe.issuperset(block) for probe in probes):
                for probe in probes:
                    solver.relations([columns[k] for k in block if k in probe], nullspace)
                    self.coverage.is_generic = True
                block = [block[k] for k in solver.support([columns[index] for index in block])]
            for row in solver.relations([columns[index] for index in block], nullspace):
                found.append({block[k]: value for k, value in row.items()})
        return found

    def _vectors(
        self, side: Side, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        material, size = self.material, self.system.size
        window = self.window(side, rank)
        functions, degree = self.functions(window, rank, work / size**2, alternates=alternates)
        if side is Side.SYMMETRY and material.is_lattice and rank > material.order > 0:
            # The slopes of a factor come in where a flow is written with that factor.
            slopes = [p for f in material.factors for p in partials_of(f).values() if p.variables()]
            own = filter(None, [*material.system.flows, *(slopes if size == 1 else ())])
            flows = [placed for f in own for placed in material.placements((f,), window)]
            more = self.rate_products(window, ceil(rank / material.order) - 1, flows)
            functions = material.independent([*functions, *more])
        unknowns = [(i, each) for each in functions for i in range(size)]
        rows = self.relations(
            [(Application(material.maps.of_component(side, i), each),) for i, each in unknowns],
            [material.grading.of(f, -side.value * material.grading.fields[i]) for i, f in unknowns],
            nullspace,
        )
        basis = echelon(rows, lambda k: (-material.order_of(unknowns[k][1]), -k)).values()
        parts = (by_slot(unknowns, row) for row in basis)
        found = [tuple(part.get(i, ZERO) for i in range(size)) for part in parts]
        return sorted(found, key=length), degree

    def _densities(
        self, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        material, window = self.material, self.window(None, rank)
        functions, degree = self.functions(window, rank, work / 3, alternates=alternates)
        functions += [
            (*placed, *prefix)
            for each in material.logarithms()
            for placed in material.placements((each,), window)
            for prefix in self.prefixes(alternates)
        ]
        if material.is_lattice:
            functions = [each for each in functions if 0 in material.powers_in(each)]
        candidates: list[Product] = []
        for block in material.by_grade(functions).values():
            gradients = list(map(self.gradient_column, block))
            candidates += (block[k] for k in material.solver.independent(gradients))
        candidates.sort(key=len)
        columns = list(map(material.maps.of_density, candidates))
        rows = self.relations(columns, list(map(material.grading.of, candidates)), nullspace)
        unknowns = [(0, each) for each in candidates]
        basis = echelon(rows, lambda k: (-material.order_of(candidates[k]), -k)).values()
        return sorted(((by_slot(unknowns, row)[0],) for row in basis), key=length), degree

    def _probes(self, columns: Sequence[Column]) -> list[set[int]]:
        if not self.system.parameters:
            return []
        given = {divisor for flow in self.system.flows for divisor in flow.divisors}
        if len(given) > _DIVISORS:
            return [set()]
        plain, quotients, divisors, terms = set[int](), set[int](), set[Function](), 0
        for index, column in enumerate(columns):
            own = {d: e for each in column for f in each.product for d, e in f.divisors.items()}
            if not given and not own and (terms := terms + len(column)) <= _PLAIN_TERMS:
                plain.add(index)
            is_small = len(divisors | own.keys()) <= _DIVISORS and sum(own.values()) <= _DIVISORS
            if is_small and len(quotients) < _QUOTIENTS:
                quotients.add(index)
                divisors.update(own)
        return [plain] if quotients <= plain else [plain, quotients]


def by_slot(unknowns: Sequence[tuple[Any, Product]], row: Row) -> dict[Any, Function]:
    summands: dict[Any, list[tuple[Function, Function]]] = {}
    for index, value in row.items():
        slot, own = unknowns[index]
        summands.setdefault(slot, []).append((Function.constant(value), multiplied(own)))
    return {slot: dot(pairs) for slot, pairs in summands.items()}
