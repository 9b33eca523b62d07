"""A count of the arithmetic that one typed formula causes, so that a short input cannot run long.

Work is counted, not timed, so a machine's speed does not decide what is refused. A unit is about
one product of two terms with small whole coefficients. Outside an `Allowance` nothing is
counted: searches are bounded by their candidates and by the time limit.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextvars import ContextVar, Token
from math import prod
from typing import Any, cast

from rewriter import limits
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.errors import LimitError

_BITS_PER_UNIT = 256
_BITS_PER_FACTOR = 4
_LONGEST_FACTORED = 40_000
_RATIONAL = 12
_UNUSUAL_MONOMIAL = 8
_GENERATOR = 12


class Allowance:
    """While it is entered, arithmetic draws on it. More `max_steps` give more in proportion."""

    __slots__ = ("_scale", "_tokens", "left")

    def __init__(self, max_steps: int) -> None:
        self._scale = max(1.0, min(max_steps, 10**18) / limits.DEFAULT_MAX_STEPS)
        self._tokens: list[Token[Allowance | None]] = []
        self.left = self._scale * limits.MAX_FORMULA_WORK

    @staticmethod
    def of(units: int) -> Allowance:
        allowance = Allowance(0)
        allowance.left = units
        return allowance

    def grant(self, parts: int) -> None:
        """Long input may take longer."""
        self.left += self._scale * parts * limits.WORK_PER_PART

    def __enter__(self) -> None:
        self._tokens.append(_allowance.set(self))

    def __exit__(self, *error: object) -> None:
        _allowance.reset(self._tokens.pop())


_allowance: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


def spend(units: int) -> None:
    """Call this before the work, so that a step that is too large never starts."""
    if (allowance := _allowance.get()) is not None:
        if units > allowance.left:
            raise LimitError(
                "working this out takes more arithmetic than one formula is allowed; "
                f"a --max-steps above {limits.DEFAULT_MAX_STEPS} allows more in proportion"
            )
        allowance.left -= units


def spend_on_terms(terms: Mapping[Any, Any], passes: int = 1) -> None:
    if _allowance.get() is not None:
        spend(passes * (1 + len(terms) * _term_cost(terms)))


def spend_on_product(left: Mapping[Any, Any], right: Mapping[Any, Any]) -> None:
    if _allowance.get() is not None:
        spend(40 + len(left) * len(right) * (_term_cost(left) + _term_cost(right)))


def spend_on_generators(terms: int, generators: Iterable[frozenset[Any]]) -> None:
    """Each new term is taken apart to find its generators, as the many of a sine of a sum are."""
    if _allowance.get() is not None:
        spend(terms * _GENERATOR * len(frozenset().union(*generators)))


def spend_on_cancelling(first: Any, second: Any) -> None:
    """SymPy finds a common divisor from integers with a digit for every possible monomial."""
    if _allowance.get() is not None:
        spend_on_product(first, second)
        digits = prod(_highest_powers([*first, *second]))
        spend(3000 + 30 * digits + digits**2 // 1000)


def spend_on_factoring(monomials: Iterable[tuple[int, ...]]) -> None:
    if _allowance.get() is not None:
        listed = list(monomials)
        degree, names = max(map(sum, listed)), sum(n > 1 for n in _highest_powers(listed))
        spend(2000 * names**2 + 25 * degree ** (3 if names == 1 else 4))


def _highest_powers(monomials: list[tuple[int, ...]]) -> list[int]:
    return [1 + max(column) for column in zip(*monomials, strict=True)]


def _term_cost(terms: Mapping[Any, Any]) -> int:
    """Judged by the first term and the last."""
    ends = (next(iter(terms)), next(reversed(cast("dict[Any, Any]", terms)))) if terms else ()
    return max((_cost(monomial, terms[monomial]) for monomial in ends), default=0)


def _cost(monomial: Any, value: Any) -> int:
    """Parameters and roots count the rest of their work themselves."""
    is_plain = type(monomial) is int
    bits = monomial.bit_length() if is_plain else _bits(monomial)
    if 2 * _BITS_PER_UNIT <= bits < _LONGEST_FACTORED:
        # The primes depend on the names that the process saw before; the exponents do not.
        bits = _BITS_PER_FACTOR * sum(abs(int(exponent)) for _, exponent in factors(monomial))
    cost = (1 if is_plain else _UNUSUAL_MONOMIAL) + length_cost(bits)
    if type(value) is int:
        return cost + value.bit_length() // _BITS_PER_UNIT
    return cost + _RATIONAL + (length_cost(_bits(value)) if is_rational(value) else 0)


def length_cost(bits: int) -> int:
    """For a long integer that has to be factored or reduced."""
    return (bits // _BITS_PER_UNIT) ** 2 // 4


def _bits(quotient: Any) -> int:
    return sum(
        int(getattr(quotient, part, 0)).bit_length() for part in ("numerator", "denominator")
    )
