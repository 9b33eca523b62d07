"""The meaning of names that needs no algebra: fields, variables and run-together products."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_EQUATIONS
from rewriter.syntax.nodes import Equation, Name, Node
from rewriter.syntax.parse.grammars import dialect_of
from rewriter.syntax.parse.words import GREEK
from rewriter.syntax.resolve.composition import OperatorResolver
from rewriter.syntax.resolve.evolution import EquationResolver
from rewriter.syntax.resolve.pitfalls import check_equations
from rewriter.syntax.resolve.resolver import TRANSCENDENTAL
from rewriter.syntax.resolve.variables import find_variables
from rewriter.syntax.resolve.vocabulary import stands_between_signs
from rewriter.syntax.trees import map_children, walk

__all__ = ["GREEK", "ResolvedSystem", "resolve_expression", "resolve_system"]

# A leading i is the imaginary unit.
_LATIN_WORD = re.compile(r"(?![iI])[A-Za-z]{2,}")


@dataclass(frozen=True, slots=True)
class ResolvedSystem:
    equations: tuple[Equation, ...]
    """In terms of x and t, whatever the input calls them."""
    fields: tuple[str, ...]
    space: str
    time: str


def resolve_system(equations: Sequence[Equation], declared: Collection[str] = ()) -> ResolvedSystem:
    """Find the variables of a system. The names in `declared` are never taken apart."""
    if not equations:
        raise InputError("the input is empty; expected an equation, such as u_t = u_xx")
    if len(equations) > MAX_EQUATIONS:
        message = f"a system may have at most {MAX_EQUATIONS} equations"
        raise LimitError(message, equations[MAX_EQUATIONS].span)
    fields, space, time = find_variables(equations)
    known = {*fields, *declared, *_whole_parameters(equations, (*fields, space, time))}
    resolver = EquationResolver(equations, known, fields, {space: "x", time: "t"})
    resolved = tuple(map_children(equation, resolver.resolve) for equation in equations)
    check_equations(resolved, fields, declared)
    return ResolvedSystem(resolved, fields, space, time)


def _whole_parameters(equations: Sequence[Equation], variables: Collection[str]) -> set[str]:
    """Who writes `ka*u` would write `k*a` for a product, so `ka` is a parameter of its own."""
    if dialect_of(equations[0].span.source.text) != "plain":
        return set()
    return {
        node.name
        for node in walk(*equations)
        if isinstance(node, Name)
        and _LATIN_WORD.fullmatch(node.span.text)
        and stands_between_signs(node.span)
        and node.name.lower() not in TRANSCENDENTAL
        and not any(name in node.name for name in variables)
    }


def resolve_expression(
    node: Node, known: Collection[str], *, closed: bool, space: str = "x", time: str = "t"
) -> Node:
    """Resolve a function or an operator. If `closed`, only `known` names have derivatives."""
    # Results are printed in x and t, so those names are understood beside the user's own.
    renaming = {name: name for name in "xt" if name not in (space, time)} | {space: "x", time: "t"}
    return OperatorResolver([node], known, known if closed else None, renaming).resolve(node)
