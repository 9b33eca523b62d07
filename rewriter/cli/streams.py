"""Writing to standard output and error, either of which may be full or closed."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TextIO


class OutputFailed(Exception):
    """Standard output takes no more. No script or session takes this for an error of its own."""


def emit(text: str, end: str = "\n") -> None:
    """To standard output. A pipe whose reader has left raises `BrokenPipeError`."""
    if _is_closed(sys.stdout):
        raise OutputFailed("cannot write the output: it is closed")
    try:
        _write(sys.stdout, text, end)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputFailed(f"cannot write the output: {error.strerror}") from None


def remark(text: str, end: str = "\n", *, needs_reader: bool = False) -> None:
    """To standard error, if that can be written: a lost remark must not cost the result."""
    if _is_closed(sys.stderr):
        return
    try:
        _write(sys.stderr, text, end)
    except OSError as error:
        if needs_reader and isinstance(error, BrokenPipeError):
            raise


def are_joined() -> bool:
    """Whether both streams go to one place, as after `2>&1`."""
    with suppress(AttributeError, OSError, ValueError):
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    return False


def is_terminal(stream: TextIO) -> bool:
    return not _is_closed(stream) and stream.isatty()


def _is_closed(stream: TextIO | None) -> bool:
    """Python has None for one that was closed from the start."""
    return stream is None or getattr(stream, "closed", False)


def _write(stream: TextIO, text: str, end: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    shown = text.encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(shown, end=end, file=stream, flush=True)
    except OSError:
        _discard(stream)
        raise


def _discard(stream: TextIO) -> None:
    """Python would try to write the rest at exit, fail again, and change the exit code."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
