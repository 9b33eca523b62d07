"""The operations on a script's values, against answers worked out by hand."""

import pytest

from tests import oracle
from tests.script.running import KDV, KDV_OPERATOR, NLS, printed, refusal

SCALAR = f"{KDV}let R = {KDV_OPERATOR}\nlet f = u^2\n"
MATRIX = f"{NLS}let M = [[D_x, u], [0, v*D_x^-1]]\nlet G = [u_x, u*v]\n"

SCALAR_VALUES = {
    "R + D_x": "D_x^2 + D_x + 4*u + 2*u_x*D_x^-1",
    "R - R": "0",
    "-R/2": "-1/2*D_x^2 - 2*u - u_x*D_x^-1",
    "R*D_x": "D_x^3 + 4*u*D_x + 2*u_x",
    "D_x*f": "u^2*D_x + 2*u*u_x",
    "f D_x": "u^2*D_x",
    "R^0": "1",
    "(D_x + u)^2": "D_x^2 + 2*u*D_x + u^2 + u_x",
    "commutator(D_x, f)": "2*u*u_x",
    "commutator(D_x^2, u)": "2*u_x*D_x + u_2x",
    "commutator(D_x, x)": "1",
    "adjoint(R)": "D_x^2 + 4*u - 2*D_x^-1*u_x",
    "adjoint(u*D_x)": "-u*D_x - u_x",
    "frechet()": "D_x^3 + 6*u*D_x + 6*u_x",
    "frechet(u_x^2)": "2*u_x*D_x",
    "frechet(f, u_2x)": "2*u*u_2x",
    "frechet(R, along=f)": "4*u^2 + 4*u*u_x*D_x^-1",
    "euler(u^3 - u_x^2/2)": "3*u^2 + u_2x",
    "euler((f*u_x)_x)": "0",
    "integrate(u_t)": "3*u^2 + u_2x",
    "bracket(u_x, u_t)": "0",
    "bracket(1, f)": "2*u",
    "f_x": "2*u*u_x",
    "diff(f, x, 2)": "2*u_x^2 + 2*u*u_2x",
    "f_t": "12*u^2*u_x + 2*u*u_3x",
    "D_t(t*u)": "6*t*u*u_x + u + t*u_3x",
    "R_t + commutator(R, frechet())": "0",
    "1/f": "1/u^2",
    "(1 + f)^(3/4)": "(u^2 + 1)^(3/4)",
    "R[0, 0]": KDV_OPERATOR,
    "R.size": "1",
    "1/2 + 0.25": "3/4",
    "1 < 2, 2 <= 2, 1/2 > 1, 2 >= 3": "true, true, false, false",
    "f == u*u, f != u*u": "true, false",
    "true and not false, false or false, none": "true, false, none",
    '"rank", 2, 3': "rank 2, 3",
    '[R, "text", []][1]': "text",
    "len([R, R, D_x])": "3",
}
MATRIX_VALUES = {
    "M + M": "[[2*D_x, 2*u], [0, 2*v*D_x^-1]]",
    "M + I": "[[D_x + 1, u], [0, 1 + v*D_x^-1]]",
    "M*D_x": "[[D_x^2, u*D_x], [0, v]]",
    "M^2": "[[D_x^2, u*D_x + u_x + u*v*D_x^-1], [0, v*D_x^-1*v*D_x^-1]]",
    "adjoint(M)": "[[-D_x, 0], [u, -D_x^-1*v]]",
    "commutator(D_x, M)": "[[0, u_x], [0, v_x*D_x^-1]]",
    "frechet()": "[[D_x^2 + 4*u*v, 2*u^2], [-2*v^2, -D_x^2 - 4*u*v]]",
    "frechet(G)": "[[D_x, 0], [v, u]]",
    "frechet(G, fields=[v, u])": "[[0, D_x], [u, v]]",
    "frechet(u*v_x)": "[v_x, u*D_x]",
    "frechet(G, [v, u])": "[v_x, u^2 + v^2]",
    "euler(u*v_x)": "[v_x, -u_x]",
    "euler(u*v_x, v)": "-u_x",
    "apply(M, [u, v_x])": "[u*v_x + u_x, v^2]",
    "2*G - [u_x, 0]": "[u_x, 2*u*v]",
    "v*G": "[u_x*v, u*v^2]",
    "G_x": "[u_2x, u*v_x + u_x*v]",
    "[u, v]_t": "[2*u^2*v + u_2x, -2*u*v^2 - v_2x]",
    "bracket([u, -v], [u_t, v_t])": "[0, 0]",
    "G[1], G[-2], len(G)": "u*v, u_x, 2",
    "M[0, 1], M[1][1], M.size": "u, v*D_x^-1, 2",
    "M[0]": "[D_x, u]",
    "M[1, 1]*D_x": "v",
}


def flat(lines):
    return " ".join(line.strip() for line in lines)


@pytest.mark.parametrize("text", SCALAR_VALUES)
def test_scalar_operations(text):
    assert printed(f"{SCALAR}print {text}") == [SCALAR_VALUES[text]]


@pytest.mark.parametrize("text", MATRIX_VALUES)
def test_matrix_and_vector_operations(text):
    assert flat(printed(f"{MATRIX}print {text}")) == MATRIX_VALUES[text]


def test_powers_and_commutators_agree_with_the_oracle():
    a, b = f"({KDV_OPERATOR})", "(u*D_x^-1*u + D_x)"
    cube, commutator = printed(f"{SCALAR}print R^3\nprint commutator(R, {b})")
    assert oracle.same_operator(cube, f"{a}*{a}*{a}")
    assert oracle.same_operator(commutator, f"{a}*{b} - {b}*{a}")


@pytest.mark.parametrize("text", [*list(MATRIX_VALUES)[:8], "G", "euler(u*v_x)"])
def test_what_is_printed_reads_back(text):
    shown = "\n".join(printed(f"{MATRIX}print {text}"))
    assert printed(f"{MATRIX}print {text} == {shown}") == ["true"]


def test_without_a_system_names_are_functions():
    assert printed("print D_x*f, D_x*alpha, euler(q_x^2)") == ["f*D_x + f_x, alpha*D_x, -2*q_2x"]


def test_complex_fields():
    script = "i*u_t + u_xx + 2*abs(u)^2*u = 0\nprint conj(i*u), |u|^2, i^2"
    assert printed(script) == ["-i*ubar, u*ubar, -1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M*G", "operators are applied"),
        ("M(G)", "write apply(M, ...)"),
        ("G(u)", "G is a variable"),
        ("M + [[1, 0, 0], [0, 1, 0], [0, 0, 1]]", "different sizes"),
        ("G + [u, v, u]", "vector"),
        ("M^(1/2)", "only a scalar operator"),
        ("M[2, 0]", "the indices run from 0 to 1"),
        ("G[1/2]", "whole number"),
        ("G[u]", "whole number"),
        ("M.rank", "has no rank; it has size"),
        ("G < 1", "compares numbers, not a vector"),
        ("euler(M)", "a function is expected"),
        ("euler(u, alpha)", "alpha is a constant"),
        ("frechet(M)", "needs a direction"),
        ("frechet(G, u)", "one component is expected for each of u, v"),
        ("commutator(u, v)", "bracket(F, G)"),
        ("commutator(M)", "commutator(first, second)"),
        ("adjoint(G)", "not a vector"),
        ('M + "text"', "not text"),
        ('M == "text"', "cannot be compared"),
        ("[[M, 0], [0, M]]", "cannot be a matrix"),
        ("D_t*u", "write D_t(f)"),
        ("1/(u - u)", "zero"),
        ("adjont(M)", "did you mean adjoint?"),
        ("find", "write find(...)"),
    ],
)
def test_faulty_operations_are_refused_at_their_line(text, message):
    error = refusal(f"{MATRIX}print {text}")
    assert message in error.message
    assert error.line == 5


@pytest.mark.parametrize("name", ["_matrix", "__class__", "format", "to_json", "adjoint"])
def test_attributes_reach_no_code(name):
    refusal(f"{KDV}print find().operator.{name}")
