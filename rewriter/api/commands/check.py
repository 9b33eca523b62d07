"""The `check` command."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, permutations
from math import perm
from typing import Literal, TypeAlias, Unpack

from rewriter.algebra.monomials import Variable, variable_key
from rewriter.api.commands.field_order import known_order, require_fit, usual_order
from rewriter.api.commands.normalize import within
from rewriter.api.printable import Result
from rewriter.api.registry import NameList, Settings
from rewriter.api.results.conditions import Branch, as_branch
from rewriter.api.results.obstructions import Obstruction, obstruction_of
from rewriter.api.settings import name_list
from rewriter.api.values.formulas import Operator, OperatorLike, read_operator
from rewriter.api.values.systems import SystemLike
from rewriter.budget import stage
from rewriter.errors import InputError
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Formula, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.checks import properties
from rewriter.integrability.checks.properties import Failure, Fields
from rewriter.integrability.model.kinds import HAMILTONIAN, RECURSION, SYMPLECTIC
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.search.special_values import where_it_passes
from rewriter.operators.fraction import Exact

Property: TypeAlias = Literal["hereditary", "hamiltonian", "symplectic", "compatible"]
# The failure, and the index of the operator at fault if there are two and it is only one.
_Verdict: TypeAlias = tuple[Failure | None, int | None]

_KINDS = {"hereditary": RECURSION, "symplectic": SYMPLECTIC}
_MOST_PLACEMENTS = 24
_MOST_OTHER_ORDERS = 5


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
    """`fields` are the functions that were varied, in the order of the rows.

    `holds_where` has special values of the constants for which a test that fails would hold.
    """

    property: Property
    operators: tuple[Operator, ...]
    fields: tuple[str, ...]
    obstruction: Obstruction | None
    holds_where: tuple[Branch, ...] = ()
    _culprit: int | None = None

    def _document(self) -> Document:
        test = _TESTS[self.property]
        blocks: list[Block] = [
            Remark("Operators:" if len(self.operators) > 1 else "Operator:"),
            *(
                Formula(n, each._printed())
                for n, each in zip(test.names, self.operators, strict=True)
            ),
        ]
        if self.fields:
            lead = "Fields, in the order of the rows" if len(self.fields) > 1 else "Field"
            blocks.append(Remark(f"{lead}: {', '.join(self.fields)}"))
        blocks.append(Remark(test.holds if self else test.fails))
        if self._culprit is not None:
            blocks.append(Remark(f"{test.names[self._culprit]} is not Hamiltonian."))
        if self.obstruction is not None:
            blocks += self.obstruction._document()
        blocks += (Remark(f"It holds where {each._where}.") for each in self.holds_where)
        return [*blocks, *map(Remark, self.notes)]

    def _data(self) -> Json:
        obstruction = self.obstruction and self.obstruction._data()
        if obstruction and self._culprit is not None:
            obstruction["operator"] = self._culprit
        return {
            "property": self.property,
            "fields": list(self.fields),
            "operators": [json_data.operator_data(each._printed()) for each in self.operators],
            "obstruction": obstruction,
            "holds_where": [each._data() for each in self.holds_where],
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
        matrices = [each._exact("check") for each in operators]
        size = matrices[0].size
        if matrices[-1].size != size:
            raise InputError(f"the operators have different sizes, {size} and {matrices[-1].size}")
        free: Fields = ()
        if scope.system and scope.system.carriers:
            moved, free = _KINDS.get(property, HAMILTONIAN).on_free_fields(scope.system, matrices)
            matrices = list(moved)
        variables = {v.name for matrix in matrices for v in matrix.variables() if v.is_jet}
        names = sorted(variables, key=lambda name: variable_key(Variable(name)))
        stated = tuple(free) or name_list(fields, "fields")
        stated = stated or known_order(given, system is not None, operators)
        constants = sorted({name for matrix in matrices for name in matrix.parameters()})
        require_fit(stated, names, constants, size)
        order = stated or usual_order(names, constants, size)
        failure, culprit = _in_every_placement(property, matrices, order)
        special = _special_values(property, matrices, order) if failure and constants else []
        notes = _notes(names, order, constants, failed=failure is not None)
        if 0 < len(order) < size:
            notes.append(f"The result is the same whichever rows belong to {', '.join(order)}.")
        elif order and not stated and size > 1 and failure and failure.condition != "skew-adjoint":
            notes.append(_assumed_order(property, matrices, order))
    return CheckResult(
        status="fails" if failure else "holds",
        notes=tuple(notes),
        property=property,
        operators=operators,
        fields=order,
        obstruction=obstruction_of(failure, scope),
        holds_where=tuple(as_branch(where, scope) for where in special),
        _culprit=culprit,
    )


def _in_every_placement(property: Property, matrices: list[Exact], names: Fields) -> _Verdict:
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


def _special_values(property: Property, matrices: list[Exact], names: Fields) -> list[Where]:
    return where_it_passes(matrices, lambda own: _in_every_placement(property, own, names)[0])


def _assumed_order(property: Property, matrices: list[Exact], order: Fields) -> str:
    others = islice(permutations(order), 1, _MOST_OTHER_ORDERS + 1)
    better = next((each for each in others if not _verdict(property, matrices, each)[0]), None)
    advice = f"It holds with --fields {','.join(better)}" if better else "--fields gives another"
    return f"The order of the fields was assumed. {advice}."


def _verdict(property: Property, matrices: list[Exact], fields: Fields) -> _Verdict:
    for index, matrix in enumerate(matrices if property == "compatible" else ()):
        if failure := properties.hamiltonian_failure(matrix, fields):
            return failure, index
    return _TESTS[property].run(*matrices, fields), None


def _notes(names: Fields, fields: Fields, constants: Sequence[str], *, failed: bool) -> list[str]:
    notes = []
    if others := [name for name in names if name not in fields]:
        notes.append(f"Not fields, and taken as given functions of x: {', '.join(others)}.")
    if constants:
        reach = "generic values" if failed else "all values at which it is defined"
        notes.append(f"Constants: {', '.join(constants)}. The result is for {reach}.")
    return notes
