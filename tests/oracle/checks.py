"""Decisions at a random point: is it zero, are two proportional, has a system a solution?"""

from .field import PRIME
from .sample import at_random_point
from .series import Probe

SPARE_EQUATIONS = 8


class Setting:
    """Where trees are evaluated: on series or on sites, and under which relations."""

    def __init__(self, sampler):
        self.sampler = sampler
        self.relations = {}

    def sample(self, seed, variant=0):
        return self.sampler(seed, variant, self.relations)


def _bounds(chains):
    """Bound the order of a sum of matrix products, and the count of D_x^-1 in any entry of it."""
    top = max(
        sum(max(0, *(entry.order for row in matrix for entry in row)) for matrix in chain)
        for chain in chains
    )
    depth = 0
    for first, *rest in chains:
        if rest:
            [second] = rest
            for lines in (first, zip(*second, strict=True)):
                depth += max(sum(entry.integrations for entry in line) for line in lines)
        else:
            depth += max(entry.integrations for row in first for entry in row)
    return top, depth


def vanishes(chains, setting, depth=None):
    top, full_depth = _bounds(chains)
    depth = full_depth if depth is None else depth
    top = max(top, -depth)

    def image(variant):
        return at_random_point(lambda seed: setting.sample(seed, variant).image(chains, top, depth))

    return not any(c for variant in setting.sampler.VARIANTS for c in image(variant))


def functions_vanish(functions, setting):
    return vanishes([[[[function] for function in functions]]], setting)


def proportional(first, second, setting):
    top, depth = _bounds([[first], [second]])
    roots = frozenset().union(*(entry.roots for row in first + second for entry in row))

    def values(variant):
        def at(seed):
            # The parameters stay those of one seed, while the other values are drawn again.
            sample = setting.sample(shared_seed, 2 * seed + variant)
            sample.require_roots(roots)
            return [sample.image([[matrix]], top, depth) for matrix in (first, second)]

        return zip(*at_random_point(at), strict=True)

    def usable(seed):
        setting.sample(seed).require_roots(roots)
        return seed

    shared_seed = at_random_point(usable)
    pairs = [*values(0), *values(1)]
    p, q = max(pairs)
    return p != 0 and q != 0 and all((p * s - q * r) % PRIME == 0 for r, s in pairs)


def solvable(rows, sides, setting):
    """Whether some power series g solve the overdetermined linear ODEs rows(g) = sides."""
    orders = [max(entry.order for entry in row) for row in rows]
    size = sum(orders) + SPARE_EQUATIONS
    trees = [*sides, *(entry for row in rows for entry in row)]

    def image(sample, entry, power, length):
        result = sample.apply(entry, Probe(0, 0, [int(n == power) for n in range(size)]))
        return [result.coefficient(n) for n in range(length)]

    def consistent(seed):
        sample = setting.sample(seed)
        sample.require_roots(frozenset().union(*(tree.roots for tree in trees)))
        equations = []
        for row, side, order in zip(rows, sides, orders, strict=True):
            length = size - order
            columns = [image(sample, entry, n, length) for entry in row for n in range(size)]
            equations += zip(*columns, sample.series(side, length), strict=True)
        return _consistent(equations)

    return at_random_point(consistent)


def _consistent(equations):
    """Gaussian elimination, on rows that end with their right-hand side."""
    while equations:
        first = equations.pop()
        k = next((k for k, c in enumerate(first) if c % PRIME), None)
        if k == len(first) - 1:
            return False
        if k is not None:
            scale = pow(first[k], -1, PRIME)
            equations = [
                [(a - row[k] * scale * b) % PRIME for a, b in zip(row, first, strict=True)]
                for row in equations
            ]
    return True
