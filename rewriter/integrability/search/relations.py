"""How the operators of one system go together: products of two that give a third."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

from rewriter.algebra.linear.elimination import nullspace, reduced_rows
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.search.structures import Structure
from rewriter.operators.matrix import Matrix, coordinates


class Relation(NamedTuple):
    """left*right = factor*result, by the names of the operators."""

    left: str
    right: str
    factor: Scalar
    result: str


def together(*structures: Structure) -> tuple[list[Matrix], Where] | None:
    """The operators on the narrowest of their branches, if all of them hold there."""
    narrowest = max(structures, key=lambda each: len(each.where.conditions))
    if not narrowest.where.conditions:
        return [each.matrix for each in structures], narrowest.where
    restrict = narrowest.where.restrict
    for each in structures:
        if any(map(restrict, each.where.conditions)) or not all(map(restrict, each.where.nonzero)):
            return None
    return [each.matrix.map_scalars(restrict) for each in structures], narrowest.where


def relations(
    lefts: Mapping[str, Structure],
    rights: Mapping[str, Structure],
    results: Mapping[str, Structure],
) -> Iterator[Relation]:
    """Each holds for the values of the parameters for which its three operators do."""
    for (a, left), (b, right) in product(lefts.items(), rights.items()):
        composed = cache(Matrix.__mul__)
        for c, result in results.items():
            shared = result.rank == left.rank + right.rank and together(left, right, result)
            if shared:
                (first, second, third), where = shared
                with stage("relations"):
                    columns = coordinates([-composed(first, second), third])
                rows = reduced_rows(nullspace(columns))
                yield from (Relation(a, b, where.plain(r[1]), c) for r in rows if len(r) == 2)
