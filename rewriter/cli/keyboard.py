"""The lines of a session: typed, with editing and history, or piped in."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from rewriter.cli.streams import emit, is_terminal
from rewriter.errors import InputError
from rewriter.script.repl.entries import NAME
from rewriter.syntax.files import MAX_INPUT_BYTES, decode

_HISTORY_LINES = 1000

# Takes a prompt and gives a line, or raises EOFError.
LineReader = Callable[[str], str]


def piped_line(prompt: str) -> str:
    if not (data := sys.stdin.buffer.readline(MAX_INPUT_BYTES + 1)):
        raise EOFError
    return decode(data, NAME).text.rstrip("\n")


def line_editor(names: Callable[[], Iterable[str]]) -> LineReader:
    """With history and the completion of `names`, where Python has readline."""
    try:
        import readline
    except ImportError:
        return _typed_line

    def completion(start: str, number: int) -> str | None:
        return [*sorted({name for name in names() if name.startswith(start)}), None][number]

    def remembered_line(prompt: str) -> str:
        line = _typed_line(prompt)
        # Saved at once, so that a session that is killed loses none of it.
        with suppress(OSError):
            history.parent.mkdir(parents=True, exist_ok=True)
            readline.write_history_file(history)
        return line

    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    history = Path(state, "rewriter", "history")
    readline.set_completer(completion)
    readline.set_completer_delims(readline.get_completer_delims().replace(":", ""))
    is_libedit = "libedit" in (readline.__doc__ or "")
    readline.parse_and_bind("bind ^I rl_complete" if is_libedit else "tab: complete")
    readline.set_history_length(_HISTORY_LINES)
    with suppress(OSError):
        readline.read_history_file(history)
    return remembered_line


def _typed_line(prompt: str) -> str:
    try:
        if is_terminal(sys.stdout) and sys.stderr is not None:
            return input(prompt)
        # There is no line editing here, and `input` fails on a stream that is full or closed.
        emit(prompt, end="")
        return piped_line(prompt)
    except UnicodeDecodeError:
        raise InputError(f"this line is not in {sys.stdin.encoding}") from None
