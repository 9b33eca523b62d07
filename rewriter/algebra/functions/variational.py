"""Variational calculus: directional derivatives, the Euler operator and integration."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.elementary import Logarithm
from rewriter.algebra.functions.function import ZERO, Function
from rewriter.algebra.monomials import (
    CACHED_MONOMIALS,
    Exponent,
    Monomial,
    T,
    Variable,
    X,
    as_scalar,
    derivative,
    factors,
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
    powers = dict(factors(packed))
    powers.pop(T, None)
    top = max(powers, key=_ranking, default=X)
    if top == X:
        below, rest = X, packed
    elif top.order and powers.pop(top) == 1:
        below, rest = top.differentiated(-1), without(packed, top)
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

    For sums of monomials r is canonical and linear in the function. For other functions it is
    all or nothing.
    """
    if not function.is_plain:
        has_logarithm = any(isinstance(each, Logarithm) for each in function.generators)
        exact = antiderivative(function, with_logarithms=has_logarithm)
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


def antiderivative(function: Function, *, with_logarithms: bool = True) -> Function | None:
    """A g with D_x g = function, found by integrating away the top variable again and again."""
    parts = []
    while function:
        checkpoint()
        if function.is_plain:
            exact, function = split_total_derivative(function)
            parts.append(exact)
            if not function or not with_logarithms:
                break
        top = max(function.variables(), key=_ranking, default=X)
        if not top.is_jet:
            below, coefficient = X, function
        elif top.order:
            below, coefficient = top.differentiated(-1), function.partial(top)
        else:
            return None
        if any(_ranking(v) > _ranking(below) for v in coefficient.variables()):
            return None
        part = antiderivative_in(coefficient, below, with_logarithms=with_logarithms)
        if not part:
            return None
        parts.append(part)
        function -= part.diff()
    return None if function else Function.sum(parts)


def is_exact(function: Function) -> bool:
    """Whether it is the x-derivative of some function, even of one that cannot be written here."""
    return not any(euler(function, name) for name in field_names(function))


def field_names(function: Function) -> list[str]:
    return list(dict.fromkeys(v.name for v in function.variables() if v.is_jet))
