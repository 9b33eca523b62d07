"""What a result says, apart from how a format writes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from rewriter.algebra.functions.function import Vector
from rewriter.integrability.model.system import Evolution
from rewriter.notation import trees
from rewriter.operators.series import AnyOperator
from rewriter.syntax.nodes import Node


@dataclass(frozen=True, slots=True)
class Heading:
    """The title of a part of a long document."""

    text: str


@dataclass(frozen=True, slots=True)
class Remark:
    """Plain text; formats that are code make it a comment."""

    text: str


@dataclass(frozen=True, slots=True)
class Equations:
    system: Evolution


@dataclass(frozen=True, slots=True)
class Formula:
    """An operator, or a vector of functions, under an identifier such as `R` or `G2`.

    A formula that is a whole document is written bare where the format allows.
    """

    name: str
    value: AnyOperator | Vector
    comment: str = ""

    def tree(self) -> Node:
        return vector_tree(self.value) if isinstance(self.value, tuple) else self.value.tree()


Block: TypeAlias = Heading | Remark | Equations | Formula
Document: TypeAlias = Sequence[Block]


def vector_tree(vector: Vector) -> Node:
    """A vector of one component is written as that component."""
    components = [trees.function_tree(component) for component in vector]
    return components[0] if len(components) == 1 else trees.listed(components)
