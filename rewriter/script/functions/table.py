"""All functions of scripts: the public commands, and those that only scripts have."""

from __future__ import annotations

from dataclasses import replace
from inspect import signature
from typing import TYPE_CHECKING

from rewriter.errors import InputError
from rewriter.script.functions import algebra as calculus
from rewriter.script.functions import commands
from rewriter.script.functions import traces as tracing
from rewriter.syntax import nodes

if TYPE_CHECKING:
    from rewriter.script.evaluator import ScriptEvaluator

# These take the evaluator and the trees of their arguments.
_OWN = calculus.FUNCTIONS | tracing.FUNCTIONS


def names() -> list[str]:
    return sorted({*_OWN, *commands.table()})


def exists(name: str) -> bool:
    return name in _OWN or name in commands.table()


def usage(name: str) -> str:
    if name not in _OWN:
        return commands.usage(name)
    _, *parameters = signature(_OWN[name]).parameters.values()
    return f"{name}({', '.join('...' if p.kind is p.VAR_KEYWORD else p.name for p in parameters)})"


def call(evaluator: ScriptEvaluator, node: nodes.Call) -> object:
    """Any function takes a system before its other arguments."""
    if node.name not in _OWN:
        return commands.call(evaluator, node)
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
