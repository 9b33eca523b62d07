"""Users' rules: what they compute, and how faulty and endless ones are refused."""

import pickle
from math import comb, factorial

import pytest

import rewriter
from tests.engine.samples import KDV, LETTERS, SL2, SWAPS, WEYL
from tests.support import run, run_json


def normal(text, rules, **settings):
    return str(rewriter.normalize(text, add_rules=rules, **settings))


def test_weyl_algebra():
    for option in ("--rules", "--add-rules"):
        assert run("normalize", "a^2*b^2", option, WEYL) == (
            0,
            "b^2*a^2 + 4*b*a + 2\n",
            "note: your own rules are in force\n",
        )


def test_weyl_algebra_gives_the_normal_ordering_formula():
    m, n = 12, 9
    terms = (f"{factorial(k) * comb(m, k) * comb(n, k)}*b^{n - k}*a^{m - k}" for k in range(n + 1))
    assert normal(f"a^{m}*b^{n}", WEYL) == normal(" + ".join(terms), WEYL)


@pytest.mark.parametrize("letter", "efh")
def test_the_casimir_element_of_sl2_is_central(letter):
    casimir = rewriter.operator("e*f + f*e + h^2/2", rules=SL2)
    assert str(casimir) == "1/2*h^2 + 2*f*e + h"
    assert casimir * letter == letter * casimir
    assert (casimir + "h + e") * letter != letter * (casimir + "h + e")


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("rule r: a^?n -> a^(?n - 3) if ?n >= 3", "a^10 + a^2", "a^2 + a"),
        ("rule r: a^?n -> 0 if ?n > 2 or ?n < -1", "a^3 + a^2 + a^-1 + a^-2", "a^2 + a^-1"),
        ("rule r: a*?f -> 0 if ?f == u", "a*(u + v)", "a*v"),
        ("rule r: a*?f -> ?f*a + diff(?f, x)", "a^2*u", "u*a^2 + 2*u_x*a + u_2x"),
        ("parameters q\nrule r: a*b -> q*b*a", "a^2*b^3", "q^6*b^3*a^2"),
        ("rule r: u*a -> v", "u^2*a + w*a", "w*a + u*v"),
        # These grow for a while, and end.
        ("rule r: a*b -> b^2*a", "a^7*b", "b^128*a^7"),
        ("rule r: a^?n -> a^(?n - 1)*u if ?n > 0", "a^300", "u^300"),
    ],
)
def test_conditions_and_letters(rules, text, expected):
    assert normal(text, LETTERS + rules) == expected


def test_a_function_that_shrinks_is_no_runaway():
    rule = "rule lower: D_x^-1*?f -> ?f*D_x^-1 - D_x^-1*diff(?f, x)*D_x^-1"
    result = rewriter.normalize("D_x^-1*(x + 1)^15", rules=rule)
    assert f"{factorial(15)}*D_x^-1" in str(result)


def test_a_constant_of_the_input_is_one_in_the_rules():
    assert normal("a^2*b", LETTERS + "rule r: a*b -> q*b*a", constants="q") == "q^2*b*a^2"


def test_rules_come_in_lists_and_stay_with_a_value():
    value = rewriter.operator("a*b", rules=[WEYL, "rule nil: a^2 -> 0"])
    assert str(pickle.loads(pickle.dumps(value)) * "a") == "a"
    assert str(rewriter.operator("a*b")) == "a*b"
    with pytest.raises(rewriter.InputError, match="give Path"):
        rewriter.operator("a*b", rules="weyl.rules")


@pytest.mark.parametrize(
    ("rule", "column", "message"),
    [
        ("rule r: D_x*?f -> ?g*D_x", 19, "?g is not bound"),
        ("rule r: D_x*?f -> ?f if ?n > 0", 25, "?n is not bound"),
        ("rule r: D_x*?f -> gamble(?f)", 19, "gamble"),
        ("rule r: D_x^?n -> binomial(?n)", 19, "takes 2"),
        ("rule leibniz: D_x*?f -> ?f", 1, "exists already (rules/leibniz.rules, line 2)"),
        ("rule r: p*q -> q*p", 9, "declare letters"),
        ("rule r: D_x + ?f -> 0", 15, "no sum"),
        ("rule r: D_x^?n*?n -> 0", 9, "both a function and an exponent"),
        ("rule r: D_x^?n -> 0 if ?n", 24, "a condition is a comparison"),
        ("rule r: D_x*?f -> D_x^?f", 23, "stands for a function"),
        ("rule r: D_x*?f -> 0 if ?f > 0", 24, "stands for a function"),
        ("rule r: D_x*?f -> sum(k, 0, ?f, k)", 29, "stands for a function"),
        ("rule r: D_x^?n*u -> D_x^(n - 1)", 26, "the wildcard is ?n"),
        ("rule r: D_x*?f -> f*D_x", 19, "write ?f"),
        ("rule r: D_x*?f -> D_x(?f)", 19, "D_x*f to compose, or diff(f, x)"),
        ("rule r: D_x*?f -> diff(?f, t)", 19, "derivative in t"),
        ("rule r: D_x*?f -> diff(D_x*?f, x)", 24, "D_x is an operator"),
        ("rule r: D_x*?f -> ?f/D_x", 22, "D_x is an operator"),
        ("rule r: D_x*?f -> integral(D_x)", 28, "D_x is an operator"),
        ("rule r: D_x*?f -> 0 if ?f == D_x", 30, "D_x is an operator"),
        ("rule r: D_x*?f -> ?f/0", 22, "division by zero"),
        ("operator x", 10, "fixed meaning"),
    ],
)
def test_a_faulty_rule_is_refused_when_loaded(rule, column, message, tmp_path):
    path = tmp_path / "faulty.rules"
    path.write_text(f"# A comment.\n{rule}\n")
    code, out, err = run("normalize", "1", "--add-rules", path)
    assert (code, out) == (2, "")
    assert f"faulty.rules, line 2, column {column}:" in err
    assert message in err and "^" in err


def test_an_error_in_a_firing_names_the_rule():
    with pytest.raises(rewriter.InputError, match="in rule r: division by zero"):
        normal("a^2", LETTERS + "rule r: a^?n -> b/(?n - 2)")


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("a -> a*a", "a"),
        ("a -> a*b + b*a", "a"),
        ("a -> 2*a", "a"),
        ("a -> 9^900*a", "a"),
        ("a -> (u + v + u_x + 1)*a", "a"),
        ("a -> (alpha + 1)/(beta + 2)*a + a/(alpha + beta)", "a"),
        ("a -> a/(1 + u + v)", "a"),
        ("a*b -> b^2*a^2", "a^2*b^2"),
        ("a*b -> b*a + a*b*c", "(a + b)^4"),
        ("a^?n -> a^(?n + 1)", "a"),
        ("a^?n -> a^(2*?n)", "a"),
        ("a*?f -> a*(?f + v)^2", "a*u"),
        ("?f*a -> diff(?f, x)*a", "u^3*v*a"),
        ("D_x -> D_x*u*D_x", "D_x"),
        ("D_x^-1*?f -> D_x^-1*diff(?f, x)", "D_x^-1*(u^3*v^3)"),
        ("D_x^-1*?f -> D_x^-1*diff(?f, x)", "D_x^-1*(1/(1 + u^2))"),
        ("D_x^-1*?f -> D_x^-1*(?f^2 + diff(?f, x))", "D_x^-1*(u + v)"),
        ("D_x^-1*?f -> D_x^-1*(?f^2/u)", "D_x^-1*(2*u)"),
        ("D_x^-1*?f -> D_x^-1*(1 + 1/?f)", "D_x^-1*(u + v)"),
        ("D_x^-1*?f -> D_x^-1*sqrt(?f)", "D_x^-1*u"),
    ],
)
def test_endless_rules_stop_early_and_are_named(rule, text):
    trace = rewriter.Trace()
    with pytest.raises(rewriter.LimitError, match=r"responsible:\n(.*\n)*  endless \("):
        normal(text, f"{LETTERS}rule endless: {rule}", trace=trace)
    assert sum(trace.counts.values()) < 300


def test_a_loop_shows_its_cycle_and_only_its_rules():
    code, out, err = run("normalize", "c*D_x*u", "--add-rules", SWAPS + "\nrule r: c -> a*b")
    assert (code, out) == (3, "")
    assert "[there]" in err and "[back]" in err and "the rules loop" in err
    assert "there (<rules>, line 2)" in err and "back (<rules>, line 3)" in err
    assert "leibniz" not in err and "line 4" not in err


def test_a_loop_with_a_built_in_rule_stops_find():
    undo = "rule undo: ?f*D_x -> D_x*?f - diff(?f, x)"
    error = run_json("find", KDV, "--add-rules", undo, code=3)
    assert error["status"] == "limit"
    assert "[undo]" in str(error) and "[leibniz]" in str(error)


def test_more_steps_let_a_rewrite_grow_further():
    rules = LETTERS + "rule double: a*b -> b^2*a"
    with pytest.raises(rewriter.LimitError, match="a larger --max-steps"):
        normal("a^9*b", rules)
    assert normal("a^9*b", rules, max_steps=10**6) == "b^512*a^9"


def test_max_steps_is_exact():
    assert run("normalize", "a^2*b^2", "--rules", WEYL, "--max-steps", 5).code == 0
    code, _, err = run("normalize", "a^2*b^2", "--rules", WEYL, "--max-steps", 4)
    assert code == 3 and "commute" in err


def test_a_name_has_one_role_in_rules_and_in_the_system():
    system, rule = "u_t = k*u*u_x + u_3x", "operator a\nrule r: a -> k"
    with pytest.raises(rewriter.InputError, match="write `parameters k`"):
        rewriter.find(system, add_rules=rule)
    assert rewriter.find(system, add_rules=f"parameters k\n{rule}", max_rank=2)


def test_a_greek_field_is_not_taken_for_a_constant_of_a_rule():
    with pytest.raises(rewriter.InputError, match="a constant in rule r"):
        rewriter.normalize("a", system="psi_t = psi_xx", add_rules="operator a; rule r: a -> psi")


def test_rule_text_without_an_arrow_is_not_taken_for_a_file():
    assert run("normalize", "a*b - b*a", "--add-rules", "operator a, b").out == "a*b - b*a\n"
    assert "expected '->'" in run("normalize", "u", "--add-rules", "rule r: D_x => 1").err
    assert "there is no file my rules" in run("normalize", "u", "--add-rules", "my rules").err
    assert rewriter.run('print normalize(a*b - b*a, add_rules="operator a, b")').values[0].operator
