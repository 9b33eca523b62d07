"""The names that a system gives to functions, and which of them its operators act on."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count

from rewriter.algebra.functions.function import Function, dot
from rewriter.errors import InputError
from rewriter.integrability.model.complex_fields import conjugate, conjugate_names
from rewriter.integrability.model.system import Evolution
from rewriter.syntax.resolve.names import ResolvedSystem


def field_names(resolved: ResolvedSystem) -> list[str]:
    """The functions that are not defined. Beside `m_t`, u takes the place of m = u - u_2x."""
    hidden = iter(resolved.auxiliary)
    names = [next(hidden, "") if name in resolved.definitions else name for name in resolved.fields]
    return [*filter(None, names), *hidden]


def carriers_of(
    resolved: ResolvedSystem, definitions: Mapping[str, Function], fields: Sequence[str]
) -> dict[str, str]:
    """For some fields, the defined name whose time derivative was written in their place."""
    carriers: dict[str, str] = {}
    for name in (name for name in resolved.fields if name in definitions):
        own = [v for v in definitions[name].variables() if v.name in set(fields) - set(carriers)]
        if not own:
            message = f"{name} has an equation, but is defined by no field of its own"
            raise InputError(f"{message}, as in m = u - u_2x", resolved.definitions[name].span)
        top = max(own, key=lambda v: (v.name in resolved.auxiliary, v.order, -fields.index(v.name)))
        carriers[top.name] = name
    return carriers


def with_definitions(
    system: Evolution,
    orders: Mapping[str, int],
    definitions: Mapping[str, Function],
    carriers: Mapping[str, str],
    written: Sequence[str],
    taken: Collection[str],
) -> Evolution:
    """A conjugate follows its field. The rows are put in the order of the `written` names."""
    orders, definitions, carriers = dict(orders), dict(definitions), dict(carriers)
    pairs = dict(system.conjugates)
    for field, bar in pairs.items():
        if bar not in orders:
            orders[bar] = orders.get(field, 0)
            if name := carriers.get(field):
                carriers[bar] = conjugate_names([name], taken)[name]
                definitions[carriers[bar]] = conjugate(definitions[name], pairs)
    flows = dict(zip(system.fields, system.flows, strict=True))
    places = {name: k for k, name in enumerate(written if carriers else ())}
    fields = sorted(flows, key=lambda field: places.get(carriers.get(field) or field, len(places)))
    system = replace(
        system,
        fields=tuple(fields),
        flows=tuple(flows[field] for field in fields),
        orders=tuple(orders.get(field, 0) for field in fields) if any(orders.values()) else (),
        carriers=tuple(carriers.get(field, field) for field in fields) if carriers else (),
    )
    system = replace(system, definitions=tuple(definitions.items()))
    if system.orders and not system.chart.definitions:
        names = unused_names("mnpq", {*taken, *system.names.functions})
        system = replace(
            system, definitions=(*system.definitions, *zip(names, _momenta(system), strict=False))
        )
    return system


def unused_names(letters: str, taken: Collection[str]) -> Iterator[str]:
    names = chain(letters, (f"{letters[0]}{k}" for k in count(1)))
    return (name for name in names if name not in taken)


def _momenta(system: Evolution) -> Iterator[Function]:
    """u - u_2x for u_t - u_2xt = N. Operators are far shorter with a name for it."""
    for left, _ in system.sides():
        slopes = left.partials()
        if len(slopes) > 1 and all(slope.is_constant for slope in slopes.values()):
            yield dot(
                (slope, Function.variable(v.name.partition("_")[0], v.order))
                for v, slope in slopes.items()
            )
