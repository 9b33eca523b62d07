"""Functions, sites, mixed derivatives, macros and notebooks, beyond the tables of the manual."""

import pytest

from rewriter.errors import InputError
from rewriter.syntax.resolve.names import Roles
from tests.syntax.reading import equations, operator, system


def table(text):
    """Rows of `input => meaning`, in which ⏎ is a line break."""
    rows = text.replace("\n  ", " ").strip().splitlines()
    return [tuple(part.strip().replace("⏎", "\n") for part in row.split(" => ")) for row in rows]


EQUATIONS = table(r"""
u_t = sin u + Sin[2u] + ln(u)_x + usin(u) + tan[x]
  => u_t = sin(u) + sin(2*u) + log(u)_x + u*sin(u) + tan(x)
u_t = \sinh\frac{u}{2} + \sin\frac12 u\, u_x - 1/\cos^2 u
  => u_t = sinh(u/2) + sin(1/2*u)*u_x - 1/cos(u)^2
u_t = \sin u/\cos u + \sin 2(u+1) + \ln\ln u => u_t = sin(u)/cos(u) + sin(2*(u + 1)) + log(log(u))
u_t = ue^{-u} + {\rm e}^{-2 u}u_x + u_xe^{u} => u_t = u*exp(-u) + exp(-2*u)*u_x + u_x*exp(u)
u_t = E^(2*u) + e^-u + %e^u => u_t = exp(2*u) + exp(-u) + exp(u)
u_t = e^2*u_x + e*u + E^(1/2) => u_t = e^2*u_x + e*u + E^(1/2)
u_t = \operatorname{sech}^2 u + {\rm sech}\, u + \exp\{2u\} => u_t = sech(u)^2 + sech(u) + exp(2*u)
u_t = \sin^{2}{\left(u{\left(x,t \right)} \right)} + \log{\left(u \right)}^{2}
  => u_t = sin(u)^2 + log(u)^2
\partial_t \ln u = \partial_x e^u => log(u)_t = exp(u)_x
-\partial^2_{xt} u = \partial_{xxt} u => -1*u_t_x = u_t_2x
\frac{\partial^3 u}{\partial x^2\partial t} = u_t => u_2x_t = u_t
∂²u/∂x∂t = uₓₜ + ∂³u/∂x²∂t => u_x_t = u_x_t + u_2x_t
u_{xy} = e^u => u_x_t = exp(u)
m_t + u m_x = 0; u - au_xx = m => m = u - a*u_2x; m_t + u*m_x = 0
m_t + (mu)_x + mu_x = 0; m = u - u_xx => m = u - u_2x; m_t + (m*u)_x + m*u_x = 0
u_t = b*u_x; b = a^2; a = 2 => a = 2; b = a^2; u_t = b*u_x
u_t = u_5 + 20u_1u_2 + c_1u^2_{1} + u_0 => u_t = u_5x + 20*u_x*u_2x + c1*u_x^2 + u
u_t = u_0*u_x => u_t = u0*u_x
u[n]_t = u[n]^2*(u[n+1]^2 - 1/u[n-1]) + n*(-1)^n => u_t = u^2*(u[n+1]^2 - 1/u[n-1]) + n*(-1)^n
u_t = u(u(n+2) - u(-1+n)) => u_t = u*(u[n+2] - u[n-1])
\dot{u}_n = u_nu_{n+1} + u^2_{n+1} + au_{n-1} => u_t = u*u[n+1] + u[n+1]^2 + a*u[n-1]
\frac{du_n}{dt} = u_nv_n, \quad \frac{d v_n}{d t} = u_{n-1} => u_t = u*v; v_t = u[n-1]
\frac{d}{dt}u_n(t) = u_n(t)^2 - u_{n+1}^2(t) + 1/u_{n-1}(t) => u_t = u^2 - u[n+1]^2 + 1/u[n-1]
u_{n,tt} = u_{nt} + u_{n+1} => u_2t = u_t + u[n+1]
u_n''(t) = u_{n+1}(t) => u_2t = u[n+1]
u'(n) = u(n+1) => u_t = u[n+1]
i\dot\psi_n = |\psi_n|^2\bar\psi_{n+1} + \psi^*_{n-1}
  => i*psi_t = abs(psi)^2*conj(psi[n+1]) + conj(psi[n-1])
\dot u_{1,n} = u_{2,n+1}; \dot u_{2,n} = u_{1,n-1} => u1_t = u2[n+1]; u2_t = u1[n-1]
i\frac{du_j}{dz} = u_{j+1} + j => i*u_t = u[n+1] + n
\ddot x_i = x_i(x_{i+1} - x_i) => q_2t = q*(q[n+1] - q)
u_t(n) = u_(n)*u_(n+1) => u_t = u*u[n+1]
u_t = u[N+1] - u[N-1] => u_t = u[n+1] - u[n-1]
Subscript[u, n]'[t] == Subscript[u, n+1][t] => u_t = u[n+1]
u_{xt} = \sin u\sqrt{1-u_x^2} => u_x_t = sin(u)*(1 - u_x^2)^(1/2)
u_t = u[k+1] => u_t = u[n+1]
u_t = u(p+1) - u(p-1) => u_t = u[n+1] - u[n-1]
u̇ₙ = uₙuₙ₊₁ − uₙ₋₁ => u_t = u*u[n+1] - u[n-1]
{u[1][n]'[t] == u[2][n+1][t], Derivative[1][u[2][n]][t] == u[1][-1+n][t]}
  => u1_t = u2[n+1]; u2_t = u1[n-1]
diff(u[n](t),t) = u[n](t)*u[n+1](t) => u_t = u*u[n+1]
u_t = u(k+1)*u_x + a(n+1)*u^n + S*u + u(2n+1) + b[n+1]*u
  => u_t = u*(k + 1)*u_x + a*(n + 1)*u^n + S*u + u*(2*n + 1) + b*(n + 1)*u
u_t = u(n+1); n_t = u_x => u_t = u*(n + 1); n_t = u_x
D[u[z,t],t] == u[z,t] D[u[z,t],{z,2}] => u_t = u*u_2x
diff(u(n,t),t) = u(n,t)*diff(u(n,t),n) => u_t = u*u_x
u_t = u(k+1)*u_s + u_sss => u_t = u*(k + 1)*u_x + u_3x
Derivative[0,1][u][n,t] == Derivative[2,0][u][n,t] => u_t = u_2x
u_t = u_n => u_t = u_x
\newcommand{\pd}[2]{\frac{\partial#1}{\partial #2}}⏎\def\be{\begin{equation}}⏎\be \pd ut = \pd{u}{x}
  \end{equation} => u_t = u_x
\newcommand{\D}[2][x]{\partial_{#1} #2} \let\e=\epsilon \D[t]{u} = \e\D{u} => u_t = epsilon*u_x
\def\d#1#2{{\partial #1 \over \partial #2}} % \def\d{}⏎\d{u}{t} = \d ux => u_t = u_x
\left\{\eqalign{u_t &= v_{x} \cr v_t &= {1\over 2} u_{3x} \cr}\right. => u_t = v_x; v_t = 1/2*u_3x
\begin{array}[]{ccl} u_t &=& v_x \\ v_t &=& u_x \end{array} => u_t = v_x; v_t = u_x
a D[u[x,t],t] + b\[Equal]c\[Times]D[u[x,t],x] => a*u_t + b = c*u_x
\!\(⏎\*SubscriptBox[\(\[PartialD]\), \(t\)]\(u[x, t]\)\) \[Equal] 6 u[x,t]
  \!\(\*SubscriptBox[\(\[PartialD]\), \({x, 5}\)]u[x, t]\) => u_t = 6*u*u_5x
\!\(\*SuperscriptBox[\(u\), TagBox[RowBox[{"(", RowBox[{"0", ",", "1"}], ")"}],⏎Derivative],
  MultilineFunction->None]\)[x, t] == \!\(\*FractionBox[\(u[x,t]\), \(2\)]\) => u_t = u/2
Cell[BoxData[RowBox[{RowBox[{SubscriptBox["\[PartialD]", "t"], RowBox[{"u", "[", "x", ",", "t",
  "]"}]}], "\[Equal]", SuperscriptBox[RowBox[{"u", "[", "x", ",", "t", "]"}], "2"]}]], "Input"]
  => u_t = u^2
(u^(0,1))[x,t] == (u^(3,0))[x,t] => u_t = u_3x
kdv = D[u[x,t],t] == aa D[u[x,t],x];⏎aa = 2;⏎kdv => aa = 2; u_t = aa*u_x
debug = False;⏎eq[1][x,t] = D[u[1][x,t],t] + aa*u[2][x,t];⏎eq[2][x_,t_] := D[u[2][x,t],t];⏎name =
  "A # system";⏎aa = -1; parameters = {}; rho[x,t] = {} => aa = -1; u1_t + aa*u2 = 0; u2_t = 0
eq = D[u[x,t],t] - D[u[x,t],x]; eq == 0 => u_t - u_x = 0
m[x_,t_] := u[x,t] - D[u[x,t],x,x]; D[m[x,t],t] == u[x,t] => m = u - u_2x; m_t = u
D[u[x,t],t] == D[u[x,t],x] # this & that => u_t = u_x
depend u,x,t$⏎df(u,t) = df(u,x,3)$ => u_t = u_3x
""")

REFUSED = table(r"""
u_t = \sin uu_x => where the argument of sin ends
u_t = \sin u/2 => where the argument of sin ends
u_t = \sin{u}^2 => where the argument of sin ends
u_t = \cos u (1 + u_x) => where the argument of cos ends
u_t = 1/\cos u\, u_x => in the denominator
u_t = \log_2 u => log(...)/log(b)
u_t = sin(u, 2) => one argument
u_t = sin*u => sin is a function
u_t = f'(u) => --functions f
u_t = H(u_xx) => Hilbert transform
u_t = u_xtu_x => write _{xt}
u_t = u_n+1 - u_n-1 => u_{n+1}
u_t = u[n+1] + diff(u, n) => cannot read the site
u_t = u(2n) => cannot read the site
u_t = u[n+k] => cannot read the site
u_t = u_{n+1,m} => one index
u_t = u[n+1,m] => one index
u_t = u[n+1] + u[k-1] => cannot read the site
u_t = u_{n+1} + u_{2n} => cannot read the site
u_t = u_{n+1} + u_1 => ambiguous
u_t = u[n+1] + v(n-1) => no field with an equation
u_t = u_{n+1} + a_n => no field with an equation
u_t = u(n+1)*u_x => write u*(...)
u_t = u_xx + u(k+1) - u(k-1) => do not mix
u_t = u_y + u[n+1] => do not mix
u_t = S*u[n+1] => S is the shift
u_t = n*u[k+1] => rename this parameter
u_t = e^u(n+1) - u(n-1) => may be an argument
u_t = (u^2)_{n+1} => only a field has a site
u_t = a*u_x; a = b; b = a => in terms of itself
u_t = v; vt = u_xx => no equation uses vt
u_t = a*u_x; a = 1; a = 2 => defined twice
D[u[x,t],t] == a⏎a => expected an equation
\def\p u_t = u => expected a definition
\def\p#1{#1} u_t = \p => lacks an argument
\!\(\*OverscriptBox[\(u\), \(.\)]\) == u[x,t] => OverscriptBox is not supported
""")

OPERATORS = table(r"""
u\partial^{-1} + \mathcal{O}(\partial^{-3}) => u*D_x^-1 + O(D_x^-3)
e^u*D_x + \sin u D_x + D_x \cos u => exp(u)*D_x + sin(u)*D_x + D_x*cos(u)
uS + u_n(u_{n+1}-u_{n-1})(S-1)^{-1}\frac{1}{u_n} => u*S + u*(u[n+1] - u[n-1])*(S - 1)^-1*1/u
\pmatrix{D & u \cr 0 & D \cr} => [[D_x, u], [0, D_x]]
(# u[x,t] - D[u[x,t] #1, {x,2}] + Integrate[#/u[x,t],x] v[x,t])& => u - D_x^2*u + v*D_x^-1*1/u
{{D[#,x,x]&, 0&}, {# &, -Integrate[#,x] &}} => [[D_x^2, 0], [1, -D_x^-1]]
DiscreteShift[#1,{n,-1}] u[n,t] + #1 u[1+n,t] & => u*S^-1 + u[n+1]
k(k+1)*D_x + k(k-1) => k*(k + 1)*D_x + k*(k - 1)
D^2 + u_x\partial^{-1}u => D_x^2 + u_x*D_x^-1*u
?n(?n - 1)*?f*(x + 1) => ?n*(?n - 1)*?f*(x + 1)
""")

REFUSED_OPERATORS = table(r"""
D\partial_x^2V+\partial_x^2VD => D_x^2*V for the composition, or (V)_2x
?f(x+1)*S => subs(?f, x, ...)
?f[n+1]*S => shift(?f, k)
?f_x(q*x)^2 => takes no argument
S(u) + u[n+1] => write S*(...)
u[n+1]*D_x => do not mix
D[#,x]^2 & => linear in #
D[#,x] + u[x,t] & => linear in #
""")

ARBITRARY = table(r"""
u_t = 1/f''(u + 1) + a'(t)^2 + f(u)_x + uf(u) => u_t = 1/f''(u + 1) + a'(t)^2 + f(u)_x + u*f(u)
u_t = diff(f(u),u,2) + diff(a(t),t) => u_t = f''(u) + a'(t)
u_t = f^{\prime}(u) + f{\left(u \right)} + a(x)u => u_t = f'(u) + f(u) + a(x)*u
D[u[x,t],t] == f'[u[x,t]] + Derivative[2][f][u[x,t]] + a'[t] => u_t = f'(u) + f''(u) + a'(t)
u_t = a(n)*f(u[n+1]) => u_t = a(n)*f(u[n+1])
""")


@pytest.mark.parametrize(("text", "meaning"), EQUATIONS)
def test_equation(text, meaning):
    assert equations(text) == meaning


@pytest.mark.parametrize(("text", "meaning"), OPERATORS)
def test_operator(text, meaning):
    assert operator(text) == meaning


@pytest.mark.parametrize(("text", "meaning"), ARBITRARY)
def test_arbitrary_functions(text, meaning):
    assert equations(text, arbitrary=("f", "a")) == meaning


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [(equations, *row) for row in REFUSED] + [(operator, *row) for row in REFUSED_OPERATORS],
)
def test_refusal(read, text, cause):
    with pytest.raises(InputError) as caught:
        read(text)
    assert cause in caught.value.message
    assert caught.value.span is not None


def test_declared_names_keep_their_meaning():
    assert equations("u_t = u(n+1) + e^p + log u_x", ["n", "e", "log"]) == (
        "u_t = u*(n + 1) + e^p + log*u_x"
    )
    assert operator("Dx*u", ["u", "Dx"]) == "Dx*u"
    assert operator("e^k", None, Roles(numbers=["k"])) == "e^k"


@pytest.mark.parametrize("name", ["conj", "abs", "sin", "sqrt", "diff", "O", "i"])
def test_a_name_with_a_meaning_is_no_arbitrary_function(name):
    with pytest.raises(InputError, match="fixed meaning"):
        equations("u_t = u_x", arbitrary=[name])


def test_the_caller_learns_of_a_lattice_and_of_definitions():
    assert system("u_t = u[n+1]").is_lattice
    assert not system("u_t = n*S*u_x").is_lattice
    found = system("m_t = -u*m_x; m = u - a*u_2x")
    assert (found.fields, found.auxiliary, list(found.definitions)) == (("m",), ("u",), ["m"])


def test_sites_in_the_operator_of_a_lattice():
    roles = Roles(["u"], is_lattice=True)
    assert operator("u_n S + u(n) + uS + u_1", ["u"], roles) == "u*S + u + u*S + u[n+1]"
    with pytest.raises(InputError, match="the system is no lattice"):
        operator("u[n+1]", ["u"])
