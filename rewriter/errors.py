"""The exceptions that callers see, and the source positions that they point at."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

_EXCERPT_WIDTH = 100


@dataclass(frozen=True, slots=True)
class Source:
    """A text, and the name under which messages refer to it."""

    text: str = field(repr=False)
    name: str = "<input>"


# The source of trees that were built from values, and so have no position to show.
COMPUTED = Source("", "<computed>")


@dataclass(frozen=True, slots=True)
class Span:
    """The characters `start` to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def excerpt(self) -> str:
        """The line, cut to a readable width, with carets under the span."""
        offset = self.column - 1
        line = self.source.text[self.start - offset :].split("\n", 1)[0]
        first = max(0, min(offset - _EXCERPT_WIDTH // 2, len(line) - _EXCERPT_WIDTH))
        # Control characters would let the input drive the user's terminal.
        shown = "".join(c if c.isprintable() else " " for c in line[first:][:_EXCERPT_WIDTH])
        width = max(1, min(self.end - self.start, len(shown) - (offset - first)))
        return f"  {shown}\n  {' ' * (offset - first)}{'^' * width}"


class RewriterError(Exception):
    """Base class of every error that the package raises on purpose.

    `message` is the text without the position. `str(error)` adds that, and the line with a caret.
    """

    # The finished part of the result at a limit, or the result of `run` up to any error.
    partial: Any = None

    def __init__(self, message: str, span: Span | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.span = None if span and span.source is COMPUTED else span

    def __reduce__(self) -> tuple[Any, ...]:
        # Python would call __init__, to which a subclass may have given other arguments.
        return _blank, (type(self),), {**vars(self), "args": self.args}

    @property
    def line(self) -> int | None:
        """Counted from 1, or None if the error has no place in a text."""
        return self.span.line if self.span else None

    @property
    def column(self) -> int | None:
        """Counted from 1, in characters."""
        return self.span.column if self.span else None

    def __str__(self) -> str:
        if self.span is None:
            return self.message
        place = f"{self.span.source.name}, line {self.line}, column {self.column}"
        return f"{place}: {self.message}\n{self.span.excerpt()}"


def _blank(kind: type[RewriterError]) -> RewriterError:
    return kind.__new__(kind)


class InputError(RewriterError):
    """The input cannot be read, or means nothing that is supported. Exit code 2."""


class DivisionByZero(InputError):
    """A denominator is the zero function."""


class NotLocalError(RewriterError):
    """An operator was applied where one of its integrals does not exist. Exit code 1."""


class LimitError(RewriterError):
    """A limit on size, steps or time was reached. Exit code 3."""


class Cancelled(LimitError):
    """The progress callback, or the user, asked to stop."""
