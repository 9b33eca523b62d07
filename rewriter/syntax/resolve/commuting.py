"""Terms that differ only in the order of their fields, as those of a matrix equation do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import NamedTuple

from rewriter.errors import COMPUTED
from rewriter.syntax.nodes import (
    Derivative,
    Equation,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Sum,
)
from rewriter.syntax.trees import children, names_in, quoted, without_signs

_LONGEST_RUN = 20
# Of a product of long sums, only the first terms are looked at.
_MOST_WORDS = 64


class _Word(NamedTuple):
    """The factors that hold a field: as written, and with the order inside each one forgotten."""

    sign: int
    written: tuple[Hashable, ...]
    factors: tuple[Hashable, ...]

    @property
    def unordered(self) -> Hashable:
        return frozenset(Counter(self.factors).items())


def commuting_notes(equations: Sequence[Equation], fields: Collection[str]) -> list[str]:
    """A note on the first two such terms, which the author may have meant to be different."""
    pending: list[Node] = list(reversed(equations))
    while pending:
        terms = list(_terms(pending.pop()))
        pending += (part for _, term in terms for part in _brackets(term))
        if pair := _reordered(terms, fields):
            first, second = (quoted(without_signs(term)).lstrip("-− ") for term in pair)
            return [
                f"The terms {first} and {second} cancelled or merged, because fields commute. "
                "Write an equation for matrices in components."
            ]
    return []


def _terms(node: Node, sign: int = 1) -> Iterator[tuple[int, Node]]:
    match node:
        case Equation(left, right):
            yield from (*_terms(left, -1), *_terms(right))
        case Sum(terms):
            yield from (part for term in terms for part in _terms(term, sign))
        case Negation(operand):
            yield from _terms(operand, -sign)
        case _ if node.span.source is not COMPUTED:
            yield sign, node


def _brackets(node: Node) -> Iterator[Node]:
    """The outermost sums in a term."""
    for part in children(node):
        if isinstance(part, Sum):
            yield part
        elif not isinstance(part, Name | Number):
            yield from _brackets(part)


def _reordered(
    terms: Sequence[tuple[int, Node]], fields: Collection[str]
) -> tuple[Node, Node] | None:
    """Brackets put factors in any order, so what comes out of them counts only if it cancels."""
    seen: dict[Hashable, dict[tuple[Hashable, int, bool], Node]] = {}
    for sign, term in terms:
        words = _words(term, fields)
        is_single = len(words) == 1
        for word in words:
            alike = seen.setdefault(word.unordered, {})
            for (written, other_sign, is_other_single), other in alike.items():
                counts = (is_single and is_other_single) or other_sign != sign * word.sign
                if counts and other is not term and written != word.written:
                    return other, term
            alike.setdefault((word.written, sign * word.sign, is_single), term)
    return None


def _words(node: Node, fields: Collection[str]) -> list[_Word]:
    """Its terms, with brackets multiplied out and whole powers written out."""
    match node:
        case Negation(operand):
            return [word._replace(sign=-word.sign) for word in _words(operand, fields)]
        case Product(factors):
            choices = product(*(_words(factor, fields) for factor in factors))
            return list(map(_joined, islice(choices, _MOST_WORDS)))
        case _ if names_in(node).isdisjoint(fields):
            return [_Word(1, (), ())]
        case Sum(terms):
            return [word for term in terms[:_MOST_WORDS] for word in _words(term, fields)]
        case Derivative(Product() | Sum() as operand, variable, order):
            return [
                _Word(w.sign, ((variable, order, w.written),), ((variable, order, w.unordered),))
                for w in _words(operand, fields)
            ]
        case Power(base, Number(count)) if count.denominator == 1 and count < _LONGEST_RUN:
            return [_Word(1, (base,) * int(count), (base,) * int(count))]
    return [_Word(1, (node,), (node,))]


def _joined(words: Sequence[_Word]) -> _Word:
    return _Word(
        prod(word.sign for word in words),
        tuple(letter for word in words for letter in word.written),
        tuple(letter for word in words for letter in word.factors),
    )
