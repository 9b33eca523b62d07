"""The methods of finding a recursion operator, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from rewriter.algebra.linear.elimination import NullSpace
from rewriter.budget import checkpoint, finish_rank
from rewriter.integrability.formal.lattice_fraction import is_lowest_order
from rewriter.integrability.formal.laws import LawTest
from rewriter.integrability.formal.route import SeriesRoute
from rewriter.integrability.model.kinds import RECURSION, Kind
from rewriter.integrability.parameters.branches import Found
from rewriter.integrability.parameters.problems import ProblemBranches
from rewriter.integrability.parameters.where import (
    Where,
    described,
)
from rewriter.integrability.search.products import products
from rewriter.integrability.search.ranks import is_guided, operators_of_rank, ranks_to_search
from rewriter.integrability.solve.candidates import Pair
from rewriter.integrability.solve.problem import Derived, Problem, WeightedProblem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.operators.series import order_of


class OpenValues(NamedTuple):
    """Values with no operator, and no proof that there is none. The laws hold up to `last_law`."""

    where: Where
    last_law: int | None


@dataclass(frozen=True, slots=True)
class Remainder:
    """What is known of the values for which no operator was found.

    `failure` is the test that fails for generic values. All but the `open_values` fail some law.
    That is known of all values if `laws_cover_all_values`, and else of generic ones. Likewise
    `search_covers_all_values` says that no special value can have an operator within the bounds.
    `orders` are those that were asked for; closed forms were searched up to `order` among them.
    """

    failure: LawTest | None
    open_values: tuple[OpenValues, ...]
    laws_cover_all_values: bool
    search_covers_all_values: bool
    has_run_ansatz: bool
    orders: tuple[int, ...]
    order: int
    has_tried_fractions: bool
    has_tried_products: bool
    has_weights: bool
    limits: tuple[str, ...]


class Methods:
    """Each method takes the values of the parameters that the earlier ones have left open."""

    def __init__(
        self, branches: ProblemBranches, kind: Kind, ranks: list[Fraction], notes: list[str]
    ) -> None:
        self.branches, self.kind, self.ranks, self.notes = branches, kind, ranks, notes
        self.problem = branches.general
        self.route = SeriesRoute(self.problem)
        self.has_run_ansatz = self.has_run_products = False
        # Only the ansatz with weights finds every special value at which it has a solution.
        self.may_miss_values = False

    def run(self) -> bool:
        """Whether values remain that have no operator, and that no law excludes."""
        problem = self.problem
        laws = partial(self._laws, is_quick=False)
        if _prefers_ansatz(problem):
            methods: list[Callable[[], bool]] = [self._ansatz, laws, self._closed_forms]
        else:
            methods = [self._closed_forms, laws, self._ansatz]
        # Where a lattice's fraction has the lowest order that there can be, it comes first.
        methods.insert(0 if is_lowest_order(problem.system) else len(methods), self._fractions)
        steps: list[Callable[[], bool]] = [
            partial(self._laws, is_quick=True),
            *methods,
            self._products,
        ]
        return all(step() for step in steps)

    def _laws(self, *, is_quick: bool) -> bool:
        if not self.route.can_exclude or (not is_quick and self.route.is_settled):
            return True
        return self.branches.narrow(partial(self.route.hopeless, is_quick=is_quick))

    def _ansatz(self) -> bool:
        problem, general = self.problem, self.route.general
        if problem.weights is None and not problem.max_explicit and general.reached:
            return True  # The closed forms cover all that it could find.
        self.has_run_ansatz = True
        self.may_miss_values |= problem.weights is None
        checkpoint("method: an ansatz for each rank")
        has_remainder = _search(self.branches, self.kind, self.ranks, self.notes)
        self._reweighted(has_remainder)
        return has_remainder

    def _reweighted(self, has_remainder: bool) -> None:
        for own in self.branches.reweighted() if has_remainder else ():
            searched: list[Fraction] = []
            hopeless = partial(self.route.hopeless, is_quick=True)
            if self.route.can_exclude and not own.narrow(hopeless):
                continue
            if _search(own, self.kind, searched, []) and searched:
                bounds = f"up to rank {searched[-1]} for its own weights, {own.general.weights}"
                self.notes.append(described(own.start).qualified(f"None was found {bounds}."))

    def _closed_forms(self) -> bool:
        return self._first("closed forms from the formal series", self.route.closed_forms)

    def _fractions(self) -> bool:
        return self._first("fractions from the formal series", self.route.fractions)

    def _products(self) -> bool:
        problem = self.problem
        if self.route.general.solutions or not self.route.orders:
            return True
        if isinstance(problem, WeightlessProblem) and not problem.has_many_laws:
            return True
        self.has_run_products = True
        return self._first("products of Hamiltonian and symplectic operators", products)

    def _first(
        self, name: str, method: Callable[[Problem, NullSpace], tuple[Derived, ...]]
    ) -> bool:
        if not self.route.orders:
            return True
        checkpoint(f"method: {name}")

        def search(problem: Problem, nullspace: NullSpace) -> tuple[Derived, ...]:
            found = method(problem, nullspace)
            self.may_miss_values |= bool(problem.system.parameters) and not found
            return found if self.kind == RECURSION else tuple(map(_conjugate, found))

        earlier = len(self.branches.found)
        has_remainder = self.branches.first(search, lambda own: [s.matrix for s in own])
        found, new = self.branches.found, self.branches.found[earlier:]
        if new and not self.ranks:
            highest = max(each.outcome[0].rank for each in new)
            self.ranks += (Fraction(k) for k in self.route.orders if k <= highest)
        # An operator with a parameter in an exponent replaces those for its special values.
        found[:earlier] = (
            old for old in found[:earlier] if not any(_replaces(n, old) for n in new)
        )
        return has_remainder

    def verdict(self, has_open_values: bool) -> Remainder | None:
        """None if all values have an operator."""
        branches, route = self.branches, self.route
        if not has_open_values and branches.is_covered:
            return None
        if not self.has_run_ansatz and not has_open_values and self.problem.weights:
            self.ranks += () if is_guided(self.problem) else ranks_to_search(self.problem, [])
        laws = route.general.test_laws(is_quick=False) if route.has_laws else None
        left = branches.remaining(route.fails_a_law) if has_open_values else []
        open_values = tuple((each.where, route.study(each.subject.system)) for each in left)
        studies = [study for _, study in open_values] or [route.general]
        are_listed = route.has_listed_special_values and not branches.undecided
        return Remainder(
            laws if laws and laws.failures else None,
            tuple(OpenValues(where, study.passed_index) for where, study in open_values),
            laws_cover_all_values=are_listed,
            search_covers_all_values=are_listed and not (has_open_values and self.may_miss_values),
            has_run_ansatz=self.has_run_ansatz,
            orders=tuple(route.orders),
            order=min(study.reached for study in studies),
            has_tried_fractions=all(study.has_tried_fractions for study in studies),
            has_tried_products=self.has_run_products,
            has_weights=self.problem.weights is not None,
            limits=tuple(dict.fromkeys(study.limit for study in studies if study.limit)),
        )


def _prefers_ansatz(problem: Problem) -> bool:
    """It is the quickest for polynomials of one rank, and alone gives operators explicit in t."""
    options = problem.options
    if (options.max_explicit, options.max_degree) != (None, None):
        return True
    if not isinstance(problem, WeightedProblem):
        return False
    # The series of a system have roots beside the parameters, which makes their arithmetic slow.
    has_slow_series = problem.system.size > 1 and bool(problem.system.parameters)
    is_quick = not problem.ansatz.invertible and (has_slow_series or not problem.weights.auxiliary)
    return is_quick or bool(problem.max_explicit or options.weights or options.weighted)


def _replaces(new: Found[Problem, Any], old: Found[Problem, Any]) -> bool:
    orders = [order_of(each.outcome[0].matrix) for each in (new, old)]
    return new.covers(old.locus) and orders[0] <= orders[1]


def _conjugate(solution: Derived) -> Derived:
    pairs = tuple(Pair(right, tuple(-f for f in left)) for left, right in solution.pairs)
    return Derived(solution.matrix.adjoint(), solution.rank, pairs)


def _search(branches: ProblemBranches, kind: Kind, ranks: list[Fraction], notes: list[str]) -> bool:
    """Whether values without an operator remain. Each finished rank is added to `ranks`."""
    has_remainder = True
    for rank in _ranks(branches, notes):
        if has_remainder:
            search = partial(operators_of_rank, kind=kind, rank=rank, notes=notes)
            has_remainder = branches.first(search, lambda own: [s.matrix for s in own], rank)
        elif rank >= 0:
            break
        ranks.append(rank)
        if has_remainder and branches.start is branches.space.whole:
            finish_rank(rank)
    return has_remainder


def _ranks(branches: ProblemBranches, notes: list[str]) -> Iterable[Fraction]:
    if not is_guided(branches.general) or not branches.space.parameters:
        return ranks_to_search(branches.general, notes)
    # A gap counts symmetries, of which special values have more.
    ranks: set[Fraction] = set()
    reasons: list[str] = []

    def collect(problem: Problem, nullspace: NullSpace) -> None:
        ranks.update(ranks_to_search(problem, reasons, nullspace))

    branches.first(collect)
    notes += [] if ranks else reasons[:1]
    return sorted(ranks)
