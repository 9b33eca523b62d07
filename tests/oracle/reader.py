"""A strict reader of the text output format. Whatever it does not know is a ValueError."""

import re
from fractions import Fraction

from .trees import ONE, Tree, add, compose, d_x, negate, number, power, x_derivative

TOKEN = re.compile(r"\d+|\w+|\*\*|\S")
SUFFIX = re.compile(r"(.*)_(?:(x+)|(\d+)x)")


def read(text, resolve):
    """Read a matrix of trees; a scalar is 1 by 1 and a vector is a column.

    `resolve(name, order)` gives the tree of a name with that many x-derivatives.
    """
    reader = _Reader(text, resolve)
    value = reader.nested()
    reader.expect("")
    rows = value if isinstance(value, list) else [value]
    rows = [row if isinstance(row, list) else [row] for row in rows]
    if any(len(row) != len(rows[0]) or not all(isinstance(e, Tree) for e in row) for row in rows):
        raise ValueError(f"not a matrix: {text!r}")
    return rows


def _split_suffix(token):
    match = SUFFIX.fullmatch(token)
    if not match:
        return token, 0
    return match[1], len(match[2]) if match[2] else int(match[3])


class _Reader:
    def __init__(self, text, resolve):
        self.text = text
        self.resolve = resolve
        self.tokens = ["", *reversed(TOKEN.findall(text))]

    def accept(self, *choices):
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token):
        if self.accept(token) is None:
            raise self.unexpected()

    def unexpected(self):
        return ValueError(f"unexpected {self.tokens[-1] or 'end'!r} in {self.text[:200]!r}")

    def nested(self):
        if not self.accept("["):
            return self.sum()
        items = [self.nested()]
        while self.accept(","):
            items.append(self.nested())
        self.expect("]")
        return items

    def sum(self):
        terms = [self.product()]
        while self.accept("+") or self.tokens[-1] == "-":
            terms.append(self.product())
        return add(*terms)

    def product(self):
        factors = [self.factor()]
        while sign := self.accept("*", "/"):
            factor = self.factor()
            factors.append(factor if sign == "*" else power(factor, Fraction(-1)))
        return compose(*factors)

    def factor(self):
        if self.accept("-"):
            return negate(self.factor())
        base = self.atom()
        if not self.accept("^", "**"):
            return base
        exponent = self.factor()
        if exponent.kind != "number":
            raise ValueError(f"an exponent is not a number in {self.text[:200]!r}")
        return power(base, exponent.arguments[0])

    def atom(self):
        token = self.tokens[-1]
        if token == "(":
            return self.bracket()
        if not token[:1].isalnum():
            raise self.unexpected()
        self.tokens.pop()
        if token[0].isdigit():
            return number(int(token))
        if token == "sqrt":
            return power(self.bracket(), Fraction(1, 2))
        if token in ("D_x", "I"):
            return ONE if token == "I" else d_x(1)
        name, order = _split_suffix(token)
        if re.search(r"_(\d*[xt])+$", name):
            raise ValueError(f"{token} is not an x-derivative")
        return self.resolve(name, order)

    def bracket(self):
        self.expect("(")
        tree = self.sum()
        self.expect(")")
        name, order = _split_suffix(self.tokens[-1])
        if order and not name and tree.is_function:
            self.tokens.pop()
            for _ in range(order):
                tree = x_derivative(tree)
        return tree
