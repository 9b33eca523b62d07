"""Series that know their depth, and arithmetic on operators of every kind.

A result is a series if any operand is one. It is then cut where its first unknown term stands.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import inf
from typing import TypeAlias

from rewriter import limits
from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import survived
from rewriter.engine.word_text import letter_tree, words_text, words_tree
from rewriter.engine.words import S, Symbol, Word, Words, has_lattice_letter, order, word
from rewriter.errors import InputError, LimitError
from rewriter.notation import trees
from rewriter.notation.text import to_text
from rewriter.operators import fraction
from rewriter.operators.calculus import DERIVATIVE, Calculus, calculus_of
from rewriter.operators.expansion import Expander, highest_order
from rewriter.operators.fraction import Compound, Exact
from rewriter.operators.lazy_series import (
    LazyMatrix,
    LazySeries,
    entries,
    matrix_product,
    matrix_sum,
)
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm, power_of
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

AnyOperator: TypeAlias = "Matrix | Compound | Series"

# Shorter operators go through the engine as they are, so that a trace shows their own terms.
_LONG = 1000


@dataclass(frozen=True, slots=True)
class Series:
    """`known` + O(letter^(-depth - 1)) in every entry. Known terms are coefficient*letter^k."""

    known: Matrix
    depth: int
    letter: str = DERIVATIVE.letter

    def __post_init__(self) -> None:
        if abs(self.depth) > limits.MAX_EXPONENT:
            raise LimitError(f"the order of an error may be at most {limits.MAX_EXPONENT}")

    @property
    def size(self) -> int:
        return self.known.size

    def __bool__(self) -> bool:
        """Whether a known term is not zero."""
        return bool(self.known)

    def __neg__(self) -> Series:
        return replace(self, known=-self.known)

    def functions(self) -> Iterator[Function]:
        return self.known.functions()

    def variables(self) -> set[Variable]:
        return self.known.variables()

    def parameters(self) -> set[str]:
        return self.known.parameters()

    def matrices(self) -> list[Matrix]:
        return [self.known, Matrix(((NormalForm((Word(ONE, (Symbol(self.letter, 1),)),)),),))]

    def calculus(self, purpose: str) -> Calculus:
        return fraction.shared_calculus(self.matrices(), purpose)

    def mapped(self, change: Callable[[Function], Function]) -> Series:
        """With each coefficient changed."""
        self.calculus("arithmetic with a series")

        def entry(old: NormalForm) -> NormalForm:
            return NormalForm(tuple(Word(new, tail) for f, tail in old.words if (new := change(f))))

        return replace(self, known=self.known.map(entry))

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Series:
        return self.mapped(lambda function: function.map_scalars(change))

    def adjoint(self) -> Series:
        if self.calculus("an adjoint") is not DERIVATIVE:
            raise InputError("the adjoint of a series in S^-1 is a series in S, which is no value")

        def entry(i: int, j: int) -> NormalForm:
            words = self.known[j, i].words
            turned = (word((*tail, -left if order(tail) % 2 else left)) for left, tail in words)
            return NormalForm.of(turned, self.depth)

        return replace(self, known=Matrix.build(self.size, entry))

    def error_tree(self) -> Node:
        error = letter_tree(Symbol(self.letter, -self.depth - 1))
        return nodes.Call("O", (error,), span=trees.NOWHERE)

    def tree(self) -> Node:
        def entry(known: NormalForm) -> Node:
            return trees.summed([words_tree(known.words)] * bool(known) + [self.error_tree()])

        if self.size == 1:
            return entry(self.known[0, 0])
        return trees.listed(trees.listed(map(entry, row)) for row in self.known.rows)

    def require(self, power: int) -> None:
        if power < -self.depth:
            raise InputError(
                f"the coefficient of {to_text(letter_tree(Symbol(self.letter, power)))} is not "
                f"known: this series ends in {to_text(self.error_tree())}"
            )


def text_of(operator: AnyOperator) -> str:
    """On one line. A long polynomial is written without a tree for each term."""
    if isinstance(operator, Matrix) and operator.size == 1:
        return words_text(operator[0, 0].words)
    return to_text(operator.tree())


def exact(operator: AnyOperator, purpose: str) -> Exact:
    """The operator, unless it is a series or holds a root."""
    if isinstance(operator, Series):
        error = to_text(operator.error_tree())
        raise InputError(f"{purpose} needs an exact operator, not a series that ends in {error}")
    if fraction.degree_of(operator) == inf:
        raise InputError(
            f"{purpose} needs whole powers of operators; a root has only a series (--series)"
        )
    return operator


def known_part(operator: AnyOperator) -> Exact:
    """A series as the exact operator that has just its known terms."""
    if isinstance(operator, Series):
        return operator.known.map(lambda entry: NormalForm.of(entry.words))
    return operator


def unequal_part(left: AnyOperator, right: AnyOperator) -> AnyOperator | None:
    """The difference, or None for equal operators. A series counts as its known terms."""
    difference: Exact
    if isinstance(left, Series) and isinstance(right, Series) and left.size == right.size:
        difference = left.known - right.known
    else:
        difference = fraction.difference(known_part(left), known_part(right))
    return difference if difference else None


def expanded(operator: AnyOperator, depth: int, calculus: Calculus = DERIVATIVE) -> Series:
    """The series down to letter^-depth. `calculus` is for an operator that has no letter."""
    if abs(depth) > limits.MAX_DERIVATIVE_ORDER:
        raise LimitError(f"a series may be at most {limits.MAX_DERIVATIVE_ORDER} deep")
    if isinstance(operator, Series):
        operator.require(-depth)
        kept = operator.known.map(
            lambda entry: NormalForm(tuple(w for w in entry.words if order(w.tail) >= -depth))
        )
        return replace(operator, known=kept, depth=depth)
    if isinstance(operator, Matrix):
        words = (whole for entry in operator.entries() for whole in entry.words)
        own = calculus_with(S) if any(has_lattice_letter(t) for _, t in words) else calculus
        return Series(operator.map(lambda e: NormalForm.of(e.words, depth)), depth, own.letter)
    expander = Expander(operator.calculus("a series"))
    return _cut(expander, expander.of(operator), depth)


def of_words(words: Words, depth: int, calculus: Calculus) -> Series:
    """The series of a sum of words, in one run of the rules."""
    return Series(Matrix(((NormalForm.of(words, depth),),)), depth, calculus.letter)


def calculus_with(letter: str) -> Calculus:
    return calculus_of([Word(ONE, (Symbol(letter, 1),))]) or DERIVATIVE


def coefficient(operator: AnyOperator, power: int) -> Matrix:
    """The matrix of functions that stands at letter^power."""
    operator.calculus("a coefficient")
    if isinstance(operator, Matrix) and not fraction.degree_of(operator):
        known = operator
    else:
        known = expanded(operator, -power).known

    def entry(each: NormalForm) -> NormalForm:
        return NormalForm(tuple(Word(f, ()) for f, tail in each.words if power_of(tail) == power))

    return known.map(entry)


def positive_part(operator: AnyOperator) -> Matrix:
    """The terms of order 0 and more, as an exact operator."""
    return expanded(operator, 0).known


def are_equal(left: AnyOperator, right: AnyOperator) -> bool:
    """Where their difference has no canonical form, as many terms of their series decide."""
    with suppress(InputError), survived():
        return unequal_part(left, right) is None
    with suppress(InputError), survived():
        sides = known_part(left), known_part(right)
        depth = sum(1 for side in sides for _ in side.functions())
        return expanded(sides[0], depth) == expanded(sides[1], depth)
    return False


def differential_terms(operator: AnyOperator) -> list[tuple[int, Word]]:
    """The known terms of order 0 and more, with their entries: alike for all forms of one value."""
    known = operator.known if isinstance(operator, Series) else operator
    if isinstance(known, Compound):
        known = positive_part(known)
    return [
        (place, whole)
        for place, entry in enumerate(known.entries())
        for whole in entry.words
        if order(whole.tail) >= 0 and power_of(whole.tail) is not None
    ]


def order_of(operator: AnyOperator) -> int:
    """The highest power of the letter, over all entries."""
    expander = _expander([operator])
    found = highest_order(entries(_lazy(expander, operator)), _degree(operator))
    if found is None and isinstance(operator, Series):
        raise InputError(f"the order of {to_text(operator.error_tree())} is not known")
    if found is None:
        raise InputError("the zero operator has no order")
    return found


def total(terms: Sequence[AnyOperator]) -> AnyOperator:
    if (plain := _all_exact(terms)) is not None:
        return fraction.total(plain)
    expander = _expander(terms)
    return _cut(expander, matrix_sum(_aligned(expander, terms)))


def product(factors: Sequence[AnyOperator]) -> AnyOperator:
    if (plain := _all_exact(factors)) is not None:
        return fraction.product(plain)

    def times(left: AnyOperator, right: AnyOperator) -> AnyOperator:
        if not isinstance(left, Series) and not isinstance(right, Series):
            return fraction.product([left, right])
        expander, pair = _expander([left, right]), [left, right]
        # An error is multiplied by the true order of the other factor, so that is found first.
        for each in _all_exact([left]) or _all_exact([right]) or ():
            if highest_order(entries(expander.of(each)), _degree(each)) is None:
                return Matrix.diagonal(max(left.size, right.size), NormalForm())
        return _cut(expander, matrix_product(*_aligned(expander, pair)))

    return reduce(times, factors)


def long_commutator(left: AnyOperator, right: AnyOperator) -> Matrix | None:
    """That of long differential operators, worked out in whole numbers; None for any others."""
    pair = [m for m in (left, right) if isinstance(m, Matrix) and m.size == 1]
    words = [whole for matrix in pair for whole in matrix[0, 0].words]
    is_long = len(pair) == 2 and sum(len(function.terms) for function, _ in words) > _LONG
    if not is_long or any(map(fraction.degree_of, pair)) or not calculus_of(words):
        return None
    expander = _expander(pair)
    first, second = (expander.scalar(matrix[0, 0]) for matrix in pair)
    return expander.known([[first.commutator(second)]], 0)


def power(base: AnyOperator, exponent: Fraction) -> AnyOperator:
    if not isinstance(base, Series):
        return fraction.power(base, exponent)
    fraction.check_exponent(exponent)
    if exponent.denominator == 1 and exponent >= 0:
        return product([Matrix.diagonal(base.size), *[base] * int(exponent)])
    expander = _expander([base])
    return _cut(expander, expander.raised(_lazy(expander, base), exponent, inf)[0])


def grid(rows: Sequence[Sequence[AnyOperator]]) -> AnyOperator:
    """The matrix with these scalar entries. It is known as far as its worst entry."""
    plain = [found for row in rows if (found := _all_exact(row)) is not None]
    if len(plain) == len(rows):
        return fraction.grid(plain)
    expander = _expander([each for row in rows for each in row])
    return _cut(expander, [[_lazy(expander, each)[0][0] for each in row] for row in rows])


def entry(operator: AnyOperator, i: int, j: int) -> AnyOperator:
    if isinstance(operator, Series):
        return replace(operator, known=Matrix(((operator.known[i, j],),)))
    return fraction.entries_of(operator)[i][j]


def derived(operator: AnyOperator, derivation: Callable[[Function], Function]) -> AnyOperator:
    if isinstance(operator, Series):
        return operator.mapped(derivation)
    return fraction.derived(operator, derivation)


def renormalized(operator: AnyOperator) -> AnyOperator:
    """Under the active rules."""
    if isinstance(operator, Series):
        known = operator.known.map(lambda entry: NormalForm.of(entry.words, operator.depth))
        return replace(operator, known=known)
    return operator.map(lambda entry: NormalForm.of(entry.words))


def _all_exact(operators: Sequence[AnyOperator]) -> list[Exact] | None:
    plain = [each for each in operators if not isinstance(each, Series)]
    return plain if len(plain) == len(operators) else None


def _degree(operator: AnyOperator) -> float:
    return inf if isinstance(operator, Series) else fraction.degree_of(operator)


def _expander(operators: Sequence[AnyOperator]) -> Expander:
    matrices = (m for o in operators for m in (o.matrices() if isinstance(o, Series) else [o]))
    return Expander(fraction.shared_calculus(matrices, "arithmetic with a series"))


def _lazy(expander: Expander, operator: AnyOperator) -> LazyMatrix:
    if not isinstance(operator, Series):
        return expander.of(operator)

    def lazy(known: NormalForm) -> LazySeries:
        terms = {power_of(tail): left for left, tail in known.words}
        powers = {k: left for k, left in terms.items() if k is not None}
        if len(powers) < len(known.words):
            raise InputError("the rules have left this series with terms that are no powers")
        return LazySeries.of(expander.shapes, powers, -operator.depth)

    return [list(map(lazy, row)) for row in operator.known.rows]


def _aligned(expander: Expander, operators: Sequence[AnyOperator]) -> list[LazyMatrix]:
    """A scalar beside a matrix is diagonal."""
    size, zero = max(each.size for each in operators), LazySeries.of(expander.shapes, {})

    def widened(operator: AnyOperator) -> LazyMatrix:
        own = _lazy(expander, operator)
        if len(own) not in (1, size):
            raise InputError(f"the matrices have different sizes, {len(own)} and {size}")
        diagonal = [[own[0][0] if i == j else zero for j in range(size)] for i in range(size)]
        return own if len(own) == size else diagonal

    return list(map(widened, operators))


def _cut(expander: Expander, expansion: LazyMatrix, depth: int | None = None) -> Series:
    if depth is None:
        depth = -max(lazy.floor for lazy in entries(expansion))
    blank = Series(Matrix(()), depth, expander.calculus.letter)
    return replace(blank, known=expander.known(expansion, -depth))
