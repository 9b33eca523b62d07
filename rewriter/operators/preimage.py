"""Local solutions y of B(y) = f.

The highest derivative or shift in f comes from the leading coefficient of B and the highest one
in y, so y is found from the top down. Where B's own coefficients get in the way, an ansatz with
the terms that could give those of f finds the rest. Finding none is no proof that there is none.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, islice, product
from math import prod
from typing import TypeAlias

from rewriter.algebra.functions.antiderivatives import antiderivative_in
from rewriter.algebra.functions.equations import solve
from rewriter.algebra.functions.function import (
    ONE,
    ZERO,
    Function,
    Vector,
    dot,
    over_common_denominator,
)
from rewriter.algebra.functions.vectors import vector_combination, vector_coordinates, vector_sum
from rewriter.algebra.linear.elimination import nullspace
from rewriter.algebra.monomials import Exponent, Monomial, Variable, factors, monomial
from rewriter.algebra.scalars.arithmetic import divide
from rewriter.budget import checkpoint
from rewriter.engine.words import depth, monomial_parts
from rewriter.operators.calculus import DERIVATIVE, Calculus
from rewriter.operators.expansion import if_quick
from rewriter.operators.matrix import Matrix
from rewriter.operators.operator import NormalForm

# The local part of an operator's image.
Action: TypeAlias = Callable[[Matrix, Vector], Vector]

_MOST_CANDIDATES = 400
_ROUNDS = 3
# On a lattice, an equation without a local solution can descend for ever.
_SPARE_STAGES = 4


def preimage(operator: Matrix, vector: Vector, act: Action) -> Vector | None:
    """A vector y for which the local part of the image is the given vector."""
    calculus = operator.calculus("an inverse")
    if calculus is not DERIVATIVE and operator.size == 1:
        with if_quick():
            if more := _with_poles(operator[0, 0], vector[0]):
                return more
    reduced, target = _row_reduced(operator, vector, act, calculus)
    stages = [((ZERO,) * len(vector), target)]
    most = _SPARE_STAGES + len(vector) * len({v for f in target for v in f.variables()})
    while step := _top_part(reduced, stages[-1][1], calculus):
        checkpoint()
        found, rest = stages[-1]
        lower = tuple(map(Function.__sub__, rest, act(reduced, step)))
        if any(lower) and _top(reduced, lower, calculus) >= _top(reduced, rest, calculus):
            break
        stages.append((vector_sum([found, step]), lower))
        if len(stages) > most:
            break
    if not any(stages[-1][1]):
        return stages[-1][0]
    # Above the variables of the coefficients each step is forced, and an ansatz finds no more.
    orders = [_leading(row, calculus)[0] for row in reduced.rows]
    own = [calculus.power_in(v) - min(orders) for v in reduced.variables() if v.is_jet]
    doubtful = [
        (found, rest)
        for found, rest in stages
        if all(own and level <= max(own) for level, _ in _top(reduced, rest, calculus))
    ]
    with if_quick():
        for found, rest in dict.fromkeys(doubtful[-1:] + doubtful[:1]):
            if more := _by_ansatz(reduced, rest, act, calculus):
                return vector_sum([found, more])
    return None


def _leading(row: Sequence[NormalForm], calculus: Calculus) -> tuple[int, list[Function]]:
    """The order k of a row, and its leading coefficients when written to the right of letter^k."""
    parts = [entry.local_part() for entry in row]
    order = max((k for part in parts for k in part), default=0)
    return order, [_moved_back(part.get(order, ZERO), order, calculus) for part in parts]


def _moved_back(function: Function, power: int, calculus: Calculus) -> Function:
    return function if calculus is DERIVATIVE else calculus.act(function, -power)


def _row_reduced(
    operator: Matrix, vector: Vector, act: Action, calculus: Calculus
) -> tuple[Matrix, Vector]:
    """An equivalent system whose leading coefficients are an invertible matrix."""
    is_local = not any(depth(tail) for entry in operator.entries() for _, tail in entry.words)
    while is_local:
        rows = sorted(range(operator.size), key=lambda i: _leading(operator.rows[i], calculus)[0])
        orders, leads = zip(*(_leading(operator.rows[i], calculus) for i in rows), strict=True)
        # The first row that depends on those of lower order is freed of its leading terms.
        relations = (
            (k, solve([[lead[j] for lead in leads[:k]] for j in range(len(rows))], leads[k]))
            for k in range(1, len(rows))
        )
        k, weights = next((pair for pair in relations if pair[1]), (0, None))
        if weights is None:
            break
        identity = Matrix.diagonal(operator.size)
        change = list(identity.rows[rows[k]])
        for i, order, weight in zip(rows, orders, weights, strict=False):
            factor = _moved_back(-weight, -orders[k], calculus)
            change[i] = NormalForm.of([calculus.term(factor, orders[k] - order)])
        step = Matrix((*identity.rows[: rows[k]], tuple(change), *identity.rows[rows[k] + 1 :]))
        operator, vector = step * operator, act(step, vector)
    return operator, vector


def _top(operator: Matrix, vector: Vector, calculus: Calculus) -> list[tuple[int, str]]:
    """The highest variable that a preimage would have, as (power, field); none without fields."""
    found = [
        (calculus.power_in(variable) - _leading(row, calculus)[0], variable.name)
        for row, component in zip(operator.rows, vector, strict=True)
        for variable in component.variables()
        if variable.is_jet
    ]
    return sorted(found)[-1:]


def _top_part(operator: Matrix, vector: Vector, calculus: Calculus) -> Vector | None:
    """The terms of a preimage that hold its highest variable."""
    top = _top(operator, vector, calculus)
    if not top or (calculus is DERIVATIVE and top[0][0] < 0):
        return None
    ((power, name),) = top

    def variable(order: int) -> Variable:
        return calculus.act(Function.variable(name), power + order).variables()[0]

    orders, leads = zip(*(_leading(row, calculus) for row in operator.rows), strict=True)
    pairs = zip(vector, orders, strict=True)
    slopes = solve(leads, [_moved_back(f.partial(variable(k)), k, calculus) for f, k in pairs])
    parts = [antiderivative_in(f, variable(0), with_logarithms=True) for f in slopes or ()]
    found = tuple(part for part in parts if part is not None)
    return found if len(found) == len(vector) else None


def _by_ansatz(operator: Matrix, vector: Vector, act: Action, calculus: Calculus) -> Vector | None:
    places = range(operator.size)
    images: dict[Vector, Vector] = {}
    targets = [vector]
    for _ in range(_ROUNDS):
        sources = (
            tuple(source if k == j else ZERO for k in places)
            for target, i, j in product(targets, places, places)
            for source in _sources(operator[i, j], target[i], calculus)
        )
        fresh = (trial for trial in sources if trial not in images)
        trials = dict.fromkeys(islice(fresh, 10 * _MOST_CANDIDATES))
        if len(images) + len(trials) > _MOST_CANDIDATES:
            break
        images |= {trial: act(operator, trial) for trial in trials}
        targets = [images[trial] for trial in trials]
        for relation in nullspace(vector_coordinates([*images.values(), vector])):
            if scale := relation.get(len(images)):
                weights = (divide(-relation.get(k, 0), scale) for k in range(len(images)))
                return vector_combination(list(images), dict(enumerate(weights)))
    return None


def _with_poles(operator: NormalForm, target: Function) -> Vector | None:
    """On a lattice: a polynomial over Abramov's denominator, on the sites that the rest allows.

    The highest pole of y must cancel against the leading coefficient of B, and the lowest
    against the last. So the poles lie between such factors of the two.
    """
    parts = operator.local_part()
    if len(parts) < max(2, len(operator.words)):
        return None
    high, low = max(parts), min(parts)
    tops, bottoms = ((parts[k].shifted(-k) ** -1).divisors for k in (high, low))
    variables = {v for f in (target, *parts.values()) for v in f.variables() if v.is_jet}
    sites = [variable.shift for variable in variables]
    reach = range(max(sites, default=0) - min(sites, default=0) + high - low)
    poles = {
        d.shifted(-k) for d in tops for h in reach if d.shifted(-h) in bottoms for k in range(h + 1)
    }
    if not poles:
        return None
    below = Function({1: 1}, dict.fromkeys(poles, 1))
    sides = [target, *(f * below.shifted(k) for k, f in parts.items())]
    right, *lefts = map(Function, over_common_denominator(sides)[0])
    degrees = {_degree(m) - _degree(k) for m in right.terms for k in lefts[0].terms}
    window = range(min(sites) - low, max(sites) - high + 1)
    atoms = {Function({monomial([(v, 1)]): 1}) for m in right.terms for v, _ in factors(m)}
    moved = ((atom, v.shift) for atom in atoms for v in atom.variables()[-1:] if v.is_jet)
    letters = sorted(
        {atom.shifted(k - own) for atom, own in moved for k in window}, key=Function.sort_key
    )
    letters += [ONE] * (len(degrees) > 1)
    choices = combinations_with_replacement(letters, max(0, int(max(degrees, default=0))))
    trials = [prod(each, start=ONE) for each in islice(choices, _MOST_CANDIDATES)]
    images = [dot(zip(lefts, map(trial.shifted, parts), strict=True)) for trial in trials]
    for relation in nullspace(vector_coordinates([(f,) for f in (right, *images)])):
        if 0 in relation:
            return (
                below * Function.sum(trials[k - 1].scaled(-c) for k, c in relation.items() if k),
            )
    return None


def _degree(packed: Monomial) -> Exponent:
    """Generators such as exp(u) count too."""
    return sum(exponent for _, exponent in factors(packed))


def _sources(entry: NormalForm, target: Function, calculus: Calculus) -> Iterator[Function]:
    """Terms that a term of the operator could turn into a term of the target."""
    yield ONE
    for power, coefficient in entry.local_part().items():
        for (_, part), (_, term) in product(monomial_parts(coefficient), monomial_parts(target)):
            checkpoint()
            found = [_moved_back(term / part, power, calculus)]
            for _ in range(power if calculus is DERIVATIVE else 0):
                found = list(dict.fromkeys(lower for each in found for lower in _lowered(each)))
            yield from found


def _lowered(term: Function) -> Iterator[Function]:
    """Terms whose derivative could hold this one."""
    jets = [variable for variable in term.variables() if variable.is_jet]
    if not jets:
        yield from (term, term * Function.variable("x"))
    for name, order, _ in jets:
        if order:
            without = term / Function.variable(name, order)
            yield without * Function.variable(name, order - 1)
            if not term.is_plain:
                yield without
