"""The public functions as functions of scripts. Their signatures say how arguments are read."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from textwrap import fill
from typing import TYPE_CHECKING, Any, cast, get_args

import rewriter
from rewriter.api.printable import Printable
from rewriter.api.scope import Scope
from rewriter.api.settings import Settings, computing, name_list, source_of
from rewriter.api.systems import read
from rewriter.api.values import System, read_operator
from rewriter.budget import Progress, forget_ranks
from rewriter.engine.formulas import located
from rewriter.errors import InputError, Source
from rewriter.script import values
from rewriter.script.context import Context
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

if TYPE_CHECKING:
    from rewriter.script.evaluator import ScriptEvaluator

# These run whole files and processes.
NOT_IN_SCRIPTS = {
    "batch": "use `rewriter batch` on the command line",
    "run": 'write include "FILE" to run another file',
}
_SYNONYMS = {"weight": "weights"}
_OWN_OPTIONS = ("format", "verbose")
_RULE_OPTIONS = ("rules", "add_rules")


@cache
def table() -> tuple[str, ...]:
    """Classes start with a capital, so the functions are known without loading them."""
    return tuple(n for n in rewriter.__all__ if n.islower() and n not in NOT_IN_SCRIPTS)


def call(evaluator: ScriptEvaluator, node: nodes.Call) -> object:
    function = getattr(rewriter, node.name)
    parameters = inspect.signature(function).parameters
    given = _by_parameter(evaluator, node, function)
    trees = {key: tree for key, tree in given.items() if _takes_value(parameters.get(key))}
    options = {
        key: _option_value(evaluator, key, tree) for key, tree in given.items() if key not in trees
    }
    format_name = options.pop("format", None)
    if _is_on(options.pop("verbose", False), "verbose"):
        options["progress"] = _logger(evaluator.context)
    # The arguments are worked out under the call's own rules, constants and limits.
    shared: Any = {key: options.pop(key) for key in Settings.__optional_keys__ if key in options}
    forget_ranks()
    with computing(shared, scope=evaluator.context.scope) as scope:
        context = replace(evaluator.context, rules=scope.rules, constants=scope.constants)
        if "system" in trees:
            context.system = system_in(evaluator.within(context), trees.pop("system"))
        context.constants |= set(name_list(options.get("unknowns"), "unknowns"))
        arguments = _arguments(evaluator.within(context), parameters, trees)
        if _settings_of(function):
            options["rules"] = scope.rules
        result = _invoked(function, arguments | options)
    if format_name is None:
        return result
    if not isinstance(result, Printable):
        raise InputError(f"the result of {node.name} has no formats")
    return result.format(cast(Any, str(format_name)))


def usage(name: str) -> str:
    function = getattr(rewriter, name)
    places = _places_of(function)
    options = ", ".join(key for key in _keywords_of(function) if key not in places)
    summary = (inspect.getdoc(function) or "").partition("\n")[0]
    return "\n".join([f"{name}({', '.join(places)})", summary, fill(f"Options: {options}")])


def is_system(evaluator: ScriptEvaluator, node: Node) -> bool:
    match node:
        case nodes.Name(name):
            stored = evaluator.context.variables.get(name)
            return isinstance(stored, System) or (isinstance(stored, str) and "=" in stored)
        case nodes.Text(text):
            return "=" in text or text.endswith(".rw")
        case nodes.Call("system") | nodes.Attribute(_, "system"):
            return True
    return False


def system_in(evaluator: ScriptEvaluator, node: Node) -> System:
    value, context = evaluator.evaluate(node), evaluator.context
    if isinstance(value, System):
        return value
    with located(node):
        if not isinstance(value, str):
            raise InputError(f"a system is expected here, not {values.kind_of(value)}")
        source = _text_or_file(context, value, is_text="=" in value)
        return read(source, replace(context.scope, system=None))


def option(evaluator: ScriptEvaluator, node: Node) -> Any:
    """A plain value, in which a name that is no variable stands for itself."""
    variables = evaluator.context.variables
    match node:
        case nodes.Name(name) if name not in variables and name not in values.LITERALS:
            return name
        case nodes.Derivative(nodes.Name(), variable) if variable not in ("x", "t"):
            return node.span.text
        case nodes.List(items) if items and all(isinstance(i, nodes.Equation) for i in items):
            pairs = [each for each in items if isinstance(each, nodes.Equation)]
            return _named([(_key(each.left), option(evaluator, each.right)) for each in pairs])
        case nodes.List(items):
            return [option(evaluator, each) for each in items]
        case nodes.Equation():
            raise InputError("give a value for every name in this list, or for none", node.span)
    return _plain(evaluator.evaluate(node))


def _plain(value: object) -> object:
    if isinstance(value, values.Formula) and not isinstance(value, bool):
        if (number := values.number_in(value)) is not None:
            return int(number) if number.denominator == 1 else number
        parts = values.items_of(value)
        return str(value) if len(parts) == 1 else [_plain(part) for part in parts]
    return value


def _key(node: Node) -> str:
    if not isinstance(node, nodes.Name):
        raise InputError("a name is expected before '='", node.span)
    return node.name


def _named(pairs: list[tuple[str, object]]) -> dict[str, object]:
    named: dict[str, object] = {}
    for name, value in pairs:
        if named.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return named


def _by_parameter(
    evaluator: ScriptEvaluator, node: nodes.Call, function: Callable[..., object]
) -> dict[str, Node]:
    """The tree of each argument, under the name of its parameter."""
    parameters = inspect.signature(function).parameters
    places = _places_of(function)
    allowed = _keywords_of(function)
    if "system" in parameters:
        places = [name for name in places if name != "system"]
        if node.arguments and is_system(evaluator, node.arguments[0]):
            places.insert(0, "system")
    if len(node.arguments) > len(places):
        extra = node.arguments[len(places)]
        if not places and isinstance(extra, nodes.Name | nodes.Text):
            close = values.suggestion(extra.span.text, evaluator.context.variables)
            raise InputError(f"{extra.span.text} is not a system{close}", extra.span)
        raise InputError(f"too many arguments for {node.name}({', '.join(places)})", extra.span)
    given = dict(zip(places, node.arguments, strict=False))
    for written, tree in node.keywords:
        key = _SYNONYMS.get(written, written)
        if key.endswith("_t"):
            raise InputError(f'equations go on lines of their own, or in quotes: "{key} = ..."')
        if key not in allowed:
            advice = values.suggestion(key, allowed) or f"; it has {', '.join(allowed)}"
            raise InputError(f"{node.name} has no option {written}{advice}", tree.span)
        if key in given:
            raise InputError(f"{key} is given twice", tree.span)
        given[key] = tree
    return given


def _places_of(function: Callable[..., object]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.kind < p.VAR_POSITIONAL]


def _keywords_of(function: Callable[..., object]) -> list[str]:
    named = [
        p.name for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD
    ]
    return sorted({*named, *_settings_of(function), *_OWN_OPTIONS} - {"progress", "trace"})


def _settings_of(function: Callable[..., object]) -> frozenset[str]:
    """The keys of `**settings: Unpack[...]`."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            name = str(parameter.annotation).removeprefix("Unpack[").removesuffix("]")
            keys = (
                inspect.unwrap(function).__globals__.get(name) or get_args(parameter.annotation)[0]
            )
            return frozenset(keys.__optional_keys__)
    return frozenset()


def _takes_value(parameter: inspect.Parameter | None) -> bool:
    return parameter is not None and "Like" in str(parameter.annotation)


def _option_value(evaluator: ScriptEvaluator, key: str, tree: Node) -> Any:
    value = option(evaluator, tree)
    with located(tree):
        if key in _RULE_OPTIONS:
            texts = [str(each) for each in (value if isinstance(value, list) else [value])]
            sources = [_text_or_file(evaluator.context, t, is_text="->" in t) for t in texts]
            return sources if isinstance(value, list) else sources[0]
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


def _arguments(
    evaluator: ScriptEvaluator, parameters: Mapping[str, inspect.Parameter], trees: dict[str, Node]
) -> dict[str, object]:
    """The formulas and the system of a call, all in one scope."""
    context = evaluator.context
    found = {
        key: system_in(evaluator, tree)
        if "SystemLike" in str(parameters[key].annotation)
        else _formula_argument(evaluator, tree)
        for key, tree in trees.items()
    }
    scope: Scope = context.scope_for(v for v in found.values() if isinstance(v, values.Formula))
    arguments: dict[str, object] = {
        key: replace(value, _scope=scope) if isinstance(value, values.Formula) else value
        for key, value in found.items()
    }
    system = parameters.get("system")
    is_needed = system is not None and system.default is system.empty
    if is_needed and context.system is None:
        raise InputError("there is no system yet: write its equations first, as in u_t = u_xx")
    if system is not None and context.system and (is_needed or scope == context.scope):
        arguments["system"] = replace(context.system, _scope=context.scope)
    return arguments


def _formula_argument(evaluator: ScriptEvaluator, tree: Node) -> object:
    """Text is read as on the command line. A search's result goes whole, with its conditions."""
    value, context = evaluator.evaluate(tree), evaluator.context
    with located(tree):
        if isinstance(value, str):
            is_file = value.endswith(".json") or os.path.isfile(context.path(value))
            source = _text_or_file(context, value, is_text=not is_file)
            return read_operator(source, context.scope) if is_file else source
        return evaluator.current(values.as_formula(value))


def _text_or_file(context: Context, text: str, *, is_text: bool) -> Source:
    return Source(text, "<text>") if is_text else source_of(context.path(text))


def _invoked(function: Callable[..., object], arguments: dict[str, object]) -> object:
    for parameter in inspect.signature(function).parameters.values():
        is_needed = parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
        if is_needed and parameter.name not in arguments:
            raise InputError(f"{function.__name__} needs the argument {parameter.name}")
    return function(**arguments)


def _is_on(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} is true or false")
    return value


def _logger(context: Context) -> Callable[[Progress], None]:
    def log(progress: Progress) -> None:
        if progress.message:
            context.note(f"[{progress.stage}] {progress.message}")

    return log
