"""The right side and the condition of a rule, compiled once into closures.

Compiling checks every name, so a faulty rule is refused when it is loaded.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb, factorial
from typing import Any, TypeAlias

from rewriter import limits
from rewriter.algebra.functions.differences import split_difference
from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.sizes import check_power
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.functions.variational import split_total_derivative
from rewriter.algebra.monomials import X, exponent_of
from rewriter.algebra.work import spend
from rewriter.budget import checkpoint
from rewriter.engine import formulas
from rewriter.engine.formulas import Names, Value
from rewriter.errors import InputError, LimitError
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.trees import walk

# The wildcards as `?f`, the indices of sums, and `series`.
Environment: TypeAlias = Mapping[str, Any]
Template: TypeAlias = Callable[[Environment], Value]
Condition: TypeAlias = Callable[[Environment], bool]
# The number of arguments, and what is called with the node and their values.
_Functions: TypeAlias = dict[str, tuple[int, Callable[..., Value]]]

SERIES = "series"

_OF_NUMBERS = ("binomial", "factorial", "min", "max")
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, slots=True)
class RuleScope:
    names: Names
    wildcards: frozenset[str]
    # The wildcards that stand for functions.
    functions: frozenset[str] = frozenset()
    indices: frozenset[str] = frozenset()

    @property
    def fixed_names(self) -> frozenset[str]:
        return self.names.letters | self.names.constants | {"x", "t", "i", "I"}


def compile_condition(node: Node, scope: RuleScope) -> Condition:
    match node:
        case nodes.Name(name) if name == SERIES:
            return lambda environment: bool(environment[SERIES])
        case nodes.Logic(connective, operands):
            parts = [compile_condition(operand, scope) for operand in operands]
            if connective == "not":
                return lambda environment: not parts[0](environment)
            combine = all if connective == "and" else any
            return lambda environment: combine(part(environment) for part in parts)
        case nodes.Comparison(left, relation, right):
            first, second = compile_template(left, scope), compile_template(right, scope)
            if relation in _RELATIONS:
                _require_numbers(scope, left, right)
                holds = _RELATIONS[relation]
                return lambda environment: holds(
                    formulas.number(first(environment), left),
                    formulas.number(second(environment), right),
                )
            _require_functions(scope, left, right)
            return lambda environment: (
                (relation == "==")
                == (
                    formulas.function(first(environment), left)
                    == formulas.function(second(environment), right)
                )
            )
    raise InputError("a condition is a comparison, such as ?n > 0, or `series`", node.span)


def compile_template(node: Node, scope: RuleScope) -> Template:
    match node:
        case nodes.Wildcard(name):
            if name not in scope.wildcards:
                raise InputError(f"?{name} is not bound by the rule's pattern", node.span)
            return operator.itemgetter(f"?{name}")
        case nodes.Name(name) if name in scope.indices:
            return operator.itemgetter(name)
        case nodes.Name(name) if name in scope.wildcards - scope.fixed_names:
            raise InputError(f"write ?{name} for the wildcard, or give it another name", node.span)
        case nodes.Name() | nodes.Number():
            value = formulas.leaf(node, scope.names)
            return lambda _: value
        case nodes.Call("sum", arguments, ()):
            return _compile_sum(node, arguments, scope)
        case nodes.Call("D_x"):
            raise InputError(
                "D_x(f) is ambiguous in a rule: write D_x*f to compose, or diff(f, x)", node.span
            )
        case nodes.Call(name, (argument,), ()) if formulas.is_function_name(name, scope.names):
            _require_functions(scope, argument)
            inner = compile_template(argument, scope)
            return lambda environment: formulas.applied(name, inner(environment), node)
        case nodes.Call(name, arguments, keywords):
            if name not in _FUNCTIONS:
                known = ", ".join(sorted([*_FUNCTIONS, "diff", "sum"]))
                raise InputError(f"unknown function {name}; rules know {known}", node.span)
            count, function = (_ON_LATTICES if scope.names.is_lattice else _FUNCTIONS)[name]
            if keywords or len(arguments) != count:
                raise InputError(f"{name} takes {count} argument(s)", node.span)
            if name in _OF_NUMBERS:
                _require_numbers(scope, *arguments)
            if name == "shift":
                _require_numbers(scope, arguments[1])
            if name == "subs" and not is_named(arguments[1], "x"):
                raise InputError("subs replaces x, as in subs(?f, x, q*x)", arguments[1].span)
            _require_functions(scope, *arguments)
            parts = [compile_template(argument, scope) for argument in arguments]
            return lambda environment: function(node, *(part(environment) for part in parts))
        case nodes.Power(_, exponent):
            _require_numbers(scope, exponent)
        case nodes.Derivative(operand, variable, order):
            if variable != "x":
                raise InputError(f"a rule cannot take a derivative in {variable}", node.span)
            _require_functions(scope, operand)
            _require_numbers(scope, order)
        case nodes.Reciprocal(operand):
            if isinstance(operand, nodes.Number) and not operand.value:
                raise InputError("division by zero", operand.span)
            _require_functions(scope, operand)
    parts = [compile_template(child, scope) for child in formulas.operands(node)]
    return lambda environment: formulas.combine(node, [part(environment) for part in parts])


def _require_numbers(scope: RuleScope, *trees: Node) -> None:
    """Refuse now what would otherwise fail only when the rule first fires."""
    for node in (node for tree in trees for node in walk(tree)):
        if isinstance(node, nodes.Wildcard) and node.name in scope.functions:
            raise InputError(
                f"?{node.name} stands for a function, but a number is needed here", node.span
            )
        if isinstance(node, nodes.Name) and node.name not in scope.indices:
            hint = f"; the wildcard is ?{node.name}" if node.name in scope.wildcards else ""
            raise InputError(f"a number is needed here, and {node.name} is none{hint}", node.span)


def _require_functions(scope: RuleScope, *trees: Node) -> None:
    indices = scope.indices.union(*map(sum_indices, trees))
    for node in (node for tree in trees for node in walk(tree)):
        if (
            isinstance(node, nodes.Name)
            and scope.names.is_symbol(node.name)
            and node.name not in indices
        ):
            raise InputError(
                f"a function is needed here, and {node.name} is an operator", node.span
            )


def sum_indices(tree: Node) -> set[str]:
    sums = (n for n in walk(tree) if isinstance(n, nodes.Call) and n.name == "sum")
    return {first.name for n in sums for first in n.arguments[:1] if isinstance(first, nodes.Name)}


def _compile_sum(node: Node, arguments: tuple[Node, ...], scope: RuleScope) -> Template:
    if len(arguments) != 4 or not isinstance(arguments[0], nodes.Name):
        raise InputError("a sum is written sum(k, first, last, term)", node.span)
    index = arguments[0].name
    _require_numbers(scope, *arguments[1:3])
    first, last = (compile_template(bound, scope) for bound in arguments[1:3])
    term = compile_template(arguments[3], replace(scope, indices=scope.indices | {index}))

    def total(environment: Environment) -> Value:
        low = formulas.integer(first(environment), arguments[1])
        high = formulas.integer(last(environment), arguments[2])
        if high - low > 10 * limits.MAX_EXPONENT:
            raise LimitError(f"this sum has {high - low + 1} terms", node.span)
        checkpoint()
        spend(15 * max(0, high - low))
        return formulas.total([term({**environment, index: k}) for k in range(low, high + 1)])

    return total


def _binomial(node: Node, top: Value, bottom: Value) -> Value:
    n, k = _small_integer(top, node), _small_integer(bottom, node)
    if k < 0:
        return 0
    return comb(n, k) if n >= 0 else comb(k - n - 1, k) * (-1 if k % 2 else 1)


def _factorial(node: Node, value: Value) -> Value:
    n = _small_integer(value, node)
    if n < 0:
        raise InputError(f"factorial({n}) has no value", node.span)
    return factorial(n)


def _small_integer(value: Value, node: Node) -> int:
    n = formulas.integer(value, node)
    if abs(n) > 10 * limits.MAX_EXPONENT:
        raise LimitError("this argument is too large", node.span)
    return n


def _shift(node: Node, operand: Value, sites: Value) -> Value:
    with formulas.located(node):
        return formulas.shifted(formulas.function(operand, node), formulas.integer(sites, node))


def _subs(node: Node, operand: Value, _: Value, image: Value) -> Value:
    old, new = (formulas.function(each, node) for each in (operand, image))
    if fields := [variable.name for variable in old.variables() if variable.is_jet]:
        raise InputError(
            f"subs takes a function of x alone, but this one holds {fields[0]}; "
            f"declare it a parameter, or an arbitrary function {fields[0]}(x)",
            node.span,
        )
    with formulas.located(node):
        check_power(
            new, max((abs(Fraction(exponent_of(m, X))) for m in old.terms), default=Fraction(0))
        )
        return substituted(old, {X: new}.get)


def _parts(split: Callable[[Function], tuple[Function, Function]]) -> _Functions:
    return {
        "integral": (1, lambda node, f: split(formulas.function(f, node))[0]),
        "remainder": (1, lambda node, f: split(formulas.function(f, node))[1]),
    }


_FUNCTIONS: _Functions = {
    "binomial": (2, _binomial),
    "factorial": (1, _factorial),
    "min": (2, lambda node, *values: min(formulas.integer(v, node) for v in values)),
    "max": (2, lambda node, *values: max(formulas.integer(v, node) for v in values)),
    "sqrt": (1, lambda node, v: formulas.power(v, Fraction(1, 2), node)),
    "shift": (2, _shift),
    "subs": (3, _subs),
    **_parts(split_total_derivative),
}
_ON_LATTICES = _FUNCTIONS | _parts(split_difference)
