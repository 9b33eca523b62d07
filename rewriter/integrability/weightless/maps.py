"""The defining equations as linear maps of one function, for any calculus.

The engine normalizes each power of the letter beside a placeholder, once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.words import Symbol, word
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Kind, Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.candidates import Pair, Place
from rewriter.integrability.solve.expansion import Placeholder
from rewriter.integrability.weightless.samples import Product, acted, partials_of
from rewriter.operators.operator import NormalForm


class Summand(NamedTuple):
    """f -> multiplier * letter^power(f), with D_t f for f if `is_rate`."""

    multiplier: Product
    power: int = 0
    is_rate: bool = False


# The summands of each equation, such as a coefficient of one entry of a matrix.
LinearMap: TypeAlias = dict[Hashable, list[Summand]]


class Application(NamedTuple):
    """A map, applied to letter^power of a product."""

    map: LinearMap
    product: Product
    power: int = 0


# What one unknown constant multiplies in the equations.
Column: TypeAlias = tuple[Application, ...]


class LinearMaps:
    def __init__(self, system: Evolution) -> None:
        self.system, self.calculus = system, system.calculus
        self._placeholder = Placeholder(system)
        self._sandwich = cache(self._normalize_sandwich)
        self._entries = cache(self._generator_entries)
        self.passage = cache(lambda power: self._sandwich(self._letter(power), self._letter(0)))
        self.of_component = cache(self._of_component)
        self.of_place = cache(self._of_place)

    def of_pair(self, kind: Kind, pair: Pair) -> Column:
        """Only local terms remain of G*D_x^-1*g, if G and g solve their equations."""
        integral, (left, right) = self.calculus.integral, pair
        pieces = []
        for i, j, power, coefficient in self._entries(kind.source):
            along: LinearMap = {}
            for n, a, c in self._sandwich(integral, self._letter(power)) if right[i] else ():
                for row, first in _components(left):
                    along.setdefault(Place(row, j, n), []).append(Summand((first.scaled(c),), a))
            pieces.append(Application(along, (right[i], coefficient)))
        for column, second in _components(right):
            down: LinearMap = {}
            for i, j, power, coefficient in self._entries(kind.target):
                for m, a, c in self._sandwich(self._letter(power), integral) if left[j] else ():
                    for n, b, d in self.passage(m):
                        multiplier = coefficient.scaled(-c * d), acted(self.calculus, left[j], a)
                        down.setdefault(Place(i, column, n), []).append(Summand(multiplier, b))
            pieces.append(Application(down, (second,)))
        return tuple(pieces)

    def of_density(self, product: Product) -> Column:
        """A function is a conserved density if its gradient is a cosymmetry."""
        return tuple(
            Application(self.of_component(Side.COSYMMETRY, i), own, k)
            for i, own, k in self.gradient(product)
        )

    def gradient(self, product: Product) -> Iterator[tuple[int, Product, int]]:
        """The terms letter^k(product) of a density's variational derivative, as (i, product, k)."""
        for index, factor in enumerate(product):
            rest = product[:index] + product[index + 1 :]
            for variable, partial in partials_of(factor).items():
                if variable.is_jet:
                    symbol = self._letter(self.calculus.power_in(variable))
                    ((sign, (turned,)),) = self.calculus.adjoint(symbol)
                    assert isinstance(turned, Symbol)
                    own = (*rest, partial * sign)
                    yield self.system.fields.index(variable.name), own, turned.exponent

    def _letter(self, power: int) -> Symbol:
        return Symbol(self.calculus.letter, power)

    def _normalize_sandwich(self, before: Symbol, after: Symbol) -> list[tuple[int, int, Scalar]]:
        """(n, a, c) for each local term c * letter^a(f) * letter^n of before * f * after."""
        operator = NormalForm.of([word((before, self._placeholder.function, after))])
        found = []
        for power, coefficient in operator.local_part().items():
            for variable, factor in coefficient.partials().items():
                if variable.name != self._placeholder.name or not factor.is_constant:
                    raise InputError("the active rules do not keep the linearization's form")
                found.append((power, self.calculus.power_in(variable), factor.value))
        return found

    def _generator_entries(self, side: Side) -> list[tuple[int, int, int, Function]]:
        """(row, column, n, coefficient) for each term coefficient * letter^n."""
        return [
            (i, j, power, coefficient)
            for i, row in enumerate(side.generator(self.system).rows)
            for j, entry in enumerate(row)
            for power, coefficient in entry.local_part().items()
        ]

    def _of_component(self, side: Side, component: int) -> LinearMap:
        found: LinearMap = {component: [Summand((), is_rate=True)]}
        for i, j, power, coefficient in self._entries(side):
            if j == component:
                found.setdefault(i, []).append(Summand((-coefficient,), power))
        return found

    def _of_place(self, kind: Kind, place: Place) -> LinearMap:
        """D_t X + X A - B X for X = f*letter^order in one entry."""
        row, column, order = place
        found: LinearMap = {place: [Summand((), is_rate=True)]}
        for i, j, power, coefficient in self._entries(kind.source):
            for n, a, c in self._between(order, power) if i == column else ():
                multiplier = acted(self.calculus, coefficient, a).scaled(c)
                found.setdefault(Place(row, j, n), []).append(Summand((multiplier,)))
        for i, j, power, coefficient in self._entries(kind.target):
            for n, a, c in self._between(power, order) if j == row else ():
                summand = Summand((coefficient.scaled(-c),), a)
                found.setdefault(Place(i, column, n), []).append(summand)
        return found

    def _between(self, before: int, after: int) -> list[tuple[int, int, Scalar]]:
        return self._sandwich(self._letter(before), self._letter(after))


def _components(vector: Vector) -> Iterator[tuple[int, Function]]:
    return ((index, function) for index, function in enumerate(vector) if function)
