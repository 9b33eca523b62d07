"""The options of a search."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_OPTION


@dataclass(frozen=True, slots=True)
class Options:
    """None leaves a choice to the search."""

    rank: Fraction | None = None
    max_rank: Fraction | None = None
    gap: int | None = None
    rank_shift: Fraction | None = None
    weights: tuple[tuple[str, Fraction | str], ...] = ()
    weighted: tuple[str, ...] = ()
    max_explicit: int | None = None
    max_degree: int | None = None
    coefficient_name: str = "c"

    def __post_init__(self) -> None:
        sizes = (self.rank, self.gap, self.rank_shift, *(weight for _, weight in self.weights))
        if any(abs(Fraction(n)) > MAX_OPTION for n in sizes if isinstance(n, int | Fraction)):
            raise LimitError(f"a rank, gap, shift or weight may be at most {MAX_OPTION}")
        if self.gap is not None and self.gap < 1:
            raise InputError("the gap must be a positive whole number")
        if min(self.max_explicit or 0, self.max_degree or 0) < 0:
            raise InputError("a bound on a degree cannot be negative")
        if self.rank is not None and (self.gap, self.rank_shift, self.max_rank) != (None,) * 3:
            raise InputError(
                "a fixed rank cannot be combined with a gap, a shift or a largest rank"
            )
        if not (self.coefficient_name.isalnum() and self.coefficient_name[0].isalpha()):
            raise InputError("the name of the coefficients must be a plain name, such as C")
