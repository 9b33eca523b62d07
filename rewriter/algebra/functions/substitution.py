"""Replacing the variables of a function by other functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.function import Function, Generator, PowerImage
from rewriter.algebra.monomials import Variable


def substituted(function: Function, image: Callable[[Variable], Function | None]) -> Function:
    """Each variable replaced by its image, inside generators too; None keeps it."""

    def power_image(variable: Variable) -> PowerImage | None:
        value = None if isinstance(variable, Generator) else image(variable)
        return None if value is None else partial(roots.power, value)

    return function.rebuilt(power_image)


def with_values(function: Function, values: Mapping[str, Function]) -> Function:
    """Each name replaced by its value, in its derivatives and shifts too."""
    if not any(variable.name in values for variable in function.variables()):
        return function
    return substituted(
        function,
        lambda v: values[v.name].diff(v.order).shifted(v.shift) if v.name in values else None,
    )
