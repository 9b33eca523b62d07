"""Seeded changes to valid input, through the public functions: a result or a RewriterError."""

import random
import re

import pytest

import rewriter
from tests.syntax import samples, test_notations, test_refusals, test_spellings
from tests.syntax.dialects import test_displayed_formulas
from tests.syntax.test_documented_forms import rows

ROUNDS = 400
PIECE = re.compile(r"\\?[A-Za-z]+|.", re.DOTALL)
EQUATIONS = [
    samples.LATEX_SYSTEM,
    *(text for text, _ in rows("Equation")),
    *test_spellings.lines(test_spellings.MORE),
    *(re.sub("[«»]", "", text) for text, _ in test_refusals.SYSTEMS),
]
OPERATORS = [
    samples.LATEX_MATRIX,
    test_displayed_formulas.HIROTA_SATSUMA_OPERATOR,
    *(text for text, _ in rows("Operator")),
    *test_spellings.lines(test_spellings.OPERATORS),
]
RULES = [
    "operator a, b\nrule commute: a * b -> b * a + 1",
    "rule r: D_x^?n * ?f -> sum(k, 0, ?n, binomial(?n, k)*diff(?f, x, k)*D_x^(?n - k)) if ?n > 0",
]
SCRIPTS = [
    "u_t = u*u_x + u_2x\nlet R = D_x + u/2 + u_x/2*D_x^-1\nassert verify(R)\nprint apply(R, u_x)",
    "parameters a\nlet M = [[D_x, a*u], [0, 1]]\nprint M[0, 1], adjoint(M)^2\nassert M != 0",
    "RecursionOperator[D[u[x,t],t] == D[u[x,t],{x,2}], u[x,t], {x,t}, Gap -> 1]",
]
CASES = {
    "system": (EQUATIONS, rewriter.system),
    "operator": (OPERATORS, rewriter.normalize),
    "operator of a system": (
        OPERATORS,
        lambda text: rewriter.normalize(text, system="u_t=v;v_t=u"),
    ),
    "notation": (
        [text for text, _ in (*test_notations.EQUATIONS, *test_notations.REFUSED)],
        rewriter.system,
    ),
    "notation of an operator": (
        [text for text, _ in (*test_notations.OPERATORS, *test_notations.REFUSED_OPERATORS)],
        rewriter.normalize,
    ),
    "operator of a lattice": (
        [
            "u*S^99 + u[n-99]*(S - 1)^-1*(1/u)*S^-2",
            "(1 - S^-1)^-2*(-1)^n*n/(u[n+1] - u)*(S - 1)^-1",
            "[[S*exp(u(n+9)), (S - 1)^-1], [log(v_{n-1})*S^-1, n]]",
        ],
        lambda text: rewriter.normalize(text, lattice=True),
    ),
    "rules that shift": (
        [
            "operator E; rule r: E^?k*?f -> shift(?f, 9*?k)*E^?k",
            "operator E; parameters q; rule r: E*?f -> subs(?f, x, q*x + 1)*E",
            "rule r: (S - 1)^-1*?f*S^?k -> shift(integral(?f), -?k) if ?k > 0",
        ],
        lambda text: rewriter.normalize("E^2*(t + 1/t)*S", rules=text, max_steps=200),
    ),
    "function": (["[u_x, 3/2*v^2/(1 + u)]", r"\frac{u_x}{v}"], rewriter.expression),
    "rules": (RULES, lambda text: rewriter.normalize("D_x^2*a*b", rules=text, max_steps=200)),
    "script": (SCRIPTS, lambda text: rewriter.run(text, timeout=2)),
}
PIECES = sorted(
    {piece for texts, _ in CASES.values() for text in texts for piece in PIECE.findall(text)}
    | {"\0", "\ud800", "ς", "ₔ", "⁻", "''", "999"}
)


def mutated(text, generator):
    pieces = PIECE.findall(text)
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(pieces) + 1)
        inserted = generator.choice([[], [generator.choice(PIECES)], generator.sample(pieces, 1)])
        pieces[at : at + generator.randint(0, 2)] = inserted
    return "".join(pieces)


@pytest.mark.parametrize("name", CASES)
def test_a_result_or_an_error_that_can_be_shown(name):
    texts, call = CASES[name]
    generator = random.Random(2010)
    results = 0
    for _ in range(ROUNDS):
        text = mutated(generator.choice(texts), generator)
        try:
            str(call(text))
            results += 1
        except rewriter.RewriterError as error:
            assert error.message in str(error), text
            assert error.span is None or 0 <= error.span.start <= len(error.span.source.text), text
    assert 0 < results < ROUNDS
