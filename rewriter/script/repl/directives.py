"""The lines of a session that start with a colon. They are no part of the script language."""

from __future__ import annotations

import re
from collections.abc import Callable
from textwrap import fill
from typing import NamedTuple

from rewriter.api.values.systems import system_blocks
from rewriter.errors import InputError, Source, Span
from rewriter.export.formats import render
from rewriter.script import values
from rewriter.script.functions import table
from rewriter.script.repl.debugger import Debugger
from rewriter.script.session import Session

_LANGUAGE = """\
Type the statements of a script. A value on its own is printed.
  u_t = 6*u*u_x + u_3x    equations; an empty line or another statement ends the system
  let R = find()          names a value
  assert verify(R)        tests a condition
  include "FILE"          runs a file here"""
_SHORT = {":s": ":step", ":b": ":break", ":c": ":continue", ":h": ":help"}
_LINE = re.compile(r"\s*(:\w*)\s*(.*?)\s*", re.DOTALL)


class _Directive(NamedTuple):
    """`act` takes the rest of the line, and gives what to show."""

    argument: str
    summary: str
    act: Callable[[Span], str]


class Directives:
    def __init__(self, session: Session, say: Callable[[str], object]) -> None:
        self._session, self._say = session, say
        debugger = Debugger(session)
        self._table = {
            ":debug": _Directive("VALUE", "stops before its first firing", debugger.start),
            ":step": _Directive("[N]", "takes the next step, or N steps", debugger.step),
            ":back": _Directive("[N]", "undoes steps", debugger.back),
            ":continue": _Directive("", "goes on to a breakpoint or the end", debugger.resume),
            ":break": _Directive("[RULE...]", "sets breakpoints", debugger.add_breakpoints),
            ":clear": _Directive("[RULE...]", "removes them", debugger.clear_breakpoints),
            ":show": _Directive("", "shows the system and the variables", self._state),
            ":help": _Directive("[FUNCTION]", "shows this, or a function's options", self._help),
        }

    def names(self) -> list[str]:
        """What can be completed."""
        return [*self._table, ":quit", *self._session.context.variables, *table.names()]

    def obey(self, entry: Source) -> None:
        line = _LINE.fullmatch(entry.text)
        assert line
        name, rest = Span(entry, *line.span(1)), Span(entry, *line.span(2))
        if (directive := self._table.get(_SHORT.get(name.text, name.text))) is None:
            advice = values.suggestion(name.text, [*self._table, ":quit"]) or "; see :help"
            raise InputError(f"there is no {name.text}{advice}", name)
        if rest.text and not directive.argument:
            raise InputError(f"{name.text} takes nothing after it", rest)
        self._say(directive.act(rest))

    def system(self) -> str:
        system = self._session.context.system
        return render(system_blocks(system), "text") if system else "There is no system yet."

    def _state(self, _: Span) -> str:
        variables = self._session.context.variables.items()
        lines = (f"{name} = {values.shown(values.abridged(value))}" for name, value in variables)
        return "\n".join([self.system(), *lines])

    def _help(self, topic: Span) -> str:
        if topic.text in table.FUNCTIONS:
            return table.usage(topic.text)
        if topic.text:
            close = values.suggestion(topic.text, table.names())
            raise InputError(f"unknown function {topic.text}{close}", topic)
        rows = [(f"{name} {each.argument}", each.summary) for name, each in self._table.items()]
        lines = (f"  {form:24}{summary}" for form, summary in [*rows, (":quit", "leaves")])
        return "\n".join([_LANGUAGE, *lines, fill(f"Functions: {', '.join(table.names())}")])
