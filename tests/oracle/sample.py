"""Evaluation at a seeded random point: each function is a power series in z = x - x0."""

import random
from functools import reduce
from math import factorial
from operator import add

from . import field, transcendental
from .field import PRIME
from .series import (
    Probe,
    differentiate,
    exponential,
    logarithm,
    multiply,
    raise_to,
    substitute,
    taylor,
)
from .trees import ZERO

ATTEMPTS = 100_000


def at_random_point(check):
    """Run `check(seed)`, with new seeds until every radicand has a root."""
    for seed in range(ATTEMPTS):
        try:
            return check(seed)
        except field.NoRoot:
            continue
    raise ValueError("found no sample point at which every root exists")


class Sample:
    """Samples with one seed share their parameters; the variant changes everything else.

    `relations` maps some functions to (k, tree): the tree is the function's k-th derivative.
    """

    VARIANTS = (0,)

    def __init__(self, seed, variant=0, relations=None):
        self.seed = seed
        self.variant = variant
        self.relations = relations or {}
        self.cache = {}
        self.solved = {}
        self.columns = {}

    def draw(self, name, count=1, shared=False):
        rng = random.Random(f"{self.seed} {'' if shared else self.variant} {name}")
        return [field.random_positive(rng) for _ in range(count)]

    def value(self, tree):
        return self.series(tree, 1)[0]

    def series(self, tree, size):
        key = tree.arguments if tree.kind in ("jet", "power") else tree
        if len(self.cache.get(key, ())) < size:
            self.cache[key] = self._evaluate(tree, size)
        return self.cache[key][:size]

    def derivatives(self, name, count):
        if name not in self.relations:
            return self.draw(name, count)
        order, tree = self.relations[name]
        known = self.solved.setdefault(name, self.draw(name, order))
        while len(known) < count:
            k = len(known) - order
            known.append(self.series(tree, k + 1)[k] * factorial(k) % PRIME)
        return known[:count]

    def _evaluate(self, tree, size):
        def padded(*coefficients):
            return [*coefficients, *[0] * size][:size]

        match tree.kind, *tree.arguments:
            case "number", value:
                return padded(field.residue(value))
            case "constant", "i":
                return padded(field.IMAGINARY_UNIT)
            case "constant", name:
                return padded(*self.draw(name, shared=name != "t"))
            case ("x",):
                return padded(*self.draw("x"), 1)
            case "jet", name, order:
                return taylor(self.derivatives(name, order + size)[order:])
            case "sum", *terms:
                columns = zip(*(self.series(term, size) for term in terms), strict=True)
                return [sum(column) % PRIME for column in columns]
            case "product", *factors:
                return reduce(multiply, (self.series(factor, size) for factor in factors))
            case "power", base, exponent if base.kind == "number":
                return padded(field.rational_power(base.arguments[0], exponent))
            case "power", base, exponent:
                return raise_to(self.series(base, size), exponent)
            case "symbolic", base, exponent:
                head = transcendental.power(self, base, exponent)
                logs = logarithm(self.series(base, size), transcendental.log(self, base))
                return exponential(multiply(self.series(exponent, size), logs), head)
            case "exp", argument:
                return exponential(self.series(argument, size), transcendental.exp(self, argument))
            case "log", argument:
                return logarithm(self.series(argument, size), transcendental.log(self, argument))
            case "call", name, primes, argument:
                inner = self.series(argument, size)
                slopes = self.draw(f"{name} at {inner[0]}", primes + size, shared=True)
                return substitute(taylor(slopes[primes:]), inner)
            case "derivative", function, order:
                series = self.series(function, size + order)
                for _ in range(order):
                    series = differentiate(series)
                return series
        raise ValueError("an operator stands where a function is expected")

    def require_roots(self, roots):
        """Fail early, and so cheaply, at a point where a root does not exist."""
        for root in roots:
            self.value(root)

    def multiplied(self, function, probe):
        return probe.times(self.series(function, len(probe.coefficients)))

    def moved(self, order, probe):
        return probe.derivative(order)

    def apply(self, tree, probe):
        if tree.is_function:
            return self.multiplied(tree, probe)
        if tree.kind == "D":
            return self.moved(tree.arguments[0], probe)
        if tree.kind == "sum":
            return reduce(add, (self.apply(term, probe) for term in tree.arguments))
        if tree.kind == "inverse":
            return self._solve(*tree.arguments, probe)
        for factor in reversed(tree.children):
            probe = self.apply(factor, probe)
        return probe

    def _solve(self, operator, order, probe):
        """The series that the operator maps to the probe, from its lowest power up."""
        rest = list(probe.coefficients)
        solution = []
        for k in range(len(rest)):
            column = self._column(operator, order, probe.s, probe.start + order + k, len(rest))
            c = rest[k] * pow(column[0], -1, PRIME) % PRIME
            rest[k:] = [a - c * b for a, b in zip(rest[k:], column, strict=False)]
            solution.append(c)
        return Probe(probe.s, probe.start + order, solution)

    def _column(self, operator, order, s, start, size):
        """The image of z^(s + start), from z^(s + start - order) on."""
        key = operator, s, start
        if len(self.columns.get(key, ())) < size:
            excess = operator.order - order
            image = self.apply(operator, Probe(s, start, [1] + [0] * (size + excess - 1)))
            if any(image.coefficients[:excess]) or not image.coefficients[excess]:
                raise ValueError("an inverted operator's leading coefficient vanishes at times")
            self.columns[key] = image.coefficients[excess:]
        return self.columns[key]

    def image(self, chains, top, depth):
        """Apply a sum of matrix products, of order at most `top`, to a random vector times z^s.

        The result lists the coefficients of z^(s - top) to z^(s + depth) in each component. A term
        a*D_x^-k first shows at z^(s + k), so they hold the operator's series down to D_x^-depth.
        """
        entries = [entry for chain in chains for matrix in chain for row in matrix for entry in row]
        self.require_roots(frozenset().union(*(entry.roots for entry in entries)))
        size = top + depth + 1
        [s] = self.draw("the exponent")
        amplitudes = self.draw("the amplitudes", len(chains[0][-1][0]))
        images = []
        for chain in chains:
            vector = [Probe(s, 0, [c] + [0] * (size - 1)) for c in amplitudes]
            for matrix in reversed(chain):
                vector = [self._apply_row(row, vector) for row in matrix]
            images.append(vector)
        totals = [reduce(add, parts) for parts in zip(*images, strict=True)]
        return [total.coefficient(k) for total in totals for k in range(-top, depth + 1)]

    def _apply_row(self, row, vector):
        pairs = list(zip(row, vector, strict=True))
        needed = [pair for pair in pairs if pair[0] is not ZERO] or pairs[:1]
        return reduce(add, (self.apply(entry, probe) for entry, probe in needed))
