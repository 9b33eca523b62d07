"""The hot layer: sums of monomials as plain dicts that hold no zero coefficient."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypeAlias, TypeVar

from rewriter.algebra.monomials import (
    Monomial,
    Variable,
    as_scalar,
    derivative,
    exponent_of,
    factors,
    without,
)
from rewriter.algebra.scalars.rationals import Scalar, simplest
from rewriter.algebra.work import spend_on_product, spend_on_terms
from rewriter.budget import checkpoint

Terms: TypeAlias = dict[Monomial, Scalar]
Key = TypeVar("Key", bound=Hashable)

_WORK_BETWEEN_CHECKPOINTS = 20_000


def pruned(terms: Mapping[Key, Scalar]) -> dict[Key, Scalar]:
    return {k: c if type(c) is int else simplest(c) for k, c in terms.items() if c}


def add_multiple(
    target: dict[Key, Scalar], source: Mapping[Key, Scalar], factor: Scalar = 1
) -> None:
    """target += factor * source"""
    spend_on_terms(source)
    get, plain = target.get, factor == 1
    for key, coefficient in source.items():
        total = get(key, 0) + (coefficient if plain else factor * coefficient)
        if total:
            target[key] = total if type(total) is int else simplest(total)
        else:
            target.pop(key, None)


def add_product(target: Terms, left: Terms, right: Terms) -> None:
    """target += left * right. Zeros stay behind until the caller prunes them."""
    if len(left) > len(right):
        left, right = right, left
    spend_on_product(left, right)
    get, items = target.get, right.items()
    long_work = len(left) * len(right) > _WORK_BETWEEN_CHECKPOINTS
    for first, factor in left.items():
        if long_work:
            checkpoint()
        for second, coefficient in items:
            key = first * second
            target[key] = get(key, 0) + factor * coefficient


def product(left: Terms, right: Terms) -> Terms:
    result: Terms = {}
    add_product(result, left, right)
    return pruned(result)


def total_derivative(terms: Terms) -> Terms:
    spend_on_terms(terms, 100)
    if len(terms) > 1000:
        checkpoint()
    result: Terms = {}
    get = result.get
    for packed, coefficient in terms.items():
        for key, factor in derivative(packed):
            result[key] = get(key, 0) + factor * coefficient
    return pruned(result)


def partial_derivative(terms: Terms, variable: Variable) -> Terms:
    spend_on_terms(terms, 10)
    powers = ((packed, exponent_of(packed, variable), c) for packed, c in terms.items())
    return {without(m, variable): simplest(c * as_scalar(e)) for m, e, c in powers if e}


def partial_derivatives(terms: Terms) -> dict[Variable, Terms]:
    spend_on_terms(terms, 30)
    result: dict[Variable, Terms] = {}
    for packed, coefficient in terms.items():
        for variable, exponent in factors(packed):
            value = coefficient if exponent == 1 else simplest(coefficient * as_scalar(exponent))
            result.setdefault(variable, {})[without(packed, variable)] = value
    return result
