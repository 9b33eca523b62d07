"""Elementary functions and roots: identities, printing, derivatives and integrals."""

import pickle
import random

import pytest

import rewriter
from rewriter.algebra.functions.variational import antiderivative
from tests import oracle

ZEROS = [
    "sin(u)^2 + cos(u)^2 - 1",
    "sin(u) - 2*sin(u/2)*cos(u/2)",
    "cos(u/2 + u/3) - cos(u/2)*cos(u/3) + sin(u/2)*sin(u/3)",
    "tan(u + v) - (tan(u) + tan(v))/(1 - tan(u)*tan(v))",
    "cosh(u) + sinh(u) - exp(u)",
    "tanh(u/2) - (exp(u) - 1)/(exp(u) + 1)",
    "exp(i*u) - cos(u) - i*sin(u)",
    "exp(u/2)^2*exp(-u) - 1",
    "exp(2*log(1 + u)) - (1 + u)^2",
    "log(u*v^2/(1 + u)) - log(u) - 2*log(v) + log(1 + u)",
    "log(exp(u)) - u",
    "sqrt(1 + u)*sqrt(1 + v) - sqrt((1 + u)*(1 + v))",
    "sqrt(1 - u)*sqrt(1 + u) - sqrt(1 - u^2)",
    "sqrt(2 + 2*u) - sqrt(2)*sqrt(1 + u)",
    "sqrt(1 - sin(u)^2) - cos(u)",
    "1/(1 + sqrt(1 + u)) - (sqrt(1 + u) - 1)/u",
    "(1 + u^(1/3))/(1 + u) - 1/(1 - u^(1/3) + u^(2/3))",
    "sqrt(1 + sqrt(1 + u))^4 - (2 + u + 2*sqrt(1 + u))",
    "(u + i)/(u^2 + 1)*(u - i) - 1",
    "u^alpha*u^(1 - alpha) - u",
    "diff(log(u + sqrt(1 + u^2)), x) - u_x/sqrt(1 + u^2)",
]
UNDECIDED = [
    ("exp(u + alpha) - exp(u)", "related"),
    ("log(2*u) - log(u)", "related"),
    ("sqrt(u - 1) - sqrt(1 - u)", "cannot be decided"),
    ("sqrt(1 + cos(u))", "cannot be decided"),
    ("sqrt(1 + sin(u))*cos(u)", "cannot be decided"),
    ("log(u + sqrt(1 + u^2)) + log(sqrt(1 + u^2) - u)", "related"),
    ("sqrt((1 - u)^2)", "sign"),
    ("sqrt(1 + sqrt(1 + sqrt(1 + u)))", "cannot be decided"),
    ("sin(2)", "constant"),
]
ATOMS = [
    *["u", "u_x", "v", "x", "exp(u)", "exp(-v/2)", "sin(u)", "cos(u)", "tan(v)", "log(1 + u^2)"],
    *["sqrt(1 + u_x^2)", "(2 + v)^(-1/3)", "1/(1 + u^2)", "u^alpha", "cosh(x)"],
]
SEEDS = pytest.mark.parametrize("seed", range(25))


def random_text(rng):
    terms = ("*".join(rng.sample(ATOMS, rng.randint(1, 2))) for _ in range(2))
    return " + ".join(f"{rng.randint(1, 5)}*{term}" for term in terms)


@pytest.mark.parametrize("text", ZEROS)
def test_zero_is_recognized(text):
    assert not rewriter.expression(text)


@pytest.mark.parametrize(("text", "cause"), UNDECIDED)
def test_what_cannot_be_decided_is_refused(text, cause):
    with pytest.raises(rewriter.InputError, match=cause) as caught:
        rewriter.expression(text)
    assert caught.value.column


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("sin(u)", "2*sin(u/2)*cos(u/2)"),
        ("2*cosh(u)*D_x^-1*sinh(u)", "(exp(u) + exp(-u))*D_x^-1*(exp(u) - exp(-u))/2"),
        ("D_x^-1*exp(t)*u", "exp(t)*D_x^-1*u"),
        ("D_x^-1*exp(u)*u_2x*D_x^-1", "D_x^-1*((exp(u)*u_x)_x - exp(u)*u_x^2)*D_x^-1"),
        ("D_x^-1*(u_x/u)*D_x^-1", "log(u)*D_x^-1 - D_x^-1*log(u)"),
    ],
)
def test_equal_operators_in_other_spellings(first, second):
    assert rewriter.operator(first) == rewriter.operator(second)
    assert hash(rewriter.operator(first)) == hash(rewriter.operator(second))
    assert not rewriter.operator(f"{first} - ({second})")


def test_a_set_holds_one_function_once_in_any_spelling():
    assert len({rewriter.expression("2*cosh(u)"), rewriter.expression("exp(u) + exp(-u)")}) == 1


@pytest.mark.parametrize(
    "text",
    ["u_x/cos(u)^2", "u/(u^2 + 1)^(3/2)", "sqrt(-u^2 + 1)", "exp(u + v)", "sinh(u)", "u^alpha"],
)
def test_functions_print_as_they_are_written(text):
    assert str(rewriter.expression(text)) == text


@SEEDS
def test_derivatives_agree_with_the_oracle_and_read_back(seed):
    text = f"({random_text(random.Random(seed))})_2x"
    value = rewriter.expression(text)
    assert oracle.same_operator(str(value), text)
    assert rewriter.expression(str(value)) == value == pickle.loads(pickle.dumps(value))


@SEEDS
def test_a_derivative_is_integrated(seed):
    (slope,) = rewriter.expression(f"diff({random_text(random.Random(seed))}, x)")._vector
    assert antiderivative(slope).diff() == slope


def test_an_integral_may_be_a_logarithm():
    assert str(rewriter.apply("D_x^-1", "u_x/u").components) == "log(u)"


@pytest.mark.parametrize(
    ("integrand", "words"),
    [
        ("u_x*exp(u^2)", "no integral"),
        ("u_x/(1 + u^2)", "no integral"),
        ("u_x^2*exp(u)", "not a total"),
    ],
)
def test_a_missing_integral_is_not_called_impossible(integrand, words):
    assert words in rewriter.apply("D_x^-1", integrand).notes[0]


@pytest.mark.parametrize(
    "text",
    ["exp(" * 7 + "u" + ")" * 7, "sin(999*u)", "1/(1 + u^(1/97))"],
)
def test_towers_and_large_angles_are_refused(text):
    with pytest.raises(rewriter.LimitError):
        rewriter.expression(text)


@pytest.mark.parametrize("seed", range(60))
def test_nested_functions_give_a_value_or_a_clear_error(seed):
    rng, text = random.Random(seed), "u"
    for _ in range(rng.randint(1, 4)):
        outer = rng.choice(["exp", "log", "sin", "cosh", "tan", "sqrt", "1/", ""])
        text = f"{outer}({rng.choice(['1 + ', 'u*', '2*', 'v - ', '-', ''])}{text})"
    try:
        value = rewriter.expression(f"diff({text}, x)")
    except rewriter.RewriterError as error:
        assert error.message
    else:
        assert rewriter.expression(str(value)) == value
