"""Rational functions of the parameters.

Nearly all that occur have a monomial for their denominator, and those are added and multiplied in
plain integers, on packed monomials. SymPy factors the other denominators, or cancels large ones.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import gcd, lcm, prod
from typing import Any, TypeAlias

from sympy.polys.domains import QQ

from rewriter.algebra.monomials import Variable, factors, prime_of
from rewriter.algebra.scalars import sums
from rewriter.algebra.scalars.rationals import Scalar, is_rational, simplest
from rewriter.algebra.scalars.sums import ONE, Sum, exponents, power, product
from rewriter.algebra.scalars.sums import polynomial_ring as polynomial_ring
from rewriter.algebra.work import (
    spend,
    spend_on_cancelling,
    spend_on_terms,
)
from rewriter.budget import checkpoint
from rewriter.errors import LimitError
from rewriter.limits import MAX_PARAMETERS_IN_COEFFICIENT

Powers: TypeAlias = tuple[tuple[str, int], ...]
ParameterTerms: TypeAlias = tuple[tuple[Powers, Scalar], ...]


class Parametric:
    """top / (number * monomial * divisor) in lowest terms. It is never a plain number.

    The divisor is `ONE` itself, or a sum whose terms share no factor. Where the parameters cancel
    the result is in QQ, not an int, as SymPy's elimination needs.
    """

    __slots__ = ("_divisor", "_monomial", "_number", "_top")

    def __init__(self, top: Sum, number: int, monomial: int, divisor: Sum) -> None:
        self._top = top
        self._number = number
        self._monomial = monomial
        self._divisor = divisor

    @property
    def names(self) -> tuple[str, ...]:
        packed = (*self._top, self._monomial, *self._divisor)
        return tuple(sorted({variable.name for m in packed for variable, _ in factors(m)}))

    @property
    def is_term(self) -> bool:
        """Whether the numerator has one term, so that it vanishes for no nonzero parameters."""
        return len(self._top) == 1

    @property
    def divisor(self) -> Scalar:
        """The denominator without its monomial factor, with a positive leading term."""
        if self._divisor is ONE:
            return 1
        divisor = Parametric(self._divisor, 1, 1, ONE)
        return divisor if divisor.numerator.LC > 0 else -divisor

    @property
    def monomial_divisor(self) -> Scalar:
        return 1 if self._monomial == 1 else Parametric({self._monomial: 1}, 1, 1, ONE)

    def sides(self) -> tuple[Sum, Sum]:
        """The numerator and the denominator."""
        return self._top, {m * self._monomial: c * self._number for m, c in self._divisor.items()}

    def integer_coefficients(self) -> tuple[list[int], list[int]]:
        """Those of the numerator and of the denominator, in no order."""
        return list(self._top.values()), [self._number * c for c in self._divisor.values()]

    @property
    def numerator(self) -> Any:
        return self.over(self.names)[0]

    @property
    def denominator(self) -> Any:
        return self.over(self.names)[1]

    def over(self, names: tuple[str, ...]) -> tuple[Any, Any]:
        """Numerator and monic denominator in the ring of `names`, which include those in use."""
        if len(names) > MAX_PARAMETERS_IN_COEFFICIENT:
            raise LimitError(
                f"a coefficient may hold at most {MAX_PARAMETERS_IN_COEFFICIENT} parameters"
            )
        spend(len(names) ** 2 + (len(self._top) + len(self._divisor)) * (20 + len(names)))
        bottom = {exponents(m * self._monomial, names): c for m, c in self._divisor.items()}
        leading, zero = bottom[max(bottom)], polynomial_ring(names).zero
        number = leading * self._number
        return (
            zero.new({exponents(m, names): QQ(c, number) for m, c in self._top.items()}),
            zero.new({powers: QQ(c, leading) for powers, c in bottom.items()}),
        )

    def terms(self) -> tuple[ParameterTerms, ParameterTerms]:
        """The terms of the numerator and of the denominator, the leading one first."""
        names = self.names
        top, bottom = (
            tuple(
                (tuple((n, e) for n, e in zip(names, powers, strict=True) if e), simplest(value))
                for powers, value in side.terms()
            )
            for side in self.over(names)
        )
        return top, bottom

    def __add__(self, other: Scalar) -> Scalar:
        if type(other) is not Parametric:
            if not is_rational(other):
                return NotImplemented
            if not other:
                return self
            other = Parametric({1: int(other.numerator)}, int(other.denominator), 1, ONE)
        left, right, divisor = self._top, other._top, self._divisor
        spend_on_terms(right)
        common = None
        if divisor is not ONE or other._divisor is not ONE:
            if divisor is ONE or other._divisor is ONE:
                left, right = product(left, other._divisor), product(right, divisor)
                divisor = other._divisor if divisor is ONE else divisor
            else:
                first, second = sums.factored(divisor), sums.factored(other._divisor)
                if first is None or second is None:
                    return self._sum_of_quotients(other)
                left = product(left, sums.expanded(second - first))
                right = product(right, sums.expanded(first - second))
                common = first | second
        number, monomial = self._number, self._monomial
        if number == other._number and monomial == other._monomial:
            total, scale, shift = left.copy(), 1, 1
        else:
            number, monomial = lcm(number, other._number), lcm(monomial, other._monomial)
            scale, shift = number // self._number, monomial // self._monomial
            total = {m * shift: c * scale for m, c in left.items()}
            scale, shift = number // other._number, monomial // other._monomial
        for m, c in right.items():
            m *= shift
            if value := total.get(m, 0) + c * scale:
                total[m] = value
            else:
                del total[m]
        if common is not None:
            total, common = sums.cancelled(total, common)
            divisor = sums.expanded(common)
        return _reduced(total, number, monomial, divisor)

    def _beside(self, other: Parametric, names: tuple[str, ...]) -> tuple[Any, Any]:
        """Both in one ring, where their parts are about to be multiplied."""
        spend(20 * prod(len(each._top) + len(each._divisor) for each in (self, other)))
        return self.over(names), other.over(names)

    def _sum_of_quotients(self, other: Parametric) -> Scalar:
        names = tuple(sorted({*self.names, *other.names}))
        (a, b), (c, d) = self._beside(other, names)
        return fraction(names, a + c, b) if b == d else fraction(names, a * d + c * b, b * d)

    def __mul__(self, other: Scalar) -> Scalar:
        if type(other) is not Parametric:
            if type(other) is int:
                factor, number = other, self._number
            elif is_rational(other):
                factor, number = int(other.numerator), self._number * int(other.denominator)
            else:
                return NotImplemented
            if factor == 1 and number == self._number:
                return self
            spend_on_terms(self._top)
            top = {m: c * factor for m, c in self._top.items()} if factor else {}
            return _reduced(top, number, self._monomial, self._divisor)
        divisor = self._divisor
        if divisor is not ONE or other._divisor is not ONE:
            if divisor is ONE and self.is_term:
                divisor = other._divisor
            elif not (other._divisor is ONE and other.is_term):
                return self._product_of_quotients(other)
        top = product(self._top, other._top)
        return _reduced(
            top, self._number * other._number, self._monomial * other._monomial, divisor
        )

    def _product_of_quotients(self, other: Parametric) -> Scalar:
        first, second = sums.factored(self._divisor), sums.factored(other._divisor)
        if first is None or second is None:
            names = tuple(sorted({*self.names, *other.names}))
            (a, b), (c, d) = self._beside(other, names)
            return fraction(names, a * c, b * d)
        left, second = sums.cancelled(self._top, second)
        right, first = sums.cancelled(other._top, first)
        number, monomial = self._number * other._number, self._monomial * other._monomial
        return _reduced(product(left, right), number, monomial, sums.expanded(first + second))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Scalar:
        top = {m: -c for m, c in self._top.items()}
        return Parametric(top, self._number, self._monomial, self._divisor)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __pow__(self, exponent: int) -> Scalar:
        top, bottom = self.sides()
        if exponent < 0:
            top, bottom = bottom, top
        return _quotient(power(top, abs(exponent)), power(bottom, abs(exponent)))

    def __eq__(self, other: object) -> bool:
        return (
            type(other) is Parametric
            and self._top == other._top
            and (self._number, self._monomial) == (other._number, other._monomial)
            and self._divisor == other._divisor
        )

    def __hash__(self) -> int:
        return hash((frozenset(self._top.items()), self._number, self._monomial))

    def __repr__(self) -> str:
        return "({})/({})".format(*self.over(self.names))

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process gives the names other primes.
        return _coprime, (self.names, *map(dict, self.over(self.names)))


def fraction(names: tuple[str, ...], numerator: Any, denominator: Any) -> Scalar:
    """The scalar numerator/denominator, from two elements of `polynomial_ring(names)`."""
    if len(denominator) > 1 and len(numerator) > 1:
        checkpoint()
        spend_on_cancelling(numerator, denominator)
        numerator, denominator = numerator.cancel(denominator)
    return _coprime(names, numerator, denominator)


def parameter(name: str) -> Scalar:
    return Parametric({prime_of(Variable(name)): 1}, 1, 1, ONE)


def _coprime(names: tuple[str, ...], *sides: Mapping[tuple[int, ...], Scalar]) -> Scalar:
    primes = [prime_of(Variable(name)) for name in names]
    scale = lcm(*(int(c.denominator) for side in sides for c in side.values()))
    top, bottom = (
        {
            prod(map(pow, primes, powers)): int(c.numerator) * (scale // int(c.denominator))
            for powers, c in side.items()
        }
        for side in sides
    )
    return _quotient(top, bottom)


def _quotient(top: Sum, bottom: Sum) -> Scalar:
    """Of sums that share at most a number and a monomial."""
    if bottom[max(bottom)] < 0:
        top, bottom = ({m: -c for m, c in side.items()} for side in (top, bottom))
    number, monomial = gcd(*bottom.values()), gcd(*bottom)
    divisor = {m // monomial: c // number for m, c in bottom.items()} if len(bottom) > 1 else ONE
    return _reduced(top, number, monomial, divisor)


def _reduced(top: Sum, number: int, monomial: int, divisor: Sum) -> Scalar:
    if not top:
        return QQ.zero
    if number != 1 and (shared := gcd(number, *top.values())) != 1:
        top, number = {m: c // shared for m, c in top.items()}, number // shared
    if monomial != 1 and (shared := gcd(monomial, *top)) != 1:
        top, monomial = {m // shared: c for m, c in top.items()}, monomial // shared
    if 1 in top and len(top) == 1 and monomial == 1 and divisor is ONE:
        return QQ(top[1], number)
    return Parametric(top, number, monomial, divisor)
