"""Ordered sets of rules, indexed by the kinds of adjacent letters, and their loading."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from importlib import resources
from typing import Any, Literal, TypeAlias

from rewriter.algebra.functions.function import Function
from rewriter.engine import agenda
from rewriter.engine.formulas import Names
from rewriter.engine.pattern import AnyFunction, FixedFunction, Match, SymbolPattern, kind
from rewriter.engine.rule import Rule, compile_rule, declared_letters, is_for_lattices
from rewriter.engine.words import (
    BUILT_IN_LETTERS,
    D_X,
    Letter,
    S,
    Symbol,
    Word,
    Words,
    has_declared_letter,
    monomial_parts,
    with_monomial_letters,
)
from rewriter.errors import COMPUTED, InputError, Source, Span
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_rules
from rewriter.syntax.trees import walk

_BUILT_IN_FILES = ("powers.rules", "leibniz.rules", "by_parts.rules")
_LATTICE_FILES = ("shift.rules",)
_CACHED_SPELLINGS = 512
_RESERVED = frozenset({"x", "t", "i", "I", D_X, "series"})
_STAND_IN = Function.variable("x")

_Found: TypeAlias = tuple[Rule, int, Match]


@dataclass(frozen=True, eq=False)
class RuleSet:
    """The rightmost match in a word fires first. Where matches overlap, the earlier rule wins."""

    rules: tuple[Rule, ...] = ()
    names: Names = Names()
    statements: tuple[nodes.Node, ...] = ()

    def extended(self, statements: Iterable[nodes.Node]) -> RuleSet:
        """With more rules and declarations, which come last."""
        rules, names, added = list(self.rules), self.names, tuple(statements)
        if not names.is_lattice and is_for_lattices(added, names.letters):
            return self._with_shift(added)
        for statement in added:
            if isinstance(statement, nodes.Declaration):
                names = _declared(names, statement, rules)
                continue
            assert isinstance(statement, nodes.RuleDefinition)
            for other in rules:
                if other.name == statement.name:
                    raise InputError(
                        f"a rule named {other.name} exists already ({other.place})",
                        statement.span,
                    )
            rules.append(compile_rule(statement, names))
        return RuleSet(tuple(rules), names, self.statements + added)

    @cached_property
    def on_lattice(self) -> RuleSet:
        """With the built-in rules for S in place of those for D_x, and S and n in the others."""
        return self if self.names.is_lattice else self._with_shift(())

    def _with_shift(self, added: Sequence[nodes.Node]) -> RuleSet:
        dropped = {r.name for r in self.rules if any(kind(e) == D_X for e in r.pattern)}
        own = [each for each in self.statements if getattr(each, "name", None) not in dropped]
        own += added
        extends = dropped.issuperset(rule.name for rule in built_in_rules().rules)
        base = (
            built_in_rules(True)
            if extends and "S" not in declared_letters(own)
            else NO_LATTICE_RULES
        )
        return base.extended(own) if own else base

    def with_source(self, source: Source) -> RuleSet:
        return self.extended(parse_rules(source))

    def with_parameters(self, names: Iterable[str]) -> RuleSet:
        return self._declaring("parameters", {*names} - self.names.constants)

    def with_functions(self, names: Iterable[str]) -> RuleSet:
        return self._declaring("functions", {*names} - self.names.arbitrary)

    def _declaring(self, kind: Literal["parameters", "functions"], names: set[str]) -> RuleSet:
        nowhere = Span(COMPUTED, 0, 0)
        new = tuple(nodes.Name(name, span=nowhere) for name in sorted(names))
        return self.extended([nodes.Declaration(kind, new, span=nowhere)]) if new else self

    def named(self, name: str) -> Rule:
        for rule in self.rules:
            if rule.name == name:
                return rule
        listed = ", ".join(rule.name for rule in self.rules) or "none"
        raise InputError(f"there is no rule named {name!r}; the rules are {listed}")

    def require_same_roles(self, names: Names) -> None:
        """A name must not be a function in the input and a constant in a rule, or the reverse."""
        for rule in () if self.is_built_in else self.rules:
            if shared := rule.functions & names.constants:
                raise InputError(
                    f"{min(shared)} is a constant here, but a function of x in rule {rule.name}; "
                    f"write `parameters {min(shared)}` above the rule",
                    rule.definition.span,
                )
            if shared := (rule.plain_names - rule.functions) & names.functions:
                raise InputError(
                    f"{min(shared)} is a function of x here, but a constant in rule {rule.name}; "
                    "give one of them another name",
                    rule.definition.span,
                )

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled rules are closures, so they travel as their syntax trees.
        if self.is_shipped:
            return built_in_rules, (self.names.is_lattice,)
        return _from_statements, (self.statements, self.names.is_lattice)

    @property
    def is_shipped(self) -> bool:
        """Whether nothing was given: no rule, and no declaration."""
        return self is built_in_rules(self.names.is_lattice)

    @cached_property
    def _places(self) -> Callable[[tuple[str, ...]], list[tuple[int, int, Rule]]]:
        """Where in a word with these kinds of letters which rules could match, from the right."""
        index: dict[tuple[str, ...], list[tuple[int, Rule]]] = {}
        for number, rule in enumerate(self.rules):
            index.setdefault(tuple(map(kind, rule.pattern)), []).append((number, rule))
        lengths = sorted(set(map(len, index)))

        @lru_cache(maxsize=_CACHED_SPELLINGS)
        def places(kinds: tuple[str, ...]) -> list[tuple[int, int, Rule]]:
            found = [
                (position, number, rule)
                for length in lengths
                for position in range(len(kinds) - length + 1)
                for number, rule in index.get(kinds[position : position + length], ())
            ]
            return sorted(found, key=lambda place: (-place[0], place[1]))

        return places

    @cached_property
    def is_built_in(self) -> bool:
        """Whether these are the built-in rules, from whichever file and with any declarations."""
        shipped = built_in_rules(self.names.is_lattice)
        return [r.definition for r in self.rules] == [r.definition for r in shipped.rules]

    @cached_property
    def changed_names(self) -> frozenset[str]:
        """Those of the user's own rules, and of the built-in ones that are missing."""
        ours = [rule.definition for rule in self.rules]
        shipped = [rule.definition for rule in built_in_rules(self.names.is_lattice).rules]
        changed = (each for each in ours + shipped if each not in ours or each not in shipped)
        return frozenset(each.name for each in changed)

    @cached_property
    def priority(self) -> agenda.Priority:
        return agenda.first_come if self.is_built_in else agenda.largest_first(self.rules)

    @cached_property
    def reads_left_function(self) -> bool:
        """Whether a pattern can match the function at the front of a word."""
        return any(not isinstance(rule.pattern[0], SymbolPattern) for rule in self.rules)

    @cached_property
    def tells_functions_apart(self) -> bool:
        """Whether, in words of D_x or S with one integral at most, the functions matter.

        If it does not, a placeholder can stand for any function, and a sum is one letter.
        """
        return any(map(_tells_functions_apart, self.rules))

    def pieces(self, whole: Word) -> Words:
        """A word as patterns meet it: split into monomials wherever that could matter."""
        if self.tells_functions_apart or has_declared_letter(whole.tail):
            return with_monomial_letters(whole)
        return (whole,)

    def left_parts(self, whole: Word) -> Iterable[Word]:
        """A pattern that starts with a function meets one monomial of the left one at a time."""
        if not self.reads_left_function:
            return (whole,)
        return (Word(constant * part, whole.tail) for constant, part in monomial_parts(whole.left))

    def first_match(self, letters: Sequence[Letter], series: bool) -> _Found | None:
        outline = None if self.tells_functions_apart else _outline(letters)
        if outline is None:
            return self._search(letters, series)
        if (known := self._search_outline(outline, series)) is None:
            return None
        rule, position, _ = known
        found = rule.search(letters, position, series)
        assert found is not None
        return rule, position, found

    @cached_property
    def _search_outline(self) -> Callable[[tuple[Letter, ...], bool], _Found | None]:
        """Words that differ only in their functions meet the same rule, or none."""
        return lru_cache(maxsize=_CACHED_SPELLINGS)(self._search)

    def _search(self, letters: Sequence[Letter], series: bool) -> _Found | None:
        best, best_number = None, len(self.rules)
        for position, number, rule in self._places(tuple(map(kind, letters))):
            if best and (number >= best_number or position + len(rule.pattern) <= best[1]):
                continue
            if found := rule.search(letters, position, series):
                best, best_number = (rule, position, found), number
        return best


NO_LATTICE_RULES = RuleSet(names=Names(is_lattice=True))


def built_in_rules(is_lattice: bool = False) -> RuleSet:
    return _loaded(_LATTICE_FILES if is_lattice else _BUILT_IN_FILES)


@lru_cache(maxsize=2)
def _loaded(files: tuple[str, ...]) -> RuleSet:
    rules = RuleSet()
    for name in files:
        text = resources.files("rewriter.rules").joinpath(name).read_text(encoding="utf-8")
        rules = rules.with_source(Source(text, f"rules/{name}"))
    return rules


def _outline(letters: Sequence[Letter]) -> tuple[Letter, ...] | None:
    """A word of D_x or S with one integral at most, with the same stand-in for every function."""
    integrals = 0
    for letter in letters:
        if isinstance(letter, Symbol):
            integrals += letter.integrals
            if integrals > 1 or letter.name not in BUILT_IN_LETTERS:
                return None
    return tuple([letter if isinstance(letter, Symbol) else _STAND_IN for letter in letters])


def _from_statements(statements: tuple[nodes.Node, ...], is_lattice: bool) -> RuleSet:
    return (NO_LATTICE_RULES if is_lattice else RuleSet()).extended(statements)


def _declared(names: Names, declaration: nodes.Declaration, rules: Sequence[Rule]) -> Names:
    is_letter = declaration.kind == "operator"
    for name in declaration.names:
        if name.name in _RESERVED | (names.fixed - {"S"} if is_letter else names.fixed):
            raise InputError(f"{name.name} has a fixed meaning and cannot be declared", name.span)
        if name.name in (names.constants if is_letter else names.letters):
            raise InputError(f"{name.name} cannot be both a parameter and an operator", name.span)
        for rule in rules:
            if name.name in rule.functions:
                raise InputError(
                    f"declare {name.name} before rule {rule.name} ({rule.place}), "
                    "which has taken it for a function of x",
                    name.span,
                )
    new = {name.name for name in declaration.names}
    if declaration.kind == "functions":
        return replace(names, arbitrary=names.arbitrary | new)
    if is_letter:
        return replace(names, letters=names.letters | new)
    return replace(names, constants=names.constants | new)


def _tells_functions_apart(rule: Rule) -> bool:
    symbols = [element for element in rule.pattern if isinstance(element, SymbolPattern)]
    integrals = sum(isinstance(s.exponent, int) and s.exponent < 0 for s in symbols if s.name != S)
    if integrals > 1 or any(symbol.name not in BUILT_IN_LETTERS for symbol in symbols):
        return False
    if any(isinstance(element, FixedFunction) for element in rule.pattern):
        return True
    wildcards = [e.wildcard for e in rule.pattern if isinstance(e, AnyFunction)]
    condition = walk(rule.definition.condition) if rule.definition.condition else ()
    tested = {node.name for node in condition if isinstance(node, nodes.Wildcard)}
    return len(set(wildcards)) < len(wildcards) or not tested.isdisjoint(wildcards)
