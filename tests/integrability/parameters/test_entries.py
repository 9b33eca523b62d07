"""Each entry of a list is given once, for all its values, and claims no more than is known."""

import pytest

import rewriter
from tests import oracle
from tests.integrability.parameters.points import point_on
from tests.integrability.parameters.test_listings import holds
from tests.support import run

EXPONENTIAL = "u_t = u_2x + u_x^2 + exp(a*u)*u_x"


def entries(command, system, **settings):
    """The formulas with their conditions. The oracle checks each."""
    data = getattr(rewriter, command)(system, **settings).to_json()
    for each in data[command]:
        assert holds(command, data["equations"], each, point_on(each["conditions"]))
    formulas = (each.get("density") or ", ".join(each["components"]) for each in data[command])
    return [(f, *each["conditions"]) for f, each in zip(formulas, data[command], strict=True)]


@pytest.mark.parametrize("command", ["densities", "cosymmetries"])
def test_a_solution_of_many_branches_is_listed_once(command):
    assert entries(command, EXPONENTIAL, max_rank=0) == [("exp(u)",)]


def test_a_special_solution_is_tested_on_the_general_system(monkeypatch):
    monkeypatch.setattr("rewriter.integrability.parameters.exponentials._MOST_WITH_PARAMETERS", 0)
    assert entries("densities", EXPONENTIAL, max_rank=0) == [("exp(u)",)]
    system = f"{EXPONENTIAL} + (b - 2)*u^2"
    assert entries("densities", system, max_rank=0) == [("exp(u)", "b - 2")]


@pytest.mark.parametrize(
    ("system", "name", "density", "value"),
    [
        (EXPONENTIAL, "a", "exp(u)", "-1"),
        ("u_t = u_3x + u^p*u_x", "p", "u^2", "-2"),
        ("u_t - u_2xt = u^p*u_x", "p", "u", "-1"),
    ],
)
def test_a_pole_of_the_flux_does_not_repeat_the_density(system, name, density, value):
    result = rewriter.densities(system, max_rank=0)
    assert [law.conditions for law in result.densities if str(law.density) == density] == [()]
    start = f"Where {name} = {value}: the flux of {density} is "
    (note,) = (note for note in result.to_json()["notes"] if note.startswith(start))
    special = system.replace(f"{name}*", f"({value})*").replace(f"^{name}", f"^({value})")
    assert oracle.is_conservation_law(special, density, note.removeprefix(start)[:-1])


def test_only_if_is_said_only_of_an_entry_that_fails_elsewhere():
    one = run("densities", "u_t = u_3x + (a - 1)*u^2", "--rank", 3).out
    assert "rho1 = u  # rank 3, only if a = 1" in one
    two = run("densities", "u_t = u_3x + (a - 1)*(a - 2)*u^2", "--rank", 3).out
    assert "rank 3, if a = 1" in two and "rank 3, if a = 2" in two


@pytest.mark.parametrize(
    ("command", "system", "rank", "expected"),
    [
        ("densities", "u_t = u_2x + u_x^2/2", 0, ["exp(1/2*u)"]),
        ("densities", "u_t = u_2x + 3*u_x^2 + u*u_x", 0, ["exp(3*u)"]),
        ("densities", "u_t = a*u_2x + b*u_x^2", 0, ["exp(b*u/a)"]),
        ("symmetries", "u_t = u_2x + u_x^2/2", 0, ["1", "exp(-1/2*u)"]),
        ("cosymmetries", "u_t = u_2x + a*u_x^2", 0, ["exp(a*u)"]),
        ("densities", "u_t = u_3x - 2*u_x^3", 0, ["exp(2*u)", "exp(-2*u)"]),
        ("densities", "u_t = u_3x + u_x^3", 0, ["cos(sqrt(2)*u)", "sin(sqrt(2)*u)"]),
        ("cosymmetries", "u_t = u_3x + a^2*u_x^3/2", 0, ["cos(a*u)", "sin(a*u)"]),
        ("densities", "u_t = u_2x + u_x^2 + sin(u)*u_x", 0, ["exp(u)"]),
        ("densities", "u_t = exp(2*u[n+1] - 2*u) - 1", 0, ["exp(2*u)"]),
        (
            "densities",
            "u_t = u_2x + u_x^2 + 2*u_x*v_x; v_t = -v_2x + v_x^2 + 2*u_x*v_x",
            1,
            ["u_x*exp(-u + v)"],
        ),
    ],
)
def test_the_rate_of_an_exponential_is_solved_for(command, system, rank, expected):
    found = entries(command, system, rank=rank)
    assert sorted(found) == sorted((formula,) for formula in expected)


def test_a_rate_on_a_branch():
    found = entries("densities", "u_t = u_3x + a*u_x*u_2x + u_x^3 + (b - 1)*u_x^2", rank=0)
    assert found and all("b - 1" in conditions for _, *conditions in found)


def test_a_rate_that_cannot_be_written_keeps_a_name():
    result = rewriter.densities("u_t = u_3x + k*u_x^3", rank=0)
    assert entries("densities", "u_t = u_3x + k*u_x^3", rank=0) == [("exp(l*u)", "2*k + l^2")]
    assert "In an entry with l, that is any nonzero constant" in str(result)
    assert {s.name for s in result.densities[0].density.to_sympy().free_symbols} == {"l", "x", "t"}


def test_a_named_rate_is_not_repeated_for_its_values():
    result = rewriter.densities("u_t = u_3x + a*u_x^3 + exp(a*u)*u_x", rank=0)
    assert [str(law.density) for law in result.densities] == ["exp(k*u)"]


def test_a_pole_of_a_rate_is_named():
    result = rewriter.densities("u_t = (a - 1)*u_2x + u_x^2", rank=0)
    assert [str(law.density) for law in result.densities] == ["exp(u/(a - 1))"]
    assert "Where a = 1: an entry of rank 0 has a pole" in str(result)


def test_a_rate_that_is_a_sum_is_recognized_on_a_branch():
    system = "u_t = b*u_2x + (a - 1)*u_x^2 - exp(a*u)*u_x"
    found = rewriter.cosymmetries(system, rank=0, max_explicit=1).cosymmetries
    assert [str(each.components) for each in found] == ["exp((a - 1)*u/b)"]


def test_the_ranks_with_exponentials_are_named():
    searched = rewriter.densities("u_t = u_2x + u_x^2", max_rank=4).searched.coefficients
    assert "at ranks 0, 1, 2, 3, those that are at most linear in u times exp(k*u)" in searched


def test_rates_that_take_too_much_work_are_not_claimed(monkeypatch):
    monkeypatch.setattr("rewriter.integrability.parameters.exponentials._MOST_WORK", 100)
    result = rewriter.densities("u_t = u_2x + u_x^2", max_rank=2)
    assert result.status == "none" and "exp" not in result.searched.coefficients


@pytest.mark.parametrize(
    ("system", "special", "rank"),
    [
        ("u_t = u_3x + u^p*u_x", "u_t = u_3x + u^2*u_x", 5),
        ("u_t = u_2x + u^p - u^2", "u_t = u_2x", 4),
    ],
)
def test_none_is_generic_where_special_values_can_have_more(system, special, rank):
    assert rewriter.symmetries(special, max_rank=8)
    result = rewriter.symmetries(system, rank=rank, max_degree=1)
    assert f"No symmetries found at rank {rank}, for generic parameters." in str(result)
    assert any("can be missed" in note for note in result.to_json()["notes"])


def test_none_is_for_any_values_where_all_were_searched():
    text = str(rewriter.densities("u_t = u_2x + a*u^2", max_rank=4))
    assert "for any nonzero parameters." in text and "can be missed" not in text
