"""The nodes of expression.lark. Lark calls the method named after a rule as it reduces it."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace
from typing import Any

from rewriter.errors import InputError, Span
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Derivative, Name, Negation, Node, Power
from rewriter.syntax.parse.calls import read_call, read_derivative, square_root
from rewriter.syntax.parse.products import quotient, read_product
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.parse.words import (
    PARTIAL,
    Primed,
    count_primes,
    derivative,
    read_number,
    read_word,
    subscripted,
)
from rewriter.syntax.trees import cover, enclose, gap, integer, is_enclosed, quoted, without_signs

# The tokens and nodes of one rule, in the order of the grammar.
Parts = list[Any]

_BRACKETED_SUPERSCRIPT = re.compile(r"\{\s*[(\[]\s*[0-9]+\s*[)\]]\s*\}")
_RELATIONS: dict[str, Any] = {"≠": "!=", "≤": "<=", "≥": ">=", "⩵": "==", "\\[Equal]": "=="}


def whole(parts: Parts) -> Span:
    return cover(parts[0], parts[-1])


def nodes_in(parts: Parts) -> tuple[Node, ...]:
    return tuple(part for part in parts if isinstance(part, Node))


class ExpressionBuilder:
    """Holds no state, so one parser serves every thread."""

    def equation(self, parts: Parts) -> Node:
        return nodes.Equation(parts[0], parts[2], span=whole(parts))

    def logic(self, parts: Parts) -> Node:
        return nodes.Logic(parts[1].text, nodes_in(parts), span=whole(parts))

    def denied(self, parts: Parts) -> Node:
        return nodes.Logic("not", (parts[1],), span=whole(parts))

    def compared(self, parts: Parts) -> Node:
        left, sign, right = parts
        relation = _RELATIONS.get(sign.text, sign.text)
        return nodes.Comparison(left, relation, right, span=whole(parts))

    def added(self, parts: Parts) -> Node:
        for sign, term in zip(parts[1::2], parts[2::2], strict=True):
            if sign.type == "MINUS":
                _check_doubled_minus(sign, term)
        rest = (self.prefixed(parts[at : at + 2]) for at in range(1, len(parts), 2))
        return nodes.Sum((parts[0], *rest), span=whole(parts))

    def prefixed(self, parts: Parts) -> Node:
        operand: Node = parts[1]
        return Negation(operand, span=whole(parts)) if parts[0].type == "MINUS" else operand

    def multiplied(self, parts: Parts) -> Node:
        return read_product(parts, glued_partials=True)

    def raised(self, parts: Parts) -> Node:
        base, _, exponent = parts
        span = whole(parts)
        if _BRACKETED_SUPERSCRIPT.match(span.source.text, exponent.span.start):
            message = "this may be a power, a derivative or a label: write u^{3}, u_{3x} or u_{3}"
            raise InputError(message, span)
        unsigned = without_signs(exponent)
        if not isinstance(unsigned, Derivative) or is_enclosed(unsigned):
            return Power(base, exponent, span=span)
        # The subscript of u^2_x went to the exponent.
        if unsigned is not exponent or not self._stacks_scripts(base, span):
            raise _power_or_derivative(span)
        while isinstance(exponent, Derivative) and not is_enclosed(exponent):
            exponent = exponent.operand
        subscript = span.source.text[exponent.span.end : span.end]
        return Power(subscripted(base, subscript, span), exponent, span=span)

    def _stacks_scripts(self, base: Node, whole: Span) -> bool:
        """Whether `base^2_x` can only mean `base_x^2`: with braces it is written as in LaTeX."""
        if not isinstance(base, Name) or base.span.text[0] in "([":
            return False
        return base.name.endswith(("D", PARTIAL)) or "{" in whole.text

    def repeated(self, parts: Parts) -> Node:
        return nodes.List(nodes_in(parts), span=whole(parts))

    def subscripted(self, parts: Parts) -> Node:
        operand, subscript = parts
        span = whole(parts)
        is_index = subscript.text.lstrip("_{")[:1].isdigit()
        match operand:
            # The index of q^*_1 belongs to q.
            case nodes.Call("conj", (Name() as name,)) if not is_enclosed(operand):
                inner = subscripted(name, subscript.text, cover(name, subscript))
                return nodes.Call("conj", (inner,), span=span)
            # So does that of a dotted letter.
            case Derivative(Name() as name) if is_index and re.match(r"\\d+ot", span.text):
                return replace(operand, operand=subscripted(name, subscript.text, span), span=span)
            # In q^2_1 this is an exponent, and `raised` gives the subscript to the base.
            case nodes.Number() if is_index and not operand.span.text.startswith("("):
                return Derivative(operand, subscript.text, integer(1, span), span=span)
        if not isinstance(operand, Power) or is_enclosed(operand):
            return subscripted(operand, subscript.text, span)
        if not self._stacks_scripts(operand.base, span):
            raise _power_or_derivative(span)
        return Power(subscripted(operand.base, subscript.text, span), operand.exponent, span=span)

    def superscripted(self, parts: Parts) -> Node:
        base, raised = parts
        digits = unicodedata.normalize("NFKC", raised.text.lstrip("⁺⁻"))
        exponent: Node = read_number(digits, raised.span)
        if raised.text.startswith("⁻"):
            exponent = Negation(exponent, span=raised.span)
        return Power(base, exponent, span=whole(parts))

    def starred(self, parts: Parts) -> Node:
        return nodes.Call("conj", (parts[0],), span=whole(parts))

    def starred_power(self, parts: Parts) -> Node:
        span = whole(parts)
        exponent = read_number(re.sub("[^0-9]", "", parts[1].text), parts[1].span)
        return Power(self.starred(parts), exponent, span=span)

    def primed(self, parts: Parts) -> Node:
        """A prime is a derivative in x."""
        operand, primes = parts
        order = integer(
            count_primes(primes.text),
            Primed(primes.span.source, primes.span.start, primes.span.end),
        )
        if isinstance(operand, Name) and operand.name.startswith(("D", PARTIAL)):
            raise InputError("a prime is a derivative, and goes on a function", whole(parts))
        if isinstance(operand, nodes.Number):
            raise InputError(
                "a prime after a power is ambiguous: write u_x^2 or (u^2)_x", whole(parts)
            )
        return derivative(operand, "x", order, whole(parts))

    def dotted(self, parts: Parts) -> Node:
        order = integer(1 if parts[1].text == "\u0307" else 2, parts[1].span)
        return derivative(parts[0], "t", order, whole(parts))

    def indexed(self, parts: Parts) -> Node:
        return nodes.Index(parts[0], nodes_in(parts[1:]), span=whole(parts))

    def attribute(self, parts: Parts) -> Node:
        return nodes.Attribute(parts[0], parts[1].text[1:], span=whole(parts))

    def method(self, parts: Parts) -> Node:
        name = parts[1].text[1:]
        if name != "diff":
            message = f"{name} is not a method: write {name}({quoted(parts[0])}, ...)"
            raise InputError(message, parts[1].span)
        return read_derivative(nodes_in(parts), whole(parts))

    def number(self, parts: Parts) -> Node:
        return read_number(parts[0].text, parts[0].span)

    def vulgar_fraction(self, parts: Parts) -> Node:
        span = parts[0].span
        above, below = unicodedata.normalize("NFKC", parts[0].text).split("⁄")
        return quotient(integer(int(above), span), integer(int(below), span), span)

    def word(self, parts: Parts) -> Node:
        return read_word(parts[0].text, parts[0].span)

    def quoted_word(self, parts: Parts) -> Node:
        _, text, span = parts[0]
        return read_word(text[1:-1], replace(span, start=span.start + 1, end=span.end - 1))

    def wildcard(self, parts: Parts) -> Node:
        return nodes.Wildcard(parts[0].text[1:], span=parts[0].span)

    def string(self, parts: Parts) -> Node:
        return nodes.Text(parts[0].span.text[1:-1], span=parts[0].span)

    def call(self, parts: Parts) -> Node:
        text, span = parts[0].text, parts[0].span
        stem = text.rstrip("'")
        name = read_word(stem, span)
        assert isinstance(name, Name)
        return read_call(name.name + text[len(stem) :], nodes_in(parts), whole(parts))

    def group(self, parts: Parts) -> Node:
        return enclose(parts[1], whole(parts)) if len(parts) == 3 else self.vector(parts)

    def vector(self, parts: Parts) -> Node:
        return nodes.List(nodes_in(parts), span=whole(parts))

    def modulus(self, parts: Parts) -> Node:
        return nodes.Call("abs", (parts[1],), span=whole(parts))

    def root(self, parts: Parts) -> Node:
        return square_root(parts[-1], whole(parts))


def _check_doubled_minus(sign: Token, term: Node) -> None:
    """Some repeat a sign after a line break, and some type a dash as two hyphens."""
    first = term.factors[0] if isinstance(term, nodes.Product) else term
    if isinstance(first, Negation) and not is_enclosed(term) and not is_enclosed(first):
        between = gap(sign, first)
        if "\n" in between or (not between and first.span.text[1:2] == " "):
            raise InputError("two minus signs may mean one: write '-' or '+'", cover(sign, first))


def _power_or_derivative(span: Span) -> InputError:
    return InputError("a subscript after a power is ambiguous: write u_x^2 or (u^2)_x", span)
