r"""Functions written before their argument, as in `\sin^2 2u`, `Exp[u]` and `f{(u)}`, as calls."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import cast

from rewriter.errors import InputError, Span
from rewriter.limits import MAX_NESTING
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    Index,
    List,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Reciprocal,
)
from rewriter.syntax.parse.calls import NOTATION
from rewriter.syntax.parse.products import (
    are_side_by_side,
    function_name,
    is_named,
    product,
    split_power,
)
from rewriter.syntax.parse.words import ELEMENTARY, PARTIAL
from rewriter.syntax.trees import (
    N,
    check_depth,
    cover,
    enclose,
    gap,
    is_enclosed,
    map_children,
    quoted,
    too_deep,
    walk,
)

FIXED_NAMES = frozenset({*ELEMENTARY, *NOTATION, "D", "D_x", "D_t", "I", "i", "O", "x", "t"})
_WIDE_SPACE = re.compile(r"\\[,;: ]|~")


class Unbracketed(Span):
    """The span of a call whose argument has no brackets, so that `\\sin uv` can be refused."""

    __slots__ = ()


def with_calls(root: N, known: Collection[str], arbitrary: Collection[str]) -> N:
    """The tree with its functions applied. A name in `known` is no function."""
    if taken := sorted(FIXED_NAMES.intersection(arbitrary)):
        raise InputError(f"{taken[0]} has a fixed meaning, so it cannot be an arbitrary function")
    heads = {*ELEMENTARY, "O"}.difference(known).union(arbitrary)

    def rebuilt(node: Node) -> Node:
        match node:
            case Index(Name(name), arguments) if name in heads:
                node = Call(name, arguments, span=node.span)
            case Derivative(Call(name, (Name(argument),)) as call, variable, Number(order)):
                # diff(f(u), u) is f'(u).
                if variable == argument and name.rstrip("'") in arbitrary:
                    return replace(call, name=name + "'" * int(order), span=node.span)
            case Derivative(Name(name)) if name in arbitrary:
                message = (
                    f"{name} is a function: write {name}(...), and its derivative {name}'(...)"
                )
                raise InputError(message, node.span)
        node = map_children(node, rebuilt)
        if not isinstance(node, Product):
            return node
        factors = _applied(deque(node.factors), heads)
        whole = product(factors, node.span)
        return enclose(whole, node.span) if is_enclosed(node) else whole

    has_head = arbitrary or any(isinstance(n, Name) and n.name in heads for n in walk(root))
    if has_head:
        check_depth([root := cast(N, rebuilt(root))])
    return root


def unclear_argument(name: str, span: Span) -> InputError:
    return InputError(
        f"it is not clear where the argument of {name} ends: write {name}(...) with brackets", span
    )


def _applied(rest: deque[Node], heads: Collection[str]) -> list[Node]:
    done = []
    while rest:
        factor = rest.popleft()
        name = function_name(factor)
        if name in heads and rest and are_side_by_side(factor, rest[0]):
            is_series = any(map(_is_letter, walk(rest[0]))) and is_enclosed(rest[0])
            if name != "O" or is_series:
                factor = _application(factor, rest, heads)
        done.append(factor)
    return done


def _application(head: Node, rest: deque[Node], heads: Collection[str], depth: int = 0) -> Node:
    """The function with its sign and power, applied to the factors that it takes from `rest`."""
    if isinstance(head, Negation | Reciprocal):
        inner = _application(head.operand, rest, heads, depth)
        if isinstance(head, Reciprocal) and rest and are_side_by_side(inner, rest[0]):
            message = f"it is not clear whether {quoted(rest[0])} is in the denominator"
            raise InputError(f"{message}: add brackets", cover(head, rest[0]))
        return replace(head, operand=inner, span=cover(head, inner))
    name = function_name(head)
    if isinstance(head, Power) and not isinstance(head.exponent, Number):
        message = f"{quoted(head)} may be an inverse function: write {name}(...)^(...) for a power"
        raise InputError(message, head.span)

    def call(argument: Node, span: Span) -> Node:
        node = Call(name, (argument,), span=span)
        return replace(head, base=node, span=span) if isinstance(head, Power) else node

    if bracketed := _bracketed(head, rest[0], call):
        rest.popleft()
        return bracketed
    if name not in ELEMENTARY:
        raise InputError(f"{name} is a function: write {name}(...)", head.span)
    taken = [rest.popleft()]
    while rest and _is_coefficient(taken[-1]) and are_side_by_side(taken[-1], rest[0]):
        taken.append(rest.popleft())
    if function_name(taken[-1]) in heads and rest:
        if depth >= MAX_NESTING:
            raise too_deep(head.span)
        taken[-1] = _application(taken[-1], rest, heads, depth + 1)
    span = cover(head, taken[-1])
    if _is_letter(split_power(taken[-1])[0]) or (rest and not _ends(taken[-1], rest[0], heads)):
        raise unclear_argument(name, cover(head, rest[0]) if rest else span)
    argument = product(taken, cover(taken[0], taken[-1]))
    return call(argument, Unbracketed(span.source, span.start, span.end))


def _bracketed(head: Node, node: Node, call: Callable[[Node, Span], Node]) -> Node | None:
    """The call, if the node is a bracket. A power or a subscript after that is the call's."""
    span = cover(head, node)
    if isinstance(node, List) and len(node.items) == 1:
        return call(node.items[0], span)
    if is_enclosed(node):
        return call(node, span) if node.span.text.startswith(("(", "[", "{", "\\{")) else None
    if not isinstance(node, Power | Derivative):
        return None
    inner = node.base if isinstance(node, Power) else node.operand
    if not (found := _bracketed(head, inner, call)):
        return None
    if inner.span.text.startswith("{") and "(" not in inner.span.text:
        raise unclear_argument(function_name(head), span)
    if isinstance(node, Power):
        return replace(node, base=found, span=span)
    return replace(node, operand=enclose(found), span=span)


def _ends(last: Node, following: Node, heads: Collection[str]) -> bool:
    """Whether every reader stops an argument without brackets before the following factor."""
    base = split_power(following)[0]
    is_call = isinstance(base, Call) and base.name.rstrip("'") in heads
    if is_call or function_name(following) in heads:
        return True
    if isinstance(following, Reciprocal):
        return False
    if not are_side_by_side(last, following):
        return not _is_coefficient(last)
    is_exponential = base is not following and is_named(base, "e")
    is_bracket = following.span.text.startswith(("(", "[", "\\sqrt", "√", "sqrt"))
    is_apart = _WIDE_SPACE.search(gap(last, following)) is not None
    return is_exponential or is_bracket or is_apart or _is_letter(base) or is_named(base, "I")


def _is_coefficient(node: Node) -> bool:
    return all(
        isinstance(part, Number | Product | Reciprocal) or is_named(part, "pi")
        for part in walk(node)
    )


def _is_letter(node: Node) -> bool:
    return is_named(node, "D", "D_x", "D_t", PARTIAL, "S")
