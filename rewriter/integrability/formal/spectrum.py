"""The leading matrix of a linearization, and its eigenvalues."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, count
from math import prod

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.divisors import irreducible_factors
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, dot
from rewriter.algebra.monomials import Variable, exponent_of, monomial
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import Root
from rewriter.algebra.scalars.rationals import Scalar, is_rational, rational
from rewriter.errors import InputError
from rewriter.integrability.formal.gauge import Gauge, triangular_gauge
from rewriter.integrability.model.system import Evolution

# No name in a user's text can start with this.
_UNKNOWN = Variable("?mu")


class NotApplicable(InputError):
    """The system has no formal eigenfunctions of the kind that the canonical laws come from."""


@dataclass(frozen=True, slots=True)
class Spectrum:
    """Entry (i, j) of F' has order at most order + shifts[i] - shifts[j]: Boussinesq needs that.

    `entries[i][j, k]` is the coefficient of D_x^k there, and `leading` has those at the bound.
    An eigenvalue in one of the `named` roots may stand for its conjugates too. With a `gauge`,
    all of this is in its basis.
    """

    order: int
    shifts: tuple[int, ...]
    entries: tuple[dict[tuple[int, int], Function], ...]
    leading: tuple[Vector, ...]
    eigenvalues: Vector
    named: tuple[Root, ...]
    gauge: Gauge | None = None


def spectrum(system: Evolution) -> Spectrum:
    place = {name: j for j, name in enumerate(system.fields)}
    entries = tuple(
        {(place[v.name], v.order): f for v, f in flow.partials().items() if v.is_jet}
        for flow in system.flows
    )
    try:
        return _spectrum(system, entries)
    except NotApplicable:
        order = max((k for row in entries for _, k in row), default=0)
        top = tuple(tuple(row.get((j, order), ZERO) for j in place.values()) for row in entries)
        is_hidden = order > 2 and any(row[i] for i, row in enumerate(top))
        if not is_hidden or any(_characteristic(top)) or not (gauge := triangular_gauge(top)):
            raise
    entries = tuple(
        {(j, k): f for j, entry in enumerate(row) for k, f in entry.local_part().items()}
        for row in gauge.linearization(system).rows
    )
    return replace(_spectrum(system, entries), gauge=gauge)


def _spectrum(system: Evolution, entries: tuple[dict[tuple[int, int], Function], ...]) -> Spectrum:
    order, shifts = next((n, own) for n in count() if (own := _shifts(entries, n)))
    if order < 2:
        raise NotApplicable("the order in x must be 2 or more")
    leading = tuple(
        tuple(row.get((j, order + above - beside), ZERO) for j, beside in enumerate(shifts))
        for row, above in zip(entries, shifts, strict=True)
    )
    taken = {*system.fields, *system.parameters}
    solver = _Solver(next(name for k in count() if (name := f"mu{k or ''}") not in taken))
    eigenvalues = solver.eigenvalues(leading)
    if not all(eigenvalues):
        raise NotApplicable("the matrix of the highest derivatives has the eigenvalue 0")
    if any(first == second for first, second in combinations(eigenvalues, 2)):
        raise NotApplicable("the matrix of the highest derivatives has a repeated eigenvalue")
    return Spectrum(order, shifts, entries, leading, tuple(eigenvalues), tuple(solver.named))


def _shifts(entries: tuple[dict[tuple[int, int], Function], ...], order: int) -> tuple[int, ...]:
    """The least ones for this order, by Bellman and Ford; empty if there are none."""
    shifts = [0] * len(entries)
    for _ in range(len(entries) + 1):
        raised = [
            max([own, *(shifts[j] + k - order for j, k in row)])
            for own, row in zip(shifts, entries, strict=True)
        ]
        if raised == shifts:
            return tuple(shifts)
        shifts = raised
    return ()


class _Solver:
    def __init__(self, name: str) -> None:
        self._name = name
        self.named: list[Root] = []

    def eigenvalues(self, matrix: tuple[Vector, ...]) -> list[Function]:
        diagonal = [row[i] for i, row in enumerate(matrix)]
        if all(not f for i, row in enumerate(matrix) for f in row[:i]):
            return diagonal
        unknown, lower = Function.variable(*_UNKNOWN), _characteristic(matrix)
        whole = Function.sum(c * unknown**k for k, c in enumerate([*lower, ONE]))
        if whole == prod((unknown - f for f in diagonal), start=ONE):
            return diagonal
        if len(lower) == 2 or not lower[0]:
            return self._roots(lower)
        if roots.has_roots_inside(Function(whole.terms)):
            raise NotApplicable("the eigenvalues of the leading matrix were not found")
        found = []
        for terms, times in irreducible_factors(whole.terms):
            degree = int(max(exponent_of(packed, _UNKNOWN) for packed in terms))
            *rest, top = (_coefficient(Function(terms), k) for k in range(degree + 1))
            found += self._roots([f / top for f in rest]) * times if rest else []
        return found

    def _roots(self, lower: list[Function]) -> list[Function]:
        """Of the monic polynomial with these lower coefficients."""
        if len(lower) == 1 or not lower[0]:
            return [-lower[0]]
        if len(lower) == 2:
            middle = lower[1].scaled(rational(-1, 2))
            if not (radicand := middle * middle - lower[0]):
                return [middle, middle]
            unit, root = roots.power_up_to_a_constant(radicand, Fraction(1, 2))
            root = root.scaled(self._square_root(unit))
            return [middle + root, middle - root]
        if not all(each.is_constant for each in lower):
            raise NotApplicable("the eigenvalues of the leading matrix were not found")
        return [Function.constant(self._named_root([each.value for each in lower]))]

    def _square_root(self, value: Scalar) -> Scalar:
        if arithmetic.roots_of(value):
            raise NotApplicable("the eigenvalues of the leading matrix were not found")
        outside, inside = arithmetic.without_squares(value)
        if is_rational(inside):
            return outside * arithmetic.power(inside, Fraction(1, 2))
        return outside * self._named_root([-inside, 0])

    def _named_root(self, lower: list[Scalar]) -> Scalar:
        if self.named:
            raise NotApplicable("the eigenvalues of the leading matrix need unrelated roots")
        self.named.append(Root(self._name, tuple(lower)))
        return self.named[0].value


def _characteristic(matrix: tuple[Vector, ...]) -> list[Function]:
    """The lower coefficients of the characteristic polynomial, by Faddeev and LeVerrier."""
    span = range(len(matrix))
    step, found = [[ZERO for _ in span] for _ in span], [ONE]
    for k in range(1, len(matrix) + 1):
        step = [
            [f + found[0] if i == j else f for j, f in enumerate(r)] for i, r in enumerate(step)
        ]
        step = [[dot((row[m], step[m][j]) for m in span) for j in span] for row in matrix]
        found.insert(0, Function.sum(step[i][i] for i in span).scaled(rational(-1, k)))
    return found[:-1]


def _coefficient(polynomial: Function, power: int) -> Function:
    lowered = monomial([(_UNKNOWN, -power)])
    terms = polynomial.terms.items()
    return Function({m * lowered: c for m, c in terms if exponent_of(m, _UNKNOWN) == power})
