"""The values of products of functions at random points, modulo a prime."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import mul
from random import Random
from typing import TypeAlias

from rewriter.algebra.functions.elementary import Alternation, Cosine, Sine
from rewriter.algebra.functions.function import ONE, Function, Generator
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.linear.modular import Coincidence
from rewriter.algebra.linear.residues import Residues
from rewriter.algebra.monomials import Monomial, T, Variable, factors, variables_in
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.integrability.model.system import Evolution
from rewriter.operators.calculus import Calculus

# Functions that are not multiplied out.
Product: TypeAlias = tuple[Function, ...]
# One value for each point.
Values: TypeAlias = list[int]
# For a, the terms c * letter^k(f) * letter^n of letter^a * f, as (n, k, c).
Passage: TypeAlias = Callable[[int], Sequence[tuple[int, int, Scalar]]]

_CACHED_PRODUCTS = 6000
_ROLLS = 5000


class Sample:
    """Some random points, at which the generators obey their relations.

    The `radicals` are all that will be met: the points are chosen so that they have values.
    """

    def __init__(
        self,
        system: Evolution,
        passage: Passage,
        residues: Residues,
        label: int,
        size: int,
        radicals: Sequence[Generator],
    ) -> None:
        self.size, self.residues, self.prime = size, residues, residues.prime
        self._calculus, self._passage = system.calculus, passage
        self._seed = f"{residues.attempt} {label}"
        self._flows = dict(zip(system.fields, system.flows, strict=True))
        self._variables: dict[Variable, Values] = {}
        self._power = cache(lambda v, e: residues.power(self._variable(v), e))
        self._monomial = lru_cache(_CACHED_PRODUCTS)(self._evaluate_monomial)
        self._function = lru_cache(_CACHED_PRODUCTS)(self._evaluate)
        self._inverse = cache(lambda divisor, e: residues.power(self._function(divisor), -e))
        self.values = lru_cache(_CACHED_PRODUCTS)(self._values)
        self.rates = lru_cache(_CACHED_PRODUCTS)(self._rates)
        # Under sqrt(-u), it is -u that must be a fourth power.
        self._negative = variables_in(
            m for each in radicals for m in each.argument.terms if len(each.argument.terms) == 1
        )
        self._settle(radicals)

    def sum_of_products(self, pairs: Sequence[tuple[Values, Values]]) -> Values:
        prime = self.prime
        if len(pairs) < 2:
            return (
                [a * b % prime for a, b in zip(*pairs[0], strict=True)] if pairs else self._all(0)
            )
        products = [map(mul, *pair) for pair in pairs]
        return [total % prime for total in map(sum, zip(*products, strict=True))]

    def _values(self, product: Product, power: int) -> Values:
        """Of letter^power, applied to the product."""
        if len(product) < 2:
            return self._function(acted(self._calculus, product[0] if product else ONE, power))
        return self.sum_of_products(self._split(product, power, self.values, self.values))

    def _rates(self, product: Product, power: int) -> Values:
        """Of D_t letter^power, applied to the product."""
        if len(product) > 1:
            return self.sum_of_products(
                self._split(product, power, self.rates, self.values)
                + self._split(product, power, self.values, self.rates)
            )
        power_in = self._calculus.power_in
        return self.sum_of_products(
            [
                (
                    self._function(partial),
                    self._all(1) if v == T else self.values((self._flows[v.name],), power_in(v)),
                )
                for function in product
                for v, partial in partials_of(acted(self._calculus, function, power)).items()
                if v.is_jet or v == T
            ]
        )

    def _split(
        self,
        product: Product,
        power: int,
        of_head: Callable[[Product, int], Values],
        of_last: Callable[[Product, int], Values],
    ) -> list[tuple[Values, Values]]:
        pairs = []
        for n, k, factor in self._passage(power):
            last = of_last(product[-1:], n)
            if factor != 1:
                scale = self.residues.of(factor)
                last = [scale * value for value in last]
            pairs.append((of_head(product[:-1], k), last))
        return pairs

    def _all(self, value: int) -> Values:
        return [value] * self.size

    def _evaluate(self, function: Function) -> Values:
        result = self.sum_of_products(
            [(self._all(self.residues.of(c)), self._monomial(m)) for m, c in function.terms.items()]
        )
        for divisor, multiplicity in function.divisors.items():
            result = self.sum_of_products([(result, self._inverse(divisor, multiplicity))])
        return result

    def _evaluate_monomial(self, packed: Monomial) -> Values:
        result, *others = [self._power(*pair) for pair in factors(packed)] or [self._all(1)]
        for other in others:
            result = list(map(mul, result, other))
        return [value % self.prime for value in result]

    def _variable(self, variable: Variable) -> Values:
        if variable not in self._variables:
            self._variables[variable] = self._draw(variable)
        return self._variables[variable]

    def _draw(self, variable: Variable) -> Values:
        prime = self.prime
        if isinstance(variable, Alternation):
            return [1, prime - 1] * (self.size // 2)
        if isinstance(variable, Radical):
            values = self._function(variable.argument)
            if self._without_roots(values):
                raise Coincidence
            return values
        if isinstance(variable, Sine | Cosine):
            # The tangent of half the angle gives both.
            tangents, sign = self._random(variable.family()[0], 0), variable.sign
            bottoms = self.residues.power([1 - sign * t * t for t in tangents], -1)
            tops = [2 * t if isinstance(variable, Sine) else 1 + sign * t * t for t in tangents]
            return self.sum_of_products([(tops, bottoms)])
        return self._random(variable, 0)

    def _random(self, variable: Variable, roll: int) -> Values:
        random = Random(f"{self._seed} {roll} {tuple(variable)}")
        sign = -1 if variable in self._negative else 1
        values = (sign * pow(random.getrandbits(40), 4, self.prime) for _ in range(self.size))
        return [value % self.prime for value in values]

    def _without_roots(self, values: Values) -> list[int]:
        return [k for k, v in enumerate(values) if pow(v, self.residues.order, self.prime) != 1]

    def _settle(self, radicals: Sequence[Generator]) -> None:
        """Draw the last variable of each radicand again, at the points where it has no root."""
        by_last: dict[Variable, list[Function]] = {}
        for radical in sorted(radicals, key=lambda each: (each.depth, each)):
            own = variables_in(radical.argument.terms)
            if free := [v for v in own if not getattr(v, "period", 0)]:
                by_last.setdefault(max(free, key=_lateness), []).append(radical.argument)
        for last in sorted(by_last, key=_lateness):
            for roll in range(1, _ROLLS):
                failed = {k for f in by_last[last] for k in self._without_roots(self._function(f))}
                if not failed:
                    break
                old, new = self._variable(last), self._random(last, roll)
                self._variables[last] = [new[k] if k in failed else v for k, v in enumerate(old)]
                for each in (self._power, self._monomial, self._function, self._inverse):
                    each.cache_clear()


def _lateness(variable: Variable) -> tuple[int, int, str]:
    inner = variable.argument.variables() if isinstance(variable, Generator) else [variable]
    return max(v.shift for v in inner), variable.order, variable.name


@lru_cache(maxsize=4096)
def partials_of(function: Function) -> dict[Variable, Function]:
    return function.partials()


@lru_cache(maxsize=8192)
def acted(calculus: Calculus, function: Function, power: int) -> Function:
    return calculus.act(function, power)
