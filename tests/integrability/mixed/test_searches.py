"""Operators, symmetries and conservation laws of equations with mixed derivatives."""

import contextlib
import random
import re

import pytest

import rewriter
from tests import oracle
from tests.cases import in_groups
from tests.integrability.mixed.equations import (
    B_FAMILY,
    BENJAMIN_BONA_MAHONY,
    CAMASSA_HOLM,
    CAMASSA_HOLM_IN_M,
    RATIO,
    SINE_GORDON,
    TWO_COMPONENTS,
    as_understood,
)


def found_and_true(system, kind="recursion"):
    result = rewriter.find(system, kind=kind)
    assert result
    for each in result.to_json()["operators"]:
        assert oracle.satisfies(as_understood(result), each["text"], kind)
        assert all(
            oracle.is_symmetry(as_understood(result), s["components"]) for s in each["seeds"]
        )
    return result


@pytest.mark.parametrize("case", in_groups("mixed"), ids=lambda case: case.name)
def test_published_equations(case):
    result = found_and_true(case.text)
    assert result.rank > 0
    assert result.seeds
    assert "weights" not in result.to_json()


@pytest.mark.parametrize(
    ("system", "order"),
    [
        ("u_xt = a*sinh(b*u)", 2),
        ("u*u_xt - u_x*u_t = u^3 - 1", 6),
        ("u_t - 4*u_2xt + 3*u_x + 9*u*u_x = 24*u_x*u_2x + 12*u*u_3x", 2),
        ("m = u - u_2x; m_t + ((u^2 - u_x^2)*m)_x = 0", 2),
        ("u_2xt + 2*u_x*u_2x + u*u_3x = 0", 2),
        ("u_xt = u + 2*u*u_2x + u_x^2", 2),
        ("u_xt = u - 2*i*|u|^2*u_x", 1),
        ("u_2xt + 3*u_x*u_t - u_x - u_t = 0", 6),
        ("u_xt = u_4x + 6*u_x*u_2x", 2),
        (TWO_COMPONENTS, 2),
        ("u_xt = exp(2*u - v); v_xt = exp(2*v - u)", 3),
        pytest.param("m = u - u_2x; m_t + u^2*m_x + 3*u*u_x*m = 0", 6, marks=pytest.mark.slow),
        pytest.param(
            "u_xt = u + (u*v*u_x)_x/2; v_xt = v + (u*v*v_x)_x/2", 1, marks=pytest.mark.slow
        ),
        pytest.param("(u_t + u*u_x)_x + u = 0", 6, marks=pytest.mark.slow),
    ],
)
def test_other_equations(system, order):
    assert found_and_true(system).rank == order


def test_camassa_holm_has_the_inverse_of_the_ratio():
    found = rewriter.find(CAMASSA_HOLM_IN_M).operator
    assert found * rewriter.operator(RATIO, system=CAMASSA_HOLM_IN_M) == rewriter.operator("-2")
    assert rewriter.operator(str(found)) == found


@pytest.mark.parametrize("system", [CAMASSA_HOLM, CAMASSA_HOLM_IN_M])
def test_a_saved_operator_reads_back(system):
    assert rewriter.verify(system, rewriter.find(system).to_json())


def test_a_saved_definition_must_agree():
    with pytest.raises(rewriter.InputError, match="another definition"):
        rewriter.verify("m = u - 4*u_2x; m_t = u*m_x", rewriter.find(CAMASSA_HOLM_IN_M).to_json())


@pytest.mark.parametrize("kind", ["conjugate", "hamiltonian", "symplectic"])
@pytest.mark.parametrize("system", [SINE_GORDON, CAMASSA_HOLM])
def test_other_kinds(system, kind):
    found_and_true(system, kind)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (BENJAMIN_BONA_MAHONY, "orders 2 to 5, made of polynomials in u - u_2x"),
        ("u_xt = sin(u) + sin(2*u)", "orders 2 to 5, made of polynomials in u_x"),
        ("u_t - u_2xt + u_x + u*u_x = u*u_3x + 3*u_x*u_2x", "no such density"),
    ],
)
def test_none_says_what_was_searched(system, words):
    result = rewriter.find(system)
    assert result.status == "none"
    assert words in str(result)
    assert words in result.to_json()["searched"]["coefficients"]
    assert "no proof" in str(result)


def test_operators_of_the_symmetry_alone_are_withheld():
    """The symmetry is two equal heat equations, which have four operators of rank 1."""
    result = found_and_true("u_xt = v; v_xt = u")
    assert list(map(str, result.operators)) == ["[[D_x, 0], [0, D_x]]", "[[0, D_x], [D_x, 0]]"]


@pytest.mark.parametrize(
    ("system", "conditions"),
    [
        ("u_xt = exp(u) + exp(c*u)", {"c - 1", "c + 1", "c + 2", "2*c + 1"}),
        pytest.param(B_FAMILY, {"b - 2", "b - 3"}, marks=pytest.mark.slow),
    ],
)
def test_special_values(system, conditions):
    result = rewriter.find(system)
    assert {str(each) for own in result.findings for each in own.conditions} == conditions
    assert all(own.conditions for own in result.findings)


@pytest.mark.parametrize(
    ("system", "ranks"), [(SINE_GORDON, [1, 3, 5]), (CAMASSA_HOLM_IN_M, [3, 5, 7])]
)
def test_hierarchy(system, ranks):
    result = rewriter.hierarchy(system, 3)
    assert [each.rank for each in result.symmetries] == ranks
    assert all(oracle.is_symmetry(system, str(each.components)) for each in result.symmetries)


def test_long_symmetries_keep_their_meaning():
    result = rewriter.hierarchy(CAMASSA_HOLM, 4)
    *_, third, fourth = (each.components for each in result.symmetries)
    assert oracle.is_symmetry(as_understood(result), str(fourth))
    assert fourth == rewriter.expression(str(fourth), system=CAMASSA_HOLM)
    assert fourth != third
    assert fourth - rewriter.expression(str(fourth), system=CAMASSA_HOLM) == third - third


@pytest.mark.parametrize(
    ("system", "symmetries", "cosymmetries", "density"),
    [
        (SINE_GORDON, 3, 2, "cos(u)"),
        (CAMASSA_HOLM, 3, 3, "u^3 + u*u_x^2"),
        (CAMASSA_HOLM_IN_M, 3, 4, "m^(1/2)"),
        (BENJAMIN_BONA_MAHONY, 1, 2, "u^2 + u_x^2"),
        (TWO_COMPONENTS, 2, 4, "m/r"),
    ],
)
def test_lists(system, symmetries, cosymmetries, density):
    laws = rewriter.densities(system)
    equations, listed = as_understood(laws), laws.to_json()["densities"]
    assert density in [each["density"] for each in listed]
    assert all(oracle.is_conservation_law(equations, e["density"], e["flux"]) for e in listed)
    for command, count, is_solution in (
        (rewriter.symmetries, symmetries, oracle.is_symmetry),
        (rewriter.cosymmetries, cosymmetries, oracle.is_cosymmetry),
    ):
        listed = command(system).to_json()[command.__name__]
        assert len(listed) == count
        assert all(is_solution(equations, each["components"]) for each in listed)


def test_a_symmetry_that_leaves_the_rows_alone_is_not_listed():
    result = rewriter.symmetries("m = u_x; m_t = u_x*u_2x", max_rank=1)
    assert all(each.components for each in result.symmetries)
    assert "m_x" in [str(each.components) for each in result.symmetries]


def test_report():
    result = rewriter.report(SINE_GORDON)
    assert result.operator == rewriter.operator("D_x^2 + u_x^2 - u_x*D_x^-1*u_2x")
    assert all(result.checks)
    assert {each.property for each in result.checks} >= {"hereditary", "compatible"}
    assert "R1*H1 = H2" in result.relations
    assert "Master symmetries are sought only" in str(result)


def test_a_limit_leaves_the_orders_that_were_finished():
    def stop(progress):
        return "order 4" not in progress.stage

    with pytest.raises(rewriter.RewriterError) as caught:
        rewriter.find(BENJAMIN_BONA_MAHONY, progress=stop)
    assert "orders 2 to 3" in str(caught.value.partial)


def test_changed_equations_give_a_true_operator_or_an_error():
    chance = random.Random(13)
    pieces = ["u", "u_x", "u_t", "u_xt", "u_2xt", "x", "2", "0", "-", "*", "/", ";", "v_xt = u"]
    found = 0
    for _ in range(24):
        tokens = re.findall(r"\w+|\S", chance.choice([SINE_GORDON, "u_t - u_2xt = u*u_x"]))
        tokens[chance.randrange(len(tokens))] = chance.choice(pieces)
        with contextlib.suppress(rewriter.RewriterError):
            result = rewriter.find(" ".join(tokens), max_rank=2)
            found += bool(result)
            assert all(oracle.satisfies(as_understood(result), str(r)) for r in result.operators)
    assert found
