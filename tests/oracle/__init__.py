"""An independent check of results. It reads only text and shares no code with the package.

Functions become seeded random power series modulo a large prime, and an operator's formal series
in D_x is read off from its action on (x - x0)^s for a random s. There is no Leibniz rule and no
integration by parts here. Series are taken deep enough to tell any nonzero operator from zero.
On a lattice, fields are random numbers at the sites, and operators act on sequences.

`equations` maps each field to the text of its right-hand side. It may also be whole equations, as
a text or a list, such as "u_xt = sin(u)" or "m = u - u_2x; m_t = -u*m_x - 2*u_x*m". Other names
are parameters, with random values unless `parameters` gives their text; `i` is the imaginary unit,
and `f(u)` an arbitrary function. `definitions` maps names to the expressions that they stand for.
A shifted field, as `u[n+1]`, makes a lattice.

Text that cannot be read, or has the wrong shape, raises ValueError. Zero satisfies every linear
condition: compare with a known answer, or use `proportional`, to rule it out.
"""

import re

from . import checks
from .matrices import each
from .reader import read
from .sample import Sample
from .sites import Sites
from .system import System, has_shift, resolver
from .trees import add, negate

__all__ = [
    "is_conservation_law",
    "is_conserved",
    "is_cosymmetry",
    "is_obstruction",
    "is_symmetry",
    "proportional",
    "same_operator",
    "satisfies",
]

GREEK = re.compile(
    r"(?i:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho"
    r"|sigma|tau|upsilon|phi|chi|psi|omega|[α-ω])(_?\d+)?"
)
ERROR_TERM = re.compile(r"\bO\((?:(1)|(?:D_x|S)(?:\^(-?\d+))?)\)")


def satisfies(equations, operator, kind="recursion", parameters=None, definitions=None):
    """Test the defining equation of that kind; not skew-adjointness, Jacobi or closedness."""
    system = System(equations, parameters, definitions)
    matrix = system.matrix(operator, columns=len(system.fields))
    on_symmetries = system.linearization()
    on_cosymmetries = each(negate, system.adjoint_linearization())
    source, target = {
        "recursion": (on_symmetries, on_symmetries),
        "conjugate": (on_cosymmetries, on_cosymmetries),
        "hamiltonian": (on_cosymmetries, on_symmetries),
        "symplectic": (on_symmetries, on_cosymmetries),
    }[kind]
    evolved = each(system.time_derivative, matrix)
    return checks.vanishes([[evolved], [matrix, source], [each(negate, target), matrix]], system)


def is_symmetry(equations, components, parameters=None, definitions=None):
    """Test D_t G = F' G. The components are a list of texts, or the text of a vector."""
    system = System(equations, parameters, definitions)
    return system.is_symmetry(system.vector(components))


def is_cosymmetry(equations, components, parameters=None, definitions=None):
    """Test D_t G + F'* G = 0, which the gradient of a conserved density satisfies."""
    system = System(equations, parameters, definitions)
    return system.is_cosymmetry(system.pulled_back(system.vector(components)))


def is_conservation_law(equations, density, flux, parameters=None, definitions=None):
    """Test D_t density + D_x flux = 0, with S - 1 for D_x on a lattice."""
    system = System(equations, parameters, definitions)
    change = system.time_derivative(system.function(density))
    return checks.functions_vanish([add(change, system.divergence(system.function(flux)))], system)


def is_conserved(equations, density, parameters=None, definitions=None):
    """Test that the Euler operator of D_t density is zero. False proves that there is no flux."""
    system = System(equations, parameters, definitions)
    return system.is_cosymmetry(system.gradient(system.function(density)))


def is_obstruction(equations, density, components, parameters=None, definitions=None):
    """Test that the components are the Euler operator of D_t density, up to a constant factor.

    Neither may be zero. The equations must be evolutionary.
    """
    system = System(equations, parameters, definitions)
    residual = system.cosymmetry_residual(system.gradient(system.function(density)))
    columns = ([[entry] for entry in vector] for vector in (residual, system.vector(components)))
    return checks.proportional(*columns, system)


def same_operator(a, b, depth=None, constants=(), parameters=None, definitions=None, lattice=False):
    """Compare operators, functions, vectors or matrices; with a depth, down to D_x^-depth only.

    Without a depth, the highest `O(D_x^k)` in either text ends the comparison.
    Names are functions of x, except `t`, `i`, Greek letters, `constants` and `parameters`.
    """
    if depth is not None and depth < 0:
        raise ValueError("the depth is negative")
    errors = [0 if one else int(k or 1) for one, k in ERROR_TERM.findall(f"{a} {b}")]
    if errors and depth is None:
        depth = -1 - max(errors)
        a, b = (ERROR_TERM.sub("0", text) for text in (a, b))
    first, second, setting = _read_pair(a, b, constants, parameters, definitions, lattice)
    return checks.vanishes([[first], [each(negate, second)]], setting, depth)


def proportional(a, b, constants=(), parameters=None, definitions=None, lattice=False):
    """Test that neither is zero, and that their ratio depends on the parameters at most."""
    return checks.proportional(*_read_pair(a, b, constants, parameters, definitions, lattice))


def _read_pair(a, b, constants, parameters, definitions, lattice):
    lattice = lattice or has_shift(a, b)
    fixed = {"x", "t", "i", *constants, *(parameters or ())}

    def is_function(name):
        return name not in fixed and not name.endswith("_t") and not GREEK.fullmatch(name)

    resolve = resolver(is_function, parameters, definitions, lattice)
    first, second = read(a, resolve, lattice), read(b, resolve, lattice)
    if (len(first), len(first[0])) != (len(second), len(second[0])):
        raise ValueError("the two have different shapes")
    return first, second, checks.Setting(Sites if lattice else Sample)
