"""The oracle accepts published results and rejects their near misses."""

import re
from pathlib import Path

import pytest

from tests import oracle
from tests.cases import BY_NAME, CASES, WIDER_CASES, WITH_OPERATOR, in_groups, matrix_text
from tests.oracle.series import Probe

KDV = {"u": "6*u*u_x + u_3x"}
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
KAUP_KUPERSHMIDT = BY_NAME["Kaup-Kupershmidt"].right_sides
KINDS = ["recursion", "conjugate", "hamiltonian", "symplectic"]


def test_every_case_is_in_a_known_group_and_has_its_own_name():
    assert in_groups("paper", "classic", "none", "wider") == CASES
    assert in_groups("functions", "rational", "mixed", "lattice") == WIDER_CASES
    assert (len(CASES), len(WIDER_CASES), len(BY_NAME)) == (28, 38, 66)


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
    "text",
    ["", "2 u", "2u", "u +", "(u", "v_x", "u_t", "[u, u]", "sin(D_x)", "u[n+1]", "u'", "D_x^u"]
    + ["(D_x*u - u*D_x - u_x)^-1", "(D_x^2 + u)^(1/2)", "D_x + O(D_x^-1)", "1/(D_x + u)"],
)
def test_unreadable_operator_is_an_error(text):
    with pytest.raises(ValueError):
        oracle.satisfies(KDV, text)


@pytest.mark.parametrize("case", [case for case in WIDER_CASES if case.operator], ids=str)
def test_wider_operator_passes_and_its_near_misses_fail(case):
    def passes(text):
        return oracle.satisfies(case.right_sides, text, definitions=case.definitions)

    text = case.operator_text
    assert passes(text)
    names = list(re.finditer(r"\b[uvmq](_\d?x|\[n.\d\])?(?![\w\[])", text))
    for name in (names[0], names[-1]):
        assert not passes(f"{text[: name.start()]}({name[0]} + 1){text[name.end() :]}")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("sqrt(1 - u^2)", "sqrt(1 - u)*sqrt(1 + u)"),
        ("(1 + u^2)^(-3/2)*(1 + u^2)^(1/3)", "(1 + u^2)^(-7/6)"),
        ("exp(u/2)^2*exp(v - t)", "exp(u + v)/exp(t)"),
        ("sqrt(exp(u))*exp(u/(1 + u))", "exp(u/2 + 1 - 1/(1 + u))"),
        ("sin(2*u + x)", "2*sin(u)*cos(u)*cos(x) + (1 - 2*sin(u)^2)*sin(x)"),
        ("exp(i*u)", "cos(u) + i*sin(u)"),
        ("D_x*tan(u)", "tan(u)*D_x + u_x*sec(u)^2"),
        ("(tanh(u))_x", "u_x*(cosh(u)^2 - sinh(u)^2)*sech(u)^2"),
        ("log(4*(1 - u^2)/v^2)", "2*log(2) + log(1 - u) + log(1 + u) - 2*log(v)"),
        ("log(1 + 1/u) + log(exp(v))", "log(1 + u) - log(u) + v"),
        ("D_x*log(u)", "log(u)*D_x + u_x/u"),
        ("exp(2*log(u) + alpha*log(v))", "u^2*v^alpha"),
        ("u^(alpha/(alpha + 1))*u^(1/(alpha + 1))", "u"),
        ("D_x*u^alpha", "u^alpha*D_x + alpha*u^(alpha - 1)*u_x"),
        ("D_x*u^x", "u^x*(D_x + log(u) + x*u_x/u)"),
        ("D_x^2*f(u)", "f(u)*D_x^2 + 2*f'(u)*u_x*D_x + f''(u)*u_x^2 + f'(u)*u_2x"),
        ("(D_x + u)^-1 - (D_x + v)^-1", "(D_x + u)^-1*(v - u)*(D_x + v)^-1"),
        ("(D_x + u_x)^-1", "exp(-u)*D_x^-1*exp(u)"),
        ("(D_x*u - u*D_x + D_x^-1)^-2*(u_x + D_x^-1)", "(u_x + D_x^-1)^-1"),
        ("(1 + (D_x + u)^-1)^-1", "1 - (D_x + u + 1)^-1"),
    ],
)
def test_identities_of_functions_and_inverses(a, b):
    assert oracle.same_operator(a, b)
    assert not oracle.same_operator(a, f"-({b})")
    assert not oracle.same_operator(a, f"{b} + D_x^-12")


@pytest.mark.parametrize(
    ("a", "b"),
    [("exp(u)", "u"), ("f(u)", "f(v)"), ("f(u)", "g(u)"), ("u^alpha", "u^beta"), ("log(2)", "0")],
)
def test_different_functions_are_told_apart(a, b):
    assert not oracle.same_operator(a, b)


def test_inverse_of_a_matrix():
    inverse = "[[D_x^-1, -D_x^-1*u*D_x^-1], [0, D_x^-1]]"
    assert oracle.same_operator("[[D_x, u], [0, D_x]]^-1", inverse)
    for matrix in ("[[D_x, D_x + u], [D_x + v, D_x]]", "[[0, D_x], [1 - D_x^2, u]]"):
        assert oracle.same_operator(f"{matrix}^-1*{matrix} - I", "[[0, 0], [0, 0]]")
        assert not oracle.same_operator(f"{matrix}^-1", f"{matrix}^-1 + [[0, 0], [D_x^-9, 0]]")
    with pytest.raises(ValueError, match="singular"):
        oracle.same_operator("[[D_x, u], [v*D_x, u*v]]^-1", inverse)


def test_error_term_sets_the_depth():
    assert oracle.same_operator("D_x^-1*u", "u*D_x^-1 - u_x*D_x^-2 + O(D_x^-3)")
    assert not oracle.same_operator("D_x^-1*u", "u*D_x^-1 - u_x*D_x^-2 + O(D_x^-4)")
    assert oracle.same_operator("D_x^2*u", "u*D_x^2 + O(D_x)")
    assert not oracle.same_operator("D_x^2*u", "u*D_x^2 + O(1)")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("S^2*u*S^-3", "u[n+2]*S^-1"),
        ("(S - 1)^-1*u*S", "u[n-1] + (S - 1)^-1*u[n-1]"),
        ("(S - 1)^-2", "n*(S - 1)^-1 - (S - 1)^-1*(n + 1)"),
        ("(S + 1)^-1", "(-1)^n*(S - 1)^-1*(-1)^(n + 1)"),
        ("S*sqrt(1 + u*u[n-1])*log(u)", "sqrt(1 + u*u[n+1])*log(u[n+1])*S"),
        ("S*2^n*exp(u)", "2^(n + 1)*exp(u[n+1])*S"),
    ],
)
def test_identities_on_a_lattice(a, b):
    assert oracle.same_operator(a, b, lattice=True)
    for error in ("S^-7", "(1 + (-1)^n)", "(1 - (-1)^n)"):
        assert not oracle.same_operator(a, f"{b} + {error}", lattice=True)


VOLTERRA = BY_NAME["Volterra"].right_sides
SINE_GORDON = "u_xt = sin(u)"
CAMASSA_HOLM = BY_NAME["Camassa-Holm"].right_sides
CAMASSA_HOLM_IN_M = "m = u - u_2x; m_t = -u*m_x - 2*u_x*m"


@pytest.mark.parametrize(
    ("equations", "kind", "operator"),
    [
        (VOLTERRA, "hamiltonian", "u*(S - S^-1)*u"),
        (VOLTERRA, "symplectic", "(u*(S - S^-1)*u)^-1"),
        (SINE_GORDON, "hamiltonian", "D_x^-1"),
        (SINE_GORDON, "symplectic", "D_x"),
        (CAMASSA_HOLM_IN_M, "recursion", "(m*D_x + D_x*m)*(D_x - D_x^3)^-1"),
        (CAMASSA_HOLM_IN_M, "hamiltonian", "D_x - D_x^3"),
        ({"u": "u_2x + f'(u)*u_x^2"}, "recursion", "D_x + f'(u)*u_x"),
        ({"u": "6*u*u_x + u_3x + x*u_x + 2*u"}, "recursion", f"exp(-2*t)*({KDV_OPERATOR})"),
    ],
)
def test_wider_operator_is_of_its_own_kind_only(equations, kind, operator):
    assert [k for k in KINDS if oracle.satisfies(equations, operator, k)] == [kind]


@pytest.mark.parametrize(
    ("check", "equations", "right", "wrong"),
    [
        (oracle.is_symmetry, VOLTERRA, "u + t*u*(u[n+1] - u[n-1])", "u"),
        (oracle.is_cosymmetry, VOLTERRA, "(-1)^n/u", "(-1)^n"),
        (oracle.is_conserved, VOLTERRA, "u^2/2 + u*u[n+1]", "u^2 + u*u[n+1]"),
        (oracle.is_symmetry, SINE_GORDON, "u_3x + u_x^3/2", "u_3x - u_x^3/2"),
        (oracle.is_cosymmetry, SINE_GORDON, "u_2x", "u_x"),
        (oracle.is_conserved, SINE_GORDON, "u_2x^2 - u_x^4/4", "u_2x^2 + u_x^4/4"),
        (oracle.is_conserved, CAMASSA_HOLM, "sqrt(u - u_2x)", "u^2"),
        (oracle.is_symmetry, CAMASSA_HOLM, "((u - u_2x)^(-1/2))_x", "((u - u_2x)^(1/2))_x"),
        (oracle.is_symmetry, CAMASSA_HOLM_IN_M, "(m^(-1/2))_x - (m^(-1/2))_3x", "(m^(-1/2))_x"),
        (oracle.is_cosymmetry, CAMASSA_HOLM_IN_M, "m^(-1/2)", "m^(1/2)"),
        (oracle.is_conserved, CAMASSA_HOLM_IN_M, "u*m", "m^2"),
        (oracle.is_conserved, {"u": "f(u)*u_x + u_3x"}, "u^2", "u^3"),
        (oracle.is_conserved, {"u": "u_2x + a*u_x^2/u"}, "u^(a + 1)", "u^a"),
    ],
)
def test_wider_symmetries_and_densities(check, equations, right, wrong):
    assert check(equations, right)
    assert not check(equations, wrong)


@pytest.mark.parametrize(
    ("equations", "density", "flux"),
    [
        (VOLTERRA, "log(u)", "-u - u[n-1]"),
        (SINE_GORDON, "u_x^2/2", "cos(u)"),
        (SINE_GORDON, "u_x", "-u_t"),
        (CAMASSA_HOLM_IN_M, "sqrt(m)", "u*sqrt(m)"),
    ],
)
def test_wider_conservation_laws(equations, density, flux):
    assert oracle.is_conservation_law(equations, density, flux)
    assert not oracle.is_conservation_law(equations, density, f"2*({flux})")


def test_obstruction():
    equations = {"u": "u^2*u_x + u_2x"}
    assert oracle.is_obstruction(equations, "u^2", "u_2x")
    assert not oracle.is_obstruction(equations, "u^2", "u*u_2x")
    assert not oracle.is_obstruction(equations, "u", "0")


def test_lost_precision_is_an_error():
    with pytest.raises(ArithmeticError):
        Probe(12345, 0, [1, 2]).derivative(2).coefficient(0)


def test_oracle_does_not_import_the_package():
    sources = [path.read_text("utf-8") for path in Path(oracle.__file__).parent.glob("*.py")]
    assert sources
    assert not any(re.search(r"(import|from) rewriter", source) for source in sources)
