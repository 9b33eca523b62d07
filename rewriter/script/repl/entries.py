"""Gathering typed lines into entries, each of which can run as a piece of a script."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewriter.errors import InputError, RewriterError, Source
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_script
from rewriter.syntax.resolve.variables import find_variables

NAME = "<repl>"

_KEYWORDS = "let|print|assert|include|rule|system|operator|parameters|weighted|weight"
_STARTS_STATEMENT = re.compile(rf"\s*(:\w|({_KEYWORDS})\s+[^\s*+=]|for\s+\w+\s+in\b)")
_STARTS_WITH_SIGN = re.compile(r"\s*[-+−*/^]")
# A minus at the margin starts a value of its own, as in -R.
_CONTINUES = re.compile(r"\s*([+*/^]|->|if\b)|\s+[-−]")
_UNFINISHED = re.compile(r"^this '.*' is never closed$|^unexpected end of input")


class Entries:
    """An entry stays open while it is unfinished, or while more equations may follow."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._held: tuple[nodes.Node, ...] | None = None
        self._count = 0

    @property
    def is_open(self) -> bool:
        return bool(self._lines)

    def add(self, line: str) -> Iterator[Source]:
        """The entries that this line completes."""
        if self._lines and not self._takes(line):
            yield from self.close()
        self._count += 1
        if self._lines or line.strip():
            self._lines.append(line)
            self._held = _statements("\n".join(self._lines))
            if self._held is not None and not _ends_in_equations(self._held):
                yield from self.close()

    def close(self) -> list[Source]:
        # Blank lines in front make the positions in messages count from the session's start.
        lines, self._lines = self._lines, []
        return [Source("\n" * (self._count - len(lines)) + "\n".join(lines), NAME)] if lines else []

    def _takes(self, line: str) -> bool:
        if self._held is None and _is_in_loop(self._lines) and not line.lstrip().startswith(":"):
            return True
        if _STARTS_STATEMENT.match(line) or not line.strip():
            return False
        if self._held is None:
            return True
        match _statements(line):
            case (nodes.SystemDefinition(None) as new, *_):
                return _fields(new).isdisjoint(_fields(self._held[-1]))
            case None | () if "=" in line.partition("(")[0] or line.lstrip().startswith("#"):
                return True
        return bool(_STARTS_WITH_SIGN.match(line))


def _is_in_loop(lines: list[str]) -> bool:
    """Whether the body of a loop is open, which takes statements of every kind."""
    text = re.sub(r'"[^"\n]*"|#.*', "", "\n".join(lines))
    return re.search(r"\bfor\s+\w+\s+in\b", text) is not None and text.count("{") > text.count("}")


def require_whole(entry: Source) -> None:
    """In a file such a line would belong to the one before it, which here has run already."""
    if _CONTINUES.match(entry.text.lstrip("\n")):
        raise InputError(
            "the statement before this line has run; to go on in the next line, end a line with \\"
        )


def _statements(text: str) -> tuple[nodes.Node, ...] | None:
    """None if more lines may finish the text. Other faults give nothing: a run reports them."""
    if text.rstrip().endswith("\\"):
        return None
    if text.lstrip().startswith(":"):
        return ()
    try:
        return parse_script(Source(text))
    except RewriterError as error:
        return None if _UNFINISHED.search(error.message) else ()


def _ends_in_equations(statements: tuple[nodes.Node, ...]) -> bool:
    last = statements[-1] if statements else None
    return isinstance(last, nodes.SystemDefinition) and last.name is None


def _fields(statement: nodes.Node) -> set[str]:
    assert isinstance(statement, nodes.SystemDefinition)
    try:
        return set(find_variables(statement.equations)[0])
    except RewriterError:
        return set()
