"""Which name in the language each of the caller's SymPy symbols and functions goes by."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from rewriter.api.values.scope import Scope
from rewriter.errors import InputError, RewriterError, Source
from rewriter.export.symbols import ELEMENTARY
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_expression
from rewriter.syntax.parse.words import GREEK, USUAL_VARIABLES
from rewriter.syntax.resolve.functions import FIXED_NAMES
from rewriter.syntax.resolve.vocabulary import is_symbol

# A square root is a power in SymPy.
ELEMENTARY_HEADS = tuple(getattr(sympy, name) for name in sorted(ELEMENTARY - {"sqrt"}))
_TIME_NAMES = ("t", "tau", "T")
_FIXED = frozenset({"x", "t", "i", "I", "D_x", "D_t"})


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
class Head:
    """An undefined function of the caller's that is an arbitrary function, as in f(u) or a(t)."""

    value: Any

    @property
    def name(self) -> str:
        return str(self.value.__name__)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Constant:
    """A symbol of the caller's, or an indexed one such as c[1]."""

    value: Any

    @property
    def name(self) -> str:
        return str(self.value)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Naming:
    """`names` leads from SymPy's objects to names; `scope` knows the way back.

    A lattice's site goes by `x` there, and a field by its value at that site.
    """

    names: dict[Any, str]
    scope: Scope
    space: str
    time: str
    is_lattice: bool

    @property
    def functions(self) -> set[str]:
        return {name for atom, name in self.names.items() if isinstance(atom, AppliedUndef)}

    @property
    def written(self) -> dict[Any, str]:
        """The names as text has them."""
        site = {"x": "n"} if self.is_lattice else {}
        return {atom: site.get(name, name) for atom, name in self.names.items()}

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"SymPy's {_label(atom)} is written {name} here."
            for atom, name in self.written.items()
            if name not in ("x", "t", _spelling(atom))
        )


def name_all(expressions: Sequence[Any], scope: Scope, *, is_system: bool) -> Naming:
    """`expressions` start with the left side of the first equation, if they are a system."""
    bound = {variable for each in _atoms(expressions, sympy.Subs) for variable in each.variables}
    calls = _atoms(expressions, AppliedUndef)
    arbitrary = [each for each in calls if _is_arbitrary(each, scope, bound, is_system=is_system)]
    if is_system and arbitrary == calls:
        arbitrary = []
    heads = list(dict.fromkeys(each.func for each in arbitrary))
    at_sites = [each for each in calls if each not in arbitrary]
    applied = list(dict.fromkeys(unshifted(each)[0] for each in at_sites))
    symbols = [s for s in _atoms(expressions, sympy.Symbol) if s not in bound]
    indexed = [
        e for e in _atoms(expressions, sympy.Indexed) if all(k.is_Integer for k in e.indices)
    ]
    bases = {each.base.label for each in indexed}
    symbols = [*(each for each in symbols if each not in bases), *indexed]
    _require_distinct([*applied, *heads, *symbols])
    sites = {a.as_coeff_Add()[1] for each in at_sites for a in each.args if not a.is_Symbol}
    names = _variables(applied, symbols, expressions, scope, is_system=is_system)
    if any(names.get(site) != "x" for site in sites):
        raise InputError("a field may be shifted only in its site, as in u(n + 1, t)")
    is_lattice = bool(sites) or scope.names.is_lattice
    own = {role: _spelling(symbol) or role for symbol, role in names.items()}
    space, time = own.get("x", "x"), own.get("t", "t")
    fields = {_spelling(atom) for atom in applied} - {""} | scope.names.functions
    known = {each.name: name for name, each in scope.symbols if name not in ("x", "t")}
    others = [*applied, *heads, *(symbol for symbol in symbols if symbol not in names)]
    taken = {*_FIXED, space, time, *scope.names.letters, *known.values()}
    taken.update(("n", "S") if is_lattice else ())
    # A call of such a name would be the elementary function.
    taken.update(ELEMENTARY if heads or _atoms(expressions, *ELEMENTARY_HEADS) else ())
    # Names that can stay are placed first, so that no substitute takes one of them.
    for atom in sorted(others, key=lambda atom: _spelling(atom) != _label(atom)):
        if _label(atom) in known:
            names[atom] = known[_label(atom)]
            continue
        if atom in symbols:
            _require_constant(atom, fields, is_closed=is_system or scope.system is not None)
        name = _spelling(atom)
        # Only a field can be called pi, and only where the number is not.
        hides_pi = name == "pi" and (atom not in applied or _atoms(expressions, type(sympy.pi)))
        if hides_pi or (atom in heads and name in FIXED_NAMES):
            name = ""
        if not name or name in taken or (atom not in symbols and _is_misread(name, fields)):
            letter = next(iter(re.findall("[A-Za-z]", name or _label(atom))), "c")
            avoided = taken | fields | scope.names.constants | set(map(_spelling, others))
            name = next(each for k in count(1) if (each := f"{letter}{k}") not in avoided)
        names[atom] = name
        taken.add(name)
    return Naming(names, _extended(scope, names), space, time, is_lattice)


def unshifted(call: Any) -> tuple[Any, int]:
    """Takes u(n + 1, t) to u(n, t) and 1."""
    pairs = [each.as_coeff_Add() for each in call.args]
    if all(offset.is_Integer and rest.is_Symbol for offset, rest in pairs):
        return call.func(*(rest for _, rest in pairs)), int(sum(offset for offset, _ in pairs))
    return call, 0


def _is_arbitrary(call: Any, scope: Scope, bound: Collection[Any], *, is_system: bool) -> bool:
    """A function of one symbol may also be a field, except in a system."""
    if len(call.args) != 1:
        return False
    own = {each.name: each for _, each in scope.symbols}.get(_label(call))
    if is_system or isinstance(own, Head) or _spelling(call) in scope.names.arbitrary:
        return True
    [argument] = unshifted(call)[0].args
    if not argument.is_Symbol or argument in bound:
        return True
    return str(argument) == "t" and _spelling(call) not in scope.names.functions


def _extended(scope: Scope, names: dict[Any, str]) -> Scope:
    def described(atom: Any) -> Field | Head | Constant:
        if isinstance(atom, AppliedUndef):
            return Field(atom.func, tuple(names[each] for each in atom.args))
        return Head(atom) if isinstance(atom, UndefinedFunction) else Constant(atom)

    own = {name: described(atom) for atom, name in names.items()}

    def having(kind: type) -> set[str]:
        return {name for name, each in own.items() if isinstance(each, kind)}

    return replace(
        scope,
        constants=scope.constants | having(Constant) - {"x", "t"},
        functions=scope.functions | having(Field),
        arbitrary=scope.arbitrary | having(Head),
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
        if atom.is_commutative is False:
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
    label = re.sub(r"^\\|\[(\d+)\]$", r"\1", _label(atom))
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
            raise InputError(
                f"{atom} is not supported: the arguments must be x and t themselves, or a site "
                "and t, and an arbitrary function takes one argument"
            )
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
            arguments,
            key=lambda v: (v not in used, str(v) not in ("x", "n"), _spelling(v) in _TIME_NAMES),
        )
        found = dict(zip(ordered, "xt", strict=False))
    for atom in applied:
        if "x" not in map(found.get, atom.args):
            raise InputError(f"{atom} is not supported: a function must depend on space")
    return found


def _roles_by_name(scope: Scope) -> dict[str, str]:
    system = scope.system or scope.former
    space, time = (system.space, system.time) if system else ("x", "t")
    space = "n" if scope.names.is_lattice and space == "x" else space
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
