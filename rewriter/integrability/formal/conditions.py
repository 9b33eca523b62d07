"""For which arbitrary functions a canonical law that fails could hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from math import prod

from rewriter.algebra.functions import roots
from rewriter.algebra.functions.elementary import Arbitrary
from rewriter.algebra.functions.function import ONE, Function, Generator, PowerImage
from rewriter.algebra.functions.vectors import vector_coordinates
from rewriter.algebra.linear.elimination import independent
from rewriter.algebra.monomials import Monomial, Variable, factors, monomial
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.parametric import parameter
from rewriter.algebra.terms import Terms
from rewriter.budget import checkpoint, survived
from rewriter.integrability.formal.laws import Law
from rewriter.integrability.model.system import Evolution

_MOST_DERIVATIVES = 4
# A condition that could only be derived from more multiples of the others than this is kept.
_MOST_MULTIPLES = 2000


def function_conditions(law: Law) -> list[Function]:
    """The expressions in arbitrary functions that must all vanish for the law, shortest first.

    They are the obstruction's coefficients in the variables on which those functions do not
    depend. Those that were seen to follow from the others are left out.
    """
    inside = _tied_variables({g for function in law.obstruction for g in function.generators})
    groups: dict[tuple[int, Monomial], Terms] = {}
    for place, component in enumerate(law.obstruction if inside else ()):
        for packed, c in component.terms.items():
            tied = [(v, e) for v, e in factors(packed) if inside.intersection(_variables_of(v))]
            rest = packed * monomial((v, -e) for v, e in tied)
            groups.setdefault((place, rest), {})[monomial(tied)] = c
    found = {_essential_part(_at_one_site(Function(terms))) for terms in groups.values()}
    if not all(map(_has_arbitrary_function, found)):
        return []
    kept = sorted(found, key=lambda f: (len(f.terms), _order(f), f.spelling()))
    for condition in reversed(list(kept)):
        others = [each for each in kept if each is not condition]
        if _follows(condition, others):
            kept = others
    return kept


def _tied_variables(generators: set[Generator]) -> set[Variable]:
    """The arguments of arbitrary functions, and the variables that share a generator with them."""
    tied = {v for g in generators if isinstance(g, Arbitrary) for v in _variables_of(g)}
    for _ in generators:
        tied = tied.union(*(vs for vs in map(_variables_of, generators) if tied.intersection(vs)))
    return tied


def _follows(condition: Function, others: Sequence[Function]) -> bool:
    """Whether it is a sum of multiples of the others and of their derivatives."""
    known, layer = set(others), set(others)
    highest = max(map(_order, [condition, *others]))
    for _ in range(highest):
        derivatives = (slope for each in layer for slope in each.partials().values())
        layer = {_essential_part(each) for each in derivatives if _order(each) <= highest} - known
        known |= layer
    multiples: set[Function] = set()
    reached, waiting = set(condition.terms), set(condition.terms)
    while waiting and len(multiples) <= _MOST_MULTIPLES:
        checkpoint()
        new = {m for packed in waiting for each in known for m in _multiples_with(packed, each)}
        multiples |= new
        columns = vector_coordinates([(each,) for each in (*multiples, condition)])
        if len(multiples) not in independent(columns):
            return True
        waiting = {packed for each in new for packed in each.terms} - reached
        reached |= waiting
    return False


def _multiples_with(packed: Monomial, condition: Function) -> Iterator[Function]:
    """Its multiples that have this term. An arbitrary function may be zero, so none divides."""
    for term in condition.terms:
        factor = packed * monomial((v, -e) for v, e in factors(term))
        if all(e > 0 for v, e in factors(factor) if _has_arbitrary_function(_as_function(v))):
            yield condition * Function({factor: 1})


def _essential_part(condition: Function) -> Function:
    """Each factor that holds an arbitrary function, once, and any constant that can vanish."""
    with survived():
        unit, parts = roots.factored(condition)
        needed = (part for part, times in parts if times > 0 and _has_arbitrary_function(part))
        condition = prod(needed, start=ONE).scaled(unit)
    scale = arithmetic.divide(1, condition.leading_coefficient)
    return condition.scaled(scale) if arithmetic.common_divisor([scale]) == 1 else condition


def _has_arbitrary_function(function: Function) -> bool:
    return any(isinstance(each, Arbitrary) for each in function.generators)


def _order(function: Function) -> int:
    """That of the highest derivative of an arbitrary function."""
    return max((each.head.count("'") for each in function.generators), default=0)


def _as_function(variable: Variable) -> Function:
    return Function({monomial([(variable, 1)]): 1})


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
        if not _has_arbitrary_function(derived):
            break
        if len(sites := {v.shift for v in fields}) <= 1:
            return derived.shifted(-min(sites, default=0))
        derived = derived.partial(max(fields, key=lambda v: v.shift))
    return condition


def _variables_of(variable: Variable) -> list[Variable]:
    return variable.argument.variables() if isinstance(variable, Generator) else [variable]
