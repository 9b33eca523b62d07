"""What a search finds, case by case. Without parameters there is one case, with no conditions."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.scalars.arithmetic import common_divisor, substitute
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.integrability.model.kinds import RECURSION, Kind
from rewriter.integrability.search.ranks import search
from rewriter.integrability.solve.problem import Problem, Solution


@dataclass(frozen=True, slots=True)
class Where:
    """The values at which all `conditions` vanish and none of `nonzero` does.

    `text` has the conditions solved for some parameters; `roots` are those that are irrational.
    """

    conditions: tuple[Scalar, ...] = ()
    nonzero: tuple[Scalar, ...] = ()
    text: str = ""
    roots: tuple[str, ...] = ()

    def plain(self, value: Scalar) -> Scalar:
        """With the roots as parameters again, so that it mixes with the general system."""
        return substitute(value, {name: parameter(name) for name in self.roots})

    def qualified(self, note: str) -> str:
        return f"Where {self.text}: {note}" if self.text else note


ANYWHERE = Where()


@dataclass(frozen=True, slots=True)
class Case:
    """Verified operators, and the problem with the conditions put in.

    `trivial` names the values at which the first operator becomes constant or nilpotent.
    """

    problem: Problem
    operators: tuple[Solution, ...]
    where: Where = ANYWHERE
    trivial: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class OpenCase:
    """Values for which the work was given up, from this rank on."""

    where: Where
    rank: Fraction
    reason: str


@dataclass(frozen=True, slots=True)
class Survey:
    """`has_remainder` says that there are values for which the ranks hold no operator."""

    cases: tuple[Case, ...]
    ranks: tuple[Fraction, ...]
    notes: tuple[str, ...]
    has_remainder: bool
    undecided: tuple[OpenCase, ...] = ()


def survey(problem: Problem, kind: Kind = RECURSION) -> Survey:
    """The operators of the lowest rank that has a real one, for all values of the parameters."""
    if problem.system.parameters:
        from rewriter.integrability.parameters.classification import classify

        return classify(problem, kind)
    found = search(problem, kind)
    cases = (Case(problem, found.operators),) if found.operators else ()
    return Survey(cases, found.ranks, found.notes, has_remainder=not cases)


def without_poles(vector: Vector) -> Vector:
    """The multiple in which only monomials in the parameters divide."""
    scale = common_divisor(c for function in vector for c in function.coefficients())
    return tuple(function.scaled(scale) for function in vector)
