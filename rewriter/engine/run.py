"""One run of the rules on a sum of words, from a work list, until none applies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple, Protocol

from rewriter import limits
from rewriter.algebra.functions.function import Function
from rewriter.algebra.work import spend
from rewriter.budget import checkpoint
from rewriter.engine.pattern import Match
from rewriter.engine.reliance import rely_on_own_rules
from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet, built_in_rules
from rewriter.engine.runaway import RunawayGuard
from rewriter.engine.tensors import (
    NO_CANONICAL_FORM,
    NoCanonicalForm,
    canonical,
    has_logarithm_beside_nesting,
    has_quotient_inside,
)
from rewriter.engine.words import D_X, Symbol, Tail, Word, has_lattice_letter, order
from rewriter.errors import InputError, LimitError

MIXED_CALCULI = "shifts do not mix with x and its derivatives: only a part of this is a lattice"


class Firing(NamedTuple):
    """`before` became the sum `after`; `position` is an index into `before.letters`."""

    rule: Rule
    position: int
    match: Match
    before: Word
    after: list[Word]


class Observer(Protocol):
    def started(self, run: Run) -> None: ...

    def fired(self, run: Run, firing: Firing) -> None: ...

    def finished(self, run: Run, result: tuple[Word, ...]) -> None: ...


@dataclass(frozen=True, slots=True)
class Engine:
    """The rules and settings under which operators are composed while it is active."""

    rules: RuleSet = field(default_factory=built_in_rules)
    max_steps: int = limits.DEFAULT_MAX_STEPS
    observer: Observer | None = None

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _engine.set(self)
        try:
            yield
        finally:
            _engine.reset(token)


_engine: ContextVar[Engine | None] = ContextVar("engine", default=None)


def active_engine() -> Engine:
    return _engine.get() or Engine()


def normalize(words: Iterable[Word], series: int | None = None) -> tuple[Word, ...]:
    """A second run follows if quotients stay between integrals: their sum may be integrable."""
    for _ in range(2):
        run = Run(active_engine(), words, series)
        words = run.finish()
        if has_logarithm_beside_nesting(words):
            break
        if not any(map(has_quotient_inside, run.state)):
            return words
    raise NoCanonicalForm(NO_CANONICAL_FORM)


class Run:
    """With `series`, words whose order is below -series are dropped.

    Words in the letters of lattices bring the rules of lattices with them.
    """

    def __init__(self, engine: Engine, words: Iterable[Word], series: int | None = None) -> None:
        self.input = tuple(words)
        if any(has_lattice_letter(tail) for _, tail in self.input):
            if any(s.name == D_X for _, tail in self.input for s in tail if isinstance(s, Symbol)):
                raise InputError(MIXED_CALCULI)
            engine = replace(engine, rules=engine.rules.on_lattice)
        self.engine = engine
        self.series = series
        self.steps = 0
        # Like terms are collected as they arise: the sum, as left functions by tail.
        self.state: dict[Tail, Function] = {}
        self._queue: list[tuple[Any, int, Tail]] = []
        self._arrivals = count()
        self._waiting: set[Tail] = set()
        self._guard = RunawayGuard(engine.rules, self.input, engine.max_steps, series)
        self.add(self.input)
        if engine.observer:
            engine.observer.started(self)

    def add(self, words: Iterable[Word]) -> None:
        rules = self.engine.rules
        for whole in words:
            if self.series is not None and order(whole.tail) < -self.series:
                continue
            for left, tail in rules.pieces(whole):
                old = self.state.get(tail)
                if total := left if old is None else old + left:
                    self.state[tail] = total
                    if tail not in self._waiting and (old is None or rules.reads_left_function):
                        self._waiting.add(tail)
                        heappush(self._queue, (rules.priority(tail), next(self._arrivals), tail))
                elif old is not None:
                    del self.state[tail]

    def next_firing(self) -> Firing | None:
        """The firing that comes next, not yet carried out; None in normal form."""
        rules, series = self.engine.rules, self.series is not None
        while self._queue:
            tail = self._queue[0][-1]
            for whole in self._parts(tail):
                letters = whole.letters if rules.reads_left_function else tail
                if found := rules.first_match(letters, series):
                    rule, position, match = found
                    if len(letters) < len(whole.letters):
                        position, match = (
                            position + 1,
                            match._replace(before=(whole.left, *match.before)),
                        )
                    after = rule.apply(whole, match, self.series)
                    return Firing(rule, position, match, whole, after)
            self._waiting.remove(heappop(self._queue)[-1])
        return None

    def fire(self, firing: Firing) -> None:
        self._guard.check(self.steps + 1, firing.rule, firing.before, firing.after)
        spend(200 + sum(150 + 20 * len(tail) for _, tail in firing.after))
        self.carry_out(firing)

    def carry_out(self, firing: Firing) -> None:
        """Without the guard, for a firing that is known from a trace."""
        self.steps += 1
        if firing.rule.name in self.engine.rules.changed_names:
            rely_on_own_rules()
        left, tail = firing.before
        if self.state.get(tail) is left:
            del self.state[tail]
        else:
            self.add([Word(-left, tail)])
        self.add(firing.after)
        if self.engine.observer:
            self.engine.observer.fired(self, firing)

    def words(self) -> list[Word]:
        return [Word(left, tail) for tail, left in self.state.items()]

    def finish(self) -> tuple[Word, ...]:
        try:
            while firing := self.next_firing():
                checkpoint()
                self.fire(firing)
        except LimitError as error:
            raise self._guard.explained(error) from None
        if self._lacks_a_built_in_step():
            rely_on_own_rules()
        result = canonical(self.words())
        if self.engine.observer:
            self.engine.observer.finished(self, result)
        return result

    def _lacks_a_built_in_step(self) -> bool:
        """A rule that the user has removed or narrowed changes the result by not firing."""
        rules = self.engine.rules
        if not rules.changed_names:
            return False
        shipped = built_in_rules(rules.names.is_lattice)
        return any(shipped.first_match(tail, self.series is not None) for tail in self.state)

    def _parts(self, tail: Tail) -> Iterable[Word]:
        left = self.state.get(tail)
        return () if left is None else self.engine.rules.left_parts(Word(left, tail))
