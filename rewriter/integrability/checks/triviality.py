"""Telling real recursion operators from those that prove nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import lcm, prod
from operator import mul
from typing import TypeAlias

from rewriter.algebra.functions.function import Function, Generator
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.monomials import SITE, X, factors
from rewriter.algebra.scalars.arithmetic import divide, power
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import checkpoint
from rewriter.engine.words import DIFFERENCE, Symbol, Word
from rewriter.errors import InputError
from rewriter.operators.matrix import Matrix, coordinates

Numbers: TypeAlias = list[list[Scalar]]


def is_constant(matrix: Matrix) -> bool:
    functions = (entry.as_function() for entry in matrix.entries())
    return all(function is not None and function.is_constant for function in functions)


def is_real(matrix: Matrix) -> bool:
    """Whether its powers are linearly independent, as a constant or nilpotent one's are not."""
    if is_constant(matrix):
        return False
    if matrix.size == 1 or any(spectrum_changes(matrix)):
        return True
    try:
        powers = first_powers(matrix)
    except InputError:
        return True  # A power has a nested integral of a quotient that nothing cancels.
    return len(independent(coordinates(powers))) == len(powers)


def first_powers(matrix: Matrix) -> list[Matrix]:
    """From the identity up to the power of the matrix's size, or the first that is zero."""
    powers = [Matrix.diagonal(matrix.size), matrix]
    while len(powers) <= matrix.size and powers[-1]:
        powers.append(powers[-1] * matrix)
    return powers


def spectrum_changes(matrix: Matrix, samples: int = 2) -> Iterator[Scalar]:
    """Any that is nonzero proves the operator real. They compare its symbols."""
    by_power = zip(*map(traces, symbols(matrix, samples)), strict=True)
    return (other - first for first, *others in by_power for other in others)


def symbols(matrix: Matrix, samples: int = 2) -> list[Numbers]:
    """Its values at some constant fields, with a number for D_x or S; none if it has none.

    The symbol of a product is the product of the symbols, and a singular matrix has singular ones.
    """
    functions = [part for f in matrix.functions() for part in (f, *f.divisors)]
    powers = {p for function in functions for packed in function.terms for p in factors(packed)}
    if any(v in (X, SITE) or isinstance(v, Generator) or (v.order and e < 0) for v, e in powers):
        return []
    root = lcm(*(exponent.denominator for _, exponent in powers))
    names = sorted({variable.name for variable, _ in powers})
    found = []
    for start in range(2, 2 + samples):
        values = {n: ((start * k) ** 3 % 101 + 1) ** root for k, n in enumerate(names, 1)}
        with suppress(ZeroDivisionError):
            found.append(_symbol(matrix, values, start))
    return found


def _symbol(matrix: Matrix, values: dict[str, int], number: int) -> Numbers:
    def of_function(function: Function) -> Scalar:
        terms = ((factors(packed), c) for packed, c in function.terms.items())
        top = sum(
            c * prod(power(values[v.name], e) for v, e in powers)
            for powers, c in terms
            if not any(v.order for v, _ in powers)
        )
        return divide(top, prod(of_function(d) ** e for d, e in function.divisors.items()))

    def of_word(whole: Word) -> Scalar:
        inner = (letter for letter in (whole.left, *whole.tail) if isinstance(letter, Function))
        own = (s for s in whole.tail if isinstance(s, Symbol))
        powers = (power(number - (s.name == DIFFERENCE), s.exponent) for s in own)
        return prod(map(of_function, inner)) * prod(powers)

    return [[sum(map(of_word, entry.words)) for entry in row] for row in matrix.rows]


def traces(matrix: Numbers) -> Iterator[Scalar]:
    """Those of its powers, up to its size."""
    current = matrix
    for _ in matrix:
        yield sum(row[i] for i, row in enumerate(current))
        current = product(current, matrix)


def product(left: Numbers, right: Numbers) -> Numbers:
    checkpoint()
    columns = list(zip(*right, strict=True))
    return [[sum(map(mul, row, column)) for column in columns] for row in left]
