"""Functions, systems and operators as SymPy expressions, in the caller's own symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import sympy

from rewriter.algebra.functions.function import Function, Vector
from rewriter.api.sympy.names import Field
from rewriter.api.values.scope import Scope
from rewriter.errors import InputError
from rewriter.export.action import INTEGRAL, action_trees
from rewriter.notation import trees
from rewriter.operators.matrix import Matrix
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


def vector_to_sympy(vector: Vector, scope: Scope) -> Any:
    converter = _Converter(scope, vector)
    return _column([converter.convert(trees.function_tree(component)) for component in vector])


def equations_to_sympy(fields: Sequence[str], flows: Vector, scope: Scope) -> list[Any]:
    converter = _Converter(scope, flows)
    return [
        sympy.Eq(
            sympy.Derivative(converter.field(name), converter.time),
            converter.convert(trees.function_tree(flow)),
            evaluate=False,
        )
        for name, flow in zip(fields, flows, strict=True)
    ]


def action_to_sympy(matrix: Matrix, scope: Scope, on: Any) -> Any:
    """The image of `on`, or of new functions, with the integrals left standing."""
    used = {variable.name for variable in matrix.variables()} | matrix.parameters()
    used |= {each.name for _, each in scope.symbols} | scope.names.functions
    suffixes = [""] if matrix.size == 1 else [str(k + 1) for k in range(matrix.size)]
    choices = (["f" * k + suffix for suffix in suffixes] for k in count(1))
    arguments = next(filter(used.isdisjoint, choices))
    converter = _Converter(scope, matrix.functions())
    if on is None:
        operands = [converter.new_field(name) for name in arguments]
    else:
        operands = list(on) if isinstance(on, list | tuple | sympy.MatrixBase) else [on]
        operands = [sympy.Integer(each) if isinstance(each, int) else each for each in operands]
        if not all(isinstance(each, sympy.Expr) for each in operands):
            raise InputError("to_sympy acts on SymPy expressions; for text, use apply")
        if len(operands) != matrix.size:
            raise InputError(
                f"the operator acts on {matrix.size} component(s), but {len(operands)} were given"
            )
        converter.adopt(operands)
    converter.leaves.update(zip(arguments, operands, strict=True))
    return _column([converter.convert(tree) for tree in action_trees(matrix, arguments)])


def _column(components: Sequence[Any]) -> Any:
    return components[0] if len(components) == 1 else sympy.Matrix(components)


class _Converter:
    def __init__(self, scope: Scope, functions: Iterable[Function]) -> None:
        self._own = dict(scope.symbols)
        system = scope.system or scope.former
        written = {"x": system.space, "t": system.time} if system else {"x": "x", "t": "t"}
        self.leaves: dict[str, Any] = {"i": sympy.I} | {
            role: self._own[role].value if role in self._own else sympy.Symbol(name)
            for role, name in written.items()
        }
        self._jets = {v.name for each in functions for v in each.variables() if v.is_jet}
        pairs = system.conjugates if system else ()
        self._originals: Mapping[str, str] = {bar: name for name, bar in pairs if bar != name}
        models = (each for each in self._own.values() if isinstance(each, Field))
        self._arguments = next((each.arguments for each in models), ("x", "t"))

    @property
    def time(self) -> Any:
        return self.leaves["t"]

    def adopt(self, operands: Iterable[Any]) -> None:
        """Use the operands' own x and t, which may carry assumptions."""
        by_name = {str(symbol): symbol for each in operands for symbol in each.free_symbols}
        for role in "xt":
            self.leaves[role] = by_name.get(str(self.leaves[role]), self.leaves[role])

    def field(self, name: str) -> Any:
        if name in self._originals:
            return sympy.conjugate(self.field(self._originals[name]))
        if isinstance(own := self._own.get(name), Field):
            return own.head(*(self.leaves[role] for role in own.arguments))
        return self.new_field(name)

    def new_field(self, name: str) -> Any:
        return sympy.Function(name)(*(self.leaves[role] for role in self._arguments))

    def _leaf(self, name: str) -> Any:
        if name not in self.leaves:
            if name in self._jets:
                self.leaves[name] = self.field(name)
            else:
                own = self._own.get(name)
                is_own = own is not None and not isinstance(own, Field)
                self.leaves[name] = self._own[name].value if is_own else sympy.Symbol(name)
        return self.leaves[name]

    def _derivative(self, name: str, order: int) -> Any:
        """SymPy's diff is slow, and a long result has few distinct derivatives."""
        key = f"{name} {order}"
        if key not in self.leaves:
            self.leaves[key] = self._leaf(name).diff(self.leaves["x"], order)
        return self.leaves[key]

    def convert(self, tree: Node) -> Any:
        match tree:
            case nodes.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case nodes.Name(name):
                return self._leaf(name)
            case nodes.Derivative(nodes.Name(name), _, nodes.Number(order)):
                return self._derivative(name, int(order))
            case nodes.Derivative(operand, _, nodes.Number(order)):
                return self.convert(operand).diff(self.leaves["x"], int(order))
            case nodes.Sum(terms):
                return sympy.Add(*map(self.convert, terms))
            case nodes.Product(factors):
                return sympy.Mul(*map(self.convert, factors))
            case nodes.Negation(operand):
                return -self.convert(operand)
            case nodes.Reciprocal(operand):
                return 1 / self.convert(operand)
            case nodes.Power(base, exponent):
                return self.convert(base) ** self.convert(exponent)
            case nodes.Call("sqrt", (radicand,)):
                return sympy.sqrt(self.convert(radicand))
            case nodes.Call(name, (integrand,)) if name == INTEGRAL:
                return sympy.Integral(self.convert(integrand), self.leaves["x"])
        raise TypeError(f"{type(tree).__name__} has no form in SymPy")
