import itertools
import random

import pytest

import rewriter
from rewriter.engine.ruleset import built_in_rules
from tests import generators, oracle
from tests.support import run_json

op = rewriter.operator
SEEDS = pytest.mark.parametrize("seed", range(25))


def random_operators(seed, count):
    rng = random.Random(seed)
    atoms = generators.LAURENT if seed % 2 else generators.POLYNOMIAL
    return [generators.operator(rng, atoms) for _ in range(count)]


@pytest.mark.parametrize(
    ("text", "normal_form"),
    [
        ("D_x^2*u", "u*D_x^2 + 2*u_x*D_x + u_2x"),
        ("D_x^-1*u_x*D_x", "u_x - D_x^-1*u_2x"),
        ("D_x^-1*u_x*D_x^-1", "u*D_x^-1 - D_x^-1*u"),
        ("D_x^-1*u*D_x^-1", "D_x^-1*u*D_x^-1"),
        ("D_x^-2", "x*D_x^-1 - D_x^-1*x"),
        ("D_x^-1*D_x", "1"),
        ("u_x*D_x^-1*alpha - alpha*u_x*D_x^-1", "0"),
        ("D_x^-1*t*u - t*D_x^-1*u", "0"),
        ("D_x^-1*(1/(1 + t)) - 1/(1 + t)*D_x^-1", "0"),
        ("u*D_x^-1*u + u*D_x^-1*v + v*D_x^-1*u + v*D_x^-1*v", "(u + v)*D_x^-1*(u + v)"),
        ("D_x^-1*(u*u_2x + u_x^2)*D_x^-1", "u*u_x*D_x^-1 - D_x^-1*u*u_x"),
        ("D_x^-1*(u_x/u)*D_x^-1", "D_x^-1*(u_x/u)*D_x^-1"),
        ("D_x*(1/(1 + u^2))", "1/(u^2 + 1)*D_x - 2*u*u_x/(u^2 + 1)^2"),
        ("(u^2 - 1)/(u + 1)", "u - 1"),
        ("u^(1/2)*u^(1/2)", "u"),
        ("sqrt(2)*sqrt(6)*D_x", "2*sqrt(3)*D_x"),
        ("(1 + i)/(1 - i)", "i"),
    ],
)
def test_known_normal_forms(text, normal_form):
    assert str(op(text)) == normal_form


def test_x_does_not_commute_with_the_integral():
    assert op("D_x^-1*x") != op("x*D_x^-1")


def test_square_of_the_kdv_operator_has_no_nested_term():
    data = run_json("normalize", "(D_x^2 + 4*u + 2*u_x*D_x^-1)^2")["operator"]
    assert data["matrix"][0][0].keys() == {"local", "nonlocal"}
    assert data["matrix"][0][0]["nonlocal"] == [
        {"left": "12*u*u_x + 2*u_3x", "right": "1"},
        {"left": "4*u_x", "right": "u"},
    ]


def test_a_nested_term_has_its_own_key():
    entry = run_json("normalize", "v*D_x^-1*u*D_x^-1")["operator"]["matrix"][0][0]
    assert entry == {"local": [], "nonlocal": [], "nested": [["v", "u", "1"]]}


def test_quotients_under_the_integral_add_up():
    assert not op("D_x^-1*(1/(u + 1)) + D_x^-1*(1/(u - 1)) - D_x^-1*(2*u/(u^2 - 1))")
    first = op("v*D_x^-1*(1/(u + 1)) + D_x^-1*(1/(u - 1)) + D_x^-1*u")
    assert first - op("v*D_x^-1*(1/(u + 1))") == op("D_x^-1*(u + 1/(u - 1))")


def test_series():
    data = run_json("normalize", "D_x^-1*u", "--series", "3")["operator"]
    assert data["text"] == "u*D_x^-1 - u_x*D_x^-2 + u_2x*D_x^-3"
    assert [term["order"] for term in data["matrix"][0][0]["local"]] == [-1, -2, -3]


@SEEDS
def test_series_agree_with_the_oracle(seed):
    text = "*".join(random_operators(seed, 2)) + "*D_x^2"
    series = rewriter.normalize(text, series=3).operator
    assert oracle.same_operator(text, str(series), depth=3)


@SEEDS
def test_normal_forms_agree_with_the_oracle_and_read_back(seed):
    text = "*".join(random_operators(seed, 2))
    value = op(text)
    assert oracle.same_operator(text, str(value))
    assert op(str(value)) == value
    assert str(op(str(value))) == str(value)


@SEEDS
def test_composition_is_associative_and_distributive(seed):
    a, b, c = map(op, random_operators(seed, 3))
    assert (a * b) * c == a * (b * c)
    assert str(a * (b + c)) == str(a * c + a * b)


@SEEDS
def test_adjoints(seed):
    a, b = map(op, random_operators(seed, 2))
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()
    assert a.adjoint().adjoint() == a


def test_adjoint_of_a_matrix():
    assert op("[[u*D_x, D_x^-1*v], [1, 0]]").adjoint() == op("[[-D_x*u, 1], [-v*D_x^-1, 0]]")


@SEEDS
def test_the_order_of_the_rules_does_not_matter(seed):
    rules = [rule.definition.span.text for rule in built_in_rules().rules]
    text = "*".join(random_operators(seed, 2))
    shuffled = random.Random(seed).choice(list(itertools.permutations(rules)))
    assert op(text, rules="\n".join(shuffled)) == op(text)


@SEEDS
def test_applying_a_product_is_applying_in_turn(seed):
    rng = random.Random(seed)
    a, b = (op(generators.operator(rng, powers=(0, 1, 2))) for _ in range(2))
    f = generators.function(rng, generators.LAURENT)
    assert (a * b).apply(f) == a.apply(b.apply(f))
