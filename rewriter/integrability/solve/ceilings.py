"""Degrees that differentiation and the leading terms of a system do not raise.

With negative powers, bounds on single exponents let in far more monomials than a solution can
have. Such a degree grows only through the lighter terms, in step with the weight that they lack.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from rewriter.algebra.monomials import Exponent, Monomial, Variable, factors, prime_of
from rewriter.integrability.model.exponents import degree_per_order, invertible_variables
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.model.weights import Weights

# The degrees of leading terms. They allow u^-3 for a cosymmetry, and the symmetry u^2.
_TOTAL, _LIGHT = 3, 2


@dataclass(frozen=True, slots=True)
class Ceiling:
    """sign * (the degree in the counted variables) <= base + rate * lift

    `name` has a place for the bound.
    """

    name: str
    counts: Callable[[Variable], bool]
    sign: int
    base: int
    rate: Fraction = Fraction(0)

    def of(self, packed: Monomial) -> Exponent:
        return self.sign * sum([e for v, e in factors(packed) if self.counts(v)])

    def at(self, lift: Fraction | int) -> Exponent:
        bound = self.base + self.rate * lift
        return int(bound) if bound.denominator == 1 else bound

    def text(self) -> str:
        bound, sign = ("most", "+") if self.sign > 0 else ("least", "-")
        growth = f" {sign} {self.rate}*w".replace(" 1*", " ") if self.rate else ""
        return self.name.format(f"at {bound} {self.sign * self.base}{growth}")


def degree_ceilings(system: Evolution, weights: Weights, beyond: int) -> list[Ceiling]:
    """For the fields that have negative powers, where weight or parameters multiply these.

    Each is raised by `beyond`.
    """
    invertible = [variable for variable in invertible_variables(system) if variable.is_jet]
    is_large = weights.parameter_step or any(map(weights.of_variable, invertible))
    if not invertible or not is_large or degree_per_order(system):
        return []
    names = list(dict.fromkeys(variable.name for variable in invertible))
    leading: Iterable[Exponent] = (
        sum(abs(Fraction(e)) for v, e in factors(packed) if v in invertible)
        for name, flow in zip(system.fields, system.flows, strict=True)
        for packed in flow.terms
        if not _lift(weights, name, packed)
    )
    base = ceil(max([_TOTAL, *leading])) + beyond
    total = f"total degree {{}} in {', '.join(names)} and derivatives"
    offered = [Ceiling(total, lambda v: v.name in names, sign, base) for sign in (1, -1)]
    if light := [name for name in names if -1 <= weights.fields[name] < 0]:
        plain = [Variable(name) for name in light]
        if not any(variable in invertible for variable in plain):
            offered.append(
                Ceiling(
                    f"degree {{}} in {', '.join(light)}", plain.__contains__, 1, _LIGHT + beyond
                )
            )
    return [own for each in offered if (own := _with_rate(each, system, weights))]


def _lift(weights: Weights, name: str, packed: Monomial) -> Fraction:
    return weights.fields[name] + weights.time - weights.of_monomial(packed)


def _with_rate(ceiling: Ceiling, system: Evolution, weights: Weights) -> Ceiling | None:
    """None if a leading term raises the degree."""
    rate = Fraction(0)
    for name, flow in zip(system.fields, system.flows, strict=True):
        # The right side replaces the field, and its derivative replaces u_x.
        own = min(ceiling.of(prime_of(Variable(name, order))) for order in (0, 1))
        for packed in flow.terms:
            if (gain := ceiling.of(packed) - own) > 0:
                lift = _lift(weights, name, packed)
                if lift <= 0:
                    return None
                rate = max(rate, gain / lift)
    return Ceiling(ceiling.name, ceiling.counts, ceiling.sign, ceiling.base, rate)
