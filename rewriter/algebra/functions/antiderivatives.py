"""Antiderivatives in one variable, among the functions that the integrand is made of.

As in the parallel Risch method, the numerator is an ansatz. That is complete for quotients of
polynomials. For other functions None means only that none was found.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import floor, prod

from rewriter.algebra.functions.elementary import Arbitrary, Cosine, Exponential, log
from rewriter.algebra.functions.equations import FunctionRow, eliminate
from rewriter.algebra.functions.function import (
    Function,
    Generator,
    dot,
    in_common_generators,
    over_common_denominator,
    quotient,
)
from rewriter.algebra.monomials import (
    Exponent,
    Monomial,
    Variable,
    as_scalar,
    exponent_of,
    factors,
    monomial,
    prime_of,
)
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.terms import Terms
from rewriter.errors import InputError

_MOST_UNKNOWNS = 3000


def antiderivative_in(
    function: Function, variable: Variable, *, with_logarithms: bool
) -> Function | None:
    try:
        found = _antiderivative(function, variable, with_logarithms)
        in_common_generators([function, found or function])
    except InputError:
        return None  # It would need log(u) beside log(2*u), or the like.
    return found


def _antiderivative(
    function: Function, variable: Variable, with_logarithms: bool
) -> Function | None:
    moving = {g for g in function.generators if variable in g.argument.variables()}
    poles = [d for d in function.divisors if variable in d.variables()]
    prime = prime_of(variable)
    if not moving and not poles:
        raised = ((m * prime, exponent_of(m, variable) + 1, c) for m, c in function.terms.items())
        powers: Terms = {}
        residue: Terms = {}
        for packed, exponent, c in raised:
            (powers if exponent else residue)[packed] = divide(c, as_scalar(exponent or 1))
        whole = quotient(powers, function.divisors)
        if residue and with_logarithms:
            return whole + quotient(residue, function.divisors) * log(Function({prime: 1}))
        return None if residue else whole
    own: list[Variable] = [variable, *sorted({g for each in moving for g in each.family()})]
    # Differentiation raises each pole by one, except where a cosine vanishes.
    kept = {d for g in own if isinstance(g, Cosine) for d in g.branch_points}
    below = {d: e for d in poles if (e := function.divisors[d] - (d not in kept))}
    numerators = _numerators(function, own, below)
    candidates = [quotient({packed: 1}, below) for packed in numerators]
    if with_logarithms:
        singular = [v for v in own if any(exponent_of(m, v) < 0 for m in function.terms)]
        bases = [Function({prime_of(v): 1}) for v in singular if not isinstance(v, Exponential)]
        candidates += map(log, [*bases, *poles])
    return _combination(function, variable, candidates)


def _numerators(
    function: Function, own: list[Variable], below: dict[Function, int]
) -> list[Monomial]:
    choices = [
        [monomial([(v, e)]) for e in _exponents(function, v, below)]
        for v in own
        if not isinstance(v, Arbitrary)
    ]
    if unknown := [v for v in own if isinstance(v, Arbitrary)]:
        choices.append(list(_arbitrary_products(function, unknown)))
    if prod(map(len, choices)) > _MOST_UNKNOWNS:
        return []
    return [prod(choice) for choice in product(*choices)]


def _exponents(
    function: Function, variable: Variable, below: dict[Function, int]
) -> list[Exponent]:
    seen = {exponent_of(packed, variable) for packed in function.terms}
    classes = sorted({e % 1 for e in seen} | ({0} if below else set()))
    if isinstance(variable, Generator) and variable.period:
        return [rest + k for rest in classes for k in range(variable.period)]
    degree = sum(e * max(exponent_of(m, variable) for m in d.terms) for d, e in below.items())
    is_eigenfunction = isinstance(variable, Exponential)
    low, high = floor(min(0, *seen)), floor(max(degree, max(seen) + (not is_eigenfunction)))
    if (
        is_eigenfunction
        and not function.divisors
        and all(g.depth == 1 and not g.period for g in function.generators)
    ):
        return sorted(seen)
    return [rest + k for rest in classes for k in range(low, high + 1)]


def _arbitrary_products(function: Function, unknown: list[Arbitrary]) -> Iterator[Monomial]:
    """Products of lower derivatives, of each degree that the integrand has."""
    lower = {
        prime_of(Arbitrary(each.head[:end], each.argument))
        for each in unknown
        for end in range(len(each.head.rstrip("'")), len(each.head) + 1)
    }
    degrees = {sum(exponent_of(packed, v) for v in unknown) for packed in function.terms}
    found = {monomial((v, exponent_of(m, v)) for v in unknown): None for m in function.terms}
    for degree in sorted(d for d in degrees if d.denominator == 1 and 0 <= d <= 4):
        found |= dict.fromkeys(map(prod, combinations_with_replacement(sorted(lower), int(degree))))
    for packed in list(found):
        for v, _ in factors(packed):
            if isinstance(v, Arbitrary) and v.head.endswith("'"):
                found[packed * monomial([(v, -1), (Arbitrary(v.head[:-1], v.argument), 1)])] = None
    yield from found


def _combination(
    function: Function, variable: Variable, candidates: list[Function]
) -> Function | None:
    """The coefficients are functions that are free of the variable."""
    columns, _ = over_common_denominator([*(c.partial(variable) for c in candidates), -function])
    rows: dict[Monomial, dict[int, Terms]] = {}
    is_moving: dict[Variable, bool] = {variable: True}
    for index, terms in enumerate(columns):
        for packed, c in terms.items():
            for v, _ in factors(packed):
                if v not in is_moving:
                    is_moving[v] = isinstance(v, Generator) and variable in v.argument.variables()
            moving, rest = (
                monomial(pair for pair in factors(packed) if is_moving[pair[0]] == wanted)
                for wanted in (True, False)
            )
            rows.setdefault(moving, {}).setdefault(index, {})[rest] = c
    equations: list[FunctionRow] = [
        {index: Function(terms) for index, terms in row.items()} for row in rows.values()
    ]
    last = len(candidates)
    values, rest_rows = eliminate(equations, range(last))
    if rest_rows:
        return None
    return dot((candidates[k], value[last]) for k, value in values.items() if last in value)
