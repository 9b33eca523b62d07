"""The arguments of functions that are not formulas: numbers, names, lists, files and terms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rewriter.api.registry import Option
from rewriter.engine.formulas import located
from rewriter.engine.rule_text import is_rule_text
from rewriter.errors import InputError, RewriterError
from rewriter.notation.text import to_text
from rewriter.script import values
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.substitution import with_values
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import walk


def option_value(evaluator: ScriptEvaluator, option: Option, tree: Node) -> Any:
    value, context = evaluator.plain(tree), evaluator.context
    with located(tree):
        match option.takes:
            case "RULES":
                sources = [context.source(t, is_text=is_rule_text(t)) for t in _texts(value)]
                return sources if isinstance(value, list) else sources[0]
            case "TRACE.json" if isinstance(value, str):
                return context.path(value)
            case "u=W" if isinstance(value, str | list):
                return values.named(_weight_pairs(_texts(value)))
            case "NAMES" if not isinstance(value, str | list):
                raise InputError(f"{option.key} takes names, as in {option.key}=[a, b]")
    return value


def _texts(value: object) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _weight_pairs(texts: list[str]) -> Iterator[tuple[str, object]]:
    for item in (item for text in texts for item in text.split(",")):
        name, _, weight = (part.strip() for part in item.partition("="))
        if not (name and weight):
            raise InputError("weights are given as in weights=[u=2, v=u]")
        yield name, weight


def whole(evaluator: ScriptEvaluator, node: Node) -> int:
    number = values.number_in(evaluator.evaluate(node))
    if number is None or number.denominator != 1:
        raise InputError("a whole number is expected here", node.span)
    return int(number)


def name_in(evaluator: ScriptEvaluator, node: Node) -> str:
    """The field or parameter that is written, or that a variable holds."""
    name = evaluator.plain(node)
    if not isinstance(name, str) or not name.isalnum():
        raise InputError("the name of a field or a parameter is expected here", node.span)
    return name


def is_on(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} is true or false")
    return value


def labels(evaluator: ScriptEvaluator, node: Node | None) -> list[str]:
    """One name or text, or a list of them."""
    return [] if node is None else _texts(evaluator.plain(node))


@contextmanager
def as_written(evaluator: ScriptEvaluator, term: Node) -> Iterator[str]:
    """The text of a term that no rule may touch. Errors in that text point at the argument."""
    variables = evaluator.context.variables
    if isinstance(term, nodes.Name) and term.name in variables or evaluator.is_script(term):
        value = evaluator.evaluate(term)
        text = value if isinstance(value, str) else str(values.as_formula(value))
    elif any(isinstance(node, nodes.Name) and node.name in variables for node in walk(term)):
        text = to_text(with_values(evaluator, term))
    else:
        text = " ".join(line.partition("#")[0] for line in term.span.text.splitlines())
    try:
        yield text
    except RewriterError as error:
        if error.span is not None and error.span.source.text == text:
            error.span = term.span
        raise
