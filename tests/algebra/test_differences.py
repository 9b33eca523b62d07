"""Summation on lattices, on seeded functions whose sums are known."""

import random

import pytest

import rewriter
from rewriter.algebra.functions.differences import (
    difference,
    euler,
    split_difference,
    twisted_sum,
)
from rewriter.notation.text import function_text
from tests import generators, oracle

POLYNOMIAL = ["u", "u[n+1]", "u[n-2]", "v[n-1]", "v[n+1]^-1", "n", "(-1)^n", "t", "alpha"]
GENERATORS = [*POLYNOMIAL, "exp(u[n+1] - u)", "log(u + v[n-1])", "sqrt(1 + u^2)", "sin(v)"]
QUOTIENTS = [*GENERATORS, "(1/(u[n+1] - u))", "(1/(1 + u*v[n-1]))", "(1/(1 + exp(u)))"]
SITES = ["n", "n^2", "(-1)^n", "t", "(1/n)", "(1/(n + 3))", "(1/(n^2 + 1))", "(1/(1 + t))"]


def read(text):
    return rewriter.expression(text, lattice=True)._vector[0]


def drawn(seed, atoms):
    rng = random.Random(seed)
    return read(f"{generators.function(rng, atoms)}*{generators.function(rng, atoms)}")


@pytest.mark.parametrize("atoms", [POLYNOMIAL, GENERATORS, QUOTIENTS, SITES])
@pytest.mark.parametrize("seed", range(12))
def test_a_difference_is_summed(seed, atoms):
    exact = difference(drawn(seed, atoms))
    total, remainder = split_difference(exact)
    assert not remainder and difference(total) == exact
    assert not euler(exact, "u") and not euler(exact, "v")


@pytest.mark.parametrize("seed", range(12))
def test_the_remainder_of_monomials_is_canonical(seed):
    function = drawn(seed, GENERATORS)
    total, remainder = split_difference(function)
    assert difference(total) + remainder == function
    assert split_difference(function + difference(drawn(-seed - 1, GENERATORS)))[1] == remainder
    assert not split_difference(remainder)[0]


@pytest.mark.parametrize(
    "text", ["u", "(-1)^n*u[n+1] - (-1)^n*u", "u[n+1]/(u + 1)", "1/(u[n+1] - u)", "1/n", "log(u)"]
)
def test_what_is_no_difference_leaves_a_remainder(text):
    assert split_difference(read(text))[1]


@pytest.mark.parametrize(
    ("summand", "total"),
    [
        ("1", "n"),
        ("n^2", "n*(n - 1)*(2*n - 1)/6"),
        ("(-1)^n", "-(-1)^n/2"),
        ("1/(n*(n + 1))", "-1/n"),
        ("log(n + 1) - log(n)", "log(n)"),
        ("log(u[n+2]/u)", "log(u) + log(u[n+1])"),
    ],
)
def test_known_sums(summand, total):
    assert split_difference(read(summand)) == (read(total), read("0"))


def test_the_variational_derivative_agrees_with_the_oracle():
    gradient = function_text(euler(read("u*u[n+1] + u^2/2"), "u"))
    assert oracle.is_cosymmetry({"u": "u*(u[n+1] - u[n-1])"}, [gradient])
    assert gradient == "u[n+1] + u + u[n-1]"


@pytest.mark.parametrize("factor", ["u[n-3]/u", "u[n-4]/u", "2*(1 + u[n+1])/(1 + u)", "1"])
@pytest.mark.parametrize("seed", range(4))
def test_a_twisted_sum_solves_its_equation(seed, factor):
    weight, known = read(factor), drawn(seed, ["u", "u[n+1]", "u[n-2]^-1", "v"]) * read("v[n+2]")
    right = known.shifted(2) - weight * known
    found = twisted_sum(right, weight, 2)
    assert found.shifted(2) - weight * found == right
    assert twisted_sum(right + read("w"), weight, 2) is None


@pytest.mark.parametrize(
    "zero",
    [
        "sin((-1)^n*u) - (-1)^n*sin(u)",
        "exp((-1)^n*u) - cosh(u) - (-1)^n*sinh(u)",
        "f((-1)^n*u) + f(-(-1)^n*u) - f(u) - f(-u)",
    ],
)
def test_an_alternating_argument_hides_no_zero(zero):
    assert str(rewriter.expression(zero, lattice=True, functions="f")) == "0"


@pytest.mark.parametrize("root", ["sqrt((-1)^n)", "((-1)^n*u)^(3/2)"])
def test_a_root_of_the_alternation_is_refused(root):
    with pytest.raises(rewriter.InputError, match="a root of"):
        read(root)
