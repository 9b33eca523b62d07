"""Differential functions: rational expressions in x, t, functions of x and their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

from rewriter.algebra.functions.divisors import exact_quotient, irreducible_factors
from rewriter.algebra.monomials import (
    Factors,
    Variable,
    factors,
    leading_key,
    monomial,
    prime_of,
    variable_key,
    writing_key,
)
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import (
    Terms,
    add_multiple,
    add_product,
    partial_derivatives,
    product,
    pruned,
    total_derivative,
)
from rewriter.algebra.work import spend_on_product
from rewriter.errors import InputError

Divisors: TypeAlias = Mapping["Function", int]
Vector: TypeAlias = tuple["Function", ...]

_NO_DIVISORS: Divisors = {}


class Function:
    """An immutable, canonical quotient `terms / prod(divisor^multiplicity)`.

    The terms may have negative and fractional exponents, so divisors are rare: they are primitive
    irreducible sums such as 1 + u^2, and none divides the terms.
    """

    __slots__ = ("_derivative", "_hash", "divisors", "terms")

    def __init__(self, terms: Terms, divisors: Divisors = _NO_DIVISORS) -> None:
        self.terms = terms
        self.divisors = divisors
        self._hash: int | None = None
        self._derivative: Function | None = None

    @staticmethod
    def constant(value: Scalar) -> Function:
        return Function(pruned({1: value}))

    @staticmethod
    def variable(name: str, order: int = 0) -> Function:
        return Function({prime_of(Variable(name, order)): 1})

    @staticmethod
    def sum(functions: Iterable[Function]) -> Function:
        listed = list(functions)
        if len(listed) == 1:
            return listed[0]
        numerators, divisors = over_common_denominator(listed)
        total = dict(numerators[0]) if numerators else {}
        for terms in numerators[1:]:
            add_multiple(total, terms)
        return quotient(total, divisors)

    @property
    def is_constant(self) -> bool:
        return not self.divisors and len(self.terms) == (1 in self.terms)

    @property
    def value(self) -> Scalar:
        """The scalar that a constant function is."""
        return self.terms.get(1, 0)

    @property
    def leading_coefficient(self) -> Scalar:
        return self.terms[min(self.terms, key=leading_key)]

    def variables(self) -> list[Variable]:
        parts = (self, *self.divisors)
        found = {v for part in parts for packed in part.terms for v, _ in factors(packed)}
        return sorted(found, key=variable_key)

    def coefficients(self) -> list[Scalar]:
        return [c for part in (self, *self.divisors) for c in part.terms.values()]

    def parameters(self) -> set[str]:
        return {name for c in self.coefficients() for name in arithmetic.parameters_of(c)}

    def sort_key(self) -> Any:
        """An order for output that does not depend on how the function was made."""
        ordered = sorted(self.terms, key=writing_key)
        divisors = sorted((d.sort_key(), e) for d, e in self.divisors.items())
        return [writing_key(m) for m in ordered], divisors, [repr(self.terms[m]) for m in ordered]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Function):
            return NotImplemented
        return self.terms == other.terms and self.divisors == other.divisors

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __repr__(self) -> str:
        return f"Function({self._portable_terms()}, {self.divisors})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process gives the variables other primes.
        return _unpickle, (self._portable_terms(), tuple(self.divisors.items()))

    def _portable_terms(self) -> list[tuple[Factors, Scalar]]:
        return [(factors(packed), c) for packed, c in self.terms.items()]

    def __add__(self, other: Function) -> Function:
        return Function.sum((self, other))

    def __neg__(self) -> Function:
        return Function({m: -c for m, c in self.terms.items()}, self.divisors)

    def __sub__(self, other: Function) -> Function:
        return self + -other

    def scaled(self, factor: Scalar) -> Function:
        if factor == 1:
            return self
        if not factor:
            return ZERO
        spend_on_product(self.terms, {1: factor})
        return Function(pruned({m: factor * c for m, c in self.terms.items()}), self.divisors)

    def __mul__(self, other: Function) -> Function:
        if other.is_constant:
            return self.scaled(other.value)
        if self.is_constant:
            return other.scaled(self.value)
        if not (self.divisors or other.divisors):
            return Function(product(self.terms, other.terms))
        # Each is in lowest terms, so it is enough to cancel crosswise, before the terms multiply.
        left, right = quotient(self.terms, other.divisors), quotient(other.terms, self.divisors)
        divisors = dict(left.divisors)
        add_multiple(divisors, right.divisors)
        return Function(product(left.terms, right.terms), divisors)

    def __truediv__(self, other: Function) -> Function:
        return self * other**-1

    def __pow__(self, exponent: int | Fraction) -> Function:
        if not self and exponent <= 0:
            raise InputError("division by zero" if exponent else "0^0 has no value")
        if len(self.terms) <= 1 and not self.divisors:
            return Function(
                {
                    monomial((v, e * exponent) for v, e in factors(m)): arithmetic.power(
                        c, exponent
                    )
                    for m, c in self.terms.items()
                }
            )
        if exponent.denominator != 1:
            raise InputError("a fractional power is supported of a product, but not of a sum")
        base = self if exponent >= 0 else self._inverse()
        return prod([base] * abs(exponent.numerator), start=ONE)

    def _inverse(self) -> Function:
        found = irreducible_factors(self.terms) if len(self.terms) > 1 else []
        divisors = {Function(factor): multiplicity for factor, multiplicity in found}
        unit = Function(quotient(self.terms, divisors).terms)
        return Function((_expanded(self.divisors) * unit**-1).terms, divisors)

    def derived(self, derivation: Callable[[Terms], Function]) -> Function:
        """Extend a derivation from sums of monomials to quotients."""
        result = derivation(self.terms)
        if not self.divisors:
            return result
        logarithmic = Function.sum(
            derivation(divisor.terms) * Function({1: multiplicity}, {divisor: 1})
            for divisor, multiplicity in self.divisors.items()
        )
        return result * Function({1: 1}, self.divisors) - self * logarithmic

    def diff(self, times: int = 1) -> Function:
        """The total x-derivative."""
        result = self
        for _ in range(times):
            if result._derivative is None:
                result._derivative = result.derived(lambda t: Function(total_derivative(t)))
            result = result._derivative
        return result

    def partials(self) -> dict[Variable, Function]:
        """The nonzero partial derivatives."""
        if not self.divisors:
            return {v: Function(terms) for v, terms in partial_derivatives(self.terms).items()}
        return {v: self.along({v: ONE}.get) for v in self.variables()}

    def along(self, image: Callable[[Variable], Function | None]) -> Function:
        """Apply the derivation that takes each variable to its image, or to 0 for None."""

        def derivation(terms: Terms) -> Function:
            pairs = ((Function(p), image(v)) for v, p in partial_derivatives(terms).items())
            return dot((partial, value) for partial, value in pairs if value)

        return self.derived(derivation)

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Function:
        result = Function(pruned({m: change(c) for m, c in self.terms.items()}))
        for divisor, multiplicity in self.divisors.items():
            result = result * (divisor.map_scalars(change) ** -1) ** multiplicity
        return result

    def substituted(self, image: Callable[[Variable], Function | None]) -> Function:
        """Replace each variable by its image; None keeps it."""
        images = {}
        for variable in self.variables():
            value = image(variable)
            images[variable] = Function.variable(*variable) if value is None else value
        result = Function.sum(
            prod((images[v] ** e for v, e in factors(packed)), start=Function.constant(c))
            for packed, c in self.terms.items()
        )
        for divisor, multiplicity in self.divisors.items():
            result = result * (divisor.substituted(image) ** -1) ** multiplicity
        return result


ZERO = Function({})
ONE = Function({1: 1})


def quotient(terms: Terms, divisors: Divisors) -> Function:
    """terms / divisors, with common factors cancelled."""
    if not divisors or not terms:
        return Function(terms)
    left = {}
    for divisor, multiplicity in divisors.items():
        while multiplicity and (exact := exact_quotient(terms, divisor.terms)) is not None:
            terms, multiplicity = exact, multiplicity - 1
        if multiplicity:
            left[divisor] = multiplicity
    return Function(terms, left)


def over_common_denominator(functions: Sequence[Function]) -> tuple[list[Terms], Divisors]:
    common: dict[Function, int] = {}
    for function in functions:
        for divisor, multiplicity in function.divisors.items():
            common[divisor] = max(common.get(divisor, 0), multiplicity)
    if not common:
        return [function.terms for function in functions], _NO_DIVISORS
    missing = ({d: e - f.divisors.get(d, 0) for d, e in common.items()} for f in functions)
    pairs = zip(functions, missing, strict=True)
    return [product(f.terms, _expanded(divisors).terms) for f, divisors in pairs], common


def vector_sum(vectors: Iterable[Sequence[Function]]) -> Vector:
    return tuple(map(Function.sum, zip(*vectors, strict=True)))


def dot(pairs: Iterable[tuple[Function, Function]]) -> Function:
    """The sum of the products."""
    total: Terms = {}
    quotients = []
    for left, right in pairs:
        if left.divisors or right.divisors:
            quotients.append(left * right)
        elif left.terms and right.terms:
            add_product(total, left.terms, right.terms)
    result = Function(pruned(total))
    return Function.sum([result, *quotients]) if quotients else result


def _expanded(divisors: Divisors) -> Function:
    return prod((divisor**multiplicity for divisor, multiplicity in divisors.items()), start=ONE)


def _unpickle(terms: list[tuple[Factors, Scalar]], divisors: Any) -> Function:
    return Function({monomial(powers): c for powers, c in terms}, dict(divisors))
