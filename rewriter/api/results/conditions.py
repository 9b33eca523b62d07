"""How results speak of special values of the parameters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.api.values.formulas import Expression
from rewriter.api.values.scope import Scope
from rewriter.errors import LimitError
from rewriter.export.document import Block, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.parameters.where import OpenCase, Where


@dataclass(frozen=True, slots=True)
class Undecided:
    """Among the values at which `conditions` vanish, a result from `rank` on may be missing."""

    conditions: tuple[Expression, ...]
    rank: Fraction
    reason: str
    _where: str = field(default="", repr=False, compare=False)
    _is_limit: bool = field(default=True, repr=False, compare=False)

    def _text(self) -> str:
        place = f" where {self._where}" if self._where else ""
        return f"Undecided{place}, from rank {self.rank} on: {self.reason}."

    def _data(self) -> Json:
        return {"conditions": texts(self.conditions), "rank": str(self.rank), "reason": self.reason}


@dataclass(frozen=True, slots=True)
class Branch:
    """The values of the parameters at which every polynomial in `conditions` vanishes."""

    conditions: tuple[Expression, ...] = ()
    _where: str = field(default="", repr=False, compare=False)

    def _data(self) -> Json:
        return {"conditions": texts(self.conditions)}


def as_branch(where: Where, scope: Scope) -> Branch:
    return Branch(constants(where.conditions, scope), where.text)


def as_undecided(cases: Iterable[OpenCase], scope: Scope) -> tuple[Undecided, ...]:
    return tuple(
        Undecided(
            constants(each.where.conditions, scope),
            each.rank,
            each.reason,
            each.where.text,
            each.is_limit,
        )
        for each in cases
    )


def undecided_blocks(undecided: Iterable[Undecided]) -> list[Block]:
    return [Remark(each._text()) for each in undecided]


def require_decided(undecided: Sequence[Undecided], what: str) -> None:
    """With nothing found and branches left open at a limit, the status is `limit`, not `none`."""
    if any(each._is_limit for each in undecided):
        listed = " ".join(each._text() for each in undecided)
        raise LimitError(
            f"no {what} found, but not all values of the parameters were decided. {listed} "
            "Give some parameters numbers, or use a lower --max-rank."
        )


def constants(values: Iterable[Scalar], scope: Scope) -> tuple[Expression, ...]:
    return tuple(Expression((Function.constant(value),), scope) for value in values)


def expression_on(where: Where, vector: Vector, scope: Scope) -> Expression:
    plain = tuple(f.map_scalars(where.plain) for f in vector) if where.roots else vector
    return Expression(plain, scope)


def texts(expressions: Iterable[Expression]) -> list[str]:
    return [str(expression) for expression in expressions]
