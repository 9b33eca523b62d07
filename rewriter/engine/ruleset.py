"""Ordered sets of rules, indexed by the kinds of adjacent letters, and their loading."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from importlib import resources
from typing import Any

from rewriter.engine.formulas import Names
from rewriter.engine.pattern import AnyFunction, FixedFunction, Match, SymbolPattern, kind
from rewriter.engine.rule import Rule, compile_rule
from rewriter.engine.words import D_X, Letter
from rewriter.errors import InputError, Source
from rewriter.syntax import nodes
from rewriter.syntax.parse import parse_rules

_BUILT_IN_FILES = ("powers.rules", "leibniz.rules", "by_parts.rules")
_RESERVED = frozenset({"x", "t", "i", "I", D_X, "series"})


@dataclass(frozen=True, eq=False)
class RuleSet:
    """Of the rules that match a word the first one fires, at its rightmost match."""

    rules: tuple[Rule, ...] = ()
    names: Names = Names()
    statements: tuple[nodes.Node, ...] = ()

    def extended(self, statements: Iterable[nodes.Node]) -> RuleSet:
        """With more rules and declarations, which come last."""
        rules, names, added = list(self.rules), self.names, tuple(statements)
        for statement in added:
            if isinstance(statement, nodes.Declaration):
                names = _declared(names, statement)
                continue
            assert isinstance(statement, nodes.RuleDefinition)
            for other in rules:
                if other.name == statement.name:
                    span = other.definition.span
                    raise InputError(
                        f"a rule named {other.name} exists already "
                        f"({span.source.name}, line {span.line})",
                        statement.span,
                    )
            rules.append(compile_rule(statement, names))
        return RuleSet(tuple(rules), names, self.statements + added)

    def with_source(self, source: Source) -> RuleSet:
        return self.extended(parse_rules(source))

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled rules are closures, so they travel as their syntax trees.
        if self is built_in_rules():
            return built_in_rules, ()
        return _from_statements, (self.statements,)

    @cached_property
    def _index(self) -> dict[tuple[str, ...], list[int]]:
        index: dict[tuple[str, ...], list[int]] = {}
        for number, rule in enumerate(self.rules):
            index.setdefault(tuple(map(kind, rule.pattern[:2])), []).append(number)
        return index

    @cached_property
    def reads_left_function(self) -> bool:
        """Whether a pattern can match the function at the front of a word."""
        return any(not isinstance(rule.pattern[0], SymbolPattern) for rule in self.rules)

    @cached_property
    def tells_functions_apart(self) -> bool:
        """Whether, in words of D_x with one integral at most, it matters which functions stand.

        If it does not, a placeholder can stand for any function, and a sum is one letter.
        """
        return any(map(_tells_functions_apart, self.rules))

    def first_match(
        self, letters: Sequence[Letter], series: bool
    ) -> tuple[Rule, int, Match] | None:
        kinds = [kind(letter) for letter in letters]
        places = [
            (number, -position)
            for position in range(len(kinds))
            for key in {(kinds[position],), tuple(kinds[position : position + 2])}
            for number in self._index.get(key, ())
        ]
        for number, negated_position in sorted(places):
            rule = self.rules[number]
            if found := rule.search(letters, -negated_position, series):
                return rule, -negated_position, found
        return None


@cache
def built_in_rules() -> RuleSet:
    rules = RuleSet()
    for name in _BUILT_IN_FILES:
        text = resources.files("rewriter.rules").joinpath(name).read_text(encoding="utf-8")
        rules = rules.with_source(Source(text, f"rules/{name}"))
    return rules


def _from_statements(statements: tuple[nodes.Node, ...]) -> RuleSet:
    return RuleSet().extended(statements)


def _declared(names: Names, declaration: nodes.Declaration) -> Names:
    is_letter = declaration.kind == "operator"
    for name in declaration.names:
        if name.name in _RESERVED:
            raise InputError(f"{name.name} has a fixed meaning and cannot be declared", name.span)
        if name.name in (names.constants if is_letter else names.letters):
            raise InputError(f"{name.name} cannot be both a parameter and an operator", name.span)
    new = {name.name for name in declaration.names}
    if is_letter:
        return replace(names, letters=names.letters | new)
    return replace(names, constants=names.constants | new)


def _tells_functions_apart(rule: Rule) -> bool:
    symbols = [element for element in rule.pattern if isinstance(element, SymbolPattern)]
    integrals = sum(isinstance(s.exponent, int) and s.exponent < 0 for s in symbols)
    if integrals > 1 or any(symbol.name != D_X for symbol in symbols):
        return False
    if any(isinstance(element, FixedFunction) for element in rule.pattern):
        return True
    wildcards = [e.wildcard for e in rule.pattern if isinstance(e, AnyFunction)]
    tested = _wildcards(rule.definition.condition)
    return len(set(wildcards)) < len(wildcards) or not tested.isdisjoint(wildcards)


def _wildcards(item: object) -> set[str]:
    if isinstance(item, nodes.Wildcard):
        return {item.name}
    if isinstance(item, nodes.Node):
        item = tuple(getattr(item, field.name) for field in fields(item))
    return (
        {name for part in item for name in _wildcards(part)} if isinstance(item, tuple) else set()
    )
