"""Equations and rules that use a script's values: those are written into the tree."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

from rewriter.api.values.formulas import Operator
from rewriter.engine.formulas import located
from rewriter.errors import InputError, Span
from rewriter.export.document import vector_tree
from rewriter.script import values
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import enclose, map_children

_Node = TypeVar("_Node", bound=Node)


def with_values(evaluator: ScriptEvaluator, root: _Node, *, in_rule: bool = False) -> _Node:
    """A rule has functions and conditions of its own, so only its variables are replaced."""
    variables = evaluator.context.variables

    def written(node: Node) -> Node:
        match node:
            case nodes.Derivative(nodes.Name(name), "t") if name in variables:
                raise InputError(f"{name} is a variable, so it cannot be a field", node.span)
            case nodes.Call(name) if name in variables and not evaluator.is_script(node):
                raise InputError(f"{name} is a variable: write {name}*(...)", node.span)
            case nodes.Name(name) if name in variables:
                return _tree_of(evaluator, node)
        if evaluator.is_script(node) and not in_rule:
            return _tree_of(evaluator, node)
        return map_children(node, written)

    return map_children(root, written)


def _tree_of(evaluator: ScriptEvaluator, node: Node) -> Node:
    with located(node):
        formula = values.as_formula(evaluator.evaluate(node))
    tree = formula._matrix.tree() if isinstance(formula, Operator) else vector_tree(formula._vector)
    return enclose(_placed(tree, Span(node.span.source, node.span.start, node.span.end)))


def _placed(tree: Node, span: Span) -> Node:
    return replace(map_children(tree, lambda child: _placed(child, span)), span=span)
