"""The momenta of a system: functions such as u_x or u - u_2x, whose time derivatives are local."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.elementary import exp
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector
from rewriter.algebra.monomials import Variable
from rewriter.integrability.model.definitions import unused_names
from rewriter.integrability.model.rates import is_rate, rate
from rewriter.integrability.model.system import Evolution


def momenta(system: Evolution) -> Vector | None:
    """One for each field. For B(u_t) = N its linearization is a multiple of B."""
    found = []
    for k, own in enumerate(system.carried):
        if system.rows[k] == system.fields[k] or not has_local_rate(system, own):
            if (potential := _momentum(system, k)) is None or not has_local_rate(system, potential):
                return None
            own = next((f for _, f in system.definitions if _is_multiple(f, potential)), potential)
        found.append(own)
    return tuple(found)


def has_local_rate(system: Evolution, function: Function) -> bool:
    return not any(map(is_rate, system.time_derivative(function).variables()))


def acting_on(system: Evolution, functions: Vector) -> Evolution:
    """The same equations with these functions as their rows, under the system's names if any."""
    known = {Function.variable(name): name for name in system.fields}
    known |= {value: name for name, value in system.definitions if value not in known}
    fresh = unused_names("wzy", {*system.names.functions, *system.parameters})
    names = tuple(known.get(function) or next(fresh) for function in functions)
    defined = tuple(p for p in zip(names, functions, strict=True) if p[0] not in system.fields)
    return replace(system, definitions=defined, carriers=names)


def _momentum(system: Evolution, index: int) -> Function | None:
    """By an integrating factor, such as 1/u for u_xt - u_x*u_t/u."""
    top = Variable(system.fields[index], system.orders[index] if system.orders else 0)
    fields = {rate(name): name for name in system.fields}
    slopes = system.flows[index].partials()
    form = {Variable(fields[v.name], v.order): -f for v, f in slopes.items() if is_rate(v)}
    if any(is_rate(variable) for slope in form.values() for variable in slope.variables()):
        return None
    logarithm = _potential({v: slope.partial(top) for v, slope in form.items()})
    if logarithm is None:
        return None
    return _potential({v: exp(logarithm) * slope for v, slope in {top: ONE, **form}.items()})


def _potential(form: Mapping[Variable, Function]) -> Function | None:
    """A function with these partial derivatives."""
    total = ZERO
    for variable, slope in form.items():
        if rest := slope - total.partial(variable):
            if (part := antiderivative_in(rest, variable, with_logarithms=True)) is None:
                return None
            total += part
    return total if all(total.partial(v) == slope for v, slope in form.items()) else None


def _is_multiple(first: Function, second: Function) -> bool:
    return bool(first) and first.scaled(second.leading_coefficient) == second.scaled(
        first.leading_coefficient
    )
