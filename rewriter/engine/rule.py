"""Rules: a name, a pattern, a condition and a replacement, compiled from their syntax trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rewriter.algebra.functions.function import ONE, Function
from rewriter.budget import checkpoint
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.engine.instances import Instances
from rewriter.engine.pattern import (
    AnyFunction,
    Bindings,
    Element,
    FixedFunction,
    Match,
    SymbolPattern,
    match,
)
from rewriter.engine.template import (
    SERIES,
    Condition,
    Environment,
    RuleScope,
    compile_condition,
    compile_template,
    sum_indices,
)
from rewriter.engine.words import D_X, DIFFERENCE, Letter, Symbol, Word, order, word
from rewriter.errors import Cancelled, InputError, RewriterError
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.resolve.names import Roles, has_sites, resolve_expression
from rewriter.syntax.trees import map_children, names_in, walk


@dataclass(frozen=True, slots=True)
class Rule:
    definition: nodes.RuleDefinition
    scope: RuleScope
    pattern: tuple[Element, ...]
    replacement: Instances
    condition: Condition | None
    file: str
    line: int
    reads_depth: bool

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def plain_names(self) -> set[str]:
        """The rule's functions and constants, other than x and t."""
        found = names_in(self.definition)
        fixed = {"x", "t", "I", SERIES, *sum_indices(self.definition)}
        fixed |= self.scope.names.fixed
        return {name for name in found - fixed if not self.scope.names.is_symbol(name)}

    @property
    def functions(self) -> set[str]:
        return set(filter(self.scope.names.is_function, self.plain_names))

    def search(self, letters: Sequence[Letter], position: int, series: bool) -> Match | None:
        found = match(self.pattern, letters, position)
        if not isinstance(found, Match):
            return None
        try:
            if self.condition and not self.condition(environment(found.bindings, series)):
                return None
        except RewriterError as error:
            raise self._blamed(error) from None
        return found

    def apply(self, whole: Word, found: Match, depth: int | None) -> list[Word]:
        """What a word becomes, in a series of this depth. `found` is a match in its `letters`."""
        reach = 0
        if depth is not None and self.reads_depth:
            reach = depth + order(found.before + found.after)
        constant = whole.left if whole.left.is_constant else ONE
        try:
            replacement = self.replacement(environment(found.bindings, reach))
        except RewriterError as error:
            raise self._blamed(error) from None
        results = (word((constant, *found.before, *own, *found.after)) for own in replacement)
        return [result for result in results if result.left]

    def _blamed(self, error: RewriterError) -> RewriterError:
        if isinstance(error, Cancelled):
            return error
        # If the time is up, that is no fault of this rule.
        checkpoint()
        return type(error)(
            f"in rule {self.name}: {error.message}", error.span or self.definition.span
        )


def environment(bindings: Bindings, series: int) -> Environment:
    """`series` is a truth value for a condition, and a depth for a replacement."""
    return {SERIES: series, **{f"?{name}": value for name, value in bindings.items()}}


def declared_letters(statements: Iterable[Node]) -> set[str]:
    declarations = (each for each in statements if isinstance(each, nodes.Declaration))
    return {name.name for each in declarations if each.kind == "operator" for name in each.names}


def is_for_lattices(statements: Sequence[Node], declared: Iterable[str]) -> bool:
    """Whether a rule shifts a function, or has a pattern in which only S can be a letter."""
    letters = {D_X, *declared, *declared_letters(statements)}
    for rule in statements:
        if isinstance(rule, nodes.RuleDefinition):
            written = names_in(rule.pattern)
            if (
                ("S" in written and written.isdisjoint(letters))
                or any(isinstance(node, nodes.Call) and node.name == "shift" for node in walk(rule))
                or has_sites(rule, Roles(constants=letters | sum_indices(rule)))
            ):
                return True
    return False


def compile_rule(definition: nodes.RuleDefinition, names: Names) -> Rule:
    definition = _resolved(definition, names)
    pattern = _compile_pattern(definition.pattern, names)
    functions = {e.wildcard for e in pattern if isinstance(e, AnyFunction)}
    exponents = {
        e.exponent for e in pattern if isinstance(e, SymbolPattern) and isinstance(e.exponent, str)
    }
    if both := functions & exponents:
        raise InputError(
            f"?{min(both)} stands for both a function and an exponent", definition.pattern.span
        )
    scope = RuleScope(names, frozenset(functions | exponents), frozenset(functions))
    with_depth = replace(scope, indices=frozenset({SERIES}))
    return Rule(
        definition,
        scope,
        pattern,
        Instances(definition.replacement, compile_template(definition.replacement, with_depth)),
        compile_condition(definition.condition, scope) if definition.condition else None,
        definition.span.source.name,
        definition.span.line,
        any(isinstance(n, nodes.Name) and n.name == SERIES for n in walk(definition.replacement)),
    )


def _resolved(definition: nodes.RuleDefinition, names: Names) -> nodes.RuleDefinition:
    """Read names as in any other formula, so that `ba` is b*a and not a new function."""
    known = {*names.letters, *names.constants, SERIES, *sum_indices(definition)}
    roles = names.roles(sum_indices(definition))
    return map_children(
        definition, lambda part: resolve_expression(part, known, closed=False, roles=roles)
    )


def _compile_pattern(node: Node, names: Names) -> tuple[Element, ...]:
    elements: list[Element] = []
    for factor in _factors(node):
        element, last = _compile_element(factor, names), elements[-1] if elements else None
        match last, element:
            case FixedFunction(first), FixedFunction(second):
                elements[-1] = FixedFunction(first * second)
            case SymbolPattern(name, int(m)), SymbolPattern(other, int(n)) if (
                name == other != D_X and m + n
            ):
                elements[-1] = SymbolPattern(name, m + n)
            case SymbolPattern(name), SymbolPattern(other) if name == other != D_X:
                raise InputError(f"neighbouring powers of {name} are always one power", factor.span)
            case AnyFunction() | FixedFunction(), AnyFunction() | FixedFunction():
                raise InputError("neighbouring functions are always one function", factor.span)
            case _:
                elements.append(element)
    if not any(isinstance(element, SymbolPattern) for element in elements):
        raise InputError(
            "a pattern needs D_x or a noncommuting letter; declare letters with `operator a, b`",
            node.span,
        )
    return tuple(elements)


def _factors(node: Node) -> Iterator[Node]:
    if isinstance(node, nodes.Product):
        for factor in node.factors:
            yield from _factors(factor)
    else:
        yield node


def _compile_element(node: Node, names: Names) -> Element:
    match node:
        case nodes.Wildcard(wildcard):
            return AnyFunction(wildcard)
        case nodes.Name(name) if names.is_symbol(name):
            return SymbolPattern(names.symbol(name), 1)
        case nodes.Power(nodes.Name(name), nodes.Wildcard(wildcard)) if names.is_symbol(name):
            return SymbolPattern(names.symbol(name), wildcard)
        case nodes.Power(nodes.Name(name), exponent) if names.is_symbol(name):
            value = formulas.integer(_fixed_value(exponent, names), exponent)
            if not value:
                raise InputError("a pattern cannot hold the power 0", exponent.span)
            return SymbolPattern(names.symbol(name), value)
    fixed = _fixed_value(node, names)
    match fixed:
        case [Word(left, (Symbol(name, power),))] if name == DIFFERENCE and left == ONE:
            return SymbolPattern(name, power)
    if (
        isinstance(fixed, Function)
        and not fixed.is_constant
        and list(fixed.terms.values()) == [1]
        and not fixed.divisors
    ):
        return FixedFunction(fixed)
    raise InputError(_PATTERN_FORM, node.span)


_PATTERN_FORM = (
    "a pattern is a product of powers of symbols (D_x^?n, a^2), wildcards (?f) and monomials (u), "
    "with no sum and no constant factor"
)


def _fixed_value(node: Node, names: Names) -> formulas.Value:
    try:
        template = compile_template(node, RuleScope(names, frozenset()))
    except InputError as error:
        raise InputError(_PATTERN_FORM, error.span) from None
    return template({})
