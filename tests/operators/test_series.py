"""Series that know their depth, roots and fractional powers."""

import json
import pickle
import random
from fractions import Fraction

import pytest

import rewriter
from rewriter import limits
from rewriter.engine.ruleset import built_in_rules
from tests import generators, oracle
from tests.support import ROOT, run, run_json

op = rewriter.operator
SEEDS = pytest.mark.parametrize("seed", range(8))
ATOMS = ["u", "u_x", "v", "x", "alpha"]
CUT = "u*D_x^-1 - u_x*D_x^-2 + O(D_x^-3)"
LATTICE = "u_t = v[n+1]; v_t = u"


def random_operator(rng, order, lead="1"):
    lower = (f"{generators.function(rng, ATOMS)}*D_x^{k}" for k in range(order))
    return f"({' + '.join([f'{lead}*D_x^{order}', *lower])})"


def test_the_square_root_of_the_schrodinger_operator():
    expected = "D_x + 1/2*u*D_x^-1 - 1/4*u_x*D_x^-2 + 1/8*(u_2x - u^2)*D_x^-3"
    assert op("D_x^2 + u").root(2, 3) == op(expected)
    assert op(run("normalize", "(D_x^2 + u)^(1/2)", "--series", 3).out) == op(expected)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("A*D_x^3", "u*D_x^2 - u_x*D_x + O(D_x^0)"),
        ("D_x*A", "u + O(D_x^-2)"),
        ("A*((D_x + v)^-1 - (D_x + w)^-1)*D_x^3", "-u*v + u*w"),
        ("A + D_x^-5", CUT),
        ("A + O(D_x^-2)", "u*D_x^-1 + O(D_x^-2)"),
        ("A - A", "O(D_x^-3)"),
        ("A*A^-1", "1 + O(D_x^-2)"),
        ("A^2", "u^2*D_x^-2 - 3*u*u_x*D_x^-3 + O(D_x^-4)"),
        ("0*A", "0"),
        ("[[A, 1], [0, D_x]]*D_x", "[[u - u_x*D_x^-1 + O(D_x^-2), D_x + O(D_x^-2)], "),
    ],
)
def test_the_error_is_carried(text, result):
    found = str(op(text.replace("A", f"({CUT})")))
    assert found == result or ("O(" in found and found.startswith(result))


def test_an_adjoint_keeps_the_error():
    assert str(op(CUT).adjoint()) == "-u*D_x^-1 + O(D_x^-3)"


@pytest.mark.parametrize(
    "ask",
    [
        lambda cut: cut.coefficient(-3),
        lambda cut: cut.series(3),
        lambda cut: (cut * "D_x^2").residue(),
        lambda cut: (cut * "D_x^3").positive_part(),
        lambda cut: (cut - cut).order(),
        lambda cut: (cut - cut) ** -1,
        lambda cut: rewriter.normalize(cut, series=5),
    ],
)
def test_what_is_not_known_is_an_error(ask):
    with pytest.raises(rewriter.InputError, match="known"):
        ask(op(CUT))


@pytest.mark.parametrize("text", [CUT, "(D_x^2 + u)^(1/2)"])
def test_commands_refuse_what_is_not_exact(text):
    for words in (
        ["verify", "u_t = u_x", "--operator", text],
        ["apply", text, "--to", "u_x"],
        ["check", "hereditary", text],
    ):
        code, out, err = run(*words)
        assert (code, out) == (2, "")
        assert "series" in err


def test_coefficients_and_orders():
    assert str(op("v*D_x^-1*u").coefficient(-2)) == "-u_x*v"
    assert str(op("D_x^2 + u").residue()) == "0"
    assert op("[[D_x, u], [v, D_x]]^-1").coefficient(-2) == op("[[0, -u], [-v, 0]]")
    assert op("(D_x + u)^-1 - D_x^-1").order() == -2
    assert (op("D_x^3 + u") ** Fraction(5, 3)).order() == 5
    assert str(op("D_x^2*(D_x + u)^-1").positive_part()) == "D_x - u"


@pytest.mark.parametrize("text", ["D_x^-1*u", "[[D_x, u], [0, D_x]]^-1", "(S - u[n+1])^-1"])
def test_a_series_stays_one_when_it_is_saved(text, tmp_path):
    result = rewriter.normalize(text, series=2)
    assert "O(" not in str(result) + result.format("json")
    path = tmp_path / "series.json"
    path.write_text(result.format("json"))
    full = op(text).series(2)
    for loaded in (op(path), op(full.to_json()), pickle.loads(pickle.dumps(full))):
        assert str(loaded) == str(full)
        assert str(loaded).count("^-3)") == full.size**2


def test_a_deep_matrix_series_loads():
    saved = rewriter.normalize("[[D_x^-1*u, 0], [v, 1]]", series=40).to_json()
    assert str(op(saved).coefficient(-40)) == "[[-u_39x, 0], [0, 0]]"


def test_the_example_of_the_manual_holds():
    script = (ROOT / "docs" / "series.md").read_text().split("```text")[1].split("```")[0]
    assert run("run", script).code == 0


def test_a_series_in_a_script():
    script = "let A = normalize(D_x^-1*u, series=2)\nprint A*D_x^3\nprint order(A), residue(A)"
    assert run("run", script).out == "u*D_x^2 - u_x*D_x + O(D_x^0)\n-1, u\n"


@SEEDS
def test_a_power_of_the_root_is_the_operator(seed):
    rng = random.Random(seed)
    degree = rng.choice([2, 3])
    text = random_operator(rng, degree, rng.choice(["1", f"u^{degree}", "v"]))
    root = op(text).root(degree, 3)
    assert root**degree == op(text)
    assert oracle.same_operator(f"({root})^{degree}".replace(" + O(D_x^-4)", ""), text, depth=1)


@SEEDS
def test_an_inverse_times_the_operator_is_one(seed):
    rng = random.Random(seed)
    rows = (
        [random_operator(rng, rng.randint(0, 1) + 2 * (i == j)) for j in (0, 1)] for i in (0, 1)
    )
    matrix = "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"
    for text in (random_operator(rng, 2, "u"), matrix):
        inverse, one = (op(text) ** -1).series(5), op(text) ** 0
        assert inverse * text == one == op(text) * inverse
        assert oracle.same_operator(f"({text})^-1", str(inverse))


@SEEDS
def test_two_depths_give_the_same_coefficients(seed):
    rng = random.Random(seed)
    value = op(f"{random_operator(rng, 2)}^(-1/2)*{generators.operator(rng, ATOMS)}")
    assert str(value.series(4).series(2)) == str(value.series(2))
    assert str(value.series(3).adjoint()) == str(value.adjoint().series(3))


@pytest.mark.parametrize("exponent", ["2/3", "5/3", "-1/3"])
def test_powers_by_integration_are_powers_of_the_root(exponent):
    base, times = op("D_x^3 + u*v*D_x^2 + u_x*D_x + v^2"), Fraction(exponent).numerator
    assert str((base ** Fraction(exponent)).series(2)) == str((base.root(3, 6) ** times).series(2))


def test_a_root_that_is_a_differential_operator_is_one():
    assert str(op("((D_x + u)^2)^(1/2)")) == "D_x + u"


@pytest.mark.parametrize(
    ("m", "terms"), [(4, 8), (20, 2145), pytest.param(29, 23278, marks=pytest.mark.slow)]
)
def test_gelfand_dickey_flows_have_the_published_numbers_of_terms(m, terms):
    script = (
        f"let L = D_x^3 + u2*D_x + u3\nlet C = commutator(L, positive_part(series(L^({m}/3), 0)))\n"
        "assert order(C) == 1\nprint coefficient(C, 0)"
    )
    out = run("run", script).out
    assert 1 + out.count(" + ") + out.count(" - ") == terms


def test_a_long_commutator_is_the_difference_of_the_products():
    script = (
        "let L = D_x^3 + u2*D_x + u3\nlet P = positive_part(L^(17/3)) + u2^2/7*D_x\n"
        "assert commutator(P, L) == P*L - L*P"
    )
    assert run("run", script, "--max-steps", 10**6).code == 0


def test_series_on_a_lattice():
    series = op("(S - u)^-1*v", system=LATTICE).series(2)
    assert str(series) == "v[n-1]*S^-1 + u[n-1]*v[n-2]*S^-2 + O(S^-3)"
    assert str(op("S - u", system=LATTICE) * series) == "v + O(S^-2)"
    assert oracle.same_operator("(S - u)^-1*v", str(series), lattice=True)


def test_a_root_is_traced_and_replayed(tmp_path):
    path = tmp_path / "trace.json"
    assert run("normalize", "(D_x^2 + u)^(1/2)", "--series", 3, "--trace-file", path).code == 0
    assert {"leibniz", "inverse_leibniz"} <= set(json.loads(path.read_text())["counts"])
    assert run_json("replay", path)["status"] == "holds"


def test_the_inverse_leibniz_rule_fires_once():
    trace = rewriter.Trace()
    rewriter.normalize("D_x^-3*u", series=9, trace=trace)
    assert [step.rule for step in trace.steps] == ["inverse_leibniz"]


@pytest.mark.parametrize("text", ["(D_x^2 + u)^(1/2)", "(D_x + u)^-1"])
def test_series_come_from_the_rules(text):
    rules = [rule.definition.span.text for rule in built_in_rules().rules]
    wrong = "\n".join(rules).replace("series, binomial(?n, k) * ", "series, ")
    special = "\n".join(["rule special: D_x * u -> u * D_x + u_x", *rules])
    right = str(rewriter.normalize(text, series=4))
    assert str(rewriter.normalize(text, series=4, rules=wrong).operator) != right
    assert str(rewriter.normalize(text, series=4, rules=special).operator) == right


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(D_x^3 + u)^(1/2)", "order 3 has no root of degree 2"),
        ("[[D_x^2, 0], [0, D_x^2]]^(1/2)", "only a scalar operator"),
        ("(S^2 + u[n+1])^(1/2)", "in D_x"),
        ("[[D_x, u], [D_x^2, D_x*u]]^-1", "singular"),
        ("u + O(u)", "is a power"),
        ("1/(D_x + u)^-1", "cannot divide"),
    ],
)
def test_senseless_input_is_refused_at_its_place(text, message):
    with pytest.raises(rewriter.InputError, match=message) as caught:
        rewriter.normalize(text, series=1)
    assert caught.value.span


@pytest.mark.parametrize(
    "words",
    [
        ["(D_x + u)^-1", "--series", "200"],
        [f"(D_x^{limits.MAX_INVERSE_ORDER + 1} + u)^-1"],
        ["(D_x + u)^-101"],
        ["(D_x^1000 + O(D_x^-1000))^-1"],
        ["(D_x + u + O(D_x^-999))^100"],
        ["*".join(f"(D_x + {k})^-1" for k in range(1, limits.MAX_FRACTION_HEIGHT + 2))],
    ],
    ids=lambda words: words[0][:30],
)
def test_too_large(words):
    refusal = run_json("normalize", *words, code=3)
    assert not refusal.get("source", "").endswith(".rules")
