"""The part of a search that comes from formal series: laws, closed forms and fractions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from math import floor

from rewriter.algebra.functions.function import Vector
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import T
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.work import Allowance
from rewriter.budget import checkpoint, stage, survived
from rewriter.engine.run import active_engine
from rewriter.errors import InputError
from rewriter.integrability.formal.eigenfunction import Eigenfunction, MissingFlux
from rewriter.integrability.formal.lattice_fraction import lattice_fraction, lattice_order
from rewriter.integrability.formal.laws import (
    FormalSolution,
    LawTest,
    canonical_laws,
    default_count,
    formal_solutions,
)
from rewriter.integrability.formal.recursion import SeriesSearch
from rewriter.integrability.formal.special_values import note_special_values
from rewriter.integrability.formal.spectrum import NotApplicable
from rewriter.integrability.formal.time_factor import with_drift
from rewriter.integrability.model.kinds import Side
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.problem import Derived, Problem
from rewriter.integrability.weightless.problem import WeightlessProblem

# The highest order of any known scalar equation's lowest operator.
_MAX_ORDER = 6
# Yamilov's three conditions. The next law of a rational lattice takes longer than its search.
_LATTICE_LAWS = 2
FRACTION_ORDER = FRACTION_DEGREE = 2
# The first look at the laws may take this many units of algebra/work.py: some 50 ms.
_QUICK_WORK = 600_000


class SeriesStudy:
    """The laws of one system, and the operators that its series give. Each part is done once."""

    def __init__(self, system: Evolution) -> None:
        self.system = system
        self.is_timeless = not any(T in flow.variables() for flow in system.flows)
        self.laws: LawTest | None = None
        # The highest order of closed forms whose search was finished, and what cut it short.
        self.reached, self.limit = 0, ""
        self.has_tried_fractions = False
        self._has_looked = False

    @cached_property
    def solutions(self) -> Sequence[FormalSolution]:
        """Empty if the series do not apply."""
        try:
            return formal_solutions(self.system)
        except NotApplicable as error:
            checkpoint(f"formal series do not apply: {error.message}")
            return []

    def test_laws(self, *, is_quick: bool) -> LawTest | None:
        """A quick test gives None if it takes long, since the search may be quicker still."""
        if self.laws is None and self.is_timeless and not (is_quick and self._has_looked):
            self._has_looked = True
            with stage("canonical laws"), survived(self._start_anew):
                if is_quick:
                    with Allowance.of(_QUICK_WORK):
                        self._test()
                else:
                    self._test()
        return self.laws

    @property
    def passed_index(self) -> int | None:
        """Up to which all laws are known to hold."""
        laws = self.laws
        return None if laws is None else min(laws.undecided, default=laws.count + 1) - 1

    def _test(self) -> None:
        if self.solutions:
            count = _LATTICE_LAWS if self.system.names.is_lattice else default_count(self.system)
            self.laws = canonical_laws(self.solutions, count, to_the_end=True)
            failed = [str(law.index) for law in self.laws.failures]
            checkpoint(f"law {', '.join(failed)} fails" if failed else "no law fails")

    def _start_anew(self, _: object) -> None:
        """An eigenfunction that was stopped halfway through a level cannot go on."""
        vars(self).pop("solutions", None)

    @cached_property
    def search(self) -> SeriesSearch | None:
        """None if a law fails, and no factor in t makes up for it."""
        solutions: list[Eigenfunction] | None = [
            each for each in self.solutions if isinstance(each, Eigenfunction)
        ]
        if solutions and (not self.is_timeless or (self.laws and self.laws.failures)):
            with stage("factor in t"):
                solutions = with_drift(solutions, default_count(self.system))
        return SeriesSearch(solutions, lambda: self._low_cosymmetries) if solutions else None

    @cached_property
    def _low_cosymmetries(self) -> Sequence[Vector]:
        problem = WeightlessProblem(self.system, Options(max_explicit=0))
        # For one field, the gradient of a density of order 1 has order 2.
        return problem.low_order(Side.COSYMMETRY, 2 if self.system.size == 1 else 1)

    def closed_forms(self, orders: Sequence[int]) -> tuple[Derived, ...]:
        def attempt(search: SeriesSearch) -> tuple[Derived, ...]:
            for order in orders:
                with stage(f"closed forms of order {order}"):
                    if found := search.weakly_nonlocal(order):
                        return tuple(Derived(s.matrix, s.rank, s.pairs) for s in found)
                self.reached = order
            return ()

        return self._within_limits(attempt)

    def fractions(self, orders: Sequence[int]) -> tuple[Derived, ...]:
        if self.system.names.is_lattice:
            return self._lattice_fraction(orders)

        def attempt(search: SeriesSearch) -> tuple[Derived, ...]:
            for order in (each for each in orders if each <= FRACTION_ORDER):
                with stage(f"fractions of order {order}"):
                    if found := search.fractions(order, FRACTION_DEGREE):
                        return tuple(Derived(each, Fraction(order)) for each in found)
            self.has_tried_fractions = True
            return ()

        return self._within_limits(attempt)

    def _lattice_fraction(self, orders: Sequence[int]) -> tuple[Derived, ...]:
        def note(error: Exception) -> None:
            self.limit = getattr(error, "message", "")

        order = lattice_order(self.system)
        if order in orders and not (self.laws and self.laws.failures):
            try:
                with survived(note), stage(f"fraction of order {order}"):
                    if found := lattice_fraction(self.system):
                        return (Derived(found, Fraction(order)),)
                    self.has_tried_fractions = True
            except InputError as error:
                note(error)
        return ()

    def _within_limits(
        self, attempt: Callable[[SeriesSearch], tuple[Derived, ...]]
    ) -> tuple[Derived, ...]:
        def note(error: Exception) -> None:
            self.limit = getattr(error, "message", "")
            self._start_anew(error)
            vars(self).pop("search", None)

        try:
            with survived(note):
                return attempt(self.search) if self.search else ()
        except InputError as error:
            note(error)
        except MissingFlux:
            # A law fails that had not been tested. A factor in t may still make up for it.
            if self.laws is None and self.test_laws(is_quick=False):
                del self.search
                return self._within_limits(attempt)
        return ()


class SeriesRoute:
    """The studies of a problem's branches. Each method is a search in the sense of `Branches`."""

    def __init__(self, problem: Problem) -> None:
        self._studies: dict[Evolution, SeriesStudy] = {}
        self.general = self.study(problem.system)
        options = problem.options
        # The laws speak of the built-in rules, and of operators that are free of t.
        self.has_laws = active_engine().rules.is_built_in
        self.can_exclude = self.has_laws and not problem.max_explicit
        # Whether each failure came with all the values at which it may not hold.
        self.has_listed_special_values = True
        top = _MAX_ORDER if options.max_rank is None else floor(options.max_rank)
        self.orders = list(range(1, top + 1))
        if (options.rank, options.gap, options.rank_shift) != (None, None, None):
            is_order = problem.weights is None and options.rank and options.rank.denominator == 1
            self.orders = [int(options.rank or 0)] if is_order and (options.rank or 0) > 0 else []

    @property
    def is_settled(self) -> bool:
        """Whether the quick look has finished the laws of every branch that it met."""
        return all(each.laws or not each.solutions for each in self._studies.values())

    def study(self, system: Evolution) -> SeriesStudy:
        if system not in self._studies:
            self._studies[system] = SeriesStudy(system)
        return self._studies[system]

    def fails_a_law(self, problem: Problem, nullspace: NullSpace) -> list[Scalar]:
        test = self.study(problem.system).test_laws(is_quick=False) if self.has_laws else None
        if test is None or not test.failures:
            return []
        self.has_listed_special_values &= note_special_values(test, nullspace)
        return [1]

    def hopeless(self, problem: Problem, nullspace: NullSpace, *, is_quick: bool) -> list[Scalar]:
        study = self.study(problem.system)
        test = study.test_laws(is_quick=is_quick)
        is_hopeless = test is not None and test.excludes_all and study.search is None
        return self.fails_a_law(problem, nullspace) if is_hopeless else []

    def closed_forms(self, problem: Problem, _: NullSpace) -> tuple[Derived, ...]:
        return self.study(problem.system).closed_forms(self.orders)

    def fractions(self, problem: Problem, _: NullSpace) -> tuple[Derived, ...]:
        return self.study(problem.system).fractions(self.orders)
