"""Dense elimination modulo a prime below 2^30, for the values of functions at random points.

A column is packed into one long integer, so that a row operation is one multiplication and one
addition. Its entries are reduced only when they are read.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rewriter.budget import checkpoint

_BYTES = 10
_BITS = 8 * _BYTES
_MASK = (1 << _BITS) - 1


class Coincidence(Exception):
    """The random points are not general enough. Others will be."""


def packed(entries: Iterable[int]) -> int:
    return int.from_bytes(
        b"".join([entry.to_bytes(_BYTES, "little") for entry in entries]), "little"
    )


def modular_relations(columns: Sequence[int], prime: int) -> Iterator[dict[int, int]]:
    """For each packed column that depends on earlier ones, a relation in which it has 1.

    The columns are longer than they are many, and any rows of them have full rank.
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
        subtracted = packed(prime - multiple for multiple in reversed(multiples))
        if leading := (column & _MASK) % prime:
            inverse = pow(leading, -1, prime)
            pivots.append(packed(-entry * inverse % prime for entry in _entries(column >> _BITS)))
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


def _entries(column: int) -> Iterator[int]:
    data = column.to_bytes(-(-column.bit_length() // 8), "little")
    return (int.from_bytes(data[k : k + _BYTES], "little") for k in range(0, len(data), _BYTES))
