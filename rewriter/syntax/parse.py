"""Text to syntax trees: expressions, equations, rule files and scripts, in any dialect."""

from __future__ import annotations

from itertools import groupby

from rewriter.errors import InputError, Source, Span
from rewriter.syntax.dialects import read_statements
from rewriter.syntax.nodes import (
    Declaration,
    Equation,
    Node,
    Print,
    RuleDefinition,
    SystemDefinition,
)
from rewriter.syntax.statements import Bare, equations_in, holds_equations
from rewriter.syntax.trees import cover


def parse_expression(source: Source) -> Node:
    """A function, an operator, a vector or a matrix."""
    match _not_empty(source, "an expression"):
        case [Bare((item,))]:
            return item
        case statements:
            raise InputError("expected one expression", statements[-1].span)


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
    script: list[Node] = []
    for are_equations, group in groupby(read_statements(source, indexing=True), holds_equations):
        if are_equations:
            equations = tuple(each for statement in group for each in equations_in(statement))
            span = cover(equations[0], equations[-1])
            script.append(SystemDefinition(None, equations, span=span))
        else:
            script.extend(
                Print(each.items, span=each.span) if isinstance(each, Bare) else each
                for each in group
            )
    return tuple(script)


def _not_empty(source: Source, wanted: str) -> list[Node]:
    statements = read_statements(source)
    if not statements:
        raise InputError(f"the input is empty; expected {wanted}", Span(source, 0, 0))
    return statements
