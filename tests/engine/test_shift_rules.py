"""The rules of lattices are rules like any others, and users' rules can shift and substitute."""

import pytest

import rewriter
from tests.cases import BY_NAME
from tests.support import ROOT, run

VOLTERRA = BY_NAME["Volterra"]
JACKSON = ROOT / "examples" / "rules" / "q_difference.rules"


def changed(old, new):
    source = rewriter.list_rules(lattice=True).source
    assert old in source
    return source.replace(old, new, 1)


def test_they_are_listed_only_for_lattices_and_all_overlaps_join():
    assert not {*rewriter.list_rules().names} & {*rewriter.list_rules(lattice=True).names}
    assert rewriter.check_rules(lattice=True, max_exponent=2)
    assert not rewriter.check_rules(rules=changed("* (n + 1)", "* n"), max_exponent=1)


def test_a_wrong_rule_changes_the_verdict():
    wrong = changed("-> shift(?f, ?k) *", "-> ?f *")
    assert rewriter.verify(VOLTERRA.text, VOLTERRA.operator_text, rules=wrong).status == "fails"
    copied = rewriter.verify(VOLTERRA.text, VOLTERRA.operator_text, rules=changed("", ""))
    assert copied and "own_rules" not in copied.to_json()


def test_a_trace_replays_and_explains():
    trace = rewriter.Trace()
    rewriter.normalize("(S - 1)^-1*u[n+1]*S*n*(S - 1)^-1", trace=trace)
    assert {"shift_right", "nested_sum_by_parts"} <= trace.counts.keys()
    assert trace.why("n*u*(S - 1)^-1").steps[-1].rule == "nested_sum_by_parts"
    saved = trace.to_json()
    assert rewriter.replay(saved).status == "holds" and not rewriter.replay(saved).notes
    assert not rewriter.replay(saved, rules=changed("-> shift(?f, ?k) *", "-> ?f *"))
    saved["steps"][0]["after"] += " + S"
    assert rewriter.replay(saved).failed_step == 1


def test_why_not():
    assert rewriter.why_not("shift_right", "S^2*u[n-1]")
    outcome = run("why-not", "nested_sum_by_parts", "(S - 1)^-1*u*(S - 1)^-1", "--lattice")
    assert outcome.code == 1 and "0 != 0 is false" in outcome.out


def test_a_letter_of_ones_own_that_shifts():
    rules = "operator E; rule shift: E*?f -> shift(?f, 2)*E"
    assert str(rewriter.operator("E*n*u", add_rules=rules)) == "(n*u[n+2] + 2*u[n+2])*E"


def test_a_declared_s_stays_the_users_letter():
    rules = "operator S; rule step: S*?f -> subs(?f, x, x + 1)*S"
    assert str(rewriter.operator("S*x^2", add_rules=rules)) == "(x^2 + 2*x + 1)*S"
    assert str(rewriter.operator("S*t", add_rules="operator S")) == "S*t"


def test_the_q_derivative():
    def read(text):
        return rewriter.operator(text, add_rules=JACKSON)

    assert read("Q*x^3") == read("q^3*x^3*Q + (q^2 + q + 1)*x^2")
    assert read("Q*x - q*x*Q") == read("1")
    assert rewriter.check_rules(rules=JACKSON)
    with pytest.raises(rewriter.InputError, match="function of x alone"):
        read("Q*u")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("-> shift(?f, ?k) *", "-> shift(?f, -?k) *"),
        ("sum(j, 0, ?k - 1, S^j)", "sum(j, 1, ?k, S^j)"),
    ],
)
def test_a_wrong_rule_changes_what_is_found(old, new):
    right = rewriter.find(VOLTERRA.text, rules=changed("", ""))
    assert str(right.operator) == str(rewriter.operator(VOLTERRA.operator_text))
    wrong = rewriter.find(VOLTERRA.text, rules=changed(old, new), max_rank=1, max_degree=2)
    assert str(wrong.operator) != str(right.operator)
    assert rewriter.find(VOLTERRA.text, max_rank=1, max_degree=2).operator == right.operator
