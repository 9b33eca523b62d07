"""Standard output and error: results and progress."""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from rewriter.budget import Progress
from rewriter.errors import InputError
from rewriter.export.files import write_whole

if TYPE_CHECKING:
    from rewriter.api.printable import Printable

_QUIET_SECONDS = 0.5
_ERASE_LINE = "\r\x1b[K"


class Reporter:
    """The verbose log, and on a terminal a line that says what a long run is doing."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._can_redraw = is_terminal and os.environ.get("TERM") != "dumb"
        self._started = time.monotonic()
        self._line = ""
        self._noted: set[str] = set()
        # What the command gave, with which the page of its trace opens.
        self.result: Printable | None = None

    @property
    def is_wanted(self) -> bool:
        return self._verbose or self._can_redraw

    def __call__(self, progress: Progress) -> None:
        elapsed = time.monotonic() - self._started
        if self._verbose and progress.message:
            self.clear()
            print(f"[{progress.stage or 'search'}] {progress.message}", file=sys.stderr)
        elif self._can_redraw and elapsed > _QUIET_SECONDS:
            # A line that wraps could not be erased.
            line = f"{elapsed:.0f} s  {progress.stage}"[: _columns() - 1]
            if line != self._line:
                self._line = line
                shown = "".join(c if c.isprintable() else " " for c in line)
                print(_ERASE_LINE + shown, end="", file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.clear()
            print(f"note: {text}", file=sys.stderr)

    def restart(self) -> None:
        self._started = time.monotonic()

    def clear(self) -> None:
        if self._line:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
            self._line = ""


def emit(text: str, path: str | None = None) -> None:
    if path is not None and path != "-":
        write_whole(path, text + "\n")
        return
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        # Python would try to write the rest at exit, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"cannot write the output: {error.strerror}") from None


def _columns() -> int:
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80
