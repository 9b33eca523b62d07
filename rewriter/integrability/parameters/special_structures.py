"""Hamiltonian and symplectic operators for all values of the parameters."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.parameters.branches import Branches
from rewriter.integrability.parameters.conditions import assumptions, described
from rewriter.integrability.parameters.walk import Exceptions
from rewriter.integrability.search.structures import Family, Level, first_levels, level_of
from rewriter.integrability.solve.problem import Problem
from rewriter.operators.matrix import Matrix, coordinates


def classified_family(problem: Problem, kind: Kind) -> Family:
    """Special values get only the operators that follow from none that holds more widely."""
    search = _Search(Branches(problem), kind)
    family = first_levels(problem, kind, search.levels)
    notes = tuple(assumptions(search.branches.space))
    return replace(family, notes=notes, undecided=search.branches.undecided)


class _Search:
    def __init__(self, branches: Branches, kind: Kind) -> None:
        self.branches = branches
        self.kind = kind
        self._found: list[tuple[Locus, list[Polynomial], Matrix]] = []

    def levels(self, rank: Fraction) -> list[Level]:
        levels: list[Level] = []
        self.branches.walk(rank, partial(self._visit, rank, levels))
        return levels

    def _visit(self, rank: Fraction, levels: list[Level], locus: Locus) -> Exceptions:
        watch = Watch(locus)
        with watch.active():
            level = level_of(self.branches.on(locus), self.kind, rank)
        known = [
            matrix.map_scalars(locus.restrict)
            for wider, poles, matrix in self._found
            if wider.contains(locus) and all(map(locus.value, poles))
        ]
        columns = coordinates([*known, *level.operators]) if level.operators else []
        kept = independent(columns)
        new = tuple(level.operators[k - len(known)] for k in kept if k >= len(known))
        poles = locus.space.poles(c for m in new for f in m.functions() for c in f.coefficients())
        poles = [pole for pole in poles if locus.where([pole])]
        self._found += [(locus, poles, matrix) for matrix in new]
        if new or not locus.conditions:
            levels.append(replace(level, operators=new, where=described(locus, poles)))

        def exceptions() -> list[Locus]:
            watch.keep_rank([columns[k] for k in kept])
            singular = (part for pole in poles for part in locus.where([pole]))
            return outermost([*watch.exceptions(), *self.branches.changes(locus), *singular])

        return exceptions
