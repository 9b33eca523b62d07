"""Scalars modulo a prime."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import count
from random import Random

from sympy.ntheory import isprime
from sympy.polys.domains import ZZ
from sympy.polys.galoistools import gf_factor

from rewriter.algebra.linear.modular import Coincidence
from rewriter.algebra.monomials import Exponent
from rewriter.algebra.scalars.algebraic import Algebraic, Root
from rewriter.algebra.scalars.parametric import Parametric
from rewriter.algebra.scalars.rationals import Scalar


class Residues:
    """The scalars modulo a prime 4q + 1, with random values for the parameters.

    Such a field has i. As q is prime too, a fourth power has a root of every order in it.
    """

    def __init__(self, attempt: int) -> None:
        self.attempt = attempt
        starts = count(2**24 - 1 - 10_000 * attempt, -2)
        self.order = next(q for q in starts if isprime(q) and isprime(4 * q + 1))
        self.prime = 4 * self.order + 1
        self._root = cache(self._find_root)
        self._parameter = cache(lambda name: Random(f"{attempt} {name}").randrange(self.prime))

    def of(self, value: Scalar) -> int:
        if type(value) is int:
            return value % self.prime
        if isinstance(value, Algebraic):
            root = self._root(value.root)
            return sum(self.of(c) * root**k for k, c in enumerate(value.coefficients)) % self.prime
        if isinstance(value, Parametric):
            top, bottom = (
                sum(self.of(c) * self._powers(powers) for powers, c in side)
                for side in value.terms()
            )
        else:
            top, bottom = int(value.numerator), int(value.denominator)
        return top * self.power([bottom], -1)[0] % self.prime

    def power(self, values: list[int], exponent: Exponent) -> list[int]:
        """The values are fourth powers, unless the exponent is whole."""
        if exponent == 1:
            return values
        whole = exponent.numerator
        if exponent.denominator != 1:
            whole = whole * pow(exponent.denominator, -1, self.order) % self.order
        try:
            return [pow(value, whole, self.prime) for value in values]
        except ValueError:
            raise Coincidence from None

    def _powers(self, powers: Sequence[tuple[str, int]]) -> int:
        result = 1
        for name, exponent in powers:
            result *= pow(self._parameter(name), exponent, self.prime)
        return result

    def _find_root(self, root: Root) -> int:
        polynomial = ZZ.map([1, *map(self.of, reversed(root.lower))])
        for factor, _ in gf_factor(polynomial, self.prime, ZZ)[1]:
            if len(factor) == 2:
                return int(-factor[1] % self.prime)
        raise Coincidence
