"""From equations as people write them to a system u_t = F."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from rewriter.algebra.functions.function import ONE, ZERO, Function
from rewriter.algebra.functions.substitution import with_values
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
from rewriter.integrability.model.definitions import carriers_of, field_names, with_definitions
from rewriter.integrability.model.rates import rate, solved_for_rates
from rewriter.integrability.model.system import Evolution
from rewriter.limits import MAX_TIME_ORDER
from rewriter.notation.text import function_text, positive_notes
from rewriter.operators.calculus import DERIVATIVE, SHIFT, Calculus
from rewriter.operators.operands import Value
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.resolve.names import ResolvedSystem, resolve_system
from rewriter.syntax.trees import walk


def read_system(
    equations: Sequence[nodes.Equation],
    declared: Collection[str] = (),
    arbitrary: Collection[str] = (),
    *,
    lattice: bool = False,
) -> Evolution:
    """The names in `declared` are never taken for products of shorter names."""
    resolved = resolve_system(equations, declared, arbitrary, lattice=lattice)
    parts = walk(*resolved.equations, *resolved.definitions.values())
    written = {node.name for node in parts if isinstance(node, nodes.Name)}
    taken = {*written, *declared}
    functions = field_names(resolved)
    conjugates = conjugate_names(functions, taken)
    names = Names(
        frozenset(functions),
        closed=True,
        is_lattice=resolved.is_lattice,
        arbitrary=frozenset(arbitrary),
    )
    evaluator = _EquationEvaluator(names, conjugates)
    system = evaluator.in_one_region(lambda: _evaluated(resolved, evaluator, taken, equations[0]))
    positives = evaluator.region.positives
    notes = (*system.notes, *positive_notes(positives.stated))
    radicands = tuple(f for f in positives.factors if f not in positives.stated)
    return replace(system, notes=notes, positive=positives.stated, radicands=radicands)


def _evaluated(
    resolved: ResolvedSystem, evaluator: _EquationEvaluator, taken: set[str], first: Node
) -> Evolution:
    calculus = SHIFT if resolved.is_lattice else DERIVATIVE
    functions, proper = field_names(resolved), resolved.equations
    with evaluator.arithmetic(first):
        for name, definition in resolved.definitions.items():
            evaluator.definitions[name] = evaluator.function(definition.right)
        carriers = carriers_of(resolved, evaluator.definitions, functions)
        residuals = [evaluator.function(e.left) - evaluator.function(e.right) for e in proper]
        fields, conjugates = _evolving(evaluator.conjugates, residuals)
        orders = _time_orders(fields, residuals, proper[0])
        unknowns = {rate(name, order): name for name, order in orders.items()}
        solved = solved_for_rates(unknowns, residuals, proper)
        flows, mixed, notes = _first_order(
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
        system = with_conjugates(system, conjugates)
        return with_definitions(
            system, mixed, evaluator.definitions, carriers, resolved.fields, taken
        )


class _TimeEvaluator(ComplexEvaluator):
    """Knows derivatives in t, and the names that a system defines."""

    definitions: dict[str, Function]

    def name(self, node: nodes.Name) -> Value:
        return self.definitions[node.name] if node.name in self.definitions else super().name(node)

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
        self.definitions = dict(system.definitions)

    def value(self, node: Node) -> Value:
        value = super().value(node)
        if (
            self.system.orders
            and isinstance(node, nodes.Derivative)
            and isinstance(value, Function)
        ):
            return self.system.relations().reduced(value)
        return value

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
    """Time derivatives of the fields are variables of their own here, named as in `rate`."""

    def __init__(self, names: Names, conjugates: dict[str, str]) -> None:
        orders = range(MAX_TIME_ORDER + 1)
        super().__init__(names, conjugates)
        self.definitions = {}
        self._direction = {
            rate(name, k): Function.variable(rate(name, k + 1))
            for name in (*conjugates, *conjugates.values())
            for k in orders
        } | {"t": ONE}

    def time_derivative(self, function: Function) -> Function:
        result = directional_derivative(function, self._direction)
        if any(len(v.name.partition("_")[2]) > MAX_TIME_ORDER for v in result.variables()):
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
    conjugates: Mapping[str, str], residuals: Sequence[Function]
) -> tuple[list[str], dict[str, str]]:
    """The fields and their partners, where equations may be written for conjugates too."""
    names = (v.name.partition("_") for residual in residuals for v in residual.variables())
    moving = {field for field, _, suffix in names if suffix}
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
        if suffix and field not in orders:
            raise InputError(
                f"the system cannot be solved for the time derivatives of {', '.join(fields)}: "
                "it has one of a conjugate",
                first.span,
            )
        if suffix:
            orders[field] = max(orders[field], len(suffix))
    for field, order in orders.items():
        if not order:
            raise InputError(f"{field}_t cancels, so there is no equation for {field}", first.span)
    return orders


def _first_order(
    solved: dict[str, tuple[int, Function]],
    orders: dict[str, int],
    taken: set[str],
    calculus: Calculus,
) -> tuple[dict[str, Function], dict[str, int], list[str]]:
    """Give each lower time derivative a field of its own, or a potential where there is one.

    Returns the right sides, the orders in x of the left sides, and notes.
    """
    mixed: dict[str, int] = {}
    unused = (name for name in _new_names() if name not in taken)
    flows: dict[str, Function] = {}
    rates: dict[str, Function] = {}
    notes = []
    for field, (in_space, highest) in solved.items():
        chain = [field, *(next(unused) for _ in range(orders[field] - 1))]
        may_split = len(chain) == 2 and calculus is DERIVATIVE and not in_space
        potential, remainder = calculus.split(highest) if may_split else (ZERO, ONE)
        # Any function of x and t alone is a derivative, but is no reason for a potential.
        has_source = not all(any(v.is_jet for v, _ in factors(m)) for m in highest.terms)
        has_rates = any("_" in v.name for v in potential.variables())
        in_divergence_form = bool(highest) and not (remainder or has_source or has_rates)
        for k, name in enumerate(chain[1:], 1):
            flows[chain[k - 1]] = rates[rate(field, k)] = Function.variable(
                name, int(in_divergence_form)
            )
        flows[chain[-1]] = potential if in_divergence_form else highest
        mixed[chain[-1]] = in_space
        if len(chain) > 1:
            rates[rate(field, len(chain))] = Function.variable(rate(chain[-1]))
            definitions = ", ".join(
                f"{name}_t = {function_text(flows[name])}" for name in chain[:-1]
            )
            notes.append(
                f"The equation for {rate(field, orders[field])} became a first-order system, "
                f"with {definitions}."
            )
    return {name: with_values(flow, rates) for name, flow in flows.items()}, mixed, notes


def _new_names() -> Iterator[str]:
    yield from "vwpqrs"
    yield from (f"v{k}" for k in count(1))
