"""Stopping rules that loop or grow for ever, with a message that names them."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

from rewriter import limits
from rewriter.algebra.functions.function import Function
from rewriter.budget import checkpoint
from rewriter.engine.growth import Growth
from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.word_text import short_text
from rewriter.engine.words import Symbol, Word, Words
from rewriter.errors import Cancelled, LimitError

_FIRST_SEARCH_FOR_A_CYCLE = 8
_REMEMBERED_FIRINGS = 256
_IF_IT_ENDS = "If this rewrite does end, a larger --max-steps lets it grow further."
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
        self._max_steps = max_steps
        self._next_search = _FIRST_SEARCH_FOR_A_CYCLE
        self._recent: deque[_Step] = deque(maxlen=_REMEMBERED_FIRINGS)
        patience = max(1, max_steps // limits.DEFAULT_MAX_STEPS)
        self._growth = None if rules.is_built_in else Growth(start, series or 0, patience)

    def check(self, steps: int, rule: Rule, before: Word, after: Words) -> None:
        self._recent.append(_Step(rule, before, after))
        if steps > self._max_steps:
            raise self._stopped(f"the limit of {self._max_steps} steps was reached (--max-steps)")
        if self._growth is None:
            return
        if steps == self._next_search:
            self._next_search *= 2
            if cycle := self._cycle():
                raise self._stopped("the rules loop", cycle)
        if reason := self._growth.fault(rule.name, before, after):
            raise self._stopped(reason, advice=_IF_IT_ENDS)

    def explained(self, error: LimitError) -> LimitError:
        """Users' rules may reach a limit on the size of formulas before any of those here."""
        if self._growth is None or not self._recent or isinstance(error, Runaway | Cancelled):
            return error
        # If the time is up, that is no fault of the rules.
        checkpoint()
        stopped = self._stopped(error.message)
        stopped.span = error.span
        return stopped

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
        """What the rules see of a word, up to the constants in it."""
        letters = whole.letters if self._rules.reads_left_function else whole.tail
        return tuple(
            letter if isinstance(letter, Symbol) else (frozenset(letter.terms), _divisors(letter))
            for letter in letters
        )

    def _stopped(self, reason: str, cycle: Sequence[_Step] = (), advice: str = "") -> Runaway:
        cycle = cycle or self._cycle()
        counts = Counter(step.rule.name for step in cycle or self._recent)
        lines = [reason, "The cycle:" if cycle else "The last firing:"]
        for rule, before, after in cycle[:_SHOWN_FIRINGS] or [self._recent[-1]]:
            lines.append(f"  {short_text([before])}  ->  {short_text(after)}   [{rule.name}]")
        if len(cycle) > _SHOWN_FIRINGS:
            lines.append(f"  and {len(cycle) - _SHOWN_FIRINGS} more firings")
        lines.append("The rules responsible:")
        lines += [f"  {name} ({self._rules.named(name).place})" for name, _ in counts.most_common()]
        return Runaway("\n".join([*lines, advice] if advice else lines))


def _divisors(function: Function) -> object:
    return frozenset((frozenset(d.terms), times) for d, times in function.divisors.items())
