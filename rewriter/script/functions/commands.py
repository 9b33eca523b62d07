"""The public functions as functions of scripts. The registry says how their arguments are read."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from textwrap import fill
from typing import Any, cast

from rewriter.api.printable import Printable
from rewriter.api.registry import FORMULAS, FUNCTIONS, SYSTEM, Command, Option, Settings
from rewriter.api.settings import computing, name_list
from rewriter.api.values.formulas import System, read_operator
from rewriter.api.values.systems import read
from rewriter.budget import Progress
from rewriter.engine.formulas import located
from rewriter.engine.reliance import recording_reliance
from rewriter.errors import InputError
from rewriter.script import values
from rewriter.script.context import Context
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.functions.options import as_written, is_on, option_value
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

NAMES = tuple(name for name, command in FUNCTIONS.items() if not command.unscripted)
_SYNONYMS = {"weight": "weights"}
_OUTPUT = {"format": Option("--format", "F"), "verbose": Option("--verbose")}


@recording_reliance()
def call(evaluator: ScriptEvaluator, node: nodes.Call) -> object:
    command = FUNCTIONS[node.name]
    known, given = command.options | _OUTPUT, _by_parameter(evaluator, node, command)
    trees = {key: tree for key, tree in given.items() if known[key].takes in FORMULAS}
    term = given.pop("term", None)
    options = {k: option_value(evaluator, known[k], t) for k, t in given.items() if k not in trees}
    format_name = options.pop("format", None)
    if is_on(options.pop("verbose", False), "verbose"):
        options["progress"] = _logger(evaluator.context)
    # The arguments are worked out under the call's own rules, constants and limits.
    shared: Any = {key: options.pop(key) for key in Settings.__optional_keys__ if key in options}
    with computing(shared, scope=evaluator.context.scope) as scope:
        context = replace(evaluator.context, rules=scope.rules, constants=scope.constants)
        context.arbitrary = scope.arbitrary
        context.is_lattice |= bool(shared.get("lattice"))
        if "system" in trees:
            context.system = system_in(evaluator.within(context), trees.pop("system"))
        context.constants |= set(name_list(options.get("unknowns"), "unknowns"))
        arguments = _arguments(evaluator.within(context), command, trees)
        # A call with no formula and no system, as for the rules, is about the current one.
        is_lattice = context.is_lattice or (not arguments and context.names.is_lattice)
        options |= {"rules": scope.rules, "lattice": is_lattice}
        with as_written(evaluator.within(context), term) if term else nullcontext() as text:
            result = _invoked(
                command.function, arguments | options | ({"term": text} if term else {})
            )
    if format_name is None:
        return result
    if not isinstance(result, Printable):
        raise InputError(f"the result of {node.name} has no formats")
    return result.format(cast(Any, str(format_name)))


def usage(name: str) -> str:
    function, places = FUNCTIONS[name].function, _places_of(FUNCTIONS[name])
    options = ", ".join(sorted({*FUNCTIONS[name].options, *_OUTPUT} - {*places}))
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
        source = context.source(value, is_text="=" in value)
        return read(source, replace(context.scope, system=None))


def _by_parameter(
    evaluator: ScriptEvaluator, node: nodes.Call, command: Command
) -> dict[str, Node]:
    """The tree of each argument, under the name of its parameter."""
    places, allowed = _places_of(command), sorted(command.options | _OUTPUT)
    if "system" in allowed:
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
        if key == "trace":
            raise InputError(f"write trace({node.name}(...)) for the firings of a call", tree.span)
        if key not in allowed:
            advice = values.suggestion(key, allowed) or f"; it has {', '.join(allowed)}"
            raise InputError(f"{node.name} has no option {written}{advice}", tree.span)
        if key in given:
            raise InputError(f"{key} is given twice", tree.span)
        given[key] = tree
    return given


def _places_of(command: Command) -> list[str]:
    parameters = inspect.signature(command.function).parameters.values()
    return [p.name for p in parameters if p.kind < p.VAR_POSITIONAL]


def _arguments(
    evaluator: ScriptEvaluator, command: Command, trees: dict[str, Node]
) -> dict[str, object]:
    """The formulas and the system of a call, all in one scope."""
    context, options = evaluator.context, command.options
    found = {
        key: (system_in if options[key].takes == "SYSTEM" else _formula_argument)(evaluator, tree)
        for key, tree in trees.items()
    }
    scope = context.scope_for(v for v in found.values() if isinstance(v, values.Formula))
    arguments: dict[str, object] = {
        key: replace(value, _scope=scope) if isinstance(value, values.Formula) else value
        for key, value in found.items()
    }
    is_needed = SYSTEM in command.own
    if is_needed and context.system is None:
        raise InputError("there is no system yet: write its equations first, as in u_t = u_xx")
    if "system" in options and context.system and (is_needed or scope == context.scope):
        context.note_use(context.system)
        arguments["system"] = replace(context.system, _scope=context.scope)
    return arguments


def _formula_argument(evaluator: ScriptEvaluator, tree: Node) -> object:
    """Text is read as on the command line. A search's result goes whole, with its conditions."""
    value, context = evaluator.evaluate(tree), evaluator.context
    with located(tree):
        if isinstance(value, str):
            is_file = value.endswith(".json") or os.path.isfile(context.path(value))
            source = context.source(value, is_text=not is_file)
            return read_operator(source, context.scope) if is_file else source
        return evaluator.current(values.as_formula(value))


def _invoked(function: Callable[..., object], arguments: dict[str, object]) -> object:
    for parameter in inspect.signature(function).parameters.values():
        is_needed = parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
        if is_needed and parameter.name not in arguments:
            raise InputError(f"{function.__name__} needs the argument {parameter.name}")
    try:
        return function(**arguments)
    except InputError as error:
        error.message = values.with_keywords(error.message)
        raise


def _logger(context: Context) -> Callable[[Progress], None]:
    def log(progress: Progress) -> None:
        if progress.message:
            context.note(f"[{progress.stage}] {progress.message}")

    return log
