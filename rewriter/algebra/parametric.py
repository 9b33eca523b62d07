"""Rational functions of the parameters, on SymPy's polynomial rings."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, TypeAlias

from sympy.core.symbol import Symbol
from sympy.polys.domains import QQ
from sympy.polys.rings import PolyRing

from rewriter.algebra.rationals import Scalar, is_rational, simplest

Powers: TypeAlias = tuple[tuple[str, int], ...]
ParameterTerms: TypeAlias = tuple[tuple[Powers, Scalar], ...]


@lru_cache(maxsize=256)
def polynomial_ring(names: tuple[str, ...]) -> Any:
    return PolyRing([Symbol(name) for name in names], QQ)


class Parametric:
    """A reduced fraction with a monic denominator. It is never a plain number.

    Each value carries a ring of its own names, so values from different systems mix freely.
    Where the parameters cancel the result is in QQ, not an int, as SymPy's elimination needs.
    """

    __slots__ = ("denominator", "names", "numerator")

    def __init__(self, names: tuple[str, ...], numerator: Any, denominator: Any) -> None:
        self.names = names
        self.numerator = numerator
        self.denominator = denominator

    def terms(self) -> tuple[ParameterTerms, ParameterTerms]:
        """The terms of the numerator and of the denominator, the leading one first."""
        return self._terms(self.numerator), self._terms(self.denominator)

    def _terms(self, polynomial: Any) -> ParameterTerms:
        return tuple(
            (tuple((n, e) for n, e in zip(self.names, powers, strict=True) if e), simplest(value))
            for powers, value in polynomial.terms()
        )

    def over(self, names: tuple[str, ...]) -> tuple[Any, Any]:
        """Numerator and denominator in the ring of `names`, which must include those in use."""
        if names == self.names:
            return self.numerator, self.denominator
        ring = polynomial_ring(names)
        return self.numerator.set_ring(ring), self.denominator.set_ring(ring)

    def _shared_names(self, other: Parametric) -> tuple[str, ...]:
        if self.names == other.names:
            return self.names
        return tuple(sorted({*self.names, *other.names}))

    def __add__(self, other: Scalar) -> Scalar:
        if is_rational(other):
            shift = self.denominator.mul_ground(QQ(other))
            return Parametric(self.names, self.numerator + shift, self.denominator)
        if not isinstance(other, Parametric):
            return NotImplemented
        names = self._shared_names(other)
        (a, b), (c, d) = self.over(names), other.over(names)
        return fraction(names, a + c, b) if b == d else fraction(names, a * d + c * b, b * d)

    def __mul__(self, other: Scalar) -> Scalar:
        if is_rational(other):
            if not other:
                return QQ.zero
            return Parametric(self.names, self.numerator.mul_ground(QQ(other)), self.denominator)
        if not isinstance(other, Parametric):
            return NotImplemented
        names = self._shared_names(other)
        (a, b), (c, d) = self.over(names), other.over(names)
        return fraction(names, a * c, b * d)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Scalar:
        return Parametric(self.names, -self.numerator, self.denominator)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __pow__(self, exponent: int) -> Scalar:
        top, bottom = self.numerator ** abs(exponent), self.denominator ** abs(exponent)
        return fraction(self.names, *((top, bottom) if exponent >= 0 else (bottom, top)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parametric) and self.terms() == other.terms()

    def __hash__(self) -> int:
        return hash(self.terms())

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.names, dict(self.numerator), dict(self.denominator))


def fraction(names: tuple[str, ...], numerator: Any, denominator: Any) -> Scalar:
    """The scalar numerator/denominator, from two elements of `polynomial_ring(names)`."""
    if not denominator.is_ground:
        numerator, denominator = numerator.cancel(denominator)
    leading = denominator.LC
    if leading != 1:
        numerator, denominator = numerator.quo_ground(leading), denominator.quo_ground(leading)
    if numerator.is_ground and denominator.is_ground:
        return numerator.LC
    return Parametric(names, numerator, denominator)


def parameter(name: str) -> Scalar:
    ring = polynomial_ring((name,))
    return Parametric((name,), ring.gens[0], ring.one)


def _unpickle(names: tuple[str, ...], numerator: Any, denominator: Any) -> Parametric:
    ring = polynomial_ring(names)
    return Parametric(names, ring.from_dict(numerator), ring.from_dict(denominator))
