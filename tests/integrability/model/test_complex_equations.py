"""Complex equations become systems with the conjugate fields."""

import pytest

import rewriter
from tests.support import run, run_json

NLS = {"u": "2*i*u^2*ubar + i*u_2x", "ubar": "-2*i*u*ubar^2 - i*ubar_2x"}
# The paper's operator, with v the conjugate of u.
NLS_OPERATOR = """[[D_x + 2*u*D_x^-1*ubar, 2*u*D_x^-1*u],
                   [-2*ubar*D_x^-1*ubar, -D_x - 2*ubar*D_x^-1*u]]"""


@pytest.mark.parametrize(
    "text",
    [
        "i*u_t + u_xx + 2*abs(u)^2*u = 0",
        "i u_t + u_{xx} + 2|u|^2u = 0,",
        "i*u_t + u_xx + 2*u^2*conj(u) = 0",
        "iu_t + u_xx + 2u^2u^* = 0",
        "iuₜ + uₓₓ + 2u²u\u0304 = 0",
        r"\mathrm{i}u_t + u_{xx} + 2u^2\bar u = 0",
        r"\imath u_t + u_{xx} + 2\overline{u}u^2 = 0",
        r"i\partial_t u + \partial_x^2 u + 2\left\lvert u \right\rvert^2 u = 0",
        r"iu_t + u_{xx} + 2u^2 u^{*2}/u^{\ast} = 0",
        r"iu_t + u_{xx} + 2u^2\bar u = 0 \\ -i\bar u_t + \bar u_{xx} + 2u\bar u^2 = 0",
        "iu_z + u_tt + 2|u|^2u = 0",
        "I D[u[x,t],t] + D[u[x,t],{x,2}] + 2 Abs[u[x,t]]^2 u[x,t] == 0",
        "I*diff(u(x,t),t) + diff(u(x,t),x$2) + 2*u(x,t)^2*conjugate(u(x,t)) = 0",
    ],
)
def test_spellings_of_nls(text):
    assert run_json("weights", text)["equations"] == NLS
    assert "ubar is the conjugate of u" in run("weights", text).out


def test_nls_has_the_papers_operator():
    text = "i*u_t + u_xx + 2*abs(u)^2*u = 0"
    found = rewriter.find(text)
    assert found.operator == rewriter.operator(NLS_OPERATOR, system=text)
    for spelling in ("ubar", "conj(u)", "u^*", r"\bar u"):
        assert run("verify", text, "--operator", NLS_OPERATOR.replace("ubar", spelling)).code == 0


def test_an_equation_for_the_conjugate_alone():
    equations = run_json("weights", "-i conj(u)_t + conj(u)_xx + 2|u|^2 conj(u) = 0")["equations"]
    assert equations == NLS


def test_an_equation_that_is_not_the_conjugate_makes_a_field_of_its_own():
    text = "u_t = u_xx + 2u^2u^*; u^*_t = -u^*_xx - 2u(u^*)^2"
    assert run_json("weights", text)["equations"]["ubar"] == "-2*u*ubar^2 - ubar_2x"
    assert "ubar is a field of its own" in run("weights", text).out


def test_a_real_field_beside_a_complex_one():
    text = "i u_t + u_xx = a n u; n_t = (|u|^2)_x"
    assert list(run_json("weights", text)["equations"]) == ["u", "n", "ubar"]
    assert "n is real; parameters are real" in run("weights", text).out


def test_a_field_that_a_complex_one_drives_is_complex():
    equations = run_json("weights", "i u_t = u_xx + v conj(u); v_t = (u^2)_x")["equations"]
    assert equations["vbar"] == "2*ubar*ubar_x"


def test_the_imaginary_unit_is_announced():
    assert "i is the imaginary unit" in run("weights", "u_t = i*u_xx").out
    assert "imaginary" not in run("weights", "u_t = sqrt(2)*u_xx").out
