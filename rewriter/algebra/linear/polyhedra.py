"""Small exact linear programs, for choosing weights."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from rewriter.algebra.terms import add_multiple
from rewriter.budget import checkpoint

# An affine function of named unknowns; the empty name holds the constant.
Form: TypeAlias = Mapping[str, Fraction]
CONSTANT = ""


def form_sum(parts: Iterable[tuple[Fraction | int, Form]]) -> dict[str, Fraction]:
    total: dict[str, Fraction] = {}
    for factor, form in parts:
        add_multiple(total, form, Fraction(factor))
    return total


def unknown(name: str) -> Form:
    return {name: Fraction(1)}


def shifted(form: Form, by: Fraction | int) -> Form:
    return form_sum([(1, form), (by, unknown(CONSTANT))])


def least_forms(forms: Iterable[Form]) -> list[Form]:
    """Leave out each form that is at least another one wherever all unknowns are >= 0."""
    kept: list[Form] = []
    for form in sorted(forms, key=lambda form: sum(form.values())):
        checkpoint()
        if not any(all(form.get(n, 0) >= low.get(n, 0) for n in {*form, *low}) for low in kept):
            kept.append(form)
    return kept


@dataclass(frozen=True, slots=True)
class Polyhedron:
    """Solved equations, as forms in the unknowns that are still free, and forms that are >= 0."""

    solved: Mapping[str, Form] = field(default_factory=dict)
    bounds: tuple[Form, ...] = ()

    def reduced(self, form: Form) -> Form:
        return form_sum((c, self.solved.get(name, unknown(name))) for name, c in form.items())

    def value(self, form: Form) -> Fraction | None:
        """None while the equations leave the form free."""
        reduced = self.reduced(form)
        return None if reduced.keys() - {CONSTANT} else reduced.get(CONSTANT, Fraction(0))

    def with_zero(self, form: Form) -> Polyhedron | None:
        """With one more equation; None if it contradicts the other equations."""
        rest = dict(self.reduced(form))
        name = max(rest, default=None)
        if not name:
            return None if rest else self
        pivot = rest.pop(name)
        step = Polyhedron({name: form_sum([(-1 / pivot, rest)])})
        solved = {other: step.reduced(value) for other, value in self.solved.items()}
        return Polyhedron({**solved, **step.solved}, self.bounds)

    def with_bounds(self, forms: Iterable[Form]) -> Polyhedron:
        return Polyhedron(self.solved, (*self.bounds, *forms))

    def maximum(self, objective: Form) -> Fraction | None:
        """None if no point exists. The objective must be bounded above."""
        bounds = {tuple(sorted(self.reduced(form).items())): None for form in self.bounds}
        return _simplex(self.reduced(objective), [dict(bound) for bound in bounds])

    def allows_positive(self, forms: Iterable[Form]) -> bool:
        margin = "#margin"
        bounds = [
            form_sum([(1, form), (-1, unknown(margin))]) for form in (unknown(CONSTANT), *forms)
        ]
        best = self.with_bounds(bounds).maximum(unknown(margin))
        return best is not None and best > 0


def _simplex(objective: Form, bounds: Sequence[Form]) -> Fraction | None:
    """The dictionary form of the method: `rows` express the basic slacks in the others."""
    rows = {f"#{index}": dict(form) for index, form in enumerate(bounds)}
    goal = dict(objective)
    for name in sorted({name for form in bounds for name in form} - {CONSTANT}):
        # An unknown without a sign enters the basis for good, and then needs no row.
        if leaving := next((slack for slack, row in rows.items() if name in row), None):
            _pivot(rows, [goal], name, leaving)
            del rows[name]
    worst = min(rows, key=lambda slack: rows[slack].get(CONSTANT, 0), default=None)
    if worst and rows[worst].get(CONSTANT, 0) < 0:
        # First find a point, by relaxing every bound and then taking the relaxation back.
        relaxation = "#"
        for row in rows.values():
            row[relaxation] = Fraction(1)
        shortfall = {relaxation: Fraction(-1)}
        _pivot(rows, [shortfall, goal], relaxation, worst)
        if _climb(rows, [shortfall, goal]):
            return None
        if entering := min(rows.get(relaxation, {}), default=None):
            _pivot(rows, [goal], entering, relaxation)
        rows.pop(relaxation, None)
        for row in (*rows.values(), goal):
            row.pop(relaxation, None)
    return _climb(rows, [goal])


def _climb(rows: dict[str, dict[str, Fraction]], goals: list[dict[str, Fraction]]) -> Fraction:
    """Maximize the first goal. Bland's rule, the least name first, cannot cycle."""
    while entering := min((name for name, c in goals[0].items() if name and c > 0), default=None):
        limits = [
            (row.get(CONSTANT, 0) / -row[entering], slack)
            for slack, row in rows.items()
            if row.get(entering, 0) < 0
        ]
        _pivot(rows, goals, entering, min(limits)[1])
    return goals[0].get(CONSTANT, Fraction(0))


def _pivot(
    rows: dict[str, dict[str, Fraction]],
    goals: list[dict[str, Fraction]],
    entering: str,
    leaving: str,
) -> None:
    checkpoint()
    row = rows.pop(leaving)
    pivot = row.pop(entering)
    solved = form_sum([(1 / pivot, unknown(leaving)), (-1 / pivot, row)])
    for other in (*rows.values(), *goals):
        if entering in other:
            add_multiple(other, solved, other.pop(entering))
    rows[entering] = solved
