"""All functions of scripts: the public commands, and those that only scripts have."""

from __future__ import annotations

from dataclasses import replace
from inspect import signature

from rewriter.errors import InputError
from rewriter.script.evaluator import ScriptEvaluator, ScriptFunction
from rewriter.script.functions import algebra, commands, series, traces
from rewriter.syntax import nodes

# These take the evaluator and the trees of their arguments.
_OWN = algebra.FUNCTIONS | series.FUNCTIONS | traces.FUNCTIONS


def names() -> list[str]:
    return sorted(FUNCTIONS)


def usage(name: str) -> str:
    if name not in _OWN:
        return commands.usage(name)
    _, *parameters = signature(_OWN[name]).parameters.values()
    return f"{name}({', '.join('...' if p.kind is p.VAR_KEYWORD else p.name for p in parameters)})"


def _call(evaluator: ScriptEvaluator, node: nodes.Call) -> object:
    """Any function takes a system before its other arguments."""
    function, arguments = _OWN[node.name], node.arguments
    if node.name != "use" and arguments and commands.is_system(evaluator, arguments[0]):
        system = commands.system_in(evaluator, arguments[0])
        evaluator = evaluator.within(replace(evaluator.context, system=system))
        arguments = arguments[1:]
    try:
        bound = signature(function).bind(evaluator, *arguments, **dict(node.keywords))
    except TypeError as error:
        raise InputError(f"{error} in {usage(node.name)}") from None
    return function(*bound.args, **bound.kwargs)


FUNCTIONS: dict[str, ScriptFunction] = dict.fromkeys(commands.NAMES, commands.call) | dict.fromkeys(
    _OWN, _call
)
