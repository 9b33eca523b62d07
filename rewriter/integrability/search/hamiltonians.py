"""The densities that go with Hamiltonian, symplectic and conjugate operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from rewriter.algebra.functions.function import Function, Vector, dot
from rewriter.algebra.functions.variational import euler, is_irreducible, split_total_derivative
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
from rewriter.integrability.search.structures import Structure, rank_offset
from rewriter.integrability.solve.problem import Problem
from rewriter.operators.matrix import Matrix, combination, coordinates


def hamiltonian_density(structure: Structure, kind: Kind) -> Function | None:
    """A verified h with F = H grad(h), or with J F = grad(h)."""
    operator, rank, problem, _ = structure
    system, ansatz = problem.system, problem.ansatz
    flows = lifted(system.flows)
    with stage("Hamiltonian density"):
        if kind != HAMILTONIAN:
            image = named(applied(operator, flows))
            return None if image.variables else potential(problem, image.components)
        weight = problem.weights.time - rank + rank_offset(problem, kind)
        return _density_with(
            problem,
            ansatz.lower_weights(weight, ansatz.lowest_weight),
            lambda density: applied(operator, lifted(gradient(density, system.fields))),
            flows,
        )


def gradient(density: Function, fields: Sequence[str]) -> Vector:
    return tuple(euler(density, name) for name in fields)


def potential(problem: Problem, vector: Vector) -> Function | None:
    """A density with this variational derivative.

    Euler's theorem gives it degree by degree. Its terms of degree zero have to be solved for.
    """
    fields, weights = problem.system.fields, problem.weights
    paired = dot(zip(map(Function.variable, fields), vector, strict=True))
    terms = {m: divide(c, as_scalar(degree(m))) for m, c in paired.terms.items() if degree(m)}
    density = split_total_derivative(Function(terms))[1]
    rest = tuple(map(Function.__sub__, vector, gradient(density, fields)))
    if not any(rest):
        return density
    own = {
        weights.fields[name] + sum(e * weights.of_variable(v) for v, e in factors(packed))
        for name, function in zip(fields, rest, strict=True)
        for packed in function.terms
    }
    more = _density_with(problem, sorted(own), lambda h: lifted(gradient(h, fields)), lifted(rest))
    return None if more is None else density + more


def ratio(first: Structure, second: Structure) -> Matrix | None:
    """A real, verified recursion operator R with R*first = second."""
    problem = first.problem
    if second.problem is not problem:
        return None
    with stage("ratio"):
        offered = [each.matrix for each in problem.solutions(RECURSION, second.rank - first.rank)]
        products = [each * first.matrix for each in offered]
        relations = nullspace(coordinates([-second.matrix, *products]))
        if not relations or 0 not in relations[0]:
            return None
        found = combination(offered, {k - 1: c for k, c in relations[0].items() if k})
        if found * first.matrix != second.matrix or RECURSION.residual(problem.system, found):
            return None
        return found if is_real(found) else None


def _density_with(
    problem: Problem,
    weights: Iterable[Fraction],
    image: Callable[[Function], NonlocalVector],
    target: NonlocalVector,
) -> Function | None:
    """A density of these weights that a linear map takes to the target."""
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
        terms = [Function({packed: 1}) for packed in offered]
        relations = nullspace(nonlocal_form.coordinates([target, *map(image, terms)]))
        if relations and 0 in relations[0]:
            density = Function.sum(terms[k - 1].scaled(-c) for k, c in relations[0].items() if k)
            return None if named(difference(image(density), target)) else density
    return None


def _derivatives(packed: Monomial) -> Exponent:
    return sum(variable.order * exponent for variable, exponent in factors(packed))
