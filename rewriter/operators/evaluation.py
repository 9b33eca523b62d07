"""From syntax trees to functions, vectors, operators and matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from rewriter import limits
from rewriter.algebra.functions.function import ONE, Function, Vector
from rewriter.algebra.functions.regions import Region, Reoriented
from rewriter.algebra.functions.sizes import check_derivatives
from rewriter.algebra.monomials import Variable, factors
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.algebra.work import Allowance
from rewriter.budget import checkpoint
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.engine.run import active_engine
from rewriter.engine.words import D_X, S, Word
from rewriter.errors import InputError, LimitError
from rewriter.operators import series
from rewriter.operators.calculus import Calculus
from rewriter.operators.fraction import Compound
from rewriter.operators.matrix import Matrix
from rewriter.operators.operands import (
    Value,
    add,
    as_factor,
    as_operator,
    has_no_normal_form,
    multiply,
    power,
    settled,
    unwrapped,
)
from rewriter.operators.operator import NormalForm, power_of
from rewriter.operators.series import AnyOperator, Series
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import is_enclosed, unbracketed

_Read = TypeVar("_Read")
_MOST_READINGS = 12


class Evaluator:
    """Subclasses give more names and calls a meaning."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.region = Region(names.positive)
        self._allowance: Allowance | None = None

    def in_one_region(self, read: Callable[[], _Read]) -> _Read:
        """`read` starts again whenever a root shows that earlier factors need other signs."""
        for _ in range(_MOST_READINGS - 1):
            try:
                return read()
            except Reoriented as error:
                self.region = error.region
        return read()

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
                with self.region.active():
                    yield
            except LimitError as error:
                # What is too large is the formula, not the built-in rule that was at work.
                if error.span and any(
                    error.span.source is rule.definition.span.source
                    for rule in calculus_in(self.names).rules().rules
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

    def operator(self, node: Node, depth: int | None = None) -> AnyOperator:
        """The operator, or with a depth its series."""
        calculus = calculus_in(self.names)
        with self.one_formula():
            value = self.value(node)
            with self.arithmetic(node):
                if isinstance(value, tuple):
                    raise InputError("a vector cannot stand here", node.span)
                if depth is None:
                    return settled(value)
                if isinstance(value, int | Function | list):
                    return series.of_words(formulas.words(value), depth, calculus)
                with series_allowance() if isinstance(value, Compound) else nullcontext():
                    return series.expanded(value, depth, calculus)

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
        if isinstance(node, nodes.Power) or has_no_normal_form(values):
            with self.arithmetic(node):
                return combine(node, values)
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
        if len(node.arguments) != 1 or node.keywords or node.name not in ("sqrt", D_X, "O"):
            raise InputError(f"unknown function {node.name}", node.span)
        if node.name == "O":
            return self._error(node)
        given = self.value(node.arguments[0])
        if node.name == "sqrt":
            with self.arithmetic(node):
                return power(given, Fraction(1, 2), node)
        derivative = formulas.leaf(nodes.Name(D_X, span=node.span), self.names)
        if isinstance(given, Compound | Series):
            with self.arithmetic(node):
                return multiply(derivative, given)
        argument = _scalar(given, node)
        if not any(tail for _, tail in formulas.words(argument)):
            inner = unbracketed(node.arguments[0])
            factor = inner if inner.isidentifier() else f"({inner})"
            raise InputError(
                f"D_x({inner}) is ambiguous in an operator: write D_x*{factor} for the "
                f"composition, or ({inner})_x for the derivative",
                node.span,
            )
        return formulas.product([derivative, argument])

    def _list(self, node: nodes.List) -> Vector | AnyOperator:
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
        entries = [list(map(self._entry, row.items)) for row in rows]
        with self.arithmetic(node):
            return series.grid(entries)

    def _entry(self, node: Node) -> AnyOperator:
        value = self.value(node)
        if not isinstance(value, Compound | Series) or value.size > 1:
            value = _scalar(value, node)
        with self.arithmetic(node):
            return as_operator(value)

    def _error(self, node: nodes.Call) -> Series:
        """O(D_x^k): a series of which nothing is known from that power down."""
        calculus = calculus_in(self.names)
        match [formulas.words(_scalar(self.value(each), each)) for each in node.arguments]:
            case [[Word(left, tail)]] if left == ONE and (k := power_of(tail)) is not None:
                return Series(Matrix.diagonal(1, NormalForm()), -k - 1, calculus.letter)
        raise InputError("the error of a series is a power, as in O(D_x^-3)", node.span)


def calculus_in(names: Names) -> Calculus:
    return series.calculus_with(S if names.is_lattice else D_X)


def series_allowance() -> Allowance:
    """A series is asked for on purpose, and may take longer than a formula."""
    return new_allowance(limits.SERIES_WORK_FACTOR)


def new_allowance(least: int = 1) -> Allowance:
    """A user's own rules are stopped by their steps first, with a message that names them."""
    engine = active_engine()
    factor = 1 if engine.rules.is_shipped else limits.OWN_RULES_WORK_FACTOR
    return Allowance(max(least, factor) * max(engine.max_steps, limits.DEFAULT_MAX_STEPS))


def combine(node: Node, values: Sequence[Value]) -> Value:
    """`formulas.combine`, for vectors and matrices too. A scalar beside a matrix is diagonal."""
    match node:
        case nodes.Product() if has_no_normal_form(values):
            return unwrapped(series.product(list(map(as_factor, values))))
        case nodes.Reciprocal(operand) if has_no_normal_form(values):
            raise InputError("cannot divide by an operator; write (...)^-1", operand.span)
        case nodes.Product():
            return reduce(multiply, values)
        case nodes.Power(_, exponent) if not (
            _is_number(values[1]) or all(isinstance(each, int | Function) for each in values)
        ):
            raise InputError(
                "the exponent of an operator must be a number, such as 2 or -1/2", exponent.span
            )
        case nodes.Power(_, exponent) if not isinstance(values[0], int | Function | tuple):
            return power(values[0], formulas.number(_scalar(values[1], exponent), exponent), node)
        case nodes.Sum():
            return add(values)
        case nodes.Negation():
            return multiply(-1, values[0])
        case nodes.Derivative() if isinstance(values[0], tuple):
            parts = (combine(node, [component, values[1]]) for component in values[0])
            return tuple(formulas.function(_scalar(part, node), node) for part in parts)
        case nodes.Derivative(_, "x", times) if _is_matrix(values[0]):
            return _x_derivative(values[0], formulas.integer(_scalar(values[1], times), times))
        case nodes.Derivative(_, "x") if isinstance(values[0], Function):
            function, order = values[0], values[1]
            if isinstance(order, int) and 0 < order <= limits.MAX_DERIVATIVE_ORDER:
                if variable := _as_variable(function):
                    return Function.variable(*variable.differentiated(order))
                check_derivatives([function], order)
    return formulas.combine(node, [_scalar(value, node) for value in values])


def _is_matrix(value: Value) -> bool:
    return not isinstance(value, int | Function | list | tuple) and value.size > 1


def _x_derivative(matrix: Value, order: int) -> Value:
    """Coefficient by coefficient, as in a zero-curvature condition."""
    if not 0 <= order <= limits.MAX_DERIVATIVE_ORDER:
        raise InputError(f"the order must be from 0 to {limits.MAX_DERIVATIVE_ORDER}")
    found = as_operator(matrix)
    for _ in range(order):
        found = series.derived(found, lambda function: formulas.derivative(function, 1))
    return found


def _check_not_constant(node: nodes.Derivative, operand: Value) -> None:
    """Nobody writes psi_x for 0."""
    name = node.operand
    if not isinstance(name, nodes.Name) or is_enclosed(name) or not isinstance(operand, Function):
        return
    if operand.is_constant and operand.value == parameter(name.name):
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


def _scalar(value: Value, node: Node) -> formulas.Value:
    if isinstance(value, tuple):
        raise InputError("a vector cannot stand here", node.span)
    if isinstance(value, Matrix | Compound | Series):
        if value.size > 1:
            raise InputError("a matrix cannot stand here", node.span)
        if not isinstance(value, Matrix):
            raise InputError("an inverse, a root or a series cannot stand here", node.span)
        return list(value[0, 0].words)
    return value
