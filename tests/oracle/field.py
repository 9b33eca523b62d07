"""The finite field of the checks, with an imaginary unit and consistent roots.

PRIME - 1 is 24 times a prime, ORDER. The subgroup of that order stands in for the positive reals:
each member has exactly one root of each degree in it, so the laws of exponents hold. PRIME was
chosen so that 2, 3 and 5 are members and every prime below 50 is a square.
"""

from collections import Counter
from fractions import Fraction

PRIME = 249811579417117699386409
ORDER = (PRIME - 1) // 24
ROOTS_OF_UNITY = sorted({pow(n, ORDER, PRIME) for n in range(1, 2000)})
IMAGINARY_UNIT = next(z for z in ROOTS_OF_UNITY if (z * z + 1) % PRIME == 0)


class NoRoot(ValueError):
    """A radicand has no usable root at this sample point."""


def residue(number):
    return number.numerator * pow(number.denominator, -1, PRIME) % PRIME


def random_positive(rng):
    return pow(rng.randrange(1, PRIME), 24, PRIME)


def power(value, exponent):
    if exponent.denominator == 1:
        return pow(value, exponent.numerator, PRIME)
    if pow(value, ORDER, PRIME) != 1:
        raise NoRoot
    return pow(value, exponent.numerator * pow(exponent.denominator, -1, ORDER), PRIME)


def rational_power(number, exponent):
    """Work prime by prime, so that sqrt(28) is 2*sqrt(7) and not its negative."""
    result = 1
    if number < 0:
        if exponent.denominator != 2:
            raise ValueError(f"({number})^({exponent}) is ambiguous")
        result = pow(IMAGINARY_UNIT, exponent.numerator, PRIME)
    factors = _factorize(abs(number.numerator))
    factors.subtract(_factorize(number.denominator))
    for prime, multiplicity in factors.items():
        result = result * _prime_power(prime, multiplicity * Fraction(exponent)) % PRIME
    return result


def _prime_power(prime, exponent):
    if exponent.denominator == 1 or pow(prime, ORDER, PRIME) == 1:
        return power(prime, exponent)
    if exponent.denominator == 2:
        almost = pow(prime, (ORDER + 1) // 2, PRIME)
        for unit in ROOTS_OF_UNITY:
            if pow(almost * unit, 2, PRIME) == prime:
                return pow(almost * unit, exponent.numerator, PRIME)
    raise ValueError(f"{prime}^({exponent}) is not in the oracle's field")


def _factorize(number):
    factors = Counter()
    divisor = 2
    while divisor * divisor <= number:
        if number % divisor:
            divisor += 1
        else:
            factors[divisor] += 1
            number //= divisor
    if number > 1:
        factors[number] += 1
    return factors
