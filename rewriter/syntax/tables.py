"""LALR parsers built from the grammar files, with their tables cached for each user."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path

import lark


def load_parser(grammars: tuple[str, ...], builder: object) -> lark.Lark:
    """The parser of the joined grammar files. It calls `builder`'s methods as it reduces."""
    folder = files("rewriter.grammar")
    grammar = "\n".join((folder / f"{name}.lark").read_text("utf-8") for name in grammars)
    build = partial(
        lark.Lark, grammar, parser="lalr", lexer="basic", keep_all_tokens=True, transformer=builder
    )
    key = _digest(f"{grammar}{lark.__version__}{sys.version_info[:2]}".encode())
    # The cache only saves time, so any trouble with it means building the tables afresh.
    with suppress(OSError, RuntimeError):
        directory = _private_directory()
        # A file is named after its contents, so a damaged one is never unpickled.
        for path in directory.glob(f"{key}-*"):
            if path.name == f"{key}-{_digest(path.read_bytes())}":
                return build(cache=str(path))
            path.unlink()
        with tempfile.TemporaryDirectory(dir=directory) as scratch:
            draft = Path(scratch, key)
            parser = build(cache=str(draft))
            draft.replace(directory / f"{key}-{_digest(draft.read_bytes())}")
            return parser
    return build()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _private_directory() -> Path:
    """The cache directory. Lark pickles its tables, so nobody else may be able to write there."""
    base = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "")
    directory = (base if base.is_absolute() else Path.home() / ".cache") / "pde-rewriter"
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    if sys.platform != "win32":
        status = directory.lstat()
        if status.st_uid != os.getuid() or status.st_mode & 0o022:
            raise PermissionError(directory)
    return directory
