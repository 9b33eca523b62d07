"""Monomials packed into integers.

Each variable stands for a prime and a monomial for the product of their powers. A product of
monomials is then one multiplication of small integers, and no exponent can overflow into its
neighbour. Negative and fractional exponents take the slower class `Laurent`, which multiplies
with integers too, so no caller tells the two apart.

The primes depend on the order in which names were first seen: never sort by a monomial's value.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count
from math import floor, gcd, isqrt, lcm
from typing import Any, NamedTuple, TypeAlias

from rewriter.algebra.scalars.rationals import Scalar, rational

CACHED_MONOMIALS = 1 << 17
# In bits. It bounds the depth of the recursion in `_prime_powers`.
_LONGEST_SHARED_TAIL = 256


class Variable(NamedTuple):
    """`x`, `t`, a derivative of a function of x, or a lattice's field `shift` sites away."""

    name: str
    order: int = 0
    shift: int = 0

    def differentiated(self, times: int) -> Variable:
        return Variable(self.name, self.order + times, self.shift)

    @property
    def is_jet(self) -> bool:
        """Whether it is a field, or a derivative or shift of one."""
        return self.name not in _INDEPENDENT and self.name[0] != COMPOSITE


X = Variable("x")
T = Variable("t")
# A lattice's n. Elsewhere n is a name like any other.
SITE = Variable("<n>")
_INDEPENDENT = {X.name, T.name, SITE.name}
# The first character in the name of a `Generator`.
COMPOSITE = "~"

Exponent: TypeAlias = int | Fraction
Factors: TypeAlias = tuple[tuple[Variable, Exponent], ...]
# (prime, p, q) for prime^(p/q). A Fraction would take ten times as long to hash.
_Roots: TypeAlias = tuple[tuple[int, int, int], ...]


class Laurent(NamedTuple):
    """numerator/denominator, times powers of primes with exponents strictly between 0 and 1."""

    numerator: int
    denominator: int
    roots: _Roots

    def __mul__(self, other: Monomial) -> Monomial:
        if isinstance(other, int):
            return _laurent(self.numerator * other, self.denominator, self.roots)
        numerator, roots = self.numerator * other.numerator, self.roots or other.roots
        if self.roots and other.roots:
            carried, roots = _merged_roots(self.roots, other.roots)
            numerator *= carried
        return _laurent(numerator, self.denominator * other.denominator, roots)

    def __rmul__(self, other: int) -> Monomial:  # type: ignore[override]
        return _laurent(self.numerator * other, self.denominator, self.roots)


# An int or a Laurent. Spelled as Any because the hot loops multiply them without a case split.
Monomial: TypeAlias = Any


def _laurent(numerator: int, denominator: int, roots: _Roots) -> Monomial:
    shared = gcd(numerator, denominator)
    if shared == denominator and not roots:
        return numerator // shared
    return tuple.__new__(Laurent, (numerator // shared, denominator // shared, roots))


@lru_cache(maxsize=1024)
def _merged_roots(left: _Roots, right: _Roots) -> tuple[int, _Roots]:
    exponents, carried = {prime: Fraction(p, q) for prime, p, q in left}, 1
    for prime, p, q in right:
        whole, exponents[prime] = divmod(exponents.get(prime, 0) + Fraction(p, q), 1)
        carried *= prime**whole
    return carried, tuple(sorted((n, *e.as_integer_ratio()) for n, e in exponents.items() if e))


def _primes(start: int) -> Iterator[int]:
    return (n for n in count(start, 4) if all(n % d for d in range(3, isqrt(n) + 1, 2)))


# Variables take the primes 4k + 3 from 7 on. The others are left for tags.
ORDER_TAG = 3
_lock = threading.Lock()
_unused_primes, _unused_tags = _primes(7), _primes(5)
_prime_of: dict[Variable, int] = {}
_variable_of: dict[int, Variable] = {}
_key_of: dict[int, tuple[Any, ...]] = {}
_assigned: list[int] = []
_tags: list[int] = []


def prime_of(variable: Variable) -> int:
    """The monomial that is this variable."""
    if variable not in _prime_of:
        with _lock:
            if variable not in _prime_of:
                prime = next(_unused_primes)
                _variable_of[prime] = variable
                _key_of[prime] = variable_key(variable)
                _assigned.append(prime)
                _prime_of[variable] = prime
    return _prime_of[variable]


def tag(index: int) -> int:
    """A prime that no variable has. As a factor it marks a monomial's place in a matrix."""
    if index >= len(_tags):
        with _lock:
            while index >= len(_tags):
                _tags.append(next(_unused_tags))
    return _tags[index]


def monomial(powers: Iterable[tuple[Variable, Exponent]]) -> Monomial:
    result: Monomial = 1
    for variable, exponent in powers:
        prime, whole = prime_of(variable), floor(exponent)
        roots = ((prime, *(exponent - whole).as_integer_ratio()),) if exponent != whole else ()
        result *= _laurent(prime ** max(whole, 0), prime ** max(-whole, 0), roots)
    return result


def without(packed: Monomial, variable: Variable) -> Monomial:
    """Lower the exponent of a variable that occurs by one."""
    prime = _prime_of[variable]
    return packed // prime if type(packed) is int else packed * Laurent(1, prime, ())


@lru_cache(maxsize=CACHED_MONOMIALS)
def _prime_powers(number: int) -> tuple[tuple[int, int], ...]:
    """Monomials share their tails, so most of them cost one trial division and a look-up."""
    found = []
    while number > 1:
        prime, exponent = number, 0
        if number not in _variable_of:
            for prime in _assigned:
                if not number % prime:
                    break
        while not number % prime:
            # In strides that double, since an exponent can be in the thousands.
            power, stride = prime, 1
            while not number % (square := power * power):
                power, stride = square, 2 * stride
            number //= power
            exponent += stride
        found.append((prime, exponent))
        if number.bit_length() < _LONGEST_SHARED_TAIL:
            return (*found, *_prime_powers(number))
    return tuple(found)


def unordered_factors(packed: Monomial) -> Iterable[tuple[Variable, Exponent]]:
    """`factors` without the cost of sorting and keeping them."""
    if type(packed) is int:
        return [(_variable_of[prime], exponent) for prime, exponent in _prime_powers(packed)]
    return factors(packed)


@lru_cache(maxsize=CACHED_MONOMIALS)
def factors(packed: Monomial) -> Factors:
    """The variables with their exponents, in the order in which they are written."""
    found: Iterable[tuple[int, Exponent]]
    if type(packed) is int:
        found = _prime_powers(packed)
    else:
        powers: dict[int, Any] = dict(_prime_powers(packed.numerator))
        powers.update((p, -e) for p, e in _prime_powers(packed.denominator))
        powers.update({n: powers.get(n, 0) + Fraction(p, q) for n, p, q in packed.roots})
        found = powers.items()
    return tuple([factor for _, _, factor in sorted(map(_keyed_factor, found))])


@lru_cache(maxsize=4096)
def _keyed_factor(power: tuple[int, Exponent]) -> tuple[Any, int, tuple[Variable, Exponent]]:
    prime, exponent = power
    return _key_of[prime], prime, (_variable_of[prime], exponent)


def variables_in(monomials: Iterable[Monomial]) -> set[Variable]:
    """Those that occur. Only a monomial with a new one has to be factored."""
    found: set[Variable] = set()
    seen = 1
    for packed in monomials:
        if type(packed) is not int:
            found.update(variable for variable, _ in factors(packed))
        elif seen % packed:
            found.update(_variable_of[prime] for prime, _ in _prime_powers(packed))
            seen = lcm(seen, packed)
    return found


def exponent_of(packed: Monomial, variable: Variable) -> Exponent:
    for own, exponent in factors(packed):
        if own == variable:
            return exponent
    return 0


def lowest_powers(monomials: Collection[Monomial]) -> dict[Variable, Exponent]:
    """The least exponent of each variable that occurs; 0 counts where one is absent."""
    return {v: min(exponent_of(m, v) for m in monomials) for v in variables_in(monomials)}


def as_scalar(exponent: Exponent) -> Scalar:
    return exponent if type(exponent) is int else rational(exponent)


@lru_cache(maxsize=CACHED_MONOMIALS)
def derivative(packed: Monomial) -> tuple[tuple[Monomial, Scalar], ...]:
    """The terms of the total x-derivative, with generators such as exp(u) held constant."""
    if type(packed) is int:
        return tuple([(packed // p * s, e) for p, e in _prime_powers(packed) if (s := _slope(p))])
    return tuple(
        (without(packed, v) * slope, as_scalar(exponent))
        for v, exponent in factors(packed)
        if (slope := _slope(_prime_of[v]))
    )


@lru_cache(maxsize=4096)
def _slope(prime: int) -> int:
    """The derivative of a variable; 0 for t."""
    variable = _variable_of[prime]
    return prime_of(variable.differentiated(1)) if variable.is_jet else int(variable == X)


@lru_cache(maxsize=CACHED_MONOMIALS)
def shifted(packed: Monomial, sites: int) -> Monomial:
    """With every field that many sites further on."""
    return monomial(
        (v._replace(shift=v.shift + sites) if v.is_jet else v, e) for v, e in factors(packed)
    )


@lru_cache(maxsize=CACHED_MONOMIALS)
def degree(packed: Monomial) -> Exponent:
    """The degree in the functions and their derivatives; x and t do not count."""
    return sum([exponent for variable, exponent in factors(packed) if variable.is_jet])


@lru_cache(maxsize=4096)
def variable_key(variable: Variable) -> tuple[Any, ...]:
    """t and x, then by name with numbers read as numbers (u2 before u10), then by order."""
    return variable.is_jet, _name_key(variable.name), variable.order, variable.shift


@lru_cache(maxsize=4096)
def _name_key(name: str) -> tuple[Any, ...]:
    """One object for each name, since Python sees at once that an object equals itself."""
    pieces = re.split(r"([0-9]+)", name)
    return tuple((len(piece), piece) if k % 2 else piece for k, piece in enumerate(pieces))


@lru_cache(maxsize=4096)
def _spelling(factor: tuple[Variable, Exponent]) -> tuple[Any, ...]:
    """Higher shifts come first, as in u[n+1] - u[n-1]."""
    variable, exponent = factor
    return *variable_key(variable)[:-1], -variable.shift, -exponent


@lru_cache(maxsize=CACHED_MONOMIALS // 4)
def writing_key(packed: Monomial) -> tuple[Any, ...]:
    """The order of terms on paper: u^2*u_x, u_x*u_2x, u*u_3x, u_5x."""
    spelling = list(map(_spelling, factors(packed)))
    totals: dict[int, Exponent] = {}
    for is_jet, _, order, _, negated in spelling:
        if is_jet:
            totals[order] = totals.get(order, 0) - negated
    return -sum(totals.values()), sorted(totals.items(), reverse=True), packed == 1, spelling


@lru_cache(maxsize=CACHED_MONOMIALS // 4)
def leading_key(packed: Monomial) -> tuple[Any, ...]:
    """Least for the term that scaling makes 1: the lowest degree, then the highest derivative."""
    negated, orders, _, spelling = writing_key(packed)
    return -negated, [(-order, -exponent) for order, exponent in orders], spelling
