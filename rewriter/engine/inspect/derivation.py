"""Which firings of a rewrite led to which terms.

A firing rewrites a whole polynomial times a tail. It is linear in that polynomial, so the graph
follows each monomial by itself, and a term is traced only to the firings that it came through.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import networkx

from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.monomials import writing_key
from rewriter.budget import checkpoint
from rewriter.engine.inspect.trace import Focus, Rewrite
from rewriter.engine.inspect.word_reader import functions_in
from rewriter.engine.run import Firing
from rewriter.engine.tensors import canonical
from rewriter.engine.words import Symbol, Tail, Word, Words, order, with_monomial_letters

# A monomial and a tail: a term up to its constant factor.
Shape = tuple[Hashable, Tail]


class Strand(NamedTuple):
    """One monomial's way through a firing. The input is the firing None."""

    firing: int | None
    monomial: Hashable


class _Flow(NamedTuple):
    """`ends` are the terms that no firing took up."""

    graph: networkx.DiGraph[Strand]
    ends: dict[Shape, list[tuple[Strand, Word]]]


class Derivation:
    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        words = [*rewrite.input, *(whole for firing in rewrite.firings for whole in firing.after)]
        # Quotients do not add monomial by monomial, so there the symbols alone tell terms apart.
        self._coarse = any(function.divisors for function in functions_in(words))

    def terms(self) -> list[Words]:
        """The result, in the smallest parts that can be followed."""
        return list(self._terms.values())

    def terms_like(self, wanted: Words) -> list[Word]:
        """The terms of the result that are multiples of the given ones, if it has them all."""
        shapes = dict(self._shapes(wanted))
        if not shapes.keys() <= self._terms.keys():
            return []
        found = [whole for shape in shapes for whole in self._terms[shape]]
        if self._coarse:
            known = {v for function in functions_in(found) for v in function.variables()}
            if not all(known.issuperset(f.variables()) for f in functions_in(wanted)):
                return []
        return found

    def links(self) -> list[tuple[int | None, int]]:
        """The pairs of firings of which the second rewrites what the first made."""
        pairs = ((source.firing, strand.firing) for strand, source in self.graph.edges)
        return list(dict.fromkeys((a, b) for a, b in pairs if b is not None))

    def last_firings(self) -> list[int | None]:
        """Those that add terms to the result, or whose terms all cancel."""
        adding = {strand.firing for ends in self._flow.ends.values() for strand, _ in ends}
        followed = {source for source, _ in self.links()}
        every = (None, *range(len(self._rewrite.firings)))
        return [index for index in every if index in adding or index not in followed]

    @property
    def graph(self) -> networkx.DiGraph[Strand]:
        """Edges lead from each strand to its sources."""
        return self._flow.graph

    def origins(self, term: Words) -> tuple[list[Strand], Focus]:
        """The strands that end in some terms of the result."""
        ends = [end for shape in dict(self._shapes(term)) for end in self._flow.ends.get(shape, ())]
        parts: dict[int | None, list[Word]] = {}
        for strand, part in sorted(ends, key=lambda end: _place(end[0])):
            parts.setdefault(strand.firing, []).append(part)
        shares = {origin: total for origin, words in parts.items() if (total := canonical(words))}
        return list(dict.fromkeys(strand for strand, _ in ends)), Focus(canonical(term), shares)

    def behind(self, term: Words) -> tuple[list[int], Focus]:
        """The firings that produced some terms of the result."""
        starts, focus = self.origins(term)
        firings = {s.firing for layer in networkx.bfs_layers(self.graph, starts) for s in layer}
        return sorted(f for f in firings if f is not None), focus

    @cached_property
    def _terms(self) -> dict[Shape, list[Word]]:
        terms: dict[Shape, list[Word]] = {}
        for shape, whole in self._shapes(self._rewrite.result or ()):
            terms.setdefault(shape, []).append(whole)
        totals = {s: list(canonical(w)) if len(w) > 1 else w for s, w in terms.items()}
        return {shape: words for shape, words in totals.items() if words}

    @cached_property
    def _flow(self) -> _Flow:
        graph: networkx.DiGraph[Strand] = networkx.DiGraph()
        pending: dict[Shape, list[tuple[Strand, Word]]] = {}

        def produce(strand: Strand, words: Words) -> None:
            graph.add_node(strand)
            for left, tail in self._kept(words):
                for monomial, part in self._monomials(left):
                    pending.setdefault((monomial, tail), []).append((strand, Word(part, tail)))

        produce(Strand(None, None), self._rewrite.input)
        for index, firing in enumerate(self._rewrite.firings):
            checkpoint()
            # All are taken up before any is made, since a firing may give its own tail again.
            strands = [
                (Strand(index, m), pending.pop((m, firing.before.tail), []), products)
                for m, products in self._strands(firing)
            ]
            for strand, sources, products in strands:
                graph.add_edges_from((strand, source) for source, _ in sources)
                produce(strand, products)
        ends: dict[Shape, list[tuple[Strand, Word]]] = {}
        for entries in pending.values():
            if Function.sum(whole.left for _, whole in entries):
                for strand, whole in entries:
                    for shape, part in self._shapes([whole]):
                        ends.setdefault(shape, []).append((strand, part))
        return _Flow(graph, ends)

    def _shapes(self, words: Iterable[Word]) -> Iterator[tuple[Shape, Word]]:
        """The single terms of a sum."""
        for whole in words:
            if self._coarse:
                yield (None, tuple(s for s in whole.tail if isinstance(s, Symbol))), whole
                continue
            has_functions = any(isinstance(letter, Function) for letter in whole.tail)
            for tidy in canonical([whole]) if has_functions else [whole]:
                for left, tail in with_monomial_letters(tidy):
                    for monomial, part in self._monomials(left):
                        yield (monomial, tail), Word(part, tail)

    def _monomials(self, left: Function) -> list[tuple[Hashable, Function]]:
        if self._coarse or left.divisors:
            return [(None, left)]
        return [(m, Function({m: left.terms[m]})) for m in sorted(left.terms, key=writing_key)]

    def _strands(self, firing: Firing) -> Iterator[tuple[Hashable, Words]]:
        rule, _, match, (left, tail), after = firing
        parts = self._monomials(left)
        if len(parts) == 1:
            yield parts[0][0], after
            return
        # A pattern that reads the left function meets one monomial at a time, so this one did not.
        bare = match._replace(before=match.before[1:])
        unit = rule.apply(Word(ONE, tail), bare, self._rewrite.series)
        for monomial, part in parts:
            yield monomial, [Word(part * whole.left, whole.tail) for whole in unit]

    def _kept(self, words: Words) -> Iterator[Word]:
        """The words as the run held them."""
        series = self._rewrite.series
        for whole in words:
            if series is None or order(whole.tail) >= -series:
                yield from self._rewrite.rules.pieces(whole)


def _place(strand: Strand) -> int:
    return -1 if strand.firing is None else strand.firing
