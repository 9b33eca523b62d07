import itertools
import os
import pickle
import re
import subprocess
import sys

import pytest

import rewriter
from rewriter import limits
from tests import oracle
from tests.integrability.parameters.families import (
    FAMILIES,
    FIFTH_ORDER,
    HIROTA_SATSUMA,
    IRRATIONAL,
    KAUP_KUPERSHMIDT,
    LAX,
    SAWADA_KOTERA,
)
from tests.integrability.parameters.points import meets, point_on, same_ideal
from tests.support import run, run_json


def branches(data):
    return list(
        dict.fromkeys((each["rank"], tuple(each["conditions"])) for each in data["operators"])
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_every_branch_is_found_once_and_holds(name):
    system, options, expected = FAMILIES[name]
    data = rewriter.find(system, **options).to_json()
    found = branches(data)
    assert (data["status"], data["undecided"]) == ("found" if expected else "none", [])
    assert len(found) == len(expected)
    for rank, conditions in expected:
        assert any(own == str(rank) and same_ideal(given, conditions) for own, given in found)
    for each in data["operators"]:
        point = point_on(each["conditions"])
        assert oracle.satisfies(data["equations"], each["text"], parameters=point)
        assert not oracle.satisfies(data["equations"], each["text"])
        for seed in each["seeds"]:
            assert seed["conditions"] == each["conditions"]
            assert oracle.is_symmetry(data["equations"], seed["components"], point)


@pytest.mark.parametrize(
    ("system", "weights", "values"),
    [
        ("u_t = u_3x + (a - 3)*u^2*u_x + (b - 3)*u_x^2 + (c - 3)*u*u_2x", {"u": 1}, (3, 6, -3)),
        ("u_t = (a - 1)*u_3x + (b - 1)*u*u_x + (c - 1)*u_2x", {"u": 2}, (1, 2)),
        (
            "u_t = u_2x + (a - 1)*u^2*v; v_t = (b - 2)*v_2x + (c - 2)*u*v^2",
            {"u": 1, "v": 1},
            (1, 2, 3),
        ),
    ],
)
def test_the_branches_agree_with_a_search_at_each_point(system, weights, values):
    options = {"weights": weights, "max_rank": 2}
    found = rewriter.find(system, **options).to_json()["operators"]
    for numbers in itertools.product(values, repeat=3):
        point = dict(zip("abc", numbers, strict=True))
        special = re.sub(r"\b[abc]\b", lambda match, point=point: f"({point[match[0]]})", system)
        ranks = [
            int(each["rank"])
            for each in found
            if meets(each["conditions"], point)
            and not any(meets([pole], point) for pole in each["nonzero"])
        ]
        direct = rewriter.find(special, **options)
        assert bool(ranks) == bool(direct), point
        assert min(ranks, default=None) == direct.rank, point


def test_the_text_names_each_branch_and_the_rest():
    code, out, _ = run("find", FIFTH_ORDER)
    assert code == 0
    assert re.findall("Conditions: (.*)", out) == [
        "alpha = 3/10*gamma^2, beta = 2*gamma",
        "alpha = 1/5*gamma^2, beta = gamma",
        "alpha = 1/5*gamma^2, beta = 5/2*gamma",
    ]
    names = re.findall(r"^  (\w+) =", out, re.MULTILINE)
    assert len(names) == len(set(names))
    assert "This proves that" in out.split("All other values")[1]


def test_an_operator_for_all_values_has_no_conditions_and_ends_the_search():
    data = run_json("find", "u_t = a*u*u_x + b*u^2*u_x + c*u_3x")
    assert branches(data) == [("2", ())]
    assert data["searched"]["ranks"][-1] == "2"


def test_a_pole_is_stated_and_its_values_are_searched():
    system = "u_t = u*u_x + (a - 1)*u_3x"
    generic, special, *_ = run_json("find", system)["operators"]
    assert (generic["conditions"], generic["nonzero"]) == ([], ["a - 1"])
    assert (special["conditions"], special["text"]) == (["a - 1"], "u")
    assert "Assumed nonzero: a - 1" in run("find", system).out


def test_a_denominator_of_the_system_is_stated_and_is_no_branch():
    result = rewriter.find("u_t = u*u_x/(a - 1) + u_3x + (a^2 - 1)*u_2x", max_rank=3)
    assert [list(map(str, each.conditions)) for each in result.findings] == [["a + 1"]]
    assert "divides by it: a - 1" in str(result)


def test_the_parameters_of_a_complex_equation_are_real():
    template = "i*u_t + u_xx + 2*abs(u)^2*u + i*(u_3x + ({})*abs(u)^2*u_x) = 0"
    assert rewriter.find(template.format("a^2 + 4"), max_rank=1)
    assert not rewriter.find(template.format("a^2 + 8"), max_rank=1)
    assert not rewriter.find(template.format("a^2 + b^2 + 6"), max_rank=1)


def test_operators_with_roots_are_ordinary_values():
    result = rewriter.find(IRRATIONAL, max_rank=2)
    assert result.operator == rewriter.operator(str(result.operator), system=IRRATIONAL)
    assert pickle.loads(pickle.dumps(result)).findings == result.findings
    (branch,) = rewriter.verify(IRRATIONAL, result.operator).holds_where
    assert branch.conditions == result.findings[0].conditions


def test_hierarchies_are_made_on_each_branch():
    data = run_json("hierarchy", FIFTH_ORDER, "--count", "3", "--max-rank", "6")
    ranks = [each["rank"] for each in data["symmetries"]]
    assert ranks == ["3", "5", "7", "3", "7", "9", "3", "7", "9"]
    for each in data["symmetries"]:
        point = point_on(each["conditions"])
        assert oracle.is_symmetry(data["equations"], each["components"], point)


def test_a_branch_that_is_too_large_is_reported(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BRANCHES", 4)
    result = rewriter.find(FIFTH_ORDER)
    data = result.to_json()
    first = data["operators"][0]["conditions"]
    assert any(same_ideal(first, known) for known in (LAX, SAWADA_KOTERA, KAUP_KUPERSHMIDT))
    assert data["undecided"]
    assert "more than 4 branches" in data["undecided"][0]["reason"]
    assert "Undecided" in str(result)
    for point in ({"alpha": 5, "beta": 5, "gamma": 5}, {"alpha": 20, "beta": 25, "gamma": 10}):
        assert any(
            meets(each["conditions"], point) for each in data["operators"] + data["undecided"]
        )


def test_undecided_branches_alone_are_a_limit_and_not_none(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BRANCHES", 1)
    code, _, err = run("find", HIROTA_SATSUMA)
    assert code == 3
    assert "Undecided" in err


def test_a_search_that_is_cut_short_names_the_branches_so_far():
    with pytest.raises(rewriter.Cancelled, match=r"found for: alpha = 3/10\*gamma\^2"):
        rewriter.find(FIFTH_ORDER, progress=lambda progress: "3" not in progress.finished_ranks)


def test_output_does_not_depend_on_hashing_or_on_earlier_work():
    program = "import rewriter, sys; print(rewriter.find(sys.argv[1]))"
    fresh = subprocess.run(
        [sys.executable, "-c", program, IRRATIONAL],
        env={**os.environ, "PYTHONHASHSEED": "7"},
        capture_output=True,
        text=True,
    )
    rewriter.find("u_t = gamma*u*u_x + (beta - gamma)*u_3x")
    assert fresh.stdout == f"{rewriter.find(IRRATIONAL)}\n"


def test_three_waves_have_an_operator_for_all_speeds():
    system = "u_t = a*u_x + p*v*w; v_t = b*v_x + q*u*w; w_t = c*w_x + r*u*v"
    data = rewriter.find(system, max_rank=2).to_json()
    first = data["operators"][0]
    assert (first["conditions"], first["nonzero"], data["undecided"]) == (
        [],
        ["a - c", "a - b"],
        [],
    )
    assert oracle.satisfies(data["equations"], first["text"])


def test_a_limit_on_the_conditions_keeps_the_generic_operator(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MINOR_TERMS", 0)
    result = rewriter.find("u_t = u_3x + (a - 1)*u^2*u_x + (a + b)*u*u_x", max_degree=2)
    assert (result.rank, result.findings[0].conditions) == (2, ())
    assert result.undecided


def test_no_branch_where_only_a_coefficient_under_the_integral_vanishes():
    data = rewriter.find("u_t = (a + b)*u*u_x + u^2*u_x + u_3x").to_json()
    assert [(each["conditions"], each["nonzero"]) for each in data["operators"]] == [([], [])]
