"""Differential functions: quotients of sums of monomials in variables and generators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache, partial
from math import prod
from typing import Any, ClassVar, Self, TypeAlias

from rewriter.algebra import monomials
from rewriter.algebra.functions import numerics
from rewriter.algebra.functions.divisors import Divisor, irreducible_factors
from rewriter.algebra.monomials import (
    CACHED_MONOMIALS,
    COMPOSITE,
    SITE,
    Exponent,
    Factors,
    Monomial,
    T,
    Variable,
    exponent_of,
    factors,
    leading_key,
    lowest_powers,
    monomial,
    prime_of,
    variable_key,
    variables_in,
    writing_key,
)
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.rationals import Scalar, lattice_step
from rewriter.algebra.terms import (
    Terms,
    add_multiple,
    add_product,
    partial_derivative,
    partial_derivatives,
    product,
    pruned,
    total_derivative,
)
from rewriter.algebra.work import spend_on_generators, spend_on_product
from rewriter.budget import survived
from rewriter.errors import DivisionByZero, InputError, LimitError
from rewriter.limits import MAX_GENERATOR_DEPTH, MAX_ROOT_IN_DENOMINATOR

Divisors: TypeAlias = Mapping["Function", int]
Vector: TypeAlias = tuple["Function", ...]
# What each power of a variable or a generator is replaced by.
PowerImage: TypeAlias = Callable[[Exponent], "Function"]

UNDECIDED_ROOTS = (
    "it cannot be decided whether these roots are independent of each other and of the cosines, "
    "as with sqrt(u) beside sqrt(-u), sqrt(u - 1) beside sqrt(1 - u), or sqrt(1 + cos(u))"
)

_NO_DIVISORS: Divisors = {}
_NO_GENERATORS: frozenset[Generator] = frozenset()


class Generator(Variable):
    """A function of a differential function, such as exp(u), as one more variable of monomials.

    Generators that occur together are algebraically independent, apart from the relation
    generator^period = carry that some have. Their exponents then stay in [0, period).
    """

    # Until the first is made, no function needs to be searched for one.
    exist: ClassVar[bool] = False
    period: ClassVar[int] = 0
    is_positive: ClassVar[bool] = False
    head: str
    argument: Function

    def __new__(cls, head: str, argument: Function) -> Self:
        self = super().__new__(cls, f"{COMPOSITE}{head}({argument.spelling()})")
        self.head, self.argument, Generator.exist = head, argument, True
        if self.depth > MAX_GENERATOR_DEPTH:
            raise LimitError(f"functions and roots may be nested {MAX_GENERATOR_DEPTH} deep")
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.head, self.argument)

    @cached_property
    def depth(self) -> int:
        return 1 + max((inner.depth for inner in self.argument.generators), default=0)

    @cached_property
    def carry(self) -> Function:
        return ONE

    @cached_property
    def branch_points(self) -> dict[Function, int]:
        """For a root or a cosine, the irreducible factors of the norm of its carry."""
        inverse = self.carry**-1
        poles = lowest_powers(inverse.terms)
        simple = {Function({prime_of(v): 1}): 1 for v in sorted(poles) if poles[v] == -1}
        return dict(inverse.divisors) or simple

    @cached_property
    def slope(self) -> Function:
        """The derivative by the argument."""
        raise NotImplementedError

    def at(self, argument: Function, exponent: Exponent) -> Function:
        """A power of the same function of another argument."""
        raise NotImplementedError

    def family(self) -> list[Generator]:
        """Itself and those that its derivatives bring in, as sin(u) brings cos(u)."""
        return [self]

    def beside(self, others: frozenset[Generator]) -> PowerImage | None:
        """How to write it where it meets these, as sinh(u) must be beside exp(u)."""
        return None

    def require_independent(self, others: frozenset[Generator]) -> None:
        """Refuse a relation with the others that `beside` has not removed."""
        if any(self.branch_points.keys() & other.branch_points.keys() for other in others - {self}):
            raise InputError(UNDECIDED_ROOTS)

    def power(self, exponent: Exponent = 1) -> Function:
        return _reduced({monomial([(self, exponent)]): 1})


class Function:
    """An immutable, canonical quotient `terms / prod(divisor^multiplicity)`.

    The terms may have negative and fractional exponents, so divisors are rare: they are primitive
    irreducible sums such as 1 + u^2, which hold no root, and none divides the terms.
    """

    __slots__ = ("_derivative", "_generators", "_hash", "divisors", "terms")

    def __init__(self, terms: Terms, divisors: Divisors = _NO_DIVISORS) -> None:
        self.terms = terms
        self.divisors = divisors
        self._hash: int | None = None
        self._derivative: Function | None = None
        self._generators: frozenset[Generator] | None = None

    @staticmethod
    def constant(value: Scalar) -> Function:
        return Function(pruned({1: value}))

    @staticmethod
    def variable(name: str, order: int = 0, shift: int = 0) -> Function:
        return Function({prime_of(Variable(name, order, shift)): 1})

    @staticmethod
    def sum(functions: Iterable[Function]) -> Function:
        listed = list(functions)
        if len(listed) == 1:
            return listed[0]
        numerators, divisors = over_common_denominator(listed)
        total = dict(numerators[0]) if numerators else {}
        for terms in numerators[1:]:
            add_multiple(total, terms)
        return quotient(total, divisors)

    @property
    def is_constant(self) -> bool:
        return not self.divisors and len(self.terms) == (1 in self.terms)

    @property
    def value(self) -> Scalar:
        """The scalar that a constant function is."""
        return self.terms.get(1, 0)

    @property
    def leading_coefficient(self) -> Scalar:
        return self.terms[min(self.terms, key=leading_key)]

    @property
    def generators(self) -> frozenset[Generator]:
        """Those in the arguments of others too."""
        if not Generator.exist:
            return _NO_GENERATORS
        if self._generators is None:
            own = set(map(_generators_in, self.terms))
            self._generators = _NO_GENERATORS.union(*own, *(d.generators for d in self.divisors))
        return self._generators

    @property
    def is_plain(self) -> bool:
        """Whether it is a sum of products of powers of variables."""
        return not (self.divisors or self.generators)

    def _parts(self) -> list[Function]:
        arguments = (each.argument for each in sorted(self.generators))
        return [part for each in (self, *arguments) for part in (each, *each.divisors)]

    def variables(self) -> list[Variable]:
        """Those on which it depends, also through generators."""
        found = variables_in(packed for part in self._parts() for packed in part.terms)
        return sorted(found - self.generators, key=variable_key)

    def coefficients(self) -> list[Scalar]:
        return [c for part in self._parts() for c in part.terms.values()]

    def parameters(self) -> set[str]:
        return {name for c in self.coefficients() for name in arithmetic.parameters_of(c)}

    def sort_key(self) -> Any:
        """An order for output that does not depend on how the function was made."""
        ordered = sorted(self.terms, key=writing_key)
        divisors = sorted((d.sort_key(), e) for d, e in self.divisors.items())
        return [writing_key(m) for m in ordered], divisors, [repr(self.terms[m]) for m in ordered]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def spelling(self) -> str:
        """A text that tells it from every other function, in any process."""
        terms = sorted(
            "*".join(f"{v.name},{v.order},{v.shift}^{e}" for v, e in powers) + f":{c}"
            for powers, c in self._portable_terms()
        )
        return "/".join(
            ["+".join(terms), *sorted(f"({d.spelling()})^{e}" for d, e in self.divisors.items())]
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Function):
            return NotImplemented
        if self.terms == other.terms and self.divisors == other.divisors:
            return True
        ours, theirs = self.generators, other.generators
        if not ours or not theirs or ours == theirs:
            return False
        with suppress(InputError), survived():
            return bool(_rewriting(ours | theirs)) and not self - other
        # They are related through a constant that has no name, as log(2*u) and log(u) are.
        return numerics.agree(self, other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __repr__(self) -> str:
        return f"Function({self._portable_terms()}, {self.divisors})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process gives the variables other primes.
        return _unpickle, (self._portable_terms(), tuple(self.divisors.items()))

    def _portable_terms(self) -> list[tuple[Factors, Scalar]]:
        return [(factors(packed), c) for packed, c in self.terms.items()]

    def __add__(self, other: Function) -> Function:
        return Function.sum((self, other))

    def __neg__(self) -> Function:
        return Function({m: -c for m, c in self.terms.items()}, self.divisors)

    def __sub__(self, other: Function) -> Function:
        return self + -other

    def scaled(self, factor: Scalar) -> Function:
        if factor == 1:
            return self
        if not factor:
            return ZERO
        spend_on_product(self.terms, {1: factor})
        return Function(pruned({m: factor * c for m, c in self.terms.items()}), self.divisors)

    def __mul__(self, other: Function) -> Function:
        if other.is_constant:
            return self.scaled(other.value)
        if self.is_constant:
            return other.scaled(self.value)
        if self.is_plain and other.is_plain:
            return Function(product(self.terms, other.terms))
        self, other = in_common_generators([self, other])
        # Cancelling crosswise first keeps the product small.
        left, right = quotient(self.terms, other.divisors), quotient(other.terms, self.divisors)
        return dot([(left, right)])

    def __truediv__(self, other: Function) -> Function:
        return self * other**-1

    def __pow__(self, exponent: Exponent) -> Function:
        """Only a product of variables has fractional powers here; others need `roots.power`."""
        if not self and exponent <= 0:
            raise DivisionByZero("division by zero") if exponent else InputError("0^0 has no value")
        if len(self.terms) <= 1 and not self.divisors:
            return _reduced(
                {
                    monomial((v, e * exponent) for v, e in factors(m)): arithmetic.power(
                        c, exponent
                    )
                    for m, c in self.terms.items()
                }
            )
        assert exponent.denominator == 1
        base = self if exponent >= 0 else _inverse(Function(self.terms)) * _expanded(self.divisors)
        return prod([base] * abs(exponent.numerator), start=ONE)

    def derived(self, derivation: Callable[[Terms], Function]) -> Function:
        """Extend a derivation of the variables by the chain rule and the quotient rule."""
        if self.is_plain:
            return derivation(self.terms)
        inner = cache(lambda generator: generator.slope * generator.argument.derived(derivation))

        def of_sum(part: Function) -> list[tuple[Function, Function]]:
            partials = partial_derivatives(part.terms) if part.generators else {}
            return [(derivation(part.terms), ONE)] + [
                (Function(terms), inner(v))
                for v, terms in partials.items()
                if isinstance(v, Generator) and inner(v)
            ]

        pairs = [(_over(first, self.divisors), second) for first, second in of_sum(self)]
        for divisor, multiplicity in self.divisors.items():
            pairs.append((_over(self, {divisor: 1}), dot(of_sum(divisor)).scaled(-multiplicity)))
        return dot(pairs)

    def diff(self, times: int = 1) -> Function:
        """The total x-derivative."""
        result = self
        for _ in range(times):
            if result._derivative is None:
                result._derivative = result.derived(lambda t: Function(total_derivative(t)))
            result = result._derivative
        return result

    def shifted(self, sites: int) -> Function:
        """The same function of the fields that many sites further on."""
        if not sites:
            return self
        if self.generators or SITE in self.variables():
            return self.rebuilt(lambda v: _shifted_power(v, sites))
        terms = {monomials.shifted(m, sites): c for m, c in self.terms.items()}
        return Function(terms, {d.shifted(sites): e for d, e in self.divisors.items()})

    def partial(self, variable: Variable) -> Function:
        return self.derived(lambda terms: Function(partial_derivative(terms, variable)))

    def partials(self) -> dict[Variable, Function]:
        """The nonzero partial derivatives."""
        if self.is_plain:
            return {v: Function(terms) for v, terms in partial_derivatives(self.terms).items()}
        return {v: slope for v in self.variables() if (slope := self.partial(v))}

    def along(self, image: Callable[[Variable], Function | None]) -> Function:
        """Apply the derivation that takes each variable to its image, or to 0 for None."""

        def derivation(terms: Terms) -> Function:
            partials = partial_derivatives(terms).items()
            pairs = ((Function(p), image(v)) for v, p in partials if not isinstance(v, Generator))
            return dot((slope, value) for slope, value in pairs if value)

        return self.derived(derivation)

    def map_scalars(self, change: Callable[[Scalar], Scalar]) -> Function:
        if self.is_plain:
            return Function(pruned({m: change(c) for m, c in self.terms.items()}))
        return self.rebuilt(lambda _: None, change)

    def rebuilt(
        self,
        image: Callable[[Variable], PowerImage | None],
        change: Callable[[Scalar], Scalar] = lambda value: value,
    ) -> Function:
        """With other scalars, and with the variables and generators that have an image replaced."""

        @cache
        def replacement(variable: Variable) -> PowerImage | None:
            found = image(variable)
            if found is None and isinstance(variable, Generator):
                argument, old = variable.argument.rebuilt(image, change), variable.argument
                if (argument.terms, argument.divisors) != (old.terms, old.divisors):
                    return cache(lambda exponent: variable.at(argument, exponent))
            return found and cache(found)

        def of_sum(terms: Terms) -> Function:
            groups: dict[Factors, Terms] = {}
            for packed, c in terms.items():
                replaced = tuple(pair for pair in factors(packed) if replacement(pair[0]))
                kept = packed * monomial((v, -e) for v, e in replaced)
                groups.setdefault(replaced, {})[kept] = change(c)
            return dot(
                (
                    Function(pruned(kept)),
                    prod((power(e) for v, e in powers if (power := replacement(v))), start=ONE),
                )
                for powers, kept in groups.items()
            )

        inverses = ((of_sum(d.terms) ** -1) ** e for d, e in self.divisors.items())
        return prod(inverses, start=of_sum(self.terms))


ZERO = Function({})
ONE = Function({1: 1})


def quotient(terms: Terms, divisors: Divisors) -> Function:
    """terms / divisors, with common factors cancelled."""
    if not divisors or not terms:
        return Function(terms)
    left = {}
    for divisor, multiplicity in divisors.items():
        while multiplicity and (exact := _prepared(divisor).divide(terms)) is not None:
            terms, multiplicity = exact, multiplicity - 1
        if multiplicity:
            left[divisor] = multiplicity
    return Function(terms, left)


def over_common_denominator(functions: Sequence[Function]) -> tuple[list[Terms], Divisors]:
    """The numerators obey the same linear relations as the functions."""
    functions = in_common_generators(functions)
    common: dict[Function, int] = {}
    for function in functions:
        for divisor, multiplicity in function.divisors.items():
            common[divisor] = max(common.get(divisor, 0), multiplicity)
    if not common:
        return [function.terms for function in functions], _NO_DIVISORS
    numerators = []
    for f in functions:
        missing = {d: k for d, e in common.items() if (k := e - f.divisors.get(d, 0))}
        numerators.append(product(f.terms, _expanded(missing).terms) if missing else f.terms)
    return numerators, common


def in_common_generators(functions: Sequence[Function]) -> Sequence[Function]:
    """The same functions in generators that are independent, such as one base angle."""
    while Generator.exist and (
        images := _rewriting(_NO_GENERATORS.union(*(f.generators for f in functions)))
    ):
        functions = [f.rebuilt(images.get) if f.generators else f for f in functions]
    return functions


@lru_cache(maxsize=CACHED_MONOMIALS)
def split_time(packed: Monomial) -> tuple[Monomial, Monomial]:
    """The factors that depend on t alone, such as exp(t), and the others."""
    time = [
        (v, e)
        for v, e in factors(packed)
        if (v.argument.variables() if isinstance(v, Generator) else [v]) == [T]
    ]
    return monomial(time), packed * monomial((v, -e) for v, e in time)


def dot(pairs: Iterable[tuple[Function, Function]]) -> Function:
    """The sum of the products. Common factors are cancelled only once, at the end."""
    sides = in_common_generators([f for pair in pairs if all(pair) for f in pair])
    totals: dict[frozenset[tuple[Function, int]], Terms] = {}
    for left, right in zip(sides[::2], sides[1::2], strict=True):
        divisors = _over(left, right.divisors).divisors if right.divisors else left.divisors
        add_product(totals.setdefault(frozenset(divisors.items()), {}), left.terms, right.terms)
    if Generator.exist:
        spend_on_generators(sum(map(len, totals.values())), (f.generators for f in sides))
    parts = [_over(_reduced(pruned(terms)), dict(key)) for key, terms in totals.items()]
    return quotient(parts[0].terms, parts[0].divisors) if len(parts) == 1 else Function.sum(parts)


def _over(function: Function, more: Divisors) -> Function:
    """Divided by more divisors, with nothing cancelled: only for `dot` and `sum` to finish."""
    if not more:
        return function
    divisors = dict(function.divisors)
    for divisor, multiplicity in more.items():
        divisors[divisor] = divisors.get(divisor, 0) + multiplicity
    return Function(function.terms, divisors)


def _expanded(divisors: Divisors) -> Function:
    return prod((_whole_power(divisor, e) for divisor, e in divisors.items()), start=ONE)


_whole_power = lru_cache(maxsize=512)(Function.__pow__)


@lru_cache(maxsize=128)
def _prepared(divisor: Function) -> Divisor:
    return Divisor(divisor.terms)


@lru_cache(maxsize=CACHED_MONOMIALS)
def _generators_in(packed: Monomial) -> frozenset[Generator]:
    own = [v for v, _ in factors(packed) if isinstance(v, Generator)]
    return _shared(frozenset(own).union(*(each.argument.generators for each in own)))


@lru_cache(maxsize=1024)
def _shared(generators: frozenset[Generator]) -> frozenset[Generator]:
    return generators


@lru_cache(maxsize=1024)
def _rewriting(generators: frozenset[Generator]) -> dict[Variable, PowerImage]:
    ordered = sorted(generators)
    images: dict[Variable, PowerImage] = {g: f for g in ordered if (f := g.beside(generators))}
    for generator in ordered if len(ordered) > 1 and not images else ():
        generator.require_independent(generators)
    return images


@lru_cache(maxsize=CACHED_MONOMIALS)
def _overflow(packed: Monomial) -> tuple[Monomial, tuple[tuple[Generator, int], ...]]:
    """The monomial with its exponents in their ranges, and the carries that make up for it."""
    periodic = [(v, e) for v, e in factors(packed) if isinstance(v, Generator) and v.period]
    # sqrt(u) is no generator, so this is the only place where it is seen beside sqrt(-u).
    negated = [{prime_of(v): -1} for v, e in factors(packed) if e.denominator > 1]
    if any(v.period == 1 and v.argument.terms in negated for v, _ in periodic):
        raise InputError(UNDECIDED_ROOTS)
    carries = tuple((v, e // v.period) for v, e in periodic if e // v.period)
    return packed * monomial((v, -k * v.period) for v, k in carries), carries


def _reduced(terms: Terms) -> Function:
    """With the relations of the generators applied."""
    result = Function(terms)
    if not any(generator.period for generator in result.generators):
        return result
    groups: dict[tuple[tuple[Generator, int], ...], Terms] = {}
    for packed, c in terms.items():
        kept, carries = _overflow(packed)
        groups.setdefault(carries, {})[kept] = c
    if list(groups) == [()]:
        return result
    return dot(
        (Function(own), prod((_whole_power(g.carry, k) for g, k in carries), start=ONE))
        for carries, own in groups.items()
    )


@lru_cache(maxsize=256)
def _inverse(total: Function) -> Function:
    if len(total.terms) == 1:
        return total**-1
    if (cofactor := rationalizing_factor(total)) is not None:
        return cofactor * (total * cofactor) ** -1
    divisors = {Function(factor): e for factor, e in irreducible_factors(total.terms)}
    return Function(quotient(total.terms, divisors).terms) ** -1 * Function({1: 1}, divisors)


def rationalizing_factor(total: Function) -> Function | None:
    """A factor that rids a sum of its outermost root, or None if it has none."""
    own = variables_in(total.terms)
    for variable in sorted(
        own, key=lambda v: (-getattr(v, "depth", 0), -getattr(v, "period", 0), v)
    ):
        period = getattr(variable, "period", 0) or 1
        exponents = {exponent_of(packed, variable) for packed in total.terms}
        rests = {e % period for e in exponents}
        if len(rests) > 1:
            return _adjugate(total, variable, period, rests)
        if any(rests):
            return Function({monomial([(variable, period - min(rests))]): 1})
    roots = {root for c in total.terms.values() for root in arithmetic.roots_of(c)}
    if not roots:
        return None
    root = max(roots, key=lambda each: each.height)
    if len(root.lower) > 2:
        raise InputError("of irrational numbers, a sum in a denominator may hold only square roots")
    other = {root.name: -root.value - root.lower[1]}
    return Function(pruned({m: arithmetic.substitute(c, other) for m, c in total.terms.items()}))


def _adjugate(
    total: Function, variable: Variable, period: int, exponents: set[Exponent]
) -> Function:
    """By Faddeev and LeVerrier. The trace over the field below keeps the terms without the root."""
    degree = int(period / lattice_step([period, *exponents]))
    if degree > MAX_ROOT_IN_DENOMINATOR:
        raise LimitError(f"a sum in a denominator may hold roots up to {MAX_ROOT_IN_DENOMINATOR}")
    cofactor = ONE
    for k in range(1, degree):
        step = total * cofactor
        whole = {m: c for m, c in step.terms.items() if not exponent_of(m, variable) % period}
        cofactor = step - quotient(whole, step.divisors).scaled(arithmetic.divide(degree, k))
    return cofactor


def _shifted_power(variable: Variable, sites: int) -> PowerImage | None:
    if isinstance(variable, Generator):
        return partial(_shifted_generator, variable, sites)
    if variable.is_jet:
        return Function({monomials.shifted(prime_of(variable), sites): 1}).__pow__
    if variable != SITE:
        return None

    def power(exponent: Exponent) -> Function:
        if exponent.denominator != 1:
            raise InputError("the site n has only whole powers")
        return Function({prime_of(SITE): 1, 1: sites}) ** exponent

    return power


@lru_cache(maxsize=4096)
def _shifted_generator(generator: Generator, sites: int, exponent: Exponent) -> Function:
    return generator.at(generator.argument.shifted(sites), exponent)


def _unpickle(terms: list[tuple[Factors, Scalar]], divisors: Any) -> Function:
    return Function({monomial(powers): c for powers, c in terms}, dict(divisors))
