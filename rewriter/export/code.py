"""Documents as programs. A dialect says how its language spells each part."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from itertools import count
from typing import ClassVar, TypeAlias

from rewriter.export.action import INTEGRAL, Action
from rewriter.export.document import Block, Document, Equations, Formula, is_on_lattice
from rewriter.export.symbols import ELEMENTARY, field_names, without_primes
from rewriter.notation import trees
from rewriter.notation.text import to_text
from rewriter.operators.fraction import Exact
from rewriter.operators.series import Series
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import map_children, walk


class Role(Enum):
    FUNCTION = "function"
    ARBITRARY = "arbitrary function"
    CONSTANT = "constant"
    RESULT = "name"


_Roles: TypeAlias = set[tuple[str, Role]]


class Dialect(ABC):
    """Sums, products and powers are written as in the text format, which all dialects share."""

    imaginary_unit: ClassVar[str]
    pi: ClassVar[str]
    # Define Dinv and Sinv, which invert D_x and S - 1 where they can, and else leave an integral
    # or a sum standing. No name that `is_safe` or is `escaped` can be one of their local names.
    integration: ClassVar[str]
    summation: ClassVar[str]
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
    def elementary(self, name: str, argument: str) -> str: ...

    @abstractmethod
    def arbitrary(self, identifier: str, primes: int, argument: str) -> str: ...

    @abstractmethod
    def derivative(self, operand: str, variable: str, order: int) -> str: ...

    @abstractmethod
    def shifted(self, operand: str, site: str) -> str:
        """The operand with `site` for n."""

    @abstractmethod
    def equation(self, left: str, right: str) -> str: ...

    @abstractmethod
    def assignment(self, name: str, value: str) -> str: ...

    @abstractmethod
    def definition(self, name: str, action: Action, body: str) -> str:
        """A function of one function or a vector of them, and then of the action's unknowns."""

    @abstractmethod
    def expanded(self, components: Sequence[str]) -> str:
        """The body of a definition whose value is one function, or a vector of them."""

    def declarations(self, names: Mapping[Role, Mapping[str, str]], space: str) -> list[str]:
        """The inner mappings lead from identifiers to the names as the user wrote them."""
        return []

    def call(self, name: str, *arguments: str) -> str:
        return f"{name}({', '.join(arguments)})"

    def field(self, identifier: str, place: str) -> str:
        """`place` is x, or a site such as n + 1."""
        return self.call(identifier, place, "t")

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


def _unused(stem: str, taken: Container[str]) -> str:
    return next(name for k in count() if (name := f"{stem}{k or ''}") not in taken)


class _Program:
    def __init__(self, dialect: Dialect, document: Document) -> None:
        self._dialect = dialect
        self._integrates = False
        self._identifiers: dict[tuple[str, Role], str] = {}
        self._is_lattice = is_on_lattice(document)
        self._space, self._integral = ("n", "Sinv") if self._is_lattice else ("x", "Dinv")
        self._fixed = {
            self._space: self._space,
            "t": "t",
            "i": dialect.imaginary_unit,
            "pi": dialect.pi,
        }
        self._taken = {self._space, "t", self._integral, *dialect.reserved}
        results = {(block.name, Role.RESULT) for block in document if isinstance(block, Formula)}
        wanted = sorted(
            {*results, *(pair for block in document for pair in self._roles(block))},
            key=lambda pair: (pair[1].value, pair[0]),
        )
        # Names that can stay are placed first, so that no substitute takes one of them.
        for name, role in sorted(wanted, key=lambda pair: not dialect.is_safe(pair[0])):
            self._identifier(name, role)

    def _identifier(self, name: str, role: Role) -> str:
        if (name, role) not in self._identifiers:
            stays = self._dialect.is_safe(name) and name not in self._taken
            stem = name if stays else self._dialect.escaped(re.sub("[^A-Za-z0-9]", "", name))
            self._identifiers[name, role] = _unused(stem, self._taken)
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
        declared = self._dialect.declarations({role: having(role) for role in Role}, self._space)
        integral = self._dialect.summation if self._is_lattice else self._dialect.integration
        return [*declared, *renamed, *[integral] * self._integrates]

    def _comment(self, text: str) -> str:
        return self._dialect.comment(" ".join(text.split()).encode("ascii", "replace").decode())

    def lines(self, block: Block) -> list[str]:
        dialect = self._dialect
        if not isinstance(block, Equations | Formula):
            return [self._comment(block.text)]
        roles = self._roles(block)
        if isinstance(block, Equations):
            name = self._identifier("equations", Role.RESULT)
            return [dialect.assignment(name, self._equations(block.equalities(), roles))]
        name, value = self._identifier(block.name, Role.RESULT), block.value
        if isinstance(value, tuple):
            codes = [self._written(trees.function_tree(each), roles) for each in value]
            lines = [dialect.assignment(name, dialect.vector(codes) if codes[1:] else codes[0])]
        elif isinstance(value, Series):
            note = f"{name} is a series: it has only the terms of order {-value.depth} and more."
            lines = [self._comment(note), *self._definitions(name, value.known, roles)]
        else:
            lines = self._definitions(name, value, roles)
        if block.comment:
            lines[-1] += f"  {self._comment(block.comment)}"
        return lines

    def _definitions(self, name: str, operator: Exact, roles: _Roles) -> list[str]:
        dialect = self._dialect
        action = Action(operator, {old for old, _ in self._identifiers} | self._taken)
        image = dialect.expanded([self._written(tree, roles) for tree in action.image])
        own = dialect.definition(name, action, image)
        if not action.unknowns:
            return [own]
        where = self._identifier(f"where{name}", Role.RESULT)
        unknowns = ", ".join(action.unknowns)
        note = f"{name} has an inverse, so it also takes {unknowns}: any solution of {where}."
        equations = self._equations(action.equations, roles)
        return [self._comment(note), dialect.definition(where, action, equations), own]

    def _equations(self, sides: Iterable[tuple[Node, Node]], roles: _Roles) -> str:
        codes = ([self._written(side, roles) for side in pair] for pair in sides)
        return self._dialect.listed([self._dialect.equation(*pair) for pair in codes])

    def _roles(self, block: Block) -> _Roles:
        if not isinstance(block, Equations | Formula):
            return set()
        functions = list(block.functions())
        fields = field_names(functions)
        if isinstance(block, Equations):
            formulas = [side for pair in block.equalities() for side in pair]
        else:
            formulas = list(map(trees.function_tree, functions))
        found = {(name, Role.FUNCTION) for name in fields}
        for node in walk(*formulas):
            match node:
                case nodes.Name(name) if name not in fields and name not in self._fixed:
                    found.add((name, Role.CONSTANT))
                case nodes.Call(name) if name not in ELEMENTARY:
                    found.add((without_primes(name)[0], Role.ARBITRARY))
        return found

    def _written(self, tree: Node, roles: _Roles) -> str:
        dialect = self._dialect

        def field(name: str, place: str) -> str:
            return dialect.field(self._identifier(name, Role.FUNCTION), place)

        def leaf(node: Node) -> str | None:
            match node:
                case nodes.Name(name) if (name, Role.FUNCTION) in roles:
                    return field(name, self._space)
                case nodes.Name(name) if (name, Role.CONSTANT) in roles:
                    return self._identifier(name, Role.CONSTANT)
                case nodes.Name(name):
                    return self._fixed.get(name, name)
                case nodes.Shift(operand, offset):
                    site = f"n {'-' if offset < 0 else '+'} {abs(offset)}"
                    if isinstance(operand, nodes.Name) and (operand.name, Role.FUNCTION) in roles:
                        return field(operand.name, site)
                    return dialect.shifted(code(operand), site)
                case nodes.Derivative(operand, variable, nodes.Number(order)):
                    return dialect.derivative(code(operand), variable, int(order))
                case nodes.Call(name, (argument,)) if name == INTEGRAL:
                    self._integrates = True
                    return dialect.call(self._integral, code(argument))
                case nodes.Call(name, (argument,)) if name in ELEMENTARY:
                    return dialect.elementary(name, code(argument))
                case nodes.Call(name, (argument,)):
                    stem, primes = without_primes(name)
                    head = self._identifier(stem, Role.ARBITRARY)
                    return dialect.arbitrary(head, primes, code(argument))
            return None

        def spelled(node: Node) -> Node:
            if isinstance(node, nodes.Number):
                return dialect.number(node.value)
            text = leaf(node)
            return map_children(node, spelled) if text is None else trees.name(text)

        def code(node: Node) -> str:
            return dialect.formula(spelled(node))

        return code(tree)
