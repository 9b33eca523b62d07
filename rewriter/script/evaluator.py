"""From the trees of a script's expressions to its values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from rewriter import limits
from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import SITE
from rewriter.api.registry import FUNCTIONS
from rewriter.api.values.formulas import Expression, Operator
from rewriter.engine import formulas
from rewriter.errors import InputError, LimitError
from rewriter.integrability.model.complex_fields import ComplexEvaluator
from rewriter.operators import operands, series
from rewriter.operators.calculus import SHIFT
from rewriter.operators.operands import Value
from rewriter.script import values
from rewriter.script.comparison import difference_of
from rewriter.script.context import Context, function_names
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.resolve.names import GREEK
from rewriter.syntax.trees import map_children, names_in, walk

# The names that people give to constants and functions, rather than to the values of a script.
_PLAIN_SYMBOL = re.compile(rf"([a-z]|C(?=[0-9])|{'|'.join(sorted(GREEK))})[0-9]*")
# The first functions of scripts. The names of all later ones are free for other uses.
_RESERVED = frozenset(
    re.findall(
        r"\w+",
        """adjoint apply bracket check check_rules commutator cosymmetries densities euler
        expression find frechet hierarchy integrate len list_rules master normalize operator replay
        report rules symmetries system trace use verify weights why why_not""",
    )
)


@dataclass(frozen=True, slots=True)
class _Deferred(Node):
    """A part of a formula that is script, and so stays hidden while the formula's names resolve."""

    inner: Node = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class _Argument(Node):
    """A resolved part that is brought to normal form before it is used, as `let` would do."""

    inner: Node = field(kw_only=True)


class ScriptEvaluator(ComplexEvaluator):
    """`evaluate` takes trees as parsed. `value`, which is for formulas, takes resolved ones.

    `functions` are those that scripts can call, each of which works out its own arguments.
    """

    def __init__(self, context: Context, functions: Mapping[str, ScriptFunction]) -> None:
        core = context.scope.system
        super().__init__(context.names, dict(core.conjugates) if core else {})
        self.context, self.functions = context, functions

    def within(self, context: Context) -> ScriptEvaluator:
        inner = ScriptEvaluator(context, self.functions)
        inner.region = self.region
        return inner

    def evaluate(self, node: Node) -> object:
        with formulas.located(node):
            return self._evaluated(node)

    def formula(self, node: Node) -> values.Formula:
        with formulas.located(node):
            return self.current(values.as_formula(self.evaluate(node)))

    def plain(self, node: Node) -> Any:
        """The value of an option, in which a name that is no variable stands for itself."""
        match node:
            case _ if (name := _word(node)) and name not in self.context.variables:
                return values.LITERALS.get(name, name)
            case nodes.List(items) if items and all(isinstance(i, nodes.Equation) for i in items):
                return _record(items, self.plain)
            case nodes.List(items):
                return [self.plain(each) for each in items]
            case nodes.Equation():
                raise InputError("give a value for every name in this list, or for none", node.span)
        return values.plain(self.evaluate(node))

    def holds(self, node: Node) -> bool:
        with formulas.located(node):
            return values.truth(self.evaluate(node))

    def is_script(self, node: Node) -> bool:
        """Whether the node is more than a formula's notation."""
        if isinstance(node, nodes.Call) and node.name not in self.names.arbitrary:
            # The arguments of a field, as in order(x, t), make no call.
            is_field = node.name in self.names.functions and node.name not in _RESERVED
            return node.name in self.functions and not (is_field and _has_variables(node))
        if isinstance(node, nodes.Index):
            return not self._is_site(node)
        return isinstance(node, nodes.Attribute | nodes.Text | nodes.Comparison | nodes.Logic)

    def _is_site(self, node: nodes.Index) -> bool:
        """Whether this is `u[n+1]`, in which neither u nor n is a variable, and no item."""
        field = node.operand.operand if isinstance(node.operand, nodes.Derivative) else node.operand
        if not isinstance(field, nodes.Name) or field.name in self.context.variables:
            return False
        names = names_in(*node.indices)
        return bool(names - self.context.variables.keys())

    def wrapped(self, value: Value) -> values.Formula:
        """An operator that only multiplies becomes its function."""
        scope = self.context.scope
        if isinstance(value, int | Function):
            return Expression(
                (Function.constant(value) if isinstance(value, int) else value,), scope
            )
        if isinstance(value, tuple):
            return Expression(value, scope)
        operator = Operator(operands.settled(value), scope)
        expression = values.as_expression(operator)
        return operator if expression is None else expression

    def compared(self, left: object, right: object) -> str | None:
        """How two values differ, or None if they are equal."""
        return difference_of(left, right, self.current)

    def value(self, node: Node) -> Value:
        match node:
            case _Deferred():
                return _unwrapped(self.formula(node.inner))
            case nodes.Derivative(operand, "t", order):
                return self._time_derivative(operand, self._order(order), node)
            case nodes.Call("D_t", (operand,), ()):
                return self._time_derivative(operand, 1, node)
            case _Argument():
                value = self.value(node.inner)
                if not isinstance(value, list) or not any(tail for _, tail in value):
                    return value
                with self.arithmetic(node):
                    return _unwrapped(self.wrapped(value))
        value, system = super().value(self._with_argument(node)), self.context.system
        if system and system._system.orders and isinstance(value, Function):
            self.context.note_use(system)
            return system._system.relations().reduced(value)
        return value

    def _with_argument(self, node: Node) -> Node:
        """Where a function is wanted, an operator that only multiplies will do."""
        match node:
            case nodes.Derivative(part) | nodes.Reciprocal(part) | nodes.Power(_, part):
                pass
            case nodes.Call(name, (part,)) if formulas.is_function_name(name, self.names):
                pass
            case _:
                return node
        if isinstance(part, nodes.Name | nodes.Number):
            return node
        argument = _Argument(inner=part, span=part.span)
        return map_children(node, lambda child: argument if child is part else child)

    def name(self, node: nodes.Name) -> Value:
        if node.name in self.context.variables or node.name in values.LITERALS:
            return _unwrapped(self.formula(node))
        if node.name == "D_t":
            raise InputError("D_t is not a letter of operators: write D_t(f) or f_t", node.span)
        if (system := self.context.system) and node.name in dict(system._system.definitions):
            self.context.note_use(system)
            return dict(system._system.definitions)[node.name]
        if not (self.context.role(node.name) or node.name in self.names.functions):
            self._check_unknown(node)
        return super().name(node)

    def call(self, node: nodes.Call) -> Value:
        if node.name in ("sqrt", "D_x", "O") or formulas.is_function_name(node.name, self.names):
            return super().call(node)
        if node.name in self.context.variables:
            raise InputError(f"{node.name} is a variable: write {node.name}*(...)", node.span)
        if node.name in FUNCTIONS and (advice := FUNCTIONS[node.name].unscripted):
            raise InputError(f"{node.name} is not a function of scripts: {advice}", node.span)
        close = values.suggestion(node.name, self.functions)
        raise InputError(f"unknown function {node.name}{close}", node.span)

    def _evaluated(self, node: Node) -> object:
        match node:
            case nodes.Text(text):
                return text
            case nodes.Name(name) if name in self.context.variables:
                stored = self.context.variables[name]
                self.context.note_use(stored)
                return self._renormalized(stored) if isinstance(stored, Operator) else stored
            case nodes.Name(name) if name in values.LITERALS:
                return values.LITERALS[name]
            case nodes.Attribute(operand, name):
                return self._noted(values.attribute(self.evaluate(operand), name))
            case nodes.Index(operand, indices) if self.is_script(node):
                found = self.evaluate(operand)
                for index in indices:
                    found = self._item(found, index)
                return self._noted(found)
            case nodes.List(items):
                return self._listed(items)
            case nodes.Logic("not", (operand,)):
                return not self.holds(operand)
            case nodes.Logic(connective, operands):
                return (all if connective == "and" else any)(map(self.holds, operands))
            case nodes.Comparison(left, relation, right):
                return self.related(self.evaluate(left), relation, self.evaluate(right))
            case nodes.Equation():
                raise InputError("'=' cannot stand here: a comparison is written '=='")
            case nodes.Call() if self.is_script(node):
                return self._noted(self.functions[node.name](self, node))
        variables = self.context.variables
        known = frozenset({*variables, *self.names.functions, *values.LITERALS})
        used = (n.name for n in walk(node) if isinstance(n, nodes.Name) and n.name in variables)
        numbers = {name for name in used if values.number_in(variables[name]) is not None}
        with self.one_formula():
            value = self.value(self.context.scope.resolved(self._hidden(node), known, numbers))
            with self.arithmetic(node):
                return self.wrapped(value)

    def related(self, left: object, relation: str, right: object) -> bool:
        if relation in ("==", "!="):
            return (self.compared(left, right) is None) == (relation == "==")
        first, second = values.number_in(left), values.number_in(right)
        if first is None or second is None:
            wrong = left if first is None else right
            raise InputError(f"{relation} compares numbers, not {values.kind_of(wrong)}")
        return relation.endswith("=") if first == second else (first < second) == ("<" in relation)

    def _noted(self, value: object) -> object:
        if new := values.new_functions(value):
            self.context.functions |= new
            self.names = self.context.names
        return value

    def _hidden(self, node: Node) -> Node:
        if self.is_script(node) or isinstance(node, nodes.List):
            return _Deferred(inner=node, span=node.span)
        if isinstance(node, nodes.Call) and node.name in self.context.variables:
            name = node.name
            if not isinstance(self.context.variables[name], Expression):
                raise InputError(
                    f"{name}(...) is ambiguous: write apply({name}, ...) to apply an operator, "
                    f"or {name}*(...) to compose",
                    node.span,
                )
        if isinstance(node, nodes.Index):
            return replace(node, indices=tuple(map(self._with_numbers, node.indices)))
        time = self.context.system._system.time if self.context.system else "t"
        if isinstance(node, nodes.Call) and node.name in ("D_t", f"D_{time}"):
            # Or D_t(D_x + u) would be read as a product of operators.
            return map_children(node, lambda each: _Deferred(inner=each, span=each.span))
        return map_children(node, self._hidden)

    def _with_numbers(self, site: Node) -> Node:
        """The site of `u[n+k]`, with the value of the variable k."""
        if isinstance(site, nodes.Name) and site.name in self.context.variables:
            number = values.number_in(self.evaluate(site))
            return site if number is None else nodes.Number(number, span=site.span)
        return map_children(site, self._with_numbers)

    def _item(self, container: object, index: Node) -> object:
        key = self.plain(index) if isinstance(container, Mapping) else self.evaluate(index)
        with formulas.located(index):
            if isinstance(container, Expression) and isinstance(key, Expression) and len(key) == 1:
                # A value at another site, as in F[n+1].
                offset = values.number_in(self.wrapped(key._vector[0] - Function.variable(*SITE)))
                if offset is not None and offset.denominator == 1:
                    return self.wrapped(tuple(SHIFT.act(f, int(offset)) for f in container._vector))
            return values.item(container, key)

    def _listed(self, items: tuple[Node, ...]) -> object:
        """A vector or a matrix where the items fit one, and otherwise a plain list."""
        if items and all(isinstance(each, nodes.Equation) for each in items):
            record = _record(items, self.evaluate)
            _check_size(tuple(record.values()))
            return record
        rows = [row.items for row in items if isinstance(row, nodes.List)]
        if len(rows) == len(items) > 0 and all(len(row) == len(rows) for row in rows):
            entries = [[self.formula(entry) for entry in row] for row in rows]
            if all(values.as_matrix(entry).size == 1 for row in entries for entry in row):
                return self.wrapped(series.grid([list(map(values.as_matrix, r)) for r in entries]))
            raise InputError("an entry of a matrix cannot be a matrix")
        found = tuple(map(self.evaluate, items))
        if found and all(isinstance(each, Expression) and len(each) == 1 for each in found):
            return self.current(values.as_formula(found))
        _check_size(found)
        return found

    def _check_unknown(self, node: nodes.Name) -> None:
        """A misspelt variable must not pass for a constant or a function."""
        name, is_plain = node.name, _PLAIN_SYMBOL.fullmatch(node.name)
        close = values.suggestion(name, self.context.variables)
        if name in self.functions and (self.names.closed or name in _RESERVED):
            raise InputError(f"{name} is a function: write {name}(...)", node.span)
        if self.names.closed:
            message = f"{name} is not defined{close}"
            advice = f"declare a constant with 'parameters {name}'"
            if not is_plain:
                raise InputError(f"{message}; name a value with 'let', or {advice}", node.span)
            self.context.warn(name, f"{message}, and is taken as a constant; {advice}", node.span)
        elif not is_plain:
            message = f"{name} is not defined{close}, and is taken as a function of x"
            self.context.warn(name, message, node.span)

    def current(self, formula: values.Formula) -> values.Formula:
        """A value made earlier, under today's rules, unless one of its names has changed sides."""
        used = function_names([formula])
        constants = {name for f in values.functions_in(formula) for name in f.parameters()}
        for name in sorted(used & (self.names.constants | self.names.letters)):
            raise InputError(f"{name} is a function in this value, but not here")
        for name in sorted(constants & (self.context.scope.names.functions | self.names.letters)):
            raise InputError(f"{name} is a constant in this value, but not here")
        if isinstance(formula, Operator):
            formula = self._renormalized(formula)
        return replace(formula, _scope=self.context.scope)

    def _renormalized(self, operator: Operator) -> Operator:
        if operator._scope.rules is self.context.rules:
            return operator
        return Operator(series.renormalized(operator._matrix), self.context.scope)

    def _order(self, node: Node) -> int:
        order = formulas.integer(self.function(node), node)
        if not 0 <= order <= limits.MAX_DERIVATIVE_ORDER:
            raise InputError(
                f"the order must be from 0 to {limits.MAX_DERIVATIVE_ORDER}", node.span
            )
        return order

    def _time_derivative(self, operand: Node, order: int, node: Node) -> Value:
        with formulas.located(node):
            result = self.wrapped(self.value(operand))
            for _ in range(order):
                if (system := self.context.system) is None:
                    raise InputError("a time derivative needs a system")
                if foreign := function_names([result]) - system._system.names.functions:
                    raise InputError(f"the current system has no equation for {min(foreign)}")
                self.context.note_use(system)
                result = values.derived(result, system._system.time_derivative)
        return _unwrapped(result)


ScriptFunction: TypeAlias = Callable[[ScriptEvaluator, nodes.Call], object]


def _record(items: Iterable[Node], read: Callable[[Node], object]) -> dict[str, object]:
    """The values of `[a=1, b=2]` by name."""
    pairs = [each for each in items if isinstance(each, nodes.Equation)]
    for left in (each.left for each in pairs if not _word(each.left)):
        raise InputError("a name is expected before '='", left.span)
    return values.named((_word(each.left), read(each.right)) for each in pairs)


def _has_variables(call: nodes.Call) -> bool:
    return [_word(each) for each in call.arguments] in (["x", "t"], ["t", "x"], ["x"])


def _word(node: Node) -> str:
    """The name that the node spells, if any. The parser takes by_parts for a derivative."""
    match node:
        case nodes.Name(name):
            return name
        case nodes.Derivative(nodes.Name(), variable) if variable not in ("x", "t"):
            return node.span.text
    return ""


def _unwrapped(formula: values.Formula) -> Value:
    """A vector of one component, and a matrix of one entry, are scalars."""
    if isinstance(formula, Operator):
        return operands.unwrapped(formula._matrix)
    return formula._vector if len(formula) > 1 else formula._vector[0]


def _check_size(listed: tuple[object, ...]) -> None:
    """`let a = [a, a]` doubles a list at no cost, until it is printed or compared."""
    level, count = [listed], 0
    for _ in range(limits.MAX_NESTING):
        count += sum(len(items) + 1 for items in level)
        if count > limits.MAX_LIST_ITEMS:
            raise LimitError(f"a list may hold at most {limits.MAX_LIST_ITEMS:,} items")
        inner = (each for items in level for each in items if isinstance(each, tuple | dict))
        level = [tuple(each.values()) if isinstance(each, dict) else each for each in inner]
        if not level:
            return
    raise LimitError(f"lists may be nested at most {limits.MAX_NESTING} deep")
