"""The functions of scripts for series: the methods of `Operator` that have the same names."""

from __future__ import annotations

from collections.abc import Callable

from rewriter.api.values.formulas import Operator
from rewriter.errors import InputError
from rewriter.script import values
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.syntax.nodes import Node


def _operator(evaluator: ScriptEvaluator, node: Node) -> Operator:
    formula = evaluator.formula(node)
    return Operator(values.as_matrix(formula), formula._scope)


def _whole(evaluator: ScriptEvaluator, node: Node) -> int:
    number = values.number_in(evaluator.evaluate(node))
    if number is None or number.denominator != 1:
        raise InputError("a whole number is expected here", node.span)
    return int(number)


def _series(evaluator: ScriptEvaluator, operator: Node, depth: Node) -> object:
    return _operator(evaluator, operator).series(_whole(evaluator, depth))


def _root(evaluator: ScriptEvaluator, operator: Node, degree: Node, depth: Node) -> object:
    return _operator(evaluator, operator).root(_whole(evaluator, degree), _whole(evaluator, depth))


def _coefficient(evaluator: ScriptEvaluator, operator: Node, power: Node) -> object:
    return _operator(evaluator, operator).coefficient(_whole(evaluator, power))


def _residue(evaluator: ScriptEvaluator, operator: Node) -> object:
    return _operator(evaluator, operator).residue()


def _positive_part(evaluator: ScriptEvaluator, operator: Node) -> object:
    return evaluator.wrapped(_operator(evaluator, operator).positive_part()._matrix)


def _order(evaluator: ScriptEvaluator, operator: Node) -> object:
    return evaluator.wrapped(_operator(evaluator, operator).order())


FUNCTIONS: dict[str, Callable[..., object]] = {
    "coefficient": _coefficient,
    "order": _order,
    "positive_part": _positive_part,
    "residue": _residue,
    "root": _root,
    "series": _series,
}
