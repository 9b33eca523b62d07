"""Vectors of functions as vectors of scalars."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from rewriter.algebra.functions.function import Vector, over_common_denominator
from rewriter.algebra.scalars.rationals import Scalar


def vector_coordinates(vectors: Sequence[Vector]) -> list[dict[Hashable, Scalar]]:
    """The vectors in one basis, so that they obey the same linear relations."""
    columns: list[dict[Hashable, Scalar]] = [{} for _ in vectors]
    for place, components in enumerate(zip(*vectors, strict=True)):
        for column, terms in zip(columns, over_common_denominator(components)[0], strict=True):
            column.update(((place, packed), value) for packed, value in terms.items())
    return columns
