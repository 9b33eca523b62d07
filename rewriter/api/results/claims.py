"""What a result asserts, as data. Its sentences and its JSON are both made from that."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from rewriter.algebra.functions.elementary import Arbitrary
from rewriter.api.results.conditions import Branch, constants, texts
from rewriter.api.values.formulas import System
from rewriter.export.document import Block, Remark
from rewriter.export.json_data import Json
from rewriter.integrability.parameters.branches import parameter_space
from rewriter.notation.text import function_text

Evidence: TypeAlias = Literal["proof", "search", "exact", "random points"]

NOT_EXAMINED = (
    "Not all special values of the parameters could be listed. Others, such as values at which "
    "roots or functions become related, were not examined."
)


@dataclass(frozen=True, slots=True)
class Reach:
    """The members of a family of which a claim speaks. It is empty for a single system.

    `parameters` is `all` only where no special value can have been missed. The `exceptions` are
    values that the result lists, and of which it says something else.
    """

    parameters: Literal["all", "generic"] | None = None
    has_generic_functions: bool = False
    exceptions: tuple[Branch, ...] = ()
    is_real: bool = False
    nonzero: tuple[str, ...] = ()
    positive: tuple[str, ...] = ()

    def phrase(self, quantifier: str = "all") -> str:
        """Such as `for generic parameters`."""
        if self.parameters is None:
            return "for generic functions" if self.has_generic_functions else ""
        if self.parameters == "generic":
            both = "parameters and functions" if self.has_generic_functions else "parameters"
            return f"for generic {both}"
        words = ["for generic functions and" if self.has_generic_functions else "for", quantifier]
        if self.exceptions:
            words.append("other")
        words.append("nonzero real" if self.is_real else "nonzero")
        words.append("values of the parameters" if quantifier == "all" else "parameters")
        return " ".join(words)

    def data(self) -> Json:
        return {
            "parameters": self.parameters,
            "functions": "generic" if self.has_generic_functions else None,
            "except": [each._data() for each in self.exceptions],
            "real": self.is_real,
            "nonzero": list(self.nonzero),
            "positive": list(self.positive),
        }


def reach(system: System, *, covers_all_values: bool, exceptions: Iterable[Branch] = ()) -> Reach:
    core = system._system
    parameters: Literal["all", "generic"] = "all" if covers_all_values else "generic"
    space = parameter_space(core)
    denominators = constants(map(space.whole.value, space.nonzero), system._scope)
    return Reach(
        parameters if core.parameters else None,
        any(isinstance(each, Arbitrary) for flow in core.flows for each in flow.generators),
        tuple(exceptions),
        bool(core.conjugates and core.parameters),
        (*core.parameters, *texts(denominators)),
        tuple(map(function_text, core.positive)),
    )


@dataclass(frozen=True, slots=True)
class Claim:
    """A `statement`, the members of the family for which it is made, and the evidence for it.

    A `proof` rests on a theorem, and a `search` holds within its `bounds`. The others say how an
    equation was tested: exactly, or at random points modulo a prime.
    """

    statement: str
    evidence: Evidence
    reach: Reach = Reach()
    bounds: tuple[str, ...] = ()

    def sentences(self) -> list[str]:
        values = self.reach.phrase("any" if self.evidence == "search" else "all")
        if self.evidence == "search":
            text = _joined(", ", self.statement, values)
        elif self.evidence == "proof":
            text = _joined(" ", "This proves that", values, self.statement)
        elif self.evidence == "random points":
            text = _joined(", ", values, f"{self.statement} only at random points, modulo a prime")
        else:
            text = _joined(", ", values, self.statement)
        if self.reach.positive:
            text += f", where {' and '.join(f'{each} > 0' for each in self.reach.positive)}"
        return [f"{text[0].upper()}{text[1:]}.", *(f"Searched: {each}." for each in self.bounds)]

    def blocks(self) -> list[Block]:
        return [Remark(sentence) for sentence in self.sentences()]

    def data(self) -> Json:
        return {
            "statement": self.statement,
            "evidence": self.evidence,
            **self.reach.data(),
            "bounds": list(self.bounds),
            "text": " ".join(self.sentences()),
        }


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)
