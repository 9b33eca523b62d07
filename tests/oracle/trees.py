"""Expression trees, kept as written: nothing is expanded, and products keep their order.

| kind       | arguments          | meaning                                        |
|------------|--------------------|------------------------------------------------|
| number     | Fraction           |                                                |
| constant   | name               | a parameter, `t` or `i`                        |
| x          |                    |                                                |
| jet        | name, order        | a derivative of an arbitrary function of x     |
| D          | order              | a power of D_x                                 |
| sum        | trees              |                                                |
| product    | trees              | composition                                    |
| power      | tree, Fraction     | of a function                                  |
| symbolic   | tree, tree         | a power whose exponent is no number            |
| exp, log   | tree               |                                                |
| call       | name, primes, tree | a derivative of an arbitrary function, at tree |
| derivative | tree, order        | of a function, taken on its series             |
| inverse    | tree, order        | of an operator of exactly that order           |
| bounded    | tree, count        | the tree, with a better bound of integrations  |

On a lattice, x is the site n, D is the shift, and to differentiate is to shift.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property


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
        if self.kind == "inverse":
            return -self.arguments[1]
        orders = [child.order for child in self.children]
        return max(orders) if self.kind == "sum" else sum(orders)

    @cached_property
    def integrations(self):
        """How often D_x^-1 occurs, where any inverse counts as much as its order.

        An operator with n of them is a fraction A*B^-1 of differential operators with B of order
        at most n. So unless it is zero, its series has a term at D_x^-n or above.
        """
        if self.kind == "D":
            return max(0, -self.arguments[0])
        if self.kind == "bounded":
            return self.arguments[1]
        own = self.arguments[1] if self.kind == "inverse" else 0
        return own + sum(child.integrations for child in self.children)

    @cached_property
    def jets(self):
        if self.kind == "jet":
            return frozenset([self.arguments])
        return frozenset().union(*(child.jets for child in self.children))

    @cached_property
    def roots(self):
        """The powers that do not exist at every point of the finite field."""
        is_root = self.kind == "symbolic" or (
            self.kind == "power" and self.arguments[1].denominator > 1
        )
        return frozenset([self] if is_root else []).union(*(c.roots for c in self.children))


ZERO = Tree("number", (Fraction(0),))
ONE = Tree("number", (Fraction(1),))


def bounded(tree, integrations):
    return tree if tree.integrations <= integrations else Tree("bounded", (tree, integrations))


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
    """Extend a derivation from the leaves to the tree. It commutes with D_x."""

    @cache
    def visit(tree):
        match tree.kind, *tree.arguments:
            case "sum", *terms:
                return add(*map(visit, terms))
            case "product", *factors:
                terms = (
                    compose(*factors[:k], visit(factor), *factors[k + 1 :])
                    for k, factor in enumerate(factors)
                )
                return bounded(add(*terms), 2 * tree.integrations)
            case "power", base, exponent:
                return compose(number(exponent), power(base, exponent - 1), visit(base))
            case "symbolic", base, exponent:
                return compose(tree, visit(compose(exponent, Tree("log", (base,)))))
            case "exp", argument:
                return compose(tree, visit(argument))
            case "log", argument:
                return compose(visit(argument), power(argument, Fraction(-1)))
            case "call", name, primes, argument:
                return compose(Tree("call", (name, primes + 1, argument)), visit(argument))
            case "derivative", function, order:
                return derivative(visit(function), order)
            case "inverse", operator, _:
                return negate(compose(tree, visit(operator), tree))
            case "bounded", inner, count:
                return bounded(visit(inner), 2 * count)
        return derive_leaf(tree)

    return visit(tree)


def derivative(function, order):
    return Tree("derivative", (function, order)) if order and function is not ZERO else function


def partial(tree, jet):
    return derive(tree, lambda leaf: ONE if leaf.kind == "jet" and leaf.arguments == jet else ZERO)


def x_derivative(tree):
    def derive_leaf(leaf):
        if leaf.kind == "jet":
            name, order = leaf.arguments
            return Tree("jet", (name, order + 1))
        return ONE if leaf.kind == "x" else ZERO

    return derive(tree, derive_leaf)
