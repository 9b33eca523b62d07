"""Rational functions of the parameters, against SymPy's field."""

import pickle
import random

import pytest
from sympy import QQ
from sympy.polys.fields import field

from rewriter.algebra.scalars import sums
from rewriter.algebra.scalars.arithmetic import divide, power
from rewriter.algebra.scalars.parametric import Parametric, parameter
from rewriter.algebra.scalars.rationals import rational

NAMES = ("a", "b", "c")
FIELD, *GENERATORS = field(NAMES, QQ)
A, B, C = map(parameter, NAMES)


def in_field(value):
    """Without cancelling, so that a result which is not in lowest terms shows."""
    if not isinstance(value, Parametric):
        return FIELD(value)
    top, bottom = (FIELD.ring.from_dict(dict(side)) for side in value.over(NAMES))
    assert top.gcd(bottom).is_ground
    assert not (top.is_ground and bottom.is_ground)
    return FIELD(top) / FIELD(bottom)


def atoms(a, b, c):
    """They share factors, so that sums and products cancel."""
    return [a, b, c, a - 1, 1 - a * a, a + b, 2 * b - 2 * a, a * a - b * b, 3 * a * c + 2 * b]


def random_pair(rng, depth):
    if not depth:
        numbers = [(n, FIELD(n)) for n in (1, -2, rational(2, 3))]
        return rng.choice([*zip(atoms(A, B, C), atoms(*GENERATORS), strict=True), *numbers])
    (p, x), (q, y) = random_pair(rng, depth - 1), random_pair(rng, rng.randrange(depth))
    match rng.choice("+-*//^" if p and q else "+-*"):
        case "+":
            return p + q, x + y
        case "-":
            return p - q, x - y
        case "*":
            return p * q, x * y
        case "/":
            return divide(p, q), x / y
    exponent = rng.choice([-2, -1, 0, 2])
    return power(p, exponent), x**exponent


@pytest.mark.parametrize("most_terms", [100, 2], ids=["cached factors", "cancelled by SymPy"])
@pytest.mark.parametrize("seed", range(2))
def test_arithmetic_agrees_with_sympy_and_is_canonical(seed, most_terms, monkeypatch):
    monkeypatch.setattr(sums, "_MOST_TERMS", most_terms)
    rng = random.Random(seed)
    for _ in range(25):
        (p, x), (q, y) = random_pair(rng, 3), random_pair(rng, 2)
        assert not in_field(p) - x
        assert (p == q) == (not x - y)
        for same in ((p + q) - q, divide(p * q, q) if q else p, pickle.loads(pickle.dumps(p))):
            assert same == p
            assert hash(same) == hash(p)


@pytest.mark.parametrize("exponent", [13, 255, 256, 1000])
def test_large_exponents_stay_apart(exponent):
    a, b, c = GENERATORS
    value = divide(A**exponent * B + C, B**exponent) * A**exponent
    assert not in_field(value) - (a**exponent * b + c) * a**exponent / b**exponent
    assert divide(A ** (2 * exponent) - 1, A**exponent + 1) == A**exponent - 1


def test_a_divisor_that_vanishes_at_the_primes_of_the_names():
    """The quick test for a factor evaluates there."""
    (prime,) = A._top
    assert divide(1, A - prime) * (A * A - prime**2) == A + prime
    assert divide(A, A - prime) - divide(prime, A - prime) == 1
