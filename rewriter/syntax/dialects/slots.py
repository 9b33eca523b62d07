"""A pure function of Mathematica, such as `D[#, x] + u[x,t] # &`, as the operator that it is."""

from __future__ import annotations

from dataclasses import replace

from rewriter.errors import COMPUTED, InputError, Span
from rewriter.syntax.dialects.replacements import REPLACE
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    List,
    Name,
    Negation,
    Node,
    Power,
    Product,
    Reciprocal,
    Sum,
)
from rewriter.syntax.parse.products import is_named, product
from rewriter.syntax.trees import check_depth, integer, walk

SLOT = "#"


def operator_of(body: Node) -> Node:
    check_depth([body])
    return _operator(body)


def _operator(node: Node) -> Node:
    span = node.span
    match node:
        case Name("#"):
            return integer(1, span)
        case Sum(terms):
            return replace(node, terms=tuple(map(_operator, terms)))
        case Negation(operand):
            return replace(node, operand=_operator(operand))
        case Product(factors) if len(slots := [f for f in factors if has_slot(f)]) == 1:
            return _composed([f for f in factors if f is not slots[0]], slots[0], span)
        case Derivative(operand, variable, order):
            return _composed([_power(f"D_{variable}", order)], operand, span)
        case Call(name, (operand, rules)) if name == REPLACE:
            return replace(node, arguments=(_operator(operand), rules))
        case Call("Integrate", (operand, Name(variable))):
            return _composed([_power(f"D_{variable}", _minus_one(span))], operand, span)
        case Call("DiscreteShift", (operand, List((Name(), steps)))):
            return _composed([_power("S", steps)], operand, span)
        case Call("DiscreteShift", (operand, Name())):
            return _composed([_power("S", integer(1, span))], operand, span)
    if node == integer(0, span):
        return node
    raise InputError("an operator is linear in #: each term has it once, as a factor", span)


def has_slot(node: Node) -> bool:
    return any(is_named(part, SLOT) for part in walk(node))


def _composed(front: list[Node], operand: Node, span: Span) -> Node:
    factors = [*front, *([] if is_named(operand, SLOT) else [_operator(operand)])]
    if isinstance(factors[0], Reciprocal):
        factors.insert(0, integer(1, span))
    return product(factors, span)


def _power(letter: str, exponent: Node) -> Node:
    # It is nowhere in the text, so it is not taken for a sign beside a bracket, as in D_x(f).
    nowhere = Span(COMPUTED, 0, 0)
    return Power(Name(letter, span=exponent.span), exponent, span=nowhere)


def _minus_one(span: Span) -> Node:
    return Negation(integer(1, span), span=span)
