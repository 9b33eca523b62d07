"""Plain text in LaTeX. It stays text, whatever it holds; only exact formulas are typeset."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from rewriter.errors import RewriterError, Source
from rewriter.export import latex_math
from rewriter.notation.text import to_text
from rewriter.syntax.parse.parser import parse_expression
from rewriter.syntax.parse.words import GREEK, spelled

# Words joined by signs, without the punctuation that closes a clause.
_PHRASE = re.compile(r"([^ .,:;]+(?: [-+=] [^ .,:;]+)*)")
_LOOKS_LIKE_MATH = re.compile(r"^[b-zB-HJ-Z]$|^[A-Za-z][0-9]+$|^-[0-9]|[_^*]| [-+=] ")
# The name of a rule, such as by_parts.
_IDENTIFIER = re.compile(r"[a-z]{2,}(_[a-z]{3,})+")
_RULE_ARROW = " -> "
_WEIGHT = re.compile(r"W\((\w+)\)")
# In math mode these signs need no further font, and LaTeX, MathJax and KaTeX agree on them.
_SIGNS = (
    {c: f"\\{c}" for c in "#$%&_{}"}
    | {c: f"{{{c}}}" for c in "<>|"}
    | {"\\": r"{\backslash}", "^": r"{}^{\wedge}", "~": r"{\sim}", '"': "{}''", "`": "{}'"}
)


def prose(text: str) -> str:
    """For text mode. A long path may break after a slash."""
    if _RULE_ARROW in text:
        return rf"\texttt{{{''.join(map(_typewritten, ' '.join(text.split())))}}}"
    return "".join(
        f"${code}$" if is_math else code.replace("/", r"/\allowbreak{}")
        for is_math, code in _runs(text)
    )


def prose_in_math(text: str) -> str:
    """For math mode."""
    return "".join(code if is_math else rf"\text{{{code}}}" for is_math, code in _runs(text))


def _typewritten(character: str) -> str:
    if not " " <= character <= "~":
        return f"(U+{ord(character):04X})"
    return rf"\symbol{{{ord(character)}}}" if character in _SIGNS else character


def _runs(text: str) -> Iterator[tuple[bool, str]]:
    for is_math, parts in groupby(_parts(" ".join(text.split())), lambda part: part[0]):
        yield is_math, ("{}" if is_math else "").join(code for _, code in parts)


def _parts(text: str) -> Iterator[tuple[bool, str]]:
    for phrase in _PHRASE.split(text):
        if _RULE_ARROW not in text and (code := _typeset(phrase)):
            yield True, code
            continue
        for place, character in enumerate(phrase):
            if phrase.startswith("--", place):
                # An empty formula keeps the two hyphens of an option from becoming a dash.
                yield from ((False, "-"), (True, "{}"))
            elif character in _SIGNS:
                yield True, _SIGNS[character]
            elif " " <= character <= "~":
                yield False, character
            elif (name := spelled(character)) in GREEK:
                yield True, latex_math.symbol(name).code
            else:
                yield False, f"(U+{ord(character):04X})"


def _typeset(phrase: str) -> str:
    if _IDENTIFIER.fullmatch(phrase):
        return ""
    if not (_LOOKS_LIKE_MATH.search(phrase) or phrase.rstrip("0123456789") in GREEK):
        return ""
    sides = [_math(side) for side in phrase.split(" = ")]
    return " = ".join(sides) if all(sides) else ""


def _math(text: str) -> str:
    """Empty unless the text is a formula just as the text format writes it."""
    if weight := _WEIGHT.fullmatch(text):
        inner = _math(weight[1])
        return inner and f"W({inner})"
    try:
        tree = parse_expression(Source(text))
        return latex_math.formula(tree).code if to_text(tree) == text else ""
    except (RewriterError, TypeError, ValueError):
        return ""
