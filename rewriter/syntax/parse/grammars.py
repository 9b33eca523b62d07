"""Running the parser of a text's dialect over it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any, cast

import lark

from rewriter.errors import InputError, LimitError, Source, Span
from rewriter.limits import MAX_INPUT_CHARACTERS, MAX_INPUT_TOKENS, MAX_NESTING
from rewriter.syntax.dialects.boxes import without_boxes
from rewriter.syntax.dialects.detection import Dialect, dialect_of, without_hash_comments
from rewriter.syntax.dialects.latex import LatexBuilder, unwrap_environments
from rewriter.syntax.dialects.macros import without_macros
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.labels import without_labels
from rewriter.syntax.parse.statements import StatementBuilder
from rewriter.syntax.parse.tables import load_parser
from rewriter.syntax.parse.tokens import Token, classify, join_lines, match_brackets
from rewriter.syntax.trees import check_depth, quoted, too_deep

# A level of brackets leaves a few symbols on the parser's stack; a chain of signs, one each.
_MAX_STACK = 10 * MAX_NESTING

# Italic and full-width letters, as copied from a PDF.
_LOOK_ALIKES = re.compile("[\U0001d434-\U0001d467\U0001d6e2-\U0001d71b\u210e\uff01-\uff5e]")
_TOKEN = re.compile(r"\w+|[^ \t\r]")
_UPRIGHT_NAME = re.compile(r"\\(?:operatorname\*?|mathrm|mathop|rm)[\s{]+([A-Za-z]{2,40})")
_LINE_BREAKS = re.compile("\r(?!\n)|[\v\f\x85\u2028\u2029]")

_EXPECTED = {
    "NUMBER": "an expression",
    "WORD": "a name",
    "STRING": "a file's name in quotes",
    "COLON": "':'",
    "ARROW": "'->'",
    "BEGIN_BLOCK": "'{'",
    "END_BLOCK": "'}'",
    "EQUALS": "'='",
}
_HINTS = {
    **dict.fromkeys(("±", "∓", "\\pm", "\\mp"), "choose a sign, or write a parameter"),
    **dict.fromkeys(("\\vec", "\\mathbf", "\\bm", "\\boldsymbol"), "write the components"),
    **dict.fromkeys(("∇", "\\nabla"), "write u_x or u_xx; there is one space variable"),
    **dict.fromkeys(("∫", "\\int"), "write an integral as D_x^-1"),
    **dict.fromkeys(("∈", "\\in"), "leave out the domain"),
    "ū": "write conj(u)",
    "%": "a comment starts with #",
    "_": "a subscript follows its name with no space, as in u_x",
    '"': "this string is never closed",
    "\ufffd": "save the file as UTF-8",
}


@cache
def _parser(dialect: Dialect) -> lark.Lark:
    if dialect == "plain":
        return load_parser(("expression", "statements"), StatementBuilder())
    if dialect == "latex":
        return load_parser(("expression", "statements", "latex"), LatexBuilder())
    # Imported here to keep it out of every other run's start-up time.
    from rewriter.syntax.dialects.mathematica import MathematicaBuilder

    return load_parser(("mathematica",), MathematicaBuilder())


def read_statements(
    source: Source, *, indexing: bool = False, labelled: bool = False
) -> list[Node]:
    """The statements of a text in any dialect.

    With `indexing`, `R[0]` is not a product. If `labelled`, names of formulas are passed over.
    """
    if len(source.text) > MAX_INPUT_CHARACTERS:
        raise LimitError(f"{source.name} has more than {MAX_INPUT_CHARACTERS} characters")
    source = _written_out(source)
    text = _plain_characters(source.text)
    if len(text) > MAX_INPUT_TOKENS and next(
        islice(_TOKEN.finditer(text), MAX_INPUT_TOKENS, None), 0
    ):
        raise LimitError(
            f"{source.name} has more than {MAX_INPUT_TOKENS:,} names, numbers and signs"
        )
    dialect = dialect_of(text)
    if dialect == "mathematica":
        text = without_hash_comments(text, source)
    parser = _parser(dialect).parse_interactive(text)
    tokens = _lex(parser.lexer_thread, source)
    if dialect == "latex":
        tokens = classify(unwrap_environments(tokens), indexing=False)
    elif dialect == "plain":
        tokens = classify(tokens, indexing=indexing)
    if not labelled:
        tokens = map(_supported, tokens)
    tokens = join_lines(match_brackets(tokens))
    if labelled:
        tokens = map(_supported, without_labels(tokens))
    state = parser.parser_state
    token = previous = Token("NEWLINE", "", Span(source, 0, 0))
    try:
        for token in tokens:
            state.feed_token(cast(lark.Token, token))
            previous = token
            if len(state.state_stack) > _MAX_STACK:
                raise too_deep(token.span)
        token = Token("$END", "", Span(source, token.span.end, token.span.end))
        statements: list[Node] = state.feed_token(cast(lark.Token, token), is_end=True)
    except lark.UnexpectedToken as error:
        raise _unexpected_token(token, error.expected, previous) from None
    check_depth(statements)
    return statements


def _written_out(source: Source) -> Source:
    """Without the macros of LaTeX and the boxes of Mathematica."""
    match dialect_of(source.text):
        case "latex":
            return without_macros(source)
        case "mathematica":
            return without_boxes(source)
    return source


def _plain_characters(text: str) -> str:
    """Replace characters one for one, so that positions stay as they are."""
    text = _LOOK_ALIKES.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return _LINE_BREAKS.sub("\n", text)


def _lex(lexer: Any, source: Source) -> Iterator[Token]:
    try:
        for token in lexer.lex(None):
            yield Token(token.type, token.value, Span(source, token.start_pos, token.end_pos))
    except lark.UnexpectedCharacters as error:
        raise _unexpected_character(source, error.pos_in_stream or 0) from None


def _supported(token: Token) -> Token:
    if token.type == "COMMAND":
        if named := _UPRIGHT_NAME.match(token.span.source.text, token.span.start):
            message = f"the function or operator {named[1]} is not supported"
            raise InputError(message, Span(token.span.source, *named.span(1)))
        message = f"the LaTeX command {quoted(token)} is not supported"
        hint = _HINTS.get(token.text)
        raise InputError(f"{message}: {hint}" if hint else message, token.span)
    return token


def _unexpected_character(source: Source, at: int) -> InputError:
    character = source.text[at]
    message = f"unexpected character {character!r}"
    if character in _HINTS:
        message += f": {_HINTS[character]}"
    elif not character.isascii():
        message += f" ({unicodedata.name(character, 'no name').lower()})"
    return InputError(message, Span(source, at, at + 1))


def _unexpected_token(token: Token, expected: set[str], previous: Token) -> InputError:
    names = {"$END": "end of input", "NEWLINE": "end of line"}
    message = f"unexpected {names.get(token.type) or repr(quoted(token))}"
    before = token.span.source.text[token.span.start - token.span.column + 1 : token.span.start]
    if previous.text in ("*", "∗") and re.search(r"[A-Za-z}][*∗]\s*$", before[-200:]):
        return InputError(f"{message} after '*'; a conjugate is conj(u) or u^*", token.span)
    if previous.text == ".":
        return InputError("a '.' stands inside a number, as in 2.0, or at the end", previous.span)
    if token.type == "EQUALS" and re.search(r"\b(assert|print)\b[^;]*$", before[-200:]):
        return InputError(f"{message}; a comparison is written '=='", token.span)
    # Where an operand has just ended, too much could follow for a list to help.
    wanted = (
        [] if {"TIMES", "$END"} & expected else [_EXPECTED[k] for k in _EXPECTED if k in expected]
    )
    return InputError(f"{message}; expected {wanted[0]}" if wanted else message, token.span)
