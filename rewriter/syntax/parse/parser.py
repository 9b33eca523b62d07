"""Text to syntax trees: expressions, equations, rule files and scripts, in any dialect."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from rewriter.errors import InputError, Source, Span
from rewriter.syntax.nodes import (
    Declaration,
    Equation,
    For,
    Name,
    Node,
    Print,
    RuleDefinition,
    SystemDefinition,
)
from rewriter.syntax.parse.definitions import defined_value
from rewriter.syntax.parse.grammars import dialect_of, read_statements
from rewriter.syntax.parse.statements import (
    Bare,
    equations_in,
    has_time_derivative,
    holds_equations,
)
from rewriter.syntax.trees import cover


def parse_expression(source: Source) -> Node:
    """A function, an operator, a vector or a matrix."""
    try:
        return defined_value(_not_empty(source, "an expression"))
    except InputError:
        if "=" not in source.text or dialect_of(source.text) == "mathematica":
            raise
    return defined_value(read_statements(source, labelled=True))


def parse_equations(source: Source) -> tuple[Equation, ...]:
    statements = _not_empty(source, "an equation, such as u_t = u_xx")
    return tuple(equation for statement in statements for equation in equations_in(statement))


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


def _script(statements: Sequence[Node]) -> tuple[Node, ...]:
    script: list[Node] = []
    _check_intent(statements)
    for are_equations, group in groupby(statements, holds_equations):
        if are_equations:
            equations = tuple(each for statement in group for each in equations_in(statement))
            span = cover(equations[0], equations[-1])
            script.append(SystemDefinition(None, equations, span=span))
        else:
            script.extend(map(_statement, group))
    return tuple(script)


def _statement(node: Node) -> Node:
    if isinstance(node, For):
        return replace(node, body=_script(node.body))
    return Print(node.items, span=node.span) if isinstance(node, Bare) else node


def _check_intent(statements: Sequence[Node]) -> None:
    """Refuse statements that would parse as something their author did not mean."""
    for statement in statements:
        match statement:
            case Bare((Equation(Name(name)),)) if not has_time_derivative(statement):
                message = f"write 'let {name} = ...' to name a value; an equation needs a u_t"
                raise InputError(message, statement.span)
    for before, after in pairwise(statements):
        if isinstance(after, Bare) and holds_equations(before) and not holds_equations(after):
            gap = after.span.source.text[before.span.end : after.span.start]
            if gap.count("\n") == 1 and after.span.column > before.span.column:
                message = "a line that continues an equation starts with an operator, such as +"
                raise InputError(message, after.span)


def _not_empty(source: Source, wanted: str) -> list[Node]:
    statements = read_statements(source)
    if not statements:
        raise InputError(f"the input is empty; expected {wanted}", Span(source, 0, 0))
    return statements
