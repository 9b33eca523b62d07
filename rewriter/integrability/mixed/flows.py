"""Local higher symmetries of equations with mixed derivatives, as evolution equations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import takewhile

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.vectors import vector_sum
from rewriter.algebra.linear.elimination import NullSpace, nullspace
from rewriter.integrability.mixed.frames import Frame, frames, order_in_x
from rewriter.integrability.mixed.solutions import (
    higher_symmetries,
    on_rows,
    solutions,
    symmetry_residual,
)
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.limits import MAX_SYMMETRY_TERMS
from rewriter.operators.application import apply
from rewriter.operators.conjugation import conjugated
from rewriter.operators.fraction import Exact, power

# The known hierarchies of one field have a member of this order or below.
_HIGHEST_ORDER = 5


@dataclass(frozen=True)
class Flow:
    """A symmetry of the `given` system, as an evolution equation for a frame's momenta."""

    given: Evolution
    frame: Frame
    evolution: Evolution

    def operator(self, own: Exact, kind: Kind) -> Exact:
        """An operator on the momenta, as one on the rows of the given system."""
        inner, outer = self.frame.own, Linearized(self.given)
        if inner.to_rows == outer.to_rows:
            return inner.expanded(own)
        if kind.is_skew:
            own = inner.on_fields(own, *kind.directions)
            return inner.expanded(outer.on_rows(own, *kind.directions))
        own = conjugated(own, inner.to_rows)
        if self.given.carriers:
            own = conjugated(own.adjoint(), outer.to_rows.adjoint()).adjoint()
        return inner.expanded(own)

    def symmetry(self, change: Vector) -> Vector | None:
        """The same for a variation of the momenta, if it is a local symmetry of that system."""
        own = self.frame.own
        inverse = power(own.to_rows, -1)
        image = apply(inverse, change)
        if not image.is_local:
            # m_x is the image of u_x, which cannot be written in m.
            image = apply(inverse, tuple(map(own.chart.expanded, change)))
        vector = tuple(map(own.reduced, image.local))
        if not image.is_local or not any(vector) or any(symmetry_residual(own, vector)):
            return None
        return on_rows(self.given, own, vector)


def orders_in_reach(system: Evolution, options: Options) -> Iterator[int]:
    """From 2 up, while the ansatz is small enough. An operator of rank r comes with order r + 1."""
    generic = frames(system, nullspace)

    def is_small(order: int) -> bool:
        return all(len(higher_symmetries(each, order)) <= MAX_SYMMETRY_TERMS for each in generic)

    top = max(_HIGHEST_ORDER, int(options.max_rank or 0) + 1)
    return takewhile(is_small, range(2, top + 1))


def flows(system: Evolution, order: int, nullspace: NullSpace) -> Iterator[Flow]:
    """The symmetries that the ansatz of this order adds, and then their sum."""
    for frame in frames(system, nullspace):
        own = frame.own
        if frame.holds_only_momenta(frame.rates):
            yield Flow(system, frame, Evolution(frame.names, frame.rates))
            return
        ansatz = higher_symmetries(frame, order)
        found = solutions(ansatz, partial(symmetry_residual, own), nullspace)
        changes = [own.image(own.to_rows, vector) for vector in found]
        changes = [v for v in changes if frame.holds_only_momenta(v) and order_in_x(v) >= order]
        for change in [*changes, *([vector_sum(changes)] if changes[1:] else [])]:
            yield Flow(system, frame, Evolution(frame.names, change))
