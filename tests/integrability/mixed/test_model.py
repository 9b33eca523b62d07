"""Reading equations with mixed derivatives, and testing given operators on them."""

import random

import pytest

import rewriter
from tests import oracle
from tests.cases import in_groups
from tests.integrability.mixed.equations import (
    B_FAMILY,
    CAMASSA_HOLM,
    CAMASSA_HOLM_IN_M,
    RATIO,
    SINE_GORDON,
    TWO_COMPONENTS,
)
from tests.support import run_json

CASES = pytest.mark.parametrize("case", in_groups("mixed"), ids=lambda case: case.name)


@pytest.mark.parametrize(
    ("text", "understood"),
    [
        ("2*u_tx - sin(u) = 0", "u_xt = 1/2*sin(u)"),
        ("u_xxt - u_t = u*u_x", "m = u - u_2x; u_t - u_2xt = -u*u_x"),
        ("u_t - u_2xt = m*u_x", "n = u - u_2x; u_t - u_2xt = m*u_x"),
        ("m_t = u*m_x; m = u - u_2x", "m = u - u_2x; m_t = m_x*u"),
        ("(u_t + u*u_x)_x = u", "u_xt = -u_x^2 - u*u_2x + u"),
        ("(log(u))_xt = u", "u_xt - u_x*u_t/u = u^2"),
        ("u_t = v_xt + u_x; v_t = u_3x", "u_t = u_x + u_4x; v_t = u_3x"),
        ("v_t - u_xt = v; u_t = v_x", "v_t = v + v_2x; u_t = v_x"),
        ("u_tt = u_xt + u_2x", "u_t = v; v_t = v_x + u_2x"),
        ("u_xtt = u_t", "u_t = v; v_xt = v"),
        ("u_xt = i*|u|^2*u", "u_xt = i*u^2*ubar; ubar_xt = -i*u*ubar^2"),
        ("a = 6; w = u^2; u_t = a*w_x", "a = 6; w = u^2; u_t = 12*u*u_x"),
    ],
)
def test_equations_as_understood(text, understood):
    assert str(rewriter.system(text)).splitlines() == understood.split("; ")


@pytest.mark.parametrize("text", [SINE_GORDON, CAMASSA_HOLM, CAMASSA_HOLM_IN_M, TWO_COMPONENTS])
def test_a_system_reads_back(text):
    assert rewriter.system(str(rewriter.system(text))) == rewriter.system(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u_9xt = u", "order 8"),
        ("u_xt^2 = u", "linear in u_xt"),
        ("m = u - u_2x; m_t = m_x; u_t = u_x", "two equations for u"),
        ("m = u_x - v_2x; m_t = u", "no equation for"),
        ("m = 2; m_t = 0", "no field of its own"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(rewriter.RewriterError, match=cause):
        rewriter.system(text)


def test_json_has_left_sides_and_definitions():
    document = rewriter.system(TWO_COMPONENTS).to_json()
    assert document["definitions"] == {"m": "u - u_2x"}
    assert document["left_sides"] == {"m": "m_t", "r": "r_t"}
    assert list(document["equations"]) == ["m", "r"]


@CASES
def test_published_operators_hold(case):
    assert rewriter.verify(case.text, case.operator_text)


@CASES
def test_verify_agrees_with_the_oracle_on_changed_operators(case):
    term = random.Random(case.name).choice(["u_x", "u*D_x", "u_x*D_x^-1*u", "D_x^-2"])
    if len(rewriter.system(case.text).fields) > 1:
        term = f"[[{term}, 0], [0, 0]]"
    changed = f"{case.operator_text} + {term}"
    result = rewriter.verify(case.text, changed)
    assert not oracle.satisfies(case.text, changed)
    assert result.status == "fails"
    assert result.residual


@pytest.mark.parametrize(
    ("system", "kind", "operator"),
    [
        (CAMASSA_HOLM_IN_M, "recursion", RATIO),
        (CAMASSA_HOLM_IN_M, "conjugate", "(D_x - D_x^3)^-1*(m*D_x + D_x*m)"),
        (CAMASSA_HOLM_IN_M, "hamiltonian", "m*D_x + D_x*m"),
        (CAMASSA_HOLM_IN_M, "symplectic", "(D_x - D_x^3)^-1"),
        (CAMASSA_HOLM, "hamiltonian", "D_x*(1 - D_x^2)^-1"),
        (SINE_GORDON, "symplectic", "D_x"),
        (TWO_COMPONENTS, "hamiltonian", "[[m*D_x + D_x*m, r*D_x], [D_x*r, 0]]"),
        # B depends on the field, and the operator's time derivative holds u_t.
        ("u*u_xt - u_x*u_t = u^3 - u", "hamiltonian", "u*D_x^-1*u"),
    ],
)
def test_every_kind(system, kind, operator):
    assert oracle.satisfies(system, operator, kind)
    assert rewriter.verify(system, operator, kind=kind)
    assert not rewriter.verify(system, f"({operator})*(1 + D_x^2)", kind=kind)


def test_an_operator_acts_on_the_variable_that_was_written():
    assert not rewriter.verify(CAMASSA_HOLM, RATIO)
    assert rewriter.verify(CAMASSA_HOLM, f"(1 - D_x^2)^-1*{RATIO}*(1 - D_x^2)")


def test_unknowns_and_special_values():
    fitted = rewriter.verify(SINE_GORDON, "D_x^2 + a*u_x^2 + b*u_x*D_x^-1*u_2x", unknowns="a,b")
    assert {name: str(value) for name, value in fitted.values[0].items()} == {"a": "1", "b": "-1"}
    fitted = rewriter.verify(CAMASSA_HOLM_IN_M, "D_x^3 + a*D_x", unknowns="a", kind="hamiltonian")
    assert str(fitted.operator) == "D_x^3 - D_x"
    [branch] = run_json("verify", B_FAMILY, "--operator", RATIO, code=1)["holds_where"]
    assert branch["conditions"] == ["b - 2"]


def test_properties_are_tested_in_the_right_variables():
    pair = "m*D_x + D_x*m", "D_x - D_x^3"
    assert rewriter.check("compatible", *pair, system=CAMASSA_HOLM_IN_M).fields == ("m",)
    assert rewriter.check("compatible", *pair, system=CAMASSA_HOLM_IN_M)
    assert rewriter.check("hereditary", RATIO, system=CAMASSA_HOLM_IN_M)
    assert not rewriter.check("hamiltonian", pair[0], system=CAMASSA_HOLM)
    assert not rewriter.check("hamiltonian", "u*D_x + D_x*u", system=CAMASSA_HOLM_IN_M)


def test_time_derivatives_in_scripts():
    assert rewriter.run(
        f"{CAMASSA_HOLM}\n"
        "let m = u - u_2x\n"
        "assert D_t(m) == -u*m_x - 2*u_x*m\n"
        "assert u_3xt == u_xt - D_t(m_x)\n"
        "assert u_xt != 0"
    )


@pytest.mark.parametrize("command", [rewriter.weights, rewriter.master, rewriter.formal])
def test_commands_for_evolution_equations_say_so(command):
    with pytest.raises(rewriter.InputError, match=r"without mixed derivatives|not solved for u_t"):
        command(SINE_GORDON)


def test_a_saved_operator_keeps_its_definitions():
    saved = run_json("find", CAMASSA_HOLM)
    assert "m" in saved["operators"][0]["functions"]
    assert str(rewriter.apply(saved, "u_x").components) == "0"
    with pytest.raises(rewriter.InputError, match="as it was saved"):
        rewriter.operator(saved | {"definitions": ["m"]})


def test_an_image_is_taken_on_solutions():
    assert str(rewriter.apply("D_x", "u_t", system=SINE_GORDON).components) == "sin(u)"
    # The integral is u_x*u_t + cos(u), so it must not be called nonlocal.
    image = rewriter.apply("D_x^-1*u_2x", "u_t", system=SINE_GORDON)
    assert "No local image was found" in str(image)
