"""Scalar operators as immutable values. Every composition is a run of the active engine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce

from rewriter.algebra.functions.function import ONE, ZERO, Function
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.run import normalize
from rewriter.engine.tensors import canonical
from rewriter.engine.words import (
    D_X,
    Letter,
    S,
    Symbol,
    Word,
    concatenated,
    depth,
    negated,
    with_monomial_letters,
    word,
)
from rewriter.errors import InputError
from rewriter.operators.calculus import DERIVATIVE, Calculus, calculus_of

INTEGRAL = DERIVATIVE.integral


@dataclass(frozen=True, slots=True)
class NormalForm:
    """A sum of words in normal form, so that equal operators compare equal."""

    words: tuple[Word, ...] = ()

    @staticmethod
    def of(words: Iterable[Word], series: int | None = None) -> NormalForm:
        listed = list(words)
        return NormalForm(normalize(listed, series) if listed else ())

    @staticmethod
    def multiplication(function: Function) -> NormalForm:
        return NormalForm((Word(function, ()),) if function else ())

    @staticmethod
    def sum(operators: Iterable[NormalForm]) -> NormalForm:
        return NormalForm(canonical(whole for operator in operators for whole in operator.words))

    def __bool__(self) -> bool:
        return bool(self.words)

    def __add__(self, other: NormalForm) -> NormalForm:
        return NormalForm.sum((self, other))

    def __neg__(self) -> NormalForm:
        return NormalForm(tuple(negated(self.words)))

    def __sub__(self, other: NormalForm) -> NormalForm:
        return self + -other

    def __mul__(self, other: NormalForm) -> NormalForm:
        return NormalForm.of(concatenated(self.words, other.words))

    def scaled(self, factor: Scalar) -> NormalForm:
        return NormalForm(
            tuple(Word(left.scaled(factor), tail) for left, tail in self.words if factor)
        )

    def adjoint(self) -> NormalForm:
        calculus = self.calculus("an adjoint")

        def turned(letter: Letter) -> list[Word]:
            return calculus.adjoint(letter) if isinstance(letter, Symbol) else [Word(letter, ())]

        return NormalForm.of(
            whole
            for left, tail in self.words
            for whole in reduce(concatenated, map(turned, (*reversed(tail), left)))
        )

    def derived(self, derivation: Callable[[Function], Function]) -> list[Word]:
        """The words of D(self) for a derivation of functions that commutes with the letters."""
        return [
            changed
            for left, tail in self.words
            for letters in [(left, *tail)]
            for index, letter in enumerate(letters)
            if isinstance(letter, Function)
            and (
                changed := word((*letters[:index], derivation(letter), *letters[index + 1 :]))
            ).left
        ]

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> NormalForm:
        """Apply a homomorphism of scalars, such as giving parameters values."""
        # The canonical form may split c as 1/a on one side and a*c on the other: multiply it out.
        pieces: dict[tuple[Letter, ...], list[Function]] = {}
        for whole in self.words:
            for left, tail in with_monomial_letters(whole):
                pieces.setdefault(tail, []).append(left)
        return NormalForm.of(
            word(
                letter.map_scalars(change) if isinstance(letter, Function) else letter
                for letter in (Function.sum(lefts), *tail)
            )
            for tail, lefts in pieces.items()
        )

    def functions(self) -> Iterator[Function]:
        for left, tail in self.words:
            yield left
            yield from (letter for letter in tail if isinstance(letter, Function))

    def variables(self) -> set[Variable]:
        return {variable for function in self.functions() for variable in function.variables()}

    def calculus(self, purpose: str) -> Calculus:
        """The calculus of its letters. Declared letters have none, and are refused."""
        if found := calculus_of(self.words):
            return found
        raise InputError(f"{purpose} is defined only for operators whose one letter is D_x or S")

    def local_part(self) -> dict[int, Function]:
        """The coefficient of each power of D_x from 0 up, or of each power of S."""
        powers = ((power_of(tail), left) for left, tail in self.words if not depth(tail))
        return {power: left for power, left in powers if power is not None}

    def as_function(self) -> Function | None:
        """The function that the operator multiplies by, if that is all it does."""
        if any(tail for _, tail in self.words):
            return None
        return self.words[0].left if self.words else ZERO


IDENTITY = NormalForm.multiplication(ONE)


def power_of(tail: tuple[Letter, ...]) -> int | None:
    """n if the tail is D_x^n or S^n."""
    match tail:
        case ():
            return 0
        case (Symbol(name, exponent),) if name in (D_X, S):
            return exponent
    return None


def integral_chain(whole: Word) -> list[Function] | None:
    """[P, Q, ...] if the word is P*D_x^-1*Q*D_x^-1*..., with one integral or summation at least."""
    chain = [whole.left]
    for letter in whole.tail:
        if isinstance(letter, Function):
            chain[-1] = letter
        elif letter.integrals == 1:
            chain.append(ONE)
        else:
            return None
    return chain if len(chain) > 1 else None
