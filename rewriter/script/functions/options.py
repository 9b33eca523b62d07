"""The arguments of functions that are not formulas: numbers, names, lists, files and terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rewriter.engine.formulas import located
from rewriter.engine.rule_text import is_rule_text
from rewriter.errors import InputError, RewriterError
from rewriter.notation.text import to_text
from rewriter.script import values
from rewriter.script.substitution import with_values
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import walk

if TYPE_CHECKING:
    from rewriter.script.evaluator import ScriptEvaluator

_RULE_OPTIONS = ("rules", "add_rules")


def option(evaluator: ScriptEvaluator, node: Node) -> Any:
    """A plain value, in which a name that is no variable stands for itself."""
    variables = evaluator.context.variables
    match node:
        case _ if (name := word(node)) and name not in variables and name not in values.LITERALS:
            return name
        case nodes.List(items) if items and all(isinstance(i, nodes.Equation) for i in items):
            return record(items, lambda tree: option(evaluator, tree))
        case nodes.List(items):
            return [option(evaluator, each) for each in items]
        case nodes.Equation():
            raise InputError("give a value for every name in this list, or for none", node.span)
    return _plain(evaluator.evaluate(node))


def record(items: Iterable[Node], read: Callable[[Node], object]) -> dict[str, object]:
    """The values of `[a=1, b=2]` by name."""
    pairs = (each for each in items if isinstance(each, nodes.Equation))
    return _named([(_key(each.left), read(each.right)) for each in pairs])


def word(node: Node) -> str:
    """The name that the node spells, if any. The parser takes by_parts for a derivative."""
    match node:
        case nodes.Name(name):
            return name
        case nodes.Derivative(nodes.Name(), variable) if variable not in ("x", "t"):
            return node.span.text
    return ""


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, values.Formula) and not isinstance(value, bool):
        if (number := values.number_in(value)) is not None:
            return int(number) if number.denominator == 1 else number
        parts = values.items_of(value)
        return str(value) if len(parts) == 1 else [_plain(part) for part in parts]
    return value


def _key(node: Node) -> str:
    if not (name := word(node)):
        raise InputError("a name is expected before '='", node.span)
    return name


def _named(pairs: list[tuple[str, object]]) -> dict[str, object]:
    named: dict[str, object] = {}
    for name, value in pairs:
        if named.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return named


def option_value(evaluator: ScriptEvaluator, key: str, tree: Node) -> Any:
    value = option(evaluator, tree)
    with located(tree):
        if key in _RULE_OPTIONS:
            texts = [str(each) for each in (value if isinstance(value, list) else [value])]
            sources = [evaluator.context.source(t, is_text=is_rule_text(t)) for t in texts]
            return sources if isinstance(value, list) else sources[0]
        if key == "saved" and isinstance(value, str):
            return evaluator.context.path(value)
        if key == "weights" and isinstance(value, str | list):
            return _named(list(_weight_pairs(value if isinstance(value, list) else [value])))
        if key in ("unknowns", "constants", "weighted") and not isinstance(value, str | list):
            raise InputError(f"{key} takes names, as in {key}=[a, b]")
    return value


def _weight_pairs(texts: list[object]) -> Iterator[tuple[str, object]]:
    for item in (item for text in texts for item in str(text).split(",")):
        name, _, weight = (part.strip() for part in item.partition("="))
        if not (name and weight):
            raise InputError("weights are given as in weights=[u=2, v=u]")
        yield name, weight


def is_on(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} is true or false")
    return value


def labels(evaluator: ScriptEvaluator, node: Node | None) -> list[str]:
    """One name or text, or a list of them."""
    given = [] if node is None else option(evaluator, node)
    return [str(each) for each in (given if isinstance(given, list | tuple) else [given])]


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
