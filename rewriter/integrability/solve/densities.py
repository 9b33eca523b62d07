"""Conserved densities, whose time derivatives are total derivatives."""

from __future__ import annotations

from fractions import Fraction
from itertools import chain
from math import inf

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.variational import is_exact, is_irreducible, split_total_derivative
from rewriter.algebra.linear.elimination import NullSpace, independent, reduced_rows
from rewriter.algebra.monomials import (
    Monomial,
    degree,
    derivative,
    factors,
    prime_of,
    variable_key,
    without,
    writing_key,
)
from rewriter.algebra.terms import Terms
from rewriter.budget import checkpoint, stage
from rewriter.integrability.solve.ansatz import Ansatz
from rewriter.integrability.solve.dispersion import highest_start


def conserved_densities(ansatz: Ansatz, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
    """A basis modulo total derivatives and densities of lower rank."""
    system = ansatz.system
    weights = ansatz.lower_weights(rank, ansatz.lowest_weight)
    layers = [ansatz.monomials(weight, rank - weight) for weight in weights]
    if layers and (last := highest_start(ansatz, nullspace, 2, rank)) is not None:
        low = [m for layer in layers for m in layer if degree(m) in range(1, last + 1)]
        start = min(map(degree, _modulo_derivatives(ansatz, low)), default=inf)
        layers = [[m for m in layer if degree(m) >= start] for layer in layers]
    layers = [_modulo_derivatives(ansatz, layer) for layer in layers]
    if not layers or not layers[0]:
        return []
    monomials = list(chain.from_iterable(layers))
    with stage(f"densities of rank {rank}"):
        rates = (system.time_derivative(Function({packed: 1})) for packed in monomials)
        columns = [_remainder(ansatz, rate) for rate in rates]
        relations = [row for row in reduced_rows(nullspace(columns)) if min(row) < len(layers[0])]
        equations = len(set().union(*columns))
        checkpoint(f"{len(columns)} unknowns, {equations} equations, {len(relations)} found")
    return [(Function({monomials[k]: value for k, value in row.items()}),) for row in relations]


def _modulo_derivatives(ansatz: Ansatz, monomials: list[Monomial]) -> list[Monomial]:
    """A basis of their span, without total derivatives and functions of x and t alone."""
    with_fields = [m for m in monomials if any(variable.is_jet for variable, _ in factors(m))]
    basis = sorted(filter(is_irreducible, with_fields), key=writing_key)
    if not (ansatz.has_degree or ansatz.invertible):
        return basis
    within = set(monomials)
    reducible = (m for m in with_fields if not is_irreducible(m))
    basis += sorted((m for m in reducible if _leads_outside(m, within)), key=writing_key)
    remainders = [_remainder(ansatz, Function({packed: 1})) for packed in basis]
    return [basis[k] for k in independent(remainders)]


def _leads_outside(packed: Monomial, within: set[Monomial]) -> bool:
    """Whether integration by parts passes a bound on a degree, as from u*v^2*v_x to u_x*v^3."""
    jets = (variable for variable, _ in factors(packed) if variable.is_jet)
    top = max(jets, key=lambda variable: (variable.order, variable_key(variable)))
    integral = without(packed, top) * prime_of(top.differentiated(-1))
    return any(term not in within for term, _ in derivative(integral))


def _remainder(ansatz: Ansatz, function: Function) -> Terms:
    """What is left of it modulo total derivatives, those of logarithms such as u_x/u too."""
    terms = split_total_derivative(function)[1].terms
    if not ansatz.invertible:
        return terms
    return {m: c for m, c in terms.items() if degree(m) or not is_exact(Function({m: 1}))}
