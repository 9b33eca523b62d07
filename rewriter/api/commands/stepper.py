"""Going through a computation one firing at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Unpack

from rewriter.api.commands.normalize import normalize
from rewriter.api.registry import NameList, Settings
from rewriter.api.values.formulas import OperatorLike
from rewriter.api.values.systems import SystemLike
from rewriter.api.values.trace import Step, Trace, step_at
from rewriter.engine.inspect.trace import Excerpt
from rewriter.engine.run import Engine, Run
from rewriter.engine.runaway import Runaway
from rewriter.engine.word_text import words_text
from rewriter.engine.words import Words
from rewriter.errors import InputError
from rewriter.export.traces import text


class Stepper:
    """Steps through the normalization of an operator, or through any `Trace`.

    The firings are recorded first, so it can also go back. If the rules do not end, it goes as
    far as they were followed, and then raises the `LimitError` that stopped them.
    """

    def __init__(
        self,
        subject: OperatorLike | Trace,
        *,
        breakpoints: NameList = (),
        series: int | None = None,
        system: SystemLike | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        self._error: Runaway | None = None
        if isinstance(subject, Trace):
            if settings or series is not None or system is not None:
                raise InputError("a trace is recorded already, so only breakpoints can be given")
            self._trace = subject
        else:
            with Trace() as self._trace:
                try:
                    normalize(subject, series=series, system=system, **settings)
                except Runaway as error:
                    self._error = error
        self._excerpts = self._trace._excerpts()
        self._places = [(excerpt, index) for excerpt in self._excerpts for index in excerpt.chosen]
        self._done = 0
        self._has_paused = False
        self._run: tuple[Excerpt, Run] | None = None
        self.breakpoints = breakpoints

    @property
    def breakpoints(self) -> tuple[str, ...]:
        """The rules before which `run` stops. Assign to it to change them."""
        return self._breakpoints

    @breakpoints.setter
    def breakpoints(self, rules: NameList) -> None:
        names = rules.replace(",", " ").split() if isinstance(rules, str) else rules
        self._trace.filter(rule=names)
        self._breakpoints = tuple(dict.fromkeys(names))

    @property
    def upcoming(self) -> Step | None:
        """The step that comes next, not yet taken."""
        return None if self.done else step_at(*self._places[self._done])

    @property
    def done(self) -> bool:
        return self._done == len(self._places)

    @property
    def state(self) -> str:
        """The sum that the next step works on. After the last step, that step's result."""
        return words_text(self._words())

    def step(self) -> Step | None:
        """Take the next step and return it; None at the end."""
        taken = self.upcoming
        if taken is None and self._error:
            raise self._error
        self._done += taken is not None
        self._has_paused = False
        return taken

    def run(self) -> Step | None:
        """Go on to the next breakpoint and return its step, not yet taken; None at the end."""
        self._done += self._has_paused
        while not self.done:
            excerpt, index = self._places[self._done]
            if excerpt.rewrite.firings[index].rule.name in self._breakpoints:
                self._has_paused = True
                return self.upcoming
            self._done += 1
        return self.step()

    def back(self) -> Step | None:
        """Undo the last step and return it; None at the start."""
        if not self._done:
            return None
        self._done, self._has_paused = self._done - 1, True
        return self.upcoming

    def __iter__(self) -> Iterator[Step]:
        return iter(self.step, None)

    def __repr__(self) -> str:
        if not self.done:
            return f"{text.formula_lines('sum: ', self._words())}\nnext is {self.upcoming}"
        is_stopped = bool(self._excerpts) and self._last().rewrite.result is None
        return text.formula_lines("stopped at: " if is_stopped else "result: ", self._words())

    def _last(self) -> Excerpt:
        return self._places[-1][0] if self._places else self._excerpts[-1]

    def _words(self) -> Words:
        if not self.done:
            return self._sum_before(*self._places[self._done])
        if not self._excerpts:
            return ()
        last = self._last()
        result = last.rewrite.result
        return self._sum_before(last, len(last.rewrite.firings)) if result is None else result

    def _sum_before(self, excerpt: Excerpt, index: int) -> Words:
        rewrite = excerpt.rewrite
        if self._run is None or self._run[0] is not excerpt or self._run[1].steps > index:
            self._run = excerpt, Run(Engine(rewrite.rules), rewrite.input, rewrite.series)
        run = self._run[1]
        for firing in rewrite.firings[run.steps : index]:
            run.carry_out(firing)
        return run.words()
