"""The JSON form of a trace, which trace.schema.json describes.

Files are kept for years. Keys may be added, but none may go or change its meaning unless
`schema` goes up, and then this reader must stay for the old number.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rewriter.algebra.functions.function import Function
from rewriter.algebra.scalars.algebraic import Root
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.inspect.replay import Saved, SavedRewrite, SavedStep, saved_step
from rewriter.engine.inspect.trace import Excerpt, counts
from rewriter.engine.inspect.word_reader import WordReader
from rewriter.engine.rule_text import declarations, rule_text
from rewriter.engine.ruleset import NO_LATTICE_RULES, RuleSet
from rewriter.engine.word_text import words_text
from rewriter.errors import InputError, Source
from rewriter.export.json_data import Json
from rewriter.notation.text import scalar_text

_SCHEMA, _TYPE = 1, "trace"
_T = TypeVar("_T")


def trace_data(excerpts: Sequence[Excerpt], *, is_complete: bool) -> Json:
    shown = [excerpt for excerpt in excerpts if excerpt.chosen]
    rule_sets = list(dict.fromkeys(excerpt.rewrite.rules for excerpt in shown))
    steps = [
        saved_step(number, excerpt.number, excerpt.rewrite.stage, firing)._asdict()
        for excerpt in shown
        for number, firing in excerpt.steps()
    ]
    return {
        "schema": _SCHEMA,
        "status": "limit" if any(e.rewrite.result is None for e in excerpts) else "ok",
        "type": _TYPE,
        "complete": is_complete,
        "total_steps": len(steps),
        "counts": counts(shown),
        "rule_sets": list(map(rule_set_data, rule_sets)),
        "rewrites": [
            _rewrite_data(e, rule_sets.index(e.rewrite.rules), is_complete) for e in shown
        ],
        "steps": steps,
    }


def rule_set_data(rules: RuleSet) -> Json:
    return {
        **({"calculus": "shift"} if rules.names.is_lattice else {}),
        "declarations": declarations(rules),
        "rules": [
            {
                "name": rule.name,
                "file": rule.file,
                "line": rule.line,
                "text": rule_text(rules, rule),
            }
            for rule in rules.rules
        ],
    }


def _rewrite_data(excerpt: Excerpt, rule_set: int, is_complete: bool) -> Json:
    rewrite = excerpt.rewrite
    vocabulary = WordReader.of(rewrite.input, rewrite.rules.names)
    data: Json = {
        "number": excerpt.number,
        "stage": rewrite.stage,
        "rule_set": rule_set,
        "series": rewrite.series,
        "functions": sorted(vocabulary.names.functions),
        "constants": sorted(vocabulary.names.constants),
        "roots": [
            {"name": root.name, "coefficients": list(map(scalar_text, root.lower))}
            for root in vocabulary.roots
        ],
        "input": words_text(rewrite.input),
        "result": None if rewrite.result is None else words_text(rewrite.result),
        "last_step": excerpt.first_step + len(rewrite.firings) - 1,
    }
    if not is_complete:
        data["first_step"] = excerpt.first_step
        data["selected"] = [number for number, _ in excerpt.steps()]
    return data


def parsed(content: str | bytes, name: str) -> object:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is no trace in JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is no trace in JSON") from None


def read_trace(data: object, name: str) -> Saved:
    """Only the form is checked here. Whether the steps are right is for the replay to say."""
    if not isinstance(data, Mapping) or data.get("type") != _TYPE:
        raise InputError(f"{name} is no trace; `--trace-file trace.json` saves one")
    top = _Fields(data, name)
    if (schema := top.get("schema", int)) != _SCHEMA:
        raise InputError(f"{name} has schema {schema}; this version reads schema {_SCHEMA}")
    counted = _Fields(top.get("counts", dict), f"`counts` of {name}")
    rule_sets = [_rule_set(fields) for fields in top.objects("rule_sets", "rule set")]
    return Saved(
        [_rewrite(fields, rule_sets, top) for fields in top.objects("rewrites", "rewrite")],
        [_step(fields) for fields in top.objects("steps", "step")],
        top.get("total_steps", int),
        {rule: counted.get(rule, int) for rule in counted.data},
        top.get("complete", bool),
    )


class _Fields:
    """A JSON object whose values are checked as they are taken."""

    def __init__(self, data: object, place: str) -> None:
        if not isinstance(data, Mapping):
            raise InputError(f"{place} must be a JSON object")
        self.data: Mapping[str, Any] = data
        self.place = place

    def get(self, key: str, kind: type[_T]) -> _T:
        value = self.data.get(key)
        if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
            raise self.refusal(key)
        return value

    def optional(self, key: str, kind: type[_T]) -> _T | None:
        return None if self.data.get(key, "") is None else self.get(key, kind)

    def label(self, key: str) -> str:
        """Text that is shown as it is, and so must not drive a terminal."""
        return "".join(c if c.isprintable() else " " for c in self.get(key, str))

    def items(self, key: str, kind: type[_T]) -> list[_T]:
        if not all(type(item) is kind for item in self.get(key, list)):
            raise self.refusal(key)
        return self.get(key, list)

    def objects(self, key: str, noun: str) -> list[_Fields]:
        items = enumerate(self.get(key, list), 1)
        return [_Fields(item, f"{noun} {number} of {self.place}") for number, item in items]

    def refusal(self, key: str) -> InputError:
        return InputError(f"{self.place} has no valid `{key}`")


def _rule_set(fields: _Fields) -> RuleSet:
    start = NO_LATTICE_RULES if fields.data.get("calculus") == "shift" else RuleSet()
    rules = start.with_source(Source("\n".join(fields.items("declarations", str)), fields.place))
    for each in fields.objects("rules", "rule"):
        earlier = rules.rules
        rules = rules.with_source(Source(each.get("text", str), each.place))
        if [rule.name for rule in rules.rules[len(earlier) :]] != [each.get("name", str)]:
            raise each.refusal("text")
        placed = replace(rules.rules[-1], file=each.label("file"), line=each.get("line", int))
        rules = replace(rules, rules=(*earlier, placed))
    return rules


def _rewrite(fields: _Fields, rule_sets: Sequence[RuleSet], top: _Fields) -> SavedRewrite:
    index = fields.get("rule_set", int)
    if not 0 <= index < len(rule_sets):
        raise fields.refusal("rule_set")
    rules = rule_sets[index]
    functions, constants = (frozenset(fields.items(key, str)) for key in ("functions", "constants"))
    vocabulary = WordReader(replace(rules.names, functions=functions, constants=constants))
    for each in fields.objects("roots", "root"):
        lower = tuple(_scalar(vocabulary, text, each) for text in each.items("coefficients", str))
        if len(lower) < 2:
            raise each.refusal("coefficients")
        vocabulary = replace(vocabulary, roots=(*vocabulary.roots, Root(each.label("name"), lower)))
    is_stopped = top.get("status", str) == "limit"
    first, last, selected = 0, fields.get("last_step", int), None
    if not top.get("complete", bool):
        first, selected = fields.get("first_step", int), fields.items("selected", int)
        if len(selected) > last - first:
            selected = None
    return SavedRewrite(
        fields.get("number", int),
        fields.label("stage"),
        rules,
        fields.optional("series", int),
        vocabulary,
        fields.get("input", str),
        fields.optional("result", str) if is_stopped else fields.get("result", str),
        first,
        last,
        selected,
    )


def _scalar(vocabulary: WordReader, text: str, fields: _Fields) -> Scalar:
    words = vocabulary.read(Source(text, fields.place))
    if any(whole.letters for whole in words):
        raise fields.refusal("coefficients")
    return Function.sum(left for left, _ in words).value


def _step(fields: _Fields) -> SavedStep:
    bindings = _Fields(fields.get("bindings", dict), fields.place)
    return SavedStep(
        fields.get("number", int),
        fields.get("rewrite", int),
        fields.label("stage"),
        fields.get("rule", str),
        fields.label("file"),
        fields.get("line", int),
        fields.get("position", int),
        fields.get("matched", str),
        {name: bindings.get(name, str) for name in bindings.data},
        fields.get("before", str),
        fields.get("after", str),
    )
