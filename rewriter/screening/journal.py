"""The file of results: one JSON line each, appended as it arrives, and read again to resume."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rewriter.errors import InputError
from rewriter.export.json_data import Json

_LINE_START = b'{"schema": 1, "name": '


class Journal:
    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file = file
        self.records: dict[str, Json] = {}
        file.seek(0)
        for number, line in enumerate(file, 1):
            if record := _record(line):
                self.records[record["key"]] = record
                if not line.endswith(b"\n"):
                    file.write(b"\n")
            elif not line.endswith(b"\n") and _LINE_START.startswith(line[: len(_LINE_START)]):
                # A killed run left its last line unfinished.
                file.truncate(file.tell() - len(line))
            elif line.strip():
                raise InputError(f"{path} exists, and its line {number} is no result of a batch")

    def append(self, record: Json) -> None:
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot keep results in {path}: it is no regular file")
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another batch is writing to {path}") from None
        yield Journal(file, path)


def _record(line: bytes) -> Json | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and isinstance(record.get("key"), str) else None
