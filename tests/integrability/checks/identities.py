"""The identities of `check`, tested numerically on the oracle's random series.

Test functions are (x - x0)^s times a random series, for random s. An integral over x is the
residue, which is zero on total derivatives. Each identity is evaluated as it is defined, with all
three of its test functions: nothing is integrated by parts, and no code of the package is used.
"""

from functools import reduce
from operator import add

from tests.oracle.field import PRIME
from tests.oracle.reader import read
from tests.oracle.sample import Sample, at_random_point
from tests.oracle.series import Probe, multiply
from tests.oracle.system import resolver
from tests.oracle.trees import ZERO, partial

DEPTH = 6


def is_hereditary(operator, fields="u"):
    def torsion(point):
        p, q, _ = point.probes(3)
        sides = []
        for a, b in ((p, q), (q, p)):
            outer = point.varied(point.matrix, point.applied(point.matrix, a), b)
            inner = point.applied(point.matrix, point.varied(point.matrix, a, b))
            sides.append([x + negated(y) for x, y in zip(outer, inner, strict=True)])
        return [c for x, y in zip(*sides, strict=True) for c in (x + negated(y)).coefficients]

    return _vanishes(torsion, operator, fields)


def is_skew(operator, fields="u"):
    def symmetric(point):
        p, q = point.probes(2)
        return [sum(pairing(a, point.applied(point.matrix, b)) for a, b in ((p, q), (q, p)))]

    return _vanishes(symmetric, operator, fields)


def is_hamiltonian(operator, fields="u"):
    def jacobi(point):
        h = point.matrix
        return [
            sum(pairing(a, point.varied(h, point.applied(h, b), c)) for a, b, c in point.cycle())
        ]

    return is_skew(operator, fields) and _vanishes(jacobi, operator, fields)


def is_symplectic(operator, fields="u"):
    def derivative(point):
        return [sum(pairing(a, point.varied(point.matrix, b, c)) for a, b, c in point.cycle())]

    return is_skew(operator, fields) and _vanishes(derivative, operator, fields)


def _vanishes(values, operator, fields):
    fields = list(fields)
    matrix = read(str(operator), resolver(fields.__contains__, None))
    return not any(c % PRIME for c in at_random_point(lambda s: values(Point(s, matrix, fields))))


def product(a, b):
    return Probe(a.s + b.s, a.start + b.start, multiply(a.coefficients, b.coefficients))


def negated(probe):
    return Probe(probe.s, probe.start, [-c % PRIME for c in probe.coefficients])


def pairing(first, second):
    """The exponents of the test functions add up to -1 - DEPTH."""
    return sum(product(a, b).coefficient(DEPTH) for a, b in zip(first, second, strict=True))


class Point:
    def __init__(self, seed, matrix, fields):
        self.sample, self.matrix, self.fields = Sample(seed), matrix, fields
        entries = [entry for row in matrix for entry in row]
        highest = max((order for entry in entries for _, order in entry.jets), default=0)
        self.size = 2 * max(0, *(entry.order for entry in entries)) + highest + 2 * DEPTH

    def probes(self, count):
        exponents = self.sample.draw("exponents", count - 1)
        exponents.append(-1 - DEPTH - sum(exponents))
        return [
            [Probe(s, 0, self.sample.draw(f"probe {k} {name}", self.size)) for name in self.fields]
            for k, s in enumerate(exponents)
        ]

    def cycle(self):
        p, q, r = self.probes(3)
        return (p, q, r), (q, r, p), (r, p, q)

    def applied(self, matrix, vector):
        return [reduce(add, map(self.sample.apply, row, vector)) for row in matrix]

    def varied(self, matrix, direction, vector):
        """The operator's derivative along the direction, applied to the vector."""
        by_name = dict(zip(self.fields, direction, strict=True))
        zero = Probe(direction[0].s + vector[0].s, 0, [0] * self.size)
        rows = (zip(row, vector, strict=True) for row in matrix)
        return [
            reduce(add, (t for entry, p in row for t in self._terms(entry, by_name, p)), zero)
            for row in rows
        ]

    def _terms(self, tree, direction, probe):
        if tree.is_function:
            for name, order in sorted(tree.jets):
                if (slope := partial(tree, (name, order))) is not ZERO:
                    moved = product(direction[name].derivative(order), probe)
                    yield self.sample.apply(slope, moved)
        elif tree.kind == "sum":
            for term in tree.arguments:
                yield from self._terms(term, direction, probe)
        elif tree.kind == "product":
            changes = []
            for factor in reversed(tree.arguments):
                changes = [self.sample.apply(factor, change) for change in changes]
                changes += self._terms(factor, direction, probe)
                probe = self.sample.apply(factor, probe)
            yield from changes
