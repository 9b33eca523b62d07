"""Operators with sums in their denominators, and with parameters."""

import random

import pytest

import rewriter
from tests import oracle

op = rewriter.operator

ATOMS = [
    "u", "u_x", "x", "t", "alpha", "(alpha - 1)", "(u + alpha)", "(alpha*v - u_x)",
    "(1/(u + alpha))", "(1/(1 - u*v))", "(1/(2*u + 2*v))", "(1/(alpha - 1))", "(1/u)",
]  # fmt: skip
HEISENBERG = {"u": "u_2x - 2*u_x^2/(u - v)", "v": "-v_2x - 2*v_x^2/(u - v)"}
HEISENBERG_OPERATOR = """[
    [D_x - 2*u_x/(u - v) + 2*u_x*D_x^-1*v_x/(u - v)^2, -2*u_x*D_x^-1*u_x/(u - v)^2],
    [2*v_x*D_x^-1*v_x/(u - v)^2, -D_x - 2*v_x/(u - v) - 2*v_x*D_x^-1*u_x/(u - v)^2]]"""


def random_operator(rng, symbols):
    terms = ((rng.choice(ATOMS), rng.choice(symbols), rng.choice(ATOMS)) for _ in range(2))
    return "(" + " + ".join(map("*".join, terms)) + ")"


@pytest.mark.parametrize("seed", range(15))
def test_equal_operators_compare_equal_and_print_alike(seed):
    rng = random.Random(seed)
    texts = [random_operator(rng, each) for each in (["D_x", "1"], ["D_x^-1"], ["D_x^-1", "1"])]
    a, b, c = map(op, texts)
    value = a * (b + c)
    assert oracle.same_operator("{}*({} + {})".format(*texts), str(value))
    for same in (a * c + a * b, op(str(value)), value.adjoint().adjoint(), (value + b) - b):
        assert (same, hash(same), str(same)) == (value, hash(value), str(value))


@pytest.mark.parametrize(
    ("text", "normal_form"),
    [
        ("1/(u + 2)", "1/(u + 2)"),
        ("1/(alpha + u)^2", "1/(u + alpha)^2"),
        ("1/(u/alpha + 1/2)", "2*alpha/(2*u + alpha)"),
        ("u_x*D_x^-1*(u + alpha - 1)", "u_x*D_x^-1*(u + alpha - 1)"),
        ("alpha*u_x*D_x^-1*(u/alpha + 1)", "u_x*D_x^-1*(u + alpha)"),
    ],
)
def test_the_normal_form_adds_no_pole(text, normal_form):
    assert str(op(text)) == normal_form


@pytest.mark.parametrize(
    ("middles", "total"),
    [
        (["u/(1 + u)", "1/(1 + u)"], "1"),
        (["u_2x/(1 + u)", "-u_x^2/(1 + u)^2"], "(u_x/(1 + u))_x"),
        (["u^2/(1 + u)", "-1/(1 + u)", "v"], "u + v - 1"),
    ],
)
def test_quotients_between_integrals_are_added_before_they_are_integrated(middles, total):
    text = " + ".join(f"(u + v)*D_x^-1*({each})*D_x^-1*v" for each in middles)
    assert op(text) == op(f"(u + v)*D_x^-1*({total})*D_x^-1*v")
    assert oracle.same_operator(text, str(op(text)))


def test_a_quotient_that_stays_between_integrals_makes_a_fraction():
    value = op("D_x^-1*(1/(1 + u^2))*D_x^-1")
    assert str(value) == "D_x^-1*(1/(u^2 + 1))*D_x^-1"
    assert op("D_x") * value * op("D_x") == op("1/(1 + u^2)")
    assert value + op("D_x^-1*(u^2/(1 + u^2))*D_x^-1") == op("D_x^-2")


@pytest.mark.parametrize("exponent", [2, 3])
def test_powers_of_a_rational_matrix_operator(exponent):
    system = [f"{name}_t = {flow}" for name, flow in HEISENBERG.items()]
    result = rewriter.verify(system, f"{HEISENBERG_OPERATOR}^{exponent}")
    assert (result.status, result.notes) == ("holds", ())
    assert oracle.satisfies(HEISENBERG, str(result.operator))


@pytest.mark.parametrize(("corner", "is_nilpotent"), [("0", True), ("D_x^-1", False)])
@pytest.mark.parametrize("below", ["u + v", "u_x + v_x"])
def test_only_a_nilpotent_rational_operator_is_said_to_prove_nothing(below, corner, is_nilpotent):
    result = rewriter.verify("u_t = 0; v_t = 0", f"[[0, D_x^-1*(1/({below}))], [{corner}, 0]]")
    assert (result.status, bool(result.notes)) == ("holds", is_nilpotent)
