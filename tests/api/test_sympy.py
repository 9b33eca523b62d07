"""SymPy equations in, and results out in the caller's own symbols."""

import random

import pytest
import sympy
from sympy import Abs, Derivative, Eq, Function, I, Matrix, Rational, Symbol, conjugate, symbols

import rewriter
from rewriter import InputError, LimitError

x, t, a = symbols("x t a")
u, v = Function("u")(x, t), Function("v")(x, t)
KDV = "u_t = 6*u*u_x + u_3x"
FLOW = 6 * u * u.diff(x) + u.diff(x, 3)


def kdv(field, space, time, coefficient=6):
    return Eq(field.diff(time), coefficient * field * field.diff(space) + field.diff(space, 3))


def is_symmetry(equation, field, symmetry):
    """By SymPy alone: the flows commute."""
    epsilon = sympy.Dummy()

    def along(function, direction):
        return (
            function.subs(field, field + epsilon * direction).doit().diff(epsilon).subs(epsilon, 0)
        )

    return sympy.expand(along(equation.rhs, symmetry) - along(symmetry, equation.rhs)) == 0


@pytest.mark.parametrize(
    "given",
    [
        Eq(u.diff(t), FLOW),
        [Eq(u.diff(t), FLOW)],
        u.diff(t) - FLOW,
        Eq(2 * FLOW, 2 * Derivative(u, t)),
        Eq(Derivative(u, t), Derivative(3 * u**2 + Derivative(u, x, x), x)),
        Eq(0.5 * u.diff(t), 3.0 * u * u.diff(x) + 0.5 * u.diff(x, 3)),
        Eq(Matrix([u.diff(t)]), Matrix([FLOW])),
        Matrix([u.diff(t) - FLOW]),
    ],
    ids=str,
)
def test_forms_of_kdv(given):
    assert rewriter.system(given) == rewriter.system(KDV)


def test_lists_may_mix_text_and_sympy():
    first = Eq(u.diff(t), 3 * v * v.diff(x))
    second = "v_t = 2*u*v_x + u_x*v + 2*v_3x"
    system = rewriter.system([first, second])
    assert system == rewriter.system(f"u_t = 3*v*v_x; {second}")
    assert system.to_sympy()[0] == first
    assert rewriter.system(system.to_sympy()) == system


@pytest.mark.parametrize(
    ("field", "space", "time", "parameter"),
    [
        ("u", "x", "t", "a"),
        ("psi", "z", "tau", "D"),
        ("q", "t", "z", "x"),
        ("height", "position", "time", "speed"),
        (r"\eta", r"\xi", "s", r"\alpha_{1}"),
        ("φ", "ξ", "τ", "μ"),
        ("u_1", "x_1", "x_0", "c_s"),
        ("iq", "r", "s", "i"),
        ("I", "y", "T", "t"),
        ("D", "x", "t", "I"),
        ("x", "s", "t", "k_x"),
        ("u", "x", "t", "u1"),
        ("u", "x", "t", "uxx"),
        ("u", "x", "t", "lambda"),
        ("sin", "x", "t", "sqrt"),
        ("let", "x", "t", "rule"),
        ("my field", "x'", "t'", "a+b); print 1 #"),
    ],
)
def test_results_come_back_in_the_callers_symbols(field, space, time, parameter):
    space, time = Symbol(space, real=True), Symbol(time, positive=True)
    parameter = Symbol(parameter, positive=True)
    field = Function(field, real=True)(time, space)
    equation = kdv(field, space, time, parameter)
    found = rewriter.find(equation)
    assert found.system.to_sympy() == [equation]
    assert found.operator.apply(field.diff(space)).to_sympy() == equation.rhs
    galilean = found.operator.apply(parameter * time * field.diff(space) + 1).to_sympy()
    scaling = parameter * (time * equation.rhs + (2 * field + space * field.diff(space)) / 3)
    assert sympy.expand(galilean - scaling) == 0
    assert rewriter.operator(str(found.operator), system=found.system) == found.operator


def test_sympy_confirms_what_comes_back():
    equation = kdv(u, x, t, a)
    for symmetry in rewriter.hierarchy(equation, 3).symmetries:
        assert is_symmetry(equation, u, symmetry.components.to_sympy())
    assert not is_symmetry(equation, u, u.diff(x, 2))
    for law in rewriter.densities(equation).densities:
        divergence = law.density.to_sympy().diff(t) + law.flux.to_sympy().diff(x)
        assert sympy.expand(divergence.subs(equation.lhs, equation.rhs).doit()) == 0


def test_options_take_sympy_objects():
    alpha, c1, c2 = symbols(r"\alpha c_1 c_2")
    equation = Eq(u.diff(t), alpha * u * u.diff(x) + u.diff(x, 3))
    weights = rewriter.weights(equation, weights={u: Rational(1, 2)}, weighted=[alpha]).weights
    assert (weights["u"], weights["alpha"]) == (Rational(1, 2), Rational(3, 2))
    d = rewriter.operator("D_x")
    candidate = d**2 + c1 * u + c2 * u.diff(x) * d**-1
    (values,) = rewriter.verify(equation, candidate, unknowns=[c1, c2]).values
    assert [each.to_sympy() for each in values.values()] == [2 * alpha / 3, alpha / 3]


def test_every_command_answers_in_the_callers_symbols():
    z, s, k = symbols("z s k", positive=True)
    q = Function("q", real=True)(z, s)
    equation = kdv(q, z, s, k)
    report = rewriter.report(equation)
    hamiltonian = report.hamiltonian[1]
    values = [
        report.operator,
        report.densities[1].flux,
        report.symmetries[1].components,
        hamiltonian.operator,
        hamiltonian.density,
        report.symplectic[1].operator,
        report.conjugate[0].operator,
        report.masters[0].components,
        rewriter.cosymmetries(equation).cosymmetries[1].components,
        rewriter.verify(equation, "D_x^2").residual,
        rewriter.check("hereditary", report.operator + q).obstruction.value,
        rewriter.normalize(report.operator, series=2).operator,
    ]
    for value in values:
        converted = value.to_sympy()
        assert {z, s} <= converted.free_symbols <= {z, s, k}
        assert all(each == q for each in converted.atoms(Function) if each.name == "q")


def test_conditions_come_back_in_the_callers_parameters():
    b = Symbol("b", real=True)
    equation = Eq(
        u.diff(t), u.diff(x, 3) + b * u * u.diff(x, 2) + 3 * u.diff(x) ** 2 + 3 * u**2 * u.diff(x)
    )
    (finding,) = rewriter.find(equation, max_rank=1).findings
    assert [sympy.solve(each.to_sympy()) for each in finding.conditions] == [[3]]
    assert finding.conditions[0].to_sympy().free_symbols == {b}


def test_a_renamed_symbol_is_mentioned():
    assert "SymPy's i is written i1 here." in str(rewriter.weights(kdv(u, x, t, Symbol("i"))))


def test_symbols_that_would_share_a_spelling_stay_apart():
    first, second, third = Symbol("c_1"), Symbol("c1"), sympy.Dummy("c1")
    equation = Eq(u.diff(t), first * u + second * u.diff(x) + third * u**2 + sympy.pi)
    assert rewriter.system(equation).to_sympy() == [equation]


def test_indexed_parameters_polynomials_and_matrices_of_one_entry():
    c = sympy.IndexedBase("c")
    given = c[2] * u + c[1, 1] * u.diff(x) + a
    assert str(rewriter.expression(c[2] * u)) == "c2*u"
    assert rewriter.expression(given).to_sympy() == given
    assert rewriter.operator(Matrix([[u]])) == rewriter.operator("u")
    assert rewriter.expression(sympy.Poly(a * x + 1, x)).to_sympy() == a * x + 1
    with pytest.raises(InputError, match="Indexed is not supported"):
        rewriter.expression(c[a] * u)


def test_sympy_takes_values_as_they_are():
    recursion = rewriter.find(KDV).operator
    assert sympy.expand(recursion.apply("u_x")) == FLOW
    assert sympy.sympify(rewriter.expression("[u, v_x]")) == Matrix([u, v.diff(x)])
    assert sympy.latex(recursion) == r"D_x^2 + 4\,u + 2\,u_x\,D_x^{-1}"
    assert isinstance(u * rewriter.expression("u"), rewriter.Expression)


def test_text_comes_back_in_its_own_variables():
    z, tau = symbols("z tau")
    w = Function("w")(z, tau)
    system = rewriter.system("w_tau = z*w_zz + a*tau")
    assert system.to_sympy() == [Eq(w.diff(tau), z * w.diff(z, 2) + a * tau)]


@pytest.mark.parametrize("real", [None, True])
def test_complex_fields(real):
    space, time = symbols("x t", real=real)
    q = Function("q")(space, time)
    system = rewriter.system(Eq(I * q.diff(time) + q.diff(space, 2) + 2 * Abs(q) ** 2 * q, 0))
    assert system == rewriter.system("i*q_t + q_xx + 2*|q|^2*q = 0")
    flow = system.right_sides.to_sympy()
    assert flow[0] == I * q.diff(space, 2) + 2 * I * q**2 * conjugate(q)
    assert flow[1] == -I * conjugate(q).diff(space, 2) - 2 * I * q * conjugate(q) ** 2
    assert rewriter.expression(flow, system=system) == system.right_sides


def test_a_master_symmetry_keeps_the_variables_and_conjugates_of_its_system():
    z, tau = symbols("z tau")
    psi = Function("psi")(z, tau)
    master = rewriter.master("i*psi_tau + psi_zz + 2*|psi|^2*psi = 0").components.to_sympy()
    assert master.free_symbols == {z, tau}
    assert master[0].has(2 * z * psi**2 * conjugate(psi))


def test_a_second_order_equation_gets_a_new_function():
    w = Function("w")(t, x)
    system = rewriter.system(Eq(w.diff(t, 2), w.diff(x, 4)))
    new = Function("v")(t, x)
    assert system.to_sympy() == [Eq(w.diff(t), new.diff(x)), Eq(new.diff(t), w.diff(x, 3))]


def test_values_without_a_system():
    s = Symbol("s", positive=True)
    psi = Function("psi")(s)
    image = rewriter.operator("a*D_x + x").apply(a * psi**2)
    assert image.to_sympy() == 2 * a**2 * psi * psi.diff(s) + a * s * psi**2
    assert rewriter.apply("D_x", a * psi).components.to_sympy() == a * psi.diff(s)


def test_random_expressions_survive_the_round_trip():
    chance = random.Random(8)
    leaves = [u, u.diff(x), v.diff(x, 2), x, t, a, I, sympy.sqrt(2), Rational(-2, 3), 1 / u]
    leaves += [sympy.sqrt(v), 1 / (1 + u**2), 1 / (a - 1)]

    def tree(depth):
        if not depth:
            return chance.choice(leaves)
        left, right = tree(depth - 1), tree(depth - 1)
        return chance.choice([left + right, left - right, left * right, Derivative(left * u, x)])

    point = {u: 2 + x**2, v: (1 + x) ** 2}
    for _ in range(25):
        given = tree(2)
        difference = (rewriter.expression(given).to_sympy() - given).subs(point).doit()
        assert sympy.expand(difference.subs({x: 2, t: 5, a: 7})) == 0


def test_an_operator_is_its_action():
    f, f1, f2 = (Function(name)(x, t) for name in ("f", "f1", "f2"))
    recursion = rewriter.find(KDV).operator
    integral = 2 * u.diff(x) * sympy.Integral(f, x)
    assert recursion.to_sympy() == f.diff(x, 2) + 4 * u * f + integral
    assert recursion.to_sympy(u.diff(x)).doit() == FLOW
    matrix = rewriter.operator("[[D_x, D_x^-1*v], [0, u]]")
    assert matrix.to_sympy() == Matrix([f1.diff(x) + sympy.Integral(v * f2, x), u * f2])
    assert matrix.apply(Matrix([u, v.diff(x)])).to_sympy()[0] == u.diff(x) + v**2 / 2
    assert rewriter.operator("f*D_x").to_sympy() == f * Function("ff")(x, t).diff(x)
    real = Symbol("x", real=True)
    assert rewriter.operator("x*D_x").to_sympy(sympy.sin(real)) == real * sympy.cos(real)


f, n = Function("f"), Symbol("n")
w = Function("w")(n, t)


@pytest.mark.parametrize(
    "equation",
    [
        Eq(u.diff(t), u.diff(x, 2) + sympy.sin(u) * u.diff(x) ** 2 + sympy.cosh(x)),
        Eq(u.diff(t), sympy.exp(a * u - t) * u.diff(x) + sympy.log(u)),
        Eq(u.diff(t), u.diff(x, 2) / sympy.sqrt(1 + u.diff(x) ** 2)),
        Eq(u.diff(t), u**a * u.diff(x)),
        Eq(u.diff(t), f(u).diff(x, 2).expand()),
        Eq(u.diff(t), f(u**2).diff(x) + Function("b")(t).diff(t) * u + Function("c'")(x)),
        Eq(u.diff(x, t), sympy.sin(u)),
        Eq(u.diff(t) - u.diff(x, 2, t), u * u.diff(x)),
        Eq(w.diff(t), w * w.subs(n, n + 1) - (-1) ** n * n * w.subs(n, n - 2)),
        Eq(u.diff(t), n * u.subs(x, x + 1) + Symbol("S") * x * u),
    ],
    ids=str,
)
def test_wider_equations_come_back_as_they_were(equation):
    back = rewriter.system(equation).to_sympy()[-1]
    assert back.lhs == equation.lhs
    assert sympy.expand((back.rhs - equation.rhs).doit()) == 0


@pytest.mark.parametrize("name", ["flux", "exp", "O", "D", "diff", "Abs", "conj", "ln", "f_1"])
def test_an_arbitrary_function_may_have_any_name(name):
    equation = Eq(u.diff(t), Function(name)(u) * u.diff(x) + sympy.exp(u))
    assert rewriter.system(equation).to_sympy() == [equation]


def test_a_definition_is_an_equation_without_a_time_derivative():
    m = Function("m", real=True)(x, t)
    equations = [Eq(m, u - u.diff(x, 2)), Eq(m.diff(t), -u * m.diff(x) - 2 * u.diff(x) * m)]
    system = rewriter.system(equations)
    assert system == rewriter.system("m = u - u_2x; m_t = -u*m_x - 2*u_x*m")
    assert system.to_sympy() == equations
    assert rewriter.verify(system, "(m*D_x + D_x*m)*(D_x - D_x^3)^-1")


def test_operators_act_on_a_lattice():
    volterra = Eq(w.diff(t), w * (w.subs(n, n + 1) - w.subs(n, n - 1)))
    assert rewriter.system(volterra) == rewriter.system("w_t = w*(w[n+1] - w[n-1])")
    operator = rewriter.operator("S + (S - 1)^-1", system=volterra)
    assert operator.apply(w.subs(n, n + 1) - w).to_sympy() == (
        w.subs(n, n + 2) - w.subs(n, n + 1) + w
    )
    assert operator.to_sympy(w).subs(n, 2).doit() == sum(w.subs(n, k) for k in (0, 1, 3))
    assert rewriter.expression(n * w.subs(n, n + 1)) == rewriter.expression("n*w[n+1]")


def test_an_inverse_comes_with_its_equation_and_a_series_with_its_error():
    new = Function("w1")(x, t)
    image, equations = rewriter.operator("u*(D_x + v)^-1").to_sympy(x)
    assert (image, equations) == (u * new, [Eq(new.diff(x) + v * new, x)])
    series = rewriter.operator("D_x + O(D_x^-1)").to_sympy(u)
    assert series == u.diff(x) + Function("O(D_x^-1)")(x, t)


@pytest.mark.parametrize("real", [None, True])
def test_the_derivative_of_a_modulus(real):
    space, time = symbols("x t", real=real)
    q, p = Function("q")(space, time), Function("p", real=True)(space, time)
    system = rewriter.system(
        [
            Eq(I * q.diff(time), q.diff(space, 2) + p * q),
            Eq(p.diff(time), (Abs(q) ** 2).diff(space) + Abs(p.diff(space)) ** 2),
        ]
    )
    assert system == rewriter.system("i*q_t = q_2x + p*q; p_t = (|q|^2)_x + p_x^2")


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.1, "1/10"),
        (1e23, "10^23"),
        (sympy.Float("0.25", 50), "1/4"),
        (sympy.Float(0.5, 2), "1/2"),
    ],
)
def test_a_float_is_the_decimal_that_was_typed(number, text):
    assert rewriter.expression(number) == rewriter.expression(text)


@pytest.mark.parametrize(
    "number",
    [
        sympy.Float("1.00000000000000000001"),
        sympy.Float(1000000000000001.0),
        1000000000000001.0,
        1 + 2**-52,
        sympy.Float(1 + 2**-52),
        sympy.Float(Rational(1, 3), 3),
        sympy.Float("1e-999999"),
    ],
    ids=repr,
)
def test_any_other_float_is_refused(number):
    with pytest.raises(InputError, match="use a Rational"):
        rewriter.expression(number)


y = Symbol("y")
r = Function("r", real=True)(x, t)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (Eq(u.diff(t), sympy.erf(u)), "erf is not supported"),
        (Eq(u.diff(t), sympy.Integral(u, x)), "Integral is not supported"),
        (Eq(u.diff(t), sympy.oo * u), "Infinity is not supported"),
        (Eq(u.diff(t), v * u.diff(x)), "v is a function, but the system has no equation"),
        (Eq(u.diff(t), v.diff(x)), "no equation for v"),
        (Eq(Function("f")(t).diff(t), t), r"f\(t\) must be a function of both"),
        (Eq(u.diff(t), Function("f")(u, x)), "the arguments must be"),
        (Eq(u.diff(t), u.subs(x, 2 * x)), "two different objects named u"),
        (Eq(u.diff(t), u.subs(t, t - 1) * u.diff(x)), "shifted only in its site"),
        (Eq(u.diff(t), u.subs(x, x + 1) * u.diff(x)), "shifts do not mix"),
        (Eq(r.diff(t), Abs(r) * r.diff(x)), r"real quantity r\(x, t\) is not known"),
        (Eq(r.diff(t), Abs(r.diff(x))), "is not known: write it without Abs"),
        ([Eq(r.diff(t), u), Eq(u.diff(t), conjugate(u))], "declared real"),
        (Eq(u.diff(t), Symbol("x", real=True) * u), "two different objects named x"),
        (Eq(u.diff(t), Function("w")(y, t)), "only one space variable"),
        (Eq(u.diff(t), Derivative(u, (x, a))), "fixed order"),
        (Eq(u.diff(t), Derivative(a * u, a)), "fixed order"),
        (Eq(u.diff(t), u / 3.0), "not exact"),
        (Eq(u.diff(t), Symbol("u_xx")), "would be a constant"),
        (Eq(u.diff(t), Symbol("A", commutative=False) * u), "does not commute"),
        (Eq(u.diff(t), Symbol("b", imaginary=True) * conjugate(u)), "must be real"),
        (Eq(*symbols("u_t u_xx")), "needs a field"),
        ({Eq(u.diff(t), u)}, "a list of these, not set"),
        (Eq(u, u), "evaluated this equation to True"),
        (u.diff(t) == u, "write sympy.Eq"),
        (sympy.Ne(u.diff(t), u), "cannot stand here"),
        ([kdv(Function("w")(y, t), y, t), "v_t = w"], "only in the variables x and t"),
        ([Eq(u.diff(t), a), "a_t = u"], "both a function and a constant"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        rewriter.system(given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (v, "no equation"),
        (Symbol("u"), "would be a constant"),
        (Symbol("u_x"), "would be a constant"),
        (Function("u")(y, t), "y is not one of the independent variables"),
        (Function("u")(t), "must depend on space"),
    ],
)
def test_arguments_that_do_not_belong_to_the_system(given, message):
    with pytest.raises(InputError, match=message):
        rewriter.operator("D_x", system=KDV).apply(given)


def test_limits_hold_for_sympy_input():
    deep = u
    for _ in range(400):
        deep = sympy.Mul(u, sympy.Add(deep, 1, evaluate=False), evaluate=False)
    for given in (deep, (u + u.diff(x) + x) ** 99999):
        with pytest.raises(LimitError):
            rewriter.expression(given)
