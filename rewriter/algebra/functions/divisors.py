"""Factoring and exact division, for functions whose denominators are not monomials."""

from __future__ import annotations

import heapq
from math import floor
from operator import add, sub
from typing import Any

from rewriter.algebra.monomials import (
    Exponent,
    Monomial,
    Variable,
    factors,
    monomial,
    variable_key,
)
from rewriter.algebra.scalars.algebraic import Algebraic
from rewriter.algebra.scalars.arithmetic import (
    divide,
    expanded,
    parameter_denominator,
    parameters_of,
)
from rewriter.algebra.scalars.parametric import fraction, polynomial_ring
from rewriter.algebra.scalars.rationals import simplest
from rewriter.algebra.terms import Terms, add_multiple
from rewriter.algebra.work import spend, spend_on_factoring, spend_on_terms
from rewriter.budget import checkpoint
from rewriter.errors import InputError, LimitError

# Factoring is slow beyond these, and cannot be interrupted.
_MAX_DENOMINATOR_TERMS = 200
_MAX_DENOMINATOR_DEGREE = 40


def _variables(*polynomials: Terms) -> list[Variable]:
    found = {v for terms in polynomials for packed in terms for v, _ in factors(packed)}
    return sorted(found, key=variable_key)


def _exponents(packed: Monomial, variables: list[Variable]) -> tuple[Exponent, ...]:
    powers = dict(factors(packed))
    return tuple(powers.get(variable, 0) for variable in variables)


def exact_quotient(dividend: Terms, divisor: Terms) -> Terms | None:
    """None if the divisor, a polynomial with no monomial factor, leaves a remainder."""
    variables = _variables(dividend, divisor)
    spend_on_terms(dividend, 40 + 4 * len(variables))
    # Exponents are negated, so that the heap yields the lexicographically leading term.
    rest, lower = (
        {tuple(-e for e in _exponents(m, variables)): c for m, c in terms.items()}
        for terms in (dividend, divisor)
    )
    bounds = [max(column) for column in zip(*rest, strict=True)]
    leading = min(lower)
    leading_coefficient = lower.pop(leading)
    heap, quotient = sorted(rest), {}
    while heap:
        checkpoint()
        top = heapq.heappop(heap)
        if coefficient := rest.pop(top):
            shift = tuple(map(sub, top, leading))
            if any(e > bound for e, bound in zip(shift, bounds, strict=True)):
                return None
            spend_on_terms(divisor, 40 + 4 * len(variables))
            spend(int(sum(map(abs, shift))) // 4)
            ratio = divide(coefficient, leading_coefficient)
            quotient[monomial(zip(variables, (-e for e in shift), strict=True))] = ratio
            for powers, value in lower.items():
                key = tuple(map(add, shift, powers))
                if key not in rest:
                    heapq.heappush(heap, key)
                rest[key] = rest.get(key, 0) - ratio * value
    return quotient


def irreducible_factors(terms: Terms) -> list[tuple[Terms, int]]:
    """The primitive factors that are not monomials, with their multiplicities."""
    variables = _variables(terms)
    vectors = [_exponents(packed, variables) for packed in terms]
    lowest = [min(column) for column in zip(*vectors, strict=True)]
    shifted = [tuple(map(sub, vector, lowest)) for vector in vectors]
    if any(e != floor(e) for vector in shifted for e in vector):
        raise InputError("a sum in a denominator must have whole exponents")
    if any(isinstance(c, Algebraic) for c in terms.values()):
        raise InputError("a sum in a denominator must not hold i or a square root")
    if len(terms) > _MAX_DENOMINATOR_TERMS or max(map(sum, shifted)) > _MAX_DENOMINATOR_DEGREE:
        raise LimitError(
            f"a sum in a denominator may have at most {_MAX_DENOMINATOR_TERMS} terms "
            f"and degree {_MAX_DENOMINATOR_DEGREE}"
        )
    names = tuple(sorted({name for c in terms.values() for name in parameters_of(c)}))
    ring = polynomial_ring((*(f"#{k}" for k in range(len(variables))), *names))
    scale = parameter_denominator(terms.values())
    polynomial = {
        (*map(int, vector), *(dict(powers).get(name, 0) for name in names)): value
        for vector, coefficient in zip(shifted, terms.values(), strict=True)
        for powers, value in expanded(coefficient * scale)[0]
    }
    spend_on_factoring(polynomial)
    found = [
        (_primitive(factor, variables, names), int(multiplicity))
        for factor, multiplicity in ring.from_dict(polynomial).factor_list()[1]
    ]
    return [(factor, multiplicity) for factor, multiplicity in found if len(factor) > 1]


def _primitive(factor: Any, variables: list[Variable], names: tuple[str, ...]) -> Terms:
    """With whole coefficients that share no factor, so that no parameter is given a pole."""
    ring, size = polynomial_ring(names), len(variables)
    terms: Terms = {}
    for powers, value in factor.monic().clear_denoms()[1].terms():
        scalar = fraction(names, ring.from_dict({powers[size:]: value}), ring.one)
        add_multiple(terms, {monomial(zip(variables, powers[:size], strict=True)): scalar})
    return {packed: simplest(value) for packed, value in terms.items()}
