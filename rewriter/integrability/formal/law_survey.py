"""The canonical laws of a system, and the values of its parameters for which they all hold."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rewriter.algebra.functions.function import Function
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import T
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import offering
from rewriter.integrability.formal import conditions
from rewriter.integrability.formal.laws import LawTest, canonical_laws, formal_solutions
from rewriter.integrability.formal.special_values import note_special_values
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.branches import system_branches
from rewriter.integrability.parameters.where import OpenCase, Where


@dataclass(frozen=True, slots=True)
class LawSurvey:
    """The test for generic parameters and functions, and where a test that fails would hold.

    `untested` are values to which it does not apply. All of `required` must vanish for the first
    law that fails, and all laws hold if `sufficient` does. If it `covers_all_values`, some law
    provably fails at all values of the parameters that are not listed.
    """

    generic: LawTest
    holds_where: tuple[Where, ...] = ()
    untested: tuple[Where, ...] = ()
    undecided: tuple[OpenCase, ...] = ()
    required: tuple[Function, ...] = ()
    sufficient: Function | None = None
    is_complete: bool = True
    covers_all_values: bool = False


def law_survey(system: Evolution, count: int) -> LawSurvey:
    if any(T in flow.variables() for flow in system.flows):
        raise NotApplicable("it depends on t")
    with offering(lambda test: test and LawSurvey(test, is_complete=False), LawTest):
        generic = _tested(system, count)
    found = LawSurvey(generic)
    if not generic.failures:
        return found
    with offering(lambda _: replace(found, is_complete=False)):
        found = _with_functions(found, system, count)
        return _with_parameters(found, system, count) if system.parameters else found


def _tested(system: Evolution, count: int) -> LawTest:
    return canonical_laws(formal_solutions(system), count, to_the_end=False)


def _with_functions(found: LawSurvey, system: Evolution, count: int) -> LawSurvey:
    required = conditions.function_conditions(found.generic.failures[0])
    cases = conditions.polynomial_cases(system, required[0]) if required else ()
    passing = (condition for condition, own in cases if _passes(own, count))
    return replace(found, required=tuple(required), sufficient=next(passing, None))


def _passes(system: Evolution, count: int) -> bool:
    try:
        test = _tested(system, count)
    except NotApplicable:
        return False
    return not test.failures and not test.undecided


def _with_parameters(found: LawSurvey, system: Evolution, count: int) -> LawSurvey:
    untested: list[Evolution] = []
    are_listed: list[bool] = []

    def failing(own: Evolution, nullspace: NullSpace) -> list[Scalar]:
        try:
            test = found.generic if own is system else _tested(own, count)
        except NotApplicable:
            untested.append(own)
            return []
        if test.failures:
            are_listed.append(note_special_values(test, nullspace))
        elif test.undecided:
            untested.append(own)
        return [1] if test.failures else []

    branches = system_branches(system)
    passing = branches.passing(failing)
    return replace(
        found,
        holds_where=tuple(each.where for each in passing if each.subject not in untested),
        untested=tuple(each.where for each in passing if each.subject in untested),
        undecided=branches.undecided,
        covers_all_values=all(are_listed) and not branches.undecided,
    )
