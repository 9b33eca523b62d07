"""The calculus of lattices: differences, their Euler operator, and exact summation."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from math import floor, prod

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.elementary import Alternation, Exponential
from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Function,
    Generator,
    over_common_denominator,
)
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.monomials import (
    SITE,
    Exponent,
    Monomial,
    Variable,
    exponent_of,
    factors,
    monomial,
    prime_of,
    writing_key,
)
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import is_rational, to_fraction
from rewriter.algebra.terms import Terms
from rewriter.algebra.work import spend_on_terms
from rewriter.budget import checkpoint
from rewriter.limits import MAX_SHIFT


def difference(function: Function) -> Function:
    """(S - 1) function"""
    return function.shifted(1) - function


def telescoped(function: Function, sites: int) -> Function:
    """The g with difference(g) = function.shifted(sites) - function."""
    total = Function.sum(map(function.shifted, range(min(sites, 0), max(sites, 0))))
    return total if sites > 0 else -total


def euler(function: Function, name: str) -> Function:
    """The variational derivative with respect to one field."""
    own = (variable for variable in function.variables() if variable.name == name)
    return Function.sum(function.partial(v).shifted(-v.shift) for v in own)


@lru_cache(maxsize=16)
def split_difference(function: Function) -> tuple[Function, Function]:
    """(g, r) with function = difference(g) + r, and r = 0 just for differences.

    For sums of monomials r is canonical and linear in the function: each of its terms has the
    lowest shift 0. For other quotients it is all or nothing.
    """
    if function.divisors:
        exact = _quotient_sum(function)
        return (ZERO, function) if exact is None else (exact, ZERO)
    groups: dict[int | None, Terms] = {}
    spend_on_terms(function.terms, 400)
    for packed, c in function.terms.items():
        groups.setdefault(min(_places([packed]).values(), default=None), {})[packed] = c
    free = Function(groups.pop(None, {}))
    moved = {k: Function(terms).shifted(-k) for k, terms in groups.items() if k is not None}
    exact, rest = _site_sum(free)
    return (
        Function.sum([exact, *(telescoped(part, k) for k, part in moved.items())]),
        Function.sum([rest, *moved.values()]),
    )


def twisted_sum(function: Function, factor: Function, sites: int) -> Function | None:
    """A local g with g[n + sites] - factor*g = function, or None if none was found.

    Beyond the factor's window, each end of the function comes from one term on the left alone.
    """
    gauge = _gauge(factor, sites)
    moved = gauge.shifted(sites) ** -1
    function, factor = function * moved, factor * gauge * moved
    window = list(_window(factor).values()) or [0, sites - 1]
    parts = []
    while (top := max([*window, *_window(function).values()])) > max(window):
        parts.append(_part_at(function, top).shifted(-sites))
        function -= parts[-1].shifted(sites) - factor * parts[-1]
    while (low := min([*window, *_window(function).values()])) < min(window):
        parts.append(-_part_at(function / factor, low))
        function -= parts[-1].shifted(sites) - factor * parts[-1]
    if function and (factor == ONE or not (function := function / (ONE - factor)).is_constant):
        return None
    return gauge * Function.sum([function, *parts])


def telescoped_product(function: Function, sites: int) -> Function | None:
    """The local h with h[n + sites]/h = function, if there is one."""
    gauge = _gauge(function, sites)
    return gauge if function * gauge == gauge.shifted(sites) else None


def _gauge(factor: Function, sites: int) -> Function:
    """h such that each irreducible part of factor*h/h[n + sites] starts between 0 and sites."""
    gauge = ONE
    for part, times in roots.factored(factor)[1]:
        steps = min(_window(part).values(), default=0) // sites
        for k in range(min(0, -steps), max(0, -steps)):
            gauge *= roots.power(part.shifted(k * sites), times if steps > 0 else -times)
    return gauge


@lru_cache(maxsize=4096)
def _place(variable: Variable) -> int | None:
    """The lowest shift in a variable or a generator. S raises it by 1.

    t, n, (-1)^n and exp(n) have none.
    """
    if not isinstance(variable, Generator):
        return variable.shift if variable.is_jet else None
    argument = variable.argument
    if shifts := [v.shift for v in argument.variables() if v.is_jet]:
        return min(shifts)
    slope = argument.terms.get(prime_of(SITE))
    if not slope or isinstance(variable, Alternation | Exponential):
        return None
    offset = divide(argument.value, slope)
    return floor(to_fraction(offset)) if is_rational(offset) else None


def _places(monomials: Iterable[Monomial]) -> dict[Variable, int]:
    variables = (v for packed in monomials for v, _ in factors(packed))
    return {v: place for v in variables if (place := _place(v)) is not None}


def _window(function: Function) -> dict[Variable, int]:
    return _places(packed for part in (function, *function.divisors) for packed in part.terms)


def _quotient_sum(function: Function) -> Function | None:
    """What depends on the top site of a difference comes from the shifted sum alone."""
    parts, low = [], min(_window(function).values(), default=0)
    while places := _window(function):
        if min(places.values()) < low or max(places.values()) == low:
            return None
        parts.append(_part_at(function, max(places.values())).shifted(-1))
        function -= difference(parts[-1])
    exact, rest = _site_sum(function)
    return None if rest else Function.sum([exact, *parts])


def _part_at(function: Function, place: int) -> Function:
    """The function less its constant term in the variables at one place."""
    checkpoint()
    own = sorted(variable for variable, k in _window(function).items() if k == place)
    return function - reduce(_constant_term, own, function)


def _constant_term(function: Function, variable: Variable) -> Function:
    """Of the Laurent series in one variable."""
    while function:
        exponent, coefficient = _lowest_term(function, variable)
        if exponent >= 0:
            return ZERO if exponent else coefficient
        function -= coefficient * Function({monomial([(variable, exponent)]): 1})
    return ZERO


def _lowest_term(function: Function, variable: Variable) -> tuple[Exponent, Function]:
    low = min(exponent_of(packed, variable) for packed in function.terms)
    lowered = monomial([(variable, -low)])
    lowest = {m * lowered: c for m, c in function.terms.items() if exponent_of(m, variable) == low}
    coefficient = Function(lowest)
    for divisor, times in function.divisors.items():
        own, lead = _lowest_term(divisor, variable)
        inverse = Function({1: 1}, {divisor: 1}) if lead == divisor else lead**-1
        low, coefficient = low - times * own, coefficient * inverse**times
    return low, coefficient


def _site_sum(function: Function) -> tuple[Function, Function]:
    """`split_difference` without fields: a polynomial in n over Abramov's denominator."""
    if not function:
        return ZERO, ZERO
    exponents = {packed: int(exponent_of(packed, SITE)) for packed in function.terms}
    poles = {d: e for d, e in function.divisors.items() if SITE in d.variables()}
    fixed = {d: e for d, e in function.divisors.items() if d not in poles}
    if (lowest := min(exponents.values())) < 0:
        poles[Function.variable(*SITE)] = -lowest
    below: set[Function] = set()
    for pole in poles:
        earlier = [pole.shifted(-k) for k in range(1, MAX_SHIFT + 1)]
        below.update(earlier[: max((k for k, d in enumerate(earlier, 1) if d in poles), default=0)])
    times = max(poles.values(), default=0)
    shape = prod(((d**-1) ** times for d in below), start=Function({1: 1}, fixed))
    degree = max(0, *exponents.values()) + 1
    degree += times * sum(int(max(exponent_of(m, SITE) for m in d.terms)) for d in below)
    others = sorted({m * monomial([(SITE, -e)]) for m, e in exponents.items()}, key=writing_key)
    numerators = (packed * monomial([(SITE, k)]) for packed in others for k in range(degree + 1))
    basis = [g for packed in numerators if difference(g := shape * Function({packed: 1}))]
    columns = over_common_denominator([*map(difference, basis), function])[0]
    for relation in nullspace(columns):
        if scale := relation.pop(len(basis), 0):
            return Function.sum(
                basis[k].scaled(divide(-c, scale)) for k, c in relation.items()
            ), ZERO
    polynomial = Function({m: c for m, c in function.terms.items() if exponents[m] >= 0})
    if function.divisors or lowest >= 0:
        return ZERO, function
    exact, rest = _site_sum(polynomial)
    return exact, rest + function - polynomial
