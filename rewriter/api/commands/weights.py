"""The `weights` command, and how every search reports its weights and bounds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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
from rewriter.integrability.model.weights import Weights, find_weights
from rewriter.integrability.parameters.where import Where
from rewriter.integrability.solve.ansatz import Ansatz
from rewriter.notation.text import function_text


@dataclass(frozen=True, repr=False, kw_only=True)
class WeightsResult(Result):
    """A system and its scaling symmetry. The results of all searches extend this."""

    system: System
    _weights: Weights

    @property
    def weights(self) -> dict[str, Fraction]:
        """By name: the fields, the weighted parameters and `D_t`. W(D_x) is 1."""
        return self._weights.by_name()

    def _document(self) -> Document:
        blocks: list[Block] = [*system_blocks(self.system), Remark(f"Weights: {self._weights}")]
        return blocks + [Remark(note) for note in self._weights.notes]

    def _data(self) -> Json:
        return json_data.system_data(self.system._system) | json_data.weights_data(self._weights)

    def to_json(self) -> Json:
        notes = [*self.system._system.notes, *self._weights.notes, *self.notes]
        return super().to_json() | {"notes": notes}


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

    def _ranks_text(self) -> str:
        ranks = self.ranks
        if len(ranks) < 2:
            return f"rank {ranks[0]}" if ranks else "no rank"
        if len(ranks) == 2:
            return f"ranks {ranks[0]} and {ranks[1]}"
        step = ranks[1] - ranks[0]
        return f"ranks {ranks[0]} to {ranks[-1]}" + (f" in steps of {step}" if step != 1 else "")

    def _data(self) -> Json:
        return {"ranks": [str(rank) for rank in self.ranks], "coefficients": self.coefficients}


def searched(ansatz: Ansatz, ranks: Sequence[Fraction]) -> Searched:
    def listed(variables: Sequence[Variable]) -> str:
        return ", ".join(function_text(Function.variable(*variable)) for variable in variables)

    parts = ["polynomials in the fields and their derivatives"]
    for variable, step in ansatz.invertible.items():
        parts.append(
            f"with positive and negative powers of {listed([variable])} in steps of {step}"
        )
    if ansatz.bounded:
        parts.append(f"of degree at most {ansatz.max_degree} in {listed(ansatz.bounded)}")
    explicit = ansatz.max_explicit
    parts.append(f"of degree at most {explicit} in x and t" if explicit else "free of x and t")
    return Searched(tuple(ranks), ", ".join(parts))


def bounded_powers(ansatz: Ansatz, wheres: Iterable[Where]) -> list[str]:
    """The caveat for special values, where a parameter could have stood in an exponent."""
    names = [function_text(Function.variable(*variable)) for variable in ansatz.bounded]
    names += ["x", "t"] if ansatz.max_explicit else []
    if not names or not any(where.conditions for where in wheres):
        return []
    return [
        f"These values may come only from the bounds on the exponents of {', '.join(names)}. "
        "A result with a parameter in an exponent may hold for all values."
    ]


def widening(ansatz: Ansatz, first: str = "--max-rank") -> str:
    options = [first, "--max-explicit", *(["--max-degree"] if ansatz.bounded else [])]
    advice = f"To widen the search, use {', '.join(options[:-1])} or {options[-1]}."
    for separant in separants_of(ansatz.system)[1]:
        if len(separant.terms) > 1 and any(v.is_jet for v in separant.variables()):
            return (
                f"{advice} The coefficient {function_text(separant)} of a highest derivative is a "
                "sum, and no search covers negative or fractional powers of a sum. If a change of "
                "variables makes it a product, search the new equation."
            )
    return advice
