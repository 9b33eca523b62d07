"""Symmetries, cosymmetries and conservation laws, as things that are listed rank by rank."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import ceil
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.functions.variational import antiderivative
from rewriter.algebra.functions.vectors import vector_multiple
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.arithmetic import common_divisor
from rewriter.budget import finish_rank, offering, stage
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import system_on
from rewriter.integrability.parameters.entries import (
    Placed,
    follows,
    poles_on,
    restricted,
    unbound,
    widest,
    without_repeats,
)
from rewriter.integrability.parameters.exponentials import instances, with_unknown_rates
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import OpenCase, Where, described
from rewriter.integrability.solve.problem import Problem, WeightedProblem
from rewriter.notation.text import function_text

# The flux of a conserved density, which comes first in the vector; None if it cannot be written.
Flux: TypeAlias = Callable[[Evolution, Vector], Function | None]

_FIRST_FEW_RANKS = 4


def holds(system: Evolution, side: Side | None, vector: Vector) -> bool:
    """Whether it solves the side's equation, or with no side is a density and its flux."""
    if side is not None:
        return not any(side.residual(system, vector))
    density, flux = vector
    return not system.time_derivative(density) + system.calculus.total(flux)


def widened_for_densities(problem: Problem) -> Problem:
    """A Hamiltonian density has one degree more than the right sides, derivatives included."""
    if not isinstance(problem, WeightedProblem):
        return problem
    ansatz, names = problem.ansatz, {variable.name for variable in problem.ansatz.bounded}
    terms = (factors(packed) for flow in problem.system.flows for packed in flow.terms)
    most = max((sum(e for v, e in powers if v.name in names) for powers in terms), default=0)
    if problem.options.max_degree is not None or most + 1 <= ansatz.max_degree:
        return problem
    options = replace(problem.options, max_degree=ceil(most) + 1)
    return WeightedProblem(problem.system, options, problem.weights)


class Entry(NamedTuple):
    """A conservation law is a density and its flux."""

    rank: Fraction
    where: Where
    vector: Vector
    fails_elsewhere: bool


@dataclass(slots=True)
class Table:
    """A list so far. At the `exponential_ranks`, exponentials of unknown rate were tried too."""

    notes: list[str]
    entries: list[Entry] = field(default_factory=list)
    ranks: list[Fraction] = field(default_factory=list)
    exponential_ranks: list[Fraction] = field(default_factory=list)
    undecided: tuple[OpenCase, ...] = ()
    # Whether a conserved density is only in the notes, because its flux cannot be written.
    lacks_a_flux: bool = False

    def add(self, system: Evolution, rank: Fraction, solution: Placed, flux: Flux | None) -> None:
        """With `flux`, the solution is a density."""
        where, vector = described(solution.locus), solution.vector
        if flux is not None:
            value = flux(system_on(solution.locus, system), vector)
            self.notes += _flux_notes(system, solution, value, flux)
            if value is None:
                self.lacks_a_flux = True
                return
            vector = vector[0], value
        self.entries.append(Entry(rank, where, vector, solution.fails_elsewhere))
        for part in poles_on(solution.locus, solution.vector):
            note = f"an entry of rank {rank} has a pole, and is not defined."
            self.notes.append(described(part).qualified(note))


def _flux_notes(
    system: Evolution, law: Placed, value: Function | None, flux: Flux
) -> Iterator[str]:
    """A density stays conserved where its flux has a pole, as u^(p + 1)/(p + 1) has at p = -1."""
    if value is None:
        note = f"{_text(law, law.vector[0])} is conserved, but its flux cannot be written."
        yield described(law.locus).qualified(note)
        return
    undefined = poles_on(law.locus, law.vector)
    for part in poles_on(law.locus, (value,)):
        if part not in undefined:
            try:
                special = Placed(part, restricted(law.vector, part))
                other = flux(system_on(part, system), special.vector)
            except InputError:
                # These values make functions that cannot be written, such as exp(b).
                note = (
                    f"the flux of {_text(law, law.vector[0])} has a pole, and no other was found."
                )
                yield described(part).qualified(note)
                continue
            if other is not None:
                note = f"the flux of {_text(law, law.vector[0])} is {_text(special, other)}."
                yield described(part).qualified(note)
            yield from _flux_notes(system, special, other, flux)


def _text(solution: Placed, function: Function) -> str:
    return function_text(*unbound((function,), solution.locus))


def first_few(problem: Problem, side: Side | None) -> Table:
    """The given rank, all up to the given bound, or the first few that have a generic solution."""
    branches = ProblemBranches(problem)
    table = Table(list(branches.caveats()))
    options = problem.options
    lowest, top = problem.listed_ranks(side)
    if options.rank is not None:
        lowest = top = options.rank
    elif options.max_rank is not None:
        top = options.max_rank
    filled = 0
    with offering(lambda _: table if table.ranks else None):
        for rank in (lowest + k * problem.step for k in count()):
            if rank > top or (options.max_rank is None and filled == _FIRST_FEW_RANKS):
                break
            filled += _add_rank(table, branches, side, rank)
            finish_rank(rank)
    return table


def _add_rank(table: Table, branches: ProblemBranches, side: Side | None, rank: Fraction) -> bool:
    """Say whether the candidate has a solution for generic parameters."""
    general, space = branches.general, branches.space
    system, columns = general.system, partial(general.leading_parts, side, rank)
    residual = partial(_residual, side, system)

    def basis(problem: Problem, nullspace: NullSpace) -> list[Vector]:
        return list(map(without_poles, problem.listed(side, rank, nullspace)))

    found = branches.spanning(basis, columns, rank)
    solutions = [widest(each.locus, v, residual) for each in found for v in each.outcome]
    exponentials = None
    # After a rank that took too much work, the higher ones would too.
    if table.exponential_ranks == table.ranks:
        exponentials = with_unknown_rates(general, space, side, rank, partial(_residual, side))
    with_names = []
    for each in exponentials or ():
        if each.locus.space is space:
            solutions.append(widest(each.locus, each.vector, residual))
        else:
            with_names.append(each)
    if exponentials or any(each.was_widened for each in solutions):
        solutions = without_repeats(solutions, columns)
    for named in with_names:
        solutions = [s for s in solutions if not follows(s, instances(named, s.locus), columns)]
    # A limit must not leave half a rank in the table.
    part = Table([])
    for each in (*solutions, *with_names):
        if each.locus.conditions:
            with stage("verification"):
                if any(_residual(side, system_on(each.locus, system), each.vector)):
                    raise InputError("the active rules are not consistent with each other")
        part.add(system, rank, each, None if side else _flux)
    table.entries += part.entries
    table.notes += part.notes
    table.lacks_a_flux |= part.lacks_a_flux
    table.ranks.append(rank)
    if exponentials is not None:
        table.exponential_ranks.append(rank)
    table.undecided = branches.undecided
    return any(each.outcome and not each.locus.conditions for each in found)


def _residual(side: Side | None, system: Evolution, vector: Vector) -> Vector:
    """It is zero just for the side's solutions, or with no side for conserved densities."""
    if side is None:
        return system.gradient(system.time_derivative(vector[0]))
    return side.residual(system, vector)


def _flux(system: Evolution, density: Vector) -> Function | None:
    rate = system.time_derivative(density[0])
    total, rest = system.calculus.split(rate)
    if not rest:
        return -total
    return None if system.names.is_lattice else antiderivative(-rate)


def without_poles(vector: Vector) -> Vector:
    """The multiple in which only monomials in the parameters divide."""
    scale = common_divisor(c for function in vector for c in function.coefficients())
    return vector_multiple(vector, scale)
