"""The seeds of a recursion operator, and the symmetries that it makes from them."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

from rewriter.algebra.functions.function import ZERO, Function, Vector, dot
from rewriter.algebra.functions.variational import split_total_derivative
from rewriter.algebra.functions.vectors import (
    length,
    vector_combination,
    vector_coordinates,
    with_leading_one,
)
from rewriter.algebra.linear.elimination import echelon, independent, nullspace
from rewriter.algebra.monomials import Exponent, T, degree, exponent_of, monomial
from rewriter.algebra.work import Allowance
from rewriter.budget import checkpoint, offering, stage, survived
from rewriter.engine.words import word
from rewriter.errors import LimitError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.solve.expansion import by_degree
from rewriter.integrability.solve.problem import (
    AnySolution,
    Derived,
    Problem,
    Solution,
    WeightedProblem,
)
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.limits import MAX_OPTION
from rewriter.operators.application import Image, apply
from rewriter.operators.fraction import Exact, degree_of
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

_LONGEST_CHECKED_WHOLE = 300
_MOST_DIVISORS_CHECKED_WHOLE = 6
# The exact test of a long image may take this many units of algebra/work.py: some 0.3 s.
_EXACT_TEST_WORK = 3_000_000


@dataclass(frozen=True, slots=True)
class Member:
    """A symmetry or a cosymmetry; its rank is the weight of its first component, or its order.

    One that `is_sampled` has passed its equation only at random points, modulo a prime.
    """

    rank: Fraction
    components: Vector
    is_sampled: bool = False


@dataclass(frozen=True, slots=True)
class Break:
    """The operator takes `member` to an `image` that is not local, or is no symmetry."""

    member: Member
    image: Image


@dataclass(frozen=True, slots=True)
class Hierarchy:
    members: tuple[Member, ...]
    breaks: tuple[Break, ...]


def find_seeds(
    problem: Problem, operator: AnySolution, side: Side = Side.SYMMETRY
) -> tuple[Member, ...]:
    """The solutions with a local, nonzero image that are not themselves images of others.

    They are looked for up to one step of the operator above u_x, or two if that gives none.
    """
    if isinstance(problem, WeightlessProblem):
        return _seeds_of_low_order(problem, operator, side)
    assert isinstance(problem, WeightedProblem)
    if isinstance(operator, Derived):
        seeds = _seeds_of_low_order(
            WeightlessProblem(problem.system, problem.options), operator, side
        )
        weighed = (_weighed(problem, side, each.components) for each in seeds)
        return tuple(sorted(weighed, key=lambda each: each.rank))
    return _seeds_by_level(problem, operator, side)


def _weighed(problem: WeightedProblem, side: Side, vector: Vector) -> Member:
    offsets = problem.space(side).offsets
    terms = (
        (packed, offset) for f, offset in zip(vector, offsets, strict=True) for packed in f.terms
    )
    level = max(problem.weights.of_monomial(packed) - offset for packed, offset in terms)
    return Member(level + offsets[0], vector)


def _seeds_by_level(problem: WeightedProblem, operator: Solution, side: Side) -> tuple[Member, ...]:
    space, step = problem.without_explicit().space(side), operator.rank
    start = (
        1
        if side is Side.SYMMETRY
        else max(space.lowest_level, Fraction(0)) + 1 + max(problem.weights.fields.values())
    )
    reach = max(step, space.ansatz.step)
    levels = list(takewhile(lambda level: level < start + 2 * reach, space.levels()))
    if step <= 0:
        levels = [level for level in reversed(levels) if level <= start]
    seeds: list[Member] = []
    reached: dict[Fraction, list[Vector]] = {}
    passed: list[Vector] = []
    with stage("seeds"):
        for level in levels:
            if seeds and level >= start + reach:
                break
            images = (apply(operator.matrix, vector) for vector in reached.get(level - step, ()))
            if space.ansatz.max_explicit:
                # Past the bound on x and t a chain only grows, and explains no solution.
                completed = (_with_constants(problem, side, operator, i) for i in images)
                reached[level] = list(filter(None, completed)) if space.at(level) else []
            else:
                reached[level] = [image.local for image in images if image.is_local]
            known = passed + reached[level]
            offered = _with_local_image(space.at(level), operator)
            for index in independent(vector_coordinates(known + offered)):
                vector = (known + offered)[index]
                if index >= len(known) and _survives(operator.matrix, vector):
                    seeds.append(Member(space.rank(level), vector))
                    reached[level].append(vector)
            if problem.weights.parameter_step:
                passed += space.at(level)
    return tuple(seeds) or _flow_as_seed(problem, operator, side)


def _seeds_of_low_order(
    problem: WeightlessProblem, operator: AnySolution, side: Side
) -> tuple[Member, ...]:
    """Among the solutions of order 1 at most, the operator's left factors and the right side."""
    system = problem.system
    offered = list(problem.low_order(side, 1))
    if side is Side.SYMMETRY and not any(side.residual(system, system.flows)):
        offered.append(system.flows)
    offered += (with_leading_one(left) for left, _ in operator.pairs)
    offered = [offered[k] for k in independent(vector_coordinates(offered))]
    offered.sort(key=lambda vector: (problem.order(vector), length(vector)))
    offered = _with_exact_integrands(problem, offered, operator)
    top = max(map(problem.order, offered), default=0)
    seeds: list[Member] = []
    reached: list[Vector] = []

    def image_of(vector: Vector) -> Vector | None:
        image = apply(operator.matrix, vector)
        if problem.max_explicit:
            return _with_constants(problem, side, operator, image)
        is_solution = image.is_local and _solves(problem, side, operator, image.local)
        return image.local if is_solution else None

    with stage("seeds"):
        for vector in offered:
            if not _is_new(vector, reached):
                continue
            rank = problem.order(vector)
            if system.size == 1 and operator.pairs and 0 < rank > top - operator.rank:
                # Its integrands are exact, and its image is too high to be among the others.
                seeds.append(Member(rank, vector))
                continue
            if not any(image := image_of(vector) or ()):
                continue
            seeds.append(Member(rank, vector))
            reached += [vector, image]
            # An operator of order 0 never leaves the order.
            for _ in offered:
                if problem.order(image) + operator.rank > top + (system.size > 1):
                    break
                if not any(image := image_of(image) or ()):
                    break
                reached.append(image)
    return tuple(seeds)


def _with_exact_integrands(
    problem: WeightlessProblem, vectors: list[Vector], operator: AnySolution
) -> list[Vector]:
    """A basis of the combinations whose integrands have no variational derivative."""
    system = problem.system

    def obstruction(vector: Vector, right: Vector) -> Vector:
        pairs = [pair for pair in zip(right, vector, strict=True) if all(pair)]
        return (ZERO,) * system.size if problem.seems_exact(pairs) else system.gradient(dot(pairs))

    obstructions = [
        tuple(f for _, right in operator.pairs for f in obstruction(vector, right))
        for vector in vectors
    ]
    rows = echelon(nullspace(vector_coordinates(obstructions)), lambda index: -index)
    return [vector_combination(vectors, rows[last]) for last in sorted(rows)]


def _flow_as_seed(
    problem: WeightedProblem, operator: AnySolution, side: Side
) -> tuple[Member, ...]:
    """The right side may lie beyond the ranks and the degrees that were searched."""
    system = problem.system
    if side is not Side.SYMMETRY or not any(system.flows):
        return ()
    if not _with_local_image([system.flows], operator) or any(side.residual(system, system.flows)):
        return ()
    member = Member(problem.space(side).rank(problem.weights.time), system.flows)
    return (member,) if _survives(operator.matrix, system.flows) else ()


def gap(seeds: Iterable[Member], rank: Fraction) -> int:
    """How many ranks of the hierarchy one application of the operator steps over."""
    return len({seed.rank % rank if rank else 0 for seed in seeds})


def hierarchy(
    problem: Problem,
    operator: AnySolution,
    seeds: Sequence[Member],
    count: int,
    side: Side = Side.SYMMETRY,
    on_member: Callable[[Member], object] = lambda _: None,
) -> Hierarchy:
    """The first members in order of rank. Each image is checked against its equation."""
    if count > MAX_OPTION:
        raise LimitError(f"the count may be at most {MAX_OPTION}")
    stride = operator.rank if operator.rank > 0 else Fraction(1)
    # (position, chain, member, whether the member is still to be replaced by its image)
    waiting = [
        (s.rank if operator.rank > 0 else Fraction(0), k, s, False) for k, s in enumerate(seeds)
    ]
    heapq.heapify(waiting)
    members: list[Member] = []
    breaks: list[Break] = []
    with offering(lambda _: Hierarchy(tuple(members), tuple(breaks))):
        while waiting and len(members) < count:
            position, chain, member, is_source = heapq.heappop(waiting)
            if is_source:
                with stage(f"member {len(members) + 1}"):
                    image = apply(operator.matrix, member.components)
                    local = _with_constants(problem, side, operator, image)
                    holds = local is not None and _exact_verdict(problem, side, local, member)
                    if local is None or holds is False:
                        breaks.append(Break(member, image))
                        continue
                rank = problem.rank_of(local, member.rank + operator.rank)
                member = Member(rank, local, is_sampled=holds is None)
            peers = [other.components for other in members if other.rank == member.rank]
            if peers and problem.weights is None:
                peers += (other.components for other in members if other.rank < member.rank)
            if _is_new(member.components, peers):
                members.append(member)
                on_member(member)
                heapq.heappush(waiting, (position + stride, chain, member, True))
    return Hierarchy(tuple(members), tuple(breaks))


def _exact_verdict(problem: Problem, side: Side, image: Vector, source: Member) -> bool | None:
    """For an image that `_solves` has passed. None if the exact test would take too long."""
    if not _is_for_sampling(problem, image):
        return True
    if not source.is_sampled:
        with survived(), Allowance.of(_EXACT_TEST_WORK):
            return not any(side.residual(problem.system, image))
    return None


def _is_long(image: Vector) -> bool:
    return sum(len(f.terms) for f in image) > _LONGEST_CHECKED_WHOLE


def _is_for_sampling(problem: Problem, image: Vector) -> bool:
    has_many_divisors = sum(sum(f.divisors.values()) for f in image) > _MOST_DIVISORS_CHECKED_WHOLE
    return problem.weights is None and (_is_long(image) or has_many_divisors)


def has_unlisted_tail(operator: AnySolution) -> bool:
    """Whether it has integrals or inverses that are not given as terms G*D_x^-1*g."""
    return not operator.pairs and bool(degree_of(operator.matrix))


def _with_constants(
    problem: Problem, side: Side, operator: AnySolution, image: Image
) -> Vector | None:
    """The image with the constants of integration, in powers of t, that make it a solution."""
    if not image.is_local:
        return None
    if _solves(problem, side, operator, image.local):
        return image.local
    system = problem.system
    residual = side.residual(system, image.local)
    vectors = [image.local] + [
        tuple(Function({monomial([(T, power)]): 1}) * f for f in left)
        for left, _ in operator.pairs
        for power in sorted({a - b + 1 for a in _time_powers(residual) for b in _time_powers(left)})
    ]
    residuals = [residual, *(side.residual(system, vector) for vector in vectors[1:])]
    relations = nullspace(vector_coordinates(residuals))
    return vector_combination(vectors, relations[0]) if relations and 0 in relations[0] else None


def _time_powers(vector: Vector) -> set[Exponent]:
    return {exponent_of(packed, T) for f in vector for packed in f.terms}


def _solves(problem: Problem, side: Side, operator: AnySolution, image: Vector) -> bool:
    """Whether a verified operator's local image of a solution is a solution.

    It can fail to be one only by constants of integration, which leave a residual that is a sum
    of c(t)*G over the operator's terms G*D_x^-1*g. So in a long image, the terms that reach only
    higher degrees than those G need no check. Without weights, random points show the c(t).
    """
    system = problem.system
    if _is_for_sampling(problem, image):
        assert isinstance(problem, WeightlessProblem)
        if problem.seems_to_solve(side, image):
            return True
    is_graded = all(f.is_plain for f in (*image, *system.flows, *operator.matrix.functions()))
    if not is_graded or not _is_long(image) or has_unlisted_tail(operator):
        return not any(side.residual(system, image))
    lefts = (f for left, _ in operator.pairs for f in left)
    highest = max((degree(packed) for f in lefts for packed in f.terms), default=0)
    drop = max([0, *(1 - degree(packed) for flow in system.flows for packed in flow.terms)])
    low = tuple(
        Function({m: c for m, c in f.terms.items() if degree(m) <= highest + drop}) for f in image
    )
    return all(degree(m) > highest for f in side.residual(system, low) for m in f.terms)


def _is_new(vector: Vector, others: list[Vector]) -> bool:
    if not others:
        return any(vector)
    return len(others) in independent(vector_coordinates([*others, vector]))


def _with_local_image(vectors: list[Vector], operator: AnySolution) -> list[Vector]:
    """A basis of the combinations for which every integral is exact.

    Constants are left out if they meet a constant under the integral: they give x, and then a
    constant of integration that depends on t would be needed.
    """
    meets_constant = any(f.value for _, right in operator.pairs for f in right)
    obstructions = []
    for vector in vectors:
        checkpoint()
        integrands = (dot(zip(right, vector, strict=True)) for _, right in operator.pairs)
        remainders = [split_total_derivative(f)[1] if f else f for f in integrands]
        constants = [Function.constant(f.value) for f in vector] if meets_constant else []
        obstructions.append((*remainders, *constants))
    return [
        vector_combination(vectors, relation)
        for relation in nullspace(vector_coordinates(obstructions))
    ]


def _survives(matrix: Exact, vector: Vector) -> bool:
    """Whether the image is nonzero. Its terms of lowest degree mostly show that, and cheaply."""
    least = min(degree(packed) for f in vector for packed in f.terms)
    lowest = tuple(Function(by_degree(f.terms).get(least, {})) for f in vector)
    if isinstance(matrix, Matrix) and any(apply(_constant_part(matrix), lowest).local):
        return True
    return any(apply(matrix, vector).local)


def _constant_part(matrix: Matrix) -> Matrix:
    """The terms free of the fields, or zero if others have a degree as low."""
    functions = list(matrix.functions())
    if any(packed != 1 and degree(packed) <= 0 for f in functions for packed in f.terms):
        return matrix.scaled(0)

    def constant_words(entry: NormalForm) -> NormalForm:
        words = (
            word(
                Function.constant(f.value) if isinstance(f, Function) else f for f in (left, *tail)
            )
            for left, tail in entry.words
        )
        return NormalForm(tuple(whole for whole in words if whole.left))

    return matrix.map(constant_words)
