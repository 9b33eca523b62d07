"""Variational calculus: directional derivatives, the Euler operator and integration."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from rewriter.algebra.functions.function import ONE, ZERO, Function
from rewriter.algebra.monomials import (
    CACHED_MONOMIALS,
    Exponent,
    Monomial,
    T,
    Variable,
    X,
    as_scalar,
    derivative,
    exponent_of,
    factors,
    monomial,
    prime_of,
    variable_key,
    without,
)
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.terms import Terms, pruned
from rewriter.algebra.work import spend_on_terms
from rewriter.budget import checkpoint


def directional_derivative(function: Function, direction: Mapping[str, Function]) -> Function:
    """The Fréchet derivative along a direction given by name. A key `t` moves t as well."""
    return function.along(lambda v: direction.get(v.name, ZERO).diff(v.order))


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
    powers = dict(factors(packed))
    powers.pop(T, None)
    top = max(powers, key=_ranking, default=X)
    if top == X:
        below, rest = X, packed
    elif top.order and powers.pop(top) == 1:
        below, rest = top.shifted(-1), without(packed, top)
    else:
        return None
    exponent = powers.get(below, 0) + 1
    if not exponent or any(_ranking(v) > _ranking(below) for v in powers):
        return None
    return top, rest * prime_of(below), exponent


def is_irreducible(packed: Monomial) -> bool:
    """Such monomials are a basis of the sums of monomials modulo total derivatives."""
    return _antiderivative(packed) is None


@lru_cache(maxsize=16)
def split_total_derivative(function: Function) -> tuple[Function, Function]:
    """(g, r) with function = D_x(g) + r, and r = 0 just for total derivatives.

    For sums of monomials r is canonical and linear in the function. For other quotients it is
    all or nothing.
    """
    if function.divisors:
        exact = _rational_integral(function)
        return (ZERO, function) if exact is None else (exact, ZERO)
    integral: Terms = {}
    remainder: Terms = {}
    waiting: dict[Variable, Terms] = {}

    def put(packed: Monomial, coefficient: Any) -> None:
        found = _antiderivative(packed)
        target = waiting.setdefault(found[0], {}) if found else remainder
        target[packed] = target.get(packed, 0) + coefficient

    for item in function.terms.items():
        put(*item)
    while waiting:
        checkpoint()
        highest = waiting.pop(max(waiting, key=_ranking))
        spend_on_terms(highest, 400)
        for packed, coefficient in highest.items():
            if coefficient and (found := _antiderivative(packed)):
                ratio = integral[found[1]] = divide(coefficient, as_scalar(found[2]))
                for lower, factor in derivative(found[1]):
                    if lower != packed:
                        put(lower, -ratio * factor)
    return Function(integral), Function(pruned(remainder))


def _rational_integral(function: Function) -> Function | None:
    """Remove the top variable, again and again, by integrating its coefficient."""
    integral = ZERO
    while function.divisors:
        top = max(function.variables(), key=_ranking)
        if not top.is_jet:
            below, coefficient = X, function
        elif top.order:
            below, coefficient = top.shifted(-1), function.partials()[top]
        else:
            return None
        if any(_ranking(v) > _ranking(below) for v in coefficient.variables()):
            return None
        part = _partial_integral(coefficient, below)
        if part is None:
            return None
        integral, function = integral + part, function - part.diff()
    rest, remainder = split_total_derivative(function)
    return None if remainder else integral + rest


def _partial_integral(function: Function, variable: Variable) -> Function | None:
    """A rational antiderivative in one variable, built from its highest power down.

    Each divisor that holds the variable has a multiplicity one less in the antiderivative.
    """
    shape = Function({1: 1}, {d: e - 1 for d, e in function.divisors.items() if e > 1})
    shape_degree, shape_leading = _at_infinity(shape, variable)
    lowest = min(0, *(exponent_of(packed, variable) + 1 for packed in function.terms))
    integral = ZERO
    while function:
        top, leading = _at_infinity(function, variable)
        exponent = top + 1 - shape_degree
        if top == -1 or exponent < lowest:
            return None
        term = Function({monomial([(variable, exponent)]): divide(1, as_scalar(top + 1))})
        part = term * shape * (leading / shape_leading)
        integral, function = integral + part, function - part.along({variable: ONE}.get)
    return integral


def _at_infinity(function: Function, variable: Variable) -> tuple[Exponent, Function]:
    """(n, c) such that the function grows like c * variable^n."""
    top = max(exponent_of(packed, variable) for packed in function.terms)
    lowered = monomial([(variable, -top)])
    leading = Function(
        {m * lowered: c for m, c in function.terms.items() if exponent_of(m, variable) == top}
    )
    for divisor, multiplicity in function.divisors.items():
        divisor_top, divisor_leading = _at_infinity(divisor, variable)
        top, leading = top - multiplicity * divisor_top, leading * divisor_leading**-multiplicity
    return top, leading
