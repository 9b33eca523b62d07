"""Operators in the shift: their normal form, their action, and the tests of them."""

import json
import random

import pytest

import rewriter
from rewriter import InputError, LimitError
from tests import generators, oracle
from tests.cases import BY_NAME, in_groups
from tests.support import run, run_json

ATOMS = ["u", "u[n+1]", "u[n-1]^-1", "v[n+2]", "n", "(-1)^n", "t", "alpha"]
LETTERS = ["S", "S^2", "S^-1", "S^-3", "(S - 1)^-1", "(1 - S^-1)^-1"]
KNOWN = [case for case in in_groups("lattice") if case.operator]
VOLTERRA = BY_NAME["Volterra"]
FIRST = "u*(S - S^-1)*u"
SECOND = "u*(S*u*S + u*S + S*u - u*S^-1 - S^-1*u - S^-1*u*S^-1)*u"


def read(text):
    return rewriter.operator(text, lattice=True)


def drawn(rng):
    sides = (generators.function(rng, ATOMS) for _ in range(2))
    return f"*{rng.choice(LETTERS)}*".join(sides)


@pytest.mark.parametrize("seed", range(15))
def test_normal_forms_are_right_and_canonical(seed):
    rng = random.Random(seed)
    texts = [drawn(rng) for _ in range(3)]
    a, b, c = map(read, texts)
    assert oracle.same_operator(str(a * b), "*".join(texts[:2]), lattice=True)
    assert (a * b) * c == a * (b * c)
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()
    assert read(str(a * b)) == a * b


@pytest.mark.parametrize(
    ("text", "equal"),
    [
        ("S*(S - 1)^-1", "1 + (S - 1)^-1"),
        ("(S - 1)^-1*u*S^-1", "(S - 1)^-1*u[n+1] - u*S^-1"),
        ("(S - 1)^-1*(u[n+1] - u)*(S - 1)^-1", "u*(S - 1)^-1 - (S - 1)^-1*u[n+1]"),
        ("(S - 1)^-2", "n*(S - 1)^-1 - (S - 1)^-1*(n + 1)"),
        ("(S - 1)^-1*t*alpha", "t*alpha*(S - 1)^-1"),
        ("S*n*(-1)^n", "-(n + 1)*(-1)^n*S"),
    ],
)
def test_identities(text, equal):
    assert read(text) == read(equal)


def test_the_adjoint_of_the_summation():
    assert read("(S - 1)^-1").adjoint() == read("-1 - (S - 1)^-1")


@pytest.mark.parametrize("case", KNOWN, ids=str)
def test_published_operators_hold(case):
    assert rewriter.verify(case.text, case.operator_text).status == "holds"


@pytest.mark.parametrize("name", ["Volterra", "Toda", "discrete mKdV", "Ablowitz-Ladik"])
def test_published_operators_are_hereditary_and_give_symmetries(name):
    case = BY_NAME[name]
    system = rewriter.system(case.text)
    operator = rewriter.operator(case.operator_text, system=system)
    assert rewriter.check("hereditary", operator)
    image = operator.apply(system.right_sides)
    assert image and oracle.is_symmetry(case.right_sides, [str(each) for each in image])


def test_a_changed_operator_fails_and_its_unknowns_are_solved_for():
    guess = "u*S + a*u + b*u[n+1] + u*S^-1 + c*u*(u[n+1] - u[n-1])*(S - 1)^-1*(1/u)"
    wrong = guess.replace("a*", "2*").replace("b*", "").replace("c*", "")
    assert rewriter.verify(VOLTERRA.text, wrong).status == "fails"
    assert not rewriter.check("hereditary", wrong)
    solved = rewriter.verify(VOLTERRA.text, guess, unknowns="a,b,c")
    assert solved.operator == read(VOLTERRA.operator_text)


def test_the_values_of_a_parameter_for_which_an_operator_holds():
    result = rewriter.verify("u_t = u*(u[n+1] - a*u[n-1])", VOLTERRA.operator_text)
    assert [str(each.conditions[0]) for each in result.holds_where] == ["a - 1"]


def test_the_hamiltonian_pair_of_volterra():
    for operator in (FIRST, SECOND):
        assert rewriter.verify(VOLTERRA.text, operator, kind="hamiltonian").status == "holds"
    assert rewriter.check("compatible", FIRST, SECOND, lattice=True)
    adjoint = read(VOLTERRA.operator_text).adjoint()
    assert rewriter.verify(VOLTERRA.text, adjoint, kind="conjugate").status == "holds"
    assert rewriter.check("hamiltonian", read(VOLTERRA.operator_text) * SECOND)
    assert rewriter.check("hamiltonian", "u*S - S^-1*u", lattice=True).status == "fails"


def test_the_toda_lattice_of_second_order():
    toda = "q_tt = exp(q[n+1] - q) - exp(q - q[n-1])"
    assert rewriter.verify(toda, "[[0, 1], [-1, 0]]", kind="symplectic").status == "holds"
    assert rewriter.verify(
        toda, BY_NAME["Toda, exponential"].operator_text.replace("p,", "v,").replace("p]", "v]")
    )


def test_an_image_that_is_not_local():
    outcome = run("apply", "(S - 1)^-1", "--to", "u[n+1]*u")
    assert outcome.code == 1 and "not a total difference" in outcome.out


def test_a_saved_operator_loads_again():
    document = run_json("normalize", "u*S^-1 + u*(S - 1)^-1*v", "--lattice")
    [[entry]] = document["operator"]["matrix"]
    assert entry == {
        "local": [{"coefficient": "u", "order": -1}],
        "nonlocal": [{"left": "u", "right": "v"}],
    }
    for saved in (document, document["operator"]):
        assert saved["calculus"] == "shift"
        assert rewriter.operator(json.dumps(saved)) == read("u*S^-1 + u*(S - 1)^-1*v")
    with pytest.raises(InputError, match="that of a lattice"):
        rewriter.verify("u_t = u_2x", document)


def test_without_a_shift_s_and_n_are_names():
    assert str(rewriter.operator("D_x*S*n")) == "S*n*D_x + S*n_x + S_x*n"
    assert rewriter.system("u_t = S*n*u_x").parameters == ("S", "n")


@pytest.mark.parametrize(
    "call",
    [
        lambda: rewriter.operator("D_x*u[n+1]"),
        lambda: rewriter.operator("D_x") * read("S"),
        lambda: rewriter.operator("u*S") * read("u"),
        lambda: rewriter.verify("u_t = u_2x", read("S")),
        lambda: rewriter.verify(VOLTERRA.text, rewriter.operator("D_x")),
        lambda: rewriter.verify(VOLTERRA.text, "a[n+1]"),
        lambda: rewriter.operator("u[n+1]", constants="S"),
        lambda: rewriter.system("u_t[n+1] + u_t = u^2"),
    ],
)
def test_what_mixes_meanings_is_refused(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize("text", ["u[n+101]", "S^101*u", "(S - 1)^-1*u*S^-1000", "S^1001"])
def test_large_shifts_are_refused(text):
    with pytest.raises(LimitError):
        read(text)


def test_a_site_anywhere_in_a_script_makes_s_the_shift():
    rewriter.run("let A = S*u\nassert A == u[n+1]*S and adjoint(A) == u*S^-1")
    rewriter.run("assert normalize(S*u*(S - 1)^-1, lattice=true) != 0")
    assert "shift_right" in str(rewriter.run(f"{VOLTERRA.text}\nprint rules()"))
    # A list's index is no site, and a later equation in x is no lattice.
    rewriter.run("let G = [u, v]\nlet n = 0\nassert G[n+1] == v and S*u == u*S")
    rewriter.run(f"{VOLTERRA.text}\nassert S*u != u*S\nv_t = v_2x\nassert verify(D_x)")
    with pytest.raises(InputError, match="site of the lattice"):
        rewriter.run(f"{VOLTERRA.text}\nlet n = 1")


@pytest.mark.parametrize(
    "text",
    [
        "w = u^2; u_t = u*(w[n+1] - w)",
        "u_t = u*(z(n+1) - z); z = w^2; w = u",
        "u_t = u*(w[n+1] - w[n]); w[n] = u[n]^2",
    ],
)
def test_a_defined_name_has_sites(text):
    assert str(rewriter.system(text)).endswith("u_t = -u^3 + u*u[n+1]^2")


def test_a_nonlocal_image_names_the_sum():
    assert "With (S - 1)^-1 acting" in str(rewriter.apply("(S - 1)^-1", "u*u[n+1]"))


def test_a_defined_name_is_shifted_with_its_value():
    system = rewriter.system("w = u^2; u_t = u*(w[n+1] - w)")
    named = rewriter.operator("w[n+1]*S")
    assert named == rewriter.operator("u[n+1]^2*S", system=system)
    assert named != rewriter.operator("u^2*S", system=system)
