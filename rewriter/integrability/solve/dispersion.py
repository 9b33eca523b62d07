"""Systems whose linear part is dispersive, for which every solution starts at a low degree.

The terms of lowest degree in a symmetry solve the equation of the linearized system. If the
eigenvalues of its symbol grow faster than k, then w(k1 + k2) = w(k1) + w(k2) holds for none of
them, and those terms are at most linear. Likewise an operator starts with terms that are free of
the fields, and a conserved density with linear or quadratic ones. Where an eigenvalue is zero,
products of its modes solve that equation too, but they are heavy.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor

from rewriter.algebra.linear.elimination import NullSpace, Row, combination, echelon
from rewriter.algebra.monomials import degree, factors
from rewriter.engine.run import active_engine
from rewriter.integrability.solve.ansatz import Ansatz


def highest_start(ansatz: Ansatz, nullspace: NullSpace, usual: int, weight: Fraction) -> int | None:
    """The highest degree at which a solution can start, or None if that is not known.

    `usual` is that for a regular symbol, and `weight` the highest of a coefficient.
    """
    if (symbol := _leading_symbol(ansatz)) is None or not active_engine().rules.is_shipped:
        return None
    if not nullspace(symbol):
        return usual
    if ansatz.has_degree or ansatz.max_explicit or ansatz.system.parameters:
        return None
    power = symbol
    for _ in symbol:
        power = [combination(symbol, row) for row in power]
    # Each relation between the rows is a mode, which weighs as much as its heaviest field.
    own = list(ansatz.weights.fields.values())
    modes = echelon(nullspace(power), lambda row: -own[row])
    return max(usual, floor(weight / min(own[row] for row in modes)))


def _leading_symbol(ansatz: Ansatz) -> list[Row] | None:
    """The rows of the leading linear terms at D_x = 1, if no term is less than linear.

    They must be free of x and t, and of order more than 1, counted with the fields' weights.
    """
    system, weights = ansatz.system, ansatz.weights
    linear = []
    for row, (name, flow) in enumerate(zip(system.fields, system.flows, strict=True)):
        for packed, coefficient in flow.terms.items():
            if degree(packed) <= 1:
                jets = [(v, e) for v, e in factors(packed) if v.is_jet]
                if len(jets) != 1 or jets[0][1] != 1:
                    return None
                order = weights.of_variable(jets[0][0]) - weights.fields[name]
                linear.append((order, row, factors(packed), coefficient))
    top = max((term[0] for term in linear), default=0)
    rows: list[Row] = [{} for _ in system.fields]
    for order, row, powers, coefficient in linear:
        if order == top and len(powers) > 1:
            return None
        if order == top:
            rows[row][system.fields.index(powers[0][0].name)] = coefficient
    return rows if top > 1 else None
