"""The meaning of names that needs no algebra: fields, variables and run-together products."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from rewriter.errors import InputError, LimitError
from rewriter.limits import MAX_EQUATIONS
from rewriter.syntax.dialects.detection import dialect_of
from rewriter.syntax.nodes import Equation, Name, Node
from rewriter.syntax.parse.words import GREEK
from rewriter.syntax.resolve.commuting import commuting_notes
from rewriter.syntax.resolve.composition import OperatorResolver, check_signs
from rewriter.syntax.resolve.definitions import (
    auxiliary_fields,
    check_reminder,
    check_used,
    in_order,
    is_reminder,
    split_definitions,
)
from rewriter.syntax.resolve.digits import Digits
from rewriter.syntax.resolve.evolution import EquationResolver, multiplied_out
from rewriter.syntax.resolve.functions import with_calls
from rewriter.syntax.resolve.pitfalls import check_equations, pi_notes
from rewriter.syntax.resolve.resolver import TRANSCENDENTAL, Roles
from rewriter.syntax.resolve.sites import Sites, system_sites
from rewriter.syntax.resolve.variables import find_variables
from rewriter.syntax.resolve.vocabulary import is_symbol, stands_between_signs
from rewriter.syntax.trees import map_children, names_in, quoted, walk

__all__ = ["GREEK", "ResolvedSystem", "Roles", "has_sites", "resolve_expression", "resolve_system"]

# A leading i is the imaginary unit.
_LATIN_WORD = re.compile(r"(?![iI])[A-Za-z]{2,}")
_NO_FIELDS = GREEK.union("DIOSinxt")


@dataclass(frozen=True, slots=True)
class ResolvedSystem:
    equations: tuple[Equation, ...]
    """In terms of x, t and n, whatever the input calls them."""
    fields: tuple[str, ...]
    """The names that have a time derivative."""
    space: str
    time: str
    is_lattice: bool
    definitions: dict[str, Equation]
    """Such as `m = u - u_2x`, each after those that it uses. The name may be a field."""
    auxiliary: tuple[str, ...]
    """The functions that only the definition of a field determines: u, beside `m_t`."""
    notes: tuple[str, ...]


def resolve_system(
    equations: Sequence[Equation],
    declared: Collection[str] = (),
    arbitrary: Collection[str] = (),
    *,
    lattice: bool = False,
) -> ResolvedSystem:
    """Find the variables of a system. The constants in `declared` are never taken apart."""
    if not equations:
        raise InputError("the input is empty; expected an equation, such as u_t = u_xx")
    if len(equations) > MAX_EQUATIONS:
        message = f"a system may have at most {MAX_EQUATIONS} equations"
        raise LimitError(message, equations[MAX_EQUATIONS].span)
    equations = [multiplied_out(with_calls(each, declared, arbitrary)) for each in equations]
    equations, sites = system_sites(equations, declared, arbitrary, is_lattice=lattice)
    site = sites.letter
    fields, space, time = find_variables(equations, is_lattice=bool(site))
    reminders = list(filter(is_reminder, equations))
    equations = [each for each in equations if not is_reminder(each)]
    equations, definitions = split_definitions(equations, fields, time)
    auxiliary = auxiliary_fields(definitions, fields)
    for reminder in reminders:
        check_reminder(reminder, {*fields, *auxiliary, *definitions}, (site or space, time))
    functions = (*fields, *auxiliary, *definitions)
    for name in (*functions, *sorted(declared)):
        if name in arbitrary or (site and name in ("n", "S")):
            role = "an arbitrary function" if name in arbitrary else "a letter of the lattice"
            raise InputError(f"{name} is {role}, so it can be nothing else", equations[0].span)
    written = [*equations, *definitions.values()]
    known = {*functions, *declared, *_whole_parameters(written, (*functions, space, time))}
    roles = Roles(functions, declared, arbitrary, is_lattice=bool(site))
    known = known.union("n" if site else "").difference(arbitrary)
    digits = Digits(written, (*fields, *auxiliary), space, sites)
    resolver = EquationResolver(written, known, functions, {space: "x", time: "t"}, roles, digits)
    resolved = tuple(map_children(equation, resolver.resolve) for equation in written)
    resolver.check_exponentials(*resolved)
    check_equations(resolved, functions, declared)
    check_used(definitions, resolved, fields)
    definitions = in_order(dict(zip(definitions, resolved[len(equations) :], strict=True)))
    varying = {*fields, *auxiliary}
    for name, definition in definitions.items():
        if names_in(definition.right) & varying:
            varying.add(name)
    notes = [*sites.notes, *digits.notes, *pi_notes(resolved, known)]
    notes += commuting_notes(resolved, varying)
    return ResolvedSystem(
        resolved[: len(equations)],
        fields,
        space,
        time,
        bool(site),
        definitions,
        auxiliary,
        tuple(notes),
    )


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
        and node.name not in GREEK
        and not any(name in node.name for name in variables)
    }


def resolve_expression(
    node: Node,
    known: Collection[str],
    *,
    closed: bool,
    space: str = "x",
    time: str = "t",
    roles: Roles | None = None,
) -> Node:
    """Resolve a function or an operator. If `closed`, only `known` names have derivatives."""
    roles = roles or Roles(fields=known if closed else ())
    node = with_calls(node, known, roles.arbitrary)
    sites = _sites(node, roles, closed=closed, time="x" if time == "x" else "t")
    if sites.first and closed and not roles.is_lattice:
        message = f"{quoted(sites.first)} is a field at a site, but the system is no lattice"
        raise InputError(f"{message}; a product needs a '*'", sites.first.span)
    if sites.letter:
        node, known = sites.rewritten(node), {*known, "n", "S"}
        roles = replace(roles, is_lattice=True)
    # Results are printed in x and t, so those names are understood beside the user's own.
    renaming = {name: name for name in "xt" if name not in (space, time)} | {space: "x", time: "t"}
    # With no system, only the usual letters of a lattice's fields are taken for such.
    fields = {*roles.fields, *(set("pqruvw") - {*known} if sites.letter and not closed else ())}
    digits = Digits([node], fields, space, sites)
    resolver = OperatorResolver([node], known, known if closed else None, renaming, roles, digits)
    resolved = resolver.resolve(node)
    resolver.check_exponentials(resolved)
    check_signs(resolved)
    return resolved


def has_sites(node: Node, roles: Roles) -> bool:
    """Whether a tree as parsed has a field at a site, so that S is the shift in it."""
    return _sites(node, roles, closed=False).first is not None


def _sites(node: Node, roles: Roles, *, closed: bool, time: str = "t") -> Sites:
    def is_field(name: str) -> bool:
        is_other = name in roles.arbitrary or name in roles.constants or name in _NO_FIELDS
        return name in roles.fields or (not closed and is_symbol(name) and not is_other)

    taken = {*roles.fields, *roles.constants, *roles.arbitrary}
    return Sites([node], is_field, taken, is_lattice=roles.is_lattice, is_system=False, time=time)
