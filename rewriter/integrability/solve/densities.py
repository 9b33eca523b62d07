"""Conservation laws D_t density + D_x flux = 0."""

from __future__ import annotations

from fractions import Fraction

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.variational import euler, is_irreducible, split_total_derivative
from rewriter.algebra.linear.elimination import NullSpace, reduced_rows
from rewriter.algebra.monomials import degree, factors, writing_key
from rewriter.budget import checkpoint, stage
from rewriter.integrability.solve.ansatz import Ansatz
from rewriter.integrability.solve.dispersion import highest_start


def conservation_laws(ansatz: Ansatz, rank: Fraction, nullspace: NullSpace) -> list[Vector]:
    """Densities with their fluxes: a basis modulo total derivatives and laws of lower rank."""
    system = ansatz.system
    layers = [
        sorted(filter(_is_candidate, ansatz.monomials(weight, rank - weight)), key=writing_key)
        for weight in ansatz.lower_weights(rank, ansatz.lowest_weight)
    ]
    if layers and (last := highest_start(ansatz, nullspace, 2, rank)) is not None:
        starts = {degree(packed) for layer in layers for packed in layer} & set(range(1, last + 1))
        layers = [[m for m in layer if starts and degree(m) >= min(starts)] for layer in layers]
    if not layers or not layers[0]:
        return []
    monomials = [packed for layer in layers for packed in layer]
    with stage(f"densities of rank {rank}"):
        rates = (system.time_derivative(Function({packed: 1})) for packed in monomials)
        columns = [split_total_derivative(rate)[1].terms for rate in rates]
        relations = [row for row in reduced_rows(nullspace(columns)) if min(row) < len(layers[0])]
        equations = len(set().union(*columns))
        checkpoint(f"{len(columns)} unknowns, {equations} equations, {len(relations)} found")
    densities = [Function({monomials[k]: value for k, value in row.items()}) for row in relations]
    if ansatz.invertible:
        # u_x/u is the derivative of a logarithm, and so conserved by any equation.
        densities = [each for each in densities if any(euler(each, n) for n in system.fields)]
    return [
        (density, -split_total_derivative(system.time_derivative(density))[0])
        for density in densities
    ]


def _is_candidate(packed: object) -> bool:
    return is_irreducible(packed) and any(variable.is_jet for variable, _ in factors(packed))
