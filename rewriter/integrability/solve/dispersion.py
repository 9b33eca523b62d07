"""Systems whose linear part is dispersive, for which every solution starts at a low degree.

The terms of lowest degree in a symmetry solve the equation of the linearized system. If the
eigenvalues of its symbol grow faster than k, then w(k1 + k2) = w(k1) + w(k2) holds for none of
them, and those terms are at most linear. Likewise an operator starts with terms that are free of
the fields, and a conserved density with linear or quadratic ones.
"""

from __future__ import annotations

from rewriter.algebra.linear.elimination import NullSpace, Row
from rewriter.algebra.monomials import degree, factors
from rewriter.engine.run import active_engine
from rewriter.integrability.solve.ansatz import Ansatz


def is_dispersive(ansatz: Ansatz, nullspace: NullSpace) -> bool:
    """Whether no term is less than linear, and the leading linear ones form a regular matrix.

    They must be free of x and t, and of order more than 1, counted with the fields' weights.
    """
    system, weights = ansatz.system, ansatz.weights
    linear = []
    for row, (name, flow) in enumerate(zip(system.fields, system.flows, strict=True)):
        for packed, coefficient in flow.terms.items():
            if degree(packed) <= 1:
                jets = [(v, e) for v, e in factors(packed) if v.is_jet]
                if len(jets) != 1 or jets[0][1] != 1:
                    return False
                order = weights.of_variable(jets[0][0]) - weights.fields[name]
                linear.append((order, row, factors(packed), coefficient))
    top = max((term[0] for term in linear), default=0)
    columns: dict[str, Row] = {name: {} for name in system.fields}
    for order, row, powers, coefficient in linear:
        if order == top and len(powers) > 1:
            return False
        if order == top:
            columns[powers[0][0].name][row] = coefficient
    return top > 1 and active_engine().rules.is_shipped and not nullspace(list(columns.values()))
