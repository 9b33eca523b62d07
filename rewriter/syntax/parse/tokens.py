"""The token stream between Lark's lexer and its parser: brackets, keywords and line breaks."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from rewriter.errors import InputError, LimitError, Span
from rewriter.limits import MAX_EQUATIONS, MAX_NESTING
from rewriter.syntax.nodes import Name
from rewriter.syntax.parse.words import ELEMENTARY, PARTIAL, count_primes, read_word
from rewriter.syntax.trees import cover, quoted, too_deep

_CLOSERS = {
    "LPAR": "RPAR",
    "LSQB": "RSQB",
    "INDEX": "RSQB",
    "LBRACE": "RBRACE",
    "BAR": "CLOSE_BAR",
    "BEGIN_MATRIX": "END_MATRIX",
}
_CLOSING = frozenset(_CLOSERS.values())
OPERAND_ENDS = _CLOSING | {"WORD", "NUMBER", "WILDCARD", "SUBSCRIPT", "SUPERSCRIPT", "STAR"}
OPERAND_ENDS |= {"ATTRIBUTE", "ACCENTED_LETTER", "PRIMES", "DOTS", "STARRED_POWER"}
_SIGNS = frozenset({"PLUS", "MINUS"})
_INFIX = frozenset({"TIMES", "DIVIDE", "CARET", "EQUALS", "RELATION", "ARROW", "IF", "AND", "OR"})
_UNFINISHED = _INFIX | _SIGNS | {"COLON", "ASSIGN", "NOT"}
SEPARATORS = frozenset({"NEWLINE", "SEMICOLON", "BEGIN_BLOCK", "END_BLOCK"})
_CONNECTIVES = frozenset({"if", "and", "or", "not"})
_KEYWORDS = {
    **{word: word.upper() for word in ("let", "print", "assert", "include", "rule", "system")},
    **dict.fromkeys(("operator", "parameters", "weighted"), "DECLARE"),
    "weight": "WEIGHT",
}
_KEYWORD_TYPES = frozenset({*_KEYWORDS.values(), "FOR"})
_NEVER_FUNCTIONS = frozenset({PARTIAL, "x", "t", "dx", "dt"})
_ARGUMENTS = re.compile(r"\(\s*(?:(\w+)\s*,\s*(\w+)|(x))\s*\)")
_SQUARE_SUBSCRIPT = re.compile(r"\[([0-9]+|(?:[0-9]*[xt](?:,? ?[xt])*)?)\]")
_SQUARE_SITE = re.compile(
    r"\[(?=[^\]]{0,40}?(?<![A-Za-z])[i-n](?![A-Za-z]))(?:[-+−*/., 0-9]|[a-z](?![a-z]))*\]"
    r"|\[ *[A-Za-z] *[-+−] *[0-9]+ *\]"
)
# Unlike `why_not`, a run of fields has at most two letters before its first subscript.
_SHORT_RUN = re.compile(r"(\\[A-Za-z]+|[^\W_]{0,2}[0-9]*)(_|[ₐ-ₜ])")
# How far a line is searched for its "=". One further on is refused as a second "=".
_MAX_LOOKAHEAD = 5000


class Token(NamedTuple):
    type: str
    text: str
    span: Span

    def retyped(self, kind: str) -> Token:
        return Token(kind, self.text, self.span)


class Stream:
    """Tokens with lookahead. They are lexed on demand, so hostile input is refused early."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._rest = iter(tokens)
        self._ahead: deque[Token] = deque()

    def __iter__(self) -> Stream:
        return self

    def __next__(self) -> Token:
        return self._ahead.popleft() if self._ahead else next(self._rest)

    def peek(self, offset: int = 0) -> Token | None:
        while len(self._ahead) <= offset:
            token = next(self._rest, None)
            if token is None:
                return None
            self._ahead.append(token)
        return self._ahead[offset]

    def peek_type(self, offset: int = 0) -> str:
        """The type of a coming token; the input ends with line breaks."""
        token = self.peek(offset)
        return token.type if token else "NEWLINE"


def depth_change(token: Token) -> int:
    return (token.type in _CLOSERS) - (token.type in _CLOSING)


def classify(tokens: Iterable[Token], *, indexing: bool) -> Iterator[Token]:
    """Give their types to the tokens of plain text and LaTeX that depend on their neighbours."""
    stream = Stream(_with_sites(tokens))
    last = None
    previous = before_previous = "NEWLINE"
    open_bars = [0]  # one count for each open bracket
    awaits_body = False
    for token in stream:
        kind = token.type
        if kind == "WORD":
            starts_statement = previous in SEPARATORS and len(open_bars) == 1
            if starts_statement and token.text in _KEYWORDS and stream.peek_type() not in _INFIX:
                kind = _KEYWORDS[token.text]
            elif starts_statement and token.text == "functions" and stream.peek_type() == "WORD":
                kind = "DECLARE"
            elif starts_statement and _starts_loop(token, stream):
                kind, awaits_body = "FOR", True
            elif "FOR" in (previous, before_previous):
                kind = "WORD" if previous == "FOR" else "IN"
            else:
                token = token if indexing else _with_square_subscript(token, stream)
                token = _with_primes(token, previous, stream)
                kind = "FUNCTION" if "'" in token.text[-1] else _word_type(token, previous, stream)
        elif kind == "ATTRIBUTE" and stream.peek_type() == "LPAR":
            kind = "METHOD"
        elif kind == "DOLLAR" and stream.peek_type() == "NEWLINE":
            kind = "SEMICOLON"
        elif kind == "BAR":
            closes = open_bars[-1] > 0 and previous in OPERAND_ENDS
            open_bars[-1] += -1 if closes else 1
            kind = "CLOSE_BAR" if closes else "BAR"
        elif kind == "LBRACE" and (
            before_previous == "SYSTEM" or awaits_body and _ends_head(previous, open_bars)
        ):
            kind, awaits_body = "BEGIN_BLOCK", False
        elif kind in _CLOSERS:
            open_bars.append(0)
            is_index = indexing and previous in ("WORD", "RPAR", "RSQB", "ATTRIBUTE")
            if kind == "LSQB" and (is_index or (last and _opens_site(last, token))):
                kind = "INDEX"
        elif kind in _CLOSING:
            if len(open_bars) > 1:
                open_bars.pop()
            elif kind == "RBRACE":
                kind = "END_BLOCK"
        is_in_head = before_previous == "SYSTEM" or (awaits_body and stream.peek_type() == "LBRACE")
        if kind != "NEWLINE" or not is_in_head:
            before_previous, previous = previous, kind
            yield (last := token if kind == token.type else token.retyped(kind))


def _starts_loop(word: Token, stream: Stream) -> bool:
    """Only `for NAME in` does, so `for` and `in` are names elsewhere."""
    is_named = word.text == "for" and stream.peek_type() == "WORD"
    return is_named and (third := stream.peek(1)) is not None and third.text == "in"


def _ends_head(previous: str, open_bars: list[int]) -> bool:
    """Whether a brace here opens a loop's body, and is no part of its list, as in 2^{3}."""
    return len(open_bars) == 1 and (previous in OPERAND_ENDS or previous == "STRING")


def _opens_site(last: Token, bracket: Token) -> bool:
    """Whether this is the bracket of u[n+1]. If it proves to be a factor, the resolver says so."""
    is_name = last.type in ("WORD", "PRIMES", "ACCENTED_LETTER", "STAR")
    if not is_name or re.match(r"D\b|D_|∂|\\partial", last.text):
        return False
    return _SQUARE_SITE.match(bracket.span.source.text, bracket.span.start) is not None


def _with_sites(tokens: Iterable[Token]) -> Iterator[Token]:
    """On a lattice, cut `u_nv_n` into its words, and drop the argument of `u_n(t)`."""
    stream = Stream(tokens)
    for token in stream:
        source, start = token.span.source, token.span.start
        letter = _site_letter(source.text)
        if not letter:
            yield token
            yield from stream
        elif token.type in ("LPAR", "LSQB") and start in _time_arguments(source.text):
            next(stream), next(stream)
        elif token.type in ("WORD", "SUBSCRIPT") and _SHORT_RUN.match(token.text):
            cut = rf"(?:(?<=_{letter})(?!t+$)|(?<=[ₐ-ₜ₀-₉]))(?=[A-Za-z])"
            for piece in re.split(cut, token.text):
                kind = token.type if start == token.span.start else "WORD"
                yield Token(kind, piece, Span(source, start, start := start + len(piece)))
        else:
            yield token


@lru_cache(maxsize=1)
def _site_letter(text: str) -> str:
    found = re.search(r"(?:_ ?\{(?:[0-9]+,)?|\w\[) *([i-n]) *[-+−] *[0-9]|ₙ[₊₋]", text)
    return (found[1] or "n") if found else ""


@lru_cache(maxsize=1)
def _time_arguments(text: str) -> frozenset[int]:
    """Where a `(t)` follows a site, or the power or prime after one. The time may be x."""
    t = "x" if re.search(r"d ?x|[_,]\{?x|'\( *x", text) else "t"
    n = _site_letter(text)
    site = rf"_{n}|_ ?\{{[0-9, ]*{n}[-+−0-9 ]*\}}|\[ *{n}[-+−0-9 ]*\]|ₙ[₊₋₀-₉]*"
    script = r"['′²]*|\^[0-9*]|\^\{[^{}]{1,9}\}"
    time = rf"(\( *{t} *(?:\\right)?\)|\[{t}\])"
    matches = re.finditer(rf"(?:{site})\}}?(?:{script})(?:\\left)?{time}", text)
    return frozenset(found.start(1) for found in matches)


def _with_primes(word: Token, previous: str, stream: Stream) -> Token:
    """The `f''` of `f''(u)` as one word. If f is a field, the resolver takes it apart again."""
    primes = stream.peek()
    if not primes or primes.type != "PRIMES" or stream.peek_type(1) != "LPAR":
        return word
    is_name = isinstance(read_word(word.text, word.span), Name)
    if not is_name or previous == "CARET" or word.text.startswith(("D", PARTIAL, "\\partial")):
        return word
    return Token("WORD", word.text + "'" * count_primes(primes.text), cover(word, next(stream)))


def _with_square_subscript(word: Token, stream: Stream) -> Token:
    """Maple's a[1] and u[x,x] as one word. The second needs a u[t], or it may be u(x)."""
    source = word.span.source
    found = _SQUARE_SUBSCRIPT.match(source.text, word.span.end)
    if found is None or "_" in word.text or word.text.lstrip("\\") in (*_KEYWORDS, *ELEMENTARY):
        return word
    span = Span(source, word.span.start, found.end())
    inside = re.sub("[ ,]", "", found[1])
    if not inside.isdigit() and not _has_jet_notation(source.text):
        name = quoted(word)
        message = f"write {name}_{inside or 'x'} for a derivative, or {name}*(...) for a product"
        raise InputError(message, span)
    for skipped in stream:
        if skipped.type == "RSQB":
            break
    return Token("WORD", f"{word.text}_{inside}".rstrip("_"), span)


@lru_cache(maxsize=1)
def _has_jet_notation(text: str) -> bool:
    return re.search(r"[\w\]]\[x*t(,? ?[xt])*\]", text) is not None


def _word_type(token: Token, previous: str, stream: Stream) -> str:
    if token.text in _CONNECTIVES:
        return token.text.upper()
    bracket = stream.peek()
    if bracket is None or bracket.type != "LPAR":
        return "WORD"
    if previous == "CARET" and token.text.lstrip("\\") not in ELEMENTARY:
        return "WORD"
    word = read_word(token.text, token.span)
    if isinstance(word, Name):
        return "WORD" if word.name in _NEVER_FUNCTIONS else "FUNCTION"
    # The arguments of u_x(x, t) say nothing new.
    arguments = _ARGUMENTS.match(bracket.span.source.text, bracket.span.start)
    if arguments and getattr(word, "variable", None) in arguments.groups():
        for skipped in stream:
            if skipped.type == "RPAR":
                break
    return "WORD"


def match_brackets(tokens: Iterable[Token]) -> Iterator[Token]:
    """Check that brackets pair up, and drop the line breaks inside them."""
    opened: list[Token] = []
    entries = 0
    for token in tokens:
        if token.type == "COMMA" and [each.type for each in opened[-2:]] == ["LSQB", "LSQB"]:
            # The first row tells a matrix's size, long before all of it is read.
            entries += 1
            if entries >= MAX_EQUATIONS:
                message = f"a matrix may have at most {MAX_EQUATIONS} rows and columns"
                raise LimitError(message, opened[-2].span)
        elif token.type in _CLOSERS:
            if token.type == "LSQB":
                entries = 0
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise too_deep(token.span)
        elif token.type in _CLOSING:
            if not opened:
                raise InputError(f"this '{quoted(token)}' closes nothing", token.span)
            opener = opened.pop()
            if _CLOSERS[opener.type] != token.type:
                message = f"this '{quoted(token)}' does not close '{quoted(opener)}'"
                raise InputError(message, token.span)
        elif token.type == "NEWLINE" and opened:
            continue
        yield token
    if opened:
        raise InputError(f"this '{quoted(opened[-1])}' is never closed", opened[-1].span)


def join_lines(tokens: Iterable[Token]) -> Iterator[Token]:
    """Drop the line breaks inside a statement, and the comma that closes one."""
    stream = Stream(_join_at_operators(tokens))
    has_keyword = has_equals = False
    previous = "NEWLINE"
    for token in stream:
        kind = token.type
        if kind == "COMMA" and not has_keyword:
            if stream.peek_type() in SEPARATORS:
                token = token.retyped("SEMICOLON")
        elif kind == "NEWLINE" and previous not in SEPARATORS:
            if previous == "COMMA":
                continue
            # A line that starts with a sign goes on, unless it is an equation of its own.
            is_complete = has_keyword or has_equals
            if stream.peek_type() in _SIGNS and not (
                is_complete and _has_equals(stream, double=has_equals and not has_keyword)
            ):
                continue
        previous = token.type
        if previous in SEPARATORS:
            has_keyword = has_equals = False
        has_keyword |= kind in _KEYWORD_TYPES
        has_equals |= kind == "EQUALS" or token.text == "=="
        yield token


def _has_equals(stream: Stream, *, double: bool) -> bool:
    """Whether the coming line has `=` (or `==`, if `double`) outside brackets."""
    depth = 0
    for offset in range(_MAX_LOOKAHEAD):
        token = stream.peek(offset)
        if token is None or token.type in SEPARATORS:
            break
        depth += depth_change(token)
        if depth == 0 and (token.type == "EQUALS" or (double and token.text == "==")):
            return True
    return False


def _join_at_operators(tokens: Iterable[Token]) -> Iterator[Token]:
    previous = "NEWLINE"
    line_break: Token | None = None
    for token in tokens:
        if token.type == "NEWLINE":
            line_break = line_break or token
            continue
        if line_break and previous not in _UNFINISHED and token.type not in _INFIX:
            yield line_break
        line_break, previous = None, token.type
        yield token
