"""weights, densities, symmetries, verify, apply and hierarchy, against published answers."""

from fractions import Fraction

import pytest

import rewriter
from tests import oracle
from tests.cases import BY_NAME, WITH_OPERATOR, in_groups
from tests.support import run, run_json

KDV = "u_t = 6*u*u_x + u_3x"
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
LAX = "30*u^2*u_x + 20*u_x*u_2x + 10*u*u_3x + u_5x"


def as_diagonal(components):
    """Vectors are proportional if their diagonal matrices are."""
    rows = (
        ["0"] * k + [text] + ["0"] * (len(components) - k - 1) for k, text in enumerate(components)
    )
    return str([list(row) for row in rows]).replace("'", "")


@pytest.mark.parametrize(
    ("system", "given", "expected"),
    [
        ("u_t = u_2x", {}, {"u": 1, "D_t": 2}),
        ("u_t = u_3x + u_2x^2", {}, {"u": -1, "D_t": 3}),
        ("u_t = -u*u_x - u_2x - u_4x", {}, {"u": 3, "D_t": 4}),
        ("u_t = v_x; v_t = u_x + u*u_x + u_3x", {}, {"u": 2, "v": 3, "D_t": 2}),
        ("u_t = a*u*u_x + u^2*u_x + u_3x", {"weighted": "a"}, {"u": 1, "a": 1, "D_t": 3}),
        ("u_t = u*u_x", {"weights": {"u": "1/2"}}, {"u": "1/2", "D_t": "3/2"}),
        ("u_t = u*u_x + u_3x - u/(2*t)", {}, {"u": 2, "D_t": 3}),
    ],
)
def test_weights(system, given, expected):
    assert rewriter.weights(system, **given).weights == {
        k: Fraction(w) for k, w in expected.items()
    }


def test_weights_say_what_was_chosen_or_added():
    assert "chosen" in run("weights", BY_NAME["nonlinear Schrodinger"].text).out
    (added,) = run_json("weights", BY_NAME["Gardner"].text)["auxiliary"]
    assert (added["weight"], added["terms"]) == ("1", [["u", "u*u_x"]])


@pytest.mark.parametrize("words", [("--weight", "w=1"), ("--weighted", "u"), ("--weight", "u")])
def test_bad_weights_are_refused(words):
    assert run("weights", KDV, *words).code == 2


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("Korteweg-de Vries", {2: "u", 4: "u^2", 6: "u^3 - u_x^2/2"}),
        ("Kaup-Kupershmidt", {2: "u", 6: "-8*u^3 + 3*u_x^2"}),
        ("Hirota-Satsuma", {2: "u", 4: "3*u^2 - 2*v^2"}),
        ("nonlinear Schrodinger", {2: "u*v", 3: "u_x*v"}),
        ("Burgers", {1: "u"}),
        ("Drinfeld-Sokolov-Wilson", {4: "v^2", 6: "4/27*u^3 - 2/3*u*v^2 - u_x^2/9 + v_x^2"}),
    ],
)
def test_published_densities(name, published):
    found = {
        law["rank"]: law["density"]
        for law in run_json("densities", BY_NAME[name].text)["densities"]
    }
    for rank, density in published.items():
        assert oracle.proportional(found[str(rank)], density)


@pytest.mark.parametrize(
    ("name", "rank", "published"),
    [
        ("Korteweg-de Vries", 7, [LAX]),
        ("nonlinear Schrodinger", 1, ["u", "-v"]),
        ("potential KdV", 0, ["1"]),
        (
            "Drinfeld-Sokolov-Wilson",
            7,
            [
                "-10*u^2*u_x + 15*v^2*u_x + 30*u*v*v_x - 25*u_x*u_2x + 45*v_x*v_2x - 10*u*u_3x"
                " + 30*v*v_3x - 2*u_5x",
                "10*u^2*v_x + 15*v^2*v_x + 10*u*v*u_x + 45*u_x*v_2x + 35*v_x*u_2x + 30*u*v_3x"
                " + 10*v*u_3x + 18*v_5x",
            ],
        ),
    ],
)
def test_published_symmetries(name, rank, published):
    (found,) = run_json("symmetries", BY_NAME[name].text, "--rank", rank)["symmetries"]
    assert oracle.proportional(as_diagonal(found["components"]), as_diagonal(published))


def test_ranks_of_the_kaup_kupershmidt_symmetries():
    result = rewriter.symmetries(BY_NAME["Kaup-Kupershmidt"].text, max_rank=15)
    assert [each.rank for each in result.symmetries] == [3, 7, 9, 13, 15]


def test_explicit_symmetries_and_densities():
    burgers = rewriter.symmetries(BY_NAME["Burgers"].text, max_explicit=1, max_rank=1)
    assert [str(each.components) for each in burgers.symmetries] == [
        "t*u_x + 1",
        "t*u*u_x + 1/2*u + 1/2*x*u_x + t*u_2x",
    ]
    (law,) = rewriter.densities(KDV, max_explicit=1, rank=1).densities
    assert oracle.proportional(str(law.density), "x*u + 3*t*u^2")


@pytest.mark.parametrize("case", in_groups("paper", "classic", "none", "wider"), ids=str)
def test_listings_agree_with_the_oracle(case):
    equations = case.right_sides
    laws = rewriter.densities(case.text).to_json()["densities"]
    assert all(oracle.is_conservation_law(equations, law["density"], law["flux"]) for law in laws)
    found = rewriter.symmetries(case.text).to_json()["symmetries"]
    assert found and all(oracle.is_symmetry(equations, each["components"]) for each in found)
    found = rewriter.cosymmetries(case.text).to_json()["cosymmetries"]
    assert len(found) >= min(len(laws), 1)
    assert all(oracle.is_cosymmetry(equations, each["components"]) for each in found)


def test_a_rank_without_densities():
    code, out, _ = run("densities", KDV, "--rank", "3")
    assert code == 1
    assert "rank 3" in out


@pytest.mark.parametrize("case", WITH_OPERATOR, ids=str)
def test_published_operators_hold_and_altered_ones_fail(case):
    assert run_json("verify", case.text, "--operator", case.operator_text)["status"] == "holds"
    field = next(iter(case.right_sides))
    data = run_json("verify", case.text, "--operator", f"{case.operator_text} + {field}", code=1)
    assert data["status"] == "fails"
    assert data["residual"]["text"] != "0"


def test_the_residual():
    result = rewriter.verify(KDV, "D_x^2 + 4*u + 3*u_x*D_x^-1")
    assert result.residual == rewriter.operator("-3*u_2x*D_x - 3*u_3x")


def test_sums_in_denominators():
    # KdV in the variable u = 1/(1 + w).
    system = "w_t = -(1 + w)^2*(6/(1 + w)*(1/(1 + w))_x + (1/(1 + w))_3x)"
    operator = "(1 + w)^2*(D_x^2 + 4/(1 + w) + {}*(1/(1 + w))_x*D_x^-1)*(1/(1 + w)^2)"
    assert rewriter.verify(system, operator.format(2))
    assert not rewriter.verify(system, operator.format(3))


def test_unknowns():
    candidate = "c1*D_x^2 + c2*u + c3*u_x*D_x^-1"
    (found,) = run_json("verify", KDV, "--operator", candidate, "--unknowns", "c1,c2,c3")[
        "operators"
    ]
    assert found["values"] == {"c1": "1", "c2": "4", "c3": "2"}
    assert found["text"] == KDV_OPERATOR


def test_unknowns_beside_fixed_terms_and_under_the_integral():
    gardner = BY_NAME["Gardner"]
    result = rewriter.verify(
        gardner.text, "D_x^2 + a*u + 4*u^2 + u_x*D_x^-1*(b*u + c) + d", unknowns="a b c d"
    )
    assert list(map(str, result.values[0].values())) == ["4", "4", "2", "0"]
    assert str(result.operators[1]) == "1"


def test_unknowns_without_a_solution_or_not_linear():
    assert run("verify", KDV, "--operator", "D_x^2 + c*u", "--unknowns", "c").code == 1
    assert "linear" in run("verify", KDV, "--operator", "a*b*D_x + a", "--unknowns", "a,b").err


@pytest.mark.parametrize(
    ("operator", "argument", "expected"),
    [
        (KDV_OPERATOR, "6*u*u_x + u_3x", [LAX]),
        ("D_x^-1*u*D_x^-1", "u_2x", ["1/2*u^2"]),
        ("[[D_x^-1*v, D_x^-1*u], [0, 1]]", "[u_x, v_x]", ["u*v", "v_x"]),
        ("D_x^-1", "u_x/(1 + u)^2", ["-1/(u + 1)"]),
        ("D_x^-1", "x*u_x + u + t", ["x*u + t*x"]),
    ],
)
def test_apply(operator, argument, expected):
    assert run_json("apply", operator, "--to", argument)["components"] == expected


def test_a_result_that_is_not_local():
    code, out, _ = run("apply", KDV_OPERATOR, "--to", "u^2")
    assert code == 1
    assert "not local: u^2 is not a total derivative" in out
    with pytest.raises(rewriter.NotLocalError):
        rewriter.operator(KDV_OPERATOR).apply("u^2")


@pytest.mark.parametrize(
    ("name", "ranks"),
    [
        ("Korteweg-de Vries", [3, 5, 7, 9]),
        ("Kaup-Kupershmidt", [3, 7, 9, 13, 15, 19]),
        ("Drinfeld-Sokolov-Wilson", [3, 5, 7, 9, 11, 13]),
        ("nonlinear Schrodinger", [1, 2, 3, 4]),
        ("Boussinesq", [3, 4, 6, 7]),
        ("potential mKdV", [1, 3, 5]),
        ("Gardner", [2, 4, 6]),
        ("Harry Dym", [3, 5, 7]),
    ],
)
def test_hierarchy(name, ranks):
    case = BY_NAME[name]
    found = run_json("hierarchy", case.text, "--count", len(ranks))["symmetries"]
    assert [each["rank"] for each in found] == list(map(str, ranks))
    assert all(oracle.is_symmetry(case.right_sides, each["components"]) for each in found)


def test_a_hierarchy_that_leaves_local_functions_says_so():
    result = rewriter.hierarchy("u_t = u_3x + u*u_x - u/(2*t)", 6)
    assert any("is not local" in note for note in result.notes)


def test_long_members_of_a_hierarchy_are_symmetries():
    last = run_json("hierarchy", BY_NAME["Korteweg-de Vries"].text, "--count", 12)["symmetries"][-1]
    assert last["components"][0].count("+") > 300
    assert oracle.is_symmetry(BY_NAME["Korteweg-de Vries"].right_sides, last["components"])


def test_a_missing_constant_of_integration_is_seen_in_long_members(monkeypatch):
    cylindrical = "u_t = u_3x + u*u_x - u/(2*t)"
    whole = rewriter.hierarchy(cylindrical, 6)
    monkeypatch.setattr("rewriter.integrability.search.hierarchy._LONGEST_CHECKED_WHOLE", 0)
    assert len(whole.symmetries) == 6
    assert rewriter.hierarchy(cylindrical, 6).to_json() == whole.to_json()


@pytest.mark.parametrize(
    "flow", ["u_3x + u*u_x - u/(2*t)", "u_3x + 6*u*u_x + 1", "u_2x + 2*u*u_x + a*t"]
)
def test_constants_of_integration_may_depend_on_t(flow):
    members = run_json("hierarchy", f"u_t = {flow}", "--count", 6)["symmetries"]
    assert len(members) == 6
    assert all(oracle.is_symmetry({"u": flow}, member["components"]) for member in members)


@pytest.mark.parametrize("longest_checked_whole", [0, 300])
def test_an_image_that_no_constant_mends_is_reported(monkeypatch, longest_checked_whole):
    module = "rewriter.integrability.search.hierarchy"
    monkeypatch.setattr(f"{module}._LONGEST_CHECKED_WHOLE", longest_checked_whole)
    monkeypatch.setattr(f"{module}._time_powers", lambda vector: set())
    result = rewriter.hierarchy("u_t = u_3x + 6*u*u_x + 1", 3)
    assert [str(each.components) for each in result.symmetries] == ["u_x"]
    assert any("constant of integration" in note for note in result.notes)


def test_an_image_that_needs_a_constant_of_integration_is_no_seed():
    result = rewriter.find("u_t = u_3x + u*u_x - u/(2*t)", rank=-1, max_explicit=5)
    assert [str(seed.components) for seed in result.seeds] == [
        "u_x",
        "2*t^(1/2)*u_x + 1/t^(1/2)",
    ]


def test_the_derivative_of_a_logarithm_is_no_conserved_density():
    data = run_json("densities", "u_t = u^3*u_3x", "--max-rank", "2")
    assert [law["density"] for law in data["densities"]] == ["1/u", "1/u^2", "u_x^2/u"]
