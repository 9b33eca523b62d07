import itertools
import re

import pytest
import sympy

import rewriter
from tests import oracle
from tests.integrability.parameters.families import (
    FIFTH_ORDER,
    HIROTA_SATSUMA,
    IRRATIONAL,
    KAUP_KUPERSHMIDT,
    LAX,
    SAWADA_KOTERA,
    SHARMA_TASSO_OLVER,
)
from tests.integrability.parameters.points import meets, point_on, polynomial, same_ideal
from tests.support import run, run_json

COMMANDS = ("symmetries", "cosymmetries", "densities")


def holds(command, equations, entry, point):
    if command == "densities":
        return oracle.is_conservation_law(equations, entry["density"], entry["flux"], point)
    test = oracle.is_symmetry if command == "symmetries" else oracle.is_cosymmetry
    return test(equations, entry["components"], point)


@pytest.mark.parametrize(
    ("command", "system", "rank", "expected"),
    [
        ("symmetries", FIFTH_ORDER, 5, [LAX]),
        ("symmetries", FIFTH_ORDER, 7, [[]]),
        ("symmetries", FIFTH_ORDER, 9, [LAX, SAWADA_KOTERA, KAUP_KUPERSHMIDT]),
        ("densities", FIFTH_ORDER, 4, [["beta - 2*gamma"]]),
        ("densities", FIFTH_ORDER, 6, [["10*alpha + 2*beta^2 - 7*beta*gamma + 3*gamma^2"]]),
        ("densities", FIFTH_ORDER, 10, [LAX]),
        ("cosymmetries", FIFTH_ORDER, 2, [["beta - 2*gamma"]]),
        ("symmetries", HIROTA_SATSUMA, 7, [["2*alpha - 1"]]),
        ("densities", HIROTA_SATSUMA, 8, [["2*alpha - 1"]]),
        ("symmetries", IRRATIONAL, 5, [["3*gamma^2 - 20", "beta - 2*gamma"]]),
    ],
)
def test_the_conditions_of_one_rank(command, system, rank, expected):
    found = run_json(command, system, "--rank", rank)[command]
    assert len(found) == len(expected)
    for conditions in expected:
        assert any(same_ideal(each["conditions"], conditions) for each in found)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("system", [FIFTH_ORDER, HIROTA_SATSUMA, IRRATIONAL, SHARMA_TASSO_OLVER])
def test_each_entry_holds_on_its_branch_and_needs_its_conditions(command, system):
    data = run_json(command, system, "--max-rank", 7)
    assert any(each["conditions"] for each in data[command])
    for each in data[command]:
        assert holds(command, data["equations"], each, point_on(each["conditions"]))
        assert holds(command, data["equations"], each, None) == (not each["conditions"])


def span_at(entries, point):
    """The dimension of the span of the entries whose conditions the point meets."""
    rows = [
        {
            (k, term): c
            for k, text in enumerate(each.get("components") or [each["density"]])
            for term, c in polynomial(text).subs(point).expand().as_coefficients_dict().items()
        }
        for each in entries
        if meets(each["conditions"], point)
    ]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return sympy.Matrix([[row.get(key, 0) for key in keys] for row in rows]).rank()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("system", "weights", "rank"),
    [
        ("u_t = u_3x + (a - 1)*u^2*u_x + (b - 1)*u_x^2 + (c - 1)*u*u_2x", {"u": 1}, 4),
        (
            "u_t = a*u_3x + u*u_x + (b - 1)*v*v_x; v_t = v_3x + (c - 1)*u*v_x + u_x*v",
            {"u": 2, "v": 2},
            5,
        ),
    ],
)
def test_at_each_point_the_entries_span_all_solutions(command, system, weights, rank):
    search = getattr(rewriter, command)
    found = search(system, weights=weights, max_rank=rank).to_json()[command]
    for numbers in itertools.product((1, 2, 4), repeat=3):
        point = dict(zip("abc", numbers, strict=True))
        special = re.sub(r"\b[abc]\b", lambda match, point=point: str(point[match[0]]), system)
        direct = getattr(search(special, weights=weights, max_rank=rank), command)
        assert span_at(found, point) == len(direct), point


def test_a_generic_solution_is_not_repeated_on_a_branch():
    found = run_json("symmetries", "u_t = (a - 1)*u_3x + u*u_x", "--rank", 5)["symmetries"]
    assert [(each["components"], each["conditions"]) for each in found] == [
        (["u*u_x + (a - 1)*u_3x"], [])
    ]


def test_the_text_has_the_conditions_beside_the_formula():
    out = run("densities", FIFTH_ORDER, "--rank", 4).out
    assert "rho1 = u^2  # rank 4, only if beta = 2*gamma" in out
