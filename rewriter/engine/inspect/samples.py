"""The exponents and functions that stand in for wildcards when overlaps are checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import SITE, X, factors, monomial
from rewriter.engine import formulas
from rewriter.engine.pattern import AnyFunction, Element, FixedFunction, SymbolPattern
from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.template import SERIES, compile_template
from rewriter.engine.words import Letter, Symbol
from rewriter.syntax import nodes
from rewriter.syntax.trees import walk

_USUAL_BOUND, _HIGHEST_OWN_BOUND = 3, 12


class Samples:
    """Unless it is given, the bound on exponents lies above the numbers in the conditions."""

    def __init__(self, rules: RuleSet, bound: int | None) -> None:
        tested = [
            node
            for rule in rules.rules
            if rule.definition.condition
            for node in walk(rule.definition.condition)
        ]
        numbers = (int(node.value) + 1 for node in tested if isinstance(node, nodes.Number))
        self.bound = bound or min(max([_USUAL_BOUND, *numbers]), _HIGHEST_OWN_BOUND)
        asks_for_series = any(isinstance(n, nodes.Name) and n.name == SERIES for n in tested)
        self.modes = (False, True) if asks_for_series else (False,)
        taken = rules.names.letters.union(
            rules.names.constants, *(r.functions for r in rules.rules)
        )
        candidates = chain("fghpq", (f"f{k}" for k in count(1)))
        longest = max((len(rule.pattern) for rule in rules.rules), default=0)
        names = list(islice((n for n in candidates if n not in taken), longest + 2))
        # The spare function multiplies the others.
        first, self.spare, *others = map(Function.variable, names)
        parts = (node for rule in rules.rules for node in walk(rule.definition))
        if any(isinstance(node, nodes.Call) and node.name == "subs" for node in parts):
            # It takes only functions of x.
            powers = (Function.variable(*X) ** k for k in (3, -1, *range(4, longest + 4)))
            first, self.spare, *others = powers
        self._generic = [first, *others]
        self._is_lattice = rules.names.is_lattice
        space = Function.variable(*(SITE if self._is_lattice else X))
        self._special = [space, *chain(*map(_compared_functions, rules.rules))]
        if any(sum(isinstance(e, AnyFunction) for e in r.pattern) > 1 for r in rules.rules):
            # Two wildcards may have to be equal.
            self._special.append(first)
        elements = [element for rule in rules.rules for element in rule.pattern]
        # The declared letters for whose inverses there are rules.
        self.inverted = {
            e.name
            for e in elements
            if isinstance(e, SymbolPattern) and isinstance(e.exponent, int) and e.exponent < 0
        } & rules.names.letters
        self.has_free_exponents = any(map(_is_free_power, elements))
        has_free_functions = any(isinstance(element, AnyFunction) for element in elements)
        self.functions = self._any_function(first) if has_free_functions else []

    def letters(self, column: Sequence[Element], earlier: int, is_junction: bool) -> list[Letter]:
        """What may stand where these elements fall, after `earlier` other functions.

        At a junction one pattern ends and the other starts, so they can share a part of a power.
        """
        powers = [element for element in column if isinstance(element, SymbolPattern)]
        if powers:
            return [Symbol(powers[0].name, n) for n in self._exponents(powers, is_junction)]
        generic = self._generic[earlier]
        fixed = [element.monomial for element in column if isinstance(element, FixedFunction)]
        if not fixed:
            return [*self._any_function(generic)]
        if len(fixed) < len(column):
            return [fixed[0], fixed[0] * generic]
        return [_common_multiple(fixed)]

    def _any_function(self, generic: Function) -> list[Function]:
        moved = generic.shifted(1) if self._is_lattice else generic.diff()
        return list(dict.fromkeys([generic, moved, *self._special]))

    def _exponents(self, powers: Sequence[SymbolPattern], is_junction: bool) -> list[int]:
        fixed = [power.exponent for power in powers if isinstance(power.exponent, int)]
        if len(fixed) < len(powers):
            free = (sign * n for n in range(1, self.bound + 1) for sign in (1, -1))
            return list(dict.fromkeys([*free, *fixed]))
        highest = max(fixed, key=abs)
        sign = 1 if highest > 0 else -1
        return list(range(highest, sum(fixed), sign)) if is_junction else [highest]


def has_wildcards(columns: Sequence[Sequence[Element]]) -> bool:
    return any(isinstance(e, AnyFunction) or _is_free_power(e) for e in chain(*columns))


def _is_free_power(element: Element) -> bool:
    return isinstance(element, SymbolPattern) and isinstance(element.exponent, str)


def _compared_functions(rule: Rule) -> Iterator[Function]:
    """The `u` of a condition `?f == u`."""
    for node in walk(rule.definition.condition) if rule.definition.condition else ():
        for side in (node.left, node.right) if isinstance(node, nodes.Comparison) else ():
            if not any(isinstance(part, nodes.Wildcard) for part in walk(side)):
                function = formulas.function(compile_template(side, rule.scope)({}), side)
                if function.variables():
                    yield function


def _common_multiple(monomials: Sequence[Function]) -> Function:
    powers = chain(*(factors(packed) for each in monomials for packed in each.terms))
    return Function({monomial(dict(sorted(powers, key=lambda p: abs(float(p[1])))).items()): 1})
