"""Estimates that refuse arithmetic on typed input before it becomes too large to finish."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from math import comb, lcm, prod

from rewriter import limits
from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.algebraic import Algebraic
from rewriter.algebra.scalars.parametric import Parametric
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.algebra.work import length_cost, spend
from rewriter.errors import LimitError

_MAX_BITS = limits.MAX_NUMBER_DIGITS * 10 // 3
# A term with parameters, or in a quotient, costs about this many plain ones.
_SLOW_TERM = 4
_PAIR_OF_WORDS = 40
_INSPECTED_TERM = 16
# Below this order no power has a derivative with too many terms.
_LOWEST_LARGE_ORDER = 40
_MAX_MONOMIAL_DEGREE = 10 * limits.MAX_EXPONENT


def check_product(first: Sequence[Function], second: Sequence[Function]) -> None:
    """The factors are the sums of the two lists."""
    if any(len(side) == 1 and side[0] is ONE for side in (first, second)):
        return
    left, right = sum(map(_size, first)), sum(map(_size, second))
    spend(_PAIR_OF_WORDS * len(first) * len(second) + _INSPECTED_TERM * (left + right))
    _check_work(left * right)
    _check_bits(max(map(_bits, first), default=0) + max(map(_bits, second), default=0))


def check_sum(functions: Iterable[Function]) -> None:
    """Fractions with unlike denominators make ever longer ones."""
    common = 1
    for function in functions:
        value = next(iter(function.terms.values()), 0)
        if is_rational(value):
            common = lcm(common, int(value.denominator))
            spend(length_cost(common.bit_length()))


def check_power(base: Function, exponent: Fraction) -> None:
    times = abs(exponent.numerator)
    _check_bits((_bits(base) - 1) * times)
    degree = max(
        (abs(Fraction(e)) for part in _parts(base) for m in part.terms for _, e in factors(m)),
        default=0,
    )
    if degree * abs(exponent) > _MAX_MONOMIAL_DEGREE:
        raise LimitError(f"powers of powers may reach at most exponent {_MAX_MONOMIAL_DEGREE}")
    size = _size(base)
    if size > 1:
        terms = comb(size + times - 1, times)
        has_symbols = any(isinstance(c, Parametric) for c in base.coefficients())
        if base.variables() and not (has_symbols or base.parameters() or base.divisors):
            terms = min(terms, _exponent_box(base, times))
        # The powers before the last have about times/size times its terms between them.
        _check_work(terms * (size + times) // 2)


def check_argument(function: Function) -> None:
    """Each term of an argument becomes a generator, and doubles the terms of a sine."""
    if _size(function) > limits.MAX_ARGUMENT_TERMS:
        raise LimitError(f"an argument may have at most {limits.MAX_ARGUMENT_TERMS} terms")


def check_derivative(function: Function) -> None:
    size = _size(function) if function.divisors else len(function.terms)
    _check_work(size * 25)


def check_derivatives(functions: Iterable[Function], order: int) -> None:
    """Refuse a derivative of high order before the lower ones are worked out."""
    if order >= _LOWEST_LARGE_ORDER:
        factors_in_term = max(map(_most_factors, functions), default=0)
        if _has_too_many_partitions(min(order, limits.MAX_EXPONENT), factors_in_term):
            raise LimitError(
                f"a derivative of order {order} would have more than "
                f"{limits.MAX_DERIVATIVE_TERMS:,} terms"
            )


def _most_factors(function: Function) -> int:
    """A negative or fractional power, like a quotient, acts as any number of factors."""
    inner = (*function.divisors, *(each.argument for each in function.generators))
    if any(v.is_jet for part in inner for v in part.variables()):
        return limits.MAX_EXPONENT
    return max(
        (
            sum(
                e if type(e) is int and e > 0 else limits.MAX_EXPONENT
                for v, e in powers
                if v.is_jet
            )
            for powers in map(factors, function.terms)
        ),
        default=0,
    )


def _has_too_many_partitions(order: int, parts: int) -> bool:
    """A term of the derivative is a way to share the derivatives among that many equal factors."""
    ways = [1] + [0] * order
    for part in range(1, min(order, parts) + 1):
        for total in range(part, order + 1):
            ways[total] += ways[total - part]
        if ways[order] > limits.MAX_DERIVATIVE_TERMS:
            return True
    return False


def _exponent_box(base: Function, times: int) -> int:
    exponents = [dict(factors(packed)) for packed in base.terms]
    columns = ({powers.get(v, 0) for powers in exponents} for v in base.variables())
    return prod(
        int((max(column) - min(column)) * times * prod(e.denominator for e in column)) + 1
        for column in columns
    )


def _parts(function: Function) -> tuple[Function, ...]:
    return (function, *function.divisors)


def _size(function: Function) -> int:
    size = sum(map(_scalar_size, function.terms.values()))
    for divisor, multiplicity in function.divisors.items():
        size += _SLOW_TERM * multiplicity * len(divisor.terms)
    return size


def _scalar_size(value: Scalar) -> int:
    if isinstance(value, Parametric):
        return sum(map(len, value.integer_coefficients())) - 1
    if isinstance(value, Algebraic):
        return sum(map(_scalar_size, value.coefficients)) - 1
    return 1


def _bits(function: Function) -> int:
    return max(map(_scalar_bits, function.terms.values()), default=0)


def _scalar_bits(value: Scalar) -> int:
    if isinstance(value, Parametric):
        return max(map(_scalar_bits, chain(*value.integer_coefficients())))
    if isinstance(value, Algebraic):
        return 1 + max(map(_scalar_bits, value.coefficients))
    return max(int(value.numerator).bit_length(), int(value.denominator).bit_length())


def _check_work(pairs: int) -> None:
    if pairs > limits.MAX_INPUT_PRODUCT:
        raise LimitError(
            f"expanding this would take more than {limits.MAX_INPUT_PRODUCT:,} products of terms"
        )


def _check_bits(bits: int) -> None:
    if bits > _MAX_BITS:
        raise LimitError(f"a number would have more than {limits.MAX_NUMBER_DIGITS} digits")
