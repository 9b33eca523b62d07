"""A calculus: a letter of operators, and what it means for functions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

from rewriter.algebra.functions import differences, variational
from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.monomials import SITE, Variable, X
from rewriter.engine import formulas
from rewriter.engine.ruleset import RuleSet, built_in_rules
from rewriter.engine.words import D_X, DIFFERENCE, S, Symbol, Word, word


class Calculus(ABC):
    """The *exact* functions are the values of `total`, and `integral` is its inverse on them."""

    name: str
    letter: str
    integral: Symbol
    # The independent variable other than t.
    space: Variable
    # What an exact function is called in messages.
    exact: str

    @abstractmethod
    def rules(self) -> RuleSet:
        """The built-in rules, by which operators in this letter are composed."""

    @abstractmethod
    def act(self, function: Function, power: int = 1) -> Function:
        """letter^power, applied to a function."""

    @abstractmethod
    def total(self, function: Function) -> Function:
        """The term that a flux contributes to a conservation law."""

    @abstractmethod
    def split(self, function: Function) -> tuple[Function, Function]:
        """(g, r) with function = total(g) + r, and r = 0 just for exact functions."""

    @abstractmethod
    def euler(self, function: Function, field: str) -> Function:
        """The variational derivative, which vanishes on exact functions."""

    @abstractmethod
    def power_in(self, variable: Variable) -> int:
        """k, where the variable is letter^k applied to a field."""

    @abstractmethod
    def adjoint(self, symbol: Symbol) -> list[Word]:
        """The adjoint of a power of the letter or of the integral."""

    def term(self, coefficient: Function, power: int) -> Word:
        """coefficient * letter^power"""
        return word((coefficient, Symbol(self.letter, power)))

    def __reduce__(self) -> str:
        return self.name.upper()


class _Derivative(Calculus):
    name, letter, integral, space = "derivative", D_X, Symbol(D_X, -1), X
    exact = "a total derivative"

    def rules(self) -> RuleSet:
        return built_in_rules()

    def act(self, function: Function, power: int = 1) -> Function:
        return function.diff(power)

    def total(self, function: Function) -> Function:
        return function.diff()

    def split(self, function: Function) -> tuple[Function, Function]:
        return variational.split_total_derivative(function)

    def euler(self, function: Function, field: str) -> Function:
        return variational.euler(function, field)

    def power_in(self, variable: Variable) -> int:
        return variable.order

    def adjoint(self, symbol: Symbol) -> list[Word]:
        return [Word(-ONE if symbol.exponent % 2 else ONE, (symbol,))]


class _Shift(Calculus):
    name, letter, integral, space = "shift", S, Symbol(DIFFERENCE, -1), SITE
    exact = "a total difference"

    def rules(self) -> RuleSet:
        return built_in_rules(is_lattice=True)

    def act(self, function: Function, power: int = 1) -> Function:
        return formulas.shifted(function, power)

    def total(self, function: Function) -> Function:
        return differences.difference(function)

    def split(self, function: Function) -> tuple[Function, Function]:
        return differences.split_difference(function)

    def euler(self, function: Function, field: str) -> Function:
        return differences.euler(function, field)

    def power_in(self, variable: Variable) -> int:
        return variable.shift

    def adjoint(self, symbol: Symbol) -> list[Word]:
        """S becomes S^-1, and so S - 1 becomes -S^-1*(S - 1)."""
        turned = Symbol(S, -symbol.exponent)
        if symbol.name == S:
            return [Word(ONE, (turned,))]
        return [Word(-ONE if symbol.exponent % 2 else ONE, (turned, symbol))]


DERIVATIVE: Calculus = _Derivative()
SHIFT: Calculus = _Shift()
_CALCULI = (DERIVATIVE, SHIFT)


def calculus_of(words: Iterable[Word]) -> Calculus | None:
    """The calculus that has all the symbols of the words; None if there is a declared letter."""
    names = {letter.name for _, tail in words for letter in tail if isinstance(letter, Symbol)}
    return next((each for each in _CALCULI if names <= {each.letter, each.integral.name}), None)
