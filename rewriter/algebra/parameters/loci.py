"""Irreducible sets of parameter values. On each one the constants form a field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import prod
from typing import Any

from sympy.polys.densebasic import dup_from_dict
from sympy.polys.domains import QQ
from sympy.polys.rootisolation import dup_count_real_roots

from rewriter.algebra.parameters import ideals
from rewriter.algebra.parameters.decomposition import Component, Decomposition, can_vanish
from rewriter.algebra.parameters.ideals import Polynomial, normalized, prime_factors
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT, Root
from rewriter.algebra.scalars.arithmetic import (
    TRANSCENDENTALS,
    divide,
    flattened,
    parameters_of,
    roots_of,
    substitute,
)
from rewriter.algebra.scalars.parametric import Parametric, fraction, polynomial_ring
from rewriter.algebra.scalars.rationals import Scalar, simplest


class ParameterSpace:
    """The nonzero values of the parameters at which the given coefficients have no pole.

    Polynomials have the parameters for variables, and after them constants such as i, and last
    pi and e, which any computation may bring in. With `is_real`, a condition with i stands for its
    real and imaginary parts, and sets that plainly have no real point are left out.
    """

    def __init__(self, coefficients: Sequence[Scalar], *, is_real: bool = False) -> None:
        self.parameters = tuple(sorted({n for c in coefficients for n in parameters_of(c)}))
        roots = {r.name: r for c in coefficients if self.parameters for r in roots_of(c)}
        self.constants = {name: roots[name].value for name in sorted(roots)}
        self.names = (*self.parameters, *self.constants, *TRANSCENDENTALS)
        self.ring = polynomial_ring(self.names)
        self.nonzero = self.poles(coefficients)
        self._is_real = is_real
        relations = tuple(
            self.variable(name) ** 2 + roots[name].lower[0] for name in self.constants
        )
        self._decomposition = Decomposition(len(self.parameters), relations, tuple(self.nonzero))
        self.whole = Locus(self, Component())
        self._loci = [self.whole]

    def variable(self, name: str) -> Polynomial:
        return self.ring.gens[self.names.index(name)]

    def quotient(self, value: Scalar) -> tuple[Polynomial, Polynomial]:
        flat = flattened(value)
        if isinstance(flat, Parametric):
            return flat.over(self.names)
        return self.ring(flat), self.ring.one

    def poles(self, values: Iterable[Scalar]) -> list[Polynomial]:
        """The irreducible factors of the denominators, other than single parameters."""
        varying = filter(parameters_of, values) if self.parameters else ()
        below = dict.fromkeys(self.quotient(value)[1] for value in varying)
        found = {factor for p in below for factor in prime_factors(p)}
        return sorted(filter(can_vanish, found), key=ideals.size)

    def solutions(self, conditions: Sequence[Polynomial]) -> list[Locus]:
        """The irreducible components of the set on which the conditions vanish."""
        conditions = [*conditions, *self._conjugates(conditions)]
        found = []
        for component in self._decomposition.components(conditions):
            try:
                locus = Locus(self, component)
            except ZeroDivisionError:
                continue  # One parameter is a quotient by another, which is zero here.
            if not all(locus.values.values()) or not all(map(locus.value, self.nonzero)):
                continue
            if not self._is_real:
                found.append(locus)
            elif any(map(locus.value, self._conjugates(locus.conditions))):
                found += self.solutions(locus.conditions)
            elif not any(map(self._is_never_real, locus.conditions)):
                found.append(locus)
        return [self._known(locus) for locus in outermost(found)]

    def _conjugates(self, conditions: Sequence[Polynomial]) -> list[Polynomial]:
        if not self._is_real or IMAGINARY_UNIT.name not in self.constants:
            return []
        unit = self.variable(IMAGINARY_UNIT.name)
        return [condition.compose(unit, -unit) for condition in conditions]

    def _is_never_real(self, condition: Polynomial) -> bool:
        variables = ideals.used(condition)
        if any(self.names[index] in self.constants for index in variables):
            return False
        if len(variables) == 1:
            by_power = {(sum(powers),): c for powers, c in condition.items()}
            return not dup_count_real_roots(dup_from_dict(by_power, QQ), QQ)
        is_even = not any(e % 2 for powers in condition for e in powers[: len(self.parameters)])
        return is_even and all(c > 0 for c in condition.values())

    def _known(self, locus: Locus) -> Locus:
        """One object for each set, however it was reached."""
        for other in self._loci:
            if other.dimension == locus.dimension and other.contains(locus):
                return other
        self._loci.append(locus)
        return locus


class Locus:
    """`values` is its general point: each name in terms of the free parameters and of roots."""

    def __init__(self, space: ParameterSpace, component: Component) -> None:
        self.space = space
        self._component = component
        self._contains: dict[Locus, bool] = {}
        self._monomials: dict[ideals.Exponents, Scalar] = {}
        equations = (*component.linear, *component.tower)
        self.bound = tuple(sorted(space.names[index] for index, _ in equations))
        self.dimension = len(space.parameters) - len(equations)
        self.roots: list[Root] = []
        self.values = space.constants | {
            name: fraction(space.names, space.variable(name), space.ring.one)
            for name in (*space.parameters, *TRANSCENDENTALS)
            if name not in self.bound
        }
        for index, equation in reversed(equations):
            *lower, top = (
                self.value(equation.coeff_wrt(index, k)) for k in range(equation.degree(index) + 1)
            )
            root = Root(space.names[index], tuple(divide(c, top) for c in lower))
            self.values[root.name] = simplest(root.value)
            if len(lower) > 1:
                self.roots.append(root)

    def value(self, polynomial: Polynomial) -> Scalar:
        if not self.space.constants and all(
            self.space.names[index] not in self.bound for index in ideals.used(polynomial)
        ):
            return simplest(fraction(self.space.names, polynomial, self.space.ring.one))
        return simplest(sum(c * self._monomial(powers) for powers, c in polynomial.items()))

    def _monomial(self, powers: ideals.Exponents) -> Scalar:
        if powers not in self._monomials:
            pairs = zip(self.space.names, powers, strict=True)
            self._monomials[powers] = prod(self.values[name] ** e for name, e in pairs if e)
        return self._monomials[powers]

    def restrict(self, value: Scalar) -> Scalar:
        """A scalar of a larger locus, on this one. Raises ZeroDivisionError at a pole."""
        return substitute(value, self.values)

    @cached_property
    def conditions(self) -> tuple[Polynomial, ...]:
        """Among nonzero values, these vanish on the locus and nowhere else."""
        found = list(self._component.ideal)
        for index, equation in self._component.linear:
            top, bottom = self.space.quotient(self.values[self.space.names[index]])
            found.append(
                bottom * self.space.ring.gens[index] - top if len(bottom) == 1 else equation
            )
        return tuple(sorted(map(normalized, found), key=lambda p: p.terms(), reverse=True))

    @cached_property
    def singular(self) -> list[Polynomial]:
        """Where one of these vanishes, the general point does not reach."""
        lower = (c for root in self.roots for c in root.lower)
        return self.space.poles([*self.values.values(), *lower])

    @cached_property
    def nonzero(self) -> list[Polynomial]:
        """Irreducible polynomials that vanish nowhere on the locus, away from `singular`."""
        values = [*self.values.values(), *map(self.value, self.space.nonzero)]
        tops = filter(ideals.can_factor, (self.space.quotient(value)[0] for value in values))
        return list(dict.fromkeys([*self.singular, *(f for p in tops for f in prime_factors(p))]))

    def contains(self, other: Locus) -> bool:
        if other not in self._contains:
            self._contains[other] = other.dimension <= self.dimension and not any(
                map(other.value, self.conditions)
            )
        return self._contains[other]

    def where(self, conditions: Sequence[Polynomial]) -> list[Locus]:
        """The components of its part on which further conditions hold."""
        return self.space.solutions([*self.conditions, *conditions])

    def sort_key(self) -> tuple[Any, ...]:
        return -self.dimension, [ideals.size(p) for p in self.conditions]


def outermost(loci: Iterable[Locus]) -> list[Locus]:
    """Without those that lie in another, the largest first."""
    kept: list[Locus] = []
    for locus in sorted(loci, key=Locus.sort_key):
        if not any(other.contains(locus) for other in kept):
            kept.append(locus)
    return kept
