"""Formal solutions psi = v*exp(integral of rho dx + theta dt) of the linearized system.

rho, theta and the vector v are series in 1/lambda, with theta = constant*lambda^n + ... Each
coefficient of rho follows from earlier ones, and gives one of theta through D_t rho = D_x theta.
So the coefficients of rho must be conserved: they are the canonical densities. A recursion operator
takes psi to r(lambda)*psi, where r has constant coefficients.

The *level* of a coefficient counts from the top of its series.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import prod

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.equations import FunctionRow, eliminate
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, dot, split_time
from rewriter.algebra.functions.variational import by_parts
from rewriter.algebra.monomials import T
from rewriter.budget import checkpoint
from rewriter.integrability.formal.spectrum import Spectrum
from rewriter.integrability.model.system import Evolution


@dataclass(frozen=True, slots=True)
class Balance:
    """rho = D_x exact + density, and D_t density = D_x current + rest.

    The density is conserved if `obstruction`, the variational derivative of the rest, is zero.
    A rest may remain even so, if its integral is outside the functions that can be written.
    """

    exact: Function
    density: Function
    current: Function
    rest: Function
    obstruction: Vector


class MissingFlux(Exception):
    """The next coefficient needs the flux of a law that fails, or a flux that was not found."""

    def __init__(self, level: int) -> None:
        self.level = level


class Eigenfunction:
    """The one of an eigenvalue of the leading matrix. Coefficients are worked out on demand.

    `drift` has the coefficients, by level, of D_t lambda, for operators with a factor in t.
    """

    def __init__(
        self,
        system: Evolution,
        spectrum: Spectrum,
        eigenvalue: Function,
        drift: Mapping[int, Function] | None = None,
    ) -> None:
        self.system, self.spectrum, self.eigenvalue = system, spectrum, eigenvalue
        self.drift = dict(drift or {})
        self._rate = system.time_derivation()
        self.balance = cache(self._balance)
        self.reduced = cache(self._reduced)
        self.speed, self._scale = _without_time(eigenvalue, Fraction(-1, spectrum.order))
        self._power = cache(self._scale.__pow__)
        vector, self._pivot = self._eigenvector()
        self._rho, self._theta = [self._scale], [self.speed]
        # _images[j][k][level] is a coefficient of (D_x + rho)^k v[j].
        self._images: list[list[list[Function]]] = [[[f]] for f in vector]
        self._integrals: dict[Vector, list[Function]] = {}
        self._inverse = self._inverted_step(vector)

    def rho(self, level: int) -> Function:
        while len(self._rho) <= level:
            self._extend()
        return self._rho[level]

    def image(self, component: int, power: int, level: int) -> Function:
        """A coefficient of D_x^power psi[component], without the exponential."""
        if level < 0:
            return ZERO
        self.rho(level)
        return self._image(component, power, level)

    def functions(self) -> list[Function]:
        """Those worked out so far, which hold every generator and divisor of this solution."""
        entries = (f for row in self.spectrum.entries for f in row.values())
        return [
            *entries,
            *self._rho,
            *(f for table in self._images for f in table[0]),
            self._power(-1),
        ]

    def inverses(self) -> list[Function]:
        """These have poles where the eigenvalue is zero or repeated, or the basis is singular."""
        gauge = self.spectrum.gauge
        rows = (*gauge.matrix, *gauge.inverse) if gauge else ()
        steps = [f for row in self._inverse for f in row.values()]
        return [self.speed**-1, *steps, *(f for row in rows for f in row)]

    def poles(self) -> set[Function]:
        steps = (f for row in self._inverse for f in row.values())
        return {d for f in (*self.system.flows, *steps, *self.functions()) for d in f.divisors}

    def integral(self, covector: Vector, level: int) -> Function:
        """A coefficient of D_x^-1 (covector . psi), from lambda^(highest shift - 1) down."""
        known = self._integrals.setdefault(covector, [])
        top = max(self.spectrum.shifts)
        for m in range(len(known), level + 1):
            pairs = [
                (f, self.image(j, 0, m - top + self.spectrum.shifts[j]))
                for j, f in enumerate(covector)
            ]
            pairs += [(-self.rho(a), known[m - a]) for a in range(1, m + 1)]
            pairs += [(-ONE, known[m - 1].diff())] if m else []
            known.append(dot(pairs) * self._power(-1))
        return known[level] if level >= 0 else ZERO

    def _image(self, component: int, power: int, level: int) -> Function:
        table = self._images[component]
        table += [[] for _ in range(len(table), power + 1)]
        for m in range(len(table[power]), level + 1):
            checkpoint()
            self._image(component, power - 1, m)
            lower = table[power - 1]
            pairs = [(self._rho[a], lower[m - a]) for a in range(m + 1)]
            table[power].append(dot([*pairs, (ONE, lower[m - 1].diff() if m else ZERO)]))
        return table[power][level]

    def _extend(self) -> None:
        """Work the next level out with its unknowns zero, and then correct it."""
        level, spectrum = len(self._rho), self.spectrum
        order, shifts = spectrum.order, spectrum.shifts
        self._theta.append(self._flux(level - order + 1))
        self._rho.append(ZERO)
        for table in self._images:
            table[0].append(ZERO)
        defects = []
        for i, row in enumerate(spectrum.entries):
            own = self._images[i][0]
            pairs = [
                (coefficient, self._image(j, k, m))
                for (j, k), coefficient in row.items()
                if (m := level - (order + shifts[i] - shifts[j] - k)) >= 0
            ]
            pairs += [(-self._theta[a], own[level - a]) for a in range(level + 1)]
            if level >= order:
                moved = self._drifted(own, level - order, shifts[i])
                pairs.append((-ONE, self._rate(own[level - order]) + moved))
            defects.append(dot(pairs))
        # A constant of integration in theta may depend on t, and so keeps t alone out of rho.
        if (self.drift or self.system.is_explicit) and (
            force := _part_in_time(defects[self._pivot], bool(self.drift))
        ):
            self._theta[level] += force
            defects = [f - force * own[0][0] for f, own in zip(defects, self._images, strict=True)]
        change = [dot((f, defects[i]) for i, f in row.items()) for row in self._inverse]
        self._rho[level], change[self._pivot] = change[self._pivot], ZERO
        for table, own_change in zip(self._images, change, strict=True):
            for k, known in enumerate(table):
                if len(known) > level:
                    slope = (table[0][0] * self._power(k - 1)).scaled(k)
                    known[level] += dot([(self._power(k), own_change), (slope, self._rho[level])])

    def _flux(self, level: int) -> Function:
        if level < 0:
            return ZERO
        balance = self.balance(level)
        if balance.rest:
            raise MissingFlux(level)
        return self._rate(balance.exact) + balance.current

    def _reduced(self, level: int) -> tuple[Function, Function]:
        """(g, density) with rho = D_x g + density."""
        rho = self.rho(level)
        has_fields = any(variable.is_jet for variable in rho.variables())
        return by_parts(rho, with_logarithms=False) if has_fields else (ZERO, rho)

    def _balance(self, level: int) -> Balance:
        exact, density = self.reduced(level)
        change = self._rate(density) + self._drifted(self._rho, level, 1)
        current, rest = by_parts(change, with_logarithms=True)
        obstruction = self.system.gradient(rest)
        return Balance(exact, density, current, rest, obstruction)

    def _drifted(self, series: Sequence[Function], level: int, top: int) -> Function:
        """A coefficient of D_t lambda times the derivative by lambda."""
        return dot(
            (rate, series[level - k].scaled(top - level + k))
            for k, rate in self.drift.items()
            if k <= level
        )

    def _eigenvector(self) -> tuple[list[Function], int]:
        """The top of v, and the component that is 1 at every level."""
        size, shifts = self.system.size, self.spectrum.shifts
        rows = [
            {j: f - self.eigenvalue if i == j else f for j, f in enumerate(row)}
            for i, row in enumerate(self.spectrum.leading)
        ]
        values, _ = eliminate(rows, range(size))
        pivot = next(j for j in range(size) if j not in values)
        entries = (values.get(j, {pivot: ONE}).get(pivot, ZERO) for j in range(size))
        return [f * self._power(shifts[j] - shifts[pivot]) for j, f in enumerate(entries)], pivot

    def _inverted_step(self, vector: list[Function]) -> list[FunctionRow]:
        """From the defects of a level to its unknowns. rho has the place of v[pivot]."""
        size, spectrum = self.system.size, self.spectrum
        rows = []
        for i, leading in enumerate(spectrum.leading):
            orders = [spectrum.order + spectrum.shifts[i] - own for own in spectrum.shifts]
            row = {j: f * self._power(orders[j]) for j, f in enumerate(leading) if f}
            slopes = [(f, vector[j].scaled(orders[j]) * self._power(-1)) for j, f in row.items()]
            row[i] = row.get(i, ZERO) - self.speed
            rows.append(row | {self._pivot: dot(slopes), size + i: ONE})
        values, _ = eliminate(rows, range(size))
        return [{k - size: f for k, f in values[j].items()} for j in range(size)]


def _part_in_time(function: Function, with_constant: bool) -> Function:
    timed = {
        m: c
        for m, c in function.terms.items()
        if split_time(m)[1] == 1 and (with_constant or m != 1)
    }
    return ZERO if function.divisors else Function(timed)


def _without_time(eigenvalue: Function, exponent: Fraction) -> tuple[Function, Function]:
    """(c, (eigenvalue/c)^exponent), where c takes the constants and the functions of t."""
    unit, parts = roots.factored(eigenvalue)
    timed = (roots.power(part, times) for part, times in parts if part.variables() == [T])
    speed = prod(timed, start=Function.constant(unit))
    more, root = roots.power_up_to_a_constant(eigenvalue / speed, exponent)
    return speed.scaled(more), root
