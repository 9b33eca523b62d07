"""Input that cannot be read, or could be read in two ways, through the command line."""

import pytest

from tests.support import run, run_json

KDV = "u_t = 6*u*u_x + u_3x"

# The caret goes under the text between « and ».
SYSTEMS = [
    ("u_t = u*u_x + «v_x»", "there is no equation for v"),
    ("u_t = u_x\n«u_t = u_xx»", "two equations for u"),
    ("«u_xt^2 = u»", "linear in u_xt"),
    ("u_t = u_x + «u_y»", "third independent variable"),
    ("u_t = «asin(u)»", "function asin"),
    ("u_t = u*(«w[n+1]» - w)", "no field with an equation"),
    ("functions f\nu_t = «f_u»*u_x + u_3x", "its derivative f'"),
    ("u_t = u/«(u - u)»", "division by zero"),
    ("u_t = 6*u*«ux» + u_3x", "write u_x"),
    ("u_t = 6*u*u_x + «uxxx»", "write u_xxx"),
    ("D[u[x,t],t] == «uxxx»", "write u_xxx"),
    ("u_t = u «xxx»", "write u_xxx"),
    ("u_t = «u^1/2»", "write u^(1/2)"),
    ("u_t = «u^{(3)}»", "a power, a derivative or a label"),
    ("u_t = u_xxx   «(3)»", "equation's number"),
    ("u_t = u_xxx   «(2a)»", "equation's number"),
    ("u_t = u_x«(-x)»", "may be an argument"),
    ("u_t = «u(0)»", "write u(x, t)"),
    ("u_t = «V(x - t)»*u", "function V"),
    ("u_t = u*«u[x]»", "write u_x"),
    ("u_t = «N[u]»", "function N"),
    ("u_t = «Δ(u^3 - u)»", "function Delta"),
    ("u_t = ∂u/∂«xu»", "no variable"),
    (r"u_t = «\partial_x \left(1 + u\right) u_x»", "how far this derivative reaches"),
    (r"u_t = «\partial_x^2 (1 + u)» u_x", "how far this derivative reaches"),
    ("u_t = «u_0x»", "no equation for u0"),
    ("u_t = «D^3 u»", "derivative or a parameter"),
    ("u_t = 3*«D(u^2 + u)»", "derivative or a parameter"),
    ("u_t = u_xx «-\n -»u", "two minus signs"),
    ("u_t = u_xx + «I»", "imaginary unit"),
    ("«1j»*u_t = u_xx", "imaginary unit"),
    ("i u_t = u_xx + «u* u^2»", "may be a conjugate"),
    ("i u_t = u_xx + u^2 «u* - u»", "may be a conjugate"),
    ("i u_t + u^2 u* «=» 0", "conj(u)"),
    ("i u_t = u_xx + u^2*«ubar»", "write conj(u)"),
    ("u_t = «a^*» u", "parameters are real"),
    ("u_t = «|x|» u", "sign"),
    (r"u_t = \mathcal«{H}» u_{xx}", "stands for an operator"),
    (r"S_t = «S \times S_{xx}»", "cross product"),
    (r"u_t = \alpha«{u + u_x}»", "braces are not typeset"),
    (r"u_t = u_{xxx} «\pm» uu_x", "choose a sign"),
    (r"u_t = u_{xxx} \quad «(KdV)»", "expected an equation"),
    ("(u_t, v_t) = «(u, v, u)»", "vector of 2"),
    ("u_t = a*u; «2*a = 2»", "no time derivative"),
]
OPERATORS = [
    ("«D_x(u)»", "write D_x*u for the composition, or (u)_x"),
    (r"«D_x^2 \, \big(u\big)»", "write D_x^2*u for the composition, or (u)_2x"),
    ("«D_x[u + 1]»", "write D_x*(u + 1)"),
    ("«D(u)»", "ambiguous"),
    (r"«(\partial_x u)» D_x^{-1}", "or (u)_x for the derivative"),
    (r"«\frac{D_x}{u}»", "ambiguous"),
    ("u_2x + «u_1»*D_x^-1", "write u_1x"),
    ("«D_t» + D_x", "D_t is not a letter"),
    ("«Dxx» + u", "write D_xx"),
    ("D - «1_x»", "not a number"),
    ("[[D_x, u], «[0]»]", "must be square"),
    (r"R = D_x + «\arcsin» u", r"\arcsin is not supported"),
    (r"R_{11} = u \\ R_{12} = «\arcsin» u", r"\arcsin is not supported"),
]


def check(marked, cause, *words):
    before = marked[: marked.index("«")].split("\n")
    line, column = len(before), len(before[-1]) + 1
    code, out, err = run(*words, marked.replace("«", "").replace("»", ""))
    message, _, carets = err.splitlines()
    assert (code, out) == (2, "")
    assert cause in message
    assert f"line {line}, column {column}:" in message
    assert carets.index("^") == column + 1


@pytest.mark.parametrize(("marked", "cause"), SYSTEMS)
def test_system(marked, cause):
    check(marked, cause, "find")


@pytest.mark.parametrize(("marked", "cause"), OPERATORS)
def test_operator(marked, cause):
    check(marked, cause, "verify", KDV, "--operator")


def test_derivative_of_a_constant():
    check("«psi_x»*D_x", "psi is a constant", "normalize")
    check("«a_x»*D_x", "a is a constant", "normalize", "--constants", "a")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["find", ""], "the input is empty"),
        (["find", "# only a comment"], "the input is empty"),
        (["find", "-"], "the input is empty"),
        (["find", "missing.rw"], "there is no file missing.rw"),
        (["verify", KDV, "--operator", "[[D_x, 0], [0, D_x]]"], "2 x 2 matrix"),
        (["apply", "D_x", "--to", "[u, v]"], "1 component"),
    ],
)
def test_whole_arguments(words, cause):
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    assert cause in err
    assert run_json(*words, code=2)["status"] == "error"


def test_a_declared_name_means_what_it_is_declared_to_be():
    assert run("weights", "u_t = ubar*u_x + D u", "--constants", "ubar,D").code == 0
    assert run("normalize", "D*u", "--constants", "D").out.strip() == "D*u"
