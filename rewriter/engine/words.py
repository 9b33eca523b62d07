"""Words: products of operator symbols and functions, in which nothing but constants commutes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import ceil, prod
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import ONE, Function, quotient
from rewriter.algebra.monomials import Monomial, factors, writing_key
from rewriter.algebra.work import spend

D_X = "D_x"
# The letters of lattices. No user's name has brackets, so a declared letter S is another letter.
# S - 1 is a letter only with a negative exponent.
S, DIFFERENCE = "(S)", "(S - 1)"
BUILT_IN_LETTERS = frozenset({D_X, S, DIFFERENCE})


class Symbol(NamedTuple):
    """A power of a built-in or a declared letter. The exponent is never 0."""

    name: str
    exponent: int

    @property
    def integrals(self) -> int:
        """How many times it integrates or sums."""
        return -self.exponent if self.exponent < 0 and self.name in (D_X, DIFFERENCE) else 0


Letter: TypeAlias = Symbol | Function
# Empty, or led by a symbol. No function in it is constant or stands beside another.
Tail: TypeAlias = tuple[Letter, ...]


class Word(NamedTuple):
    """`left * tail`. Words with the same tail are like terms."""

    left: Function
    tail: Tail

    @property
    def letters(self) -> tuple[Letter, ...]:
        """What patterns see: a constant in front is no letter."""
        return self.tail if self.left.is_constant else (self.left, *self.tail)


Words: TypeAlias = Sequence[Word]


def word(letters: Iterable[Letter]) -> Word:
    """Multiply neighbouring functions and move constants to the front.

    a*a is written a^2, except that powers of D_x are left to the rules.
    """
    left = ONE
    tail: list[Letter] = []
    for letter in letters:
        last = tail[-1] if tail else None
        if isinstance(letter, Symbol):
            if isinstance(last, Symbol) and last.name == letter.name != D_X:
                tail.pop()
                letter = Symbol(letter.name, last.exponent + letter.exponent)
            if letter.exponent:
                tail.append(letter)
            continue
        if isinstance(last, Function):
            tail.pop()
            letter = last * letter
        if last is None or letter.is_constant:
            left = letter if left is ONE else left if letter is ONE else left * letter
        else:
            tail.append(letter)
    return Word(left, tuple(tail))


def concatenated(first: Words, second: Words) -> list[Word]:
    """The product of two sums, with no rule applied."""
    return [word((a.left, *a.tail, b.left, *b.tail)) for a in first for b in second]


def negated(words: Words) -> list[Word]:
    return [Word(-left, tail) for left, tail in words]


def split_last_function(tail: Tail) -> tuple[Tail, Function]:
    last = tail[-1] if tail else None
    return (tail[:-1], last) if isinstance(last, Function) else (tail, ONE)


def has_declared_letter(tail: Tail) -> bool:
    return any(s.name not in BUILT_IN_LETTERS for s in tail if isinstance(s, Symbol))


def depth(tail: Tail) -> int:
    """The number of integrals or summations."""
    return sum(letter.integrals for letter in tail if isinstance(letter, Symbol))


def has_lattice_letter(tail: Tail) -> bool:
    return any(s.name in (S, DIFFERENCE) for s in tail if isinstance(s, Symbol))


def order(tail: Tail) -> int:
    """The total power of D_x, or of S and S - 1."""
    return sum(s.exponent for s in tail if isinstance(s, Symbol) and s.name in BUILT_IN_LETTERS)


def size(letters: Iterable[Letter]) -> int:
    """The number of factors when powers are written out. A derivative u_3x counts as four."""
    total = 0
    for letter in letters:
        if isinstance(letter, Symbol):
            total += abs(letter.exponent)
        else:
            total += max(map(_monomial_size, letter.terms), default=0)
            total += sum(times * size([divisor]) for divisor, times in letter.divisors.items())
    return total


def _monomial_size(packed: Monomial) -> int:
    return sum(ceil(abs(float(e))) * (1 + v.order + abs(v.shift)) for v, e in factors(packed))


def monomial_parts(function: Function) -> Iterator[tuple[Function, Function]]:
    """(constant, monomial) for each term; a quotient's monomials keep its denominator.

    The largest comes first. The order depends on the value alone, so a replay meets it again.
    """
    terms = list(function.terms)
    if len(terms) > 1:
        terms.sort(key=lambda packed: (-_monomial_size(packed), writing_key(packed)))
    for packed in terms:
        yield Function.constant(function.terms[packed]), quotient({packed: 1}, function.divisors)


def with_monomial_letters(whole: Word) -> list[Word]:
    """The same as a sum of words whose tails hold single monomials."""
    choices: list[Sequence[tuple[Letter, ...]]] = [
        [(letter,)] if isinstance(letter, Symbol) else list(monomial_parts(letter))
        for letter in whole.tail
    ]
    spend(30 * len(choices) * prod(map(len, choices)))
    return [
        word((whole.left, *(letter for piece in pieces for letter in piece)))
        for pieces in product(*choices)
    ]
