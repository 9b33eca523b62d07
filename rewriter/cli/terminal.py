"""Standard output and error: results and progress."""

from __future__ import annotations

import shutil
import sys
import time

from rewriter.budget import Progress
from rewriter.export.files import write_whole

_QUIET_SECONDS = 0.5


class Reporter:
    """The verbose log, and on a terminal a line that says what a long run is doing."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._started = time.monotonic()
        self._line_shown = False

    @property
    def is_wanted(self) -> bool:
        return self._verbose or self._is_terminal

    def __call__(self, progress: Progress) -> None:
        elapsed = time.monotonic() - self._started
        if self._verbose and progress.message:
            self.clear()
            print(f"[{progress.stage}] {progress.message}", file=sys.stderr)
        elif self._is_terminal and elapsed > _QUIET_SECONDS:
            line = f"{elapsed:.0f} s  {progress.stage}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
            self._line_shown = True

    def restart(self) -> None:
        self._started = time.monotonic()

    def clear(self) -> None:
        if self._line_shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._line_shown = False


def emit(text: str, path: str | None = None) -> None:
    if path is None or path == "-":
        print(text, flush=True)
    else:
        write_whole(path, text + "\n")
