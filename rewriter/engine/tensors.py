"""The canonical form of a sum of words under linearity alone: no rule is involved.

A word is linear in each function, so words with the same symbols add up as tensors. Between the
symbols stand monomials. The last functions are the echelon basis of the smallest space that
suffices, which is canonical and gives P*D_x^-1*Q sums their fewest terms.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

from rewriter.algebra.functions.elementary import Logarithm
from rewriter.algebra.functions.function import (
    ONE,
    Function,
    Generator,
    over_common_denominator,
    quotient,
    split_time,
)
from rewriter.algebra.linear.elimination import echelon, independent
from rewriter.algebra.monomials import T, factors, leading_key
from rewriter.algebra.scalars.arithmetic import divide, parameter_denominator
from rewriter.algebra.scalars.rationals import Scalar
from rewriter.algebra.terms import Terms, add_multiple
from rewriter.algebra.work import spend
from rewriter.engine.words import (
    BUILT_IN_LETTERS,
    DIFFERENCE,
    Symbol,
    Tail,
    Word,
    Words,
    has_declared_letter,
    order,
    split_last_function,
    with_monomial_letters,
    word,
)
from rewriter.errors import InputError

_Pair = tuple[Function, Function]


class NoCanonicalForm(InputError):
    """Between integrals this is no error of the input: the operator is then kept as a fraction."""


NO_CANONICAL_FORM = (
    "a function with a sum in its denominator stays between two operator symbols; "
    "such a term has no canonical form here"
)


def canonical(words: Iterable[Word]) -> tuple[Word, ...]:
    """Quotients between two integrals have no basis of monomials, so they are only collected."""
    listed, nested = list(words), []
    if any(has_quotient_inside(whole.tail) and _is_nested_once(whole) for whole in listed):
        nested = _collected([whole for whole in listed if _is_nested_once(whole)])
        listed = [whole for whole in listed if not _is_nested_once(whole)]
    groups: dict[Tail, list[_Pair]] = {}
    for whole in listed:
        spend(300 * len(whole.tail))
        for left, tail in _with_time_in_front(whole):
            stem, last = split_last_function(tail)
            for part in _with_monomials_between(Word(left, stem)):
                groups.setdefault(part.tail, []).append((part.left, last))
    found = [
        word((left, *stem, right))
        for stem, pairs in groups.items()
        for left, right in _fewest_terms(pairs)
    ]
    if len(found) > 1:
        found.sort(key=lambda whole: _writing_key(whole.tail))
    return (*found, *nested)


def coordinates(sums: Sequence[Words]) -> list[dict[Hashable, Scalar]]:
    """Canonical sums as vectors in one basis, so that they obey the same linear relations."""
    shapes: dict[Tail, list[tuple[int, Function, Function]]] = {}
    for index, words in enumerate(sums):
        for left, tail in words:
            stem, last = split_last_function(tail)
            shapes.setdefault(stem, []).append((index, left, last))
    vectors: list[dict[Hashable, Scalar]] = [{} for _ in sums]
    for stem, entries in shapes.items():
        indices, *sides = zip(*entries, strict=True)
        lefts, rights = (over_common_denominator(side)[0] for side in sides)
        for index, left_terms, right_terms in zip(indices, lefts, rights, strict=True):
            for packed, value in right_terms.items():
                placed: dict[Hashable, Scalar] = {
                    (stem, m, packed): c for m, c in left_terms.items()
                }
                add_multiple(vectors[index], placed, value)
    return vectors


def has_quotient_inside(tail: Tail) -> bool:
    """Whether a function between two symbols has no basis of monomials modulo derivatives."""
    inside = (f for f in tail[1:-1] if isinstance(f, Function))
    return any(f.divisors or (f.generators and not has_declared_letter(tail)) for f in inside)


def has_logarithm_beside_nesting(words: Words) -> bool:
    """u_x/u stays between two integrals, although a log(u) in another term may cancel it."""
    if not Generator.exist:
        return False
    inside = (f for _, tail in words for f in tail[1:-1] if isinstance(f, Function))
    if not any(e == -1 for f in inside for packed in f.terms for _, e in factors(packed)):
        return False
    functions = (f for left, tail in words for f in (left, *tail) if isinstance(f, Function))
    return any(isinstance(g, Logarithm) for f in functions for g in f.generators)


def _is_nested_once(whole: Word) -> bool:
    return [s.integrals for s in whole.tail if isinstance(s, Symbol)] == [1, 1]


def _collected(words: Words) -> list[Word]:
    """P*D_x^-1*Q*D_x^-1*S, with one Q for each pair from a basis of the P and one of the S."""
    stems, lasts = zip(*(split_last_function(tail) for _, tail in words), strict=True)
    middles: dict[_Pair, list[Function]] = {}
    integral = words[0].tail[0]
    sides = _on_basis([left for left, _ in words]), _on_basis(lasts)
    for stem, lefts, rights in zip(stems, *sides, strict=True):
        middle = split_last_function(stem[:-1])[1]
        for (left, a), (right, b) in product(lefts, rights):
            middles.setdefault((left, right), []).append(middle.scaled(a * b))
    return [
        word((left, integral, middle, integral, right))
        for (left, right), parts in middles.items()
        if (middle := Function.sum(parts))
    ]


def _on_basis(functions: Sequence[Function]) -> list[list[tuple[Function, Scalar]]]:
    """Each function as (member of one basis, its coefficient)."""
    numerators, divisors = over_common_denominator(functions)
    basis = {k: quotient(terms, divisors) for k, terms in echelon(numerators, leading_key).items()}
    return [[(f, own[k]) for k, f in basis.items() if k in own] for own in numerators]


def _with_monomials_between(stem: Word) -> Words:
    between = [letter for letter in stem.tail if isinstance(letter, Function)]
    if any(function.divisors for function in between):
        raise NoCanonicalForm(NO_CANONICAL_FORM)
    return with_monomial_letters(stem) if between else [stem]


def _with_time_in_front(whole: Word) -> Words:
    """t commutes with D_x and S, though not with declared letters."""
    functions = [letter for letter in whole.tail if isinstance(letter, Function)]
    if not any(T in f.variables() for f in functions) or has_declared_letter(whole.tail):
        return [whole]
    choices: list[list[tuple[Function, Any]]] = [
        [(ONE, letter)] if isinstance(letter, Symbol) else list(_time_parts(letter))
        for letter in whole.tail
    ]
    return [
        word((prod((time for time, _ in parts), start=whole.left), *(rest for _, rest in parts)))
        for parts in product(*choices)
    ]


def _time_parts(function: Function) -> Iterator[_Pair]:
    of_time = {d: e for d, e in function.divisors.items() if d.variables() == [T]}
    others = {d: e for d, e in function.divisors.items() if d not in of_time}
    if any(T in divisor.variables() for divisor in others):
        raise InputError(
            "to the right of D_x^-1, a sum in a denominator must not mix t with other variables"
        )
    by_power: dict[Any, Terms] = {}
    for packed, value in function.terms.items():
        time, rest = split_time(packed)
        by_power.setdefault(time, {})[rest] = value
    for time, terms in by_power.items():
        yield Function({time: 1}, of_time), quotient(terms, others)


def _fewest_terms(pairs: list[_Pair]) -> list[_Pair]:
    if all(right is ONE for _, right in pairs):
        total = Function.sum(left for left, _ in pairs)
        return [(total, ONE)] if total else []
    reduced = _on_basis_of_second(pairs)
    lefts = over_common_denominator([left for left, _ in reduced])[0]
    if len(lefts) > 1 and len(independent(lefts)) < len(lefts):
        swapped = _on_basis_of_second([(right, left) for left, right in reduced])
        return _on_basis_of_second([(left, right) for right, left in swapped])
    if any(right.divisors for _, right in pairs):
        # Terms that cancelled may have taken part in the common denominator.
        return _on_basis_of_second(reduced)
    return reduced


def _on_basis_of_second(pairs: list[_Pair]) -> list[_Pair]:
    numerators, divisors = over_common_denominator([second for _, second in pairs])
    result = []
    for pivot, terms in echelon(numerators, leading_key).items():
        first = Function.sum(
            first.scaled(numerator[pivot])
            for (first, _), numerator in zip(pairs, numerators, strict=True)
            if pivot in numerator
        )
        if first:
            # With the pivot 1, u + a would be u/a + 1, and seem to have a pole.
            scale = parameter_denominator(terms.values())
            second = quotient(terms, divisors).scaled(scale)
            result.append((first.scaled(divide(1, scale)), second))
    return result


def _writing_key(tail: Tail) -> tuple[Any, ...]:
    symbols = [letter for letter in tail if isinstance(letter, Symbol)]
    declared = sum(abs(s.exponent) for s in symbols if s.name not in BUILT_IN_LETTERS)
    spelling = [
        (0, letter.name, -letter.exponent) if isinstance(letter, Symbol) else (1, letter.sort_key())
        for letter in tail
    ]
    is_summed = any(s.name == DIFFERENCE for s in symbols)
    return -declared, is_summed, -order(tail), len(symbols), spelling
