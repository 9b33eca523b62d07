"""The conjugate M^-1*X*M by a differential operator, which often has a normal form again."""

from __future__ import annotations

from collections.abc import Iterator

from rewriter.algebra.functions.function import Function, Vector, over_common_denominator
from rewriter.algebra.linear.elimination import reduced_rows
from rewriter.engine.words import word
from rewriter.operators.application import apply
from rewriter.operators.fraction import Exact, as_differential, power, product
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import INTEGRAL, NormalForm, integral_chain


def conjugated(operator: Exact, change: Matrix) -> Exact:
    """In normal form if M^-1 takes the G of each term G*D_x^-1*g to a local vector."""
    inverse = power(change, -1)
    if isinstance(operator, Matrix) and not isinstance(inverse, Matrix):
        moved = operator * change
        if (tail := _tail_under(inverse, moved)) is not None:
            head = as_differential(product([inverse, moved - change * tail]))
            if head is not None:
                return head + tail
    return product([inverse, operator, change])


def _tail_under(inverse: Exact, operator: Matrix) -> Matrix | None:
    """The terms G*D_x^-1*g of the operator, each with the image of G in place of G."""
    places = range(operator.size)
    entries = [[NormalForm() for _ in places] for _ in places]
    for column in places:
        terms = [
            (row, chain)
            for row in places
            for whole in operator[row, column].words
            if (chain := integral_chain(whole))
        ]
        if any(chain[2:] for _, chain in terms):
            return None
        for lefts, right in _by_right_factors(terms, operator.size):
            if not (image := apply(inverse, lefts)).is_local:
                return None
            for row, left in enumerate(image.local):
                entries[row][column] += NormalForm.of([word((left, INTEGRAL, right))])
    return Matrix(tuple(map(tuple, entries)))


def _by_right_factors(
    terms: list[tuple[int, list[Function]]], size: int
) -> Iterator[tuple[Vector, Function]]:
    """The terms (row, [G, g]) of a column, as vectors G with independent g."""
    numerators = over_common_denominator([right for _, (_, right) in terms])[0]
    rows = (
        {k: own[packed] for k, own in enumerate(numerators) if packed in own}
        for packed in set().union(*numerators)
    )
    for shares in reduced_rows(rows):
        scaled = [(terms[k][0], terms[k][1][0].scaled(share)) for k, share in shares.items()]
        lefts = (Function.sum(f for own, f in scaled if own == row) for row in range(size))
        yield tuple(lefts), terms[min(shares)][1][1]
