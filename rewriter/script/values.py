"""The values of a script: those of the public functions, with lists, numbers, text and truth."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.sizes import check_derivative
from rewriter.algebra.scalars.rationals import is_rational, rational, to_fraction
from rewriter.api.commands.lists import CosymmetriesResult, DensitiesResult, SymmetriesResult
from rewriter.api.commands.normalize import ApplyResult
from rewriter.api.printable import Printable, Result
from rewriter.api.results.findings import FindResult, HierarchyResult
from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.api.values.scope import Scope
from rewriter.api.values.trace import Step, Trace
from rewriter.errors import InputError, NotLocalError
from rewriter.notation.text import number_text
from rewriter.operators import series
from rewriter.operators.matrix import Matrix
from rewriter.operators.series import AnyOperator

Formula = Expression | Operator

LITERALS = {"true": True, "false": False, "none": None}

# The attributes for which a result stands, as a list and as a formula.
_LISTS = {
    SymmetriesResult: "symmetries",
    HierarchyResult: "symmetries",
    CosymmetriesResult: "cosymmetries",
    DensitiesResult: "densities",
}
_FORMULAS = ("operator", "components", "density")
# Those that have an item for each branch in the parameters.
_BRANCHES = ("findings", "masters", "recursion")
_FLAG = re.compile(r"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)\b(?: (\w+(?:,\w+)+))?")


def formula_in(value: object) -> Formula | None:
    """The function, vector or operator that a value stands for, if it is of such a kind."""
    if isinstance(value, Formula):
        return value
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Expression((Function.constant(rational(Fraction(value))),), Scope())
    if (name := _formula_attribute(value)) is None:
        return None
    for part in _BRANCHES:
        if len({each.conditions for each in getattr(value, part, ())}) > 1:
            raise InputError(f"this result has several branches: choose one, as in R.{part}[0]")
    if (inner := getattr(value, name)) is not None:
        return formula_in(inner)
    if isinstance(value, ApplyResult):
        raise NotLocalError(" ".join(value.notes))
    raise InputError("this result holds no formula: test it with 'assert not ...', or print it")


def is_vacant(value: object) -> bool:
    """Whether it is a result that would stand for a formula, had the command found one."""
    name = _formula_attribute(value)
    return name is not None and getattr(value, name) is None


def is_empty(value: object) -> bool:
    """Whether it is the result of a search that found nothing."""
    return isinstance(value, Result) and value.status == "none"


def as_formula(value: object) -> Formula:
    if (formula := formula_in(value)) is not None:
        return formula
    if isinstance(value, tuple | list) and value and all(map(_is_function, value)):
        parts = [part for part in map(as_formula, value) if isinstance(part, Expression)]
        return Expression(tuple(part._vector[0] for part in parts), parts[0]._scope)
    advice = ": a vector is [a, b], and a matrix is square" if isinstance(value, tuple) else ""
    raise InputError(f"a formula is expected here, not {kind_of(value)}{advice}")


def new_functions(value: object) -> set[str]:
    """The names that a result brings in, as a master symmetry brings w with w_x = u."""
    parts = (value, *getattr(value, "masters", ()))
    names = {name for part in parts for name in getattr(part, "nonlocal_variables", ())}
    return names.union(*getattr(value, "test_functions", ()))


def functions_in(formula: Formula) -> Iterable[Function]:
    return formula._vector if isinstance(formula, Expression) else formula._matrix.functions()


def derived(formula: Formula, derivation: Callable[[Function], Function]) -> Formula:
    """Of an operator, coefficient by coefficient."""
    for function in functions_in(formula):
        check_derivative(function)
    if isinstance(formula, Expression):
        return replace(formula, _vector=tuple(map(derivation, formula._vector)))
    return Operator(series.derived(formula._matrix, derivation), formula._scope)


def as_matrix(formula: Formula) -> AnyOperator:
    """A function is the operator that multiplies by it."""
    if isinstance(formula, Operator):
        return formula._matrix
    if len(formula) > 1:
        raise InputError("an operator is expected here, not a vector")
    return Matrix.diagonal(1).map(lambda one: one.multiplication(formula._vector[0]))


def as_expression(formula: Formula) -> Expression | None:
    """None for an operator that does more than multiply."""
    if isinstance(formula, Expression):
        return formula
    own = formula._matrix
    function = own[0, 0].as_function() if isinstance(own, Matrix) and own.size == 1 else None
    return None if function is None else Expression((function,), formula._scope)


def number_in(value: object) -> Fraction | None:
    formula = formula_in(value)
    expression = None if formula is None else as_expression(formula)
    match expression._vector if expression is not None else ():
        case (function,) if function.is_constant and is_rational(function.value):
            return to_fraction(function.value)
    return None


def items_of(value: object) -> Sequence[object]:
    """The items of a list, the components of a vector, or the rows of a matrix."""
    if (listed := _listed(value)) is not None:
        return listed
    formula = formula_in(value)
    if formula is None:
        raise InputError(f"{kind_of(value)} has no items")
    if isinstance(formula, Expression):
        return [formula[k] for k in range(len(formula))]
    places = range(formula.size)
    return [tuple(formula[i, j] for j in places) for i in places]


def is_list(value: object) -> bool:
    return _listed(value) is not None


def item(value: object, index: object) -> object:
    if isinstance(value, Mapping):
        return attribute(value, str(index))
    items, place = items_of(value), number_in(index)
    if place is None or place.denominator != 1:
        raise InputError("an index must be a whole number")
    if not -len(items) <= place < len(items):
        known = f"the indices run from 0 to {len(items) - 1}" if items else "the list is empty"
        raise InputError(f"the index {place} is out of range: {known}")
    return items[int(place)]


def attribute(value: object, name: str) -> object:
    names = _attribute_names(value)
    if name in names:
        return value[name] if isinstance(value, Mapping) else getattr(value, name)
    if name == "size" and isinstance(formula := formula_in(value), Operator):
        return formula.size
    known = f"; it has {', '.join(names)}" if names else ""
    raise InputError(f"{kind_of(value)} has no {name}{known}")


def plain(value: object) -> object:
    """As an option takes it: a number, text, or a list or a dict of these."""
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if not isinstance(value, Formula):
        return value
    if (number := number_in(value)) is not None:
        return int(number) if number.denominator == 1 else number
    parts = items_of(value)
    return str(value) if len(parts) == 1 else [plain(part) for part in parts]


def named(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    by_name: dict[str, object] = {}
    for name, value in pairs:
        if by_name.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return by_name


def kind_of(value: object) -> str:
    """For messages."""
    match value:
        case None:
            return "none"
        case bool():
            return "a truth value"
        case int() | Fraction():
            return "a number"
        case str():
            return "text"
        case tuple() | list() | Mapping():
            return "a list"
        case Expression():
            return "a vector" if len(value) > 1 else "a function"
        case Operator():
            return f"a {value.size} x {value.size} matrix" if value.size > 1 else "an operator"
        case System():
            return "a system"
        case Trace():
            return "a trace"
    return "this result"


def suggestion(name: str, known: Iterable[str]) -> str:
    by_case = {each.lower(): each for each in sorted(known)}
    close = get_close_matches(name.lower(), list(by_case), n=1)
    return f" (did you mean {by_case[close[0]]}?)" if close else ""


def abridged(value: object) -> object:
    """A search that found one operator, with no conditions and no doubt, is that operator."""
    if isinstance(value, FindResult) and not is_list(value) and len(value.findings) == 1:
        (finding,) = value.findings
        is_plain = not finding.conditions and finding.holds_under_built_in_rules is not False
        return value.operator if is_plain else value
    return value


def shown(value: object, *, nested: bool = False) -> str:
    """Formulas, numbers and their lists are shown as they are typed."""
    match value:
        case None | bool():
            return str(value).lower()
        case int() | Fraction():
            return number_text(Fraction(value))
        case str():
            return f'"{value}"' if nested else value
        case Mapping():
            return f"[{', '.join(f'{k}={shown(v, nested=True)}' for k, v in value.items())}]"
        case tuple() | list():
            return f"[{', '.join(shown(each, nested=True) for each in value)}]"
        case Expression() | Operator():
            return str(value) if nested else value.format()
        case Result():
            return with_keywords(str(value))
        case Printable() | Step():
            return str(value)
    if (formula := formula_in(value)) is not None:
        return shown(formula, nested=nested)
    return shown(_record(value)) if is_dataclass(value) else str(value)


def with_keywords(message: str) -> str:
    """Options as a script spells them: `max_rank=` for `--max-rank`."""

    def keyword(flag: re.Match[str]) -> str:
        names = f"[{flag[2].replace(',', ', ')}]" if flag[2] else ""
        return f"{flag[1].replace('-', '_')}={names}"

    return _FLAG.sub(keyword, message)


def json_value(value: object) -> Any:
    match value:
        case None | bool() | str():
            return value
        case Mapping():
            return {key: json_value(each) for key, each in value.items()}
        case tuple() | list():
            return [json_value(each) for each in value]
        case Printable():
            return value.to_json()
    return json_value(_record(value)) if is_dataclass(value) else shown(value)


def truth(value: object) -> bool:
    """A formula has none: `assert f` could mean either f == 0 or f != 0."""
    is_verdict = (
        is_dataclass(value) and hasattr(value, "__bool__") and not isinstance(value, Formula)
    )
    if value is None or is_verdict or isinstance(value, bool | tuple | list):
        return bool(value)
    raise InputError(f"{kind_of(value)} is neither true nor false: compare it, as in '... == 0'")


def _listed(value: object) -> Sequence[object] | None:
    if isinstance(value, tuple | list):
        return value
    return next((getattr(value, _LISTS[kind]) for kind in _LISTS if isinstance(value, kind)), None)


def _formula_attribute(value: object) -> str | None:
    names = (name for name in _FORMULAS if hasattr(value, name))
    return None if is_list(value) else next(names, None)


def _is_function(value: object) -> bool:
    formula = formula_in(value)
    return isinstance(formula, Expression) and len(formula) == 1


def _record(value: object) -> dict[str, object]:
    return {name: getattr(value, name) for name in _attribute_names(value)}


def _attribute_names(value: object) -> list[str]:
    """Only public fields and properties of the package's own records, so no script reaches code."""
    if isinstance(value, Mapping):
        return list(value)
    if not (is_dataclass(value) or isinstance(value, Printable)):
        return []
    kind = type(value)
    properties = (name for name in dir(kind) if isinstance(getattr(kind, name, None), property))
    names = {*(field.name for field in (fields(value) if is_dataclass(value) else ())), *properties}
    return sorted(name for name in names if not name.startswith("_"))
