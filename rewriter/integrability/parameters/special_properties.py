"""For which values of its constants an operator that fails an exact test passes it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from rewriter.algebra.parameters.loci import ParameterSpace, outermost
from rewriter.errors import InputError
from rewriter.integrability.checks.nonlocal_form import Named
from rewriter.integrability.checks.properties import Failure
from rewriter.integrability.parameters.conditions import described
from rewriter.integrability.parameters.walk import Walker
from rewriter.integrability.search.cases import Where
from rewriter.operators.matrix import Matrix, coordinates


def where_it_passes(
    operators: Sequence[Matrix], test: Callable[[list[Matrix]], Failure | None]
) -> list[Where]:
    """Nonzero values that remove each obstruction in turn. Too hard a case gives none."""
    given = [c for each in operators for f in each.functions() for c in f.coefficients()]
    walker = Walker(ParameterSpace(given))
    space, found = walker.space, []
    waiting, seen = [space.whole], {space.whole}
    with walker.attempt(space.whole, Fraction(0)):
        for locus in waiting:
            try:
                special = [each.map_scalars(locus.restrict) for each in operators]
            except (ZeroDivisionError, InputError):
                continue
            failure = test(special)
            if failure is None:
                found += [locus] if all(special) else []
                continue
            if isinstance(failure.value, Named):
                values = [c for f in failure.value.components for c in f.terms.values()]
            else:
                values = list(coordinates([failure.value])[0].values())
            parts = locus.where([space.quotient(value)[0] for value in values])
            waiting += [part for part in parts if part not in seen]
            seen.update(parts)
    return [described(locus) for locus in outermost(found)]
