"""`check`, against published answers and an independent evaluation of each identity."""

import pickle
import random

import pytest

import rewriter
from tests.cases import WITH_OPERATOR
from tests.integrability.checks import identities
from tests.support import run, run_json

KDV = "D_x^3 + 4*u*D_x + 2*u_x"
MKDV_LOCAL = "D_x^3 + 2/3*u^2*D_x + 2/3*u*u_x"
NLS = "[[-2*u*D_x^-1*u, D_x + 2*u*D_x^-1*v], [D_x + 2*v*D_x^-1*u, -2*v*D_x^-1*v]]"
INDEPENDENT = {
    "hereditary": identities.is_hereditary,
    "hamiltonian": identities.is_hamiltonian,
    "symplectic": identities.is_symplectic,
}
# The property, the operator, its fields, and the condition that fails.
KNOWN = [
    ("hereditary", "D_x^2 + 4*u + 3*u_x*D_x^-1", "u", "hereditary"),
    ("hereditary", "D_x + u", "u", "hereditary"),
    ("hereditary", "D_x + u_x", "u", None),
    ("hereditary", "D_x^2", "u", None),
    ("hereditary", "(D_x^2 + 4*u + 2*u_x*D_x^-1)^2", "u", None),
    ("hereditary", "D_x^2 + alpha*(2*u + u_x*D_x^-1) + beta", "u", None),
    ("hereditary", "u_x*D_x^-1*u*D_x^-1*u", "u", "hereditary"),
    ("hereditary", "D_x*(1/(1 + u^2))", "u", "hereditary"),
    ("hereditary", "D_x^2*(1/(1 + u^2))*D_x^-1", "u", "hereditary"),
    ("hereditary", "D_x^2*(1/(1 + u))*D_x^-1", "u", None),
    ("hereditary", "[[u, 0], [0, v]]", "uv", None),
    ("hereditary", "[[v, 0], [0, u]]", "uv", "hereditary"),
    ("hamiltonian", "D_x", "u", None),
    ("hamiltonian", "D_x^-1", "u", None),
    ("hamiltonian", "D_x^2", "u", "skew-adjoint"),
    ("hamiltonian", "u*D_x", "u", "skew-adjoint"),
    ("hamiltonian", KDV, "u", None),
    ("hamiltonian", "D_x^3 + 2*x*D_x + 1", "u", None),
    ("hamiltonian", f"{MKDV_LOCAL} - 2/3*u_x*D_x^-1*u_x", "u", None),
    ("hamiltonian", MKDV_LOCAL, "u", "jacobi"),
    ("hamiltonian", "u_x*D_x^-1*u_x", "u", None),
    ("hamiltonian", "u_2x*D_x^-1*u_2x", "u", "jacobi"),
    ("hamiltonian", "u*D_x^-1*u", "u", None),
    ("hamiltonian", "2*u_x*D_x + u_2x", "u", "jacobi"),
    ("hamiltonian", "u^3*D_x^3*u^3", "u", None),
    ("hamiltonian", "u^2*D_x*u*D_x*u*D_x*u^2", "u", "jacobi"),
    ("hamiltonian", "D_x*(1/u)*D_x*(1/u)*D_x", "u", "jacobi"),
    ("hamiltonian", "D_x*(1/u_x)*D_x*(1/u_x)*D_x", "u", None),
    ("hamiltonian", f"[[{KDV}, 0], [0, D_x]]", "uv", None),
    ("hamiltonian", f"[[D_x, 0], [0, {KDV}]]", "uv", "jacobi"),
    ("hamiltonian", "u^(1/2)*D_x*u^(1/2)", "u", None),
    ("hamiltonian", "(1/(1 + u^2))*D_x*(1/(1 + u^2))", "u", None),
    ("hamiltonian", NLS, "uv", None),
    ("hamiltonian", "[[2*u*D_x + u_x, v*D_x], [D_x*v, 0]]", "uv", None),
    ("hamiltonian", "[[2*v*D_x + v_x, u*D_x], [D_x*u, 0]]", "uv", "jacobi"),
    ("hamiltonian", "[[0, w, -v], [-w, 0, u], [v, -u, 0]]", "uvw", None),
    ("hamiltonian", "[[0, u, -w], [-u, 0, v], [w, -v, 0]]", "uvw", "jacobi"),
    ("symplectic", "D_x + 2*u*D_x^-1 + 2*D_x^-1*u", "u", None),
    ("symplectic", "(1/u_x)*D_x*(1/u_x)", "u", None),
    ("symplectic", "2*u*D_x + u_x", "u", None),
    ("symplectic", "2*u_2x*D_x + u_3x", "u", "closed"),
    ("symplectic", "u_x*D_x^-1*u_x", "u", "closed"),
    ("symplectic", "D_x + u", "u", "skew-adjoint"),
]


@pytest.mark.parametrize(("name", "operator", "fields", "condition"), KNOWN)
def test_known_answers(name, operator, fields, condition):
    result = rewriter.check(name, operator)
    assert bool(result) == INDEPENDENT[name](operator, fields)
    assert (result.obstruction and result.obstruction.condition) == condition
    assert result.status == ("fails" if condition else "holds")
    assert not condition or result.obstruction.value


@pytest.mark.parametrize("case", WITH_OPERATOR, ids=str)
def test_published_recursion_operators_are_hereditary(case):
    assert rewriter.check("hereditary", case.operator_text, system=case.text)


def random_function(rng, fields):
    names = [name + suffix for name in fields for suffix in ("", "", "_x", "_2x")]
    return "*".join([str(rng.randint(1, 3)), *rng.choices(names, k=rng.choice([0, 1, 1, 2]))])


def random_entry(rng, fields):
    left, right = random_function(rng, fields), random_function(rng, fields)
    return rewriter.operator(f"{left}*D_x^{rng.choice([-1, -1, 0, 1, 1, 3])}*{right}")


@pytest.mark.parametrize("name", INDEPENDENT)
@pytest.mark.parametrize("fields", ["u", "uv"])
def test_random_operators_get_the_independent_verdict(name, fields):
    rng, verdicts = random.Random(name + fields), set()
    for _ in range(25):
        rows = [[0] * len(fields) for _ in fields]
        for _ in range(rng.choice([1, 1, 2])):
            rng.choice(rows)[rng.randrange(len(fields))] += random_entry(rng, fields)
        operator = rewriter.operator(rows)
        if name != "hereditary":
            operator -= operator.adjoint()
        verdict = bool(rewriter.check(name, operator, fields=list(fields)))
        assert verdict == INDEPENDENT[name](operator, fields), operator
        verdicts.add(verdict)
    assert verdicts == {True, False}


def test_the_obstruction_is_the_torsion():
    obstruction = rewriter.check("hereditary", "D_x + u").obstruction
    assert obstruction.test_functions == (("p",), ("q",))
    assert obstruction.value == rewriter.expression("p_x*q - p*q_x")


def test_an_obstruction_defines_its_nonlocal_variables():
    data = run_json("check", "hereditary", "D_x^2 + u*D_x^-1", code=1)["obstruction"]
    assert data["nonlocal_variables"] == {"w1": "p", "w2": "q", "w3": "p*w2", "w4": "q*w1"}
    assert data["components"] == ["-u*w3 + u*w4 + p*q_x - p_x*q"]


def test_test_functions_avoid_the_names_in_use():
    obstruction = rewriter.check("hereditary", "D_x + p").obstruction
    assert obstruction.value == rewriter.expression("q_x*f - q*f_x")


def test_the_obstruction_to_skew_adjointness_is_an_operator():
    result = rewriter.check("hamiltonian", "u*D_x")
    assert result.obstruction.value == rewriter.operator("-u_x")
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("first", "second", "holds"),
    [
        ("D_x", KDV, True),
        ("D_x^3", "2*u*D_x + u_x", True),
        ("D_x^3", "2*u^2*D_x + 2*u*u_x", False),
        ("D_x", f"{MKDV_LOCAL} - 2/3*u_x*D_x^-1*u_x", True),
        ("D_x^5", "2*u*D_x + u_x", False),
        ("[[0, 1], [-1, 0]]", NLS, True),
        ("[[D_x, 0], [0, 0]]", NLS, False),
    ],
)
def test_compatibility(first, second, holds):
    result = rewriter.check("compatible", first, second)
    total = rewriter.operator(first) + rewriter.operator(second)
    assert bool(result) == holds == identities.is_hamiltonian(total, "uv"[: total.size])
    assert holds or result.obstruction.condition == "compatible"


def test_a_pair_whose_sum_alone_is_hamiltonian_is_not_compatible():
    data = run_json("check", "compatible", "-2/3*u_x*D_x^-1*u_x", MKDV_LOCAL, code=1)
    assert (data["obstruction"]["condition"], data["obstruction"]["operator"]) == ("jacobi", 1)


def test_the_order_of_the_fields(tmp_path):
    operator = "[[v, 0], [0, u]]"
    assert "It holds with --fields v,u." in run("check", "hereditary", operator).out
    assert run("check", "hereditary", operator, "--fields", "v,u").code == 0
    assert run("check", "hereditary", operator, "--system", "v_t = v_x; u_t = u_x").code == 0
    saved = tmp_path / "found.json"
    run("find", "v_t = v_2x + 2*v^2*u; u_t = -u_2x - 2*u^2*v", "--format", "json", "-o", saved)
    assert run_json("check", "hereditary", saved)["fields"] == ["v", "u"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compatible", "D_x"], "takes two operators"),
        (["hereditary", "D_x", "D_x"], "takes one operator"),
        (["sound", "D_x"], "invalid choice"),
        (["compatible", "D_x", NLS], "different sizes"),
        (["hereditary", "D_x + a*u"], "--constants"),
        (["hereditary", "D_x + u", "--fields", "u,v"], "one field for each row"),
        (["hereditary", "D_x + u", "--fields", "v"], "none of the fields"),
        (["hereditary", "[[a, 0], [0, 0]]"], "give all the fields in order"),
        (["hamiltonian", "D_x +"], "column"),
    ],
)
def test_bad_input(words, message):
    outcome = run("check", *words)
    assert outcome.code == 2
    assert message in outcome.err


def test_fractions_in_the_operator_scale_the_obstruction():
    value = rewriter.check("hereditary", "D_x/2 + u/3").obstruction.value
    assert value == rewriter.expression("(p_x*q - p*q_x)/6")


@pytest.mark.parametrize(
    ("words", "conditions"),
    [
        (["hereditary", "D_x^2 + 4*u + alpha*u_x*D_x^-1"], [["alpha - 2"]]),
        (["hereditary", "D_x^2 + 4*u + alpha^2*u_x*D_x^-1"], [["alpha^2 - 2"]]),
        (["hereditary", "D_x + alpha*u"], []),
        (
            ["hamiltonian", "D_x^3 + u^2*D_x + alpha*u*u_x + beta*u_x*D_x^-1*u_x"],
            [["alpha - 1", "beta + 1"]],
        ),
        (["compatible", "D_x^3", "(alpha - 1)*u*D_x*u + D_x"], [["alpha - 1"]]),
    ],
)
def test_constants_for_which_a_failing_test_holds(words, conditions):
    data = run_json("check", *words, code=1)
    assert [each["conditions"] for each in data["holds_where"]] == conditions
