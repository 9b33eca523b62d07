"""A list holds all that a plain ansatz finds within the bounds that it prints."""

import re
from math import inf

import pytest
import sympy

import rewriter
from rewriter.integrability.mixed.lists import MixedSymmetries
from rewriter.integrability.model.options import Options
from rewriter.integrability.weightless.columns import multiplied
from rewriter.integrability.weightless.problem import WeightlessProblem
from rewriter.notation.text import function_text
from tests import oracle
from tests.integrability.search.brute_force import (
    SIGN,
    Plain,
    dimension,
    monomials,
    n,
    products,
    relations,
    t,
    x,
)

VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"


def assert_spanned(solutions, listed):
    assert dimension(solutions) > 0
    assert dimension([*listed, *solutions]) == dimension(listed) == len(listed)


@pytest.mark.parametrize(
    ("command", "system", "max_rank", "max_degree", "max_explicit"),
    [
        ("densities", "u_t = 6*u*u_x + u_3x", 5, 0, 1),
        ("symmetries", "u_t = u*u_x + u_2x", 2, 0, 2),
        ("cosymmetries", "u_t = u*u_x + u^2*u_x + u_3x", 3, 0, 1),
        ("symmetries", "u_t = u_2x + u_x^2", 1, 2, 1),
        ("cosymmetries", "u_t = u_2x + u^2*v; v_t = -v_2x - u*v^2", 2, 0, 1),
        # Integration by parts takes u*v_x beyond the degree 0 in v.
        ("densities", "u_t = u_3x + u_x*v_x^2 + 2*u*v_x*v_2x; v_t = v_3x + v_x^3/3", 2, 0, 0),
    ],
)
def test_with_weights(command, system, max_rank, max_degree, max_explicit):
    bounds = {"max_rank": max_rank, "max_degree": max_degree, "max_explicit": max_explicit}
    data = getattr(rewriter, command)(system, **bounds).to_json()
    plain, weight = Plain(system), {k: sympy.Rational(w) for k, w in data["weights"].items()}
    weights = {plain.jet(f, k): weight[f] + k for f in plain.fields for k in range(9)}
    light = [symbol for symbol, value in weights.items() if not value]
    weights |= {x: -1, t: -weight["D_t"]}
    # The fields of each system here have one weight, or its list is of densities.
    terms = [a * b for a in monomials([x, t], max_explicit) for b in monomials(light, max_degree)]
    sizes = {
        term: sum(weights.get(s, 0) * e for s, e in term.as_powers_dict().items()) for term in terms
    }
    for symbol, value in weights.items():
        for term, size in list(sizes.items()):
            if value > 0:
                powers = range(1, (max_rank - size) // value + 1)
                sizes |= {term * symbol**e: size + e * value for e in powers}
    solutions = plain.solutions(command, list(sizes))
    assert_spanned(solutions, plain.listed(command, data[command]))


@pytest.mark.parametrize(
    ("command", "system", "rank", "max_degree", "max_explicit"),
    [
        ("densities", VOLTERRA, 0, 3, 1),
        ("densities", "u_t = u*(v[n+1] - v); v_t = v*(u - u[n-1])", 0, 2, 1),
        ("densities", "u_t = u^2*(u[n+1] - u[n-1])", 1, 2, 1),
        ("symmetries", VOLTERRA, 1, 1, 1),
        ("cosymmetries", "u_t = u*(u[n+1] - u)", 1, 2, 0),
        ("densities", "u_t = u_3x + exp(u)*u_x", 1, 2, 0),
        ("symmetries", "u_t = u_2x + exp(u)", 2, 1, 1),
        ("cosymmetries", "u_t = exp(u)*(u_2x + u_x^2)", 1, 2, 1),
    ],
)
def test_without_weights(command, system, rank, max_degree, max_explicit):
    bounds = {"max_rank": rank, "max_degree": max_degree, "max_explicit": max_explicit}
    data = getattr(rewriter, command)(system, **bounds).to_json()
    plain, searched = Plain(system), data["searched"]["coefficients"]
    assert f"at most {max_degree} factor(s)" in searched

    def printed(pattern):
        """The functions of one clause, on all the sites that it allows."""
        match = re.search(pattern, searched)
        functions = list(map(plain.read, match[1].split(", "))) if match else []
        if plain.is_lattice:
            functions = [plain.act(f, k) for f in functions for k in range(-rank, rank + 1)]
        low = -rank if "sites n - r to n + r" in searched else 0
        return [f for f in functions if all(low <= k <= rank for _, _, k in plain.jets(f))]

    atoms = printed(r"sums of products of (.*?) and the")
    if plain.is_lattice:
        assert "a denominator in at most one factor" in searched
        loads, most = {atom: int(sympy.denom(atom) != 1) for atom in atoms}, 1
    else:
        most = rank * (2 if "at most 2*r derivatives" in searched else 1)
        atoms += [plain.jet(field, k) for field in plain.fields for k in range(1, rank + 1)]
        loads = {a: sum(k * sympy.degree(a, s) for s, _, k in plain.jets(a) if k) for a in atoms}
    chosen = [each for each in products(loads, max_degree) if sum(map(loads.get, each)) <= most]
    terms = [sympy.Mul(*each) for each in chosen] + printed(r"and of (.*?) with no other factor")
    prefixes = monomials([n if plain.is_lattice else x, t], max_explicit)
    if "times 1 or (-1)^n" in searched:
        prefixes += [SIGN * prefix for prefix in prefixes]
    ansatz = list(dict.fromkeys(prefix * term for prefix in prefixes for term in terms))
    assert_spanned(plain.solutions(command, ansatz), plain.listed(command, data[command]))


@pytest.mark.parametrize("right", ["exp(u)", "exp(u) + exp(-u)", "u + u^3"])
def test_with_mixed_derivatives(right):
    data = rewriter.symmetries(
        f"u_xt = {right}", max_rank=3, max_explicit=1, max_degree=2
    ).to_json()
    searched = data["searched"]["coefficients"]
    assert "degree at most 2 in the fields and their first x-derivatives, and at most 1" in searched
    assert "for one n from 0 to 2" in searched
    assert "w <= n, and P a polynomial in u_x of degree at most -d + n - w + 1" in searched
    plain, rate = Plain(f"u_t = {right}"), sympy.Symbol("rate")
    flow, (u, *jets) = plain.flows["u"], [plain.jet("u", k) for k in range(6)]

    def residual(change):
        moved = change.diff(t) + change.diff(u) * rate
        moved += sum(change.diff(jet) * plain.act(flow, k) for k, jet in enumerate(jets))
        return [plain.act(moved, 1) + moved.diff(rate) * flow - flow.diff(u) * change]

    low = [a * b for a in monomials([x, t], 1) for b in monomials([u, jets[0]], 2)]
    high = [*monomials(jets[:1], 3), jets[1], jets[0] * jets[1], jets[2]]
    solutions = [
        [sum(c * term for c, term in zip(row, terms, strict=True))]
        for terms in (low, high)
        for row in relations(list(map(residual, terms)))
    ]
    assert_spanned(solutions, plain.listed("symmetries", data["symmetries"]))


@pytest.mark.parametrize(
    ("system", "settings", "density"),
    [
        (VOLTERRA, {"max_explicit": 1, "rank": 0}, "n*log(u) + 2*t*u"),
        # Its flux has t*u_t^2.
        ("u_xt = sin(u)", {"max_explicit": 1, "rank": 1}, "x*u_x^2 - 2*t*cos(u)"),
        # Its flux has log(u).
        ("u_t = u_3x + u_x/u", {"rank": 0}, "u"),
    ],
)
def test_laws_with_unusual_terms(system, settings, density):
    laws = rewriter.densities(system, **settings).densities
    assert any(oracle.proportional(str(f.density), density, lattice="[" in system) for f in laws)
    assert all(oracle.is_conservation_law(system, str(f.density), str(f.flux)) for f in laws)


def test_a_product_is_extended_though_one_with_a_denominator_repeats_it():
    system = rewriter.system("u_t = u^3*(u[n+1]^2 - u[n-1]^2)")._system
    spaces = WeightlessProblem(system, Options()).spaces
    found, _ = spaces.material.products(spaces.window(None, 1)).within(inf, 4)
    assert "u^3/u[n+1]" in [function_text(multiplied(product)) for product in found]


def test_a_combination_of_lower_order_gets_its_own_rank(monkeypatch):
    system = "u_xt = u"
    ansatz = [rewriter.expression(each, system=system)._vector for each in ("u_x + u", "u_x - u")]
    monkeypatch.setattr(MixedSymmetries, "low", lambda *_: ansatz)
    found = rewriter.symmetries(system, max_rank=0).symmetries
    assert [str(each.components) for each in found] == ["u"]
