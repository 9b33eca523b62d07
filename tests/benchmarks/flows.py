"""Gelfand-Dickey flows, directly on python-flint, with a hand-coded Leibniz rule.

    python tests/benchmarks/flows.py N M

prints the coefficients of [L, P], lowest first and one a line, for L = D^N + u2*D^(N-2) + ... + uN
and P the positive part of L^(M/N). Each coefficient of P makes one more of [L, P] vanish, and takes
one integration. The file imports nothing else, so that any Python with python-flint can run it.
"""

import sys
from math import comb


class Jets:
    """Polynomials in u2, ..., uN and their derivatives, up to a weight."""

    def __init__(self, n, weight):
        import flint

        self.jets = [(k, order) for order in range(weight) for k in range(2, n + 1)]
        self.jets = [(k, order) for k, order in self.jets if k + order <= weight]
        names = [f"u{k}" + {0: "", 1: "_x"}.get(order, f"_{order}x") for k, order in self.jets]
        self.ring = flint.fmpq_mpoly_ctx.get(names, "lex")
        self.place = {jet: place for place, jet in enumerate(self.jets)}

    def field(self, k, order):
        return self.ring.gen(self.place[k, order])

    def present(self, polynomial):
        return [jet for jet, d in zip(self.jets, polynomial.degrees(), strict=True) if d > 0]

    def derivative(self, polynomial):
        terms = (
            polynomial.derivative(self.place[k, order]) * self.field(k, order + 1)
            for k, order in self.present(polynomial)
        )
        return sum(terms, self.ring.constant(0))

    def integral(self, polynomial):
        result = self.ring.constant(0)
        while polynomial:
            k, order = self.present(polynomial)[-1]
            part = polynomial.derivative(self.place[k, order]).integral(self.place[k, order - 1])
            result, polynomial = result + part, polynomial - self.derivative(part)
        return result


def flow(n, m):
    jets = Jets(n, n + m)
    one = jets.ring.constant(1)
    # The coefficients of [L, P], for the part of P that has been found.
    bracket = [jets.ring.constant(0) for _ in range(n + m + 1)]
    for power in range(m, -1, -1):
        own = derivative = one if power == m else -jets.integral(bracket[power + n - 1]) / n
        for j in range(1, n + 1):
            derivative = jets.derivative(derivative)
            bracket[n - j + power] += comb(n, j) * derivative
            for k in range(2, n - j + 1):
                bracket[n - k - j + power] += comb(n - k, j) * jets.field(k, 0) * derivative
        for j in range(1, power + 1):
            for k in range(2, n + 1):
                bracket[n - k - j + power] -= comb(power, j) * jets.field(k, j) * own
    assert not any(bracket[n - 1 :])
    return bracket[: n - 1]


if __name__ == "__main__":
    print(*flow(*map(int, sys.argv[1:])), sep="\n")
