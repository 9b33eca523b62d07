"""Digits in the subscript of a field: `u_3` is u_3x, or u[n+3] on a lattice."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from rewriter.errors import Span
from rewriter.syntax.nodes import Derivative, Name, Node
from rewriter.syntax.parse.words import GREEK, derivative
from rewriter.syntax.resolve.sites import Sites, at_site
from rewriter.syntax.trees import integer, is_enclosed, walk


class Digits:
    """Reads such digits, unless the text has `u_x` or `u[n]` too, beside which they are unclear."""

    def __init__(
        self, roots: Sequence[Node], fields: Collection[str], space: str, sites: Sites
    ) -> None:
        self._fields, self._space, self._is_lattice = tuple(fields), space, bool(sites.letter)
        self._is_on = not (sites.is_lettered or any(map(self._has_order, walk(*roots))))
        # Without u_1, u_2, ... a u_0 is a constant.
        names = (n.name for n in walk(*roots) if isinstance(n, Name)) if self._is_on else ()
        self._reads_zero = self._is_lattice or any(
            self._is_field(stem) and digits.strip("0")
            for name in names
            for stem, digits in _parts(name)
        )
        self.notes: list[str] = []

    def factors(self, node: Name) -> list[Node]:
        """Those of `u_3` or `uu_1u_2`, still to be resolved. Empty if no field has digits."""
        parts = _parts(node.name) if self._is_on else []
        is_whole = "".join(map("".join, parts)) == node.name.replace("_", "")
        if not is_whole or not re.search("[_₀-₉]", node.span.text):
            return []
        pieces = [self._counted(stem, digits, node.span) for stem, digits in parts]
        is_same = pieces == [Name(stem + digits, span=node.span) for stem, digits in parts]
        return [] if is_same else pieces

    def _counted(self, stem: str, digits: str, span: Span) -> Node:
        if not digits or not self._is_field(stem) or not (int(digits) or self._reads_zero):
            return Name(stem + digits, span=span)
        name, count = Name(stem, span=span), int(digits)
        if self._is_lattice:
            return at_site(name, count, span)
        self.notes = ["Here digits in a subscript are orders of derivatives in x."]
        return derivative(name, self._space, integer(count, span), span) if count else name

    def _is_field(self, stem: str) -> bool:
        """Also the last factor of `au`. Beside a field u1, digits after u are an index."""
        if any(field.rstrip("0123456789") == stem != field for field in self._fields):
            return False
        is_run = stem not in GREEK or set(stem) <= set(self._fields)
        return stem in self._fields or (is_run and stem.endswith(self._fields))

    def _has_order(self, node: Node) -> bool:
        match node:
            case Derivative(Name(name) as operand, self._space):
                return name.endswith(self._fields) and not is_enclosed(operand)
        return False


def _parts(name: str) -> list[tuple[str, str]]:
    return re.findall("([A-Za-z]+)_?([0-9]{0,9})", name)
