"""`subs` and `coefficient(..., of=)` on the values of Python."""

import random

import pytest
import sympy

import rewriter
from rewriter import expression, operator


def test_the_miura_map_intertwines_the_operators():
    kdv = rewriter.find("u_t = 6*u*u_x + u_3x").operator
    mkdv = rewriter.find("v_t = v_3x - 6*v^2*v_x").operator
    miura = operator("D_x - 2*v")
    assert kdv.subs("u", "v_x - v^2") * miura == miura * mkdv


def test_a_value_keeps_its_system_while_it_can():
    found = rewriter.find("u_t = a*u*u_x + u_3x").operator
    assert str(found.subs("a", "3*b")) == "D_x^2 + 2*b*u + b*u_x*D_x^-1"
    assert str(found.subs("u", "3*u").apply("c*u_x")) == "3*a*c*u*u_x + c*u_3x"


def test_sympy_names_and_values():
    x, t, alpha = sympy.symbols("x t alpha")
    u, v = sympy.Function("u")(x, t), sympy.Function("v")(x, t)
    found = expression(alpha**2 * u.diff(x) + u).subs(u, v**2).coefficient(2, of=alpha)
    assert found.to_sympy() == 2 * v * v.diff(x)


@pytest.mark.parametrize("seed", range(5))
def test_substitution_respects_products_and_powers_add_up(seed):
    factors = ["D_x", "D_x^-1", "(u + lambda*v)", "(u_x/lambda + 1)", "(lambda^2 + i*u)", "u"]
    generator = random.Random(seed)
    a, b = (operator("*".join(generator.choices(factors, k=3))) for _ in range(2))
    for change in (("u", "v*v_x"), ("lambda", 2)):
        assert (a * b).subs(*change) == a.subs(*change) * b.subs(*change)
    parts = [a.coefficient(k, of="lambda") * f"lambda^({k})" for k in range(-3, 7)]
    assert sum(parts[1:], parts[0]) == a


@pytest.mark.parametrize(
    "call",
    [
        lambda: operator("u*D_x").subs("D_x", 1),
        lambda: operator("u*D_x").subs("u", "[u, v]"),
        lambda: expression("u^2").coefficient(2, of="u"),
        lambda: operator("(D_x + lambda)^-1").coefficient(0, of="lambda"),
    ],
)
def test_refused(call):
    with pytest.raises(rewriter.InputError):
        call()
