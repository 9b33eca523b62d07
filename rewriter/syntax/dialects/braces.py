r"""The braces of LaTeX that are not typeset, and that would hide what a reader sees.

Without them `\mathrm{D}(u)` is `D(u)`, `\big{(}` is a bracket, and `{\displaystyle ...}` is
the formula inside.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from rewriter.limits import MAX_NESTING
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.trees import too_deep

_ARGUMENT_COUNTS = {"FRAC": 2, "PDV": 2, "SQRT": 1, "ACCENT": 1, "CARET": 1}
_DELIMITERS = ("(", ")", "[", "]", "\\{", "\\}", "|")
_BOUNDS = frozenset({"NEWLINE", "SEMICOLON", "COMMA", "FULL_STOP", "DOLLAR", "ROW"})
_FONT = re.compile(r"\\(math[a-z]+|operatorname|text(rm)?|mbox|rm|it|cal)(?![A-Za-z])")
_STYLE = re.compile(r"\{\s*\\(display|text)style")
_OPERATOR_LETTER = re.compile(r"(\\?[DS]|\\partial|∂)(_.*)?")
# As they are written in Russian and French papers.
_SHORT_NAMES = {"sh": "sinh", "ch": "cosh", "th": "tanh", "cth": "coth", "tg": "tan", "ctg": "cot"}


def without_idle_braces(stream: Iterable[Token]) -> Iterator[Token]:
    tokens, groups = _groups(stream)
    idle: set[int] = set()
    for start, end in groups:
        # The longest operator letter, D^{-1}, has six tokens.
        kept = (tokens[at] for at in range(start + 1, end) if at not in idle)
        inside = list(islice(kept, 7))
        if (
            (len(inside) == 1 and inside[0].text in _DELIMITERS)
            or _is_display(tokens, start, end)
            or (_is_operator_letter(inside) and _type_at(tokens, end + 1) != "CARET")
            or (_is_word(inside) and _has_font(tokens, start) and _opens_bracket(tokens, end + 1))
            or _is_argument_list(tokens, start, end)
        ):
            idle |= {start, end}
    for at, token in enumerate(tokens):
        if token.text in _SHORT_NAMES and _has_font(tokens, at - 1):
            yield token._replace(text=_SHORT_NAMES[token.text])
        elif at not in idle:
            yield token


def _groups(stream: Iterable[Token]) -> tuple[list[Token], list[tuple[int, int]]]:
    """The tokens, and the places of the pairs of braces that hold no argument, inner ones first."""
    tokens: list[Token] = []
    groups = []
    opened: list[int | None] = []
    awaited = [0]  # how many arguments a command still takes, at each depth
    for at, token in enumerate(stream):
        if token.text == "{":
            opened.append(None if awaited[-1] else at)
            awaited[-1:] = [max(awaited[-1] - 1, 0), 0]
            if len(opened) > MAX_NESTING:
                raise too_deep(token.span)
        elif token.type == "RBRACE" and token.text == "}" and opened:
            awaited.pop()
            if (start := opened.pop()) is not None:
                groups.append((start, at))
        elif token.type in _ARGUMENT_COUNTS:
            awaited[-1] = _ARGUMENT_COUNTS[token.type]
        elif token.type in ("WORD", "NUMBER") and awaited[-1] and tokens[-1].type != "LSQB":
            awaited[-1] -= 1
        tokens.append(token)
    return tokens, groups


def _type_at(tokens: Sequence[Token], at: int) -> str:
    """The input starts and ends with line breaks."""
    return tokens[at].type if 0 <= at < len(tokens) else "NEWLINE"


def _is_display(tokens: Sequence[Token], start: int, end: int) -> bool:
    """Whether the braces are around an environment, or around whole lines in a style."""
    if tokens[start + 1].type == "BEGIN_MATRIX" and tokens[end - 1].type == "END_MATRIX":
        return True
    span = tokens[start].span
    if not _STYLE.match(span.source.text, span.start):
        return False
    kinds = {token.type for token in tokens[start:end]}
    neighbours = {_type_at(tokens, start - 1), _type_at(tokens, end + 1)}
    return "EQUALS" in kinds or ("OVER" not in kinds and neighbours <= _BOUNDS)


def _is_operator_letter(inside: Sequence[Token]) -> bool:
    """Whether this is D, S or ∂, perhaps with a power."""
    if not inside or not _OPERATOR_LETTER.fullmatch(inside[0].text):
        return False
    return re.fullmatch(r"(\^(\w|\{-?\w\}))?", "".join(t.text for t in inside[1:])) is not None


def _is_word(inside: Sequence[Token]) -> bool:
    return [token.type for token in inside] == ["WORD"]


def _has_font(tokens: Sequence[Token], brace: int) -> bool:
    """Whether a font is chosen just before or after this token. The lexer has passed over it."""
    start = tokens[brace - 1].span.end if brace > 0 else 0
    following = tokens[brace + 1].span
    return _FONT.search(following.source.text, start, following.start) is not None


def _opens_bracket(tokens: Sequence[Token], at: int) -> bool:
    """Whether a round bracket comes next, whatever braces stand before it."""
    texts = (token.text for token in tokens[at : at + 4])
    return next((text for text in texts if text not in ("{", "}")), "") == "("


def _is_argument_list(tokens: Sequence[Token], start: int, end: int) -> bool:
    """Whether these are the braces of `f{(u)}`. Those of `a{(u_x)}^2` only carry the power."""
    if _type_at(tokens, start - 1) not in ("WORD", "SUBSCRIPT", "NUMBER", "PRIMES", "RBRACE"):
        return False
    if _type_at(tokens, end + 1) in ("CARET", "SUBSCRIPT"):
        return False
    inside, depth = tokens[start + 1 : end], 0
    for at, token in enumerate(inside):
        depth += (token.type == "LPAR") - (token.type == "RPAR")
        if depth <= 0:
            return at == len(inside) - 1 and token.type == "RPAR"
    return False
