"""What the higher symmetries of an equation with mixed derivatives are made of.

Let the momentum z obey z_t = a*z_x + ... A symmetry z_s = z_nx/rho^n + ... has a rho with
D_t rho = D_x(a*rho). It is 1 if a is constant, and else P^(1/c) for a polynomial P with
D_t P - a*D_x P = c*a_x*P: m^(1/2) for Camassa-Holm, and sqrt(1 + u_x^2) for the short pulse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from math import prod
from typing import TypeAlias

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.elementary import symbolic_power
from rewriter.algebra.functions.function import ONE, Function, Vector, over_common_denominator
from rewriter.algebra.linear.elimination import NullSpace, nullspace, reduced_rows
from rewriter.algebra.monomials import Variable, degree
from rewriter.algebra.scalars.arithmetic import common_divisor, divide
from rewriter.algebra.scalars.rationals import Scalar, is_rational, rational, to_fraction
from rewriter.integrability.mixed.momenta import acting_on, momenta
from rewriter.integrability.model.linearized import Linearized
from rewriter.integrability.model.system import Evolution
from rewriter.notation.text import function_text

# Irreducible functions with their exponents.
Root: TypeAlias = tuple[tuple[Function, Scalar], ...]

# Those of P in the momenta and their first derivatives, for a system and for one equation.
_ROOT_DEGREES = (2,), (2, 4)


@dataclass(frozen=True)
class Frame:
    """The system as it acts on the momenta in which rho is simplest, and rho."""

    own: Linearized
    root: Root

    @property
    def names(self) -> tuple[str, ...]:
        return self.own.system.rows

    @cached_property
    def rates(self) -> Vector:
        return tuple(self.own.time_derivative(Function.variable(name)) for name in self.names)

    @cached_property
    def denominator(self) -> Function:
        """The factors of rho, or else those of the equations that hold only momenta."""
        parts = [part for part, _ in self.root] or [
            part
            for each in filter(None, self.rates)
            for part, _ in roots.factored(each)[1]
            if not order_in_x([part])
        ]
        own = (part for part in parts if part.is_plain and self.holds_only_momenta([part]))
        return prod(dict.fromkeys(part for part in own if not _is_explicit(part)), start=ONE)

    @property
    def denominator_degree(self) -> int:
        return int(max(map(degree, self.denominator.terms)))

    @cached_property
    def scales(self) -> Vector:
        """What a variation of each field is a multiple of: u for the momentum u_x/u, mostly 1."""
        diagonal = (self.own.to_rows[k, k].local_part() for k in range(len(self.names)))
        leads = (part[max(part)] if part else ONE for part in diagonal)
        return tuple(ONE if lead.is_constant else lead**-1 for lead in leads)

    def holds_only_momenta(self, functions: Iterable[Function]) -> bool:
        return all(v.name in self.names for f in functions for v in f.variables() if v.is_jet)

    def power(self, exponent: int) -> Function:
        """rho^exponent"""
        return prod((_power(part, own * exponent) for part, own in self.root), start=ONE)


def frames(system: Evolution, nullspace: NullSpace) -> list[Frame]:
    """One for each rho that is found, the simplest first.

    A system without momenta is searched in u_x, as a potential form, and then in u.
    """
    functions = momenta(system)
    base = functions and Linearized(acting_on(system, functions))
    if not base or len(base.chart.relations.solved) < len(base.system.definitions):
        vectors = (tuple(Function.variable(name, k) for name in system.fields) for k in (1, 0))
        return [Frame(Linearized(acting_on(system, vector)), ()) for vector in vectors]
    found = list(dict.fromkeys(_roots(Frame(base, ()), nullspace)))
    # A product of powers of two rhos is one too, and adds nothing of use.
    single = {root[0][0] for root in found if len(root) == 1}
    found = [root for root in found if not root[1:] or any(f not in single for f, _ in root)]
    ordered = sorted(found, key=lambda root: (len(root), -order_in_x(part for part, _ in root)))
    return [_rebased(system, base, root) for root in ordered]


def described_frames(system: Evolution) -> str:
    """The functions of the momenta that searches allow, for generic parameters."""
    listed = frames(system, nullspace)
    if not listed:
        most = _ROOT_DEGREES[system.size == 1][-1]
        return (
            f"powers of a conserved density that is a root of a polynomial of degree at most "
            f"{most} in the momenta and their first derivatives; but there is no such density"
        )
    return "; or ".join(dict.fromkeys(map(_description, listed)))


def _description(frame: Frame) -> str:
    momenta = ", ".join(map(function_text, frame.own.system.carried))
    text = f"polynomials in {momenta} and {'their' if frame.names[1:] else 'its'} derivatives"
    if not frame.denominator.is_constant:
        below = function_text(frame.own.chart.expanded(frame.denominator))
        text += f", over powers of {below}"
    if frame.root:
        text += f", times powers of {function_text(frame.own.chart.expanded(frame.power(1)))}"
    return text


def polynomials(variables: Sequence[Variable], most: int) -> Iterator[Function]:
    """The monomials up to a degree, from 1 on."""
    letters = [Function.variable(*variable) for variable in variables]
    for size in range(most + 1):
        yield from (prod(own, start=ONE) for own in combinations_with_replacement(letters, size))


def _roots(frame: Frame, nullspace: NullSpace) -> Iterator[Root]:
    leading = []
    for name, flow in zip(frame.names, frame.rates, strict=True):
        order = max((v.order for v in flow.variables() if v.name == name), default=0)
        if order and frame.own.reduced((lead := flow.partial(Variable(name, order))).diff()):
            leading.append((order, lead))
    if not leading:
        yield ()
    for order, lead in dict.fromkeys(leading):
        if order == 1:
            degrees = _ROOT_DEGREES[len(frame.names) == 1]
            attempts = (list(_transported(frame, lead, most, nullspace)) for most in degrees)
            yield from next(filter(None, attempts), [])
        elif frame.holds_only_momenta([lead]):
            yield _root(lead, divide(-1, order))


def _transported(frame: Frame, speed: Function, most: int, nullspace: NullSpace) -> Iterator[Root]:
    """The eigenvalue c is read off the leading term of P, so each monomial offers a few."""
    own = frame.own
    slope = own.reduced(speed.diff())
    variables = [Variable(name, order) for order in (0, 1) for name in frame.names]
    basis = list(polynomials(variables, most))
    moved = [own.time_derivative(each) - speed * each.diff() for each in basis]
    columns = over_common_denominator([*moved, *(slope * each for each in basis)])[0]
    pairs = list(zip(columns, columns[len(basis) :], strict=False))
    ratios = (divide(left[m], c) for left, right in pairs for m, c in right.items() if m in left)
    for ratio in dict.fromkeys(ratios):
        shifted = [(Function(left) - Function(right).scaled(ratio)).terms for left, right in pairs]
        for row in reduced_rows(nullspace(shifted)):
            total = Function.sum(basis[k].scaled(value) for k, value in row.items())
            yield _root(total, divide(1, ratio))


def _root(function: Function, exponent: Scalar) -> Root:
    parts = ((_cleared(f), exponent * rational(e)) for f, e in roots.factored(function)[1])
    return tuple(sorted(parts, key=lambda part: part[0].sort_key()))


def _cleared(function: Function) -> Function:
    """Free of denominators in the parameters, which would stand under a root."""
    return function.scaled(common_divisor(function.coefficients()))


def _rebased(system: Evolution, base: Linearized, root: Root) -> Frame:
    """A factor of rho that is linear, such as m + 1 or 3*u_2x + 1, replaces its momentum."""
    functions = dict(zip(base.system.rows, base.system.carried, strict=True))
    for name in functions:
        parts = [part for part, _ in root if any(v.name == name for v in part.variables())]
        if len(parts) == 1 and _is_linear(parts[0], name):
            functions[name] = base.chart.expanded(parts[0])
    if tuple(functions.values()) == base.system.carried:
        return Frame(base, root)
    own = Linearized(acting_on(system, tuple(functions.values())))
    moved = tuple((own.reduced(base.chart.expanded(part)), e) for part, e in root)
    return Frame(own, moved)


def _is_linear(function: Function, name: str) -> bool:
    slopes = function.partials()
    return all(v.name == name and slope.is_constant for v, slope in slopes.items())


def _power(base: Function, exponent: Scalar) -> Function:
    if is_rational(exponent):
        return roots.power_up_to_a_constant(base, to_fraction(exponent))[1]
    return symbolic_power(base, Function.constant(exponent))


def order_in_x(functions: Iterable[Function]) -> int:
    return max((v.order for function in functions for v in function.variables()), default=0)


def _is_explicit(function: Function) -> bool:
    return not any(variable.is_jet for variable in function.variables())
