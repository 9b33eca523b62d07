"""The `report` command."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any, ClassVar, TypeAlias, TypeVar, Unpack

from rewriter.api.commands import lists
from rewriter.api.commands.formal import formal_result
from rewriter.api.commands.master import MASTER_FORM, MasterResult, master_result
from rewriter.api.commands.weights import searched, widening
from rewriter.api.printable import Result
from rewriter.api.registry import SearchSettings, Settings
from rewriter.api.results.findings import Finding, FindResult, recursion_result
from rewriter.api.results.mixed import branches_of, mixed_result
from rewriter.api.results.obstructions import obstruction_of
from rewriter.api.results.own_rules import verdict
from rewriter.api.results.report import ReportedCheck, ReportedSearch, ReportResult
from rewriter.api.results.structures import structures_result
from rewriter.api.results.wording import WORDING
from rewriter.api.values.formulas import Operator, System
from rewriter.api.values.systems import SystemLike, stated
from rewriter.budget import checkpoint, forget_ranks, is_stopping, offering, presented, stage
from rewriter.errors import Cancelled, InputError, LimitError
from rewriter.export.json_data import Json
from rewriter.integrability.checks import properties
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.integrability.mixed.frames import described_frames
from rewriter.integrability.mixed.operators import Route, shared_operators
from rewriter.integrability.model.kinds import (
    CONJUGATE,
    HAMILTONIAN,
    RECURSION,
    SYMPLECTIC,
    Kind,
    Side,
)
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.search.listings import holds
from rewriter.integrability.search.relations import Relation, relations, together
from rewriter.integrability.search.structures import Family, Structure, find_family
from rewriter.integrability.search.survey import Case, Survey, survey
from rewriter.integrability.solve.problem import Problem
from rewriter.integrability.weightless.problem import problem_of
from rewriter.notation.text import to_text
from rewriter.notation.trees import multiplied, name, scalar_tree
from rewriter.operators.evaluation import series_allowance
from rewriter.operators.fraction import Compound, Exact
from rewriter.operators.matrix import Matrix

_Searching: TypeAlias = lists.DensitiesResult | lists.SymmetriesResult | FindResult | MasterResult
_Value = TypeVar("_Value")
# The searches, by the field of the result that each fills.
_SUBJECTS = {
    "densities": "conservation laws",
    "symmetries": "symmetries",
    "recursion": "recursion operators",
    "hamiltonian": "Hamiltonian operators",
    "symplectic": "symplectic operators",
    "masters": "master symmetries",
}
_PARTS = (*_SUBJECTS, "conjugate", "checks", "relations")


def report(system: SystemLike, **settings: Unpack[SearchSettings]) -> ReportResult:
    """Weights, conservation laws, symmetries, the operators of every kind, and the exact tests.

    What is proved is kept apart from what was only searched.
    """
    with stated(system, settings, SearchSettings) as (understood, options):
        if options.rank is not None:
            raise InputError("a report covers many ranks; bound them with max_rank")
        bounds = {
            key: own for key, own in settings.items() if key not in Settings.__optional_keys__
        }
        study = _MixedStudy if understood._system.is_mixed else _Study
        return study(understood, options).report(bounds)


@dataclass
class _Study:
    understood: System
    options: Options
    searches: list[ReportedSearch] = field(default_factory=list)
    outcome: Survey = Survey((), (), (), has_remainder=True)
    # By letter and then by name, with the conditions on the parameters put in.
    operators: dict[str, dict[str, Structure]] = field(
        default_factory=lambda: {"R": {}, "H": {}, "J": {}}
    )
    recursions: list[tuple[Exact, Evolution, Where]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    subjects: ClassVar[tuple[str, ...]] = tuple(_SUBJECTS.values())
    # The fields of the result that are finished.
    parts: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(_PARTS, ()))

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.understood._system, self.options)

    def report(self, bounds: Any) -> ReportResult:
        understood, common = self.understood, self._common()
        with offering(lambda _: self._result(common)):
            self._part("densities", lambda: lists.densities(understood, **bounds))
            self._part("symmetries", lambda: lists.symmetries(understood, **bounds))
            self._canonical_laws()
            self._part("recursion", self._recursion, WORDING["recursion"].form)
            for kind in (HAMILTONIAN, SYMPLECTIC):
                self._part(kind.name, partial(self._structures, kind), WORDING[kind.name].form)
            self._masters()
            for check in self._checks():
                self.parts["checks"] += (check,)
            self.parts["conjugate"] = tuple(
                map(self._conjugate, self.parts["recursion"], self.recursions)
            )
            self.parts["relations"] = tuple(self._relations())
        return self._result(common)

    def _common(self) -> Json:
        """The fields of the result that no search fills."""
        return {
            "notes": (widening(self.problem),),
            "_weights": self.problem.weights,
            "_coefficients": searched(self.problem, None, ()).coefficients,
        }

    def _masters(self) -> None:
        search = partial(master_result, self.understood, self.problem, self.outcome)
        self._part("masters", search, MASTER_FORM)

    def _result(self, common: Json) -> ReportResult:
        common = {**common, "notes": (*self.remarks, *common["notes"])}
        reached = {each.subject for each in self.searches}
        left = (ReportedSearch(s, "limit", None) for s in self.subjects if s not in reached)
        return ReportResult(
            status="ok",
            system=self.understood,
            only_searched=(*self.searches, *left),
            **common,
            **self.parts,
        )

    def _attempt(self, subject: str, compute: Callable[[], _Value]) -> tuple[_Value, ...]:
        """The value, or nothing at a limit on sizes: that ends only this part of the report."""
        forget_ranks()
        try:
            with stage(subject):
                return (compute(),)
        except Cancelled:
            raise
        except LimitError as error:
            try:
                checkpoint()
            except LimitError as timeout:
                timeout.partial = error.partial
                timeout.message += f" The report had come to: {subject}."
                raise
            reason = f"Limit: {error.message.rstrip('.')}."
            self.searches.append(ReportedSearch(subject, "limit", None, (reason,)))
            return ()

    def _part(self, key: str, compute: Callable[[], _Searching], form: str = "") -> None:
        """Of a part that is cut short, the report keeps what that had finished."""

        def keep(result: Any) -> None:
            notes = [each._text() for each in result.undecided]
            if isinstance(result, FindResult):
                if (not result or result._has_remainder) and (
                    values := result._reach().phrase("any")
                ):
                    notes.append(f"None was found {values}.")
                notes += (f"Also {each}." for each in result._absence.methods)
            notes += (note for note in result.notes if not note.startswith("To widen"))
            notes += ["Stopped there."] * is_stopping()
            found = result.findings if isinstance(result, FindResult) else getattr(result, key)
            self._verify(found)
            self.parts[key] = found
            status: Any = "found" if result else "none"
            self.searches.append(
                ReportedSearch(subject, status, result.searched, tuple(notes), form)
            )

        subject = _SUBJECTS[key]
        with offering(lambda result: None if result is None else keep(result), Result):
            results = self._attempt(subject, compute)
        if results:
            with offering(lambda _: keep(results[0])):
                keep(results[0])

    def _recursion(self) -> FindResult:
        return presented(Survey, lambda: survey(self.problem), self._recursion_result)

    def _recursion_result(self, outcome: Survey) -> FindResult:
        result = recursion_result(self.understood, self.problem, outcome)
        self.outcome = outcome
        self._name_cases("R", [(case, case.where) for case in outcome.cases])
        return result

    def _structures(self, kind: Kind) -> FindResult:
        def result(family: Family) -> FindResult:
            found = structures_result(self.understood, family)
            self._name(WORDING[kind.name].letter, family.structures)
            return found

        return presented(Family, lambda: find_family(self.problem, kind), result)

    def _name(self, letter: str, structures: Sequence[Structure]) -> None:
        self.operators[letter] = {f"{letter}{k}": each for k, each in enumerate(structures, 1)}

    def _name_cases(self, letter: str, cases: Sequence[tuple[Case, Where]]) -> None:
        """Fractions keep their numbers, but take no part in products."""
        listed = [(each, case.problem, where) for case, where in cases for each in case.operators]
        self.operators[letter] = {
            f"{letter}{k}": Structure(each.matrix, each.rank, problem, where)
            for k, (each, problem, where) in enumerate(listed, 1)
            if isinstance(each.matrix, Matrix)
        }
        if letter == "R":
            self.recursions = [(each.matrix, own.system, where) for each, own, where in listed]

    def _canonical_laws(self) -> None:
        try:
            for result in self._attempt("canonical laws", partial(formal_result, self.understood)):
                self.parts["formal"] = result
        except NotApplicable as error:
            self.remarks.append(f"The canonical laws do not apply: {error.message}.")

    def _conjugate(self, finding: Finding, found: tuple[Exact, Evolution, Where]) -> Finding:
        with stage("conjugate recursion operators"):
            _require(not CONJUGATE.residual(found[1], found[0].adjoint()))
            operator = Operator(finding.operator._matrix.adjoint(), self.understood._scope)
        holds = verdict(self.understood, "conjugate", operator, finding.conditions)
        return replace(
            finding, operator=operator, gap=None, seeds=(), holds_under_built_in_rules=holds
        )

    def _verify(self, found: Sequence[Any]) -> None:
        """Laws and symmetries with conditions, and all else, were verified when found."""
        system = self.problem.system
        with stage("verification"):
            for each in (each for each in found if not each.conditions):
                if isinstance(each, lists.ConservationLaw):
                    _require(holds(system, None, (*each.density._vector, *each.flux._vector)))
                elif isinstance(each, lists.Symmetry):
                    _require(holds(system, Side.SYMMETRY, each.components._vector))

    def _checks(self) -> Iterator[ReportedCheck]:
        named = self.operators
        for k, (operator, system, where) in enumerate(self.recursions, 1):
            test = partial(_hereditary_failure, operator, system.fields)
            yield from self._check("hereditary", test, where, f"R{k}")
        # These two are tested before an operator is listed.
        yield from (ReportedCheck("hamiltonian", (each,)) for each in named["H"])
        yield from (ReportedCheck("symplectic", (each,)) for each in named["J"])
        for a, b in combinations(named["H"], 2):
            if shared := together(named["H"][a], named["H"][b]):
                (first, second), where = shared
                fields = named["H"][a].problem.system.fields
                test = partial(properties.compatibility_failure, first, second, fields)
                yield from self._check("compatible", test, where, a, b)

    def _check(
        self,
        property: str,
        test: Callable[[], properties.Failure | None],
        where: Where,
        *names: str,
    ) -> Iterator[ReportedCheck]:
        for failure in self._attempt(f"{property} test of {' and '.join(names)}", test):
            obstruction = obstruction_of(failure, self.understood._scope, where)
            yield ReportedCheck(property, names, obstruction)

    def _relations(self) -> Iterator[str]:
        r, h, j = (self.operators[letter] for letter in "RHJ")
        return map(_relation_text, [*relations(r, h, h), *relations(h, j, r)])


class _MixedStudy(_Study):
    """The exact tests are made in the variables of the symmetry, on which they do not depend."""

    subjects = tuple(subject for key, subject in _SUBJECTS.items() if key != "masters")

    def _common(self) -> Json:
        return {
            "notes": ("Master symmetries are sought only for equations u_t = F.",),
            "_weights": None,
            "_coefficients": described_frames(self.understood._system),
        }

    def _masters(self) -> None:
        return

    def _verify(self, found: Sequence[Any]) -> None:
        """These lists are solved on the equations themselves, with no shortcut."""

    def _recursion(self) -> FindResult:
        return self._structures(RECURSION)

    def _structures(self, kind: Kind) -> FindResult:
        def result(route: Route) -> FindResult:
            found = mixed_result(self.understood, kind, route)
            cases = [(each.outcome.case, each.where) for each in branches_of(route)]
            self._name_cases(WORDING[kind.name].letter, cases)
            return found

        search = partial(shared_operators, self.understood._system, kind, self.options)
        return presented(Route, search, result)


def _relation_text(relation: Relation) -> str:
    result = name(relation.result)
    right = result if relation.factor == 1 else multiplied([scalar_tree(relation.factor), result])
    return f"{relation.left}*{relation.right} = {to_text(right)}"


def _hereditary_failure(operator: Exact, fields: Sequence[str]) -> properties.Failure | None:
    """The test of a fraction can take far longer than all the rest, so its work is bounded."""
    with series_allowance() if isinstance(operator, Compound) else nullcontext():
        return properties.hereditary_failure(operator, fields)


def _require(is_true: bool) -> None:
    if not is_true:
        raise InputError("the active rules are not consistent with each other")
