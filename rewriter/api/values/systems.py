"""Reading systems, and the start of every command that takes one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any, TypeAlias, Unpack

from rewriter.api.registry import FindSettings, SearchSettings, Settings, Text
from rewriter.api.settings import computing, search_options, source_of
from rewriter.api.values.formulas import System, own_scope
from rewriter.api.values.inputs import is_sympy
from rewriter.api.values.scope import Scope
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.errors import InputError, Source
from rewriter.export.document import Block, Equations, Remark
from rewriter.integrability.model.equations import read_system
from rewriter.integrability.model.options import Options
from rewriter.integrability.solve.problem import Problem
from rewriter.notation.trees import NOWHERE
from rewriter.operators.evaluation import Evaluator
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_equations, parse_script
from rewriter.syntax.trees import walk

# Any stands for SymPy's equations, whose classes are not typed.
SystemLike: TypeAlias = System | Text | Sequence[Any] | Any


def system(equations: SystemLike, **settings: Unpack[Settings]) -> System:
    """Read equations once, for use in several commands.

    They are text, a path object, a SymPy `Eq` in `Function`s and `Derivative`s, or a list of these.
    """
    with computing(settings, scope=own_scope(equations)) as scope:
        return read(equations, scope)


def read(given: SystemLike, scope: Scope) -> System:
    if isinstance(given, System):
        return replace(given, _scope=replace(scope, system=given._system))
    items = given if isinstance(given, list | tuple) else [given]
    for item in items:
        if isinstance(item, bool):
            raise InputError("expected an equation, not a truth value: write sympy.Eq(a, b)")
        if not isinstance(item, str | PathLike | Source) and not is_sympy(item):
            raise InputError(
                "a system is text, a path, a SymPy Eq or a list of these, "
                f"not {type(item).__name__}"
            )
    if any(map(is_sympy, items)):
        from rewriter.api.sympy.input import system_scope

        scope = system_scope(items, scope)
        assert scope.system is not None
        return System(scope.system, scope)
    if isinstance(given, list | tuple):
        source = Source(";\n".join(source_of(item).text for item in given))
    else:
        source = source_of(given)
    try:
        statements: Sequence[nodes.Node] = [_definition(parse_equations(source))]
    except InputError as error:
        statements = _script_statements(source, error)
    return from_statements(statements, scope)


def from_statements(statements: Sequence[nodes.Node], scope: Scope) -> System:
    """The one system among the statements, with the parameters and weights that they declare."""
    definitions = [each for each in statements if isinstance(each, nodes.SystemDefinition)]
    if len(definitions) > 1:
        raise InputError(
            "a second system starts here, but this command takes one", definitions[1].span
        )
    declarations = [each for each in statements if isinstance(each, nodes.Declaration)]
    constants = {n.name for each in declarations if each.kind != "operator" for n in each.names}
    scope = replace(scope, system=None, constants=scope.constants | constants)
    core = read_system(definitions[0].equations, scope.constants, lattice=scope.names.is_lattice)
    scope = replace(scope, system=core)
    scope.active_rules.require_same_roles(core.names)
    return System(core, scope, declared_options(statements))


def declared_options(statements: Sequence[nodes.Node]) -> Options:
    declarations = [each for each in statements if isinstance(each, nodes.Declaration)]
    return Options(
        weights=tuple(
            (each.name.name, declared_weight(each.value))
            for each in statements
            if isinstance(each, nodes.WeightDeclaration)
        ),
        weighted=tuple(
            n.name for each in declarations if each.kind == "weighted" for n in each.names
        ),
    )


def declared_weight(node: nodes.Node) -> Fraction | str:
    if isinstance(node, nodes.Name):
        return node.name
    return formulas.number(Evaluator(Names()).function(node), node)


@contextmanager
def posed(
    given: SystemLike, settings: SearchSettings | FindSettings, allowed: Any
) -> Iterator[tuple[System, Problem]]:
    """A system with its weights and ansatz, under the settings."""
    with computing(settings, allowed, own_scope(given)) as scope:
        understood = read(given, scope)
        yield (
            understood,
            Problem(understood._system, search_options(settings, understood._declared)),
        )


def system_blocks(understood: System) -> list[Block]:
    """The system as understood, with which every result about it starts."""
    core = understood._system
    blocks: list[Block] = [Remark("System:"), Equations(core)]
    if core.parameters:
        blocks.append(Remark(f"Parameters (nonzero constants): {', '.join(core.parameters)}"))
    if (core.space, core.time) != ("x", "t"):
        blocks.append(Remark(f"Here x stands for {core.space}, and t for {core.time}."))
    return blocks + [Remark(note) for note in core.notes]


def _definition(equations: tuple[nodes.Equation, ...]) -> nodes.SystemDefinition:
    return nodes.SystemDefinition(None, equations, span=equations[0].span if equations else NOWHERE)


def _script_statements(source: Source, error: InputError) -> Sequence[nodes.Node]:
    """A script can stand for its system. Anything else keeps the error that it had as equations."""
    try:
        statements = parse_script(source)
    except InputError:
        raise error from None
    kinds = {type(each) for each in statements}
    # A stray expression is a broken equation, not a script's output.
    is_script = kinds - {nodes.SystemDefinition, nodes.Print} or any(
        isinstance(each, nodes.Print) and isinstance(each.values[0], nodes.Call)
        for each in statements
    )
    if nodes.SystemDefinition not in kinds or not is_script:
        raise error from None
    _require_plain_equations(statements)
    return statements


def _require_plain_equations(statements: Sequence[nodes.Node]) -> None:
    """Only a run of the script knows its variables; here they would pass for parameters."""
    variables: set[str] = set()
    has_include = False
    for statement in statements:
        if isinstance(statement, nodes.Let):
            variables.add(statement.name)
        has_include |= isinstance(statement, nodes.Include)
        if isinstance(statement, nodes.SystemDefinition | nodes.WeightDeclaration):
            names = (node.name for node in walk(statement) if isinstance(node, nodes.Name))
            if has_include or not variables.isdisjoint(names):
                cause = "an included file" if has_include else "the script's variables"
                message = f"this may depend on {cause}: use `rewriter run`"
                raise InputError(message, statement.span)
