"""Elimination modulo a prime, against columns whose relations are planted."""

import random

import pytest

from rewriter.algebra.linear.modular import Coincidence, modular_relations, packed, packed_sum
from rewriter.algebra.linear.residues import Residues

PRIME = Residues(0).prime


@pytest.mark.parametrize("seed", range(5))
def test_planted_relations_are_found(seed):
    rng, columns, planted = random.Random(seed), [], []
    for index in range(40):
        if index > 3 and rng.random() < 0.3:
            weights = {k: rng.randrange(PRIME) for k in rng.sample(range(index), 3)}
            rows = range(42)
            columns.append(
                [sum(c * columns[k][i] for k, c in weights.items()) % PRIME for i in rows]
            )
            planted.append(index)
        else:
            columns.append([rng.randrange(PRIME) for _ in range(42)])
    relations = list(modular_relations(list(map(packed, columns)), PRIME))
    assert list(map(max, relations)) == planted != []
    for relation in relations:
        assert not any(
            sum(c * columns[k][i] for k, c in relation.items()) % PRIME for i in range(42)
        )


def test_a_long_sum_does_not_overflow_into_its_neighbour():
    total = packed_sum([(PRIME - 1, packed([PRIME - 1, 0, 1]))] * 9000, PRIME)
    same = packed([9000, 0, -9000 % PRIME])
    assert list(modular_relations([same, total], PRIME)) == [{1: 1, 0: PRIME - 1}]


def test_a_zero_by_chance_is_no_relation():
    with pytest.raises(Coincidence):
        list(modular_relations([packed([0, 5, 7])], PRIME))
