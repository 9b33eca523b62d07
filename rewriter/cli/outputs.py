"""The files that a command is to write. They are checked before any long computation."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import resources
from typing import Any

from rewriter.api.registry import Command
from rewriter.errors import InputError, RewriterError, Source

# A script computes no text, so it can name a file only in quotes.
_COMMENT_OR_QUOTED = re.compile(r"#[^\n]*|(include\s*)?\"([^\"\n]+)\"")


def require_writable(path: str | None) -> None:
    if path is None or path == "-":
        return
    if os.path.isdir(path or "."):
        raise InputError(f"cannot write {path or '.'}: it is a folder")
    folder = os.path.dirname(os.path.realpath(path))
    is_special = os.path.exists(path) and not os.path.isfile(path)
    if not is_special and not os.path.isdir(folder):
        raise InputError(f"cannot write {path}: there is no folder {folder}")
    needed = [path] * os.path.exists(path) + [folder] * (not is_special)
    if not all(os.access(each, os.W_OK) for each in needed):
        raise InputError(f"cannot write {path}: permission denied")


def require_no_input(command: Command, options: dict[str, Any]) -> None:
    """Under any of its names, a file that the command reads is never written."""
    outputs = [options.get("output", "-"), *options.get("trace_file", ())]
    for path in (each for each in outputs if each != "-" and os.path.isfile(each)):
        own = os.stat(path)
        for other in _inputs(command, options):
            with suppress(OSError, ValueError):
                if os.path.samestat(own, os.stat(other)):
                    raise InputError(
                        f"{path} is an input of this command, and would be lost; name a new file"
                    )


def _inputs(command: Command, options: dict[str, Any]) -> Iterator[str | int]:
    """Paths, some of which may name no file, and the descriptor of standard input."""
    yield from map(str, resources.files("rewriter.rules").iterdir())
    with suppress(OSError, ValueError, AttributeError):
        yield sys.stdin.fileno()
    for key, option in command.options.items():
        given = options.get(key, [])
        for each in given if isinstance(given, list) else [given]:
            if option.takes in ("INPUT", "TRACE.json"):
                yield each
            elif isinstance(each, Source):
                yield each.name
                yield from _named(each) if option.takes in ("SCRIPT", "SYSTEM") else ()


def _named(script: Source) -> Iterator[str]:
    """The files that a script names, and those that the scripts it includes name."""
    from rewriter.syntax.files import read_file

    waiting, seen = [script], set()
    while waiting:
        source = waiting.pop()
        for is_included, written in _COMMENT_OR_QUOTED.findall(source.text):
            path = os.path.join(os.path.dirname(source.name), os.path.expanduser(written))
            yield path
            if is_included and os.path.isfile(path) and os.path.realpath(path) not in seen:
                seen.add(os.path.realpath(path))
                with suppress(RewriterError):
                    waiting.append(read_file(path))
