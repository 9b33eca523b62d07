"""Replacing the variables of a function by other functions."""

from __future__ import annotations

from collections.abc import Callable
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
