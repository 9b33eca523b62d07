"""An operator as what it does to functions, for systems that have no algebra of operators.

An inverse other than the integral has no formula. Its value is an unknown function, which an
equation defines, as nonlocal variables are defined in papers.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import count

from rewriter.algebra.functions.function import Function
from rewriter.engine.tensors import NoCanonicalForm, canonical
from rewriter.engine.words import BUILT_IN_LETTERS, D_X, Symbol, Word, word
from rewriter.errors import InputError
from rewriter.notation import trees
from rewriter.operators.fraction import Exact, OperatorGrid, OperatorPower, OperatorSum
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import map_children

# The call for D_x^-1 or (S - 1)^-1. No function of a user's has such a name.
INTEGRAL = "<integral>"
_ZERO = trees.number(0)


class Action:
    """`image` holds the components of the operator's image of the functions named `arguments`.

    The `unknowns` in it are any functions that satisfy the `equations`. All these names are new.
    """

    def __init__(self, operator: Exact, taken: Collection[str]) -> None:
        self._taken = set(taken)
        suffixes = [""] if operator.size == 1 else [str(k + 1) for k in range(operator.size)]
        choices = (["f" * k + suffix for suffix in suffixes] for k in count(1))
        self.arguments = next(filter(self._taken.isdisjoint, choices))
        self.unknowns: list[str] = []
        self.equations: list[tuple[Node, Node]] = []
        self.image = self._applied(operator, list(map(trees.name, self.arguments)))

    def _applied(self, operator: Exact, vector: Sequence[Node]) -> list[Node]:
        match operator:
            case Matrix(rows):
                arguments = self.arguments[: operator.size]
                values = dict(zip(arguments, vector, strict=True))
                return [_substituted(_row(row, arguments), values) for row in rows]
            case OperatorSum(terms):
                images = [self._applied(term, vector) for term in terms]
                return list(map(_total, zip(*images, strict=True)))
            case OperatorGrid():
                rows_of_pairs = (zip(row, vector, strict=True) for row in operator.rows)
                return [
                    _total([self._applied(entry, [each])[0] for entry, each in row])
                    for row in rows_of_pairs
                ]
            case OperatorPower((base,), exponent):
                if exponent.denominator > 1:
                    raise InputError(
                        "a root of an operator does not act on functions; take its series"
                    )
                for _ in range(-int(exponent)):
                    vector = self._solution(base, vector)
            case _:
                for factor in reversed(operator.parts):
                    vector = self._applied(factor, vector)
        return list(vector)

    def _solution(self, operator: Exact, sides: Sequence[Node]) -> list[Node]:
        unknowns = []
        for _ in sides:
            self.unknowns.append(next(n for k in count(1) if (n := f"w{k}") not in self._taken))
            self._taken.add(self.unknowns[-1])
            unknowns.append(trees.name(self.unknowns[-1]))
        images = self._applied(operator, unknowns)
        self.equations += zip(images, sides, strict=True)
        return unknowns


def _total(terms: Sequence[Node]) -> Node:
    return trees.summed(term for term in terms if term != _ZERO)


def _substituted(tree: Node, values: Mapping[str, Node]) -> Node:
    if isinstance(tree, nodes.Name):
        return values.get(tree.name, tree)
    return map_children(tree, lambda child: _substituted(child, values))


def _row(row: Sequence[NormalForm], arguments: Sequence[str]) -> Node:
    local, integrals = [], []
    for entry, argument in zip(row, arguments, strict=True):
        for whole in entry.words:
            symbols = [letter for letter in whole.tail if isinstance(letter, Symbol)]
            if own := [each.name for each in symbols if each.name not in BUILT_IN_LETTERS]:
                raise InputError(
                    f"the letter {own[0]} does not act on functions, so this operator has no "
                    "form in another system; use text, JSON or LaTeX"
                )
            if any(each.integrals for each in symbols):
                integrals.append(word((whole.left, *whole.tail, Function.variable(argument))))
            else:
                local.append(_term(whole, trees.name(argument)))
    # Integrands are collected over the row: a sum may be a total derivative when its terms are not.
    with suppress(NoCanonicalForm):
        integrals = list(canonical(integrals))
    return trees.summed([*local, *(_term(whole, trees.number(1)) for whole in integrals)])


def _term(whole: Word, operand: Node) -> Node:
    for letter in reversed((whole.left, *whole.tail)):
        if isinstance(letter, Function):
            factor = trees.function_tree(letter)
            operand = trees.multiplied([trees.as_factor(factor), operand])
        elif letter.integrals:
            for _ in range(letter.integrals):
                operand = trees.call(INTEGRAL, operand)
        elif letter.name == D_X:
            order = trees.number(letter.exponent)
            operand = nodes.Derivative(operand, "x", order, span=operand.span)
        else:
            operand = nodes.Shift(operand, letter.exponent, span=operand.span)
    return operand
