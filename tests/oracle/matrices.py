"""Sums, products and inverses of trees, and of vectors and matrices as lists of them."""

from fractions import Fraction
from functools import reduce

from .sample import at_random_point
from .trees import ONE, ZERO, Tree, add, bounded, compose, d_x, negate, power


def shape(value):
    return (len(value), *shape(value[0])) if isinstance(value, list) else ()


def each(function, value):
    return [each(function, item) for item in value] if isinstance(value, list) else function(value)


def identity(size):
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


def total(terms):
    """Beside a square matrix, a scalar is a multiple of the identity."""
    shapes = {shape(term) for term in terms} - {()}
    if not shapes:
        return add(*terms)
    size, *rest = shapes.pop()
    if shapes or (rest != [size] and not all(map(shape, terms))):
        raise ValueError("the terms of a sum have different shapes")
    terms = [term if shape(term) else product([term, identity(size)]) for term in terms]
    return [total(items) for items in zip(*terms, strict=True)]


def product(factors):
    return reduce(_times, factors) if any(map(shape, factors)) else compose(*factors)


def _times(a, b):
    if not shape(a):
        return each(lambda entry: compose(a, entry), b)
    if not shape(b):
        return each(lambda entry: compose(entry, b), a)
    if len(shape(b)) != 2 or shape(a)[1:] != (len(b),):
        raise ValueError("the factors of a product do not fit")
    return [[add(*map(compose, row, column)) for column in zip(*b, strict=True)] for row in a]


def exact_order(tree, sampler):
    """The order of an operator, or None for zero."""
    top, depth = tree.order, tree.integrations
    if top + depth < 0:
        return None
    image = at_random_point(lambda seed: sampler(seed).image([[[[tree]]]], top, depth))
    return next((top - k for k, c in enumerate(image) if c), None)


def inverse(value, sampler):
    if not shape(value):
        if value.is_function:
            return power(value, Fraction(-1))
        if value.kind == "D":
            return d_x(-value.order)
        order = exact_order(value, sampler)
        if order is None:
            raise ValueError("zero has no inverse")
        return Tree("inverse", (value, order))
    size = len(value)
    if shape(value) != (size, size):
        raise ValueError("only a square matrix has an inverse")
    rows = [[*row, *unit] for row, unit in zip(value, identity(size), strict=True)]
    # The pivots' orders add up to the degree of the determinant, which the inverse divides by.
    count = sum(entry.integrations for row in value for entry in row)
    for k in range(size):
        orders = ((i, exact_order(rows[i][k], sampler)) for i in range(k, size))
        i, order = next((pair for pair in orders if pair[1] is not None), (None, None))
        if order is None:
            raise ValueError("the matrix is singular")
        count += order
        rows[i], rows[k] = rows[k], rows[i]
        pivot = product([inverse(rows[k][k], sampler), rows[k]])
        rows = [
            pivot if row is rows[k] else total([row, product([negate(row[k]), pivot])])
            for row in rows
        ]
    return each(lambda entry: bounded(entry, count), [row[size:] for row in rows])
