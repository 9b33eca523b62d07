"""An operator that is written out is the same argument as one that `let` has named."""

import pytest

from tests.script.running import KDV, printed, refusal

VOLTERRA = "u_t = u*(u[n+1] - u[n-1])\n"


def test_the_time_derivative_of_a_lax_operator():
    script = """
        print D_t(D_x^2 + u)
        assert D_t(D_x^2 + u) == commutator(4*D_x^3 + 6*u*D_x + 3*u_x, D_x^2 + u)
        print order(D_t(u*D_x^2)), D_t(D_x)
    """
    assert printed(KDV + script) == ["6*u*u_x + u_3x", "2, 0"]


def agrees(system, form, operator):
    named = printed(f"{system}let A = {operator}\nprint {form.format('A')}")
    return printed(f"{system}print {form.format(operator)}") == named


@pytest.mark.parametrize(
    "form", ["D_t({})", "∂_t({})", "D_t(D_t({}))", "2*D_t({})*D_x", "adjoint(D_t({}))"]
)
@pytest.mark.parametrize(
    "operator", ["u*D_x^2 + u", "u*I", "D_x^-1*u", "(D_x + u)^-1", "u*D_x + O(D_x^-1)"]
)
def test_time_derivatives(form, operator):
    assert agrees(KDV, form, operator)


def test_other_variables_and_lattices():
    assert printed("u_tau = u*u_y\nprint D_tau(u*D_y)") == ["u*u_x*D_x"]
    assert agrees(VOLTERRA, "D_t({})", "u*S + S^-1*u")


@pytest.mark.parametrize("form", ["exp({})", "log(1 - ({}))", "1/({})", "u^({})", "f({})"])
def test_an_operator_that_only_multiplies_is_a_function(form):
    assert agrees(f"functions f\n{KDV}", form, "D_x*u - u*D_x")
    assert agrees(f"functions f\n{VOLTERRA}", form, "S*u*S^-1")


def test_its_derivative():
    assert printed("print (D_x*u - u*D_x)_x, diff(D_x*u - u*D_x, x, 2)") == ["u_2x, u_3x"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("print D_t*(D_x + u)", "D_t is not a letter"),
        ("print exp(D_x*u)", "a function is expected here, not an operator"),
        ("print 1/(D_x + u)", "cannot divide by an operator"),
        ("print D_t(D_x(u))", "D_x(u) is ambiguous"),
    ],
)
def test_what_has_no_such_meaning_is_still_refused(line, message):
    assert refusal(KDV + line).message.startswith(message)
