"""All the scalings that a system has, as one grade. Each grade is a linear system of its own."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from rewriter.algebra.functions.elementary import Alternation, Exponential, Logarithm
from rewriter.algebra.functions.function import Function, Generator
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.linear.polyhedra import Form, form_sum
from rewriter.algebra.linear.presolve import whole_multiple
from rewriter.algebra.monomials import Exponent, Monomial, T, Variable, X, factors
from rewriter.algebra.scalars.rationals import rational, to_fraction
from rewriter.integrability.model.system import Evolution

# A weight, and whether (-1)^n is a factor.
Grade: TypeAlias = tuple[Exponent, int]

_TIME, _SPACE = "<t>", "<x>"
# Each free scaling counts this many times as much as the one before, so that they do not mix.
_SPREAD = 1009


class Grading:
    """Weights in which the equations and the given functions are uniform, also when shifted.

    They may be zero or negative: they only split a candidate, and do not bound it.
    """

    def __init__(self, system: Evolution, functions: Sequence[Function]) -> None:
        forms: list[Form] = [
            form_sum([(1, _form(flow)), (-1, {name: Fraction(1), _TIME: Fraction(1)})])
            for name, flow in zip(system.fields, system.flows, strict=True)
            if flow
        ]
        for function in (*system.flows, *functions):
            forms += _conditions(function)
        if system.names.is_lattice:
            forms += (form_sum([(1, _form(f)), (-1, _form(f.shifted(1)))]) for f in functions)
        names = sorted({_TIME, _SPACE, *system.fields}.union(*forms))
        columns = [{k: rational(f[n]) for k, f in enumerate(forms) if f.get(n)} for n in names]
        self._weights: dict[Hashable, Fraction] = dict.fromkeys(names, Fraction(0))
        for k, scaling in enumerate(nullspace(columns)):
            for index, value in whole_multiple(scaling).items():
                self._weights[names[index]] += to_fraction(value) * _SPREAD**k
        self.fields = [_whole(self._weights[name]) for name in system.fields]
        self.letter = 0 if system.names.is_lattice else _whole(self._weights[_SPACE])
        self._parities = 1 if any(map(_alternates, system.flows)) else 2
        self._weight = lru_cache(maxsize=4096)(self._weight_of)

    def of(self, product: Iterable[Function], offset: Exponent = 0) -> Grade:
        weight, parity = offset, 0
        for function in product:
            own, alternates = self._weight(function)
            weight, parity = weight + own, parity + alternates
        return weight, parity % self._parities

    def _weight_of(self, function: Function) -> tuple[Exponent, bool]:
        terms = (c * self._weights.get(name, 0) for name, c in _form(function).items())
        return _whole(sum(terms, Fraction(0))), _alternates(function)


def _whole(weight: Fraction) -> Exponent:
    """Sums of integers are far faster."""
    return weight.numerator if weight.denominator == 1 else weight


def _alternates(function: Function) -> bool:
    return any(isinstance(each, Alternation) for each in function.generators)


def _conditions(function: Function) -> Iterator[Form]:
    """The forms that vanish if it is uniform."""
    first, *others = list(map(_monomial_form, function.terms)) or [{}]
    yield from (form_sum([(1, first), (-1, other)]) for other in others)
    for divisor in function.divisors:
        yield from _conditions(divisor)
    for generator in sorted(function.generators):
        yield from _conditions(generator.argument)
        if not isinstance(generator, Radical | Logarithm):
            yield _form(generator.argument)


def _form(function: Function) -> Form:
    first = _monomial_form(next(iter(function.terms), 1))
    return form_sum([(1, first), *((-e, _form(d)) for d, e in function.divisors.items())])


def _monomial_form(packed: Monomial) -> Form:
    return form_sum((e, _variable_form(v)) for v, e in factors(packed))


@lru_cache(maxsize=1024)
def _variable_form(variable: Variable) -> Form:
    if isinstance(variable, Radical):
        return _form(variable.argument)
    if isinstance(variable, Exponential):
        # u -> u + a + b*n scales exp(u[n+k]).
        site = max(v.shift for v in variable.argument.variables())
        name = variable.argument.shifted(-site).spelling()
        return {f"<a>{name}": Fraction(1), f"<b>{name}": Fraction(site)}
    if isinstance(variable, Generator):
        return {}
    if variable.is_jet:
        return {variable.name: Fraction(1), _SPACE: Fraction(variable.order)}
    return {_TIME if variable == T else _SPACE: Fraction(-1)} if variable in (T, X) else {}
