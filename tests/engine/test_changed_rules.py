"""The rules are the implementation: other rules give other answers."""

import pytest

import rewriter
from rewriter.engine.ruleset import built_in_rules
from tests.cases import BY_NAME
from tests.support import run

KDV = "u_t = 6*u*u_x + u_3x"
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
RULES = {rule.name: rule.definition.span.text for rule in built_in_rules().rules}
WRONG = RULES["leibniz"].replace("binomial(?n, k) * ", "")


@pytest.mark.parametrize("rules", [RULES | {"leibniz": WRONG}, {"leibniz": WRONG}], ids=len)
def test_a_wrong_leibniz_rule_changes_every_answer(rules, tmp_path):
    path = tmp_path / "wrong.rules"
    path.write_text("\n".join(rules.values()))
    assert run("normalize", "D_x^2*u", "--rules", path).out == "u*D_x^2 + u_x*D_x + u_2x\n"
    assert run("verify", KDV, "--operator", KDV_OPERATOR, "--rules", path).code == 1
    assert KDV_OPERATOR not in run("find", KDV, "--rules", path, "--max-rank", "3").out
    assert rewriter.find(KDV).operator == rewriter.operator(KDV_OPERATOR)


@pytest.mark.parametrize("name", ["powers", "by_parts"])
def test_find_depends_on_the_other_rules_too(name):
    wrong = RULES[name].replace("-> ", "-> 2 * ")
    assert not rewriter.find(KDV, rules="\n".join((RULES | {name: wrong}).values()), max_rank=3)


@pytest.mark.parametrize(
    "leibniz",
    [
        "rule leibniz: D_x * ?f -> ?f * D_x + diff(?f, x)",
        "rule special: D_x * u -> u * D_x + u_x\n" + RULES["leibniz"],
    ],
    ids=["one step at a time", "with a special case"],
)
def test_equivalent_rules_give_the_same_operator(leibniz):
    rules = "\n".join((RULES | {"leibniz": leibniz}).values())
    for name in ("Korteweg-de Vries", "nonlinear Schrodinger"):
        text = BY_NAME[name].text
        assert rewriter.find(text, rules=rules).operators == rewriter.find(text).operators
