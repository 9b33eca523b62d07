"""What is left out of a candidate, or never built, holds no solution."""

import random

import pytest

import rewriter
from rewriter.integrability.solve import ansatz, defining_equation, densities, symmetries
from tests.benchmarks.systems import gelfand_dickey

COMMANDS = (rewriter.symmetries, rewriter.cosymmetries, rewriter.densities, rewriter.find)


def results(system, max_rank):
    documents = (command(system, max_rank=max_rank).to_json() for command in COMMANDS)
    keys = ("symmetries", "cosymmetries", "densities", "operators")
    return [document[key] for document, key in zip(documents, keys, strict=True)]


@pytest.mark.parametrize("seed", range(5))
def test_dispersion_skips_no_solution(seed, monkeypatch):
    rng = random.Random(seed)
    # Some of these matrices are singular, and one becomes so for a = 1.
    p, q, r, s = (rng.choice(["0", "1", "-1", "(a - 1)"]) for _ in range(4))
    nonlinear = rng.choice(["u*u_x", "v*u_x", "(u*v)_x"])
    system = f"u_t = {p}*u_2x + {q}*v_2x + {nonlinear}; v_t = v_2x + {r}*u_2x + {s}*v*v_x"
    assert_nothing_is_skipped(system, 2, monkeypatch)


@pytest.mark.parametrize(
    "system",
    [
        gelfand_dickey(4),
        "u_t = u_2x + v*u_x; v_t = u_2x + v*u_x",
        "u_t = v_2x + u*v_x; v_t = 0",
        "u_t = u_3x + u*u_x + v_x; v_t = u*v_x + 2*u_x*v",
    ],
)
def test_modes_of_eigenvalue_zero_are_not_skipped(system, monkeypatch):
    assert_nothing_is_skipped(system, 4, monkeypatch)


def assert_nothing_is_skipped(system, max_rank, monkeypatch):
    skipping = results(system, max_rank)
    for module in (defining_equation, densities, symmetries):
        monkeypatch.setattr(module, "highest_start", lambda *_: None)
    assert results(system, max_rank) == skipping


@pytest.mark.parametrize(
    "flow", ["u_3x - 3/2*u_2x^2/u_x + 1/u_x", "u_3x - 3/2*u_x*u_2x/u + 3/4*u_x^3/u^2 + u*u_x"]
)
def test_ceilings_lose_nothing_here(flow, monkeypatch):
    bounded = results(f"u_t = {flow}", 2)
    monkeypatch.setattr(ansatz, "degree_ceilings", lambda *_: [])
    assert any(bounded) and results(f"u_t = {flow}", 2) == bounded


def test_the_third_density_of_schamel():
    result = rewriter.densities("16*u_t + 30*sqrt(u)*u_x + u_3x = 0")
    found = [(law.rank, str(law.density)) for law in result.densities]
    assert found == [(4, "u"), (8, "u^2"), (10, "u^(5/2) - 1/16*u_x^2")]
    assert "total degree at least -4 in u and derivatives" in str(result)


def test_a_field_on_no_right_side_has_a_degree_of_its_own():
    system = "u_t = u_3x + u^3*u_x; v_t = u"
    result = rewriter.symmetries(system, max_rank=2)
    assert "[u_x, v_x]" in [str(each.components) for each in result.symmetries]
    assert "total degree at most 1 in v" in str(result) and "--max-degree" in str(result)
    wider = rewriter.symmetries(system, max_rank=2, max_degree=2)
    assert "total degree at most 2 in v" in str(wider)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "max_rank"),
    [
        ("u_t = (u^3 + u*v^2 + c*v - v_x)_x; v_t = (v^3 + v*u^2 + e*u + u_x)_x", 2),
        ("u_t = u_5x + 5*u*u_3x + a*u_x*u_2x + 5*u^2*u_x + b*u_3x + c*u*u_x", 6),
    ],
)
def test_the_first_layers_give_up_no_solution(system, max_rank, monkeypatch):
    def unordered():
        return [sorted(map(str, part)) for part in results(system, max_rank)]

    quick = unordered()
    monkeypatch.setattr(ansatz.Ansatz, "layers", lambda *_: [])
    assert unordered() == quick and quick[-1]
