"""A function with roots and cosines as a paper would group it: 1/(1 + u^2)^(3/2), u_x/cos(u)."""

from __future__ import annotations

from contextlib import suppress
from math import prod

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.function import ONE, Function, Generator, quotient
from rewriter.algebra.functions.regions import Region
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.monomials import Exponent, Factors, Variable, factors
from rewriter.algebra.terms import Terms
from rewriter.errors import RewriterError

Powers = list[tuple[Function, Exponent]]


def is_surd(variable: Variable) -> bool:
    return isinstance(variable, Generator) and bool(variable.branch_points)


def by_surds(function: Function) -> list[tuple[Function, Powers]]:
    """Summands, each a function with no surd times powers of radicands and cosines."""
    groups: dict[Factors, Terms] = {}
    for packed, c in function.terms.items():
        key = tuple(pair for pair in factors(packed) if is_surd(pair[0]))
        groups.setdefault(key, {})[packed] = c
    summands = []
    for key in sorted(groups):
        rest, surds = roots.without_surds(quotient(groups[key], function.divisors))
        powers: Powers = [(g.power(), e) for g, e in surds.items() if not isinstance(g, Radical)]
        for exponent in sorted({e for g, e in surds.items() if isinstance(g, Radical)}):
            same = [g for g, e in surds.items() if isinstance(g, Radical) and e == exponent]
            powers += [(radicand, exponent) for radicand in _joined(same, exponent)]
        summands.append((rest, powers))
    return summands


def _joined(radicals: list[Radical], exponent: Exponent) -> list[Function]:
    """One radicand, if its root reads back as the product of these."""
    whole = prod((each.argument for each in radicals), start=ONE)
    with suppress(RewriterError), Region().active():
        separate = prod((each.power(exponent) for each in radicals), start=ONE)
        if len(radicals) > 1 and roots.power(whole, exponent) == separate:
            return [whole]
    return [each.argument for each in radicals]
