"""Critical pairs: words that can be rewritten in two ways, and whether both ways end alike.

Two patterns may overlap. A pattern also overlaps with multiplication, which makes one letter of
neighbouring functions, and of neighbouring powers of a declared letter, inverses too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement, product
from math import prod
from typing import NamedTuple

from rewriter.algebra.functions.function import ONE, Function
from rewriter.budget import checkpoint
from rewriter.engine.inspect.samples import Samples, has_wildcards
from rewriter.engine.pattern import AnyFunction, Element, Match, SymbolPattern, kind
from rewriter.engine.reliance import rely_on_own_rules
from rewriter.engine.rule import Rule
from rewriter.engine.run import Engine, Run
from rewriter.engine.runaway import Runaway
from rewriter.engine.word_text import words_text
from rewriter.engine.words import D_X, Letter, Symbol, Word, concatenated, order, size, word
from rewriter.errors import InputError, LimitError

HIGHEST_EXPONENT = 100
_SERIES_TERMS = 3
_MOST_WORDS = 20_000
_MOST_STEPS = 20_000


class Way(NamedTuple):
    """What is done to a word first: a firing, or without a rule, a multiplication."""

    rule: Rule | None
    gives: list[Word]

    @property
    def name(self) -> str:
        return self.rule.name if self.rule else "*"

    @property
    def description(self) -> str:
        return f"{self.rule.name} ({self.rule.place})" if self.rule else "the product formed"


class _Fork(NamedTuple):
    """Without `second`, the word is in no critical pair, but its rewriting must still end."""

    word: Word
    series: int | None
    first: Way
    second: Way | None


class _Overlap(NamedTuple):
    """The second pattern starts at letter `offset` of the first."""

    first: Rule
    second: Rule
    offset: int

    def columns(self) -> list[list[Element]]:
        """The elements that fall on each letter."""
        own, other = self.first.pattern, self.second.pattern
        columns: list[list[Element]] = [[element] for element in own]
        columns += [[] for _ in range(self.offset + len(other) - len(own))]
        for index, element in enumerate(other, self.offset):
            columns[index].append(element)
        return columns


@dataclass(slots=True)
class Clash:
    """The smallest word of an overlap that has two normal forms, and how many were found."""

    word: Word
    series: int | None
    ways: tuple[Way, Way]
    forms: tuple[tuple[Word, ...], tuple[Word, ...]]
    count: int = 1


@dataclass(slots=True)
class OverlapReport:
    """`undecided` says what could not be checked, and why."""

    overlaps: int = 0
    pairs: int = 0
    clashes: list[Clash] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)


def survey(engine: Engine, samples: Samples) -> OverlapReport:
    engine = replace(engine, max_steps=min(engine.max_steps, _MOST_STEPS))
    found, rules = OverlapReport(), engine.rules.rules
    if not engine.rules.is_built_in:
        rely_on_own_rules()
    groups = [
        (each[:2], has_wildcards(each.columns()), _forks(each, samples))
        for each in _overlaps(rules)
    ]
    groups += [
        ((rule, rule), True, _product_forks(rule, end, samples))
        for rule in rules
        for end in _absorbing_ends(rule)
    ]
    groups += [
        ((rule, rule), has_wildcards([rule.pattern]), _inverse_forks(rule, end, samples))
        for rule in rules
        for end in (0, -1)
        if kind(rule.pattern[end]) in samples.inverted
    ]
    for pair, is_family, forks in groups:
        before = found.pairs
        try:
            _check(engine, forks, is_family, found)
        except Runaway as error:
            names = " with ".join(dict.fromkeys(rule.name for rule in pair))
            found.undecided.append(f"{names}: {error.message}")
        found.overlaps += found.pairs > before
    return found


def _check(engine: Engine, forks: Iterator[_Fork], is_family: bool, found: OverlapReport) -> None:
    """Of a family of words, which wildcards make, only the first that fails is kept."""
    clashes: dict[object, Clash] = {}
    for fork in forks:
        first = _normal_form(engine, fork, fork.first)
        if fork.second is None:
            continue
        second = _normal_form(engine, fork, fork.second)
        found.pairs += 1
        key = None if is_family else fork.word
        if first != second and key in clashes:
            clashes[key].count += 1
        elif first != second:
            clashes[key] = Clash(fork.word, fork.series, (fork.first, fork.second), (first, second))
            found.clashes.append(clashes[key])


def _normal_form(engine: Engine, fork: _Fork, way: Way) -> tuple[Word, ...]:
    try:
        return Run(engine, way.gives, fork.series).finish()
    except (LimitError, InputError) as error:
        # If the time is up, that is no fault of these rules.
        checkpoint()
        blame = Runaway if isinstance(error, LimitError) else InputError
        raise blame(f"from {words_text([fork.word])}, {error.message}", error.span) from None


def _overlaps(rules: Sequence[Rule]) -> Iterator[_Overlap]:
    for one, other in combinations_with_replacement(rules, 2):
        ways = [_Overlap(one, other, offset) for offset in range(len(one.pattern))]
        if one is not other:
            ways += [_Overlap(other, one, offset) for offset in range(1, len(other.pattern))]
        yield from (way for way in ways if all(len({*map(kind, c)}) == 1 for c in way.columns()))


def _forks(overlap: _Overlap, samples: Samples) -> Iterator[_Fork]:
    first, second, offset = overlap
    junction = offset if offset == len(first.pattern) - 1 else None
    for whole, depth in _words(overlap.columns(), junction, samples):
        own, others = _ways(first, whole, 0, depth), _ways(second, whole, offset, depth)
        for (i, one), (j, other) in product(enumerate(own), enumerate(others)):
            if first is not second or offset or i < j:
                yield _Fork(whole, depth, one, other)
            elif i == j:
                yield _Fork(whole, depth, one, None)


def _absorbing_ends(rule: Rule) -> list[int]:
    """The ends of a pattern, 0 or -1, at which a wildcard would take a further factor in."""

    def absorbs(end: Element) -> bool:
        is_free = isinstance(end, SymbolPattern) and isinstance(end.exponent, str)
        return isinstance(end, AnyFunction) or (is_free and kind(end) != D_X)

    return [end for end in (0, -1) if absorbs(rule.pattern[end])]


def _product_forks(rule: Rule, end: int, samples: Samples) -> Iterator[_Fork]:
    for whole, depth in _words([[element] for element in rule.pattern], None, samples):
        last = whole.letters[end]
        is_function = isinstance(last, Function)
        more = samples.spare if isinstance(last, Function) else Symbol(last.name, _sign(last))
        for fork in _multiplied(rule, whole, depth, more, end):
            if is_function or rule.search(fork.word.letters, 0, depth is not None):
                yield fork


def _inverse_forks(rule: Rule, end: int, samples: Samples) -> Iterator[_Fork]:
    """In a^-1*a*b, the rule for a*b may fire before the inverse cancels."""
    for whole, depth in _words([[element] for element in rule.pattern], None, samples):
        last = whole.letters[end]
        assert isinstance(last, Symbol)
        inverse = Symbol(last.name, -_sign(last))
        for fork in _multiplied(rule, whole, depth, inverse, end):
            letters = (*whole.letters, inverse) if end else (inverse, *whole.letters)
            # Shown as it is before the inverse cancels.
            yield fork._replace(word=Word(ONE, letters))


def _multiplied(
    rule: Rule, whole: Word, depth: int | None, letter: Letter, end: int
) -> Iterator[_Fork]:
    """The rule fires before, or after, the word is multiplied by a letter at one end."""
    factor = [word([letter])]
    for way in _ways(rule, whole, 0, depth):
        gives, (longer,) = (
            concatenated(words, factor) if end else concatenated(factor, words)
            for words in (way.gives, [whole])
        )
        yield _Fork(longer, depth, Way(rule, gives), Way(None, [longer]))


def _words(
    columns: Sequence[Sequence[Element]], junction: int | None, samples: Samples
) -> Iterator[tuple[Word, int | None]]:
    """The words that fit, the simplest first, each with the depth of its series or None."""
    kinds = [kind(column[0]) for column in columns]
    choices = [
        samples.letters(column, kinds[:at].count(""), at == junction)
        for at, column in enumerate(columns)
    ]
    if prod(map(len, choices)) > _MOST_WORDS:
        raise Runaway(f"they overlap in more than {_MOST_WORDS} words; lower --max-exponent")
    for letters in sorted(product(*choices), key=_simplicity):
        checkpoint()
        whole = word(letters)
        for series in samples.modes:
            yield whole, max(0, _SERIES_TERMS - order(whole.tail)) if series else None


def _simplicity(letters: tuple[Letter, ...]) -> tuple[int, int]:
    return size(letters), sum(isinstance(s, Symbol) and s.exponent < 0 for s in letters)


def _ways(rule: Rule, whole: Word, position: int, depth: int | None) -> list[Way]:
    matches = _matches(rule, whole.letters, position, depth is not None)
    return [Way(rule, rule.apply(whole, found, depth)) for found in matches]


def _matches(rule: Rule, letters: Sequence[Letter], position: int, series: bool) -> Iterator[Match]:
    """A pattern of one letter fits a higher power in several places: a^2 is twice in a^3."""
    found = rule.search(letters, position, series)
    if found is None:
        return
    yield found
    if len(rule.pattern) == 1 and len(found.before) > position:
        spare = found.before[-1]
        assert not isinstance(spare, Function)
        for moved in range(_sign(spare), spare.exponent + _sign(spare), _sign(spare)):
            yield found._replace(
                before=(*found.before[:-1], Symbol(spare.name, spare.exponent - moved)),
                after=(Symbol(spare.name, moved), *found.after),
            )


def _sign(power: Symbol) -> int:
    return 1 if power.exponent > 0 else -1
