"""The benchmark's generated systems are the intended ones, and its peers do the intended work."""

import os
from fractions import Fraction

import pytest

from tests import oracle
from tests.benchmarks import peers
from tests.benchmarks.expansion import expand_with_rewriter
from tests.benchmarks.systems import gelfand_dickey, vector_nls
from tests.cases import BY_NAME, matrix_text, right_sides

WILSON = BY_NAME["Drinfeld-Sokolov-Wilson"]
needs_form = pytest.mark.skipif(
    peers.form_command() is None and not os.environ.get("CI"), reason="needs form-bin"
)
PEERS = [peers.expand_with_sympy, pytest.param(peers.expand_with_form, marks=needs_form)]


@pytest.mark.parametrize("n", [3, 4, 7, 10])
def test_gelfand_dickey_is_the_lax_equation(n):
    flows = right_sides(gelfand_dickey(n))
    assert list(flows) == [f"u{k}" for k in range(2, n + 1)]
    lax = " + ".join([f"D_x^{n}", *(f"u{k}*D_x^{n - k}" for k in range(2, n + 1))])
    change = " + ".join(f"({flows[f'u{k}']})*D_x^{n - k}" for k in range(2, n + 1))
    root = f"D_x^2 + 2/{n}*u2"
    assert oracle.same_operator(change, f"({root})*({lax}) - ({lax})*({root})")


@pytest.mark.parametrize("n", [1, 3])
def test_vector_nls_has_its_recursion_operator(n):
    flows = right_sides(vector_nls(n))
    assert list(flows) == [f"{letter}{k}" for letter in "pq" for k in range(1, n + 1)]
    assert oracle.same_operator(
        flows["p1"], "p1_2x" + "".join(f" + 2*p1*p{k}*q{k}" for k in range(1, n + 1))
    )

    def partner(field):
        return {"p": "q", "q": "p"}[field[0]] + field[1:]

    def entry(a, b):
        terms = [f"{a}*D_x^-1*{partner(b)}"]
        if a[0] != b[0]:
            terms.append(f"{partner(b)}*D_x^-1*{a}")
        if a == b:
            terms += ["D_x", *(f"{c}*D_x^-1*{partner(c)}" for c in flows if c[0] == a[0])]
        return f"{'' if a[0] == 'p' else '-'}({' + '.join(terms)})"

    assert oracle.satisfies(flows, matrix_text([[entry(a, b) for b in flows] for a in flows]))


def test_local_candidate():
    assert peers.local_candidate({"u": 2}, 4) == [
        (0, 0, "u^2", 0),
        (0, 0, "u_2x", 0),
        (0, 0, "u_x", 1),
        (0, 0, "u", 2),
        (0, 0, "1", 4),
    ]
    assert len(peers.local_candidate({"u": "1/2", "v": "1/2"}, 1)) == 4 * 4
    assert len(set(peers.local_candidate(WILSON.weights, 6))) == 116


@pytest.mark.parametrize("expand", PEERS)
def test_peer_expands_a_known_residual(expand):
    # For this equation D_x leaves (u_x*D_x + u_2x)/2, and u leaves -2*u_x*D_x.
    result = expand({"u": "u*u_x/2 + u_2x"}, [(0, 0, "1", 1), (0, 0, "u", 0)])
    expected = [
        (0, 0, 1, 0, {"u_x": 1}, Fraction(1, 2)),
        (0, 0, 0, 0, {"u_2x": 1}, Fraction(1, 2)),
        (0, 0, 1, 1, {"u_x": 1}, Fraction(-2)),
    ]
    assert result.fingerprint == peers.fingerprint(expected)


@pytest.mark.parametrize("position", range(6))
def test_fingerprint_sees_every_part_of_a_term(position):
    term = [0, 1, 2, 3, {"u": 2}, Fraction(1, 2)]
    other = list(term)
    other[position] = {"u_x": 2} if position == 4 else term[position] + 1
    assert peers.fingerprint([term]) != peers.fingerprint([other])


@needs_form
def test_peers_agree_on_a_system():
    work = (right_sides(gelfand_dickey(3)), peers.local_candidate({"u2": 2, "u3": 3}, 3))
    assert peers.expand_with_form(*work).fingerprint == peers.expand_with_sympy(*work).fingerprint


@needs_form
def test_size_of_the_drinfeld_sokolov_wilson_equation():
    result = peers.expand_with_form(WILSON.right_sides, peers.local_candidate(WILSON.weights, 6))
    assert result.fingerprint.terms == 1616


@needs_form
def test_our_expansion_is_the_peers():
    work = WILSON.right_sides, peers.local_candidate(WILSON.weights, 2)
    assert expand_with_rewriter(*work).fingerprint == peers.expand_with_form(*work).fingerprint
