"""Going through all values of the parameters, from the generic ones to ever more special ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import TypeAlias

from rewriter.algebra.parameters.ideals import survived
from rewriter.algebra.parameters.loci import Locus, ParameterSpace
from rewriter.budget import stage
from rewriter.errors import LimitError
from rewriter.integrability.parameters.conditions import described, solved_text
from rewriter.integrability.search.cases import OpenCase

# Works out the parts of a locus for which a result may not hold.
Exceptions: TypeAlias = Callable[[], Iterable[Locus]]


class Walker:
    """It remembers the loci on which the work was given up."""

    def __init__(self, space: ParameterSpace) -> None:
        self.space = space
        self._open: dict[Locus, OpenCase] = {}

    @property
    def undecided(self) -> tuple[OpenCase, ...]:
        return tuple(self._open.values())

    def walk(self, rank: Fraction, visit: Callable[[Locus], Exceptions]) -> None:
        """Visit all values, then each part for which a visit does not speak, the largest first."""
        whole = self.space.whole
        waiting, seen = [whole], {whole}
        while waiting:
            locus = min(waiting, key=Locus.sort_key)
            waiting.remove(locus)
            exceptions = None
            if locus is whole:
                exceptions = visit(locus)
            else:
                with self.attempt(locus, rank), stage(f"where {solved_text(locus)}"):
                    exceptions = visit(locus)
            if exceptions is not None and locus not in self._open:
                with self.attempt(locus, rank, is_for_parts=True), stage("special values"):
                    parts = [part for part in dict.fromkeys(exceptions()) if part not in seen]
                    waiting += parts
                    seen.update(parts)

    def attempt(
        self, locus: Locus, rank: Fraction, is_for_parts: bool = False
    ) -> AbstractContextManager[None]:
        """A limit on sizes leaves the locus undecided, and the search goes on."""

        def note(error: LimitError) -> None:
            reason = f"for special values, {error.message}" if is_for_parts else error.message
            self._open.setdefault(locus, OpenCase(described(locus), rank, reason))

        return survived(note)
