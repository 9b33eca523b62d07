"""The monomials from which candidates are built."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations_with_replacement, compress, count
from math import ceil, comb, floor, prod
from operator import le
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.monomials import (
    Exponent,
    Monomial,
    T,
    Variable,
    X,
    factors,
    monomial,
    prime_of,
)
from rewriter.algebra.scalars.rationals import lattice_step
from rewriter.budget import checkpoint
from rewriter.errors import LimitError
from rewriter.integrability.model.exponents import (
    degree_per_order,
    drift_degree,
    invertible_variables,
)
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.model.weights import Weights
from rewriter.integrability.solve.ceilings import degree_ceilings

# A product of the bounded variables, with its degree for each ceiling.
_Prefix: TypeAlias = tuple[Monomial, list[Exponent]]

_DEFAULT_DEGREE = 2
# It bounds the depth of a recursion.
_MOST_FACTORS_COUNTED = 100


def check_candidate_size(terms: int) -> None:
    if terms > limits.MAX_CANDIDATE_TERMS:
        raise LimitError(f"a candidate would have more than {limits.MAX_CANDIDATE_TERMS:,} terms")


class Ansatz:
    """Finitely many monomials for each weight.

    Variables of positive weight bound themselves. The others, and the invertible ones, have a
    total degree of at most `max_degree`, and x and t of at most `max_explicit`. A negative power
    may go lower by its term's weight, since each derivative of u^-1 adds one. The coefficient of
    D_x^k may go further still, as far as the leading one of an operator of that order must.
    Within these bounds the `ceilings` hold. The `passive` fields, of negative weight and on no
    right side, have a degree of their own, which counts all their derivatives.
    """

    def __init__(
        self, system: Evolution, weights: Weights, max_explicit: int | None, max_degree: int | None
    ) -> None:
        self.system = system
        self.weights = weights
        self.invertible = invertible_variables(system)
        present = {variable.name for flow in system.flows for variable in flow.variables()}
        self.passive = [n for n, w in weights.fields.items() if w < 0 and n not in present]
        self.passive_degree = 1 if max_degree is None else max_degree
        self.bounded = self._bounded_variables()
        self.max_explicit = self._default_explicit() if max_explicit is None else max_explicit
        self.equation_degree = max(_DEFAULT_DEGREE, self._written_degree(self.bounded))
        self.max_degree = self._default_degree() if max_degree is None else max_degree
        self._degree_per_order = degree_per_order(system)
        beyond = max(0, self.max_degree - self._default_degree())
        self.ceilings = degree_ceilings(system, weights, beyond)
        self._polynomials: dict[Fraction, list[tuple[Monomial, int]]] = {}
        self._exact: dict[tuple[Fraction, int, tuple[Exponent, ...]], list[Monomial]] = {}
        self._prefix_groups = cache(self._group_prefixes)
        self._within = cache(self._products_within)
        self._long: dict[tuple[Fraction, int], list[tuple[Monomial, int]]] = {}
        self._generators: list[tuple[int, Fraction]] = []

    @property
    def has_degree(self) -> bool:
        """Whether `max_degree` bounds anything."""
        return bool(self.bounded or self.passive)

    def _bounded_variables(self) -> list[Variable]:
        found = [variable for variable in self.invertible if variable.is_jet]
        for name, weight in self.weights.fields.items():
            if name not in self.passive:
                found += [Variable(name, order) for order in range(floor(-weight) + 1)]
        return list(dict.fromkeys(found))

    def _written_degree(self, variables: list[Variable]) -> int:
        terms = (factors(packed) for flow in self.system.flows for packed in flow.terms)
        degrees = (sum(abs(Fraction(e)) for v, e in powers if v in variables) for powers in terms)
        return ceil(max(degrees, default=0))

    def _default_explicit(self) -> int:
        return max(self._written_degree([X, T]), drift_degree(self.system))

    def _default_degree(self) -> int:
        """With a term P(u)/u_x, where u has negative weight, operators hold P(u)^2 as well."""
        if not any(variable.order for variable in self.invertible):
            return self.equation_degree
        below = [v for v in self.bounded if self.weights.of_variable(v) < 0]
        return max(self.equation_degree, 2 * self._written_degree(below) + 1)

    @cached_property
    def step(self) -> Fraction:
        """Every weight that occurs is a multiple of this."""
        variables = [*self.bounded, *([T] if self.max_explicit else [])]
        return lattice_step(
            [
                1,
                self.weights.parameter_step,
                *self.weights.fields.values(),
                *(self.invertible.get(v, 1) * self.weights.of_variable(v) for v in (X, *variables)),
            ]
        )

    @cached_property
    def lowest_weight(self) -> Fraction:
        return min(weight for _, weight in self._prefixes(0)) + self._lowest_passive_weight

    @cached_property
    def lowest_explicit_weight(self) -> Fraction:
        return min(weight for _, weight in self._powers([X, T], self.max_explicit, 0))

    def lower_weights(self, weight: Fraction, lowest: Fraction) -> list[Fraction]:
        """The weight itself and, down to `lowest`, those that weighted parameters lift to it."""
        step = self.weights.parameter_step
        if not step:
            return [weight] if weight >= lowest else []
        return [weight - k * step for k in range(floor((weight - lowest) / step) + 1)]

    def layers(self, weights: Sequence[Fraction]) -> list[int]:
        """How many steps each lies below the highest; none where that would save nothing."""
        if not self.weights.parameter_step or not self.system.parameters:
            return []
        steps = {
            own: int((max(weights) - own) / self.weights.parameter_step) for own in set(weights)
        }
        return [steps[own] for own in weights]

    def monomials(
        self, weight: Fraction, lift: Fraction | int = 0, order: int = 0
    ) -> list[Monomial]:
        """Those of this weight, in a term with D_x^order that parameters raise by `lift`."""
        beyond = weight + lift + order * self._degree_per_order
        allowance = max(0, ceil(beyond)) if self.invertible else 0
        bounds = tuple(ceiling.at(lift) for ceiling in self.ceilings)
        rising = [ceiling.sign > 0 for ceiling in self.ceilings]
        if (weight, allowance, bounds) not in self._exact:
            found: list[Monomial] = []
            for own, group in self._prefix_groups(allowance).items():
                for more, heavier in self._passive_products(weight - own):
                    rest = weight - own - heavier
                    for prefix, degrees in group if rest >= 0 else ():
                        if all(map(le, compress(degrees, rising), compress(bounds, rising))):
                            room = tuple(floor(b - d) for b, d in zip(bounds, degrees, strict=True))
                            found += [prefix * (more * m) for m in self._within(rest, room)]
                    check_candidate_size(len(found))
            self._exact[weight, allowance, bounds] = found
        return self._exact[weight, allowance, bounds]

    def _group_prefixes(self, allowance: int) -> dict[Fraction, list[_Prefix]]:
        groups: dict[Fraction, list[_Prefix]] = {}
        for prefix, weight in self._prefixes(allowance):
            groups.setdefault(weight, []).append((prefix, [c.of(prefix) for c in self.ceilings]))
        return groups

    def _products_within(self, weight: Fraction, room: tuple[int, ...]) -> list[Monomial]:
        """Those that add no more than there is room for under each ceiling."""
        products = [packed for packed, _ in self._products(weight, -min(room, default=0))]
        for ceiling, most in zip(self.ceilings, room, strict=True):
            products = [packed for packed in products if ceiling.of(packed) <= most]
        return products

    @property
    def _lowest_passive_weight(self) -> Fraction:
        lightest = min((self.weights.fields[name] for name in self.passive), default=Fraction(0))
        return lightest * self.passive_degree

    def _passive_products(self, most: Fraction) -> Iterator[tuple[Monomial, Fraction | int]]:
        yield 1, 0
        variables = [
            (prime_of(Variable(name, order)), self.weights.fields[name] + order)
            for name in self.passive
            for order in range(
                floor(most - self._lowest_passive_weight - self.weights.fields[name]) + 1
            )
        ]
        for size in range(1, self.passive_degree + 1) if variables else ():
            check_candidate_size(comb(len(variables) + size, size))
            for chosen in combinations_with_replacement(variables, size):
                yield prod(prime for prime, _ in chosen), sum(own for _, own in chosen)

    def _products(self, weight: Fraction, least: int) -> list[tuple[Monomial, int]]:
        """Like `_polynomial`, but it need not build those of fewer than `least` factors."""
        if not 0 < least <= _MOST_FACTORS_COUNTED:
            return self._polynomial(weight)
        if (weight, least) not in self._long:
            heaviest = weight - (least - 1) * self._lightest
            self._polynomial(heaviest - heaviest % lattice_step([1, *self.weights.fields.values()]))
            found: list[tuple[Monomial, int]] = []
            for index, (prime, own) in enumerate(list(self._generators)):
                if own <= heaviest:
                    rest = self._products(weight - own, least - 1)
                    found += [(m * prime, index) for m, last in rest if last <= index]
                    check_candidate_size(len(found))
            self._long[weight, least] = found
        return self._long[weight, least]

    @cached_property
    def _lightest(self) -> Fraction:
        """The least weight of a variable that has no bound."""
        return min(
            next(weight + k for k in count() if Variable(name, k) not in self.bounded)
            for name, weight in self.weights.fields.items()
            if name not in self.passive
        )

    def _prefixes(self, allowance: int) -> Iterator[tuple[Monomial, Fraction]]:
        explicit = list(self._powers([X, T], self.max_explicit, 0))
        for packed, weight in self._powers(self.bounded, self.max_degree, allowance):
            checkpoint()
            yield from ((packed * other, weight + more) for other, more in explicit)

    def _powers(
        self, variables: list[Variable], degree: Fraction | int, allowance: Fraction | int
    ) -> Iterator[tuple[Monomial, Fraction]]:
        """Products within the degree, which invertible variables may exceed by the allowance."""
        if not variables:
            yield 1, Fraction(0)
            return
        first, step = variables[0], self.invertible.get(variables[0])
        reach = floor((degree + allowance) / step) if step else floor(degree)
        check_candidate_size(reach)
        for k in range(-reach if step else 0, reach + 1):
            exponent = Fraction(k) * (step or 1)
            spared = min(abs(exponent), Fraction(allowance)) if step else 0
            own = monomial([(first, exponent)]), exponent * self.weights.of_variable(first)
            rest = self._powers(variables[1:], degree - abs(exponent) + spared, allowance - spared)
            yield from ((own[0] * packed, own[1] + weight) for packed, weight in rest)

    def _polynomial(self, weight: Fraction) -> list[tuple[Monomial, int]]:
        """Products of the variables of positive weight, each with the index of its last one."""
        if weight <= 0:
            return [] if weight else [(1, 0)]
        # Upwards, so that the recursion stays shallow.
        step = lattice_step([1, *self.weights.fields.values()])
        if weight not in self._polynomials and not weight % step:
            check_candidate_size(int(weight / step))
            if weight / step > len(self._polynomials) + 1:
                self._check_count(weight, step)
            for k in range(len(self._polynomials) + 1, int(weight / step) + 1):
                self._polynomials[k * step] = self._next_polynomials(k * step)
        return self._polynomials.get(weight, [])

    def _is_free(self, variable: Variable) -> bool:
        return variable not in self.bounded and variable.name not in self.passive

    def _check_count(self, weight: Fraction, step: Fraction) -> None:
        """Count the products up to a weight before any is built."""
        top = int(weight / step)
        counts = [1] + [0] * top
        for order in range(floor(weight - min(self.weights.fields.values())) + 1):
            for name, own in self.weights.fields.items():
                if own + order > 0 and self._is_free(Variable(name, order)):
                    size = int((own + order) / step)
                    for total in range(size, top + 1):
                        counts[total] += counts[total - size]
                    # The lighter products are kept too.
                    check_candidate_size(max(counts[top], sum(counts) // 2))

    def _next_polynomials(self, weight: Fraction) -> list[tuple[Monomial, int]]:
        checkpoint()
        for name, own in self.weights.fields.items():
            variable = Variable(name, int(weight - own))
            if (weight - own).denominator == 1 and weight >= own and self._is_free(variable):
                self._generators.append((prime_of(variable), weight))
        found: list[tuple[Monomial, int]] = []
        for index, (prime, own) in enumerate(self._generators):
            found += [
                (m * prime, index) for m, last in self._polynomial(weight - own) if last <= index
            ]
            check_candidate_size(len(found))
        return found
