"""`for`, a script's own functions, `subs` and `coefficient(..., of=)`."""

import random

import pytest

import rewriter
from tests.script.running import KDV, KDV_OPERATOR, printed, refusal
from tests.support import run
from tests.syntax.test_mutations import mutated

LENARD = f"{KDV}let R = {KDV_OPERATOR}\nfor k in range(1, 3) {{ print apply(R^k, u_x) }}"


@pytest.mark.parametrize(
    ("script", "lines"),
    [
        (LENARD, ["6*u*u_x + u_3x", "30*u^2*u_x + 20*u_x*u_2x + 10*u*u_3x + u_5x"]),
        ("print range(3), range(4, 0, -2), range(0)", ["[0, 1, 2], [4, 2], []"]),
        ("for f in [u, v_x]\n{\n  print f_x\n}", ["u_x", "v_2x"]),
        ("for j in [1, 2] { for k in range(j) { print [j, k] } }", ["[1, 0]", "[2, 0]", "[2, 1]"]),
        ("let s = 0; for k in range(4) { let s = s + u^k }; print s", ["u^3 + u^2 + u + 1"]),
        ("let k = 7; for k in [1] { print k }; print k", ["1", "7"]),
        ("for row in [[1, 2], [3, 4]] { print row[0] }", ["1", "3"]),
        ("u_t = u[n+1]; let d(f) = f[n+1] - f; print d(n*u)", ["n*u[n+1] - n*u + u[n+1]"]),
        ("for k in [] { print 1/0 }; print 2", ["2"]),
        ("for p in [2, 3] { u_t = u^p*u_x + u_3x; print find().status }", ["found", "none"]),
        (f"{KDV}for law in densities(max_rank=4) {{ print law.rank }}", ["2", "4"]),
        ("let lie(A, B) = A*B - B*A; print lie(D_x, u), lie(B=D_x, A=u)", ["u_x, -u_x"]),
        (f"{KDV}let K(u) = u*u_x; print K(u^2), u", ["2*u^3*u_x, u"]),
        ("let f(x) = x^2; print f(3) + x", ["x + 9"]),
        ("let f() = a; let a = 1; print f(); let a = 2; print f()", ["1", "2"]),
        ("let a = 1; let f(b) = a + b; let g(a) = f(a); print g(5)", ["6"]),
        ("let all(k) = k < 1 or all(k - 1); print all(5)", ["true"]),
        ("let order(A) = 7; print order(D_x)", ["7"]),
        ("let K(a) = a*u*u_x; u_t = K(6) + u_3x; print find().operator", [KDV_OPERATOR]),
        ("print [[u, u*v], [0, x*D_x]]_x", ["[[u_x, u*v_x + u_x*v], [0, D_x]]"]),
    ],
)
def test_output(script, lines):
    assert printed(script) == lines


@pytest.mark.parametrize(
    "condition",
    [
        "subs(u*u_2x, u, v^2) == v^2*(v^2)_2x",
        "subs([u, v_x], v, u*v) == [u, (u*v)_x]",
        "subs(1/(1 + u), u, 1/v) == v/(v + 1)",
        "subs(D_x^-1*u*D_x^-1, u, v_x) == v*D_x^-1 - D_x^-1*v",
        "subs([[u, 0], [0, D_x*u]], u, x) == [[x, 0], [0, x*D_x + 1]]",
        "subs((D_x + u)^-1, u, v^2) == (D_x + v^2)^-1",
        "subs(series(D_x^-1*u, 2), u, v^2) == series(D_x^-1*v^2, 2)",
        "subs(u*D_x^-1*(alpha*u + v), alpha, 0) == u*D_x^-1*v",
        "subs(u/(alpha + beta), alpha, 2*beta) == u/(3*beta)",
        "subs(alpha^2*u_x + 1/(alpha + 1), alpha, u) == u^2*u_x + 1/(u + 1)",
        "subs(x^2*t, x, t + 1) == (t + 1)^2*t",
        "subs(u, v, 1) == u",
        "coefficient((lambda + u)^3, 2, of=lambda) == 3*u",
        "coefficient([u/lambda, i*lambda + 1/lambda], -1, of=lambda) == [u, 1]",
        "coefficient(i*lambda*u/(alpha + 1), 1, of=lambda) == i*u/(alpha + 1)",
        "coefficient((u + lambda)*D_x^-1*(v + lambda*u), 1, of=lambda) == D_x^-1*v + u*D_x^-1*u",
        "coefficient(u*D_x, 0, of=lambda) == u*D_x and coefficient(u*D_x, 1, of=lambda) == 0",
    ],
)
def test_holds(condition):
    assert printed(f"assert {condition}") == []


def test_a_name_with_a_derivative_is_a_new_field():
    assert printed(f"{KDV}print subs(u_t - u_3x, u, v_x)") == ["6*v_x*v_2x"]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (f"{KDV}for u in [1] {{ }}", "u is a field"),
        ("for i in [1] { }", "fixed meaning"),
        ("for k in D_x { }", "over a list or a vector, not an operator"),
        ("for k in [1] print k", "expected '{'"),
        ("for k in 3 { }", "write range(3)"),
        ("functions f; print subs(f(u), f, u)", "neither a field nor a parameter"),
        ("print range(1/2)", "a whole number"),
        ("print range(1, 2, 0)", "is not 0"),
        ("let f(a) = a; print f(1, 2)", "do not fit f(a)"),
        ("let f(a, b) = a; print f(1, a=2)", "do not fit f(a, b)"),
        ("let f(a, a) = a", "a plain name of its own"),
        ("let f(D_x) = 1", "fixed meaning"),
        ("let sin(a) = 1", "fixed meaning"),
        ("print subs(u, u_x, 1)", "the name of a field or a parameter"),
        ("print subs(u, u, D_x)", "a function or a constant"),
        ("print subs(1/u, u, 0)", "zero"),
        ("print subs(u/(alpha - 1), alpha, 1)", "a denominator vanishes"),
        ("print subs(alpha*D_x, alpha, u)", "only a constant"),
        ("print subs(x*u, x, 1)", "holds no field"),
        ("print coefficient(u^2, 2, of=u)", "no parameter"),
        ("print coefficient(u/(lambda + 1), 0, of=lambda)", "no sum of powers"),
        ("print coefficient(1/(lambda + u), 0, of=lambda)", "no sum of powers"),
    ],
)
def test_refused(script, message):
    error = refusal(script)
    assert message in error.message and error.line


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("print range(10^30)", "100,000 items"),
        ("for k in range(30000) { print 1/0 }", "20,000 passes"),
        ("for j in range(200) { for k in range(200) { print 1/0 } }", "20,000 passes"),
        ("let f(a) = f(a); print f(1)", "20 deep"),
        ("let a = u + v; for k in range(99) { let a = a*a }", "more arithmetic"),
        ("print subs(u^900, u, (a + b + c + v)^5)", "500,000 products"),
    ],
)
def test_limits(script, message):
    with pytest.raises(rewriter.LimitError, match=message):
        rewriter.run(script)


def test_a_failed_assert_ends_the_loop():
    result = rewriter.run("for k in range(5) { assert k < 2; print k }")
    assert (result.status, result.output) == ("fails", "0\n1\n")


def test_a_loop_is_typed_over_several_lines():
    typed = "for k in [1, 2] {\n  let a = k^2\n\n  print a\n}\nprint 5\n"
    assert run("repl", stdin=typed) == (0, "1\n4\n5\n", "")


def test_mutations_give_a_result_or_an_error():
    scripts = [
        "let lie(A, B) = A*B - B*A\nfor k in range(1, 3) { print lie(D_x^k, u) }",
        "for a in [u, 2] {\n for b in range(2) { assert subs(u^b, u, a) == a^b }\n}",
        "let M = [[lambda, u], [v, 1/lambda]]\nprint coefficient(M^2 - M_x, 1, of=lambda)",
    ]
    generator, results = random.Random(10), 0
    for _ in range(400):
        text = mutated(generator.choice(scripts), generator)
        try:
            str(rewriter.run(text, timeout=2))
            results += 1
        except rewriter.RewriterError as error:
            assert error.message in str(error), text
    assert 0 < results < 400


@pytest.mark.parametrize(
    "script",
    ["let f(a) = 2*a; u_t = f(u)*u_x", "u_t = u_2x; print 1; for k in [1] { u_t = k*u_3x }"],
)
def test_a_script_that_computes_its_system_stands_for_none(script):
    with pytest.raises(rewriter.InputError, match="use `rewriter run`"):
        rewriter.weights(script)


def test_a_field_may_have_the_name_of_a_later_function():
    assert printed("order_t = order*order_x; print order(x, t), order(D_x)") == ["order, 1"]
