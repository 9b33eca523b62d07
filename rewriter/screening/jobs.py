"""The systems of a batch, and the work on one of them."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rewriter.api.commands.find import find
from rewriter.budget import Budget, as_limit
from rewriter.errors import InputError, RewriterError, Source
from rewriter.export.errors import error_document
from rewriter.export.json_data import Json
from rewriter.syntax.dialects.detection import first_slot
from rewriter.syntax.files import read_file

# Any other file that is named directly is a list, with one system a line.
_SYSTEM_SUFFIXES = (".rw", ".tex", ".m", ".wl", ".nb", ".mpl")
_RESULT_SUFFIXES = (".json", ".jsonl")


@dataclass(frozen=True, slots=True)
class Job:
    """`system` is the error instead, for a file that could not be read."""

    name: str
    key: str
    system: Any
    options: Mapping[str, Any]
    timeout: float
    has_own_rules: bool = False

    def record(self, document: Json) -> Json:
        return {"schema": document["schema"], "name": self.name, "key": self.key, **document}

    def failed(self, error: RewriterError) -> Json:
        own = {"own_rules": True} if self.has_own_rules else {}
        return self.record(error_document(error) | own)


def screen(job: Job) -> Json:
    """The result of `find` as a record. Whatever happens to the system is part of the record."""
    if isinstance(job.system, RewriterError):
        return job.failed(job.system)
    try:
        with Budget(job.timeout).active():
            return job.record(find(job.system, **job.options).to_json())
    except RewriterError as error:
        return job.failed(error)
    except MemoryError as error:
        return job.failed(as_limit(error))


def make_jobs(
    systems: Any, options: Mapping[str, Any], timeout: float, skip: Path | None, has_own_rules: bool
) -> list[Job]:
    """A key names a system's text and the options, so a moved file still counts as done."""
    settings = repr(sorted((name, _content(value)) for name, value in options.items()))
    seen: Counter[str] = Counter()
    jobs = []
    for name, system in _named(systems, skip):
        content = f"{settings}\n{_content(system)}".encode(errors="backslashreplace")
        digest = hashlib.sha256(content).hexdigest()[:16]
        seen[digest] += 1
        jobs.append(Job(name, f"{digest}-{seen[digest]}", system, options, timeout, has_own_rules))
    return jobs


def _content(value: Any) -> str:
    if isinstance(value, list | tuple):
        return repr([_content(item) for item in value])
    return value.text.strip() if isinstance(value, Source) else str(value).strip()


def _named(systems: Any, skip: Path | None) -> Iterator[tuple[str, Any]]:
    if isinstance(systems, Mapping):
        for name, system in systems.items():
            yield str(name), _loaded(Path(system)) if isinstance(system, os.PathLike) else system
    elif isinstance(systems, os.PathLike):
        yield from _from_path(Path(systems), skip)
    elif isinstance(systems, Source):
        yield from _from_list(systems, Path())
    elif isinstance(systems, str) or not isinstance(systems, Iterable):
        raise InputError(
            "a batch takes a path object, a list of systems, or a dict of them by name"
        )
    else:
        for system in systems:
            if isinstance(system, os.PathLike | Source):
                yield from _named(system, skip)
            else:
                yield " ".join(str(system).split()), system


def _from_path(path: Path, skip: Path | None) -> Iterator[tuple[str, Any]]:
    if not path.is_dir():
        source = read_file(path)
        is_system = path.suffix in _SYSTEM_SUFFIXES
        yield from [(str(path), source)] if is_system else _from_list(source, path.parent)
        return
    try:
        files = sorted(path.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    output = skip and os.path.realpath(skip)
    for file in files:
        is_own = file.suffix in _RESULT_SUFFIXES or os.path.realpath(file) == output
        # A broken link gets its error, so that no system goes missing unnoticed.
        is_input = os.path.isfile(file) or not os.path.exists(file)
        if is_input and not file.name.startswith(".") and not is_own:
            yield str(file), _loaded(file)


def _from_list(source: Source, folder: Path) -> Iterator[tuple[str, Any]]:
    """A line is a system, or the path of a file that holds one."""
    for number, line in enumerate(source.text.splitlines(), 1):
        code = line.partition("#")[0]
        has_slot = code.strip() and first_slot(line) is not None
        if text := (line if has_slot else code).strip():
            if "=" not in text and (
                text.endswith(_SYSTEM_SUFFIXES) or os.path.isfile(folder / text)
            ):
                yield text, _loaded(folder / text)
            else:
                yield f"{source.name}:{number}", Source(text, f"{source.name}:{number}")


def _loaded(path: Path) -> Source | RewriterError:
    try:
        return read_file(path)
    except RewriterError as error:
        return error
