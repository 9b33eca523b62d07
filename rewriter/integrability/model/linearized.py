"""The linearization B^-1*C of equations with mixed derivatives, and their defining equations.

Operators are composed as if u, m and u_t were independent functions. The relations between them
are used only on the coefficients at the end, which is sound since they respect D_x.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from rewriter.algebra.functions.function import ONE, Function, Vector
from rewriter.algebra.functions.relations import Relations
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.monomials import T, Variable
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage
from rewriter.engine.tensors import NoCanonicalForm
from rewriter.errors import InputError
from rewriter.integrability.model.charts import Chart, on_coefficients
from rewriter.integrability.model.rates import is_rate, rate
from rewriter.integrability.model.system import Evolution
from rewriter.operators.application import Image, apply
from rewriter.operators.conjugation import conjugated
from rewriter.operators.fraction import Exact, derived, power, product, shortened, total
from rewriter.operators.intertwining import defect
from rewriter.operators.matrix import Matrix, combination, coordinates, linearization
from rewriter.operators.series import expanded


def image_on(system: Evolution | None, operator: Exact, vector: Vector) -> Image:
    """The image on solutions, where the equations give u_xt and its like."""
    image = apply(operator, vector)
    if system is None or not system.is_mixed:
        return image
    if any(is_rate(v) for each in image.integrands() for v in each.variables()):
        return replace(image, stop="time derivatives are not integrated by the equations")
    return replace(image, local=tuple(map(system.relations().reduced, image.local)))


class Linearized:
    """A system in the variables of a chart, by default its own."""

    def __init__(self, system: Evolution, chart: Chart | None = None) -> None:
        self.system = system
        self.chart = chart = chart or system.chart
        defined = {rate(n): (0, system.time_derivative(f)) for n, f in chart.definitions.items()}
        self._relations = Relations(
            {**chart.relations.solved, **system.relations().solved, **defined}
        )
        self.reduced = self._relations.reduced

    def time_derivative(self, function: Function) -> Function:
        return function.along(self._rate)

    def _rate(self, variable: Variable) -> Function | None:
        if is_rate(variable):
            raise InputError(f"the equations do not give the time derivative of {variable.name}")
        if variable.is_jet:
            return self._relations.value(variable._replace(name=rate(variable.name)))
        return ONE if variable == T else None

    def expanded(self, operator: Exact) -> Exact:
        """In terms of the fields, and of the time derivatives that are free."""
        free = self.system.relations().reduced
        return operator.map(on_coefficients(lambda f: free(self.chart.expanded(f))))

    def on_free_fields(
        self, operators: Sequence[Exact], from_symmetries: bool, to_symmetries: bool
    ) -> tuple[Sequence[Exact], tuple[str, ...]]:
        """In terms of m if u is not needed, and else carried over to u."""
        system = self.system
        short = [each.map(on_coefficients(self.reduced)) for each in operators]
        if all(v.name in system.rows for each in short for v in each.variables() if v.is_jet):
            return short, system.rows
        moved = [self.on_fields(each, from_symmetries, to_symmetries) for each in operators]
        return moved, system.fields

    def on_fields(self, operator: Exact, from_symmetries: bool, to_symmetries: bool) -> Exact:
        """An operator on the rows, carried over to the fields."""
        return _carried(operator, self.to_rows, from_symmetries, to_symmetries)

    def on_rows(self, operator: Exact, from_symmetries: bool, to_symmetries: bool) -> Exact:
        return _carried(operator, power(self.to_rows, -1), from_symmetries, to_symmetries)

    def image(self, operator: Matrix, vector: Vector) -> Vector:
        """That of a differential operator."""
        return tuple(map(self.reduced, apply(operator, vector).local))

    @cached_property
    def to_rows(self) -> Matrix:
        """M, which takes a variation of the fields to that of the variables of the rows."""
        return linearization(self.system.carried, self.system.fields)

    @cached_property
    def row_rates(self) -> Matrix | None:
        """N', if the rows' variables have time derivatives N that hold no others."""
        rates = tuple(map(self.system.time_derivative, self.system.carried))
        if any(is_rate(variable) for each in rates for variable in each.variables()):
            return None
        return linearization(rates, self.system.fields)

    @cached_property
    def sides(self) -> tuple[Matrix, Matrix]:
        """B and C, with B(G_t) = C(G) for a symmetry u_s = G."""
        system = self.system
        names = list(map(rate, system.fields))
        orders = system.orders or (0,) * system.size
        equations = tuple(
            Function.variable(name, order) - flow
            for name, order, flow in zip(names, orders, system.flows, strict=True)
        )
        return linearization(equations, names), linearization(system.flows, system.fields)

    @cached_property
    def adjoint_sides(self) -> tuple[Matrix, Matrix]:
        return self.sides[0].adjoint(), self.sides[1].adjoint()

    @cached_property
    def generator(self) -> Exact:
        """The linearization, as it acts on the variables of the rows."""
        change, back = self.to_rows, power(self.to_rows, -1)
        if self.row_rates is not None:
            return product([self.row_rates, back])
        left, right = self.sides
        moved = product([change, power(left, -1), right])
        return product([total([moved, derived(change, self.system.time_derivative)]), back])

    def residual(self, operator: Exact, from_symmetries: bool, to_symmetries: bool) -> Exact:
        """The left side of the defining equation, in the chart's variables."""
        operator = operator.map(on_coefficients(self.reduced))
        if from_symmetries == to_symmetries and isinstance(operator, Matrix):
            with stage("defining equation"), suppress(NoCanonicalForm):
                if self.is_proved(operator if to_symmetries else operator.adjoint()):
                    return operator.scaled(0)
        with stage("linearization"):
            before, after = (
                self.generator if is_direct else -self.generator.adjoint()
                for is_direct in (from_symmetries, to_symmetries)
            )
        with stage("defining equation"):
            return defect(operator, self.time_derivative, before, after, self.reduced)

    def residual_columns(
        self, operators: Sequence[Matrix], from_symmetries: bool, to_symmetries: bool
    ) -> list[dict[Hashable, Scalar]]:
        """The series of the residuals as vectors, deep enough to have only their relations."""
        residual = partial(
            self.residual, from_symmetries=from_symmetries, to_symmetries=to_symmetries
        )
        residuals, depth = list(map(residual, operators)), 1
        while True:
            series = (expanded(each, depth).mapped(self.reduced) for each in residuals)
            columns = coordinates([each.known for each in series])
            if not any(residual(combination(operators, row)) for row in nullspace(columns)):
                return columns
            depth += 1

    def is_proved(self, operator: Matrix) -> bool:
        """Whether the equation of a recursion operator, freed of its inverse, is seen to hold.

        That needs no series, and works if the conjugate by M or by B has a normal form.
        """
        if self.row_rates is not None:
            change, rates = self.to_rows, self.row_rates
            other = conjugated(operator, change)
            terms: list[list[Exact]] = [
                [derived(operator, self.time_derivative), change],
                [operator, rates],
                [-rates, other],
            ]
        elif not self.system.carriers:
            left, right = self.sides
            other = conjugated(operator.adjoint(), left.adjoint()).adjoint()
            terms = [
                [left, derived(operator, self.time_derivative)],
                [other, right],
                [-right, operator],
            ]
        else:
            return False
        rest = total(list(map(product, terms))) if isinstance(other, Matrix) else None
        return isinstance(rest, Matrix) and not rest.map(on_coefficients(self.reduced))


def _carried(operator: Exact, change: Exact, from_symmetries: bool, to_symmetries: bool) -> Exact:
    """The operator in new variables, whose symmetries `change` takes to the old ones."""
    left = power(change, -1) if to_symmetries else change.adjoint()
    first = product([left, operator])
    first = first if isinstance(first, Matrix) else shortened(first)
    return product([first, change if from_symmetries else power(change.adjoint(), -1)])
