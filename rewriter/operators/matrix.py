"""Square matrices of operators. A scalar equation's operator is a matrix of size 1."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import Scalar, common_denominator
from rewriter.engine.tensors import coordinates as word_coordinates
from rewriter.engine.word_text import words_tree
from rewriter.engine.words import Word, concatenated, split_last_function, word
from rewriter.errors import InputError
from rewriter.notation import trees
from rewriter.operators.calculus import DERIVATIVE, SHIFT, Calculus
from rewriter.operators.operator import IDENTITY, NormalForm
from rewriter.syntax.nodes import Node


@dataclass(frozen=True, slots=True)
class Matrix:
    rows: tuple[tuple[NormalForm, ...], ...]

    @staticmethod
    def build(size: int, entry: Callable[[int, int], NormalForm]) -> Matrix:
        return Matrix(tuple(tuple(entry(i, j) for j in range(size)) for i in range(size)))

    @staticmethod
    def diagonal(size: int, operator: NormalForm = IDENTITY) -> Matrix:
        return Matrix.build(size, lambda i, j: operator if i == j else NormalForm())

    @property
    def size(self) -> int:
        return len(self.rows)

    def __getitem__(self, place: tuple[int, int]) -> NormalForm:
        return self.rows[place[0]][place[1]]

    def entries(self) -> Iterator[NormalForm]:
        return (entry for row in self.rows for entry in row)

    def __bool__(self) -> bool:
        return any(self.entries())

    def map(self, change: Callable[[NormalForm], NormalForm]) -> Matrix:
        return Matrix(tuple(tuple(map(change, row)) for row in self.rows))

    def __add__(self, other: Matrix) -> Matrix:
        self._require_same_size(other)
        return Matrix.build(self.size, lambda i, j: self[i, j] + other[i, j])

    def __neg__(self) -> Matrix:
        return self.map(NormalForm.__neg__)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other

    def product_words(self, other: Matrix, i: int, j: int) -> list[Word]:
        """Entry (i, j) of the product, before any rule has fired."""
        pairs = zip(self.rows[i], other.rows, strict=True)
        return [whole for left, row in pairs for whole in concatenated(left.words, row[j].words)]

    def __mul__(self, other: Matrix) -> Matrix:
        self._require_same_size(other)
        return Matrix.build(self.size, lambda i, j: NormalForm.of(self.product_words(other, i, j)))

    def scaled(self, factor: Scalar) -> Matrix:
        return self.map(lambda entry: entry.scaled(factor))

    def adjoint(self) -> Matrix:
        return Matrix.build(self.size, lambda i, j: self[j, i].adjoint())

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Matrix:
        return self.map(lambda entry: entry.map_scalars(change))

    def functions(self) -> Iterator[Function]:
        return (function for entry in self.entries() for function in entry.functions())

    def calculus(self, purpose: str, expected: Calculus | None = None) -> Calculus:
        """The calculus of its letters, or else of its variables. It must be the one expected."""
        whole = NormalForm(tuple(w for entry in self.entries() for w in entry.words))
        if not any(tail for _, tail in whole.words):
            is_shifted = any(v.shift or v == SHIFT.space for v in self.variables())
            found = SHIFT if is_shifted else expected or DERIVATIVE
        else:
            found = whole.calculus(purpose)
        if expected not in (None, found):
            raise InputError(f"{purpose} cannot mix shifts with x-derivatives")
        return found

    @property
    def is_free_of_generators(self) -> bool:
        return not any(function.generators for function in self.functions())

    def variables(self) -> set[Variable]:
        return {variable for entry in self.entries() for variable in entry.variables()}

    def parameters(self) -> set[str]:
        return {name for function in self.functions() for name in function.parameters()}

    def tree(self) -> Node:
        """The syntax tree for output; a matrix of size 1 is written as its entry."""
        if self.size == 1:
            return words_tree(self[0, 0].words)
        return trees.listed(trees.listed(words_tree(e.words) for e in row) for row in self.rows)

    def _require_same_size(self, other: Matrix) -> None:
        if self.size != other.size:
            raise InputError(f"the matrices have different sizes, {self.size} and {other.size}")


def linearization(
    functions: Vector, fields: Sequence[str], calculus: Calculus = DERIVATIVE
) -> Matrix:
    """The Fréchet derivative of one function per field, as an operator."""
    partials = [function.partials() for function in functions]

    def entry(i: int, j: int) -> NormalForm:
        own = ((v, partial) for v, partial in partials[i].items() if v.name == fields[j])
        return NormalForm.of(calculus.term(partial, calculus.power_in(v)) for v, partial in own)

    return Matrix.build(len(fields), entry)


def combination(matrices: Sequence[Matrix], weights: Mapping[int, Scalar]) -> Matrix:
    """The linear combination with a weight for each index that takes part."""
    terms = [matrices[index].scaled(weight) for index, weight in weights.items()]
    return Matrix.build(matrices[0].size, lambda i, j: NormalForm.sum(term[i, j] for term in terms))


def with_whole_coefficients(matrix: Matrix) -> tuple[Matrix, int]:
    """A multiple of the matrix, in words that are not canonical, and the factor."""

    def balanced(whole: Word) -> Word:
        stem, last = split_last_function(whole.tail)
        factor = common_denominator(last.coefficients())
        return word((whole.left.scaled(divide(1, factor)), *stem, last.scaled(factor)))

    matrix = matrix.map(lambda entry: NormalForm(tuple(map(balanced, entry.words))))
    scale = common_denominator(
        c for function in matrix.functions() for c in function.coefficients()
    )
    return matrix.scaled(scale), scale


def coordinates(matrices: Sequence[Matrix]) -> list[dict[Hashable, Scalar]]:
    """The matrices as vectors in one basis, so that they obey the same linear relations."""
    vectors: list[dict[Hashable, Scalar]] = [{} for _ in matrices]
    for place, entries in enumerate(zip(*(matrix.entries() for matrix in matrices), strict=True)):
        parts = word_coordinates([entry.words for entry in entries])
        for vector, part in zip(vectors, parts, strict=True):
            vector.update(((place, key), value) for key, value in part.items())
    return vectors
