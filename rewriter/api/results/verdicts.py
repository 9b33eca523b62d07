"""What a search can say of the values for which it has no operator: a proof, or its bounds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rewriter.algebra.functions.elementary import Arbitrary
from rewriter.api.results.laws import FailedLaw, exclusion, failed_law, law_notes
from rewriter.api.values.scope import Scope
from rewriter.export.document import Block, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.formal.lattice_fraction import highest_denominator, lattice_order
from rewriter.integrability.formal.route import FRACTION_DEGREE, FRACTION_ORDER
from rewriter.integrability.parameters.coincidences import has_unexamined_relations
from rewriter.integrability.search.methods import Remainder
from rewriter.integrability.search.products import FACTOR_ORDER


@dataclass(frozen=True, slots=True)
class Absence:
    """`failure` is that of generic values. It `is_proof` if no values are left open."""

    failure: FailedLaw | None = None
    is_proof: bool = False
    has_run_ansatz: bool = True
    methods: tuple[str, ...] = ()
    conclusions: tuple[str, ...] = ()

    def blocks(self) -> list[Block]:
        searched = [Remark(f"Searched: {each}.") for each in self.methods]
        law = self.failure._document() if self.failure else []
        return [*searched, *law, *map(Remark, self.conclusions)]

    def data(self) -> Json:
        said = " ".join([*(f"Searched: {each}." for each in self.methods), *self.conclusions])
        return {"verdict": said} if said else {}


def absence(
    verdict: Remainder | None, scope: Scope, has_findings: bool, is_decided: bool
) -> Absence:
    if verdict is None:
        return Absence()
    test, conclusions = verdict.failure, []
    is_proof = test is not None and not verdict.open_values and is_decided
    if test is not None:
        has_parameters = bool(test.solutions[0].system.parameters)
        later: list[str] = []
        flows = test.solutions[0].system.flows
        if any(isinstance(g, Arbitrary) for flow in flows for g in flow.generators):
            values = " for generic functions (`formal` gives conditions on them)"
        elif not is_decided or has_unexamined_relations(test.solutions[0].system):
            values = " for generic parameters"
        else:
            other = "other " * (has_findings or bool(verdict.open_values))
            values = f" for all {other}values of the parameters" * has_parameters
            later = [
                "If this law holds at any of those values, a later one fails."
            ] * has_parameters
        conclusions += [exclusion(test, values), *later]
        conclusions += law_notes(test)
    for where, index in verdict.open_values:
        if index is not None:
            said = f"The canonical laws hold up to index {index}"
            conclusions.append(where.qualified(f"{said}: this is a candidate for integrability."))
        elif test is not None:
            conclusions.append(where.qualified("The canonical laws decide nothing."))
    conclusions += (
        f"A search from the formal series ended early: {each}." for each in verdict.limits
    )
    return Absence(
        None if test is None else failed_law(test, scope),
        is_proof,
        verdict.has_run_ansatz,
        tuple(_methods(verdict, scope)),
        tuple(conclusions),
    )


def _methods(verdict: Remainder, scope: Scope) -> Iterator[str]:
    # A fixed rank is one order; any other search starts at 1.
    extent = "up to" if 1 in verdict.orders else "of"
    fraction_orders = [each for each in verdict.orders if each <= FRACTION_ORDER]
    if verdict.order:
        yield (
            f"operators {extent} order {verdict.order} from the formal series, with any local "
            "coefficients and terms G*D_x^-1*g, where g is the gradient of a canonical density or "
            "a simple cosymmetry"
        )
    if verdict.has_tried_fractions and scope.system and scope.names.is_lattice:
        order = lattice_order(scope.system)
        yield (
            f"the formal series of order {order} whose constants of summation are zero, as A*B^-1 "
            f"with B up to order {highest_denominator(order)}"
        )
    elif verdict.has_tried_fractions and fraction_orders:
        yield (
            f"powers of the formal series {extent} order {fraction_orders[-1]} as B^-1*A, with "
            f"such an A and a differential B up to order {FRACTION_DEGREE}"
        )
    if verdict.has_tried_products and not verdict.has_weights:
        yield f"ratios of two Hamiltonian operators of that form, up to order {FACTOR_ORDER}"
    elif verdict.has_tried_products:
        yield (
            "products and ratios of two Hamiltonian or symplectic operators of that form, where "
            f"each factor or the divisor has at most order {FACTOR_ORDER} in the lightest fields"
        )
