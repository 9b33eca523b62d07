"""Applying operators to functions, with exact integration of what is exact."""

from __future__ import annotations

from dataclasses import dataclass

from rewriter.algebra.functions.equations import solve
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, dot
from rewriter.algebra.functions.variational import antiderivative, is_exact
from rewriter.algebra.monomials import Variable
from rewriter.budget import checkpoint
from rewriter.engine.tensors import canonical
from rewriter.engine.word_text import letter_tree, short_text
from rewriter.engine.words import Symbol, Word, Words, depth, split_last_function, word
from rewriter.errors import InputError, NotLocalError
from rewriter.notation.text import to_text
from rewriter.operators.calculus import DERIVATIVE, Calculus
from rewriter.operators.expansion import if_quick
from rewriter.operators.fraction import Compound, Exact, OperatorGrid, entries_of, grid, power
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm
from rewriter.operators.preimage import preimage
from rewriter.operators.unfolding import NONLOCAL, Unfolding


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
        is_open = self.stop or (
            self.calculus is DERIVATIVE and all(map(is_exact, self.integrands()))
        )
        claim = "no local image was found" if is_open else "the result is not local"
        return f"{claim}: {self.obstruction()}"

    def obstruction(self) -> str:
        """Says which integrands remain."""
        if self.stop:
            return self.stop
        return "; ".join(dict.fromkeys(map(self._reason, self.integrands())))

    def integrands(self) -> list[Function]:
        return [split_last_function(tail)[1] for words in self.unresolved for _, tail in words]

    def _reason(self, integrand: Function) -> str:
        text = to_text(letter_tree(integrand))
        if self.calculus is DERIVATIVE and is_exact(integrand):
            return f"no integral of {text} was found among the functions that can be written"
        return f"{text} is not {self.calculus.exact}"


def apply(matrix: Exact, vector: Vector) -> Image:
    """Constants of integration are zero."""
    if len(vector) != matrix.size:
        raise InputError(
            f"the operator acts on {matrix.size} component(s), but {len(vector)} were given"
        )
    calculus, components = matrix.calculus("applying an operator"), []
    if isinstance(matrix, Compound):
        try:
            return Image(_LocalImage(calculus).of(matrix, vector), ((),) * len(vector), calculus)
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


class _LocalImage(Unfolding):
    """Each inverse gives a local function if one is found, and else a name that may yet cancel."""

    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus)
        # For each name y: B(y) - f, and the lowest and highest power in B.
        self._relations: dict[str, tuple[Function, int, int]] = {}
        self._first_stop = ""

    def of(self, operator: Exact, vector: Vector) -> Vector:
        image = self.through(operator, vector)
        if not self._relations:
            return image
        with if_quick():
            return tuple(map(self._local, image))
        raise NotLocalError(self._first_stop)

    def through(self, operator: Exact, vector: Vector) -> Vector:
        if isinstance(operator, Matrix) and (image := apply(operator, vector)).is_local:
            return image.local
        return super().through(operator, vector)

    def solution(self, base: Exact, vector: Vector) -> Vector:
        vector = tuple(map(self._reduced, vector))
        is_local = not any(map(self._names_in, vector))
        if isinstance(base, Matrix) and is_local and (found := _preimage(base, vector)) is not None:
            return found
        if isinstance(base, OperatorGrid):
            return self.through(grid(entries_of(power(base, -1))), vector)
        if not self._first_stop:
            texts = [short_text([Word(component, ())]) for component in vector]
            right = texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
            self._first_stop = (
                f"the search for a local y with B(y) = {right} failed, "
                f"for B = {to_text(base.tree())}"
            )
        powers = base[0, 0].local_part() if isinstance(base, Matrix) and base.size == 1 else {}
        if not isinstance(base, Matrix) or len(powers) < sum(len(e.words) for e in base.entries()):
            raise NotLocalError(self._first_stop)
        name = f"{NONLOCAL}{len(self._relations)}"
        unknown = Function.variable(name)
        lowest = 0 if self.calculus is DERIVATIVE else min(powers)
        relation = self.through(base, (unknown,))[0] - vector[0]
        self._relations[name] = relation, lowest, max(powers)
        return (unknown,)

    def _names_in(self, function: Function) -> list[Variable]:
        return [variable for variable in function.variables() if variable.name in self._relations]

    def _reduced(self, function: Function) -> Function:
        """In those derivatives or shifts of the names that their relations leave free."""
        for name, (relation, low, high) in reversed(self._relations.items()):
            while own := {
                self.calculus.power_in(v): v for v in function.variables() if v.name == name
            }:
                checkpoint()
                k, end = (max(own), high) if max(own) >= high else (min(own), low)
                if low <= k < high:
                    break
                moved = self.calculus.act(relation, k - end)
                function -= function.partial(own[k]) / moved.partial(own[k]) * moved
        return function

    def _local(self, function: Function) -> Function:
        """Solves the equation of least order that the function obeys, with the names eliminated."""
        chain = [self._reduced(function)]
        if not self._names_in(chain[0]):
            return chain[0]
        while True:
            last = self._reduced(self.calculus.act(chain[-1]))
            names = sorted({v for each in (*chain, last) for v in self._names_in(each)})
            rows = [[each.partial(v) for each in chain] for v in names]
            if (weights := solve(rows, [last.partial(v) for v in names])) is not None:
                break
            chain.append(last)
        terms = [self.calculus.term(f, k) for k, f in enumerate([*(-w for w in weights), ONE])]
        right = last - dot(zip(weights, chain, strict=True))
        if (found := _preimage(Matrix(((NormalForm.of(terms),),)), (right,))) is None:
            raise NotLocalError(self._first_stop)
        return found[0]


def _preimage(matrix: Matrix, vector: Vector) -> Vector | None:
    found = preimage(matrix, vector, lambda own, trial: apply(own, trial).local)
    image = found and apply(matrix, found)
    return found if image and image.is_local and image.local == vector else None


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
            if calculus is DERIVATIVE and remainder and (more := antiderivative(remainder)):
                integral, remainder = integral + more, ZERO  # It needs a logarithm.
            if remainder:
                unresolved.append(word((left, *stem, remainder)))
            rest = word((left, *outer, Symbol(symbol.name, symbol.exponent + 1)))
            _act(calculus, [rest], integral, products, integrals)
    return canonical(unresolved)
