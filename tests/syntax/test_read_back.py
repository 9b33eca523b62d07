"""Text output reads back as the same value."""

import random

import pytest

import rewriter

CONSTANTS = ["2", "-1", "1/2", "-3/7", "alpha", "1/beta", "(alpha + 1)/(beta - 2)", "i", "sqrt(6)"]
FUNCTIONS = ["u", "v", "u_x", "v_3x", "u2", "u2_2x", "x", "t", "1/u", "u^(-3/2)", "u_x^(1/3)"]
SUMS = ["(u + v)", "(1 - x*u_x)", "1/(1 + u^2)", "1/(u - alpha*v)^2"]


def function(generator, sums=SUMS):
    def term():
        pools = [CONSTANTS, FUNCTIONS, generator.choice([FUNCTIONS, CONSTANTS, sums])]
        return "*".join(f"({generator.choice(pool)})" for pool in pools if generator.random() < 0.8)

    return " + ".join(term() or "1" for _ in range(generator.randint(1, 2)))


def operator(generator):
    left, right = (function(generator, SUMS[:2]) for _ in range(2))
    power = generator.choice([2, 1, -1, -1, -2])
    return f"({left})*D_x^{power}*({right}) + ({function(generator)})*D_x"


@pytest.mark.parametrize("seed", range(40))
def test_operators_functions_and_systems(seed):
    generator = random.Random(seed)
    value = rewriter.operator(operator(generator))
    assert rewriter.operator(str(value)) == value
    vector = rewriter.expression(f"[{function(generator)}, {function(generator)}]")
    assert rewriter.expression(str(vector)) == vector
    system = rewriter.system("; ".join(f"{u}_t = {function(generator)}" for u in ("u", "v", "u2")))
    assert rewriter.system(str(system)) == system


@pytest.mark.parametrize(
    "text",
    [
        "i q_t + q_xx + 2|q|^2 q = 0",
        r"i\psi_t + \psi_{xx} + \hbar\psi^2\bar\psi = 0",
        "u_tt = c_s^2 u_xx + (u^2)_xx + u_4x",
        r"\tilde u_t = \tilde a \tilde u \tilde u_x + \tilde u_{xxx}",
        "q_{1t} = q_{1xx} + q_1^2q_2; q_{2t} = -q_{2xx} - q_1q_2^2",
        "u_t = D*u_xx + k_on*u*u_x",
    ],
)
def test_printed_system_and_operator(text):
    found = rewriter.find(text, max_rank=3)
    printed = str(found.system)
    assert str(rewriter.system(printed)) == printed
    assert rewriter.operator(str(found.operator), system=printed) == found.operator
