import pickle
import random
from fractions import Fraction

import pytest
from sympy import Matrix

import rewriter
from rewriter.algebra.functions.variational import euler, split_total_derivative
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.linear.polyhedra import CONSTANT, Polyhedron
from rewriter.algebra.scalars.rationals import to_fraction
from tests import generators

SEEDS = pytest.mark.parametrize("seed", range(30))


def function(text):
    return rewriter.expression(text)._vector[0]


def random_function(rng, atoms=generators.LAURENT):
    return function("*".join(generators.function(rng, atoms) for _ in range(2)))


@SEEDS
def test_the_remainder_is_canonical(seed):
    rng = random.Random(seed)
    f, g = random_function(rng), random_function(rng)
    integral, remainder = split_total_derivative(f)
    assert integral.diff() + remainder == f
    assert split_total_derivative(f + g.diff())[1] == remainder
    assert not euler(g.diff(), "u")


@SEEDS
def test_total_derivatives_of_quotients_are_recognized(seed):
    rng = random.Random(seed)
    denominator = rng.choice(["1 + u^2", "u - v", "(u_x + u)^2", "x + alpha*u", "1 + x^2"])
    f = random_function(rng, generators.POLYNOMIAL) / function(denominator)
    integral, remainder = split_total_derivative(f.diff())
    assert not remainder
    assert integral.diff() == f.diff()


@pytest.mark.parametrize("text", ["u_x/u", "u_x/(1 + u^2)", "1/x", "u_x^2", "u*v_x", "u/(1 + u)"])
def test_other_functions_are_no_total_derivatives(text):
    assert split_total_derivative(function(text))[1]


def test_high_exponents_do_not_disturb_other_variables():
    assert function("u^1000*u^1000*u_x").diff() == function(
        "2000*u^999*u^1000*u_x^2 + u^1000*u^1000*u_2x"
    )


def test_functions_survive_pickling():
    f = function("(alpha + i)/(beta + 1)*u^(1/2)*v_x^-2 + 1/(1 + u^2)")
    assert pickle.loads(pickle.dumps(f)) == f


@SEEDS
def test_nullspace_agrees_with_dense_elimination(seed):
    rng = random.Random(seed)
    height, width = rng.randint(3, 14), rng.randint(3, 14)
    entries = [0] * rng.randint(2, 12) + [1, -1, 2, 3, -6]
    rows = [[rng.choice(entries) for _ in range(width)] for _ in range(height)]
    rows += [[a + 2 * b for a, b in zip(*rng.sample(rows, 2), strict=True)] for _ in range(3)]
    columns = [{i: row[j] for i, row in enumerate(rows) if row[j]} for j in range(width)]
    found = [[to_fraction(row.get(j, 0)) for j in range(width)] for row in nullspace(columns)]
    expected = [list(vector) for vector in Matrix(rows).nullspace()]
    assert found == (Matrix(expected).rref()[0].tolist() if expected else [])


@SEEDS
def test_linear_programs_agree_with_trying_every_vertex(seed):
    rng = random.Random(seed)
    lines = [(1, 0, 9), (-1, 0, 9), (0, 1, 9), (0, -1, 9)]
    lines += [tuple(rng.randint(-4, 4) for _ in range(3)) for _ in range(4)]
    goal = rng.randint(-3, 3), rng.randint(1, 3)
    vertices = [
        (Fraction(b * f - c * e, a * e - b * d), Fraction(c * d - a * f, a * e - b * d))
        for a, b, c in lines
        for d, e, f in lines
        if a * e != b * d
    ]
    inside = [(p, q) for p, q in vertices if all(a * p + b * q + c >= 0 for a, b, c in lines)]

    def form(values):
        return {n: Fraction(v) for n, v in zip(("p", "q", CONSTANT), values, strict=False) if v}

    best = Polyhedron().with_bounds(map(form, lines)).maximum(form(goal))
    assert best == max((goal[0] * p + goal[1] * q for p, q in inside), default=None)
