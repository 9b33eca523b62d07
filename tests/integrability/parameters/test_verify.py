import rewriter
from tests import oracle
from tests.integrability.parameters.families import FIFTH_ORDER, IRRATIONAL, LAX
from tests.integrability.parameters.points import point_on, same_ideal
from tests.support import run, run_json

LAX_OPERATOR = "D_x^2 + 2/5*gamma*u + 1/5*gamma*u_x*D_x^-1"
CANDIDATE = "D_x^2 + c2*u + c3*u_x*D_x^-1"


def test_a_failing_operator_says_where_it_holds():
    (branch,) = run_json("verify", FIFTH_ORDER, "--operator", LAX_OPERATOR, code=1)["holds_where"]
    assert same_ideal(branch["conditions"], LAX)
    out = run("verify", FIFTH_ORDER, "--operator", LAX_OPERATOR).out
    assert "It holds where alpha = 3/10*gamma^2, beta = 2*gamma." in out


def test_a_wrong_operator_holds_nowhere():
    assert rewriter.verify(FIFTH_ORDER, "D_x^2 + gamma*u + u_x*D_x^-1 + D_x*u").holds_where == ()


def test_values_that_make_the_operator_zero_do_not_count():
    assert rewriter.verify("u_t = a*u*u_x + u_3x", "(a - 1)*D_x").holds_where == ()


def test_unknowns_are_solved_on_the_branches():
    data = run_json("verify", IRRATIONAL, "--operator", CANDIDATE, "--unknowns", "c2,c3")
    (found,) = data["operators"]
    assert same_ideal(found["conditions"], ["3*gamma^2 - 20", "beta - 2*gamma"])
    point = point_on(found["conditions"])
    assert oracle.satisfies(data["equations"], found["text"], parameters=point)


def test_a_constant_solution_does_not_hide_the_branches():
    system = "u_t = 6*u*u_x + u_3x + (k - 1)*u_2x"
    candidate = "a*D_x^2 + b*u + c*u_x*D_x^-1 + d"
    data = run_json("verify", system, "--operator", candidate, "--unknowns", "a,b,c,d")
    assert [(each["conditions"], each["text"]) for each in data["operators"]] == [
        (["k - 1"], "D_x^2 + 4*u + 2*u_x*D_x^-1"),
        (["k - 1"], "1"),
    ]


def test_an_exponent_has_special_values_too():
    power = "u_t = u^p*u_x + u_3x"
    out = run("verify", power, "--operator", "D_x^2 + 2/3*u + 1/3*u_x*D_x^-1").out
    assert "It holds where p = 1." in out
    out = run("verify", power, "--operator", CANDIDATE, "--unknowns", "c2,c3").out
    assert "Solution where p = 1, verified: c2 = 2/3, c3 = 1/3" in out
    out = run("check", "hereditary", "D_x^2 + u^p + u_x/2*D_x^-1", "--constants", "p").out
    assert "It holds where p = 1." in out
