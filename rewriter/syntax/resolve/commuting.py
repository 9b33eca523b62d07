"""Terms that differ only in the order of their fields, as those of a matrix equation do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from rewriter.errors import COMPUTED
from rewriter.syntax.nodes import Equation, Name, Negation, Node, Number, Power, Product, Sum
from rewriter.syntax.trees import children, names_in, quoted, without_signs

_LONGEST_RUN = 20


def commuting_notes(equations: Sequence[Equation], fields: Collection[str]) -> list[str]:
    """A note on the first two such terms, which the author may have meant to be different."""
    pending: list[Node] = list(reversed(equations))
    while pending:
        terms = list(_terms(pending.pop()))
        pending += (part for term in terms for part in _brackets(term))
        if pair := _reordered(terms, fields):
            first, second = (quoted(without_signs(term)).lstrip("-− ") for term in pair)
            return [
                f"The terms {first} and {second} cancelled or merged, because fields commute. "
                "Write an equation for matrices in components."
            ]
    return []


def _terms(node: Node) -> Iterator[Node]:
    match node:
        case Equation(left, right):
            yield from (*_terms(left), *_terms(right))
        case Sum(terms):
            yield from (part for term in terms for part in _terms(term))
        case Negation(operand):
            yield from _terms(operand)
        case _ if node.span.source is not COMPUTED:
            yield node


def _brackets(node: Node) -> Iterator[Node]:
    """The outermost sums in a term."""
    for part in children(node):
        if isinstance(part, Sum):
            yield part
        elif not isinstance(part, Name | Number):
            yield from _brackets(part)


def _reordered(terms: Sequence[Node], fields: Collection[str]) -> tuple[Node, Node] | None:
    seen: dict[frozenset[tuple[Node, int]], tuple[list[Node], Node]] = {}
    for term in terms:
        if not isinstance(term, Product):
            continue
        word = list(_word(term, fields))
        other_word, other = seen.setdefault(frozenset(Counter(word).items()), (word, term))
        if word != other_word:
            return other, term
    return None


def _word(node: Node, fields: Collection[str]) -> Iterator[Node]:
    """The factors that hold a field, in their order, with whole powers written out."""
    match node:
        case Product(factors):
            yield from (letter for factor in factors for letter in _word(factor, fields))
        case Negation(operand):
            yield from _word(operand, fields)
        case _ if names_in(node).isdisjoint(fields):
            return
        case Power(base, Number(count)) if count.denominator == 1 and count < _LONGEST_RUN:
            yield from [base] * int(count)
        case _:
            yield node
