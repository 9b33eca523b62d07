"""Recursion operators of lattices that are fractions."""

import pytest

import rewriter
from rewriter.integrability.formal.lattice_fraction import lattice_fraction
from rewriter.notation.text import to_text
from tests import oracle
from tests.cases import BY_NAME, right_sides


def found(text):
    operator = lattice_fraction(rewriter.system(text)._system)
    return operator and to_text(operator.tree())


def test_the_operator_of_narita_itoh_and_bogoyavlensky():
    case = BY_NAME["Narita-Itoh-Bogoyavlensky"]
    assert oracle.same_operator(found(case.text), case.operator_text)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("u_t = u^2*(u[n+2]*u[n+1] - u[n-1]*u[n-2])", marks=pytest.mark.slow),
        "u_t = a*u*(u[n+2] - u[n-2])",
    ],
)
def test_other_lattices_of_second_order(text):
    assert oracle.satisfies(right_sides(text), found(text))


def test_a_summation_that_is_not_local_ends_the_search():
    assert found("u_t = u*(u[n+2] + 2*u[n+1] - 2*u[n-1] - u[n-2])") is None


def test_the_fraction_makes_local_symmetries():
    case = BY_NAME["Narita-Itoh-Bogoyavlensky"]
    result = rewriter.hierarchy(case.text, count=3)
    assert [each.rank for each in result.symmetries] == [2, 4, 6]
    assert oracle.is_symmetry(case.right_sides, [str(result.symmetries[1].components)])
