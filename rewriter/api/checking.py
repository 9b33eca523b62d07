"""The `check` command."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import perm
from os import PathLike
from typing import Literal, TypeAlias, Unpack

from rewriter.algebra.monomials import Variable, variable_key
from rewriter.api.obstructions import Obstruction, obstruction_of
from rewriter.api.printable import Result
from rewriter.api.rewriting import within
from rewriter.api.settings import NameList, Settings, name_list, source_of
from rewriter.api.systems import SystemLike
from rewriter.api.values import Operator, OperatorLike, read_operator
from rewriter.budget import stage
from rewriter.errors import InputError, Source
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability import properties
from rewriter.integrability.properties import Failure, Fields
from rewriter.operators.matrix import Matrix

Property: TypeAlias = Literal["hereditary", "hamiltonian", "symplectic", "compatible"]
# The failure, and the index of the operator at fault if there are two and it is only one.
_Verdict: TypeAlias = tuple[Failure | None, int | None]

_MOST_PLACEMENTS = 24


@dataclass(frozen=True, slots=True)
class _Test:
    names: tuple[str, ...]
    holds: str
    fails: str
    run: Callable[..., Failure | None]


_TESTS = {
    "hereditary": _Test(
        ("R",),
        "The operator is hereditary.",
        "The operator is not hereditary.",
        properties.hereditary_failure,
    ),
    "hamiltonian": _Test(
        ("H",),
        "The operator is Hamiltonian: it is skew-adjoint, and the Jacobi identity holds.",
        "The operator is not Hamiltonian.",
        properties.hamiltonian_failure,
    ),
    "symplectic": _Test(
        ("J",),
        "The operator is symplectic: it is skew-adjoint and closed.",
        "The operator is not symplectic.",
        properties.symplectic_failure,
    ),
    "compatible": _Test(
        ("H1", "H2"),
        "The operators are compatible: every linear combination of them is Hamiltonian.",
        "The operators are not a compatible pair.",
        properties.compatibility_failure,
    ),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class CheckResult(Result):
    """`fields` are the functions that were varied, in the order of the rows."""

    property: Property
    operators: tuple[Operator, ...]
    fields: tuple[str, ...]
    obstruction: Obstruction | None
    _culprit: int | None = None

    def _document(self) -> Document:
        test = _TESTS[self.property]
        blocks: list[Block] = [
            Remark("Operators:" if len(self.operators) > 1 else "Operator:"),
            *(Formula(n, each._matrix) for n, each in zip(test.names, self.operators, strict=True)),
        ]
        if self.fields:
            lead = "Fields, in the order of the rows" if len(self.fields) > 1 else "Field"
            blocks.append(Remark(f"{lead}: {', '.join(self.fields)}"))
        blocks.append(Remark(test.holds if self else test.fails))
        if self._culprit is not None:
            blocks.append(Remark(f"{test.names[self._culprit]} is not Hamiltonian."))
        if self.obstruction is not None:
            blocks += self.obstruction._document()
        return [*blocks, *map(Remark, self.notes)]

    def _data(self) -> Json:
        obstruction = self.obstruction and self.obstruction._data()
        if obstruction and self._culprit is not None:
            obstruction["operator"] = self._culprit
        return {
            "property": self.property,
            "fields": list(self.fields),
            "operators": [json_data.operator_data(each._matrix) for each in self.operators],
            "obstruction": obstruction,
        }


def check(
    property: Property,
    operator: OperatorLike,
    other: OperatorLike | None = None,
    *,
    system: SystemLike | None = None,
    fields: NameList | None = None,
    **settings: Unpack[Settings],
) -> CheckResult:
    """Test a property exactly. `compatible` takes two operators, and the others one.

    The fields and their order come from `fields`, a system, or else the operators' own names.
    """
    if not isinstance(property, str) or property not in _TESTS:
        raise InputError(f"unknown property {property!r}; choose from {', '.join(_TESTS)}")
    given = [operator] if other is None else [operator, other]
    if len(given) != len(_TESTS[property].names):
        wanted = "two operators" if other is None else "one operator"
        raise InputError(f"check {property} takes {wanted}")
    with within(system, settings, *given) as scope:
        with stage("reading"):
            # The second reading is for constants that only the other operator declares.
            for each in given:
                scope = read_operator(each, scope)._scope
            operators = tuple(read_operator(each, scope) for each in given)
        matrices = [each._matrix for each in operators]
        size = matrices[0].size
        if matrices[-1].size != size:
            raise InputError(f"the operators have different sizes, {size} and {matrices[-1].size}")
        variables = {v.name for matrix in matrices for v in matrix.variables() if v.is_jet}
        names = sorted(variables, key=lambda name: variable_key(Variable(name)))
        stated = name_list(fields, "fields") or _known_order(given, system is not None, operators)
        constants = sorted({name for matrix in matrices for name in matrix.parameters()})
        _require_fit(stated, names, constants, size)
        order = stated or tuple(names)
        failure, culprit = _in_every_placement(property, matrices, order)
    notes = _notes(names, order, constants, failed=failure is not None)
    if len(order) < size and order:
        notes.append(f"The result is the same whichever rows belong to {', '.join(order)}.")
    elif not stated and size > 1 and failure and failure.condition != "skew-adjoint":
        notes.append("The order of the fields was assumed. To give another, use --fields.")
    return CheckResult(
        status="fails" if failure else "holds",
        notes=tuple(notes),
        property=property,
        operators=operators,
        fields=order,
        obstruction=obstruction_of(failure, scope),
        _culprit=culprit,
    )


def _known_order(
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


def _require_fit(stated: Fields, names: Fields, constants: Sequence[str], size: int) -> None:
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


def _in_every_placement(property: Property, matrices: list[Matrix], names: Fields) -> _Verdict:
    """With fewer names than rows, there is an answer only if their places do not matter."""
    size = matrices[0].size
    refusal = InputError(
        f"the operator has {size} rows, but names only {', '.join(names)}, and the result may "
        "depend on the rows of these; give all the fields in order with --fields or --system"
    )
    if len(names) == size:
        return _verdict(property, matrices, names)
    if perm(size, len(names)) > _MOST_PLACEMENTS:
        raise refusal
    verdicts = []
    for rows in permutations(range(size), len(names)):
        placed = dict(zip(rows, names, strict=True))
        # A digit is no name, so no coefficient depends on such a field.
        verdicts.append(_verdict(property, matrices, [placed.get(k, str(k)) for k in range(size)]))
    if len({failure is None for failure, _ in verdicts}) > 1:
        raise refusal
    return verdicts[0]


def _verdict(property: Property, matrices: list[Matrix], fields: Fields) -> _Verdict:
    for index, matrix in enumerate(matrices if property == "compatible" else ()):
        if failure := properties.hamiltonian_failure(matrix, fields):
            return failure, index
    return _TESTS[property].run(*matrices, fields), None


def _notes(names: Fields, fields: Fields, constants: Sequence[str], *, failed: bool) -> list[str]:
    notes = []
    if others := [name for name in names if name not in fields]:
        notes.append(f"Not fields, and taken as given functions of x: {', '.join(others)}.")
    if constants:
        reach = "generic values; special ones may differ" if failed else "all values"
        notes.append(f"Constants: {', '.join(constants)}. The result is for {reach}.")
    return notes
