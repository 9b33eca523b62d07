import itertools
import random

import pytest

from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.parameters.loci import ParameterSpace
from rewriter.algebra.parameters.minors import rank_drops
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.arithmetic import substitute
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.terms import pruned

A, B, C = map(parameter, "abc")
POINTS = [dict(zip("abc", p, strict=True)) for p in itertools.product((-1, 1, 2), repeat=3)]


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
    basis = watch.nullspace(columns)
    assert len(basis) == len(nullspace(columns))
    exceptions = watch.exceptions()
    for point in POINTS:
        special = [pruned({k: substitute(v, point) for k, v in own.items()}) for own in columns]
        if len(nullspace(special)) > len(basis):
            assert any(holds_at(space, locus, point) for locus in exceptions)


@pytest.mark.parametrize("seed", range(20))
def test_the_conditions_for_a_lower_rank_hold_wherever_it_drops(seed):
    rng, space = random.Random(seed), ParameterSpace([A, B, C])
    height, width = rng.randint(1, 4), rng.randint(1, 4)
    entries = (
        pruned({k: rng.choice([0, random_factor(rng)]) for k in range(width)})
        for _ in range(height)
    )
    rows = [row for row in entries if row]
    cases = rank_drops(
        space.whole, [{k: space.quotient(v)[0] for k, v in r.items()} for r in rows], []
    )
    for point in POINTS:
        special = [pruned({k: substitute(v, point) for k, v in row.items()}) for row in rows]
        if len(nullspace(special)) > len(nullspace(rows)):
            assert any(not any(substitute(space.whole.value(p), point) for p in c) for c in cases)
