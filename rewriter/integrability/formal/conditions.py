"""For which parameters, or arbitrary functions, a canonical law that fails could hold."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, count

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.elementary import Arbitrary
from rewriter.algebra.functions.function import ZERO, Function, Generator, PowerImage, Vector
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import Monomial, Variable, factors, monomial
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import Algebraic, Root
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import Terms
from rewriter.integrability.formal.laws import Law, LawTest
from rewriter.integrability.model.system import Evolution
from rewriter.integrability.parameters.coincidences import exponent_gaps

_MOST_DERIVATIVES = 4


def note_special_values(test: LawTest, nullspace: NullSpace) -> None:
    """Show the null space routine all that a failure takes to be nonzero."""
    system = test.solutions[0].system
    if not system.parameters:
        return
    own = {r for f in system.flows for c in f.coefficients() for r in arithmetic.roots_of(c)}
    nonzero: list[Vector] = [law.obstruction for law in test.failures]
    nonzero += ((f,) for law in test.failures for f in exponent_gaps(law.obstruction))
    used = [f for law in test.laws for f in (law.density, law.flux or ZERO)]
    for solution in test.solutions:
        nonzero.append((solution.eigenvalue,))
        used += [solution.speed**-1, *solution.functions()]
    for first, second in combinations(test.solutions, 2):
        nonzero.append((first.eigenvalue - second.eigenvalue,))
    parts = {part for f in used for c in f.coefficients() for _, part in _coordinates(c, own)}
    divisors = {arithmetic.common_divisor([part]) for part in parts}
    nonzero += ((Function.constant(each),) for each in sorted(divisors, key=repr))
    for vector in dict.fromkeys(nonzero):
        terms = ((i, m, c) for i, f in enumerate(vector) for m, c in f.terms.items())
        nullspace([{(i, m, k): part for i, m, c in terms for k, part in _coordinates(c, own)}])


def function_conditions(law: Law) -> list[Function]:
    """The expressions in arbitrary functions that must all vanish for the law, shortest first."""
    generators = {g for f in law.obstruction for g in f.generators if isinstance(g, Arbitrary)}
    inside = {v for each in generators for v in each.argument.variables()}
    groups: dict[tuple[int, Monomial], Terms] = {}
    for place, component in enumerate(law.obstruction if generators else ()):
        for packed, c in component.terms.items():
            own = [(v, e) for v, e in factors(packed) if inside & set(_variables_of(v))]
            rest = packed * monomial((v, -e) for v, e in own)
            groups.setdefault((place, rest), {})[monomial(own)] = c
    found = [_without_common_factors(_at_one_site(Function(terms))) for terms in groups.values()]
    if not all(any(isinstance(g, Arbitrary) for g in each.generators) for each in found):
        return []
    return sorted(
        set(found),
        key=lambda f: (len(f.terms), max(len(g.head) for g in f.generators), f.spelling()),
    )


def polynomial_cases(
    system: Evolution, condition: Function
) -> Iterator[tuple[Function, Evolution]]:
    """For the condition that a derivative of f vanishes: it and the lower ones, with f put in."""
    match [factors(packed) for packed in condition.terms]:
        case [((Arbitrary() as top, _),)]:
            name = top.head.rstrip("'")
            for order in range(len(top.head) - len(name), 0, -1):
                image = partial(_polynomial, name=name, terms=order)
                own = replace(system, flows=tuple(f.rebuilt(image) for f in system.flows))
                yield Arbitrary(name + "'" * order, top.argument).power(), own


def _polynomial(variable: Variable, name: str, terms: int) -> PowerImage | None:
    if not isinstance(variable, Arbitrary) or variable.head.rstrip("'") != name:
        return None
    coefficients = [parameter(f"?{name}{k}") for k in range(terms)]
    for _ in range(variable.head.count("'")):
        coefficients = [k * c for k, c in zip(count(1), coefficients[1:], strict=False)]
    value = Function.sum((variable.argument**k).scaled(c) for k, c in enumerate(coefficients))
    return lambda exponent: roots.power(value, exponent)


def _at_one_site(condition: Function) -> Function:
    """On a lattice, a derivative of the condition that is about one site, if there is one."""
    derived = condition
    for _ in range(_MOST_DERIVATIVES):
        fields = [v for v in derived.variables() if v.is_jet]
        if not any(isinstance(each, Arbitrary) for each in derived.generators):
            break
        if len(sites := {v.shift for v in fields}) <= 1:
            return derived.shifted(-min(sites, default=0))
        derived = derived.partial(max(fields, key=lambda v: v.shift))
    return condition


def _variables_of(variable: Variable) -> list[Variable]:
    return variable.argument.variables() if isinstance(variable, Generator) else [variable]


def _without_common_factors(function: Function) -> Function:
    first, *others = (dict(factors(packed)) for packed in function.terms)
    shared = (
        (v, -min(e, *(powers.get(v, 0) for powers in others), e))
        for v, e in first.items()
        if not isinstance(v, Arbitrary) or (others and e < 0)
    )
    function *= Function({monomial(shared): 1}) ** 1
    scale = function.leading_coefficient
    is_nonzero = arithmetic.common_divisor([arithmetic.divide(1, scale)]) == 1
    return function.scaled(arithmetic.divide(1, scale)) if is_nonzero else function


def _coordinates(value: Scalar, kept: Collection[Root]) -> Iterator[tuple[Hashable, Scalar]]:
    """The parts of a scalar over the roots that only the eigenvalues have brought in."""
    if not isinstance(value, Algebraic) or set(kept) >= arithmetic.roots_of(value):
        yield (), value
        return
    merged: dict[Hashable, Scalar] = {}
    for k, coefficient in enumerate(value.coefficients):
        is_kept = value.root in kept
        for key, part in _coordinates(coefficient, kept):
            place = key if is_kept or not k else (value.root.name, k, key)
            merged[place] = merged.get(place, 0) + part * (value.root.value**k if is_kept else 1)
    yield from ((key, part) for key, part in merged.items() if part)
