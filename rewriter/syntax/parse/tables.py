"""LALR parsers built from the grammar files, with their tables cached for each user."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from importlib.resources import files
from io import BytesIO
from pathlib import Path

import lark


def load_parser(grammars: tuple[str, ...], builder: object) -> lark.Lark:
    """The parser of the joined grammar files. It calls `builder`'s methods as it reduces."""
    folder = files("rewriter.grammar")
    grammar = "\n".join((folder / f"{name}.lark").read_text("utf-8") for name in grammars)
    name = _digest(f"{grammar}{lark.__version__}{sys.version_info[:2]}".encode()).hex()
    # The cache only saves time, so any trouble with it means building the tables afresh.
    with suppress(Exception):
        data = (_private_directory() / name).read_bytes()
        checksum, saved = data[:32], data[32:]
        if checksum == _digest(saved):
            # Lark.load takes no transformer, and Lark's own cache is neither atomic nor checked.
            return lark.Lark.__new__(lark.Lark)._load(BytesIO(saved), transformer=builder)
    parser = lark.Lark(
        grammar, parser="lalr", lexer="basic", keep_all_tokens=True, transformer=builder
    )
    with suppress(OSError, RuntimeError):
        _save(parser, _private_directory() / name)
    return parser


def _save(parser: lark.Lark, path: Path) -> None:
    tables = BytesIO()
    parser.save(tables, exclude_options=("transformer",))
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        draft.write_bytes(_digest(tables.getvalue()) + tables.getvalue())
        draft.replace(path)


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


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
