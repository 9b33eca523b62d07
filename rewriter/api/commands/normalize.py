"""Operators and expressions from text, and the `normalize` and `apply` commands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import prod
from typing import Unpack

from rewriter import limits
from rewriter.algebra.functions.function import ONE
from rewriter.algebra.functions.regions import Positives
from rewriter.api.printable import Result
from rewriter.api.registry import Settings
from rewriter.api.settings import computing, whole_number
from rewriter.api.values.formulas import (
    Expression,
    ExpressionLike,
    Operator,
    OperatorLike,
    own_scope,
    read_expression,
    read_operator,
)
from rewriter.api.values.inputs import as_tree
from rewriter.api.values.scope import Scope
from rewriter.api.values.systems import SystemLike, read
from rewriter.budget import stage
from rewriter.engine.word_text import words_text
from rewriter.engine.words import Word
from rewriter.errors import LimitError
from rewriter.export import json_data
from rewriter.export.document import Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.model.linearized import image_on
from rewriter.notation.text import positive_notes
from rewriter.operators import application
from rewriter.operators.evaluation import new_allowance
from rewriter.operators.series import Series


@dataclass(frozen=True, repr=False, kw_only=True)
class NormalizeResult(Result):
    """`operator` is the normal form, or the series down to D_x^-series if `series` is not None."""

    operator: Operator
    series: int | None

    def _document(self) -> Document:
        return _commented(self.operator._document(), self.notes)

    def _data(self) -> Json:
        data = json_data.operator_data(self.operator._printed(), is_series=self.series is not None)
        return {"operator": data, "series": self.series}


@dataclass(frozen=True, repr=False, kw_only=True)
class ApplyResult(Result):
    """If the status is `fails` no local image was found, and `components` is None."""

    components: Expression | None
    _image: application.Image

    def _texts(self) -> list[str]:
        pairs = zip(self._image.local, self._image.unresolved, strict=True)
        return [words_text([*([Word(local, ())] if local else []), *rest]) for local, rest in pairs]

    def _document(self) -> Document:
        if self.components is not None:
            return _commented(self.components._document(), self.notes)
        if self._image.stop:
            return list(map(Remark, self.notes))
        integral = words_text([Word(ONE, (self._image.calculus.integral,))])
        lead = f"With {integral} acting on all that follows it in its term, the result is:"
        return [
            *map(Remark, self.notes),
            Remark(lead),
            *(Remark(f"  {text}") for text in self._texts()),
        ]

    def _data(self) -> Json:
        texts = [] if self._image.stop else self._texts()
        return {"components": texts, "local": self.components is not None}


def _commented(document: Document, notes: Sequence[str]) -> Document:
    """The formula stays the whole document. Text shows it bare, and code with the comment."""
    return [
        replace(each, comment=" ".join(notes)) for each in document if isinstance(each, Formula)
    ]


@contextmanager
def within(system: SystemLike | None, settings: Settings, *values: object) -> Iterator[Scope]:
    """The scope in which to read the values: the system's, if there is one."""
    with computing(settings, scope=own_scope(system, *values)) as scope:
        if system is not None:
            understood = read(system, scope)
            # These results do not show the system, so they carry its assumptions.
            assumed = Positives(stated=understood._system.positive)
            scope = replace(understood._scope, positives=scope.positives + assumed)
        elif len(values) > 1 and any(_has_sites(value, scope) for value in values):
            # A site in one of them makes S the shift in all.
            scope = replace(scope, is_lattice=True)
        yield scope


def _has_sites(value: object, scope: Scope) -> bool:
    """A formula that was read before is not printed and parsed again: it can be very long."""
    if isinstance(value, Expression | Operator):
        return value._scope.names.is_lattice
    return as_tree(value, scope)[1].is_lattice


def operator(
    text: OperatorLike, *, system: SystemLike | None = None, **settings: Unpack[Settings]
) -> Operator:
    """An operator in normal form. A system says which names are functions of x."""
    with within(system, settings, text) as scope:
        return read_operator(text, scope)


def expression(
    text: ExpressionLike, *, system: SystemLike | None = None, **settings: Unpack[Settings]
) -> Expression:
    """A function, or a vector of them."""
    with within(system, settings, text) as scope:
        return read_expression(text, scope)


def normalize(
    operator: OperatorLike,
    *,
    series: int | None = None,
    system: SystemLike | None = None,
    **settings: Unpack[Settings],
) -> NormalizeResult:
    """The normal form, or the series down to D_x^-series."""
    depth = whole_number(series, "the depth of a series", least=0)
    if depth is not None and depth > limits.MAX_DERIVATIVE_ORDER:
        raise LimitError(f"a series may be at most {limits.MAX_DERIVATIVE_ORDER} deep")
    with within(system, settings, operator) as scope, stage("normalize"):
        found = read_operator(operator, scope, depth)
        if not isinstance(found._matrix, Series):
            found._exact("a normal form")
    shown = replace(found, _hides_error=depth is not None)
    return NormalizeResult(status="ok", operator=shown, series=depth)


def apply(
    operator: OperatorLike,
    to: ExpressionLike,
    *,
    system: SystemLike | None = None,
    **settings: Unpack[Settings],
) -> ApplyResult:
    """Like `Operator.apply`, but a result that is not local is reported, not raised."""
    with within(system, settings, operator, to) as scope, stage("apply"):
        acting = read_operator(operator, scope)
        argument = read_expression(to, acting._scope)
        allowance = new_allowance()
        sides = (acting._matrix.functions(), argument._vector)
        allowance.grant(5 * prod(sum(len(f.terms) for f in side) for side in sides))
        with allowance:
            image = image_on(argument._scope.system, acting._exact("apply"), argument._vector)
    if image.is_local:
        return ApplyResult(
            status="ok", components=Expression(image.local, argument._scope), _image=image
        )
    complaint = image.complaint()
    stated = argument._scope.positives.stated
    notes = (f"{complaint[0].upper()}{complaint[1:]}.", *positive_notes(stated))
    return ApplyResult(
        status="fails", notes=notes, components=None, _image=image, _rules=scope.rules
    )
