"""Applying operators to functions, with exact integration of what is exact."""

from __future__ import annotations

from dataclasses import dataclass

from rewriter.algebra.functions.function import Function, Vector, dot
from rewriter.engine.tensors import canonical
from rewriter.engine.word_text import letter_tree
from rewriter.engine.words import Symbol, Word, Words, depth, split_last_function, word
from rewriter.errors import InputError
from rewriter.notation.text import to_text
from rewriter.operators.calculus import DERIVATIVE, Calculus
from rewriter.operators.matrix import Matrix


@dataclass(frozen=True, slots=True)
class Image:
    """`local`, plus words such as P*D_x^-1*Q whose Q is not exact, for each component."""

    local: Vector
    unresolved: tuple[tuple[Word, ...], ...]
    calculus: Calculus = DERIVATIVE

    @property
    def is_local(self) -> bool:
        return not any(self.unresolved)

    def obstruction(self) -> str:
        """Says which integrands remain."""
        tails = (tail for words in self.unresolved for _, tail in words)
        texts = dict.fromkeys(to_text(letter_tree(tail[-1])) for tail in tails)
        return "; ".join(f"{text} is not {self.calculus.exact}" for text in texts)


def apply(matrix: Matrix, vector: Vector) -> Image:
    """Constants of integration are zero."""
    if len(vector) != matrix.size:
        raise InputError(
            f"the operator acts on {matrix.size} component(s), but {len(vector)} were given"
        )
    calculus, components = matrix.calculus("applying an operator"), []
    for row in matrix.rows:
        products: list[tuple[Function, Function]] = []
        integrals: list[Word] = []
        for entry, function in zip(row, vector, strict=True):
            if function:
                _act(calculus, entry.words, function, products, integrals)
        unresolved = _integrate(calculus, integrals, products)
        components.append((dot(products), unresolved))
    local, unresolved_words = zip(*components, strict=True)
    return Image(local, unresolved_words, calculus)


def _act(
    calculus: Calculus,
    words: Words,
    argument: Function,
    products: list[tuple[Function, Function]],
    integrals: list[Word],
) -> None:
    """Carry out each word from the right, as far as its last integral."""
    for left, tail in words:
        value, rest = argument, list(tail)
        while rest and value:
            letter = rest[-1]
            if isinstance(letter, Function):
                value = letter * value
            elif not letter.integrals:
                value = calculus.act(value, letter.exponent)
            else:
                integrals.append(word((left, *rest, value)))
                break
            rest.pop()
        else:
            products.append((left, value))


def _integrate(
    calculus: Calculus, integrals: list[Word], products: list[tuple[Function, Function]]
) -> tuple[Word, ...]:
    """Integrands are collected first: a sum may be exact when its terms are not."""
    unresolved: list[Word] = []
    while integrals:
        deepest = max(depth(tail) for _, tail in integrals)
        current = tuple(whole for whole in integrals if depth(whole.tail) == deepest)
        if len(current) > 1:
            current = canonical(current)
        integrals = [whole for whole in integrals if depth(whole.tail) < deepest]
        for left, tail in current:
            stem, integrand = split_last_function(tail)
            *outer, symbol = stem
            assert isinstance(symbol, Symbol)
            integral, remainder = calculus.split(integrand)
            if remainder:
                unresolved.append(word((left, *stem, remainder)))
            rest = word((left, *outer, Symbol(symbol.name, symbol.exponent + 1)))
            _act(calculus, [rest], integral, products, integrals)
    return canonical(unresolved)
