"""pi and exp(1) are numbers, and lattices may hold exp(n), 2^n and cos(pi*n)."""

import pytest
import sympy

import rewriter
from rewriter.algebra.parameters.loci import ParameterSpace
from rewriter.integrability.parameters.where import solved_text

X, T = sympy.symbols("x t")
U = sympy.Function("u")(X, T)


def scalar(text):
    return rewriter.expression(text, constants="a,b")._vector[0].value


@pytest.mark.parametrize("number", ["pi", "exp(1)", "pi/2"])
def test_an_exponent_is_never_solved_for(number):
    result = rewriter.find(f"u_t = u_3x + u^({number})*u_x")
    assert result.status == "none"
    assert result.system.parameters == () and result.to_json()["parameters"] == []


def test_a_parameter_may_equal_a_multiple_of_pi():
    result = rewriter.verify("u_t = a*u*u_x + u_3x", "D_x^2 + 2*pi*u + pi*u_x*D_x^-1")
    assert "It holds where a = 3*pi." in str(result)


def test_an_operator_holds_for_no_value_of_pi():
    operator = "D_x^2 + pi*u + 2*u_x*D_x^-1"
    for result in (
        rewriter.verify("u_t = 6*u*u_x + u_3x", operator),
        rewriter.verify("u_t = 6*u*u_x + u_3x + a*u_x", operator),
        rewriter.check("hereditary", operator),
    ):
        assert result.status == "fails" and not result.holds_where
    with pytest.raises(rewriter.InputError, match="pi"):
        rewriter.verify("u_t = 6*u*u_x + u_3x", operator, unknowns="pi")


@pytest.mark.parametrize(
    ("conditions", "solutions"),
    [
        (["pi - 3"], []),
        (["pi - exp(1)"], []),
        (["(pi - 3)*(a - 1)"], ["a = 1"]),
        (["a^2 - pi"], ["a^2 = pi"]),
        (["(pi + 1)*a - 1"], ["a = 1/(pi + 1)"]),
        (["a - pi", "a^2 - 2"], []),
        (["a^2 - pi", "a^3 - 2"], []),
        (["a^2 + b^2 - pi", "a^2 - b^2 - 1"], ["a^2 = 1/2*pi + 1/2, b^2 = 1/2*pi - 1/2"]),
        (["a^2 - pi", "b^2 - pi"], ["a = -b, b^2 = pi", "a = b, b^2 = pi"]),
        (["a^2 - sqrt(2)*pi"], ["a^2 = pi*sqrt(2)"]),
        (["sqrt(2) - pi"], []),
        (["(a^2 - 2)*(pi - 1)", "(a^2 - 2)*(b^2 - pi)"], ["a^2 = 2"]),
    ],
)
def test_conditions_are_solved_for_parameters_alone(conditions, solutions):
    values = list(map(scalar, conditions))
    space = ParameterSpace([scalar("a*b"), *values])
    found = space.solutions([space.quotient(value)[0] for value in values])
    assert sorted(map(solved_text, found)) == solutions


@pytest.mark.parametrize(
    ("format", "written"),
    [("wolfram", "Pi*"), ("maxima", "%pi*"), ("sympy", "sp.pi*"), ("latex", r"\pi")],
)
def test_pi_is_exported_as_itself(format, written):
    assert written in rewriter.expression("pi*u").format(format)


def test_sympy_keeps_its_numbers_apart_from_symbols_of_their_names():
    value = (sympy.pi + sympy.E**2 * sympy.Symbol("E")) * U
    assert rewriter.expression(value).to_sympy() == value
    system = rewriter.system(sympy.Eq(U.diff(T), (value + sympy.Symbol("pi")) * U.diff(X)))
    assert system.parameters == ("E", "p1")


def test_a_field_may_be_called_pi():
    operator = rewriter.find("pi_t = 6*pi*pi_x + pi_3x").operator
    assert str(operator) == "D_x^2 + 4*pi + 2*pi_x*D_x^-1"
    assert "Pi" not in operator.format("wolfram")


@pytest.mark.parametrize(
    "zero",
    [
        "sin(u + pi) + sin(u)",
        "cos(u - pi/2) - sin(u)",
        "exp(i*pi*u) - cos(pi*u) - i*sin(pi*u)",
        "exp(u + i*pi) + exp(u)",
        "sinh(u + i*pi/2) - i*cosh(u)",
        "exp(u + 1) - exp(1)*exp(u)",
        "exp(1)^u - exp(u)",
        "(u - pi)/(u^2 - pi^2) - 1/(u + pi)",
    ],
)
def test_identities_with_the_constants(zero):
    assert not rewriter.expression(zero)


@pytest.mark.parametrize(
    "zero",
    [
        "cos(pi*n) - (-1)^n",
        "sin(pi*n)",
        "sin(u + 3*pi*n^2) - (-1)^n*sin(u)",
        "exp(i*pi*n) - (-1)^n",
        "S*exp(n) - exp(1)*exp(n)*S",
        "S^-1*cosh(n) - cosh(n - 1)*S^-1",
        "S*6^n - 6*2^n*3^n*S",
        "(-2)^n*(1/2)^n - (-1)^n",
        "S*alpha^(-n) - alpha^(-n - 1)*S",
        "(S - 1)^-1*2^n*(S - 1)^-1 - 2^n*(S - 1)^-1 + 2*(S - 1)^-1*2^n",
    ],
)
def test_identities_on_a_lattice(zero):
    assert not rewriter.operator(zero, lattice=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sin(pi*n/2)", "whole number"),
        ("cos(pi*n + 1/(1 + u))", "whole number"),
        ("S*exp(alpha*n) - exp(alpha*n)*S", "write q\\^n"),
        ("S*2^(n/2)", "whole numbers"),
        ("log(2^n)", "no logarithm"),
    ],
)
def test_functions_of_the_site_with_unseen_relations_are_refused(text, cause):
    with pytest.raises(rewriter.InputError, match=cause):
        rewriter.operator(text, lattice=True)


@pytest.mark.parametrize("growth", ["exp(n)", "2^n", "cos(pi*n)"])
def test_volterra_in_a_scaled_field_keeps_its_operator(growth):
    up, down = (growth.replace("n", f"(n {sign} 1)") for sign in "+-")
    system = f"u_t = u*({up}*u[n+1] - {down}*u[n-1])"
    result = rewriter.find(system)
    assert result.system.parameters == () and "log" not in str(result)
    assert rewriter.verify(system, str(result.operator))
    assert rewriter.formal(system)


def test_the_laws_hold_for_one_rate_of_growth():
    assert not rewriter.formal("u_t = exp(n)*u*(u[n+1] - u[n-1])")
    assert "where a = exp(2)" in str(rewriter.formal("u_t = exp(n)*u*(a*u[n+1] - u[n-1])"))


@pytest.mark.parametrize("name", ["cos", "tan", "sech", "cosh", "exp"])
def test_a_function_of_a_constant_is_refused_by_its_name(name):
    with pytest.raises(rewriter.InputError, match=f": {name} of a constant"):
        rewriter.expression(f"{name}(theta)")


@pytest.mark.parametrize("name", ["sin", "cosh"])
def test_the_expansion_of_a_long_angle_is_counted(name):
    with pytest.raises(rewriter.LimitError, match="arithmetic"):
        rewriter.expression(f"{name}({' + '.join(f'u^{k}' for k in range(1, 25))})")
