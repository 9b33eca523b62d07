"""Symmetries, cosymmetries and conservation laws within a frame."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Function,
    Vector,
)
from rewriter.algebra.functions.vectors import (
    vector_combination,
    vector_coordinates,
    vector_multiple,
)
from rewriter.algebra.linear.elimination import NullSpace, reduced_rows
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.budget import checkpoint
from rewriter.integrability.mixed.frames import Frame, order_in_x, polynomials
from rewriter.integrability.model.charts import Chart
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.search.listings import without_poles
from rewriter.notation.text import function_text

# Written in u, a function of the derivatives of m = u - u_2x grows exponentially with their order.
_HIGHEST_EXPANDED = 5


def coefficients(frame: Frame, order: int, more: int = 0) -> list[Function]:
    """Rational functions of the momenta up to an order, the highest first.

    The variables of the denominator Q count as order 0. A product of d higher ones, whose orders
    add up to w, stands over Q^d. It has degree 1 + `more` if w is the whole order, and a
    higher one below that.
    """
    denominator = frame.denominator
    level = order_in_x([denominator])
    lowest = [Variable(name, k) for k in range(level + 1) for name in frame.names]
    size = frame.denominator_degree
    pace = _pace(frame)
    found = []
    for weight in range(order - level, -1, -1):
        for higher in _products(frame.names, level, weight, weight):
            most = 1 + more + len(higher) * (size - 1) + pace * (order - weight)
            stem = denominator ** -len(higher)
            for variable in higher:
                stem *= Function.variable(*variable)
            found += [stem * each for each in polynomials(lowest, most)]
    return found


def described_coefficients(frame: Frame, more: int, factor: str) -> str:
    """The `coefficients` of order n, times a factor, in words."""
    level, size, pace = order_in_x([frame.denominator]), frame.denominator_degree, _pace(frame)
    momenta = ", ".join(map(function_text, frame.own.system.carried))
    term = "*".join(filter(None, [factor, "P*H"]))
    if size:
        term += f"/({function_text(frame.own.chart.expanded(frame.denominator))})^d"
    n, w, d = (Function.constant(parameter(name)) for name in "nwd")
    degree = Function.constant(1 + more) + d.scaled(size - 1) + (n - w).scaled(pace)
    if not level:
        return (
            f"{term}, where H is a product of d derivatives of {momenta}, whose orders add up to "
            f"w <= n, and P a polynomial in {momenta} of degree at most {function_text(degree)}"
        )
    return (
        f"{term}, where H is a product of d derivatives of {momenta} beyond order {level}, whose "
        f"orders exceed {level} by w <= n - {level} in all, and P a polynomial in {momenta} and "
        f"the other derivatives, of degree at most {function_text(degree)}"
    )


def _pace(frame: Frame) -> int:
    """The degree that stands for one derivative: as in Q if that has one, and 2 in many systems."""
    if order_in_x([frame.denominator]):
        return max(frame.denominator_degree - 1, 1)
    return 2 if frame.names[1:] and not frame.root else 1


def _products(
    names: Sequence[str], level: int, weight: int, most: int, first: int = 0
) -> Iterator[tuple[Variable, ...]]:
    """Those of derivatives above the level, whose orders above it add up to the weight."""
    if not weight:
        yield ()
    for own in range(min(weight, most), 0, -1):
        for k in range(first if own == most else 0, len(names)):
            for rest in _products(names, level, weight - own, own, k):
                yield Variable(names[k], level + own), *rest


def in_each_place(functions: Sequence[Function], scales: Vector) -> list[Vector]:
    places = range(len(scales))
    return [
        tuple(scales[k] * each if k == own else ZERO for k in places)
        for each in functions
        for own in places
    ]


def higher_symmetries(frame: Frame, order: int) -> list[Vector]:
    """The ansatz for u_s = u_nx/rho^n + ..."""
    powers = [-order, 1 - order] if has_two_powers(frame) else [-order]
    own = coefficients(frame, order - momentum_order(frame))
    return in_each_place([frame.power(k) * each for k in powers for each in own], frame.scales)


def has_two_powers(frame: Frame) -> bool:
    """In a system 1/rho^n is only an eigenvalue, of a matrix that may hold the next power too."""
    is_irrational = any(not is_rational(e) or e.denominator > 1 for _, e in frame.root)
    return len(frame.names) > 1 and is_irrational


def momentum_order(frame: Frame) -> int:
    """That of the momenta in the fields; the mean for a system."""
    carried = frame.own.system.carried
    return sum(order_in_x([each]) for each in carried) // len(carried)


def symmetry_residual(own: Linearized, vector: Vector) -> Vector:
    """B(D_t G) - C(G), for a variation G of the fields."""
    left, right = own.sides
    moved = own.image(left, tuple(map(own.time_derivative, vector)))
    return tuple(map(Function.__sub__, moved, own.image(right, vector)))


def solutions(
    ansatz: Sequence[Vector], residual: Callable[[Vector], Vector], nullspace: NullSpace
) -> list[Vector]:
    """A basis, in which each starts with a term of the ansatz that no other has."""
    residuals = []
    for vector in ansatz:
        checkpoint()
        residuals.append(residual(vector))
    rows = reduced_rows(nullspace(vector_coordinates(residuals)))
    checkpoint(f"{len(ansatz)} unknowns, {len(rows)} found")
    return [vector_combination(ansatz, row) for row in rows]


def on_rows(system: Evolution, own: Linearized, symmetry: Vector) -> Vector:
    """A variation of the fields in a chart, as the system's rows have it."""
    return as_given(system, own, own.image(Linearized(system).to_rows, symmetry))


def as_given(system: Evolution, own: Linearized, vector: Vector) -> Vector:
    """The multiple with leading coefficient 1 in the chart, written without the chart.

    A long one keeps the names that the system defines.
    """
    scale = divide(1, next(filter(None, vector), ONE).leading_coefficient)
    vector = without_poles(vector_multiple(vector, scale))
    defined, chart = own.chart.definitions, system.chart
    if all(
        v.order <= _HIGHEST_EXPANDED for f in vector for v in f.variables() if v.name in defined
    ):
        return tuple(map(own.chart.expanded, vector))
    renaming = Chart({name: chart.reduced(value) for name, value in defined.items()}, ())
    return tuple(chart.reduced(renaming.expanded(each)) for each in vector)
