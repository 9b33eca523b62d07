"""The `repl` command: a script typed line by line, which no error ends."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rewriter
from rewriter.api.registry import Command
from rewriter.api.settings import computing
from rewriter.api.values.scope import Scope
from rewriter.cli.keyboard import line_editor, piped_line
from rewriter.cli.program import time_limit
from rewriter.cli.terminal import Reporter
from rewriter.errors import InputError, LimitError, RewriterError, Source
from rewriter.script.assertions import AssertionFailed
from rewriter.script.repl.directives import Directives
from rewriter.script.repl.entries import Entries, require_whole
from rewriter.script.run import RunResult
from rewriter.script.session import Printed, Session

_GOODBYES = (":quit", ":q", ":exit", "quit", "exit", "quit()", "exit()")
_CALLS_FOR_HELP = ("help", "help()", "?")


def repl(command: Command, options: dict[str, Any], reporter: Reporter) -> int:
    settings: Any = dict(options)
    if "output" in settings:
        raise InputError("a session writes to standard output; use `rewriter run` with --output")
    if sys.stdin is None:
        raise InputError("standard input is closed")
    format_name, timeout = settings.pop("format"), settings.pop("timeout", None)
    with time_limit(timeout):
        pass  # A faulty limit is refused now, rather than at every entry.
    with computing(settings) as scope:
        if not scope.rules.is_built_in:
            reporter.note("your own rules are in force")
        _Repl(scope, reporter, format_name, timeout).converse()
    return 0


class _Repl:
    """`timeout` bounds each entry."""

    def __init__(
        self, scope: Scope, reporter: Reporter, format_name: Any, timeout: float | None
    ) -> None:
        self._reporter, self._format, self._timeout = reporter, format_name, timeout
        self._session = Session(scope, self._show, reporter.say)
        self._directives = Directives(self._session, reporter.show)
        self._is_typed = sys.stdin.isatty()
        self._is_over = False

    def converse(self) -> None:
        read = line_editor(self._directives.names) if self._is_typed else piped_line
        if self._is_typed:
            self._reporter.say(
                f"rewriter {rewriter.__version__}. Type :help for help, or :quit to leave."
            )
        entries = Entries()
        while not self._is_over:
            try:
                with self._errors_noted():
                    try:
                        line = read("... " if entries.is_open else "rw> ")
                    except EOFError:
                        self._is_over, line = True, ""
                        if self._is_typed:
                            self._reporter.show("")
                    for entry in entries.add(line):
                        with self._errors_noted():
                            self._enter(entry)
            except KeyboardInterrupt:
                # Nobody is there to go on with piped input.
                if not self._is_typed:
                    raise
                entries.close()
                self._reporter.say("\ninterrupted")

    def _enter(self, entry: Source) -> None:
        if entry.text.strip() in _GOODBYES:
            self._is_over = True
            return
        context = self._session.context
        if entry.text.strip() in _CALLS_FOR_HELP and "help" not in context.variables:
            entry = Source(":help")
        known = len(context.systems)
        self._reporter.restart()
        with time_limit(self._timeout):
            if entry.text.lstrip().startswith(":"):
                self._directives.obey(entry)
            else:
                require_whole(entry)
                self._session.run(entry)
        if self._is_typed and len(context.systems) > known:
            self._reporter.say(self._directives.system())
        self._reporter.clear()

    @contextmanager
    def _errors_noted(self) -> Iterator[None]:
        try:
            yield
        except AssertionFailed as failure:
            self._reporter.say(str(failure))
        except RewriterError as error:
            self._reporter.say(
                f"{'stopped' if isinstance(error, LimitError) else 'error'}: {error}"
            )
        except MemoryError:
            self._reporter.say("stopped: out of memory")

    def _show(self, printed: Printed) -> None:
        alone = RunResult(status="ok", assertions=0, _printed=(printed,), _failed=())
        self._reporter.show(alone.format(self._format))
