"""Elimination that notes for which values of the parameters its result may be wrong.

Pivots that cannot vanish come first, and leave a small matrix. Its rank drops only where all its
largest minors vanish, which is far less than where one pivot does.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence

from rewriter.algebra.linear.elimination import Columns, Row, echelon, nullspace
from rewriter.algebra.parameters import ideals
from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, outermost
from rewriter.algebra.parameters.minors import PolynomialRow, independent_rows, rank_drops
from rewriter.algebra.scalars.algebraic import Algebraic, inverse
from rewriter.algebra.scalars.arithmetic import common_divisor, parameters_of
from rewriter.algebra.scalars.parametric import Parametric
from rewriter.algebra.scalars.rationals import Scalar, is_rational
from rewriter.algebra.terms import add_multiple, pruned
from rewriter.budget import checkpoint, survived
from rewriter.errors import LimitError

# Beyond this many columns, minors cost more than a look at the values where a pivot vanishes.
_WIDEST_FOR_MINORS = 5
_SHORT_PIVOT = 4
_LONGEST_TO_INVERT = 4


class Watch:
    """What its `nullspace` gives, at the general point of a locus, holds outside `exceptions()`."""

    def __init__(self, locus: Locus) -> None:
        self.locus = locus
        self._space = locus.space
        self._nonzero = list(locus.nonzero)
        self._suspects: list[Sequence[Polynomial]] = [[p] for p in locus.singular]
        # Minors are only worked out if someone asks for the exceptions.
        self._matrices: list[list[PolynomialRow]] = []
        # The general result does not depend on the exceptions, so it survives their limits.
        self._failure: LimitError | None = None

    def exceptions(self) -> list[Locus]:
        if self._failure is not None:
            raise self._failure
        found = self._parts(self._suspects)
        for rows in self._matrices:
            found += self._lower_rank(rows, None, set())
        return outermost(found)

    def _parts(self, suspects: Iterable[Sequence[Polynomial]]) -> list[Locus]:
        return outermost(part for each in suspects for part in self.locus.where(each))

    def _lower_rank(
        self, rows: list[PolynomialRow], rank: int | None, seen: set[Locus]
    ) -> list[Locus]:
        """Where the rank is below the given one, by default its own.

        Minors grow fast, so short entries serve as pivots first, and each gets a case of its own.
        """
        trial = Watch(self.locus)
        trial._nonzero = list(self._nonzero)
        solved: dict[int, Row] = {}
        rest = trial._eliminate(list(map(self._values, rows)), solved, _SHORT_PIVOT)
        own = len(solved) + len(independent_rows(self.locus, rest))
        if rank is not None and own < rank:
            return [self.locus]
        found = []
        for part in self._parts([*trial._suspects, *rank_drops(self.locus, rest, trial._nonzero)]):
            if part not in seen:
                seen.add(part)
                found += Watch(part)._lower_rank(rows, own, seen)
        return found

    def avoid_poles(self, values: Iterable[Scalar]) -> None:
        for factor in self._space.poles(values):
            if factor not in self._nonzero:
                self._nonzero.append(factor)
                self._suspects.append([factor])

    def keep_rank(self, columns: Columns) -> None:
        """Note where the rank of the columns drops."""
        if rest := self._eliminate(_rows(columns), {}):
            self._matrices.append(rest)

    def nullspace(self, columns: Columns) -> list[Row]:
        """A basis of the linear relations between the columns, without needless denominators."""
        # A single point has no special values.
        may_vary = self.locus.dimension and self._failure is None
        if may_vary and not all(is_rational(c) for column in columns for c in column.values()):
            with survived(self._give_up):
                return self._kernel(columns)
        return nullspace(columns)

    def _give_up(self, error: LimitError) -> None:
        self._failure = error

    def _kernel(self, columns: Columns) -> list[Row]:
        solved: dict[int, Row] = {}
        rest = self._eliminate(_rows(columns), solved)
        involved = sorted({index for row in rest for index in row})
        basis: list[Row] = [
            {index: 1}
            for index in range(len(columns))
            if index not in solved and index not in involved
        ]
        if rest:
            self._matrices.append(rest)
            basis += self._small_kernel(rest, involved)
        for vector in basis:
            bound = {
                pivot: -sum(row[k] * value for k, value in vector.items() if k in row)
                for pivot, row in solved.items()
            }
            vector.update(pruned(bound))
        return basis

    def cleared(self, row: Mapping[int, Scalar]) -> PolynomialRow:
        """A multiple of the row that has no denominators."""
        quotients = {k: self._space.quotient(value) for k, value in row.items()}
        common = self._space.ring.one
        for bottom in dict.fromkeys(bottom for _, bottom in quotients.values()):
            common = common if bottom.is_one else common.lcm(bottom)
        tops = (top * common.quo(bottom) for top, bottom in quotients.values())
        return dict(zip(quotients, ideals.without_monomial(*tops), strict=True))

    def _small_kernel(self, rows: list[PolynomialRow], involved: list[int]) -> list[Row]:
        chosen = [rows[k] for k in independent_rows(self.locus, rows)]
        if len(chosen) == len(involved):
            return []
        columns = [
            self._values({i: r[k] for i, r in enumerate(chosen) if k in r}) for k in involved
        ]
        relations = [self.cleared(relation) for relation in nullspace(columns)]
        basis = [self._values({involved[k]: p for k, p in row.items()}) for row in relations]
        self.keep_rank(basis)
        return basis

    def _values(self, row: PolynomialRow) -> Row:
        return pruned({k: self.locus.value(p) for k, p in row.items()})

    def _eliminate(
        self, rows: list[Row], solved: dict[int, Row], short: int = 0
    ) -> list[PolynomialRow]:
        """Put x[pivot] + row*x = 0 into `solved` for every safe pivot. The other rows remain.

        An entry of up to `short` terms is a pivot too, and where it vanishes is noted.
        """
        width = _width(rows) + len(solved)
        is_compact = False
        while rows:
            before = len(solved)
            rows = self._sweep(rows, solved, width)
            if len(solved) > before:
                is_compact = False
            elif not is_compact:
                rows, is_compact = self._compact(rows), True
            else:
                tops = {
                    (k, index): ideals.without_factors(self._space.quotient(v)[0], self._nonzero)
                    for k, row in enumerate(rows)
                    for index, v in row.items()
                }
                k, index = min(tops, key=lambda place: ideals.size(tops[place]))
                is_short = len(tops[k, index]) <= short and min(len(rows), _width(rows)) > 1
                if _width(rows) <= _WIDEST_FOR_MINORS and not is_short:
                    break
                self.avoid_poles([inverse(rows[k][index])])
                _pivot_on(rows.pop(k), index, solved)
                is_compact = False
        return [self.cleared(row) for row in rows]

    def _sweep(self, rows: list[Row], solved: dict[int, Row], width: int) -> list[Row]:
        rest = []
        for row in sorted(rows, key=len):
            if len(solved) == width:
                return []
            checkpoint()
            for index in [index for index in row if index in solved]:
                add_multiple(row, solved[index], -row.pop(index))
            pivot = next((k for k, value in row.items() if is_rational(value)), None)
            if pivot is None:
                pivot = next((k for k, value in row.items() if self._is_unit(value)), None)
            if pivot is not None:
                _pivot_on(row, pivot, solved)
            elif row:
                rest.append(row)
        return rest

    def _is_unit(self, value: Scalar) -> bool:
        """Whether it plainly vanishes nowhere on the locus."""
        if type(value) is Parametric and (value.is_term or not parameters_of(value)):
            return True
        if type(value) is Parametric and not self._nonzero:
            return False
        top = self._space.quotient(value)[0]
        if len(ideals.without_factors(top, self._nonzero)) == 1:
            return True
        is_small = isinstance(value, Algebraic) and len(top) <= _LONGEST_TO_INVERT
        return is_small and common_divisor([inverse(value)]) == 1

    def _compact(self, rows: list[Row]) -> list[Row]:
        """A basis over the rationals. Most rows are redundant, and some differences are simple."""
        flat = [
            {(k, powers): c for k, p in self.cleared(row).items() for powers, c in p.items()}
            for row in rows
        ]
        basis = []
        for terms in echelon(flat, lambda key: (-sum(key[1]), key)).values():
            entries: dict[int, dict[ideals.Exponents, Scalar]] = {}
            for (k, powers), c in terms.items():
                entries.setdefault(k, {})[powers] = c
            basis.append(self._values({k: self._space.ring(p) for k, p in entries.items()}))
        return [row for row in basis if row]


def _width(rows: Iterable[Row]) -> int:
    return len({index for row in rows for index in row})


def _rows(columns: Columns) -> list[Row]:
    rows: dict[Hashable, Row] = {}
    for index, column in enumerate(columns):
        for key, value in column.items():
            rows.setdefault(key, {})[index] = value
    return list(rows.values())


def _pivot_on(row: Row, index: int, solved: dict[int, Row]) -> None:
    scale = inverse(row.pop(index))
    row = pruned({k: value * scale for k, value in row.items()})
    for other in solved.values():
        if index in other:
            add_multiple(other, row, -other.pop(index))
    solved[index] = row
