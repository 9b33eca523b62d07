"""Functions, systems and operators as SymPy expressions, in the caller's own symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.scalars.arithmetic import PI_NAME
from rewriter.api.sympy.names import Field, Head
from rewriter.api.values.scope import Scope
from rewriter.errors import InputError
from rewriter.export.action import INTEGRAL, Action
from rewriter.export.document import Equations
from rewriter.export.symbols import ELEMENTARY, field_names, without_primes
from rewriter.notation import trees
from rewriter.notation.text import to_text
from rewriter.operators.series import AnyOperator, Series
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

_VECTORS = (list, tuple, sympy.MatrixBase)


def vector_to_sympy(vector: Vector, scope: Scope) -> Any:
    converter = _Converter(scope, vector)
    return _column([converter.convert(trees.function_tree(component)) for component in vector])


def equations_to_sympy(equations: Equations, scope: Scope) -> list[Any]:
    converter = _Converter(scope, equations.functions())
    return converter.equations(equations.equalities())


def action_to_sympy(operator: AnyOperator, scope: Scope, on: Any) -> Any:
    """The image of `on`, or of new functions, with the integrals left standing.

    With other inverses it is a pair: the image, and the equations of the new functions in it.
    """
    given = [] if on is None else list(on) if isinstance(on, _VECTORS) else [on]
    operands = [sympy.Integer(each) if isinstance(each, int) else each for each in given]
    if not all(isinstance(each, sympy.Expr) for each in operands):
        raise InputError("to_sympy acts on SymPy expressions; for text, use apply")
    if on is not None and len(operands) != operator.size:
        raise InputError(
            f"the operator acts on {operator.size} component(s), but {len(operands)} were given"
        )
    used = {variable.name for variable in operator.variables()} | operator.parameters()
    used |= {each.name for _, each in scope.symbols} | scope.names.functions | scope.arbitrary
    used |= {call.name for each in operands for call in each.atoms(AppliedUndef)}
    action = Action(operator.known if isinstance(operator, Series) else operator, used)
    converter = _Converter(scope, operator.functions())
    converter.adopt(operands)
    new = {name: converter.new_field(name) for name in (*action.arguments, *action.unknowns)}
    converter.leaves.update(new | dict(zip(action.arguments, operands, strict=False)))
    components = list(map(converter.convert, action.image))
    if isinstance(operator, Series):
        error = to_text(operator.error_tree())
        names = [error] if operator.size == 1 else [f"{error}[{k}]" for k in range(operator.size)]
        components = [c + converter.new_field(n) for c, n in zip(components, names, strict=True)]
    image = _column(components)
    return (image, converter.equations(action.equations)) if action.unknowns else image


def _column(components: Sequence[Any]) -> Any:
    return components[0] if len(components) == 1 else sympy.Matrix(components)


class _Converter:
    def __init__(self, scope: Scope, functions: Iterable[Function]) -> None:
        self._own = dict(scope.symbols)
        system = scope.system or scope.former
        written = {"x": system.space, "t": system.time} if system else {"x": "x", "t": "t"}
        self._is_lattice = scope.names.is_lattice
        if self._is_lattice and written["x"] == "x":
            written["x"] = "n"
        self.leaves: dict[str, Any] = {"i": sympy.I} | {
            role: self._own[role].value if role in self._own else sympy.Symbol(name)
            for role, name in written.items()
        }
        self._jets = field_names(functions)
        pairs = system.conjugates if system else ()
        self._originals: Mapping[str, str] = {bar: name for name, bar in pairs if bar != name}
        models = (each for each in self._own.values() if isinstance(each, Field))
        self._arguments = next((each.arguments for each in models), ("x", "t"))

    def equations(self, sides: Iterable[tuple[Node, Node]]) -> list[Any]:
        return [sympy.Eq(*map(self.convert, pair), evaluate=False) for pair in sides]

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
        if name == "n" and self._is_lattice:
            return self.leaves["x"]
        if name not in self.leaves:
            if name in self._jets:
                self.leaves[name] = self.field(name)
            elif name == PI_NAME:
                self.leaves[name] = sympy.pi
            else:
                own = self._own.get(name)
                is_own = own is not None and not isinstance(own, Field | Head)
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
            case nodes.Derivative(nodes.Name(name), "x", nodes.Number(order)):
                return self._derivative(name, int(order))
            case nodes.Derivative(operand, variable, nodes.Number(order)):
                return self.convert(operand).diff(self.leaves[variable], int(order))
            case nodes.Shift(operand, offset):
                return self.convert(operand).subs(self.leaves["x"], self.leaves["x"] + offset)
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
            case nodes.Call(name, (argument,)):
                return self._call(name, self.convert(argument))
        raise TypeError(f"{type(tree).__name__} has no form in SymPy")

    def _call(self, name: str, argument: Any) -> Any:
        space, dummy = self.leaves["x"], sympy.Dummy("k" if name == INTEGRAL else "xi")
        if name in ELEMENTARY:
            return getattr(sympy, name)(argument)
        if name == INTEGRAL and self._is_lattice:
            return sympy.Sum(argument.subs(space, dummy), (dummy, 0, space - 1))
        if name == INTEGRAL:
            return sympy.Integral(argument, space)
        stem, primes = without_primes(name)
        head = own.value if isinstance(own := self._own.get(stem), Head) else sympy.Function(stem)
        return head(dummy).diff(dummy, primes).subs(dummy, argument)
