"""An independent check of results. It reads only text and shares no code with the package.

Functions become seeded random power series modulo a large prime, and an operator's formal series
in D_x is read off from its action on (x - x0)^s for a random s. There is no Leibniz rule and no
integration by parts here. Series are taken deep enough to tell any nonzero operator from zero.

`equations` maps each field to the text of its right-hand side. Other names are parameters, with
random values unless `parameters` gives their text; `i` is the imaginary unit. Text that cannot be
read, or has the wrong shape, raises ValueError. Zero satisfies every linear condition: compare
with a known answer, or use `proportional`, to rule it out.
"""

import re

from .field import PRIME
from .reader import read
from .sample import Sample, at_random_point
from .system import System, resolver
from .trees import Tree, add, compose, negate, number

__all__ = [
    "is_conservation_law",
    "is_cosymmetry",
    "is_symmetry",
    "proportional",
    "same_operator",
    "satisfies",
]

GREEK = re.compile(
    r"(?i:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho"
    r"|sigma|tau|upsilon|phi|chi|psi|omega|[α-ω])(_?\d+)?"
)


def satisfies(equations, operator, kind="recursion", parameters=None):
    """Test the defining equation of that kind; not skew-adjointness, Jacobi or closedness."""
    system = System(equations, parameters)
    matrix = system.matrix(operator, columns=len(equations))
    on_symmetries = system.linearization()
    on_cosymmetries = _each(negate, system.adjoint_linearization())
    source, target = {
        "recursion": (on_symmetries, on_symmetries),
        "conjugate": (on_cosymmetries, on_cosymmetries),
        "hamiltonian": (on_cosymmetries, on_symmetries),
        "symplectic": (on_symmetries, on_cosymmetries),
    }[kind]
    evolved = _each(system.time_derivative, matrix)
    return _vanishes([[evolved], [matrix, source], [_each(negate, target), matrix]])


def is_symmetry(equations, components, parameters=None):
    """Test D_t G = F' G. The components are a list of texts, or the text of a vector."""
    system = System(equations, parameters)
    vector = dict(zip(equations, system.vector(components), strict=True))

    def residual(i):
        terms = [
            compose(c, Tree("derivative", (vector[j], k)))
            for j in equations
            for k, c in system.partials(i, j)
        ]
        return add(system.time_derivative(vector[i]), negate(add(*terms)))

    return _functions_vanish(map(residual, equations))


def is_cosymmetry(equations, components, parameters=None):
    """Test D_t G + F'* G = 0."""
    system = System(equations, parameters)
    vector = dict(zip(equations, system.vector(components), strict=True))

    def residual(i):
        terms = [
            Tree("derivative", (compose(number((-1) ** k), c, vector[j]), k))
            for j in equations
            for k, c in system.partials(j, i)
        ]
        return add(system.time_derivative(vector[i]), *terms)

    return _functions_vanish(map(residual, equations))


def is_conservation_law(equations, density, flux, parameters=None):
    """Test D_t density + D_x flux = 0."""
    system = System(equations, parameters)
    change = system.time_derivative(system.function(density))
    return _functions_vanish([add(change, Tree("derivative", (system.function(flux), 1)))])


def same_operator(a, b, depth=None, constants=(), parameters=None):
    """Compare operators, functions, vectors or matrices; with a depth, down to D_x^-depth only.

    Names are functions of x, except `t`, `i`, Greek letters, `constants` and `parameters`.
    """
    first, second = _read_pair(a, b, constants, parameters)
    return _vanishes([[first], [_each(negate, second)]], depth)


def proportional(a, b, constants=(), parameters=None):
    """Test that neither is zero, and that their ratio depends on the parameters at most."""
    first, second = _read_pair(a, b, constants, parameters)
    top, depth = _bounds([[first], [second]])

    def values(matrix, seed):
        return [c for k in range(2) for c in Sample(seed, k).image([[matrix]], top, depth)]

    left, right = at_random_point(lambda seed: (values(first, seed), values(second, seed)))
    pairs = list(zip(left, right, strict=True))
    p, q = max(pairs)
    return p != 0 and q != 0 and all((p * s - q * r) % PRIME == 0 for r, s in pairs)


def _read_pair(a, b, constants, parameters):
    fixed = {"x", "t", "i", *constants, *(parameters or ())}
    resolve = resolver(lambda name: name not in fixed and not GREEK.fullmatch(name), parameters)
    first, second = read(a, resolve), read(b, resolve)
    if (len(first), len(first[0])) != (len(second), len(second[0])):
        raise ValueError("the two have different shapes")
    return first, second


def _each(function, matrix):
    return [[function(entry) for entry in row] for row in matrix]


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


def _vanishes(chains, depth=None):
    top, full_depth = _bounds(chains)
    depth = full_depth if depth is None else depth
    if depth < 0:
        raise ValueError("the depth is negative")
    return not any(at_random_point(lambda seed: Sample(seed).image(chains, top, depth)))


def _functions_vanish(functions):
    return _vanishes([[[[function] for function in functions]]])
