"""Telling growth that goes on for ever from that of a long computation.

No test can decide that, so these err on the side of going on while it is cheap.
"""

from __future__ import annotations

from math import prod
from typing import NamedTuple

from rewriter import limits
from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import factors
from rewriter.engine.words import Symbol, Tail, Word, Words, size

_SPARE_SIZE = 100
_LEAST_GROWTH, _MOST_GROWTH = 4, 100
# A few large jumps are substitutions. Only growth that goes on is taken for endless.
_RECORDS = 8
# Up to this many firings and this size, even suspect growth is followed.
_CHEAP_FIRINGS, _CHEAP_SIZE = 150, limits.MAX_EXPONENT // 2
_REMEMBERED_ANCESTORS = 16


class _Record(NamedTuple):
    """The most terms that a word's ancestors had with some symbols, and how often that rose."""

    terms: int
    rises: int


class Growth:
    """`patience` multiplies what is allowed."""

    def __init__(self, start: Words, series: int, patience: int) -> None:
        self._start = start
        self._series = series
        self._patience = patience
        self._start_size: int | None = None
        self._first_growth: dict[str, int] = {}
        self._largest = self._records = self._firings = 0
        self._ancestors: dict[Tail, dict[object, _Record]] = {}

    def fault(self, rule: str, before: Word, after: Words) -> str | None:
        """Why to stop at this firing, if there is a reason."""
        return self._lengthening(rule, before, after) or self._swelling(before, after)

    def _lengthening(self, rule: str, before: Word, after: Words) -> str | None:
        reached = max((size(whole.letters) for whole in after), default=0)
        self._firings += 1
        if rule not in self._first_growth:
            self._first_growth[rule] = max(0, reached - size(before.letters))
        if reached <= self._largest:
            return None
        self._largest, self._records = reached, self._records + 1
        is_cheap = self._firings < _CHEAP_FIRINGS and reached < _CHEAP_SIZE
        if is_cheap or self._records <= _RECORDS or reached <= self._allowed_size():
            return None
        return f"the rules keep growing a term, from size {self._start_size} to {reached}"

    def _allowed_size(self) -> int:
        """Enough for each rule to lengthen every letter of the input once."""
        if self._start_size is None:
            self._start_size = max(size(whole.letters) for whole in self._start)
        growth = prod(1 + added for added in self._first_growth.values())
        factor = min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        return self._patience * (_SPARE_SIZE + 2 * self._series + factor * self._start_size)

    def _swelling(self, before: Word, after: Words) -> str | None:
        """The same symbols come back among a word's descendants, with ever longer functions."""
        records = dict(self._ancestors.pop(before.tail, {}))
        functions = [letter for letter in before.tail if isinstance(letter, Function)]
        if functions:
            symbols = tuple(each if isinstance(each, Symbol) else None for each in before.tail)
            terms = sum(map(_bulk, functions))
            old = records.pop(symbols, _Record(terms, 0))
            records[symbols] = _Record(terms, old.rises + 1) if terms > old.terms else old
            if records[symbols].rises > _RECORDS * self._patience:
                return "the rules keep growing a function between the same symbols"
            if len(records) > _REMEMBERED_ANCESTORS:
                del records[next(iter(records))]
        if records:
            self._ancestors.update((whole.tail, records) for whole in after)
        return None


def _bulk(function: Function) -> int:
    """The number of terms, in the denominator too, and the depth of roots."""
    roots = (e.denominator.bit_length() for packed in function.terms for _, e in factors(packed))
    divisors = sum(times * len(divisor.terms) for divisor, times in function.divisors.items())
    return len(function.terms) + divisors + max(roots, default=0)
