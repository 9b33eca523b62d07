"""LaTeX: its environments in the token stream, and the nodes that latex.lark adds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from rewriter.errors import InputError, LimitError, Span
from rewriter.limits import MAX_INPUT_CHARACTERS, MAX_NESTING
from rewriter.syntax.dialects.braces import without_idle_braces
from rewriter.syntax.nodes import Call, List, Name, Node, Number, Power, Product, Sum
from rewriter.syntax.parse.builder import Parts, nodes_in, whole
from rewriter.syntax.parse.calls import read_derivative, square_root
from rewriter.syntax.parse.products import (
    differential,
    is_named,
    leibniz_quotient,
    quotient,
    read_product,
    split_power,
)
from rewriter.syntax.parse.statements import StatementBuilder
from rewriter.syntax.parse.tokens import OPERAND_ENDS, Stream, Token
from rewriter.syntax.parse.words import PARTIAL, USUAL_VARIABLES, derivative, read_word
from rewriter.syntax.trees import (
    children,
    enclose,
    gap,
    integer,
    is_enclosed,
    quoted,
    too_deep,
    walk,
)

_ENVIRONMENT = re.compile(r"[{\\](?!begin)([A-Za-z]+)")
_EQUALS_OR_END = re.compile(r"=|\\end")
_ACCENT = re.compile(r"\\(?:wide)?(bar|overline|d?dot|tilde|hat)\s*")
_OPERAND_STARTS = frozenset({"WORD", "NUMBER", "LPAR", "FRAC", "PDV", "ACCENT", "ACCENTED_LETTER"})
_REPEATED = frozenset({"PLUS", "MINUS", "TIMES", "EQUALS"})


def unwrap_environments(tokens: Iterable[Token]) -> Iterator[Token]:
    """Keep the matrices. In other environments `&` means nothing, and only `\\\\` ends a line."""
    return _with_breaks_mended(_unwrapped(without_idle_braces(_with_ends(tokens))))


def _with_ends(tokens: Iterable[Token]) -> Iterator[Token]:
    """In plain TeX an environment, such as `\\eqalign{...}`, ends with a brace."""
    is_environment: list[bool] = []
    for token in tokens:
        if token.text.endswith("{") and token.text != "\\{":
            is_environment.append(token.type == "BEGIN_MATRIX")
        closes = token.text == "}" and is_environment and is_environment.pop()
        yield token.retyped("END_MATRIX") if closes else token


def _unwrapped(tokens: Iterable[Token]) -> Iterator[Token]:
    stream = Stream(tokens)
    in_matrix: list[bool] = []
    for token in stream:
        kind = token.type
        if kind == "BEGIN_MATRIX":
            in_matrix.append(_is_matrix(token))
            if len(in_matrix) > MAX_NESTING:
                raise too_deep(token.span)
        if in_matrix and in_matrix[-1]:
            if kind != "NEWLINE":
                yield token
        elif kind in ("ROW", "END_MATRIX") or _is_prose(token, stream):
            yield token.retyped("NEWLINE")
        elif kind not in ("BEGIN_MATRIX", "COLUMN", "DOLLAR"):
            is_space = kind == "NEWLINE" and in_matrix
            if not is_space and not (token.text == "\\{" and _opens_system(stream)):
                yield token
        if kind == "END_MATRIX" and in_matrix:
            in_matrix.pop()


def _with_breaks_mended(tokens: Iterable[Token]) -> Iterator[Token]:
    """A wide space between operands ends a line, and a sign repeated after `\\\\` counts once."""
    last: Token | None = None
    line_break = False
    for token in tokens:
        if token.type == "NEWLINE":
            line_break |= token.text != "\n"
            yield token
            continue
        follows_operand = last is not None and last.type in OPERAND_ENDS
        if (
            last
            and follows_operand
            and token.type in _OPERAND_STARTS
            and "quad" in gap(last, token)
        ):
            yield Token("NEWLINE", "\n", token.span)
        if not (line_break and last and last.type == token.type and token.type in _REPEATED):
            yield token
        last, line_break = token, False


def _is_prose(token: Token, stream: Stream) -> bool:
    """Whether this is a word that joins two displays. In a script, `and` joins conditions."""
    if token.text == "and" and stream.peek_type() in ("NEWLINE", "BEGIN_MATRIX"):
        return token.span.source.text[token.span.start - 1] == "\n"
    return token.text in ("where", "with")


def _is_matrix(begin: Token) -> bool:
    name = _ENVIRONMENT.findall(begin.text)[0]
    if name in ("vmatrix", "Vmatrix"):
        raise InputError("determinants are not supported; a matrix is a pmatrix", begin.span)
    if name not in ("array", "matrix"):
        return bool(name.endswith("matrix"))
    first = _EQUALS_OR_END.search(begin.span.source.text, begin.span.end)
    return first is None or first[0] != "="


def _opens_system(stream: Stream) -> bool:
    """Whether an environment of equations comes next, so that a brace before it has no partner."""
    token = stream.peek(1 if stream.peek_type() == "NEWLINE" else 0)
    return token is not None and token.type == "BEGIN_MATRIX" and not _is_matrix(token)


class LatexBuilder(StatementBuilder):
    def raised(self, parts: Parts) -> Node:
        base, _, exponent = parts
        if (
            isinstance(exponent, Number)
            and not is_enclosed(exponent)
            and len(exponent.span.text) > 1
        ):
            name, digits = quoted(base), quoted(exponent)
            advice = f"write {name}^{{{digits}}} or {name}^{digits[0]} \\cdot {digits[1:]}"
            raise InputError(f"LaTeX raises only one digit: {advice}", whole(parts))
        if not (isinstance(base, Product) and differential(base.factors)):
            _check_invisible_braces(base, Sum | Product)
        return super().raised(parts)

    def _stacks_scripts(self, base: Node, whole: Span) -> bool:
        return isinstance(base, Name) and base.span.text[0] not in "(["

    def multiplied(self, parts: Parts) -> Node:
        for factor in nodes_in(parts):
            _check_invisible_braces(factor, Sum)
        node = read_product(parts)
        return _outer_product(node) if isinstance(node, Product) else node

    def prefixed(self, parts: Parts) -> Node:
        if parts[0].type == "MINUS":
            _check_invisible_braces(parts[1], Sum)
        return super().prefixed(parts)

    def over(self, parts: Parts) -> Node:
        node = self.fraction([parts[0], enclose(parts[1]), enclose(parts[3])])
        # A derivative with nothing above the line acts on what follows the braces.
        return enclose(node, whole(parts)) if is_enclosed(node) else node

    def physics_derivative(self, parts: Parts) -> Node:
        span = whole(parts)
        order = self.number(parts[2:]) if len(parts) > 3 else integer(1, span)
        return read_derivative([parts[-2], parts[-1], order], span)

    def vector(self, parts: Parts) -> Node:
        return self.group(parts) if len(parts) == 3 else super().vector(parts)

    def fraction(self, parts: Parts) -> Node:
        above, below = map(self._operand, parts[1:])
        span = whole(parts)
        top, bottom = differential(_factors(above)), differential(_factors(below))
        if not bottom[1:]:
            return quotient(above, below, span)
        bottom[1] = _factors(bottom[1])[0] if isinstance(bottom[1], Power) else bottom[1]
        if len(bottom) > 2 and bottom == bottom[:2] * (len(bottom) // 2):
            bottom = [bottom[0], Power(bottom[1], integer(len(bottom) // 2, span), span=span)]
        is_variable = is_named(split_power(bottom[1])[0], *USUAL_VARIABLES)
        if not (is_variable or is_named(bottom[0], PARTIAL)):
            return quotient(above, below, span)
        variables = [bottom[1]]
        while bottom := bottom[2:]:
            if not (bottom := differential(bottom))[1:]:
                raise InputError("each variable of a derivative follows \\partial or d", span)
            variables.append(bottom[1])
        if not top:
            raise InputError("the numerator of a derivative starts with \\partial or d", span)
        return leibniz_quotient(top, variables, span)

    def digits_fraction(self, parts: Parts) -> Node:
        span = parts[0].span
        above, below = (integer(int(digit), span) for digit in re.findall("[0-9]", parts[0].text))
        return quotient(above, below, span)

    def root(self, parts: Parts) -> Node:
        return square_root(self._operand(parts[-1]), whole(parts))

    def nth_root(self, parts: Parts) -> Node:
        span = whole(parts)
        exponent = quotient(integer(1, span), self.number(parts[2:]), span)
        return enclose(Power(self._operand(parts[-1]), exponent, span=span))

    def _operand(self, part: Node | Token) -> Node:
        if isinstance(part, Node):
            return part
        if not re.fullmatch(r".|\\[A-Za-z]+", part.text):
            message = f"LaTeX takes only the first character of {quoted(part)}: add braces"
            raise InputError(message, part.span)
        return self.number([part]) if part.type == "NUMBER" else self.word([part])

    def accented(self, parts: Parts) -> Node:
        return _accented(parts[0].text, parts[1], whole(parts))

    def accented_letter(self, parts: Parts) -> Node:
        _, text, span = parts[0]
        letter = _ACCENT.sub("", text)
        return _accented(text, read_word(letter, replace(span, start=span.end - len(letter))), span)

    def row(self, parts: Parts) -> Node:
        return List(nodes_in(parts), span=whole(parts))

    def matrix(self, parts: Parts) -> Node:
        rows = [part for part in parts if isinstance(part, List)]
        if len(rows) > 1 and all(len(row.items) == 1 for row in rows):
            return List(tuple(row.items[0] for row in rows), span=whole(parts))
        return List(tuple(rows), span=whole(parts))


def _check_invisible_braces(node: Node, kinds: Any) -> None:
    """`2{u + v}` is typeset as 2u + v."""
    if isinstance(node, kinds) and is_enclosed(node) and node.span.text.startswith("{"):
        before = node.span.source.text[node.span.start : children(node)[0].span.start]
        before = re.sub(r"\\(display|text)style|\\[,;!]", "", before)
        if not before.strip("{ \n+") and "\\over" not in node.span.text:
            raise InputError(
                "braces are not typeset: write ( ) if these terms belong together", node.span
            )


def _outer_product(node: Product) -> Node:
    """A column, some factors and a row, as in G D_x^{-1} ⊗ γ, are a matrix."""
    *front, last = node.factors
    at = next((k for k, factor in enumerate(front) if isinstance(factor, List)), 0)
    match front[at], last:
        case List(lefts), List((List(rights),)) if len(lefts) == len(rights) > 1:
            if len(lefts) ** 2 * len(node.span.text) > MAX_INPUT_CHARACTERS:
                raise LimitError("this product of a column and a row is too large", node.span)
            if any(
                isinstance(part, List)
                for part in walk(*lefts, *rights, *front[:at], *front[at + 1 :])
            ):
                return node

            def entry(left: Node, right: Node) -> Node:
                factors = (*front[:at], enclose(left), *front[at + 1 :], enclose(right))
                return Product(factors, span=node.span)

            rows = (tuple(entry(left, right) for right in rights) for left in lefts)
            return List(tuple(List(row, span=last.span) for row in rows), span=node.span)
    return node


def _factors(argument: Node) -> Sequence[Node]:
    """The factors inside the braces of a fraction."""
    if isinstance(argument, Product):
        return argument.factors
    span = argument.span
    return [replace(argument, span=Span(span.source, span.start, span.end))]


def _accented(command: str, operand: Node, span: Span) -> Node:
    accent = _ACCENT.findall(command)[0]
    if accent in ("bar", "overline"):
        return Call("conj", (operand,), span=span)
    if accent.endswith("dot"):
        return derivative(operand, "t", integer(accent.count("d"), span), span)
    if not isinstance(operand, Name):
        raise InputError(f"\\{accent} goes on a single letter", span)
    return Name(operand.name + accent, span=span)
