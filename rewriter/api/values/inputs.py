"""Whatever is given for an operator or a function, as text. Errors can then point into it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from rewriter.api.printable import Printable
from rewriter.api.settings import source_of
from rewriter.api.values.scope import Scope
from rewriter.errors import InputError, NotLocalError, Source
from rewriter.export import json_data
from rewriter.integrability.model.equations import read_system
from rewriter.notation.text import function_text, number_text
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.parser import parse_equations, parse_expression
from rewriter.syntax.parse.words import ELEMENTARY

# The attributes for which a result, a finding or a symmetry stands.
_FORMULAS = ("operator", "components")
_KINDS = (str, os.PathLike, Source, Mapping, list, tuple, Printable)
_NUMBERS = (Integral, Fraction, float, complex)


def unwrapped(given: object) -> Any:
    """A result stands for its operator, and an image or a symmetry for its components."""
    name = next((name for name in _FORMULAS if hasattr(given, name)), None)
    if name is None or not hasattr(given, "_data"):
        return given
    if (inner := getattr(given, name)) is not None:
        return inner
    if name == "components":
        raise NotLocalError("this result is not local")
    raise InputError("this result holds no operator")


def is_readable(given: object) -> bool:
    """Whether an operand of arithmetic is of a kind that is understood here."""
    return isinstance(unwrapped(given), _KINDS + _NUMBERS) or is_sympy(given)


def is_sympy(given: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(given).__mro__[1:])


def as_tree(given: Any, scope: Scope) -> tuple[Node, Scope]:
    """The tree as parsed, and the scope with what the input says, also that it is a lattice's."""
    source, scope = as_source(given, scope)
    tree = parse_expression(source)
    return tree, scope.for_tree(tree)


def as_source(given: Any, scope: Scope) -> tuple[Source, Scope]:
    """The text, and the scope with what the input says about its names."""
    given = unwrapped(given)
    if is_sympy(given):
        from rewriter.api.sympy.input import value_source

        return value_source(given, scope)
    if hasattr(given, "_functions"):
        scope = scope.merged(given._scope)
        scope.fits(given._functions(), given._scope)
        shown = replace(given, _hides_error=False) if hasattr(given, "_hides_error") else given
        return scope.written(str(shown)), scope
    if isinstance(given, _NUMBERS) and not isinstance(given, bool):
        return Source(_number_text(given)), scope
    if isinstance(given, list | tuple):
        texts = []
        for item in given:
            source, scope = as_source(item, scope)
            texts.append(source.text)
        return Source(f"[{', '.join(texts)}]"), scope
    if isinstance(given, Mapping):
        given = json.dumps(dict(given), default=str, skipkeys=True) if given else '{"schema": 1}'
    if not isinstance(given, str | os.PathLike | Source):
        raise InputError(
            "expected text, a path, a number, a SymPy expression or a value of this package, "
            f"not {type(given).__name__}"
        )
    source = source_of(given)
    saved = json_data.saved_document(source)
    if saved is None and source.name.lower().endswith(".json") and not _is_formula(source):
        raise InputError(f"{source.name} holds text, not JSON: save it again with --format json")
    return (source, scope) if saved is None else _saved(saved, source.name, scope)


def _is_formula(source: Source) -> bool:
    with suppress(InputError):
        parse_expression(source)
        return True
    return False


def _number_text(number: Integral | Fraction | float | complex) -> str:
    if isinstance(number, Integral | Fraction):
        return number_text(number if isinstance(number, Fraction) else Fraction(int(number)))
    from rewriter.api.sympy.input import float_text

    return f"{float_text(number.real)} + ({float_text(number.imag)})*i"


def _saved(document: Mapping[str, Any], name: str, scope: Scope) -> tuple[Source, Scope]:
    """Each name keeps the meaning that it had when the operator was saved."""
    saved = json_data.saved_operator(document, name)
    if missing := sorted(set(saved.letters) - scope.names.letters):
        raise InputError(
            f"the operator in {name} has the letter {missing[0]}: give the rules that declare it"
        )
    if saved.is_lattice and scope.system and not scope.names.is_lattice:
        raise InputError(f"the operator in {name} is that of a lattice, but this system is none")
    if scope.system is None and (text := json_data.saved_relations(document, name)):
        # Otherwise a defined name, or u_t, would pass for a function of its own.
        arbitrary = scope.arbitrary | _called(text)
        equations = parse_equations(Source(text, f"the system in {name}"))
        system = read_system(equations, saved.parameters, arbitrary, lattice=saved.is_lattice)
        scope = replace(scope, system=system, arbitrary=arbitrary)
    scope.require_order(saved.fields)
    definitions = document.get("definitions")
    for own, value in scope.system.definitions if scope.system else ():
        text = function_text(value)
        if isinstance(definitions, dict) and definitions.get(own, text) != text:
            raise InputError(f"{own} is {text} here, but has another definition in {name}")
    names = scope.names
    scope = replace(
        scope,
        constants=scope.constants | set(saved.constants) | set(saved.parameters) - names.functions,
        functions=scope.functions | {*saved.fields, *saved.functions} - names.constants,
        is_lattice=scope.is_lattice or saved.is_lattice,
        arbitrary=scope.arbitrary | _called(saved.text) - names.functions,
    )
    scope.require_functions(set(saved.fields) & set(saved.functions))
    return scope.written(saved.text, f"the operator in {name}"), scope


def _called(text: str) -> set[str]:
    """The arbitrary functions: saved text has every '*', so a name before a bracket is one."""
    return set(re.findall(r"\b([A-Za-z][A-Za-z0-9]*)'*\(", text)) - {*ELEMENTARY, "sqrt", "O"}
