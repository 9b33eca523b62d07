"""Syntax trees in the plain input language."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import Exponent, Variable, factors, monomial, writing_key
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.errors import LimitError
from rewriter.notation.trees import function_tree, scalar_tree
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


def function_text(function: Function) -> str:
    terms = function.terms
    if not function.is_plain or not terms or any(type(packed) is not int for packed in terms):
        return to_text(function_tree(function))
    # Polynomials can have many thousands of terms, and a tree for each costs most of the time.
    pieces = []
    for packed in sorted(terms, key=writing_key):
        coefficient = terms[packed]
        if not is_rational(coefficient):
            return to_text(function_tree(function))
        number = number_text(coefficient)
        size = [] if number in ("1", "-1") and packed != 1 else [number.removeprefix("-")]
        pieces += [
            " - " if number[0] == "-" else " + ",
            "*".join([*size, *map(_power_text, factors(packed))]),
        ]
    return ("-" if pieces[0] == " - " else "") + "".join(pieces[1:])


@lru_cache(maxsize=4096)
def _power_text(factor: tuple[Variable, Exponent]) -> str:
    return to_text(function_tree(Function({monomial([factor]): 1})))


def positive_notes(factors: Sequence[Function]) -> tuple[str, ...]:
    """The sentence that says which signs were chosen, if any were."""
    return (f"Assumed positive: {', '.join(map(function_text, factors))}.",) if factors else ()


def scalar_text(value: Scalar) -> str:
    return to_text(scalar_tree(value))


def number_text(value: Fraction) -> str:
    try:
        return str(value)
    except ValueError:
        raise LimitError("a number has too many digits to be printed") from None


def to_text(tree: Node) -> str:
    match tree:
        case nodes.Number(value):
            return number_text(value)
        case nodes.Name(name):
            return name
        case nodes.Wildcard(name):
            return f"?{name}"
        case nodes.Derivative(nodes.Name(name), variable, nodes.Number(order)):
            return f"{name}_{'' if order == 1 else order}{variable}"
        case nodes.Derivative(
            nodes.Derivative(nodes.Name(), "x", nodes.Number()) as inner, "t", nodes.Number(1)
        ):
            return to_text(inner) + "t"
        case nodes.Derivative(operand, variable, order):
            return f"diff({to_text(operand)}, {variable}, {to_text(order)})"
        case nodes.Shift(operand, offset):
            return f"{to_text(operand)}[n{offset:+}]"
        case nodes.Sum(terms):
            return to_text(terms[0]) + "".join(map(_later_term, terms[1:]))
        case nodes.Negation(operand):
            return "-" + _bracketed(operand, isinstance(operand, nodes.Sum | nodes.Negation))
        case nodes.Product(parts):
            return _product(parts)
        case nodes.Reciprocal(operand):
            return "1/" + _bracketed(operand, not _is_power(operand))
        case nodes.Power(base, exponent):
            plain = exponent.operand if isinstance(exponent, nodes.Negation) else exponent
            return (
                _bracketed(base, not is_atom(base)) + "^" + _bracketed(exponent, not is_atom(plain))
            )
        case nodes.Call(name, arguments):
            return f"{name}({', '.join(map(to_text, arguments))})"
        case nodes.List(items):
            return f"[{', '.join(map(to_text, items))}]"
        case nodes.Equation(left, right):
            return f"{to_text(left)} = {to_text(right)}"
    raise TypeError(f"{type(tree).__name__} is not a formula")


def is_atom(tree: Node) -> bool:
    """Whether the tree needs brackets nowhere."""
    if isinstance(tree, nodes.Number):
        return tree.value.denominator == 1
    return isinstance(
        tree, nodes.Name | nodes.Wildcard | nodes.Derivative | nodes.Shift | nodes.Call
    )


def _is_power(tree: Node) -> bool:
    return is_atom(tree) or isinstance(tree, nodes.Power)


def _bracketed(tree: Node, needed: bool) -> str:
    return f"({to_text(tree)})" if needed else to_text(tree)


def _later_term(term: Node) -> str:
    if isinstance(term, nodes.Negation):
        return " - " + to_text(term)[1:]
    return " + " + to_text(term)


def _product(parts: tuple[Node, ...]) -> str:
    first = parts[0]
    pieces = [_bracketed(first, isinstance(first, nodes.Sum))]
    for factor in parts[1:]:
        if isinstance(factor, nodes.Reciprocal):
            pieces.append(to_text(factor)[1:])
        else:
            pieces.append("*" + _bracketed(factor, not _is_power(factor)))
    return "".join(pieces)
