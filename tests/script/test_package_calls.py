"""`RecursionOperator[...]` calls, against the outputs in the appendix of the paper."""

import pytest

import rewriter
from tests import oracle
from tests.support import ROOT, run

APPENDIX = ROOT / "examples" / "appendix.m"
BURGERS = "D[u[x,t],t] == u[x,t]*D[u[x,t],x] + D[u[x,t],{x,2}], u[x,t], {x,t}"
KDV = "D[u[x,t],t] == 6*u[x,t]*D[u[x,t],x] + D[u[x,t],{x,3}], u[x,t], {x,t}"
GARDNER = "D[u[x,t],t] == (a*u[x,t] + u[x,t]^2)*D[u[x,t],x] + D[u[x,t],{x,3}], u[x,t], {x,t}"
HEAT = "D[u[x,t],t] == D[u[x,t],{x,2}], u[x,t], {x,t}"


def called(arguments):
    return rewriter.run(f"RecursionOperator[{arguments}]")


def test_the_four_calls_give_the_papers_operators():
    published = [
        ["2*D_x + u + u_x*D_x^-1"],
        ["2*t*D_x + x + t*u + (1 + t*u_x)*D_x^-1"],
        ["3*D_x^2 + 2*u_x^2 - 2*u_x*D_x^-1*u_2x"],
        ["[[D_x, v*D_x^-1], [0, D_x]]", "[[0, D_x], [0, 0]]"],
    ]
    for result, expected in zip(rewriter.run(APPENDIX).values, published, strict=True):
        for operator, text in zip(result.operators, expected, strict=True):
            assert oracle.proportional(str(operator), text)


def test_the_command_line_prints_each_result():
    code, out, err = run("run", APPENDIX)
    assert (code, out.count("verified:"), err) == (0, 4, "")


@pytest.mark.parametrize(
    ("arguments", "rank"),
    [
        (KDV, 2),
        (f"{KDV}, Gap -> 2", 4),
        (f"{KDV}, Seed -> 2", 4),
        (f"{KDV}, Gap -> 2, RankShift -> -2", 2),
        (f"{KDV}, RankShift -> -1", None),
        (f"{BURGERS}, MaxExplicitDependency -> 1", -1),
        (f"{BURGERS}, MaxExplicitDependency -> 0", 1),
    ],
)
def test_options_choose_the_rank(arguments, rank):
    assert called(arguments).values[0].rank == rank


def test_weight_rules():
    assert called(f"{HEAT}, WeightRules -> {{weight[u] -> 5}}").values[0].weights["u"] == 5


def test_weighted_parameters():
    (result,) = called(f"{GARDNER}, {{a}}, WeightedParameters -> {{a}}").values
    assert result.weights == {"u": 1, "a": 1, "D_t": 3}
    assert oracle.satisfies(result.to_json()["equations"], str(result.operator))


@pytest.mark.parametrize(
    ("options", "logged"),
    [
        ("Verbose -> True", "c1*"),
        ("WeightsVerbose -> True", "W(u)"),
        ("Verbose -> True, UnknownCoefficients -> K", "K1*"),
    ],
)
def test_verbose_options_write_a_log(options, logged):
    assert any(logged in note for note in called(f"{KDV}, {options}").notes)


def test_no_option_carries_over_to_the_next_call():
    result = rewriter.run(
        f"RecursionOperator[{KDV}, Gap -> 2, Verbose -> False]\nRecursionOperator[{KDV}]"
    )
    assert ([each.rank for each in result.values], result.notes) == ([4, 2], ())


@pytest.mark.parametrize("option", ["Gap -> 0", "Gaps -> 1", "MaxExplicitDependency -> -1"])
def test_a_faulty_option_is_refused(option):
    with pytest.raises(rewriter.InputError, match="line 1"):
        called(f"{KDV}, {option}")
