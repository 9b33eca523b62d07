"""A strict reader of the text output format. Whatever it does not know is a ValueError."""

import re
from fractions import Fraction

from . import elementary, matrices
from .sample import Sample
from .sites import Sites
from .trees import ONE, Tree, d_x, number, power, x_derivative

TOKEN = re.compile(r"\d+|\w+'*|\*\*|\S")
SUFFIX = re.compile(r"(.*)_((?:\d*[xt])+)")


def read(text, resolve, lattice=False):
    """Read a matrix of trees; a scalar is 1 by 1 and a vector is a column.

    `resolve(name, order)` gives the tree of a name with that many x-derivatives, or at that offset
    on a lattice. A time derivative is part of the name, as `u_t`.
    """
    reader = _Reader(text, resolve, lattice)
    value = reader.sum()
    reader.expect("")
    rows = value if isinstance(value, list) else [value]
    return [row if isinstance(row, list) else [row] for row in rows]


def split_suffix(token):
    """Take `u_2xt` to ("u_t", 2)."""
    match = SUFFIX.fullmatch(token)
    if not match:
        return token, 0
    orders = {"x": 0, "t": 0}
    for count, letter in re.findall(r"(\d*)([xt])", match[2]):
        orders[letter] += int(count or 1)
    if orders["t"] > 1 or SUFFIX.fullmatch(match[1]):
        raise ValueError(f"cannot read the derivative {token}")
    return match[1] + "_t" * orders["t"], orders["x"]


class _Reader:
    def __init__(self, text, resolve, lattice):
        self.text = text
        self.resolve = resolve
        self.lattice = lattice
        self.tokens = ["", *reversed(TOKEN.findall(text))]

    def accept(self, *choices):
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token):
        if self.accept(token) is None:
            raise self.unexpected()

    def unexpected(self):
        return ValueError(f"unexpected {self.tokens[-1] or 'end'!r} in {self.text[:200]!r}")

    def items(self):
        items = [self.sum()]
        while self.accept(","):
            items.append(self.sum())
        self.expect("]")
        shapes = {matrices.shape(item) for item in items}
        if len(shapes) > 1 or len(*shapes) > 1:
            raise ValueError(f"not a matrix: {self.text[:200]!r}")
        return items

    def sum(self):
        terms = [self.product()]
        while self.accept("+") or self.tokens[-1] == "-":
            terms.append(self.product())
        return matrices.total(terms)

    def product(self):
        factors = [self.factor()]
        while sign := self.accept("*", "/"):
            factor = self.factor()
            factors.append(factor if sign == "*" else power(self.scalar(factor), Fraction(-1)))
        return matrices.product(factors)

    def factor(self):
        if self.accept("-"):
            return matrices.product([number(-1), self.factor()])
        base = self.atom()
        if not self.accept("^", "**"):
            return base
        exponent = self.function(self.factor())
        if exponent.kind != "number":
            return Tree("symbolic", (self.function(base), exponent))
        [value] = exponent.arguments
        if value < 0 and value.denominator == 1:
            base, value = matrices.inverse(base, Sites if self.lattice else Sample), -value
        if isinstance(base, list) and value > 0 and value.denominator == 1:
            return matrices.product([base] * value.numerator)
        return base if value == 1 else power(self.scalar(base), value)

    def scalar(self, value):
        if isinstance(value, list):
            raise ValueError(f"a matrix stands for a scalar in {self.text[:200]!r}")
        return value

    def function(self, value):
        if not self.scalar(value).is_function:
            raise ValueError(f"an operator stands for a function in {self.text[:200]!r}")
        return value

    def atom(self):
        token = self.tokens[-1]
        if self.accept("["):
            return self.items()
        if token == "(":
            return self.differentiated(self.bracket())
        if not token[:1].isalnum():
            raise self.unexpected()
        self.tokens.pop()
        if token[0].isdigit():
            return number(int(token))
        if token in ("S" if self.lattice else "D_x", "I"):
            return ONE if token == "I" else d_x(1)
        if self.tokens[-1] == "(":
            return self.differentiated(self.call(token))
        if token.endswith("'") or (self.lattice and split_suffix(token)[1]):
            raise ValueError(f"cannot read {token} in {self.text[:200]!r}")
        if not self.lattice:
            return self.resolve(*split_suffix(token))
        return Tree("x") if token == "n" else self.resolve(token, self.offset())

    def call(self, token):
        argument = self.function(self.bracket())
        if token in elementary.FUNCTIONS:
            return elementary.FUNCTIONS[token](argument)
        name = token.rstrip("'")
        if name == "O" or name in elementary.FUNCTIONS or "_" in name:
            raise ValueError(f"{token} is not an arbitrary function")
        return Tree("call", (name, len(token) - len(name), argument))

    def offset(self):
        if not self.accept("["):
            return 0
        self.expect("n")
        sign = self.accept("+", "-")
        offset = int(sign + self.tokens.pop()) if sign else 0
        self.expect("]")
        return offset

    def bracket(self):
        self.expect("(")
        value = self.sum()
        self.expect(")")
        return value

    def differentiated(self, value):
        name, order = split_suffix(self.tokens[-1])
        if order and not name and not self.lattice:
            self.tokens.pop()
            for _ in range(order):
                value = x_derivative(self.function(value))
        return value
