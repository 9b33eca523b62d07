"""Operations on constants of any kind: rational, parametric or algebraic."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import prod

from sympy.core.intfunc import integer_nthroot
from sympy.ntheory import factorint

from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT, Algebraic, Root, inverse
from rewriter.algebra.scalars.parametric import (
    ParameterTerms,
    Parametric,
    Powers,
    fraction,
    parameter,
)
from rewriter.algebra.scalars.rationals import Scalar, is_rational, rational, simplest, to_fraction
from rewriter.errors import InputError

_LARGEST_RADICAND = 10**18
# In arithmetic these are like parameters, as they obey no polynomial relation. But nothing is
# ever solved for them. E has a name that no parameter can have.
PI_NAME, E_NAME = TRANSCENDENTALS = "pi", "exp(1)"
PI, E = map(parameter, TRANSCENDENTALS)


def divide(numerator: Scalar, denominator: Scalar) -> Scalar:
    if type(numerator) is int and type(denominator) is int:
        whole, rest = divmod(numerator, denominator)
        return rational(numerator, denominator) if rest else whole
    return simplest(numerator * inverse(denominator))


def power(base: Scalar, exponent: Fraction | int) -> Scalar:
    if exponent.denominator != 1:
        base = _root(base, exponent.denominator)
    if exponent < 0:
        base = inverse(base)
    return simplest(base ** abs(exponent.numerator))


def _root(value: Scalar, degree: int) -> Scalar:
    if is_rational(value):
        number = to_fraction(value)
        top, top_exact = integer_nthroot(abs(number.numerator), degree)
        bottom, bottom_exact = integer_nthroot(number.denominator, degree)
        if top_exact and bottom_exact and number >= 0:
            return rational(int(top), int(bottom))
        radicand = number.numerator * number.denominator
        if degree == 2 and abs(radicand) < _LARGEST_RADICAND:
            # One root per prime keeps the roots independent, and so the form canonical.
            roots = (_prime_root(int(p)) ** int(e) for p, e in factorint(radicand).items())
            return divide(prod(roots), number.denominator)
    raise InputError(
        "of irrational constants only square roots of numbers are supported; "
        "give this one a name, and it is a parameter"
    )


def prime_powers(number: Scalar) -> list[tuple[int, int]]:
    """The factors of a rational number with their exponents. A sign is the factor -1."""
    top, bottom = int(number.numerator), int(number.denominator)
    if abs(top) * bottom >= _LARGEST_RADICAND:
        raise InputError("this number is too large to be factored; give it a name")
    below = ((p, -e) for p, e in factorint(bottom).items())
    return [(int(p), int(e)) for p, e in (*factorint(top).items(), *below)]


def _prime_root(prime: int) -> Scalar:
    return (IMAGINARY_UNIT if prime == -1 else Root(f"sqrt({prime})", (-prime, 0))).value


def without_squares(value: Scalar) -> tuple[Scalar, Scalar]:
    """(a, b) with value = a^2*b, where b has no square factor in the parameters."""
    if not isinstance(value, Parametric):
        return 1, value
    top, bottom = value.over(value.names)
    square = prod((f ** (k // 2) for f, k in (top * bottom).sqf_list()[1]), start=top.ring.one)
    outside = fraction(value.names, square, bottom)
    return outside, divide(value, outside * outside)


def expanded(value: Scalar) -> tuple[ParameterTerms, ParameterTerms]:
    """The terms of the numerator and the denominator, in which roots appear by their names."""
    flat = flattened(value)
    return flat.terms() if isinstance(flat, Parametric) else ((((), flat),), (((), 1),))


def flattened(value: Scalar) -> Scalar:
    """With each root as a parameter of its name."""
    if not isinstance(value, Algebraic):
        return value
    name = parameter(value.root.name)
    return sum(flattened(c) * name**k for k, c in enumerate(value.coefficients))


def parameter_product(powers: Powers) -> Scalar:
    return prod(parameter(name) ** exponent for name, exponent in powers)


def parameters_of(value: Scalar) -> set[str]:
    """The names of the free parameters that occur."""
    if isinstance(value, Algebraic):
        return {name for c in value.coefficients for name in parameters_of(c)}
    if isinstance(value, Parametric):
        return set(value.names).difference(TRANSCENDENTALS)
    return set()


def roots_of(value: Scalar) -> set[Root]:
    if not isinstance(value, Algebraic):
        return set()
    return {value.root}.union(*map(roots_of, value.coefficients))


def common_divisor(values: Iterable[Scalar]) -> Scalar:
    """The least polynomial that leaves the values only monomials for denominators."""
    common: Scalar = 1
    for value in map(flattened, values):
        if isinstance(value, Parametric) and isinstance(rest := value * common, Parametric):
            common *= rest.divisor
    return common


def parameter_denominator(values: Iterable[Scalar]) -> Scalar:
    """The least polynomial that leaves the values no parameter in a denominator."""
    common: Scalar = 1
    for value in map(flattened, values):
        if isinstance(value, Parametric) and isinstance(rest := value * common, Parametric):
            common *= rest.divisor * rest.monomial_divisor
    return common


def substitute(value: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """Replace parameters, or roots, by name. Raises ZeroDivisionError at a pole."""
    if isinstance(value, Algebraic):
        root = values.get(value.root.name, value.root.value)
        return simplest(
            sum(substitute(c, values) * root**k for k, c in enumerate(value.coefficients) if c)
        )
    if not isinstance(value, Parametric) or values.keys().isdisjoint(value.names):
        return value
    bases = {name: values.get(name, parameter(name)) for name in value.names}
    top, bottom = (
        sum(c * prod(bases[name] ** e for name, e in powers) for powers, c in side)
        for side in value.terms()
    )
    if not bottom:
        raise ZeroDivisionError("a denominator vanishes for these parameters")
    return divide(top, bottom)


def conjugate(value: Scalar) -> Scalar:
    """The complex conjugate, for real parameters."""
    return substitute(value, {IMAGINARY_UNIT.name: -IMAGINARY_UNIT.value})
