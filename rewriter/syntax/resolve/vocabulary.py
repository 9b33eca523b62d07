"""Names that run together, as in `6uu_x` and `u_xD_x`, taken apart by the names in scope."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from rewriter.errors import InputError, Span
from rewriter.syntax.dialects.detection import dialect_of
from rewriter.syntax.parse.words import GREEK

_SYMBOL = re.compile(r"([A-Za-z]+)[0-9]*")
_INDEX = re.compile(r"_?[0-9]+")
# Longer names are never run-together products, and the search for a split stays cheap.
_MAX_LENGTH = 40


def is_symbol(name: str) -> bool:
    """Whether `name` is one Latin or Greek letter, perhaps with an index."""
    match = _SYMBOL.fullmatch(name)
    return match is not None and (len(match[1]) == 1 or match[1] in GREEK)


def stands_between_signs(span: Span) -> bool:
    """Whether this is a factor of a product written with `*`, with nothing run into it."""
    text = span.source.text
    before = text[max(0, span.start - 9) : span.start].rstrip(" ")[-1:]
    after = text[span.end : span.end + 9].lstrip(" ")[:1]
    return "*" in (before, after) and before in "*/+-=(;\n" and after in "*/+-=)^;\n"


@dataclass(frozen=True)
class Vocabulary:
    known: frozenset[str]
    functions: frozenset[str]
    """The known names that may have derivatives."""
    variables: tuple[str, ...]
    open: bool
    """Whether no system is in scope."""
    typeset: bool
    """In LaTeX every letter is a factor."""
    may_be_typeset: bool
    """Then letters are factors where plain text would give them no meaning."""
    whole_names: bool
    """In Mathematica no name is a product."""

    def split(self, name: str, span: Span, *, differentiated: bool) -> list[str]:
        """The words in `name`. If `differentiated`, a subscript follows the last one."""
        # With fields m and u, the mu of 2mu_x is no Greek letter.
        is_run = name in GREEK and name not in self.functions and set(name) <= self.functions
        is_latin = span.text.startswith(name) and (differentiated or self.typeset)
        if is_run and (is_latin or span.source.text.startswith(f"({name})_", span.start)):
            return list(name)
        # Without a command in the text, mu is the Greek letter wherever that has a meaning.
        is_derivative = differentiated and (
            self.typeset or (self.may_be_typeset and len(name) == 2)
        )
        is_latex = dialect_of(span.source.text) == "latex"
        if (is_latex or is_derivative) and self._has_latin_coefficient(name, span):
            return [name[0], *self.split(name[1:], span, differentiated=differentiated)]
        if name in self.known or is_symbol(name) or name.endswith(("tilde", "hat")):
            return [name]
        if len(name) > _MAX_LENGTH or name in ("hbar", "ell"):
            return [name]
        # The Reynolds number, but not R e^u.
        if name == "Re" and not span.source.text.startswith("^", span.end):
            return [name]
        if mixed := re.search("_([0-9]*(?:x+t|t+x)[xt]*)[A-Za-z]", name):
            advice = f"write _{{{mixed[1]}}} for a mixed derivative, or a '*' before a variable"
            raise InputError(f"{name} is ambiguous: {advice}", span)
        if self.whole_names:
            self._check_underscores(name, None, span)
            return [name]
        if differentiated and name.endswith("D"):
            return [*self.split(name[:-1], span, differentiated=False), "D"]
        words = self._only_reading(name, span, unknowns=0)
        guessed = words is None
        words = words or self._only_reading(name, span, unknowns=1)
        if words is None and (
            self.typeset or (self.open and re.search(self._subscript + "[A-Z]", name))
        ):
            words = re.findall(rf"[A-Za-z](?:_?[0-9]+(?![0-9xt]))?(?:{self._subscript})?", name)
            # A longer name with no function in it, such as eps, was hardly meant as a product.
            is_product = differentiated or len(words) == 2 or self.functions.intersection(words)
            words = words if "".join(words) == name and (is_product or "_" in name) else None
        self._check_underscores(name, words, span)
        if words is None or len(words) == 1:
            return [name]
        if not guessed or self.typeset or differentiated or words[-1] in ("I", "D"):
            return words
        if any("_" in word for word in words):
            return words
        if self.functions.union(self.variables).intersection(words):
            if self.may_be_typeset:
                return words
            raise InputError(
                f"{name} may be a product or one name: write {'*'.join(words)}, "
                f"or declare a parameter with --constants {name}",
                span,
            )
        return [name]

    def _has_latin_coefficient(self, name: str, span: Span) -> bool:
        """Whether this is the m u of `mu_{x}` in LaTeX, where the Greek letter has a backslash."""
        if len(name) > _MAX_LENGTH or not re.match("[mn]u(?![0-9])", span.text):
            return False
        functions = tuple(self.functions)
        is_function = name.startswith(tuple(each for each in functions if len(each) > 1))
        return name.startswith(("mu", "nu")) and name[1:].startswith(functions) and not is_function

    def _check_underscores(self, name: str, words: list[str] | None, span: Span) -> None:
        """Refuse `ux` and `u_x2`, which look like derivatives and are not."""
        letters = "|".join(self.variables)
        glued = re.search(rf"[0-9]*({letters})\1*$", name)
        if glued and not glued.start() and name.startswith(self.variables):
            raise InputError(
                f"{name} stands alone: write u_{name} for a derivative, or a power", span
            )
        if glued and "_" not in name:
            front = name[: glued.start()]
            # Without a system, any letter is a function.
            functions = sorted(self.functions) + [front] * (self.open and len(front) == 1)
            for function in ("D", *functions):
                if front.endswith(function):
                    raise _no_underscore(name, function, glued[0], span)
        for word, following in pairwise(words or ()):
            if word in self.functions and following in self.variables:
                raise _no_underscore(name, word, following, span)
        stem, _, subscript = name.partition("_")
        if words is None and subscript and (stem in self.functions or name.startswith("D_x")):
            if swapped := re.fullmatch(rf"({letters})([0-9]+)", subscript):
                variable, digits = swapped.groups()
                advice = f"write {stem}_{digits}{variable} or {stem}_{variable}^{digits}"
                raise InputError(f"{name} is ambiguous: {advice}", span)
            raise InputError(
                f"cannot read the subscript of {name}: a derivative is {stem}_x, {stem}_xx or "
                f"{stem}_3x, and a product needs a '*'",
                span,
            )

    @cached_property
    def _subscript(self) -> str:
        return f"_[0-9]*(?:{'|'.join(f'(?:{variable})+' for variable in self.variables)})"

    def _only_reading(self, name: str, span: Span, unknowns: int) -> list[str] | None:
        readings = list(islice(self._readings(name, unknowns, set()), 2))
        if len(readings) > 1:
            first, second = ("*".join(words) for words in readings)
            raise InputError(f"{name} is ambiguous: write {first} or {second}", span)
        return readings[0] if readings else None

    def _readings(
        self, text: str, unknowns: int, dead_ends: set[tuple[str, int]]
    ) -> Iterator[list[str]]:
        """The ways to cut `text` into known words and at most `unknowns` new symbols."""
        if not text:
            yield []
            return
        if (text, unknowns) in dead_ends:
            return
        found = False
        for word, is_known in self._first_words(text):
            if is_known or unknowns:
                for rest in self._readings(text[len(word) :], unknowns - (not is_known), dead_ends):
                    found = True
                    yield [word, *rest]
        if not found:
            dead_ends.add((text, unknowns))

    def _first_words(self, text: str) -> Iterator[tuple[str, bool]]:
        for end in range(1, len(text) + 1):
            written = text[:end]
            index = _INDEX.search(written)
            is_indexed = index is not None and index.end() == end
            stem = written.replace("_", "") if is_indexed and written.count("_") == 1 else written
            is_known = stem in self.known or stem in ("I", "i", *self.variables)
            if is_known or is_symbol(stem):
                subscript = re.match(self._subscript, text[end:])
                if subscript:
                    yield written + subscript[0], is_known or stem == "D"
                elif not re.fullmatch("[0-9]+", text[end : end + 1]) and not (
                    is_indexed and "_" in written and text[end:].startswith(self.variables)
                ):
                    yield written, is_known


def _no_underscore(name: str, function: str, rest: str, span: Span) -> InputError:
    return InputError(
        f"{name} has no underscore: write {function}_{rest} for the derivative, "
        f"or {function}*{rest[-1]} for a product",
        span,
    )
