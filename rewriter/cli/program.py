"""One run of the program, and its exit code."""

from __future__ import annotations

import json
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import pairwise
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from rewriter.api.registry import Command
from rewriter.budget import Budget, as_limit, is_stopping
from rewriter.cli.arguments import keywords, parse
from rewriter.cli.outputs import require_writable
from rewriter.cli.streams import OutputFailed, emit, remark
from rewriter.cli.terminal import Reporter
from rewriter.errors import InputError, LimitError, NotLocalError, RewriterError
from rewriter.export.errors import error_document

if TYPE_CHECKING:
    from rewriter.api.printable import Result

_INTERRUPTED = 130
_CLOSED_PIPE = 141
_ALARM_DELAY_SECONDS = 0.2
# The commands that do more than print one result.
_HANDLERS = {
    "run": "scripts:run",
    "repl": "repl:repl",
    "batch": "batch:run_batch",
    "rules": "rules:rules",
    "replay": "rules:replay",
}


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    wants_json = "--format=json" in words or ("--format", "json") in pairwise(words)
    format_name = "json" if wants_json else "text"
    try:
        try:
            command, options = parse(words)
            format_name = options["format"]
            return _run(command, options)
        except RewriterError as error:
            return _report(error, format_name)
        except MemoryError as error:
            return _report(as_limit(error), format_name)
        except KeyboardInterrupt as interruption:
            _report(as_limit(interruption), format_name)
            return _INTERRUPTED
    except BrokenPipeError:
        return _CLOSED_PIPE
    except OutputFailed as error:
        remark(f"error: {error}")
        return 2


def _run(command: Command, options: dict[str, Any]) -> int:
    reporter = Reporter(options.pop("verbose", False), options.get("output"))
    budget = Budget(progress=reporter if reporter.is_wanted else None, on_note=reporter.note)
    require_writable(options.get("output"))
    if (
        str(options.get("output")).lower().endswith(".json")
        and options["format"] != "json"
        and command.name != "batch"
    ):
        reporter.note(f"{options['output']} gets {options['format']}; for JSON, add --format json")
    try:
        if command.name not in _HANDLERS:
            budget.timeout = _timeout(options.pop("timeout", None))
            with budget.active(), _alarm(budget):
                code = print_result(command.function, command, keywords(command, options), reporter)
        else:
            handler = resolve_name(f"rewriter.cli.{_HANDLERS[command.name]}")
            with budget.active():
                options = keywords(command, options)
                with _tracing(command, options, reporter):
                    code = int(handler(command, options, reporter))
    finally:
        reporter.clear()
    return code if reporter.failure is None else 2


def _tracing(
    command: Command, options: dict[str, Any], reporter: Reporter
) -> AbstractContextManager[None]:
    """Takes the options of traces out. Without one, nothing is loaded or recorded."""
    wishes = {key: options.pop(key) for key in [*options] if key.startswith(("trace", "why"))}
    if not wishes:
        return nullcontext()
    from rewriter.cli.traces import Wishes, tracing

    return tracing(Wishes(**wishes), command, options, reporter)


def print_result(
    function: Callable[..., Result], command: Command, options: dict[str, Any], reporter: Reporter
) -> int:
    with _tracing(command, options, reporter):
        format_name, _ = options.pop("format"), options.pop("output", None)
        result = reporter.result = function(**options)
    reporter.deliver(result.format(format_name), format_name)
    if format_name != "json" and result._has_own_rules() and len(result._whole_document()) == 1:
        reporter.note("your own rules are in force")
    return 0 if result else 1


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """For a handler, which decides what `--timeout` bounds."""
    budget = Budget(_timeout(seconds))
    with budget.active(), _alarm(budget):
        yield


def _timeout(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < 1e9:
        raise InputError("the timeout must be a positive number of seconds")
    return seconds


@contextmanager
def _alarm(budget: Budget) -> Iterator[None]:
    """A signal also ends the long steps, inside SymPy for one, that pass no checkpoint."""
    is_main = threading.current_thread() is threading.main_thread()
    if budget.timeout is None or not is_main or not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGALRM, lambda *_: None if is_stopping() else budget.check(""))
    signal.setitimer(signal.ITIMER_REAL, budget.timeout + _ALARM_DELAY_SECONDS, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _report(error: RewriterError, format_name: Any) -> int:
    is_limit = isinstance(error, LimitError)
    remark(f"{'stopped' if is_limit else 'error'}: {error}")
    # The output file stays as it was: it may hold a whole result.
    if format_name == "json":
        emit(json.dumps(error_document(error), indent=2))
    elif error.partial is not None and error.partial.status != "none":
        with suppress(RewriterError):
            emit(error.partial.format(format_name))
    return 3 if is_limit else 1 if isinstance(error, NotLocalError) else 2
