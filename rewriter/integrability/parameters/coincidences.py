"""The values of the parameters at which a function vanishes, although it is not zero in general.

That happens in two ways: its coefficients vanish, or terms become alike, as u^p and u^2 do at
p = 2. The second way can be listed in full only for *plain* terms. Those are products of

- powers of variables, and exponentials of sums of such powers, with any parameters, and
- roots, logarithms and arbitrary functions of quotients of variables, with no parameter.

Two plain terms are alike just if their factors of the second sort are the same, and those of the
first have the same logarithmic derivatives. Terms of which no two are alike cannot cancel.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cache
from itertools import combinations

from rewriter.algebra.functions.elementary import (
    Alternation,
    Arbitrary,
    Exponential,
    Logarithm,
)
from rewriter.algebra.functions.function import ONE, ZERO, Function, Generator, Vector
from rewriter.algebra.functions.roots import Radical
from rewriter.algebra.functions.vectors import vector_sum
from rewriter.algebra.linear.elimination import NullSpace
from rewriter.algebra.monomials import (
    SITE,
    Monomial,
    Variable,
    as_scalar,
    exponent_of,
    factors,
    monomial,
    prime_of,
    variables_in,
    writing_key,
)
from rewriter.algebra.scalars import arithmetic
from rewriter.algebra.scalars.algebraic import Algebraic, Root
from rewriter.algebra.scalars.rationals import Scalar


def note_where_zero(
    vectors: Iterable[Vector], nullspace: NullSpace, given_roots: Collection[Root] = ()
) -> bool:
    """Show the null space routine where each vector may vanish. True if that misses no value.

    A root that is not among the `given_roots` stands for its conjugates too. A vector with such a
    root counts as zero where it vanishes for all of them.
    """
    waiting = list(dict.fromkeys(vectors))
    seen, is_complete = set(waiting), True
    for vector in waiting:
        nullspace([_column(vector, given_roots)])
        is_complete = is_complete and any(vector) and all(map(_has_plain_terms, vector))
        for gap in exponent_gaps(vector):
            if gap not in seen:
                seen.add(gap)
                waiting.append(gap)
    return is_complete


def note_exponent_gaps(functions: Iterable[Function], nullspace: NullSpace) -> None:
    """Show the null space routine that these functions were taken to have no alike terms."""
    gaps = list(exponent_gaps(functions))
    scalars = (c for gap in gaps for function in gap for c in function.coefficients())
    note_where_zero(gaps, nullspace, {root for c in scalars for root in arithmetic.roots_of(c)})


def has_parameters_in_arguments(functions: Iterable[Function]) -> bool:
    """Whether there is a function such as u^p or sin(a*u) in them."""
    return any(g.argument.parameters() for function in functions for g in function.generators)


def needed_nonzero(functions: Iterable[Function]) -> Iterator[Vector]:
    """Where none of these vectors vanishes, the values can be put into the functions.

    They are the denominators, and the gradients of arguments, as log(0) and 1/sin(0) have no value.
    """
    listed = list(functions)
    generators = sorted({g for function in listed for g in function.generators})
    for generator in generators:
        if generator.argument.parameters() and not isinstance(generator, Exponential):
            yield tuple(generator.argument.partials().values())
    for function in (*listed, *(generator.argument for generator in generators)):
        yield from ((divisor,) for divisor in function.divisors if divisor.parameters())
    scalars = {part for f in listed for c in f.coefficients() for _, part in _coordinates(c, ())}
    denominators = {arithmetic.common_divisor([scalar]) for scalar in scalars}
    yield from ((Function.constant(each),) for each in sorted(denominators, key=repr))


def on_each_parity(function: Function) -> list[Function]:
    """Its parts on the even and on the odd sites, if it holds (-1)^n. Each can vanish alone."""
    for generator in function.generators:
        if isinstance(generator, Alternation):
            return [function * (ONE + generator.power()), function * (ONE - generator.power())]
    return [function]


def exponent_gaps(functions: Iterable[Function]) -> Iterator[Vector]:
    """Where one of these vectors vanishes, two terms of a function are alike and may cancel."""
    for function in functions:
        if has_parameters_in_arguments([Function(function.terms)]):
            for rates in _logarithmic_gradients(function):
                for first, second in combinations(rates, 2):
                    gap = tuple(a - b for a, b in zip(first, second, strict=True))
                    if not any(gap) or any(each.parameters() for each in gap):
                        yield gap


def _logarithmic_gradients(function: Function) -> Iterator[list[Vector]]:
    """Those of the exponentials and powers of each term, in groups whose other factors agree."""
    variables = function.variables()
    bases = variables_in(
        packed
        for generator in function.generators
        if isinstance(generator, Logarithm) and len(generator.argument.terms) == 1
        for packed in generator.argument.terms
    )

    @cache
    def gradient(factor: Variable) -> Vector:
        value = Function({prime_of(factor): 1})
        return tuple(value.partial(variable) / value for variable in variables)

    def of_product(packed: Monomial) -> Vector:
        parts = [tuple(f.scaled(as_scalar(e)) for f in gradient(v)) for v, e in factors(packed)]
        return vector_sum(parts) if parts else (ZERO,) * len(variables)

    groups: dict[Monomial, list[Monomial]] = {}
    for packed in sorted(function.terms, key=writing_key):
        moving = [(v, e) for v, e in factors(packed) if isinstance(v, Exponential) or v in bases]
        rest = packed * monomial((v, -e) for v, e in moving)
        groups.setdefault(rest, []).append(monomial(moving))
    for group in groups.values():
        yield list(map(of_product, group))


def _has_plain_terms(function: Function) -> bool:
    """A factor that all terms share, such as a root of the leading coefficient, does not matter."""
    unshared = [
        variable
        for variable in variables_in(function.terms)
        if isinstance(variable, Generator)
        and len({exponent_of(packed, variable) for packed in function.terms}) > 1
    ]
    if not any(generator.argument.parameters() for generator in unshared):
        return True
    return all(map(_is_plain, unshared))


def _is_plain(generator: Generator) -> bool:
    argument = generator.argument
    if isinstance(generator, Exponential):
        # At whole n, exp(a*n) is 1 or (-1)^n for values of a that no polynomial gives.
        slopes = argument.partials()
        return SITE not in slopes and all(slope.is_plain for slope in slopes.values())
    if argument.parameters() or argument.generators:
        return False
    if isinstance(generator, Radical):
        return len(argument.terms) > 1
    return isinstance(generator, Logarithm | Arbitrary | Alternation)


def _column(vector: Vector, given_roots: Collection[Root]) -> dict[Hashable, Scalar]:
    return {
        (place, packed, key): part
        for place, function in enumerate(vector)
        for packed, coefficient in function.terms.items()
        for key, part in _coordinates(coefficient, given_roots)
    }


def _coordinates(value: Scalar, kept: Collection[Root]) -> Iterator[tuple[Hashable, Scalar]]:
    """The parts of a scalar over the roots that are not kept."""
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
