"""Traces for a terminal. The part of a term that a rule matched stands in square brackets."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from rewriter.engine.inspect.trace import Excerpt, counts
from rewriter.engine.run import Firing
from rewriter.engine.word_text import bindings_text, letters_text, marked_tree, words_text
from rewriter.engine.words import D_X, Words
from rewriter.notation import trees
from rewriter.notation.text import to_text

_WIDTH, _MOST_LINES = 100, 8


def render(excerpts: Sequence[Excerpt]) -> str:
    shown = (excerpt_text(excerpt) for excerpt in excerpts if excerpt.is_shown)
    return "\n".join([*shown, counts_text(counts(excerpts))])


def excerpt_text(excerpt: Excerpt) -> str:
    rewrite, focus = excerpt.rewrite, excerpt.focus
    lines = [f"{title(excerpt)}:"]
    if not focus:
        lines.append(formula_lines("  input:  ", rewrite.input))
    lines += [step_text(number, firing) for number, firing in excerpt.steps()]
    if focus:
        lines.append(formula_lines("  term:   ", focus.term))
        for index, share in focus.shares.items():
            origin = "the input" if index is None else f"step {excerpt.first_step + index}"
            lines.append(formula_lines(f"    from {origin}: ", share))
    elif rewrite.result is None:
        lines.append("  stopped before a normal form")
    else:
        lines.append(formula_lines("  result: ", rewrite.result))
    return "\n".join(lines)


def title(excerpt: Excerpt) -> str:
    rewrite = excerpt.rewrite
    letter = "S" if rewrite.rules.names.is_lattice else D_X
    depth = "" if rewrite.series is None else f", series down to {letter}^{-rewrite.series}"
    name = f"Rewrite {excerpt.number}" if excerpt.number else "No rule fired"
    return f"{name} ({rewrite.stage}{depth})"


def step_text(number: int, firing: Firing, indent: str = "  ") -> str:
    rule, bindings = firing.rule, firing.match.bindings
    bound = f", {bindings_text(bindings)}" if bindings else ""
    head = f"{rule.name} ({rule.place}) at letter {firing.position + 1}{bound}"
    return "\n".join(
        [
            _wrapped(f"{indent}step {number}: ", head),
            _wrapped(indent + " " * 8, marked_text(firing)),
            formula_lines(f"{indent}     -> ", firing.after),
        ]
    )


def marked_text(firing: Firing) -> str:
    mark = trees.name(f"[{letters_text(firing.match.matched)}]")
    return to_text(marked_tree(firing.before, firing.match, mark))


def counts_text(by_rule: Mapping[str, int]) -> str:
    total = sum(by_rule.values())
    listed = ", ".join(f"{name} {count}" for name, count in by_rule.items())
    return f"{counted(total, 'step')}: {listed}" if total else "No steps."


def stages_text(excerpts: Sequence[Excerpt]) -> str:
    by_stage: dict[str, list[Excerpt]] = {}
    for excerpt in excerpts:
        if excerpt.chosen:
            by_stage.setdefault(excerpt.rewrite.stage, []).append(excerpt)
    return "\n".join(f"  {name}, {counts_text(counts(own))}" for name, own in by_stage.items())


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def formula_lines(lead: str, words: Words) -> str:
    return _wrapped(lead, words_text(words))


def pieces(text: str, width: int, most: int) -> Iterator[str]:
    """Lines that break before a sign. Those beyond the first few are only counted."""
    glued = re.sub(r"(?<=[-+=]) | (?==)", "\0", text)
    lines = textwrap.wrap(glued, width, break_on_hyphens=False, break_long_words=False)
    yield from (line.replace("\0", " ") for line in lines[:most])
    if len(lines) > most:
        yield f"... and {counted(len(lines) - most, 'more line')}"


def _wrapped(lead: str, text: str) -> str:
    if len(lead) + len(text) <= _WIDTH:
        return lead + text
    return lead + f"\n{' ' * len(lead)}".join(pieces(text, _WIDTH - len(lead), _MOST_LINES))
