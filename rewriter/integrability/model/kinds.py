"""The four kinds of operators, and their defining equations D_t X + X A - B X = 0."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from enum import Enum
from typing import Literal, TypeAlias

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.sizes import check_derivatives
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import common_denominator
from rewriter.budget import stage
from rewriter.engine.tensors import NoCanonicalForm
from rewriter.engine.words import negated, order
from rewriter.errors import InputError
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.system import Evolution
from rewriter.operators.application import apply
from rewriter.operators.calculus import DERIVATIVE
from rewriter.operators.fraction import Exact
from rewriter.operators.intertwining import defect
from rewriter.operators.matrix import Matrix, with_whole_coefficients
from rewriter.operators.operator import NormalForm

_LARGE_OPERATOR = 300


class Side(Enum):
    """Symmetries solve D_t G = F' G, and cosymmetries D_t g = -F'* g.

    Component i of one at level n has weight n + value * W(u_i).
    """

    SYMMETRY = 1
    COSYMMETRY = -1

    @property
    def dual(self) -> Side:
        return Side(-self.value)

    def generator(self, system: Evolution) -> Matrix:
        """The operator on the right of this side's equation."""
        linear = system.linearization()
        return linear if self is Side.SYMMETRY else -linear.adjoint()

    def residual(self, system: Evolution, vector: Vector) -> Vector:
        image = apply(self.generator(system), vector).local
        return tuple(map(Function.__sub__, map(system.time_derivative, vector), image))


@dataclass(frozen=True, slots=True)
class Kind:
    """Operators from `source` to `target`; a nonlocal term is target * D_x^-1 * dual source."""

    name: str
    source: Side
    target: Side

    @property
    def is_skew(self) -> bool:
        """Whether it changes the side. Such operators must be skew-adjoint, and more."""
        return self.source is not self.target

    def residual(self, system: Evolution, operator: Exact) -> Exact:
        """The left side of the defining equation, for a normal form or a fraction."""
        _check_size(system, operator)
        if system.is_mixed:
            operator.calculus("the defining equation")
            own = Linearized(system)
            return own.expanded(own.residual(operator, *self.directions))
        if isinstance(operator, Matrix):
            with suppress(NoCanonicalForm):
                return self.normal_residual(system, operator)
        with stage("linearization"):
            before, after = self.source.generator(system), self.target.generator(system)
        with stage("defining equation"):
            return defect(operator, system.time_derivation(), before, after)

    @property
    def directions(self) -> tuple[bool, bool]:
        """Whether it acts on symmetries, and whether it gives them."""
        return self.source is Side.SYMMETRY, self.target is Side.SYMMETRY

    def on_free_fields(
        self, system: Evolution, operators: Sequence[Exact]
    ) -> tuple[Sequence[Exact], tuple[str, ...]]:
        """The operators in fields that can be varied freely, and those fields."""
        if not system.carriers:
            return operators, system.fields
        return Linearized(system).on_free_fields(operators, *self.directions)

    def normal_residual(self, system: Evolution, operator: Matrix) -> Matrix:
        """The same in normal form, each entry in one run of the engine."""
        _check_size(system, operator)
        if operator.calculus("the defining equation", system.calculus) is DERIVATIVE:
            _check_orders(system, operator)
        with stage("linearization"):
            before, after = self.source.generator(system), self.target.generator(system)

        # Large operators are multiplied up to whole coefficients, which are many times faster.
        # Small ones stay as they are, so that a trace shows the user's own terms.
        pace = scale = 1
        if sum(len(function.terms) for function in operator.functions()) > _LARGE_OPERATOR:
            pace = common_denominator(c for flow in system.flows for c in flow.coefficients())
            before, after = before.scaled(pace), after.scaled(pace)
            operator, scale = with_whole_coefficients(operator)
        rate = system.time_derivation(pace)

        def residual_entry(i: int, j: int) -> NormalForm:
            with stage(f"entry {i + 1},{j + 1}") if system.size > 1 else nullcontext():
                return NormalForm.of(
                    operator[i, j].derived(rate)
                    + operator.product_words(before, i, j)
                    + negated(after.product_words(operator, i, j))
                ).scaled(divide(1, pace * scale))

        with stage("defining equation"):
            return Matrix.build(system.size, residual_entry)


def _check_size(system: Evolution, operator: Exact) -> None:
    if operator.size != system.size:
        raise InputError(
            f"the operator is a {operator.size} x {operator.size} matrix, "
            f"but the system has {system.size} equation(s)"
        )


def _check_orders(system: Evolution, operator: Matrix) -> None:
    """The operator differentiates the right sides, and they differentiate its coefficients."""
    powers = [order(whole.tail) for entry in operator.entries() for whole in entry.words]
    check_derivatives(system.flows, max([0, *powers, *(v.order for v in operator.variables())]))
    orders = [variable.order for flow in system.flows for variable in flow.variables()]
    check_derivatives(operator.functions(), max(orders, default=0))


RECURSION = Kind("recursion", Side.SYMMETRY, Side.SYMMETRY)
CONJUGATE = Kind("conjugate", Side.COSYMMETRY, Side.COSYMMETRY)
HAMILTONIAN = Kind("hamiltonian", Side.COSYMMETRY, Side.SYMMETRY)
SYMPLECTIC = Kind("symplectic", Side.SYMMETRY, Side.COSYMMETRY)
KINDS = {kind.name: kind for kind in (RECURSION, HAMILTONIAN, SYMPLECTIC, CONJUGATE)}
KindName: TypeAlias = Literal["recursion", "hamiltonian", "symplectic", "conjugate"]


def kind_named(name: object) -> Kind:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"unknown kind {name!r}; choose from {', '.join(KINDS)}")
    return KINDS[name]
