"""Systems of evolution equations u_t = F."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from rewriter.algebra.functions.function import ONE, Function, Vector
from rewriter.algebra.functions.variational import directional_derivative
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine.formulas import Names
from rewriter.operators.calculus import DERIVATIVE, SHIFT, Calculus
from rewriter.operators.matrix import Matrix, linearization


@dataclass(frozen=True, slots=True)
class Evolution:
    """`notes` say how the input was transformed; `space` and `time` are x and t as written."""

    fields: tuple[str, ...]
    flows: Vector
    notes: tuple[str, ...] = ()
    space: str = "x"
    time: str = "t"
    conjugates: tuple[tuple[str, str], ...] = ()
    calculus: Calculus = DERIVATIVE

    @property
    def size(self) -> int:
        return len(self.fields)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(sorted({name for flow in self.flows for name in flow.parameters()}))

    @property
    def names(self) -> Names:
        return Names(
            frozenset(self.fields),
            frozenset(self.parameters),
            closed=True,
            is_lattice=self.calculus is SHIFT,
        )

    @property
    def is_explicit(self) -> bool:
        return any(not v.is_jet for flow in self.flows for v in flow.variables())

    def time_derivative(self, function: Function) -> Function:
        """D_t on solutions."""
        return self.time_derivation()(function)

    def time_derivation(self, factor: int = 1) -> Callable[[Function], Function]:
        """factor * D_t. It remembers the derivatives of the right sides from call to call."""
        direction = dict(zip(self.fields, self.flows, strict=True), t=ONE)
        scaled = {name: flow.scaled(factor) for name, flow in direction.items()}
        return partial(directional_derivative, direction=scaled)

    def linearization(self) -> Matrix:
        return linearization(self.flows, self.fields, self.calculus)

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Evolution:
        return replace(self, flows=tuple(flow.map_scalars(change) for flow in self.flows))
