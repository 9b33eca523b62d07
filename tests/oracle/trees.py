"""Expression trees, kept as written: nothing is expanded, and products keep their order.

| kind       | arguments          | meaning                                 |
|------------|--------------------|-----------------------------------------|
| number     | Fraction           |                                         |
| constant   | name               | a parameter, `t` or `i`                 |
| x          |                    |                                         |
| jet        | name, order        | a derivative of an arbitrary function   |
| D          | order              | a power of D_x                          |
| sum        | trees              |                                         |
| product    | trees              | composition                             |
| power      | tree, Fraction     | of a function                           |
| derivative | tree, order        | of a function, taken on its series      |
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True, eq=False)
class Tree:
    kind: str
    arguments: tuple = ()

    @cached_property
    def children(self):
        return [argument for argument in self.arguments if isinstance(argument, Tree)]

    @cached_property
    def is_function(self):
        return self.kind != "D" and all(child.is_function for child in self.children)

    @cached_property
    def order(self):
        """An upper bound of the order in D_x."""
        if self.kind == "D":
            return self.arguments[0]
        orders = [child.order for child in self.children]
        return max(orders) if self.kind == "sum" else sum(orders)

    @cached_property
    def integrations(self):
        """How often D_x^-1 occurs.

        An operator with n of them is a fraction A*B^-1 of differential operators with B of order
        at most n. So unless it is zero, its series has a term at D_x^-n or above.
        """
        if self.kind == "D":
            return max(0, -self.arguments[0])
        return sum(child.integrations for child in self.children)

    @cached_property
    def jets(self):
        if self.kind == "jet":
            return frozenset([self.arguments])
        return frozenset().union(*(child.jets for child in self.children))


ZERO = Tree("number", (Fraction(0),))
ONE = Tree("number", (Fraction(1),))


def number(value):
    return ZERO if value == 0 else ONE if value == 1 else Tree("number", (Fraction(value),))


def d_x(order):
    return Tree("D", (order,)) if order else ONE


def add(*terms):
    return _gather("sum", terms, ZERO, lambda a, b: a + b)


def compose(*factors):
    return ZERO if ZERO in factors else _gather("product", factors, ONE, lambda a, b: a * b)


def _gather(kind, parts, neutral, combine):
    value = neutral.arguments[0]
    others = []
    for part in parts:
        if part.kind == "number":
            value = combine(value, part.arguments[0])
        else:
            others.append(part)
    if number(value) is not neutral or not others:
        others.insert(0, number(value))
    return others[0] if len(others) == 1 else Tree(kind, tuple(others))


def negate(tree):
    return compose(number(-1), tree)


def power(base, exponent):
    whole = exponent.denominator == 1
    if exponent == 0:
        return ONE
    if base.kind == "number" and (whole or base is ZERO):
        return number(base.arguments[0] ** exponent.numerator)
    if base.is_function:
        return Tree("power", (base, exponent))
    if whole and base.kind == "D":
        return d_x(base.arguments[0] * exponent.numerator)
    if whole and exponent > 0:
        return compose(*[base] * exponent.numerator)
    raise ValueError(f"cannot raise an operator to the power {exponent}")


def derive(tree, derive_leaf):
    """Extend a derivation from the leaves to the tree. D_x is a constant for it."""
    parts = tree.arguments
    if tree.kind == "sum":
        return add(*(derive(term, derive_leaf) for term in parts))
    if tree.kind == "product":
        return add(
            *(
                compose(*parts[:k], derive(factor, derive_leaf), *parts[k + 1 :])
                for k, factor in enumerate(parts)
            )
        )
    if tree.kind == "power":
        base, exponent = parts
        return compose(number(exponent), power(base, exponent - 1), derive(base, derive_leaf))
    return derive_leaf(tree)


def partial(tree, jet):
    return derive(tree, lambda leaf: ONE if leaf.kind == "jet" and leaf.arguments == jet else ZERO)


def x_derivative(tree):
    def derive_leaf(leaf):
        if leaf.kind == "jet":
            name, order = leaf.arguments
            return Tree("jet", (name, order + 1))
        return ONE if leaf.kind == "x" else ZERO

    return derive(tree, derive_leaf)
