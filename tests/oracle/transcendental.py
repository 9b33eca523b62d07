"""Values of exp, log and symbolic powers at a sample point, which obey their functional equations.

A point's coordinates are integers, so an exponent is an exact number, and exp is a power of a fixed
base. A logarithm is the sum of random values for the irreducible factors of its argument, whose
sign is ignored. A relation that is missed, as between nested functions, can only make a check fail.
"""

from fractions import Fraction

import sympy

from . import field
from .field import PRIME


def exp(sample, argument):
    real, imaginary = _exact(sample, argument)
    e, e_to_the_i = sample.draw("the bases of exp", 2, shared=True)
    return field.power(e, real) * field.power(e_to_the_i, imaginary) % PRIME


def power(sample, base, exponent):
    real, imaginary = _exact(sample, exponent)
    result = field.power(sample.value(base), real)
    if imaginary:
        [twisted] = sample.draw(f"{sample.value(base)}^i", shared=True)
        result *= field.power(twisted, imaginary)
    return result % PRIME


def _exact(sample, tree):
    """The real and the imaginary part."""
    value = _number(sample, tree)
    return [Fraction(int(part.numerator), int(part.denominator)) for part in (value.x, value.y)]


def _number(sample, tree):
    gaussian = sympy.QQ_I
    match tree.kind, *tree.arguments:
        case "number", value:
            return gaussian(value.numerator) / value.denominator
        case "constant", "i":
            return gaussian(0, 1)
        case "sum", *terms:
            return sum((_number(sample, term) for term in terms), gaussian.zero)
        case "product", *factors:
            return sympy.prod((_number(sample, factor) for factor in factors), gaussian.one)
        case "power", base, exponent if exponent.denominator == 1:
            return _number(sample, base) ** int(exponent)
    return gaussian(sample.value(tree))


def log(sample, tree):
    match tree.kind, *tree.arguments:
        case "product", *factors:
            return sum(log(sample, factor) for factor in factors) % PRIME
        case "power", base, exponent:
            return field.residue(exponent) * log(sample, base) % PRIME
        case "symbolic", base, exponent:
            return sample.value(exponent) * log(sample, base) % PRIME
        case "exp", argument:
            return sample.value(argument)
    atoms = {}
    top, bottom = sympy.fraction(sympy.together(_expression(sample, tree, atoms)))
    if top == 0:
        raise ZeroDivisionError("the argument of a logarithm vanishes")
    values = {symbol: sympy.Integer(sample.value(atom)) for symbol, atom in atoms.items()}

    def of_polynomial(polynomial):
        content, factors = sympy.factor_list(polynomial)
        total = 0
        for factor, count in [*sympy.factorrat(abs(content)).items(), *factors]:
            if factor in atoms and atoms[factor].kind in ("power", "symbolic", "exp"):
                total += count * log(sample, atoms[factor])
            else:
                square = int(sympy.sympify(factor).xreplace(values)) ** 2 % PRIME
                total += count * sample.draw(f"log of the root of {square}", shared=True)[0]
        return int(total)

    return (of_polynomial(top) - of_polynomial(bottom)) % PRIME


def _expression(sample, tree, atoms):
    """The tree as a rational function of symbols, which are entered in `atoms`."""
    match tree.kind, *tree.arguments:
        case "number", value:
            return sympy.Rational(value)
        case "sum", *terms:
            return sympy.Add(*(_expression(sample, term, atoms) for term in terms))
        case "product", *factors:
            return sympy.Mul(*(_expression(sample, factor, atoms) for factor in factors))
        case "power", base, exponent if exponent.denominator == 1:
            return _expression(sample, base, atoms) ** int(exponent)
    symbol = sympy.Symbol(f"a{sample.value(tree)}")
    atoms[symbol] = tree
    return symbol
