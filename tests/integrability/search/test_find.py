import os
import subprocess
import sys
from fractions import Fraction

import pytest

import rewriter
from tests import oracle
from tests.benchmarks.systems import gelfand_dickey, vector_nls
from tests.cases import BY_NAME, in_groups
from tests.support import run, run_json

KDV = "u_t = 6*u*u_x + u_3x"


def options(case):
    return case.options.split() if isinstance(case.options, str) else list(case.options or ())


@pytest.mark.parametrize("case", in_groups("paper", "classic", "wider"), ids=str)
def test_reference_equations(case):
    data = run_json("find", case.text, *options(case))
    for found in data["operators"]:
        assert oracle.satisfies(case.right_sides, found["text"])
    first = data["operators"][0]
    if case.operator_text:
        assert oracle.proportional(first["text"], case.operator_text)
    if case.rank is not None:
        assert Fraction(first["rank"]) == Fraction(case.rank)
    if case.gap:
        assert first["gap"] == case.gap
    for name, weight in (case.weights or {}).items():
        assert Fraction(data["weights"][name]) == Fraction(weight)
    assert first["seeds"]
    for seed in first["seeds"]:
        assert oracle.is_symmetry(case.right_sides, seed["components"])


@pytest.mark.parametrize("case", in_groups("none"), ids=str)
def test_none_says_what_was_searched(case):
    code, out, _ = run("find", case.text)
    assert code == 1
    assert "This proves that there is no recursion operator that is free of t" in out
    code, out, _ = run("find", case.text, "--max-explicit", "1")
    assert code == 1
    for phrase in (" to 8", "G*D_x^-1*g", "degree at most 1 in x and t", "--max-rank"):
        assert phrase in out


def test_drinfeld_sokolov_wilson_is_scaled_as_published():
    case = BY_NAME["Drinfeld-Sokolov-Wilson"]
    assert rewriter.find(case.text).operator == rewriter.operator(case.operator_text)


def test_the_documented_json():
    data = run_json("find", KDV)
    assert (data["schema"], data["status"]) == (1, "found")
    assert data["equations"] == {"u": "6*u*u_x + u_3x"}
    assert data["weights"] == {"u": "2", "D_t": "3"}
    (found,) = data["operators"]
    assert (found["rank"], found["conditions"]) == ("2", [])
    assert found["text"] == "D_x^2 + 4*u + 2*u_x*D_x^-1"
    assert found["matrix"][0][0] == {
        "local": [{"coefficient": "1", "order": 2}, {"coefficient": "4*u", "order": 0}],
        "nonlocal": [{"left": "2*u_x", "right": "1"}],
    }


def test_a_nilpotent_operator_comes_along_but_after_a_real_one():
    result = rewriter.find(BY_NAME["diffusion system"].text)
    assert list(map(str, result.operators)) == ["[[D_x, v*D_x^-1], [0, D_x]]", "[[0, D_x], [0, 0]]"]


def test_nilpotent_operators_alone_are_not_an_answer():
    # The equation for v is not integrable, and u solves its linearization.
    system = "u_t = u_3x + (v^3*u)_x; v_t = v_3x + v^3*v_x"
    nilpotent = "[[0, 1], [0, 0]]"
    assert "proves nothing" in rewriter.verify(system, nilpotent).notes[0]
    assert rewriter.find(system, weights={"u": "1/3"}, max_rank=2).status == "none"


@pytest.mark.parametrize(
    ("name", "given", "rank"),
    [
        ("Kaup-Kupershmidt", {"gap": 2}, 6),
        ("Kaup-Kupershmidt", {"gap": 1}, None),
        ("Kaup-Kupershmidt", {"gap": 1, "rank_shift": 2}, 6),
        ("Kaup-Kupershmidt", {"max_rank": 5}, None),
        ("Hirota-Satsuma", {"gap": 1}, None),
        ("Hirota-Satsuma", {"gap": 2}, 4),
        ("Drinfeld-Sokolov-Wilson", {"gap": 3}, 6),
        ("Korteweg-de Vries", {"rank": 4}, 4),
        ("Korteweg-de Vries", {"rank": 3}, None),
        ("dispersiveless long wave", {"weights": {"u": 4}}, 2),
        ("diffusion system", {"weights": {"u": "v"}, "rank_shift": -1}, 1),
        ("Burgers", {"gap": 1, "max_explicit": 1}, -1),
        ("potential mKdV", {"gap": 1}, 2),
        ("potential mKdV", {"weights": {"u": 1}, "gap": 2}, 4),
    ],
)
def test_options(name, given, rank):
    case = BY_NAME[name]
    result = rewriter.find(case.text, **given)
    assert result.rank == rank
    assert all(oracle.satisfies(case.right_sides, str(found)) for found in result.operators)


def test_forced_weight_gives_the_same_operator():
    case = BY_NAME["potential mKdV"]
    data = run_json("find", case.text, "--weight", "u=1", "--gap", "2")
    assert oracle.proportional(data["operators"][0]["text"], case.operator_text)


@pytest.mark.parametrize(
    ("system", "weighted", "expected"),
    [
        ("u_t = a*u*u_x + b*u_3x", None, "D_x^2 + 2*a/(3*b)*u + a/(3*b)*u_x*D_x^-1"),
        ("u_t = 6*u*u_x + u_3x + a*u_x", None, "D_x^2 + 4*u + 2*u_x*D_x^-1"),
        ("u_t = 6*a*u*u_x + 6*u^2*u_x + u_3x", "a", "D_x^2 + 4*D_x*u*D_x^-1*(u + a/2) + 2*a*u"),
        ("u_t = 6*u*u_x + 6*a*u^2*u_x + u_3x", "a", "D_x^2 + 2*D_x*u*D_x^-1*(2*a*u + 1) + 2*u"),
        ("u_t = sqrt(2)*u*u_x + u_2x", None, "D_x + sqrt(2)/2*D_x*u*D_x^-1"),
    ],
)
def test_symbolic_parameters(system, weighted, expected):
    result = rewriter.find(system, weighted=weighted)
    assert result.operator == rewriter.operator(expected, system=system)


@pytest.mark.parametrize(("text", "rank"), [(gelfand_dickey(5), 5), (vector_nls(3), 1)])
def test_larger_systems(text, rank):
    data = rewriter.find(text).to_json()
    (found,) = data["operators"]
    assert found["rank"] == str(rank)
    assert oracle.satisfies(data["equations"], found["text"])


def test_verbose_shows_the_stages_and_sizes():
    code, out, err = run("find", KDV, "-v", "--coefficient-name", "C")
    assert (code, out) == (0, run("find", KDV).out)
    assert "W(D_t) = 3" in err
    assert "C1*D_x^2 + C2*u + C3*u_x*D_x^-1" in err
    assert "3 unknowns, 3 equations" in err


def test_output_does_not_depend_on_hashing_or_on_earlier_work():
    text = BY_NAME["Manakov"].text
    program = "import rewriter, sys; print(rewriter.find(sys.argv[1]))"
    environment = {**os.environ, "PYTHONHASHSEED": "1"}
    fresh = subprocess.run(
        [sys.executable, "-c", program, text], env=environment, capture_output=True, text=True
    )
    rewriter.find("s_t = r_x; r_t = q_x; q_t = s_x + s*s_x", max_rank=2)
    assert fresh.stdout == f"{rewriter.find(text)}\n"


@pytest.mark.parametrize(
    ("flow", "rank"),
    [
        ("u_3x - 3/2*u_2x^2/u_x + 5*u_x", 2),
        ("u_3x - 3/2*u_2x^2/u_x + 1/u_x", 2),
        ("u_3x - 3/2*u_2x^2/u_x + 5*u_x + 1/u_x", 2),
        ("u_3x - 3*u_x*u_2x/u + 3/2*u_x^3/u^2 + (u^2 + 1/u^2 + 3)*u_x", 2),
        ("u^3*u_3x + 5*u_x", 2),
        ("u^2*u_2x - u_x", 1),
    ],
)
def test_negative_powers_beside_terms_of_lower_rank(flow, rank):
    result = rewriter.find(f"u_t = {flow}")
    assert result.rank == rank
    assert oracle.satisfies({"u": flow}, str(result.operator))


@pytest.mark.parametrize(
    ("flow", "rank", "leading"),
    [
        ("u^5*u_5x + 5*u^4*u_x*u_4x + 10*u^4*u_2x*u_3x", 6, "u^6*D_x^6"),
        ("u_3x - 3/2*u_2x^2/u_x + u^2/u_x", 2, "D_x^2"),
    ],
)
def test_an_operator_may_have_higher_powers_than_its_equation(flow, rank, leading):
    result = rewriter.find(f"u_t = {flow}")
    assert (result.rank, str(result.operator).split()[0]) == (rank, leading)
    assert oracle.satisfies({"u": flow}, str(result.operator))


@pytest.mark.parametrize(
    ("flow", "known"),
    [
        ("u_3x + 6*u*u_x + 1", "D_x^2 + 4*(u - t) + 2*u_x*D_x^-1"),
        ("u_3x + 6*u*u_x + t^2", "D_x^2 + 4*(u - t^3/3) + 2*u_x*D_x^-1"),
        ("u_2x + 2*u*u_x + 1", "D_x + u - t + u_x*D_x^-1"),
        ("u_2x + u_x^2 + 1", "D_x + u_x"),
    ],
)
def test_a_force_shifts_the_field_by_its_integral(flow, known):
    assert rewriter.find(f"u_t = {flow}").operator == rewriter.operator(known)


def test_a_list_says_when_a_sum_would_be_needed_in_a_denominator():
    code, out, _ = run("densities", "u_t = (u + 1)^2*u_2x")
    assert code == 1
    assert "u^2 + 2*u + 1 of a highest derivative is a sum" in out


def test_the_leading_coefficient_is_1_where_a_parameter_lifts_that_term():
    found = rewriter.find("u_t = u_3x + u_x^3/3", weights={"u": 1}, gap=2)
    assert str(found.operator) == "D_x^2 + 2/3*u_x^2 - 2/3*u_x*D_x^-1*u_2x"


def test_an_operator_of_rank_0_comes_before_its_square():
    found = rewriter.find("u_t = (u*v)_x + u_x; v_t = u_x + v*v_x + v_x")
    assert str(found.operator) == "[[v, 2*u + u_x*D_x^-1], [2, v + v_x*D_x^-1]]"


def test_a_field_and_its_conjugate_get_one_weight():
    data = run_json("weights", "i*u_t + u_xx + u*v = 0; v_t = (abs(u)^2)_x")
    assert data["weights"] == {"u": "3/2", "ubar": "3/2", "v": "2", "D_t": "2"}


def test_a_high_power_gives_many_ranks_that_need_no_candidate():
    result = rewriter.find("u_t = u^300*u_x + u_3x", max_rank=3)
    assert result.status == "none"
    assert result.searched.ranks[1::449] == (Fraction(1, 150), 3)


def test_x_in_the_coefficient_of_the_highest_derivative_may_divide():
    found = rewriter.find("u_t = x*(x*(x*u_x)_x)_x + 6*x*u*u_x")
    assert found.operator == rewriter.operator("(x*D_x)^2 + 4*u + 2*x*u_x*D_x^-1*(1/x)")
