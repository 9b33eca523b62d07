"""exp, log, trigonometric and hyperbolic functions, symbolic powers and arbitrary functions.

Arguments are taken apart by the addition theorems. By Risch's structure theorem the generators
that remain are independent if their arguments and the logarithms are, over the rationals.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce
from math import floor, prod
from typing import NamedTuple

from rewriter.algebra.functions import regions, roots
from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Function,
    Generator,
    PowerImage,
    in_common_generators,
    over_common_denominator,
)
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.monomials import SITE, Exponent, Monomial, factors, prime_of, writing_key
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT, Algebraic
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import (
    Scalar,
    is_rational,
    lattice_step,
    rational,
    to_fraction,
)
from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_ANGLE_MULTIPLE, MAX_EXPONENT

_I = Function.constant(IMAGINARY_UNIT.value)
_HALF = rational(1, 2)
_Pair = tuple[Function, Function]
# The sines and cosines of 0, pi/2, pi and 3*pi/2.
_QUARTER_TURNS = ((0, 1), (1, 0), (0, -1), (-1, 0))
_SITE_EXPONENT = "a constant may have the exponent n, up to whole numbers"


class _Transcendental(Generator):
    @property
    def logarithm(self) -> Function:
        """The element of the structure theorem: the logarithm itself, or what is exponentiated."""
        return self.argument

    def require_independent(self, others: frozenset[Generator]) -> None:
        super().require_independent(others)
        own = {g.family()[0] for g in others if isinstance(g, _Transcendental)}
        _require_independent(tuple(sorted(g for g in own if isinstance(g, _Transcendental))))


class Exponential(_Transcendental):
    """It has any rational exponent. u^p is exp(p*log(u))."""

    is_positive = True

    @cached_property
    def slope(self) -> Function:
        """For 2^n it leaves out log(2): a derivative by n serves only to show what depends on n."""
        inner = (v for packed in self.argument.terms for v, _ in factors(packed))
        constants = (v.power(-1) for v in inner if isinstance(v, ConstantLogarithm))
        return prod(constants, start=self.power())

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return exp(argument.scaled(rational(exponent)))

    def beside(self, others: frozenset[Generator]) -> PowerImage | None:
        """Beside exp(u), exp(u + 1) is exp(1)*exp(u)."""
        gaps = {
            other: self.argument.value - other.argument.value
            for other in others
            if isinstance(other, Exponential) and _differ_by_number(self.argument, other.argument)
        }
        first = min(gaps, key=lambda each: (bool(each.argument.value), each), default=self)
        if first == self:
            return None

        def power(exponent: Exponent) -> Function:
            times = to_fraction(gaps[first]) * exponent
            if times.denominator > 1:
                raise _related_error([self, first])
            return first.power(exponent).scaled(_power_of_e(int(times)))

        return power


class Logarithm(_Transcendental):
    @property
    def logarithm(self) -> Function:
        return self.power()

    @cached_property
    def slope(self) -> Function:
        return self.argument**-1

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return roots.power(log(argument), exponent)


class ConstantLogarithm(Generator):
    """Of a prime or a parameter. It occurs only in exp(n*log(2)), which is 2^n."""

    @cached_property
    def slope(self) -> Function:
        return ZERO

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return _constant_logarithm(argument.value) ** exponent


class _Wave(_Transcendental):
    """sin, cos, sinh or cosh of a base angle: a monomial over a whole number."""

    @property
    def sign(self) -> int:
        """cosine^2 = 1 + sign*sine^2"""
        return 1 if self.head.endswith("h") else -1

    @property
    def logarithm(self) -> Function:
        return self.argument if self.sign > 0 else _I * self.argument

    def family(self) -> list[Generator]:
        return list(_waves(self.argument, self.sign))

    def _own(self, pair: _Pair) -> PowerImage:
        return lambda exponent: roots.power(pair[isinstance(self, Cosine)], exponent)

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return roots.power(ELEMENTARY[self.head](argument), exponent)

    def beside(self, others: frozenset[Generator]) -> PowerImage | None:
        ratios = {g: r for g in others if (r := roots.rational_ratio(g.argument, self.argument))}
        if self.sign > 0 and any(isinstance(g, Exponential) for g in ratios):
            up, down = exp(self.argument).scaled(_HALF), exp(-self.argument).scaled(_HALF)
            return self._own((up - down, up + down))
        step = lattice_step(r for g, r in ratios.items() if getattr(g, "sign", 0) == self.sign)
        if step == 1:
            return None
        return self._own(_multiple(self.argument.scaled(rational(step)), int(1 / step), self.sign))


class Sine(_Wave):
    @cached_property
    def slope(self) -> Function:
        return self.family()[1].power()


class Cosine(_Wave):
    period = 2

    @cached_property
    def carry(self) -> Function:
        return ONE + self.family()[0].power(2).scaled(self.sign)

    @cached_property
    def slope(self) -> Function:
        return self.family()[0].power().scaled(self.sign)


class Arbitrary(Generator):
    """f(u), or with primes in its head a derivative of f."""

    @cached_property
    def slope(self) -> Function:
        return arbitrary(self.head + "'", self.argument)

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return arbitrary(self.head, argument) ** exponent


class Alternation(Generator):
    """(-1)^n"""

    period = 2

    @cached_property
    def slope(self) -> Function:
        return ZERO

    def at(self, argument: Function, exponent: Exponent) -> Function:
        return alternation(argument) ** exponent


def by_parity(function: Callable[[Function], Function], argument: Function) -> Function:
    """The function's value, put together from those at even and odd sites.

    That keeps (-1)^n out of arguments, where it would hide sin((-1)^n*u) = (-1)^n*sin(u).
    """
    sign = next((each for each in argument.generators if isinstance(each, Alternation)), None)
    if sign is None:
        return function(argument)

    def at(value: Function) -> Function:
        return function(argument.rebuilt(lambda v: value.__pow__ if v == sign else None))

    even, odd = at(ONE), at(-ONE)
    return (even + odd + (even - odd) * sign.power()).scaled(_HALF)


def exp(argument: Function) -> Function:
    return by_parity(_exp, argument)


def _exp(argument: Function) -> Function:
    (sine, cosine), argument = _without_turns(argument, 1, "exp")
    growth, argument = _without_power_of_e(argument)
    result = (cosine + sine).scaled(growth)
    for multiple, base, is_imaginary in _summands(argument, "exp"):
        inner = _only_generator(base)
        if is_imaginary:
            sine, cosine = _sine_and_cosine(base.scaled(rational(multiple)), -1, "exp")
            result *= cosine + _I * sine
        elif isinstance(inner, ConstantLogarithm):
            if multiple.denominator > 1:
                raise InputError(_SITE_EXPONENT)
            result *= inner.argument**multiple
        elif isinstance(inner, Logarithm):
            result *= roots.power(inner.argument, multiple)
        else:
            result *= Exponential("exp", base).power(multiple)
    return _checked(result)


def log(argument: Function) -> Function:
    """A sum over factors that are positive. A constant factor stays inside one of them."""
    if not argument or (argument.is_constant and argument != ONE):
        raise _constant_error("log")
    if any(isinstance(each, ConstantLogarithm) for each in argument.generators):
        raise InputError("a power such as 2^n has no logarithm or symbolic power here")
    unit, parts = roots.with_unit_inside(*roots.factored(argument), can_leave=lambda c: c == 1)
    if unit != 1:
        parts = [(argument, 1)]
    logarithms = (
        (
            inner.argument
            if isinstance(inner := _only_generator(part), Exponential)
            else Logarithm("log", part).power()
        ).scaled(rational(times))
        for part, times in regions.oriented(parts)
    )
    return _checked(Function.sum(logarithms))


def symbolic_power(base: Function, exponent: Function) -> Function:
    if base == -ONE and SITE in exponent.variables():
        return alternation(exponent)
    if base == Function.constant(arithmetic.E):
        return exp(exponent)
    if base and base.is_constant and SITE in exponent.variables():
        if not _is_linear_in_site(exponent, is_rational):
            raise InputError(_SITE_EXPONENT)
        return exp(exponent * _constant_logarithm(base.value))
    if base.is_constant:
        raise InputError(
            "a constant has only rational powers; write exp(...), and give a constant "
            "such as a^p a name of its own"
        )
    return exp(exponent * log(base))


def alternation(exponent: Function) -> Function:
    """(-1)^(a*n + b), for whole a and b."""
    site = prime_of(SITE)
    if not _is_linear_in_site(exponent, lambda c: type(c) is int):
        raise InputError("the exponent of -1 must be a number or n, up to whole numbers")
    sign = Alternation("alternation", Function({site: 1})).power(exponent.terms.get(site, 0))
    return sign.scaled(-1 if exponent.value % 2 else 1)


def _is_linear_in_site(function: Function, is_allowed: Callable[[Scalar], bool]) -> bool:
    is_linear = function.is_plain and function.terms.keys() <= {1, prime_of(SITE)}
    return is_linear and all(map(is_allowed, function.terms.values()))


def _constant_logarithm(value: Scalar) -> Function:
    """A sum over primes and parameters, so that 6^n is seen to be 2^n*3^n."""
    total = ZERO
    for side, sign in zip(arithmetic.expanded(value), (1, -1), strict=True):
        (powers, number), *others = side
        if others or arithmetic.roots_of(value):
            raise InputError("the base of a power of n must be a product of numbers and parameters")
        parts = [*arithmetic.prime_powers(number), *((parameter(n), e) for n, e in powers)]
        for part, times in parts:
            if part in (-1, arithmetic.E):
                logarithm = _I.scaled(arithmetic.PI) if part == -1 else ONE
            else:
                logarithm = ConstantLogarithm("log", Function.constant(part)).power()
            total += logarithm.scaled(sign * times)
    return total


def arbitrary(head: str, argument: Function) -> Function:
    def function(argument: Function) -> Function:
        if argument.is_constant:
            raise _constant_error(head)
        return Arbitrary(head, argument).power()

    return by_parity(function, argument)


def _trigonometric(
    name: str, sign: int, sines: int, cosines: int
) -> Callable[[Function], Function]:
    def function(argument: Function) -> Function:
        pair = zip(_sine_and_cosine(argument, sign, name), (sines, cosines), strict=True)
        return _checked(prod((f**times for f, times in pair if times), start=ONE))

    return partial(by_parity, function)


_POWERS = {
    "sin": (1, 0),
    "cos": (0, 1),
    "tan": (1, -1),
    "cot": (-1, 1),
    "sec": (0, -1),
    "csc": (-1, 0),
}
ELEMENTARY: dict[str, Callable[[Function], Function]] = {
    "exp": exp,
    "log": log,
    **{name: _trigonometric(name, -1, *powers) for name, powers in _POWERS.items()},
    **{f"{name}h": _trigonometric(f"{name}h", 1, *powers) for name, powers in _POWERS.items()},
}


def _checked(function: Function) -> Function:
    return in_common_generators([function])[0]


def _sine_and_cosine(argument: Function, sign: int, name: str) -> _Pair:
    """`name` is the function as it was written."""
    if sign > 0 and prime_of(SITE) in argument.terms:
        # There is no constant sinh(1) for a shift to take out.
        up, down = exp(argument).scaled(_HALF), exp(-argument).scaled(_HALF)
        return up - down, up + down
    turned, argument = _without_turns(argument, sign, name)
    pairs = []
    for multiple, base, is_imaginary in _summands(argument, name):
        angle = base.scaled(rational(1, multiple.denominator))
        sine, cosine = _multiple(angle, multiple.numerator, -sign if is_imaginary else sign)
        pairs.append((_I * sine if is_imaginary else sine, cosine))
    return reduce(lambda a, b: _added(a, b, sign), pairs, turned)


def _without_turns(argument: Function, sign: int, name: str) -> tuple[_Pair, Function]:
    """The sine and cosine of its multiples of pi/2 and of pi*n, and the rest of the argument.

    The hyperbolic functions have these angles times i.
    """
    unit = _I if sign > 0 else ONE
    pair, rest = (ZERO, ONE), argument
    for packed, value in argument.terms.items():
        is_on_sites = Function({packed: 1}).variables() == [SITE]
        if is_rational(value) or not (packed == 1 or is_on_sites or SITE in argument.variables()):
            continue
        for multiple, factor, is_imaginary in _rational_parts(value):
            if factor != arithmetic.PI or is_imaginary != (sign > 0):
                continue
            if packed == 1 and not argument.divisors and multiple.denominator <= 2:
                sine, cosine = map(Function.constant, _QUARTER_TURNS[int(2 * multiple) % 4])
            elif _is_power_of_site(packed) and not argument.divisors and multiple.denominator == 1:
                sine, cosine = ZERO, alternation(Function({prime_of(SITE): int(multiple)}))
            elif is_on_sites or (argument.divisors and SITE in argument.variables()):
                # At whole n, sin(pi*n/2) and the like obey relations that would go unseen.
                raise InputError(f"in {name}, pi*n may be multiplied only by a whole number")
            else:
                continue
            pair = _added(pair, (unit * sine, cosine), sign)
            rest -= unit * Function({packed: rational(multiple) * factor})
    return pair, rest


def _is_power_of_site(packed: Monomial) -> bool:
    return type(packed) is int and [v for v, _ in factors(packed)] == [SITE]


def _without_power_of_e(argument: Function) -> tuple[Scalar, Function]:
    """Takes exp(1) out of exp(n + 1), so that a shift makes no new generator. exp(u + 1) stays."""
    if argument.divisors or not (argument.is_constant or prime_of(SITE) in argument.terms):
        return 1, argument
    parts = _rational_parts(argument.value)
    number = sum(q for q, factor, is_imaginary in parts if factor == 1 and not is_imaginary)
    return _power_of_e(floor(number)), argument - Function.constant(floor(number))


def _power_of_e(exponent: int) -> Scalar:
    if abs(exponent) > MAX_EXPONENT:
        raise LimitError(f"a number in the argument of exp may be at most {MAX_EXPONENT}")
    return arithmetic.power(arithmetic.E, exponent)


def _differ_by_number(first: Function, second: Function) -> bool:
    if first.divisors or second.divisors or not is_rational(first.value - second.value):
        return False
    return first.terms | {1: 0} == second.terms | {1: 0}


def _added(first: _Pair, second: _Pair, sign: int) -> _Pair:
    (s, c), (other_s, other_c) = first, second
    return s * other_c + c * other_s, c * other_c + (s * other_s).scaled(sign)


def _multiple(angle: Function, times: int, sign: int) -> _Pair:
    if abs(times) > MAX_ANGLE_MULTIPLE:
        raise LimitError(f"an angle may be at most {MAX_ANGLE_MULTIPLE} times another")
    sine, cosine = (wave.power() for wave in _waves(angle, sign))
    step = (sine if times > 0 else -sine), cosine
    return reduce(lambda a, b: _added(a, b, sign), [step] * abs(times))


@lru_cache(maxsize=256)
def _waves(angle: Function, sign: int) -> tuple[Sine, Cosine]:
    suffix = "h" * (sign > 0)
    return Sine(f"sin{suffix}", angle), Cosine(f"cos{suffix}", angle)


class _Summand(NamedTuple):
    multiple: Fraction
    base: Function
    is_imaginary: bool


def _summands(argument: Function, name: str) -> list[_Summand]:
    """Rational multiples of bases with leading coefficient 1. A constant stays with the first."""
    if argument.is_constant and argument:
        raise _constant_error(name)
    if argument.divisors:
        multiple, unit, is_imaginary = next(_rational_parts(argument.leading_coefficient))
        scale = rational(multiple) * (IMAGINARY_UNIT.value if is_imaginary else 1)
        return [_Summand(multiple, argument.scaled(arithmetic.divide(1, scale)), is_imaginary)]
    found = [
        _Summand(multiple, Function({packed: unit}), is_imaginary)
        for packed in sorted(argument.terms.keys() - {1}, key=writing_key)
        for multiple, unit, is_imaginary in _rational_parts(argument.terms[packed])
    ]
    if any(max(map(abs, each.multiple.as_integer_ratio())) > MAX_EXPONENT for each in found):
        raise LimitError(f"a number in the argument of {name} may be at most {MAX_EXPONENT}")
    if argument.value:
        multiple, base, is_imaginary = found[0]
        scale = rational(multiple) * (IMAGINARY_UNIT.value if is_imaginary else 1)
        offset = Function.constant(arithmetic.divide(argument.value, scale))
        found[0] = _Summand(multiple, base + offset, is_imaginary)
    return found


def _rational_parts(value: Scalar) -> Iterator[tuple[Fraction, Scalar, bool]]:
    """(q, c, whether i is a further factor) for each term q*c of a constant."""
    if isinstance(value, Algebraic):
        for k, coefficient in enumerate(value.coefficients):
            for multiple, unit, is_imaginary in _rational_parts(coefficient) if coefficient else ():
                if value.root == IMAGINARY_UNIT:
                    yield multiple, unit, bool(k)
                else:
                    yield multiple, unit * value.root.value**k, is_imaginary
        return
    top, bottom = arithmetic.expanded(value)
    below = sum(c * arithmetic.parameter_product(powers) for powers, c in bottom)
    for powers, c in top:
        yield to_fraction(c), arithmetic.divide(arithmetic.parameter_product(powers), below), False


def _only_generator(function: Function) -> Generator | None:
    match [(factors(packed), c) for packed, c in function.terms.items()]:
        case [(((Generator() as generator, 1),), 1)] if not function.divisors:
            return generator
    return None


@lru_cache(maxsize=256)
def _require_independent(generators: tuple[_Transcendental, ...]) -> None:
    if len(generators) < 2:
        return
    gradients = [generator.logarithm.partials() for generator in generators]
    columns: list[dict[Hashable, Scalar]] = [{} for _ in generators]
    for variable in sorted({v for gradient in gradients for v in gradient}):
        numerators = over_common_denominator([each.get(variable, ZERO) for each in gradients])[0]
        scale = arithmetic.parameter_denominator(c for each in numerators for c in each.values())
        for column, terms in zip(columns, numerators, strict=True):
            for packed, c in terms.items():
                own = arithmetic.expanded(c * scale)[0]
                column.update(((variable, packed, powers), value) for powers, value in own)
    if len(independent(columns)) < len(generators):
        raise _related_error(generators)


def _related_error(generators: Sequence[Generator]) -> InputError:
    heads = " and ".join(dict.fromkeys(each.head for each in generators))
    if any(each.argument.variables() == [SITE] and each.argument.value for each in generators):
        return InputError(
            f"a shift of these functions of n ({heads}) needs a constant that has no name here: "
            "for exp(a*n) or exp(n/2), write q^n with a parameter q"
        )
    return InputError(
        f"these functions ({heads}) are related through a constant or in another hidden way, "
        "as sin(u + 1) and sin(u) are: write them with one argument, and name the constant"
    )


def _constant_error(name: str) -> InputError:
    return InputError(
        f"{name} of a constant is not supported; give it a name, and it is a parameter"
    )
