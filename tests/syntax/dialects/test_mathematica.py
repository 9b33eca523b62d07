"""Slots beside comments, replacements, the functions that only rearrange, and `.nb` files."""

from pathlib import Path

import pytest

import rewriter
from rewriter.errors import InputError, LimitError
from tests.syntax.test_notations import table

NOTEBOOK = Path(__file__).with_name("kdv.nb")

OPERATORS = table(r"""
u[x,t] # + 7 D[#,x] & (* note *) => u + 7*D_x
u[x,t] # + 7 D[#,x] & // Simplify => u + 7*D_x
u[x,t] # +⏎7 D[#,x] &⏎(* a (* nested *) note: # *) => u + 7*D_x
u # a⏎+ 7 # &; => a*u + 7
R = Expand[(u[x,t] #1 + a D[#1,x]) & /. a -> 7] => u + 7*D_x
u[x,t] # + a D[#,x] /. a -> 7 & => u + 7*D_x
RowBox[{RowBox[{RowBox[{"u", " ", "#"}], "+", RowBox[{"7", " ", RowBox[{"D", "[",
  RowBox[{"#", ",", "x"}], "]"}]}]}], "&"}] => u + 7*D_x
u[x,t] # a note => u
u_x # this & that => u_x
# or D[#,x] + u # &⏎D_x + u => D_x + u
D_x + u # in Mathematica: D[#,x] + u # & => D_x + u
""")

REFUSED_OPERATORS = table(r"""
u[x,t] # + 7 D[#,x] => ends with &
u[x,t] # + 7 => ends with &
u[x,t] # a & b => unexpected
# R = D_x => the input is empty
u # + 7 # => ends with &
Function[u[x,t] # + D[#,x]] => ends with &
u[x,t] #2 + D[#2,x] & => unexpected character
u_x # + 7 D[#,x] & => may start a comment or be a slot
\alpha u # + 7 D[#,x] & => may start a comment or be a slot
""")

SYSTEMS = table(r"""
D[u[x,t],t] == a u[x,t]^n /. a -> -6 /. n -> 2 => u_t = -6*u^2
D[u[x,t],t] == a v[x,t] && D[v[x,t],t] == b u[x,t] /. {a -> b, b -> a + 1}
  => u_t = b*v; v_t = (a + 1)*u
kdv = D[u[x,t],t] == a^2 u[x,t] + b; b = 2 a; r = {a -> -3}; special = kdv /. r => u_t = 9*u - 6
eq = D[u[x,t],t] - a u[x,t]; eq /. a -> 2 => u_t = 2*u
eq = D[u[x,t],t] - a u[x,t]; eq = eq /. a -> 2 => u_t = 2*u
D[u[x,t],t] == (a u[x,t] /. a -> 3) + a/.5 => u_t = 3*u + 2*a
Timing[D[u[x,t],t] == Expand[a u[x,t]]^2 // Simplify] => u_t = a^2*u^2
Equal[D[u[x,t],t], Times[Plus[a, 1], Power[u[x,t], -1]] + Power[E, u[x,t]]]
  => u_t = (a + 1)/u + exp(u)
D[u[x,t],t] == Sin@u[x,t]^2 + 1.5*^-3 + 2.`*^2 x => u_t = sin(u)^2 + 3/2000 + 200*x
D[u[x,t],t] == Pi u[x,t] + \[Pi] + \[CapitalPi] => u_t = pi*u + π + Π
u[n_]'[t] := u[n][t] u[n+1][t] => u_t = u*u[n+1]
a[k_]'[t_] := b[k+1][t]; b[k_]'[t_] = a[k-1][t] => a_t = b[n+1]; b_t = a[n-1]
""")

REFUSED_SYSTEMS = table(r"""
D[u[x,t],t] == u[x,t] /. u -> v => only a parameter
D[u[x,t],t] == x u[x,t] /. x -> 1 => only a parameter
a = 2; D[u[x,t],t] == a u[x,t] /. a -> 3 => only a parameter without a value
D[u[x,t],t] == a u[x,t] /. 6 => expected a rule
m[x_,t_] := u[x,t] - a D[u[x,t],x,x]; D[m[x,t],t] == a u[x,t] /. a -> 1 => definition of m
RecursionOperator[D[u[x,t],t] == a u[x,t], u[x,t], {x,t}] /. a -> 1 => inside the call
D[u[x,t],t] == Simplify[Sqrt[a^2] u[x,t], a == -1] => one argument
D[u[x,t],t] == (u[x,t] // Foo) => Foo
u_t = Sqrt[1 + u_x^2] => function Sqrt
Notebook[{Cell["a title", "Title"]}] => no input cell
Notebook[{Cell["D[u[x,t],t] == u[x,t]", "Input"], Cell[ => cut short
""")


@pytest.mark.parametrize(("text", "meaning"), OPERATORS)
def test_operator(text, meaning):
    assert rewriter.operator(text) == rewriter.operator(meaning)


@pytest.mark.parametrize(("text", "meaning"), SYSTEMS)
def test_system(text, meaning):
    assert str(rewriter.system(text)) == str(rewriter.system(meaning))


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [(rewriter.operator, *row) for row in REFUSED_OPERATORS]
    + [(rewriter.system, *row) for row in REFUSED_SYSTEMS],
)
def test_refusal(read, text, cause):
    with pytest.raises(InputError) as caught:
        read(text)
    assert cause in caught.value.message


def test_a_wrong_term_after_a_slot_is_verified_too():
    operator = "u[x,t] # + 7 D[#,x] & (* note *)"
    assert rewriter.verify("u_t = u*u_x", operator).status == "fails"


def test_a_script_drops_nothing_after_a_slot():
    with pytest.raises(InputError, match="slot") as caught:
        rewriter.run("let R = u # + 7 D[#,x] &\nprint R")
    assert (caught.value.line, caught.value.column) == (1, 11)


def test_only_the_input_cells_of_a_notebook_are_read():
    assert str(rewriter.system(NOTEBOOK)) == "u_t = 6*u*u_x + u_3x"


def test_replacements_cannot_double_a_formula_forever():
    with pytest.raises(LimitError):
        rewriter.system("D[u[x,t],t] == a u[x,t]" + " /. a -> a + a" * 40)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (rewriter.system, "D[u[x,t],t] == D[a u[x,t], x] /. a -> u[x,t]"),
        (rewriter.system, "D[u[x,t],t] == D[a u[x,t]^2, x] /. a -> x"),
        (rewriter.operator, "Integrate[a #,x] & /. a -> x"),
    ],
)
def test_a_parameter_under_a_derivative_takes_only_a_constant(read, text):
    # Mathematica takes the parameter out first, so the value would not be differentiated.
    with pytest.raises(InputError, match="must be a constant"):
        read(text)


def test_a_parameter_before_a_derivative_takes_any_value():
    assert rewriter.operator("a D[#,x] & /. a -> x") == rewriter.operator("x*D_x")
