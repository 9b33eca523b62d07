"""Vectors of functions: their linear combinations, and their coordinates over the scalars."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from rewriter.algebra.functions.function import Vector, over_common_denominator, vector_sum
from rewriter.algebra.scalars.rationals import Scalar


def vector_multiple(vector: Vector, factor: Scalar) -> Vector:
    return tuple(function.scaled(factor) for function in vector)


def vector_combination(vectors: Sequence[Vector], weights: Mapping[int, Scalar]) -> Vector:
    """With a weight for each index that takes part."""
    return vector_sum(vector_multiple(vectors[k], weight) for k, weight in weights.items())


def vector_coordinates(vectors: Sequence[Vector]) -> list[dict[Hashable, Scalar]]:
    """The vectors in one basis, so that they obey the same linear relations."""
    columns: list[dict[Hashable, Scalar]] = [{} for _ in vectors]
    for place, components in enumerate(zip(*vectors, strict=True)):
        for column, terms in zip(columns, over_common_denominator(components)[0], strict=True):
            column.update(((place, packed), value) for packed, value in terms.items())
    return columns
