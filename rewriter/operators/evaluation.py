"""From syntax trees to functions, vectors, operators and matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.functions.function import Function, Vector, vector_sum
from rewriter.algebra.functions.sizes import check_derivatives, check_product, check_sum
from rewriter.algebra.monomials import Variable, factors
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.algebra.work import Allowance
from rewriter.budget import checkpoint
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.engine.ruleset import built_in_rules
from rewriter.engine.run import active_engine
from rewriter.engine.words import D_X, Word
from rewriter.errors import InputError, LimitError
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import is_enclosed, unbracketed

# A scalar operator is still a list of words here, so that one run of the engine leads from all
# of the input to its normal form, and a trace can show that.
Value: TypeAlias = formulas.Value | Vector | Matrix

# A product with more words than this has its factors normalized first.
_LONGEST_PLAIN_PRODUCT = 200


class Evaluator:
    """Subclasses give more names and calls a meaning."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._allowance: Allowance | None = None

    @contextmanager
    def one_formula(self) -> Iterator[Allowance]:
        """What is evaluated inside shares one allowance of work."""
        outer = self._allowance
        self._allowance = outer or new_allowance()
        try:
            yield self._allowance
        finally:
            self._allowance = outer

    @contextmanager
    def arithmetic(self, node: Node) -> Iterator[None]:
        """A step that draws on the formula's allowance, and whose errors point at the node."""
        with self.one_formula() as allowance, allowance, formulas.located(node):
            try:
                yield
            except LimitError as error:
                # What is too large is the formula, not the built-in rule that was at work.
                if error.span and any(
                    error.span.source is rule.definition.span.source
                    for rule in built_in_rules(self.names.is_lattice).rules
                ):
                    error.span = node.span
                raise

    def function(self, node: Node) -> Function:
        return formulas.function(_scalar(self.value(node), node), node)

    def vector(self, node: Node) -> Vector:
        value = self.value(node)
        return (
            value if isinstance(value, tuple) else (formulas.function(_scalar(value, node), node),)
        )

    def matrix(self, node: Node, series: int | None = None) -> Matrix:
        with self.one_formula():
            value = self.value(node)
            with self.arithmetic(node):
                if not isinstance(value, Matrix):
                    return Matrix(((NormalForm.of(formulas.words(_scalar(value, node)), series),),))
                if series is None:
                    return value
                return value.map(lambda entry: NormalForm.of(entry.words, series))

    def value(self, node: Node) -> Value:
        checkpoint()
        allowance = self._allowance
        if allowance is None:
            with self.one_formula():
                return Evaluator.value(self, node)
        allowance.grant(1)
        match node:
            case nodes.Name():
                return self.name(node)
            case nodes.Number():
                return formulas.leaf(node, self.names)
            case nodes.Call():
                return self.call(node)
            case nodes.List():
                return self._list(node)
            case nodes.Product(parts) if len(parts) > limits.MAX_FACTORS:
                message = f"a product may have at most {limits.MAX_FACTORS} factors"
                raise LimitError(message, node.span)
            case nodes.Wildcard(name):
                raise InputError(f"?{name} has a meaning only in a rule", node.span)
        values = [self.value(child) for child in formulas.operands(node)]
        if isinstance(node, nodes.Derivative):
            _check_not_constant(node, values[0])
        with allowance, formulas.located(node):
            return combine(node, values)

    def name(self, node: nodes.Name) -> Value:
        if node.name == "D_t":
            raise InputError("D_t is not a letter of operators; a function has f_t", node.span)
        return formulas.leaf(node, self.names)

    def call(self, node: nodes.Call) -> Value:
        """Elementary functions, and D_x(A) as a composition where A is itself an operator."""
        if node.name in ("abs", "conj"):
            raise InputError(f"{node.name} needs a complex system: give --system", node.span)
        if formulas.is_function_name(node.name, self.names):
            if len(node.arguments) != 1 or node.keywords:
                raise InputError(f"{node.name} takes one argument", node.span)
            inner_function = self.function(node.arguments[0])
            with self.arithmetic(node):
                return formulas.applied(node.name, inner_function, node)
        if len(node.arguments) != 1 or node.keywords or node.name not in ("sqrt", D_X):
            raise InputError(f"unknown function {node.name}", node.span)
        argument = _scalar(self.value(node.arguments[0]), node)
        if node.name == "sqrt":
            return formulas.power(argument, Fraction(1, 2), node)
        if not any(tail for _, tail in formulas.words(argument)):
            inner = unbracketed(node.arguments[0])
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

    def _entry(self, node: Node) -> NormalForm:
        value = _scalar(self.value(node), node)
        with self.arithmetic(node):
            return NormalForm.of(formulas.words(value))


def new_allowance() -> Allowance:
    """A user's own rules are stopped by their steps first, with a message that names them."""
    engine = active_engine()
    factor = 1 if engine.rules.is_shipped else limits.OWN_RULES_WORK_FACTOR
    return Allowance(factor * max(engine.max_steps, limits.DEFAULT_MAX_STEPS))


def combine(node: Node, values: Sequence[Value]) -> Value:
    """`formulas.combine`, for vectors and matrices too. A scalar beside a matrix is diagonal."""
    match node:
        case nodes.Product():
            return reduce(multiply, values)
        case nodes.Power(_, exponent) if not (
            _is_number(values[1]) or all(isinstance(each, int | Function) for each in values)
        ):
            raise InputError(
                "the exponent of an operator must be a number, such as 2 or -1/2", exponent.span
            )
        case nodes.Power(_, exponent) if isinstance(values[0], list | Matrix):
            return power(values[0], formulas.number(_scalar(values[1], exponent), exponent), node)
        case nodes.Sum():
            return add(values)
        case nodes.Negation():
            return multiply(-1, values[0])
        case nodes.Derivative() if isinstance(values[0], tuple):
            parts = (combine(node, [component, values[1]]) for component in values[0])
            return tuple(formulas.function(_scalar(part, node), node) for part in parts)
        case nodes.Derivative(_, "x") if isinstance(values[0], Function):
            function, order = values[0], values[1]
            if isinstance(order, int) and 0 < order <= limits.MAX_DERIVATIVE_ORDER:
                if variable := _as_variable(function):
                    return Function.variable(*variable.differentiated(order))
                check_derivatives([function], order)
    return formulas.combine(node, [_scalar(value, node) for value in values])


def _check_not_constant(node: nodes.Derivative, operand: Value) -> None:
    """Nobody writes psi_x for 0."""
    name = node.operand
    if not isinstance(name, nodes.Name) or is_enclosed(name) or not isinstance(operand, Function):
        return
    if operand.is_constant and operand.parameters() == {name.name}:
        raise InputError(
            f"{name.name} is a constant here, so it has no derivative; "
            "if it is a function, give a system in which it is a field",
            node.span,
        )


def _is_number(value: Value) -> bool:
    if isinstance(value, Function):
        return value.is_constant and is_rational(value.value)
    return isinstance(value, int)


def _as_variable(function: Function) -> Variable | None:
    """The function of x that this is, if it is just one. Its derivatives need no arithmetic."""
    if len(function.terms) == 1 and not function.divisors:
        ((packed, coefficient),) = function.terms.items()
        match factors(packed):
            case ((variable, 1),) if variable.is_jet and coefficient == 1:
                return variable
    return None


def add(values: Sequence[Value]) -> Value:
    vectors = [value for value in values if isinstance(value, tuple)]
    if vectors:
        if len(vectors) < len(values) or len(set(map(len, vectors))) > 1:
            raise InputError("a vector can be added only to a vector of the same length")
        return vector_sum(vectors)
    if size := _matrix_size(values):
        return reduce(Matrix.__add__, (as_matrix(value, size) for value in values))
    check_sum(value for value in values if isinstance(value, Function))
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
        left, right = list(NormalForm.of(left).words), list(NormalForm.of(right).words)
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
    return Matrix.diagonal(size, NormalForm.of(formulas.words(value)))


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
