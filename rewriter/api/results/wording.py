"""How the output speaks of each kind of operator."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rewriter.api.commands.weights import Searched
from rewriter.integrability.search.selection import Selection

_RECURSION_FORM = (
    "sums of terms P*D_x^n and G*D_x^-1*g, where G is a symmetry, g is a cosymmetry, and P, G and "
    "g are"
)
DEGENERATE = (
    "The operator is degenerate: as a matrix of operators it is singular, or becomes so when a "
    "constant is added. This is evidence for only a part of the system."
)


@dataclass(frozen=True, slots=True)
class Wording:
    """How the output speaks of one kind. `last` is the condition that follows skew-adjointness."""

    title: str
    letter: str
    nonlocal_terms: str
    last: str = ""
    density: str = ""

    @property
    def heading(self) -> str:
        return f"{self.title[0].upper()}{self.title[1:]}s"

    @property
    def form(self) -> str:
        return f"sums of local terms and of {self.nonlocal_terms}"

    @property
    def absence(self) -> str:
        """What a search that finds nothing does not show."""
        return "the system is not integrable" if self.letter == "R" else "there is none"

    def bounds(self, searched: Searched) -> str:
        if searched._symmetries:
            return f"the operators of {searched._symmetries}, made of {searched.coefficients}"
        if self.letter == "R":
            return f"{searched._in_letters(_RECURSION_FORM)} {searched.coefficients}"
        return f"{searched._in_letters(self.form)}. Coefficients are {searched.coefficients}"


WORDING = {
    "recursion": Wording(
        "recursion operator", "R", "G*D_x^-1*g with a symmetry G and a cosymmetry g"
    ),
    "conjugate": Wording(
        "conjugate recursion operator", "C", "g*D_x^-1*G with a cosymmetry g and a symmetry G"
    ),
    "hamiltonian": Wording(
        "Hamiltonian operator",
        "H",
        "G1*D_x^-1*G2 with symmetries G1 and G2",
        "the Jacobi identity",
        "The right side is each operator applied to the variational derivative of its density {}.",
    ),
    "symplectic": Wording(
        "symplectic operator",
        "J",
        "g1*D_x^-1*g2 with cosymmetries g1 and g2",
        "closedness",
        "Each operator takes the right side to the variational derivative of its density {}.",
    ),
}


def degeneracy_data(is_degenerate: bool) -> dict[str, bool]:
    return {"degenerate": True} if is_degenerate else {}


def selection_notes(selection: Selection) -> Iterator[str]:
    if not selection.is_linear:
        yield "The operators are not all compatible: a sum of them may not be Hamiltonian."
    if not selection.is_complete:
        yield (
            "The Jacobi identity is quadratic, and may hold for further combinations of the "
            "skew-adjoint solutions."
        )
