"""Exact tests of operators: hereditary, Hamiltonian, symplectic and compatible.

Each identity is applied to two vectors of test functions, p and q. For the Jacobi identity and for
closedness a third one has been freed of its derivatives and integrals, and then left out.
Operators are multiplied up to whole coefficients, which are several times faster.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.budget import stage
from rewriter.integrability.checks import fractions
from rewriter.integrability.checks.nonlocal_form import Named, fresh_names, named
from rewriter.integrability.checks.nonlocal_functions import (
    NonlocalVector,
    applied,
    changed,
    difference,
    gradient,
    probe,
    probe_name,
)
from rewriter.operators.calculus import DERIVATIVE, SHIFT
from rewriter.operators.fraction import Compound, Exact, OperatorPower, total
from rewriter.operators.matrix import Matrix, with_whole_coefficients

Condition: TypeAlias = Literal[
    "hereditary", "skew-adjoint", "jacobi", "closed", "compatible", "conserved"
]
Fields: TypeAlias = Sequence[str]


@dataclass(frozen=True, slots=True)
class Failure:
    """A condition, and what should have been zero. `tests` names the components of p and q."""

    condition: Condition
    value: Exact | Named
    tests: tuple[tuple[str, ...], ...] = ()


def hereditary_failure(operator: Exact, fields: Fields) -> Failure | None:
    """R'[Rp]q - R'[Rq]p - R(R'[p]q - R'[q]p), the Nijenhuis torsion."""
    with stage("hereditary"):
        if isinstance(operator, Compound):
            if _inverse_passes(hereditary_failure, operator, fields):
                return None
            return _of_fraction("hereditary", fractions.torsion(operator, fields))
        whole, scale = with_whole_coefficients(operator)
        p, q = _probes(whole)
        of_p, of_q = applied(whole, p), applied(whole, q)
        outer = difference(changed(of_q, of_p, fields), changed(of_p, of_q, fields))
        inner = difference(changed(of_q, p, fields), changed(of_p, q, fields))
        torsion = difference(outer, applied(whole, inner))
        return _failure("hereditary", torsion, scale**2, fields, operator)


def hamiltonian_failure(operator: Exact, fields: Fields) -> Failure | None:
    if isinstance(operator, Compound):
        if _inverse_passes(symplectic_failure, operator, fields):
            return None
        return _skew_failure(operator) or _of_fraction(
            "jacobi", fractions.schouten_bracket([operator], fields)
        )
    whole, scale = with_whole_coefficients(operator)
    return _skew_failure(operator) or _failure(
        "jacobi", half_bracket(whole, whole, fields), scale**2, fields, operator
    )


def symplectic_failure(operator: Exact, fields: Fields) -> Failure | None:
    if isinstance(operator, Compound):
        if _inverse_passes(hamiltonian_failure, operator, fields):
            return None
        return _skew_failure(operator) or _of_fraction(
            "closed", fractions.exterior_derivative(operator, fields)
        )
    whole, scale = with_whole_coefficients(operator)
    return _skew_failure(operator) or _failure(
        "closed", exterior_derivative(whole, fields), scale, fields, operator
    )


def compatibility_failure(first: Exact, second: Exact, fields: Fields) -> Failure | None:
    """For two Hamiltonian operators: whether their sum is one."""
    if isinstance(first, Compound) or isinstance(second, Compound):
        return _of_fraction("compatible", fractions.schouten_bracket([first, second], fields))
    (one, a), (other, b) = map(with_whole_coefficients, (first, second))
    return _failure("compatible", bracket(one, other, fields), a * b, fields, first, second)


def symmetric_part(operator: Matrix) -> Matrix:
    with stage("skew-adjointness"):
        return operator + operator.adjoint()


def bracket(first: Matrix, second: Matrix, fields: Fields) -> NonlocalVector:
    """The Schouten bracket of two skew-adjoint operators."""
    halves = half_bracket(first, second, fields), half_bracket(second, first, fields)
    return tuple(a + b for a, b in zip(*halves, strict=True))


def half_bracket(first: Matrix, second: Matrix, fields: Fields) -> NonlocalVector:
    """H'[Kp]q - H'[Kq]p - K grad<q, Hp>. For K = H it is zero if the Jacobi identity holds."""
    with stage("Jacobi identity"):
        p, q = _probes(first, second)
        of_p, of_q = applied(first, p), applied(first, q)
        changes = difference(
            changed(of_q, applied(second, p), fields), changed(of_p, applied(second, q), fields)
        )
        return difference(changes, applied(second, gradient(q, of_p, fields)))


def exterior_derivative(operator: Matrix, fields: Fields) -> NonlocalVector:
    """J'[p]q - J'[q]p + grad<q, Jp>, for a skew-adjoint J."""
    with stage("closedness"):
        p, q = _probes(operator)
        of_p, of_q = applied(operator, p), applied(operator, q)
        rest = difference(changed(of_p, q, fields), gradient(q, of_p, fields))
        return difference(changed(of_q, p, fields), rest)


def _probes(*operators: Matrix) -> tuple[NonlocalVector, NonlocalVector]:
    own = {each.calculus("this test") for each in operators}
    size, calculus = operators[0].size, SHIFT if SHIFT in own else DERIVATIVE
    return probe("p", size, calculus), probe("q", size, calculus)


def _skew_failure(operator: Exact) -> Failure | None:
    with stage("skew-adjointness"):
        part = total([operator, operator.adjoint()])
        return Failure("skew-adjoint", part) if part else None


def _inverse_passes(
    test: Callable[[Exact, Fields], Failure | None], operator: Compound, fields: Fields
) -> bool:
    """Inverting keeps an operator hereditary, and exchanges Hamiltonian and symplectic ones."""
    is_inverse = isinstance(operator, OperatorPower) and operator.exponent == -1
    return is_inverse and not test(operator.parts[0], fields)


def _of_fraction(condition: Condition, coefficient: Exact | None) -> Failure | None:
    return None if coefficient is None else Failure(condition, coefficient)


def _failure(
    condition: Condition, vector: NonlocalVector, scale: int, fields: Fields, *operators: Matrix
) -> Failure | None:
    """The vector is `scale` times the obstruction."""
    taken = set(fields)
    for operator in operators:
        taken |= operator.parameters() | {variable.name for variable in operator.variables()}
    value = named(vector, taken)
    if not value:
        return None
    tests = fresh_names("pqfghab", 2, len(fields), taken)
    public = {
        probe_name(letter, index): name
        for letter, names in zip("pq", tests, strict=True)
        for index, name in enumerate(names)
    }

    def renamed(variable: Variable) -> Function:
        return Function.variable(public.get(variable.name, variable.name), *variable[1:])

    readable = Named(
        tuple(
            substituted(component, renamed).scaled(divide(1, scale))
            for component in value.components
        ),
        tuple((name, substituted(derivative, renamed)) for name, derivative in value.variables),
    )
    return Failure(condition, readable, tuple(map(tuple, tests)))
