"""The functions that a system is made of, and the spaces of their products.

An *atom* is a field, a term of a right side or of one of its partial derivatives, or a power or a
logarithmic derivative of a *factor*: what stands in a denominator, under a root or in the
coefficient of a highest derivative or farthest shift. Candidates are products of a few atoms.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import chain
from math import inf
from typing import NamedTuple

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.elementary import Alternation, Exponential, log
from rewriter.algebra.functions.function import Function, Generator, Vector, quotient
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.monomials import Exponent, Factors, Monomial, factors, monomial
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.algebra.scalars.rationals import is_rational, lattice_step
from rewriter.algebra.terms import Terms
from rewriter.errors import InputError, LimitError
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.solve.ansatz import check_candidate_size
from rewriter.integrability.weightless.columns import ColumnSolver, column_of
from rewriter.integrability.weightless.grading import Grade, Grading
from rewriter.integrability.weightless.maps import LinearMaps
from rewriter.integrability.weightless.samples import Product, acted, partials_of

# Setting up one unknown costs as much as this many entries of a linear system.
_OVERHEAD = 60
# From this many unknowns on, elimination takes longer than the entries.
_ELIMINATION = 400
# Telling which products are independent costs this many times less than solving for them.
_CHEAPER = 3


class Window(NamedTuple):
    """The shifts or orders of derivatives that may occur, and the bound on `Material.load`."""

    low: int
    high: int
    load: int


class Material:
    def __init__(self, system: Evolution) -> None:
        self.system, self.calculus = system, system.calculus
        self.is_lattice = system.names.is_lattice
        self.order = self.order_of(system.flows)
        self.factors = self._factors()
        self.is_polynomial = not any(map(_has_denominator, system.flows))
        self.base = self._base()
        self.atoms = self._placed_once(self._atoms())
        self.maps = LinearMaps(system)
        self.solver = ColumnSolver(self.maps, [*system.flows, *self.atoms])
        self.rates = self._placed_once(self._rates() if self.is_lattice else ())
        self.atoms = list(dict.fromkeys([*self.atoms, *self.rates]))
        self.grading = Grading(system, self.atoms)
        self.products = cache(lambda window: Products(self, window))

    def powers_in(self, functions: Iterable[Function]) -> list[int]:
        power_in = self.calculus.power_in
        return [power_in(v) for function in functions for v in function.variables() if v.is_jet]

    def order_of(self, functions: Iterable[Function]) -> int:
        """The highest derivative, or the farthest shift."""
        return max(map(abs, self.powers_in(functions)), default=0)

    def load(self, function: Function) -> Exponent:
        """What adds up in a product and stays small in results, whatever the degree.

        That is the number of derivatives beyond the order `base`. On a polynomial lattice it is
        the number of denominators.
        """
        if self.is_lattice:
            return int(self.is_polynomial and _has_denominator(function))
        return _derivatives(function, self.base)

    def placements(self, product: Product, window: Window) -> Iterator[Product]:
        """Its shifts that fit in the window. Without shifts, itself if it fits."""
        if not (powers := self.powers_in(product)):
            yield product
        elif self.is_lattice:
            for k in range(window.low - min(powers), window.high - max(powers) + 1):
                yield tuple(acted(self.calculus, function, k) for function in product)
        elif max(powers) <= window.high:
            yield product

    def independent(self, products: Iterable[Product]) -> list[Product]:
        """Those that do not depend on earlier ones."""
        listed = self.solver.distinct(list(products))
        dependent: set[Product] = set()
        for block in self.by_grade(listed).values():
            if not all(_is_monomial(function) for product in block for function in product):
                kept = set(self.solver.independent(list(map(column_of, block))))
                dependent.update(each for k, each in enumerate(block) if k not in kept)
        return [product for product in listed if product not in dependent]

    def by_grade(self, products: Iterable[Product]) -> dict[Grade, list[Product]]:
        blocks: dict[Grade, list[Product]] = {}
        for product in products:
            blocks.setdefault(self.grading.of(product), []).append(product)
        return blocks

    def alternates(self, vector: Vector) -> bool:
        """Whether (-1)^n is a factor of it."""
        return any(self.grading.of([function])[1] for function in vector)

    def logarithms(self) -> Iterator[Function]:
        for factor in self.factors:
            with suppress(InputError):
                yield log(factor)

    def _placed_once(self, functions: Iterable[Function]) -> list[Function]:
        return list(dict.fromkeys(self._placed(f) for f in functions if not f.is_constant))

    def _placed(self, function: Function) -> Function:
        """With leading coefficient 1, and on a lattice from site n on."""
        leading = function.leading_coefficient
        if len(function.terms) == 1 or is_rational(leading):
            function = function.scaled(divide(1, leading))
        lowest = min(self.powers_in([function]), default=0)
        return function.shifted(-lowest) if self.is_lattice else function

    def _factors(self) -> dict[Function, Fraction]:
        """Each factor, with the step of its exponents."""
        found = [pair for f in self._sides() for pair in _inverted(f)]
        for flow in self.system.flows:
            for variable, partial in partials_of(flow).items():
                power = self.calculus.power_in(variable)
                own = [v.shift for v in flow.variables() if v.name == variable.name]
                if power in (min(own), max(own)) if self.is_lattice else power == self.order:
                    # u_t = a*u_nx + ... has operators in powers of a^(1/n).
                    root = 1 if self.is_lattice or self.system.size > 1 else max(1, self.order)
                    parts = _parts(partial) if power and variable.is_jet else []
                    found += [(part, Fraction(times) / root) for part, times in parts]
        steps: dict[Function, Fraction] = {}
        for part, exponent in found:
            if any(isinstance(each, Alternation) for each in part.generators):
                continue
            lowest = min(self.powers_in([part]), default=0)
            own_part = part.shifted(-lowest) if self.is_lattice else part
            steps[own_part] = lattice_step([steps.get(own_part, 1), exponent])
        return {part: steps[part] for part in sorted(steps, key=_simplicity)}

    def _sides(self) -> list[Function]:
        flows = self.system.flows
        return [*flows, *(partial for flow in flows for partial in partials_of(flow).values())]

    def _base(self) -> int:
        """The order from which on the right sides are polynomials with few enough derivatives."""
        if self.is_lattice:
            return 0
        arguments = (g.argument for flow in self.system.flows for g in flow.generators)
        base = self.order_of([*self.factors, *arguments])
        while any(_derivatives(flow, base) > self.order - base for flow in self.system.flows):
            base += 1
        return base

    def _atoms(self) -> Iterator[Function]:
        yield from map(Function.variable, self.system.fields)
        terms = sorted({t for f in self._sides() for t in _terms(f)}, key=_simplicity)
        for packed in (m for term in terms for m in term.terms):
            own = [v for v, _ in factors(packed) if isinstance(v, Generator)]
            yield from (
                each.power()
                for v in own
                for each in v.family()
                if not isinstance(v, Exponential | roots.Radical | Alternation)
            )
            growth = Function({_exponential_part(packed): 1})
            yield from (growth, growth**-1)
        for factor, step in self.factors.items():
            for exponent in dict.fromkeys((Fraction(-1), -step, step, Fraction(1))):
                with suppress(InputError):
                    yield roots.power(factor, exponent)
        yield from terms
        yield from (partial / f for f in self.factors for partial in partials_of(f).values())

    def _rates(self) -> Iterator[Function]:
        """What scales like D_t: the entries of F', and the fluxes of conserved logarithms."""
        system = self.system
        for entry in self._sides()[system.size :]:
            yield from [entry] if entry.divisors else _terms(entry)
        logarithms = list(self.logarithms())
        columns = [self.maps.of_density((each,)) for each in logarithms]
        alive = self.solver.support(columns)
        changes = [system.time_derivative(logarithms[k]) for k in alive]
        for row in self.solver.relations([columns[k] for k in alive], nullspace):
            total = Function.sum(changes[k].scaled(value) for k, value in row.items())
            flux = self.calculus.split(total)[0]
            yield from [flux] if flux.divisors else _terms(flux)


class Products:
    """A basis of the products of atoms in a window, which grows by one factor at a time."""

    def __init__(self, material: Material, window: Window) -> None:
        self._material, self._load = material, window.load
        placed = [p for atom in material.atoms for p in material.placements((atom,), window)]
        if not material.is_lattice:
            orders, fields = range(1, window.high + 1), material.system.fields
            placed[:0] = [(Function.variable(name, k),) for k in orders for name in fields]
        self._atoms = [
            atom
            for product in material.independent([(), *placed])
            for atom in product
            if material.load(atom) <= window.load
        ]
        self._loads = list(map(material.load, self._atoms))
        # Each product that the next layer extends has the index of its last atom, and its load.
        self._last: dict[Product, tuple[int, Exponent]] = {(): (0, 0)}
        self._layers: list[list[Product]] = [[()]]
        self._longer: dict[Product, tuple[int, Exponent]] = {}
        self._waiting: list[Product] | None = None
        # For each number of denominators below the bound, a basis of the products with no more.
        lighter = window.load if material.is_lattice and material.is_polynomial else 0
        self._lighter: list[list[Product]] = [[()] for _ in range(lighter)]

    def within(self, work: float, most: int) -> tuple[list[Product], int]:
        """All up to the highest degree that takes no more work, and that degree: 1 at least."""
        degree = 0
        while degree < most:
            if degree + 1 == len(self._layers) and not self._grow(work if degree else None):
                break
            if degree and self._work(self._up_to(degree + 1)) > work:
                break
            degree += 1
        return self._up_to(degree), degree

    def _up_to(self, degree: int) -> list[Product]:
        return list(chain.from_iterable(self._layers[: degree + 1]))

    def _work(self, products: Sequence[Product]) -> int:
        sizes = Counter(map(self._material.grading.of, products)).values()
        return sum(size * (size + _OVERHEAD + size**2 // _ELIMINATION) for size in sizes)

    def _grow(self, work: float | None) -> bool:
        known = self._up_to(len(self._layers))
        if self._waiting is None:
            if work is None or work == inf:
                check_candidate_size(sum(len(self._atoms) - k for k, _ in self._last.values()))
            longer = {
                (*product, self._atoms[k]): (k, load + self._loads[k])
                for product, (first, load) in self._last.items()
                for k in range(first, len(self._atoms))
                if load + self._loads[k] <= self._load
            }
            if work is not None and len(longer) * _OVERHEAD > _CHEAPER * work:
                return False
            self._longer = longer
            self._waiting = self._material.solver.distinct([*known, *longer])[len(known) :]
        if work is not None and self._work([*known, *self._waiting]) > _CHEAPER * work:
            return False
        layer = self._material.independent([*known, *self._waiting])[len(known) :]
        extended = {*layer, *self._with_room()}
        self._last = {each: data for each, data in self._longer.items() if each in extended}
        self._layers.append(layer)
        self._waiting = None
        return True

    def _with_room(self) -> Iterator[Product]:
        """Those that repeat only products with more denominators, as u^3 repeats u^4*(1/u)."""
        for most, basis in enumerate(self._lighter):
            light = [product for product, (_, load) in self._longer.items() if load <= most]
            new = self._material.independent([*basis, *light])[len(basis) :]
            basis += new
            yield from new


def _simplicity(function: Function) -> tuple[object, ...]:
    size = sum(abs(Fraction(e)) for packed in function.terms for _, e in factors(packed))
    return sum(function.divisors.values()), len(function.terms), size, function.spelling()


def _is_monomial(function: Function) -> bool:
    is_free = not any(generator.period for generator in function.generators)
    return len(function.terms) == 1 and not function.divisors and is_free


def _has_denominator(function: Function) -> bool:
    powers = (pair for packed in function.terms for pair in factors(packed))
    return bool(function.divisors) or any(v.is_jet and e < 0 for v, e in powers)


def _derivatives(function: Function, base: int) -> Exponent:
    counts = (sum(max(0, v.order - base) * e for v, e in factors(m)) for m in function.terms)
    return max(counts, default=0)


def _exponential_part(packed: Monomial) -> Monomial:
    return monomial(pair for pair in factors(packed) if isinstance(pair[0], Exponential))


def _inverted(function: Function) -> Iterator[tuple[Function, Exponent]]:
    """What stands in its denominator or under a root, with the exponent."""
    yield from ((divisor, -times) for divisor, times in function.divisors.items())
    for variable, exponent in dict.fromkeys(chain.from_iterable(map(factors, function.terms))):
        if isinstance(variable, roots.Radical):
            yield variable.argument, exponent
        elif (exponent < 0 or exponent.denominator != 1) and not isinstance(variable, Exponential):
            yield Function({monomial([(variable, 1)]): 1}), exponent


def _parts(function: Function) -> list[tuple[Function, Exponent]]:
    """Its irreducible factors, with all exponentials as one: exp(u[n+1] - u) is not taken apart."""
    try:
        parts = roots.factored(function)[1]
    except (InputError, LimitError):
        return []
    single = {f: m for f, _ in parts for m in f.terms if len(f.terms) == 1}
    growing = {f for f, packed in single.items() if _exponential_part(packed) != 1}
    growth = monomial((v, e) for f, e in parts if f in growing for v, _ in factors(single[f]))
    others = [(part, times) for part, times in parts if part not in growing]
    return others + [(Function({growth: 1}), 1)] * bool(growing)


def _terms(function: Function) -> list[Function]:
    """Its summands, by their monomials in the variables that no denominator has."""
    inner = {v for divisor in function.divisors for m in divisor.terms for v, _ in factors(m)}
    groups: dict[Factors, Terms] = {}
    for packed, value in function.terms.items():
        outer = tuple(pair for pair in factors(packed) if pair[0] not in inner)
        groups.setdefault(outer, {})[packed] = value
    return [quotient(terms, function.divisors) for terms in groups.values()]
