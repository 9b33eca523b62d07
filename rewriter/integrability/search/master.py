"""Master symmetries: the image of a scaling under a recursion operator, or else a local one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import takewhile
from math import floor
from operator import ge

from rewriter.algebra.functions.function import Function, Vector, quotient
from rewriter.algebra.functions.vectors import vector_coordinates
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.monomials import T, factors
from rewriter.algebra.scalars.rationals import rational
from rewriter.budget import stage
from rewriter.integrability.checks.degeneracy import is_degenerate
from rewriter.integrability.checks.nonlocal_form import named
from rewriter.integrability.checks.nonlocal_functions import (
    NonlocalVector,
    applied,
    changed,
    difference,
    lifted,
)
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.hierarchy import Member, find_seeds, hierarchy
from rewriter.integrability.solve.problem import AnySolution, Problem, WeightedProblem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.operators.matrix import Matrix

_FIRST_SYMMETRIES = 3
_WEIGHTLESS_STEP = Fraction(2)


@dataclass(frozen=True, slots=True)
class Master:
    """`brackets` pairs G with [value, G], whose rank is higher by `step`.

    `scaling` is what the recursion `operator` was applied to, if the value came from one.
    """

    value: NonlocalVector
    step: Fraction
    scaling: Vector | None
    brackets: tuple[tuple[Member, Member], ...]
    operator: Matrix | None = None


def master_from_operators(problem: Problem, operators: Sequence[AnySolution]) -> Master | None:
    """The first image whose brackets with the first symmetries are symmetries, one of them new."""
    plain = [(each.matrix, each) for each in operators if isinstance(each.matrix, Matrix)]
    for matrix, operator in sorted(plain, key=lambda pair: is_degenerate(pair[0])):
        symmetries = _first_symmetries(problem, operator)
        for scaling in _scalings(problem):
            image = applied(matrix, lifted(scaling, problem.system.calculus))
            if found := _verified(problem, image, operator.rank, symmetries):
                return replace(found, scaling=scaling, operator=matrix)
    return None


def local_master(problem: Problem) -> Master | None:
    """M is a master symmetry if M + t*[M, F] is a symmetry, so it is the part of one without t."""
    explicit = _linear_in_x_and_t(problem)
    for step in local_steps(problem):
        # The coefficient of t is a symmetry itself, and is much cheaper to look for.
        listed = _up_to_bracket(problem, step)
        for vector in _raising(explicit, step) if listed else ():
            master = lifted(_timeless(vector), problem.system.calculus)
            if found := _verified(problem, master, step, listed):
                return found
    return None


def _up_to_bracket(problem: Problem, step: Fraction) -> list[Member]:
    """The symmetries up to the rank of [M, F], if there is one of that rank."""
    if isinstance(problem, WeightlessProblem):
        top = problem.order(problem.system.flows) + step
        found = problem.low_order(Side.SYMMETRY, floor(top), is_thorough=True)
        listed = [Member(problem.order(vector), vector) for vector in found]
        return listed if listed and listed[-1].rank == top else []
    assert isinstance(problem, WeightedProblem)
    plain, top = problem.without_explicit().space(Side.SYMMETRY), step + problem.weights.time
    levels = takewhile(partial(ge, top), plain.levels()) if plain.at(top) else ()
    return [Member(plain.rank(level), own) for level in levels for own in plain.at(level)]


def _raising(explicit: Problem, step: Fraction) -> list[Vector]:
    """The symmetries M + t*[M, F] whose M would raise ranks by the step."""
    if isinstance(explicit, WeightedProblem):
        return explicit.space(Side.SYMMETRY).at(step)
    assert isinstance(explicit, WeightlessProblem)
    rank = explicit.order(explicit.system.flows) + step
    found = explicit.low_order(Side.SYMMETRY, floor(rank))
    return [vector for vector in found if any(T in f.variables() for f in vector)]


def local_steps(problem: Problem) -> list[Fraction]:
    """By how much a local master symmetry may raise ranks: the ranks of an operator that does."""
    if problem.options.rank is not None:
        return [problem.options.rank]
    step, top = problem.step, problem.max_rank
    if problem.weights is None and problem.options.max_rank is None:
        top = min(top, _WEIGHTLESS_STEP)
    return [k * step for k in range(1, floor(top / step) + 1)]


def _verified(
    problem: Problem, master: NonlocalVector, step: Fraction, symmetries: Sequence[Member]
) -> Master | None:
    system = problem.system
    with stage("master symmetry"):
        brackets = _brackets(problem, master, symmetries, step)
    if not any(_is_new(system, *pair) for pair in brackets):
        return None
    return Master(master, step, None, brackets)


def _first_symmetries(problem: Problem, operator: AnySolution) -> list[Member]:
    """Every seed, and the flow itself where that is a symmetry."""
    system, seeds = problem.system, find_seeds(problem, operator)
    # Brackets of quotients grow too fast for more than the seeds.
    count = _FIRST_SYMMETRIES * (not any(flow.divisors for flow in system.flows))
    made = hierarchy(problem, operator, seeds, max(count, len(seeds)))
    members = [each for each in made.members if not each.is_sampled]
    listed = vector_coordinates([*(each.components for each in members), system.flows])
    if len(members) in independent(listed) and not any(
        Side.SYMMETRY.residual(system, system.flows)
    ):
        weights = problem.weights
        own = weights.time + weights.fields[system.fields[0]] if weights else Fraction(0)
        members.append(Member(problem.rank_of(system.flows, own), system.flows))
    return sorted(members, key=lambda member: member.rank)


def _scalings(problem: Problem) -> Iterator[Vector]:
    """x*u_x + W(u)*u. Where parameters have weight, a shift of u may be needed to make it fit."""
    x = Function.variable("x")
    if problem.weights:
        yield tuple(
            x * Function.variable(name, 1) + Function.variable(name).scaled(rational(weight))
            for name, weight in problem.weights.fields.items()
        )
    yield from map(_timeless, _raising(_linear_in_x_and_t(problem), Fraction(0)))


def _linear_in_x_and_t(problem: Problem) -> Problem:
    options = replace(problem.options, max_explicit=max(1, problem.max_explicit))
    if problem.weights is None:
        return WeightlessProblem(problem.system, options)
    return WeightedProblem(problem.system, options, problem.weights)


def _timeless(vector: Vector) -> Vector:
    return tuple(
        quotient({m: c for m, c in f.terms.items() if T not in dict(factors(m))}, f.divisors)
        for f in vector
    )


def _brackets(
    problem: Problem, master: NonlocalVector, symmetries: Sequence[Member], step: Fraction
) -> tuple[tuple[Member, Member], ...]:
    """[M, G] = G'[M] - M'[G] for each G, or nothing if one of them is no local symmetry."""
    system, pairs = problem.system, []
    for member in symmetries:
        own = lifted(member.components, system.calculus)
        bracket = named(
            difference(changed(own, master, system.fields), changed(master, own, system.fields))
        )
        if bracket.variables or any(Side.SYMMETRY.residual(system, bracket.components)):
            return ()
        rank = problem.rank_of(bracket.components, member.rank + step)
        pairs.append((member, Member(rank, bracket.components)))
    return tuple(pairs)


def _is_new(system: Evolution, symmetry: Member, bracket: Member) -> bool:
    """Whether the bracket is more than the symmetry itself and the two translations."""
    shift = tuple(Function.variable(name, 1) for name in system.fields)
    vectors = (shift, system.flows, symmetry.components, bracket.components)
    return len(vectors) - 1 in independent(vector_coordinates(vectors))
