"""The keyword arguments that the public functions share: checked, and put in force."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from fractions import Fraction
from typing import Any

from rewriter.api.printable import Result
from rewriter.api.registry import (
    FindSettings,
    NameList,
    Number,
    Option,
    SearchSettings,
    Settings,
    options_of,
)
from rewriter.api.values.scope import Scope
from rewriter.budget import Budget, note, offering
from rewriter.engine.reliance import latest_reliance, recording_reliance
from rewriter.engine.rule_text import undeclared_warning
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.run import Engine, Observer, active_engine
from rewriter.engine.words import D_X
from rewriter.errors import InputError, Source
from rewriter.integrability.model.options import Options
from rewriter.syntax import nodes
from rewriter.syntax.files import read_file
from rewriter.syntax.parse.parser import parse_expression


@contextmanager
def computing(
    settings: Settings, allowed: Any = Settings, scope: Scope | None = None
) -> Iterator[Scope]:
    """Check the settings, and put their rules and limits in force on top of a value's own."""
    if unknown := sorted(settings.keys() - allowed.__optional_keys__):
        raise InputError(f"unknown option {unknown[0]}")
    timeout, progress = settings.get("timeout"), settings.get("progress")
    if timeout is not None and not (isinstance(timeout, int | float | Fraction) and timeout > 0):
        raise InputError("the timeout must be a positive number of seconds")
    steps = checked(options_of(Settings)["max_steps"], settings.get("max_steps"))
    # A command called by another, or by a script, stays under that one's limits.
    budget = (
        Budget(timeout and float(timeout), progress).active()
        if timeout or progress
        else nullcontext()
    )
    outer = active_engine()
    scope = scope or Scope()
    with budget, _recorded(scope):
        constants = scope.constants | set(name_list(settings.get("constants"), "constants"))
        arbitrary = scope.arbitrary | set(name_list(settings.get("functions"), "functions"))
        is_lattice = scope.is_lattice or bool(settings.get("lattice"))
        scope = replace(scope, constants=constants, arbitrary=arbitrary, is_lattice=is_lattice)
        rules = _rules(settings, scope)
        scope = replace(scope, rules=rules, arbitrary=arbitrary | rules.names.arbitrary)
        scope = replace(scope, reliance=latest_reliance())
        engine = Engine(
            scope.rules,
            outer.max_steps if steps is None else steps,
            _observer(settings.get("trace"), outer.observer),
        )
        with engine.active(), offering(_marked, Result):
            yield scope


@contextmanager
def _recorded(given: Scope) -> Iterator[None]:
    """A command that another calls adds to that one's record. `given` is the scope of the input."""
    if latest_reliance().is_open:
        yield
        return
    with recording_reliance() as record:
        record.is_on_own_rules = given.rests_on_own_rules
        yield


def search_options(settings: FindSettings | SearchSettings, declared: Options) -> Options:
    """`declared` holds the weights that came with the system; the settings override them."""
    given: Mapping[str, Any] = settings
    own = {
        key: checked(option, given[key])
        for key, option in options_of(FindSettings).items()
        if key not in Settings.__optional_keys__ and given.get(key) is not None
    }
    own["weights"] = tuple((dict(declared.weights) | own.get("weights", {})).items())
    own["weighted"] = (*declared.weighted, *own.get("weighted", ()))
    return Options(**{key: value for key, value in own.items() if value != ""})


def checked(option: Option, value: Any) -> Any:
    """The value of an option, in the form in which searches take it."""
    called = option.called or option.key
    match option.takes:
        case "N":
            return whole_number(value, called, least=option.least or 0)
        case "R":
            return exact_number(value, called)
        case "NAMES":
            return name_list(value, called)
        case "u=W" if value and not isinstance(value, Mapping):
            raise InputError("weights are given by name, as in {'u': 2}")
        case "u=W":
            return {plain_name(_name_of(n), called): _weight(value[n], n) for n in value or ()}
    return str(value) if option.takes else bool(value)


def source_of(text: object, name: str = "<input>") -> Source:
    if isinstance(text, Source):
        return text
    if isinstance(text, os.PathLike):
        return read_file(text)
    if not isinstance(text, str):
        raise InputError(f"expected text or a path, not {type(text).__name__}")
    return Source(text, name)


def exact_number(value: object, what: str) -> Fraction | None:
    if value is None:
        return None
    # Without a bound on the text, 1e999999999 would be written out in full.
    text = str(value).strip()
    try:
        if len(text) > 40 or "e" in text.lower():
            raise ValueError
        number = Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{what} must be a number such as 2 or 1/2, not {text[:40]!r}") from None
    return number


def whole_number(value: object, what: str, *, least: int) -> int | None:
    number = exact_number(value, what)
    if number is not None and (number.denominator != 1 or number < least):
        raise InputError(f"{what} must be a whole number, {least} or more")
    return None if number is None else int(number)


def name_list(value: NameList | None, what: str) -> tuple[str, ...]:
    items = value.replace(",", " ").split() if isinstance(value, str) else value or ()
    if not isinstance(items, Iterable):
        raise InputError(f"{what} takes a list of names")
    return tuple(dict.fromkeys(plain_name(_name_of(item), what) for item in items))


def plain_name(text: str, what: str) -> str:
    """The name as the parser spells it, so that α is alpha and c_1 is c1."""
    try:
        tree = parse_expression(Source(text))
    except InputError:
        tree = None
    if not isinstance(tree, nodes.Name) or tree.name in ("x", "t", D_X):
        raise InputError(f"{text!r} cannot be a name in {what}")
    return tree.name


def _marked(result: Result | None) -> Result | None:
    return None if result is None else replace(result, _is_partial=True)


def _name_of(item: object) -> str:
    """SymPy's u(x, t) is named u."""
    return str(getattr(item, "name", item))


def _weight(value: Number, name: str) -> Fraction | str:
    if _name_of(value).removeprefix("\\")[:1].isalpha():
        return plain_name(_name_of(value), "weights")
    return exact_number(value, f"the weight of {name}") or Fraction(0)


def _rules(settings: Settings, scope: Scope) -> RuleSet:
    replacement, rules = settings.get("rules"), scope.rules
    texts = _listed(settings.get("add_rules"))
    if isinstance(replacement, RuleSet):
        rules = replacement
    elif replacement is not None:
        rules, texts = RuleSet(), _listed(replacement) + texts
    for text in texts:
        if isinstance(text, str) and text.endswith(".rules") and "\n" not in text:
            raise InputError(f"a string is the text of rules; for a file, give Path({text!r})")
        # What is a constant in the input is one in the rules too.
        before = rules.on_lattice if scope.names.is_lattice else rules
        before = before.with_parameters(scope.names.constants).with_functions(scope.arbitrary)
        rules = before.with_source(source := source_of(text, "<rules>"))
        for rule in rules.rules:
            if rule.definition.span.source is source and (warning := undeclared_warning(rule)):
                note(warning)
        if len(rules.statements) == len(before.statements):
            effect = "adds nothing" if rules.rules else "leaves no rule in force"
            note(f"{source.name} holds no rule, so it {effect}")
    return rules


def _listed(given: object) -> list[object]:
    return [] if given is None else [*given] if isinstance(given, list | tuple) else [given]


def _observer(trace: object, outer: Observer | None) -> Observer | None:
    if trace is None:
        return outer
    from rewriter.api.values.trace import Trace

    if not isinstance(trace, Trace):
        raise InputError(f"trace takes a rewriter.Trace, not {type(trace).__name__}")
    return trace._joined(outer)
