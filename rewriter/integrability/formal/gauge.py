"""A change of the basis of symmetries, for systems whose highest derivatives hide their order.

Boussinesq's system with u + v^2 for u has u_3x and v_3x in both equations. Their matrix is
nilpotent, and in a basis that makes it triangular, the system has order 2 again.
"""

from __future__ import annotations

from dataclasses import dataclass

from rewriter.algebra.functions.equations import eliminate, kernel
from rewriter.algebra.functions.function import ONE, ZERO, Vector, dot
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.candidates import Pair
from rewriter.operators import fraction
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

Rows = tuple[Vector, ...]


@dataclass(frozen=True, slots=True)
class Gauge:
    """A symmetry is `matrix` times its components in the new basis."""

    matrix: Rows
    inverse: Rows

    def linearization(self, system: Evolution) -> Matrix:
        rates = tuple(tuple(map(system.time_derivative, row)) for row in self.matrix)
        moved = system.linearization() * _operator(self.matrix) - _operator(rates)
        return _operator(self.inverse) * moved

    def covector(self, original: Vector) -> Vector:
        return _applied(_transposed(self.matrix), original)

    def original(self, operator: Matrix) -> Matrix:
        return _operator(self.matrix) * operator * _operator(self.inverse)

    def original_fraction(self, operator: Exact) -> Exact:
        return fraction.product([_operator(self.matrix), operator, _operator(self.inverse)])

    def original_pair(self, pair: Pair) -> Pair:
        return Pair(
            _applied(self.matrix, pair.left), _applied(_transposed(self.inverse), pair.right)
        )


def triangular_gauge(top: Rows) -> Gauge | None:
    """Along the kernels of the powers of a matrix. None unless it is nilpotent."""
    size, power = len(top), top
    basis: list[Vector] = []
    for _ in range(size):
        for vector in kernel(power):
            if not kernel(_transposed((*basis, vector))):
                basis.append(vector)
        power = _transposed(tuple(_applied(top, column) for column in _transposed(power)))
    if len(basis) < size:
        return None
    matrix = _transposed(tuple(reversed(basis)))
    rows = (dict(enumerate(row)) | {size + i: -ONE} for i, row in enumerate(matrix))
    values, _ = eliminate(rows, range(size))
    span = range(size)
    return Gauge(matrix, tuple(tuple(values[j].get(size + i, ZERO) for i in span) for j in span))


def _applied(rows: Rows, vector: Vector) -> Vector:
    return tuple(dot(zip(row, vector, strict=True)) for row in rows)


def _transposed(rows: Rows) -> Rows:
    return tuple(zip(*rows, strict=True))


def _operator(rows: Rows) -> Matrix:
    return Matrix(tuple(tuple(map(NormalForm.multiplication, row)) for row in rows))
