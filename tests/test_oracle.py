"""The oracle accepts published results and rejects their near misses."""

import re
from pathlib import Path

import pytest

from tests import oracle
from tests.cases import BY_NAME, CASES, WITH_OPERATOR, in_groups, matrix_text
from tests.oracle.series import Probe

KDV = {"u": "6*u*u_x + u_3x"}
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
KAUP_KUPERSHMIDT = BY_NAME["Kaup-Kupershmidt"].right_sides
KINDS = ["recursion", "conjugate", "hamiltonian", "symplectic"]


def test_every_case_is_in_a_known_group_and_has_its_own_name():
    assert in_groups("paper", "classic", "none", "wider") == CASES
    assert len(BY_NAME) == len(CASES) == 28


@pytest.mark.parametrize("case", WITH_OPERATOR, ids=str)
def test_published_operator_passes(case):
    assert oracle.satisfies(case.right_sides, case.operator_text)


@pytest.mark.parametrize("case", WITH_OPERATOR, ids=str)
def test_operator_with_a_changed_sign_fails(case):
    text = case.operator_text
    signs = [match.start() + 1 for match in re.finditer(" [+-] ", text)]
    changed = [
        text[:k] + {"+": "-", "-": "+"}[text[k]] + text[k + 1 :]
        for k in signs[:: len(signs) // 3 + 1]
    ]
    for wrong in changed or [text.replace("v*", "-v*")]:
        assert not oracle.satisfies(case.right_sides, wrong)


@pytest.mark.parametrize("row", range(2))
@pytest.mark.parametrize("column", range(2))
def test_error_far_down_the_series_of_one_entry_fails(row, column):
    case = BY_NAME["nonlinear Schrodinger"]
    rows = [list(entries) for entries in case.operator]
    rows[row][column] += " + u*D_x^-25"
    assert not oracle.satisfies(case.right_sides, matrix_text(rows))


@pytest.mark.parametrize(
    ("equations", "kind", "operator"),
    [
        (KDV, "recursion", f"({KDV_OPERATOR})^2 + 3*I"),
        (KDV, "conjugate", "D_x^2 + 4*u - 2*D_x^-1*u_x"),
        (KDV, "hamiltonian", "D_x^3 + 4*u*D_x + 2*u_x"),
        (KDV, "symplectic", "D_x^-1"),
        (KAUP_KUPERSHMIDT, "hamiltonian", "D_x^3 + 2*u*D_x + u_x"),
        (
            KAUP_KUPERSHMIDT,
            "symplectic",
            "D_x^3 + 10*u*D_x + 5*u_x + 2*(u_2x + 4*u^2)*D_x^-1 + 2*D_x^-1*(u_2x + 4*u^2)",
        ),
        (BY_NAME["Boussinesq"].right_sides, "hamiltonian", "[[0, D_x], [D_x, 0]]"),
    ],
)
def test_operator_is_of_its_own_kind_only(equations, kind, operator):
    assert [k for k in KINDS if oracle.satisfies(equations, operator, k)] == [kind]


def test_parameters_are_generic_unless_given():
    family = {"u": "u_5x + alpha*u^2*u_x + beta*u_x*u_2x + gamma*u*u_3x"}
    operator = "D_x^2 + 2/5*gamma*u + gamma/5*u_x*D_x^-1"
    lax = {"alpha": "3*gamma^2/10", "beta": "2*gamma"}
    assert oracle.satisfies(family, operator, parameters=lax)
    assert not oracle.satisfies(family, operator, parameters={"beta": "2*gamma"})
    assert not oracle.satisfies(family, operator)


def test_complex_equation():
    equations = {"u": "i*u_2x + 2*i*u^2*v", "v": "-i*v_2x - 2*i*u*v^2"}
    assert oracle.satisfies(equations, BY_NAME["nonlinear Schrodinger"].operator_text)
    assert oracle.is_conservation_law(equations, "u*v", "i*(u*v_x - u_x*v)")
    assert not oracle.is_conservation_law(equations, "u*v", "u*v_x - u_x*v")


def test_symmetries_and_cosymmetries():
    assert oracle.is_symmetry(KDV, ["30*u^2*u_x + 20*u_x*u_2x + 10*u*u_3x + u_5x"])
    assert oracle.is_symmetry(KDV, "1 + 6*t*u_x")
    assert not oracle.is_symmetry(KDV, "1 + 5*t*u_x")
    assert oracle.is_cosymmetry(KDV, "x + 6*t*u")
    assert not oracle.is_cosymmetry(KDV, "u_x")
    waves = BY_NAME["dispersiveless long wave"].right_sides
    assert oracle.is_symmetry(waves, "[u_x, v_x]")
    assert not oracle.is_symmetry(waves, ["u_x", "0"])
    assert oracle.is_cosymmetry(waves, ["v", "u"])
    assert not oracle.is_cosymmetry(waves, ["u", "v"])


def test_conservation_laws():
    assert oracle.is_conservation_law(KDV, "u^2", "u_x^2 - 4*u^3 - 2*u*u_2x")
    assert not oracle.is_conservation_law(KDV, "u", "3*u^2 + u_2x")
    dym = {"u": "(u^(-1/2))_3x"}
    assert oracle.is_cosymmetry(dym, "u^(-1/2)")
    assert not oracle.is_cosymmetry(dym, "u^(1/2)")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("D_x^2*u", "u*D_x^2 + 2*u_x*D_x + u_xx"),
        ("D_x^-1*u_x*D_x", "u_x - D_x^-1*u_2x"),
        ("D_x^-1*u_x*D_x^-1", "u*D_x^-1 - D_x^-1*u"),
        ("D_x^-2", "x*D_x^-1 - D_x^-1*x"),
        ("D_x^-1*t*lambda", "lambda*t*D_x^-1"),
        ("D_x*u^(1/3)", "u^(1/3)*D_x + u_x/3*u^(-2/3)"),
        ("D_x/(1 + u^2)", "1/(1 + u^2)*D_x - 2*u*u_x*(1 + u^2)^-2"),
        ("(sqrt(1 + u_x^2))_x", "u_x*u_2x/(1 + u_x^2)^(1/2)"),
        ("sqrt(8*u*v^2)", "2*sqrt(2)*u^(1/2)*v"),
        ("sqrt(28)*sqrt(-11)", "2*i*sqrt(77)"),
        ("-u^2 - 2^-1", "i^2*(u*u + 1/2)"),
    ],
)
def test_identities(a, b):
    assert oracle.same_operator(a, b)
    assert not oracle.same_operator(a, f"-({b})")
    assert not oracle.same_operator(a, f"{b} + D_x^-30")


def test_only_constants_commute_with_integration():
    assert not oracle.same_operator("D_x^-1*a", "a*D_x^-1")
    assert not oracle.same_operator("D_x^-1*x", "x*D_x^-1")
    assert oracle.same_operator("D_x^-1*a", "a*D_x^-1", constants=["a"])


def test_depth_is_exact():
    series = "u*D_x^-1 - u_x*D_x^-2 + u_2x*D_x^-3"
    assert oracle.same_operator("D_x^-1*u", series, depth=3)
    assert not oracle.same_operator("D_x^-1*u", series, depth=4)
    assert not oracle.same_operator("D_x^-1*u", series)


def test_long_sum():
    assert oracle.same_operator(" + ".join(["u"] * 10_000), "10000*u")


@pytest.mark.parametrize(
    ("factor", "expected"),
    [("-2/3", True), ("alpha", True), ("0", False), ("u", False), ("x", False), ("t", False)],
)
def test_proportional(factor, expected):
    scaled = f"{factor}*({KDV_OPERATOR})"
    assert oracle.proportional(scaled, KDV_OPERATOR) is expected
    assert oracle.proportional(KDV_OPERATOR, scaled) is expected


def test_proportional_needs_one_nonzero_ratio():
    assert not oracle.proportional("u - u", "0")
    assert not oracle.proportional("[u, 2*v]", "[u, v]")
    assert not oracle.proportional("[[u, 2*v], [0, 0]]", "[[u, v], [0, 0]]")


@pytest.mark.parametrize(
    "text", ["", "2 u", "2u", "u +", "(u", "v_x", "u_t", "sin(u)", "u^u", "(D_x + u)^-1", "[u, u]"]
)
def test_unreadable_operator_is_an_error(text):
    with pytest.raises(ValueError):
        oracle.satisfies(KDV, text)


def test_lost_precision_is_an_error():
    with pytest.raises(ArithmeticError):
        Probe(12345, 0, [1, 2]).derivative(2).coefficient(0)


def test_oracle_does_not_import_the_package():
    sources = [path.read_text("utf-8") for path in Path(oracle.__file__).parent.glob("*.py")]
    assert sources
    assert not any(re.search(r"(import|from) rewriter", source) for source in sources)
