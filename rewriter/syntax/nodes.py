"""The syntax tree. Positions are carried along but take no part in comparisons.

Sums and products are flat, so the depth of a tree is bounded by the nesting of its brackets.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from rewriter.errors import Span


@dataclass(frozen=True, slots=True)
class Node:
    span: Span = field(compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Number(Node):
    value: Fraction


@dataclass(frozen=True, slots=True)
class Name(Node):
    """A variable, parameter or letter. Greek letters are spelled out; `D_x` is a name too."""

    name: str


@dataclass(frozen=True, slots=True)
class Wildcard(Node):
    """`?f` in a rule; `name` is without the question mark."""

    name: str


@dataclass(frozen=True, slots=True)
class Text(Node):
    """A quoted string in a script."""

    value: str


@dataclass(frozen=True, slots=True)
class Derivative(Node):
    """A total derivative of a function: `u_3x`, `(u^2)_x`, `diff(?f, x, k)`."""

    operand: Node
    variable: str
    order: Node


@dataclass(frozen=True, slots=True)
class Shift(Node):
    """A field at another site of a lattice: `u[n+1]` has the offset 1."""

    operand: Node
    offset: int


@dataclass(frozen=True, slots=True)
class Sum(Node):
    terms: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Negation(Node):
    operand: Node


@dataclass(frozen=True, slots=True)
class Product(Node):
    """Factors in their written order; `a/b` is the product of `a` and `Reciprocal(b)`."""

    factors: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Reciprocal(Node):
    operand: Node


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Call(Node):
    """`name(arguments, key=value)`. `|u|` is a call of `abs`, and `\\bar u` one of `conj`."""

    name: str
    arguments: tuple[Node, ...]
    keywords: tuple[tuple[str, Node], ...] = ()


@dataclass(frozen=True, slots=True)
class List(Node):
    """A vector, or a matrix as a list of rows."""

    items: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Index(Node):
    operand: Node
    indices: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Attribute(Node):
    operand: Node
    name: str


@dataclass(frozen=True, slots=True)
class Comparison(Node):
    left: Node
    relation: Literal["==", "!=", "<", "<=", ">", ">="]
    right: Node


@dataclass(frozen=True, slots=True)
class Logic(Node):
    connective: Literal["and", "or", "not"]
    operands: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Equation(Node):
    left: Node
    right: Node


@dataclass(frozen=True, slots=True)
class RuleDefinition(Node):
    name: str
    pattern: Node
    replacement: Node
    condition: Node | None


@dataclass(frozen=True, slots=True)
class Declaration(Node):
    """`operator a, b`, `parameters a, b`, `weighted alpha` or `functions f, g`."""

    kind: Literal["operator", "parameters", "weighted", "functions"]
    names: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class WeightDeclaration(Node):
    """`weight u = 2` or `weight u = v`."""

    name: Name
    value: Node


@dataclass(frozen=True, slots=True)
class SystemDefinition(Node):
    """Consecutive equations of a script, or `system name { ... }`."""

    name: str | None
    equations: tuple[Equation, ...]


@dataclass(frozen=True, slots=True)
class Let(Node):
    """`let name = value`, or with `parameters` a function: `let name(a, b) = value`."""

    name: str
    value: Node
    parameters: tuple[Name, ...] | None = None


@dataclass(frozen=True, slots=True)
class For(Node):
    """`for name in items { body }`."""

    name: Name
    items: Node
    body: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Print(Node):
    """`print a, b`; a bare expression prints too."""

    values: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Assert(Node):
    condition: Node


@dataclass(frozen=True, slots=True)
class Include(Node):
    path: str
