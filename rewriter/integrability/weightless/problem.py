"""A problem without weights. Its rank is the order: the highest derivative, or farthest shift."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, combinations_with_replacement, islice, product
from math import ceil, comb, inf
from typing import Any, TypeAlias

from rewriter.algebra.functions.elementary import alternation
from rewriter.algebra.functions.function import (
    ZERO,
    Function,
    Vector,
    dot,
    in_common_generators,
    vector_sum,
)
from rewriter.algebra.functions.variational import antiderivative
from rewriter.algebra.functions.vectors import vector_coordinates
from rewriter.algebra.linear.elimination import (
    Columns,
    NullSpace,
    Row,
    echelon,
    independent,
    nullspace,
)
from rewriter.algebra.monomials import T, factors
from rewriter.algebra.scalars.arithmetic import divide, parameter_denominator
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint, stage
from rewriter.engine.words import Word, word
from rewriter.errors import InputError, LimitError
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.checks.triviality import is_constant, is_real
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.candidates import Pair, Place
from rewriter.integrability.solve.problem import Problem, Solution, WeightedProblem, listed_name
from rewriter.integrability.solve.symmetries import NullSpaces
from rewriter.integrability.weightless.columns import multiplied
from rewriter.integrability.weightless.grading import Grade
from rewriter.integrability.weightless.maps import Application, Column, Summand
from rewriter.integrability.weightless.material import Material, Window
from rewriter.integrability.weightless.samples import Product, partials_of
from rewriter.notation.text import function_text
from rewriter.operators.matrix import Matrix, coordinates
from rewriter.operators.operator import NormalForm

# The work of each stage, in entries of dense linear systems. A million take some two seconds.
_QUICK, _THOROUGH = 30_000, 300_000
# Products have at most this many factors more than their rank.
_SPARE_DEGREE = 3
# Special values of the parameters are sought with so many terms: without sums in denominators,
# and with a few. Common denominators grow too fast for more.
_PLAIN_TERMS, _QUOTIENTS, _DIVISORS = 600, 16, 2
# The most products of rates that join a candidate.
_RATE_PRODUCTS = 400
# Unless their rank is asked for, only a few operators are kept, about as long as the shortest.
_LONGER, _MOST_OPERATORS = 1.25, 4
_TRIED_FOR_DEGENERACY = 5
_MAX_RANK, _MAX_LATTICE_RANK = 4, 2

# Solutions for a side and a rank that are known otherwise; those of lower rank do no harm.
Source: TypeAlias = Callable[[Side | None, int], list[Vector]]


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
    # Conserved densities whose fluxes are outside the functions that can be written.
    without_flux: list[Function] = field(default_factory=list)


class WeightlessProblem(Problem):
    weights = None

    def __init__(
        self, system: Evolution, options: Options, coverage: Coverage | None = None
    ) -> None:
        system.require_solved("a search")
        self.system, self.options, self.coverage = system, options, coverage or Coverage()
        default = int(system.is_explicit)
        self.max_explicit = default if options.max_explicit is None else options.max_explicit
        self.source: Source | None = None
        self._solved: dict[Hashable, tuple[list[Vector], int]] = {}

    @cached_property
    def material(self) -> Material:
        return Material(replace(self.system, flows=tuple(in_common_generators(self.system.flows))))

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
        return int(not self._is_hydrodynamic and self.max_rank >= 1)

    def order(self, vector: Vector) -> Fraction:
        return Fraction(self.material.order_of(vector))

    def rank_of(self, vector: Vector, by_weight: Fraction) -> Fraction:
        return self.order(vector)

    def listed(self, side: Side | None, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
        if rank < 0 or rank.denominator != 1:
            return []
        found, degree = self._at(side, int(rank), _THOROUGH, nullspace, self.max_explicit > 0)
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
        """The derivatives by the outermost variables; for a density, those of its gradient."""
        least = rank
        if side is None:
            vectors = [gradient(self.system, vector[0]) for vector in vectors]
            least = rank if self.material.is_lattice else 2 * rank - 1
        power_in = self.system.calculus.power_in
        variables = {v for vector in vectors for f in vector for v in f.variables() if v.is_jet}
        outermost = sorted(v for v in variables if abs(power_in(v)) >= least)
        if rank:
            vectors = [tuple(f.partial(v) for f in each for v in outermost) for each in vectors]
        return vector_coordinates(vectors)

    def low_order(
        self, side: Side, order: int, nullspace: NullSpace = nullspace, *, is_thorough: bool = False
    ) -> list[Vector]:
        """A basis of the symmetries or cosymmetries up to an order, in the order of their ranks."""
        work = _THOROUGH if is_thorough else _QUICK
        return [v for k in range(order + 1) for v in self._at(side, k, work, nullspace, False)[0]]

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
        return self._seems_zero(tuple(chain(*map(self._gradient_column, pairs))))

    def _seems_zero(self, column: Column) -> bool:
        try:
            return bool(self.material.solver.support([column]))
        except LimitError:
            return False  # It has a root that the system lacks.

    def _gradient_column(self, density: Product) -> Column:
        """Its components in one equation, each times a variable of its own."""
        marks = [Function.variable(f"<{name}>") for name in self.system.fields]
        return tuple(
            Application({0: [Summand((marks[i],))]}, own, k)
            for i, own, k in self.material.maps.gradient(density)
        )

    def densities(self, rank: int) -> list[Function]:
        """Those up to a rank, for generic parameters."""
        found = (self._at(None, k, _THOROUGH, nullspace, False)[0] for k in range(rank + 1))
        return [density for listed in found for (density,) in listed]

    def solutions(
        self, kind: Kind, rank: Fraction, nullspace: NullSpace = nullspace
    ) -> list[Solution]:
        """Recursion operators are the shortest of the first stage that has a real one."""
        if rank < 0 or rank.denominator != 1:
            return []
        if kind.is_skew:
            found = self._operators(kind, int(rank), _THOROUGH, nullspace)
            return sorted(found, key=lambda each: (-each.rank, _size(each)))
        works = [_QUICK, _THOROUGH] if self.options.max_degree is None else [_THOROUGH]
        if not rank and self.options.rank is None and self.max_rank:
            works = works[:1]  # The candidates of rank 1 hold these too.
        found = []
        for work in works:
            found = self._operators(kind, int(rank), work, nullspace)
            if shortest := self._shortest(
                [s for s in found if s.rank >= min(int(rank), self.min_rank)]
            ):
                return shortest
        # Only now those of order 0, which come from point symmetries and raise no order.
        return self._shortest(found) if rank + 1 > self.max_rank else []

    def quick_solutions(self, kind: Kind, rank: int) -> list[Solution]:
        """The real ones of the first stage, for generic parameters."""
        found = self._operators(kind, rank, _QUICK, nullspace)
        return self._shortest([each for each in found if each.rank >= self.min_rank])

    def _shortest(self, found: list[Solution]) -> list[Solution]:
        """Powers of an operator may have its order, and there is no end to them."""

        def preference(solution: Solution) -> tuple[Any, ...]:
            parts = (entry.local_part().values() for entry in solution.matrix.entries())
            # New denominators mark the inverse of an operator.
            is_inverse = self.material.is_lattice and any(map(self.material.load, chain(*parts)))
            return solution.rank != self.options.rank, solution.rank, is_inverse, _size(solution)

        found = [each for each in sorted(found, key=preference) if not is_constant(each.matrix)]
        real = (each for each in found if is_real(each.matrix))
        if (first := next(real, None)) is None:
            return []
        if is_degenerate(first.matrix):
            peers = [
                each for each in islice(real, _TRIED_FOR_DEGENERACY) if each.rank == first.rank
            ]
            tried = chain(peers, islice(accumulate([first, *peers], _sum), 1, None))
            if whole := next((each for each in tried if not is_degenerate(each.matrix)), None):
                return [whole]
        most = inf if self.options.rank is not None else _LONGER * _size(first)
        others = (s for s in found if s is not first and s.rank == first.rank and _size(s) <= most)
        return [first, *islice(others, None if most == inf else _MOST_OPERATORS - 1)]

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
            more = f" + {max(1, material.order)}" if isinstance(subject, Kind) else ""
            parts.append(f"on sites up to rank{more} away")
        space = "n" if material.is_lattice else "x"
        if self.max_explicit or self.system.is_explicit:
            parts.append(f"times a degree of at most {self.max_explicit} in {space} and t")
        else:
            parts.append(f"free of {space} and t")
        source = self.coverage.source if not isinstance(subject, Kind) else ""
        return "; and ".join(filter(None, [", ".join(parts), source]))

    def _functions(
        self, window: Window, rank: int, work: float, *, alternates: bool = False
    ) -> tuple[list[Product], int]:
        """The products in a window, times the powers of x or n and t; and their degree."""
        material, most = self.material, self.options.max_degree
        letters = [Function.variable(*v) for v in (self.system.calculus.space, T)]
        prefixes: list[Product] = [
            prefix
            for degree in range(self.max_explicit + 1)
            for prefix in combinations_with_replacement(letters, degree)
        ]
        if alternates and material.is_lattice:
            prefixes += [(*prefix, alternation(letters[0])) for prefix in prefixes]
        products = material.products(window)
        if most is None:
            found, degree = products.within(work / len(prefixes), rank + _SPARE_DEGREE)
        else:
            found, degree = products.within(inf, most)
        found = [(*each, *prefix) for prefix in prefixes for each in found]
        return material.independent(found) if self.system.is_explicit else found, degree

    def _rate_products(
        self, window: Window, count: int, others: Sequence[Product]
    ) -> list[Product]:
        """Each of the others times so many rates, if those are few."""
        material = self.material
        rates = [p for rate in material.rates for p in material.placements((rate,), window)]
        rates = material.independent(rates)
        if comb(len(rates) + count - 1, count) * len(others) * self.system.size**2 > _RATE_PRODUCTS:
            return []
        chosen = combinations_with_replacement(rates, count)
        return [(*chain(*own), *other) for own in chosen for other in others]

    def _at(
        self, side: Side | None, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        """A basis modulo lower orders, and the degree of the candidate."""
        key = side, rank, work, nullspace if self.system.parameters else None, alternates
        if key not in self._solved:
            name = listed_name(side)
            with stage(f"{name} of rank {rank}"):
                if side is None:
                    found, degree = self._densities(rank, work, nullspace, alternates)
                else:
                    found, degree = self._vectors(side, rank, work, nullspace, alternates)
                if side is Side.COSYMMETRY:
                    found += self._gradients(rank, work, nullspace, alternates)
                kept = independent(self.leading_parts(side, Fraction(rank), found))
                checkpoint(f"products of {degree} factor(s), {len(kept)} found")
            self._solved[key] = [with_leading_one(found[k]) for k in kept], degree
        return self._solved[key]

    def _gradients(
        self, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> list[Vector]:
        own = rank if self.material.is_lattice else ceil(rank / 2)
        gradients = (
            gradient(self.system, f) for (f,) in self._at(None, own, work, nullspace, alternates)[0]
        )
        return [each for each in gradients if self.order(each) == rank]

    def _vectors(
        self, side: Side, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        material, size = self.material, self.system.size
        window = Window(-rank, rank, 1 if material.is_lattice else max(0, rank - material.base))
        functions, degree = self._functions(window, rank, work / size**2, alternates=alternates)
        if side is Side.SYMMETRY and material.is_lattice and rank > material.order > 0:
            flows = [
                p for f in material.system.flows if f for p in material.placements((f,), window)
            ]
            more = self._rate_products(window, ceil(rank / material.order) - 1, flows)
            functions = material.independent([*functions, *more])
        unknowns = [(i, each) for each in functions for i in range(size)]
        rows = self._relations(
            [(Application(material.maps.of_component(side, i), each),) for i, each in unknowns],
            [material.grading.of(f, -side.value * material.grading.fields[i]) for i, f in unknowns],
            nullspace,
        )
        basis = echelon(rows, lambda k: (-material.order_of(unknowns[k][1]), -k)).values()
        parts = (_by_slot(unknowns, row) for row in basis)
        found = [tuple(part.get(i, ZERO) for i in range(size)) for part in parts]
        return sorted(found, key=length), degree

    def _densities(
        self, rank: int, work: int, nullspace: NullSpace, alternates: bool
    ) -> tuple[list[Vector], int]:
        material = self.material
        load = 1 if material.is_lattice else max(0, 2 * (rank - material.base))
        window = Window(0, rank, load)
        functions, degree = self._functions(window, rank, work / 3, alternates=alternates)
        signs: list[Product] = [()]
        if alternates and material.is_lattice:
            signs.append((alternation(Function.variable(*self.system.calculus.space)),))
        functions += [
            (*placed, *sign)
            for each in material.logarithms()
            for placed in material.placements((each,), window)
            for sign in signs
        ]
        if material.is_lattice:
            functions = [each for each in functions if 0 in material.powers_in(each)]
        candidates: list[Product] = []
        for block in material.by_grade(functions).values():
            gradients = list(map(self._gradient_column, block))
            candidates += (block[k] for k in material.solver.independent(gradients))
        candidates.sort(key=len)
        columns = list(map(material.maps.of_density, candidates))
        rows = self._relations(columns, list(map(material.grading.of, candidates)), nullspace)
        unknowns = [(0, each) for each in candidates]
        basis = echelon(rows, lambda k: (-material.order_of(candidates[k]), -k)).values()
        return sorted(((_by_slot(unknowns, row)[0],) for row in basis), key=length), degree

    def _with_flux(self, density: Function) -> Vector:
        rate = self.system.time_derivative(density)
        flux, rest = self.system.calculus.split(rate)
        if rest and not self.material.is_lattice and (whole := antiderivative(rate)) is not None:
            flux, rest = whole, ZERO
        if rest:
            self.coverage.without_flux.append(density)
        return () if rest else (density, -flux)

    def _operators(self, kind: Kind, rank: int, work: int, nullspace: NullSpace) -> list[Solution]:
        material, grading = self.material, self.material.grading
        pairs = (self._of_atoms if self._has_few_pairs(kind) else self)._pairs(
            kind, rank, work, nullspace
        )
        local = self._local_terms(kind, rank, work, pairs)
        checkpoint(f"candidate: {len(local)} local and {len(pairs)} nonlocal terms")
        above, beside = kind.target.value, kind.source.dual.value
        columns = [material.maps.of_pair(kind, pair) for pair in pairs]
        columns += [
            (Application(material.maps.of_place(kind, place), each),) for place, each in local
        ]
        terms = [(Place(*place, -1), each) for place, each in map(_first_entry, pairs)] + local
        grades = [
            grading.of(
                f, k * grading.letter - above * grading.fields[i] - beside * grading.fields[j]
            )
            for (i, j, k), f in terms
        ]
        with stage("defining equation"):
            rows = self._relations(columns, grades, nullspace)

        def significance(index: int) -> Any:
            (row, column, order), _ = terms[index]
            # So the pairs of an operator of order 0 are removed from the others.
            return (
                (0, -1, index) if index < len(pairs) else (-abs(order), row, column, -order, index)
            )

        found = [self._solution(pairs, terms, row) for row in echelon(rows, significance).values()]
        if pairs and self.max_explicit:
            # t commutes with the integral, so different pairs may be one operator.
            found = [found[k] for k in independent(coordinates([each.matrix for each in found]))]
        checkpoint(f"linear system: {len(columns)} unknowns, {len(found)} solution(s)")
        return found

    def _has_few_pairs(self, kind: Kind) -> bool:
        """Hydrodynamic symmetries have no end, and the Jacobi identity is quadratic in them."""
        return kind.is_skew and self._is_hydrodynamic and self.options.max_degree is None

    @cached_property
    def _of_atoms(self) -> WeightlessProblem:
        return WeightlessProblem(self.system, replace(self.options, max_degree=1), self.coverage)

    @property
    def _is_hydrodynamic(self) -> bool:
        return not self.material.is_lattice and self.material.order <= 1

    def _pairs(self, kind: Kind, rank: int, work: int, nullspace: NullSpace) -> list[Pair]:
        """A pair's orders add up to little more than the rank, or on a lattice to twice that."""
        material, top, degrees = self.material, max(rank, 1), list[int]()

        def solved(side: Side) -> Iterator[tuple[int, Vector]]:
            beyond = material.order if side is Side.COSYMMETRY and material.is_lattice else 0
            for k in range(top + beyond + 1):
                if k <= top or (work > _QUICK and k <= top + 1 <= 2):
                    found, degree = self._at(side, k, work, nullspace, False)
                    degrees.append(degree)
                else:
                    found = self._gradients(k, work, nullspace, False)
                if material.is_lattice and work > _QUICK and k <= 1:
                    signed = self._at(side, k, _QUICK, nullspace, True)[0]
                    found = found + [each for each in signed if material.alternates(each)]
                yield from ((k, vector) for vector in found)
            if side is Side.SYMMETRY and top < material.order and not self.system.is_explicit:
                yield top, material.system.flows

        most = rank + 1 + material.base
        if material.is_lattice:
            most = 2 * max(rank, 1) + material.order
        lefts, rights = list(solved(kind.target)), list(solved(kind.source.dual))
        self.coverage.pair_degrees[kind, rank] = min(degrees)
        return [Pair(f, g) for (a, f), (b, g) in product(lefts, rights) if a + b <= most]

    def _local_terms(
        self, kind: Kind, rank: int, work: int, pairs: Sequence[Pair]
    ) -> list[tuple[Place, Product]]:
        material, span = self.material, range(self.system.size)
        orders = range(-rank if material.is_lattice else 0, rank + 1)
        share = work / (len(span) * len(orders))
        found, degrees = [], []
        own = self._suggested(pairs) if material.is_lattice else []
        for order in orders:
            window = Window(0, rank - order + material.base, rank - order)
            if material.is_lattice:
                # Denominators come in with cosymmetries.
                load = [kind.target, kind.source.dual].count(Side.COSYMMETRY)
                window = Window(min(0, order) - 1, max(0, order) + 1, load)
            # Monomials are cheap, and Hamiltonian operators need many.
            is_monomial = material.is_lattice and material.is_polynomial and not window.load
            functions, degree = self._functions(window, rank, work / 2 if is_monomial else share)
            if material.is_lattice:
                reach = max(1, material.order)
                spare = reach + rank - abs(order)
                wide = Window(min(0, order) - spare, max(0, order) + spare, load)
                more = [placed for each in own for placed in material.placements(each, wide)]
                if rank > reach:
                    more += self._rate_products(wide, ceil(rank / reach), [()])
                functions = material.independent([*functions, *more])
            found += [(Place(i, j, order), each) for each in functions for i in span for j in span]
            degrees.append(degree)
        self.coverage.degrees[kind, rank] = min(degrees)
        return sorted(found, key=lambda term: len(term[1]))

    def _suggested(self, pairs: Sequence[Pair]) -> list[Product]:
        """Atoms, products G*g, and the entries of the linearizations of the factors."""
        found: list[Product] = [(atom,) for atom in self.material.atoms]
        lefts = dict.fromkeys(f for left, _ in pairs for f in left)
        found += [(partial,) for f in lefts for partial in partials_of(f).values()]
        found += [(f, g) for left, right in pairs for f in left for g in right if f and g]
        return [each for each in found if not self.material.grading.of(each)[1]]

    def _solution(
        self, pairs: Sequence[Pair], terms: Sequence[tuple[Place, Product]], row: Row
    ) -> Solution:
        calculus = self.system.calculus
        local = _by_slot(terms, {k: c for k, c in row.items() if k >= len(pairs)})
        scale = _normalizer(list(local.values())) if local else 1
        rights: dict[Vector, list[Vector]] = {}
        for (left, right), value in ((pairs[k], c) for k, c in row.items() if k < len(pairs)):
            rights.setdefault(left, []).append(tuple(f.scaled(value * scale) for f in right))
        own = tuple(Pair(left, vector_sum(summands)) for left, summands in rights.items())

        def entry(i: int, j: int) -> NormalForm:
            words: list[Word] = [
                calculus.term(f.scaled(scale), place.order)
                for place, f in local.items()
                if place[:2] == (i, j)
            ]
            words += (word((f[i], calculus.integral, g[j])) for f, g in own if f[i] and g[j])
            return NormalForm.of(words)

        rank = max((abs(place.order) for place in local), default=0)
        return Solution(Matrix.build(self.system.size, entry), Fraction(rank), own)

    def _relations(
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


def gradient(system: Evolution, density: Function) -> Vector:
    return tuple(system.calculus.euler(density, name) for name in system.fields)


def _first_entry(pair: Pair) -> tuple[tuple[int, int], Product]:
    (i, f), (j, g) = (next((k, f) for k, f in enumerate(vector) if f) for vector in pair)
    return (i, j), (f, g)


def _by_slot(unknowns: Sequence[tuple[Any, Product]], row: Row) -> dict[Any, Function]:
    summands: dict[Any, list[tuple[Function, Function]]] = {}
    for index, value in row.items():
        slot, own = unknowns[index]
        summands.setdefault(slot, []).append((Function.constant(value), multiplied(own)))
    return {slot: dot(pairs) for slot, pairs in summands.items()}


def _normalizer(functions: Sequence[Function]) -> Scalar:
    """The factor that makes the first coefficient 1, as far as no parameter then divides."""
    scale = divide(1, next(filter(None, functions)).leading_coefficient)
    return scale * parameter_denominator(c * scale for f in functions for c in f.terms.values())


def with_leading_one(vector: Vector) -> Vector:
    scale = _normalizer(vector)
    return tuple(function.scaled(scale) for function in vector)


def length(functions: Iterable[Function]) -> int:
    """The number of terms, and of the factors in them."""
    parts = (part for function in functions for part in (function, *function.divisors))
    return sum(1 + len(factors(packed)) for part in parts for packed in part.terms)


def _sum(first: Solution, second: Solution) -> Solution:
    return Solution(first.matrix + second.matrix, first.rank, first.pairs + second.pairs)


def _size(solution: Solution) -> int:
    return length(solution.matrix.functions())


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
