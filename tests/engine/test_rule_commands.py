"""`rewriter rules` and `rewriter why-not`."""

import pytest

import rewriter
from tests.engine.samples import LETTERS, SL2, SWAPS, WEYL, wrong_leibniz
from tests.support import run, run_json


def test_the_list_has_names_and_places():
    listed = run("rules", "--add-rules", WEYL).out
    assert "leibniz (rules/leibniz.rules, line 2)" in listed and "a * b -> b * a + 1" in listed
    names = [rule["name"] for rule in run_json("rules")["rules"]]
    assert {"leibniz", "inverse_leibniz", "by_parts"} < set(names)


def test_the_source_loads_as_the_same_rules(tmp_path):
    path = tmp_path / "all.rules"
    own = "operator k; parameters q; rule r: k^?n -> q # why\nrule s: k*u ->\n  u*k"
    assert run("rules", "--source", "--add-rules", WEYL, "--add-rules", own, "-o", path).code == 0
    assert "# A derivative moves" in path.read_text()
    assert run("rules", "--source", "--rules", path).out == path.read_text()
    assert run("normalize", "D_x*u + a*b + k", "--rules", path).out == "b*a + u*D_x + u_x + q + 1\n"


def test_the_built_in_rules_join():
    report = run_json("rules", "--check")
    assert (report["status"], report["failures"], report["max_exponent"]) == ("holds", [], 3)
    assert report["critical_pairs"] > 500


@pytest.mark.parametrize(
    "rules",
    [
        WEYL,
        SL2,
        LETTERS + "rule r: a^2 -> 1\nrule s: b*a -> -a*b",
        LETTERS + "rule r: a*?f -> ?f*a + diff(?f, x)",
        LETTERS + "rule r: a^?n*b -> b*a^?n + ?n*a^(?n - 1) if ?n > 0",
    ],
)
def test_rules_that_join(rules):
    assert rewriter.check_rules(rules=rules)


def test_an_overlap_that_does_not_join():
    rules = LETTERS + "rule p: a*b -> a\nrule q: b*c -> b"
    (failure,) = run_json("rules", "--check", "--rules", rules, code=1)["failures"]
    assert failure == {
        "term": "a*b*c",
        "rules": ["p", "q"],
        "normal_forms": ["a*c", "a"],
        "series": None,
    }


@pytest.mark.parametrize(
    ("rules", "term"),
    [
        (SL2.read_text().replace("- 2 * f", "+ 2 * f"), "e*h*f"),
        (LETTERS + "rule p: a*b -> c\nrule q: a*b -> b", "a*b"),
        (LETTERS + "rule p: a*b*c -> 1\nrule q: b -> c", "a*b*c"),
        (LETTERS + "rule p: a^2 -> b", "a^3"),
        (LETTERS + "rule p: a*b*a -> c", "a*b*a*b*a"),
        (LETTERS + "rule p: a^2*b -> c\nrule q: c*a^3 -> b", "c*a^3*b"),
        (LETTERS + "rule p: a*u -> 1\nrule q: u*b -> 1", "a*u*b"),
        (LETTERS + "rule p: a*?f -> ?f*a + ?f", "a*f*g"),
        (LETTERS + "rule p: a^?n*b -> b*a^?n + a^(?n - 1) if ?n > 0", "a^2*b"),
        (LETTERS + "rule p: a^?n -> 0 if ?n == 7\nrule q: a^?n -> b if ?n > 6", "a^7"),
    ],
)
def test_every_kind_of_overlap_is_found(rules, term):
    result = rewriter.check_rules(rules=rules)
    assert not result and term in [pair.term for pair in result.failures]


def test_a_wrong_leibniz_rule_does_not_join():
    code, out, _ = run("rules", "--check", "--rules", wrong_leibniz(), "--max-exponent", 1)
    assert code == 1
    assert "D_x*D_x*f has two normal forms" in out and "exponents from -1 to 1" in out
    assert "f*D_x^2 + f_x*D_x + f_2x" in out and "f*D_x^2 + 2*f_x*D_x + f_2x" in out


def test_rules_that_loop_are_not_said_to_join():
    code, out, err = run("rules", "--check", "--rules", SWAPS)
    assert (code, out) == (3, "") and "the rules loop" in err


@pytest.mark.parametrize("words", [("--source", "--check"), ("--max-exponent", 2)])
def test_options_that_do_not_go_together(words):
    assert run("rules", *words).code == 2


@pytest.mark.parametrize(
    ("rule", "term", "reason"),
    [
        ("leibniz", "D_x^-1*u", "the condition `?n > 0` fails: -1 > 0 is false"),
        ("leibniz", "u*D_x", "the term ends where the pattern needs ?f"),
        ("leibniz", "D_x*alpha", "a constant is no function"),
        ("leibniz", "u", "the term has no D_x"),
        ("leibniz", "D_x*a", "?f does not match a: that is not a function"),
        ("leibniz", "0", "no letter"),
        ("inverse_leibniz", "D_x^-1*u", "no series was asked for"),
        ("by_parts", "D_x*u*D_x", "the exponent has the other sign"),
        ("nested_by_parts", "D_x^-1*u*D_x^-1", "`integral(?f) != 0` fails: 0 != 0 is false"),
        ("double_integral", "D_x^-1", "the power is too low"),
        ("commute", "a*u*b", "b does not match u"),
    ],
)
def test_why_not(rule, term, reason):
    code, out, _ = run("why-not", rule, term, "--add-rules", WEYL)
    assert code == 1 and "does not apply" in out and reason in out


def test_why_not_says_when_a_rule_applies_or_another_comes_first():
    result = rewriter.why_not("leibniz", "D_x*D_x*u")
    assert result and "gives D_x*u*D_x + D_x*u_x" in result.reasons[0]
    assert "but rule powers" in result.reasons[0]
    assert rewriter.why_not("inverse_leibniz", "D_x^-1*u", series=3)
    assert "the rules are powers, leibniz" in run("why-not", "leibnitz", "u").err


def test_rules_for_an_inverse_must_agree_with_its_cancelling():
    weyl = LETTERS + "rule p: a*b -> b*a + 1; rule q: a^-1*b -> b*a^-1"
    assert rewriter.check_rules(rules=weyl + " - a^-2")
    first, second = rewriter.check_rules(rules=weyl).failures
    assert (first.term, first.rules) == ("a^-1*a*b", ("p", "*"))
    assert (second.term, second.normal_forms) == ("a*a^-1*b", ("a^-1 + b", "b"))
    shift = LETTERS + "rule p: x*a -> a*(x + 1); rule q: x*a^-1 -> a^-1*(x {} 1)"
    assert rewriter.check_rules(rules=shift.format("-"))
    assert rewriter.check_rules(rules=shift.format("+")).failures[0].term == "x*a*a^-1"


def test_an_overlap_beyond_the_samples_is_not_denied():
    far = LETTERS + "rule p: a^?n -> b if ?n == 20; rule q: a^?n -> c if ?n > 15"
    assert "No rules overlap on the samples tried." in str(rewriter.check_rules(rules=far))
    assert not rewriter.check_rules(rules=far, max_exponent=20)
