"""A rule's right side, worked out once for each choice of its exponents.

With `?n` known, the Leibniz rule is a fixed list of words in the derivatives of `?f`. Later
firings only put the function in.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple, TypeAlias

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine import formulas
from rewriter.engine.template import Environment, Template
from rewriter.engine.words import Letter
from rewriter.errors import RewriterError
from rewriter.syntax import nodes
from rewriter.syntax.trees import walk

# These depend on what the function is, so a placeholder cannot stand for it.
_NOT_GENERIC = frozenset({"integral", "remainder", "subs"})


class _Blank(NamedTuple):
    """factor * diff(wildcard, x, order), or factor * shift(wildcard, shift)"""

    wildcard: str
    order: int
    shift: int
    factor: Scalar

    def filled(self, function: Function) -> Function:
        if self.shift:
            function = formulas.shifted(function, self.shift)
        return formulas.derivative(function, self.order).scaled(self.factor)


_Outline: TypeAlias = list[list[Letter | _Blank]]


class Instances:
    """Gives the letters of each word of a replacement."""

    def __init__(self, replacement: nodes.Node, template: Template) -> None:
        self._template = template
        calls = {node.name for node in walk(replacement) if isinstance(node, nodes.Call)}
        self._is_generic = calls.isdisjoint(_NOT_GENERIC)
        self._outline = lru_cache(maxsize=512)(self._make_outline)

    def __call__(self, environment: Environment) -> list[list[Letter]]:
        key = tuple([(k, None if isinstance(v, Function) else v) for k, v in environment.items()])
        outline = self._outline(key) if self._is_generic else None
        if outline is None:
            return self._evaluated(environment)
        return [
            [
                item.filled(environment[item.wildcard]) if isinstance(item, _Blank) else item
                for item in letters
            ]
            for letters in outline
        ]

    def _evaluated(self, environment: Environment) -> list[list[Letter]]:
        return [[left, *tail] for left, tail in formulas.words(self._template(environment))]

    def _make_outline(self, key: tuple[tuple[str, object], ...]) -> _Outline | None:
        try:
            words = self._evaluated({k: Function.variable(k) if v is None else v for k, v in key})
        except RewriterError:
            return None
        outline = [[_blank(letter) for letter in letters] for letters in words]
        if any(item is None for letters in outline for item in letters):
            return None
        return [[item for item in letters if item is not None] for letters in outline]


def _blank(letter: Letter) -> Letter | _Blank | None:
    """None for a function of the wildcards that is more than a multiple of one derivative."""
    if not isinstance(letter, Function) or not any(v.name[0] == "?" for v in letter.variables()):
        return letter
    (packed, factor), *others = letter.terms.items()
    if others or not letter.is_plain or [exponent for _, exponent in factors(packed)] != [1]:
        return None
    return _Blank(*factors(packed)[0][0], factor)
