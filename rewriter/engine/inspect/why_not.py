"""Why a rule does not apply to a word: which part of its pattern or condition fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rewriter.engine import formulas
from rewriter.engine.pattern import (
    AnyFunction,
    Element,
    FixedFunction,
    Match,
    SymbolPattern,
    kind,
    match,
)
from rewriter.engine.reliance import rely_on_own_rules
from rewriter.engine.rule import Rule, environment
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.template import SERIES, Environment, compile_condition, compile_template
from rewriter.engine.word_text import bindings_text, letters_text, symbol_tree, words_text
from rewriter.engine.words import Letter, Symbol, Word, Words
from rewriter.notation.text import to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


class Verdict(NamedTuple):
    term: Word
    applies: bool
    reason: str


def verdicts(rules: RuleSet, rule: Rule, words: Words, depth: int | None) -> Iterator[Verdict]:
    """One for each word, as the engine would meet it."""
    if rule.name in rules.changed_names:
        rely_on_own_rules()
    for whole in words:
        for piece in rules.pieces(whole):
            for part in rules.left_parts(piece):
                yield _verdict(rules, rule, part, depth)


def _verdict(rules: RuleSet, rule: Rule, whole: Word, depth: int | None) -> Verdict:
    letters, series = whole.letters, depth is not None
    outcomes = [match(rule.pattern, letters, position) for position in range(len(letters))]
    matches = [(at, found) for at, found in enumerate(outcomes) if isinstance(found, Match)]
    for position, found in reversed(matches):
        if rule.search(letters, position, series):
            gives = words_text(rule.apply(whole, found, depth))
            reason = f"{_matched(found, position)}, and gives {gives}"
            first = rules.first_match(letters, series)
            if first and first[0] is not rule:
                reason += f"; but rule {first[0].name} ({first[0].place}) fires first"
                if first[0].name in rules.changed_names:
                    rely_on_own_rules()
            return Verdict(whole, True, reason)
    if matches:
        assert rule.definition.condition
        reasons = (
            f"{_matched(found, position)}, but "
            + _failure(rule.definition.condition, rule, environment(found.bindings, series))
            for position, found in matches
        )
        return Verdict(whole, False, "; ".join(reasons))
    if not letters:
        return Verdict(whole, False, "a constant has no letter that a pattern could match")
    # The attempt that came furthest, and of those one that met the right kind of letter.
    index, _, position = max(
        (miss.element, _is_same_kind(rule, letters, at, miss.element), at)
        for at, miss in enumerate(outcomes)
        if not isinstance(miss, Match)
    )
    return Verdict(whole, False, _mismatch(rule.pattern, letters, position, index))


def _is_same_kind(rule: Rule, letters: Sequence[Letter], position: int, index: int) -> bool:
    at = position + index
    return at < len(letters) and kind(letters[at]) == kind(rule.pattern[index])


def _matched(found: Match, position: int) -> str:
    bound = f" with {bindings_text(found.bindings)}" if found.bindings else ""
    return f"the pattern matches {letters_text(found.matched)} at letter {position + 1}{bound}"


def _mismatch(
    pattern: Sequence[Element], letters: Sequence[Letter], position: int, index: int
) -> str:
    element, at = pattern[index], position + index
    wanted = _element_text(element)
    if index == 0 and kind(letters[at]) != kind(element):
        return f"the pattern starts with {wanted}, and the term has no {_kind_text(element)}"
    lead = ""
    if index:
        done = "*".join(map(_element_text, pattern[:index]))
        lead = f"{done} matches {letters_text(letters[position:at])} at letter {position + 1}, but "
    if at == len(letters):
        hint = "" if kind(element) else " (a constant is no function: it moves to the front)"
        return f"{lead}the term ends where the pattern needs {wanted}{hint}"
    cause = _cause(element, letters[at], is_inside=0 < index < len(pattern) - 1)
    return f"{lead}{wanted} does not match {letters_text([letters[at]])}: {cause}"


def _cause(element: Element, letter: Letter, *, is_inside: bool) -> str:
    if kind(element) != kind(letter):
        if not kind(element):
            return "that is not a function"
        return f"that is not a power of {_kind_text(element)}"
    match element:
        case AnyFunction(wildcard) | SymbolPattern(_, str(wildcard)):
            return f"?{wildcard} already stands for something else"
        case SymbolPattern(_, int(wanted)) if isinstance(letter, Symbol):
            if wanted * letter.exponent < 0:
                return "the exponent has the other sign"
            if abs(letter.exponent) < abs(wanted):
                return "the power is too low"
    if is_inside:
        return "inside a pattern, a letter must match as a whole"
    return "it is not a factor of that"


def _kind_text(element: Element) -> str:
    return to_text(symbol_tree(kind(element))) if kind(element) else "function"


def _element_text(element: Element) -> str:
    match element:
        case AnyFunction(wildcard):
            return f"?{wildcard}"
        case FixedFunction(monomial):
            return letters_text([monomial])
    if isinstance(element.exponent, str):
        return f"{_kind_text(element)}^?{element.exponent}"
    return letters_text([Symbol(element.name, element.exponent)])


def _failure(condition: Node, rule: Rule, values: Environment) -> str:
    """Follow a false condition down to the parts that make it so."""

    def holds(part: Node) -> bool:
        return compile_condition(part, rule.scope)(values)

    def value(part: Node) -> str:
        return words_text(formulas.words(compile_template(part, rule.scope)(values)))

    written = f"the condition `{' '.join(condition.span.text.split())}` fails"
    match condition:
        case nodes.Logic("and", operands):
            return _failure(next(part for part in operands if not holds(part)), rule, values)
        case nodes.Logic("or", operands):
            return ", and ".join(_failure(part, rule, values) for part in operands)
        case nodes.Comparison(left, relation, right):
            return f"{written}: {value(left)} {relation} {value(right)} is false"
        case nodes.Name():
            return f"{written}: no series was asked for (--series)"
        case nodes.Logic("not", (nodes.Name(name),)) if name == SERIES:
            return f"{written}: a series was asked for"
    return written
