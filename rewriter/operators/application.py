"""Applying operators to functions, with exact integration of what is exact."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

from rewriter.algebra.functions.function import ZERO, Function, Vector, dot, vector_sum
from rewriter.engine.tensors import canonical
from rewriter.engine.word_text import letter_tree, short_text
from rewriter.engine.words import Symbol, Word, Words, depth, split_last_function, word
from rewriter.errors import InputError, NotLocalError
from rewriter.notation.text import to_text
from rewriter.operators.calculus import DERIVATIVE, Calculus
from rewriter.operators.fraction import (
    Compound,
    Exact,
    OperatorGrid,
    OperatorPower,
    OperatorProduct,
    entries_of,
    grid,
    power,
)
from rewriter.operators.matrix import Matrix
from rewriter.operators.preimage import preimages


@dataclass(frozen=True, slots=True)
class Image:
    """`local`, plus words such as P*D_x^-1*Q whose Q is not exact, for each component."""

    local: Vector
    unresolved: tuple[tuple[Word, ...], ...]
    calculus: Calculus = DERIVATIVE
    # For a fraction: the step that gave nothing local. Nonlocal steps might still cancel.
    stop: str = ""

    @property
    def is_local(self) -> bool:
        return not (self.stop or any(self.unresolved))

    def complaint(self) -> str:
        """That the image is not local, or only that no local one was found, and why."""
        claim = "no local image was found" if self.stop else "the result is not local"
        return f"{claim}: {self.obstruction()}"

    def obstruction(self) -> str:
        """Says which integrands remain."""
        if self.stop:
            return self.stop
        tails = (tail for words in self.unresolved for _, tail in words)
        texts = dict.fromkeys(to_text(letter_tree(tail[-1])) for tail in tails)
        return "; ".join(f"{text} is not {self.calculus.exact}" for text in texts)


def apply(matrix: Exact, vector: Vector) -> Image:
    """Constants of integration are zero."""
    if len(vector) != matrix.size:
        raise InputError(
            f"the operator acts on {matrix.size} component(s), but {len(vector)} were given"
        )
    calculus, components = matrix.calculus("applying an operator"), []
    if isinstance(matrix, Compound):
        try:
            return Image(_local_image(matrix, vector), ((),) * len(vector), calculus)
        except NotLocalError as error:
            return Image((ZERO,) * len(vector), ((),) * len(vector), calculus, error.message)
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


def _local_image(operator: Exact, vector: Vector) -> Vector:
    """Factor by factor. Raises `NotLocalError` at the first step that gives nothing local."""
    if isinstance(operator, Matrix):
        image = apply(operator, vector)
        if not image.is_local:
            raise NotLocalError(image.obstruction())
        return image.local
    if isinstance(operator, OperatorProduct):
        return reduce(lambda own, part: _local_image(part, own), reversed(operator.parts), vector)
    if isinstance(operator, OperatorPower):
        for _ in range(-int(operator.exponent)):
            vector = _solved(operator.base, vector)
        return vector
    if isinstance(operator, OperatorGrid):
        rows = (zip(row, vector, strict=True) for row in operator.rows)
        return tuple(Function.sum(_local_image(e, (f,))[0] for e, f in row) for row in rows)
    return vector_sum(_local_image(part, vector) for part in operator.parts)


def _solved(operator: Exact, vector: Vector) -> Vector:
    """A local y with operator(y) = vector."""

    if isinstance(operator, Matrix):
        for found in preimages(operator, vector, lambda own, trial: apply(own, trial).local):
            if (image := apply(operator, found)).is_local and image.local == vector:
                return found
    elif isinstance(operator, OperatorGrid):
        return _local_image(grid(entries_of(power(operator, -1))), vector)
    texts = [short_text([Word(component, ())]) for component in vector]
    right = texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
    raise NotLocalError(
        f"the search for a local y with B(y) = {right} failed, for B = {to_text(operator.tree())}"
    )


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
