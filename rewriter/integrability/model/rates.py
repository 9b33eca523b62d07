"""Time derivatives of the fields as variables, and equations solved for the highest of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.relations import Relations
from rewriter.algebra.monomials import Variable
from rewriter.engine import formulas
from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_MIXED_ORDER
from rewriter.notation.text import function_text
from rewriter.syntax import nodes


def rate(field: str, order: int = 1) -> str:
    """The name of a time derivative. `Variable("u_t", 2)` is u_2xt."""
    return f"{field}_{'t' * order}" if order else field


def is_rate(variable: Variable) -> bool:
    return variable.is_jet and "_" in variable.name


def solved_for_rates(
    unknowns: Mapping[str, str], residuals: Sequence[Function], equations: Sequence[nodes.Equation]
) -> dict[str, tuple[int, Function]]:
    """For each field, k and the k-th x-derivative of its unknown, by Euclid's algorithm in D_x."""
    places = {name: k for k, name in enumerate(unknowns)}
    solved: dict[str, tuple[int, Function]] = {}
    origins: dict[str, nodes.Equation] = {}
    waiting = list(zip(residuals, equations, strict=True))
    while waiting:
        residual, equation = waiting.pop(0)
        with formulas.located(equation):
            written = [v for v in residual.variables() if v.name in unknowns]
            _check_rates(residual, written)
            rest = Relations(solved).reduced(residual)
            left = [v for v in rest.variables() if v.name in unknowns]
            if not left:
                raise InputError(f"there are two equations for {unknowns[written[0].name]}")
            top = max(left, key=lambda v: (v.order, -places[v.name]))
            slope, unknown = rest.partial(top), Function.variable(*top)
            if top in slope.variables():
                raise InputError(f"the equation must be linear in {function_text(unknown)}")
            if top.name in solved:
                order, value = solved[top.name]
                waiting.append((Function.variable(top.name, order) - value, origins[top.name]))
            solved[top.name] = top.order, (slope * unknown - rest) / slope
            origins[top.name] = equation
    for name, field in unknowns.items():
        if name not in solved:
            raise InputError(f"there is no equation for {field}", equations[-1].span)
    reduced = Relations(solved).reduced
    return {f: (solved[name][0], reduced(solved[name][1])) for name, f in unknowns.items()}


def _check_rates(residual: Function, written: Sequence[Variable]) -> None:
    if not written:
        raise InputError("this equation has no time derivative to solve for")
    if any(variable.shift for variable in written):
        raise InputError("a time derivative must be at the site n")
    highest = max(variable.order for variable in written)
    if highest > MAX_MIXED_ORDER:
        raise LimitError(f"a mixed derivative may have order {MAX_MIXED_ORDER} in x at most")
    slopes = (residual.partial(variable) for variable in written)
    if not highest and any(v in written for slope in slopes for v in slope.variables()):
        raise InputError(f"the equation must be linear in {', '.join(v.name for v in written)}")
