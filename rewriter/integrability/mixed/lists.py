"""The symmetries, cosymmetries and conservation laws of equations with mixed derivatives.

There are two families: polynomials of low order in the fields, and functions of the momenta.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.function import ONE, ZERO, Function, Vector, quotient
from rewriter.algebra.functions.variational import antiderivative, euler
from rewriter.algebra.functions.vectors import (
    vector_combination,
    vector_coordinates,
    with_leading_one,
)
from rewriter.algebra.linear.elimination import Columns, NullSpace, independent, nullspace
from rewriter.algebra.monomials import T, Variable, X
from rewriter.algebra.parameters.loci import Locus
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
    described_coefficients,
    has_two_powers,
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
from rewriter.integrability.parameters.branches import system_branches, system_on
from rewriter.integrability.parameters.entries import Placed, widest, without_repeats
from rewriter.integrability.parameters.where import assumptions
from rewriter.integrability.search.listings import Flux, Table
from rewriter.integrability.solve.ansatz import check_candidate_size
from rewriter.notation.text import function_text
from rewriter.operators.application import apply
from rewriter.operators.fraction import as_differential, power, product
from rewriter.operators.matrix import Matrix


@dataclass(frozen=True)
class MixedListing(ABC):
    """Each vector is solved for in a chart, and then given in the fields."""

    options: Options
    # Each given vector, as it was solved for.
    _origins: dict[Vector, tuple[Chart, Vector]] = field(default_factory=dict, compare=False)

    @abstractmethod
    def highest(self, system: Evolution) -> int:
        """The order up to which the list goes by default."""

    @abstractmethod
    def low(self, system: Evolution) -> list[Vector]:
        """The ansatz in the fields."""

    @abstractmethod
    def high_orders(self, frame: Frame, top: int, offset: int) -> range:
        """The orders in the momenta that reach the order `top`, if those have `offset` more."""

    @abstractmethod
    def high(self, frame: Frame, order: int) -> list[Vector]:
        """The ansatz of one order in the momenta."""

    @abstractmethod
    def high_text(self, frame: Frame) -> str:
        """The terms of that ansatz for the order n, in words."""

    @abstractmethod
    def remark(self, system: Evolution) -> str:
        """The end of the description of what is searched."""

    @abstractmethod
    def residual(self, own: Linearized, vector: Vector) -> Vector: ...

    @abstractmethod
    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector | None:
        """A solution as the user gets it; None if that is not local."""

    def flux(self) -> Flux | None:
        """What completes a given vector, if that is a conservation law."""
        return None

    def essence(self, system: Evolution, vector: Vector) -> Vector:
        """What tells a given vector from the others."""
        return tuple(map(system.chart.reduced, vector))

    def measured(self, system: Evolution, vector: Vector) -> Vector:
        """The functions whose order is that of a given vector."""
        return tuple(map(system.chart.reduced, vector)) if system.carriers else vector

    def order(self, system: Evolution, vector: Vector) -> int:
        """That of the highest derivative of the rows' variables."""
        variables = (v for each in self.measured(system, vector) for v in each.variables())
        return max((_order_of(system, variable) for variable in variables), default=0)

    def top(self, system: Evolution) -> int:
        bounds = self.options.rank, self.options.max_rank
        return next((int(each) for each in bounds if each is not None), self.highest(system))

    def degree(self, system: Evolution) -> int:
        given = self.options.max_degree
        return (4 if system.size == 1 else 3) if given is None else given

    def polynomials(self, system: Evolution, order: int = 1) -> list[Function]:
        variables = [Variable(name, k) for k in range(order + 1) for name in system.fields]
        return self.with_explicit(polynomials(variables, self.degree(system)))

    def with_explicit(self, functions: Iterable[Function]) -> list[Function]:
        explicit = list(polynomials([X, T], self.options.max_explicit or 0))
        return [factor * function for function in functions for factor in explicit]

    def table(self, system: Evolution) -> Table:
        """The basis for all values of the parameters."""
        branches = system_branches(system)

        def essences(vectors: list[Vector]) -> Columns:
            return vector_coordinates([self.essence(system, vector) for vector in vectors])

        found = branches.spanning(self.basis, essences)
        listed = [self._widest(system, each.locus, v) for each in found for v in each.outcome]
        if any(each.was_widened for each in listed):
            listed = without_repeats(listed, essences)
        wanted, top = self.options.rank, self.top(system)
        ranks = list(map(Fraction, range(top + 1))) if wanted is None else [wanted]
        table = Table(assumptions(branches.space), ranks=ranks, undecided=branches.undecided)
        for each in listed:
            order = Fraction(self.order(system_on(each.locus, system), each.vector))
            if order in ranks:
                table.add(system, order, each, self.flux())
        table.entries.sort(key=lambda entry: entry.rank)
        return table

    def _widest(self, system: Evolution, locus: Locus, vector: Vector) -> Placed:
        """The test keeps the multiplier, or the terms of the flux, so it can fail in vain."""
        if locus.conditions and not locus.roots and vector in self._origins:
            chart, unknown = self._origins[vector]
            wider = widest(locus, unknown, partial(self.residual, Linearized(system, chart)))
            if wider.was_widened:
                special = system_on(wider.locus, system)
                if given := self.given(special, Linearized(special, chart), wider.vector):
                    return Placed(wider.locus, given, was_widened=True)
        return Placed(locus, vector)

    def description(self, system: Evolution) -> str:
        explicit = self.options.max_explicit
        clauses = [
            f"polynomials of degree at most {self.degree(system)} in the fields and their first "
            "x-derivatives, "
            + (f"and at most {explicit} in x and t" if explicit else "free of x and t")
        ]
        generic = frames(system, nullspace)
        for frame in generic:
            if orders := self._orders(system, frame):
                clauses.append(
                    f"for one n from {orders[0]} to {orders[-1]}, sums of terms "
                    f"{self.high_text(frame)}, free of x and t"
                )
        if not generic:
            clauses.append(described_frames(system))
        return f"{'; or '.join(dict.fromkeys(clauses))}; {self.remark(system)}"

    def basis(self, system: Evolution, nullspace: NullSpace) -> list[Vector]:
        found: list[Vector] = []
        for own, ansatz in self._families(system, nullspace):
            for vector in reversed(solutions(ansatz, partial(self.residual, own), nullspace)):
                with stage("in terms of the fields"):
                    if given := self.given(system, own, vector):
                        found.append(given)
                        self._origins[given] = own.chart, vector
        found += self._of_lower_order(system, self._independent(system, found), nullspace)
        top = self.top(system)
        return [v for v in self._independent(system, found) if self.order(system, v) <= top]

    def _independent(self, system: Evolution, vectors: list[Vector]) -> list[Vector]:
        """A basis among them, from the lowest order up."""
        ordered = sorted(vectors, key=partial(self.order, system))
        kept = independent(vector_coordinates([self.essence(system, each) for each in ordered]))
        return [ordered[k] for k in kept]

    def _of_lower_order(
        self, system: Evolution, vectors: list[Vector], nullspace: NullSpace
    ) -> Iterator[Vector]:
        """The combinations in which the highest derivatives cancel."""
        orders = [self.order(system, vector) for vector in vectors]
        for bound in range(max(orders, default=0)):
            higher = [v for v, order in zip(vectors, orders, strict=True) if order > bound]
            if len(higher) == len({order for order in orders if order > bound}):
                break
            parts = [self.measured(system, vector) for vector in higher]
            variables = {v for part in parts for function in part for v in function.variables()}
            beyond = sorted(v for v in variables if _order_of(system, v) > bound)
            slopes = [tuple(f.partial(v) for f in part for v in beyond) for part in parts]
            for row in nullspace(vector_coordinates(slopes)):
                yield with_leading_one(vector_combination(higher, row))

    def _orders(self, system: Evolution, frame: Frame) -> range:
        rows = sum(order_in_x([each]) for each in system.carried) // system.size
        return self.high_orders(frame, self.top(system), momentum_order(frame) - rows)

    def _families(
        self, system: Evolution, nullspace: NullSpace
    ) -> Iterator[tuple[Linearized, list[Vector]]]:
        yield Linearized(system, Chart({}, system.fields)), self.low(system)[::-1]
        for frame in frames(system, nullspace):
            for order in self._orders(system, frame):
                ansatz = self.high(frame, order)
                check_candidate_size(len(ansatz))
                yield frame.own, ansatz


class MixedSymmetries(MixedListing):
    def highest(self, system: Evolution) -> int:
        return 5 if system.size == 1 else 3

    def low(self, system: Evolution) -> list[Vector]:
        return in_each_place(self.polynomials(system), (ONE,) * system.size)

    def high_orders(self, frame: Frame, top: int, offset: int) -> range:
        return range(top - momentum_order(frame) + 1)

    def high(self, frame: Frame, order: int) -> list[Vector]:
        return higher_symmetries(frame, order + momentum_order(frame))

    def high_text(self, frame: Frame) -> str:
        factor = _power_text(frame, -momentum_order(frame))
        text = described_coefficients(frame, 0, factor)
        if has_two_powers(frame):
            text += f", or the same with {_power_text(frame, 1 - momentum_order(frame))}"
        if any(scale != ONE for scale in frame.scales):
            scales = (function_text(frame.own.chart.expanded(each)) for each in frame.scales)
            text += f", times [{', '.join(scales)}]"
        return text

    def remark(self, system: Evolution) -> str:
        return "these are the variations of the fields, which hold no time derivative, such as u_t"

    def residual(self, own: Linearized, vector: Vector) -> Vector:
        return symmetry_residual(own, vector)

    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector:
        return on_rows(system, own, vector)


class MixedCosymmetries(MixedListing):
    """The unknown is a multiplier f of the equations, and B*(f) is the cosymmetry."""

    def highest(self, system: Evolution) -> int:
        return 2 if system.carriers else 4

    def low(self, system: Evolution) -> list[Vector]:
        return in_each_place(self.polynomials(system), (ONE,) * system.size)

    def high_orders(self, frame: Frame, top: int, offset: int) -> range:
        return range(top - 2 * offset + 1)

    def high(self, frame: Frame, order: int) -> list[Vector]:
        own = frame.own
        lift = as_differential(product([own.to_rows, power(own.sides[0], -1)]))
        adjoint = Matrix.diagonal(len(frame.names)) if lift is None else lift.adjoint()
        stem = frame.power(1 - order) / frame.denominator
        functions = [stem * f for f in coefficients(frame, order, frame.denominator_degree)]
        vectors = in_each_place(functions, (ONE,) * len(frame.names))
        return [own.image(adjoint, vector) for vector in vectors]

    def high_text(self, frame: Frame) -> str:
        factors = [_power_text(frame, 1)]
        if frame.denominator_degree:
            factors.append(f"({function_text(frame.own.chart.expanded(frame.denominator))})^-1")
        factor = "*".join(filter(None, factors))
        return described_coefficients(frame, frame.denominator_degree, factor)

    def remark(self, system: Evolution) -> str:
        return (
            "the polynomials are multipliers of the equations, the sums those of the equations for "
            "the functions in H, and none holds a time derivative"
        )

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

    def flux(self) -> Flux:
        return _whole_flux

    def highest(self, system: Evolution) -> int:
        return 2 if system.carriers else 3

    def low(self, system: Evolution) -> list[Vector]:
        plain = Linearized(system, Chart({}, system.fields))
        functions = [*self.polynomials(system), *self.with_explicit(_potentials(system))]
        densities = _modulo_derivatives(plain, functions)
        orders = system.orders or (0,) * system.size
        rates = [
            Function.variable(rate(name), k)
            for name, order in zip(system.fields, orders, strict=True)
            for k in range(order)
        ]
        factors = self.polynomials(system, _flux_order(system))
        fluxes = self.with_explicit(a * b for a, b in combinations_with_replacement(rates, 2))
        fluxes += [own * factor for own in rates for factor in factors]
        return [*((ZERO, flux) for flux in fluxes), *((density, ZERO) for density in densities)]

    def high_orders(self, frame: Frame, top: int, offset: int) -> range:
        return range(2 * (top - offset) + 1)

    def high(self, frame: Frame, order: int) -> list[Vector]:
        functions = [frame.power(1 - order) * f for f in coefficients(frame, order, 1)]
        densities = _modulo_derivatives(frame.own, functions[::-1])
        return [(density, ZERO) for density in reversed(densities)]

    def high_text(self, frame: Frame) -> str:
        return described_coefficients(frame, 1, _power_text(frame, 1))

    def remark(self, system: Evolution) -> str:
        text = (
            "in the flux of a polynomial, a time derivative is multiplied by another one or by "
            f"such a polynomial in x-derivatives up to order {_flux_order(system)}; "
            "the flux of a sum has no time derivative"
        )
        if potentials := ", ".join(dict.fromkeys(map(function_text, _potentials(system)))):
            return f"each of {potentials} counts as a monomial of the highest degree; {text}"
        return text

    def residual(self, own: Linearized, vector: Vector) -> Vector:
        with_rates, rest = _balance(own, vector)
        return with_rates, *_gradient(own, rest)

    def given(self, system: Evolution, own: Linearized, vector: Vector) -> Vector | None:
        return as_given(system, own, vector) if vector[0] else None

    def essence(self, system: Evolution, vector: Vector) -> Vector:
        own = Linearized(system)
        return _gradient(own, own.reduced(vector[0]))

    def measured(self, system: Evolution, vector: Vector) -> Vector:
        return super().measured(system, vector[:1])


def mixed_listing(side: Side | None, options: Options) -> MixedListing:
    """None stands for conservation laws."""
    if side is None:
        return MixedLaws(options)
    return MixedSymmetries(options) if side is Side.SYMMETRY else MixedCosymmetries(options)


def _order_of(system: Evolution, variable: Variable) -> int:
    if system.carriers:
        return variable.order
    return order_in_x([system.chart.expanded(Function.variable(*variable))])


def _power_text(frame: Frame, constant: int) -> str:
    """rho^(constant - n), or nothing if rho is 1."""
    if not frame.root:
        return ""
    rho = function_text(frame.own.chart.expanded(frame.power(1)))
    return f"({rho})^({constant} - n)" if constant else f"({rho})^(-n)"


def _flux_order(system: Evolution) -> int:
    """That of the x-derivatives that multiply a time derivative in a flux."""
    return max((*system.orders, 1)) if system.size == 1 else 1


def _balance(own: Linearized, law: Vector) -> tuple[Function, Function]:
    """D_t density + D_x flux: the terms with time derivatives, and the others."""
    total = own.time_derivative(law[0]) + own.reduced(law[1].diff())
    terms = total.terms.items()
    rest = {m: c for m, c in terms if not any(map(is_rate, Function({m: 1}).variables()))}
    return total - quotient(rest, total.divisors), quotient(rest, total.divisors)


def _whole_flux(system: Evolution, law: Vector) -> Function | None:
    """The terms that were solved for, and the integral of what they leave."""
    expanded = tuple(map(system.chart.expanded, law))
    rest = antiderivative(_balance(Linearized(system, Chart({}, system.fields)), expanded)[1])
    if rest is None:
        return None
    return law[1] - (rest if expanded == law else system.chart.reduced(rest))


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
