"""Traces: the firings of rules in a computation, and what can be asked of them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from rewriter.api.printable import Printable
from rewriter.engine.inspect.replay import saved_step
from rewriter.engine.inspect.trace import Excerpt, Numbering, Recorder, counts, filtered
from rewriter.engine.run import Observer, active_engine
from rewriter.errors import InputError, Source
from rewriter.export.document import Document, Remark
from rewriter.export.files import write_whole
from rewriter.export.json_data import Json
from rewriter.export.traces import saved, text

if TYPE_CHECKING:
    import networkx

_FILE_FORMATS = {".json": "json", ".html": "html", ".htm": "html", ".dot": "dot", ".gv": "dot"}
_entered: ContextVar[tuple[AbstractContextManager[None], ...]] = ContextVar("traces", default=())


@dataclass(frozen=True, repr=False)
class Step:
    """One firing of a rule: the term `before` became the sum `after`.

    Steps, rewrites and the letters of a term are numbered from 1.
    """

    number: int
    rewrite: int
    stage: str
    rule: str
    file: str
    line: int
    position: int
    matched: str
    bindings: Mapping[str, str] = field(hash=False)
    before: str
    after: str
    _shown: str

    def __repr__(self) -> str:
        return self._shown


class Trace(Printable):
    """Records firings while it is a command's `trace=`, or inside `with Trace() as trace:`."""

    def __init__(self) -> None:
        self._recorder = Recorder()
        self._selection: list[Excerpt] | None = None

    def __enter__(self) -> Self:
        engine = active_engine()
        recording = replace(engine, observer=self._joined(engine.observer)).active()
        recording.__enter__()
        _entered.set((*_entered.get(), recording))
        return self

    def __exit__(self, *_: object) -> None:
        *outer, recording = _entered.get()
        _entered.set(tuple(outer))
        recording.__exit__(None, None, None)

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step_at(e, index) for e in self._excerpts() for index in e.chosen)

    @property
    def counts(self) -> dict[str, int]:
        """The number of firings of each rule, the most frequent first."""
        return counts(self._excerpts())

    @property
    def stages(self) -> tuple[str, ...]:
        """The stages in which rules fired."""
        return tuple(dict.fromkeys(e.rewrite.stage for e in self._excerpts() if e.chosen))

    def filter(self, *, rule: str | Sequence[str] = (), stage: str | Sequence[str] = ()) -> Trace:
        """The steps of these rules in these stages. They keep their numbers."""
        rules, stages = _texts(rule, "rule"), _texts(stage, "stage")
        rule_sets = list(dict.fromkeys(each.rules for each in self._recorder.rewrites))
        for name in rules:
            if rule_sets and all(r.name != name for each in rule_sets for r in each.rules):
                rule_sets[-1].named(name)
        return self._with(list(filtered(self._excerpts(), rules, stages)))

    def why(self, term: str | Printable) -> Trace:
        """The steps that produced a term of the result. Its constant factor may be left out."""
        from rewriter.engine.inspect.why import behind

        source = term if isinstance(term, Source) else Source(str(term), "<term>")
        return self._with(behind(self._excerpts(), source))

    def graph(self) -> networkx.DiGraph[int | str]:
        """An edge leads from a step to each one that rewrites a term that it made."""
        from rewriter.export.traces.graph import derivation_graph

        return derivation_graph(self._excerpts())

    def format(self, name: str = "text", result: Printable | None = None) -> str:
        """As `text`, `json`, `html` or `dot`. The page opens with the traced command's `result`."""
        if name == "text":
            return text.render(self._excerpts())
        if name == "json":
            return json.dumps(self.to_json(), indent=1)
        if name not in ("html", "dot"):
            raise InputError(f"a trace has the formats text, json, html and dot, not {name!r}")
        from rewriter.export.traces import graph, page

        if name == "dot":
            return graph.render(self._excerpts())
        return page.render(self._excerpts(), () if result is None else result._whole_document())

    def save(self, path: str | os.PathLike[str], result: Printable | None = None) -> None:
        """In the format that the file's name ends with: .json, .html or .dot."""
        write_whole(os.fspath(path), self.format(file_format(path), result) + "\n")

    def __repr__(self) -> str:
        return f"<Trace of {text.counted(sum(self.counts.values()), 'step')}>"

    def _document(self) -> Document:
        return [Remark(line) for line in self.format().splitlines()]

    def _data(self) -> Json:
        return saved.trace_data(self._excerpts(), is_complete=self._selection is None)

    def _excerpts(self) -> list[Excerpt]:
        if self._selection is not None:
            return self._selection
        return list(map(Numbering(), self._recorder.rewrites))

    def _with(self, selection: list[Excerpt]) -> Trace:
        part = Trace()
        part._recorder, part._selection = self._recorder, selection
        return part

    def _joined(self, outer: Observer | None) -> Observer:
        if self._selection is not None:
            raise InputError("a selection from a trace cannot record; start a new Trace()")
        return self._recorder.joined(outer)


def step_at(excerpt: Excerpt, index: int) -> Step:
    number, firing = excerpt.first_step + index, excerpt.rewrite.firings[index]
    fields = saved_step(number, excerpt.number, excerpt.rewrite.stage, firing)
    return Step(*fields, text.step_text(number, firing, indent=""))


def file_format(path: str | os.PathLike[str]) -> str:
    name = _FILE_FORMATS.get(Path(path).suffix.lower())
    if name is None:
        raise InputError(f"a trace file ends with .json, .html or .dot, unlike {os.fspath(path)}")
    return name


def _texts(given: object, what: str) -> list[str]:
    items = list(given) if isinstance(given, list | tuple | set | frozenset) else [given]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"a {what} is given by its name")
    return list(map(str, items))
