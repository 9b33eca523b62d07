"""The nodes of statements.lark, and the equations among a file's statements."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rewriter.errors import InputError
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Call, Comparison, Derivative, Equation, List, Name, Node
from rewriter.syntax.parse.builder import ExpressionBuilder, Parts, nodes_in, whole
from rewriter.syntax.parse.calls import read_call
from rewriter.syntax.parse.tokens import Token
from rewriter.syntax.parse.vectors import by_rows
from rewriter.syntax.parse.words import ELEMENTARY, read_word
from rewriter.syntax.trees import quoted, walk

_NOTATION = {*ELEMENTARY, "abs", "conj", "O"}


@dataclass(frozen=True, slots=True)
class Bare(Node):
    """A statement with no keyword: equations or values, depending on who asks."""

    items: tuple[Node, ...]


class StatementBuilder(ExpressionBuilder):
    def start(self, parts: Parts) -> list[Node]:
        return list(nodes_in(parts))

    def bare(self, parts: Parts) -> Node:
        return Bare(nodes_in(parts), span=whole(parts))

    def let(self, parts: Parts) -> Node:
        return nodes.Let(_new_name(parts[1]).name, parts[3], span=whole(parts))

    def definition(self, parts: Parts) -> Node:
        names: dict[str, Name] = {}
        for each in nodes_in(parts[:-1]):
            if not isinstance(each, Name) or each.name in names:
                raise InputError(
                    "each argument of a function has a plain name of its own", each.span
                )
            names[each.name] = each
        name = _new_name(parts[1]).name
        call = read_call(name, [*names.values()], whole(parts))
        if not isinstance(call, Call) or call.name != name or name in _NOTATION or "'" in name:
            raise InputError(f"{name}(...) has a fixed meaning", parts[1].span)
        return nodes.Let(name, parts[-1], tuple(names.values()), span=whole(parts))

    def loop(self, parts: Parts) -> Node:
        return nodes.For(_new_name(parts[1]), parts[3], tuple(parts[5]), span=whole(parts))

    def assignment(self, parts: Parts) -> Node:
        """Maple's `name := ...`, which around equations is only a label."""
        value = self.bare(parts[2:])
        return value if holds_equations(value) else self.let([parts[0], *parts])

    def print(self, parts: Parts) -> Node:
        return nodes.Print(nodes_in(parts), span=whole(parts))

    def assertion(self, parts: Parts) -> Node:
        return nodes.Assert(parts[1], span=whole(parts))

    def include(self, parts: Parts) -> Node:
        return nodes.Include(parts[1].span.text[1:-1], span=whole(parts))

    def declaration(self, parts: Parts) -> Node:
        names = tuple(map(_new_name, parts[1::2]))
        return nodes.Declaration(parts[0].text, names, span=whole(parts))

    def weight(self, parts: Parts) -> Node:
        return nodes.WeightDeclaration(_new_name(parts[1]), parts[3], span=whole(parts))

    def rule(self, parts: Parts) -> Node:
        condition = parts[7] if len(parts) > 6 else None
        return nodes.RuleDefinition(parts[1].text, parts[3], parts[5], condition, span=whole(parts))

    def system(self, parts: Parts) -> Node:
        equations = tuple(each for statement in parts[3] for each in equations_in(statement))
        if not equations:
            raise InputError("this system has no equations", whole(parts))
        return nodes.SystemDefinition(_new_name(parts[1]).name, equations, span=whole(parts))


def _new_name(token: Token) -> Name:
    word = read_word(token.text, token.span)
    match word:
        case Name():
            return word
        case Derivative(Name(), variable) if variable not in ("x", "t"):
            return Name(token.text, span=token.span)
    raise InputError(f"{quoted(token)} is a derivative, and cannot be used as a name", token.span)


def is_label(node: Node) -> bool:
    """Whether `node` could just name a formula, as `F(u)` does in `u_t = F(u) = ...`."""
    match node:
        case Name(name) | Call(name, (Name(), *_)):
            return name[0].isupper() and not name.startswith("D_")
    return False


def holds_equations(statement: Node) -> bool:
    """In a script `==` makes an equation only if there is a time derivative in it."""
    if not isinstance(statement, Bare):
        return False
    first = statement.items[0]
    if isinstance(first, List) and first.items:
        first = first.items[0]
    if isinstance(first, Comparison) and first.relation == "==":
        return has_time_derivative(first)
    return isinstance(first, Equation)


def has_time_derivative(root: Node) -> bool:
    for node in walk(root):
        match node:
            case Derivative(_, "t" | "T" | "tau") | Name("D_t") | Call("D_t"):
                return True
    return False


def equations_in(statement: Node) -> Iterator[Equation]:
    match statement:
        case Bare(items) | List(items) if items:
            for item in items:
                yield from equations_in(item)
        case Equation(Name(), Comparison() | List() as labelled):
            yield from equations_in(labelled)
        case Equation(Equation(left, middle), right):
            if not is_label(middle) or isinstance(left, Equation):
                message = "an equation has one '='; separate equations by ';' or a line break"
                raise InputError(message, middle.span)
            yield Equation(left, right, span=statement.span)
        case Equation(left, right) | Comparison(left, "==", right):
            yield from by_rows(Equation(left, right, span=statement.span))
        case _:
            raise InputError("expected an equation, such as u_t = u_xx", statement.span)
