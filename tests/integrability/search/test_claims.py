"""A result says no more than is known, and no less."""

import random

import pytest

import rewriter
from rewriter.integrability.checks.degeneracy import is_degenerate, is_singular

KDV = "D_x^2 + 4*u + 2*u_x*D_x^-1"
PARTIAL = "u_t = u_2x + (u-v)^2; v_t = v_2x"


def matrix(text):
    return rewriter.operator(text)._matrix


def test_a_singular_operator_is_marked_by_every_command():
    found = rewriter.find(PARTIAL)
    assert found.to_json()["operators"][0]["degenerate"] is True
    assert "only a part of the system" in str(found)
    report = rewriter.report(PARTIAL, max_rank=2)
    assert report.recursion[0].degenerate and report.conjugate[0].degenerate
    assert "only a part of the system" in str(report)
    assert rewriter.find(PARTIAL, kind="conjugate").findings[0].degenerate
    shifted = rewriter.verify(PARTIAL, found.operator + 3)
    assert shifted.to_json()["operator"]["degenerate"] is True
    assert "only a part of the system" in str(shifted)


def test_a_master_symmetry_from_a_singular_operator_is_marked():
    result = rewriter.master("u_t = 6*u*u_x + u_3x; v_t = v^5*v_x + v_3x", max_rank=2)
    assert result.to_json()["degenerate"] is True
    assert "only a part of the system" in str(result)


def test_operators_that_cover_the_system_together_are_told_apart():
    result = rewriter.find("u_t = 6*u*u_x + u_3x; v_t = 6*v*v_x + v_3x")
    assert [each.degenerate for each in result.findings] == [True, True]
    assert "a sum of them is not" in str(result) and "only a part" not in str(result)


@pytest.mark.parametrize(
    ("text", "singular", "degenerate"),
    [
        (f"[[{KDV}, 0], [0, 0]]", True, True),
        (f"[[{KDV}, 0], [0, 3]]", False, True),
        (f"[[{KDV}, 0], [0, alpha]]", False, True),
        (f"[[{KDV}, 0], [0, u_x*D_x^-1]]", False, False),
        ("[[D_x, x], [D_x^2, x*D_x + 1]]", True, True),
        # Singular if the entries commuted.
        ("[[D_x, x], [D_x^2, x*D_x]]", False, False),
        ("[[x*D_x, 0, 0], [0, 0, 1], [0, -1, 0]]", False, True),
        ("[[u*D_x^-1*v - v*D_x^-1*u, 0], [x, D_x/u_x]]", False, False),
    ],
)
def test_degeneracy_is_exact(text, singular, degenerate):
    assert (is_singular(matrix(text)), is_degenerate(matrix(text))) == (singular, degenerate)


@pytest.mark.parametrize("seed", range(9))
def test_a_dependent_row_is_found_at_any_size(seed):
    rng, size = random.Random(seed), 2 + seed % 3
    entries = ["0", "0", "1", "u", "D_x", "x", "D_x^2", "u_x*D_x^-1", "D_x^-1*v"]
    rows = [[rng.choice(entries) for _ in range(size)] for _ in range(size - 1)]
    factors = [rng.choice(["D_x", "u", "D_x + v"]) for _ in rows]
    rows.append(
        [
            " + ".join(f"({f})*({row[j]})" for f, row in zip(factors, rows, strict=True))
            for j in range(size)
        ]
    )
    rng.shuffle(rows)
    text = str(rows).replace("'", "")
    assert is_singular(matrix(text))
    assert is_degenerate((rewriter.operator(text) + 2)._matrix)


@pytest.mark.parametrize(
    "command", [rewriter.symmetries, rewriter.cosymmetries, rewriter.densities]
)
def test_a_list_names_its_bounds_and_how_to_widen_them(command):
    text = str(command("u_t = 6*u*u_x + u_3x"))
    assert "free of x and t" in text and "--max-rank or --max-explicit" in text


def test_a_list_of_structures_names_its_bounds():
    text = str(rewriter.find("u_t = 6*u*u_x + u_3x", kind="hamiltonian"))
    assert "free of x and t" in text and "--max-explicit" in text


@pytest.mark.parametrize("n", [2, 3])
def test_the_compacton_equations_have_their_second_density(n):
    result = rewriter.densities(f"u_t = (u^{n})_x + (u^{n})_3x", max_rank=0)
    assert {str(law.density) for law in result.densities} == {"u", f"u^{n + 1}"}
    assert f"degree at most {n + 1} in u" in str(result) and "--max-degree" in str(result)


def test_values_that_come_from_a_bound_on_exponents_say_so():
    caveat = "may come only from the bounds on the exponents of"
    assert f"{caveat} u" in str(rewriter.densities("u_t = u_2x + a*u_x^2/u", max_rank=0))
    found = rewriter.find("u_t = u_3x + 6*u*u_x + a*(x*u_x+2*u)/t", max_rank=0)
    assert any(f"{caveat} x, t" in note for note in found.to_json()["notes"])
    assert [finding.rank for finding in found.findings] == [-4, -1]
    assert caveat not in str(rewriter.densities("u_t = u_5x + a*u_x*u_2x + u*u_3x", max_rank=4))


@pytest.mark.parametrize("max_explicit", [None, 3])
def test_a_wider_search_gives_no_higher_power(max_explicit):
    result = rewriter.find("u_t = u_3x + 6*u*u_x - (x*u_x+2*u)/(2*t)", max_explicit=max_explicit)
    assert result.operator == rewriter.operator(f"t*({KDV})")
    assert result.rank in result.searched.ranks


def test_more_powers_of_t_leave_the_operator_of_burgers_alone():
    narrow, wide = (rewriter.find("u_t = u*u_x + u_2x", max_explicit=k) for k in (1, 3))
    assert narrow.operator == wide.operator


@pytest.mark.parametrize("gap", [1, 2])
def test_a_gap_counts_multiples_by_weighted_parameters(gap):
    assert rewriter.find("u_t = a*u*u_x + u^2*u_x + u_3x", weighted="a", gap=gap).rank == 2


@pytest.mark.parametrize(
    ("extra", "rest"),
    [
        ("(a-1)*u_7x", "u_5x + 5*u*u_3x + 5*u_x*u_2x + 5*u^2*u_x"),
        ("(a-1)*u_5x", "u^3*u_3x"),
    ],
)
def test_a_branch_gets_its_own_weights(extra, rest):
    result, alone = rewriter.find(f"u_t = {extra} + {rest}"), rewriter.find(f"u_t = {rest}")
    (finding,) = result.to_json()["operators"]
    assert (finding["conditions"], finding["text"]) == (["a - 1"], str(alone.operator))
    assert finding["rank"] == str(alone.rank)
    assert finding["weights"] == alone.to_json()["weights"]


def test_a_list_says_where_other_weights_apply():
    result = rewriter.symmetries("u_t = (a-1)*u_5x + u_3x + u*u_x", max_rank=4)
    assert any(note.startswith("Where a = 1: Terms vanish") for note in result.notes)


def test_the_hierarchy_comes_from_the_operator_that_has_a_seed():
    flow = "3*x^2*u^3*u_2x + x^3*u^3*u_3x"
    result = rewriter.hierarchy(f"u_t = {flow}", 3, max_explicit=3)
    assert result.status == "found"
    assert str(result.symmetries[0].components) == flow
    assert [bool(finding.seeds) for finding in result.findings] == [False, True]


def test_a_hierarchy_is_verified_exactly_or_says_how_it_was_tested():
    system = "u_t = 1/(u[n+1] - u[n-1])"
    short, long = rewriter.hierarchy(system, 3), rewriter.hierarchy(system, 4)
    assert "Symmetries, verified:" in str(short)
    assert [each["evidence"] for each in short.to_json()["claims"]] == ["exact"]
    assert "Symmetries, verified" not in str(long)
    exact, sampled = long.to_json()["claims"]
    assert exact["statement"].startswith("G1, G2, G3 passed")
    assert sampled["evidence"] == "random points" and sampled["text"] in str(long)
    assert sampled["text"].startswith("G4 passed") and "modulo a prime" in sampled["text"]
