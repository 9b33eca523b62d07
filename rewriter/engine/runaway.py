"""Stopping rules that loop or grow for ever, with a message that names them."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

from rewriter.algebra.function import ONE
from rewriter.engine.rule import Rule
from rewriter.engine.words import Symbol, Tail, Word, Words
from rewriter.engine.writing import words_text
from rewriter.errors import LimitError

_FIRST_SEARCH_FOR_A_CYCLE = 512
_REMEMBERED_FIRINGS = 256
# Real rules lengthen a word a few times over at most.
_SPARE_LETTERS = 200
_GROWTH = 10
_SHOWN_CHARACTERS = 200


class _Step(NamedTuple):
    rule: Rule
    before: Word
    after: Words


class RunawayGuard:
    def __init__(self, start: Words, max_steps: int, series: int | None) -> None:
        self._start = start
        self._max_steps = max_steps
        self._longest = _SPARE_LETTERS + 2 * (series or 0)
        self._measured_start = False
        self._next_search = _FIRST_SEARCH_FOR_A_CYCLE
        self._recent: deque[_Step] = deque(maxlen=_REMEMBERED_FIRINGS)

    def check(self, steps: int, rule: Rule, before: Word, after: Words) -> None:
        self._recent.append(_Step(rule, before, after))
        if steps > self._max_steps:
            raise self._stopped(f"the limit of {self._max_steps} steps was reached")
        if steps == self._next_search:
            self._next_search *= 2
            if cycle := self._cycle():
                raise self._stopped("the rules loop", cycle)
        length = max((_length(whole.tail) for whole in after), default=0)
        if length > self._longest and not self._measured_start:
            self._measured_start = True
            self._longest += _GROWTH * max(_length(whole.tail) for whole in self._start)
        if length > self._longest:
            raise self._stopped(f"the rules keep growing a word, now to {length} letters")

    def _cycle(self) -> list[_Step]:
        """Firings that bring a word back, if the latest ones have done so several times.

        Like terms may reach one word many times in a run that ends, but never in a circle.
        """
        steps = {_identity(step.before): step for step in self._recent}
        if len(steps) * 2 > len(self._recent):
            return []
        import networkx

        graph: networkx.DiGraph[object] = networkx.DiGraph()
        for key, step in steps.items():
            graph.add_edges_from((key, _identity(whole)) for whole in step.after)
        try:
            return [steps[edge[0]] for edge in networkx.find_cycle(graph)]
        except networkx.NetworkXNoCycle:
            return []

    def _stopped(self, reason: str, cycle: Sequence[_Step] = ()) -> LimitError:
        cycle = cycle or self._cycle()
        counts = Counter(step.rule.name for step in cycle or self._recent)
        rules = {step.rule.name: step.rule.definition.span for step in self._recent}
        lines = [reason + (", in this cycle:" if cycle else ". The last firing was:")]
        for rule, before, after in cycle or [self._recent[-1]]:
            lines.append(f"  {_short([before])}  ->  {_short(after)}   [{rule.name}]")
        lines.append("The rules responsible:")
        lines += [
            f"  {name} ({rules[name].source.name}, line {rules[name].line})"
            for name, _ in counts.most_common()
        ]
        return LimitError("\n".join(lines))


def _identity(whole: Word) -> object:
    """A word up to a constant factor."""
    left = whole.left
    return (ONE if left.is_constant else frozenset(left.terms)), whole.tail


def _length(tail: Tail) -> int:
    return sum(abs(letter.exponent) if isinstance(letter, Symbol) else 1 for letter in tail)


def _short(words: Words) -> str:
    text = words_text(words[:20])
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + " ..."
