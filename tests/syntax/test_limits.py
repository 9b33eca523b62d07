"""Beyond the limits every command stops with exit code 3; below them answers are right."""

import re

import pytest

import rewriter
from rewriter import limits
from tests.support import ROOT, run, run_json

KDV = "u_t = 6*u*u_x + u_3x"
NAMED = ["(u+u_x+u_xx)^99999", "u_999999999x", "9^9^9^9", "(" * 100_000]
COMMANDS = ["find", "weights", "densities", "symmetries", "cosymmetries", "hierarchy", "run"]


def repeated(sign, text, count):
    return sign.join(text.replace("#", str(k)) for k in range(1, count + 1))


@pytest.mark.parametrize("text", NAMED, ids=lambda text: text[:20])
def test_every_command_refuses(text):
    for words in [
        *([command, f"u_t = {text}"] for command in COMMANDS),
        ["normalize", text],
        ["verify", KDV, "--operator", text],
        ["apply", "D_x", "--to", text],
        ["check", "hereditary", text],
    ]:
        code, out, err = run(*words)
        assert (code, out) == (3, ""), words[0]
        assert "line 1, column" in err


TOO_LARGE = {
    "power of a sum": ["normalize", "(u + u_x + u_xx)^999"],
    "many powers": ["normalize", repeated("+", "(u + #*u_x)^900", 300)],
    "growing exponent": ["normalize", repeated("*", "u^1000", 300)],
    "exponent of a parameter": ["normalize", "((alpha^1000)^1000)^1000"],
    "common denominator": ["normalize", repeated("+", "1/(u + #)", 200)],
    "cancelling": ["normalize", "(alpha^1000 + beta^999 + 1)/(alpha^999 + beta^1000 + gamma^500)"],
    "factoring": ["normalize", "1/(u^40 - v^40)"],
    "roots": ["normalize", repeated("*", "(1 + sqrt(#))", 80)],
    "derivative of a power": ["normalize", "(u^100)_200x"],
    "derivative of a quotient": ["find", "u_t = (1/u)_200x"],
    "composition": ["normalize", "D_x^1000*u^1000"],
    "power of an operator": ["normalize", "(D_x + u)^100"],
    "repeated integral": ["normalize", "D_x^-1000"],
    "nested integrals": ["normalize", repeated("*", "D_x^-1*(u + v + w)", 30)],
    "series": ["normalize", "D_x^-1*u^20", "--series", "200"],
    "depth": ["normalize", "D_x^-1*u", "--series", "99999999"],
    "application": ["apply", "D_x^1000", "--to", "u^1000"],
    "verification": ["verify", "u_t = u^50*u_x", "--operator", "D_x^200"],
    "script": ["run", "let a = 9\n" + "let a = a*a\n" * 40],
    "factors": ["normalize", repeated("*", "D_x*u", limits.MAX_FACTORS)],
    "matrix": ["normalize", "[" + repeated(",", "[" + repeated(",", "#", 201) + "]", 201) + "]"],
    "tokens": ["normalize", "u+" * limits.MAX_INPUT_TOKENS],
    "equations": ["find", repeated(";", "u#_t = u#_x", limits.MAX_EQUATIONS + 1)],
    "rank": ["find", KDV, "--rank", "999999999"],
    "candidate": ["find", KDV, "--rank", "150"],
    "candidate of a symmetry": ["symmetries", KDV, "--rank", "100"],
    "gap": ["find", KDV, "--gap", "999999"],
    "weight": ["find", "u_t = u_xx", "--weight", "u=99999999"],
    "degree": ["find", KDV, "--max-explicit", "999999"],
    "count": ["hierarchy", KDV, "--count", "999999"],
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_too_large(name):
    refusal = run_json(*TOO_LARGE[name], code=3)
    assert refusal["status"] == "limit"
    assert not refusal.get("source", "").endswith(".rules")


def test_more_steps_allow_more_work(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FORMULA_WORK", 50_000)
    refused = run("normalize", "(D_x + u)^8")
    assert refused.code == 3
    assert "--max-steps" in refused.err
    assert run("normalize", "(D_x + u)^8", "--max-steps", "10000000").out.startswith("D_x^8 + 8*u")


def test_searches_and_later_statements_do_not_draw_on_a_formulas_allowance(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FORMULA_WORK", 50_000)
    script = "u_t = 5*u^2*u_x + 5*u_x*u_2x + 5*u*u_3x + u_5x\nprint 2*find().rank\n"
    assert run("run", script + "let A = (D_x + u)^3\n" * 50).code == 0


def test_high_power():
    assert run("normalize", "D_x*u^300").out.strip() == "u^300*D_x + 300*u^299*u_x"
    assert run("apply", "D_x^-1", "--to", "301*u^300*u_x").out.strip() == "u^301"
    assert run("verify", "u_t = u^300*u_x", "--operator", "u^300").code == 0
    assert run("verify", "u_t = u^300*u_x", "--operator", "u^300*D_x").code == 1
    assert run("find", "u_t = u^300*u_x").code == 0


def test_large_powers_of_operators():
    assert run("normalize", "(D_x + u)^24").out.startswith("D_x^24 + 24*u*D_x^23")
    assert run("normalize", "(D_x^2 + 4*u + 2*u_x*D_x^-1)^12").out.startswith("D_x^24 + 48*u*")


def test_sum_of_ten_thousand_terms():
    terms = [(a, b) for a in range(1, 101) for b in range(1, 101)]
    function = rewriter.expression(" + ".join(f"u^{a}*v^{b}" for a, b in terms))
    derivative = rewriter.apply("D_x", function).components
    assert str(derivative).count("_x") == 2 * len(terms)
    assert rewriter.apply("D_x^-1", derivative).components == function
    found = rewriter.find("u_t = u_3x" + " + u*u_x" * 10_000)
    assert str(found.operator) == "D_x^2 + 20000/3*u + 10000/3*u_x*D_x^-1"


def test_weights_of_many_terms_that_differ_in_rank():
    terms = (f"u^{a}*u_x^{b}" for a in range(40) for b in range(40))
    assert rewriter.weights(f"u_t = u_3x + {' + '.join(terms)}").weights == {"u": 0, "D_t": 39}


def test_the_documented_limits_are_those_in_force():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    shown = re.findall(r"\| ([0-9,]+) \| `([A-Z_]+)` \|", page)
    assert len(shown) > 20
    for value, name in shown:
        assert getattr(limits, name) == int(value.replace(",", "")), name
