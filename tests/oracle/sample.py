"""Evaluation at a seeded random point: each function is a power series in z = x - x0."""

import random
from functools import reduce
from operator import add

from . import field
from .field import PRIME
from .series import Probe, differentiate, multiply, raise_to
from .trees import ZERO

ATTEMPTS = 5000


def at_random_point(check):
    """Run `check(seed)`, with new seeds until every radicand has a root."""
    for seed in range(ATTEMPTS):
        try:
            return check(seed)
        except field.NoRoot:
            continue
    raise ValueError("found no sample point at which every root exists")


class Sample:
    """Samples with one seed share their parameters; the variant changes everything else."""

    def __init__(self, seed, variant=0):
        self.seed = seed
        self.variant = variant
        self.cache = {}

    def draw(self, name, count=1, shared=False):
        rng = random.Random(f"{self.seed} {'' if shared else self.variant} {name}")
        return [field.random_positive(rng) for _ in range(count)]

    def series(self, tree, size):
        key = (tree.arguments if tree.kind in ("jet", "power") else tree, size)
        if key not in self.cache:
            self.cache[key] = self._evaluate(tree, size)
        return self.cache[key]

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
                return _taylor_series(self.draw(name, order + size)[order:])
            case "sum", *terms:
                columns = zip(*(self.series(term, size) for term in terms), strict=True)
                return [sum(column) % PRIME for column in columns]
            case "product", *factors:
                return reduce(multiply, (self.series(factor, size) for factor in factors))
            case "power", base, exponent if base.kind == "number":
                return padded(field.rational_power(base.arguments[0], exponent))
            case "power", base, exponent:
                return raise_to(self.series(base, size), exponent)
            case "derivative", function, order:
                series = self.series(function, size + order)
                for _ in range(order):
                    series = differentiate(series)
                return series
        raise ValueError("an operator stands where a function is expected")

    def apply(self, tree, probe):
        if tree.is_function:
            return probe.times(self.series(tree, len(probe.coefficients)))
        if tree.kind == "D":
            return probe.derivative(tree.arguments[0])
        if tree.kind == "sum":
            return reduce(add, (self.apply(term, probe) for term in tree.arguments))
        for factor in reversed(tree.arguments):
            probe = self.apply(factor, probe)
        return probe

    def image(self, chains, top, depth):
        """Apply a sum of matrix products, of order at most `top`, to a random vector times z^s.

        The result lists the coefficients of z^(s - top) to z^(s + depth) in each component. A term
        a*D_x^-k first shows at z^(s + k), so they hold the operator's series down to D_x^-depth.
        """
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


def _taylor_series(derivatives):
    series = []
    factorial = 1
    for k, value in enumerate(derivatives, 1):
        series.append(value * pow(factorial, -1, PRIME) % PRIME)
        factorial = factorial * k % PRIME
    return series
