"""Symmetries and cosymmetries, level by level."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from rewriter.algebra.functions.function import ZERO, Vector
from rewriter.algebra.linear.elimination import NullSpace, echelon
from rewriter.algebra.monomials import leading_key, tag
from rewriter.budget import checkpoint, stage
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.solve.ansatz import Ansatz, check_candidate_size
from rewriter.integrability.solve.degrees import functions_by_slot, solve
from rewriter.integrability.solve.dispersion import highest_start
from rewriter.integrability.solve.expansion import Expansion, Placeholder, Shape, Slot, UnusualRules
from rewriter.operators.application import apply

# The null space routine for each level.
NullSpaces: TypeAlias = Callable[[Side, Fraction], NullSpace]

_PLURAL = {Side.SYMMETRY: "symmetries", Side.COSYMMETRY: "cosymmetries"}


class SymmetrySpace:
    """The solutions of one side's equation within an ansatz. Each level is solved once."""

    def __init__(self, ansatz: Ansatz, side: Side, nullspace_at: NullSpaces) -> None:
        self.ansatz = ansatz
        self.side = side
        self._nullspace_at = nullspace_at
        self.name = _PLURAL[side]
        system = ansatz.system
        # The weight of component i is the level plus offset i; the rank is that of the first.
        self.offsets = [side.value * ansatz.weights.fields[name] for name in system.fields]
        self.lowest_level = ansatz.lowest_weight - max(self.offsets)
        with stage("linearization"):
            self.generator = side.generator(system)
        self._expansion = Expansion(system, self._shapes)
        self._ladder: list[Fraction] = []
        self._levels: dict[Fraction, list[Vector]] = {}

    def rank(self, level: Fraction) -> Fraction:
        return level + self.offsets[0]

    def levels(self) -> Iterator[Fraction]:
        return (self.lowest_level + k * self.ansatz.step for k in count())

    def first_levels(self, number: int) -> list[Fraction]:
        """Remembered, since small weights give thousands of levels, and each rank asks again."""
        for k in range(len(self._ladder), number):
            self._ladder.append(self.lowest_level + k * self.ansatz.step)
        return self._ladder[:number]

    def at(self, level: Fraction) -> list[Vector]:
        """A basis, without the solutions of lower levels that weighted parameters lift to it."""
        if level not in self._levels:
            self._levels[level] = self.solved(level, self._nullspace_at(self.side, level))
        return self._levels[level]

    def solved(self, level: Fraction, nullspace: NullSpace) -> list[Vector]:
        with stage(f"{self.name} of rank {self.rank(level)}"):
            try:
                return self._solve(level, nullspace)
            except UnusualRules:
                raise InputError("the active rules do not keep the linearization's form") from None

    def _solve(self, level: Fraction, nullspace: NullSpace) -> list[Vector]:
        unknowns, levels = [], []
        for own in self.ansatz.lower_weights(level, self.lowest_level):
            for component, offset in enumerate(self.offsets):
                monomials = self.ansatz.monomials(own + offset, level - own)
                unknowns += [(component, packed) for packed in monomials]
                levels += [own] * len(monomials)
                check_candidate_size(len(unknowns))
        if not unknowns or levels[0] != level:
            return []
        start = highest_start(self.ansatz, nullspace, 1, level + max(self.offsets))
        solutions = solve(
            self._expansion, unknowns, nullspace, start, (), self.ansatz.layers(levels)
        )

        def significance(index: int) -> object:
            degree, *rest = leading_key(unknowns[index][1])
            return -levels[index], degree, unknowns[index][0], rest

        basis = [
            row
            for pivot, row in echelon(solutions.basis, significance).items()
            if levels[pivot] == level
        ]
        checkpoint(f"{len(unknowns)} unknowns, {solutions.equations} equations, {len(basis)} found")
        slots = (functions_by_slot(unknowns, row) for row in basis)
        return [tuple(found.get(i, ZERO) for i in range(len(self.offsets))) for found in slots]

    def _shapes(self, component: Slot) -> list[tuple[Shape, int]]:
        assert isinstance(component, int)
        placeholder = Placeholder(self.ansatz.system)
        probe = tuple(
            placeholder.function if i == component else ZERO for i in range(len(self.offsets))
        )
        shape = Shape(time_tag=tag(component))
        for row, image in enumerate(apply(self.generator, probe).local):
            for order, terms in placeholder.multipliers(image).items():
                shape.add(order, terms, tag(row), -self._expansion.scale)
        return [(shape, 1)]
