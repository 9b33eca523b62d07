"""SymPy's equations and expressions as text, so that one reader checks all input."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy

from rewriter import limits
from rewriter.api.settings import source_of
from rewriter.api.sympy.names import Naming, name_all
from rewriter.api.values.scope import Scope
from rewriter.errors import InputError, LimitError, Source
from rewriter.integrability.model.equations import read_system
from rewriter.notation.text import number_text
from rewriter.syntax.parse.parser import parse_equations

_SOURCE_NAME = "<SymPy input, as text>"
# A float with more digits is the rounded value of something else, such as 1/3.
_MOST_FLOAT_DIGITS = 12
_CALLS = {sympy.Abs: "abs", sympy.conjugate: "conj"}


def is_sympy(value: object) -> bool:
    return isinstance(value, sympy.Basic | sympy.MatrixBase)


def float_text(value: float) -> str:
    """The decimal that was typed."""
    digits = f"{value:.15g}"
    if not math.isfinite(value):
        raise InputError(f"{digits} is not a number")
    if len(Decimal(digits).normalize().as_tuple().digits) > _MOST_FLOAT_DIGITS:
        raise InputError(f"the float {digits} is not exact: use a Rational or a Fraction")
    return number_text(Fraction(digits))


def value_source(value: Any, scope: Scope) -> tuple[Source, Scope]:
    """A matrix of one column or one row is a vector."""
    given = value.tolist() if isinstance(value, sympy.MatrixBase) else [[value]]
    rows = [list(map(_formula, row)) for row in given]
    entries = [entry for row in rows for entry in row]
    is_matrix = len(entries) != 1
    with _bounded_depth():
        naming = name_all(entries, scope, is_system=False)
        texts = [", ".join(_text(entry, naming.names) for entry in row) for row in rows]
    naming.scope.require_functions(naming.functions)
    if is_matrix and 1 not in value.shape:
        texts = [f"[{row}]" for row in texts]
    text = f"[{', '.join(texts)}]" if is_matrix else texts[0]
    return scope.written(text, _SOURCE_NAME), naming.scope


def system_scope(items: Sequence[Any], scope: Scope) -> Scope:
    """The scope of the system that the items make. Some of them may be text."""
    sides = [list(_sides(item)) if is_sympy(item) else None for item in items]
    with _bounded_depth():
        flat = [side for pairs in sides for pair in pairs or () for side in pair]
        naming = name_all(flat, replace(scope, system=None), is_system=True)
        lines = [
            source_of(item).text if pairs is None else _equations_text(pairs, naming.names)
            for item, pairs in zip(items, sides, strict=True)
        ]
    if None in sides and (naming.space, naming.time) != ("x", "t"):
        raise InputError("text and SymPy equations can be mixed only in the variables x and t")
    equations = parse_equations(Source(";\n".join(lines), _SOURCE_NAME))
    core = read_system(equations, naming.scope.constants | naming.functions)
    scope.rules.require_same_roles(core.names)
    notes = (*naming.notes(), *core.notes)
    core = replace(core, space=naming.space, time=naming.time, notes=notes)
    scope = replace(naming.scope, system=core)
    scope.require_functions(naming.functions)
    if shared := set(core.fields) & set(naming.names.values()) - naming.functions:
        raise InputError(f"{min(shared)} cannot be both a function and a constant")
    if core.conjugates:
        _require_real(naming, core.parameters)
    return scope


def _require_real(naming: Naming, parameters: Sequence[str]) -> None:
    for atom, name in naming.names.items():
        if name in parameters and atom.is_real is False:
            raise InputError(f"the parameters of a complex system must be real, but {atom} is not")


@contextmanager
def _bounded_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(f"a formula may be nested at most {limits.MAX_NESTING} deep") from None


def _sides(item: Any) -> Iterator[tuple[Any, Any]]:
    """As everywhere in SymPy, an expression stands for the equation that it is zero."""
    if isinstance(item, sympy.MatrixBase | sympy.Tuple):
        yield from (pair for entry in item for pair in _sides(entry))
    elif item in (sympy.true, sympy.false):
        raise InputError(f"SymPy has evaluated this equation to {item}")
    elif not isinstance(item, sympy.Eq):
        yield _formula(item), sympy.S.Zero
    elif all(isinstance(side, sympy.MatrixBase) for side in item.args):
        if item.lhs.shape != item.rhs.shape:
            raise InputError("the two sides of this equation have different shapes")
        yield from zip(item.lhs, item.rhs, strict=True)
    else:
        yield _formula(item.lhs), _formula(item.rhs)


def _formula(value: Any) -> Any:
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if not isinstance(value, sympy.Expr) or isinstance(value, sympy.MatrixExpr):
        raise InputError(f"SymPy's {type(value).__name__} cannot stand here")
    return value


def _equations_text(pairs: Sequence[tuple[Any, Any]], names: Mapping[Any, str]) -> str:
    return ";\n".join(f"{_text(left, names)} = {_text(right, names)}" for left, right in pairs)


def _text(value: Any, names: Mapping[Any, str]) -> str:
    if value in names:
        return names[value]
    match value:
        case sympy.Rational():
            return number_text(Fraction(int(value.p), int(value.q)))
        case sympy.Float():
            if not float(value) and not value.is_zero:
                raise InputError(f"the float {value} is too small: use a Rational")
            return float_text(float(value))
        case sympy.Add():
            return " + ".join(_text(term, names) for term in value.args).replace("+ -", "- ")
        case sympy.Mul():
            return "*".join(_factor(factor, names) for factor in value.args)
        case sympy.Pow():
            base = _text(value.base, names)
            base = base if base.isidentifier() else f"({base})"
            return f"{base}^{_factor(value.exp, names, is_exponent=True)}"
        case sympy.Derivative():
            return _derivative(value, names)
    if isinstance(value, sympy.Symbol):
        raise InputError(f"{value} is both a symbol and the base of an indexed one")
    if value is sympy.I:
        return "i"
    if value.func in _CALLS:
        return f"{_CALLS[value.func]}({_text(value.args[0], names)})"
    raise InputError(
        f"SymPy's {value.func.__name__} is not supported: "
        "use sums, products, quotients, powers and derivatives"
    )


def _factor(value: Any, names: Mapping[Any, str], *, is_exponent: bool = False) -> str:
    text = _text(value, names)
    is_plain = text.isdigit() or (not is_exponent and not value.is_Add and not value.is_Number)
    return text if is_plain and not value.is_Mul else f"({text})"


def _derivative(value: Any, names: Mapping[Any, str]) -> str:
    text = _text(value.expr, names)
    for variable, order in value.variable_count:
        role = names.get(variable)
        if role not in ("x", "t") or not order.is_Integer:
            raise InputError(f"{value} is not a derivative of a fixed order in space or time")
        # In u_2t the digit could be an index.
        if text.isalnum() and text[0].isalpha() and (order == 1 or role == "x"):
            text = f"{text}_{'' if order == 1 else order}{role}"
        else:
            text = f"diff({text}, {role}, {order})"
    return text
