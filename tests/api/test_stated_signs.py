"""Every command and format says which factors under roots were taken to be positive."""

import pytest

import rewriter

ZERO = "sqrt((u-1)/(2-u))*(2-u) - sqrt((u-1)*(2-u))"
SAID = "Assumed positive: u - 1, -u + 2."
KDV = "u_t = 6*u*u_x + u_3x"
OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"


@pytest.mark.parametrize(
    "run",
    [
        lambda: rewriter.normalize(ZERO),
        lambda: rewriter.apply("D_x", ZERO),
        lambda: rewriter.apply(f"D_x^-1 + {ZERO}", "u"),
        lambda: rewriter.check("hereditary", f"{OPERATOR} + {ZERO}"),
        lambda: rewriter.verify(KDV, f"{OPERATOR} + {ZERO}"),
        lambda: rewriter.normalize("u_t", system=f"{KDV} + {ZERO}"),
        lambda: rewriter.normalize(rewriter.operator(ZERO) + 1),
    ],
)
def test_the_signs_in_a_formula_are_in_the_notes(run):
    result = run()
    assert result.notes.count(SAID) == result.to_json()["notes"].count(SAID) == 1
    for format in ("latex", "wolfram", "maxima", "sympy"):
        assert "Assumed positive" in result.format(format)


def test_a_normal_form_stays_bare_as_text():
    assert str(rewriter.normalize(ZERO)) == "0"


@pytest.mark.parametrize("command", ["find", "formal", "weights", "densities"])
def test_the_signs_in_a_system_are_shown_with_it(command):
    result = getattr(rewriter, command)(f"{KDV} + {ZERO}")
    assert SAID in str(result)
    assert result.to_json()["positive"] == ["u - 1", "-u + 2"]


def test_a_script_notes_its_signs():
    result = rewriter.run("let f = u^2\nprint f^(3/4)")
    assert result.output.strip() == "u^(3/2)"
    assert result.notes == ("note: Assumed positive: u.",)


def test_a_later_equation_decides_the_signs_in_an_earlier_one():
    system = rewriter.system("u_t = log((u - 1)^2)*u_x; v_t = log(1 - u)*v_x")
    assert system.right_sides == rewriter.expression("[2*u_x, v_x]") * "log(1 - u)"


def test_an_operator_is_read_with_the_signs_of_its_system():
    result = rewriter.normalize("log((u - 1)^2)", system="u_t = sqrt(1 - u)*u_x")
    assert str(result) == "2*log(-u + 1)"
    assert result.notes == ("Assumed positive: -u + 1.",)


def test_a_substitution_forgets_the_sign_of_what_it_replaces():
    assert rewriter.expression("sqrt(u)").subs("u", "-u") - "sqrt(-u)" == rewriter.expression(0)


def test_an_equation_in_a_negative_field_has_its_operator():
    system = "u_t = (-u)^(3/2)*u_3x"
    assert rewriter.verify(system, str(rewriter.find(system).operator))


def test_the_numbers_of_mathematica_are_no_parameters():
    system = rewriter.system("D[u[x,t],t] == D[u[x,t],{x,3}] + (Pi + E^2)*u[x,t]^E*D[u[x,t],x]")
    assert system.parameters == ()
    assert system == rewriter.system("u_t = u_3x + (pi + exp(2))*u^exp(1)*u_x")
