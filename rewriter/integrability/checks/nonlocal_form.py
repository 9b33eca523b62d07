"""The canonical form of functions with antiderivatives: for comparing them, and for output."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, product
from math import prod

from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Divisors,
    Function,
    Vector,
    dot,
    over_common_denominator,
    quotient,
    split_time,
)
from rewriter.algebra.linear.elimination import Row, echelon, nullspace
from rewriter.algebra.monomials import Monomial, T, leading_key
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import Terms, add_multiple, add_product, pruned
from rewriter.budget import checkpoint
from rewriter.errors import LimitError
from rewriter.integrability.checks.nonlocal_functions import (
    Chain,
    Nonlocal,
    NonlocalVector,
    has_test_function,
    lifted,
)
from rewriter.operators.calculus import Calculus

# The coefficient of each chain of monomials, which stand over one denominator.
_Expanded = dict[tuple[Monomial, ...], Function]


@dataclass(frozen=True, slots=True)
class Named:
    """Components in the fewest nonlocal variables, each with its derivative or difference."""

    components: Vector
    variables: tuple[tuple[str, Function], ...] = ()

    def __bool__(self) -> bool:
        return any(self.components)


def coordinates(vectors: Sequence[NonlocalVector]) -> list[dict[Hashable, Scalar]]:
    """The vectors in one basis, so that they obey the same linear relations."""
    result: list[dict[Hashable, Scalar]] = [{} for _ in vectors]
    for place, components in enumerate(zip(*vectors, strict=True)):
        expanded, _ = _expanded(components)
        for key in dict.fromkeys(key for each in expanded for key in each):
            numerators, _ = over_common_denominator([each.get(key, ZERO) for each in expanded])
            for own, terms in zip(result, numerators, strict=True):
                own.update(((place, key, packed), c) for packed, c in terms.items())
    return result


def named(vector: NonlocalVector, taken: Collection[str] = ()) -> Named:
    """The new variables are w, or w1, w2, ..., unless such names are taken."""
    expanded, divisors = _expanded(vector)
    summands: list[dict[Chain, Function]] = [{(): each.get((), ZERO)} for each in expanded]
    groups: dict[tuple[Monomial, ...], list[tuple[int, Monomial, Function]]] = {}
    for place, each in enumerate(expanded):
        for key, function in each.items():
            if key:
                groups.setdefault(key[:-1], []).append((place, key[-1], function))
    for outer, members in groups.items():
        rows: dict[Hashable, Terms] = {}
        numerators, _ = over_common_denominator([function for _, _, function in members])
        for (place, last, _), terms in zip(members, numerators, strict=True):
            for packed, coefficient in terms.items():
                rows.setdefault((place, packed), {})[last] = coefficient
        for pivot, terms in echelon(list(rows.values()), leading_key).items():
            chain = tuple(quotient(own, divisors) for own in (*({m: 1} for m in outer), terms))
            for own, each in zip(summands, expanded, strict=True):
                own[chain] = each.get((*outer, pivot), ZERO)
    chains = sorted(
        {chain[k:] for own in summands for chain in own for k in range(len(chain))},
        key=lambda chain: (len(chain), [letter.sort_key() for letter in chain]),
    )
    [names] = fresh_names("wzy", 1, len(chains), taken)
    value = dict(zip(chains, map(Function.variable, names), strict=True)) | {(): ONE}
    return Named(
        tuple(dot((f, value[chain]) for chain, f in own.items()) for own in summands),
        tuple((name, c[0] * value[c[1:]]) for name, c in zip(names, chains, strict=True)),
    )


def fresh_names(letters: str, vectors: int, size: int, taken: Collection[str]) -> list[list[str]]:
    """Names for the components of some vectors, from the first letters that are not in use."""
    stems = (letter * length for length in count(1) for letter in letters)
    in_use = {name.rstrip("0123456789") for name in taken}
    free = (stem for stem in stems if stem not in in_use)
    suffixes = [""] if size == 1 else [str(k + 1) for k in range(size)]
    return [
        [stem + suffix for suffix in suffixes]
        for _, stem in zip(range(vectors), free, strict=False)
    ]


def _expanded(components: Sequence[Nonlocal]) -> tuple[list[_Expanded], Divisors]:
    remainders = _Remainders()
    if any(not c.is_plain and not has_test_function(c) for c in _letters(components)):
        components = [remainders.reduced(component) for component in components]
    components = list(map(_without_cancelling_sums, components))
    letters = _letters(components)
    numerators, divisors = over_common_denominator(letters)
    pieces = {c: list(_pieces(terms)) for c, terms in zip(letters, numerators, strict=True)}
    result = []
    for component in components:
        sums: dict[tuple[Monomial, ...], Terms] = {}
        coefficients, below = over_common_denominator(list(component.parts.values()))
        for chain, terms in zip(component.parts, coefficients, strict=True):
            checkpoint()
            for choice in product(*(pieces[letter] for letter in chain)):
                total = sums.setdefault(tuple(packed for packed, _, _ in choice), {})
                time, scale = prod(t for _, t, _ in choice), prod(c for _, _, c in choice)
                if time == 1:
                    add_multiple(total, terms, scale)
                else:
                    add_product(total, terms, {time: scale})
        kept = ((key, pruned(terms)) for key, terms in sums.items())
        result.append({key: quotient(terms, below) for key, terms in kept if terms})
    if any(result) and not remainders.are_independent:
        raise LimitError(
            "this is beyond the exact test: it cannot tell whether the integrals of some "
            "quotients, which have sums in their denominators, are independent"
        )
    return result, divisors


def _without_cancelling_sums(component: Nonlocal) -> Nonlocal:
    """Quotients have many monomials over one denominator, so a basis of them is tried first."""
    letters = _letters([component])
    if not any(letter.divisors for letter in letters):
        return component
    own: dict[Function, Row] = {letter: {k: 1} for k, letter in enumerate(letters)}
    for relation in nullspace(over_common_denominator(letters)[0]):
        own[letters[min(relation)]] = {k: -c for k, c in relation.items() if k != min(relation)}
    return component.sum(
        component.of({tuple(letters[k] for k, _ in choice): f.scaled(prod(c for _, c in choice))})
        for chain, f in component.parts.items()
        for choice in product(*(own[letter].items() for letter in chain))
    )


def _letters(components: Sequence[Nonlocal]) -> list[Function]:
    return list(dict.fromkeys(c for each in components for chain in each.parts for c in chain))


def _pieces(terms: Terms) -> Iterator[tuple[Monomial, Monomial, Scalar]]:
    """(monomial, power of t, coefficient): t is a constant to an integral."""
    for packed, coefficient in terms.items():
        time, rest = split_time(packed)
        yield rest, time, coefficient


class _Remainders:
    """Quotients have no canonical remainder, so each is compared with those met before it.

    Remainders are independent modulo total derivatives if their variational derivatives are. One
    more is allowed whose variational derivative is zero, such as the derivative of a logarithm.
    """

    def __init__(self) -> None:
        self._known: list[tuple[Function, dict[str, Function]]] = []
        self._closed: list[Function] = []

    @property
    def are_independent(self) -> bool:
        functions = [*self._closed, *(function for function, _ in self._known)]
        is_timeless = not any(T in function.variables() for function in functions)
        return len(functions) < 2 or (len(self._closed) < 2 and is_timeless)

    def reduced(self, component: Nonlocal) -> Nonlocal:
        summands = []
        for chain, function in component.parts.items():
            value = component.of({(): ONE})
            for letter in reversed(chain):
                value = value.times(letter).integral(partial(self._split, component.calculus))
            summands.append(value.times(function))
        return component.sum(summands)

    def _split(self, calculus: Calculus, function: Function) -> tuple[Function, Function]:
        own = {v.name: calculus.euler(function, v.name) for v in function.variables() if v.is_jet}
        gradients = [own, *(gradient for _, gradient in self._known)]
        names = sorted({name for gradient in gradients for name in gradient})
        columns = coordinates([lifted(g.get(name, ZERO) for name in names) for g in gradients])
        relations = nullspace(columns)
        if not relations:
            self._known.append((function, own))
            return ZERO, function
        known = Function.sum(self._known[k - 1][0].scaled(-c) for k, c in relations[0].items() if k)
        exact, closed = calculus.split(function - known)
        if closed and not any((closed / other).is_constant for other in self._closed):
            self._closed.append(closed)
        return exact, known + closed
