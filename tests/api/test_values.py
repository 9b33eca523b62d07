"""Operators and expressions as Python values."""

import copy
import os
import pickle
import random
import subprocess
import sys
from dataclasses import FrozenInstanceError
from fractions import Fraction  # noqa: F401 (used by the code in the tables)

import pytest
import sympy

import rewriter
from rewriter import InputError, expression, operator

KDV = "u_t = 6*u*u_x + u_3x"
R = operator("D_x^2 + 4*u + 2*u_x*D_x^-1")
D = operator("D_x")
M = operator("[[D_x, v*D_x^-1], [0, D_x]]")
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1"


def test_the_documented_session():
    result = rewriter.find(KDV)
    assert result.operator == R and result.operators == (R,)
    x, t = sympy.symbols("x t")
    u = sympy.Function("u")(x, t)
    assert result.operator.apply("u_x").to_sympy() == 6 * u * u.diff(x) + u.diff(x, 3)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("D**2 + 4*operator('u') + 2*operator('u_x')*D**-1", str(R)),
        ("D*'u' - 'u'*D", "u_x"),
        ("D*expression('u') - expression('u')*D", "u_x"),
        ("expression('u') - D", "u - D_x"),
        ("1 - D", "1 - D_x"),
        ("-D + +D", "0"),
        ("D/2 + Fraction(1, 2)*D", "D_x"),
        ("D/'u'", "D_x*u^-1"),
        ("0.25*D + 1j", "D_x/4 + i"),
        ("sympy.Rational(1, 3)*D**sympy.Integer(2)", "1/3*D_x^2"),
        ("sympy.Symbol('alpha')*D - sympy.I", "alpha*D_x - i"),
        ("R**0", "I"),
        ("M**0", "[[1, 0], [0, 1]]"),
        ("M - D", "[[0, v*D_x^-1], [0, 0]]"),
        ("(M - D)**2", "[[0, 0], [0, 0]]"),
        ("D*M", "[[D_x^2, v + v_x*D_x^-1], [0, D_x^2]]"),
        ("[[0, 1], [1, 0]]*M", "[[0, D_x], [D_x, v*D_x^-1]]"),
        ("sympy.Matrix([[0, 1], [1, 0]])*M", "[[0, D_x], [D_x, v*D_x^-1]]"),
        ("sum([D, D, M[0, 1]])", "2*D_x + v*D_x^-1"),
        ("M.adjoint()", "[[-D_x, 0], [-D_x^-1*v, -D_x]]"),
        ("operator([[D, 'u'], [0, M[0, 1]]])", "[[D_x, u], [0, v*D_x^-1]]"),
    ],
)
def test_operator_arithmetic(code, text):
    assert eval(code) == operator(text)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("(f + 1)*(f - 1)", "u^2 - 1"),
        ("1/f + f**-1 - '2/u'", "0"),
        ("(f**2)**Fraction(1, 4)", "sqrt(u)"),
        ("f*g/2 - [0, 'u']", "[u*u_x/2, u*v_x/2 - u]"),
        ("-g + g[1]*g", "[u_x*v_x - u_x, v_x^2 - v_x]"),
        ("expression(list(g)[::-1])", "[v_x, u_x]"),
    ],
)
def test_expression_arithmetic(code, text):
    values = {"f": expression("u"), "g": expression("[u_x, v_x]")}
    assert eval(code, globals() | values) == expression(text)


def test_arithmetic_agrees_with_the_language():
    chance = random.Random(4)
    letters = ["D_x", "D_x^-1", "u", "u_x*v", "alpha", "x", "2/3"]
    for _ in range(25):
        a, b, c = ("+".join("*".join(chance.sample(letters, 2)) for _ in "ab") for _ in "abc")
        computed = operator(a) * operator(b) - operator(c) ** 2
        assert computed == operator(f"({a})*({b}) - ({c})^2")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("(R - R)**-1", "division by zero"),
        ("R**0.5", "an exponent must be"),
        ("R**Fraction(1, 3)", "no root"),
        ("R/D", "can divide"),
        ("R/0", "division by zero"),
        ("R*(1/3)", "not exact"),
        ("R*float('nan')", "not a number"),
        ("R + 'u +'", "unexpected"),
        ("M*operator([[1, 0, 0], [0, 1, 0], [0, 0, 1]])", "different sizes"),
        ("R*expression('[u, v]')", "vector"),
        ("expression('[u, v]') + 1", "vector"),
        ("expression('[u, v]')**2", "vector"),
        ("R*sympy.Symbol('u')", "both a function and a constant"),
        ("R*rewriter.find('u_t = u^2 + u_2x', max_rank=1)", "holds no operator"),
    ],
)
def test_senseless_arithmetic_is_refused(code, message):
    with pytest.raises(InputError, match=message):
        eval(code)


@pytest.mark.parametrize("code", ["R + None", "object()*R", "R[0]", "list(R)", "R < R"])
def test_foreign_operands_are_type_errors(code):
    with pytest.raises(TypeError):
        eval(code)


def test_fields_of_different_systems_stay_functions():
    first, second = (rewriter.system(f"{name}_t = {name}_2x") for name in ("u", "psi"))
    product = operator("u*D_x", system=first) * operator("psi", system=second)
    assert str(product) == "psi*u*D_x + psi_x*u"
    with pytest.raises(InputError, match="psi is a function, but the system has no equation"):
        rewriter.verify(first, product)


def test_a_name_that_was_a_function_by_default_becomes_the_parameter():
    system = "u_t = a*u*u_x + u_3x"
    typed = operator("D_x^2 + 2/3*a*u + 1/3*a*u_x*D_x^-1")
    assert rewriter.verify(system, typed).status == "holds"
    assert not rewriter.find(system).operator - typed
    with pytest.raises(InputError, match="a is a function, but"):
        rewriter.verify(system, operator("a_x*D_x"))


def test_a_field_that_was_read_as_a_constant_is_refused():
    with pytest.raises(InputError, match="psi is a function here"):
        rewriter.verify("psi_t = psi_2x", operator("psi*D_x"))


def test_a_matrix_is_not_used_with_its_fields_in_another_order():
    found = operator("[[D_x, 0], [v, 0]]", system="u_t = v_x; v_t = u_x")
    with pytest.raises(InputError, match="in the order u, v"):
        rewriter.verify("v_t = u_x; u_t = v_x", found)


def test_results_stand_for_their_formulas():
    found = rewriter.find(KDV)
    image = rewriter.apply(found.findings[0], found.seeds[0])
    assert R.apply(image) == (R * found).apply("u_x")


def test_an_operator_keeps_its_rules():
    a, b = (operator(letter, add_rules=WEYL) for letter in "ab")
    assert str(a**2 * b**2) == "b^2*a^2 + 4*b*a + 2"


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_a_series_equals_its_normal_form(depth):
    series = rewriter.normalize("D_x + v*D_x^-1*u + 2*w*D_x^-1*u_x", series=depth).operator
    assert series in {operator(str(series))}
    assert series != D or depth == 0


def test_values_are_immutable_and_hashable():
    values = [R, expression("u_x"), rewriter.system(KDV)]
    again = [rewriter.find(KDV).operator, D.apply("u"), rewriter.system("u_t = (3u^2 + u_xx)_x")]
    assert len({*values, *again}) == 3
    assert copy.deepcopy(values) == values
    for value in values:
        with pytest.raises(FrozenInstanceError):
            value.anything = 1
    before, alias = str(R), R
    alias += D
    assert str(R) == before != str(alias)


def test_results_and_errors_of_scripts_can_be_pickled():
    failed = rewriter.run("print 1\nassert 1 == 2")
    assert str(pickle.loads(pickle.dumps(failed))) == str(failed)
    with pytest.raises(InputError) as caught:
        rewriter.run("print 1\nprint 1/0")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.args, error.line, error.partial.output) == (caught.value.args, 2, "1\n")


def test_pickles_cross_processes():
    """The other process meets the names in another order, and hashes strings differently."""
    text = "sqrt(2)*i*w^(1/2)/(1 + v^2)*D_x + alpha/(beta + 1)*u_x*D_x^-1*v"
    z, s, k = sympy.symbols("z s k", positive=True)
    q = sympy.Function("q", real=True)(s, z)
    found = rewriter.find(sympy.Eq(q.diff(s), k * q * q.diff(z) + q.diff(z, 2)))
    with pytest.raises(InputError) as caught:
        operator("u +* v")
    program = f"""if True:
        import pickle, sys, rewriter
        rewriter.expression("v_3x*w*n*u_x")
        plain, letter, found, error = pickle.load(sys.stdin.buffer)
        assert plain in {{rewriter.operator({text!r})}}
        answer = plain*"D_x", str(letter*"b"), found.operator.apply("q_z"), found, error
        pickle.dump(answer, sys.stdout.buffer)
    """
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps((operator(text), operator("a", add_rules=WEYL), found, caught.value)),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONHASHSEED": "77"},
        check=True,
    )
    product, commuted, image, result, error = pickle.loads(done.stdout)
    assert product in {operator(text) * D}
    assert commuted == "b*a + 1"
    assert image.to_sympy() == k * q * q.diff(z) + q.diff(z, 2)
    assert result == found
    assert (type(error), str(error)) == (InputError, str(caught.value))
