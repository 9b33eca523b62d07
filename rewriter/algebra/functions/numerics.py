"""Approximate values of functions at points. No coefficient of a result comes from them.

They tell the signs of factors, give equal functions one hash however they are spelt, and compare
functions whose difference has no canonical form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from math import prod
from random import Random
from typing import Any, TypeAlias

import mpmath

from rewriter.algebra.monomials import COMPOSITE, Exponent, Variable, factors
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT
from rewriter.algebra.scalars.parametric import Powers
from rewriter.algebra.scalars.rationals import Scalar, is_rational

# The class of function.py, whose comparison needs this module.
Function: TypeAlias = Any
# A real or complex number of one of mpmath's contexts.
Number: TypeAlias = Any
# The value of each variable. A parameter or an arbitrary function goes by its name.
Point: TypeAlias = Callable[[Variable], Number]
Compiled: TypeAlias = Callable[[Point], Number]

FLOATS = mpmath.fp
KNOWN_HEADS = frozenset({"root", "alternation", "exp", "log", "sin", "cos", "sinh", "cosh"})
_DIGITS, _DIGITS_COMPARED, _DIGITS_HASHED = 80, 40, 20
# A sum that cancels to this many rounding errors is zero.
_NOISE = 10**6
_LARGEST_ARGUMENT = 10**9
# Roots and logarithms can agree on one side of a zero and differ on the other.
_SCALES = (1, 1, 30, 30, -1, -30)


def compiled(function: Function, context: Any) -> Compiled:
    """Its principal value. An ArithmeticError or a ValueError says that a point gives it none."""
    terms = [
        (_scalar(c, context), [(_variable(v, context), _number(e, context)) for v, e in factors(m)])
        for m, c in function.terms.items()
    ]
    divisors = [(compiled(divisor, context), e) for divisor, e in function.divisors.items()]

    def value(point: Point) -> Number:
        parts = [c(point) * prod(base(point) ** e for base, e in powers) for c, powers in terms]
        if abs(total := sum(parts)) <= _NOISE * context.eps * sum(map(abs, parts)):
            return context.zero
        return total / prod(divisor(point) ** e for divisor, e in divisors)

    return value


def fingerprint(functions: Iterable[Function], definitions: Mapping[str, Function]) -> int:
    """A hash that is alike in all generators, and whether or not defined names are written out."""
    context = _precise()

    @cache
    def point(variable: Variable) -> Number:
        if variable.name not in definitions:
            return _drawn(variable, 0)
        meaning = definitions[variable.name].diff(variable.order).shifted(variable.shift)
        return compiled(meaning, context)(point)

    try:
        values = [context.mpc(compiled(function, context)(point)) for function in functions]
    except (ArithmeticError, ValueError):
        return 0
    # The irrational offset keeps exact values away from the ties of rounding.
    sizes = (value.real + context.e * value.imag + context.pi for value in values)
    return hash(tuple(context.nstr(size, _DIGITS_HASHED) for size in sizes))


def agree(first: Function, second: Function) -> bool:
    """Whether they have the same values, to many digits, at a few points."""
    context = _precise()
    sides = compiled(first, context), compiled(second, context)

    def agree_at(seed: int) -> bool | None:
        try:
            left, right = (side(lambda v: _drawn(v, seed) * _SCALES[seed]) for side in sides)
        except (ArithmeticError, ValueError):
            return None
        return bool(abs(left - right) * 10**_DIGITS_COMPARED <= abs(left))

    return set(map(agree_at, range(len(_SCALES)))) - {None} == {True}


@cache
def _precise() -> Any:
    """A context of our own, so that the caller's precision neither matters nor changes."""
    context = mpmath.MPContext()
    context.dps = _DIGITS
    return context


@lru_cache(maxsize=4096)
def _drawn(variable: Variable, seed: int) -> Number:
    """Small, so that exponentials of high multiples lose few digits."""
    return _precise().mpf(Random(f"{seed} {tuple(variable)}").uniform(0.05, 0.25))


def _number(value: Exponent | Scalar, context: Any) -> Number:
    top, bottom = int(value.numerator), int(value.denominator)
    return top if bottom == 1 else context.mpf(top) / bottom


def _scalar(value: Scalar, context: Any) -> Compiled:
    if is_rational(value):
        # Not before it is asked for: a float can overflow.
        number = cache(lambda: context.mpf(_number(value, context)))
        return lambda _: number()
    sides = arithmetic.expanded(value)

    def product(powers: Powers, point: Point) -> Number:
        return prod(_constant(name, point, context) ** e for name, e in powers)

    def quotient(point: Point) -> Number:
        top, bottom = (
            context.fsum(_number(c, context) * product(powers, point) for powers, c in side)
            for side in sides
        )
        return top / bottom

    return quotient


def _constant(name: str, point: Point, context: Any) -> Number:
    if name.startswith("sqrt("):
        return context.sqrt(int(name[5:-1]))
    known = {IMAGINARY_UNIT.name: "j", arithmetic.PI_NAME: "pi", arithmetic.E_NAME: "e"}
    return +getattr(context, known[name]) if name in known else point(Variable(name))


def _variable(variable: Any, context: Any) -> Compiled:
    if not variable.name.startswith(COMPOSITE):
        return lambda point: point(variable)
    inner = compiled(variable.argument, context)

    def value(point: Point) -> Number:
        argument = inner(point)
        match variable.head:
            case "root":
                return argument
            case "alternation":
                return context.sign(argument)
            case "log":
                return context.log(argument)
        if not abs(argument) < _LARGEST_ARGUMENT:
            raise OverflowError
        if variable.head in KNOWN_HEADS:
            return getattr(context, variable.head)(argument)
        # Any function without special relations can stand in for an arbitrary one.
        number = point(Variable(variable.head))
        return number * (2 + context.sin(argument + number))

    return value
