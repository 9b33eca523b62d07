"""Equations and operators as people write them, through the command line."""

import pytest

import rewriter
from tests.support import run, run_json

KDV = "u_t = 6*u*u_x + u_3x"
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
ONE_OF_EACH_DIALECT = r"""
u_t = 6uu_x + u_xxx
u_t - 6 u u_x - u_{3x} = 0
2*u_t == 12*u*u_x + 2*u_3x
u_t = (3*u**2 + u_xx)_x
u_t = D_x(3u^2 + u_2x)
uₜ = 6·u·uₓ + uₓₓₓ
\frac{\partial u}{\partial t} = 6 u \partial_x u + \partial_x^3 u
D[u[x,t],t] == 6 u[x,t] D[u[x,t],x] + D[u[x,t],{x,3}]
diff(u(x,t),t) = 6*u(x,t)*diff(u(x,t),x) + diff(u(x,t),x$3)
"""
MORE = r"""
u_{t}=6\,u\,u_{x}+u_{x x x}
u_{,t} = 6 u u_{,x} + u_{,xxx}
u _t = 6 u u _x + u _ {xxx}
u_t = u_{\mathrm{xxx}} + 6uu_{\text{x}}
u_t = 6{u}{u}_{x} + {u}_{xxx}
u_t = 3{(u^2)}_x + u_{xxx}
\dot u = 6 u u' + u'''
u_t = 6 u u′ + u‴
u_t = 6 u u^{\prime} + u^{\prime\prime\prime}
\partial_t u = \partial^3_x u + 3\partial_x(u^2)
\partial_t u = \partial_x\bigl[3u^2+\partial_{xx}u\bigr]
{\partial u \over \partial t} = {12\over2}u{\partial u\over\partial x} + u_{xxx}
\pdv{u}{t} = 6u\pdv{u}{x} + \pdv[3]{u}{x}
{\displaystyle \partial _{t}u =\partial _{x}^{3}u +6\,u \,\partial _{x}u \,}
\frac{\partial}{\partial t} u{\left(x,t \right)} = 3 \partial_x u^{2}{\left(x,t \right)} + u_{3x}
\frac{\partial}{\partial t}u \! \left(x , t\right) = 6 u \! \left(x , t\right) u_x + u_{3x}
u^{(0,1)}(x,t)=6 u(x,t) u^{(1,0)}(x,t)+u^{(3,0)}(x,t)
\frac{\mathrm{d}u}{\mathrm{d}t} = 6uu_x + \frac{{\rm d}^3u}{{\rm d}x^3}
u_t = 3\frac{\partial u^2}{\partial x}+\frac{\partial^3 u}{\partial {x^3}}
u_t = 6uu_x+\frac{\partial^3 u}{{\partial x}^3}
u_t = 6uu_x+\frac{\partial^3 u}{\partial x\partial x\partial x}
\partial u/\partial t = 6u\,\partial u/\partial x + \partial^3u/\partial x^3
$$u_t = 6uu_x + u_{xxx}. \eqno(1)$$
\[ u_t = 6uu_x + u_{xxx} \qquad (2.1a) \]
u_t = 6uu_x + u_{xxx} \quad \text{(KdV)}
\be \boxed{u_t = 6uu_x + u_{xxx}} \ee
\begin{eqnarray} u_t &=& 6uu_x \nonumber\\ && {}+ u_{xxx} \end{eqnarray}
\begin{split} u_t ={}& 7u \times \\ &\times u_x + u_{xxx} - \\ & - uu_x \end{split}
∂ₜu = 6u∂ₓu + ∂ₓ³u
∂t u − 6u ∂x u − ∂x^3 u = 0
𝜕_𝑡 𝑢 = 6𝑢𝑢_𝑥 + 𝑢_𝑥𝑥𝑥
u_T = 6 u u_X + u_XXX
u_{t_3} = 6uu_x + u_{xxx}
(u^2)_t = 12 u^2 u_x + 2 u u_xxx
D[u[t,x],t] == 6 u[t,x] D[u[t,x],x] + D[u[t,x],x,x,x]
kdv := D[u[x,t],t] - D[3 u[x,t]^2 + D[u[x,t],{x,2}],x] == 0;
Derivative[0, 1][u][x, t] == 6*u[x, t]*Derivative[1, 0][u][x, t] + Derivative[3, 0][u][x, t]
pde := diff(u(x,t),t) = 6*u(x,t)*diff(u(x,t),x) + diff(diff(diff(u(x,t),x),x),x):
u[t] = 6*u[]*u[x] + u[x,x,x]
'diff(u,t,1) = 6*u*'diff(u,x,1) + 'diff(u,x,3)
u.diff(t) - 6*u*u.diff(x) - u.diff(x,3) = 0
"""
OPERATORS = r"""
D^2 + 4u + 2u_x D^{-1}
R = D^2 + 4u Id + 2u_xD^-1
∂ₓ² + 4u + 2uₓ∂ₓ⁻¹
∂x^2 + 4u + 2u_x ∂x^-1
D^{2}_x + 4u + 2u_xD^{-1}_x
\Phi(u) = \partial^2 + 2 \partial u \partial^{-1} + 2u
\mathcal{R}_{\rm KdV} := \mathrm{D}_x^2 + 4u\,\mathrm{Id} + 2u' \circ \partial^{-1}_x.
R[u] = \frac{d^2}{dx^2} + 4u\mathbb{I} + 2\frac{\partial u}{\partial x} D_x^{-1} \qquad (3)
2[D_x^2/2 + 2u + u_x D_x^-1]
"""


def lines(text):
    return text.strip().splitlines()


@pytest.mark.parametrize("text", lines(ONE_OF_EACH_DIALECT))
def test_find_reads_every_dialect(text):
    assert run("find", text) == run("find", KDV)
    assert f"R = {KDV_OPERATOR}" in run("find", text).out


@pytest.mark.parametrize("text", lines(MORE))
def test_more_spellings_of_kdv(text):
    assert run_json("weights", text)["equations"] == {"u": "6*u*u_x + u_3x"}


@pytest.mark.parametrize("text", lines(OPERATORS))
def test_spellings_of_its_operator(text):
    assert run("verify", KDV, "--operator", text).code == 0
    assert run("normalize", text).out.strip() == KDV_OPERATOR


@pytest.mark.parametrize(
    "text",
    lines(r"""
h_t + (hu)_x = 0, \qquad u_t + uu_x + h_x = 0
h_t + (hu)_x = 0; (hu)_t + (hu^2 + h^2/2)_x = 0
(h, u)_t = -(hu, u^2/2 + h)_x
[h_t, u_t] + [[u, h], [1, u]]*[h_x, u_x] = 0
\partial_t \begin{pmatrix} h \\ u \end{pmatrix} = -\begin{pmatrix} hu \\ h + u^2/2 \end{pmatrix}_x
h_t = -(hu)_x \qquad u_t = -uu_x - h_x
D[h[x,t],t] == -D[h[x,t] u[x,t],x] && D[u[x,t],t] == -D[u[x,t]^2/2 + h[x,t],x]
"""),
)
def test_spellings_of_shallow_water(text):
    equations = run_json("weights", text)["equations"]
    assert list(equations.items()) == [("h", "-h*u_x - h_x*u"), ("u", "-u*u_x - h_x")]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("u_t = a[1]*u + a[2]*u_x", "u_t = a1*u + a2*u_x"),
        ("diff(u[1](x,t),t) = u[1](x,t)^2", "u1_t = u1^2"),
        ("u_{0t} = u_{1x}; u_{1t} = u_{0x}", "u0_t = u1_x; u1_t = u0_x"),
        ("D[u[x,t],t] == a b u[x,t]^2 + ab u[x,t]", "u_t = a*b*u^2 + ab*u"),
        ("u_t = u^{2}_{x} + D u_xx", "u_t = u_x^2 + D*u_2x"),
        ("u^{(0,1)}(x,t) = u^{(1,0)}(x,t)^2", "u_t = u_x^2"),
        (r"r_t = \hbar r_{xx} + \ell r^2", "r_t = ell*r^2 + hbar*r_2x"),
        (r"q_{1,t} = \beta^{2}_1 q^2_1 + q^2_{1,x}", "q1_t = beta1^2*q1^2 + q1_x^2"),
        (r"u_t = {u_x \over 2 u} + \partial_x(u^2) \partial_x u", "u_t = 2*u*u_x^2 + 1/2*u_x/u"),
        ("u_t = u_xx + u(1-u)(u+1)", "u_t = -u^3 + u + u_2x"),
    ],
)
def test_meaning(text, meaning):
    assert "; ".join(str(rewriter.system(text)).splitlines()) == meaning


def test_the_output_shows_parameters_and_variables():
    out = run("weights", "q_z = αq q_y + c_1 q_yyy").out
    assert "q_t = alpha*q*q_x + c1*q_3x" in out
    assert "Parameters (nonzero constants): alpha, c1" in out
    assert "x stands for y, and t for z" in out


@pytest.mark.parametrize("lead", ["", "-", "u - ", "u + ", "u - 2*", "u - u*", "u - -"])
@pytest.mark.parametrize("power", ["D_x", "D_x^3", "D", "∂"])
def test_a_product_sign_always_means_composition(lead, power):
    expected = rewriter.operator(f"{lead}{power}*u*4")
    assert rewriter.operator(f"{lead}{power}*(4*u)") == expected
    assert rewriter.operator(f"{lead}({power}*u)*4") == expected
    with pytest.raises(rewriter.InputError, match="ambiguous"):
        rewriter.operator(f"{lead}{power} (4*u)")


@pytest.mark.parametrize("lead", ["", "-", "u - ", "u - 2*"])
def test_a_product_sign_always_means_a_product(lead):
    for text, meaning in [
        ("D*u*(u + 1)", "(u + 1)*u*D"),
        ("D^2*u", "u*D*D"),
        ("D_x^2(u^2)*u", "u*(u^2)_xx"),
        ("∂_x(u^2)*u", "u*(u^2)_x"),
    ]:
        assert rewriter.system(f"u_t = {lead}{text}") == rewriter.system(f"u_t = {lead}{meaning}")


def test_a_column_times_a_row():
    text = r"2 \begin{pmatrix} u \\ -v \end{pmatrix} D^{-1}"
    text += r"\otimes \begin{pmatrix} v & u+1 \end{pmatrix}"
    assert rewriter.operator(text) == rewriter.operator(
        "[[2*u*D_x^-1*v, 2*u*D_x^-1*(u + 1)], [-2*v*D_x^-1*v, -2*v*D_x^-1*(u + 1)]]"
    )


@pytest.mark.parametrize(
    ("text", "equations", "note"),
    [
        (
            "u_tt = u_xx + 3*(u^2)_xx + u_xxxx",
            {"u": "v_x", "v": "6*u*u_x + u_x + u_3x"},
            "u_tt became a first-order system, with u_t = v_x.",
        ),
        ("u_tt = (x*u_x)_x", {"u": "v_x", "v": "x*u_x"}, "with u_t = v_x."),
        ("u_tt = u_xx + u^3", {"u": "v", "v": "u^3 + u_2x"}, "with u_t = v."),
        ("u_tt = u_xx + 1", {"u": "v", "v": "u_2x + 1"}, "with u_t = v."),
        (r"\ddot u + \dot u = u''", {"u": "v", "v": "-v + u_2x"}, "with u_t = v."),
        ("u_tt = v*u_xx", {"u": "w_x", "w": "v*u_x"}, "with u_t = w_x."),
        ("u_ttt = u_xx", {"u": "v", "v": "w", "w": "u_2x"}, "with u_t = v, v_t = w."),
    ],
)
def test_higher_order_in_time(text, equations, note):
    assert run_json("weights", text)["equations"] == equations
    assert note in run("weights", text).out


def test_boussinesq_has_the_operator_of_its_first_order_system():
    found = rewriter.find("u_tt = (u^2)_xx + u_xxxx")
    assert found.operator == rewriter.find("u_t = v_x; v_t = 2*u*u_x + u_3x").operator
    assert found.rank == 3
