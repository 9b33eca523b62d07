"""Stopping rules that loop or grow for ever, with a message that names them."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from rewriter import limits
from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.words import Symbol, Word, Words, size
from rewriter.engine.writing import short_text
from rewriter.errors import LimitError

_FIRST_SEARCH_FOR_A_CYCLE = 32
_REMEMBERED_FIRINGS = 256
_SPARE_SIZE = 100
_LEAST_GROWTH, _MOST_GROWTH = 4, 100
# A few large jumps are substitutions. Only growth that goes on is taken for endless.
_RECORDS = 8
_SHOWN_FIRINGS = 12


class Runaway(LimitError):
    """One rewrite does not end, as opposed to the whole computation being out of time."""


class _Step(NamedTuple):
    rule: Rule
    before: Word
    after: Words


class RunawayGuard:
    """The built-in rules are known to end, so for them only the steps are counted."""

    def __init__(self, rules: RuleSet, start: Words, max_steps: int, series: int | None) -> None:
        self._rules = rules
        self._start = start
        self._max_steps = max_steps
        self._series = series or 0
        self._next_search = _FIRST_SEARCH_FOR_A_CYCLE
        self._recent: deque[_Step] = deque(maxlen=_REMEMBERED_FIRINGS)
        self._start_size: int | None = None
        self._first_growth: dict[str, int] = {}
        self._largest = self._records = 0

    def check(self, steps: int, rule: Rule, before: Word, after: Words) -> None:
        self._recent.append(_Step(rule, before, after))
        if steps > self._max_steps:
            raise self._stopped(f"the limit of {self._max_steps} steps was reached (--max-steps)")
        if self._rules.is_built_in:
            return
        if steps == self._next_search:
            self._next_search *= 2
            if cycle := self._cycle():
                raise self._stopped("the rules loop", cycle)
        reached = max((size(whole.letters) for whole in after), default=0)
        if rule.name not in self._first_growth:
            self._first_growth[rule.name] = max(0, reached - size(before.letters))
        if reached > self._largest:
            self._largest, self._records = reached, self._records + 1
            if self._records > _RECORDS and reached > self._allowed_size():
                raise self._stopped(
                    f"the rules keep growing a term, from size {self._start_size} to {reached}"
                )

    def _allowed_size(self) -> int:
        """Enough for each rule to lengthen every letter of the input once."""
        if self._start_size is None:
            self._start_size = max(size(whole.letters) for whole in self._start)
        growth = prod(1 + added for added in self._first_growth.values())
        factor = min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        patience = max(1, self._max_steps // limits.DEFAULT_MAX_STEPS)
        return patience * (_SPARE_SIZE + 2 * self._series + factor * self._start_size)

    def _cycle(self) -> list[_Step]:
        """Firings that bring a word back, if the latest ones have done so several times.

        Like terms may reach one word many times in a run that ends, but never in a circle.
        """
        steps: dict[object, _Step] = {}
        for step in self._recent:
            steps.setdefault(self._identity(step.before), step)
        if len(steps) * 2 > len(self._recent):
            return []
        import networkx

        graph: networkx.DiGraph[object] = networkx.DiGraph()
        for key, step in steps.items():
            graph.add_edges_from((key, self._identity(whole)) for whole in step.after)
        try:
            return [steps[edge[0]] for edge in networkx.find_cycle(graph)]
        except networkx.NetworkXNoCycle:
            return []

    def _identity(self, whole: Word) -> object:
        """What the rules see of a word, up to constant factors."""
        letters = whole.letters if self._rules.reads_left_function else whole.tail
        return tuple(
            letter
            if isinstance(letter, Symbol)
            else (frozenset(letter.terms), frozenset(letter.divisors.items()))
            for letter in letters
        )

    def _stopped(self, reason: str, cycle: Sequence[_Step] = ()) -> Runaway:
        cycle = cycle or self._cycle()
        counts = Counter(step.rule.name for step in cycle or self._recent)
        lines = [reason + (", in this cycle:" if cycle else ". The last firing was:")]
        for rule, before, after in cycle[:_SHOWN_FIRINGS] or [self._recent[-1]]:
            lines.append(f"  {short_text([before])}  ->  {short_text(after)}   [{rule.name}]")
        if len(cycle) > _SHOWN_FIRINGS:
            lines.append(f"  and {len(cycle) - _SHOWN_FIRINGS} more firings")
        lines.append("The rules responsible:")
        lines += [f"  {name} ({self._rules.named(name).place})" for name, _ in counts.most_common()]
        return Runaway("\n".join(lines))
