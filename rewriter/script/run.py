"""The `run` command."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from rewriter.api.printable import Printable, Result
from rewriter.api.registry import Settings, Text
from rewriter.api.settings import computing, source_of
from rewriter.budget import STOPS
from rewriter.engine.reliance import recording_reliance
from rewriter.errors import InputError, RewriterError, Span
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.formats import Format
from rewriter.export.json_data import Json
from rewriter.script import values
from rewriter.script.assertions import AssertionFailed
from rewriter.script.session import Printed, Session


@dataclass(frozen=True, repr=False, kw_only=True)
class RunResult(Result):
    """The status is `fails` if an `assert` did. `notes` are warnings and the verbose log."""

    assertions: int
    _printed: tuple[Printed, ...]
    _failed: tuple[AssertionFailed, ...]

    @property
    def output(self) -> str:
        """All that the scripts printed."""
        return "".join(f"{each.text}\n" for each in self._printed)

    @property
    def values(self) -> tuple[object, ...]:
        """The values that were printed, in order."""
        return tuple(value for each in self._printed for value in each.values)

    @property
    def failures(self) -> tuple[str, ...]:
        """The message of each failed `assert`."""
        return tuple(map(str, self._failed))

    def format(self, name: Format = "text") -> str:
        if name == "text":
            return "\n".join([*(each.text for each in self._printed), *self.failures])
        return super().format(name)

    def _document(self) -> Document:
        remarks = [Remark(line) for failure in self.failures for line in failure.splitlines()]
        return [*_blocks(self._printed), *remarks]

    def _data(self) -> Json:
        output = [
            {**_place(each.span), "text": each.text, "values": values.json_value(each.values)}
            for each in self._printed
        ]
        failures = [
            {**_place(each.span), "message": each.message, "text": str(each), **each.details}
            for each in self._failed
        ]
        return {"assertions": self.assertions, "output": output, "failures": failures}


def run(*scripts: Text, **settings: Unpack[Settings]) -> RunResult:
    """Run each script on its own. A failed `assert` ends its script, and makes the result false.

    Nothing is printed. An error is raised with the result so far as its `partial`.
    """
    return run_scripts(scripts, settings, lambda _: None, lambda _: None)


def run_scripts(
    scripts: Sequence[Text],
    settings: Settings,
    on_output: Callable[[str], object],
    on_note: Callable[[str], object],
) -> RunResult:
    """The callbacks hear of output, and of notes and failures, as they come."""
    printed: list[Printed] = []
    notes: list[str] = []
    failed: list[AssertionFailed] = []
    sessions: list[Session] = []

    def show(each: Printed) -> None:
        printed.append(each)
        on_output(each.text)

    def note(text: str) -> None:
        notes.append(text)
        on_note(text)

    def result() -> RunResult:
        return RunResult(
            status="fails" if failed else "ok",
            notes=tuple(notes),
            assertions=sum(session.assertions for session in sessions),
            _printed=tuple(printed),
            _failed=tuple(failed),
            _reliance=reliance,
            _rules=next(
                (s.context.rules for s in sessions if not s.context.rules.is_built_in), None
            ),
        )

    try:
        with recording_reliance() as reliance, computing(settings) as scope:
            for source in [source_of(script, "<script>") for script in scripts]:
                sessions.append(Session(scope, show, note))
                try:
                    if not sessions[-1].run(source):
                        raise InputError(f"{source.name} is empty: it has no statement to run")
                except AssertionFailed as failure:
                    failed.append(failure.with_traceback(None))
                    on_note(str(failure))
    except (RewriterError, *STOPS) as error:
        vars(error)["partial"] = result()
        raise
    return result()


def _place(span: Span | None) -> Json:
    return {"source": span.source.name, "line": span.line, "column": span.column} if span else {}


def _blocks(printed: Sequence[Printed]) -> Iterator[Block]:
    """A formula goes under the name of its variable, or else under `out1`, `out2`, ..."""
    pairs = (pair for each in printed for pair in zip(each.names, each.values, strict=True))
    for number, (name, value) in enumerate(pairs, 1):
        yield from _value_blocks(name if name.isalnum() else f"out{number}", value)


def _value_blocks(name: str, value: object) -> Iterator[Block]:
    if isinstance(value, Printable):
        blocks = value._whole_document()
        if len(blocks) == 1 and isinstance(blocks[0], Formula):
            blocks = [replace(blocks[0], name=name)]
        yield from blocks
    elif isinstance(value, tuple | list) and value:
        for k, each in enumerate(value):
            yield from _value_blocks(f"{name}item{k}", each)
    elif (formula := values.formula_in(value)) is not None:
        yield from _value_blocks(name, formula)
    else:
        yield from map(Remark, values.shown(value).splitlines())
