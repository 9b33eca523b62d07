"""Equality of a script's values, and how they differ where they do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import zip_longest

from rewriter.algebra.functions.function import ZERO
from rewriter.api.printable import Result
from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.errors import InputError
from rewriter.operators import series
from rewriter.script import values
from rewriter.script.values import Formula, kind_of, shown

Reader = Callable[[Formula], Formula]


def difference_of(left: object, right: object, read: Reader) -> str | None:
    """None if the values are equal. Kinds that can never be equal are refused, not told apart."""
    if left is None or right is None:
        is_absent = all(side is None or values.is_empty(side) for side in (left, right))
        return None if is_absent else "only one side is none"
    for first, second in ((left, right), (right, left)):
        if isinstance(first, bool) and isinstance(second, bool | Result):
            return None if first == bool(second) else "one side is true and the other false"
    if isinstance(left, str) and isinstance(right, str):
        return None if left == right else "the texts differ"
    if isinstance(left, System) and isinstance(right, System):
        same = left.fields == right.fields and left.right_sides == right.right_sides
        return None if same else "the systems differ"
    if isinstance(left, Mapping) and isinstance(right, Mapping):
        if left.keys() != right.keys():
            return f"the names differ: {', '.join(sorted(left.keys() ^ right.keys()))}"
        return _first_of({key: (left[key], right[key]) for key in left}, read)
    if values.is_list(left) or values.is_list(right):
        ours, theirs = values.items_of(left), values.items_of(right)
        if len(ours) != len(theirs):
            return f"the lists have {len(ours)} and {len(theirs)} items"
        pairs = enumerate(zip(ours, theirs, strict=True))
        return _first_of({f"item {k}": pair for k, pair in pairs}, read)
    for side, value in (("left", left), ("right", right)):
        if values.is_vacant(value):
            return f"the {side} is a result that holds no formula"
    one, other = values.formula_in(left), values.formula_in(right)
    if one is None or other is None:
        raise InputError(f"{kind_of(left)} cannot be compared with {kind_of(right)}")
    return _formula_difference(read(one), read(other))


def _first_of(pairs: Mapping[str, tuple[object, object]], read: Reader) -> str | None:
    for place, (left, right) in pairs.items():
        if (difference := difference_of(left, right, read)) is not None:
            return f"at {place}: {difference}"
    return None


def _formula_difference(left: Formula, right: Formula) -> str | None:
    """Zero has every shape, and a scalar beside a matrix is diagonal."""
    unlike = f"the left is {_shape(left)}, and the right is {_shape(right)}"
    if isinstance(left, Expression) and isinstance(right, Expression):
        if len(left) != len(right) and all(len(each) > 1 or each for each in (left, right)):
            return unlike
        pairs = zip_longest(left._vector, right._vector, fillvalue=ZERO)
        difference = replace(left, _vector=tuple(a - b for a, b in pairs))
    elif any(isinstance(each, Expression) and len(each) > 1 for each in (left, right)):
        return unlike
    else:
        first, second = values.as_matrix(left), values.as_matrix(right)
        if len({first.size, second.size} - {1}) > 1:
            return unlike
        unequal = series.unequal_part(first, second)
        return None if unequal is None else shown(Operator(unequal, left._scope))
    return shown(difference) if difference else None


def _shape(formula: Formula) -> str:
    is_vector = isinstance(formula, Expression) and len(formula) > 1
    return kind_of(formula) + (f" of {len(values.items_of(formula))} components" * is_vector)
