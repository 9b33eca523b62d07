"""Coordinates in which a defined function, such as m = u - u_2x, is a variable of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.relations import Relations
from rewriter.algebra.functions.substitution import with_values
from rewriter.engine.words import word
from rewriter.operators.operator import NormalForm


class Chart:
    """The free variables are u, u_x, m, m_x, m_2x, ...: each definition replaces its highest one.

    A definition that is not linear in that variable is left out.
    """

    def __init__(self, definitions: Mapping[str, Function], fields: Sequence[str]) -> None:
        self.definitions = definitions
        solved: dict[str, tuple[int, Function]] = {}
        for name, value in definitions.items():
            rest = Relations(solved).reduced(value) - Function.variable(name)
            own = [v for v in rest.variables() if v.name in fields]
            top = max(own, key=lambda v: (v.order, fields.index(v.name)), default=None)
            if top and top.name not in solved and top not in rest.partial(top).variables():
                solved[top.name] = top.order, Function.variable(*top) - rest / rest.partial(top)
        self.relations = Relations(solved)

    def reduced(self, function: Function) -> Function:
        return self.relations.reduced(function)

    def expanded(self, function: Function) -> Function:
        """In terms of the fields alone."""
        return with_values(function, self.definitions)


def on_coefficients(change: Callable[[Function], Function]) -> Callable[[NormalForm], NormalForm]:
    """A substitution of functions, as one of operators."""

    def changed(entry: NormalForm) -> NormalForm:
        return NormalForm.of(
            word(change(letter) if isinstance(letter, Function) else letter for letter in letters)
            for letters in ((left, *tail) for left, tail in entry.words)
        )

    return changed
