"""Walking and rebuilding syntax trees, and what their spans say about how they were written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol, TypeVar

from rewriter.errors import LimitError, Span
from rewriter.limits import MAX_NESTING
from rewriter.syntax.nodes import Call, Name, Negation, Node, Number

# One pair of brackets usually holds a sum of products.
_MAX_DEPTH = 2 * MAX_NESTING + 10

_SIZE = re.compile(r"\\(left|right|[Bb]igg?[lr]?)(?![A-Za-z])")

_LEAVES = (Name, Number)

N = TypeVar("N", bound=Node)


class Located(Protocol):
    @property
    def span(self) -> Span: ...


class Enclosed(Span):
    """The span of a node in brackets, which tells `(uv)^2` from `uv^2`."""

    __slots__ = ()


def cover(first: Located, last: Located) -> Span:
    return Span(first.span.source, first.span.start, last.span.end)


def gap(first: Located, second: Located) -> str:
    """The text between the two."""
    # The sign of a term goes to its first factor, but keeps the span of the whole term.
    while isinstance(first, Negation) and not is_enclosed(first):
        first = first.operand
    return first.span.source.text[first.span.end : second.span.start]


def enclose(node: N, span: Span | None = None) -> N:
    span = span or node.span
    return replace(node, span=Enclosed(span.source, span.start, span.end))


def is_enclosed(node: Node) -> bool:
    return isinstance(node.span, Enclosed)


def without_braces(node: Node) -> Node:
    """The node as a reader sees it: LaTeX does not typeset the braces of `{D^2}`."""
    span = node.span
    if is_enclosed(node) and span.source.text.startswith("{", span.start):
        return replace(node, span=Span(span.source, span.start, span.end))
    return node


def without_signs(node: Node) -> Node:
    while isinstance(node, Negation):
        node = node.operand
    return node


def integer(value: int, span: Span) -> Number:
    return Number(Fraction(value), span=span)


def quoted(item: Located) -> str:
    """The text as written, cut to fit in a message."""
    text = "".join(c if c.isprintable() else " " for c in item.span.text[:200])
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:37] + "..."


def unbracketed(node: Node) -> str:
    """`quoted` without the brackets around the node, or their sizes in LaTeX."""
    text = _SIZE.sub("", quoted(node)).replace("\\{", "(").replace("\\}", ")")
    text = re.sub(r"\{?\(\}|\{\)\}?", lambda braced: braced[0].strip("{}"), text)
    return (
        text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") and is_enclosed(node) else text
    )


def _fields(node: Node) -> tuple[str, ...]:
    """The node's fields but for its span."""
    return node.__match_args__


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    for field in _fields(node):
        value = getattr(node, field)
        if isinstance(value, Node):
            found.append(value)
        elif isinstance(value, tuple):
            found.extend(part if isinstance(part, Node) else part[1] for part in value)
    return found


def walk(*roots: Node) -> Iterator[Node]:
    """Every node, parents first and from left to right."""
    pending = list(reversed(roots))
    while pending:
        node = pending.pop()
        yield node
        if type(node) not in _LEAVES:
            pending.extend(reversed(children(node)))


def names_in(*roots: Node) -> set[str]:
    return {node.name for node in walk(*roots) if isinstance(node, Name)}


def names_and_calls(*roots: Node) -> set[str]:
    return {node.name for node in walk(*roots) if isinstance(node, Name | Call)}


def map_children(node: N, change: Callable[[Node], Node]) -> N:
    changed: dict[str, Any] = {}
    for field in _fields(node):
        value = getattr(node, field)
        if isinstance(value, Node):
            changed[field] = change(value)
        elif field == "keywords":
            changed[field] = tuple((key, change(part)) for key, part in value)
        elif isinstance(value, tuple):
            changed[field] = tuple(map(change, value))
    return replace(node, **changed) if changed else node


def too_deep(span: Span) -> LimitError:
    return LimitError(f"the input is nested too deeply (the limit is {MAX_NESTING} levels)", span)


def check_depth(roots: list[Node]) -> None:
    """Refuse trees that would exhaust the stack of whoever walks them by recursion."""
    level = roots
    for _ in range(_MAX_DEPTH):
        level = [child for node in level if type(node) not in _LEAVES for child in children(node)]
        if not level:
            return
    raise too_deep(level[0].span)
