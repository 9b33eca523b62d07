"""The nodes of mathematica.lark."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from rewriter.errors import InputError, Span
from rewriter.syntax.dialects.package_calls import translate_call
from rewriter.syntax.nodes import Call, Comparison, Equation, List, Name, Node, Number
from rewriter.syntax.parse.arguments import partial_derivative
from rewriter.syntax.parse.builder import Parts, whole
from rewriter.syntax.parse.calls import read_call, read_derivative
from rewriter.syntax.parse.products import is_named, read_product
from rewriter.syntax.parse.statements import Bare, StatementBuilder
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.parse.words import GREEK, derivative, spelled
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import integer, map_children, quoted

_PACKAGE_FUNCTION = "RecursionOperator"


class MathematicaBuilder(StatementBuilder):
    def start(self, parts: Parts) -> list[Node]:
        statements = super().start(parts)
        if not any(map(_package_call, statements)):
            return statements
        assigned: dict[str, Node] = {}
        translated: list[Node] = []

        def value(node: Node) -> Node:
            if isinstance(node, Name):
                return assigned.get(node.name, node)
            return map_children(node, value) if isinstance(node, List) else node

        for statement in statements:
            match statement:
                case _ if call := _package_call(statement):
                    translated += translate_call(map_children(call, value))
                case Bare((Equation(Name(name), List() | Comparison() as right),)):
                    assigned[name] = right
                case _:
                    message = f"expected {_PACKAGE_FUNCTION}[...], or a name for its equations"
                    raise InputError(message, statement.span)
        return translated

    def multiplied(self, parts: Parts) -> Node:
        return read_product(parts, strict=False)

    def word(self, parts: Parts) -> Node:
        span = parts[0].span
        text = re.sub(r"\\\[(\w+)\]", lambda named: _character(named[1], span), parts[0].text)
        return Name(spelled(text), span=span)

    def application(self, parts: Parts) -> Node:
        head = self.word(parts)
        assert isinstance(head, Name)
        span = whole(parts)
        brackets = [part.items for part in parts[1:] if isinstance(part, List)]
        primes = sum(len(part.text) for part in parts[1:] if isinstance(part, Token))
        if primes:
            return _primed(_applied(head.name, brackets, span), primes, brackets, span)
        match head.name, brackets:
            case "D", [arguments]:
                return read_derivative(arguments, span)
            case "Derivative", [(Number(order),), (function,), (argument,) as last] if (
                order.denominator == 1 and not is_named(argument, "x")
            ):
                return _primed(_of(function, last, span), int(order), [last], span)
            case "Derivative", [orders, (Name() as function,), variables]:
                return partial_derivative(orders, function, variables, span)
            case name, [arguments] if name == _PACKAGE_FUNCTION:
                return Call(name, arguments, span=span)
            case "Subscript", [(Name(name), Number(index)), *rest] if index.denominator == 1:
                return _applied(f"{name}{index}", rest, span)
            case "Subscript", [(Name(name), site), *rest] if rest:
                return _applied(name, [(site,), *rest], span)
        return _applied(head.name, brackets, span)


def _package_call(statement: Node) -> Call | None:
    match statement:
        case Bare((Call() as call,)) | Bare((Equation(Name(), Call() as call),)):
            return call if call.name == _PACKAGE_FUNCTION else None
    return None


def _character(name: str, span: Span) -> str:
    if name == "ImaginaryI":
        return "I"
    if name == "ExponentialE":
        return "E"
    if name.startswith("Capital"):
        letter = name.removeprefix("Capital")
    else:
        letter = name.lower().replace("curly", "var")
    if letter not in GREEK:
        raise InputError(f"the character \\[{name[:40]}] is not supported", span)
    return letter


def _applied(name: str, brackets: Sequence[Sequence[Node]], span: Span) -> Node:
    match brackets:
        case []:
            return Name(name, span=span)
        case [(Number(index),), *rest] if is_symbol(name) and index.denominator == 1:
            return _applied(f"{name}{index}", rest, span)
        case [(site,), (Name("t") as time,)]:
            return Call(name, (site, time), span=span)
        case [arguments]:
            return read_call(name, arguments, span)
    raise InputError(f"the function in {quoted(Name(name, span=span))} is not supported", span)


def _of(function: Node, arguments: Sequence[Node], span: Span) -> Node:
    """The `f[u]` of `Derivative[1][f][u]`, and the `u[n][t]` of `Derivative[1][u[n]][t]`."""
    if not isinstance(function, Name | Call):
        raise InputError("expected the name of a function", function.span)
    own = [function.arguments] if isinstance(function, Call) else []
    return _applied(function.name, [*own, arguments], span)


def _primed(node: Node, order: int, brackets: Sequence[Sequence[Node]], span: Span) -> Node:
    """`f'[u]`, or the derivative in t of `u[n]'[t]`."""
    if not isinstance(node, Call) or len(brackets[-1]) != 1:
        raise InputError("a prime goes on a function of one argument: f'[u] or u[n]'[t]", span)
    in_time = derivative(node, "t", integer(order, span), span)
    return in_time if node.arguments[1:] else replace(node, name=node.name + "'" * order)
