"""Which functions in an operator are its fields, and to which rows they belong."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from rewriter.api.settings import name_list, source_of
from rewriter.api.values.formulas import Operator, OperatorLike
from rewriter.errors import InputError, Source
from rewriter.export import json_data
from rewriter.integrability.checks.properties import Fields


def known_order(
    given: Sequence[OperatorLike], has_system: bool, operators: Sequence[Operator]
) -> tuple[str, ...]:
    """That of the system which was given, or from which the operators came."""
    systems = [operators[0]._scope.system]
    if not has_system:
        values = (getattr(each, "operator", each) for each in given)
        systems += [each._scope.system for each in values if isinstance(each, Operator)]
    orders = [system.fields for system in systems if system] + list(map(_saved_order, given))
    first, *others = dict.fromkeys(filter(None, orders)) or [()]
    if others:
        raise InputError(
            f"the fields come in two orders, {', '.join(first)} and {', '.join(others[0])}; "
            "choose one with --fields"
        )
    return first


def _saved_order(given: OperatorLike) -> tuple[str, ...]:
    is_text = isinstance(given, str | PathLike | Source)
    saved = json_data.saved_document(source_of(given)) if is_text else given
    equations = saved.get("equations") if isinstance(saved, dict) else None
    return name_list(list(equations), "fields") if isinstance(equations, dict) else ()


def require_fit(stated: Fields, names: Fields, constants: Sequence[str], size: int) -> None:
    rows = f"{size} row{'s' * (size > 1)}"
    if stated and len(stated) != size:
        raise InputError(
            f"the operator has {rows}, but the fields are {', '.join(stated)}; "
            "give one field for each row with --fields"
        )
    if shared := [name for name in stated if name in constants]:
        raise InputError(f"{shared[0]} is a constant in the operator, so it cannot be a field")
    if stated and names and not set(stated) & set(names):
        raise InputError(f"the operator depends on {', '.join(names)}, but on none of the fields")
    if not stated and len(names) > size:
        raise InputError(
            f"the operator has {rows}, but depends on {', '.join(names)}; "
            "say which are fields with --fields or --system, or which are not with --constants"
        )


def usual_order(names: Fields, constants: Sequence[str], size: int) -> tuple[str, ...]:
    """The names, filled up to u, v, w or to u1, u2, ... if they are a part of these."""
    stem = names[0].rstrip("0123456789") if names else ""
    for usual in ("uvw"[:size], [f"{stem}{k + 1}" for k in range(size)]):
        if names and len(usual) == size and set(names) <= set(usual):
            return tuple(usual) if set(usual).isdisjoint(constants) else tuple(names)
    return tuple(names)
