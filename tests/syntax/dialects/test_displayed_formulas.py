"""Systems and operators in the LaTeX of Baldwin and Hereman (2010), pasted into `verify`."""

import pytest

import rewriter
from tests.support import run

KDV = r"\begin{equation} \label{kdv} u_t = F(u) = 6 u u_x + u_{3x} \end{equation}"
BURGERS = r"u_t = u u_x + u_{xx},"
HIROTA_SATSUMA = r"""\begin{aligned}
  u_t & = F_1(\vec{u}) = 3 u u_x - 2 v v_x + \frac{1}{2} u_{3x}, \\
  v_t & = F_2(\vec{u}) = - 3 u v_x - v_{3x},
\end{aligned}"""
HIROTA_SATSUMA_OPERATOR = r"""\begin{equation}
  \R = \begin{pmatrix} (\R)_{11} \quad & (\R)_{12} \\ (\R)_{21} \quad & (\R)_{22} \end{pmatrix},
\end{equation}
with
\vspace{-1mm}
\noindent
\begin{align*}
(\R)_{11} & = D_x^4 + 8u D_x^2 + 12u_{x} D_x
  + 8 \left( 2 u^{2} + u_{2x} - \frac{2}{3} v^{2} \right) I \\
  & \qquad + 4u_{x} D_x^{-1} u I + 4 F_1(\vec{u}) D_x^{-1}, \notag \\
(\R)_{12} & = -\frac{20}{3}vD_x^2 - \frac{16}{3}v_{x}D_x
  - \frac{4}{3} \left( 4 uv + v_{2 x} \right) I - \frac{8}{3}u_{x}D_x^{-1}v I, \\
(\R)_{21} & = -10v_{x}D_x - 12v_{2 x}I + 4v_{x}D_x^{-1}uI
  - 4 \left( 3uv_{x} + v_{3 x} \right) D_x^{-1},
\end{align*}
\vskip 0.1pt
and
\begin{multline}
(\R)_{22} = - 4D_x^4 - 16uD_x^2 - 8u_{x}D_x \\
  - \frac{16}{3}v^{2}I - \frac{8}{3}v_{x}D_x^{-1}vI .
\end{multline}"""


@pytest.mark.parametrize(
    ("system", "operator"),
    [
        (KDV, r"\R = D_x^2 + 4 u I + 2 u_x D_x^{-1}."),
        (
            r"u_t = F(u) = 20 u^2 u_x + 25 u_x u_{2x} + 10 u u_{3x} + u_{5x}.",
            r"""\begin{multline}
            \R = D_x^6 + 12 u D_x^4 + 36 u_x D_x^3 + \left( 36 u^2 + 49 u_{2x} \right) D_x^2 \\
            + 5 \left( 24 uu_x + 7 u_{3x} \right) D_x
            + \left( 32 u^3 + 69 u_x^2 + 82 uu_{2x} + 13 u_{4x} \right) I \\
            + 2 u_x D_x^{-1} \left( 4 u^2 + u_{2x} \right) I + 2 F(u) D_x^{-1},
            \end{multline}""",
        ),
        (HIROTA_SATSUMA, HIROTA_SATSUMA_OPERATOR),
        (
            r"u_t = - ( u_{xx} + 2 u^2 v ), \\ v_t = v_{xx} + 2 u v^2,",
            r"""\R = \begin{pmatrix} D_x + 2 u D_x^{-1}v I \quad & 2 u D_x^{-1}u I \\
            -2 v D_x^{-1}v I \quad & -D_x - 2 v D_x^{-1}u I \end{pmatrix}.""",
        ),
        (
            BURGERS,
            r"""\R = D_x + \frac{1}{2} \left( u I + u_x D_x^{-1} \right)
            = D_x + \frac{1}{2} D_x \left( u D_x^{-1} \right).""",
        ),
        (
            BURGERS,
            r"""\tilde{\R} = t \R + \frac{1}{2} \left( x I + D_x^{-1} \right)
            = t D_x + \frac{1}{2} \left( t u + x \right) I
            + \frac{1}{2} \left( t u_x + 1 \right) D_x^{-1},""",
        ),
        (BURGERS, r"\[ \{\{\{2 C_5tD_x + C_5(x + tu)I + C_5(1 + tu_{x})D_x^{-1} \}\}\} \]"),
        (
            "u_t = u_xx + v^2; v_t = v_xx",
            r"\{\{\{C_5D_x, C_2D_x + C_5vD_x^{-1}\}, \{0, C_5D_x\}\}\}",
        ),
    ],
)
def test_operator_holds(system, operator):
    assert run("verify", system, "--operator", operator).code == 0


def test_a_changed_entry_fails():
    changed = HIROTA_SATSUMA_OPERATOR.replace("16uD_x^2", "15uD_x^2")
    assert run("verify", HIROTA_SATSUMA, "--operator", changed).code == 1


def test_candidate_whose_first_form_has_the_authors_own_macros():
    candidate = r"""\R = c_1 D_x + c_2 u I + c_3 G^{(1)} D_x^{-1} \Euler{u}(\rho^{(1)})
        = c_1 D_x + c_2 u I + c_3 u_x D_x^{-1}."""
    solved = rewriter.verify(BURGERS, candidate, unknowns="c1,c2,c3")
    assert solved.operator == rewriter.operator("D_x + u/2 + u_x/2*D_x^-1")


def test_labels_are_passed_over():
    linearization = rewriter.operator(r"F'(u) = D_x^{3} + 6 u D_x + 6 u_x I.")
    assert str(linearization) == "D_x^3 + 6*u*D_x + 6*u_x"
    symmetry = rewriter.expression(r"\vec{G}^{(1)} \!=\! \begin{pmatrix} u_x \\ v_x \end{pmatrix},")
    assert symmetry == rewriter.expression("[u_x, v_x]")
