"""Linear maps on the terms of a candidate, filled in from shapes that were normalized once.

Thousands of terms share a slot, such as `f*D_x^2` in one entry of a matrix. The image of a slot
is worked out once with a placeholder for f. It is a sum of multiples of f's derivatives, which
each term then only fills in. Tags (see `monomials.tag`) say where in the result a monomial goes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from rewriter.algebra.function import Function
from rewriter.algebra.monomials import Exponent, T, degree
from rewriter.algebra.rationals import common_denominator
from rewriter.algebra.terms import Terms, add_multiple, add_product, partial_derivatives, pruned
from rewriter.integrability.system import System

Slot: TypeAlias = Hashable


class UnusualRules(Exception):
    """The active rules do not take a shape to the form in which it can be filled in."""


class Placeholder:
    """A function that stands for any other."""

    def __init__(self, system: System) -> None:
        taken = {*system.fields, *system.parameters}
        self.name = next(name for k in count() if (name := f"f{k or ''}") not in taken)
        self.function = Function.variable(self.name)

    def multipliers(self, linear: Function) -> dict[int, Terms]:
        """The coefficient of each derivative of the placeholder."""
        partials = {v: p for v, p in linear.partials().items() if v.name == self.name}
        if linear.divisors or linear != linear.along(
            lambda v: Function.variable(*v) if v in partials else None
        ):
            raise UnusualRules
        return {variable.order: partial.terms for variable, partial in partials.items()}


@dataclass(eq=False)
class Shape:
    """f -> time_tag * D_t f + the sum of D_x^a f * multipliers[degree][a] over both indices.

    Slots share shapes, up to a tag.
    """

    time_tag: int = 0
    multipliers: dict[Exponent, dict[int, Terms]] = field(default_factory=dict)

    def add(self, order: int, terms: Terms, place: int, factor: int) -> None:
        for packed, coefficient in terms.items():
            target = self.multipliers.setdefault(degree(packed), {}).setdefault(order, {})
            add_multiple(target, {packed * place: coefficient}, factor)


class Expansion:
    """A defining equation, as `scale` times the sum of the shapes of each slot.

    It falls into parts by how much they raise the degree in the fields. The scale clears the
    system's denominators, which keeps the arithmetic in plain integers.
    """

    def __init__(self, system: System, shapes: Callable[[Slot], list[tuple[Shape, int]]]) -> None:
        self.scale = common_denominator(c for flow in system.flows for c in flow.terms.values())
        self._make_shapes = shapes
        self._shapes: dict[Slot, list[tuple[Shape, int]]] = {}
        self._flows: dict[Exponent, dict[str, Function]] = {}
        for name, flow in zip(system.fields, system.flows, strict=True):
            for own, terms in by_degree(flow.scaled(self.scale).terms).items():
                self._flows.setdefault(own - 1, {})[name] = Function(terms)
        self._flows.setdefault(0, {})[T.name] = Function.constant(self.scale)
        self.parts = sorted(self._flows)

    def shapes(self, slot: Slot) -> list[tuple[Shape, int]]:
        if slot not in self._shapes:
            self._shapes[slot] = self._make_shapes(slot)
            if any(
                part not in self._flows
                for shape, _ in self._shapes[slot]
                for part in shape.multipliers
            ):
                raise UnusualRules
        return self._shapes[slot]

    def image(self, slot: Slot, function: Function, parts: Iterable[Exponent]) -> Terms:
        (result,) = self.images([slot], function, parts)
        return result

    def images(
        self, slots: Iterable[Slot], function: Function, parts: Iterable[Exponent]
    ) -> list[Terms]:
        """The given parts of the equation, for one function in each of several slots."""
        parts = list(parts)
        time_derivative = self._time_derivative(function.terms, parts)
        filled: dict[Shape, Terms] = {}
        results = []
        for slot in slots:
            result: Terms = {}
            for shape, place in self.shapes(slot):
                if shape not in filled:
                    filled[shape] = _filled(shape, function, time_derivative, parts)
                placed = {key * place: value for key, value in filled[shape].items()}
                result = _merged(result, placed)
            results.append(result)
        return results

    def _time_derivative(self, terms: Terms, parts: list[Exponent]) -> Terms:
        result: Terms = {}
        for variable, partial in partial_derivatives(terms).items():
            for part in parts:
                if flow := self._flows[part].get(variable.name):
                    add_product(result, partial, flow.diff(variable.order).terms)
        return result


def by_degree(terms: Terms) -> dict[Exponent, Terms]:
    parts: dict[Exponent, Terms] = {}
    for packed, coefficient in terms.items():
        parts.setdefault(degree(packed), {})[packed] = coefficient
    return parts


def _filled(
    shape: Shape, function: Function, time_derivative: Terms, parts: list[Exponent]
) -> Terms:
    place = shape.time_tag
    result = {key * place: value for key, value in time_derivative.items()} if place else {}
    for part in parts:
        for order, multiplier in shape.multipliers.get(part, {}).items():
            add_product(result, function.diff(order).terms, multiplier)
    return pruned(result)


def _merged(first: Terms, second: Terms) -> Terms:
    """The sum, made from its arguments. Few keys are shared, so only those are added by hand."""
    if not first:
        return second
    shared = {key: first[key] + second[key] for key in first.keys() & second.keys()}
    first.update(second)
    first.update(shared)
    for key, value in shared.items():
        if not value:
            del first[key]
    return first
