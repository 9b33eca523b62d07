"""The four kinds of operators, and their defining equations D_t X + X A - B X = 0."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from rewriter.algebra.function import Function, Vector
from rewriter.budget import stage
from rewriter.engine.words import negated
from rewriter.errors import InputError
from rewriter.integrability.system import System
from rewriter.operators.application import apply
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import Operator


class Side(Enum):
    """Symmetries solve D_t G = F' G, and cosymmetries D_t g = -F'* g.

    Component i of one at level n has weight n + value * W(u_i).
    """

    SYMMETRY = 1
    COSYMMETRY = -1

    @property
    def dual(self) -> Side:
        return Side(-self.value)

    def generator(self, system: System) -> Matrix:
        """The operator on the right of this side's equation."""
        linear = system.linearization()
        return linear if self is Side.SYMMETRY else -linear.adjoint()

    def residual(self, system: System, vector: Vector) -> Vector:
        image = apply(self.generator(system), vector).local
        return tuple(map(Function.__sub__, map(system.time_derivative, vector), image))


@dataclass(frozen=True, slots=True)
class Kind:
    """Operators from `source` to `target`; a nonlocal term is target * D_x^-1 * dual source."""

    name: str
    source: Side
    target: Side

    def residual(self, system: System, operator: Matrix) -> Matrix:
        """The left side of the defining equation, each entry in one run of the engine."""
        if operator.size != system.size:
            raise InputError(
                f"the operator is a {operator.size} x {operator.size} matrix, "
                f"but the system has {system.size} equation(s)"
            )
        for entry in operator.entries():
            entry.require_only_derivatives("the defining equation")
        with stage("linearization"):
            before, after = self.source.generator(system), self.target.generator(system)

        def residual_entry(i: int, j: int) -> Operator:
            return Operator.of(
                operator[i, j].derived(system.time_derivative)
                + operator.product_words(before, i, j)
                + negated(after.product_words(operator, i, j))
            )

        with stage("defining equation"):
            return Matrix.build(system.size, residual_entry)


RECURSION = Kind("recursion", Side.SYMMETRY, Side.SYMMETRY)
CONJUGATE = Kind("conjugate", Side.COSYMMETRY, Side.COSYMMETRY)
HAMILTONIAN = Kind("hamiltonian", Side.COSYMMETRY, Side.SYMMETRY)
SYMPLECTIC = Kind("symplectic", Side.SYMMETRY, Side.COSYMMETRY)
KINDS = {kind.name: kind for kind in (RECURSION, HAMILTONIAN, SYMPLECTIC, CONJUGATE)}
