"""Symmetries, cosymmetries and conservation laws without weights, checked by the oracle."""

import pytest

import rewriter
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.weightless.problem import WeightlessProblem
from tests import oracle

VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"
HEISENBERG = "u_t = u_2x - 2*u_x^2/(u - v); v_t = -v_2x - 2*v_x^2/(u - v)"
EXPONENTIAL = "u_t = u_3x - u_x^3/8 + (exp(u) + exp(-u))*u_x"


@pytest.mark.parametrize(
    ("system", "top", "ranks"),
    [
        (VOLTERRA, 2, [1, 2]),
        (EXPONENTIAL, 5, [1, 3, 5]),
        # Only its products of rates reach the second one.
        ("u_t = (u^2*u[n+1]*u[n-1] + 1)/(u[n+1] - u[n-1])", 2, [1, 2]),
        ("u_t = u_2x + sin(u)", 2, [1, 2]),
    ],
)
def test_symmetries(system, top, ranks):
    found = rewriter.symmetries(system, max_rank=top).symmetries
    assert [each.rank for each in found] == ranks
    assert all(oracle.is_symmetry(system, str(each.components)) for each in found)


def test_cosymmetries_of_the_rotations():
    found = rewriter.cosymmetries(HEISENBERG, rank=0).cosymmetries
    assert len(found) == 3
    assert all(oracle.is_cosymmetry(HEISENBERG, str(each.components)) for each in found)


@pytest.mark.parametrize(
    ("system", "top", "ranks"),
    [
        (VOLTERRA, 2, [0, 0, 1, 2]),
        ("u_t = 1/(u[n+1] - u[n-1])", 2, [1, 2]),
        ("u_t = u[n+1] - 2*u + u[n-1] + u^2", 1, []),
        (EXPONENTIAL, 2, [0, 0, 1, 2]),
        # A root needs points at which it has a value, and a cosine its sine.
        ("u_t = (u_x/sqrt(1 + u^2))_x", 1, [0]),
        ("u_t = sqrt(1 + u^2)*(u[n+1] - u[n-1])", 0, [0]),
        ("u_t = sin(u[n+1]) - sin(u[n-1])", 0, [0, 0]),
    ],
)
def test_conservation_laws(system, top, ranks):
    found = rewriter.densities(system, max_rank=top).densities
    assert [law.rank for law in found] == ranks
    assert all(oracle.is_conservation_law(system, str(f.density), str(f.flux)) for f in found)


def test_the_site_and_its_sign_come_with_max_explicit():
    found = rewriter.densities(VOLTERRA, rank=0, max_explicit=1).densities
    assert any("(-1)^n" in str(law.density) for law in found)
    assert all(oracle.is_conservation_law(VOLTERRA, str(f.density), str(f.flux)) for f in found)
    scaling = rewriter.symmetries(VOLTERRA, rank=1, max_explicit=1).symmetries[-1]
    assert oracle.proportional(str(scaling.components), "u + t*u*(u[n+1] - u[n-1])")


@pytest.mark.parametrize("side", Side)
def test_it_agrees_with_the_search_by_weights(side):
    system = rewriter.system("u_t = 6*u*u_x + u_3x")
    found = WeightlessProblem(system._system, Options()).low_order(side, 3)
    search = rewriter.symmetries if side is Side.SYMMETRY else rewriter.cosymmetries
    result = search(system, max_rank=5)
    listed = result.symmetries if side is Side.SYMMETRY else result.cosymmetries
    assert found == [each.components._vector for each in listed]
