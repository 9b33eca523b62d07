import random
import re

import pytest

from rewriter.errors import LimitError, RewriterError, Source
from rewriter.limits import MAX_INPUT_CHARACTERS, MAX_NESTING
from rewriter.syntax import nodes
from rewriter.syntax.names import resolve_expression, resolve_system
from rewriter.syntax.parse import parse_equations, parse_expression, parse_rules, parse_script
from tests.syntax import samples
from tests.syntax.reading import system
from tests.syntax.test_documented_forms import rows

HOSTILE = {
    "brackets": "(" * 100_000,
    "braces": "\\alpha" + "{" * 100_000,
    "environments": "\\begin{aligned}" * 100_000,
    "bars": "|" * 100_000,
    "powers": "9^" * 500_000 + "9",
    "signs": "-" * 1_000_000 + "u",
    "signs on a new line": "u\n" + "-" * 1_000_000 + "u",
    "roots": "√" * 100_000 + "u",
    "subscripts": "u" + "_x" * 100_000,
    "conjugates": "u" + "^*" * 2000,
    "order": "u_999999999x",
    "spelled order": "u_" + "x" * 1000,
    "order in diff": "diff(u, x, 999999999)",
    "added orders": "(u_150x)_150x",
    "digits": "9" * 100_000,
    "digits of an order": "u_" + "9" * 100_000 + "x",
    "exponent of ten": "1e999999999",
    "size": "u + " * MAX_INPUT_CHARACTERS,
}


@pytest.mark.parametrize("name", HOSTILE)
def test_beyond_the_limits(name):
    with pytest.raises(LimitError):
        system(f"u_t = {HOSTILE[name]}")


def test_mathematica_beyond_the_limits():
    with pytest.raises(LimitError):
        system("D[" * 100_000)


def test_nesting_up_to_the_limit():
    (equation,) = system("u_t = " + "1 + u*(" * MAX_NESTING + "u" + ")" * MAX_NESTING).equations
    assert equation.right.span.text.count("(") == MAX_NESTING


def test_long_sum_is_flat():
    (equation,) = system("u_t = " + " + ".join(f"{n}*u_x" for n in range(10_000))).equations
    assert len(equation.right.terms) == 10_000


def read_expression(source):
    node = parse_expression(source)
    resolve_expression(node, ["u", "v"], closed=True)
    return resolve_expression(node, [], closed=False)


def read_equations(source):
    return resolve_system(parse_equations(source)).equations[0]


CORPUS = {
    read_equations: [samples.LATEX_SYSTEM, *(text for text, _ in rows("Equation"))],
    read_expression: [samples.LATEX_MATRIX, *(text for text, _ in rows("Operator"))],
    parse_script: [samples.SCRIPT, samples.NOTEBOOK],
    parse_rules: ["operator a\nrule r: D_x^?n * ?f -> (-1)^?n * diff(?f, x, ?n) if not ?n < 0"],
}
PIECE = re.compile(r"\\?[A-Za-z]+|.", re.DOTALL)
PIECES = [piece for texts in CORPUS.values() for text in texts for piece in PIECE.findall(text)]
PIECES = sorted({*PIECES, "\0", "\ud800", "ς", "ₔ", "⁻", "''"})


def mutated(text, generator):
    pieces = PIECE.findall(text)
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(pieces) + 1)
        inserted = generator.choice([[], [generator.choice(PIECES)], generator.sample(pieces, 1)])
        pieces[at : at + generator.randint(0, 2)] = inserted
    return "".join(pieces)


@pytest.mark.parametrize("read", CORPUS, ids=lambda read: read.__name__)
def test_mutated_input_gives_a_result_or_a_located_error(read):
    generator = random.Random(2010)
    results = 0
    for _ in range(600):
        text = mutated(generator.choice(CORPUS[read]), generator)
        try:
            result = read(Source(text))
        except RewriterError as error:
            assert 0 <= error.span.start <= len(text), text
            assert "^" in str(error)
        else:
            assert isinstance(result, nodes.Node | tuple)
            results += 1
    assert 0 < results < 600
