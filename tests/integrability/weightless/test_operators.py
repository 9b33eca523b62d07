"""Operators of lattices and of systems without weights, checked by the oracle."""

import json
import random

import pytest

import rewriter
from tests import oracle
from tests.cases import in_groups

VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"
TODA = "u_t = v[n-1] - v; v_t = v*(u - u[n+1])"
HEISENBERG = "u_t = (u - v)*(u - u[n+1])/(u[n+1] - v); v_t = (u - v)*(v[n-1] - v)/(u - v[n-1])"
UNLISTED = {
    "Merola-Ragnisco-Tu": "u_t = u[n+1] - u^2*v; v_t = -v[n-1] + v^2*u",
    "Chen-Lee-Liu": "u_t = (1 + u*v)*(u[n+1] - u); v_t = (1 + u*v)*(v - v[n-1])",
    "Volterra in log(u)": "u_t = exp(u[n+1]) - exp(u[n-1])",
    "Bruschi-Ragnisco": "u_t = u[n+1]*v - u*v[n-1]; v_t = v*(v - v[n-1])",
    "Schwarzian Volterra": "u_t = (u[n+1] - u)*(u - u[n-1])/(u[n+1] - u[n-1])",
    "gas with exp": "u_t = u*u_x + exp(v)*v_x; v_t = u*v_x + u_x",
    "long waves in log(u)": "u_t = u_x*v + v_x; v_t = exp(u)*u_x + v*v_x",
}
SLOW = {
    "Kaup-Newell": "u_t = u[n+1]/(1 - u[n+1]*v[n+1]) - u/(1 - u*v);"
    "v_t = v/(1 - u*v) - v[n-1]/(1 - u[n-1]*v[n-1])",
    "Ito in log(v)": "u_t = u_3x + 6*u*u_x + 2*exp(2*v)*v_x; v_t = 2*u_x + 2*u*v_x",
    "Yamilov's Krichever-Novikov": "u_t = (u[n+1]*u[n-1] + u^2 + 1)/(u[n+1] - u[n-1])",
    "Blaszak-Marciniak": "u_t = w[n+1] - w[n-1]; v_t = u[n-1]*w[n-1] - u*w; w_t = w*(v - v[n+1])",
}
LISTED = [
    case
    for case in in_groups("lattice")
    if case.operator_text and ")^-1" not in case.operator_text.replace("(S - 1)^-1", "")
]


@pytest.mark.parametrize("case", LISTED, ids=lambda case: case.name)
def test_a_published_operator_is_found_up_to_constants(case):
    result = rewriter.find(case.text)
    assert result.rank == 1
    assert all(oracle.satisfies(case.text, str(each)) for each in result.operators)
    listed = rewriter.verify(case.text, case.operator_text).operator
    # Without the identity, whose multiple is free, they are proportional.
    parts = [_without_constant(case.text, each) for each in (listed, *result.operators)]
    assert any(oracle.proportional(parts[0], each, lattice=True) for each in parts[1:])


def _without_constant(system, operator):
    """Its commutator with n."""
    return f"({operator})*n - n*({operator})"


@pytest.mark.parametrize(
    "system",
    [
        *(pytest.param(text, id=name) for name, text in UNLISTED.items()),
        *(pytest.param(text, id=name, marks=pytest.mark.slow) for name, text in SLOW.items()),
    ],
)
def test_an_operator_comes_from_the_equation_alone(system):
    result = rewriter.find(system)
    assert oracle.satisfies(system, str(result.operator))
    assert result.seeds
    assert not result.findings[0].degenerate


@pytest.mark.parametrize("seed", range(3))
def test_a_moebius_image_of_volterra_keeps_its_operator(seed):
    a, b = random.Random(seed).sample(range(1, 9), 2)

    def old(site):
        return f"(u[n{site}] + {a})/(u[n{site}] + {b})"

    system = f"u_t = (u + {b})^2*{old('')}*({old('+1')} - {old('-1')})"
    assert oracle.satisfies(system, str(rewriter.find(system).operator))


def test_results_have_no_weights():
    result = rewriter.find(VOLTERRA)
    document = json.loads(result.format("json"))
    assert (result.weights, result.gap, document["rank"]) == ({}, 1, "1")
    assert "weights" not in document
    with pytest.raises(rewriter.InputError, match="without weights"):
        rewriter.find(VOLTERRA, weights={"u": 1})


def test_an_operator_of_order_zero_does_not_hide_the_hierarchy():
    result = rewriter.hierarchy(HEISENBERG, count=3)
    assert [each.rank for each in result.symmetries] == [0, 1, 2]
    assert all(oracle.is_symmetry(HEISENBERG, str(each.components)) for each in result.symmetries)


def test_the_operator_comes_before_its_inverse():
    result = rewriter.find("u_t = u*(u[n+1] - u)")
    known = "u*S + u[n+1] - u + u*(u[n+1] - u)*(S - 1)^-1*(1/u)"
    assert oracle.same_operator(str(result.operator), known)


@pytest.mark.slow
def test_none_names_its_bounds():
    result = rewriter.find("u_t = v[n+1] - v; v_t = u - u[n-1] + u^2 - u[n-1]^2", max_rank=1)
    assert (result.status, result.searched.ranks) == ("none", (1,))
    for words in (
        "G*(S - 1)^-1*g",
        "factor(s)",
        "within one site",
        "free of n and t",
        "--max-degree",
    ):
        assert words in str(result)


def test_generic_parameters():
    system = "u_t = (a + u^2)*(u[n+1] - u[n-1])"
    (finding,) = rewriter.find(system).findings
    assert not finding.conditions
    assert oracle.satisfies(system, str(finding.operator))


def test_a_special_value_is_found():
    system = "u_t = v[n-1] - v; v_t = v*(u - a*u[n+1])"
    result = rewriter.densities(system, rank=0)
    laws = {str(law.density): list(map(str, law.conditions)) for law in result.densities}
    assert laws == {"u": [], "log(v)": ["a - 1"], "1/2*u^2 + v": ["a - 1"]}


def test_the_hamiltonian_pair_of_volterra():
    result = rewriter.find(VOLTERRA, kind="hamiltonian")
    assert oracle.same_operator(str(result.operator), "u*(S - S^-1)*u", lattice=True)
    assert all(oracle.satisfies(VOLTERRA, str(each), "hamiltonian") for each in result.operators)
    assert list(map(str, result.densities)) == ["u", "1/2*log(u)"]
    assert result.ratio == rewriter.find(VOLTERRA).operator


@pytest.mark.parametrize("kind", ["symplectic", "conjugate"])
@pytest.mark.slow
def test_the_other_kinds(kind):
    system = "u_t = 1/(u[n+1] - u[n-1])"
    result = rewriter.find(system, kind=kind, max_rank=1)
    assert oracle.satisfies(system, str(result.operator), kind)


def test_the_master_symmetry_of_volterra():
    (master,) = rewriter.master(VOLTERRA).masters
    assert [bracket.rank - own.rank for own, bracket in master.brackets] == [1, 1, 1]
    assert all(oracle.is_symmetry(VOLTERRA, str(b.components)) for _, b in master.brackets)


@pytest.mark.slow
def test_the_report_on_toda():
    report = rewriter.report(TODA)
    assert (len(report.recursion), len(report.hamiltonian)) == (1, 3)
    assert report.checks and all(report.checks)
    assert "D_x" not in str(report)


@pytest.mark.parametrize("option", ["rank", "max_degree", "max_explicit"])
def test_a_bound_beyond_the_limit_is_refused_at_once(option):
    with pytest.raises(rewriter.LimitError, match="without weights"):
        rewriter.find(VOLTERRA, **{option: 60})
