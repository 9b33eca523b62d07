"""The functions of scripts that are not commands: operator algebra and variational calculus."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from rewriter import limits
from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.variational import directional_derivative
from rewriter.api.results.findings import FindResult
from rewriter.api.settings import name_list
from rewriter.api.values.formulas import Expression, Operator
from rewriter.engine import formulas
from rewriter.errors import InputError, LimitError, NotLocalError
from rewriter.notation.text import function_text
from rewriter.operators import evaluation, operands, series
from rewriter.operators.matrix import linearization
from rewriter.script import values
from rewriter.script.context import function_names
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.functions.options import whole
from rewriter.script.values import Formula
from rewriter.syntax.nodes import Node


def _commutator(evaluator: ScriptEvaluator, first: Node, second: Node) -> object:
    sides = [evaluator.formula(first), evaluator.formula(second)]
    if all(isinstance(side, Expression) and function_names([side]) for side in sides):
        raise InputError("functions commute; the commutator of two flows is bracket(F, G)")
    operators = list(map(values.as_matrix, sides))
    with evaluation.series_allowance():
        if (long := series.long_commutator(*operators)) is not None:
            return evaluator.wrapped(long)
    a, b = map(operands.unwrapped, operators)
    backwards = operands.multiply(-1, operands.multiply(b, a))
    return evaluator.wrapped(operands.add([operands.multiply(a, b), backwards]))


def _adjoint(evaluator: ScriptEvaluator, operator: Node) -> object:
    return evaluator.wrapped(values.as_matrix(evaluator.formula(operator)).adjoint())


def _frechet(
    evaluator: ScriptEvaluator,
    of: Node | None = None,
    along: Node | None = None,
    *,
    fields: Node | None = None,
) -> object:
    system = evaluator.context.system
    if of is not None:
        formula = evaluator.formula(of)
    elif system is not None:
        evaluator.context.note_use(system)
        formula = replace(system.right_sides, _scope=evaluator.context.scope)
    else:
        raise InputError("frechet() needs a function, or else a system")
    names = _fields(evaluator, fields, [formula])
    if along is not None:
        return _along(formula, _flow(evaluator, along, names), names)
    if isinstance(formula, Operator):
        raise InputError("the Fréchet derivative of an operator needs a direction")
    calculus = evaluation.calculus_in(evaluator.names)
    if len(formula) == len(names):
        return evaluator.wrapped(linearization(formula._vector, names, calculus))
    rows = tuple(
        tuple(evaluator.wrapped(linearization((function,), [name], calculus)) for name in names)
        for function in formula._vector
    )
    return rows if len(rows) > 1 else rows[0]


def _bracket(
    evaluator: ScriptEvaluator, first: Node, second: Node, *, fields: Node | None = None
) -> object:
    """[F, G] = G'[F] - F'[G]."""
    f, g = evaluator.formula(first), evaluator.formula(second)
    names = _fields(evaluator, fields, [f, g])
    flows = [_checked_flow(f, first, names), _checked_flow(g, second, names)]
    along_f, along_g = (dict(zip(names, flow, strict=True)) for flow in flows)
    return evaluator.wrapped(
        tuple(
            directional_derivative(along_g[name], along_f)
            - directional_derivative(along_f[name], along_g)
            for name in names
        )
    )


def _euler(evaluator: ScriptEvaluator, density: Node, fields: Node | None = None) -> object:
    formula = evaluator.formula(density)
    if isinstance(formula, Operator) or len(formula) > 1:
        raise InputError(f"a function is expected, not {values.kind_of(formula)}", density.span)
    names = _fields(evaluator, fields, [formula])
    calculus = evaluation.calculus_in(evaluator.names)
    return evaluator.wrapped(tuple(calculus.euler(formula._vector[0], n) for n in names))


def _integrate(evaluator: ScriptEvaluator, derivative: Node) -> object:
    calculus, integrals = evaluation.calculus_in(evaluator.names), []
    for function in _vector(evaluator.formula(derivative), derivative):
        integral, remainder = calculus.split(function)
        if remainder:
            raise NotLocalError(f"not {calculus.exact}: {function_text(remainder)} remains")
        integrals.append(integral)
    return evaluator.wrapped(tuple(integrals))


def _length(evaluator: ScriptEvaluator, of: Node) -> object:
    value = evaluator.evaluate(of)
    if isinstance(value, FindResult) and not values.is_list(value):
        raise InputError("write len(R.operators) for the number of operators, or R.size")
    return len(value if isinstance(value, dict) else values.items_of(value))


def _range(
    evaluator: ScriptEvaluator, start: Node, stop: Node | None = None, step: Node | None = None
) -> object:
    """As in Python: range(1, 4) is 1, 2, 3, and range(2) is 0, 1."""
    bounds = [whole(evaluator, each) for each in (start, stop, step) if each is not None]
    if step is not None and (stop is None or not bounds[-1]):
        raise InputError("a step follows a start and a stop, and is not 0", step.span)
    numbers = range(*bounds)
    if numbers[limits.MAX_LIST_ITEMS :]:
        raise LimitError(f"a list may hold at most {limits.MAX_LIST_ITEMS:,} items")
    return tuple(numbers)


def _use(evaluator: ScriptEvaluator, system: Node) -> object:
    raise InputError("use(...) is a statement of its own", system.span)


def _fields(evaluator: ScriptEvaluator, given: Node | None, of: Sequence[Formula]) -> list[str]:
    """The functions that vary: those given, those of the system, or the only one in sight."""
    used, system = function_names(of), evaluator.context.system
    if given is not None:
        names = name_list(evaluator.plain(given), "fields")
        for name in names:
            if not evaluator.names.is_function(name):
                raise InputError(f"{name} is a constant, not a field", given.span)
        if names:
            return list(names)
    elif system is not None and used <= set(system.fields):
        return list(system.fields)
    elif system is None and len(used) == 1:
        return list(used)
    raise InputError("say which functions vary, in their order, as in fields=[u, v]")


def _vector(formula: Formula, node: Node) -> Vector:
    expression = values.as_expression(formula)
    if expression is None:
        raise InputError("a function or a vector is expected here, not an operator", node.span)
    return expression._vector


def _flow(evaluator: ScriptEvaluator, node: Node, names: Sequence[str]) -> Vector:
    return _checked_flow(evaluator.formula(node), node, names)


def _checked_flow(formula: Formula, node: Node, names: Sequence[str]) -> Vector:
    vector = _vector(formula, node)
    with formulas.located(node):
        if len(vector) != len(names):
            raise InputError(f"one component is expected for each of {', '.join(names)}")
    return vector


def _along(formula: Formula, flow: Vector, names: Sequence[str]) -> Formula:
    direction = dict(zip(names, flow, strict=True))
    return values.derived(formula, lambda function: directional_derivative(function, direction))


FUNCTIONS: dict[str, Callable[..., object]] = {
    "adjoint": _adjoint,
    "bracket": _bracket,
    "commutator": _commutator,
    "euler": _euler,
    "frechet": _frechet,
    "integrate": _integrate,
    "len": _length,
    "range": _range,
    "use": _use,
}
