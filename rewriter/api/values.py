"""The public values: systems, expressions and operators. All are immutable, hashable, picklable."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias, Unpack

from rewriter.algebra.function import Function, Vector
from rewriter.api.printable import Printable
from rewriter.api.scope import Scope
from rewriter.api.settings import Settings, Text, computing, source_of
from rewriter.errors import InputError, NotLocalError, Source
from rewriter.export import json_data
from rewriter.export.document import Document, Equations, Formula, vector_tree
from rewriter.export.json_data import Json
from rewriter.integrability import system as core
from rewriter.integrability.options import Options
from rewriter.notation import trees
from rewriter.notation.text import number_text, to_text
from rewriter.operators import evaluation
from rewriter.operators.application import apply
from rewriter.operators.matrix import Matrix
from rewriter.syntax.nodes import Node

ExpressionLike: TypeAlias = "Expression | Text | int | Fraction | list[Any] | tuple[Any, ...] | Any"
OperatorLike: TypeAlias = "Operator | ExpressionLike"


@dataclass(frozen=True, repr=False)
class System(Printable):
    """Evolution equations as they were understood. `rewriter.system` makes one."""

    _system: core.System
    _scope: Scope = field(compare=False)
    _declared: Options = Options()

    @property
    def fields(self) -> tuple[str, ...]:
        return self._system.fields

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._system.parameters

    @property
    def right_sides(self) -> Expression:
        return Expression(self._system.flows, self._scope)

    def __str__(self) -> str:
        return "\n".join(line.strip() for line in self.format().splitlines())

    def _document(self) -> Document:
        return [Equations(self._system)]

    def _data(self) -> Json:
        return json_data.system_data(self._system)


@dataclass(frozen=True, repr=False)
class Expression(Printable):
    """A differential function, or a vector of them. Indices start at 0."""

    _vector: Vector
    _scope: Scope = field(compare=False)

    def __len__(self) -> int:
        return len(self._vector)

    def __getitem__(self, index: int) -> Expression:
        return Expression((self._vector[index],), self._scope)

    def __bool__(self) -> bool:
        return any(self._vector)

    def __str__(self) -> str:
        return to_text(vector_tree(self._vector))

    def _document(self) -> Document:
        return [Formula("G", self._vector)]

    def _data(self) -> Json:
        return {"components": json_data.components_data(self._vector)}


@dataclass(frozen=True, repr=False)
class Operator(Printable):
    """An operator, or a square matrix of them, in normal form. A product is a composition.

    It keeps the rules and the names with which it was made. Indices start at 0.
    """

    _matrix: Matrix
    _scope: Scope = field(compare=False)

    @property
    def size(self) -> int:
        return self._matrix.size

    def __getitem__(self, place: tuple[int, int]) -> Operator:
        return Operator(Matrix(((self._matrix[place],),)), self._scope)

    def __bool__(self) -> bool:
        return bool(self._matrix)

    def __str__(self) -> str:
        return to_text(self._matrix.tree())

    def __add__(self, other: OperatorLike) -> Operator:
        return self._combined(other, lambda own, given: evaluation.add([own, given]))

    def __sub__(self, other: OperatorLike) -> Operator:
        return -(-self + other)

    def __rsub__(self, other: OperatorLike) -> Operator:
        return -self + other

    def __neg__(self) -> Operator:
        return Operator(-self._matrix, self._scope)

    def __mul__(self, other: OperatorLike) -> Operator:
        return self._combined(other, evaluation.multiply)

    def __rmul__(self, other: OperatorLike) -> Operator:
        return self._combined(other, lambda own, given: evaluation.multiply(given, own))

    __radd__ = __add__

    def __pow__(self, exponent: int) -> Operator:
        if not isinstance(exponent, int):
            raise InputError("an operator has only whole powers")
        with computing({}, scope=self._scope) as scope:
            value = evaluation.power(
                evaluation.unwrapped(self._matrix), Fraction(exponent), trees.name("**")
            )
            return Operator(evaluation.as_matrix(value, self.size), scope)

    def adjoint(self) -> Operator:
        with computing({}, scope=self._scope):
            return Operator(self._matrix.adjoint(), self._scope)

    def apply(self, to: ExpressionLike, **settings: Unpack[Settings]) -> Expression:
        """Raises `NotLocalError` where an integrand is no total derivative."""
        with computing(settings, scope=self._scope) as scope:
            argument = read_expression(to, scope)
            image = apply(self._matrix, argument._vector)
        if not image.is_local:
            raise NotLocalError(f"the result is not local: {image.obstruction()}")
        return Expression(image.local, argument._scope)

    def _combined(self, other: OperatorLike, operation: Any) -> Operator:
        scope = self._scope.merged(other._scope) if isinstance(other, Operator) else self._scope
        with computing({}, scope=scope):
            own = read_operator(self, scope)
            given = read_operator(other, scope)
            value = operation(*(evaluation.unwrapped(each._matrix) for each in (own, given)))
            return Operator(evaluation.as_matrix(value, 1), given._scope)

    def _document(self) -> Document:
        return [Formula("R", self._matrix)]

    def _data(self) -> Json:
        return {"operator": json_data.operator_data(self._matrix)}


def own_scope(*values: object) -> Scope:
    """The scope that the values bring with them; text brings none."""
    scope = Scope()
    for value in map(_unwrapped, values):
        if isinstance(value, System | Expression | Operator):
            scope = scope.merged(value._scope)
    return scope


def read_operator(given: OperatorLike, scope: Scope, series: int | None = None) -> Operator:
    given = _unwrapped(given)
    if isinstance(given, Operator) and series is None and _fits(given._matrix.functions(), scope):
        same_rules = given._scope.rules is scope.rules
        matrix = given._matrix if same_rules else given._matrix.map(lambda e: e.of(e.words))
        return Operator(matrix, scope.merged(given._scope))
    tree, scope = _tree(given, scope)
    matrix = scope.evaluator().matrix(tree, series)
    return Operator(matrix, replace(scope, constants=scope.constants | matrix.parameters()))


def read_expression(given: ExpressionLike, scope: Scope) -> Expression:
    if isinstance(given, Expression) and _fits(given._vector, scope):
        return Expression(given._vector, scope.merged(given._scope))
    tree, scope = _tree(given, scope)
    return Expression(scope.evaluator().vector(tree), scope)


def _unwrapped(given: object) -> Any:
    """A result stands for its operator."""
    if isinstance(given, Printable) and hasattr(given, "operator"):
        if given.operator is None:
            raise InputError("this result holds no operator")
        return given.operator
    return given


def _fits(functions: Iterable[Function], scope: Scope) -> bool:
    """Whether every function in a value is one in the scope too. If not, it is read again there."""
    used = {variable.name for function in functions for variable in function.variables()}
    return all(map(scope.names.is_function, used))


def _tree(given: Any, scope: Scope) -> tuple[Node, Scope]:
    """Every kind of input becomes text first, so that errors can point into it."""
    source, scope = _source(given, scope)
    return scope.parsed(source), scope


def _source(given: Any, scope: Scope) -> tuple[Source, Scope]:
    if isinstance(given, Operator | Expression):
        return Source(str(given)), scope.merged(given._scope)
    if isinstance(given, int | Fraction):
        return Source(number_text(Fraction(given))), scope
    if isinstance(given, list | tuple):
        texts = []
        for item in given:
            source, scope = _source(item, scope)
            texts.append(source.text)
        return Source(f"[{', '.join(texts)}]"), scope
    source = Source(json.dumps(given, default=str)) if isinstance(given, dict) else source_of(given)
    if (saved := json_data.saved_document(source)) is not None:
        source, constants = json_data.saved_operator(saved, source.name)
        scope = replace(scope, constants=scope.constants | set(constants))
    return source, scope
