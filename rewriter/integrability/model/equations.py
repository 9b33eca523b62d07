"""From equations as people write them to a system u_t = F."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import count

from rewriter.algebra.functions.function import ONE, ZERO, Function
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.functions.variational import directional_derivative
from rewriter.algebra.monomials import factors
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.errors import InputError, Span
from rewriter.integrability.model.complex_fields import (
    ComplexEvaluator,
    conjugate_names,
    with_conjugates,
)
from rewriter.integrability.model.system import Evolution
from rewriter.limits import MAX_TIME_ORDER
from rewriter.notation.text import function_text
from rewriter.operators.calculus import DERIVATIVE, SHIFT, Calculus
from rewriter.operators.evaluation import Value
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.resolve.names import resolve_system
from rewriter.syntax.trees import walk


def read_system(
    equations: Sequence[nodes.Equation], declared: Collection[str] = (), *, lattice: bool = False
) -> Evolution:
    """The names in `declared` are never taken for products of shorter names."""
    resolved = resolve_system(equations, declared, lattice=lattice)
    calculus = SHIFT if resolved.is_lattice else DERIVATIVE
    written = {node.name for node in walk(*resolved.equations) if isinstance(node, nodes.Name)}
    taken = {*written, *declared}
    conjugates = conjugate_names(resolved.fields, taken)
    evaluator = _EquationEvaluator(resolved.fields, conjugates, resolved.is_lattice)
    with evaluator.arithmetic(equations[0]):
        residuals = [
            evaluator.function(e.left) - evaluator.function(e.right) for e in resolved.equations
        ]
        fields, conjugates = _evolving(conjugates, residuals)
        orders = _time_orders(fields, residuals, resolved.equations[0])
        unknowns = {_rate(name, order): name for name, order in orders.items()}
        solved = _solved(unknowns, residuals, resolved.equations)
        flows, notes = _first_order(
            solved, orders, {*taken, *fields, *conjugates.values()}, calculus
        )
        system = Evolution(
            tuple(flows),
            tuple(flows.values()),
            (*resolved.notes, *notes),
            resolved.space,
            resolved.time,
            calculus=calculus,
        )
        return with_conjugates(system, conjugates)


class _TimeEvaluator(ComplexEvaluator):
    """Knows derivatives in t."""

    def time_derivative(self, function: Function) -> Function:
        raise NotImplementedError

    def value(self, node: Node) -> Value:
        if not (isinstance(node, nodes.Derivative) and node.variable == "t"):
            return super().value(node)
        result, order = self.function(node.operand), _time_order(node, self)
        with self.arithmetic(node):
            for _ in range(order):
                result = self.time_derivative(result)
        return result


class SystemEvaluator(_TimeEvaluator):
    """Functions and operators on the solutions of a system, where `u_t` is the right side."""

    def __init__(self, system: Evolution, names: Names | None = None) -> None:
        super().__init__(names or system.names, dict(system.conjugates))
        self.system = system

    def time_derivative(self, function: Function) -> Function:
        return self.system.time_derivative(function)

    def call(self, node: nodes.Call) -> Value:
        """Papers abbreviate the right sides as F_1(u), F_2(u), ..."""
        sides = {f"F{k}": flow for k, flow in enumerate(self.system.flows, 1)}
        are_fields = all(is_named(each, *self.system.fields) for each in node.arguments)
        if node.name in sides and node.arguments and are_fields and not node.keywords:
            return sides[node.name]
        return super().call(node)


class _EquationEvaluator(_TimeEvaluator):
    """Time derivatives of the fields are variables of their own here, named as in `_rate`."""

    def __init__(self, fields: Sequence[str], conjugates: dict[str, str], is_lattice: bool) -> None:
        orders = range(MAX_TIME_ORDER + 1)
        rates = {_rate(f, k): _rate(bar, k) for f, bar in conjugates.items() for k in orders}
        super().__init__(Names(frozenset(fields), closed=True, is_lattice=is_lattice), rates)
        self._direction = {
            _rate(name, k): Function.variable(_rate(name, k + 1))
            for name in (*fields, *conjugates.values())
            for k in orders
        } | {"t": ONE}

    def time_derivative(self, function: Function) -> Function:
        result = directional_derivative(function, self._direction)
        for variable in result.variables():
            rate = variable.name.partition("_")[2]
            if rate and variable.order:
                raise InputError("a mixed derivative in x and t: this is no evolution equation")
            if len(rate) > MAX_TIME_ORDER:
                raise _time_order_error()
        return result

    def value(self, node: Node) -> Value:
        match node:
            case nodes.Call("conj", (nodes.Name(name),)) if name not in self.names.functions:
                if name not in ("i", "x", "t"):
                    raise InputError(
                        f"{name} has no equation, so it is a parameter, and parameters are real: "
                        f"write a complex one as {name}1 + i*{name}2",
                        node.span,
                    )
        return super().value(node)


def _evolving(
    conjugates: dict[str, str], residuals: Sequence[Function]
) -> tuple[list[str], dict[str, str]]:
    """The fields and their partners, where equations may be written for conjugates too."""
    names = (v.name.partition("_") for residual in residuals for v in residual.variables())
    moving = {field for field, _, rate in names if rate}
    pairs = dict(
        (bar, field) if bar in moving and field not in moving else (field, bar)
        for field, bar in conjugates.items()
    )
    own = [bar for bar in pairs.values() if bar in moving]
    return [*pairs, *(own if len(residuals) > len(pairs) else ())], pairs


def _time_order_error(span: Span | None = None) -> InputError:
    return InputError(f"the order in t must be between 0 and {MAX_TIME_ORDER}", span)


def _time_order(node: nodes.Derivative, evaluator: ComplexEvaluator) -> int:
    order = formulas.integer(evaluator.function(node.order), node.order)
    if not 0 <= order <= MAX_TIME_ORDER:
        raise _time_order_error(node.span)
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
        if suffix and variable.shift:
            raise InputError(
                f"{field} has a time derivative at another site than n: this is no evolution "
                "equation, or it must be shifted back",
                first.span,
            )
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
                raise InputError(
                    "this equation has no time derivative to solve for; "
                    "write a value or an abbreviation out where it is used"
                )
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
            value = (slopes[name] * Function.variable(name) - rest) / slopes[name]
            solved = {other: _replaced(known, {name: value}) for other, known in solved.items()}
            solved[name] = value
    for name, field in unknowns.items():
        if name not in solved:
            raise InputError(f"there is no equation for {field}", equations[-1].span)
    return {field: solved[name] for name, field in unknowns.items()}


def _replaced(function: Function, values: dict[str, Function]) -> Function:
    if not any(variable.name in values for variable in function.variables()):
        return function
    return substituted(function, lambda variable: values.get(variable.name))


def _first_order(
    solved: dict[str, Function], orders: dict[str, int], taken: set[str], calculus: Calculus
) -> tuple[dict[str, Function], list[str]]:
    """Give each lower time derivative a field of its own, or a potential where there is one."""
    unused = (name for name in _new_names() if name not in taken)
    flows: dict[str, Function] = {}
    rates: dict[str, Function] = {}
    notes = []
    for field, highest in solved.items():
        chain = [field, *(next(unused) for _ in range(orders[field] - 1))]
        may_split = len(chain) == 2 and calculus is DERIVATIVE
        potential, remainder = calculus.split(highest) if may_split else (ZERO, ONE)
        # Any function of x and t alone is a derivative, but is no reason for a potential.
        has_source = not all(any(v.is_jet for v, _ in factors(m)) for m in highest.terms)
        has_rates = any("_" in v.name for v in potential.variables())
        in_divergence_form = bool(highest) and not (remainder or has_source or has_rates)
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
