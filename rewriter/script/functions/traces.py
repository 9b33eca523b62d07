"""The functions of scripts that look at rules and their firings."""

from __future__ import annotations

from collections.abc import Callable

from rewriter.api.values.trace import Trace
from rewriter.errors import InputError
from rewriter.notation.trees import NOWHERE
from rewriter.script import values
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.functions import commands, options
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


def _trace(
    evaluator: ScriptEvaluator, of: Node, *, rule: Node | None = None, stage: Node | None = None
) -> Trace:
    """The firings that evaluating `of` takes. A trace stands for itself."""
    with Trace() as recorded:
        value = evaluator.evaluate(of)
    trace = value if isinstance(value, Trace) else recorded
    if rule is None and stage is None:
        return trace
    return trace.filter(
        rule=options.labels(evaluator, rule), stage=options.labels(evaluator, stage)
    )


def _why(evaluator: ScriptEvaluator, of: Node, term: Node) -> Trace:
    trace = _trace(evaluator, of)
    with options.as_written(evaluator, term) as text:
        return trace.why(text)


def _rules(
    evaluator: ScriptEvaluator,
    *,
    check: Node | None = None,
    source: Node | None = None,
    **others: Node,
) -> object:
    """The command `rules`, which in Python is two functions."""
    is_check, is_source = (
        tree is not None and options.is_on(evaluator.evaluate(tree), name)
        for name, tree in (("check", check), ("source", source))
    )
    if is_source and (is_check or "format" in others):
        raise InputError("source=true goes with neither check nor format")
    name = "check_rules" if is_check else "list_rules"
    result = commands.call(evaluator, nodes.Call(name, (), tuple(others.items()), span=NOWHERE))
    return values.attribute(result, "source") if is_source else result


FUNCTIONS: dict[str, Callable[..., object]] = {"rules": _rules, "trace": _trace, "why": _why}
