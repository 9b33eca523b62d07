"""Text to syntax trees: expressions, equations, rule files and scripts, in any dialect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from rewriter.errors import InputError, Source, Span
from rewriter.syntax.dialects.detection import dialect_of, is_script
from rewriter.syntax.nodes import (
    Call,
    Declaration,
    Equation,
    For,
    Include,
    Let,
    Name,
    Node,
    Print,
    RuleDefinition,
    SystemDefinition,
    WeightDeclaration,
)
from rewriter.syntax.parse.definitions import defined_value
from rewriter.syntax.parse.grammars import read_statements
from rewriter.syntax.parse.statements import (
    Bare,
    equations_in,
    has_time_derivative,
    holds_equations,
)
from rewriter.syntax.parse.words import ELEMENTARY
from rewriter.syntax.trees import cover, walk

_EQUATION = "an equation, such as u_t = u_xx"


def parse_expression(source: Source) -> Node:
    """A function, an operator, a vector or a matrix."""
    try:
        return defined_value(_not_empty(source, "an expression"))
    except InputError:
        if "=" not in source.text or dialect_of(source.text) == "mathematica":
            raise
    return defined_value(_not_empty(source, "an expression", labelled=True))


def parse_equations(source: Source) -> tuple[Equation, ...]:
    return _system(_not_empty(source, _EQUATION)).equations


def parse_rules(source: Source) -> tuple[RuleDefinition | Declaration, ...]:
    rules = []
    for statement in read_statements(source):
        if not isinstance(statement, RuleDefinition | Declaration):
            message = "expected 'rule name: pattern -> replacement' or 'operator a, b'"
            raise InputError(message, statement.span)
        rules.append(statement)
    return tuple(rules)


def parse_script(source: Source) -> tuple[Node, ...]:
    return _script(read_statements(source, indexing=True))


def parse_system(source: Source) -> tuple[Node, ...]:
    """Equations as one `SystemDefinition`, or the statements of a script that has a system."""
    statements = _not_empty(source, _EQUATION, indexing=is_script(source.text))
    if not is_script(source.text):
        statements = _with_definitions(statements)
    if any(map(_is_command, statements)):
        script = _script(statements)
        if any(isinstance(statement, SystemDefinition) for statement in script):
            _require_plain_equations(script)
            return script
    return (_system(statements),)


def _with_definitions(statements: list[Node]) -> list[Node]:
    """Outside a script, `m := u - u_2x` defines a name that the equations use."""
    if not any(isinstance(each, Let) for each in statements):
        return statements
    used = {
        n.name for n in walk(*filter(holds_equations, statements)) if isinstance(n, Name | Call)
    }
    return [
        Bare((Equation(Name(s.name, span=s.span), s.value, span=s.span),), span=s.span)
        if isinstance(s, Let) and s.name in used
        else s
        for s in statements
    ]


def _is_command(statement: Node) -> bool:
    """Any other stray expression is a broken equation, not a script's output."""
    match statement:
        case Bare((Call(name), *_)):
            return len(name.rstrip("'")) > 2 and name not in (*ELEMENTARY, "abs", "conj", "D_x")
    return not isinstance(statement, Bare)


def _script(statements: Sequence[Node]) -> tuple[Node, ...]:
    script: list[Node] = []
    _check_continuations(statements)
    for are_equations, group in groupby(statements, holds_equations):
        if are_equations:
            script.append(system := _system(group))
            _check_definitions(system.equations)
        else:
            script.extend(map(_statement, group))
    return tuple(script)


def _statement(node: Node) -> Node:
    if isinstance(node, For):
        return replace(node, body=_script(node.body))
    return Print(node.items, span=node.span) if isinstance(node, Bare) else node


def _system(statements: Iterable[Node]) -> SystemDefinition:
    equations = tuple(each for statement in statements for each in equations_in(statement))
    return SystemDefinition(None, equations, span=cover(equations[0], equations[-1]))


def _check_definitions(equations: Sequence[Equation]) -> None:
    """`m = u - u_2x` belongs to the equations that use m. Any other value needs a `let`."""
    used = Counter(n.name for n in walk(*equations) if isinstance(n, Name | Call))
    is_system = any(map(has_time_derivative, equations))
    for each in equations:
        name = each.left.name if isinstance(each.left, Name) else ""
        if name and not has_time_derivative(each) and not (is_system and used[name] > 1):
            message = f"write 'let {name} = ...' to name a value; an equation needs a u_t"
            raise InputError(message, each.span)


def _check_continuations(statements: Sequence[Node]) -> None:
    for before, after in pairwise(statements):
        if isinstance(after, Bare) and holds_equations(before) and not holds_equations(after):
            gap = after.span.source.text[before.span.end : after.span.start]
            if gap.count("\n") == 1 and after.span.column > before.span.column:
                message = "a line that continues an equation starts with an operator, such as +"
                raise InputError(message, after.span)


def _require_plain_equations(script: Sequence[Node]) -> None:
    """Only a run of the script knows its variables; here they would pass for parameters."""
    variables: set[str] = set()
    has_include = False
    for statement in script:
        inside = list(walk(statement)) if isinstance(statement, For) else [statement]
        variables |= {each.name for each in inside if isinstance(each, Let)}
        has_include |= any(isinstance(each, Include) for each in inside)
        if any(isinstance(each, SystemDefinition | WeightDeclaration) for each in inside[1:]):
            raise InputError("this loop sets up systems: use `rewriter run`", statement.span)
        if isinstance(statement, SystemDefinition | WeightDeclaration):
            names = (node.name for node in walk(statement) if isinstance(node, Name | Call))
            if has_include or not variables.isdisjoint(names):
                cause = "an included file" if has_include else "the script's variables"
                raise InputError(f"this may depend on {cause}: use `rewriter run`", statement.span)


def _not_empty(
    source: Source, wanted: str, *, indexing: bool = False, labelled: bool = False
) -> list[Node]:
    statements = read_statements(source, indexing=indexing, labelled=labelled)
    if not statements:
        raise InputError(f"the input is empty; expected {wanted}", Span(source, 0, 0))
    return statements
