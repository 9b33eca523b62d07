import pytest

from rewriter.errors import LimitError
from rewriter.limits import MAX_INPUT_CHARACTERS, MAX_NESTING
from tests.syntax.reading import system

HOSTILE = {
    "brackets": "(" * 100_000,
    "braces": "\\alpha" + "{" * 100_000,
    "environments": "\\begin{aligned}" * 100_000,
    "bars": "|" * 100_000,
    "powers": "9^" * 500_000 + "9",
    "signs": "-" * 1_000_000 + "u",
    "signs on a new line": "u\n" + "-" * 1_000_000 + "u",
    "roots": "√" * 100_000 + "u",
    "subscripts": "u" + "_x" * 100_000,
    "conjugates": "u" + "^*" * 2000,
    "order": "u_999999999x",
    "spelled order": "u_" + "x" * 1000,
    "order in diff": "diff(u, x, 999999999)",
    "added orders": "(u_150x)_150x",
    "digits": "9" * 100_000,
    "digits of an order": "u_" + "9" * 100_000 + "x",
    "exponent of ten": "1e999999999",
    "shift": "u[n+101]",
    "shift in digits": "u_{-1} + u_{999999}",
    "functions without brackets": "sin " * 900 + "u",
    "macro that calls itself": r"\def\a{\a}\a",
    "doubling macros": r"\def\d#1{#1#1}" + r"\d{" * 60 + "u" + "}" * 60,
    "empty macros": r"\def\a{}\def\b{\a\a\a\a}\def\c#1{#1#1#1#1}" + r"\c{" * 20 + r"\b" + "}" * 20,
    "boxes": "RowBox[{" * 100_000,
    "size": "u + " * MAX_INPUT_CHARACTERS,
}


@pytest.mark.parametrize("name", HOSTILE)
def test_beyond_the_limits(name):
    with pytest.raises(LimitError):
        system(f"u_t = {HOSTILE[name]}")


def test_mathematica_beyond_the_limits():
    with pytest.raises(LimitError):
        system("D[" * 100_000)


def test_nesting_up_to_the_limit():
    (equation,) = system("u_t = " + "1 + u*(" * MAX_NESTING + "u" + ")" * MAX_NESTING).equations
    assert equation.right.span.text.count("(") == MAX_NESTING


def test_long_sum_is_flat():
    (equation,) = system("u_t = " + " + ".join(f"{n}*u_x" for n in range(2000))).equations
    assert len(equation.right.terms) == 2000
