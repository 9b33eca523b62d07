"""The conditions of a locus, as scalars and as text."""

from __future__ import annotations

from collections.abc import Iterable

from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.cases import Where
from rewriter.notation.text import to_text
from rewriter.notation.trees import scalar_tree


def parameter_space(system: Evolution, more: Iterable[Scalar] = ()) -> ParameterSpace:
    coefficients = [c for flow in system.flows for c in flow.coefficients()]
    return ParameterSpace([*coefficients, *more], is_real=bool(system.conjugates))


def described(locus: Locus, nonzero: Iterable[Polynomial] = ()) -> Where:
    value = locus.space.whole.value
    return Where(
        tuple(map(value, locus.conditions)),
        tuple(map(value, nonzero)),
        solved_text(locus),
        tuple(root.name for root in locus.roots),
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
