"""The options that show and save traces. A trace goes to standard error, like the log."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context
from dataclasses import dataclass
from typing import Any

from rewriter.api.registry import Command
from rewriter.api.settings import computing
from rewriter.api.values.trace import Trace, file_format
from rewriter.cli.outputs import require_writable
from rewriter.cli.terminal import Reporter
from rewriter.engine.inspect.trace import Numbering, filtered
from rewriter.engine.runaway import Runaway
from rewriter.errors import InputError, NotLocalError
from rewriter.export.traces import text

_FROM_THE_SOLVE = (
    "The coefficients of a found operator come from the linear solve. "
    '--trace-stage "defining equation" shows the firings that made its equations.'
)


@dataclass(frozen=True, slots=True)
class Wishes:
    trace: bool = False
    trace_file: Sequence[str] = ()
    trace_rule: Sequence[str] = ()
    trace_stage: Sequence[str] = ()
    trace_counts: bool = False
    why: str | None = None

    @property
    def rules(self) -> list[str]:
        return [name for word in self.trace_rule for name in word.replace(",", " ").split()]

    @property
    def shows_steps(self) -> bool:
        """A filter or a question implies `--trace`, unless another output is asked for."""
        return self.trace or not (self.trace_file or self.trace_counts)


@contextmanager
def tracing(
    wishes: Wishes, command: Command, options: dict[str, Any], reporter: Reporter
) -> Iterator[None]:
    """Files are written when the command ends, or when its rules do not: never on other errors."""
    _check(wishes, command, options)
    output = _Output(wishes, reporter)
    try:
        with output.trace:
            yield
    except (Runaway, NotLocalError):
        output.finish(is_stopped=True)
        raise
    chosen = output.finish(is_stopped=False)
    if command.name == "find" and wishes.why is not None and not chosen.counts:
        reporter.say(_FROM_THE_SOLVE)


def _check(wishes: Wishes, command: Command, options: dict[str, Any]) -> None:
    """A mistake in these options should not come to light only after a long computation."""
    for path in wishes.trace_file:
        file_format(path)
        require_writable(path)
        if os.path.realpath(options.get("output", "")) == os.path.realpath(path):
            raise InputError(f"{path} has another use in this command; name a new trace file")
    # Scripts and saved traces bring rules of their own.
    if wishes.rules and command.name not in ("run", "repl", "replay", "rules"):
        settings: Any = {
            k: options[k] for k in ("rules", "add_rules", "constants", "functions") if k in options
        }
        with computing(settings) as scope:
            for name in wishes.rules:
                if all(rule.name != name for rule in scope.rules.on_lattice.rules):
                    scope.active_rules.named(name)


class _Output:
    """Prints each rewrite as it ends, so that a trace keeps pace with a script's output."""

    def __init__(self, wishes: Wishes, reporter: Reporter) -> None:
        self.trace = Trace()
        self._wishes = wishes
        self._reporter = reporter
        self._numbering = Numbering()
        self._printed = 0
        self._is_streamed = wishes.shows_steps and wishes.why is None
        if self._is_streamed:
            # In a context of its own, printing uses up none of the work that a formula may take.
            self.trace._recorder.listener = lambda: Context().run(self._print_new)

    def finish(self, *, is_stopped: bool) -> Trace:
        """Gives the steps that the options chose."""
        wishes, chosen = self._wishes, self.trace
        if self._is_streamed:
            self._print_new()
        if wishes.rules or wishes.trace_stage:
            chosen = chosen.filter(rule=wishes.rules, stage=wishes.trace_stage)
        if wishes.why is not None and not is_stopped:
            chosen = chosen.why(wishes.why)
        for path in wishes.trace_file:
            try:
                chosen.save(path, self._reporter.result)
            except InputError as error:
                self._reporter.fail(error)
        if wishes.shows_steps and not self._is_streamed:
            self._reporter.say(chosen.format())
        elif wishes.shows_steps or wishes.trace_counts:
            self._reporter.say(text.counts_text(chosen.counts))
        if wishes.trace_counts and len(chosen.stages) > 1:
            self._reporter.say(text.stages_text(chosen._excerpts()))
        for stage in wishes.trace_stage:
            if not self.trace.filter(stage=stage).counts:
                stages = "".join(f"\n  {name}" for name in self.trace.stages) or " none"
                self._reporter.say(
                    f"No rule fired in a stage {stage!r}. The stages with steps:{stages}"
                )
        return chosen

    def _print_new(self) -> None:
        new = self.trace._recorder.rewrites[self._printed :]
        self._printed += len(new)
        numbered = map(self._numbering, new)
        for excerpt in filtered(numbered, self._wishes.rules, self._wishes.trace_stage):
            if excerpt.is_shown:
                self._reporter.say(text.excerpt_text(excerpt))
