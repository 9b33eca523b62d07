"""The `formal` command."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Unpack

from rewriter.api.printable import Result
from rewriter.api.registry import Settings
from rewriter.api.results.claims import NOT_EXAMINED, Claim, reach
from rewriter.api.results.conditions import Branch, Undecided, as_branch, as_undecided
from rewriter.api.results.laws import (
    CanonicalLaw,
    FailedLaw,
    as_law,
    exclusion,
    failed_law,
    law_notes,
    zero_text,
)
from rewriter.api.settings import computing, whole_number
from rewriter.api.values.formulas import Expression, System, own_scope
from rewriter.api.values.systems import SystemLike, read, system_blocks
from rewriter.budget import presented
from rewriter.errors import InputError, LimitError
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.formal.law_survey import LawSurvey, law_survey
from rewriter.integrability.formal.laws import default_count
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.limits import MAX_LAW_INDEX
from rewriter.notation.text import function_text


@dataclass(frozen=True, repr=False, kw_only=True)
class FormalResult(Result):
    """`laws` are those that hold, and `obstruction` is the first that does not.

    Both are for generic parameters and functions. `holds_where` has the special ones for which
    all laws hold, although some fails in general.
    """

    system: System
    laws: tuple[CanonicalLaw, ...]
    obstruction: FailedLaw | None
    holds_where: tuple[Branch, ...] = ()
    undecided: tuple[Undecided, ...] = ()
    # The sentences of the verdict, in order. Those that assert a failure are claims.
    _verdict: tuple[Claim | str, ...] = ()
    _required: tuple[str, ...] = ()

    def _sentences(self) -> Iterator[str]:
        for each in self._verdict:
            yield from each.sentences() if isinstance(each, Claim) else [each]

    def _document(self) -> Document:
        return [*system_blocks(self.system), *self._blocks()]

    def _blocks(self, mark: str = "") -> list[Block]:
        """`mark` keeps the names of the laws apart from those of others in one document."""
        blocks: list[Block] = []
        core = self.system._system
        total = "(S - 1)" if core.names.is_lattice else "D_x"
        if shown := [law for law in self.laws if law.density]:
            blocks.append(Remark(f"Canonical conservation laws D_t rho + {total} J = 0:"))
            blocks += (b for k, law in enumerate(shown, 1) for b in law._blocks(f"{mark}{k}"))
        if trivial := dict.fromkeys(str(law.index) for law in self.laws if not law.density):
            blocks.append(
                Remark(f"The density is {core.calculus.exact} at index {', '.join(trivial)}.")
            )
        if self.obstruction is not None:
            blocks += self.obstruction._document()
        return [*blocks, *map(Remark, (*self._sentences(), *self.notes))]

    def _data(self) -> Json:
        return json_data.system_data(self.system._system) | self._own_data()

    def _own_data(self) -> Json:
        return {
            "status": self.status,
            "laws": [law._data() for law in self.laws],
            "obstruction": self.obstruction and self.obstruction._data(),
            "holds_where": [each._data() for each in self.holds_where],
            "undecided": [each._data() for each in self.undecided],
            "required": list(self._required),
            "claims": [each.data() for each in self._verdict if isinstance(each, Claim)],
            "verdict": " ".join(self._sentences()),
        }


def formal(
    system: SystemLike, count: int | None = None, **settings: Unpack[Settings]
) -> FormalResult:
    """Test the canonical conservation laws up to index `count`, by default 2n + 1 for order n.

    One that fails proves that there is no recursion operator that is free of t.
    """
    last = whole_number(count, "the count", least=0)
    if last is not None and last > MAX_LAW_INDEX:
        raise LimitError(f"the index of a canonical law may be at most {MAX_LAW_INDEX}")
    with computing(settings, scope=own_scope(system)) as scope:
        understood = read(system, scope)
        try:
            return formal_result(understood, last)
        except NotApplicable as error:
            message = f"the canonical laws do not apply to this system: {error.message}"
            raise InputError(message) from None


def formal_result(understood: System, count: int | None = None) -> FormalResult:
    system = understood._system
    search = partial(law_survey, system, default_count(system) if count is None else count)
    return presented(LawSurvey, search, partial(_result, understood))


def _result(understood: System, found: LawSurvey) -> FormalResult:
    scope, test = understood._scope, found.generic
    holds_where = [as_branch(where, scope) for where in found.holds_where]
    if found.sufficient is not None:
        condition = Expression((found.sufficient,), scope)
        holds_where.append(Branch((condition,), zero_text(found.sufficient)))
    undecided = as_undecided(found.undecided, scope)
    verdict = _failure(understood, found, holds_where) if test.failures else _success(found)
    return FormalResult(
        status="fails" if test.failures else "holds",
        notes=tuple(law_notes(test)),
        system=understood,
        laws=tuple(as_law(law, scope) for law in test.laws),
        obstruction=failed_law(test, scope),
        holds_where=tuple(holds_where),
        undecided=undecided,
        _verdict=(*verdict, *(each._text() for each in undecided)),
        _required=tuple(map(function_text, found.required)),
    )


def _success(found: LawSurvey) -> Iterator[str]:
    test = found.generic
    last = min(test.undecided, default=test.laws[-1].index + found.is_complete) - 1
    yield f"The laws hold up to index {last}. That is evidence of integrability, and no proof."
    if test.undecided:
        yield f"From index {last + 1} on they are undecided: they need a flux that was not found."


def _failure(system: System, found: LawSurvey, holds_where: list[Branch]) -> Iterator[Claim | str]:
    test = found.generic
    yield exclusion(test, reach(system, covers_all_values=False))
    if found.required:
        lead = "For generic parameters, this" if system.parameters else "This"
        yield f"{lead} law holds only if {'; '.join(map(zero_text, found.required))}."
    for each in holds_where:
        yield f"The laws hold up to index {test.count} where {each._where}."
    for where in found.untested:
        yield f"The laws decide nothing where {where.text}."
    if found.covers_all_values:
        listed = [as_branch(each, system._scope) for each in (*found.holds_where, *found.untested)]
        others = reach(system, covers_all_values=True, exceptions=listed)
        yield Claim("some law fails", "exact", others)
    elif system.parameters:
        yield NOT_EXAMINED
