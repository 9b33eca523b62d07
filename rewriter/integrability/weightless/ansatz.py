"""The candidate operator of an order without weights, and its solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, islice, product
from math import ceil, inf
from typing import Any

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.vectors import length, normalizer, vector_multiple, vector_sum
from rewriter.algebra.linear.elimination import (
    NullSpace,
    Row,
    echelon,
    independent,
)
from rewriter.budget import checkpoint, stage
from rewriter.engine.words import Word, word
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.checks.triviality import is_constant, is_real
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.solve.candidates import Pair, Place
from rewriter.integrability.solve.problem import Solution
from rewriter.integrability.weightless.maps import Application
from rewriter.integrability.weightless.material import Window
from rewriter.integrability.weightless.samples import Product, partials_of
from rewriter.integrability.weightless.spaces import QUICK, Spaces, by_slot
from rewriter.operators.matrix import Matrix, coordinates
from rewriter.operators.operator import NormalForm

# Unless their rank is asked for, only a few operators are kept, about as long as the shortest.
_LONGER, _MOST_OPERATORS = 1.25, 4
_TRIED_FOR_DEGENERACY = 5


class OperatorAnsatz:
    def __init__(self, spaces: Spaces) -> None:
        self.spaces, self.material, self.coverage = spaces, spaces.material, spaces.coverage
        self.system, self.options = spaces.system, spaces.options
        self.is_hydrodynamic = not self.material.is_lattice and self.material.order <= 1

    def solutions(self, kind: Kind, rank: int, work: int, nullspace: NullSpace) -> list[Solution]:
        material, grading = self.material, self.material.grading
        self.spaces.check_bounds(rank)
        owner = self._of_atoms if self._has_few_pairs(kind) else self
        pairs = owner._pairs(kind, rank, work, nullspace)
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
            rows = self.spaces.relations(columns, grades, nullspace)

        def significance(index: int) -> Any:
            (row, column, order), _ = terms[index]
            # So the pairs of an operator of order 0 are removed from the others.
            return (
                (0, -1, index) if index < len(pairs) else (-abs(order), row, column, -order, index)
            )

        found = [self._solution(pairs, terms, row) for row in echelon(rows, significance).values()]
        if pairs and self.spaces.max_explicit:
            # t commutes with the integral, so different pairs may be one operator.
            found = [found[k] for k in independent(coordinates([each.matrix for each in found]))]
        checkpoint(f"linear system: {len(columns)} unknowns, {len(found)} solution(s)")
        return found

    def shortest(self, found: list[Solution]) -> list[Solution]:
        """Powers of an operator may have its order, and there is no end to them."""

        def preference(solution: Solution) -> tuple[Any, ...]:
            parts = (entry.local_part().values() for entry in solution.matrix.entries())
            # New denominators mark the inverse of an operator.
            is_inverse = self.material.is_lattice and any(map(self.material.load, chain(*parts)))
            return (
                solution.rank != self.options.rank,
                solution.rank,
                is_inverse,
                operator_length(solution),
            )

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
        most = inf if self.options.rank is not None else _LONGER * operator_length(first)
        others = (
            s
            for s in found
            if s is not first and s.rank == first.rank and operator_length(s) <= most
        )
        return [first, *islice(others, None if most == inf else _MOST_OPERATORS - 1)]

    def _has_few_pairs(self, kind: Kind) -> bool:
        """Hydrodynamic symmetries have no end, and the Jacobi identity is quadratic in them."""
        return kind.is_skew and self.is_hydrodynamic and self.options.max_degree is None

    @cached_property
    def _of_atoms(self) -> OperatorAnsatz:
        return OperatorAnsatz(
            Spaces(self.system, replace(self.options, max_degree=1), self.coverage)
        )

    def _pairs(self, kind: Kind, rank: int, work: int, nullspace: NullSpace) -> list[Pair]:
        """A pair's orders add up to little more than the rank, or on a lattice to twice that."""
        material, top, degrees = self.material, max(rank, 1), list[int]()

        def solved(side: Side) -> Iterator[tuple[int, Vector]]:
            beyond = material.order if side is Side.COSYMMETRY and material.is_lattice else 0
            for k in range(top + beyond + 1):
                if k <= top or (work > QUICK and k <= top + 1 <= 2):
                    found, degree = self.spaces.at(side, k, work, nullspace, False)
                    degrees.append(degree)
                else:
                    found = self.spaces.gradients(k, work, nullspace, False)
                if material.is_lattice and work > QUICK and k <= 1:
                    signed = self.spaces.at(side, k, QUICK, nullspace, True)[0]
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
            functions, degree = self.spaces.functions(
                window, rank, work / 2 if is_monomial else share
            )
            if material.is_lattice:
                reach = max(1, material.order)
                spare = reach + rank - abs(order)
                wide = Window(min(0, order) - spare, max(0, order) + spare, load)
                more = [placed for each in own for placed in material.placements(each, wide)]
                if rank > reach:
                    more += self.spaces.rate_products(wide, ceil(rank / reach), [()])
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
        local = by_slot(terms, {k: c for k, c in row.items() if k >= len(pairs)})
        scale = normalizer(list(local.values())) if local else 1
        rights: dict[Vector, list[Vector]] = {}
        for (left, right), value in ((pairs[k], c) for k, c in row.items() if k < len(pairs)):
            rights.setdefault(left, []).append(vector_multiple(right, value * scale))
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


def _first_entry(pair: Pair) -> tuple[tuple[int, int], Product]:
    (i, f), (j, g) = (next((k, f) for k, f in enumerate(vector) if f) for vector in pair)
    return (i, j), (f, g)


def _sum(first: Solution, second: Solution) -> Solution:
    return Solution(first.matrix + second.matrix, first.rank, first.pairs + second.pairs)


def operator_length(solution: Solution) -> int:
    return length(solution.matrix.functions())
