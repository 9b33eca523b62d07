"""Rational numbers: plain `int` where whole, because that is far faster, and SymPy's QQ else."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm
from typing import Any, TypeAlias

from sympy.polys.domains import QQ

# An int, an element of QQ (whose class depends on SymPy's ground types), a Parametric or an
# Algebraic. All of them mix under + - * and ==; only `scalars.divide` divides them.
Scalar: TypeAlias = Any

_RATIONAL_TYPES = (int, QQ.dtype)


def is_rational(value: object) -> bool:
    return isinstance(value, _RATIONAL_TYPES)


def rational(numerator: int | Fraction, denominator: int = 1) -> Scalar:
    return simplest(QQ(numerator.numerator, numerator.denominator * denominator))


def simplest(value: Scalar) -> Scalar:
    """A whole element of QQ as an int; anything else as it is."""
    if type(value) is QQ.dtype and value.denominator == 1:
        return int(value.numerator)
    return value


def to_fraction(value: Scalar) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def common_denominator(values: Iterable[Scalar]) -> int:
    """The least integer that makes every rational among the values whole."""
    return lcm(*{int(value.denominator) for value in values if type(value) is QQ.dtype})


def lattice_step(values: Iterable[Fraction | int]) -> Fraction:
    """The largest number of which every value is a whole multiple; 0 if all are 0."""
    listed = list(values)
    denominator = lcm(*(value.denominator for value in listed))
    return Fraction(gcd(*(int(value * denominator) for value in listed)), denominator)
