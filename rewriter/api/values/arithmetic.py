"""`+ - * /` for the public values, with the meaning that they have in the language."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import Any, ClassVar, Self

from rewriter.algebra.functions.function import Function
from rewriter.api.printable import Printable
from rewriter.api.settings import computing
from rewriter.api.values.inputs import is_readable, unwrapped
from rewriter.api.values.scope import Scope
from rewriter.engine import formulas
from rewriter.engine.reliance import latest_reliance
from rewriter.errors import InputError
from rewriter.notation import trees
from rewriter.operators import operands
from rewriter.operators.operands import Value

# Stands in for the formula that an error would point at.
NO_PLACE = trees.number(0)


class Arithmetic(Printable):
    """The other operand is anything that can be read."""

    _scope: Scope
    # The operand with the higher number does the operation. SymPy's classes respect that too.
    _op_priority: ClassVar[int]
    # With this, so do NumPy's numbers.
    __array_ufunc__ = None
    # Or `sympify` would take a function for a list of itself, without end.
    _iterable = False

    def __post_init__(self) -> None:
        """A value rests on whatever the computation that makes it does."""
        record = latest_reliance()
        if record.is_open and record.is_on_own_rules:
            object.__setattr__(self, "_scope", replace(self._scope, reliance=record))

    def __add__(self, other: object) -> Self:
        return self._combined(other, lambda own, given: operands.add([own, given]))

    def __sub__(self, other: object) -> Self:
        return self._combined(other, _difference)

    def __rsub__(self, other: object) -> Self:
        return self._combined(other, lambda own, given: _difference(given, own))

    def __mul__(self, other: object) -> Self:
        return self._combined(other, operands.multiply)

    def __rmul__(self, other: object) -> Self:
        return self._combined(other, lambda own, given: operands.multiply(given, own))

    def __truediv__(self, other: object) -> Self:
        return self._combined(other, _quotient)

    def __rtruediv__(self, other: object) -> Self:
        return self._combined(other, lambda own, given: _quotient(given, own))

    def __pos__(self) -> Self:
        return self

    __radd__ = __add__

    def _combined(self, other: Any, operation: Callable[[Value, Value], Value]) -> Self:
        is_outranked = isinstance(other, Arithmetic) and other._op_priority > self._op_priority
        if is_outranked or not is_readable(other):
            return NotImplemented  # type: ignore[no-any-return]
        other, scope = unwrapped(other), self._scope
        scope = scope.joined(other._scope) if isinstance(other, Arithmetic) else scope
        with computing({}, scope=scope):
            given = self._read(other, scope)
            own = self._read(self, given._scope)
            return own._holding(operation(own._value(), given._value()))

    @abstractmethod
    def _read(self, given: object, scope: Scope) -> Self:
        """Another value of this class."""

    @abstractmethod
    def _value(self) -> Value: ...

    @abstractmethod
    def _holding(self, value: Value) -> Self: ...


def exact_exponent(value: object) -> Fraction:
    if not isinstance(value, Rational):
        raise InputError(f"an exponent must be an int or a Fraction, not {type(value).__name__}")
    return Fraction(int(value.numerator), int(value.denominator))


def _difference(left: Value, right: Value) -> Value:
    return operands.add([left, operands.multiply(-1, right)])


def _quotient(left: Value, right: Value) -> Value:
    if not isinstance(right, int | Function | list) or any(
        tail for _, tail in formulas.words(right)
    ):
        raise InputError("only a number or a function can divide; for an inverse, write A**-1")
    divisor = formulas.function(right, NO_PLACE)
    return operands.multiply(left, formulas.power(divisor, -1, NO_PLACE))
