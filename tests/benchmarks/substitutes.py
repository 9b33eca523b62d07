"""Our own arithmetic beside SymPy's, in whole commands: python -m tests.benchmarks.substitutes

A command runs once to warm up and once as it is. In a third run, every call of one routine is
repeated with SymPy's. Converting the arguments is not timed, as if the program had used SymPy's
types throughout. The second figure is the command's time plus the difference.
"""

import sys
from contextlib import ExitStack
from functools import cache
from operator import add, mul
from time import process_time
from unittest.mock import patch

from sympy import QQ, QQ_I, ZZ, symbols
from sympy.polys.matrices import DomainMatrix

import rewriter
from rewriter.algebra.functions.divisors import Divisor
from rewriter.algebra.linear import elimination
from rewriter.algebra.monomials import factors
from rewriter.algebra.scalars import sums
from rewriter.algebra.scalars.algebraic import Algebraic
from rewriter.algebra.scalars.parametric import Parametric
from tests.benchmarks.systems import gelfand_dickey

FIFTH = "u_t = u_5x + a*u^2*u_x + b*u_x*u_2x + c*u*u_3x"
WAVES = "u_t = a*u_x + p*v*w; v_t = b*v_x + q*u*w; w_t = c*w_x + r*u*v"
NLS = "i*u_t + u_2x + 2*u^2*v = 0; -i*v_t + v_2x + 2*v^2*u = 0"
MAGNET = "u_t = u_2x - 2*u_x^2/(u - v); v_t = -v_2x - 2*v_x^2/(u - v)"


@cache
def field(names):
    return QQ.frac_field(*symbols(names))


def rational_functions(operation):
    def prepare(*values):
        if any(isinstance(value, Algebraic) for value in values):
            return None
        names = tuple(sorted({n for value in values for n in getattr(value, "names", ())}))
        own = field(names).field
        left, right = (
            own.new(*v.over(names)) if isinstance(v, Parametric) else own(v) for v in values
        )
        return lambda: operation(left, right)

    return prepare


def gaussian_numbers(operation):
    def prepare(*values):
        left, right = (QQ_I(*v.coefficients) if isinstance(v, Algebraic) else v for v in values)
        return lambda: operation(left, right)

    return prepare


def division(dividend, divisor):
    dividend, divisor = dict(dividend), dict(getattr(divisor, "terms", divisor))
    powers = {packed: dict(factors(packed)) for packed in (*dividend, *divisor)}
    variables = sorted({variable for own in powers.values() for variable in own})
    lowest = {v: min(0, *(powers[m].get(v, 0) for m in dividend)) for v in variables}
    ring = sums.polynomial_ring(tuple(f"x{k}" for k in range(len(variables))))
    top, bottom = (
        ring({tuple(powers[m].get(v, 0) - shift.get(v, 0) for v in variables): c for m, c in terms})
        for terms, shift in ((dividend.items(), lowest), (divisor.items(), {}))
    )
    return lambda: top.div(bottom)


def sparse_system(rows, unknowns, _):
    place = {unknown: k for k, unknown in enumerate(unknowns)}
    entries = {i: {place[k]: ZZ(c) for k, c in row.items()} for i, row in enumerate(rows)}
    return DomainMatrix(entries, (len(rows), len(place)), ZZ).nullspace


def arithmetic(kind, prepare):
    names = {"__add__": add, "__radd__": add, "__mul__": mul, "__rmul__": mul}
    return [(kind, name, prepare(operation)) for name, operation in names.items()]


ROUTINES = {
    "rational functions": (
        arithmetic(Parametric, rational_functions),
        [("symmetries", FIFTH, {"max_rank": 13})],
    ),
    "algebraic numbers": (
        arithmetic(Algebraic, gaussian_numbers),
        [("hierarchy", NLS, {"count": 16})],
    ),
    "division of scalars": ([(sums, "_divided", division)], [("find", WAVES, {"max_rank": 2})]),
    "division of functions": (
        [(Divisor, "divide", lambda divisor, dividend: division(dividend, divisor))],
        [("hierarchy", MAGNET, {"count": 7})],
    ),
    "pre-solve": (
        [(elimination, "solve_by_substitution", sparse_system)],
        [("find", gelfand_dickey(6), {})],
    ),
}


def seconds(function):
    start = process_time()
    function()
    return process_time() - start


def compare(places, command):
    """The time of the command, and the times of our routine and of SymPy's within it."""
    ours, theirs, depth = 0.0, 0.0, 0

    def timed(original, prepare):
        def call(*arguments):
            nonlocal ours, theirs, depth
            if depth:
                return original(*arguments)
            depth += 1
            other = prepare(*arguments)
            start = process_time()
            value = original(*arguments)
            if other:
                ours += process_time() - start
                theirs += seconds(other)
            depth -= 1
            return value

        return call

    command()
    whole = seconds(command)
    with ExitStack() as stack:
        for owner, name, prepare in places:
            stack.enter_context(patch.object(owner, name, timed(getattr(owner, name), prepare)))
        command()
    return whole, ours, theirs


if __name__ == "__main__":
    for routine in sys.argv[1:] or ROUTINES:
        places, jobs = ROUTINES[routine]
        for name, system, options in jobs:
            run = getattr(rewriter, name)
            whole, ours, theirs = compare(places, lambda: run(system, **options))  # noqa: B023
            print(
                f"{routine}, {name}: {whole:.2f} s, with SymPy's "
                f"{whole - ours + theirs:.2f} s (the routine: {ours:.2f} s and {theirs:.2f} s)",
                flush=True,
            )
