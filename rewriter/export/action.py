"""An operator as what it does to functions, for systems that have no algebra of operators."""

from __future__ import annotations

from collections.abc import Sequence

from rewriter.algebra.functions.function import Function
from rewriter.engine.tensors import canonical
from rewriter.engine.words import D_X, Symbol, Word, order, word
from rewriter.errors import InputError
from rewriter.notation import trees
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

INTEGRAL = "Dinv"


def action_trees(matrix: Matrix, arguments: Sequence[str]) -> list[Node]:
    """The components of the image of functions with these names. D_x^-1 is a call of `INTEGRAL`."""
    for entry in matrix.entries():
        for _, tail in entry.words:
            if letters := [s.name for s in tail if isinstance(s, Symbol) and s.name != D_X]:
                raise InputError(
                    f"the letter {letters[0]} does not act on functions, so this operator has no "
                    "form in another system; use text, JSON or LaTeX"
                )
    return [_row(row, arguments) for row in matrix.rows]


def _row(row: Sequence[NormalForm], arguments: Sequence[str]) -> Node:
    local, integrals = [], []
    for entry, argument in zip(row, arguments, strict=True):
        for whole in entry.words:
            if order(whole.tail) < 0:
                integrals.append(word((whole.left, *whole.tail, Function.variable(argument))))
            else:
                local.append(_applied(whole, trees.name(argument)))
    # Integrands are collected over the row: a sum may be a total derivative when its terms are not.
    return trees.summed([*local, *(_applied(w, trees.number(1)) for w in canonical(integrals))])


def _applied(whole: Word, operand: Node) -> Node:
    for letter in reversed((whole.left, *whole.tail)):
        if isinstance(letter, Function):
            factor = trees.function_tree(letter)
            operand = trees.multiplied([trees.as_factor(factor), operand])
        elif letter.exponent > 0:
            operand = nodes.Derivative(
                operand, "x", trees.number(letter.exponent), span=operand.span
            )
        else:
            for _ in range(-letter.exponent):
                operand = nodes.Call(INTEGRAL, (operand,), span=operand.span)
    return operand
