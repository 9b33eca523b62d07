"""A trace as one HTML page that needs no network. page.js draws it from the data made here."""

from __future__ import annotations

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Collection, Sequence
from importlib import resources
from string import Template

from rewriter.algebra.functions.function import Function
from rewriter.engine.inspect.derivation import Derivation, Strand
from rewriter.engine.inspect.trace import Excerpt
from rewriter.engine.rule import Rule
from rewriter.engine.rule_text import rule_text
from rewriter.engine.run import Firing
from rewriter.engine.word_text import word_tree, words_text, words_tree
from rewriter.engine.words import Word, Words, word
from rewriter.export.document import Block, Document, Equations, Heading, Remark
from rewriter.export.json_data import Json
from rewriter.export.symbols import field_names
from rewriter.export.traces.text import title
from rewriter.export.traces.typeset import marked, typeset
from rewriter.notation import trees

# Of all tags only those of formulas stay as they are, so nothing in the data can end its element.
_FOREIGN_TAG = re.compile(r"<(?!/?(?:i|sub|sup|span|mark)[ >])")


def render(excerpts: Sequence[Excerpt], outcome: Document = ()) -> str:
    """`outcome` is what the traced command printed."""
    style, script, frame = (
        resources.files(__package__).joinpath(f"page.{ending}").read_text(encoding="utf-8")
        for ending in ("css", "js", "html")
    )
    data = json.dumps(_data([e for e in excerpts if e.chosen], outcome), ensure_ascii=False)
    return Template(frame.rstrip()).substitute(
        style=style,
        style_hash=_digest(style),
        script=script,
        script_hash=_digest(script),
        data=_FOREIGN_TAG.sub(r"\\u003c", data),
    )


def _data(excerpts: Sequence[Excerpt], outcome: Document) -> Json:
    rules: list[Json] = []
    numbers: dict[int, int] = {}

    def number_of(rule: Rule, excerpt: Excerpt) -> int:
        if id(rule) not in numbers:
            numbers[id(rule)] = len(rules)
            text = rule_text(excerpt.rewrite.rules, rule)
            rules.append({"name": rule.name, "place": rule.place, "text": text})
        return numbers[id(rule)]

    steps = [
        {"number": number, "rewrite": index, "rule": number_of(firing.rule, e), **_step(firing)}
        for index, e in enumerate(excerpts)
        for number, firing in e.steps()
    ]
    systems = [block.system for block in outcome if isinstance(block, Equations)]
    fields = {field for system in systems for field in system.fields}
    return {
        "outcome": [line for block in outcome for line in _outcome_lines(block)],
        "placeholder": _placeholder(excerpts, fields),
        "rules": rules,
        "rewrites": list(map(_rewrite, excerpts)),
        "steps": steps,
    }


def _outcome_lines(block: Block) -> list[Json]:
    if isinstance(block, Heading | Remark):
        return [{"text": block.text}]
    if isinstance(block, Equations):
        return [{"formula": f"{typeset(a)} = {typeset(b)}"} for a, b in block.equalities()]
    formula = f"{typeset(trees.name(block.name))} = {typeset(block.tree())}"
    return [{"formula": formula, "text": block.comment and f"({block.comment})"}]


def _placeholder(excerpts: Sequence[Excerpt], fields: Collection[str]) -> str | None:
    """What stands for any coefficient in a search by ranks: f, or f1 where a field is named f."""
    words = (whole for e in excerpts if "rank" in e.rewrite.stage for whole in e.rewrite.input)
    letters = (letter for whole in words for letter in (whole.left, *whole.tail))
    names = field_names(letter for letter in letters if isinstance(letter, Function))
    found = [name for name in names if re.fullmatch("f[0-9]*", name) and name not in fields]
    return typeset(trees.name(found[0])) if len(found) == 1 else None


def _step(firing: Firing) -> Json:
    bindings = {
        name: typeset(trees.number(value) if isinstance(value, int) else word_tree(word([value])))
        for name, value in firing.match.bindings.items()
    }
    return {
        "position": firing.position + 1,
        "bindings": bindings,
        "before": marked(firing),
        "after": [_formula([whole]) for whole in firing.after],
        "text": words_text([firing.before]),
    }


def _rewrite(excerpt: Excerpt) -> Json:
    """A strand is its step's number, or 0 for the input, and then the places of its sources."""
    rewrite, derivation = excerpt.rewrite, Derivation(excerpt.rewrite)
    graph = derivation.graph
    places: dict[Strand, int] = {strand: place for place, strand in enumerate(graph)}

    def number(index: int | None) -> int:
        return 0 if index is None else excerpt.first_step + index

    def term(words: Sequence[Word]) -> Json:
        strands, focus = derivation.origins(words)
        return {
            "formula": _formula(words),
            "strands": [places[strand] for strand in strands],
            "shares": [[number(index), _formula(share)] for index, share in focus.shares.items()],
        }

    terms = [excerpt.focus.term] if excerpt.focus else derivation.terms()
    return {
        "title": title(excerpt),
        "stage": rewrite.stage,
        "input": _formula(rewrite.input),
        "label": "Term" if excerpt.focus else "Result",
        "result": None if rewrite.result is None else list(map(term, terms)),
        "strands": [[number(s.firing), *(places[source] for source in graph[s])] for s in graph],
    }


def _formula(words: Words) -> str:
    return typeset(words_tree(words))


def _digest(text: str) -> str:
    return b64encode(hashlib.sha256(text.encode()).digest()).decode()
