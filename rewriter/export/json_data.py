"""The parts of JSON documents, and reading an operator back from a saved one."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from rewriter.algebra.functions.function import Vector
from rewriter.engine.words import BUILT_IN_LETTERS, D_X, Symbol, has_lattice_letter
from rewriter.errors import InputError, Source, Span
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.model.weights import Weights
from rewriter.notation.text import function_text, to_text
from rewriter.operators.calculus import SHIFT
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm, integral_chain, power_of
from rewriter.operators.series import AnyOperator, Series, text_of

Json: TypeAlias = dict[str, Any]


def system_data(system: Evolution) -> Json:
    lefts, rights = (
        dict(zip(system.rows, components_data(side), strict=True))
        for side in zip(*system.sides(), strict=True)
    )
    lattice = {"calculus": SHIFT.name} if system.calculus is SHIFT else {}
    return {
        **lattice,
        **definitions_data(system),
        **({"left_sides": lefts} if system.is_mixed else {}),
        "equations": rights,
        "parameters": list(system.parameters),
        **({"positive": components_data(system.positive)} if system.positive else {}),
    }


def definitions_data(system: Evolution) -> Json:
    texts = {name: function_text(value) for name, value in system.definitions}
    return {"definitions": texts} if texts else {}


def weights_data(weights: Weights) -> Json:
    named = weights.by_name()
    auxiliary = [
        {"name": a.name, "weight": str(a.weight), "terms": [list(term) for term in a.terms]}
        for a in weights.auxiliary
    ]
    return {"weights": {name: str(w) for name, w in named.items()}, "auxiliary": auxiliary}


def components_data(vector: Vector) -> list[str]:
    return [function_text(component) for component in vector]


def operator_data(matrix: AnyOperator, *, is_series: bool = False) -> Json:
    """`is_series` is for the known terms of a series. A fraction has no `matrix`."""
    if isinstance(matrix, Series):
        own = {"text": to_text(matrix.tree()), "series": matrix.depth}
        return operator_data(matrix.known, is_series=True) | own
    data: Json = {
        "text": text_of(matrix),
        "functions": sorted({variable.name for variable in matrix.variables() if variable.is_jet}),
        "constants": sorted(matrix.parameters()),
    }
    parts = [matrix] if isinstance(matrix, Matrix) else matrix.matrices()
    if any(has_lattice_letter(w.tail) for m in parts for entry in m.entries() for w in entry.words):
        data["calculus"] = SHIFT.name
    if not isinstance(matrix, Matrix):
        return data
    tails = (tail for entry in matrix.entries() for _, tail in entry.words)
    if (
        letters := {s.name for tail in tails for s in tail if isinstance(s, Symbol)}
        - BUILT_IN_LETTERS
    ):
        data["letters"] = sorted(letters)
    rows = [[_entry_data(entry, is_series) for entry in row] for row in matrix.rows]
    if all(entry is not None for row in rows for entry in row):
        data["matrix"] = rows
    return data


def _entry_data(entry: NormalForm, is_series: bool) -> Json | None:
    """None for words that have no place in the format: other letters, or no normal form."""
    data: Json = {"local": [], "nonlocal": []}
    for whole in entry.words:
        order, chain = power_of(whole.tail), integral_chain(whole)
        if order is not None and (order >= 0 or is_series or not chain):
            data["local"].append({"coefficient": function_text(whole.left), "order": order})
        elif not chain:
            return None
        elif len(chain) == 2:
            data["nonlocal"].append(
                dict(zip(("left", "right"), components_data(tuple(chain)), strict=True))
            )
        else:
            data.setdefault("nested", []).append(components_data(tuple(chain)))
    return data


def saved_document(source: Source) -> Mapping[str, Any] | None:
    """The JSON object in a source, or None if the source is not meant to be one."""
    if not source.text.lstrip().startswith("{") or '"' not in source.text:
        return None
    try:
        data = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"invalid JSON: {error.msg}", Span(source, error.pos, error.pos + 1)
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source.name} is JSON, but no saved result") from None
    if data.get("schema", 1) != 1:
        raise InputError(
            f"{source.name} has schema {data['schema']!r}; this version reads schema 1"
        )
    return dict(data)


def saved_relations(data: Mapping[str, Any], name: str) -> str:
    """The text of the saved system if it has definitions or mixed derivatives, and else none."""
    parts = [data.get(key, {}) for key in ("definitions", "left_sides", "equations")]
    definitions, lefts, rights = parts
    if not rights or not (definitions or lefts):
        return ""
    if not all(isinstance(part, dict) for part in parts):
        raise InputError(f"{name} does not hold its system as it was saved")
    sides = [(lefts.get(row, f"{row}_t"), right) for row, right in rights.items()]
    return "; ".join(f"{left} = {right}" for left, right in (*definitions.items(), *sides))


class SavedOperator(NamedTuple):
    """`fields` and `parameters` are those of its system, where that was saved with it."""

    text: str
    functions: tuple[str, ...]
    constants: tuple[str, ...]
    letters: tuple[str, ...]
    fields: tuple[str, ...]
    parameters: tuple[str, ...]
    is_lattice: bool


def saved_operator(data: Mapping[str, Any], name: str) -> SavedOperator:
    """The first operator of a saved result, or an operator that was taken out of one."""
    listed = data.get("operators")
    places = [*(listed[:1] if isinstance(listed, list) else ()), data.get("operator"), data]
    found = next(each for each in places if isinstance(each, Mapping))
    if not isinstance(found.get("text"), str) or "components" in found:
        raise InputError(f"{name} holds no operator")

    def names(holder: Mapping[str, Any], key: str) -> tuple[str, ...]:
        value = holder.get(key, [])
        if not isinstance(value, list | dict) or not all(isinstance(n, str) for n in value):
            raise InputError(f'"{key}" in {name} must be a list of names')
        return tuple(value)

    text, depth = found["text"], data.get("series")
    is_lattice = SHIFT.name in (data.get("calculus"), found.get("calculus"))
    if depth is not None and "series" not in found:
        # The text of `normalize --series` has only the known terms.
        if type(depth) is not int:
            raise InputError(f'"series" in {name} must be a whole number')
        error = f" + O({'S' if is_lattice else D_X}^{-depth - 1})"
        # In a matrix, after each entry: there a comma or the last brackets end one.
        ends = r"\], \[|, |\]\]$" if text.startswith("[[") else "$"
        text = re.sub(ends, lambda end: error + end[0], text)
    return SavedOperator(
        text,
        names(found, "functions"),
        names(found, "constants"),
        names(found, "letters"),
        names(data, "equations") or names(data, "fields"),
        names(data, "parameters"),
        is_lattice,
    )
