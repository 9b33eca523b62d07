"""Replacing a field or a parameter, and the coefficient of a parameter's power."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from rewriter.algebra.functions.function import Function, Vector, quotient
from rewriter.algebra.functions.sizes import check_power
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.monomials import Variable, factors
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import pruned
from rewriter.engine import formulas
from rewriter.engine.words import Word, with_monomial_letters, word
from rewriter.errors import InputError
from rewriter.operators.fraction import Compound
from rewriter.operators.operator import NormalForm
from rewriter.operators.series import AnyOperator, Series

# The functions here give what they take: a vector for a vector, an operator for an operator.
Subject: TypeAlias = "Vector | AnyOperator"


def replaced(subject: Subject, name: str, value: Function) -> Subject:
    """The value in place of a field, an independent variable or a parameter."""
    is_parameter = any(name in each.parameters() for each in _functions(subject))
    return (_with_constant if is_parameter else _with_function)(subject, name, value)


def _with_function(subject: Subject, name: str, value: Function) -> Subject:
    """The value in place of a field, and its derivatives and shifts in place of the field's.

    An independent variable can be replaced only in functions that hold no field.
    """
    is_vector = isinstance(subject, tuple)
    used = {v for f in _functions(subject) for v in f.variables()}
    if any(v.name == name and not v.is_jet for v in used) and not (
        is_vector and not any(v.is_jet for v in used)
    ):
        raise InputError(f"{name} can be replaced only in a function that holds no field")

    @cache
    def image(variable: Variable) -> Function | None:
        if variable.name != name:
            return None
        found = formulas.derivative(value, variable.order)
        return found.shifted(variable.shift) if variable.shift else found

    def change(function: Function) -> Function:
        for variable, exponent in {pair for packed in function.terms for pair in factors(packed)}:
            if (base := image(variable)) is not None:
                check_power(base, Fraction(exponent))
        return substituted(function, image)

    return _mapped(subject, change, lambda old: _with_functions(old, change))


def _with_constant(subject: Subject, name: str, value: Function) -> Subject:
    """The value in place of a parameter. In an operator it must commute with the letters."""
    if not value.is_constant:
        if not isinstance(subject, tuple):
            raise InputError(f"in an operator, only a constant can replace the constant {name}")
        _require_outside(subject, name)
        return tuple(_with_parameter_varied(each, name, value) for each in subject)

    def change(scalar: Scalar) -> Scalar:
        if name not in arithmetic.parameters_of(scalar):
            return scalar
        powers = (each for side in arithmetic.expanded(scalar) for each, _ in side)
        check_power(value, Fraction(max(dict(each).get(name, 0) for each in powers)))
        return arithmetic.substitute(scalar, {name: value.value})

    try:
        return _mapped(subject, lambda f: f.map_scalars(change), lambda e: e.map_scalars(change))
    except ZeroDivisionError:
        raise InputError(f"a denominator vanishes for this value of {name}") from None


def _with_parameter_varied(function: Function, name: str, value: Function) -> Function:
    def at_value(side: dict[int, Scalar]) -> Function:
        check_power(value, Fraction(max(side)))
        return Function.sum((value**k).scaled(c) for k, c in side.items())

    return Function.sum(
        quotient({packed: 1}, function.divisors) * at_value(top) * at_value(bottom) ** -1
        for packed, scalar in function.terms.items()
        for top, bottom in [_by_power(scalar, name)]
    )


def parameter_coefficient(subject: Subject, name: str, power: int) -> Subject:
    """What stands at name^power, in a sum of positive and negative powers of the parameter."""

    def of_scalar(scalar: Scalar) -> Scalar:
        top, bottom = _by_power(scalar, name)
        if len(bottom) > 1:
            raise _no_polynomial(name)
        ((lowest, divisor),) = bottom.items()
        return arithmetic.divide(top.get(power + lowest, 0), divisor)

    def of_function(function: Function) -> Function:
        return quotient(
            pruned({m: of_scalar(c) for m, c in function.terms.items()}), function.divisors
        )

    def entry(old: NormalForm) -> NormalForm:
        # This moves every constant to the left of the integrals.
        pieces = (piece for whole in old.words for piece in with_monomial_letters(whole))
        return NormalForm.of(Word(new, tail) for left, tail in pieces if (new := of_function(left)))

    _require_outside(subject, name)
    if isinstance(subject, Compound):
        raise InputError(f"the powers of {name} in an inverse or a root need its series")
    return _mapped(subject, of_function, entry)


def _by_power(scalar: Scalar, name: str) -> list[dict[int, Scalar]]:
    """The numerator and the denominator, as the coefficient of each power of the parameter."""
    named = {root.name: root.value for root in arithmetic.roots_of(scalar)}
    sides: list[dict[int, Scalar]] = [{}, {}]
    for side, terms in zip(sides, arithmetic.expanded(scalar), strict=True):
        for powers, c in terms:
            own = dict(powers).get(name, 0)
            rest = arithmetic.parameter_product(tuple(p for p in powers if p[0] != name))
            side[own] = side.get(own, 0) + c * arithmetic.substitute(rest, named)
    return sides


def _require_outside(subject: Subject, name: str) -> None:
    for function in _functions(subject):
        inner = (*function.divisors, *(each.argument for each in function.generators))
        if any(name in each.parameters() for each in inner):
            raise _no_polynomial(name)


def _no_polynomial(name: str) -> InputError:
    return InputError(
        f"this is no sum of powers of {name}, which stands in a function or a divisor"
    )


def _functions(subject: Subject) -> list[Function]:
    return list(subject if isinstance(subject, tuple) else subject.functions())


def _with_functions(old: NormalForm, change: Callable[[Function], Function]) -> NormalForm:
    return NormalForm.of(
        word(change(each) if isinstance(each, Function) else each for each in (left, *tail))
        for left, tail in old.words
    )


def _mapped(
    subject: Subject,
    change: Callable[[Function], Function],
    entry: Callable[[NormalForm], NormalForm],
) -> Subject:
    if isinstance(subject, tuple):
        return tuple(map(change, subject))
    return subject.mapped(change) if isinstance(subject, Series) else subject.map(entry)
