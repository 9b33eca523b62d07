"""Master symmetries."""

import re

import pytest

import rewriter
from tests import oracle
from tests.integrability import equations as systems
from tests.support import run, run_json


@pytest.mark.parametrize(
    ("system", "published", "variables"),
    [
        (systems.KDV, "x*(u_3x + 6*u*u_x) + 4*u_2x + 8*u^2 + 2*u_x*w", {"w": "u"}),
        (systems.MKDV, "x*(u_3x + u^2*u_x) + 3*u_2x + 2/3*u^3 + u_x*w/3", {"w": "u^2"}),
        (systems.BURGERS, "x*(u_2x + u*u_x) + 2*u_x + u^2/2", {}),
    ],
)
def test_known_answers(system, published, variables):
    data = run_json("master", system)
    assert oracle.same_operator(data["components"][0], published)
    assert data["nonlocal_variables"] == variables


def test_the_brackets_of_kdv_climb_its_hierarchy():
    [found] = rewriter.master(systems.KDV).masters
    members = [each.components for each in rewriter.hierarchy(systems.KDV, 4).symmetries]
    assert [g.components for g, _ in found.brackets] == members[:3]
    assert [b.components for _, b in found.brackets] == [
        factor * member for factor, member in zip((1, 3, 5), members[1:], strict=True)
    ]


def test_kdv_in_its_potential():
    """With u = w_x it is local: M + t*[F, M] solves the linearized equation on w."""
    data = run_json("master", systems.KDV)
    text = f"{data['components'][0]} + t*({data['brackets'][1]['bracket']['components'][0]})"
    raised = re.sub(r"u(_(\d*)x)?", lambda m: f"w_{int(m[2] or bool(m[1])) + 1}x", text)
    extended = {"w": "3*w_x^2 + w_3x", "v": "6*w_x*v_x + 6*w_2x*v + v_3x"}
    # A solution of the linearized equation is a shift of v that leaves w alone.
    assert oracle.is_symmetry(extended, ["0", raised])
    assert not oracle.is_symmetry(extended, ["0", raised.replace("t*", "2*t*")])


@pytest.mark.parametrize("system", [systems.BURGERS, systems.IBRAGIMOV_SHABAT, systems.KAUP_NEWELL])
def test_a_local_one_gives_a_symmetry_that_is_linear_in_t(system):
    data = run_json("master", system)
    [bracket] = (
        pair["bracket"]["components"]
        for pair in data["brackets"]
        if pair["symmetry"]["components"] == list(data["equations"].values())
    )
    moving = [f"{m} + t*({b})" for m, b in zip(data["components"], bracket, strict=True)]
    assert oracle.is_symmetry(data["equations"], moving)
    assert not oracle.is_symmetry(data["equations"], data["components"])


@pytest.mark.parametrize(
    "system", [systems.GARDNER, systems.NLS, systems.BOUSSINESQ, systems.HARRY_DYM]
)
def test_the_brackets_are_symmetries(system):
    data = run_json("master", system)
    brackets = [pair["bracket"]["components"] for pair in data["brackets"]]
    assert any(set(each) != {"0"} for each in brackets)
    assert all(oracle.is_symmetry(data["equations"], each) for each in brackets)


def test_a_nonlocal_variable_takes_no_name_that_is_in_use():
    assert run_json("master", "w_t = 6*w*w_x + w_3x")["nonlocal_variables"] == {"z": "w"}
    assert list(run_json("master", "u_t = w*u*u_x + u_3x")["nonlocal_variables"]) == ["z"]


def test_a_branch_of_the_parameters():
    [found] = rewriter.master(systems.HIROTA_SATSUMA, max_rank=4).masters
    assert list(map(str, found.conditions)) == ["2*alpha - 1"]


@pytest.mark.parametrize("system", [systems.KAWAHARA, systems.KURAMOTO_SIVASHINSKY])
def test_none_says_what_was_searched(system):
    outcome = run("master", system)
    assert outcome.code == 1
    assert all(part in outcome.out for part in ("Searched:", "to 8", "no proof"))
