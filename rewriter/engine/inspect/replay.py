"""Checking saved steps: each against its rule, and all as a way from the input to the result.

The engine's own choice of the next firing plays no part, so a trace stays valid if that changes.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rewriter.budget import checkpoint, stage
from rewriter.engine.inspect.word_reader import WordReader
from rewriter.engine.reliance import rely_on_own_rules
from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.run import Engine, Firing, Run, active_engine
from rewriter.engine.tensors import canonical
from rewriter.engine.word_text import binding_texts, letters_text, short_text, words_text
from rewriter.engine.words import Word, Words, negated
from rewriter.errors import Cancelled, InputError, LimitError, Source


class SavedStep(NamedTuple):
    """The first letter has the `position` 1."""

    number: int
    rewrite: int
    stage: str
    rule: str
    file: str
    line: int
    position: int
    matched: str
    bindings: Mapping[str, str]
    before: str
    after: str


class SavedRewrite(NamedTuple):
    """`selected` holds the numbers of the steps that a filter kept, if it left any out."""

    number: int
    stage: str
    rules: RuleSet
    series: int | None
    vocabulary: WordReader
    input: str
    result: str | None
    first_step: int
    last_step: int
    selected: Sequence[int] | None


class Saved(NamedTuple):
    rewrites: Sequence[SavedRewrite]
    steps: Sequence[SavedStep]
    total_steps: int
    counts: Mapping[str, int]
    is_complete: bool


class Fault(Exception):
    def __init__(self, step: int, reason: str) -> None:
        super().__init__(f"Step {step} {reason}.")
        self.step = step


def saved_step(number: int, rewrite: int, stage: str, firing: Firing) -> SavedStep:
    rule, position, found, before, after = firing
    return SavedStep(
        number,
        rewrite,
        stage,
        rule.name,
        rule.file,
        rule.line,
        position + 1,
        letters_text(found.matched),
        binding_texts(found.bindings),
        words_text([before]),
        words_text(after),
    )


def replay(saved: Saved, other_rules: RuleSet | None) -> None:
    """Raise `Fault` at the first wrong step. Each step must hold under `other_rules` too."""
    if other_rules and not other_rules.changed_names.isdisjoint(s.rule for s in saved.steps):
        rely_on_own_rules()
    replayer = _Replayer(saved, other_rules)
    for rewrite in saved.rewrites:
        with stage(rewrite.stage):
            replayer.follow(rewrite)
    replayer.require_end()


class _Replayer:
    def __init__(self, trace: Saved, other_rules: RuleSet | None) -> None:
        self._trace = trace
        self._left = deque(trace.steps)
        self._other_rules = other_rules
        self._number = 1

    def follow(self, saved: SavedRewrite) -> None:
        if not self._trace.is_complete:
            self._number = saved.first_step
        if saved.selected is None:
            self._follow_all(saved)
            return
        for self._number in saved.selected:
            checkpoint()
            self._firing(self._take(saved), saved)
        self._number = saved.last_step + 1

    def require_end(self) -> None:
        trace = self._trace
        if self._left:
            raise self._fault("belongs to no rewrite")
        if len(trace.steps) != trace.total_steps:
            fault = "missing" if len(trace.steps) < trace.total_steps else "beyond the end"
            self._number = min(self._number, trace.total_steps + 1)
            raise self._fault(f"is {fault}: the trace had {trace.total_steps} steps")
        found = Counter(step.rule for step in trace.steps)
        for rule in (*trace.counts, *found):
            if (count := trace.counts.get(rule, 0)) != found[rule]:
                raise self._fault(
                    f"or an earlier one is missing or added: the trace counts {count} firings of "
                    f"{rule!r}, and holds {found[rule]}"
                )

    def _follow_all(self, saved: SavedRewrite) -> None:
        start = self._read(saved, saved.input, "starts from an input that")
        observer = active_engine().observer
        run = Run(Engine(saved.rules, observer=observer), start, saved.series)
        while self._number <= saved.last_step:
            checkpoint()
            firing = self._firing(self._take(saved), saved)
            self._require_held(firing.before, run)
            run.carry_out(firing)
            self._number += 1
        if saved.result is None:
            return
        if due := run.next_firing():
            rest = short_text([due.before])
            raise self._fault(f"is missing: rule {due.rule.name} still applies to {rest}")
        self._number = max(1, self._number - 1)
        reached = canonical(run.words())
        if not self._is_equal(saved, saved.result, reached, "leads to a result that"):
            raise self._fault(
                f"ends rewrite {saved.number} at {short_text(reached)}, which is not the saved "
                "result: the input or the result was altered"
            )
        self._number = saved.last_step + 1
        if observer:
            observer.finished(run, reached)

    def _take(self, saved: SavedRewrite) -> SavedStep:
        if not self._left:
            raise self._fault("is missing: the saved steps end before it")
        step = self._left.popleft()
        if step.number != self._number:
            is_elsewhere = any(later.number == self._number for later in self._left)
            fault = "out of order" if is_elsewhere else "missing"
            raise self._fault(f"is {fault}: step {step.number} stands in its place")
        if (step.rewrite, step.stage) != (saved.number, saved.stage):
            raise self._fault(f"should belong to rewrite {saved.number} ({saved.stage})")
        return step

    def _firing(self, step: SavedStep, saved: SavedRewrite) -> Firing:
        words = self._read(saved, step.before, "has a `before` that")
        if len(words) != 1:
            raise self._fault(f"is wrong: a rule rewrites one term, not {short_text(words)}")
        before = words[0]
        firing = self._under(saved.rules, step, before, saved)
        self._check_details(step, firing, saved)
        if self._other_rules:
            other = self._other_rules
            self._under(
                other.on_lattice if saved.rules.names.is_lattice else other, step, before, saved
            )
        return firing

    def _require_held(self, before: Word, run: Run) -> None:
        held = run.state.get(before.tail)
        if held is None or before not in (
            Word(held, before.tail),
            *run.engine.rules.left_parts(Word(held, before.tail)),
        ):
            raise self._fault(
                f"does not follow: {short_text([before])} is no term of the sum at that point, "
                "so a step is missing, or this one or the input was altered"
            )

    def _under(self, rules: RuleSet, step: SavedStep, before: Word, saved: SavedRewrite) -> Firing:
        try:
            rule = rules.named(step.rule)
        except InputError as error:
            raise self._fault(f"is wrong: {error.message}") from None
        series, position = saved.series is not None, step.position - 1
        shown = short_text([before])
        found = rule.search(before.letters, position, series) if position >= 0 else None
        if found is None:
            raise self._wrong(rule, f"does not match {shown} at letter {step.position}")
        gives = rule.apply(before, found, saved.series)
        if not self._is_equal(saved, step.after, gives, "has an `after` that"):
            claimed = short_text(self._read(saved, step.after, "has an `after` that"))
            raise self._wrong(rule, f"turns {shown} into {short_text(gives)}, not {claimed}")
        return Firing(rule, position, found, before, gives)

    def _check_details(self, step: SavedStep, firing: Firing, saved: SavedRewrite) -> None:
        rule, found = firing.rule, firing.match
        if (step.file, step.line) != (rule.file, rule.line):
            raise self._wrong(rule, "is saved with another place")
        texts, claimed = binding_texts(found.bindings), dict(step.bindings)
        texts[""], claimed[""] = letters_text(found.matched), step.matched
        role = "has a binding that"
        if texts.keys() != claimed.keys() or not all(
            text == claimed[name]
            or self._read(saved, text, role) == self._read(saved, claimed[name], role)
            for name, text in texts.items()
        ):
            raise self._wrong(rule, "matches other letters or values than the saved ones")

    def _is_equal(self, saved: SavedRewrite, text: str, words: Words, role: str) -> bool:
        if text == words_text(words):
            return True
        claimed = self._read(saved, text, role)
        try:
            return not canonical([*claimed, *negated(words)])
        except InputError:
            return claimed == list(words)

    def _read(self, saved: SavedRewrite, text: str, role: str) -> list[Word]:
        try:
            return saved.vocabulary.read(Source(text))
        except InputError as error:
            raise self._fault(f"{role} cannot be read: {error.message}") from None
        except Cancelled:
            raise
        except LimitError as error:
            # If the time is up, that is no fault of this step.
            checkpoint()
            raise LimitError(f"step {self._number} {role} is too large: {error.message}") from None

    def _wrong(self, rule: Rule, what: str) -> Fault:
        return self._fault(f"is wrong: rule {rule.name} ({rule.place}) {what}")

    def _fault(self, reason: str) -> Fault:
        return Fault(self._number, reason)
