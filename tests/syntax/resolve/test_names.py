import pytest

from rewriter.errors import InputError, Source
from rewriter.syntax.parse.parser import parse_equations, parse_expression
from rewriter.syntax.resolve.names import resolve_expression, resolve_system
from tests.syntax.reading import equations, operator, show, system


@pytest.mark.parametrize(
    ("right", "meaning"),
    [
        ("(uu_x)^2 + (uu)_x", "(u*u_x)^2 + (u*u)_x"),
        ("uu^* + u^*_x", "u*conj(u) + conj(u_x)"),
        ("2iu + xu_x + u^2x", "2*i*u + x*u_x + u^2*x"),
        ("u_xu + u_xxu_x^2", "u_x*u + u_2x*u_x^2"),
        ("c_1u_x + alphau_xx", "c1*u_x + alpha*u_2x"),
        ("eps*u + nu*u_xx + mu + tau + u0", "eps*u + nu*u_2x + mu + tau + u0"),
        ("c_s u_x + D_u u_xx + k_on", "c_s*u_x + D_u*u_2x + k_on"),
        ("ka*u + k*u_x + a*u_xx + u*aa - ki*u", "ka*u + k*u_x + a*u_2x + u*aa - ki*u"),
        ("a u + b u_x + ab u_xx + 2ab*u + ia*u", "a*u + b*u_x + a*b*u_2x + 2*a*b*u + i*a*u"),
        ("α*u + β*u_x + αβ*u_xx", "alpha*u + beta*u_x + alpha*beta*u_2x"),
        ("D*u_xx", "D*u_2x"),
        ("u(u_x)^2 + u_x(u + 1)^2", "u*u_x^2 + u_x*(u + 1)^2"),
        ("a(u^2)_x + b (u_x)^2", "a*(u^2)_x + b*u_x^2"),
        ("u_x(x, t)^2 + u(x, t)", "u_x^2 + u"),
        ("uD_x(u) + D_x(u)^2", "u*u_x + u_x^2"),
        ("∂_x u ∂_x^2 u + ∂_x ∂_x u/2", "u_x*u_2x + u_2x/2"),
        ("1/(2t) u", "1/(2*t)*u"),
        ("2[u + 1]", "2*(u + 1)"),
        ("|u|^2|u_x|^2", "abs(u)^2*abs(u_x)^2"),
        ("u⁻¹ + uₓ² + √u", "u^-1 + u_x^2 + u^(1/2)"),
        ("𝛼𝑢_𝑥", "alpha*u_x"),
        ("u_x_x + u_{x x} + u_{,x}", "u_2x + u_2x + u_x"),
    ],
)
def test_right_side(right, meaning):
    assert equations(f"u_t = {right}") == f"u_t = {meaning}"


@pytest.mark.parametrize(
    ("text", "fields", "space", "time"),
    [
        ("v_t = u_x; u_t = uv_x", ("v", "u"), "x", "t"),
        ("iu_t + u_xx = 0", ("u",), "x", "t"),
        ("au_t = u_xx", ("u",), "x", "t"),
        ("rho_t = m_x; m_t = rho_x", ("rho", "m"), "x", "t"),
        ("mu_t = mu_x; u_t = u_x", ("mu", "u"), "x", "t"),
        ("u10_t = u2_x; u2_t = u10_3x", ("u10", "u2"), "x", "t"),
        ("D_t(u) + D_x(u^2) = 0", ("u",), "x", "t"),
        ("u_tt = u_zz", ("u",), "z", "t"),
        ("u_s = u_rrr", ("u",), "r", "s"),
        ("w_T = w w_X", ("w",), "X", "T"),
        ("u_t = u^2", ("u",), "x", "t"),
    ],
)
def test_variables(text, fields, space, time):
    found = system(text)
    assert (found.fields, found.space, found.time) == (fields, space, time)


@pytest.mark.parametrize(
    ("text", "cause", "column"),
    [
        ("", "empty", 1),
        ("# nothing", "empty", 1),
        ("u_t = uv_x", "no equation for v", 7),
        ("u_t = v(x, t)", "no equation for v", 7),
        ("u_t = D_x(v)", "no equation for v", 7),
        ("u_t = 6uux", "no underscore", 8),
        ("u_t = u3x", "write u_3x", 7),
        ("ut = uxx", "ut needs an underscore", 1),
        ("u_t = 1/uu_x", ".../(u*u_x)", 9),
        ("u_t = u/2 u_x", "denominator", 9),
        ("u_t = u²ₓ", "ambiguous", 7),
        ("u_t = u_nx", "subscript", 7),
        ("u_t = u(x + 1)", "u(x, t)", 7),
        ("u_t = f(u + 1)", "function f", 7),
        ("u_t = asin u", "function asin", 7),
        ("u_t = ∂_x(u + 1)^2", "(D_x(f))^2", 7),
        ("u_t = D_x*u*D_x*u", "how far", 7),
        ("u_t = (D_x^2 + u) u_x", "needs a function", 8),
        ("u_t = u_zz + x", "rename", 14),
        ("(a*b)_t = 1", "which names", 1),
        ("u_t = Du*u_xx", "--constants Du", 7),
        ("D_t = D_xx + D", "D is the derivative", 1),
        ("I_t = I_x", "identity", 1),
        ("u_t = 0,5*u", "expected an equation", 9),
        ("u_t = u_x v_t = u", "one '='", 7),
        ("u_t = (u + 1", "never closed", 7),
        ("u_t = u +", "expected an expression", 10),
    ],
)
def test_refusal_names_cause_and_place(text, cause, column):
    with pytest.raises(InputError) as caught:
        system(text)
    assert cause in caught.value.message
    assert caught.value.column == column


def test_declared_names_stay_whole():
    resolved = resolve_system(parse_equations(Source("u_t = au*u_x + u2")), ["au", "u2"])
    assert show(resolved.equations[0]) == "u_t = au*u_x + u2"


@pytest.mark.parametrize(
    ("text", "known", "meaning"),
    [
        ("c_2u_xD_x^{-1}vI + D_xuD_x", ["u", "v"], "c2*u_x*D_x^-1*v*I + D_x*u*D_x"),
        ("D_x(u)", ["u"], "D_x(u)"),
        ("R(u + 1) + R_a", ["u", "R", "R_a"], "R(u + 1) + R_a"),
        ("q_{2x} + q_{1x}", ["q1", "q2"], "q2_x + q1_x"),
        ("u_2x + u2_x", ["u", "u2"], "u_2x + u2_x"),
        ("apply(D_x, uu_x, max_rank=2)", ["u"], "apply(D_x, u*u_x, max_rank=2)"),
        ("uu_x + uD_x + f(x) + flow", None, "u*u_x + u*D_x + f + flow"),
        ("a^2*b^2 + ab", ["a", "b"], "a^2*b^2 + a*b"),
    ],
)
def test_operator(text, known, meaning):
    assert operator(text, known) == meaning


@pytest.mark.parametrize(
    ("text", "known", "cause"),
    [
        ("D_x^2(u)", ["u"], r"D_x\^2\*u for the composition, or \(u\)_2x"),
        ("w_x", ["u"], "no equation for w"),
        ("Dxx", None, "write D_xx"),
        ("ux", None, "write u_x"),
        ("u_y", None, "not an independent variable"),
        ("q_1 q_{2x}", None, "q2_x or q_2x"),
        ("u_t = u_x", None, "not an equation"),
        ("u\nv", None, "one expression"),
    ],
)
def test_refused_operator(text, known, cause):
    with pytest.raises(InputError, match=cause):
        operator(text, known)


def test_operator_in_the_users_own_variables():
    node = parse_expression(Source("D_z^2 + z*u_z + u_x + tau"))
    resolved = resolve_expression(node, ["u"], closed=True, space="z", time="tau")
    assert show(resolved) == "D_x^2 + x*u_x + u_x + t"
