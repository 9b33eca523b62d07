"""From equations as people write them to a system u_t = F."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import count

from rewriter.algebra.calculus import directional_derivative, split_total_derivative
from rewriter.algebra.function import ONE, ZERO, Function
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.errors import InputError
from rewriter.integrability.complex_fields import ComplexEvaluator, conjugate_names, with_conjugates
from rewriter.integrability.system import System
from rewriter.notation.text import function_text
from rewriter.operators.evaluation import Value
from rewriter.syntax import nodes
from rewriter.syntax.names import resolve_system
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import walk

_MAX_TIME_ORDER = 8


def read_system(equations: Sequence[nodes.Equation], declared: Collection[str] = ()) -> System:
    """The names in `declared` are never taken for products of shorter names."""
    resolved = resolve_system(equations, declared)
    taken = {node.name for node in walk(*resolved.equations) if isinstance(node, nodes.Name)}
    conjugates = conjugate_names(resolved.fields, taken)
    evaluator = _EquationEvaluator(resolved.fields, conjugates)
    residuals = [
        evaluator.function(e.left) - evaluator.function(e.right) for e in resolved.equations
    ]
    orders = _time_orders(resolved.fields, residuals, resolved.equations[0])
    solved = _solved(
        {_rate(name, order): name for name, order in orders.items()}, residuals, resolved.equations
    )
    flows, notes = _first_order(solved, orders, taken | set(conjugates.values()))
    system = System(
        tuple(flows), tuple(flows.values()), tuple(notes), resolved.space, resolved.time
    )
    return with_conjugates(system, conjugates)


class SystemEvaluator(ComplexEvaluator):
    """Functions and operators on the solutions of a system, where `u_t` is the right side."""

    def __init__(self, system: System, names: Names | None = None) -> None:
        super().__init__(names or system.names, dict(system.conjugates))
        self.system = system

    def value(self, node: Node) -> Value:
        if not (isinstance(node, nodes.Derivative) and node.variable == "t"):
            return super().value(node)
        result = self.function(node.operand)
        for _ in range(_time_order(node, self)):
            result = self.system.time_derivative(result)
        return result


class _EquationEvaluator(ComplexEvaluator):
    """Time derivatives of the fields are variables of their own here, named as in `_rate`."""

    def __init__(self, fields: Sequence[str], conjugates: dict[str, str]) -> None:
        super().__init__(Names(frozenset(fields), closed=True), conjugates)
        self._next = {
            _rate(name, k): Function.variable(_rate(name, k + 1))
            for name in (*fields, *conjugates.values())
            for k in range(_MAX_TIME_ORDER + 1)
        }

    def value(self, node: Node) -> Value:
        if not (isinstance(node, nodes.Derivative) and node.variable == "t"):
            return super().value(node)
        result = self.function(node.operand)
        for _ in range(_time_order(node, self)):
            result = directional_derivative(result, {"t": ONE, **self._next})
        if any(v.order and "_" in v.name for v in result.variables()):
            raise InputError(
                "a mixed derivative in x and t: this is no evolution equation", node.span
            )
        return result

    def name(self, node: nodes.Name) -> Value:
        if node.name == "I" and "I" not in self.names.functions:
            # In Mathematica, Maple and SymPy this is the imaginary unit.
            return super().name(nodes.Name("i", span=node.span))
        return super().name(node)


def _time_order(node: nodes.Derivative, evaluator: ComplexEvaluator) -> int:
    order = formulas.integer(evaluator.function(node.order), node.order)
    if not 0 <= order <= _MAX_TIME_ORDER:
        raise InputError(f"the order in t must be between 0 and {_MAX_TIME_ORDER}", node.span)
    return order


def _rate(field: str, order: int) -> str:
    return f"{field}_{'t' * order}" if order else field


def _time_orders(
    fields: Sequence[str], residuals: Sequence[Function], first: Node
) -> dict[str, int]:
    variables = {variable for residual in residuals for variable in residual.variables()}
    orders = dict.fromkeys(fields, 0)
    for variable in sorted(variables):
        field, _, suffix = variable.name.partition("_")
        if suffix and (variable.order or field not in orders):
            raise InputError(
                f"the system cannot be solved for the time derivatives of {', '.join(fields)}: "
                "it has one of a conjugate, or of an x-derivative",
                first.span,
            )
        if suffix:
            orders[field] = max(orders[field], len(suffix))
    for field, order in orders.items():
        if not order:
            raise InputError(f"{field}_t cancels, so there is no equation for {field}", first.span)
    return orders


def _solved(
    unknowns: dict[str, str], residuals: Sequence[Function], equations: Sequence[nodes.Equation]
) -> dict[str, Function]:
    """The highest time derivative of each field, by elimination."""
    solved: dict[str, Function] = {}
    for residual, equation in zip(residuals, equations, strict=True):
        with formulas.located(equation):
            written = [v.name for v in residual.variables() if v.name in unknowns]
            if not written:
                raise InputError("this equation has no time derivative to solve for")
            if any(
                v.name in unknowns
                for n, p in residual.partials().items()
                if n.name in unknowns
                for v in p.variables()
            ):
                raise InputError(f"the equation must be linear in {', '.join(written)}")
            rest = _replaced(residual, solved)
            slopes = {v.name: p for v, p in rest.partials().items() if v.name in unknowns}
            name = next((name for name in unknowns if name in slopes), None)
            if name is None:
                raise InputError(f"there are two equations for {unknowns[written[0]]}")
            value = -_replaced(rest, {name: ZERO}) / slopes[name]
            solved = {other: _replaced(known, {name: value}) for other, known in solved.items()}
            solved[name] = value
    for name, field in unknowns.items():
        if name not in solved:
            raise InputError(f"there is no equation for {field}", equations[-1].span)
    return {field: solved[name] for name, field in unknowns.items()}


def _replaced(function: Function, values: dict[str, Function]) -> Function:
    if not any(variable.name in values for variable in function.variables()):
        return function
    return function.substituted(lambda variable: values.get(variable.name))


def _first_order(
    solved: dict[str, Function], orders: dict[str, int], taken: set[str]
) -> tuple[dict[str, Function], list[str]]:
    """Give each lower time derivative a field of its own, or a potential where there is one."""
    unused = (name for name in _new_names() if name not in taken)
    flows: dict[str, Function] = {}
    rates: dict[str, Function] = {}
    notes = []
    for field, highest in solved.items():
        chain = [field, *(next(unused) for _ in range(orders[field] - 1))]
        potential, remainder = split_total_derivative(highest) if len(chain) == 2 else (ZERO, ONE)
        in_divergence_form = not remainder and all(
            v.is_jet and "_" not in v.name for v in potential.variables()
        )
        for k, name in enumerate(chain[1:], 1):
            flows[chain[k - 1]] = rates[_rate(field, k)] = Function.variable(
                name, int(in_divergence_form)
            )
        flows[chain[-1]] = potential if in_divergence_form else highest
        if len(chain) > 1:
            definitions = ", ".join(
                f"{name}_t = {function_text(flows[name])}" for name in chain[:-1]
            )
            notes.append(
                f"The equation for {_rate(field, orders[field])} became a first-order system, "
                f"with {definitions}."
            )
    return {name: _replaced(flow, rates) for name, flow in flows.items()}, notes


def _new_names() -> Iterator[str]:
    yield from "vwpqrs"
    yield from (f"v{k}" for k in count(1))
