"""Vectors of functions: linear combinations, coordinates, normalization and length."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence

from rewriter.algebra.functions.function import Function, Vector, over_common_denominator
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.arithmetic import divide, parameter_denominator
from rewriter.algebra.scalars.rationals import Scalar


def vector_sum(vectors: Iterable[Sequence[Function]]) -> Vector:
    return tuple(map(Function.sum, zip(*vectors, strict=True)))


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


def normalizer(functions: Sequence[Function]) -> Scalar:
    """The factor that makes the first coefficient 1, as far as no parameter then divides."""
    scale = divide(1, next(filter(None, functions)).leading_coefficient)
    return scale * parameter_denominator(c * scale for f in functions for c in f.terms.values())


def with_leading_one(vector: Vector) -> Vector:
    return vector_multiple(vector, normalizer(vector))


def length(functions: Iterable[Function]) -> int:
    """The number of terms, and of the factors in them."""
    parts = (part for function in functions for part in (function, *function.divisors))
    return sum(1 + len(factors(packed)) for part in parts for packed in part.terms)
