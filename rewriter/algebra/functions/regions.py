"""Where an input is real, and which factors of its radicands are positive there.

The root of a product is the product of the roots only if the factors are positive, and so it is
with logarithms. The root of (u - 1)*(2 - u) is therefore not split into those of 1 - u and u - 2.
All factors of one input get the signs that they have at one point, at which every radicand is
positive. That point is searched for in floating point.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import inf, isfinite
from random import Random
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions import numerics
from rewriter.algebra.functions.function import UNDECIDED_ROOTS, Function
from rewriter.algebra.monomials import Exponent, Variable, factors
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import (
    Scalar,
    is_rational,
    lattice_step,
    rational,
    to_fraction,
)
from rewriter.algebra.work import spend
from rewriter.budget import checkpoint
from rewriter.errors import InputError

Parts: TypeAlias = list[tuple[Function, Exponent]]
# The sizes of the coordinates at which a search starts; after a minus sign they have both signs.
_STARTS = (1, 0.1, 10, -0.1, -1, -10, 1000, -0.001)
# What is tried along one coordinate. The steps are crooked, so that no zero is hit.
_GRID = sorted(
    [0.2473 * k + 0.0119 for k in range(-40, 41)]
    + [sign * 1.973**k for sign in (1, -1) for k in (*range(-16, -1), *range(4, 32))]
)
_BISECTIONS = 36
_MOST_SWEEPS = 6
_WORK_PER_TERM = 6


class _Product(NamedTuple):
    """A radicand, by its factors of odd and of even power. It is positive if the former's is."""

    odd: tuple[Function, ...]
    even: tuple[Function, ...] = ()

    @property
    def factors(self) -> tuple[Function, ...]:
        return self.odd + self.even

    @property
    def has_choice(self) -> bool:
        return len(self.odd) > 1 or bool(self.even)


@dataclass(frozen=True, slots=True)
class Positives:
    """The factors that were taken to be positive.

    Most are whole radicands, and positive wherever the input is real. The others are `stated`.
    """

    factors: tuple[Function, ...] = ()
    stated: tuple[Function, ...] = ()

    def __add__(self, other: Positives) -> Positives:
        return Positives(
            tuple(dict.fromkeys(self.factors + other.factors)),
            tuple(dict.fromkeys(self.stated + other.stated)),
        )

    def without(self, name: str) -> Positives:
        """Those that still hold once a field or a parameter is replaced."""
        kept = tuple(f for f in self.factors if all(v.name != name for v in _coordinates(f)))
        return Positives(kept, tuple(f for f in self.stated if f in kept))


class Reoriented(InputError):
    """A root is real only with other signs for earlier factors. Read again, in `region`."""

    def __init__(self, region: Region) -> None:
        super().__init__(
            "this is real only where the factors of an earlier root have other signs than they "
            "were given: write that root as a product of roots, as in sqrt(1 - u)*sqrt(2 - u)"
        )
        self.region = region


class Region:
    """Chooses signs while an input is read. The `given` factors are positive beforehand."""

    def __init__(self, given: Iterable[Function] = ()) -> None:
        self._given = tuple(given)
        self._radicands: dict[_Product, None] = {}
        self._positive = dict.fromkeys(self._given)
        self._stated: dict[Function, None] = {}

    @property
    def positives(self) -> Positives:
        """What was given counts only where it served to split a radicand."""
        used = [f for f in self._positive if f in self._stated or f not in self._given]
        return Positives(tuple(used), tuple(f for f in used if f in self._stated))

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)

    def oriented(self, parts: Parts) -> Parts:
        """The same product, of factors that are positive here."""
        unsigned = [(part, times) for part, times in parts if has_open_sign(part)]
        placed = {part: _placed(part) for part, _ in unsigned}
        for part, times in unsigned:
            if times.denominator > 1:
                self._negative_factors(_Product((placed[part],)))
        whole = [(placed[part], times) for part, times in unsigned if times.denominator == 1]
        radicand = _Product(
            tuple(f for f, times in whole if times % 2),
            tuple(f for f, times in whole if not times % 2),
        )
        negative = self._negative_factors(radicand)
        for f, times in whole:
            if len(parts) > 1 or times != 1 or _is_negated_variable(f):
                self._stated[-f if f in negative else f] = None
        return [(-part if placed.get(part) in negative else part, times) for part, times in parts]

    def _negative_factors(self, radicand: _Product) -> frozenset[Function]:
        # Such a radicand may come from a choice, as in exp(log(u)/2), and must not fix it.
        if all(f in self._positive for f in radicand.factors):
            return frozenset()
        self._radicands[radicand] = None
        negative = self._beside_earlier_choices(radicand)
        if negative is None:
            raise self._with_other_choices(radicand)
        self._positive.update(dict.fromkeys(_turned(radicand.factors, negative)))
        return negative

    def _beside_earlier_choices(self, radicand: _Product) -> frozenset[Function] | None:
        if any(each.has_choice for each in _linked(radicand, self._radicands)):
            return _search(_linked(radicand, _singly(self._positive)))
        # Nothing is split, so the input need not be real. But sqrt(u) is no generator, and its
        # relation with sqrt(-u) would go unseen.
        (factor,) = radicand.odd
        if len(factor.terms) == 1 and -factor in self._positive:
            raise InputError(UNDECIDED_ROOTS)
        return frozenset()

    def _with_other_choices(self, radicand: _Product) -> InputError:
        linked = _linked(radicand, [*_singly(self._given), *self._radicands])
        negative = _search(linked)
        if negative is None:
            return InputError(
                "no values were found at which this is real together with the other roots and "
                "logarithms, so the signs of its factors are not known: write a root for each"
            )
        chosen = [f for each in linked for f in each.factors]
        region = Region(self._given)
        region._radicands = self._radicands
        kept = (f for f in self._positive if f not in chosen and -f not in chosen)
        region._positive.update(dict.fromkeys([*kept, *_turned(chosen, negative)]))
        return Reoriented(region)


_active: ContextVar[Region | None] = ContextVar("region", default=None)


def oriented(parts: Parts) -> Parts:
    """With the signs of the input that is being read. Otherwise the product decides alone."""
    if (region := _active.get()) is not None:
        return region.oriented(parts)
    # A root that a search takes need not be real.
    with suppress(InputError):
        return Region().oriented(parts)
    return parts


@contextmanager
def with_known_signs(positive: Iterable[Function]) -> Iterator[None]:
    """For putting values into functions. A root that then needs a further sign is refused."""
    known = [_placed(factor) for factor in positive if not factor.is_constant]
    region = Region(known)
    with region.active():
        yield
    if any(factor not in known for factor in region.positives.stated):
        raise InputError(
            "a root or logarithm splits there into factors whose signs are not known; "
            "run the system with these values put in"
        )


def has_open_sign(factor: Function) -> bool:
    """Whether it is real, and not plainly positive as 1 + u^2 and exp(u) are."""
    if any(c != arithmetic.conjugate(c) for c in factor.coefficients()):
        return False
    return any(map(has_open_sign, factor.divisors)) or not all(
        _is_positive(c)
        and all(e % 2 != 1 or getattr(v, "is_positive", False) for v, e in factors(packed))
        for packed, c in factor.terms.items()
    )


def _is_positive(value: Scalar) -> bool:
    free = arithmetic.parameters_of(value)
    return all(
        c > 0 and not any(e % 2 for name, e in powers if name in free)
        for side in arithmetic.expanded(value)
        for powers, c in side
    )


def _is_negated_variable(factor: Function) -> bool:
    return list(factor.terms.values()) == [-1]


def _placed(factor: Function) -> Function:
    """Without a common number, and from site n on: a factor has one sign at all sites."""
    if all(map(is_rational, factor.terms.values())):
        factor = factor.scaled(rational(1 / lattice_step(map(to_fraction, factor.terms.values()))))
    return factor.shifted(-min((v.shift for v in factor.variables() if v.is_jet), default=0))


def _turned(listed: Iterable[Function], negative: frozenset[Function]) -> list[Function]:
    return [-f if f in negative else f for f in listed]


def _singly(positive: Iterable[Function]) -> list[_Product]:
    return [_Product((f,)) for f in positive]


@lru_cache(maxsize=1024)
def _coordinates(factor: Function) -> frozenset[Variable]:
    """A point gives each arbitrary function, like each parameter, one number by its name."""
    heads = {g.head for g in factor.generators if g.head not in numerics.KNOWN_HEADS}
    names = factor.parameters() | heads
    return frozenset((*factor.variables(), *map(Variable, names)))


def _linked(radicand: _Product, others: Iterable[_Product]) -> tuple[_Product, ...]:
    """Those that share coordinates with it, directly or through others, and last itself."""
    used = {each: frozenset().union(*map(_coordinates, each.factors)) for each in others}
    reached = frozenset().union(*map(_coordinates, radicand.factors))
    while more := [each for each in used.values() if each & reached and each - reached]:
        reached = reached.union(*more)
    spend(len(used))
    return (*(each for each in used if used[each] & reached and each != radicand), radicand)


@lru_cache(maxsize=256)
def _search(radicands: tuple[_Product, ...]) -> frozenset[Function] | None:
    """The negative factors at a point where all radicands are positive, or None for no point.

    Of several such points, each radicand in turn prefers that at which its first factors are
    positive. So a root that is printed whole reads back the same beside others.
    """
    search = _Search(radicands)
    best = search.descended(0)
    for start in range(1, len(_STARTS)):
        if best.is_perfect:
            break
        best = min(best, search.descended(start))
    if best.faults:
        return None
    return frozenset(f for f, flag in zip(search.factors, best.negative, strict=True) if flag)


class _Score(NamedTuple):
    """The least is the best. `distance` leads towards the places where faults end."""

    faults: int
    distance: float
    negative: tuple[bool, ...]

    @property
    def is_perfect(self) -> bool:
        return not self.faults and not any(self.negative)


class _Search:
    """Moves a point along one coordinate at a time, to the best interval between zeros."""

    def __init__(self, radicands: Sequence[_Product]) -> None:
        self._radicands = radicands
        self.factors = list(dict.fromkeys(f for each in radicands for f in each.factors))
        self._compiled = {f: numerics.compiled(f, numerics.FLOATS) for f in self.factors}
        self._coordinates = sorted(frozenset().union(*map(_coordinates, self.factors)))
        self._point: dict[Variable, float] = {}

    def descended(self, start: int) -> _Score:
        random, size = Random(start), _STARTS[start]
        self._point = {v: random.uniform(min(size, 0), abs(size)) for v in self._coordinates}
        score = self._score({f: self._value(f) for f in self.factors})
        for _ in range(_MOST_SWEEPS):
            before = score
            for coordinate in self._coordinates:
                if not score.is_perfect:
                    score = self._moved(coordinate)
            if score == before:
                break
        return score

    def _moved(self, coordinate: Variable) -> _Score:
        checkpoint()
        values = {f: self._value(f) for f in self.factors}
        moving = [f for f in self.factors if coordinate in _coordinates(f)]
        places = [self._point[coordinate], *_GRID]
        zeros = sorted(zero for f in moving for zero in self._zeros(f, coordinate))
        places += [(a + b) / 2 for a, b in pairwise(zeros)]
        scores = []
        for place in places:
            self._point[coordinate] = place
            scores.append(self._score(values | {f: self._value(f) for f in moving}))
        self._point[coordinate] = places[scores.index(min(scores))]
        return min(scores)

    def _zeros(self, factor: Function, coordinate: Variable) -> Iterator[float]:
        def is_positive(place: float) -> bool:
            self._point[coordinate] = place
            return self._value(factor) > 0

        for (low, sign), (high, other) in pairwise((p, is_positive(p)) for p in _GRID):
            if sign != other:
                for _ in range(_BISECTIONS):
                    middle = (low + high) / 2
                    low, high = (middle, high) if is_positive(middle) == sign else (low, middle)
                yield low

    def _value(self, factor: Function) -> float:
        """Zero where it has no real value."""
        spend(_WORK_PER_TERM * (len(factor.terms) + len(factor.generators)))
        try:
            value = complex(self._compiled[factor](self._point.__getitem__))
        except (ArithmeticError, ValueError):
            return 0
        return value.real if isfinite(value.real) and not value.imag else 0

    def _score(self, values: dict[Function, float]) -> _Score:
        faulty = [
            each
            for each in self._radicands
            if not all(values[f] for f in each.factors) or sum(values[f] < 0 for f in each.odd) % 2
        ]
        distance = sum(min(abs(values[f]) or inf for f in each.factors) for each in faulty)
        return _Score(len(faulty), distance, tuple(values[f] < 0 for f in self.factors))
