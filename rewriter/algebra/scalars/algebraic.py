"""Algebraic constants: `i`, square roots, and parameters bound by an irreducible condition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from sympy.polys.domains import QQ

from rewriter.algebra.scalars.parametric import Parametric
from rewriter.algebra.scalars.rationals import Scalar, is_rational, simplest
from rewriter.algebra.work import spend


@dataclass(frozen=True)
class Root:
    """A root r of the irreducible r^n + lower[n-1]*r^(n-1) + ... + lower[0]."""

    name: str
    lower: tuple[Scalar, ...]

    @cached_property
    def height(self) -> tuple[int, str]:
        """Orders the tower: the coefficients of a value hold only roots of smaller height."""
        below = [c.root.height[0] for c in self.lower if isinstance(c, Algebraic)]
        return 1 + max(below, default=0), self.name

    @property
    def value(self) -> Scalar:
        return _reduced(self, [0, 1])


@dataclass(frozen=True, slots=True)
class Algebraic:
    """A polynomial in a root, constant term first, of positive degree below the root's own."""

    root: Root
    coefficients: tuple[Scalar, ...]

    def _aligned(self, other: Scalar) -> tuple[Root, Sequence[Scalar], Sequence[Scalar]]:
        if isinstance(other, Algebraic):
            if other.root == self.root:
                return self.root, self.coefficients, other.coefficients
            if other.root.height > self.root.height:
                return other.root, (self,), other.coefficients
        return self.root, self.coefficients, (other,)

    def __add__(self, other: Scalar) -> Scalar:
        if not is_scalar(other):
            return NotImplemented
        root, left, right = self._aligned(other)
        return _reduced(root, [a + b for a, b in zip_longest(left, right, fillvalue=0)])

    def __mul__(self, other: Scalar) -> Scalar:
        if not is_scalar(other):
            return NotImplemented
        root, left, right = self._aligned(other)
        product: list[Scalar] = [0] * (len(left) + len(right) - 1)
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                if a and b:
                    product[i + j] += a * b
        return _reduced(root, product)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Scalar:
        return Algebraic(self.root, tuple(-c for c in self.coefficients))

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __pow__(self, exponent: int) -> Scalar:
        base = self if exponent >= 0 else self._inverse()
        result: Scalar = 1
        for _ in range(abs(exponent)):
            result = result * base
        return result

    def _inverse(self) -> Scalar:
        """By Euclid's algorithm. ZeroDivisionError shows that the root's polynomial factors."""
        root = self.root
        old, new = [*root.lower, 1], list(self.coefficients)
        old_cofactor: Scalar = 0
        new_cofactor: Scalar = 1
        while len(new) > 1:
            while len(old) >= len(new):
                shift, ratio = len(old) - len(new), old[-1] * inverse(new[-1])
                old = _trimmed(
                    old[:shift] + [a - ratio * b for a, b in zip(old[shift:], new, strict=True)]
                )
                old_cofactor -= new_cofactor * _reduced(root, [0] * shift + [ratio])
            old, new, old_cofactor, new_cofactor = new, old, new_cofactor, old_cofactor
        if not new:
            raise ZeroDivisionError(f"the polynomial that defines {root.name} is reducible")
        return new_cofactor * inverse(new[0])


def is_scalar(value: object) -> bool:
    return is_rational(value) or isinstance(value, Parametric | Algebraic)


def inverse(value: Scalar) -> Scalar:
    return simplest((QQ(value) if isinstance(value, int) else value) ** -1)


def _trimmed(coefficients: list[Scalar]) -> list[Scalar]:
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return coefficients


def _reduced(root: Root, coefficients: list[Scalar]) -> Scalar:
    spend(30 * len(coefficients))
    degree = len(root.lower)
    while len(coefficients) > degree:
        top = coefficients.pop()
        for index, lower in enumerate(root.lower, len(coefficients) - degree):
            coefficients[index] -= top * lower
    if len(_trimmed(coefficients)) > 1:
        return Algebraic(root, tuple(map(simplest, coefficients)))
    value = coefficients[0] if coefficients else 0
    return QQ(value) if isinstance(value, int) else value


IMAGINARY_UNIT = Root("i", (1, 0))
