"""Functions with antiderivatives in them, as sums of f * I(c1, ..., cn).

I() is 1, and D_x I(c1, c2, ...) = c1 * I(c2, ...). A product of two such iterated integrals is
the sum over the shuffles of their letters, and integration by parts leaves only letters that are
no total derivatives. No other relation holds between them, so equality can be decided.

Test functions are variables that stand for any function. Each enters a term at most linearly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import TypeAlias

from rewriter.algebra.functions.function import ONE, ZERO, Function, dot, quotient
from rewriter.algebra.functions.variational import split_total_derivative
from rewriter.algebra.monomials import Variable, factors, without
from rewriter.algebra.terms import Terms
from rewriter.budget import checkpoint
from rewriter.engine.words import Letter
from rewriter.operators.matrix import Matrix

Chain: TypeAlias = tuple[Function, ...]
NonlocalVector: TypeAlias = tuple["Nonlocal", ...]
# Gives (g, r) with f = D_x(g) + r, for an f without test functions.
Split: TypeAlias = Callable[[Function], tuple[Function, Function]]
_Product: TypeAlias = tuple[Chain, Function, Function]

# No name in a user's text can start with this.
_TEST_MARK = "?"


class Nonlocal:
    """The coefficient of each iterated integral. `nonlocal_form` tells whether it is zero."""

    __slots__ = ("_derivative", "parts")

    def __init__(self, parts: Mapping[Chain, Function]) -> None:
        self.parts = {chain: function for chain, function in parts.items() if function}
        self._derivative: Nonlocal | None = None

    @staticmethod
    def sum(summands: Iterable[Nonlocal]) -> Nonlocal:
        grouped: dict[Chain, list[Function]] = {}
        for summand in summands:
            for chain, function in summand.parts.items():
                grouped.setdefault(chain, []).append(function)
        return Nonlocal({chain: Function.sum(own) for chain, own in grouped.items()})

    def __add__(self, other: Nonlocal) -> Nonlocal:
        return Nonlocal.sum((self, other))

    def __neg__(self) -> Nonlocal:
        return Nonlocal({chain: -function for chain, function in self.parts.items()})

    def __sub__(self, other: Nonlocal) -> Nonlocal:
        return self + -other

    def __mul__(self, other: Nonlocal) -> Nonlocal:
        return _collected(_products(self, other))

    def times(self, factor: Function) -> Nonlocal:
        return Nonlocal({chain: factor * function for chain, function in self.parts.items()})

    def diff(self, times: int = 1) -> Nonlocal:
        result = self
        for _ in range(times):
            if result._derivative is None:
                parts = result.parts.items()
                outer = Nonlocal({chain: function.diff() for chain, function in parts})
                inner = _collected((chain[1:], chain[0], f) for chain, f in parts if chain)
                result._derivative = outer + inner
            result = result._derivative
        return result

    def integral(self, split: Split = split_total_derivative) -> Nonlocal:
        """Constants of integration are zero. With a test function in each term, none can arise."""
        done: list[Nonlocal] = []
        rest = self
        while rest.parts:
            checkpoint()
            depth = max(map(len, rest.parts))
            carried = [Nonlocal({c: f for c, f in rest.parts.items() if len(c) < depth})]
            for chain, function in rest.parts.items():
                if len(chain) == depth:
                    exact, remainder = _split_on_test_function(function) or split(function)
                    done.append(Nonlocal({chain: exact}))
                    if remainder:
                        done.append(Nonlocal({(remainder, *chain): ONE}))
                    if chain:
                        carried.append(Nonlocal({chain[1:]: -exact * chain[0]}))
            rest = Nonlocal.sum(carried)
        return Nonlocal.sum(done)

    def along(self, direction: Mapping[str, Nonlocal]) -> Nonlocal:
        """The Fréchet derivative along a direction that is given for each field."""
        summands = []
        for chain, function in self.parts.items():
            change = _collected(
                (own, slope, coefficient)
                for variable, slope in function.partials().items()
                if variable.name in direction
                for own, coefficient in direction[variable.name].diff(variable.order).parts.items()
            )
            summands.append(change * Nonlocal({chain: ONE}))
            if chain:
                summands.append(_integrand(chain).along(direction).integral().times(function))
        return Nonlocal.sum(summands)


def lifted(vector: Iterable[Function]) -> NonlocalVector:
    return tuple(Nonlocal({(): function}) for function in vector)


def probe_name(letter: str, index: int) -> str:
    return f"{_TEST_MARK}{letter}{index}"


def probe(letter: str, size: int) -> NonlocalVector:
    return lifted(Function.variable(probe_name(letter, index)) for index in range(size))


def has_test_function(function: Function) -> bool:
    return bool(_test_variables(next(iter(function.terms), 1)))


def difference(first: NonlocalVector, second: NonlocalVector) -> NonlocalVector:
    return tuple(a - b for a, b in zip(first, second, strict=True))


def changed(
    vector: NonlocalVector, direction: NonlocalVector, fields: Sequence[str]
) -> NonlocalVector:
    """The Fréchet derivative of a vector."""
    by_name = dict(zip(fields, direction, strict=True))
    return tuple(component.along(by_name) for component in vector)


def applied(matrix: Matrix, vector: NonlocalVector) -> NonlocalVector:
    for entry in matrix.entries():
        entry.calculus("this test")
    # The rows of a column often share their right factors.
    images = [cache(partial(_tail_applied, argument)) for argument in vector]
    return tuple(
        _collected(
            (chain, whole.left, function)
            for entry, image in zip(row, images, strict=True)
            for whole in entry.words
            for chain, function in image(whole.tail).parts.items()
        )
        for row in matrix.rows
    )


def gradient(
    weights: NonlocalVector, vector: NonlocalVector, fields: Sequence[str]
) -> NonlocalVector:
    """The variational derivative of the integral of weights . vector, with the weights fixed."""
    multipliers: dict[Variable, list[Nonlocal]] = {}
    waiting = list(zip(weights, vector, strict=True))
    while waiting:
        weight, component = waiting.pop()
        for chain, function in component.parts.items():
            outside = weight * Nonlocal({chain: ONE})
            for variable, slope in function.partials().items():
                if variable.name in fields:
                    multipliers.setdefault(variable, []).append(outside.times(slope))
            if chain:
                # The adjoint of D_x^-1 is -D_x^-1.
                waiting.append((-weight.times(function).integral(), _integrand(chain)))

    def for_field(name: str) -> Nonlocal:
        result = Nonlocal({})
        for order in range(max((v.order for v in multipliers), default=-1), -1, -1):
            result = Nonlocal.sum(multipliers.get(Variable(name, order), ())) - result.diff()
        return result

    return tuple(map(for_field, fields))


def _tail_applied(argument: Nonlocal, tail: tuple[Letter, ...]) -> Nonlocal:
    for letter in reversed(tail):
        if isinstance(letter, Function):
            argument = argument.times(letter)
        else:
            argument = argument.diff(letter.exponent)
            for _ in range(-letter.exponent):
                argument = argument.integral()
    return argument


def _integrand(chain: Chain) -> Nonlocal:
    return Nonlocal({chain[1:]: chain[0]})


def _collected(products: Iterable[_Product]) -> Nonlocal:
    grouped: dict[Chain, list[tuple[Function, Function]]] = {}
    for chain, left, right in products:
        grouped.setdefault(chain, []).append((left, right))
    checkpoint()
    return Nonlocal({chain: dot(pairs) for chain, pairs in grouped.items()})


def _products(first: Nonlocal, second: Nonlocal) -> Iterator[_Product]:
    for own, left in first.parts.items():
        for other, right in second.parts.items():
            yield from ((chain, left, right) for chain in _shuffles(own, other))


def _shuffles(first: Chain, second: Chain) -> Iterator[Chain]:
    if not first or not second:
        yield first + second
        return
    yield from ((first[0], *rest) for rest in _shuffles(first[1:], second))
    yield from ((second[0], *rest) for rest in _shuffles(first, second[1:]))


def _test_variables(packed: object) -> list[Variable]:
    return [variable for variable, _ in factors(packed) if variable.name[0] == _TEST_MARK]


def _split_on_test_function(function: Function) -> tuple[Function, Function] | None:
    """Leave the first test function without derivatives: that is canonical for quotients too."""
    if not has_test_function(function):
        return None
    by_name: dict[str, dict[int, Terms]] = {}
    for packed, coefficient in function.terms.items():
        first = _test_variables(packed)[0]
        orders = by_name.setdefault(first.name, {})
        orders.setdefault(first.order, {})[without(packed, first)] = coefficient
    exact, remainder = [], []
    for name, orders in by_name.items():
        carry = ZERO
        for order in range(max(orders), -1, -1):
            carry = quotient(orders.get(order, {}), function.divisors) - carry.diff()
            if order:
                exact.append((carry, Function.variable(name, order - 1)))
        remainder.append((carry, Function.variable(name)))
    return dot(exact), dot(remainder)
