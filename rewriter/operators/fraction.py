"""Exact operators that have no normal form: inverses and roots, and their sums and products.

Such an operator is kept as it was composed. Without roots it is a fraction A*B^-1 of differential
operators, and its `degree` bounds the order of B. If it is not zero, its order is at least
-degree, so its series down to that power decides equality exactly.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from math import inf
from typing import TypeAlias, TypeVar

from rewriter import limits
from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.monomials import Variable, factors
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.tensors import NoCanonicalForm, has_logarithm_beside_nesting
from rewriter.engine.words import Letter, Symbol, Word, word
from rewriter.errors import InputError, LimitError
from rewriter.notation import trees
from rewriter.operators.calculus import DERIVATIVE, Calculus, calculus_of
from rewriter.operators.expansion import Expander, check_depth, eliminated, highest_order, if_quick
from rewriter.operators.lazy_series import (
    LazyMatrix,
    entries,
    matrix_product,
    matrix_sum,
)
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm, power_of
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

Exact: TypeAlias = "Matrix | Compound"
_Element = TypeVar("_Element")

# A root of higher order takes too long to be recognized as a differential operator.
_HIGHEST_PLAIN_ROOT = 8


class Compound(ABC):
    """Made by `total`, `product`, `power` and `grid`. `==` compares the form, not the value."""

    parts: tuple[Exact, ...]

    def __post_init__(self) -> None:
        if self.height > limits.MAX_FRACTION_HEIGHT or self.leaves > limits.MAX_FRACTION_PARTS:
            raise LimitError(
                f"an operator with inverses may have at most {limits.MAX_FRACTION_PARTS} parts, "
                f"and at most {limits.MAX_FRACTION_HEIGHT} factors and brackets in a row"
            )

    @property
    def size(self) -> int:
        return self.parts[0].size

    @cached_property
    def height(self) -> int:
        heights = [part.height if isinstance(part, Compound) else 0 for part in self.parts]
        return max(heights) + (len(heights) if isinstance(self, OperatorProduct) else 1)

    @cached_property
    def leaves(self) -> int:
        return sum(part.leaves if isinstance(part, Compound) else bool(part) for part in self.parts)

    @cached_property
    def degree(self) -> float:
        """A bound on the order of the denominator; infinite with a root."""
        return sum(map(degree_of, self.parts))

    @abstractmethod
    def tree(self) -> Node: ...

    @abstractmethod
    def expanded(self, expander: Expander) -> LazyMatrix: ...

    @abstractmethod
    def rebuilt(self, parts: Sequence[Exact]) -> Exact:
        """The same combination of other parts."""

    def adjoint(self) -> Exact:
        return self.rebuilt([part.adjoint() for part in self.parts])

    def matrices(self) -> Iterator[Matrix]:
        for part in self.parts:
            yield from part.matrices() if isinstance(part, Compound) else [part]

    def map(self, change: Callable[[NormalForm], NormalForm]) -> Exact:
        """For a change that respects sums and products."""
        return self.rebuilt([part.map(change) for part in self.parts])

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Exact:
        return self.map(lambda entry: entry.map_scalars(change))

    def scaled(self, factor: Scalar) -> Exact:
        return product([multiplication(Function.constant(factor), self.size), self])

    def __neg__(self) -> Exact:
        return self.scaled(-1)

    def functions(self) -> Iterator[Function]:
        return (function for matrix in self.matrices() for function in matrix.functions())

    def variables(self) -> set[Variable]:
        return {variable for matrix in self.matrices() for variable in matrix.variables()}

    def parameters(self) -> set[str]:
        return {name for matrix in self.matrices() for name in matrix.parameters()}

    def calculus(self, purpose: str) -> Calculus:
        return shared_calculus([self], purpose)

    def __bool__(self) -> bool:
        return not self._is_zero

    @cached_property
    def _is_zero(self) -> bool:
        expansion = Expander(self.calculus("an inverse")).of(self)
        return highest_order(entries(expansion), self.degree) is None


@dataclass(frozen=True)
class OperatorSum(Compound):
    parts: tuple[Exact, ...]

    def tree(self) -> Node:
        return trees.summed(part.tree() for part in self.parts)

    def rebuilt(self, parts: Sequence[Exact]) -> Exact:
        return total(parts)

    def expanded(self, expander: Expander) -> LazyMatrix:
        return matrix_sum(list(map(expander.of, self.parts)))


@dataclass(frozen=True)
class OperatorProduct(Compound):
    parts: tuple[Exact, ...]

    def tree(self) -> Node:
        number = _as_number(self.parts[0])
        first = self.parts[0] if number is None else multiplication(Function.constant(number))
        return trees.multiplied(trees.as_factor(part.tree()) for part in (first, *self.parts[1:]))

    def rebuilt(self, parts: Sequence[Exact]) -> Exact:
        return product(parts)

    def expanded(self, expander: Expander) -> LazyMatrix:
        """From the left, so that only the factors are differentiated, and never a long series."""
        parts = [self.parts[0]]
        for part in self.parts[1:]:
            # Finite products come first: roots and quotients in them often cancel.
            if all(isinstance(p, Matrix) and not degree_of(p) for p in (parts[-1], part)):
                parts[-1] = product([parts[-1], part])
            else:
                parts.append(part)
        result = expander.of(parts[0])
        for part in parts[1:]:
            if isinstance(part, OperatorPower) and part.exponent == -1 and part.size == 1:
                divisor = expander.of(part.base)[0][0]
                divisor.order(part.order)
                result = [[result[0][0] / divisor]]
            else:
                result = matrix_product(result, expander.of(part))
        return result

    def adjoint(self) -> Exact:
        return product([part.adjoint() for part in reversed(self.parts)])


@dataclass(frozen=True)
class OperatorPower(Compound):
    """An inverse, or a root if the exponent is not whole.

    `order` is that of the base: for a matrix, the degree of its Dieudonné determinant.
    """

    parts: tuple[Exact]
    exponent: Fraction
    order: int = field(compare=False)

    @property
    def base(self) -> Exact:
        return self.parts[0]

    @cached_property
    def degree(self) -> float:
        if self.exponent.denominator > 1:
            return inf
        return -int(self.exponent) * (degree_of(self.base) + self.order)

    def tree(self) -> Node:
        base = self.base.tree()
        match base:
            case nodes.Sum((nodes.Negation(), *_, last)) if not isinstance(last, nodes.Negation):
                # 1 - D_x^2, as it is known.
                base = trees.summed(reversed(base.terms))
        return trees.power(base, self.exponent)

    def rebuilt(self, parts: Sequence[Exact]) -> Exact:
        return power(parts[0], self.exponent)

    def expanded(self, expander: Expander) -> LazyMatrix:
        base = expander.of(self.base)
        if self.exponent.denominator > 1 and expander.shapes.is_built_in and _is_lax(self.base):
            return [[base[0][0].commuting(int(self.order * self.exponent))]]
        return expander.raised(base, self.exponent, degree_of(self.base))[0]

    def adjoint(self) -> Exact:
        if self.exponent.denominator == 1:
            return super().adjoint()
        # The adjoint of the root is a root of the adjoint, but maybe not the one that is chosen.
        degree = self.exponent.denominator
        sign = -1 if self.order // degree % 2 else 1
        root = power(self.base.adjoint().scaled(sign**degree), self.exponent)
        return root.scaled(sign ** abs(self.exponent.numerator))


@dataclass(frozen=True)
class OperatorGrid(Compound):
    """A matrix with a compound entry. The parts are its entries, row by row."""

    parts: tuple[Exact, ...]
    width: int

    @property
    def size(self) -> int:
        return self.width

    @property
    def rows(self) -> list[Sequence[Exact]]:
        return _in_rows(self.parts, self.width)

    def tree(self) -> Node:
        return trees.listed(trees.listed(each.tree() for each in row) for row in self.rows)

    def rebuilt(self, parts: Sequence[Exact]) -> Exact:
        return grid(_in_rows(parts, self.width))

    def expanded(self, expander: Expander) -> LazyMatrix:
        return [[expander.of(each)[0][0] for each in row] for row in self.rows]

    def adjoint(self) -> Exact:
        return grid([[e.adjoint() for e in column] for column in zip(*self.rows, strict=True)])


def _in_rows(items: Sequence[_Element], width: int) -> list[Sequence[_Element]]:
    return [items[start : start + width] for start in range(0, len(items), width)]


def shared_calculus(operators: Iterable[Exact], purpose: str) -> Calculus:
    matrices = (m for o in operators for m in (o.matrices() if isinstance(o, Compound) else [o]))
    words = (whole for matrix in matrices for each in matrix.entries() for whole in each.words)
    return NormalForm(tuple(words)).calculus(purpose)


def degree_of(operator: Exact) -> float:
    """A bound on the order of the denominator. A matrix has one for each distinct integral."""
    if isinstance(operator, Compound):
        return operator.degree
    return len(
        {
            (column, letter.name, k, tail[place + 1 :])
            for row in operator.rows
            for column, each in enumerate(row)
            for _, tail in each.words
            for place, letter in enumerate(tail)
            if isinstance(letter, Symbol)
            for k in range(-letter.exponent)
        }
    )


def multiplication(function: Function, size: int = 1) -> Matrix:
    return Matrix.diagonal(size, NormalForm.multiplication(function))


def from_words(words: Sequence[Word]) -> Exact:
    """The normal form, or where there is none, the sum of the products of the letters."""
    try:
        return Matrix(((NormalForm.of(words),),))
    except NoCanonicalForm:
        if calculus_of(words) is None:
            raise
        if words[1:]:
            return total([from_words([whole]) for whole in words])
        left, tail = words[0]
        return product([from_words([word([letter])]) for letter in (left, *tail)])


def widened(operator: Exact, size: int) -> Exact:
    """A scalar beside a matrix is diagonal."""
    if operator.size == size:
        return operator
    if operator.size > 1:
        raise InputError(f"the matrices have different sizes, {operator.size} and {size}")
    zero = Matrix.diagonal(1, NormalForm())
    return grid([[operator if i == j else zero for j in range(size)] for i in range(size)])


def grid(rows: Sequence[Sequence[Exact]]) -> Exact:
    """The matrix with these scalar entries."""
    parts = tuple(each for row in rows for each in row)
    plain = [each[0, 0] for each in parts if isinstance(each, Matrix)]
    if len(plain) == len(parts):
        return Matrix(tuple(map(tuple, _in_rows(plain, len(rows)))))
    return parts[0] if len(parts) == 1 else OperatorGrid(parts, len(rows))


def total(terms: Sequence[Exact]) -> Exact:
    size = max(term.size for term in terms)
    plain = Matrix.diagonal(size, NormalForm())
    weights: dict[Compound, Scalar] = {}
    for term in _flat((widened(term, size) for term in terms), OperatorSum):
        if isinstance(term, Matrix):
            plain += term
            continue
        weight = _as_number(term.parts[0]) if isinstance(term, OperatorProduct) else None
        if weight is not None:
            rest = term.parts[1:]
            term = rest[0] if len(rest) == 1 else OperatorProduct(rest)
        assert isinstance(term, Compound)
        weights[term] = weights.get(term, 0) + (1 if weight is None else weight)
    is_canonical = not any(has_logarithm_beside_nesting(e.words) for e in plain.entries())
    if not is_canonical and not OperatorSum((plain,)):
        plain = Matrix.diagonal(size, NormalForm())
    parts = [plain] * bool(plain) + [term.scaled(w) for term, w in weights.items() if w]
    return OperatorSum(tuple(parts)) if parts[1:] else parts[0] if parts else plain


def difference(left: Exact, right: Exact) -> Exact:
    return total([left, -right])


def product(given: Sequence[Exact]) -> Exact:
    """Neighbouring powers of one base join. Beside an inverse, the shorter form is kept."""
    size = max(factor.size for factor in given)
    number: Scalar = 1
    parts: list[Exact] = []
    for factor in _flat((widened(factor, size) for factor in given), OperatorProduct):
        while parts and (joined := _joined_powers(parts[-1], factor)) is not None:
            factor = joined
            parts.pop()
        if (value := _as_number(factor)) is None:
            parts += _flat([factor], OperatorProduct)
        else:
            number *= value
    if not number or not parts:
        return multiplication(Function.constant(number), size)
    parts = _merged(parts)
    if any(isinstance(part, Matrix) and _as_number(part) is not None for part in parts):
        return product([multiplication(Function.constant(number), size), *parts])
    if number != 1:
        match parts:
            case [OperatorSum(terms)]:
                return total([term.scaled(number) for term in terms])
            case [Matrix() as only]:
                return only.scaled(number)
        parts.insert(0, multiplication(Function.constant(number), size))
    return OperatorProduct(tuple(parts)) if parts[1:] else parts[0]


def _flat(operators: Iterable[Exact], kind: type[Compound]) -> list[Exact]:
    return [p for each in operators for p in (each.parts if isinstance(each, kind) else [each])]


def _as_number(operator: Exact) -> Scalar | None:
    """c, if the operator is c times the identity."""
    function = operator[0, 0].as_function() if isinstance(operator, Matrix) else None
    if function is None or not function.is_constant:
        return None
    return function.value if operator == multiplication(function, operator.size) else None


def _joined_powers(left: Exact, right: Exact) -> Exact | None:
    (first, m), (second, n) = (
        (each.base, each.exponent) if isinstance(each, OperatorPower) else (each, Fraction(1))
        for each in (left, right)
    )
    return power(first, m + n) if not m == n == 1 and first == second else None


def _merged(parts: Sequence[Exact]) -> list[Exact]:
    """A factor that is also inverted stays whole, so that it can cancel."""
    bases = [part.base for part in parts if isinstance(part, OperatorPower)]
    is_plain = all(isinstance(part, Matrix) for part in parts)
    merged = [parts[0]]
    for place, part in enumerate(parts[1:], 1):
        last = merged[-1]
        pair = last, part
        if isinstance(last, Matrix) and isinstance(part, Matrix) and {last, part}.isdisjoint(bases):
            with suppress(NoCanonicalForm):
                both = last * part
                if is_plain or _length(both) <= _length(last) + _length(part):
                    merged[-1] = both
                    continue
        elif set(map(type, pair)) == {Matrix, OperatorSum} and all(map(degree_of, pair)):
            # A sum may be an inverse in disguise, as 1 - (D_x + 1)^-1 is that of 1 + D_x^-1.
            plain = shortened(OperatorProduct(pair))
            if isinstance(plain, Matrix):
                return _merged([*merged[:-1], plain, *parts[place + 1 :]])
        merged.append(part)
    return merged


def _length(matrix: Matrix) -> int:
    return sum(len(function.terms) for function in matrix.functions())


def power(base: Exact, exponent: Fraction | int) -> Exact:
    """Any rational power. An inverse is in normal form where that is easy to see."""
    exponent = Fraction(exponent)
    check_exponent(exponent)
    if exponent.denominator == 1:
        if exponent >= 0:
            return product([Matrix.diagonal(base.size), *[base] * int(exponent)])
        if isinstance(base, OperatorPower):
            return power(base.base, base.exponent * exponent)
        if isinstance(base, OperatorProduct):
            return power(product([power(p, -1) for p in reversed(base.parts)]), -exponent)
        if isinstance(base, Matrix) and (inverse := _plain_inverse(base)) is not None:
            return power(inverse, -exponent)
    expander = Expander(base.calculus("an inverse or a root"))
    order = expander.raised(expander.of(base), exponent, degree_of(base))[1]
    if exponent.denominator > 1 and (root := _plain_root(base, exponent.denominator, expander)):
        return power(root, exponent.numerator)
    found = OperatorPower((base,), exponent, order)
    if limits.MAX_INVERSE_ORDER < found.degree < inf:
        raise LimitError(f"the order of an inverse may be at most {limits.MAX_INVERSE_ORDER}")
    return found


def _plain_root(base: Exact, degree: int, expander: Expander) -> Matrix | None:
    """The root, if it is quickly seen to be a differential operator."""
    with if_quick():
        if isinstance(base, Matrix) and not degree_of(base):
            root = expander.of(base)[0][0].root(degree)
            if root.top <= _HIGHEST_PLAIN_ROOT and not any(root[-k] for k in (1, 2)):
                candidate = expander.known([[root]], 0)
                return candidate if power(candidate, degree) == base else None
    return None


def check_exponent(exponent: Fraction) -> None:
    if max(abs(exponent.numerator), exponent.denominator) > limits.MAX_OPERATOR_POWER:
        raise LimitError(f"the power of an operator may be at most {limits.MAX_OPERATOR_POWER}")


def _plain_inverse(matrix: Matrix) -> Matrix | None:
    if matrix.size > 1:
        rows = _inverse_entries(
            matrix, lambda pivot: _plain_inverse(pivot) if isinstance(pivot, Matrix) else None
        )
        inverse = rows and grid(rows)
        return inverse if isinstance(inverse, Matrix) else None
    words, calculus = matrix[0, 0].words, matrix.calculus("an inverse")
    top = power_of(words[0].tail) if 0 < len(words) <= 2 else None
    # The normal form of a repeated integral is longer than the inverse that it stands for.
    if top is None or (calculus is DERIVATIVE and top > 3 - len(words)):
        return None
    lead, lower = words[0].left ** -1, (Symbol(calculus.letter, 1 - top), calculus.integral)
    guesses: list[Sequence[Letter]] = [(Symbol(calculus.letter, -top), lead)]
    if len(words) == 2:
        guesses = [(*lower, lead), (lead, *lower)]
    for letters in guesses:
        with suppress(NoCanonicalForm):
            guess = Matrix(((NormalForm.of([word(letters)]),),))
            if matrix * guess == Matrix.diagonal(1):
                return guess
    return None


def entries_of(operator: Exact) -> Sequence[Sequence[Exact]]:
    """The rows of scalar entries. Those of an inverse come from Gaussian elimination."""
    places = range(operator.size)
    if operator.size == 1:
        return [[operator]]
    if isinstance(operator, Matrix):
        return [[Matrix(((each,),)) for each in row] for row in operator.rows]
    if isinstance(operator, OperatorGrid):
        return operator.rows
    if isinstance(operator, OperatorPower):
        inverse = _inverse_entries(operator.base, lambda pivot: power(pivot, -1) if pivot else None)
        assert inverse is not None
        parts = [inverse] * -int(operator.exponent)
    else:
        parts = list(map(entries_of, operator.parts))
    if isinstance(operator, OperatorSum):
        return [[total([part[i][j] for part in parts]) for j in places] for i in places]
    return reduce(
        lambda a, b: [
            [total([product([a[i][k], b[k][j]]) for k in places]) for j in places] for i in places
        ],
        parts,
    )


def _inverse_entries(
    operator: Exact, inverse: Callable[[Exact], Exact | None]
) -> Sequence[Sequence[Exact]] | None:
    identity = entries_of(Matrix.diagonal(operator.size))
    return eliminated(
        entries_of(operator), identity, inverse, lambda a, b: product([a, b]), difference
    )


def derived(operator: Exact, derivation: Callable[[Function], Function]) -> Exact:
    """With a derivation that commutes with the letter, such as D_t, applied to the coefficients."""
    if isinstance(operator, Matrix):
        return grid([[from_words(e.derived(derivation)) for e in row] for row in operator.rows])
    parts = operator.parts
    if isinstance(operator, OperatorPower):
        if operator.exponent.denominator > 1:
            raise InputError("a root has a derivative only as a series")
        inverse = power(operator.base, -1)
        parts = (inverse,) * -int(operator.exponent)
        changes = [-product([inverse, derived(operator.base, derivation), inverse])] * len(parts)
    else:
        changes = [derived(part, derivation) for part in parts]
    if isinstance(operator, OperatorSum | OperatorGrid):
        return operator.rebuilt(changes)
    return total([product([*parts[:k], c, *parts[k + 1 :]]) for k, c in enumerate(changes)])


def as_differential(operator: Exact) -> Matrix | None:
    """The operator as a polynomial in the letter, if it is one."""
    if isinstance(operator, Matrix):
        return None if degree_of(operator) else operator
    if operator.degree == inf:
        return None
    expander = Expander(operator.calculus("an inverse"))
    expansion = expander.of(operator)
    for k in range(1, int(operator.degree) + 1):
        check_depth(k)
        if any(lazy[-k] for lazy in entries(expansion)):
            return None
    return expander.known(expansion, 0)


def shortened(operator: Compound) -> Exact:
    """The differential operator that it is, if that is quickly seen, or else itself."""
    with if_quick():
        if (plain := as_differential(operator)) is not None:
            return plain
    return operator


def _is_lax(operator: Exact) -> bool:
    """Whether it is D_x^n plus lower terms, which are polynomials that vanish with the fields."""
    if isinstance(operator, Compound) or degree_of(operator):
        return False
    (lead, tail), *lower = operator[0, 0].words
    return (
        lead == ONE
        and bool(tail)
        and all(
            left.is_plain
            and type(packed) is int
            and any(variable.is_jet for variable, _ in factors(packed))
            and all(variable.is_jet for variable, _ in factors(packed))
            for left, _ in lower
            for packed in left.terms
        )
    )
