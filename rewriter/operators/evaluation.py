"""From syntax trees to functions, vectors, operators and matrices."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.function import Function, Vector
from rewriter.algebra.sizes import check_product
from rewriter.budget import checkpoint
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.engine.words import D_X, Word
from rewriter.errors import InputError, LimitError
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import Operator
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

# A scalar operator is still a list of words here, so that one run of the engine leads from all
# of the input to its normal form, and a trace can show that.
Value: TypeAlias = formulas.Value | Vector | Matrix

# A product with more words than this has its factors normalized first.
_LONGEST_PLAIN_PRODUCT = 200


class Evaluator:
    """Subclasses give more names and calls a meaning."""

    def __init__(self, names: Names) -> None:
        self.names = names

    def function(self, node: Node) -> Function:
        return formulas.function(_scalar(self.value(node), node), node)

    def vector(self, node: Node) -> Vector:
        value = self.value(node)
        return (
            value if isinstance(value, tuple) else (formulas.function(_scalar(value, node), node),)
        )

    def matrix(self, node: Node, series: int | None = None) -> Matrix:
        value = self.value(node)
        with formulas.located(node):
            if not isinstance(value, Matrix):
                return Matrix(((Operator.of(formulas.words(_scalar(value, node)), series),),))
            return value if series is None else value.map(lambda e: Operator.of(e.words, series))

    def value(self, node: Node) -> Value:
        checkpoint()
        match node:
            case nodes.Name():
                return self.name(node)
            case nodes.Number():
                return formulas.leaf(node, self.names)
            case nodes.Call():
                return self.call(node)
            case nodes.List():
                return self._list(node)
            case nodes.Wildcard(name):
                raise InputError(f"?{name} has a meaning only in a rule", node.span)
        values = [self.value(child) for child in formulas.operands(node)]
        with formulas.located(node):
            return combine(node, values)

    def name(self, node: nodes.Name) -> Value:
        return formulas.leaf(node, self.names)

    def call(self, node: nodes.Call) -> Value:
        """sqrt(f), and D_x(A) as a composition where A is itself an operator."""
        if len(node.arguments) != 1 or node.keywords or node.name not in ("sqrt", D_X):
            raise InputError(f"unknown function {node.name}", node.span)
        argument = _scalar(self.value(node.arguments[0]), node)
        if node.name == "sqrt":
            return formulas.power(argument, Fraction(1, 2), node)
        if not any(tail for _, tail in formulas.words(argument)):
            inner = node.arguments[0].span.text
            factor = inner if inner.isidentifier() else f"({inner})"
            raise InputError(
                f"D_x({inner}) is ambiguous in an operator: write D_x*{factor} for the "
                f"composition, or ({inner})_x for the derivative",
                node.span,
            )
        return formulas.product(
            [formulas.leaf(nodes.Name(D_X, span=node.span), self.names), argument]
        )

    def _list(self, node: nodes.List) -> Vector | Matrix:
        rows = [item for item in node.items if isinstance(item, nodes.List)]
        if not node.items or 0 < len(rows) < len(node.items):
            raise InputError("a vector is written [a, b], and a matrix [[a, b], [c, d]]", node.span)
        if not rows:
            return tuple(map(self.function, node.items))
        for row in rows:
            if len(row.items) != len(rows):
                raise InputError(
                    f"the matrix must be square, but it has {len(rows)} row(s) "
                    f"and this row has {len(row.items)} entries",
                    row.span,
                )
        return Matrix(tuple(tuple(map(self._entry, row.items)) for row in rows))

    def _entry(self, node: Node) -> Operator:
        with formulas.located(node):
            return Operator.of(formulas.words(_scalar(self.value(node), node)))


def combine(node: Node, values: Sequence[Value]) -> Value:
    """`formulas.combine`, for vectors and matrices too. A scalar beside a matrix is diagonal."""
    match node:
        case nodes.Product():
            return reduce(multiply, values)
        case nodes.Power(_, exponent) if isinstance(values[0], list | Matrix):
            return power(values[0], formulas.number(_scalar(values[1], exponent), exponent), node)
        case nodes.Sum():
            return add(values)
        case nodes.Negation():
            return multiply(-1, values[0])
        case nodes.Derivative() if isinstance(values[0], tuple):
            parts = (combine(node, [component, values[1]]) for component in values[0])
            return tuple(formulas.function(_scalar(part, node), node) for part in parts)
    return formulas.combine(node, [_scalar(value, node) for value in values])


def add(values: Sequence[Value]) -> Value:
    vectors = [value for value in values if isinstance(value, tuple)]
    if vectors:
        if len(vectors) < len(values) or len(set(map(len, vectors))) > 1:
            raise InputError("a vector can be added only to a vector of the same length")
        return tuple(map(Function.sum, zip(*vectors, strict=True)))
    if size := _matrix_size(values):
        return reduce(Matrix.__add__, (as_matrix(value, size) for value in values))
    return formulas.total([value for value in values if not isinstance(value, tuple | Matrix)])


def multiply(left: Value, right: Value) -> Value:
    if isinstance(left, tuple) or isinstance(right, tuple):
        vector, factor = (left, right) if isinstance(left, tuple) else (right, left)
        if not isinstance(vector, tuple) or not isinstance(factor, int | Function):
            raise InputError("a vector can be multiplied only by a function; operators are applied")
        scale = Function.constant(factor) if isinstance(factor, int) else factor
        return tuple(scale * component for component in vector)
    if isinstance(left, Matrix) or isinstance(right, Matrix):
        size = _matrix_size([left, right])
        first, second = as_matrix(left, size), as_matrix(right, size)
        check_product(list(first.functions()), list(second.functions()))
        return first * second
    if (
        isinstance(left, list)
        and isinstance(right, list)
        and len(left) * len(right) > _LONGEST_PLAIN_PRODUCT
    ):
        left, right = list(Operator.of(left).words), list(Operator.of(right).words)
    return formulas.product([left, right])


def power(base: Value, exponent: Fraction, node: Node) -> Value:
    if isinstance(base, list) and (
        exponent.denominator != 1 or exponent < 2 or _is_one_letter(base)
    ):
        return formulas.power(base, exponent, node)
    if exponent.denominator != 1 or exponent < 0:
        raise InputError("a matrix has only the powers 0, 1, 2, ...", node.span)
    if exponent > limits.MAX_OPERATOR_POWER:
        raise LimitError(
            f"the power of an operator may be at most {limits.MAX_OPERATOR_POWER}", node.span
        )
    if not exponent:
        return Matrix.diagonal(_matrix_size([base]))
    return reduce(multiply, [base] * int(exponent))


def _is_one_letter(words: list[Word]) -> bool:
    if not any(tail for _, tail in words):
        return True
    return len(words) == 1 and len(words[0].letters) == 1


def _matrix_size(values: Sequence[Value]) -> int:
    return next((value.size for value in values if isinstance(value, Matrix)), 0)


def as_matrix(value: Value, size: int) -> Matrix:
    if isinstance(value, Matrix):
        return value
    assert not isinstance(value, tuple)
    return Matrix.diagonal(size, Operator.of(formulas.words(value)))


def unwrapped(matrix: Matrix) -> Value:
    """A matrix of size 1 as a scalar operator, which combines with matrices of any size."""
    return list(matrix[0, 0].words) if matrix.size == 1 else matrix


def _scalar(value: Value, node: Node) -> formulas.Value:
    if isinstance(value, tuple):
        raise InputError("a vector cannot stand here", node.span)
    if isinstance(value, Matrix):
        if value.size > 1:
            raise InputError("a matrix cannot stand here", node.span)
        return list(value[0, 0].words)
    return value
