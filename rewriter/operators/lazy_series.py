"""Scalar series whose coefficients are worked out on demand, from the highest power down.

No depth has to be planned: a coefficient of a product asks its factors for just what it needs.
How a power of the letter passes a function is read off one run of the rules on a placeholder.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from rewriter import limits
from rewriter.algebra.functions import roots
from rewriter.algebra.functions.function import ONE, ZERO, Function, dot
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import common_denominator, is_rational, rational
from rewriter.algebra.terms import Terms
from rewriter.algebra.work import spend
from rewriter.budget import checkpoint
from rewriter.engine.run import active_engine, normalize
from rewriter.engine.word_text import short_text
from rewriter.engine.words import Symbol, word
from rewriter.errors import InputError, LimitError
from rewriter.operators.calculus import Calculus
from rewriter.operators.operator import power_of

# Far below every power that occurs: the floor of an exact series, and the top of zero.
BOTTOMLESS = -(10**12)
_PLACEHOLDER = "f"
# After a coefficient with so many terms, the next one is worth a line of progress.
_LONG = 1000
# Units of work, beyond those of the arithmetic: terms of a series are long and seldom cancel.
_STEP, _PAIR = 30, 6


class _Scaled(NamedTuple):
    """function/denominator. Whole coefficients multiply many times faster than fractions."""

    function: Function
    denominator: int = 1

    @staticmethod
    def of(function: Function, denominator: int = 1) -> _Scaled:
        if isinstance(function, _Divided) and denominator == 1:
            return function.whole
        is_whole = set(map(type, function.terms.values())) == {int}
        if not is_whole and (scale := common_denominator(function.terms.values())) > 1:
            return _Scaled.of(_whole_multiple(function, scale), denominator * scale)
        if is_whole and denominator > 1:
            shared = gcd(denominator, *function.terms.values())
            if shared > 1:
                terms = {packed: value // shared for packed, value in function.terms.items()}
                return _Scaled(Function(terms, function.divisors), denominator // shared)
        return _Scaled(function, denominator)

    def plain(self) -> Function:
        if self.denominator == 1:
            return self.function
        terms = {
            packed: rational(c, self.denominator) if type(c) is int else divide(c, self.denominator)
            for packed, c in self.function.terms.items()
        }
        return _Divided(terms, self)


class _Divided(Function):
    """A coefficient that remembers its whole multiple, and so the derivatives of that."""

    __slots__ = ("whole",)

    def __init__(self, terms: Terms, whole: _Scaled) -> None:
        super().__init__(terms, whole.function.divisors)
        self.whole = whole


def _whole_multiple(function: Function, scale: int) -> Function:
    terms = {
        packed: int(c.numerator) * (scale // int(c.denominator)) if is_rational(c) else c * scale
        for packed, c in function.terms.items()
    }
    return Function(terms, function.divisors)


_Pair: TypeAlias = tuple[_Scaled, _Scaled]
_Terms: TypeAlias = Mapping[int, _Scaled]
_ZERO, _ONE = _Scaled(ZERO), _Scaled(ONE)


def _times(first: _Scaled, second: _Scaled) -> _Scaled:
    return _Scaled(first.function * second.function, first.denominator * second.denominator)


def _number(numerator: int, denominator: int = 1) -> _Scaled:
    return _Scaled(Function.constant(numerator), denominator)


def _dot(pairs: Sequence[_Pair]) -> _Scaled:
    common = lcm(*(a.denominator * b.denominator for a, b in pairs))
    # The short factors of each long one are added first. In a commutator many cancel.
    groups: dict[int, tuple[Function, list[Function]]] = {}
    for a, b in pairs:
        short, long = sorted((a.function, b.function), key=lambda each: len(each.terms))
        scale = common // (a.denominator * b.denominator)
        groups.setdefault(id(long), (long, []))[1].append(short.scaled(scale))
    sums = [(Function.sum(own), long) for long, own in groups.values()]
    spend(_STEP * len(pairs) + _PAIR * sum(len(a.terms) * len(b.terms) for a, b in sums))
    return _Scaled.of(dot(sums), common)


class Shapes:
    """letter^n * f as a series, from the active rules. It lives for one computation."""

    def __init__(self, calculus: Calculus) -> None:
        self.calculus = calculus
        rules = active_engine().rules
        self.is_built_in = rules.is_built_in
        self._is_generic = not (rules.tells_functions_apart or rules.reads_left_function)
        self._runs: dict[tuple[int, Function], tuple[int, dict[int, Function]]] = {}
        self._multiples: dict[tuple[int, int], list[tuple[_Scaled, int]] | None] = {}

    def product_terms(self, left: _Terms, right: _Terms, power: int) -> list[_Pair]:
        """The products that add up to one coefficient of left * right."""
        spend(_STEP * (1 + len(left) * len(right)))
        pairs: list[_Pair] = []
        for i, first in left.items():
            inner = [
                pair
                for j, second in right.items()
                if power - j <= i
                for pair in self.passed(i, second, power - j)
            ]
            if len(inner) > 1 and len(first.function.terms) > 1:
                pairs.append((first, _dot(inner)))
            elif len(inner) == 1 and len(first.function.terms) > len(inner[0][1].function.terms):
                pairs.append((first, _times(*inner[0])))
            else:
                pairs += [(_times(first, factor), image) for factor, image in inner]
        return pairs

    def commutator_terms(self, left: _Terms, right: _Terms, power: int) -> list[_Pair]:
        """The same for left * right - right * left."""
        backwards = [
            sorted(pair, key=lambda each: len(each.function.terms))
            for pair in self.product_terms(right, left, power)
        ]
        taken = [(_times(_number(-1), short), long) for short, long in backwards]
        return self.product_terms(left, right, power) + taken

    def passed(self, n: int, scaled: _Scaled, power: int) -> list[_Pair]:
        """The coefficient of letter^power in letter^n * f, as (number, function) pairs."""
        function, denominator = scaled
        if not n or function.is_constant:
            return [(_ONE, scaled)] if power == n else []
        multiples = self._multiples_of(n, power) if self._is_generic else None
        if multiples is None:
            return [(_ONE, _Scaled.of(self._coefficient(n, function, power), denominator))]
        act = self.calculus.act
        return [(factor, _Scaled(act(function, k), denominator)) for factor, k in multiples]

    def _multiples_of(self, n: int, power: int) -> list[tuple[_Scaled, int]] | None:
        """(c, k) for each c*letter^k(f); None if the rules make anything else of f."""
        if (n, power) not in self._multiples:
            shape = self._coefficient(n, Function.variable(_PLACEHOLDER), power)
            found = [
                (_Scaled.of(Function.constant(value)), self.calculus.power_in(variable))
                for packed, value in shape.terms.items()
                for variable, exponent in factors(packed)
                if (variable.name, exponent, len(factors(packed))) == (_PLACEHOLDER, 1, 1)
            ]
            is_linear = len(found) == len(shape.terms) and not shape.divisors
            self._multiples[n, power] = found if is_linear else None
        return self._multiples[n, power]

    def _coefficient(self, n: int, function: Function, power: int) -> Function:
        lowest, terms = self._runs.get((n, function), (n + 1, {}))
        if power < lowest:
            # A placeholder is cheap, so it goes deeper than asked, and is seldom run again.
            lowest = power - (n - power + 4) * self._is_generic
            start = word((Symbol(self.calculus.letter, n), function))
            terms = {}
            for whole in normalize([start], max(0, -lowest)):
                k = power_of(whole.tail)
                if k is None or k > n:
                    raise InputError(
                        f"the rules make no series of {short_text([start])}: "
                        f"they leave {short_text([whole])}"
                    )
                terms[k] = whole.left
            self._runs[n, function] = min(lowest, 0), terms
        return terms.get(power, ZERO)


class LazySeries:
    """A series with no term above letter^top, which is known down to letter^floor."""

    def __init__(self, shapes: Shapes, top: int, floor: int, rule: Callable[[int], _Scaled]):
        self.shapes = shapes
        self.top = max(top, BOTTOMLESS)
        self.floor = floor if floor > BOTTOMLESS // 2 else BOTTOMLESS
        self._rule = rule
        self._next = top
        # The nonzero coefficients above letter^_next.
        self._terms: dict[int, _Scaled] = {}

    @staticmethod
    def of(shapes: Shapes, terms: Mapping[int, Function], floor: int = BOTTOMLESS) -> LazySeries:
        scaled = {power: _Scaled.of(function) for power, function in terms.items() if function}
        top = max(scaled, default=floor - 1)
        return LazySeries(shapes, top, floor, lambda power: scaled.get(power, _ZERO))

    @staticmethod
    def sum(expansion: Sequence[LazySeries]) -> LazySeries:
        if len(expansion) == 1:
            return expansion[0]
        return LazySeries(
            expansion[0].shapes,
            max(each.top for each in expansion),
            max(each.floor for each in expansion),
            lambda power: _dot([(_ONE, each._at(power)) for each in expansion]),
        )

    def __getitem__(self, power: int) -> Function:
        return self._at(power).plain()

    def terms(self, lowest: int) -> dict[int, Function]:
        """The nonzero coefficients down to a power, the highest first."""
        return {power: scaled.plain() for power, scaled in self._down_to(lowest).items()}

    def order(self, lowest: int) -> int | None:
        """The highest power with a nonzero coefficient, if one is known from `lowest` up."""
        while self.top >= max(lowest, self.floor):
            if self._at(self.top).function:
                return self.top
            self.top -= 1
        return None

    def mapped(self, change: Callable[[Function], Function]) -> LazySeries:
        """With a linear map applied to each coefficient."""

        def rule(power: int) -> _Scaled:
            function, denominator = self._at(power)
            return _Scaled.of(change(function), denominator)

        return LazySeries(self.shapes, self.top, self.floor, rule)

    def __sub__(self, other: LazySeries) -> LazySeries:
        return LazySeries.sum([self, other.mapped(Function.__neg__)])

    def __mul__(self, other: LazySeries) -> LazySeries:
        return self._bilinear(other, self.shapes.product_terms)

    def commutator(self, other: LazySeries) -> LazySeries:
        return self._bilinear(other, self.shapes.commutator_terms)

    def _bilinear(
        self, other: LazySeries, terms: Callable[[_Terms, _Terms, int], list[_Pair]]
    ) -> LazySeries:
        def rule(power: int) -> _Scaled:
            left, right = self._down_to(power - other.top), other._down_to(power - self.top)
            return _dot(terms(left, right, power))

        self._sharpen()
        other._sharpen()
        floor = max(self.floor + other.top, other.floor + self.top)
        return LazySeries(self.shapes, self.top + other.top, floor, rule)

    def __truediv__(self, other: LazySeries) -> LazySeries:
        """self * other^-1, where `other.top` is its order. Only `other` is differentiated."""

        def rule(power: int) -> _Scaled:
            right = other._down_to(power + order - result.top)
            known = _dot(self.shapes.product_terms(result._terms, right, power + order))
            rest = _dot([(_ONE, self._at(power + order)), (_number(-1), known)])
            if not rest.function:
                return rest
            lead = _dot(self.shapes.passed(power, right[order], power)).plain()
            if lead not in reciprocals:
                reciprocals[lead] = _Scaled.of(lead**-1)
            return _dot([(rest, reciprocals[lead])])

        self._sharpen()
        order = other.top
        reciprocals: dict[Function, _Scaled] = {}
        floor = max(self.floor, self.top + other.floor - order) - order
        result = LazySeries(self.shapes, self.top - order, floor, rule)
        return result

    def power(self, exponent: int) -> LazySeries:
        """For an exponent below zero, `top` must be the order."""
        result = LazySeries.of(self.shapes, {0: ONE})
        if abs(exponent) > 8:
            half = self.power(int(exponent / 2))
            result, exponent = half * half, exponent - 2 * int(exponent / 2)
        for _ in range(abs(exponent)):
            result = result * self if exponent > 0 else result / self
        return result

    def root(self, degree: int) -> LazySeries:
        """The root of a series in D_x whose order, `top`, is a multiple of the degree."""
        step, lead = self.top // degree, roots.power(self[self.top], Fraction(1, degree))
        leads = [_Scaled.of(lead**k) for k in range(degree + 1)]
        reciprocal = _Scaled.of((lead ** (degree - 1)).scaled(degree) ** -1)
        # The terms so far of the root, its square, and so on.
        powers: list[dict[int, _Scaled]] = [{k * step: leads[k]} for k in range(1, degree)]

        def rule(power: int) -> _Scaled:
            if power == step:
                return leads[1]
            # Each power's next coefficient is first found as if that of the root were zero.
            places = [power + k * step for k in range(degree)]
            known = _ZERO
            for terms, place, above in zip(powers, places, places[1:], strict=False):
                terms[place] = known
                known = _dot(self.shapes.product_terms(terms, powers[0], above))
            rest = _dot([(_ONE, self._at(places[-1])), (_number(-1), known)])
            found = _dot([(rest, reciprocal)])
            for k, (terms, place) in enumerate(zip(powers, places, strict=False)):
                share = _times(_number(k + 1), leads[k])
                terms[place] = _dot([(_ONE, terms[place]), (share, found)])
            return found

        return LazySeries(self.shapes, step, self.floor - self.top + step, rule)

    def commuting(self, order: int) -> LazySeries:
        """The series D_x^order + ... that commutes with this one, D_x^n + ... for some n > 0.

        Each coefficient takes one integration, whose constant is zero. That is a power of this
        operator if its lower coefficients are polynomials that vanish with the fields.
        """
        own = self._down_to(0)

        def rule(power: int) -> _Scaled:
            if power == order:
                return _ONE
            rest = _dot(self.shapes.commutator_terms(result._terms, own, power + self.top - 1))
            integral, remainder = self.shapes.calculus.split(rest.function)
            assert not remainder
            return _Scaled.of(integral, rest.denominator * self.top)

        result = LazySeries(self.shapes, order, BOTTOMLESS, rule)
        return result

    def _sharpen(self) -> None:
        """An error is multiplied by the true order of the other factor."""
        if self.floor > BOTTOMLESS:
            self.order(self.floor)

    def _at(self, power: int) -> _Scaled:
        assert power >= self.floor
        while self._next >= power:
            is_long = len(self._terms.get(self._next + 1, _ZERO).function.terms) > _LONG
            checkpoint(f"the coefficient of order {self._next}" if is_long else "")
            spend(_STEP)
            if (found := self._rule(self._next)).function:
                self._terms[self._next] = found
                if len(found.function.terms) * (self._next - power) > limits.MAX_SERIES_TERMS:
                    raise LimitError(
                        f"this series would have more than {limits.MAX_SERIES_TERMS:,} terms"
                    )
            self._next -= 1
        return self._terms.get(power, _ZERO)

    def _down_to(self, lowest: int) -> dict[int, _Scaled]:
        if lowest <= self.top:
            self._at(lowest)
        return {power: each for power, each in self._terms.items() if power >= lowest}


LazyMatrix: TypeAlias = list[list[LazySeries]]


def entries(expansion: LazyMatrix) -> Iterable[LazySeries]:
    return (lazy for row in expansion for lazy in row)


def matrix_sum(terms: Sequence[LazyMatrix]) -> LazyMatrix:
    rows = zip(*terms, strict=True)
    return [[LazySeries.sum(place) for place in zip(*row, strict=True)] for row in rows]


def matrix_negated(matrix: LazyMatrix) -> LazyMatrix:
    return [[each.mapped(Function.__neg__) for each in row] for row in matrix]


def matrix_product(first: LazyMatrix, second: LazyMatrix) -> LazyMatrix:
    columns = list(zip(*second, strict=True))
    return [
        [LazySeries.sum([a * b for a, b in zip(row, column, strict=True)]) for column in columns]
        for row in first
    ]
