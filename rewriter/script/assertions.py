"""What an `assert` says when it fails."""

from __future__ import annotations

from textwrap import indent

from rewriter.engine.formulas import located
from rewriter.errors import RewriterError
from rewriter.script import values
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

_LABEL_WIDTH = len("difference: ")


class AssertionFailed(RewriterError):
    """It ends its script, and goes no further than the result of the run."""

    def __init__(self, node: Node, details: dict[str, str]) -> None:
        super().__init__("assertion failed", node.span)
        self.details = details

    def __str__(self) -> str:
        lines = (
            f"  {label + ':':{_LABEL_WIDTH}}{indent(text, ' ' * (_LABEL_WIDTH + 2)).lstrip()}"
            for label, text in self.details.items()
        )
        return "\n".join([super().__str__(), *lines])


def require(evaluator: ScriptEvaluator, node: Node, expected: bool = True) -> None:
    """Each part of the condition is worked out once, since a part may be a long search."""
    match node:
        case nodes.Logic("not", (operand,)):
            require(evaluator, operand, not expected)
        case nodes.Logic(connective, operands) if (connective == "and") == expected:
            for operand in operands:
                require(evaluator, operand, expected)
        case nodes.Logic(_, (*others, last)):
            if not any(evaluator.holds(operand) == expected for operand in others):
                require(evaluator, last, expected)
        case nodes.Comparison():
            _require_relation(evaluator, node, expected)
        case _:
            value = evaluator.evaluate(node)
            with located(node):
                if values.truth(value) != expected:
                    raise AssertionFailed(node, {"value": values.shown(value)})


def _require_relation(evaluator: ScriptEvaluator, node: nodes.Comparison, expected: bool) -> None:
    left, right = evaluator.evaluate(node.left), evaluator.evaluate(node.right)
    with located(node):
        if evaluator.related(left, node.relation, right) == expected:
            return
        details = {"left": _side(left), "right": _side(right)}
        if node.relation in ("==", "!="):
            details["difference"] = evaluator.compared(left, right) or "0"
    raise AssertionFailed(node, details)


def _side(value: object) -> str:
    """A result is shown as what was compared: its list or its formula."""
    if values.is_list(value):
        return values.shown(values.items_of(value))
    formula = None if values.is_vacant(value) else values.formula_in(value)
    return values.shown(value if formula is None else formula)
