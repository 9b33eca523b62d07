"""The symmetries, cosymmetries and conservation laws of equations with mixed derivatives.

There are two families: polynomials of low order in the fields, and functions of the momenta.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement
from typing import ClassVar

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, quotient
from rewriter.algebra.functions.variational import antiderivative, euler
from rewriter.algebra.functions.vectors import vector_coordinates
from rewriter.algebra.linear.elimination import Columns, NullSpace, independent
from rewriter.algebra.monomials import T, Variable, X
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.integrability.mixed.frames import (
    Frame,
    described_frames,
    frames,
    order_in_x,
    polynomials,
)
from rewriter.integrability.mixed.solutions import (
    as_given,
    coefficients,
    higher_symmetries,
    in_each_place,
    momentum_order,
    on_rows,
    solutions,
    symmetry_residual,
)
from rewriter.integrability.model.charts import Chart
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.rates import is_rate, rate
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import system_branches
from rewriter.integrability.parameters.where import assumptions
from rewriter.integrability.search.listings import Entry, Table
from rewriter.integrability.solve.ansatz import check_candidate_size
from rewriter.operators.application import apply
from rewriter.operators.fraction import as_differential, power, product
from rewriter.operators.matrix import Matrix


@dataclass(frozen=True)
class MixedListing(ABC):
    """Each vector is solved for in a chart, and then given in the fields."""

    options: Options
    # The end of the description of what is searched.
    remark: ClassVar[str]

    @abstractmethod
    def highest(self, system: Evolution) -> int:
        """The order up to which the list goes by default."""

    @abstractmethod
    def low(self, system: Evolution) -> list[Vector]:
        """The ansatz in the fields."""

    @abstractmethod
    def high(self, frame: Frame, top: int, offset: int) -> Iterator[list[Vector]]:
        """Those in the momenta up to an order in the rows, which the momenta exceed by `offset`."""

    @abstractmethod
    def residual(self, own: Linearized, vector: Vector) -> Vector: ...

    @abstractmethod
    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector | None:
        """A solution as the user gets it; None if that is not local."""

    def essence(self, system: Evolution, vector: Vector) -> Vector:
        """What tells a given vector from the others."""
        return tuple(map(system.chart.reduced, vector))

    def order(self, system: Evolution, vector: Vector) -> int:
        """That of the highest derivative of the rows' variables."""
        if system.carriers:
            return order_in_x(map(system.chart.reduced, vector))
        variables = (Function.variable(*v) for each in vector for v in each.variables())
        return order_in_x(map(system.chart.expanded, variables))

    def top(self, system: Evolution) -> int:
        bounds = self.options.rank, self.options.max_rank
        return next((int(each) for each in bounds if each is not None), self.highest(system))

    def degree(self, system: Evolution) -> int:
        given = self.options.max_degree
        return (4 if system.size == 1 else 3) if given is None else given

    def polynomials(self, system: Evolution, order: int = 1) -> list[Function]:
        variables = [Variable(name, k) for k in range(order + 1) for name in system.fields]
        explicit = list(polynomials([X, T], self.options.max_explicit or 0))
        return [e * f for f in polynomials(variables, self.degree(system)) for e in explicit]

    def table(self, system: Evolution) -> Table:
        """The basis for all values of the parameters."""
        branches = system_branches(system)

        def essences(vectors: list[Vector]) -> Columns:
            return vector_coordinates([self.essence(system, vector) for vector in vectors])

        wanted, top = self.options.rank, self.top(system)
        entries = [
            Entry(Fraction(order), each.where, vector)
            for each in branches.spanning(self.basis, essences)
            for vector in each.outcome
            if wanted in (None, order := self.order(each.subject, vector))
        ]
        entries.sort(key=lambda entry: entry.rank)
        ranks = tuple(map(Fraction, range(top + 1))) if wanted is None else (wanted,)
        return Table(tuple(entries), ranks, tuple(assumptions(branches.space)), branches.undecided)

    def description(self, system: Evolution) -> str:
        explicit = self.options.max_explicit
        return (
            f"polynomials of degree at most {self.degree(system)} in the fields and their first "
            "x-derivatives, "
            + (f"and at most {explicit} in x and t" if explicit else "free of x and t")
            + f"; or {described_frames(system)}"
            + self.remark
        )

    def basis(self, system: Evolution, nullspace: NullSpace) -> list[Vector]:
        found: list[Vector] = []
        for own, ansatz in self._families(system, nullspace):
            for vector in reversed(solutions(ansatz, partial(self.residual, own), nullspace)):
                with stage("in terms of the fields"):
                    found += filter(None, [self.given(system, own, vector)])
        found.sort(key=partial(self.order, system))
        kept = independent(vector_coordinates([self.essence(system, vector) for vector in found]))
        return [found[k] for k in kept if self.order(system, found[k]) <= self.top(system)]

    def _families(
        self, system: Evolution, nullspace: NullSpace
    ) -> Iterator[tuple[Linearized, list[Vector]]]:
        yield Linearized(system, Chart({}, system.fields)), self.low(system)[::-1]
        rows = sum(order_in_x([each]) for each in system.carried) // system.size
        for frame in frames(system, nullspace):
            for ansatz in self.high(frame, self.top(system), momentum_order(frame) - rows):
                check_candidate_size(len(ansatz))
                yield frame.own, ansatz


class MixedSymmetries(MixedListing):
    remark = "; none with a time derivative, such as u_t"

    def highest(self, system: Evolution) -> int:
        return 5 if system.size == 1 else 3

    def low(self, system: Evolution) -> list[Vector]:
        return in_each_place(self.polynomials(system), (ONE,) * system.size)

    def high(self, frame: Frame, top: int, offset: int) -> Iterator[list[Vector]]:
        return (higher_symmetries(frame, order) for order in range(top + 1))

    def residual(self, own: Linearized, vector: Vector) -> Vector:
        return symmetry_residual(own, vector)

    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector:
        return on_rows(system, own, vector)


class MixedCosymmetries(MixedListing):
    """The unknown is a multiplier f of the equations, and B*(f) is the cosymmetry."""

    remark = "; these are the multipliers of the equations, which hold no time derivative"

    def highest(self, system: Evolution) -> int:
        return 2 if system.carriers else 4

    def low(self, system: Evolution) -> list[Vector]:
        return in_each_place(self.polynomials(system), (ONE,) * system.size)

    def high(self, frame: Frame, top: int, offset: int) -> Iterator[list[Vector]]:
        own = frame.own
        lift = as_differential(product([own.to_rows, power(own.sides[0], -1)]))
        adjoint = Matrix.diagonal(len(frame.names)) if lift is None else lift.adjoint()
        for order in range(top - 2 * offset + 1):
            stem = frame.power(1 - order) / frame.denominator
            functions = [stem * f for f in coefficients(frame, order, frame.denominator_degree)]
            vectors = in_each_place(functions, (ONE,) * len(frame.names))
            yield [own.image(adjoint, vector) for vector in vectors]

    def residual(self, own: Linearized, vector: Vector) -> Vector:
        left, right = own.adjoint_sides
        if any(map(is_rate, left.variables())):
            raise InputError("cosymmetries need equations that are linear in the time derivatives")
        moved = map(own.time_derivative, own.image(left, vector))
        return tuple(map(Function.__add__, moved, own.image(right, vector)))

    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector | None:
        back = product([power(Linearized(system).to_rows.adjoint(), -1), own.adjoint_sides[0]])
        image = apply(as_differential(back) or back, vector)
        return as_given(system, own, image.local) if image.is_local else None


class MixedLaws(MixedListing):
    """The unknowns are the density, and the terms of the flux that hold time derivatives."""

    remark = "; or integrals of the functions in the equations"

    def highest(self, system: Evolution) -> int:
        return 2 if system.carriers else 3

    def low(self, system: Evolution) -> list[Vector]:
        plain = Linearized(system, Chart({}, system.fields))
        densities = _modulo_derivatives(plain, [*self.polynomials(system), *_potentials(system)])
        orders = system.orders or (0,) * system.size
        rates = [
            Function.variable(rate(name), k)
            for name, order in zip(system.fields, orders, strict=True)
            for k in range(order)
        ]
        factors = self.polynomials(system, max(*orders, 1) if system.size == 1 else 1)
        fluxes = [a * b for a, b in combinations_with_replacement(rates, 2)]
        fluxes += [own * factor for own in rates for factor in factors]
        return [*((ZERO, flux) for flux in fluxes), *((density, ZERO) for density in densities)]

    def high(self, frame: Frame, top: int, offset: int) -> Iterator[list[Vector]]:
        for order in range(2 * (top - offset) + 1):
            functions = [frame.power(1 - order) * f for f in coefficients(frame, order, 1)]
            densities = _modulo_derivatives(frame.own, functions[::-1])
            yield [(density, ZERO) for density in reversed(densities)]

    def residual(self, own: Linearized, vector: Vector) -> Vector:
        with_rates, rest = _balance(own, vector)
        return with_rates, *_gradient(own, rest)

    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector | None:
        if not vector[0]:
            return None
        flux = antiderivative(own.chart.expanded(_balance(own, vector)[1]))
        return None if flux is None else as_given(system, own, (vector[0], vector[1] - flux))

    def essence(self, system: Evolution, vector: Vector) -> Vector:
        own = Linearized(system)
        return _gradient(own, own.reduced(vector[0]))

    def order(self, system: Evolution, vector: Vector) -> int:
        return super().order(system, vector[:1])


def mixed_listing(side: Side | None, options: Options) -> MixedListing:
    """None stands for conservation laws."""
    if side is None:
        return MixedLaws(options)
    return MixedSymmetries(options) if side is Side.SYMMETRY else MixedCosymmetries(options)


def _balance(own: Linearized, law: Vector) -> tuple[Function, Function]:
    """D_t density + D_x flux: the terms with time derivatives, and the others."""
    total = own.time_derivative(law[0]) + own.reduced(law[1].diff())
    terms = total.terms.items()
    rest = {m: c for m, c in terms if not any(map(is_rate, Function({m: 1}).variables()))}
    return total - quotient(rest, total.divisors), quotient(rest, total.divisors)


def _gradient(own: Linearized, function: Function) -> Vector:
    """The variational derivatives by the fields, of a function of the chart's variables."""
    total = [euler(function, name) for name in own.system.fields]
    for name, value in own.chart.definitions.items():
        inner = euler(function, name)
        for variable, slope in value.partials().items():
            if variable.is_jet:
                term = (slope * inner).diff(variable.order).scaled((-1) ** variable.order)
                total[own.system.fields.index(variable.name)] += term
    return tuple(map(own.reduced, total))


def _modulo_derivatives(own: Linearized, functions: Sequence[Function]) -> list[Function]:
    return [
        functions[k]
        for k in independent(vector_coordinates([_gradient(own, f) for f in functions]))
    ]


def _potentials(system: Evolution) -> Iterator[Function]:
    """The integrals by u of the terms with functions of u, such as cos(u) for sin(u)."""
    for flow in system.flows:
        for packed in flow.terms:
            term = quotient({packed: 1}, flow.divisors)
            if not (term.is_plain or order_in_x([term]) or any(map(is_rate, term.variables()))):
                fields = (v for v in term.variables() if v.name in system.fields)
                yield from filter(
                    None, (antiderivative_in(term, v, with_logarithms=True) for v in fields)
                )
