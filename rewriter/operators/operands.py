"""Sums, products and powers of the operands in a formula: functions, vectors and operators."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.sizes import check_product, check_sum
from rewriter.algebra.functions.vectors import vector_sum
from rewriter.engine import formulas
from rewriter.engine.tensors import NoCanonicalForm
from rewriter.engine.words import D_X, Symbol, Word
from rewriter.errors import InputError
from rewriter.operators import fraction, series
from rewriter.operators.calculus import DERIVATIVE
from rewriter.operators.expansion import total_operator
from rewriter.operators.fraction import Compound, OperatorPower
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm
from rewriter.operators.series import AnyOperator, Series
from rewriter.syntax.nodes import Node

# A scalar operator is still a list of words here, so that one run of the engine leads from all
# of the input to its normal form, and a trace can show that.
Value: TypeAlias = formulas.Value | Vector | Matrix | Compound | Series

# A product with more words than this has its factors normalized first.
_LONGEST_PLAIN_PRODUCT = 200


def add(values: Sequence[Value]) -> Value:
    vectors = [value for value in values if isinstance(value, tuple)]
    if vectors:
        if len(vectors) < len(values) or len(set(map(len, vectors))) > 1:
            raise InputError("a vector can be added only to a vector of the same length")
        return vector_sum(vectors)
    if cuts := [value for value in values if isinstance(value, Series)]:
        return _series_sum(values, min(cuts, key=lambda each: each.depth))
    check_sum(value for value in values if isinstance(value, Function))
    plain = formulas.total([v for v in values if isinstance(v, int | Function | list)])
    others = [value for value in values if isinstance(value, Matrix | Compound)]
    return unwrapped(series.total([as_operator(plain), *others])) if others else plain


def multiply(left: Value, right: Value) -> Value:
    if isinstance(left, tuple) or isinstance(right, tuple):
        vector, factor = (left, right) if isinstance(left, tuple) else (right, left)
        if not isinstance(vector, tuple) or not isinstance(factor, int | Function):
            raise InputError("a vector can be multiplied only by a function; operators are applied")
        scale = Function.constant(factor) if isinstance(factor, int) else factor
        return tuple(scale * component for component in vector)
    if isinstance(left, Compound | Series) or isinstance(right, Compound | Series):
        return unwrapped(series.product([as_factor(left), as_factor(right)]))
    if isinstance(left, Matrix) or isinstance(right, Matrix):
        first, second = as_operator(left), as_operator(right)
        check_product(list(first.functions()), list(second.functions()))
        return series.product([first, second])
    if (
        isinstance(left, list)
        and isinstance(right, list)
        and len(left) * len(right) > _LONGEST_PLAIN_PRODUCT
    ):
        with suppress(NoCanonicalForm):
            left, right = list(NormalForm.of(left).words), list(NormalForm.of(right).words)
    return formulas.product([left, right])


def power(base: Value, exponent: Fraction, node: Node) -> Value:
    if isinstance(base, int | Function | list) and _has_plain_power(base, exponent):
        return formulas.power(base, exponent, node)
    with formulas.located(node):
        if exponent.denominator != 1 or exponent < 1 or isinstance(base, Compound | Series):
            return unwrapped(series.power(as_operator(base), exponent))
        fraction.check_exponent(exponent)
    repeated: list[Value] = [base] * int(exponent)
    return reduce(multiply, repeated)


def _has_plain_power(base: formulas.Value, exponent: Fraction) -> bool:
    """Whether the power is a function, or words that are written down without any rule."""
    words = formulas.words(base)
    if not any(tail for _, tail in words):
        return True
    is_letter = len(words) == 1 and len(words[0].letters) == 1
    is_sum = exponent < 0 and formulas.difference_factors(words) is not None
    return exponent.denominator == 1 and (is_letter or is_sum or exponent in (0, 1))


def has_no_normal_form(values: Sequence[Value]) -> bool:
    return any(isinstance(value, Compound | Series) for value in values)


def _series_sum(values: Sequence[Value], cut: Series) -> AnyOperator:
    """Words are expanded as they stand: the normal form of D_x^-9 would be a long way round."""
    words = [w for v in values if isinstance(v, int | Function | list) for w in formulas.words(v)]
    own = series.of_words(words, cut.depth, series.calculus_with(cut.letter))
    others = [value for value in values if isinstance(value, Matrix | Compound | Series)]
    return own if others == [cut] and not cut and cut.size == 1 else series.total([own, *others])


def as_factor(value: Value) -> AnyOperator:
    """Beside an inverse or a series, D_x^-2 stays as it is written."""
    match value:
        case [Word(left, (Symbol(name, exponent),))] if name == D_X and exponent < -1:
            integrals = OperatorPower((total_operator(DERIVATIVE),), Fraction(exponent), 1)
            return fraction.product([fraction.multiplication(left), integrals])
    return as_operator(value)


def as_operator(value: Value) -> AnyOperator:
    if isinstance(value, tuple):
        raise InputError("a vector cannot stand here")
    if isinstance(value, Matrix | Compound | Series):
        return value
    return fraction.from_words(formulas.words(value))


def settled(value: Value) -> AnyOperator:
    """The operator, in normal form if its inverses are quickly seen to cancel."""
    operator = as_operator(value)
    return fraction.shortened(operator) if isinstance(operator, Compound) else operator


def unwrapped(operator: AnyOperator) -> Value:
    """A matrix of size 1 as words, so that one run of the engine takes a whole formula."""
    if isinstance(operator, Matrix) and operator.size == 1:
        return list(operator[0, 0].words)
    return operator
