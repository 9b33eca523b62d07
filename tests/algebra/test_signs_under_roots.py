"""Roots, logarithms and symbolic powers of products have their real values where a note says."""

import math
import random

import pytest

import rewriter

LEAD = "Assumed positive: "
FACTORS = ["u", "v", "u - 1", "2 - u", "u + 3", "u - v", "1 - alpha*u", "u^2 + v^2 - 4", "1 + v^2"]
FUNCTIONS = ["sqrt({})", "({})^(-3/2)", "({})^(1/3)", "log({})", "exp(log({})/2)", "({})^beta"]


def read(text, **settings):
    """The value, and the factors that are said to be positive."""
    said = []
    value = rewriter.expression(text, progress=lambda p: said.append(p.message), **settings)
    listed = [each.removeprefix(LEAD).rstrip(".") for each in said if each.startswith(LEAD)]
    return value, [factor for each in listed for factor in each.split(", ")]


def real_value(text, point):
    """By Python's own arithmetic, on text of these tests. None if some part of it is not real."""
    names = {"sqrt": math.sqrt, "log": math.log, "exp": math.exp, **point}
    try:
        value = eval(text.replace("^", "**"), names)
    except ValueError:
        return None
    return None if isinstance(value, complex) else value


def random_radicand(rng, point):
    """A product that is positive at the point."""
    powers = (
        f"({f})^({rng.choice([1, 1, 1, -1, 2])})" for f in rng.sample(FACTORS, rng.randint(1, 3))
    )
    product = "*".join(powers)
    return product if real_value(product, point) > 0 else f"-{product}"


def random_point(rng):
    return {name: rng.uniform(-4, 4) for name in ("u", "v", "alpha", "beta")}


@pytest.mark.parametrize("seed", range(60))
def test_the_value_is_the_real_one_where_the_stated_factors_are_positive(seed):
    rng = random.Random(seed)
    planted = random_point(rng)
    radicands = [random_radicand(rng, planted) for _ in range(rng.randint(1, 3))]
    text = " + ".join(rng.choice(FUNCTIONS).format(each) for each in radicands)
    try:
        value, stated = read(text)
    except rewriter.InputError as error:
        assert "root of a square" in error.message
        return
    points = (random_point(rng) for _ in range(20_000))
    point = next(p for p in points if all(real_value(f, p) > 0 for f in (*radicands, *stated)))
    assert real_value(str(value), point) == pytest.approx(real_value(text, point))
    assert rewriter.expression(str(value)) == value


@pytest.mark.parametrize(
    ("text", "value", "stated"),
    [
        ("sqrt((u-1)/(2-u))*(2-u) - sqrt((u-1)*(2-u))", "0", {"u - 1", "-u + 2"}),
        ("sqrt(-u/(u+1))*(u+1) - sqrt(-u*(u+1))", "0", {"-u", "u + 1"}),
        ("sqrt((u-1)*(u-2)) - sqrt(1-u)*sqrt(2-u)", "0", {"-u + 1", "-u + 2"}),
        ("log(1 - u) - log((1 - u)^2)/2", "0", {"-u + 1"}),
        ("sqrt((1 - alpha*u)^2)", "alpha*u - 1", {"alpha*u - 1"}),
        ("exp(log((1 - u)^2)/2)", "u - 1", {"u - 1"}),
        ("((1 - u)^2)^alpha", "(u - 1)^(2*alpha)", {"u - 1"}),
        ("sqrt(u^2)*sqrt(-u)", "(-u)^(3/2)", {"-u"}),
        ("sqrt(1 - sin(u)^2)", "cos(u)", {"cos(u)"}),
        ("log(1 - u) - log((u[n+1] - 1)^2)/2", None, {"-u + 1"}),
        ("sqrt(u) + log(1 + v) + sqrt(1 + u_x^2)", None, set()),
    ],
)
def test_signs_are_chosen_and_stated(text, value, stated):
    found, said = read(text)
    assert set(said) == stated
    assert value is None or str(found) == value


def test_a_narrow_interval_is_found():
    assert not read(
        "sqrt((u - 1000)/(1000.01 - u))*(1000.01 - u) - sqrt((u - 1000)*(1000.01 - u))"
    )[0]


@pytest.mark.parametrize("text", ["sqrt(-(u^2 + u + 1)*(v^2 + v + 1))", "sqrt(u) + sqrt(-u)"])
def test_roots_that_are_nowhere_real_are_not_split(text):
    with pytest.raises(rewriter.InputError) as caught:
        rewriter.expression(text)
    assert caught.value.column


def test_a_root_that_cancels_leaves_kdv():
    zero = "sqrt((u-1)/(2-u))*(2-u) - sqrt((u-1)*(2-u))"
    assert rewriter.verify(f"u_t = u_3x + (6*u + {zero})*u_x", "D_x^2 + 4*u + 2*u_x*D_x^-1")


def test_a_substitution_takes_one_sign_for_each_factor():
    root = rewriter.expression("sqrt(w)").subs("w", "(u - 1)/(2 - u)")
    assert root == rewriter.expression("sqrt(u - 1)/sqrt(2 - u)")


@pytest.mark.parametrize("base", ["-u", "2*u", "u/2"])
def test_a_symbolic_power_on_a_lattice_takes_values(base):
    power = rewriter.operator(f"S*({base})^p", constants="p", lattice=True)
    assert power.subs("p", 1) == rewriter.operator(f"S*({base})", lattice=True)
    assert not rewriter.expression(f"log(({base})^p) - p*log({base})", constants="p")
