"""Running a search for all values of the parameters, from generic ones to ever more special ones.

A search is a function of a subject, such as a system with the values put in, and of a null space
routine. It knows nothing of branches: the routine notes where a result may not hold, and the
search runs again there. Without parameters it runs once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Any, Generic, TypeAlias, TypeVar

from rewriter import limits
from rewriter.algebra.functions.function import Vector
from rewriter.algebra.functions.regions import with_known_signs
from rewriter.algebra.linear.elimination import Columns, NullSpace, independent, nullspace
from rewriter.algebra.parameters.ideals import Polynomial
from rewriter.algebra.parameters.loci import Locus, ParameterSpace, outermost
from rewriter.algebra.parameters.watch import Watch
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.budget import stage, survived
from rewriter.errors import DivisionByZero, InputError, LimitError, RewriterError
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.trivial import where_trivial
from rewriter.integrability.parameters.where import OpenCase, Where, described, solved_text
from rewriter.operators.fraction import Exact
from rewriter.operators.matrix import Matrix

Subject = TypeVar("Subject")
Outcome = TypeVar("Outcome")
_Value = TypeVar("_Value", bound=Matrix | Vector)
# Works out the parts of a locus for which an outcome may not hold.
_Exceptions: TypeAlias = Callable[[], Iterable[Locus]]


@dataclass(slots=True)
class Found(Generic[Subject, Outcome]):
    """The outcome of a search on a locus. It does not hold where one of the `poles` vanishes.

    `trivial` are the parts on which its operator proves nothing.
    """

    locus: Locus
    subject: Subject
    outcome: Outcome
    poles: list[Polynomial] = field(default_factory=list)
    singular: list[Locus] = field(default_factory=list)
    trivial: list[Locus] = field(default_factory=list)

    @property
    def where(self) -> Where:
        return described(self.locus, self.poles)

    def covers(self, locus: Locus) -> bool:
        parts = (*self.singular, *self.trivial)
        return self.locus.contains(locus) and not any(part.contains(locus) for part in parts)

    def note_poles(self, values: Iterable[Exact | Vector]) -> None:
        functions = (f for v in values for f in (v if isinstance(v, tuple) else v.functions()))
        self.poles = self.locus.space.poles(c for f in functions for c in f.coefficients())
        parts = {pole: self.locus.where([pole]) for pole in self.poles}
        self.poles = [pole for pole in self.poles if parts[pole]]
        self.singular = outermost(chain.from_iterable(parts.values()))


class Branches(Generic[Subject]):
    """`subject` puts the values of a locus in. `found` grows with each call of `first`."""

    def __init__(self, space: ParameterSpace, subject: Callable[[Locus], Subject]) -> None:
        self.space = space
        self.start = space.whole
        # The parts of the start that are still searched, once `narrow` has left some out.
        self._narrowed: list[Locus] | None = None
        self.found: list[Found[Subject, Any]] = []
        self._subject = subject
        self._subjects: dict[Locus, Subject] = {}
        self._open: dict[Locus, OpenCase] = {}

    @property
    def undecided(self) -> tuple[OpenCase, ...]:
        """The loci on which the work was given up."""
        return tuple(self._open.values())

    @property
    def is_covered(self) -> bool:
        """Whether `narrow` has left no values out."""
        return self._narrowed is None or self.start in self._narrowed

    def on(self, locus: Locus) -> Subject:
        if locus not in self._subjects:
            if len(self._subjects) >= limits.MAX_BRANCHES:
                raise LimitError(f"there are more than {limits.MAX_BRANCHES} branches")
            self._subjects[locus] = self._subject(locus)
        return self._subjects[locus]

    def first(
        self,
        search: Callable[[Subject, NullSpace], Outcome],
        operators: Callable[[Outcome], Sequence[Exact]] = lambda _: (),
        rank: Fraction = Fraction(0),
    ) -> bool:
        """Search all values that have no outcome yet, and say whether some still have none.

        An empty outcome is none. Values at which one of its `operators` has a pole, or the first
        proves nothing, are searched anew.
        """
        has_remainder = False

        def visit(locus: Locus, subject: Subject, watch: Watch) -> _Exceptions:
            nonlocal has_remainder
            if not any(each.covers(locus) for each in self.found):
                if not (outcome := search(subject, watch.nullspace)):
                    has_remainder = True
                    return lambda: self._doubts(watch)
                new = Found(locus, subject, outcome)
                if locus.dimension and (matrices := operators(outcome)):
                    with self._attempt(locus, rank, is_for_parts=True):
                        new.note_poles(matrices)
                        if isinstance(matrices[0], Matrix):
                            new.trivial = where_trivial(locus, matrices[0], new.singular)
                self.found.append(new)
            cover = next(each for each in self.found if each.covers(locus))
            left = [*cover.singular, *cover.trivial]
            return lambda: [part for each in left for part in locus.where(each.conditions)]

        self._walk(rank, visit)
        return has_remainder

    def spanning(
        self,
        search: Callable[[Subject, NullSpace], Sequence[_Value]],
        columns: Callable[[list[_Value]], Columns],
        rank: Fraction = Fraction(0),
        earlier: Sequence[Found[Subject, list[_Value]]] = (),
    ) -> list[Found[Subject, list[_Value]]]:
        """For any values, the vectors or matrices whose conditions they meet span the search's.

        None follows from the `earlier` ones, or from those that hold more widely. `columns` gives
        the coordinates by which that is told.
        """
        if not self.space.parameters:
            subject = self.on(self.space.whole)
            return [Found(self.space.whole, subject, list(search(subject, nullspace)))]
        found: list[Found[Subject, list[_Value]]] = []

        def visit(locus: Locus, subject: Subject, watch: Watch) -> _Exceptions:
            basis = search(subject, watch.nullspace)
            wider = (each for each in (*earlier, *found) if basis and each.covers(locus))
            known = [_restricted(value, locus) for each in wider for value in each.outcome]
            listed = columns([*known, *basis]) if basis else []
            kept = independent(listed)
            new = Found(locus, subject, [basis[k - len(known)] for k in kept if k >= len(known)])
            new.note_poles(new.outcome)
            found.append(new)

            def exceptions() -> list[Locus]:
                watch.keep_rank([listed[k] for k in kept])
                return outermost([*self._doubts(watch), *new.singular])

            return exceptions

        self._walk(rank, visit)
        return found

    def passing(
        self, test: Callable[[Subject, NullSpace], Iterable[Scalar]]
    ) -> list[Found[Subject, None]]:
        """The largest loci on which a test passes. It gives what should have been zero, if any."""
        found: list[Found[Subject, None]] = []

        def visit(locus: Locus, subject: Subject, watch: Watch) -> _Exceptions:
            if any(each.covers(locus) for each in found):
                return list
            if not (values := list(test(subject, watch.nullspace))):
                found.append(Found(locus, subject, None))
                return list
            tops = [self.space.quotient(value)[0] for value in values if locus.dimension]
            return lambda: [*locus.where(tops), *self._doubts(watch)]

        self._walk(Fraction(0), visit)
        largest = outermost(each.locus for each in found)
        return [each for locus in largest for each in found if each.locus is locus]

    def narrow(self, test: Callable[[Subject, NullSpace], Iterable[Scalar]]) -> bool:
        """From now on search only the values that pass the test, and say whether there are any."""
        self._narrowed = [each.locus for each in self.passing(test)]
        return bool(self._narrowed)

    def remaining(
        self, test: Callable[[Subject, NullSpace], Iterable[Scalar]]
    ) -> list[Found[Subject, None]]:
        """The largest loci that have no outcome, and pass the test."""
        passed: list[Subject] = []

        def record(subject: Subject, nullspace: NullSpace) -> None:
            passed.extend([] if list(test(subject, nullspace)) else [subject])

        self.first(record)
        loci = (locus for locus, own in self._subjects.items() if any(own is s for s in passed))
        return [Found(locus, self.on(locus), None) for locus in outermost(loci)]

    def _doubts(self, watch: Watch) -> list[Locus]:
        """Where what was computed under the watch may be wrong."""
        return watch.exceptions()

    def _walk(self, rank: Fraction, visit: Callable[[Locus, Subject, Watch], _Exceptions]) -> None:
        """Visit all values, then each part for which a visit does not speak, the largest first."""
        waiting = [self.start] if self._narrowed is None else list(self._narrowed)
        seen = set(waiting)
        while waiting:
            locus = min(waiting, key=Locus.sort_key)
            waiting.remove(locus)
            exceptions = None
            if locus is self.space.whole:
                exceptions = visit(locus, self.on(locus), Watch(locus))
            else:
                with self._attempt(locus, rank), stage(f"where {solved_text(locus)}"):
                    try:
                        subject = self.on(locus)
                    except (ZeroDivisionError, DivisionByZero):
                        continue  # The system, or a user's operator, is not defined there.
                    exceptions = visit(locus, subject, Watch(locus))
            if exceptions is not None and locus.dimension and locus not in self._open:
                with self._attempt(locus, rank, is_for_parts=True), stage("special values"):
                    parts = [part for part in dict.fromkeys(exceptions()) if part not in seen]
                    waiting += parts
                    seen.update(parts)

    @contextmanager
    def _attempt(self, locus: Locus, rank: Fraction, is_for_parts: bool = False) -> Iterator[None]:
        """A limit on sizes, or a function that cannot be written, leaves the locus undecided."""

        def note(error: RewriterError) -> None:
            reason = f"for special values, {error.message}" if is_for_parts else error.message
            is_limit = isinstance(error, LimitError)
            self._open.setdefault(locus, OpenCase(described(locus), rank, reason, is_limit))

        try:
            with survived(note):
                yield
        except InputError as error:
            note(error)


def system_branches(system: Evolution) -> Branches[Evolution]:
    return Branches(parameter_space(system), lambda locus: system_on(locus, system))


def parameter_space(system: Evolution, more: Iterable[Scalar] = ()) -> ParameterSpace:
    coefficients = (c for flow in system.flows for c in flow.coefficients())
    return ParameterSpace([*coefficients, *more], is_real=bool(system.conjugates))


def system_on(locus: Locus, system: Evolution) -> Evolution:
    if not locus.bound:
        return system
    with signs_on(locus, system):
        return system.map_scalars(locus.restrict)


def signs_on(locus: Locus, system: Evolution) -> AbstractContextManager[None]:
    """Roots keep the system's signs: at a = 1, sqrt(u^2 + a - 1) is -u beside sqrt(-u)."""
    positive = (*system.positive, *system.radicands)
    return with_known_signs(factor.map_scalars(locus.restrict) for factor in positive)


def _restricted(value: Matrix | Vector, locus: Locus) -> Any:
    if isinstance(value, Matrix):
        return value.map_scalars(locus.restrict)
    return tuple(function.map_scalars(locus.restrict) for function in value)
