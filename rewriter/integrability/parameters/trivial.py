"""The values of the parameters at which a recursion operator proves nothing."""

from __future__ import annotations

from itertools import islice

from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.arithmetic import common_divisor
from rewriter.integrability.checks.triviality import first_powers, is_real, spectrum_changes
from rewriter.operators.matrix import Matrix, coordinates

# With this many values of the spectrum, few sets are suspected in vain.
_SAMPLES = 8


def where_trivial(locus: Locus, matrix: Matrix, singular: list[Locus]) -> list[Locus]:
    """Where a real operator becomes constant or nilpotent."""
    if not locus.dimension:
        return []
    watch = Watch(locus)
    watch.avoid_poles(c for function in matrix.functions() for c in function.coefficients())
    if matrix.size == 1:
        watch.keep_rank(coordinates([Matrix.diagonal(1), matrix]))
    elif changes := list(islice(filter(None, spectrum_changes(matrix, _SAMPLES)), _SAMPLES)):
        scale = common_divisor(changes)
        watch.keep_rank([{k: change * scale for k, change in enumerate(changes)}])
    else:
        watch.keep_rank(coordinates(first_powers(matrix)))
    found = []
    for part in watch.exceptions():
        if not any(other.contains(part) for other in singular):
            special = matrix.map_scalars(part.restrict)
            found += where_trivial(part, special, singular) if is_real(special) else [part]
    return outermost(found)
