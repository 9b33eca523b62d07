"""The densities that go with Hamiltonian, symplectic and conjugate operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial

from rewriter.algebra.functions.function import ZERO, Function, Vector, dot
from rewriter.algebra.functions.variational import is_irreducible
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.monomials import Exponent, Monomial, as_scalar, degree, factors, writing_key
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.budget import stage
from rewriter.integrability.checks import nonlocal_form
from rewriter.integrability.checks.nonlocal_form import named
from rewriter.integrability.checks.nonlocal_functions import (
    NonlocalVector,
    applied,
    difference,
    lifted,
)
from rewriter.integrability.checks.triviality import is_real
from rewriter.integrability.model.kinds import HAMILTONIAN, RECURSION, Kind
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.structures import Structure, rank_offset
from rewriter.integrability.solve.problem import Problem, WeightedProblem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.operators.matrix import Matrix, combination, coordinates


def hamiltonian_density(structure: Structure, kind: Kind) -> Function | None:
    """A verified h with F = H grad(h), or with J F = grad(h)."""
    operator, rank, problem, _ = structure
    system = problem.system
    flows = lifted(system.flows, system.calculus)
    with stage("Hamiltonian density"):
        if kind != HAMILTONIAN:
            image = named(applied(operator, flows))
            return None if image.variables else potential(problem, image.components)
        if isinstance(problem, WeightedProblem):
            weight = problem.weights.time - rank + rank_offset(problem, kind)
            weights = problem.ansatz.lower_weights(weight, problem.ansatz.lowest_weight)
            offers = _monomials(problem, weights)
        else:
            offers = _conserved(problem, system.flows)
        return _density_with(offers, lambda h: applied(operator, _gradient(system, h)), flows)


def _gradient(system: Evolution, density: Function) -> NonlocalVector:
    return lifted(system.gradient(density), system.calculus)


def potential(problem: Problem, vector: Vector) -> Function | None:
    """A density with this variational derivative, which is a cosymmetry.

    Euler's theorem gives it degree by degree. Its terms of degree zero have to be solved for.
    """
    system, density = problem.system, ZERO
    paired = dot(zip(map(Function.variable, system.fields), vector, strict=True))
    if paired.is_plain:
        terms = {m: divide(c, as_scalar(degree(m))) for m, c in paired.terms.items() if degree(m)}
        density = system.calculus.split(Function(terms))[1]
    rest = tuple(map(Function.__sub__, vector, system.gradient(density)))
    if not any(rest):
        return density
    if isinstance(problem, WeightedProblem):
        own = {
            problem.weights.fields[name] + problem.weights.of_monomial(packed)
            for name, function in zip(system.fields, rest, strict=True)
            for packed in function.terms
        }
        offers = _monomials(problem, sorted(own))
    else:
        offers, density, rest = _conserved(problem, vector), ZERO, vector
    more = _density_with(offers, partial(_gradient, system), lifted(rest, system.calculus))
    return None if more is None else density + more


def ratio(first: Structure, second: Structure) -> Matrix | None:
    """A real, verified recursion operator R with R*first = second."""
    problem = first.problem
    if second.problem is not problem:
        return None
    with stage("ratio"):
        rank = second.rank - first.rank
        rank = rank if problem.weights else max(rank, Fraction(1))
        offered = [each.matrix for each in problem.solutions(RECURSION, rank)]
        products = [each * first.matrix for each in offered]
        relations = nullspace(coordinates([-second.matrix, *products]))
        if not relations or 0 not in relations[0]:
            return None
        found = combination(offered, {k - 1: c for k, c in relations[0].items() if k})
        if found * first.matrix != second.matrix or RECURSION.residual(problem.system, found):
            return None
        return found if is_real(found) else None


def _monomials(problem: WeightedProblem, weights: Iterable[Fraction]) -> Iterator[list[Function]]:
    monomials = [
        packed
        for weight in weights
        for packed in sorted(
            filter(is_irreducible, problem.ansatz.monomials(weight)), key=writing_key
        )
    ]
    # Negative powers allow many derivatives, but a density rarely has more than the equations.
    most = max((_derivatives(m) for flow in problem.system.flows for m in flow.terms), default=0)
    likely = [packed for packed in monomials if _derivatives(packed) <= most]
    for offered in (likely, monomials) if len(likely) < len(monomials) else (monomials,):
        yield [Function({packed: 1}) for packed in offered]


def _conserved(problem: Problem, vector: Vector) -> Iterator[list[Function]]:
    """The conserved densities up to each rank, as far as the order of the vector."""
    assert isinstance(problem, WeightlessProblem)
    top = min(problem.order(vector) + 1, problem.listed_ranks(None)[1])
    return map(problem.densities, range(int(top) + 1))


def _density_with(
    offers: Iterable[list[Function]],
    image: Callable[[Function], NonlocalVector],
    target: NonlocalVector,
) -> Function | None:
    """A combination of the first list that has one which a linear map takes to the target."""
    for terms in offers:
        relations = nullspace(nonlocal_form.coordinates([target, *map(image, terms)]))
        if relations and 0 in relations[0]:
            density = Function.sum(terms[k - 1].scaled(-c) for k, c in relations[0].items() if k)
            return None if named(difference(image(density), target)) else density
    return None


def _derivatives(packed: Monomial) -> Exponent:
    return sum(variable.order * exponent for variable, exponent in factors(packed))
