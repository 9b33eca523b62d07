"""Written sums back to the words that they were written from, with no rule applied."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from rewriter.algebra.functions.function import Function
from rewriter.algebra.scalars.algebraic import IMAGINARY_UNIT, Algebraic, Root
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.engine import formulas
from rewriter.engine.formulas import Names, Value
from rewriter.engine.words import Word
from rewriter.errors import Source
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.parser import parse_expression
from rewriter.syntax.parse.words import ELEMENTARY
from rewriter.syntax.resolve.names import resolve_expression
from rewriter.syntax.trees import walk


@dataclass(frozen=True, slots=True)
class WordReader:
    """What the names in some words stand for. `roots` are parameters bound by a condition."""

    names: Names
    roots: tuple[Root, ...] = ()

    @staticmethod
    def of(words: Iterable[Word], declared: Names) -> WordReader:
        functions = list(functions_in(words))
        names = Names(
            frozenset(v.name for function in functions for v in function.variables() if v.is_jet),
            declared.constants.union(*(function.parameters() for function in functions)),
            declared.letters,
            is_lattice=declared.is_lattice,
        )
        roots = {root for f in functions for c in f.coefficients() for root in _roots(c)}
        named = (r for r in roots if r != IMAGINARY_UNIT and not r.name.startswith("sqrt("))
        return WordReader(names, tuple(sorted(named, key=lambda root: root.height)))

    def read(self, source: Source) -> list[Word]:
        known = self.names.functions | self.names.constants | self.names.letters
        tree = parse_expression(source)
        # Words are printed with every '*', so a bracket after a name holds an argument.
        called = {node.name.rstrip("'") for node in walk(tree) if isinstance(node, nodes.Call)}
        roles = replace(self.names.roles(), arbitrary=called - known - {*ELEMENTARY, "D_x"})
        return self.words(resolve_expression(tree, known, closed=False, roles=roles))

    def words(self, tree: Node) -> list[Word]:
        return formulas.words(self._value(tree))

    def _value(self, node: Node) -> Value:
        if isinstance(node, nodes.Name | nodes.Number):
            for root in self.roots:
                if isinstance(node, nodes.Name) and node.name == root.name:
                    return Function.constant(root.value)
            return formulas.leaf(node, self.names)
        if isinstance(node, nodes.Call) and node.name == "sqrt" and len(node.arguments) == 1:
            return formulas.power(self._value(node.arguments[0]), Fraction(1, 2), node)
        if isinstance(node, nodes.Call) and len(node.arguments) == 1 and node.name != "D_x":
            return formulas.applied(node.name, self._value(node.arguments[0]), node)
        values = [self._value(child) for child in formulas.operands(node)]
        if isinstance(node, nodes.Product):
            # In D_x*alpha*u the letter is alpha*u: taken one by one, alpha would move to the front.
            runs = groupby(values, lambda value: isinstance(value, list))
            with formulas.located(node):
                values = [formulas.product(list(run)) for _, run in runs]
        return formulas.combine(node, values)


def functions_in(words: Iterable[Word]) -> Iterator[Function]:
    for left, tail in words:
        yield left
        yield from (letter for letter in tail if isinstance(letter, Function))


def _roots(value: Scalar) -> Iterator[Root]:
    if isinstance(value, Algebraic):
        yield value.root
        for inner in (*value.coefficients, *value.root.lower):
            yield from _roots(inner)
