"""For which values of the parameters a canonical law that fails in general could hold.

At other values, putting them into the computation gives the computation for the special system.
So its law fails too, if nothing that was divided by vanishes, and the obstruction does not.
"""

from __future__ import annotations

from rewriter.algebra.functions.function import ZERO
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.scalars.arithmetic import roots_of
from rewriter.integrability.formal.laws import LawTest
from rewriter.integrability.parameters.coincidences import (
    needed_nonzero,
    note_where_zero,
    on_each_parity,
)


def note_special_values(test: LawTest, nullspace: NullSpace) -> bool:
    """Show the null space routine all that a failure takes to be nonzero.

    True if the test provably fails at all values that the routine does not then list.
    """
    system = test.solutions[0].system
    if not system.parameters:
        return True
    nonzero = [law.obstruction for law in test.failures]
    used = list(system.flows)
    for law in (*test.laws, *test.failures):
        used += [law.density, law.flux or ZERO, *law.obstruction]
    for solution in test.solutions:
        nonzero += ((part,) for part in on_each_parity(solution.eigenvalue))
        used += [*solution.functions(), *solution.inverses()]
    given_roots = {root for f in system.flows for c in f.coefficients() for root in roots_of(c)}
    return note_where_zero([*nonzero, *needed_nonzero(used)], nullspace, given_roots)
