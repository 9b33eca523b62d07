"""Yamilov's conditions: the canonical laws of a scalar lattice u_t = F(u[n+1], u, u[n-1]).

Put psi[n+1] = psi*W/(lambda*F_1) and psi_t = theta*psi into the linearized equation, where F_k is
the derivative of F by u[n+k], W = 1 + O(lambda) and theta = 1/lambda + O(1). Then

    W = lambda*(theta - F_0) - lambda^2*F_-1*F_1[n-1]/W[n-1],   D_t log(W/F_1) = (S - 1) theta,

so each coefficient of log(F_1/W) must be conserved, and its flux gives the next one. A recursion
operator that is free of t takes psi to r(lambda)*psi, and makes all of them local.
"""

from __future__ import annotations

from functools import cache

from rewriter.algebra.functions import differences, roots
from rewriter.algebra.functions.elementary import by_parity, log
from rewriter.algebra.functions.function import ONE, ZERO, Function, dot
from rewriter.algebra.scalars.rationals import rational
from rewriter.integrability.formal.eigenfunction import Balance, MissingFlux
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.integrability.model.system import Evolution


class LatticeEigenfunction:
    """Where F has no u[n+1], the `direction` is -1 and the sites are read backwards."""

    def __init__(self, system: Evolution) -> None:
        slopes = {v.shift: f for v, f in system.flows[0].partials().items() if v.is_jet}
        if system.size > 1 or max(map(abs, slopes), default=0) != 1:
            raise NotApplicable("a lattice must be one equation in u[n+1], u and u[n-1]")
        self.system, self.direction = system, 1 if 1 in slopes else -1
        self.eigenvalue = slopes[self.direction]
        self._first_density = by_parity(_logarithm, self.eigenvalue)
        self._middle = slopes.get(0, ZERO)
        self._across = slopes.get(-self.direction, ZERO) * self.eigenvalue.shifted(-self.direction)
        self._rate = system.time_derivation()
        self.balance, self._density = cache(self._balance), cache(self._full_density)
        self._ratio, self._inverse = cache(self._of_ratio), cache(self._of_inverse)

    def functions(self) -> list[Function]:
        return [self.eigenvalue, self._middle, self._across]

    def inverses(self) -> list[Function]:
        """The recurrence divides by nothing."""
        return []

    def _balance(self, index: int) -> Balance:
        exact, density = ZERO, self._density(index)
        if index and not density.divisors:
            exact, density = differences.split_difference(density)
        current, rest = differences.split_difference(self._rate(density))
        obstruction = differences.euler(rest, self.system.fields[0])
        return Balance(exact, density, current, rest, (obstruction,))

    def _full_density(self, index: int) -> Function:
        """log(F_1) without its constant, and then `index` times a coefficient of -log(W)."""
        if not index:
            return self._first_density
        pairs = [(self._density(k), self._ratio(index - k)) for k in range(1, index)]
        return -dot([*pairs, (Function.constant(index), self._ratio(index))])

    def _of_ratio(self, level: int) -> Function:
        """A coefficient of W."""
        balance = self.balance(level - 1)
        if balance.rest:
            raise MissingFlux(level - 1)
        current = (self._rate(balance.exact) + balance.current).scaled(rational(1, level - 1 or 1))
        theta = -current if self.direction > 0 else current.shifted(1)
        if level == 1:
            return theta - self._middle
        return theta - self._across * self._inverse(level - 2).shifted(-self.direction)

    def _of_inverse(self, level: int) -> Function:
        """A coefficient of 1/W."""
        pairs = ((self._ratio(k), self._inverse(level - k)) for k in range(1, level + 1))
        return -dot(pairs) if level else ONE


def _logarithm(slope: Function) -> Function:
    """Without the factors that are free of the field, which D_t removes."""
    if not slope:
        raise NotApplicable("its neighbours are coupled at every other site only")
    return Function.sum(
        log(part).scaled(rational(times))
        for part, times in roots.factored(slope)[1]
        if any(each.is_jet for each in part.variables())
    )
