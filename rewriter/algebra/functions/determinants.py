"""Small systems over functions by Cramer's rule, where pivots would be too large to factor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache

from rewriter.algebra.functions.divisors import exact_quotient
from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Function,
    dot,
    in_common_generators,
    quotient,
    rationalizing_factor,
)
from rewriter.algebra.monomials import lowest_powers, monomial
from rewriter.budget import checkpoint


class Minors:
    """Rows that arrive one by one, and the minors of a set of independent rows and columns."""

    def __init__(self, rows: Iterable[Mapping[int, Function]] = ()) -> None:
        self.rows = list(rows)
        self.pivot_rows: list[int] = []
        self.pivot_columns: list[int] = []
        self._minor = cache(self._expanded)

    @property
    def determinant(self) -> Function:
        return self._minor(tuple(self.pivot_rows), tuple(self.pivot_columns))

    @property
    def other_rows(self) -> list[int]:
        return [row for row in range(len(self.rows)) if row not in self.pivot_rows]

    def bordered(self, row: int, column: int) -> Function:
        """Zero for every other row just if the column depends on the pivot columns."""
        return self._minor((*self.pivot_rows, row), (*self.pivot_columns, column))

    def take(self, column: int) -> bool:
        """Make the column a pivot column, if it is independent of the earlier ones."""
        row = next((row for row in self.other_rows if self.bordered(row, column)), None)
        if row is not None:
            self.pivot_rows.append(row)
            self.pivot_columns.append(column)
        return row is not None

    def numerator(self, pivot: int, column: int) -> Function:
        """Over the determinant, the share of a pivot column in a column that depends on them."""
        place = self.pivot_columns.index(pivot)
        others = [own for own in self.pivot_columns if own != pivot]
        value = self._minor(tuple(self.pivot_rows), (*others, column))
        return -value if (len(others) - place) % 2 else value

    def _expanded(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> Function:
        checkpoint()
        entries = ((k, self.rows[row].get(columns[-1], ZERO)) for k, row in enumerate(rows))
        return (
            dot(
                (
                    f if (len(rows) - k) % 2 else -f,
                    self._minor(rows[:k] + rows[k + 1 :], columns[:-1]),
                )
                for k, f in entries
                if f
            )
            if rows
            else ONE
        )


def exact_ratio(top: Function, bottom: Function, poles: Iterable[Function]) -> Function | None:
    """top/bottom, if it has no divisors but the `poles`. Nothing is factored."""
    if not top:
        return top
    top, bottom = in_common_generators([top, bottom])
    while len(bottom.terms) > 1 and (factor := rationalizing_factor(bottom)) is not None:
        top, bottom = top * factor, bottom * factor
    plenty = dict.fromkeys(poles, 1 << 30)
    core = quotient(bottom.terms, plenty)
    lowest = monomial((v, -e) for v, e in lowest_powers(core.terms).items())
    known = {d: plenty[d] - e for d, e in core.divisors.items() if e < plenty[d]}
    top = top * Function({lowest: 1}) ** 1 * Function({1: 1}, known)
    for divisor, times in bottom.divisors.items():
        top *= divisor**times
    terms = {packed * lowest: c for packed, c in core.terms.items()}
    if len(terms) == 1:
        return top / Function(terms)
    exact = exact_quotient(top.terms, terms)
    return None if exact is None else quotient(exact, top.divisors)
