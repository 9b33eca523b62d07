"""Input whose obvious reading is not that of its characters: it is read so, or refused."""

import pytest
import sympy

import rewriter
from rewriter.errors import InputError
from tests.syntax.reading import equations, system
from tests.syntax.test_notations import table

EQUATIONS = table(r"""
\DeclareMathOperator{\sh}{sh} u_{xt} = \sh u => u_x_t = sinh(u)
\DeclareMathOperator*{\ch}{\mathrm{ch}} u_t = \ch^2(2u) + {\rm tg}\,u => u_t = cosh(2*u)^2 + tan(u)
\DeclareMathOperator{\e}{e}\DeclareMathOperator{\d}{d} \frac{\d u}{\d t} = \e^{u} => u_t = exp(u)
\let\a\alpha \let\alpha\beta \let\beta\a u_t = \alpha u + \beta => u_t = beta*u + alpha
\let\old\sin \renewcommand{\sin}{2\old} u_t = \sin u => u_t = 2*sin(u)
u_t = \frac{1}{Re} u_{xx} + Re^{u} => u_t = 1/Re*u_2x + R*exp(u)
\dot u_n = (cn + 1)u_{n+1} + cn u_n => u_t = (c*n + 1)*u[n+1] + c*n*u
u_{1,t} = mu_{2}, \quad u_{2,t} = nu_{1,x} => u1_t = m*u2; u2_t = n*u1_x
u_t = a{(u_x)}^2 + {\partial \over \partial x}u => u_t = a*u_x^2 + u_x
\frac{d}{d t} u{\left(n,t \right)} = u{\left(n + 1,t \right)} => u_t = u[n+1]
h_t = \alpha ch => h_t = alpha*c*h
u_{t}=mu_{x}+nuu_{x}+ab^{2}u => u_t = m*u_x + n*u*u_x + a*b^2*u
u_t = \mu u + mu + \mu => u_t = mu*u + m*u + mu
u_{t} = nu u_{xx} + ka u => u_t = nu*u_2x + ka*u
u_{t} = u_{xx} + source => u_t = u_2x + source
u_{t} = ka*u_{xx} + mu => u_t = ka*u_2x + mu
u_t = \Big{[}u + 1\Big{]}\bigg{\{}u + 2\bigg{\}} => u_t = (u + 1)*(u + 2)
u_t = a{(u+1) \over 2} + \frac a{(u+1)} => u_t = a*(u + 1)/2 + a/(u + 1)
{\displaystyle \left\{{\begin{aligned}u_{t}&=v_{x},\\v_{t}&=u.\end{aligned}}\right.}
  => u_t = v_x; v_t = u
{\displaystyle u_t = v,} \quad {\displaystyle v_t = {u \over 2};} => u_t = v; v_t = u/2
u_t = v_x, \quad v_t = u, \quad u=u(x,t),\ v=v(t,x) => u_t = v_x; v_t = u
\dot u_n = u_{n+1}, \quad u_n=u_n(t) => u_t = u[n+1]
u_{n,xx} = xu_{n-1} => u_2t = t*u[n-1]
\frac{du_n(x)}{dx} = u_n(x) u_{n+1}(x) => u_t = u*u[n+1]
D[u[n,x],x] == u[n+1,x] => u_t = u[n+1]
u[n]'[x] == u[n+1][x] => u_t = u[n+1]
u_{n,\tau} = u_{n+1} => u_t = u[n+1]
u_t = \sin \pi u + π(x + 1) => u_t = sin(pi*u) + pi*(x + 1)
\dot u_n = e^{n}\cos(\pi(n+1)) u_{n+1} => u_t = exp(n)*cos(pi*(n + 1))*u[n+1]
diff(u(x,t),t) = Pi*u(x,t) + %pi => u_t = pi*u + pi
u_t = Cos[Pi n] u[n+1] => u_t = cos(pi*n)*u[n+1]
u_t = \Pi u => u_t = Pi*u
equation('u_t' = v_x, 'v_t' = u_3x); => u_t = v_x; v_t = u_3x
u_t = n(n+1)*u_x + n(n-1)*u => u_t = n*(n + 1)*u_x + n*(n - 1)*u
""")

REFUSED = table(r"""
\DeclareMathOperator{\sn}{sn} u_t = \sn u => operator sn is not supported
\DeclareMathOperator{\H}{\mathrm{H}} u_t = \H u_{xx} => operator H is not supported
\DeclareMathOperator{\L}{\Lambda} u_t = \L u => operator Lambda is not supported
\def\A{\mathrm{Ai}} u_t = \A(u) => operator Ai is not supported
\newcommand{\sh}{sh} u_t = \sh u => sh may be a function
u_t = sh u => sh may be a function
u_{xt} = sinu => sin is a function
u_t = \mathrm{f}(u) => function f is not supported
u_t = f{\left(u\right)} u_x => function f is not supported
u_t = 2{\displaystyle u + u_x} => braces are not typeset
u_t = au_x, \quad a=a(t) => a is a function, but has no equation
u_t = u_x, \quad u=u(x,y,t) => a function of x and t
u_t = u*(w(n+1) - w(n-1)) => add one for w
u_t = u*w(n+1) => add one for w
u_t = u_xx + u*(w(k+1) - w(k)) => add one for w
u_x = t*u[n+1] => variables n and x
u_{n,xt} = u_{n+1} => do not mix
""")

SPELLINGS = [
    r"\mathrm{L}(u)",
    r"\operatorname{L}(u)",
    r"u\mathcal{L}\left(u\right)",
    r"{\rm L}(u)",
    r"{L}(u)",
    r"{L^2}(u)",
    r"L^{2}(u)",
    r"\mathrm{L}^{2}{(u)}",
    r"\mathop{\mathrm{L}}\big{(}u\big{)}",
    r"L{\left(u\right)}",
    r"\DeclareMathOperator{\op}{L} \op(u)",
]


@pytest.mark.parametrize(("text", "meaning"), EQUATIONS)
def test_equation(text, meaning):
    assert equations(text) == meaning


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_refusal(text, cause):
    with pytest.raises(InputError) as caught:
        equations(text)
    assert cause in caught.value.message
    assert caught.value.span is not None


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("letter", "DS")
def test_a_letter_before_a_bracket_is_ambiguous_in_every_font(letter, spelling):
    with pytest.raises(InputError, match="for the composition, or"):
        rewriter.operator(spelling.replace("L", letter), lattice=letter == "S")


@pytest.mark.parametrize(
    "text",
    [
        "u_t = u_3x + 3*u*u_2x - 3*u_2x*u - 6*u*u_x*u",
        "u_t + 3uu_x = u_{xxx} - 3u_xu",
        "u_t = a*(u^2*v - u*v*u)_x; v_t = u_x",
        "u_t = u*u[n+1] + b*u[n+1]*u",
        "u_t = u_3x + 3*u*(u_2x - 2*u_x*u) - 3*u_2x*u",
        "u_t = u_3x + 3*(u*v)_x - 3*(v*u)_x; v_t = v_3x",
    ],
)
def test_terms_that_commute_get_a_note(text):
    (note,) = system(text).notes
    assert "because fields commute" in note


@pytest.mark.parametrize(
    "text",
    [
        "u_t = a*u*u_x + u*b*u_x; b = 2",
        "u_t = u*v_x + u_x*v; v_t = v_x*u",
        "u_t = u*u[n+1] - u[n-1]*u",
        "u_t = (u + v)*(u - v) + u*(v_x + u_x) + v_x*(u + v); v_t = u_x",
        "u_t = u^2*u_x - u*u*u_x + (u*u_x)_x",
    ],
)
def test_ordinary_terms_get_no_note(text):
    assert system(text).notes == ()


def test_a_parameter_called_pi_is_pointed_out():
    assert system("u_t = Pi*u_x").notes == ("Here Pi is a parameter; the number is written pi.",)
    assert system("u_t = Pi*u_x", ["Pi"]).notes == system("u_t = Π*u_x").notes == ()


def _hilbert_in_sympy():
    x, t, letter = sympy.symbols("x t H")
    u = sympy.Function("u")(x, t)
    return sympy.Eq(u.diff(t), letter * u.diff(x, 2))


@pytest.mark.parametrize("command", [rewriter.find, rewriter.weights, rewriter.formal])
@pytest.mark.parametrize(
    "given", ["u_t = H*u_2x", "u_t = Hu_2x", "u_t = H*u - u*H + u_x", _hilbert_in_sympy()]
)
def test_a_declared_operator_is_no_parameter(command, given):
    with pytest.raises(InputError, match="H is a declared operator"):
        command(given, add_rules="operator H; rule square: H*H -> -1")


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("u_tau = u_3x", "Here t stands for tau."),
        ("u_t = u_3z", "Here x stands for z."),
        ("u_z = u_tt", "Here x stands for t, and t for z."),
    ],
)
def test_only_renamed_variables_are_named(text, remark):
    assert remark in str(rewriter.weights(text)).splitlines()


def test_a_lattice_in_x_takes_operators_in_x_and_in_t():
    lattice = rewriter.system("u_{n,x}=u_n^2(u_{n+1}-u_{n-1})")
    written = rewriter.operator("x*S + u_{n,x}", system=lattice)
    assert str(written) == str(rewriter.operator("t*S + u_t", system=lattice))
    assert rewriter.verify(lattice, str(rewriter.find(lattice).operator)).status == "holds"


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("u_t = u_{2x} + mu", ("mu",)),
        ("u_t = u_{3x} + ab", ("ab",)),
        ("u_t=u_{xxx}+au^2u_x+mu_x", ("a", "m")),
        ("u_{t}=u_{xxx}+abu^{2}u_{x}", ("a", "b")),
        ("u_{t}+6uu_{x}+mu^{2}u_{xxx}=0", ("mu",)),
        ("u_{t} + u u_{x} = (nu/2) u_{xx}", ("nu",)),
        ("u_{t} = u_{xx}/nu + mu_1 u (1 - u) + u_{x} ab", ("ab", "mu1", "nu")),
    ],
)
def test_braces_that_plain_text_has_too_take_no_name_apart(text, parameters):
    assert rewriter.system(text).parameters == parameters
