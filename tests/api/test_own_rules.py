"""A result under a user's own rules says so, and says what the built-in rules make of it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import rewriter
from tests.export.test_json import errors
from tests.support import run, run_json

KDV = "u_t = 6*u*u_x + u_3x"
TRUE = "D_x^2 + 4*u + 2*u_x*D_x^-1"
BUILT_IN = rewriter.list_rules().source
NO_BINOMIALS = BUILT_IN.replace("binomial(?n, k)", "1")
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1"
FAILS = "holds under your rules and fails under the built-in ones"


@pytest.mark.parametrize(
    "words",
    [
        ["find", KDV],
        ["find", KDV, "--kind", "hamiltonian"],
        ["verify", KDV, "--operator", TRUE],
        ["normalize", "D_x*u"],
        ["apply", "D_x", "--to", "u"],
        ["weights", KDV],
        ["densities", KDV],
        ["hierarchy", KDV, "--count", "2"],
        ["check", "hamiltonian", "D_x"],
        ["report", "u_t = u*u_x + u_2x"],
        ["why-not", "leibniz", "D_x*u"],
        ["rules"],
        ["run", "print D_x*u"],
    ],
    ids=lambda words: words[0],
)
def test_every_command_says_so(words):
    _, out, err = run(*words, "--add-rules", WEYL)
    assert "own rules are in force" in out + err and FAILS not in out
    assert run_json(*words, "--add-rules", WEYL)["own_rules"] is True
    assert "own_rules" not in run_json(*words, "--rules", BUILT_IN)


def test_an_operator_of_wrong_rules_is_exposed():
    assert FAILS in run("find", KDV, "--rules", NO_BINOMIALS).out
    document = run_json("find", KDV, "--rules", NO_BINOMIALS)
    (found,) = document["operators"]
    assert (found["holds_under_built_in_rules"], errors(document, "find")) == (False, [])
    assert not rewriter.verify(KDV, found["text"])
    words = ["verify", KDV, "--operator", found["text"], "--rules", NO_BINOMIALS]
    assert FAILS in run(*words).out
    assert run_json(*words)["operator"]["holds_under_built_in_rules"] is False
    assert errors(run_json(*words), "verify") == []


def test_a_true_operator_that_wrong_rules_reject():
    result = rewriter.verify(KDV, TRUE, rules=NO_BINOMIALS)
    assert "fails under your rules and holds under the built-in ones" in str(result)


def test_solved_unknowns_are_judged():
    result = rewriter.verify(
        KDV, "D_x^2 + c1*u + c2*u_x*D_x^-1", unknowns="c1,c2", rules=NO_BINOMIALS
    )
    assert [each["holds_under_built_in_rules"] for each in result.to_json()["operators"]] == [False]


def test_an_operator_is_judged_on_its_branch():
    system = "u_t = 30*u^2*u_x + k*u_x*u_2x + 10*u*u_3x + u_5x"
    (finding,) = rewriter.find(system, max_rank=2, add_rules=WEYL).findings
    assert finding.conditions and finding.holds_under_built_in_rules is True
    assert rewriter.find(KDV).findings[0].holds_under_built_in_rules is None


def test_every_line_of_a_batch_says_so():
    with ThreadPoolExecutor(1) as executor:
        found, broken = rewriter.batch([KDV, "u_t = ("], executor=executor, rules=NO_BINOMIALS)
    assert (found["own_rules"], broken["own_rules"]) == (True, True)
    assert found["operators"][0]["holds_under_built_in_rules"] is False


def test_a_script_prints_no_bare_operator_that_the_built_in_rules_reject():
    assert FAILS in rewriter.run(f"{KDV}; let R = find(); print R", rules=NO_BINOMIALS).output
