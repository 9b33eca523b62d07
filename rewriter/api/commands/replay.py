"""The `replay` command."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from rewriter.api.printable import Result
from rewriter.api.registry import Settings
from rewriter.api.settings import computing
from rewriter.api.values.trace import Trace
from rewriter.engine.inspect import replay as engine
from rewriter.engine.ruleset import built_in_rules
from rewriter.engine.run import active_engine
from rewriter.errors import InputError
from rewriter.export.document import Document, Remark
from rewriter.export.json_data import Json
from rewriter.export.traces.saved import parsed, read_trace
from rewriter.export.traces.text import counted


@dataclass(frozen=True, repr=False, kw_only=True)
class ReplayResult(Result):
    """`failed_step` is the number of the first step that is wrong or missing."""

    total_steps: int
    failed_step: int | None
    message: str

    def _document(self) -> Document:
        return [Remark(line) for line in (self.message, *self.notes)]

    def _data(self) -> Json:
        return {
            "total_steps": self.total_steps,
            "failed_step": self.failed_step,
            "message": self.message,
        }


def replay(
    saved: Trace | str | bytes | os.PathLike[str] | Mapping[str, Any], **settings: Unpack[Settings]
) -> ReplayResult:
    """Check a trace, given as a path or as its JSON, against the rules that are saved in it.

    With `rules` or `add_rules`, each step must hold under those too. `trace` receives the steps.
    """
    with computing(settings) as scope:
        trace = read_trace(*_loaded(saved))
        if active_engine().observer and not trace.is_complete:
            raise InputError("this trace was saved with a filter, so it cannot be traced again")
        is_given = settings.get("rules") is not None or settings.get("add_rules")
        other = scope.rules if is_given and scope.rules is not built_in_rules() else None
        failed, message = None, _success(trace)
        try:
            engine.replay(trace, other)
        except engine.Fault as fault:
            failed, message = fault.step, str(fault)
    return ReplayResult(
        status="holds" if failed is None else "fails",
        notes=() if other else _notes(trace),
        _rules=other,
        total_steps=trace.total_steps,
        failed_step=failed,
        message=message,
    )


def _loaded(saved: object) -> tuple[object, str]:
    if isinstance(saved, Trace):
        return saved.to_json(), "the trace"
    if isinstance(saved, bytes) or (isinstance(saved, str) and saved.lstrip().startswith("{")):
        return parsed(saved, "the input"), "the input"
    if not isinstance(saved, str | os.PathLike):
        return saved, "the input"
    name = os.fspath(saved)
    try:
        return parsed(Path(name).read_bytes(), name), name
    except FileNotFoundError:
        raise InputError(f"there is no file {name}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def _success(trace: engine.Saved) -> str:
    if not trace.steps:
        return "The trace has no steps."
    whole = [rewrite for rewrite in trace.rewrites if rewrite.selected is None]
    open_ends = {
        "that a limit stopped": sum(rewrite.result is None for rewrite in whole),
        "of which a filter kept only some steps": len(trace.rewrites) - len(whole),
    }
    others = [f"{counted(count, 'rewrite')} {cause}" for cause, count in open_ends.items() if count]
    steps = counted(len(trace.steps), "step" if trace.is_complete else "selected step")
    start = f"Replayed {steps} in {counted(len(trace.rewrites), 'rewrite')}."
    if not others:
        return f"{start} Each step follows its rule, and all lead from the input to the result."
    return (
        f"{start} Each step follows its rule. The way from the input to the result was not "
        f"checked in {', or in '.join(others)}."
    )


def _notes(trace: engine.Saved) -> tuple[str, ...]:
    """Steps that follow a wrong rule still replay, so say which rules were taken on trust."""
    fired = {step.rule for step in trace.steps}
    own = dict.fromkeys(
        rule.name
        for rules in dict.fromkeys(rewrite.rules for rewrite in trace.rewrites)
        for rule in rules.rules
        if rule.name in fired
        and all(
            rule.definition != own.definition
            for own in built_in_rules(rules.names.is_lattice).rules
        )
    )
    return (f"Not built in, and taken from the trace: {', '.join(own)}.",) if own else ()
