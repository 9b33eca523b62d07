"""What a search can say of the values for which it has no operator: a proof, or its bounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rewriter.api.results.claims import NOT_EXAMINED, Claim, reach
from rewriter.api.results.conditions import Branch, as_branch
from rewriter.api.results.laws import FailedLaw, exclusion, failed_law, law_notes
from rewriter.api.values.formulas import System
from rewriter.api.values.scope import Scope
from rewriter.export.document import Block, Remark
from rewriter.integrability.formal.lattice_fraction import highest_denominator, lattice_order
from rewriter.integrability.formal.route import FRACTION_DEGREE, FRACTION_ORDER
from rewriter.integrability.search.methods import Remainder
from rewriter.integrability.search.products import FACTOR_ORDER


@dataclass(frozen=True, slots=True)
class Absence:
    """`failure` is the law that fails for generic values, and `proof` is what follows from it.

    The search `covers_all_values` if no special one can have an operator within its bounds.
    `methods` are the bounds of what was tried beside the ansatz.
    """

    failure: FailedLaw | None = None
    proof: Claim | None = None
    has_open_values: bool = True
    covers_all_values: bool = False
    has_run_ansatz: bool = True
    methods: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def is_ended_by_a_law(self) -> bool:
        return self.proof is not None and not self.has_open_values

    @property
    def is_proof(self) -> bool:
        """Whether the laws exclude all values for which no operator was found."""
        if self.proof is None or self.has_open_values:
            return False
        return self.proof.reach.parameters != "generic"

    def conclusions(self) -> list[str]:
        return [*(self.proof.sentences() if self.proof else ()), *self.remarks]

    def blocks(self) -> list[Block]:
        law = self.failure._document() if self.failure else []
        if law and not self.has_run_ansatz and not self.methods:
            law = [Remark("A canonical law ended the search."), *law]
        return [*law, *map(Remark, self.conclusions())]


def absence(verdict: Remainder | None, system: System, found: Sequence[Branch]) -> Absence:
    """`found` are the values that have an operator."""
    if verdict is None:
        return Absence()
    test, scope = verdict.failure, system._scope
    proof, remarks = None, []
    if test is not None:
        listed = [*found, *(as_branch(each.where, scope) for each in verdict.open_values)]
        covers_all = verdict.laws_cover_all_values
        proof = exclusion(test, reach(system, covers_all_values=covers_all, exceptions=listed))
        if proof.reach.parameters == "all":
            remarks.append("At any of those values where this law does not fail, another one does.")
        elif proof.reach.parameters == "generic":
            remarks.append(NOT_EXAMINED)
        if proof.reach.has_generic_functions:
            remarks.append("`formal` gives conditions on the functions.")
        remarks += law_notes(test)
    for where, index in verdict.open_values:
        if index is not None:
            said = f"The canonical laws hold up to index {index}"
            remarks.append(where.qualified(f"{said}: this is a candidate for integrability."))
        elif test is not None:
            remarks.append(where.qualified("The canonical laws decide nothing."))
    remarks += (f"A search from the formal series ended early: {each}." for each in verdict.limits)
    return Absence(
        failure=None if test is None else failed_law(test, scope),
        proof=proof,
        has_open_values=bool(verdict.open_values),
        covers_all_values=verdict.search_covers_all_values,
        has_run_ansatz=verdict.has_run_ansatz,
        methods=tuple(_methods(verdict, scope)),
        remarks=tuple(remarks),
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
