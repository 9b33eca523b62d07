"""Elementary functions as trees, all through exp, log and powers."""

from fractions import Fraction

from .trees import ONE, ZERO, Tree, add, compose, negate, number, power

UNIT = Tree("constant", ("i",))
HALF = number(Fraction(1, 2))


def exp(argument):
    """A term c*log(f) of the argument becomes the factor f^c."""
    if argument is ZERO:
        return ONE
    if argument.kind == "sum":
        return compose(*map(exp, argument.arguments))
    factors = _factors(argument)
    logs = [factor for factor in factors if factor.kind == "log"]
    if len(logs) == 1:
        factors.remove(logs[0])
        return Tree("symbolic", (*logs[0].arguments, compose(*factors)))
    return Tree("exp", (argument,))


def _factors(tree):
    return [f for c in tree.children for f in _factors(c)] if tree.kind == "product" else [tree]


def log(argument):
    return Tree("log", (argument,))


def cosh(a):
    return compose(HALF, add(exp(a), exp(negate(a))))


def sinh(a):
    return compose(HALF, add(exp(a), negate(exp(negate(a)))))


def cos(a):
    return cosh(compose(UNIT, a))


def sin(a):
    return negate(compose(UNIT, sinh(compose(UNIT, a))))


def _ratio(top, bottom):
    return lambda a: compose(top(a) if top else ONE, power(bottom(a), Fraction(-1)))


FUNCTIONS = {
    "sqrt": lambda a: power(a, Fraction(1, 2)),
    **{function.__name__: function for function in (exp, log, sin, cos, sinh, cosh)},
    "tan": _ratio(sin, cos),
    "cot": _ratio(cos, sin),
    "sec": _ratio(None, cos),
    "csc": _ratio(None, sin),
    "tanh": _ratio(sinh, cosh),
    "coth": _ratio(cosh, sinh),
    "sech": _ratio(None, cosh),
    "csch": _ratio(None, sinh),
}
