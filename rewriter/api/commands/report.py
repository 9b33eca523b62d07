"""The `report` command."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, TypeAlias, TypeVar, Unpack

from rewriter.api.commands import lists
from rewriter.api.commands.master import MASTER_FORM, MasterResult, master_result
from rewriter.api.commands.weights import searched, widening
from rewriter.api.registry import SearchSettings, Settings
from rewriter.api.results.findings import Finding, FindResult, result_fields
from rewriter.api.results.obstructions import obstruction_of
from rewriter.api.results.report import ReportedCheck, ReportedSearch, ReportResult
from rewriter.api.results.structures import StructureFinding, operator_on, structures_result
from rewriter.api.results.wording import WORDING
from rewriter.api.values.formulas import System
from rewriter.api.values.systems import SystemLike, posed
from rewriter.budget import checkpoint, forget_ranks, stage
from rewriter.errors import Cancelled, InputError, LimitError
from rewriter.integrability.checks import properties
from rewriter.integrability.model.kinds import CONJUGATE, HAMILTONIAN, SYMPLECTIC, Kind, Side
from rewriter.integrability.search.listings import ConservationLaws, Symmetries
from rewriter.integrability.search.relations import Relation, relations, together
from rewriter.integrability.search.structures import Structure, find_family
from rewriter.integrability.search.survey import Survey, survey
from rewriter.integrability.solve.problem import Problem
from rewriter.notation.text import to_text
from rewriter.notation.trees import multiplied, name, scalar_tree

_Searching: TypeAlias = lists.DensitiesResult | lists.SymmetriesResult | FindResult | MasterResult
_Part = TypeVar("_Part", bound=_Searching)
_Value = TypeVar("_Value")


def report(system: SystemLike, **settings: Unpack[SearchSettings]) -> ReportResult:
    """Weights, conservation laws, symmetries, the operators of every kind, and the exact tests.

    What is proved is kept apart from what was only searched.
    """
    with posed(system, settings, SearchSettings) as (understood, problem):
        if problem.options.rank is not None:
            raise InputError("a report covers many ranks; bound them with max_rank")
        bounds = {
            key: own for key, own in settings.items() if key not in Settings.__optional_keys__
        }
        return _Study(understood, problem).report(bounds)


@dataclass(slots=True)
class _Study:
    understood: System
    problem: Problem
    searches: list[ReportedSearch] = field(default_factory=list)
    outcome: Survey = Survey((), (), (), has_remainder=True)
    # By letter and then by name, with the conditions on the parameters put in.
    operators: dict[str, dict[str, Structure]] = field(
        default_factory=lambda: {"R": {}, "H": {}, "J": {}}
    )

    def report(self, bounds: Any) -> ReportResult:
        understood, problem = self.understood, self.problem
        laws = self._part("conservation laws", lambda: lists.densities(understood, **bounds))
        flows = self._part("symmetries", lambda: lists.symmetries(understood, **bounds))
        found = self._part("recursion operators", self._recursion, WORDING["recursion"].form)
        hamiltonian, symplectic = self._structures(HAMILTONIAN), self._structures(SYMPLECTIC)
        master = self._part(
            "master symmetries",
            lambda: master_result(understood, problem, self.outcome),
            MASTER_FORM,
        )
        densities, symmetries = laws.densities if laws else (), flows.symmetries if flows else ()
        recursion = found.findings if found else ()
        self._verify(densities, symmetries)
        checks = tuple(self._checks())
        return ReportResult(
            status="ok",
            notes=(widening(problem.ansatz),),
            system=understood,
            _weights=problem.weights,
            densities=densities,
            symmetries=symmetries,
            recursion=recursion,
            conjugate=tuple(map(self._conjugate, recursion, self.operators["R"].values())),
            hamiltonian=hamiltonian,
            symplectic=symplectic,
            masters=master.masters if master else (),
            checks=checks,
            relations=tuple(self._relations()),
            only_searched=tuple(self.searches),
            _coefficients=searched(problem.ansatz, ()).coefficients,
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
                timeout.message += f" The report had come to: {subject}."
                raise
            reason = f"Limit: {error.message.rstrip('.')}."
            self.searches.append(ReportedSearch(subject, "limit", None, (reason,)))
            return ()

    def _part(self, subject: str, compute: Callable[[], _Part], form: str = "") -> _Part | None:
        for result in self._attempt(subject, compute):
            notes = [each._text() for each in result.undecided]
            if isinstance(result, FindResult) and result and result._has_remainder:
                notes.append("None was found for other values of the parameters.")
            notes += (note for note in result.notes if not note.startswith("To widen"))
            self.searches.append(
                ReportedSearch(
                    subject, "found" if result else "none", result.searched, tuple(notes), form
                )
            )
            return result
        return None

    def _recursion(self) -> FindResult:
        outcome = survey(self.problem)
        result = FindResult(**result_fields(self.understood, self.problem, outcome))
        self.outcome = outcome
        self._name(
            "R",
            [
                Structure(each.matrix, each.rank, case.problem, case.where)
                for case in outcome.cases
                for each in case.operators
            ],
        )
        return result

    def _structures(self, kind: Kind) -> tuple[StructureFinding, ...]:
        wording = WORDING[kind.name]

        def compute() -> Any:
            family = find_family(self.problem, kind)
            result = structures_result(self.understood, family)
            self._name(wording.letter, family.structures)
            return result

        result = self._part(f"{wording.title}s", compute, wording.form)
        return result.findings if result else ()

    def _name(self, letter: str, structures: Sequence[Structure]) -> None:
        self.operators[letter] = {f"{letter}{k}": each for k, each in enumerate(structures, 1)}

    def _conjugate(self, finding: Finding, structure: Structure) -> Finding:
        with stage("conjugate recursion operators"):
            adjoint = structure.matrix.adjoint()
            _require(not CONJUGATE.residual(structure.problem.system, adjoint))
        operator = operator_on(structure.where, adjoint, self.understood._scope)
        return replace(finding, operator=operator, gap=None, seeds=())

    def _verify(
        self, laws: Sequence[lists.ConservationLaw], symmetries: Sequence[lists.Symmetry]
    ) -> None:
        """Those with conditions were verified where they were found."""
        system = self.problem.system
        with stage("verification"):
            for law in laws:
                pair = (*law.density._vector, *law.flux._vector)
                _require(bool(law.conditions) or ConservationLaws().holds(system, pair))
            for each in symmetries:
                vector = each.components._vector
                _require(bool(each.conditions) or Symmetries(Side.SYMMETRY).holds(system, vector))

    def _checks(self) -> Iterator[ReportedCheck]:
        named = self.operators
        for each in named["R"]:
            yield from self._check("hereditary", properties.hereditary_failure, "R", each)
        # These two are tested before an operator is listed.
        yield from (ReportedCheck("hamiltonian", (each,)) for each in named["H"])
        yield from (ReportedCheck("symplectic", (each,)) for each in named["J"])
        for a, b in combinations(named["H"], 2):
            yield from self._check("compatible", properties.compatibility_failure, "H", a, b)

    def _check(
        self,
        property: str,
        test: Callable[..., properties.Failure | None],
        letter: str,
        *names: str,
    ) -> Iterator[ReportedCheck]:
        if shared := together(*(self.operators[letter][each] for each in names)):
            matrices, where = shared
            subject = f"{property} test of {' and '.join(names)}"
            for failure in self._attempt(subject, lambda: test(*matrices, self.understood.fields)):
                obstruction = obstruction_of(failure, self.understood._scope, where)
                yield ReportedCheck(property, names, obstruction)

    def _relations(self) -> Iterator[str]:
        r, h, j = (self.operators[letter] for letter in "RHJ")
        return map(_relation_text, [*relations(r, h, h), *relations(h, j, r)])


def _relation_text(relation: Relation) -> str:
    result = name(relation.result)
    right = result if relation.factor == 1 else multiplied([scalar_tree(relation.factor), result])
    return f"{relation.left}*{relation.right} = {to_text(right)}"


def _require(holds: bool) -> None:
    if not holds:
        raise InputError("the active rules are not consistent with each other")
