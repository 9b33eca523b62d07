"""Which dialect a text is written in, and whether its `#` is a comment or a slot of Mathematica."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal

from rewriter.errors import InputError, Source, Span
from rewriter.syntax.parse.words import ELEMENTARY

Dialect = Literal["plain", "latex", "mathematica"]

_QUOTED_OR_COMMENT = re.compile(r'"[^"\n]*"|#[^\n]*')
_ASIDE = re.compile(r'"[^"\n]*"|\(\*(?s:.*?)(?:\*\)|\Z)|(?P<hash>#[^\n]*)')
_NOTEBOOK = re.compile(r"^\s{0,9}Notebook\[\s*\{", re.MULTILINE)
_SURELY_MATHEMATICA = re.compile(r"RecursionOperator\[|\\\[[A-Z][A-Za-z]+\]|\(\*|[a-z]Box\[")
_LATEX = re.compile(r"\\ *\S|&|^[ \t]*[$%]", re.MULTILINE)
_MATHEMATICA = re.compile(
    r"\b(?:D|Derivative|In|Power|Expand|Simplify|Timing)\["
    r"|\w\[ *x_? *, *t_? *\]|\]'+\[[tx]_?\] *[:=]?="
)
_SCRIPT = re.compile(r"(?:^|;)[ \t]*(?:let|print|assert|for +\w+ +in)\b", re.MULTILINE)
_BRACED_SCRIPT = re.compile(r"[_^] ?\{")
_BRACED_CHARACTER = re.compile(r"[_^] ?\{\w\}")
_SPACED_FACTORS = re.compile(r"[\w})] +[\w(]")
_PRODUCT_SIGN = re.compile(r"(?<![\^{])[*·×]")
# A run of letters that is set apart as a name is: before another factor, or long and whole.
_SPACED_NAME = re.compile(r"(?<![\w{])(?:[A-Za-z]{2,3}(?= +[A-Za-z])|[A-Za-z]{4,}(?![\w^]))")

_MACRO = re.compile(r"\\(?:def|[a-z]+command)\b")
_COMMAND = re.compile(r"\\[A-Za-z]")
_SUBSCRIPT = re.compile(r"_[\w{]")
_EQUATION = re.compile(r"==|\] *, *t *\]")
_LABELLED_REMARK = re.compile(r"#+[\w '-]*:(?![=>])")
_END_OF_FUNCTION = re.compile(r"(?<![&\\])&(?!&) *(?:[-+*/@,;})\[\]#\\]|\r?$)", re.MULTILINE)
_SLOT_AS_ARGUMENT = re.compile(r"[A-Za-z] *\[ *#1? *[,\]*/]|#1? *, *(?:\{ *[xn] *,|[xn] *[,\]])")
_SIGN_AFTER_SLOT = re.compile(r"#1? *[-+*/^]")


@lru_cache(maxsize=4)
def dialect_of(text: str) -> Dialect:
    if is_notebook(text) or first_slot(text) is not None:
        return "mathematica"
    text = _QUOTED_OR_COMMENT.sub("", text)
    if _SURELY_MATHEMATICA.search(text) and not is_script(text):
        return "mathematica"
    if _LATEX.search(text.replace("&&", "") if _MATHEMATICA.search(text) else text):
        return "latex"
    return "mathematica" if _MATHEMATICA.search(text) and not is_script(text) else "plain"


@lru_cache(maxsize=4)
def is_typeset(text: str) -> bool:
    """Whether every letter is a factor. Plain text has braces too, but not as in u_{t} or u^{2}."""
    code = _QUOTED_OR_COMMENT.sub("", text)
    is_run_together = _BRACED_CHARACTER.search(code) and not _SPACED_FACTORS.search(code)
    return dialect_of(text) == "latex" or (bool(is_run_together) and may_be_typeset(text))


@lru_cache(maxsize=4)
def may_be_typeset(text: str) -> bool:
    """Whether the text could be LaTeX: it has braces, and nothing that only plain text has."""
    dialect, code = dialect_of(text), _QUOTED_OR_COMMENT.sub("", text)
    if dialect != "plain" or not _BRACED_SCRIPT.search(code):
        return dialect == "latex"
    has_names = any(name not in ELEMENTARY for name in _SPACED_NAME.findall(code))
    return not (has_names or _PRODUCT_SIGN.search(code) or is_script(text))


def is_notebook(text: str) -> bool:
    """Whether the text is that of a `.nb` file."""
    return "Notebook[" in text and _NOTEBOOK.search(text) is not None


def is_script(text: str) -> bool:
    """Whether the text has a statement that only scripts have."""
    return not is_notebook(text) and _SCRIPT.search(_QUOTED_OR_COMMENT.sub("", text)) is not None


def without_hash_comments(text: str, source: Source) -> str:
    """A text in Mathematica's notation, with blanks for `#` comments unless it has a slot."""
    slot = first_slot(text)
    if slot is None:
        return _ASIDE.sub(lambda found: _blank(found) if found["hash"] else found[0], text)
    if _is_foreign(_ASIDE.sub(_blank, text)):
        raise InputError(
            "this # may start a comment or be a slot of Mathematica: give the comment a line of "
            "its own, or write the operator in one notation",
            Span(source, slot, slot + 1),
        )
    return text


@lru_cache(maxsize=4)
def first_slot(text: str) -> int | None:
    """The place of the first `#` that could be a slot. Such a `#` never starts a comment."""
    if "#" not in text:
        return None
    code = _ASIDE.sub(_blank, text)
    if _MACRO.search(code):
        return None
    is_latex, is_foreign = bool(_COMMAND.search(code)), _is_foreign(code)
    ends_function = not is_foreign and _END_OF_FUNCTION.search(code)
    may_be_operator = not is_foreign and not _EQUATION.search(code)
    is_mathematica = _MATHEMATICA.search(code) or _SURELY_MATHEMATICA.search(code)
    for found in _ASIDE.finditer(text):
        if not found["hash"] or _LABELLED_REMARK.match(found[0]):
            continue
        at = found.start()
        before = code[text.rfind("\n", 0, at) + 1 : at]
        if is_foreign and not before.strip():
            continue
        rest = re.sub(r"\(\*.*?(?:\*\)|$)|\t", " ", found[0])
        if _SLOT_AS_ARGUMENT.search(before[-20:] + rest) or ends_function:
            return at
        if not is_latex and _END_OF_FUNCTION.search(rest):
            return at
        # The & may have been forgotten.
        if may_be_operator and before.strip():
            goes_on = _SIGN_AFTER_SLOT.match(rest)
            is_formula = goes_on or "[" in rest or "&" in rest
            if (goes_on and "#" in rest[1:]) or (is_mathematica and is_formula):
                return at
    return None


def _is_foreign(code: str) -> bool:
    """Whether a text without comments has something that Mathematica's notation lacks."""
    return any(sign.search(code) for sign in (_SUBSCRIPT, _COMMAND, _SCRIPT))


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])
