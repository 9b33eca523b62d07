"""The peers' work, done by the product: the whole defining equation of a local candidate."""

import gc
import time
from fractions import Fraction
from itertools import product

import rewriter
from rewriter.algebra import monomials
from rewriter.algebra.monomials import ORDER_TAG, factors
from rewriter.integrability.model.kinds import RECURSION
from rewriter.integrability.solve.candidates import Place
from rewriter.integrability.solve.defining_equation import DefiningEquation, place_tag
from tests.benchmarks.peers import Expansion, fingerprint
from tests.benchmarks.systems import jet_name


def expand_with_rewriter(equations, candidate):
    """The time covers the linearization, the engine's runs and filling in every term."""
    system = rewriter.system([f"{field}_t = {flow}" for field, flow in equations.items()])
    texts = list(dict.fromkeys(text for _, _, text, _ in candidate))
    functions = rewriter.expression(texts, system=system)._vector
    packed = {text: next(iter(f.terms)) for text, f in zip(texts, functions, strict=True)}
    unknowns = [(Place(row, column, order), packed[text]) for row, column, text, order in candidate]

    _forget_monomials()
    # Otherwise the garbage of starting up may be collected inside the timed part.
    gc.collect()
    start = time.perf_counter()
    expansion = DefiningEquation(system._system, RECURSION).expansion
    columns = expansion.columns(unknowns, expansion.parts)
    seconds = time.perf_counter() - start

    return Expansion(seconds, fingerprint(_terms(columns, len(equations), expansion.scale)))


def _forget_monomials():
    """The peers start each run with empty caches too."""
    for function in vars(monomials).values():
        if hasattr(function, "cache_clear"):
            function.cache_clear()


def _terms(columns, size, scale):
    places = {place_tag(i, j, 0): (i, j) for i, j in product(range(size), repeat=2)}
    for unknown, column in enumerate(columns):
        for key, coefficient in column.items():
            order = 0
            while key % ORDER_TAG == 0:
                key, order = key // ORDER_TAG, order + 1
            tag = next(tag for tag in places if key % tag == 0)
            powers = {jet_name(v.name, v.order): e for v, e in factors(key // tag)}
            yield *places[tag], order, unknown, powers, Fraction(coefficient, scale)
