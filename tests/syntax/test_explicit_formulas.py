"""The guards against ambiguous input leave explicit formulas alone, however they are spaced."""

import random

import pytest

import rewriter
from tests.oracle import same_operator

ATOMS = ["u", "v", "u_x", "u_xx", "v_3x", "x", "t", "alpha", "2", "3", "12"]
DIVISORS = ["2", "7", "u", "u_x", "alpha", "u^2", "(2*u)", "(u)", "(-3)", "(1 + alpha)", "(u - v)"]
POWERS = ["^2", "**2", "^(2)", "^3"]
LETTERS = ["D_x", "D_x", "D_x^2", "D_x**2", "(D_x)", "D_x^0", "I"]


def formula(generator, letters=(), depth=2):
    def sign(text):
        return generator.choice(["{}", " {} ", " {}", "{} "]).format(text)

    def factor():
        kind = generator.random()
        if kind < 0.1:
            return "-" + factor()
        if kind < 0.4 and letters:
            return generator.choice(letters)
        if kind < 0.6 and depth:
            return f"({formula(generator, letters, depth - 1)})"
        if kind < 0.7 and depth:
            # The derivative of a lone parameter is refused: it is a field without an equation.
            inner = formula(generator, (), 0).replace("alpha", "alpha*u")
            return f"({inner}){generator.choice(['_x', '_2x', '^2'])}"
        return generator.choice(ATOMS) + generator.choice(POWERS + [""] * 12)

    def term():
        text = factor()
        for _ in range(generator.randint(0, 2)):
            is_quotient = generator.random() < 0.3
            text += sign("/") + generator.choice(DIVISORS) if is_quotient else sign("*") + factor()
        return text

    return term() + "".join(
        sign(generator.choice("+-")) + term() for _ in range(generator.randint(0, depth))
    )


@pytest.mark.parametrize("seed", range(4))
def test_operators(seed):
    generator = random.Random(seed)
    for _ in range(25):
        text = formula(generator, LETTERS)
        assert same_operator(str(rewriter.operator(text)), text), text


@pytest.mark.parametrize("seed", range(4))
def test_equations(seed):
    generator = random.Random(seed)
    for _ in range(25):
        text = formula(generator)
        read = rewriter.system(f"u_t = {text}; v_t = u_x")
        assert same_operator(str(read).splitlines()[0].removeprefix("u_t = "), text), text


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("u - D_x^3*(4*u)", "u - 4*D_x^3*u"),
        ("D_x^2/(v - u)", "D_x^2*(v - u)^-1"),
        ("u - D_x/(2*u)", "u - 1/2*D_x*u^-1"),
        ("(3)_2x + D_x", "D_x"),
    ],
)
def test_a_sign_beside_a_bracket_settles_the_meaning(text, meaning):
    assert same_operator(str(rewriter.operator(text)), meaning)
