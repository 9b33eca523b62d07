"""Exported operators are loaded and applied by the systems for which they are written."""

import re
import subprocess
import sys
from typing import NamedTuple

import pytest
import sympy

import rewriter
from rewriter.export.document import Formula, Remark
from rewriter.export.formats import render
from rewriter.syntax.parse.words import GREEK
from tests.export.commands import CASES, KDV, output
from tests.support import needs, run


class Application(NamedTuple):
    name: str
    operator: str
    argument: str
    constants: str = ""
    more: str = ""


APPLICATIONS = [
    Application("kdv", "D_x^2 + 4*u + 2*u_x*D_x^-1", "6*u*u_x + u_3x"),
    Application("mkdv", "D_x^2 + 4*u^2 + 4*u_x*D_x^-1*u", "6*u^2*u_x + u_3x"),
    Application(
        "integrands that are exact only together",
        "[[i*D_x + 2*i*u*D_x^-1*v, 2*i*u*D_x^-1*u], [-2*i*v*D_x^-1*v, -i*D_x - 2*i*v*D_x^-1*u]]",
        "[u_x, v_x]",
    ),
    Application("roots", "sqrt(2)/3*u^(1/2)*D_x + u_x*D_x^-1*u^(-3/2)", "u_x"),
    Application("quotients", "u/(1 + u^2)*D_x + D_x^-1*(1 + u^2)^-2", "u*u_x/(alpha + 1)"),
    Application("x and t", "t*D_x^2 + x*u + u_x*D_x^-1", "x*u_x + u + x*t + 1"),
    Application("repeated integral", "u*D_x^-2", "u_3x"),
    Application("nested integrals", "u*D_x^-1*u_x^2*D_x^-1*u_x^-1", "u_3x*u_x"),
    Application("names", "lambda*D_x + gamma*E*f + N*beta*C*D_x^-1*S + R", "S_x", "E N C R f"),
    Application("fields", "gamma*D_x + step_x*D_x^-1*sp*Pi + numer*K", "(sp*Pi)_x", "numer"),
    Application("local constants", "u*D_x^-1*k*piece*total", "rest*u_x", "k piece total rest"),
    Application(
        "local fields", "D_x^-1*(s + names + back)", "(n*top*fields*w*m)_x", "s names back"
    ),
    Application("exponentials", "exp(-2*t)*D_x + u_x*D_x^-1*exp(u/2)", "u_x"),
    Application("sines", "sin(u)*D_x + D_x^-1*cos(u) + tanh(v)", "u_x"),
    Application("logarithms", "log(u)*D_x + D_x^-1*log(u)", "u_x"),
    Application("roots of sums", "sqrt(1 + u^2)*D_x + D_x^-1*u/sqrt(1 + u^2)", "u_x"),
    Application("symbolic powers", "u^alpha*D_x", "u^(alpha + 1)"),
    Application("arbitrary functions", "a(t)*D_x^2 + f'(u_x)", "f(u)", more="functions"),
    Application("shifts", "u*S^2 + (-1)^n*S^-1 + n*exp(u[n-1])", "u[n+1]*n", more="lattice"),
    Application(
        "Volterra",
        "u*S + u + u[n+1] + u*S^-1 + u*(u[n+1] - u[n-1])*(S - 1)^-1*(1/u)",
        "u*(u[n+1] - u[n-1])",
        more="lattice",
    ),
    Application(
        "sums that are exact only together",
        "[[(S - 1)^-1*v[n+1], (S - 1)^-1*u], [S, 0]]",
        "[u[n+1]*k, -k*v + k*v[n+1]/u/(1 + u[n+1]) - k*v/u/(1 + u)]",
        "k",
        "lattice",
    ),
]
MORE = {"": {}, "functions": {"functions": "a f"}, "lattice": {"lattice": True}}


def blocks(case):
    operator = rewriter.operator(case.operator, constants=case.constants, **MORE[case.more])
    argument = rewriter.expression(case.argument, constants=case.constants, **MORE[case.more])
    return [
        Formula("op", operator._matrix),
        Formula("given", argument._vector),
        Formula("wanted", operator.apply(argument)._vector),
    ]


def python(program):
    names = {}
    exec(compile(program, "<export>", "exec"), names)
    return names


def maxima(folder, steps):
    """The lines that the steps print, each after its own program is loaded."""
    lines = ["display2d: false$ linel: 9999$"]
    for k, (program, question) in enumerate(steps):
        (folder / f"{k}.mac").write_text(program)
        lines.append(f'kill(values, functions)$ load("{k}.mac")$ print("=>", {question})$')
    (folder / "all.mac").write_text("\n".join(lines))
    return answers(["maxima", "--very-quiet", "--batch=all.mac"], folder)


def mathics(folder, steps):
    # Mathics 10's first derivative creates System`t, which would hide a t that was read before.
    lines = ["D[warm[up, first], up];"]
    for k, (program, question) in enumerate(steps):
        (folder / f"{k}.wl").write_text(program)
        lines.append(f'ClearAll["Global`*"]; Get["{k}.wl"]; Print["=> ", InputForm[{question}]];')
    (folder / "all.wl").write_text("\n".join(lines))
    return answers([sys.executable, "-m", "mathics", "--quiet", "--code", 'Get["all.wl"]'], folder)


def answers(command, folder):
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )
    print(done.stdout, done.stderr[-1000:])
    # Mathics goes on after an error, with a message such as Syntax::sntxf.
    assert not re.search(r"\w::\w", done.stdout + done.stderr)
    return [line.strip() for line in re.findall(r"^=> (.*)", done.stdout, re.M)]


@pytest.mark.parametrize("case", APPLICATIONS, ids=lambda case: case.name)
def test_sympy_applies_operators(case):
    names = python(render(blocks(case), "sympy"))
    difference = sympy.Matrix([names["op"](names["given"]) - names["wanted"]])
    assert sympy.simplify(difference).is_zero_matrix


def test_sympy_gets_the_fifth_order_symmetry():
    names = python(run("find", KDV, "--format", "sympy").out)
    x, t = sympy.symbols("x t")
    u = sympy.Function("u")(x, t)
    u1, u2, u3, u5 = (u.diff(x, k) for k in (1, 2, 3, 5))
    assert names["equations"] == [sympy.Eq(u.diff(t), 6 * u * u1 + u3)]
    assert (
        names["R"](names["R"](names["seed1"])) == u5 + 10 * u * u3 + 20 * u1 * u2 + 30 * u**2 * u1
    )
    assert names["R"](u) == u2 + 4 * u**2 + 2 * u1 * sympy.Integral(u, x)
    assert names["R"](1) == 4 * u + 2 * x * u1


def test_sympy_reads_long_sums_and_plain_numbers():
    long = " + ".join(f"u^{j}*v^{k}" for j in range(60) for k in range(60))
    assert len(python(rewriter.expression(long).format("sympy"))["G"].args) == 3600
    assert python(rewriter.expression("-3").format("sympy"))["G"] / 2 == sympy.Rational(-3, 2)


@needs("maxima")
def test_maxima_gets_the_fifth_order_symmetry(tmp_path):
    program = run("find", KDV, "--format", "maxima").out
    fifth = "diff(U,x,5) + 10*U*diff(U,x,3) + 20*diff(U,x)*diff(U,x,2) + 30*U^2*diff(U,x)"
    not_local = "diff(U,x,2) + 4*U^2 + 2*diff(U,x)*'integrate(U,x)"
    questions = [f"R(R(seed1)) - ({fifth})", f"R(U) - ({not_local})", "R(1) - 2*x*diff(U,x)"]
    steps = [(program, f"expand({question})".replace("U", "u(x,t)")) for question in questions]
    assert maxima(tmp_path, steps) == ["0", "0", "4*u(x,t)"]


@needs("maxima")
def test_maxima_applies_operators(tmp_path):
    programs = [render(blocks(case), "maxima") for case in APPLICATIONS]
    question = "unique(flatten([ratsimp(op_(given_) - wanted_)]))"
    assert maxima(tmp_path, [(p, question) for p in programs]) == ["[0]"] * len(programs)


@needs("maxima")
def test_maxima_has_no_meaning_for_any_name_that_is_kept(tmp_path):
    names = sorted(GREEK | set("abcdefghjklmnopqrsvwyzABCEFGHJKLMNOPQRSTUVWXYZ"))
    as_constants = rewriter.expression(" + ".join(names), constants=names)
    as_fields = rewriter.system([f"{name}_t = {name}_2x" for name in names])
    steps = [
        (as_constants.format("maxima"), "length(listofvars(G_))"),
        (as_fields.format("maxima"), "length(unique(map(lambda([q], first(rhs(q))), equations)))"),
    ]
    # As a constant, pi is the number.
    assert maxima(tmp_path, steps) == [str(len(names) - 1), str(len(names))]


@pytest.mark.slow
@needs("mathics")
@pytest.mark.parametrize(
    "cases",
    [APPLICATIONS[:12], pytest.param(APPLICATIONS[12:], marks=pytest.mark.slow)],
    ids=["rational", "wider"],
)
def test_mathics_applies_operators(tmp_path, cases):
    # Mathics cannot collect terms that hold derivatives, so they become plain symbols first.
    plain = (
        "/. {Derivative[j_, 0][w_][x, t] :> Symbol[ToString[w] <> ToString[j]],"
        " w_[x, t] /; w =!= Times && w =!= Plus :> w}"
    )
    question = f"Union[Together /@ Flatten[{{op[given] - wanted}} {plain}]]"
    steps = [(render(blocks(case), "wolfram"), question) for case in cases]
    fifth = "u5 + 10 u u3 + 20 u1 u2 + 30 u^2 u1"
    program = run("find", KDV, "--format", "wolfram").out
    steps.append((program, f"{{Expand[(R[R[seed1]] {plain}) - ({fifth})]}}"))
    steps.append((program, "{Dinv[u[x, t]*D[u[x, t], {x, 2}]]} /. _Integrate -> 0"))
    assert mathics(tmp_path, steps) == ["{0}"] * len(steps)


def test_an_inverse_is_an_argument_with_its_equation():
    names = python(rewriter.operator("u*(1 - D_x^2)^-1*D_x + D_x^-1").format("sympy"))
    x, u = names["x"], names["u"]
    f, w = (u - u.diff(x, 2)).diff(x), u.diff(x, 2)
    assert names["whereR"](f, w) == [sympy.true]
    assert names["whereR"](f, u) != [sympy.true]
    assert names["R"](f, w) == u * w + u - w
    with pytest.raises(TypeError):
        names["R"](f)


INVERSES = ["(D_x + u)^-2", "u*[[D_x + v, u], [1, D_x]]^-1 + [[(D_x + u)^-1, 0], [0, 1]]"]


def inverse_steps(name, questions):
    programs = (rewriter.operator(text).format(name) for text in INVERSES)
    return list(zip(programs, questions, strict=True))


@needs("maxima")
def test_maxima_reads_inverses(tmp_path):
    questions = ["[R(a, b, c), whereR(0, x, 1)]", "length(whereR([1, x], a, b, c))"]
    first, second = maxima(tmp_path, inverse_steps("maxima", questions))
    assert (first, second) == ("[c,[x*u(x,t)+1 = 0,u(x,t) = x]]", "3")


@pytest.mark.slow
@needs("mathics")
def test_mathics_reads_inverses_and_leaves_a_sum_standing(tmp_path):
    questions = ["{R[a, b, c], List @@ Last[whereR[0, x, 1]]}", "Length[whereR[{1, x}, a, b, c]]"]
    steps = inverse_steps("wolfram", questions)
    summation = rewriter.operator("(S - 1)^-1*u", lattice=True).format("wolfram")
    steps.append((summation, "{R[1] /. n -> 2, R[a/u[n, t]]}"))
    assert mathics(tmp_path, steps) == ["{c, {u[x, t], x}}", "3", "{u[0, t] + u[1, t], a*n}"]


def test_sympy_leaves_a_sum_standing():
    names = python(rewriter.operator("(S - 1)^-1*u", lattice=True).format("sympy"))
    n, u = names["n"], names["u"]
    assert names["R"](1).subs(n, 2).doit() == u.subs(n, 0) + u.subs(n, 1)
    assert names["R"](3 / u) == 3 * n


def test_a_series_says_where_it_ends_and_a_root_is_refused():
    program = rewriter.operator("D_x + u*D_x^-1 + O(D_x^-2)").format("maxima")
    assert "R is a series: it has only the terms of order -1 and more." in program
    with pytest.raises(rewriter.InputError, match="take its series"):
        rewriter.operator("(D_x^2 + u)^(1/2)").format("maxima")


def to_the_end(name, last_line):
    """What every command writes, with a last line that is reached only if all of it is read."""
    return [f"{output(case, name)}\n{last_line.format(k)}\n" for k, case in enumerate(CASES)]


def test_python_reads_what_every_command_writes():
    for k, program in enumerate(to_the_end("sympy", "reached = {}")):
        assert python(program)["reached"] == k


@needs("maxima")
def test_maxima_reads_what_every_command_writes(tmp_path):
    steps = [(program, "reached") for program in to_the_end("maxima", "reached: {}$")]
    assert maxima(tmp_path, steps) == [str(k) for k in range(len(CASES))]


@pytest.mark.slow
@needs("mathics")
def test_mathics_reads_what_every_command_writes(tmp_path):
    steps = [(program, "reached") for program in to_the_end("wolfram", "reached = {};")]
    assert mathics(tmp_path, steps) == [str(k) for k in range(len(CASES))]


def test_a_series_is_a_sum_of_repeated_integrals():
    program = run("normalize", "D_x^-1*u", "--series", "2", "--format", "wolfram").out
    assert "u[x, t]*Dinv[f] - D[u[x, t], x]*Dinv[Dinv[f]]" in program


@pytest.mark.parametrize("name", ["wolfram", "maxima", "sympy"])
def test_declared_letters_are_refused(name):
    code, out, err = run(
        "normalize", "a*b", "--add-rules", "-", "--format", name, stdin="operator a, b"
    )
    assert (code, out) == (2, "")
    assert "the letter a does not act on functions" in err


@pytest.mark.parametrize(
    ("name", "comment"),
    [
        ("wolfram", r"\(\* ((?!\(\*|\*\)).)* \*\)"),
        ("maxima", r"/\* ((?!/\*|\*/).)* \*/"),
        ("sympy", "#.*"),
    ],
)
def test_remarks_stay_comments(name, comment):
    program = render([Remark("(*) */*/ *) (* /* \nquit()\r\x0c é")], name)
    assert re.fullmatch(comment, program.splitlines()[-1])
    assert program.isascii()
    assert "\nquit" not in program


def test_a_name_may_be_a_function_in_one_formula_and_a_constant_in_another():
    document = [
        Formula("A", rewriter.expression("a_x")._vector),
        Formula("B", rewriter.expression("a*u", constants="a")._vector),
    ]
    names = python(render(document, "sympy"))
    assert str((names["A"], names["B"])) == "(Derivative(a(x, t), x), a*u(x, t))"
