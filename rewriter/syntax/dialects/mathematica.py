"""The nodes of mathematica.lark."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewriter.errors import InputError, Span
from rewriter.syntax.dialects.package_calls import translate_call
from rewriter.syntax.nodes import Call, Comparison, Equation, List, Name, Node, Number
from rewriter.syntax.parse.arguments import partial_derivative
from rewriter.syntax.parse.builder import Parts, whole
from rewriter.syntax.parse.calls import read_call, read_derivative
from rewriter.syntax.parse.products import read_product
from rewriter.syntax.parse.statements import Bare, StatementBuilder
from rewriter.syntax.parse.words import GREEK, spelled
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import map_children, quoted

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
        brackets = [part.items for part in parts[1:]]
        match head.name, brackets:
            case "D", [arguments]:
                return read_derivative(arguments, span)
            case "Derivative", [orders, (Name() as function,), variables]:
                return partial_derivative(orders, function, variables, span)
            case name, [arguments] if name == _PACKAGE_FUNCTION:
                return Call(name, arguments, span=span)
            case "Subscript", [(Name(name), Number(index)), *rest] if index.denominator == 1:
                return _applied(f"{name}{index}", rest, span)
            case name, [(Number(index),), *rest] if is_symbol(name) and index.denominator == 1:
                return _applied(f"{name}{index}", rest, span)
        return _applied(head.name, brackets, span)


def _package_call(statement: Node) -> Call | None:
    match statement:
        case Bare((Call() as call,)) | Bare((Equation(Name(), Call() as call),)):
            return call if call.name == _PACKAGE_FUNCTION else None
    return None


def _character(name: str, span: Span) -> str:
    if name == "ImaginaryI":
        return "I"
    if name.startswith("Capital"):
        letter = name.removeprefix("Capital")
    else:
        letter = name.lower().replace("curly", "var")
    if letter not in GREEK:
        raise InputError(f"the character \\[{name[:40]}] is not supported", span)
    return letter


def _applied(name: str, brackets: Sequence[Sequence[Node]], span: Span) -> Node:
    if not brackets:
        return Name(name, span=span)
    # Unlike a(u + v), a[u + v] is never a product.
    has_formula = not all(isinstance(argument, Name) for argument in brackets[0])
    if len(brackets) > 1 or (has_formula and is_symbol(name)):
        node = Name(name, span=span)
        raise InputError(f"the function in {quoted(node)} is not supported", span)
    return read_call(name, brackets[0], span)
