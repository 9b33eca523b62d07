"""The `weights` command, and how every search reports its weights and bounds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from rewriter.algebra.functions.function import Function
from rewriter.algebra.monomials import Variable
from rewriter.api.printable import Result
from rewriter.api.registry import SearchSettings
from rewriter.api.settings import computing, search_options
from rewriter.api.values.formulas import System, own_scope
from rewriter.api.values.systems import SystemLike, read, system_blocks
from rewriter.budget import stage
from rewriter.export import json_data
from rewriter.export.document import Block, Document, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.model.exponents import separants_of
from rewriter.integrability.model.kinds import Kind
from rewriter.integrability.model.weights import Weights, find_weights
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.solve.problem import Problem, WeightedProblem
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.notation.text import function_text

_LATTICE_LETTERS = {
    "D_x^-1": "(S - 1)^-1",
    "D_x^n": "S^k",
    "D_x": "(S - 1)",
    "linear in x": "linear in n",
}
_PARTLY_GENERIC = (
    "Special values of the parameters were sought only with the simplest terms of the candidates, "
    "and the others were searched for generic values. A run with the values put in can find more."
)


@dataclass(frozen=True, repr=False, kw_only=True)
class WeightsResult(Result):
    """A system and its scaling symmetry. The results of all searches extend this."""

    system: System
    _weights: Weights | None

    @property
    def weights(self) -> dict[str, Fraction]:
        """By name: the fields, the weighted parameters and `D_t`. W(D_x) is 1.

        It is empty where no weights were used. A rank is then an order.
        """
        return self._weights.by_name() if self._weights else {}

    def _document(self) -> Document:
        if self._weights is None:
            order = (
                "farthest shift" if self.system._system.names.is_lattice else "highest derivative"
            )
            remark = Remark(f"No weights are used: a rank is the order of the {order}.")
            return [*system_blocks(self.system), remark]
        blocks: list[Block] = [*system_blocks(self.system), Remark(f"Weights: {self._weights}")]
        return blocks + [Remark(note) for note in self._weights.notes]

    def _data(self) -> Json:
        own = json_data.weights_data(self._weights) if self._weights else {}
        return json_data.system_data(self.system._system) | own

    def to_json(self) -> Json:
        document = super().to_json()
        about_input = [*self.system._system.notes, *(self._weights.notes if self._weights else ())]
        return document | {"notes": [*about_input, *document["notes"]]}


def weights(system: SystemLike, **settings: Unpack[SearchSettings]) -> WeightsResult:
    """The scaling symmetry. Where the equations leave a choice, the result says what was chosen."""
    with computing(settings, SearchSettings, own_scope(system)) as scope, stage("weights"):
        understood = read(system, scope)
        options = search_options(settings, understood._declared)
        found = find_weights(understood._system, options.weights, options.weighted)
    return WeightsResult(status="ok", system=understood, _weights=found)


@dataclass(frozen=True, slots=True)
class Searched:
    """The ranks that a search covered, and the functions that it allowed as coefficients."""

    ranks: tuple[Fraction, ...]
    coefficients: str
    _is_lattice: bool = field(default=False, repr=False, compare=False, kw_only=True)
    # In place of ranks, the symmetries whose operators were tried. The coefficients are theirs.
    _symmetries: str = field(default="", repr=False, kw_only=True)

    def _in_letters(self, text: str) -> str:
        return in_letters(text, self._is_lattice)

    def _ranks_text(self) -> str:
        ranks = self.ranks
        if self._symmetries:
            return f"the ranks of the operators of {self._symmetries}"
        if len(ranks) < 2:
            return f"rank {ranks[0]}" if ranks else "no rank"
        if len(ranks) == 2:
            return f"ranks {ranks[0]} and {ranks[1]}"
        step = ranks[1] - ranks[0]
        return f"ranks {ranks[0]} to {ranks[-1]}" + (f" in steps of {step}" if step != 1 else "")

    def _data(self) -> Json:
        lead = f"those of the operators of {self._symmetries}, made of " * bool(self._symmetries)
        return {"ranks": list(map(str, self.ranks)), "coefficients": lead + self.coefficients}


def in_letters(text: str, is_lattice: bool) -> str:
    """A sentence that is written for D_x, in the letters of the system's calculus."""
    for own, other in _LATTICE_LETTERS.items() if is_lattice else ():
        text = text.replace(own, other)
    return text


def searched(problem: Problem, kind: Kind | None, ranks: Sequence[Fraction]) -> Searched:
    """Without a kind of operators, the functions that all searches start from."""
    if isinstance(problem, WeightlessProblem):
        coefficients = problem.coefficients(kind, ranks)
        return Searched(tuple(ranks), coefficients, _is_lattice=problem.material.is_lattice)
    assert isinstance(problem, WeightedProblem)
    ansatz = problem.ansatz

    def listed(variables: Sequence[Variable]) -> str:
        return ", ".join(function_text(Function.variable(*variable)) for variable in variables)

    parts = ["polynomials in the fields and their derivatives"]
    for variable, step in ansatz.invertible.items():
        parts.append(
            f"with positive and negative powers of {listed([variable])} in steps of {step}"
        )
    if ansatz.bounded:
        parts.append(f"of degree at most {ansatz.max_degree} in {listed(ansatz.bounded)}")
    parts += (f"of {ceiling.text()}" for ceiling in ansatz.ceilings)
    if any(ceiling.rate for ceiling in ansatz.ceilings):
        parts[-1] += " (w is the weight that parameters add to a term)"
    if ansatz.passive:
        names = ", ".join(ansatz.passive)
        parts.append(f"of total degree at most {ansatz.passive_degree} in {names} and derivatives")
    explicit = ansatz.max_explicit
    parts.append(f"of degree at most {explicit} in x and t" if explicit else "free of x and t")
    return Searched(tuple(ranks), ", ".join(parts))


def bounded_powers(problem: Problem, wheres: Iterable[Where]) -> list[str]:
    """The caveat for special values, where a parameter could have stood in an exponent."""
    if isinstance(problem, WeightlessProblem):
        return [_PARTLY_GENERIC] if problem.coverage.is_generic else []
    assert isinstance(problem, WeightedProblem)
    ansatz = problem.ansatz
    names = [function_text(Function.variable(*variable)) for variable in ansatz.bounded]
    names += ["x", "t"] if ansatz.max_explicit else []
    if not names or not any(where.conditions for where in wheres):
        return []
    return [
        f"These values may come only from the bounds on the exponents of {', '.join(names)}. "
        "A result with a parameter in an exponent may hold for all values."
    ]


def widening(problem: Problem, first: str = "--max-rank") -> str:
    has_degree = not isinstance(problem, WeightedProblem) or problem.ansatz.has_degree
    options = [first, "--max-explicit", *(["--max-degree"] if has_degree else [])]
    advice = f"To widen the search, use {', '.join(options[:-1])} or {options[-1]}."
    for separant in separants_of(problem.system)[1] if problem.weights else ():
        if len(separant.terms) > 1 and any(v.is_jet for v in separant.variables()):
            return (
                f"{advice} The coefficient {function_text(separant)} of a highest derivative is a "
                "sum, and these polynomials miss its negative and fractional powers. If a change "
                "of variables makes it a product, search the new equation."
            )
    return advice
