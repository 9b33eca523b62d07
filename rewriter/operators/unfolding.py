"""A fraction applied to functions step by step, where an inverse may give a new, nonlocal name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import reduce

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.vectors import vector_sum
from rewriter.engine.words import Letter, Symbol
from rewriter.operators.calculus import Calculus
from rewriter.operators.expansion import total_operator
from rewriter.operators.fraction import Exact, OperatorGrid, OperatorPower, OperatorProduct
from rewriter.operators.matrix import Matrix

# Starts the new names, so that none is a user's.
NONLOCAL = "#"


class Unfolding(ABC):
    def __init__(self, calculus: Calculus) -> None:
        self.calculus = calculus

    @abstractmethod
    def solution(self, base: Exact, vector: Vector) -> Vector:
        """y with base(y) = vector."""

    def through(self, operator: Exact, vector: Vector) -> Vector:
        """The image of a vector."""
        if isinstance(operator, Matrix):
            return tuple(
                Function.sum(
                    left * reduce(self._after_letter, reversed(tail), component)
                    for entry, component in zip(row, vector, strict=True)
                    for left, tail in entry.words
                )
                for row in operator.rows
            )
        if isinstance(operator, OperatorProduct):
            return reduce(lambda v, part: self.through(part, v), reversed(operator.parts), vector)
        if isinstance(operator, OperatorPower):
            for _ in range(-int(operator.exponent)):
                vector = self.solution(operator.base, vector)
            return vector
        if isinstance(operator, OperatorGrid):
            rows = (zip(row, vector, strict=True) for row in operator.rows)
            return tuple(Function.sum(self.through(e, (f,))[0] for e, f in row) for row in rows)
        return vector_sum(self.through(part, vector) for part in operator.parts)

    def _after_letter(self, function: Function, letter: Letter) -> Function:
        if not isinstance(letter, Symbol):
            return letter * function
        if not letter.integrals:
            return self.calculus.act(function, letter.exponent)
        return self.solution(total_operator(self.calculus), (function,))[0]
