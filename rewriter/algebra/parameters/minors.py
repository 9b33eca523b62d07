"""The rank of a small matrix of polynomials on a locus, and where it drops."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from sympy.polys.domains import PolynomialRing
from sympy.polys.matrices import DomainMatrix

from rewriter import limits
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.parameters.ideals import Polynomial, common_factor, without_factors
from rewriter.algebra.parameters.loci import Locus
from rewriter.algebra.terms import pruned
from rewriter.algebra.work import spend
from rewriter.budget import checkpoint
from rewriter.errors import LimitError

PolynomialRow: TypeAlias = dict[int, Polynomial]


def independent_rows(locus: Locus, rows: list[PolynomialRow]) -> list[int]:
    if locus.roots or locus.space.constants:
        # A polynomial may be zero by their relations.
        return independent([pruned({k: locus.value(p) for k, p in row.items()}) for row in rows])
    return _minors(locus, _transposed(rows))[0]


def rank_drops(
    locus: Locus, rows: list[PolynomialRow], nonzero: Sequence[Polynomial]
) -> list[list[Polynomial]]:
    """Sets of conditions that cover the values at which the rank is lower and `nonzero` holds."""
    if not (chosen := independent_rows(locus, rows)):
        return []
    columns = _transposed(
        [rows[k] for k in chosen] + [r for k, r in enumerate(rows) if k not in chosen]
    )
    heads = [{k: p for k, p in column.items() if k < len(chosen)} for column in columns]
    leading = independent_rows(locus, heads)
    # One largest minor, and those that differ from it in one row or in one column.
    minors = _minors(locus, [columns[k] for k in leading])[1]
    others = (head for k, head in enumerate(heads) if k not in leading)
    minors += _minors(locus, _transposed([*(heads[k] for k in leading), *others]))[1]
    common = common_factor(minors)
    cases = [[common], [minor.quo(common) for minor in minors]]
    return [[without_factors(condition, nonzero) for condition in case] for case in cases]


def _minors(locus: Locus, rows: list[PolynomialRow]) -> tuple[list[int], list[Polynomial]]:
    """The pivot columns, and the entries that elimination without fractions leaves."""
    if not rows:
        return [], []
    _check_size(sum(len(p) for row in rows for p in row.values()))
    shape = len(rows), 1 + max(map(max, rows))
    domain = _Polynomials(locus.space.ring)
    domain.entries = shape[1]
    reduced, _, pivots = DomainMatrix(dict(enumerate(rows)), shape, domain).rref_den(
        method="FF_dense"
    )
    return list(pivots), list(dict.fromkeys(reduced.to_dok().values()))


def _transposed(rows: Sequence[PolynomialRow]) -> list[PolynomialRow]:
    indices = sorted({index for row in rows for index in row})
    return [{k: row[index] for k, row in enumerate(rows) if index in row} for index in indices]


class _Polynomials(PolynomialRing):  # type: ignore[misc]
    """SymPy's elimination divides each entry at each step, which is where it can be stopped."""

    entries = 1

    def exquo(self, dividend: Polynomial, divisor: Polynomial) -> Polynomial:
        checkpoint()
        spend(100 * len(dividend) * len(divisor))
        minor = dividend.quo(divisor)
        _check_size(len(minor) * self.entries)
        return minor


def _check_size(terms: int) -> None:
    if terms > limits.MAX_MINOR_TERMS:
        raise LimitError("the conditions are too large to be formed")
