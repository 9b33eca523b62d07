"""The record of what the engine did: each run with its input, its firings and its result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rewriter.budget import current_stage
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.run import Firing, Observer, Run
from rewriter.engine.words import Word

# The stage of a rewrite that is part of no command, such as `a * b` in Python.
_PLAIN_STAGE = "composition"


@dataclass(eq=False, slots=True)
class Rewrite:
    """One run of the engine. It has no result while it lasts, or if a limit stopped it."""

    stage: str
    rules: RuleSet
    series: int | None
    input: tuple[Word, ...]
    firings: list[Firing] = field(default_factory=list)
    result: tuple[Word, ...] | None = None

    def is_in(self, stage: str) -> bool:
        """`rank 2` and `symmetries` name parts of `rank 2 / symmetries of rank 5`."""
        wanted = " ".join(stage.lower().split())
        return f" / {wanted} " in f" / {self.stage.lower()} "


class Focus(NamedTuple):
    """A term of a result, and what each firing (by index; None for the input) adds to it."""

    term: tuple[Word, ...]
    shares: dict[int | None, tuple[Word, ...]]


class Excerpt(NamedTuple):
    """Chosen firings of a rewrite. Rewrites in which no rule fired have the number 0."""

    number: int
    first_step: int
    rewrite: Rewrite
    chosen: Sequence[int]
    focus: Focus | None = None

    @property
    def is_shown(self) -> bool:
        return bool(self.chosen or self.focus)

    def steps(self) -> Iterator[tuple[int, Firing]]:
        return ((self.first_step + index, self.rewrite.firings[index]) for index in self.chosen)


class Recorder:
    """An observer that keeps everything. `listener` hears of each rewrite that ends."""

    def __init__(self) -> None:
        self.rewrites: list[Rewrite] = []
        self.listener: Callable[[], None] | None = None
        self._open: dict[Run, Rewrite] = {}

    def started(self, run: Run) -> None:
        rewrite = Rewrite(current_stage() or _PLAIN_STAGE, run.engine.rules, run.series, run.input)
        self._open[run] = rewrite
        self.rewrites.append(rewrite)

    def fired(self, run: Run, firing: Firing) -> None:
        self._open[run].firings.append(firing)

    def finished(self, run: Run, result: tuple[Word, ...]) -> None:
        self._open.pop(run).result = result
        if self.listener:
            self.listener()

    def joined(self, outer: Observer | None) -> Observer:
        """A traced call inside a traced computation appears in both traces."""
        others = () if outer is None else outer if isinstance(outer, _Several) else (outer,)
        return _Several(dict.fromkeys([*others, self])) if others else self


class _Several(tuple[Observer, ...]):
    def started(self, run: Run) -> None:
        for observer in self:
            observer.started(run)

    def fired(self, run: Run, firing: Firing) -> None:
        for observer in self:
            observer.fired(run, firing)

    def finished(self, run: Run, result: tuple[Word, ...]) -> None:
        for observer in self:
            observer.finished(run, result)


class Numbering:
    """Numbers rewrites and steps from 1, in the order in which it is given them."""

    def __init__(self) -> None:
        self._rewrites = self._steps = 0

    def __call__(self, rewrite: Rewrite) -> Excerpt:
        count, first = len(rewrite.firings), self._steps + 1
        self._rewrites += bool(count)
        self._steps += count
        return Excerpt(self._rewrites if count else 0, first, rewrite, range(count))


def filtered(
    excerpts: Iterable[Excerpt], rules: Sequence[str], stages: Sequence[str]
) -> Iterator[Excerpt]:
    """An empty list of rules, or of stages, lets all pass."""
    for excerpt in excerpts:
        firings = excerpt.rewrite.firings
        if not stages or any(map(excerpt.rewrite.is_in, stages)):
            chosen = [k for k in excerpt.chosen if not rules or firings[k].rule.name in rules]
            yield excerpt._replace(chosen=chosen)


def counts(excerpts: Iterable[Excerpt]) -> dict[str, int]:
    """Firings by rule, the most frequent first."""
    names = (firing.rule.name for excerpt in excerpts for _, firing in excerpt.steps())
    return dict(Counter(names).most_common())
