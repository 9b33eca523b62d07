"""The exponents that a system calls for in a search, beyond those that its weights allow."""

from __future__ import annotations

from fractions import Fraction
from math import ceil

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import Exponent, Factors, T, Variable, factors, variable_key
from rewriter.algebra.scalars.arithmetic import parameters_of
from rewriter.algebra.scalars.rationals import is_rational, lattice_step, to_fraction
from rewriter.integrability.model.system import Evolution

_FINEST_TIME_STEP = 6


def invertible_variables(system: Evolution) -> dict[Variable, Fraction]:
    """The step of the exponents of each variable that is not confined to polynomials.

    These are the variables that the system itself does not keep polynomial, and those in the
    coefficient a of a highest derivative: u_t = a*u_nx + ... has operators in powers of a^(1/n).
    """
    seen: dict[Variable, list[Exponent]] = {}
    for flow in system.flows:
        for packed, coefficient in flow.terms.items():
            for variable, exponent in factors(packed):
                if exponent < 0 or exponent.denominator != 1:
                    seen.setdefault(variable, []).append(exponent)
                # A term c*u/t gives symmetries and cosymmetries factors t^c.
                is_simple = (
                    is_rational(coefficient) and coefficient.denominator <= _FINEST_TIME_STEP
                )
                if variable == T and exponent == -1 and is_simple:
                    seen[T].append(to_fraction(coefficient))
                elif variable == T and exponent == -1 and parameters_of(coefficient):
                    seen[T].append(Fraction(1, 2))  # The cylindrical case, c = 1/2.
    for variable, exponent in _separant_powers(system):
        seen.setdefault(variable, []).append(exponent)
    return {v: lattice_step([1, *seen[v]]) for v in sorted(seen, key=variable_key)}


def separants_of(system: Evolution) -> tuple[int, list[Function]]:
    """The system's order, and from order 2 on the coefficients of its highest derivatives."""
    order = max((v.order for flow in system.flows for v in flow.variables()), default=0)
    return order, [
        partial
        for flow in system.flows
        for variable, partial in flow.partials().items()
        if variable.order == order >= 2
    ]


def degree_per_order(system: Evolution) -> Fraction:
    """For u_t = a*u_nx + ..., the degree of a^(1/n), which comes with each D_x of an operator."""
    order, products = _product_separants(system)
    degrees = (sum(abs(Fraction(e)) for v, e in powers if v.is_jet) for powers in products)
    return Fraction(max(degrees, default=0)) / max(order, 1)


def drift_degree(system: Evolution) -> int:
    """A force t^k on u puts u - t^(k+1)/(k+1) into the operators, wherever u itself occurs.

    That is so only if no reaction term, such as u^2, acts against the force.
    """
    terms = [[dict(factors(packed)) for packed in flow.terms] for flow in system.flows]
    with_fields = [powers for own in terms for powers in own if any(v.is_jet for v in powers)]
    if not all(any(v.order for v in powers) for powers in with_fields):
        return 0
    degrees = (
        ceil(powers.get(T, 0)) + 1
        for name, own in zip(system.fields, terms, strict=True)
        if any(Variable(name) in powers for powers in with_fields)
        for powers in own
        if powers.keys() <= {T}
    )
    return max(degrees, default=0)


def _product_separants(system: Evolution) -> tuple[int, list[Factors]]:
    """No separant is listed unless each is a product of variables."""
    order, separants = separants_of(system)
    if any(len(separant.terms) > 1 or separant.is_constant for separant in separants):
        return order, []
    return order, [factors(packed) for separant in separants for packed in separant.terms]


def _separant_powers(system: Evolution) -> list[tuple[Variable, Exponent]]:
    order, products = _product_separants(system)
    return [
        (variable, Fraction(exponent, order) if system.size == 1 else exponent)
        for powers in products
        for variable, exponent in powers
        if variable != T
    ]
