"""Systems of equations u_t = F, or with mixed derivatives, D_x^k u_t = F."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from rewriter.algebra.functions.function import ONE, Function, Vector, dot
from rewriter.algebra.functions.relations import Relations
from rewriter.algebra.functions.variational import directional_derivative
from rewriter.algebra.monomials import T, Variable
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.formulas import Names
from rewriter.errors import InputError
from rewriter.integrability.model.charts import Chart, on_coefficients
from rewriter.integrability.model.rates import is_rate, rate
from rewriter.operators.calculus import DERIVATIVE, SHIFT, Calculus
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix, linearization


@dataclass(frozen=True, slots=True)
class Evolution:
    """One equation D_x^k u_t = F for each field, where k is 0 unless `orders` has it.

    Then u_t and its first k - 1 derivatives are free variables, which F may hold too.
    `carriers` are the names whose time derivatives were written, if a definition is among them:
    operators act on those. `notes` say how the input was transformed; `space` and `time` are x
    and t as written. `positive` are the factors under roots, logarithms and symbolic powers that
    reading the system assumed positive. The `radicands` are so wherever the system is real.
    """

    fields: tuple[str, ...]
    flows: Vector
    notes: tuple[str, ...] = ()
    space: str = "x"
    time: str = "t"
    conjugates: tuple[tuple[str, str], ...] = ()
    calculus: Calculus = DERIVATIVE
    orders: tuple[int, ...] = ()
    definitions: tuple[tuple[str, Function], ...] = ()
    carriers: tuple[str, ...] = ()
    positive: tuple[Function, ...] = field(default=(), compare=False)
    radicands: tuple[Function, ...] = field(default=(), compare=False)

    @property
    def size(self) -> int:
        return len(self.fields)

    @property
    def is_mixed(self) -> bool:
        """Whether it is anything but u_t = F with operators that act on u."""
        return bool(self.orders or self.carriers)

    @property
    def rows(self) -> tuple[str, ...]:
        """The variables on which operators act."""
        return self.carriers or self.fields

    @property
    def parameters(self) -> tuple[str, ...]:
        functions = (*self.flows, *self.carried)
        return tuple(sorted({name for each in functions for name in each.parameters()}))

    @property
    def carried(self) -> Vector:
        """`rows` in terms of the fields."""
        defined = dict(self.definitions)
        return tuple(defined.get(name) or Function.variable(name) for name in self.rows)

    @property
    def chart(self) -> Chart:
        """That of the definitions in which results are written."""
        wanted = {n: f for n, f in self.definitions if n in self.rows or self._is_momentum(f)}
        return Chart(wanted, self.fields)

    def _is_momentum(self, function: Function) -> bool:
        """Whether a derivative in it is among those that the equations give the rate of."""
        return any(
            v.order and v in map(Variable, self.fields, self.orders) for v in function.variables()
        )

    def relations(self) -> Relations:
        """What gives the time derivatives that are not free."""
        pairs = zip(self.orders or [0] * self.size, self.flows, strict=True)
        return Relations(dict(zip(map(rate, self.fields), pairs, strict=True)))

    @property
    def names(self) -> Names:
        rates = map(rate, self.fields if self.orders else ())
        return Names(
            frozenset((*self.fields, *dict(self.definitions), *rates)),
            frozenset(self.parameters),
            closed=True,
            is_lattice=self.calculus is SHIFT,
            positive=self.positive + self.radicands,
        )

    @property
    def is_explicit(self) -> bool:
        return any(not v.is_jet for flow in self.flows for v in flow.variables())

    def time_derivative(self, function: Function) -> Function:
        """D_t on solutions."""
        return self.time_derivation()(function)

    def time_derivation(self, factor: int = 1) -> Callable[[Function], Function]:
        """factor * D_t. It remembers the derivatives of the right sides from call to call."""
        if self.orders:
            image = partial(_rate_of, self.fields, self.relations())
            return lambda function: function.along(image).scaled(factor)
        direction = dict(zip(self.fields, self.flows, strict=True), t=ONE)
        scaled = {name: flow.scaled(factor) for name, flow in direction.items()}
        return partial(directional_derivative, direction=scaled)

    def gradient(self, density: Function) -> Vector:
        """The variational derivatives by the fields."""
        return tuple(self.calculus.euler(density, name) for name in self.fields)

    def linearization(self) -> Matrix:
        self.require_solved("this computation")
        return linearization(self.flows, self.fields, self.calculus)

    def require_solved(self, subject: str) -> None:
        if self.is_mixed:
            raise InputError(
                f"{subject} applies only to equations u_t = F, without mixed derivatives. "
                "`find` names a local symmetry, which is such an equation"
            )

    def equalities(self) -> list[tuple[Function, Function]]:
        """The definitions, and then the `sides`."""
        return [*((Function.variable(name), f) for name, f in self.definitions), *self.sides()]

    def sides(self) -> list[tuple[Function, Function]]:
        """The equations as they are shown, with the time derivatives on the left."""
        if not self.is_mixed:
            return list(
                zip(map(Function.variable, map(rate, self.fields)), self.flows, strict=True)
            )
        return [self._sides(k) for k in range(self.size)]

    def _sides(self, index: int) -> tuple[Function, Function]:
        row, flow = self.rows[index], self.flows[index]
        if row != self.fields[index]:
            return Function.variable(rate(row)), self.shown(
                self.time_derivative(self.carried[index])
            )
        lowest = Variable(rate(row))
        left = Function.variable(lowest.name, self.orders[index] if self.orders else 0)
        slopes = {v: flow.partial(v) for v in flow.variables() if is_rate(v)}
        if any(is_rate(v) for slope in slopes.values() for v in slope.variables()):
            return left, flow
        moved = dot((slope, Function.variable(*v)) for v, slope in slopes.items())
        scale = -slopes[lowest] if lowest in slopes and slopes[lowest].is_constant else ONE
        right = self.shown(flow - moved) if self.carriers else flow - moved
        return (left - moved) / scale, right / scale

    def shown(self, function: Function) -> Function:
        """With the names of the definitions, unless that is longer."""
        short = _reduced_if_possible(self.chart, function) if self.is_mixed else function
        return short if len(short.terms) <= len(function.terms) else function

    def shown_operator(self, operator: Exact) -> Exact:
        if not (self.is_mixed and (chart := self.chart).definitions):
            return operator
        short = operator.map(on_coefficients(partial(_reduced_if_possible, chart)))
        return min(short, operator, key=lambda own: sum(len(f.terms) for f in own.functions()))

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Evolution:
        return replace(
            self,
            flows=tuple(flow.map_scalars(change) for flow in self.flows),
            definitions=tuple((name, f.map_scalars(change)) for name, f in self.definitions),
        )


def _reduced_if_possible(chart: Chart, function: Function) -> Function:
    """There is no sqrt(-m) for sqrt(u_2x - u)."""
    with suppress(InputError):
        return chart.reduced(function)
    return function


def _rate_of(fields: Collection[str], relations: Relations, variable: Variable) -> Function | None:
    if variable.name in fields:
        return relations.value(variable._replace(name=rate(variable.name)))
    if is_rate(variable):
        raise InputError(f"the equations do not give the time derivative of {variable.name}")
    return ONE if variable == T else None
