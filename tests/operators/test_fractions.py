"""Inverses of operators as exact values."""

import random

import pytest

import rewriter
from rewriter.integrability.checks import fractions
from tests import generators, oracle
from tests.cases import BY_NAME, in_groups
from tests.support import run, run_json
from tests.syntax.test_mutations import mutated

op = rewriter.operator
SEEDS = pytest.mark.parametrize("seed", range(8))
KDV = "u_t = 6*u*u_x + u_3x"
LENARD = "(D_x^3 + 4*u*D_x + 2*u_x)"
ATOMS = ["u", "u_x", "v", "x"]
WITH_INVERSES = [
    case
    for case in in_groups("functions", "rational", "mixed", "lattice")
    if ")^-1" in (case.operator_text or "").replace("(S - 1)^-1", "")
]


def random_fraction(rng):
    inverse = f"(D_x^{rng.randint(1, 2)} + {generators.function(rng, ATOMS)})^-1"
    return (
        f"({generators.operator(rng, ATOMS, (0, 1))}*{inverse}*{generators.function(rng, ATOMS)})"
    )


def test_equality_is_exact():
    left, right = op("(D_x + u)^-1 - (D_x + v)^-1"), op("(D_x + u)^-1*(v - u)*(D_x + v)^-1")
    assert (left, hash(left), str(left - right)) == (right, hash(right), "0")
    assert op("(D_x^2 + D_x*u)^-1*D_x") == op("(D_x + u)^-1")
    assert op("(D_x + 1)*(D_x^2 + D_x)^-1") in {op("D_x^-1")}


@pytest.mark.parametrize("far", ["(D_x^25 + 1)^-1", "(D_x + 1)^-30", "u*(D_x^12 + v)^-2"])
def test_operators_that_differ_far_down_are_unequal(far):
    near = op("(D_x + 2)^-1")
    assert near + far != near
    assert (near + far).series(20) == near.series(20)


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("(D_x + u)*(D_x + u)^-1", "1"),
        ("(D_x^2 - 1)*(D_x - 1)^-1", "D_x + 1"),
        ("(u*D_x)^-1", "D_x^-1*(1/u)"),
        ("(D_x*u)^-1", "1/u*D_x^-1"),
        ("(u*D_x^-1*u)^-1", "1/u^2*D_x - u_x/u^3"),
        ("[[D_x, u], [0, D_x]]^-1", "[[D_x^-1, -D_x^-1*u*D_x^-1], [0, D_x^-1]]"),
        ("(D_x + u)^-1*3*(D_x + u)^-1 - (D_x + u)^-2", "2*(D_x + u)^-2"),
        ("((D_x + v)*(D_x + u)^-1)^-1", "(D_x + u)*(D_x + v)^-1"),
        ("((D_x + u)^-1*v*(D_x + u))^2", "(D_x + u)^-1*v^2*(D_x + u)"),
    ],
)
def test_the_short_form(text, printed):
    assert str(op(text)) == printed
    assert oracle.same_operator(text, printed)


@SEEDS
def test_arithmetic_agrees_with_the_oracle_and_reads_back(seed):
    rng = random.Random(seed)
    first, second = random_fraction(rng), random_fraction(rng)
    a, b = op(first), op(second)
    value = a * b - 2 * b + "D_x"
    assert oracle.same_operator(f"{first}*{second} - 2*{second} + D_x", str(value))
    assert op(str(value)) == value == op(value.to_json())
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()
    assert str(a.adjoint().series(3)) == str(a.series(3).adjoint())
    assert (a + 1) ** -1 * a == 1 - (a + 1) ** -1


def test_entries_of_an_inverse():
    text = "[[D_x, u], [v, D_x^2]]"
    inverse = op(text) ** -1
    assert inverse[0, 0] == op("(D_x - u*D_x^-2*v)^-1")
    rebuilt = op([[inverse[i, j] for j in (0, 1)] for i in (0, 1)])
    assert rebuilt == inverse
    assert rebuilt * text == op("[[1, 0], [0, 1]]")
    assert oracle.same_operator(f"{text}^-1", str(rebuilt))


def test_json_has_no_matrix_for_a_fraction():
    assert set(run_json("normalize", "(1 - D_x^2)^-1*u")["operator"]) == {
        "text",
        "functions",
        "constants",
    }


@pytest.mark.parametrize("case", WITH_INVERSES, ids=lambda case: case.name)
def test_known_operators_hold_and_changed_ones_fail(case):
    system = "; ".join([*(f"{n} = {value}" for n, value in case.definitions.items()), case.text])
    assert rewriter.verify(system, case.operator_text).status == "holds"
    assert rewriter.verify(system, f"{case.operator_text}*u").status == "fails"


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("recursion", f"D_x*{LENARD}^-1"),
        ("conjugate", f"{LENARD}^-1*D_x"),
        ("hamiltonian", f"D_x*{LENARD}^-1*D_x"),
        ("symplectic", f"({LENARD} + D_x)^-1"),
    ],
)
def test_every_kind(kind, text):
    assert rewriter.verify(KDV, text, kind=kind).status == "holds"
    wrong = text.replace("4*u", "5*u")
    result = rewriter.verify(KDV, wrong, kind=kind)
    assert result.status == "fails"
    assert op(str(result.residual)) == result.residual != op("0")
    assert oracle.satisfies(KDV, text, kind) and not oracle.satisfies(KDV, wrong, kind)


@pytest.mark.parametrize(
    "text", ["(D_x + u)^-1*D_x^2*(D_x + u)", "u + (D_x + u)^-1", "(D_x + u^2)^-1"]
)
def test_the_residual_is_the_left_side_of_the_equation(text):
    script = (
        f"u_t = u_2x + 2*u*u_x\nlet R = {text}\nlet F = frechet()\n"
        "assert verify(R).residual == R_t + R*F - F*R"
    )
    assert run("run", script).code == 0


@pytest.mark.parametrize("name", ["Drinfeld-Sokolov-Wilson", "short pulse", "Toda"])
def test_rational_functions_of_a_recursion_operator_are_some(name):
    case = BY_NAME[name]
    assert rewriter.verify(case.text, f"({case.operator_text})^-1")
    assert rewriter.verify(case.text, f"1 + ({case.operator_text} + 1)^-2")
    assert not rewriter.verify(case.text, f"1 + ({case.operator_text} + u)^-2")


def test_an_error_far_down_fails():
    assert not rewriter.verify(KDV, f"D_x*{LENARD}^-1 + (D_x^20 + 1)^-1")


def test_special_values_of_constants():
    [branch] = rewriter.verify(KDV, "(D_x^2 + a*u + b*u_x*D_x^-1)^-1").holds_where
    assert list(map(str, branch.conditions)) == ["a - 4", "b - 2"]


PEAKON = "(m*D_x + m_x/3)*(D_x - D_x^3)^-1*(m*D_x + 2*m_x/3)"


@pytest.mark.parametrize(
    ("property", "operators", "condition"),
    [
        ("hereditary", ["(m*D_x + D_x*m)*(D_x - D_x^3)^-1"], None),
        ("hereditary", ["(m^2*D_x + D_x*m)*(D_x - D_x^3)^-1"], "hereditary"),
        ("hamiltonian", [PEAKON], None),
        ("hamiltonian", [PEAKON.replace("D_x^3", "D_x^5")], "jacobi"),
        ("hamiltonian", ["(D_x + u)^-1"], "skew-adjoint"),
        ("symplectic", ["(D_x^3 + u_2x*D_x + D_x*u_2x)^-1"], "closed"),
        ("compatible", [PEAKON, "D_x*(1 - D_x^2)*(4 - D_x^2)"], None),
        ("compatible", [PEAKON, "D_x^5"], "compatible"),
    ],
)
def test_properties(property, operators, condition):
    obstruction = rewriter.check(property, *operators).obstruction
    assert (obstruction and obstruction.condition) == condition


@pytest.mark.parametrize(
    ("property", "text"),
    [
        ("hereditary", "D_x^2 + 4*u + 2*u_x*D_x^-1"),
        ("hereditary", "D_x^2 + 4*u + 3*u_x*D_x^-1"),
        (
            "hereditary",
            "[[D_x + 2*u*D_x^-1*v, 2*u*D_x^-1*u], [-2*v*D_x^-1*v, -D_x - 2*v*D_x^-1*u]]",
        ),
        ("hamiltonian", "D_x + u_x*D_x^-1*u_x"),
        ("hamiltonian", "D_x + u*D_x^-1*u"),
        ("hamiltonian", "u*S*u - u*S^-1*u[n+0]"),
        ("symplectic", "D_x + u*D_x^-1 + D_x^-1*u"),
        ("symplectic", "D_x + u_x*D_x^-1*u_x"),
    ],
)
def test_the_tests_for_fractions_agree_with_those_for_normal_forms(property, text):
    result = rewriter.check(property, text)
    matrix = result.operators[0]._matrix
    found = {
        "hereditary": lambda: fractions.torsion(matrix, result.fields),
        "hamiltonian": lambda: fractions.schouten_bracket([matrix], result.fields),
        "symplectic": lambda: fractions.exterior_derivative(matrix, result.fields),
    }[property]()
    assert (found is None) == bool(result)


@pytest.mark.parametrize(
    ("base", "local"),
    [
        ("1 - D_x^2", "u^2*u_x + x^3"),
        ("D_x + 2*u^2", "u*u_3x + u_x^2 + 1"),
        ("D_x + u_3x", "u"),
        ("u*D_x^2 + exp(u)", "sqrt(1 + u_x^2)"),
        ("D_x^2 + 4*u + 2*u_x*D_x^-1", "u_3x + 6*u*u_x"),
        ("[[D_x + u, D_x^2], [0, D_x + v]]", "[u*v_x, u_2x]"),
        ("[[D_x, u], [v, D_x]]", "[u*v_x, u_2x]"),
        ("u[n+1]*S - u*S^-1", "u[n+2]*u + u[n-3]^2"),
    ],
)
def test_an_inverse_undoes_its_operator(base, local):
    value = op(base)
    assert str((value**-1).apply(value.apply(local))) == str(value.apply(local) * 0 + local)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_local_preimage_is_found(seed):
    rng = random.Random(seed)
    atoms = ["u", "u[n+1]", "v[n-1]"] if seed % 2 else ["u", "u_x", "v_2x"]
    letter, system = ("S", "u_t = v[n+1]; v_t = u") if seed % 2 else ("D_x", None)
    lower, local = (generators.function(rng, atoms) for _ in range(2))
    base = op(f"{rng.choice(['1', 'u'])}*{letter}^{rng.randint(1, 2)} + {lower}", system=system)
    image = base.apply(f"{local}*{rng.choice(atoms)}")
    assert base.apply((base**-1).apply(image)) == image


def test_nonlocal_steps_can_cancel():
    case = BY_NAME["Ibragimov-Shabat"]
    recursion = op(case.operator_text)
    assert (recursion**2).apply("u_x") == rewriter.system(case.text).right_sides
    assert oracle.is_symmetry(case.right_sides, [str((recursion**4).apply("u_x"))])
    assert str(op("(D_x + u)*(D_x^2 + D_x*u)^-1").apply("u_x")) == "u"


def test_no_more_is_said_than_that_no_local_image_was_found():
    code, out, _ = run("apply", "(1 - D_x^2)^-1", "--to", "u")
    assert (code, out.split(":")[0]) == (1, "No local image was found")
    with pytest.raises(rewriter.NotLocalError, match="no local image was found"):
        op("(1 - D_x^2)^-1").apply("u")


@pytest.mark.parametrize("depth", [None, 2])
def test_mutations_give_a_result_that_reads_back_or_an_error(depth):
    texts = [
        "(1 - 2*u*(D_x + 2*u^2)^-1*u)*(D_x + u^2)",
        "[[D_x, u], [v, (D_x + 1)^-1]]^-1*[[1, 0], [u, D_x]]",
        "(u*D_x^-1 - u_x*D_x^-2 + O(D_x^-3))^-1*(D_x^2 + u)^(3/2)",
        "(S*u - u[n+1]*S^-1)^-1*(S - 1)^-1 + O(S^-4)",
        "D_x^-1*(1/(1 + u^2))*D_x^-1*(D_x + u)^-2",
    ]
    rng, results = random.Random(13), 0
    for _ in range(200):
        text = mutated(rng.choice(texts), rng)
        try:
            value = rewriter.normalize(text, series=depth).operator
        except rewriter.RewriterError:
            continue
        results += 1
        # A field that is named like a box of Mathematica cannot be written with a site.
        assert "Box" in text or op(value.to_json()) == value, text
    assert 0 < results < 200
