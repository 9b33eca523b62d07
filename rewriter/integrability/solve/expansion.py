"""Linear maps on the terms of a candidate, filled in from shapes that were normalized once.

Thousands of terms share a slot, such as `f*D_x^2` in one entry of a matrix. The image of a slot
is worked out once with a placeholder for f. It is a sum of multiples of f's derivatives, which
each term then only fills in. Tags (see `monomials.tag`) say where in the result a monomial goes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import ZERO, Function
from rewriter.algebra.monomials import Exponent, Monomial, T, Variable, degree, factors, monomial
from rewriter.algebra.scalars.rationals import common_denominator
from rewriter.algebra.terms import Terms, add_product, partial_derivatives, pruned, total_derivative
from rewriter.budget import checkpoint
from rewriter.integrability.model.exponents import invertible_variables
from rewriter.integrability.model.system import Evolution

Slot: TypeAlias = Hashable

# A lower power than its negative is slower, and no less right.
_OFFSET_POWER = 16


class UnusualRules(Exception):
    """The active rules do not take a shape to the form in which it can be filled in."""


class Placeholder:
    """A function that stands for any other."""

    def __init__(self, system: Evolution) -> None:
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
            key = packed * place
            target[key] = target.get(key, 0) + factor * coefficient


class Expansion:
    """A defining equation, as `scale` times the sum of the shapes of each slot.

    It falls into parts by how much they raise the degree in the fields. The scale clears the
    system's denominators, which keeps the arithmetic in plain integers. So does the `offset`, a
    product of the variables with negative powers: the monomials of the equation hold its square.
    """

    def __init__(
        self, system: Evolution, shapes: Callable[[Slot], list[tuple[Shape, int]]]
    ) -> None:
        self.scale = common_denominator(c for flow in system.flows for c in flow.terms.values())
        whole = (v for v, step in invertible_variables(system).items() if step == 1)
        self.offset = monomial((variable, _OFFSET_POWER) for variable in whole)
        self._shapes = cache(shapes)
        self._part = cache(self._make_part)
        self._flows: dict[Exponent, dict[str, Function]] = {}
        for name, flow in zip(system.fields, system.flows, strict=True):
            for own, terms in by_degree(flow.scaled(self.scale).terms).items():
                self._flows.setdefault(own - 1, {})[name] = Function(terms)
        self._autonomous_parts = sorted(self._flows)
        self._flows.setdefault(0, {})[T.name] = Function.constant(self.scale)
        self.parts = sorted(self._flows)

    def parts_for(self, monomials: Iterable[Monomial]) -> list[Exponent]:
        """Without the part that is only the derivative by t, if that is zero on all of these."""
        if self._autonomous_parts in ([], self.parts):
            return self.parts
        has_time = any(v == T for packed in monomials for v, _ in factors(packed))
        return self.parts if has_time else self._autonomous_parts

    def columns(
        self, unknowns: Sequence[tuple[Slot, Monomial]], parts: Sequence[Exponent]
    ) -> list[Terms]:
        """The given parts of the equation for each term. Terms with one monomial share work."""
        sharing: dict[Monomial, list[int]] = {}
        for index, (_, packed) in enumerate(unknowns):
            sharing.setdefault(packed, []).append(index)
        part = self._part(tuple(parts))
        columns: list[Terms] = [{}] * len(unknowns)
        for packed, indices in sharing.items():
            checkpoint()
            images = _images({packed: 1}, [unknowns[index][0] for index in indices], part)
            for index, image in zip(indices, images, strict=True):
                columns[index] = image
        return columns

    def image(self, slot: Slot, function: Function, part: Exponent) -> Terms:
        return next(_images(function.terms, [slot], self._part((part,))))

    def _make_part(self, degrees: tuple[Exponent, ...]) -> _Part:
        names = dict.fromkeys(name for own in degrees for name in self._flows[own])
        flows = {n: Function.sum(self._flows[d].get(n, ZERO) for d in degrees) for n in names}

        @cache
        def restricted(shape: Shape) -> _Multipliers:
            if not shape.multipliers.keys() <= self._flows.keys():
                raise UnusualRules
            merged: dict[int, Terms] = {}
            for own in degrees:
                for order, terms in shape.multipliers.get(own, {}).items():
                    merged.setdefault(order, {}).update(times(pruned(terms), self.offset))
            return _Multipliers(shape.time_tag, merged)

        return _Part(
            self.offset,
            cache(lambda v: times(flows.get(v.name, ZERO).diff(v.order).terms, self.offset)),
            cache(lambda slot: [(restricted(shape), place) for shape, place in self._shapes(slot)]),
        )


class _Multipliers:
    """A shape within some parts of the equation, laid out for the inner loop."""

    __slots__ = ("entries", "factor", "order", "time_tag")

    def __init__(self, time_tag: int, by_order: dict[int, Terms]) -> None:
        self.time_tag = time_tag
        self.order = max(by_order, default=0)
        self.entries = [(a, key, c) for a, terms in by_order.items() for key, c in terms.items()]
        # Set if the shape only multiplies.
        self.factor = None if time_tag or self.order else by_order.get(0, {})


class _Part(NamedTuple):
    offset: int
    flow: Callable[[Variable], Terms]
    shapes: Callable[[Slot], list[tuple[_Multipliers, int]]]


def _images(function: Terms, slots: Iterable[Slot], part: _Part) -> Iterator[Terms]:
    """Put one function into several slots. This is the inner loop of every search."""
    last, offset = function, part.offset
    derivatives = [times(function, offset)]
    filled: dict[_Multipliers, Terms] = {}
    rate: Terms = {}
    for variable, partial in partial_derivatives(function).items():
        add_product(rate, times(partial, offset), part.flow(variable))
    single = next(iter(derivatives[0])) if list(function.values()) == [1] else None
    for slot in slots:
        result: Terms = {}
        for shape, place in part.shapes(slot):
            if single is not None and shape.factor is not None:
                terms, place = shape.factor, place * single
            elif shape in filled:
                terms = filled[shape]
            else:
                while len(derivatives) <= shape.order:
                    last = total_derivative(last)
                    derivatives.append(times(last, offset))
                terms = filled[shape] = _filled(shape, derivatives, rate)
            if not result:
                result = {key * place: value for key, value in terms.items()}
                continue
            for key, value in terms.items():
                key *= place
                if key not in result:
                    result[key] = value
                elif total := result[key] + value:
                    result[key] = total
                else:
                    del result[key]
        yield result


def _filled(shape: _Multipliers, derivatives: list[Terms], rate: Terms) -> Terms:
    place = shape.time_tag
    result = {key * place: value for key, value in rate.items()} if place else {}
    get = result.get
    for order, first, factor in shape.entries:
        for second, coefficient in derivatives[order].items():
            key = first * second
            result[key] = get(key, 0) + factor * coefficient
    return result if all(result.values()) else {key: c for key, c in result.items() if c}


def times(terms: Terms, factor: int) -> Terms:
    return terms if factor == 1 else {packed * factor: c for packed, c in terms.items()}


def by_degree(terms: Terms) -> dict[Exponent, Terms]:
    parts: dict[Exponent, Terms] = {}
    for packed, coefficient in terms.items():
        parts.setdefault(degree(packed), {})[packed] = coefficient
    return parts
