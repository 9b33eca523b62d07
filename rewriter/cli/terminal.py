"""What a command shows: its progress, its notes and its result."""

from __future__ import annotations

import json
import os
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from rewriter.budget import Progress
from rewriter.cli.streams import are_joined, emit, is_terminal, remark
from rewriter.errors import InputError
from rewriter.export.errors import error_document
from rewriter.export.files import write_whole

if TYPE_CHECKING:
    from rewriter.api.printable import Printable

_QUIET_SECONDS = 0.5
_ERASE_LINE = "\r\x1b[K"


class Reporter:
    """The verbose log, and on a terminal a line that says what a long run is doing."""

    def __init__(self, verbose: bool, path: str | None) -> None:
        """`path` is that of `--output`."""
        self._verbose = verbose
        self._path = None if path == "-" else path
        # If the reader of such a log has left, nobody waits for the result.
        self._shares_output = self._path is None and are_joined()
        self._can_redraw = is_terminal(sys.stderr) and os.environ.get("TERM") != "dumb"
        self._started = time.monotonic()
        self._line = ""
        self._noted: set[str] = set()
        # What the command gave, with which the page of its trace opens.
        self.result: Printable | None = None
        # Why a file was not written. The command goes on, and ends with this error's code.
        self.failure: InputError | None = None

    @property
    def is_wanted(self) -> bool:
        return self._verbose or self._can_redraw

    def __call__(self, progress: Progress) -> None:
        elapsed = time.monotonic() - self._started
        if self._verbose and progress.message:
            self.say(f"[{progress.stage or 'search'}] {progress.message}")
        elif self._can_redraw and elapsed > _QUIET_SECONDS:
            # A line that wraps could not be erased.
            line = f"{elapsed:.0f} s  {progress.stage}"[: _columns() - 1]
            if line != self._line:
                self._line = line
                shown = "".join(c if c.isprintable() else " " for c in line)
                remark(_ERASE_LINE + shown, end="")

    def note(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.say(f"note: {text}")

    def say(self, text: str) -> None:
        self.clear()
        remark(text, needs_reader=self._shares_output)

    def show(self, text: str) -> None:
        self.clear()
        emit(text)

    def fail(self, error: InputError) -> None:
        self.failure = error
        self.say(f"error: {error}")

    def deliver(self, text: str, format_name: str) -> None:
        """The result goes to its file, or to standard output if there is none or that fails."""
        self.clear()
        is_saved = False
        if self._path is not None:
            try:
                write_whole(self._path, text + "\n")
                is_saved = True
            except InputError as error:
                self.fail(error)
        if self.failure is not None and format_name == "json":
            document = error_document(self.failure) | {"result": json.loads(text)}
            emit(json.dumps(document, indent=2))
        elif not is_saved:
            emit(text)

    def restart(self) -> None:
        self._started = time.monotonic()

    def clear(self) -> None:
        if self._line:
            remark(_ERASE_LINE, end="")
            self._line = ""


def _columns() -> int:
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80
