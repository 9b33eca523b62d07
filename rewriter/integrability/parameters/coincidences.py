"""Values of the parameters at which independent functions become related, as u^p and u^2 do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

from rewriter.algebra.functions.elementary import Cosine, Exponential, Logarithm, Sine
from rewriter.algebra.functions.function import Function
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import Monomial, as_scalar, factors, monomial, prime_of
from rewriter.integrability.model.system import Evolution


def exponent_gaps(functions: Iterable[Function]) -> Iterator[Function]:
    """Where one of these vanishes, terms such as u^p and u^2 are alike and may cancel."""
    for function in functions:
        logarithms = {g.argument: g for g in function.generators if isinstance(g, Logarithm)}
        groups: dict[Monomial, set[Function]] = {}
        for packed in function.terms:
            parts, rest = [], []
            for v, e in factors(packed):
                if isinstance(v, Exponential):
                    parts.append(v.argument.scaled(as_scalar(e)))
                elif logarithm := logarithms.get(Function({prime_of(v): 1})):
                    parts.append(logarithm.power().scaled(as_scalar(e)))
                else:
                    rest.append((v, e))
            groups.setdefault(monomial(rest), set()).add(Function.sum(parts))
        for group in groups.values():
            pairs = combinations(sorted(group, key=Function.spelling), 2)
            yield from (gap for a, b in pairs if (gap := a - b).parameters())


def note_exponent_gaps(functions: Iterable[Function], nullspace: NullSpace) -> None:
    """Show the null space routine that these functions were taken to have no alike terms."""
    for gap in dict.fromkeys(exponent_gaps(functions)):
        nullspace([dict(gap.terms.items())])


def has_unexamined_relations(system: Evolution) -> bool:
    """Whether special parameters could relate its functions, like a = 2 in sqrt(u^2 + a*u + 1)."""
    generators = {g for flow in system.flows for g in flow.generators}
    # exp(a*u) meets cosh(u) at a = 1, and cos(u) at a = i.
    has_waves = any(isinstance(g, Sine | Cosine) for g in generators)
    return any(
        has_waves or any(len(h.argument.terms) > 1 for h in g.argument.generators)
        if isinstance(g, Exponential)
        else True
        for g in generators
        if g.argument.parameters()
    )
