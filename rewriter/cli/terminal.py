"""Standard output and error: results, progress and files that are never left half written."""

from __future__ import annotations

import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from rewriter.budget import Progress
from rewriter.errors import InputError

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


def write_whole(path: str, text: str) -> None:
    """Replace the file in one step, so that it holds either its old text or all of the new."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe cannot be replaced.
            Path(path).write_text(text, encoding="utf-8")
            return
        draft.write_text(text, encoding="utf-8")
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
