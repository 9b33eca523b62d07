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
from rewriter.budget import counting_ranks
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.errors import InputError, Source
from rewriter.export.document import Block, Equations, Remark
from rewriter.integrability.model.equations import read_system
from rewriter.integrability.model.options import Options
from rewriter.integrability.solve.problem import Problem
from rewriter.integrability.weightless.problem import problem_of
from rewriter.operators.evaluation import Evaluator
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_system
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
        # SymPy's symbols have been renamed where their names were taken.
        used = {*scope.system.fields, *scope.system.parameters}
        labels = {symbol.name for name, symbol in scope.symbols if name in used}
        _require_no_letter(scope.rules.names.letters, used | labels, ())
        return System(scope.system, scope)
    if isinstance(given, list | tuple):
        source = Source(";\n".join(source_of(item).text for item in given))
    else:
        source = source_of(given)
    return from_statements(parse_system(source), scope)


def from_statements(statements: Sequence[nodes.Node], scope: Scope) -> System:
    """The one system among the statements, with the parameters and weights that they declare."""
    definitions = [each for each in statements if isinstance(each, nodes.SystemDefinition)]
    if len(definitions) > 1:
        raise InputError(
            "a second system starts here, but this command takes one", definitions[1].span
        )
    constants = scope.constants.union(_declared(statements, "parameters", "weighted"))
    arbitrary = scope.arbitrary.union(_declared(statements, "functions"))
    scope = replace(scope, system=None, constants=constants, arbitrary=arbitrary)
    equations = definitions[0].equations
    core = read_system(equations, constants, arbitrary, lattice=scope.names.is_lattice)
    letters = scope.rules.names.letters.union(_declared(statements, "operator"))
    _require_no_letter(letters, {*core.fields, *core.parameters}, equations)
    scope = replace(scope, system=core)
    scope.active_rules.require_same_roles(core.names)
    return System(core, scope, declared_options(statements))


def _require_no_letter(
    letters: frozenset[str], names: set[str], equations: Sequence[nodes.Node]
) -> None:
    """A declared operator would pass for a parameter, and might even cancel as one."""
    if not letters:
        return
    places = {each.name: each.span for each in walk(*equations) if isinstance(each, nodes.Name)}
    if shared := letters & {*places, *names}:
        name = min(shared)
        message = f"{name} is a declared operator, so it cannot be in a system"
        raise InputError(message, places.get(name))


def declared_options(statements: Sequence[nodes.Node]) -> Options:
    return Options(
        weights=tuple(
            (each.name.name, declared_weight(each.value))
            for each in statements
            if isinstance(each, nodes.WeightDeclaration)
        ),
        weighted=tuple(_declared(statements, "weighted")),
    )


def _declared(statements: Sequence[nodes.Node], *kinds: str) -> list[str]:
    declarations = (each for each in statements if isinstance(each, nodes.Declaration))
    return [name.name for each in declarations if each.kind in kinds for name in each.names]


def declared_weight(node: nodes.Node) -> Fraction | str:
    if isinstance(node, nodes.Name):
        return node.name
    return formulas.number(Evaluator(Names()).function(node), node)


@contextmanager
def stated(
    given: SystemLike, settings: SearchSettings | FindSettings, allowed: Any
) -> Iterator[tuple[System, Options]]:
    """A system with the options of a search, under the settings."""
    with counting_ranks(), computing(settings, allowed, own_scope(given)) as scope:
        understood = read(given, scope)
        options = search_options(settings, understood._declared)
        if understood._system.is_mixed and (options.weights or options.weighted):
            raise InputError("an equation with mixed derivatives is searched without weights")
        yield understood, options


@contextmanager
def posed(
    given: SystemLike, settings: SearchSettings | FindSettings, allowed: Any
) -> Iterator[tuple[System, Problem]]:
    """A system with its candidates, under the settings."""
    with stated(given, settings, allowed) as (understood, options):
        understood._system.require_solved("this command")
        yield understood, problem_of(understood._system, options)


def system_blocks(understood: System) -> list[Block]:
    """The system as understood, with which every result about it starts."""
    core = understood._system
    blocks: list[Block] = [Remark("System:"), Equations(core)]
    if core.parameters:
        blocks.append(Remark(f"Parameters (nonzero constants): {', '.join(core.parameters)}"))
    if core.space != "x":
        also = f", and t for {core.time}" if core.time != "t" else ""
        blocks.append(Remark(f"Here x stands for {core.space}{also}."))
    elif core.time != "t":
        blocks.append(Remark(f"Here t stands for {core.time}."))
    return blocks + [Remark(note) for note in core.notes]
