import itertools
import pickle
import random

import pytest
import sympy

from rewriter.algebra.linear import generic_nullspace, nullspace
from rewriter.algebra.loci import ParameterSpace
from rewriter.algebra.parametric import parameter
from rewriter.algebra.pivoting import Watch
from rewriter.algebra.rationals import rational
from rewriter.algebra.scalars import divide, substitute
from rewriter.algebra.terms import pruned
from rewriter.notation.text import to_text
from rewriter.notation.trees import scalar_tree
from tests.parameters.points import polynomial

A, B, C = map(parameter, "abc")
POINTS = [dict(zip("abc", p, strict=True)) for p in itertools.product((-1, 1, 2), repeat=3)]


def as_sympy(value):
    return polynomial(to_text(scalar_tree(value)))


def random_scalar(rng, depth):
    """A scalar, and the same computed by SymPy."""
    if not depth:
        value = rng.choice([A, B, C, A - 1, A + B, 1, -2, rational(2, 3)])
        return value, as_sympy(value)
    (p, x), (q, y) = random_scalar(rng, depth - 1), random_scalar(rng, depth - 1)
    choices = [(p + q, x + y), (p - q, x - y), (p * q, x * y), (p**2, x**2)]
    return rng.choice([*choices, *([(divide(p, q), x / y)] * 2 if q else [])])


@pytest.mark.parametrize("seed", range(40))
def test_rational_functions_agree_with_sympy_and_are_canonical(seed):
    rng = random.Random(seed)
    (p, x), (q, _) = random_scalar(rng, 3), random_scalar(rng, 2)
    assert sympy.cancel(as_sympy(p) - x) == 0
    for same in ((p + q) - q, divide(p * q, q) if q else p, pickle.loads(pickle.dumps(p))):
        assert same == p
        assert hash(same) == hash(p)


def random_factor(rng):
    return rng.choice([A, B, C, A * B, 1]) + rng.choice([-1, 1, -2]) * rng.choice([A, B, C * C, 1])


def holds_at(space, locus, point):
    return not any(substitute(space.whole.value(p), point) for p in locus.conditions)


@pytest.mark.parametrize("seed", range(30))
def test_the_components_hold_exactly_the_solutions(seed):
    rng, space = random.Random(seed), ParameterSpace([A, B, C])
    system = [
        random_factor(rng) * random_factor(rng) + rng.choice([0, 0, 1]) * random_factor(rng)
        for _ in range(rng.randint(1, 3))
    ]
    loci = space.solutions([space.quotient(value)[0] for value in system])
    assert not any(first.contains(second) for first, second in itertools.permutations(loci, 2))
    assert not any(locus.restrict(value) for locus in loci for value in system)
    for point in POINTS:
        is_solution = not any(substitute(value, point) for value in system)
        assert any(holds_at(space, locus, point) for locus in loci) == is_solution


@pytest.mark.parametrize("seed", range(30))
def test_a_kernel_grows_only_at_the_exceptions(seed):
    rng, space = random.Random(seed), ParameterSpace([A, B, C])
    columns = [
        pruned({k: rng.choice([0, random_factor(rng), random_factor(rng)]) for k in range(4)})
        for _ in range(rng.randint(2, 4))
    ]
    watch = Watch(space.whole)
    with watch.active():
        basis = nullspace(columns)
    assert len(basis) == len(generic_nullspace(columns))
    exceptions = watch.exceptions()
    for point in POINTS:
        special = [pruned({k: substitute(v, point) for k, v in own.items()}) for own in columns]
        if len(generic_nullspace(special)) > len(basis):
            assert any(holds_at(space, locus, point) for locus in exceptions)
