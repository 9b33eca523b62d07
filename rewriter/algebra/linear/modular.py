"""Dense elimination modulo a prime below 2^26, for the values of functions at random points.

A column is packed into one long integer, so that a row operation is one multiplication and one
addition. Its entries are reduced only when they are read.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence

from rewriter.budget import checkpoint

_BITS = 64
_MASK = (1 << _BITS) - 1
# An entry holds a sum of 4096 products: so many from a combination, and the rest from elimination.
_MOST_COMBINED = 1000


class Coincidence(Exception):
    """The random points are not general enough. Others will be."""


def packed(entries: Sequence[int]) -> int:
    return int.from_bytes(struct.pack(f"<{len(entries)}Q", *entries), "little")


def packed_sum(terms: Iterable[tuple[int, int]], prime: int) -> int:
    """The sum of multiples of packed columns, given as (factor, column)."""
    total = 0
    for count, (factor, column) in enumerate(terms, 1):
        total += factor * column
        if not count % _MOST_COMBINED:
            total = packed([entry % prime for entry in _entries(total)])
    return total


def modular_relations(columns: Sequence[int], prime: int) -> Iterator[dict[int, int]]:
    """For each packed column that depends on earlier ones, a relation in which it has 1.

    The columns, 3000 at most, are longer than they are many, and any rows of them have full rank.
    """
    pivots: list[int] = []
    # The index of each pivot's column, the inverse of its leading entry, and what was subtracted.
    history: list[tuple[int, int, int]] = []
    for index, column in enumerate(columns):
        checkpoint()
        multiples = []
        for pivot in pivots:
            multiples.append(multiple := (column & _MASK) % prime)
            column = (column >> _BITS) + multiple * pivot
        subtracted = packed([prime - multiple for multiple in reversed(multiples)])
        if leading := (column & _MASK) % prime:
            inverse = pow(leading, -1, prime)
            pivots.append(packed([-entry * inverse % prime for entry in _entries(column)[1:]]))
            history.append((index, inverse, subtracted))
            continue
        if (column >> _BITS & _MASK) % prime:
            raise Coincidence
        relation = {index: 1}
        for own, inverse, earlier in reversed(history):
            weight = (subtracted & _MASK) * inverse % prime
            subtracted >>= _BITS
            if weight:
                relation[own] = weight
                subtracted += weight * earlier
        yield relation


def _entries(column: int) -> tuple[int, ...]:
    size = -(-column.bit_length() // _BITS)
    return struct.unpack(f"<{size}Q", column.to_bytes(8 * size, "little"))
