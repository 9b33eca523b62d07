"""The fields of a lattice at their sites: `u[n+1]`, `u(n+1)` and `u_{n+1}` as `Shift` nodes."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from rewriter.errors import InputError, LimitError, Span
from rewriter.limits import MAX_SHIFT
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    Equation,
    Index,
    Name,
    Negation,
    Node,
    Number,
    Product,
    Shift,
    Sum,
)
from rewriter.syntax.parse.products import is_named, split_power
from rewriter.syntax.parse.words import (
    ELEMENTARY,
    SITE_LETTERS,
    USUAL_VARIABLES,
    Primed,
    derivative,
)
from rewriter.syntax.resolve.variables import derivatives_in, is_time
from rewriter.syntax.resolve.vocabulary import is_symbol
from rewriter.syntax.trees import (
    cover,
    gap,
    integer,
    is_enclosed,
    map_children,
    quoted,
    walk,
)

_SUBSCRIPT = re.compile(r"([A-Za-z]?)([-+][0-9]{1,9})?")


class Site(NamedTuple):
    """`operand` at the site `letter + offset`. The letter is empty in `u_{-1}`."""

    operand: Node
    letter: str
    offset: int


class Sites:
    """Finds out whether trees are those of a lattice, and rewrites them if so.

    `letter` is the site as written, or None if they are not. `is_field` tells the names for which
    `u(n+1)` is no product, and `taken` are names that have another meaning than a site. `time` is
    x for a lattice that evolves in x.
    """

    def __init__(
        self,
        roots: Sequence[Node],
        is_field: Callable[[str], bool],
        taken: Collection[str],
        *,
        is_lattice: bool,
        is_system: bool,
        time: str = "t",
    ) -> None:
        self._is_field, self._taken, self._time = is_field, taken, time
        nodes = _candidates(roots)
        found = [(node, site) for node in nodes if (site := self._site(node))]
        has_space = not (is_system and nodes) or (time != "x" and _has_space(roots))
        offsets: dict[tuple[Node, str], set[int]] = {}
        for _, site in found:
            offsets.setdefault(site[:2], set()).add(site.offset)

        def is_certain(node: Node, site: Site) -> bool:
            if isinstance(node, Derivative):
                return bool(site.offset)
            is_usual = site.letter in SITE_LETTERS
            if _arguments(node)[1:]:
                # Without a shift, u(z, t) is a function of z.
                return bool(site.offset) or (site.letter == "n" and not is_system)
            if isinstance(node, Index) and is_usual:
                return True
            is_repeated = len(offsets[site[:2]]) > 1
            if not has_space:
                return is_usual or is_repeated or isinstance(node, Index)
            return bool(site.offset) and site.letter == "n" or (is_usual and is_repeated)

        certain = [(node, site) for node, site in found if is_certain(node, site)]
        self.first = certain[0][0] if certain else None
        self.letter = next((site.letter for _, site in certain if site.letter), None)
        self.is_lettered = self.letter is not None
        if self.letter is None and (certain or is_lattice):
            self.letter = "n"
        # The positions of a chain are often x_n, and x has a fixed meaning.
        self.new_name = ""
        if is_system and any(field_name(site.operand) == "x" for _, site in certain):
            names = {n.name for n in walk(*roots) if isinstance(n, Name | Call)}
            self.new_name = next((c for c in "quwy" if not any(c in n for n in names)), "")
        for node in nodes:
            self._check(node, has_space and self.letter is None)
        if is_system:
            self._check_foreign_sites(nodes, has_space)

    @property
    def notes(self) -> list[str]:
        notes = [f"Here n stands for the site {self.letter}."] * (self.letter not in (None, "n"))
        return notes + [f"Here {self.new_name} stands for the field x."] * bool(self.new_name)

    def rewritten(self, node: Node) -> Node:
        """With `Shift` nodes, of offset 0 too, with n for the site, and with primes as times."""
        site = self._site(node)
        if site and site.letter in (self.letter, ""):
            return at_site(self.rewritten(site.operand), site.offset, node.span)
        match node:
            case Name(self.letter):
                return replace(node, name="n")
            case Name("x") if self.new_name:
                return replace(node, name=self.new_name)
            case Name("n"):
                message = f"the site {self.letter} is printed as n: rename this parameter"
                raise InputError(message, node.span)
            case Name(name) if rate := re.fullmatch(f"(.+)_{self.letter}({self._time}+)", name):
                field = Shift(replace(node, name=rate[1]), 0, span=node.span)
                return derivative(field, self._time, integer(len(rate[2]), node.span), node.span)
            case Derivative(_, _, order) if isinstance(order.span, Primed):
                node = replace(node, variable=self._time)
            case Product(factors):
                node = replace(node, factors=tuple(self._with_arguments(factors)))
        if _is_in_space(node) and self._time != "x":
            message = f"{quoted(node)} cannot stand in a lattice: shifts do not mix with x"
            raise InputError(f"{message} and its derivatives{self._advice()}", node.span)
        return map_children(node, self.rewritten)

    def _advice(self) -> str:
        match self.first:
            case Call(name, (_,)):
                return f"; if {quoted(self.first)} is a product, write {name}*(...)"
        return ""

    def _site(self, node: Node) -> Site | None:
        if isinstance(node, Derivative):
            parts = _SUBSCRIPT.fullmatch(node.variable)
            is_lowered = _is_one(node.order) and re.search("[_₀-₋ₐ-ₜᵢⱼ]", node.span.text)
            if parts and (parts[2] or parts[1] in SITE_LETTERS) and is_lowered:
                return Site(node.operand, parts[1], int(parts[2] or 0))
        arguments = _arguments(node)
        if not arguments or arguments[2:]:
            return None
        if not all(is_named(each, self._time) for each in arguments[1:]):
            return None
        letter, offset = _letter_and_offset(arguments[0])
        operand = self._head(node)
        if (
            not operand
            or not letter
            or letter in "xt"
            or letter in (*self._taken, field_name(operand))
        ):
            return None
        return Site(operand, letter, offset)

    def _head(self, node: Node) -> Node | None:
        """What stands before the bracket, if that is a field or its derivative."""
        if isinstance(node, Index):
            return node.operand if self._is_field(field_name(node.operand)) else None
        if not isinstance(node, Call) or not self._is_field(name := node.name.rstrip("'")):
            return None
        head, primes = Name(name, span=node.span), len(node.name) - len(name)
        order = integer(primes, node.span)
        return derivative(head, self._time, order, node.span) if primes else head

    def _check(self, node: Node, is_continuous: bool) -> None:
        """Refuse what looks like a field at a site, and is at none of this lattice."""
        site = self._site(node)
        if site and (site.letter in (self.letter, "") or _arguments(node)[1:] and not self.letter):
            return
        if isinstance(node, Derivative):
            is_foreign = self.letter and node.variable in (self.letter, *SITE_LETTERS)
            is_wrong = not node.variable.isalnum() or bool(is_foreign)
            after = node.span.source.text[node.span.end : node.span.end + 3]
            lacks_braces = node.variable == "n" and re.fullmatch(r"[-+][1-9][ )\n]?", after)
            if lacks_braces and not self.letter and self._is_field(name := field_name(node)):
                message = f"write a site in braces, as in {name}_{{n{after[:2]}}}"
                raise InputError(f"{message}, or a space before the sign", node.span)
        else:
            is_square = isinstance(node, Index)
            is_wrong = self._has_site(node) and (is_square or not is_continuous)
            if is_wrong and not self._head(node):
                head, is_wrong = field_name(node), False
                if (is_square and not is_continuous) or (self.letter and self._is_free(head)):
                    raise no_field(node)
        if is_wrong:
            n = self.letter or "n"
            raise InputError(
                f"cannot read the site of {quoted(node)}: a lattice has one index, and its sites "
                f"are {n}, {n}+1, {n}-1, ...; a product needs a '*'",
                node.span,
            )

    def _is_free(self, name: str) -> bool:
        """Whether the name has no role yet, so that it could be meant as a field."""
        return is_symbol(name) and name not in (*self._taken, "i", "I", "S", "pi", self.letter)

    def _check_foreign_sites(self, nodes: Sequence[Node], has_space: bool) -> None:
        """`w(n+1)` is a product only beside an x-derivative, and if there is no `w(n-1)` too."""
        seen: dict[tuple[str, str], int] = {}
        for node in nodes:
            name, arguments = field_name(node), _arguments(node)
            if len(arguments) != 1 or not self._is_free(name):
                continue
            letter, offset = _letter_and_offset(arguments[0])
            if letter in ("", "x", "t", name, *self._taken):
                continue
            is_repeated = seen.setdefault((name, letter), offset) != offset
            is_usual = letter in SITE_LETTERS
            if (is_usual and is_repeated) or (not has_space and (is_usual or is_repeated)):
                raise no_field(node)

    def _has_site(self, node: Node) -> bool:
        """Whether the bracket after a name holds a letter of sites, and no function."""
        inside = list(walk(*_arguments(node)))
        if not inside or any(isinstance(n, Call | Index | Derivative) for n in inside):
            return False
        names = {n.name for n in inside if isinstance(n, Name)}
        has_field = any(name in self._taken and self._is_field(name) for name in names)
        letters = {*SITE_LETTERS, self.letter} - {*self._taken, "i"}
        return not has_field and "S" not in names and not names.isdisjoint(letters)

    def _with_arguments(self, factors: Sequence[Node]) -> list[Node]:
        """`u_t(n+1)` is one factor. The bracket of `u^2(n+1)` or `u_n^2(t)` is no factor either."""
        done = [factors[0]]
        for factor in factors[1:]:
            last, bracket = done[-1], split_power(factor)[0]
            letter = _letter_and_offset(bracket)[0] if is_enclosed(bracket) else ""
            names = (n.name for n in walk(last) if isinstance(n, Name))
            is_argument = letter in (self.letter, "t") and not gap(last, factor)
            if not is_argument or not any(map(self._is_field, names)):
                done.append(factor)
            elif _is_rate(last) and bracket is factor and letter != "t":
                done[-1] = Index(last, (bracket,), span=cover(last, bracket))
            else:
                message = f"{quoted(bracket)} may be an argument: write it right after the field"
                raise InputError(f"{message}, or a '*' before it", bracket.span)
        return done


def system_sites(
    equations: Sequence[Equation],
    constants: Collection[str],
    arbitrary: Collection[str] = (),
    *,
    is_lattice: bool = False,
) -> tuple[list[Equation], Sites]:
    """The equations with `Shift` nodes, if they are those of a lattice."""
    uses = derivatives_in(*equations) if _candidates(equations) else []
    # Without a derivative in time, x is the time of a lattice, as in u_{n,x}.
    variables = {u.variable for u in uses if u.variable in USUAL_VARIABLES or is_time(u.variable)}
    time = "x" if variables == {"x"} and not any(map(_is_primed, walk(*equations))) else "t"
    times = {"x"} if time == "x" else USUAL_VARIABLES - {"x"}
    moving = [use.operand for use in uses if use.variable in times]
    moving += [each.left for each in equations if re.search("['′]|prime", each.left.span.text)]
    # A name under a time derivative, without the arguments of u(n, t).
    names = {field_name(n) for n in walk(*moving) if not is_named(n, *SITE_LETTERS, time)}
    fields = {*names, *map(field_name, moving)}.difference(arbitrary, ELEMENTARY, [""])
    fields |= {name[1:] for name in fields if name.startswith("i")} - {""}
    # A name for an expression has sites too, unless it stands for a constant.
    definitions = [each for each in equations if isinstance(each.left, Name | Index)]
    used = {field_name(each.left): {*map(field_name, walk(each.right))} for each in definitions}
    for _ in used:
        fields |= {name for name in used if name and used[name] & fields}

    def is_field(name: str) -> bool:
        """Also the last factor of `au`."""
        return name in fields or (name[-1:] in fields and len(name) < 4 and not is_symbol(name))

    taken = {*fields, *constants, *arbitrary}
    sites = Sites(equations, is_field, taken, is_lattice=is_lattice, is_system=True, time=time)
    if not sites.letter:
        return list(equations), sites
    return [map_children(each, sites.rewritten) for each in equations], sites


def no_field(node: Node) -> InputError:
    return InputError(
        f"{quoted(node)} is at a site, but is no field with an equation; add one for "
        f"{field_name(node)}, or write a product with '*', and a coefficient that varies as a "
        "formula in n",
        node.span,
    )


def field_name(node: Node) -> str:
    """The name under sites, derivatives and conjugation, or the empty string."""
    while True:
        match node:
            case Derivative(operand) | Index(operand) | Shift(operand) | Call("conj", (operand,)):
                node = operand
            case Name(name) | Call(name):
                return name.rstrip("'")
            case _:
                return ""


def _arguments(node: Node) -> Sequence[Node]:
    """What the bracket after a name holds, with t last."""
    found = node.indices if isinstance(node, Index) else getattr(node, "arguments", ())
    return found[::-1] if found and is_named(found[0], "t") else found


def _letter_and_offset(node: Node) -> tuple[str, int]:
    """Of `n`, `n + 1` or `-1 + n`. The letter is empty for anything else."""
    letters, offset = [], 0
    for term in node.terms if isinstance(node, Sum) else (node,):
        sign = 1
        while isinstance(term, Negation):
            term, sign = term.operand, -sign
        if isinstance(term, Name) and sign > 0 and len(term.name) == 1:
            letters.append(term.name)
        elif isinstance(term, Number) and term.value.denominator == 1:
            offset += sign * int(term.value)
        else:
            return "", 0
    return (letters[0], offset) if len(letters) == 1 else ("", 0)


def at_site(operand: Node, offset: int, span: Span) -> Node:
    """A field, its conjugate or its derivative in t, with the field shifted."""
    if abs(offset) > MAX_SHIFT:
        raise LimitError(f"a field may be shifted by at most {MAX_SHIFT} sites", span)
    match operand:
        case Name():
            return Shift(operand, offset, span=span)
        case Derivative(inner):
            return replace(operand, operand=at_site(inner, offset, span), span=span)
        case Call("conj", (inner,)):
            return replace(operand, arguments=(at_site(inner, offset, span),), span=span)
    raise InputError("only a field has a site: give each field its own", span)


def _candidates(roots: Sequence[Node]) -> list[Node]:
    """The nodes that could be fields at sites."""
    return [
        node
        for node in walk(*roots)
        if isinstance(node, Call | Index)
        or (isinstance(node, Derivative) and node.variable not in ("x", "t"))
    ]


def _has_space(roots: Sequence[Node]) -> bool:
    uses = derivatives_in(*roots)
    variables = {use.variable for use in uses if use.variable in USUAL_VARIABLES or use.order > 1}
    return len(variables) > 1 or any(map(_is_in_space, walk(*roots)))


def _is_rate(node: Node) -> bool:
    return isinstance(node, Derivative) and node.variable == "t" and isinstance(node.operand, Name)


def _is_primed(node: Node) -> bool:
    return isinstance(node.span, Primed) or (isinstance(node, Call) and node.name.endswith("'"))


def _is_one(node: Node) -> bool:
    return isinstance(node, Number) and node.value == 1


def _is_in_space(node: Node) -> bool:
    match node:
        case Derivative(_, "x", order):
            return not isinstance(order.span, Primed)
        case Name("x" | "D_x" | "∂") | Call("D_x"):
            return True
    return False
