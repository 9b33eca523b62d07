"""Going through the firings of a computation in a session, with breakpoints on rules."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from rewriter.api.commands.stepper import Stepper
from rewriter.api.settings import whole_number
from rewriter.api.values.trace import Trace
from rewriter.engine.runaway import Runaway
from rewriter.errors import InputError, RewriterError, Source, Span
from rewriter.script.session import Session
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_script


class Debugger:
    """Each method takes the rest of its line, and gives what to show."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._breakpoints: dict[str, None] = {}
        self._stepper: Stepper | None = None
        self._traced_rules: set[str] = set()
        self._runaway: Runaway | None = None

    def start(self, rest: Span) -> str:
        value, runaway = None, None
        with _parsed(rest) as tree, Trace() as recorded:
            try:
                value = self._session.value(tree)
            except Runaway as error:
                runaway = error
        trace = value if isinstance(value, Trace) else recorded
        self._stepper, self._runaway = Stepper(trace), runaway
        self._traced_rules = set(trace.counts)
        count = sum(trace.counts.values())
        if not count:
            return self._position() if runaway else "No rule fires."
        ending = ", and then a limit stops the rules" if runaway else ""
        return f"{count} step{'s' * (count > 1)}{ending}.\n{self._position()}"

    def step(self, rest: Span) -> str:
        stepper = self._started()
        for _ in range(_count(rest)):
            if stepper.done:
                break
            stepper.step()
        return self._position()

    def back(self, rest: Span) -> str:
        stepper = self._started()
        for _ in range(_count(rest)):
            if not stepper.back():
                break
        return self._position()

    def resume(self, _: Span) -> str:
        """Like a debugger's `continue`, it leaves the step that is shown as the next one."""
        stepper = self._started()
        stepper.breakpoints = [name for name in self._breakpoints if name in self._traced_rules]
        stepper.step()
        if step := stepper.run():
            return f"Breakpoint on {step.rule}.\n{self._position()}"
        return self._position()

    def add_breakpoints(self, rest: Span) -> str:
        names = _names(rest)
        for name in names:
            if name not in self._traced_rules:
                self._session.context.rules.named(name)
        self._breakpoints |= dict.fromkeys(names)
        return self._listed()

    def clear_breakpoints(self, rest: Span) -> str:
        names = _names(rest) or list(self._breakpoints)
        if absent := [name for name in names if name not in self._breakpoints]:
            raise InputError(f"there is no breakpoint on {absent[0]}", rest)
        self._breakpoints = {name: None for name in self._breakpoints if name not in names}
        return self._listed()

    def _listed(self) -> str:
        return f"Breakpoints: {', '.join(self._breakpoints) or 'none'}."

    def _started(self) -> Stepper:
        if self._stepper is None:
            raise InputError("there is nothing to step through: start with :debug D_x^2*u")
        return self._stepper

    def _position(self) -> str:
        stepper = self._started()
        reason = f"\n{self._runaway.message}" if stepper.done and self._runaway else ""
        return f"{stepper}{reason}"


@contextmanager
def _parsed(rest: Span) -> Iterator[nodes.Node]:
    """Errors point into the whole line."""
    source = Source(rest.text, rest.source.name)
    try:
        match parse_script(source):
            case (nodes.Print((tree,)),):
                yield tree
            case _:
                raise InputError("one value is expected, as in :debug D_x^2*u", rest)
    except RewriterError as error:
        if (span := error.span) is not None and span.source is source:
            error.span = Span(rest.source, rest.start + span.start, rest.start + span.end)
        raise


def _names(rest: Span) -> list[str]:
    return rest.text.replace(",", " ").split()


def _count(rest: Span) -> int:
    return whole_number(rest.text or None, "the number of steps", least=1) or 1
