"""Variational calculus: directional derivatives, the Euler operator and integration."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.elementary import Logarithm
from rewriter.algebra.functions.function import ZERO, Function, quotient
from rewriter.algebra.monomials import (
    CACHED_MONOMIALS,
    Exponent,
    Monomial,
    Variable,
    X,
    as_scalar,
    derivative,
    exponent_of,
    factors,
    prime_of,
    unordered_factors,
    variable_key,
    without,
)
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.terms import Terms, pruned
from rewriter.algebra.work import spend_on_terms
from rewriter.budget import checkpoint


def directional_derivative(function: Function, direction: Mapping[str, Function]) -> Function:
    """The Fréchet derivative along a direction given by name. A key `t` moves t as well."""
    return function.along(lambda v: direction.get(v.name, ZERO).diff(v.order).shifted(v.shift))


def euler(function: Function, name: str) -> Function:
    """The variational derivative with respect to one function."""
    partials = {v.order: p for v, p in function.partials().items() if v.name == name}
    result = ZERO
    for order in range(max(partials, default=-1), -1, -1):
        result = partials.get(order, ZERO) - result.diff()
    return result


@lru_cache(maxsize=4096)
def _ranking(variable: Variable) -> tuple[Any, ...]:
    """An order of the variables that differentiation preserves."""
    return variable.is_jet, variable.order, variable_key(variable)


@lru_cache(maxsize=CACHED_MONOMIALS)
def _antiderivative(packed: Monomial) -> tuple[Variable, Monomial, Exponent] | None:
    """(top variable, g, n) if the monomial is the leading term of D_x(g)/n."""
    ranked = sorted(map(_ranked_power, unordered_factors(packed)))
    if not ranked or not ranked[-1][0][0]:
        exponent = exponent_of(packed, X) + 1
        return (X, packed * prime_of(X), exponent) if exponent else None
    _, top, exponent = ranked.pop()
    if exponent != 1 or not top.order:
        return None
    below = top.differentiated(-1)
    if ranked and ranked[-1][0] >= _ranking(below):
        if ranked[-1][1] != below:
            return None
        exponent += ranked[-1][2]
    return (top, without(packed, top) * prime_of(below), exponent) if exponent else None


@lru_cache(maxsize=4096)
def _ranked_power(power: tuple[Variable, Exponent]) -> tuple[tuple[Any, ...], Variable, Exponent]:
    return _ranking(power[0]), *power


def is_irreducible(packed: Monomial) -> bool:
    """Such monomials are a basis of the sums of monomials modulo total derivatives."""
    return _antiderivative(packed) is None


@lru_cache(maxsize=16)
def split_total_derivative(function: Function) -> tuple[Function, Function]:
    """(g, r) with function = D_x(g) + r, and r = 0 just for total derivatives.

    For sums of monomials r is canonical and linear in the function. For other functions it is
    all or nothing.
    """
    if not function.is_plain:
        has_logarithm = any(isinstance(each, Logarithm) for each in function.generators)
        exact = antiderivative(function, with_logarithms=has_logarithm)
        return (ZERO, function) if exact is None else (exact, ZERO)
    integral: Terms = {}
    rest = dict(function.terms)
    # By top variable: the terms to integrate, each with its g and n.
    waiting: dict[Variable, list[tuple[Monomial, Monomial, Exponent]]] = {}

    def file(packed: Monomial) -> None:
        if found := _antiderivative(packed):
            waiting.setdefault(found[0], []).append((packed, found[1], found[2]))

    for packed in rest:
        file(packed)
    while waiting:
        checkpoint()
        highest = waiting.pop(max(waiting, key=_ranking))
        spend_on_terms({packed: rest[packed] for packed, _, _ in highest}, 400)
        for packed, whole, exponent in highest:
            if coefficient := rest[packed]:
                ratio = coefficient if exponent == 1 else divide(coefficient, as_scalar(exponent))
                integral[whole] = ratio
                for lower, factor in derivative(whole):
                    if lower not in rest:
                        file(lower)
                    rest[lower] = rest.get(lower, 0) - ratio * factor
    return Function(pruned(integral)), Function(pruned(rest))


def antiderivative(function: Function, *, with_logarithms: bool = True) -> Function | None:
    """A g with D_x g = function, if one is found among the functions that can be written."""
    parts = []
    for part, rest in _steps_by_parts(function, with_logarithms):
        if rest:
            return None
        parts.append(part)
    return Function.sum(parts)


def by_parts(function: Function, *, with_logarithms: bool) -> tuple[Function, Function]:
    """(g, r) with function = D_x g + r, where r is as low in order as integration makes it."""
    steps = list(_steps_by_parts(function, with_logarithms))
    return Function.sum(part for part, _ in steps), Function.sum(rest for _, rest in steps)


def _steps_by_parts(
    function: Function, with_logarithms: bool
) -> Iterator[tuple[Function, Function]]:
    """Each step removes the top variable: its terms are integrated, or else set aside."""
    if function.is_plain:
        exact, function = split_total_derivative(function)
        yield exact, ZERO if with_logarithms else function
        if not with_logarithms:
            return
    while function:
        checkpoint()
        top = max(function.variables(), key=_ranking, default=X)
        below = top.differentiated(-1) if top.is_jet else X
        coefficient, aside = _linear_in(function, top) if top.is_jet else (function, ZERO)
        yield ZERO, aside
        function -= aside
        if not coefficient:
            continue
        part = None
        if all(_ranking(v) <= _ranking(below) for v in coefficient.variables()):
            part = antiderivative_in(coefficient, below, with_logarithms=with_logarithms)
        if part is None:
            stuck = coefficient * Function.variable(*top) if top.is_jet else function
            yield ZERO, stuck
            function -= stuck
        else:
            yield part, ZERO
            function -= part.diff()


def _linear_in(function: Function, top: Variable) -> tuple[Function, Function]:
    """The coefficient of the variable in the terms that may be integrable, and its other terms."""
    inner = (*function.divisors, *(each.argument for each in function.generators))
    if not top.order or any(top in part.variables() for part in inner):
        return ZERO, function
    linear: Terms = {}
    others: Terms = {}
    bound = _ranking(top.differentiated(-1))
    for packed, c in function.terms.items():
        higher = [(v, e) for v, e in factors(packed) if v.is_jet and _ranking(v) > bound]
        if higher == [(top, 1)]:
            linear[without(packed, top)] = c
        elif any(v == top for v, _ in higher):
            others[packed] = c
    return quotient(linear, function.divisors), quotient(others, function.divisors)


def is_exact(function: Function) -> bool:
    """Whether it is the x-derivative of some function, even of one that cannot be written here."""
    return not any(euler(function, name) for name in field_names(function))


def field_names(function: Function) -> list[str]:
    return list(dict.fromkeys(v.name for v in function.variables() if v.is_jet))
