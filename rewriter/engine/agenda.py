"""The order in which a run takes up its words."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rewriter.engine.pattern import SymbolPattern
from rewriter.engine.rule import Rule
from rewriter.engine.words import BUILT_IN_LETTERS, Symbol, Tail, order, size

Priority = Callable[[Tail], tuple[Any, ...]]


def first_come(tail: Tail) -> tuple[Any, ...]:
    return ()


def largest_first(rules: tuple[Rule, ...]) -> Priority:
    """Words sort before those that the rules are likely to make of them.

    All like terms have then arrived when a word's turn comes, so it is rewritten once: a^30*b^30
    takes thousands of steps, not millions. Rules that grow for ever show it at once, too.
    """
    rank = _ranks_of_letters(rules)

    def priority(tail: Tail) -> tuple[Any, ...]:
        spelling: list[int] = []
        for letter in tail:
            if isinstance(letter, Symbol) and letter.name not in BUILT_IN_LETTERS:
                spelling += [-rank.get(letter.name, 0)] * abs(letter.exponent)
        return -len(spelling), spelling, -order(tail), -size(tail)

    return priority


def _ranks_of_letters(rules: tuple[Rule, ...]) -> dict[str, int]:
    """A pattern a*b says that a belongs to the right of b, and so ranks higher."""
    passes: dict[str, set[str]] = {}
    for rule in rules:
        names = [element.name for element in rule.pattern if isinstance(element, SymbolPattern)]
        for name in names:
            passes.setdefault(name, {name})
        passes[names[0]].update(names)
    for middle in passes:
        for passed in passes.values():
            if middle in passed:
                passed.update(passes[middle])
    ordered = sorted(passes, key=lambda name: (len(passes[name]), name))
    return {name: rank for rank, name in enumerate(ordered, 1)}
