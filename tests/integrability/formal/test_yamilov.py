"""The canonical laws of scalar lattices, checked by the oracle."""

import pytest

import rewriter
from tests import oracle


@pytest.mark.parametrize(
    "flow",
    [
        "u*(u[n+1] - u[n-1])",
        "(a + b*u + u^2)*(u[n+1] - u[n-1])",
        "1/(u[n+1] - u[n-1])",
        "exp(u[n+1] - u) + exp(u - u[n-1])",
        "u*(u[n+1] - u)",
        "u*(u[n-1] - u)",
    ],
)
def test_integrable_lattices_pass(flow):
    result = rewriter.formal(f"u_t = {flow}")
    assert result.status == "holds" and [law.index for law in result.laws] == [0, 1, 2, 3]
    assert result.laws[0].density
    for law in result.laws:
        assert oracle.is_conservation_law({"u": flow}, str(law.density), str(law.flux))


def test_the_densities_of_volterra():
    laws = rewriter.formal("u_t = u*(u[n+1] - u[n-1])", 2).laws
    assert [str(law.density) for law in laws] == ["log(u)", "2*u", "2*u^2 + 4*u*u[n+1]"]


@pytest.mark.parametrize(
    ("flow", "index"),
    [
        ("u^3*(u[n+1] - u[n-1])", 0),
        ("u^2*(u[n-1] - u)", 0),
        ("u[n+1] - 2*u + u[n-1] + u*(1 - u)*(u - 1/3)", 1),
        ("u*(u[n+1] - u[n-1]) + u", 1),
        ("u[n+1] + u[n-1]^2", 2),
    ],
)
def test_the_first_law_that_fails(flow, index):
    failed = rewriter.formal(f"u_t = {flow}").obstruction
    assert failed.index == index
    assert oracle.is_obstruction({"u": flow}, str(failed.density), [str(failed.value)])


@pytest.mark.parametrize(
    ("flow", "conditions"),
    [
        ("u*(u[n+1] - a*u[n-1])", {"a - 1"}),
        ("u^p*(u[n+1] - u[n-1])", {"p - 1", "p - 2"}),
        ("f(u)*(u[n+1] - u[n-1])", {"f'''(u)"}),
    ],
)
def test_where_the_laws_hold(flow, conditions):
    result = rewriter.formal(f"u_t = {flow}", functions="f")
    assert {str(each.conditions[0]) for each in result.holds_where} == conditions
    assert "for generic" in str(result)


@pytest.mark.parametrize("text", ["u_t = u*(u[n+2] - u[n-2])", "u_t = v[n+1]; v_t = u*v"])
def test_other_lattices_are_refused_with_the_reason(text):
    with pytest.raises(rewriter.InputError, match="one equation in"):
        rewriter.formal(text)


def test_a_failed_law_ends_the_search_and_leaves_the_values_where_it_holds():
    none = rewriter.find("u_t = u[n+1] - 2*u + u[n-1] + u*(1 - u)*(u - 1/3)").to_json()
    assert none["status"] == "none" and none["obstruction"]["index"] == 1
    [finding] = rewriter.find("u_t = u*(u[n+1] - a*u[n-1])").findings
    assert [str(each) for each in finding.conditions] == ["a - 1"]


@pytest.mark.parametrize(
    "flow",
    [
        "(-1)^n*u*(u[n+1] - u[n-1])",
        "(2 + (-1)^n)*u*(u[n+1] - u[n-1])",
        "(-1)^n*(1 + u^2)*(u[n+1] + u[n-1])",
    ],
)
def test_a_field_rescaled_at_every_other_site_still_passes(flow):
    result = rewriter.formal(f"u_t = {flow}", 2)
    assert result.status == "holds" and len(result.laws) == 3
    for law in result.laws:
        assert oracle.is_conservation_law({"u": flow}, str(law.density), str(law.flux))


def test_a_coupling_that_vanishes_at_odd_sites_is_named():
    with pytest.raises(rewriter.InputError, match="every other site"):
        rewriter.formal("u_t = (1 + (-1)^n)*u*u[n+1] - u*u[n-1]")
