"""The file of results: one JSON line each, appended as it arrives, and read again to resume."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rewriter.budget import note
from rewriter.errors import InputError
from rewriter.export.json_data import Json

_LINE_START = b'{"schema": 1, "name": '


class Journal:
    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file, self._path = file, path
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
        with _writing(self._path):
            self._file.write(json.dumps(record).encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())

    def note_earlier_lines(self, names: Mapping[str, str]) -> None:
        """`names` are those of this run's systems, by key."""
        earlier = {(str(record.get("name")), key) for key, record in self.records.items()}
        lines = earlier | {(name, key) for key, name in names.items() if key not in self.records}
        counts = Counter(name for name, _ in lines)
        if twice := [name for name in dict.fromkeys(names.values()) if counts[name] > 1]:
            note(
                f"{self._path} gets more than one line for {_listed(twice)}, since the options or "
                "the systems have changed. Earlier lines are kept, and `key` tells them apart."
            )
        stopped = [
            n for key, n in names.items() if self.records.get(key, {}).get("status") == "limit"
        ]
        if stopped:
            note(
                f"{_listed(stopped)} reached a limit in an earlier run. To retry, delete the lines "
                f'with "status": "limit" from {self._path}, and give a longer --timeout.'
            )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot keep results in {path}: it is no regular file")
    with _writing(path):
        file = path.open("a+b")
    try:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another batch is writing to {path}") from None
            except OSError as error:
                note(f"{path} cannot be locked ({error.strerror}): let no other batch write to it")
        with _writing(path):
            journal = Journal(file, path)
            file.flush()
        yield journal
    finally:
        # Every line was flushed, or its failure reported.
        with suppress(OSError):
            file.close()


def _record(line: bytes) -> Json | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and isinstance(record.get("key"), str) else None
