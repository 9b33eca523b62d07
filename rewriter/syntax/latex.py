"""LaTeX: its environments in the token stream, and the nodes that latex.lark adds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rewriter.errors import InputError, Span
from rewriter.limits import MAX_NESTING
from rewriter.syntax.builder import Parts, nodes_in, whole
from rewriter.syntax.calls import square_root
from rewriter.syntax.nodes import Call, List, Name, Node, Number, Power, Product
from rewriter.syntax.products import differential, is_named, leibniz_quotient, quotient, split_power
from rewriter.syntax.statements import StatementBuilder
from rewriter.syntax.tokens import Stream, Token
from rewriter.syntax.trees import enclose, integer, is_enclosed, quoted, too_deep
from rewriter.syntax.words import PARTIAL, USUAL_VARIABLES, read_word

_ENVIRONMENT = re.compile(r"\{([A-Za-z]+)")
_EQUALS_OR_END = re.compile(r"=|\\end")
_ACCENT = re.compile(r"\\(?:wide)?(bar|overline|tilde|hat)\s*")


def unwrap_environments(tokens: Iterable[Token]) -> Iterator[Token]:
    """Keep the matrices. In other environments `&` means nothing, and only `\\\\` ends a line."""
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
        elif kind in ("ROW", "END_MATRIX") or token.text in ("where", "with"):
            yield token.retyped("NEWLINE")
        elif kind not in ("BEGIN_MATRIX", "COLUMN", "DOLLAR"):
            is_space = kind == "NEWLINE" and in_matrix
            if not is_space and not (token.text == "\\{" and _opens_system(stream)):
                yield token
        if kind == "END_MATRIX" and in_matrix:
            in_matrix.pop()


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
        written = exponent.span.text
        if isinstance(exponent, Number) and not is_enclosed(exponent) and len(written) > 1:
            name, digits = quoted(base), quoted(exponent)
            advice = f"write {name}^{{{digits}}} or {name}^{digits[0]} \\cdot {digits[1:]}"
            raise InputError(f"LaTeX raises only one digit: {advice}", whole(parts))
        if re.fullmatch(r"\{\s*\(\s*[0-9]+\s*\)\s*\}", written):
            message = "this may be a power, a derivative or a label: write u^{3} or u_{3x}"
            raise InputError(message, whole(parts))
        return super().raised(parts)

    def _stacks_scripts(self, base: Node) -> bool:
        return isinstance(base, Name) and base.span.text[0] not in "(["

    def vector(self, parts: Parts) -> Node:
        return self.group(parts) if len(parts) == 3 else super().vector(parts)

    def fraction(self, parts: Parts) -> Node:
        above, below = map(self._operand, parts[1:])
        span = whole(parts)
        top, bottom = differential(_factors(above)), differential(_factors(below))
        if not bottom[1:]:
            return quotient(above, below, span)
        is_variable = is_named(split_power(bottom[1])[0], *USUAL_VARIABLES)
        if not (is_variable or is_named(bottom[0], PARTIAL)):
            return quotient(above, below, span)
        if len(bottom) > 2:
            message = "mixed derivatives are not supported; a repeated one is \\partial x^2"
            raise InputError(message, span)
        if not top:
            raise InputError("the numerator of a derivative starts with \\partial or d", span)
        return leibniz_quotient(top, bottom[1], span)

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
    if not isinstance(operand, Name):
        raise InputError(f"\\{accent} goes on a single letter", span)
    return Name(operand.name + accent, span=span)
