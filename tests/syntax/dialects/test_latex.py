import pytest

from rewriter.errors import InputError
from tests.syntax.reading import equations, operator
from tests.syntax.samples import LATEX_MATRIX, LATEX_SYSTEM


def test_system_in_nested_environments():
    assert equations(LATEX_SYSTEM) == (
        "u_t = 3*u*u_x - 1/2*(v^2)_x + u_3x; v_t = -1*(u*v)_x - alpha1*conj(v_3x)"
    )


def test_matrix_with_entries_defined_after_it():
    assert operator(LATEX_MATRIX, ["u", "v"]) == (
        "[[D_x^2 + (9*u^2 - 49/2*u_2x)*I + 4*u_x*D_x^-1*u*v*I, -20/3*v*D_x^2], [0, D_x^-1]]"
    )


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (r"\begin{pmatrix} u_x \\ v_x \end{pmatrix}", "[u_x, v_x]"),
        (r"\left(\begin{array}{cc} u & 0 \\ 0 & v \end{array}\right)", "[[u, 0], [0, v]]"),
        (r"\R = t \R + 1 = t D_x", "t*D_x"),
        (r"\frac1u \circ \frac{\partial}{\partial x}", "1/u*D_x"),
        (r"D_x^2 \frac{1}{u}", "D_x^2*1/u"),
        (r"$ab\,u_x + \tilde a + \sqrt[3]{u} + eps$", "a*b*u_x + atilde + u^(1/3) + eps"),
        (r"\varphi + \phi + u^{\ast}", "varphi + phi + conj(u)"),
    ],
)
def test_operator(text, meaning):
    assert operator(text, ["u", "v"]) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\arcsin u", r"\\arcsin is not supported"),
        (r"2\frac12 u", "operator is missing"),
        (r"\frac123", "operator is missing"),
        (r"\frac{1}uv", "first character"),
        (r"\alpha u^{(3)}", "a power, a derivative or a label"),
        (r"\alpha ux", "no underscore"),
        (r"\Delta u", "Laplacian"),
        (r"\frac{\partial^2 u}{\partial x}", "one order"),
        (r"\frac{u}{dx}", "numerator"),
        (r"\R_{11} = u \\ \R_{12} = v", "square matrix"),
        (r"\begin{pmatrix} u & v", "never closed"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(InputError, match=cause):
        operator(text, ["u", "v"])
