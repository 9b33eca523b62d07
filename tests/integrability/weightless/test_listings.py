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


@pytest.mark.parametrize(
    ("flow", "density", "where"),
    [
        ("u_2x + u_x^2 + exp(a*u + b)*u_x", "exp(u)", "a = -1"),
        ("u_3x + exp((a - 1)*u + b)*u_x", "u", "a = 1"),
    ],
)
def test_a_pole_of_a_flux_at_values_that_cannot_be_put_in_costs_no_entry(flow, density, where):
    result = rewriter.densities(f"u_t = {flow}", max_rank=0)
    assert density in [str(law.density) for law in result.densities if not law.conditions]
    assert (
        f"Where {where}: the flux of {density} has a pole, and no other was found." in result.notes
    )


def test_a_list_does_not_deny_a_density_that_lacks_only_its_flux():
    result = rewriter.densities("u_t = u_3x + exp(u^2)*u_x/u^5", rank=0)
    assert "u is conserved, but its flux cannot be written." in result.notes
    assert "No densities with a flux that can be written found at rank 0." in str(result)


def test_a_list_says_if_an_image_was_only_sampled(monkeypatch):
    system = "u_t = 1/(u[n+1] - u[n-1])"
    assert "random points" not in rewriter.symmetries(system, rank=3).searched.coefficients
    monkeypatch.setattr("rewriter.integrability.search.hierarchy._EXACT_TEST_WORK", 0)
    assert "only at random points" in rewriter.symmetries(system, rank=3).searched.coefficients


@pytest.mark.parametrize(
    ("flow", "density"),
    [
        ("u_2x + u_x^2 + exp(a*u + b)*u_x", "exp(u)"),
        ("u_2x + a*u_x^2 + exp(u + b)*u_x", "exp(a*u)"),
    ],
)
def test_multiples_by_constants_that_have_no_name_are_listed_once(flow, density):
    result = rewriter.densities(f"u_t = {flow}", max_rank=0)
    assert [(str(law.density), law.conditions) for law in result.densities] == [(density, ())]
