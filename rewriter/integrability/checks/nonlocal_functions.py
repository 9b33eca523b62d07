"""Functions with antiderivatives in them, as sums of f * I(c1, ..., cn).

I() is 1, and D_x I(c1, c2, ...) = c1 * I(c2, ...). A product of two such iterated integrals is
the sum over the shuffles of their letters, and integration by parts leaves only letters that are
no total derivatives. No other relation holds between them, so equality can be decided.
On a lattice S - 1 stands for D_x, and a product has further terms in which two letters are one.

Test functions are variables that stand for any function. Each enters a term at most linearly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import TypeAlias

from rewriter.algebra.functions.differences import telescoped
from rewriter.algebra.functions.function import ONE, ZERO, Function, dot, quotient
from rewriter.algebra.monomials import Variable, factors, without
from rewriter.algebra.terms import Terms
from rewriter.budget import checkpoint
from rewriter.engine.words import Letter, Symbol
from rewriter.operators.calculus import DERIVATIVE, Calculus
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

    __slots__ = ("_powers", "calculus", "parts")

    def __init__(self, parts: Mapping[Chain, Function], calculus: Calculus) -> None:
        self.parts = {chain: function for chain, function in parts.items() if function}
        self.calculus = calculus
        self._powers: dict[int, Nonlocal] = {}

    def of(self, parts: Mapping[Chain, Function]) -> Nonlocal:
        """Another one in the same calculus."""
        return Nonlocal(parts, self.calculus)

    def sum(self, summands: Iterable[Nonlocal]) -> Nonlocal:
        """Of the summands alone."""
        grouped: dict[Chain, list[Function]] = {}
        for summand in summands:
            for chain, function in summand.parts.items():
                grouped.setdefault(chain, []).append(function)
        return self.of({chain: Function.sum(own) for chain, own in grouped.items()})

    def __add__(self, other: Nonlocal) -> Nonlocal:
        return self.sum((self, other))

    def __neg__(self) -> Nonlocal:
        return self.of({chain: -function for chain, function in self.parts.items()})

    def __sub__(self, other: Nonlocal) -> Nonlocal:
        return self + -other

    def __mul__(self, other: Nonlocal) -> Nonlocal:
        if self.calculus is DERIVATIVE:
            return self.of(_collected(_products(self, other)))
        return self.sum(
            self._product_of_sums(own, chain).times(left * right)
            for own, left in self.parts.items()
            for chain, right in other.parts.items()
        )

    def _product_of_sums(self, first: Chain, second: Chain) -> Nonlocal:
        if not first or not second:
            return self.of({first + second: ONE})
        a, b = self.of({first: ONE}), self.of({second: ONE})
        step, other_step = self.integrand(first), self.integrand(second)
        return (step * (b + other_step) + a * other_step).integral()

    def integrand(self, chain: Chain) -> Nonlocal:
        return self.of({chain[1:]: chain[0]} if chain else {})

    def times(self, factor: Function) -> Nonlocal:
        return self.of({chain: factor * function for chain, function in self.parts.items()})

    def acted(self, power: int) -> Nonlocal:
        """The image under a power of the calculus's letter."""
        result, step = self, 1 if power > 0 else -1
        for _ in range(abs(power)):
            if step not in result._powers:
                result._powers[step] = result._step(step)
            result = result._powers[step]
        return result

    def _step(self, step: int) -> Nonlocal:
        outer = self.of({chain: self.calculus.act(f, step) for chain, f in self.parts.items()})
        factors = self if self.calculus is DERIVATIVE else outer
        if step > 0:
            inner = ((chain[1:], chain[0], f) for chain, f in factors.parts.items() if chain)
            return outer + self.of(_collected(inner))
        parts = factors.parts.items()
        return outer - self.sum(self.integrand(c).acted(-1).times(f) for c, f in parts if c)

    def integral(self, split: Split | None = None) -> Nonlocal:
        """Constants of integration are zero. With a test function in each term, none can arise."""
        done: list[Nonlocal] = []
        rest, calculus = self, self.calculus
        while rest.parts:
            checkpoint()
            depth = max(map(len, rest.parts))
            carried = [self.of({c: f for c, f in rest.parts.items() if len(c) < depth})]
            for chain, function in rest.parts.items():
                if len(chain) == depth:
                    exact, remainder = (
                        _split_on_test_function(function, calculus)
                        if has_test_function(function)
                        else (split or calculus.split)(function)
                    )
                    done.append(self.of({chain: exact}))
                    if remainder:
                        done.append(self.of({(remainder, *chain): ONE}))
                    if chain:
                        moved = exact if calculus is DERIVATIVE else exact.shifted(1)
                        carried.append(self.integrand(chain).times(-moved))
            rest = self.sum(carried)
        return self.sum(done)

    def along(self, direction: Mapping[str, Nonlocal]) -> Nonlocal:
        """The Fréchet derivative along a direction that is given for each field."""
        summands, power = [], self.calculus.power_in
        for chain, function in self.parts.items():
            change = _collected(
                (own, slope, coefficient)
                for variable, slope in function.partials().items()
                if variable.name in direction
                for own, coefficient in direction[variable.name]
                .acted(power(variable))
                .parts.items()
            )
            summands.append(self.of(change) * self.of({chain: ONE}))
            if chain:
                summands.append(self.integrand(chain).along(direction).integral().times(function))
        return self.sum(summands)


def lifted(vector: Iterable[Function], calculus: Calculus = DERIVATIVE) -> NonlocalVector:
    return tuple(Nonlocal({(): function}, calculus) for function in vector)


def probe_name(letter: str, index: int) -> str:
    return f"{_TEST_MARK}{letter}{index}"


def probe(letter: str, size: int, calculus: Calculus) -> NonlocalVector:
    return lifted((Function.variable(probe_name(letter, k)) for k in range(size)), calculus)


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
    zero = vector[0].of({})
    matrix.calculus("this test", zero.calculus)
    # The rows of a column often share their right factors.
    images = [cache(partial(_tail_applied, argument)) for argument in vector]
    return tuple(
        zero.of(
            _collected(
                (chain, whole.left, function)
                for entry, image in zip(row, images, strict=True)
                for whole in entry.words
                for chain, function in image(whole.tail).parts.items()
            )
        )
        for row in matrix.rows
    )


def gradient(
    weights: NonlocalVector, vector: NonlocalVector, fields: Sequence[str]
) -> NonlocalVector:
    """The variational derivative of the integral of weights . vector, with the weights fixed."""
    multipliers: dict[Variable, list[Nonlocal]] = {}
    zero, calculus = vector[0].of({}), vector[0].calculus
    letter = Symbol(calculus.letter, 1)
    waiting = list(zip(weights, vector, strict=True))
    while waiting:
        weight, component = waiting.pop()
        for chain, function in component.parts.items():
            outside = weight * zero.of({chain: ONE})
            for variable, slope in function.partials().items():
                if variable.name in fields:
                    multipliers.setdefault(variable, []).append(outside.times(slope))
            if chain:
                moved = _adjoint_applied(weight.times(function), calculus.integral)
                waiting.append((moved, zero.integrand(chain)))

    def for_field(name: str) -> Nonlocal:
        own = {calculus.power_in(v): parts for v, parts in multipliers.items() if v.name == name}
        low, result = min([0, *own]), zero
        for power in range(max(own, default=low), low - 1, -1):
            result = zero.sum([*own.get(power, ()), _adjoint_applied(result, letter)])
        return result.acted(-low)

    return tuple(map(for_field, fields))


def _adjoint_applied(argument: Nonlocal, symbol: Symbol) -> Nonlocal:
    words = argument.calculus.adjoint(symbol)
    return argument.sum(_tail_applied(argument, tail).times(left) for left, tail in words)


def _tail_applied(argument: Nonlocal, tail: tuple[Letter, ...]) -> Nonlocal:
    for letter in reversed(tail):
        if isinstance(letter, Function):
            argument = argument.times(letter)
        elif not letter.integrals:
            argument = argument.acted(letter.exponent)
        else:
            for _ in range(letter.integrals):
                argument = argument.integral()
    return argument


def _collected(products: Iterable[_Product]) -> dict[Chain, Function]:
    grouped: dict[Chain, list[tuple[Function, Function]]] = {}
    for chain, left, right in products:
        grouped.setdefault(chain, []).append((left, right))
    checkpoint()
    return {chain: dot(pairs) for chain, pairs in grouped.items()}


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


def _split_on_test_function(function: Function, calculus: Calculus) -> tuple[Function, Function]:
    """Leave the first test function bare: that is canonical for quotients too."""
    by_name: dict[str, dict[int, Terms]] = {}
    for packed, coefficient in function.terms.items():
        first = _test_variables(packed)[0]
        powers = by_name.setdefault(first.name, {})
        powers.setdefault(calculus.power_in(first), {})[without(packed, first)] = coefficient
    exact, remainder = [], []
    for name, powers in by_name.items():
        carry, bare = ZERO, Function.variable(name)
        if calculus is DERIVATIVE:
            for order in range(max(powers), -1, -1):
                carry = quotient(powers.get(order, {}), function.divisors) - carry.diff()
                if order:
                    exact.append((carry, Function.variable(name, order - 1)))
            remainder.append((carry, bare))
            continue
        for sites, terms in powers.items():
            carry = quotient(terms, function.divisors).shifted(-sites)
            exact.append((telescoped(carry * bare, sites), ONE))
            remainder.append((carry, bare))
    return dot(exact), dot(remainder)
