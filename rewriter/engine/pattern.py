"""Patterns, and matching them against the letters of a word."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import factors
from rewriter.engine.words import Letter, Symbol

Bindings: TypeAlias = dict[str, int | Function]


@dataclass(frozen=True, slots=True)
class SymbolPattern:
    """A symbol with a fixed exponent, or with the name of a wildcard for it."""

    name: str
    exponent: int | str


@dataclass(frozen=True, slots=True)
class AnyFunction:
    """`?f`: a whole function that is not constant."""

    wildcard: str


@dataclass(frozen=True, slots=True)
class FixedFunction:
    """A monomial, such as `u` in `a * u`."""

    monomial: Function


Element: TypeAlias = SymbolPattern | AnyFunction | FixedFunction


class Match(NamedTuple):
    """The word is `before + matched + after`; a power at either end may have been split."""

    bindings: Bindings
    before: tuple[Letter, ...]
    matched: tuple[Letter, ...]
    after: tuple[Letter, ...]


class Mismatch(NamedTuple):
    """The index of the first element that fails; a letter may be missing for it."""

    element: int


def kind(item: Letter | Element) -> str:
    """What rules are indexed by: the name of a symbol, or nothing for a function."""
    return item.name if isinstance(item, (Symbol, SymbolPattern)) else ""


def match(pattern: Sequence[Element], letters: Sequence[Letter], position: int) -> Match | Mismatch:
    """A fixed power at an end of the pattern matches part of a higher one: a*b is in a^2*b^3."""
    bindings: Bindings = {}
    before, after = list(letters[:position]), list(letters[position + len(pattern) :])
    matched = []
    for index, element in enumerate(pattern):
        if position + index >= len(letters):
            return Mismatch(index)
        parts = _match_letter(element, letters[position + index], bindings)
        if parts is None:
            return Mismatch(index)
        taken, rest = parts
        matched.append(taken)
        if rest is not None:
            if index == 0:
                before.append(rest)
            elif index == len(pattern) - 1:
                after.insert(0, rest)
            elif isinstance(rest, Function) and rest.is_constant:
                before.append(rest)
            else:
                return Mismatch(index)
    return Match(bindings, tuple(before), tuple(matched), tuple(after))


def _match_letter(
    element: Element, letter: Letter, bindings: Bindings
) -> tuple[Letter, Letter | None] | None:
    """The part of the letter that the element takes, and what is left over."""
    if isinstance(element, SymbolPattern):
        if not isinstance(letter, Symbol) or letter.name != element.name:
            return None
        wanted = element.exponent
        if isinstance(wanted, str):
            return (letter, None) if _bind(bindings, wanted, letter.exponent) else None
        spare = letter.exponent - wanted
        if spare * wanted < 0:
            return None
        return Symbol(letter.name, wanted), Symbol(letter.name, spare) if spare else None
    if isinstance(letter, Symbol):
        return None
    if isinstance(element, AnyFunction):
        return (letter, None) if _bind(bindings, element.wildcard, letter) else None
    if len(letter.terms) != 1 or letter.divisors:
        return None
    (have,), (want,) = letter.terms, element.monomial.terms
    powers = dict(factors(have))
    if any((powers.get(variable, 0) - e) * e < 0 for variable, e in factors(want)):
        return None
    return element.monomial, letter / element.monomial


def _bind(bindings: Bindings, wildcard: str, value: int | Function) -> bool:
    return bindings.setdefault(wildcard, value) == value
