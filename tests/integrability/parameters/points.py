"""Points on branches, from the printed conditions alone, so that the oracle can test results."""

import random

import sympy
from sympy.polys.domains import ZZ
from sympy.polys.galoistools import gf_factor

from tests.oracle.field import IMAGINARY_UNIT, PRIME


def polynomial(text):
    names = {name: sympy.Symbol(name) for name in ("alpha", "beta", "gamma", *"abcdefg")}
    return sympy.sympify(text.replace("^", "**"), locals=names | {"i": sympy.Symbol("i")})


def same_ideal(conditions, expected):
    """Whether two lists of conditions have the same Gröbner basis."""
    first, second = ([polynomial(text) for text in texts] for texts in (conditions, expected))
    symbols = sorted(set().union(*(p.free_symbols for p in first + second)), key=str)
    if not first or not second:
        return first == second
    bases = (sympy.groebner(each, *symbols, domain="QQ").exprs for each in (first, second))
    return next(bases) == next(bases)


def point_on(conditions, seed=0):
    """Nonzero values in the oracle's field for the parameters that the conditions name."""
    rng = random.Random(seed)
    polynomials = [polynomial(text).subs("i", IMAGINARY_UNIT) for text in conditions]
    for _ in range(100):
        point = _attempt(polynomials, rng)
        if point is not None:
            return {str(symbol): str(value) for symbol, value in point.items()}
    raise AssertionError(f"no point satisfies {conditions}")


def _attempt(polynomials, rng):
    point = {}
    while polynomials:
        symbols = sorted(set().union(*(p.free_symbols for p in polynomials)), key=str)
        if not symbols:
            return None
        basis = sympy.groebner(polynomials, *symbols, order="lex", modulus=PRIME).exprs
        last, values = symbols[-1], [rng.randrange(1, PRIME)]
        if basis[-1].free_symbols <= {last}:
            coefficients = [int(c) % PRIME for c in sympy.Poly(basis[-1], last).all_coeffs()]
            factors = gf_factor(coefficients, PRIME, ZZ)[1]
            values = [-f[1] % PRIME for f, _ in factors if len(f) == 2 and f[1]]
        if not values:
            return None
        point[last] = rng.choice(values)
        rest = (sympy.Poly(p.subs(last, point[last]), *symbols, modulus=PRIME) for p in basis)
        polynomials = [p.as_expr() for p in rest if p]
    return point


def meets(conditions, values):
    return not any(polynomial(text).subs(values) for text in conditions)
