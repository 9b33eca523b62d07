"""The nodes of mathematica.lark."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from rewriter.errors import InputError, Span
from rewriter.syntax.dialects.notebook import read_notebook
from rewriter.syntax.dialects.package_calls import PACKAGE_FUNCTIONS
from rewriter.syntax.dialects.replacements import REPLACE
from rewriter.syntax.dialects.slots import SLOT, has_slot, operator_of
from rewriter.syntax.nodes import Call, Comparison, List, Name, Node, Number, Power, Product, Sum
from rewriter.syntax.parse.arguments import partial_derivative
from rewriter.syntax.parse.builder import Parts, whole
from rewriter.syntax.parse.calls import read_call, read_derivative
from rewriter.syntax.parse.products import is_named, read_product
from rewriter.syntax.parse.statements import StatementBuilder
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.parse.words import GREEK, derivative, read_number, spelled
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import enclose, integer, quoted

_SAME_VALUE = frozenset(
    {"Expand", "ExpandAll", "Factor", "Together", "Apart", "Cancel", "Simplify", "FullSimplify"}
    | {"TrigExpand", "TrigReduce", "Evaluate", "Timing", "AbsoluteTiming"}
    | {"InputForm", "FullForm", "StandardForm", "TraditionalForm", "MatrixForm"}
)


class MathematicaBuilder(StatementBuilder):
    def start(self, parts: Parts) -> list[Node]:
        statements = super().start(parts)
        for statement in filter(has_slot, statements):
            message = "a formula with # is a pure function, and ends with &; a comment is (* ... *)"
            raise InputError(message, statement.span)
        return read_notebook(statements)

    def slot(self, parts: Parts) -> Node:
        return Name(SLOT, span=parts[0].span)

    def pure_function(self, parts: Parts) -> Node:
        return operator_of(parts[0])

    def replaced(self, parts: Parts) -> Node:
        return enclose(Call(REPLACE, (parts[0], parts[2]), span=whole(parts)))

    def postfixed(self, parts: Parts) -> Node:
        return self._called(parts[2], parts[0], whole(parts))

    def prefix_application(self, parts: Parts) -> Node:
        return self._called(parts[0], parts[2], whole(parts))

    def _called(self, head: Token, argument: Node, span: Span) -> Node:
        """`f @ a` and `a // f` are `f[a]`."""
        return self.application([head._replace(span=span), List((argument,), span=span)])

    def partial(self, parts: Parts) -> Node:
        return read_derivative([parts[2], *parts[1].items], whole(parts))

    def exported_derivative(self, parts: Parts) -> Node:
        name, orders = parts[0].text.strip("()").split("^(")
        span = whole(parts)
        counts = [read_number(order.strip(), span) for order in orders.split(",")]
        return partial_derivative(counts, Name(name, span=span), parts[1].items, span)

    def multiplied(self, parts: Parts) -> Node:
        return read_product(parts, strict=False)

    def word(self, parts: Parts) -> Node:
        span = parts[0].span
        if parts[0].text == "Pi":
            return Name("pi", span=span)
        text = re.sub(r"\\\[(\w+)\]", lambda named: _character(named[1], span), parts[0].text)
        return Name(spelled(text), span=span)

    def application(self, parts: Parts) -> Node:
        head = self.word(parts)
        assert isinstance(head, Name)
        span = whole(parts)
        brackets = [part.items for part in parts[1:] if isinstance(part, List)]
        primes = sum(isinstance(part, Token) for part in parts[1:])
        name = head.name
        match name, brackets:
            case "Subscript", [(Name(name), index), *rest] if rest or isinstance(index, Number):
                brackets = [(index,), *rest]
            case "Subscript", _:
                raise InputError("expected an index, or a site and [t], after this name", span)
        if primes:
            return _primed(_applied(name, brackets, span), primes, brackets, span)
        if len(brackets) == 1 and (node := _built_in(name, brackets[0], span)):
            return enclose(node, span)
        match head.name, brackets:
            case "D", [arguments]:
                return read_derivative(arguments, span)
            case "Derivative", [(Number(order),), (function,), (argument,) as last] if (
                order.denominator == 1 and not is_named(argument, "x")
            ):
                return _primed(_of(function, last, span), int(order), [last], span)
            case "Derivative", [orders, (Name() as function,), variables]:
                return partial_derivative(orders, function, variables, span)
            case _, [arguments] if name in PACKAGE_FUNCTIONS:
                return Call(name, arguments, span=span)
            case "Subscript", [(Number(number),), *rest] if number.denominator == 1:
                return _applied(f"{name}{number}", rest, span)
        return _applied(name, brackets, span)


def _built_in(name: str, arguments: Sequence[Node], span: Span) -> Node | None:
    """What a function of Mathematica gives, if it only spells out or rearranges a formula."""
    match name, arguments:
        case _, [formula] if name in _SAME_VALUE:
            return formula
        case "Collect", [formula, _]:
            return formula
        case _ if name in _SAME_VALUE:
            raise InputError(f"{name} is read with one argument only", span)
        case "Power", [base, exponent]:
            return Power(enclose(base), enclose(exponent), span=span)
        case "Plus", [_, _, *_]:
            return Sum(tuple(arguments), span=span)
        case "Times", [_, _, *_]:
            return Product(tuple(map(enclose, arguments)), span=span)
        case "Equal", [left, right]:
            return Comparison(left, "==", right, span=span)
        case "List", _:
            return List(tuple(arguments), span=span)
        case "ReplaceAll", [_, _]:
            return Call(REPLACE, tuple(arguments), span=span)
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
        case [(Number(index),), *rest] if index.denominator == 1 and (rest or _is_indexed(name)):
            return _applied(f"{name}{index}", rest, span)
        case [(site,), (Name("t" | "x") as time,)]:
            return Call(name, (site, time), span=span)
        case [arguments]:
            return read_call(name, arguments, span)
    raise InputError(f"the function in {quoted(Name(name, span=span))} is not supported", span)


def _is_indexed(name: str) -> bool:
    return is_symbol(name) or name.startswith("eq")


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
    match node.arguments:
        case _, Name(time):
            return derivative(node, time, integer(order, span), span)
    return replace(node, name=node.name + "'" * order)
