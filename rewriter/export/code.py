"""Documents as programs. A dialect says how its language spells each part."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from itertools import count
from typing import ClassVar

from rewriter.algebra.functions.function import Function
from rewriter.export.action import INTEGRAL, action_trees
from rewriter.export.document import Block, Document, Equations, Formula
from rewriter.notation import trees
from rewriter.notation.text import to_text
from rewriter.operators.matrix import Matrix
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import map_children, walk


class Role(Enum):
    FUNCTION = "function"
    CONSTANT = "constant"
    RESULT = "name"


class Dialect(ABC):
    """Sums, products and powers are written as in the text format, which all dialects share."""

    imaginary_unit: ClassVar[str]
    # Defines `INTEGRAL`. It integrates total derivatives, and leaves other integrals standing.
    integration: ClassVar[str]
    # What the dialect's own code uses, and what the language reserves.
    reserved: ClassVar[frozenset[str]]

    @abstractmethod
    def is_safe(self, name: str) -> bool:
        """Whether the language has no meaning of its own for such a name."""

    @abstractmethod
    def escaped(self, name: str) -> str: ...

    @abstractmethod
    def comment(self, text: str) -> str: ...

    @abstractmethod
    def call(self, name: str, argument: str) -> str:
        """`name` is `sqrt` or `INTEGRAL`."""

    @abstractmethod
    def derivative(self, operand: str, variable: str, order: int) -> str: ...

    @abstractmethod
    def equation(self, left: str, right: str) -> str: ...

    @abstractmethod
    def assignment(self, name: str, value: str) -> str: ...

    @abstractmethod
    def definition(self, name: str, arguments: Sequence[str], components: Sequence[str]) -> str:
        """A function of one function, or of a vector of them."""

    def declarations(self, functions: Mapping[str, str], constants: Mapping[str, str]) -> list[str]:
        """The mappings lead from identifiers to the names as the user wrote them."""
        return []

    def function(self, identifier: str) -> str:
        return identifier

    def listed(self, items: Sequence[str]) -> str:
        return f"[{', '.join(items)}]"

    def vector(self, components: Sequence[str]) -> str:
        return self.listed(components)

    def number(self, value: Fraction) -> Node:
        return trees.number(value)

    def formula(self, tree: Node) -> str:
        """The tree's names are finished code."""
        return to_text(tree)


def render(document: Document, dialect: Dialect) -> str:
    program = _Program(dialect, document)
    body = [line for block in document for line in program.lines(block)]
    head = program.head()
    return "\n".join([*head, *([""] if head else []), *body])


def unused(stem: str, taken: Container[str]) -> str:
    return next(name for k in count() if (name := f"{stem}{k or ''}") not in taken)


class _Program:
    def __init__(self, dialect: Dialect, document: Document) -> None:
        self._dialect = dialect
        self._integrates = False
        self._identifiers: dict[tuple[str, Role], str] = {}
        self._taken = {"x", "t", INTEGRAL, *dialect.reserved}
        wanted = sorted(
            {pair for block in document for pair in _names_in(block)},
            key=lambda pair: (pair[1].value, pair[0]),
        )
        # Names that can stay are placed first, so that no substitute takes one of them.
        for name, role in sorted(wanted, key=lambda pair: not dialect.is_safe(pair[0])):
            self._identifier(name, role)

    def _identifier(self, name: str, role: Role) -> str:
        if (name, role) not in self._identifiers:
            stays = self._dialect.is_safe(name) and name not in self._taken
            stem = name if stays else self._dialect.escaped(re.sub("[^A-Za-z0-9]", "", name))
            self._identifiers[name, role] = unused(stem, self._taken)
            self._taken.add(self._identifiers[name, role])
        return self._identifiers[name, role]

    def head(self) -> list[str]:
        def having(wanted: Role) -> dict[str, str]:
            return {new: old for (old, role), new in self._identifiers.items() if role is wanted}

        renamed = [
            self._comment(f"The {role.value} {old} is written {new} here.")
            for (old, role), new in self._identifiers.items()
            if old != new
        ]
        declared = self._dialect.declarations(having(Role.FUNCTION), having(Role.CONSTANT))
        return [*declared, *renamed, *([self._dialect.integration] if self._integrates else [])]

    def _comment(self, text: str) -> str:
        return self._dialect.comment(" ".join(text.split()).encode("ascii", "replace").decode())

    def lines(self, block: Block) -> list[str]:
        dialect = self._dialect
        if isinstance(block, Equations):
            equations = [
                dialect.equation(
                    dialect.derivative(self._function(field), "t", 1), self._code(flow)
                )
                for field, flow in zip(block.system.fields, block.system.flows, strict=True)
            ]
            name = self._identifier("equations", Role.RESULT)
            return [dialect.assignment(name, dialect.listed(equations))]
        if not isinstance(block, Formula):
            return [self._comment(block.text)]
        name, value = self._identifier(block.name, Role.RESULT), block.value
        if isinstance(value, Matrix):
            line = self._definition(name, value)
        else:
            codes = [self._code(component) for component in value]
            line = dialect.assignment(name, codes[0] if len(codes) == 1 else dialect.vector(codes))
        return [f"{line}  {self._comment(block.comment)}" if block.comment else line]

    def _definition(self, name: str, matrix: Matrix) -> str:
        names = {old for old, _ in self._identifiers} | self._taken
        suffixes = [""] if matrix.size == 1 else [str(k + 1) for k in range(matrix.size)]
        choices = (["f" * k + suffix for suffix in suffixes] for k in count(1))
        arguments = next(filter(names.isdisjoint, choices))
        known = {each: each for each in arguments} | self._leaves(matrix.functions())
        components = [self._written(tree, known) for tree in action_trees(matrix, arguments)]
        return self._dialect.definition(name, arguments, components)

    def _function(self, name: str) -> str:
        return self._dialect.function(self._identifier(name, Role.FUNCTION))

    def _code(self, function: Function) -> str:
        return self._written(trees.function_tree(function), self._leaves([function]))

    def _leaves(self, functions: Iterable[Function]) -> dict[str, str]:
        return {"x": "x", "t": "t", "i": self._dialect.imaginary_unit} | {
            name: self._function(name) if role is Role.FUNCTION else self._identifier(name, role)
            for name, role in roles(functions).items()
        }

    def _written(self, tree: Node, leaves: Mapping[str, str]) -> str:
        dialect = self._dialect

        def spelled(node: Node) -> Node:
            match node:
                case nodes.Name(name):
                    return trees.name(leaves[name])
                case nodes.Number(value):
                    return dialect.number(value)
                case nodes.Derivative(operand, variable, nodes.Number(order)):
                    return trees.name(dialect.derivative(code(operand), variable, int(order)))
                case nodes.Call(name, (argument,)):
                    self._integrates |= name == INTEGRAL
                    return trees.name(dialect.call(name, code(argument)))
            return map_children(node, spelled)

        def code(node: Node) -> str:
            return dialect.formula(spelled(node))

        return code(tree)


def roles(functions: Iterable[Function]) -> dict[str, Role]:
    """The functions of x and the named constants that occur."""
    found = {}
    for function in functions:
        jets = {variable.name for variable in function.variables() if variable.is_jet}
        for node in walk(trees.function_tree(function)):
            if isinstance(node, nodes.Name) and node.name in jets:
                found[node.name] = Role.FUNCTION
            elif isinstance(node, nodes.Name) and node.name not in ("x", "t", "i"):
                found[node.name] = Role.CONSTANT
    return found


def _names_in(block: Block) -> Iterable[tuple[str, Role]]:
    match block:
        case Equations(system):
            return (roles(system.flows) | dict.fromkeys(system.fields, Role.FUNCTION)).items()
        case Formula(name, value):
            functions = value.functions() if isinstance(value, Matrix) else value
            return [*roles(functions).items(), (name, Role.RESULT)]
    return []
