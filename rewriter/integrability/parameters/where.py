"""The conditions of a locus, as scalars and as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.algebra.scalars.arithmetic import substitute
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.notation.text import to_text
from rewriter.notation.trees import scalar_tree


@dataclass(frozen=True, slots=True)
class Where:
    """The values at which all `conditions` vanish and none of `nonzero` does.

    `text` has the conditions solved for some parameters; `roots` are those that are irrational.
    """

    conditions: tuple[Scalar, ...] = ()
    nonzero: tuple[Scalar, ...] = ()
    text: str = ""
    roots: tuple[str, ...] = ()
    restrict: Callable[[Scalar], Scalar] = field(default=lambda value: value, compare=False)

    def plain(self, value: Scalar) -> Scalar:
        """With the roots as parameters again, so that it mixes with the general system."""
        return substitute(value, {name: parameter(name) for name in self.roots})

    def qualified(self, note: str) -> str:
        return f"Where {self.text}: {note}" if self.text else note


ANYWHERE = Where()


@dataclass(frozen=True, slots=True)
class OpenCase:
    """Values for which the work was given up, from this rank on.

    Unless that `is_limit`, the values make functions that cannot be written, such as exp(b).
    """

    where: Where
    rank: Fraction
    reason: str
    is_limit: bool = True


def described(locus: Locus, nonzero: Iterable[Polynomial] = ()) -> Where:
    value = locus.space.whole.value
    return Where(
        tuple(map(value, locus.conditions)),
        tuple(map(value, nonzero)),
        solved_text(locus),
        tuple(root.name for root in locus.roots),
        locus.restrict,
    )


def solved_text(locus: Locus) -> str:
    """Such as `alpha = 3/10*gamma^2, beta^2 = 2`."""
    roots = {root.name: root for root in locus.roots}
    equations = []
    for name in locus.bound:
        left, right = name, locus.values[name]
        if name in roots:
            degree = len(roots[name].lower)
            left, right = f"{name}^{degree}", right**degree
        equations.append(f"{left} = {_text(right)}")
    return ", ".join(equations)


def assumptions(space: ParameterSpace) -> list[str]:
    """What the system itself asks of its parameters, beyond being nonzero."""
    listed = ", ".join(_text(space.whole.value(pole)) for pole in space.nonzero)
    return [f"Assumed nonzero, as the system divides by it: {listed}."] if listed else []


def _text(value: Scalar) -> str:
    return to_text(scalar_tree(value))
