"""The meaning of sums, products and powers of numbers, functions and words.

Rules and typed input share it. Products of words are only written side by side: no rule fires.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.functions import elementary, roots
from rewriter.algebra.functions.function import ONE, ZERO, Function
from rewriter.algebra.functions.sizes import (
    check_argument,
    check_derivative,
    check_power,
    check_product,
)
from rewriter.algebra.monomials import SITE
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import is_rational, rational, to_fraction
from rewriter.algebra.work import spend, spend_on_terms
from rewriter.engine.words import (
    D_X,
    DIFFERENCE,
    S,
    Symbol,
    Word,
    concatenated,
    negated,
    order,
    word,
)
from rewriter.errors import Cancelled, InputError, LimitError, RewriterError
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.resolve.names import GREEK, Roles

# Whole numbers stay ints, because rules compute a lot with exponents and indices.
Value: TypeAlias = int | Function | list[Word]


@dataclass(frozen=True, slots=True)
class Names:
    """What the names in a formula stand for.

    Names in none of the sets are constants if `closed` (a system says what the functions are).
    Otherwise Greek letters are constants and the rest are functions of x.
    """

    functions: frozenset[str] = frozenset()
    constants: frozenset[str] = frozenset()
    letters: frozenset[str] = frozenset()
    closed: bool = False
    # Whether S is the shift and n the site.
    is_lattice: bool = False
    # Those that take an argument, as in f(u).
    arbitrary: frozenset[str] = frozenset()
    # The factors whose signs are settled, by the roots of a system for one.
    positive: tuple[Function, ...] = ()

    @property
    def fixed(self) -> frozenset[str]:
        """The names that have their meaning only on a lattice."""
        return frozenset(("S", "n") if self.is_lattice else ())

    def roles(self, numbers: Collection[str] = ()) -> Roles:
        return Roles(self.functions, self.constants, self.arbitrary, numbers, self.is_lattice)

    def is_symbol(self, name: str) -> bool:
        return self.symbol(name) in (D_X, S) or name in self.letters

    def symbol(self, name: str) -> str:
        """The name that a letter has in words."""
        return S if self.is_lattice and name == "S" and name not in self.letters else name

    def is_function(self, name: str) -> bool:
        if name in self.fixed:
            return False
        if name in ("x", "t", SITE.name) or name in self.functions:
            return True
        return not (self.closed or name in self.constants or name in GREEK or name == "i")


def leaf(node: nodes.Name | nodes.Number, names: Names) -> Value:
    if isinstance(node, nodes.Number):
        whole = node.value.denominator == 1
        return int(node.value) if whole else Function.constant(rational(node.value))
    if names.is_lattice and node.name == "n":
        return Function.variable(*SITE)
    if names.is_symbol(node.name):
        return [Word(ONE, (Symbol(names.symbol(node.name), 1),))]
    if node.name == "I" and node.name not in names.functions:
        return 1
    if names.is_function(node.name):
        return Function.variable(node.name)
    return Function.constant(IMAGINARY_UNIT.value if node.name == "i" else parameter(node.name))


def operands(node: Node) -> Sequence[Node]:
    """The children whose values `combine` needs."""
    match node:
        case nodes.Sum(children) | nodes.Product(children):
            return children
        case nodes.Negation(operand) | nodes.Reciprocal(operand) | nodes.Shift(operand):
            return (operand,)
        case nodes.Power(first, second) | nodes.Derivative(first, _, second):
            return (first, second)
    raise InputError("a formula is expected here", node.span)


def combine(node: Node, values: Sequence[Value]) -> Value:
    match node:
        case nodes.Sum():
            return total(values)
        case nodes.Product():
            with located(node):
                return product(values)
        case nodes.Negation():
            return negated(values[0]) if isinstance(values[0], list) else -values[0]
        case nodes.Reciprocal(operand):
            if isinstance(values[0], list) and any(tail for _, tail in values[0]):
                raise InputError("cannot divide by an operator; write D_x^-1", operand.span)
            return power(function(values[0], operand), Fraction(-1), operand)
        case nodes.Shift(operand, offset):
            base = function(values[0], operand)
            if not any(variable.is_jet for variable in base.variables()):
                name = operand.span.text
                raise InputError(f"{name} is no field here, so it has no other sites", node.span)
            with located(node):
                return shifted(base, offset)
        case nodes.Power(_, exponent):
            whole = values[1]
            if isinstance(whole, Function) and not (whole.is_constant and is_rational(whole.value)):
                with located(node):
                    return elementary.symbolic_power(function(values[0], node), whole)
            return power(
                values[0], whole if isinstance(whole, int) else number(whole, exponent), node
            )
    assert isinstance(node, nodes.Derivative)
    return _derivative(node, function(values[0], node.operand), integer(values[1], node.order))


def total(values: Sequence[Value]) -> Value:
    if all(isinstance(value, int) for value in values):
        return sum(value for value in values if isinstance(value, int))
    plain = Function.sum(_as_function(value) for value in values if not isinstance(value, list))
    sums = [value for value in values if isinstance(value, list)]
    return [whole for value in sums for whole in value] + words(plain) if sums else plain


def product(values: Sequence[Value]) -> Value:
    result = values[0]
    for value in values[1:]:
        if isinstance(result, int) and isinstance(value, int) and abs(result) < 1 << 64:
            result *= value
        elif isinstance(result, list) or isinstance(value, list):
            first, second = words(result), words(value)
            check_product(_functions(first), _functions(second))
            result = [whole for whole in concatenated(first, second) if whole.left]
        else:
            left, right = _as_function(result), _as_function(value)
            check_product([left], [right])
            result = left * right
    return result


def power(base: Value, exponent: Fraction | int, node: Node) -> Value:
    if base == -1 and exponent.denominator == 1:
        return -1 if exponent % 2 else 1
    if max(abs(exponent.numerator), exponent.denominator) > limits.MAX_EXPONENT:
        raise LimitError(f"an exponent may be at most {limits.MAX_EXPONENT}", node.span)
    if not isinstance(base, list) or not any(tail for _, tail in base):
        with located(node):
            check_power(function(base, node), Fraction(exponent))
            return roots.power(function(base, node), exponent)
    if exponent.denominator != 1:
        raise InputError("an operator has only whole powers", node.span)
    match base:
        case [Word(left, (Symbol(name, inner),))] if left.is_constant:
            if abs(inner * int(exponent)) > limits.MAX_EXPONENT:
                raise LimitError(f"an exponent may be at most {limits.MAX_EXPONENT}", node.span)
            return [
                word((left if left is ONE else left**exponent, Symbol(name, inner * int(exponent))))
            ]
    if exponent < 0 and (factored := difference_factors(base)):
        left, low = factored
        symbols = Symbol(S, low * int(exponent)), Symbol(DIFFERENCE, int(exponent))
        return [word((left**exponent, *symbols))]
    if exponent < 0:
        raise InputError("of operators, only D_x and single letters have inverses", node.span)
    with located(node):
        return product([1, *[base] * int(exponent)])


def difference_factors(base: list[Word]) -> tuple[Function, int] | None:
    """(c, k) if the words are c*S^k*(S - 1) with a constant c, as 1 - S^-1 is."""
    powers: dict[int, Function] = {}
    for left, tail in base:
        if tail and tail != (Symbol(S, order(tail)),):
            return None
        powers[order(tail)] = powers.get(order(tail), ZERO) + left
    match sorted((power, left) for power, left in powers.items() if left):
        case [(low, a), (high, b)] if high == low + 1 and b.is_constant and a == -b:
            return b, low
    return None


def is_function_name(name: str, names: Names) -> bool:
    return name in elementary.ELEMENTARY or name.rstrip("'") in names.arbitrary


def applied(name: str, argument: Value, node: Node) -> Function:
    """An elementary function, or an arbitrary one with a prime for each derivative."""
    inner = function(argument, node)
    with located(node):
        check_argument(inner)
        known = elementary.ELEMENTARY.get(name)
        return known(inner) if known else elementary.arbitrary(name, inner)


def words(value: Value) -> list[Word]:
    if isinstance(value, list):
        return value
    return [Word(_as_function(value), ())] if value else []


def function(value: Value, node: Node) -> Function:
    if not isinstance(value, list):
        return _as_function(value)
    if any(tail for _, tail in value):
        raise InputError("a function is expected here, not an operator", node.span)
    return Function.sum(left for left, _ in value)


def number(value: Value, node: Node) -> Fraction:
    if isinstance(value, int):
        return Fraction(value)
    if isinstance(value, Function) and value.is_constant and is_rational(value.value):
        return to_fraction(value.value)
    raise InputError("a rational number is expected here", node.span)


def integer(value: Value, node: Node) -> int:
    found = value if isinstance(value, int) else number(value, node)
    if found.denominator != 1:
        raise InputError("a whole number is expected here", node.span)
    return found.numerator


@contextmanager
def located(node: Node) -> Iterator[None]:
    """Give errors from the algebra below the position of the formula that caused them."""
    try:
        yield
    except RewriterError as error:
        if error.span is None and not isinstance(error, Cancelled):
            error.span = node.span
        raise


def derivative(operand: Function, order: int) -> Function:
    spend(2 * order)
    for _ in range(order):
        check_derivative(operand)
        operand = operand.diff()
    return operand


def shifted(operand: Function, sites: int) -> Function:
    if abs(sites) > limits.MAX_SHIFT:
        raise LimitError(f"a shift may be at most {limits.MAX_SHIFT} sites")
    spend_on_terms(operand.terms, 30)
    return operand.shifted(sites)


def _as_function(value: int | Function) -> Function:
    return Function.constant(value) if isinstance(value, int) else value


def _functions(sum_of_words: list[Word]) -> list[Function]:
    return [left for left, _ in sum_of_words]


def _derivative(node: nodes.Derivative, operand: Function, order: int) -> Function:
    if node.variable != "x":
        raise InputError(f"a derivative in {node.variable} cannot stand here", node.span)
    if order < 0:
        raise InputError("the order of a derivative cannot be negative", node.order.span)
    if order > limits.MAX_EXPONENT:
        raise LimitError(f"a derivative's order may be at most {limits.MAX_EXPONENT}", node.span)
    with located(node):
        return derivative(operand, order)
