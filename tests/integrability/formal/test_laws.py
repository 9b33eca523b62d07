"""`formal`, and its part in `find`, against published indices and the oracle."""

import pytest

import rewriter
from tests import oracle
from tests.cases import in_groups
from tests.script.catalogue import LISTED, title
from tests.support import run, run_json

FIRST_FAILURES = [
    ("u_t = u^2*u_x + u_2x", 0),
    ("u_t = u^3*u_x + u_3x", 1),
    ("u_t = u_2x + u - u^2", 1),
    ("u_t = u*u_x + u_2x + u_3x", 3),
    ("u_t = -u_4x - 2*u_2x + u - u^3", 3),
    ("u_t = -u*u_x - u_2x - u_4x", 5),
    ("u_t = 2*u^2*u_x + 3*u*u_3x + 6*u_2x*u_x + u_5x", 5),
    ("u_t = u*u_x + u_3x - u_5x", 9),
    ("u_t = u*u_x + u_5x", 9),
    ("u_t = u*u_x + u_7x", 13),
    ("u_t = (u^2)_x + (u^2)_3x", -1),
    ("u_t = sqrt(u)*u_x + u_3x", 1),
    ("u_t = sin(u)*u_x + u_3x", 1),
    ("u_t = u_2x + u^3*v^2; v_t = -v_2x - u^2*v^3", 1),
    ("u_t = v_x; v_t = u^2*u_x + u_3x", 1),
]
PASSING = [
    "u_t = 6*u*u_x + u_3x",
    "u_t = u_2x + 2*u^2*v; v_t = -v_2x - 2*u*v^2",
    "u_t = -v_2x - v*(u^2 + v^2); v_t = u_2x + u*(u^2 + v^2)",
    "u_t = v_x; v_t = u*u_x - u_3x",
    "u_t = u_4x + v^2; v_t = v_4x/5",
    "u_t = (u + 1)^3*u_3x",
    "u_t = u_2x + sin(u)*u_x^2",
]


def conditions(result):
    return {frozenset(map(str, each.conditions)) for each in result.holds_where}


def branches(system, *groups):
    return {frozenset(str(rewriter.expression(c, system=system)) for c in own) for own in groups}


@pytest.mark.parametrize(("system", "index"), FIRST_FAILURES)
def test_first_law_that_fails(system, index):
    document = run_json("formal", system, code=1)
    failed = document["obstruction"]
    assert (document["status"], failed["index"]) == ("fails", index)
    assert oracle.is_obstruction(system, failed["density"], failed["value"])
    for law in document["laws"]:
        assert oracle.is_conservation_law(system, law["density"], law["flux"])


@pytest.mark.parametrize(("system", "index"), FIRST_FAILURES)
def test_find_gives_the_law_as_its_reason(system, index):
    stages = set()
    result = rewriter.find(
        system, progress=lambda each: stages.add(each.stage.split()[:1] == ["rank"])
    )
    assert (result.status, result.obstruction.index) == ("none", index)
    assert True not in stages
    assert "free of t, of any order" in str(result) and "no proof" not in str(result)
    assert ("nondegenerate" in str(result)) == (";" in system)


@pytest.mark.parametrize("system", PASSING)
def test_laws_that_hold(system):
    result = rewriter.formal(system, count=4)
    assert result.status == "holds" and result.laws[-1].index == 4
    for law in result.laws:
        assert oracle.is_conservation_law(system, str(law.density), str(law.flux))


def test_densities_are_the_usual_ones():
    laws = rewriter.formal("u_t = u^3*u_3x + 3*u^2*u_x*u_2x", count=0).laws
    assert [str(law.density) for law in laws] == ["1/u", "3*u_x/u"]
    # The residue of the square root of D_x^2 + 4*u + 2*u_x*D_x^-1.
    assert str(rewriter.formal("u_t = 6*u*u_x + u_3x").laws[2].density) == "2*u"


def test_every_integrable_scalar_example_passes():
    tested = 0
    for path in (each for each in LISTED if title(each)[2] == "integrable"):
        system = rewriter.system(path)
        try:
            result = rewriter.formal(system) if len(system.fields) == 1 else None
        except rewriter.InputError as error:
            reasons = ("on t", "order", "not solved", "u[n+1], u and u[n-1]")
            assert any(why in error.message for why in reasons), path
        else:
            tested += result is not None
            assert result is None or result.status == "holds", path
    assert tested >= 30


def test_fifth_order_family():
    system = "u_t = a*u^2*u_x + b*u_x*u_2x + c*u*u_3x + u_5x"
    assert conditions(rewriter.formal(system)) == branches(
        system,
        ["5*a - c^2", "b - c"],
        ["5*a - c^2", "2*b - 5*c"],
        ["10*a - 3*c^2", "b - 2*c"],
    )


def test_seventh_order_family():
    system = (
        "u_t = u_7x + 42*u*u_5x + b*u_x*u_4x + c*u_2x*u_3x + d*u^2*u_3x + e*u*u_x*u_2x"
        " + f*u_x^3 + g*u^3*u_x"
    )
    lax, sawada_kotera_ito, kaup_kupershmidt = (
        [126, 210, 630, 2520, 630, 3780],
        [84, 126, 504, 1512, 252, 2016],
        [147, 252, 504, 2268, 630, 2016],
    )
    assert conditions(rewriter.formal(system)) == {
        frozenset(f"{name} - {value}" for name, value in zip("bcdefg", own, strict=True))
        for own in (lax, sawada_kotera_ito, kaup_kupershmidt)
    }


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("u_t = u^p*u_x + u_3x", [["p - 1"], ["p - 2"]]),
        # Neither term vanishes; they cancel.
        ("u_t = u^p*u_x - u^3*u_x + u_3x", [["p - 3"]]),
        ("u_t = (a - 1)*u_5x + u*u_x + u_3x", [["a - 1"]]),
    ],
)
def test_special_values(system, expected):
    assert conditions(rewriter.formal(system)) == branches(system, *expected)


@pytest.mark.parametrize(("order", "condition"), [(2, "f''(u)"), (3, "f'''(u)")])
def test_arbitrary_function(order, condition):
    result = rewriter.formal(f"u_t = f(u)*u_x + u_{order}x", functions="f")
    assert conditions(result) == {frozenset([condition])}


def test_a_flux_that_cannot_be_written_leaves_later_laws_undecided():
    result = rewriter.formal("u_t = u_3x + 3*u_x*u_2x/(1 + u^2) + u_x^3*(1 - 2*u)/(1 + u^2)^2")
    assert result.status == "holds"
    assert (None in [law.flux for law in result.laws]) == ("undecided" in str(result))


@pytest.mark.parametrize(
    ("system", "why"),
    [
        ("u_t = u*u_x", "order"),
        ("u_t = u*u_x + u_3x - u/(2*t)", "depends on t"),
        ("u_t = u_2x + v^2; v_t = v_2x", "repeated eigenvalue"),
        ("u_t = u_3x + v*v_x; v_t = (u*v)_x", "eigenvalue 0"),
    ],
)
def test_it_says_why_it_does_not_apply(system, why):
    code, _, err = run("formal", system)
    assert code == 2 and why in err


def test_a_law_does_not_end_a_search_that_it_does_not_exclude():
    stages = set()
    result = rewriter.find(
        "u_t = u^3*u_x + u_3x", max_explicit=1, max_rank=2, progress=lambda p: stages.add(p.stage)
    )
    assert "rank 2" in stages and result.obstruction.index == 1
    # Only the sequence of u fails, so the degenerate operator for v is still found.
    result = rewriter.find("u_t = u_3x + u^3*u_x; v_t = 2*v_3x + v*v_x")
    assert result.findings[0].degenerate and result.obstruction is None


def test_laws_that_hold_make_a_candidate():
    result = rewriter.find("u_t = u_4x + v^2; v_t = v_4x/5")
    assert result.to_json()["obstruction"] is None
    assert "candidate for integrability" in str(result) and "no proof" in str(result)


def test_report_and_scripts_have_the_laws():
    case = in_groups("none")[0]
    assert run_json("report", case.text)["formal"]["obstruction"]["index"] == 1
    assert run("run", f"{case.text}\nassert formal().obstruction.index == 1").code == 0


def test_what_fails_for_all_parameters_fails_for_generic_functions_only():
    out = str(rewriter.formal("u_t = a*f(u)*u_x + u_3x", functions="f"))
    assert "where f'''(u) = 0" in out and "For generic functions and all nonzero values" in out


@pytest.mark.parametrize("command", [rewriter.formal, rewriter.find])
@pytest.mark.parametrize("factor", ["exp(a*u) + exp(-a*u) - 2*cosh(u)", "(u + 1)^a - u^3"])
def test_no_proof_covers_values_at_which_functions_may_cancel(command, factor):
    # These are integrable at a = 1 and a = 3.
    out = str(command(f"u_t = u_3x + ({factor})*u_x"))
    assert "for generic parameters" in out and "were not examined" in out
    assert "for all" not in out.lower()
