"""What a result says, apart from how a format writes it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from rewriter.algebra.functions.function import Function, Vector
from rewriter.algebra.monomials import SITE
from rewriter.engine.words import DIFFERENCE, S, Symbol
from rewriter.integrability.model.system import Evolution
from rewriter.notation import trees
from rewriter.operators.calculus import SHIFT
from rewriter.operators.matrix import Matrix
from rewriter.operators.series import AnyOperator, Series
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

    def equalities(self) -> list[tuple[Node, Node]]:
        """The left and the right side of each definition and equation."""
        tree = trees.function_tree
        return [(tree(left), tree(right)) for left, right in self.system.equalities()]

    def functions(self) -> Iterable[Function]:
        return (side for pair in self.system.equalities() for side in pair)

    @property
    def is_lattice(self) -> bool:
        return self.system.calculus is SHIFT


@dataclass(frozen=True, slots=True)
class Formula:
    """An operator, or a vector of functions, under an identifier such as `R` or `G2`.

    A formula that is a whole document is written bare where the format allows.
    """

    name: str
    value: AnyOperator | Vector
    comment: str = ""
    # It need not be set beside a lattice's equations.
    is_lattice: bool = False
    # Text shows only the start of such a formula if it is long: what counts is that it is not zero.
    may_be_cut: bool = False

    def tree(self) -> Node:
        return vector_tree(self.value) if isinstance(self.value, tuple) else self.value.tree()

    def functions(self) -> Iterable[Function]:
        return self.value if isinstance(self.value, tuple) else self.value.functions()


Block: TypeAlias = Heading | Remark | Equations | Formula
Document: TypeAlias = Sequence[Block]


def with_defined_names(document: Document) -> Document:
    """The formulas after a system are written in the names that it defines, such as m."""
    system = next((block.system for block in document if isinstance(block, Equations)), None)
    if system is None or not system.definitions:
        return document

    def shown(block: Block) -> Block:
        if not isinstance(block, Formula) or isinstance(block.value, Series):
            return block
        if isinstance(block.value, tuple):
            return replace(block, value=tuple(map(system.shown, block.value)))
        return replace(block, value=system.shown_operator(block.value))

    return list(map(shown, document))


def is_on_lattice(document: Document) -> bool:
    return any(isinstance(block, Equations | Formula) and _has_sites(block) for block in document)


def _has_sites(block: Equations | Formula) -> bool:
    if block.is_lattice or isinstance(block, Equations):
        return block.is_lattice
    if any(v.shift or v == SITE for each in block.functions() for v in each.variables()):
        return True
    return not isinstance(block.value, tuple) and _has_shift(block.value)


def _has_shift(operator: AnyOperator) -> bool:
    matrices = [operator] if isinstance(operator, Matrix) else operator.matrices()
    tails = (tail for matrix in matrices for entry in matrix.entries() for _, tail in entry.words)
    return any(isinstance(s, Symbol) and s.name in (S, DIFFERENCE) for tail in tails for s in tail)


def vector_tree(vector: Vector) -> Node:
    """A vector of one component is written as that component."""
    components = [trees.function_tree(component) for component in vector]
    return components[0] if len(components) == 1 else trees.listed(components)
