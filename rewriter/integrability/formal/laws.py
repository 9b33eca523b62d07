"""The canonical conservation laws, which every system with a recursion operator must have."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from rewriter.algebra.functions.function import ZERO, Function, Vector
from rewriter.algebra.functions.variational import antiderivative
from rewriter.algebra.functions.vectors import vector_multiple
from rewriter.budget import offering, stage
from rewriter.errors import InputError
from rewriter.integrability.formal.eigenfunction import Eigenfunction, MissingFlux
from rewriter.integrability.formal.spectrum import NotApplicable, spectrum
from rewriter.integrability.formal.yamilov import LatticeEigenfunction
from rewriter.integrability.model.system import Evolution
from rewriter.operators.calculus import DERIVATIVE

FormalSolution: TypeAlias = Eigenfunction | LatticeEigenfunction


@dataclass(frozen=True, slots=True)
class Law:
    """D_t density + D_x flux = 0. The flux is None if the law fails, or it was not found.

    `obstruction` is the variational derivative of D_t density, which is zero if the law holds.
    """

    index: int
    eigenvalue: Function
    density: Function
    flux: Function | None
    obstruction: Vector

    @property
    def holds(self) -> bool:
        return not any(self.obstruction)


@dataclass(slots=True)
class LawTest:
    """The laws up to index `count`, in one sequence for each eigenvalue.

    A sequence ends at a failure, or is `undecided` from the index that needs a missing flux.
    """

    solutions: Sequence[FormalSolution]
    count: int
    laws: list[Law] = field(default_factory=list)
    failures: list[Law] = field(default_factory=list)
    undecided: list[int] = field(default_factory=list)

    @property
    def excludes_all(self) -> bool:
        """Whether every sequence fails, which excludes degenerate operators too."""
        return len(self.failures) == len(self.solutions)


def formal_solutions(system: Evolution) -> Sequence[FormalSolution]:
    """One for each sequence of laws."""
    return (
        eigenfunctions(system) if system.calculus is DERIVATIVE else [LatticeEigenfunction(system)]
    )


def eigenfunctions(system: Evolution) -> list[Eigenfunction]:
    if system.calculus is not DERIVATIVE:
        raise NotApplicable("it is a lattice")
    if system.is_mixed:
        raise NotApplicable("it is not solved for u_t")
    try:
        own = spectrum(system)
        return [Eigenfunction(system, own, eigenvalue) for eigenvalue in own.eigenvalues]
    except NotApplicable:
        raise
    except InputError as error:
        raise NotApplicable(
            f"its leading coefficient has no usable root ({error.message})"
        ) from None


def default_count(system: Evolution) -> int:
    powers = (system.calculus.power_in(v) for flow in system.flows for v in flow.variables())
    return 2 * max(map(abs, powers), default=0) + 1


def canonical_laws(solutions: Sequence[FormalSolution], count: int, *, to_the_end: bool) -> LawTest:
    """With `to_the_end`, the other sequences go on after one has failed."""
    test, live = LawTest(solutions, count), list(solutions)
    with offering(lambda _: test if test.laws else None):
        for index in range(-1 if isinstance(solutions[0], Eigenfunction) else 0, count + 1):
            for solution in list(live):
                try:
                    with stage(f"canonical law {index}"):
                        law = _law(solution, index)
                except MissingFlux:
                    test.undecided.append(index)
                    live.remove(solution)
                    continue
                (test.laws if law.holds else test.failures).append(law)
                if not law.holds and not to_the_end:
                    return test
                if not law.holds:
                    live.remove(solution)
    return test


def _law(solution: FormalSolution, index: int) -> Law:
    """Scaled to be F_n^(-1/n), F_(n-1)/F_n and the residue of L^k, up to total derivatives."""
    if isinstance(solution, LatticeEigenfunction):
        own = solution.balance(index)
        flux = None if own.rest else -own.current
        return Law(index, solution.eigenvalue, own.density, flux, own.obstruction)
    balance, order = solution.balance(index + 1), solution.spectrum.order
    scale = -index or -order
    density, current = balance.density.scaled(scale), balance.current.scaled(scale)
    obstruction = vector_multiple(balance.obstruction, scale)
    if not index and solution.system.size == 1:
        entries = solution.spectrum.entries[0]
        usual = entries.get((0, order - 1), ZERO) / entries[0, order]
        if (exact := antiderivative(usual - density)) is not None:
            density, current = usual, current + solution.system.time_derivative(exact)
    return Law(index, solution.eigenvalue, density, None if balance.rest else -current, obstruction)


def densities_up_to(solutions: Sequence[Eigenfunction], index: int) -> Iterator[Function]:
    """The canonical densities, with no test of the last few."""
    return (each.reduced(level)[1] for level in range(index + 2) for each in solutions)
