"""Which name in the language each of the caller's SymPy symbols and functions goes by."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rewriter.api.values.scope import Scope
from rewriter.errors import InputError, RewriterError, Source
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_expression
from rewriter.syntax.parse.words import GREEK, USUAL_VARIABLES
from rewriter.syntax.resolve.vocabulary import is_symbol

_TIME_NAMES = ("t", "tau", "T")
_FIXED = frozenset({"x", "t", "i", "I", "D_x", "D_t"})
# Transcendental, so they behave as parameters do.
_NUMBERS = {sympy.pi: "pi", sympy.E: "E"}


@dataclass(frozen=True, slots=True)
class Field:
    """An undefined function of the caller's, and its arguments as `x` and `t`."""

    head: Any
    arguments: tuple[str, ...]

    @property
    def name(self) -> str:
        return str(self.head.__name__)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Constant:
    """A symbol of the caller's, an indexed one such as c[1], or pi or E."""

    value: Any

    @property
    def name(self) -> str:
        return str(self.value)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Naming:
    """`names` leads from SymPy's objects to names; `scope` knows the way back."""

    names: dict[Any, str]
    scope: Scope
    space: str
    time: str

    @property
    def functions(self) -> set[str]:
        return {name for atom, name in self.names.items() if isinstance(atom, AppliedUndef)}

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"SymPy's {_label(atom)} is written {name} here."
            for atom, name in self.names.items()
            if name not in ("x", "t", _spelling(atom))
        )


def name_all(expressions: Sequence[Any], scope: Scope, *, is_system: bool) -> Naming:
    """`expressions` start with the left side of the first equation, if they are a system."""
    applied = _atoms(expressions, AppliedUndef)
    symbols = _atoms(expressions, sympy.Symbol, *map(type, _NUMBERS))
    indexed = [
        e for e in _atoms(expressions, sympy.Indexed) if all(k.is_Integer for k in e.indices)
    ]
    bases = {each.base.label for each in indexed}
    symbols = [*(each for each in symbols if each not in bases), *indexed]
    _require_distinct([*applied, *symbols])
    names = _variables(applied, symbols, expressions, scope, is_system=is_system)
    own = {role: _spelling(symbol) or role for symbol, role in names.items()}
    space, time = own.get("x", "x"), own.get("t", "t")
    fields = {_spelling(atom) for atom in applied} - {""} | scope.names.functions
    known = {each.name: name for name, each in scope.symbols if name not in ("x", "t")}
    others = [*applied, *(symbol for symbol in symbols if symbol not in names)]
    taken = {*_FIXED, space, time, *scope.names.letters, *known.values()}
    # Names that can stay are placed first, so that no substitute takes one of them.
    for atom in sorted(others, key=lambda atom: _spelling(atom) != _label(atom)):
        if _label(atom) in known:
            names[atom] = known[_label(atom)]
            continue
        if not isinstance(atom, AppliedUndef):
            _require_constant(atom, fields, is_closed=is_system or scope.system is not None)
        name = _spelling(atom)
        if not name or name in taken or (atom in applied and _is_misread(name, fields)):
            letter = next(iter(re.findall("[A-Za-z]", name or _label(atom))), "c")
            avoided = taken | fields | scope.names.constants | set(map(_spelling, others))
            name = next(each for k in count(1) if (each := f"{letter}{k}") not in avoided)
        names[atom] = name
        taken.add(name)
    return Naming(names, _extended(scope, names), space, time)


def _extended(scope: Scope, names: dict[Any, str]) -> Scope:
    own = {
        name: Field(atom.func, tuple(names[each] for each in atom.args))
        if isinstance(atom, AppliedUndef)
        else Constant(atom)
        for atom, name in names.items()
    }
    functions = {name for name, each in own.items() if isinstance(each, Field)}
    return replace(
        scope,
        constants=scope.constants | own.keys() - functions - {"x", "t"},
        functions=scope.functions | functions,
        symbols=tuple((own | dict(scope.symbols)).items()),
    )


def _atoms(expressions: Sequence[Any], *kinds: type) -> list[Any]:
    found = {atom for each in expressions for atom in each.atoms(*kinds)}
    return sorted(found, key=sympy.default_sort_key)


def _label(atom: Any) -> str:
    if isinstance(atom, AppliedUndef):
        return str(atom.func.__name__)
    return str(atom)


def _require_distinct(atoms: Sequence[Any]) -> None:
    seen: dict[str, Any] = {}
    for atom in atoms:
        if not atom.is_commutative:
            raise InputError(f"{atom} does not commute; write operators as text")
        if (first := seen.setdefault(_label(atom), atom)) is not atom:
            raise InputError(
                f"SymPy has two different objects named {_label(atom)} here, "
                f"{sympy.srepr(first)} and {sympy.srepr(atom)}: use one of them throughout"
            )


def _require_constant(symbol: Any, fields: Collection[str], *, is_closed: bool) -> None:
    """Refuse a symbol that was meant as a field or as a derivative."""
    stem, _, subscript = _label(symbol).partition("_")
    is_derivative = re.fullmatch(r"\{?[0-9]*[xt]+\}?", subscript) is not None
    if _spelling(symbol) in fields or (is_derivative and (stem in fields or not is_closed)):
        raise InputError(
            f"the symbol {symbol} would be a constant: use an applied Function and its "
            f"derivatives, or the text {_label(symbol)!r}"
        )


def _spelling(atom: Any) -> str:
    """The atom's name as the parser spells it, or nothing if it would not read it as a name."""
    label = _NUMBERS.get(atom) or re.sub(r"^\\|\[(\d+)\]$", r"\1", _label(atom))
    if not re.fullmatch(r"[^\W_0-9][\w{}]{0,60}", label):
        return ""
    try:
        tree = parse_expression(Source(f"{label} + 1"))
    except RewriterError:
        return ""
    match tree:
        case nodes.Sum((nodes.Name(name), _)):
            return name
        case nodes.Sum((nodes.Derivative(nodes.Name(name), subscript), _)):
            if label == f"{name}_{subscript}" and subscript not in USUAL_VARIABLES:
                return label
    return ""


def _is_misread(name: str, fields: Collection[str]) -> bool:
    """Whether the parser would take a derivative of this field for something else."""
    is_run = (name[0] == "i" and is_symbol(name[1:])) or any(
        other != name and name.endswith(other) for other in fields
    )
    return name == "D" or "_" in name or (is_run and name not in GREEK)


def _variables(
    applied: Sequence[Any],
    symbols: Sequence[Any],
    expressions: Sequence[Any],
    scope: Scope,
    *,
    is_system: bool,
) -> dict[Any, str]:
    """The symbols that are x and t."""
    for atom in applied:
        if not all(each.is_Symbol for each in atom.args) or len({*atom.args}) < len(atom.args):
            raise InputError(f"{atom} is not supported: the arguments must be x and t themselves")
    arguments = list(dict.fromkeys(each for atom in applied for each in atom.args))
    if len(arguments) > 2:
        listed = ", ".join(map(str, arguments))
        raise InputError(f"only one space variable and time are supported, but there are {listed}")
    if is_system:
        if not applied:
            raise InputError("a SymPy equation needs a field, such as Function('u')(x, t)")
        for atom in applied:
            if len(atom.args) < 2:
                raise InputError(f"{atom} must be a function of both space and time")
        return _by_derivatives(arguments, expressions)
    roles = _roles_by_name(scope)
    found = {each: roles[_spelling(each)] for each in symbols if _spelling(each) in roles}
    found |= {each: roles[str(each)] for each in symbols if str(each) in roles}
    unknown = [each for each in arguments if each not in found]
    if unknown and (scope.system or "x" in dict(scope.symbols)):
        raise InputError(f"{unknown[0]} is not one of the independent variables")
    if unknown:
        # A value has derivatives in space only.
        used = {v for d in _atoms(expressions, sympy.Derivative) for v, _ in d.variable_count}
        ordered = sorted(
            arguments, key=lambda v: (v not in used, str(v) != "x", _spelling(v) in _TIME_NAMES)
        )
        found = dict(zip(ordered, "xt", strict=False))
    for atom in applied:
        if "x" not in map(found.get, atom.args):
            raise InputError(f"{atom} is not supported: a function must depend on space")
    return found


def _roles_by_name(scope: Scope) -> dict[str, str]:
    system = scope.system or scope.former
    space, time = (system.space, system.time) if system else ("x", "t")
    own = {role: each.name for role, each in scope.symbols if role in ("x", "t")}
    return {name: role for role, name in ({"x": space, "t": time} | own).items()}


def _by_derivatives(variables: Sequence[Any], expressions: Sequence[Any]) -> dict[Any, str]:
    """As in text: time is never x, and else the variable of first order, `t`, or the first one."""
    orders = dict.fromkeys(variables, 0)
    for derivative in _atoms(expressions, sympy.Derivative):
        for variable, order in derivative.variable_count:
            if variable in orders and order.is_Integer:
                orders[variable] = max(orders[variable], int(order))
    first = {v for d in _atoms(expressions[:1], sympy.Derivative) for v, _ in d.variable_count}
    time, space = sorted(
        variables,
        key=lambda v: (
            str(v) == "x",
            orders[v] != 1,
            _spelling(v) not in _TIME_NAMES,
            v not in first,
            v == variables[0],
        ),
    )
    return {space: "x", time: "t"}
