"""The tables of the two pages on input are read and checked row by row."""

import re
from pathlib import Path

import pytest

from rewriter.errors import InputError, Source
from rewriter.syntax.parse.parser import parse_rules
from tests.syntax.reading import equations, operator

DOCS = Path(__file__).parents[2] / "docs"
PAGES = "\n".join((DOCS / name).read_text("utf-8") for name in ("language.md", "input.md"))


def rows(heading):
    tables = re.findall(rf"^\| {heading} \|.*\n\|---\|---\|\n((?:\|.*\n)+)", PAGES, re.MULTILINE)
    lines = "".join(tables).replace("\\|", "|").splitlines()
    assert lines
    return [re.fullmatch(r"\| `(.*)` \| `(.*)` \|", line).groups() for line in lines]


@pytest.mark.parametrize(("text", "meaning"), rows("Equation"))
def test_equation(text, meaning):
    assert equations(text) == meaning


@pytest.mark.parametrize(("text", "meaning"), rows("Operator"))
def test_operator(text, meaning):
    assert operator(text, ["u", "v"]) == meaning


@pytest.mark.parametrize(("text", "message"), rows("Refused"))
def test_refusal(text, message):
    with pytest.raises(InputError) as caught:
        equations(text)
    assert message in caught.value.message
    assert caught.value.line == 1


def test_equations_over_several_lines():
    (text,) = re.findall(r"```text\n(.*?)```", PAGES, re.DOTALL)
    assert equations(text) == "u_t = 20*u^2*u_x + 25*u_x*u_2x + 10*u*u_3x + u_5x; -v_t = v_2x"


def test_rule_file():
    (text,) = re.findall(r"```rules\n(.*?)```", PAGES, re.DOTALL)
    leibniz, letters, commute = parse_rules(Source(text))
    assert leibniz.condition.relation == ">"
    assert [name.name for name in letters.names] == ["a", "b"]
    assert (commute.name, commute.condition) == ("commute", None)
