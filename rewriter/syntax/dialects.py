"""Which grammar a text is written in, and running that grammar's parser over it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import cast

import lark

from rewriter.errors import InputError, LimitError, Source, Span
from rewriter.limits import MAX_INPUT_CHARACTERS, MAX_NESTING
from rewriter.syntax.nodes import Node
from rewriter.syntax.statements import StatementBuilder
from rewriter.syntax.tables import load_parser
from rewriter.syntax.tokens import Token, classify, join_lines, match_brackets
from rewriter.syntax.trees import check_depth, quoted, too_deep

# A level of brackets leaves a few symbols on the parser's stack; a chain of signs, one each.
_MAX_STACK = 10 * MAX_NESTING


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\[A-Za-z]", text))


@cache
def _parser() -> lark.Lark:
    return load_parser(("expression", "statements"), StatementBuilder())


def read_statements(source: Source, *, indexing: bool = False) -> list[Node]:
    if len(source.text) > MAX_INPUT_CHARACTERS:
        raise LimitError(f"{source.name} has more than {MAX_INPUT_CHARACTERS} characters")
    parser = _parser().parse_interactive(source.text)
    tokens = classify(_lex(parser, source), indexing=indexing)
    state = parser.parser_state
    token = Token("NEWLINE", "", Span(source, 0, 0))
    try:
        for token in join_lines(match_brackets(tokens)):
            state.feed_token(cast(lark.Token, token))
            if len(state.state_stack) > _MAX_STACK:
                raise too_deep(token.span)
        token = Token("$END", "", Span(source, token.span.end, token.span.end))
        statements: list[Node] = state.feed_token(cast(lark.Token, token), is_end=True)
    except lark.UnexpectedToken as error:
        raise _unexpected(token, error.expected) from None
    check_depth(statements)
    return statements


def _lex(
    parser: lark.parsers.lalr_interactive_parser.InteractiveParser, source: Source
) -> Iterator[Token]:
    try:
        for token in parser.lexer_thread.lex(None):
            yield Token(token.type, token.value, Span(source, token.start_pos, token.end_pos))
    except lark.UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        raise InputError(
            f"unexpected character {source.text[at]!r}", Span(source, at, at + 1)
        ) from None


def _unexpected(token: Token, expected: set[str]) -> InputError:
    return InputError(f"unexpected '{quoted(token)}'", token.span)
