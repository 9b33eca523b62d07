"""The `batch` command."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Unpack

from rewriter.api.registry import FindSettings
from rewriter.api.settings import computing, search_options, source_of, whole_number
from rewriter.errors import InputError, RewriterError
from rewriter.export.json_data import Json
from rewriter.integrability.model.options import Options
from rewriter.screening.jobs import Job, make_jobs, screen
from rewriter.screening.journal import open_journal
from rewriter.screening.processes import Workers, usable_processors

_DEFAULT_TIMEOUT = 60


def batch(
    systems: os.PathLike[str] | Iterable[Any] | Mapping[str, Any],
    *,
    output: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    on_result: Callable[[dict[str, Any]], object] | None = None,
    **settings: Unpack[FindSettings],
) -> list[dict[str, Any]]:
    """Run `find` on each system, and return one JSON record for each, in the order given.

    `timeout` is for each system. Records are appended to `output`, and passed to `on_result`, as
    they finish. Systems that `output` already holds are not run again.
    """
    path = None if output is None else Path(output)
    size = whole_number(jobs, "the number of jobs", least=1) or usable_processors()
    options, has_own_rules = _checked(settings)
    all_jobs = make_jobs(
        systems, options, float(settings.get("timeout") or _DEFAULT_TIMEOUT), path, has_own_rules
    )
    if not all_jobs:
        raise InputError("there is no system to screen")
    with ExitStack() as stack:
        journal = stack.enter_context(open_journal(path)) if path else None
        records = dict(journal.records) if journal else {}
        work: Callable[[Job], dict[str, Any]] = screen
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(size))
            work = stack.enter_context(closing(Workers())).screen
        waiting = [job for job in all_jobs if job.key not in records]
        if journal:
            journal.note_earlier_lines({job.key: job.name for job in all_jobs})
        for job, future in stack.enter_context(closing(_finished(executor, work, waiting))):
            try:
                record = future.result()
            except Exception as error:
                # The executor failed, not the system. Unrecorded, it is tried again next time.
                record = job.failed(RewriterError(f"not run: {type(error).__name__}: {error}"))
            else:
                if journal:
                    journal.append(record)
            records[job.key] = record
            if on_result:
                on_result(record)
    return [records[job.key] | {"name": job.name} for job in all_jobs]


def _finished(
    executor: Executor, work: Callable[[Job], Json], jobs: Iterable[Job]
) -> Generator[tuple[Job, Future[Json]], None, None]:
    """Each job as it ends. `as_completed` would wait for ever for one that a shutdown cancels."""
    done: SimpleQueue[Future[Json]] = SimpleQueue()
    futures: dict[Future[Json], Job] = {}
    try:
        for job in jobs:
            try:
                future = executor.submit(work, job)
            except Exception as error:
                # Each kind of executor has an error of its own for being closed.
                future = Future()
                future.set_exception(error)
            futures[future] = job
            future.add_done_callback(done.put)
        for _ in futures:
            future = done.get()
            yield futures[future], future
    finally:
        for future in futures:
            future.cancel()


def _checked(settings: FindSettings) -> tuple[dict[str, Any], bool]:
    """The options for each job, and whether they bring own rules. A bad one is an error now."""
    options: dict[str, Any] = {name: value for name, value in settings.items() if value is not None}
    if local := sorted(options.keys() & {"progress", "trace"}):
        raise InputError(f"a batch runs in other processes, so it takes no {local[0]}")
    untimed: FindSettings = {**settings, "timeout": None}
    with computing(untimed, FindSettings) as scope:
        search_options(settings, Options())
    if not isinstance(seconds := options.pop("timeout", 1), int | float) or not 0 < seconds < 1e6:
        raise InputError("the timeout must be a positive number of seconds")
    # Rule files are read here, since a worker may be on another machine.
    if "rules" in options:
        options["rules"] = source_of(options["rules"], "<rules>")
    if added := options.get("add_rules"):
        listed = added if isinstance(added, list | tuple) else [added]
        options["add_rules"] = [source_of(text, "<rules>") for text in listed]
    return options, not scope.rules.is_built_in
