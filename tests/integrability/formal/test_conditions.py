"""What a failed law asks of arbitrary functions, and how a long obstruction is shown."""

import pytest

import rewriter
from tests.support import run, run_json


def required(flow):
    result = rewriter.formal(f"u_t = {flow}", functions="f,g,h,k")
    listed = result.to_json()["required"]
    assert f"only if {'; '.join(f'{each} = 0' for each in listed)}." in str(result)
    return listed


def test_derivatives_of_other_conditions_are_left_out():
    assert required("u_3x + f(u)*u_x + g(u)*u_x^2 + h(u)*u_2x + k(u)*u_x^3") == [
        "h'''(u) + 2*h'(u)*k(u)",
        "g(u)*h'(u) - h''(u)*h(u) - h'(u)^2",
    ]


def test_all_conditions_are_given():
    listed = required("u_3x + f(u)*u_x + g(u)*u_x^2 + k(u)*u_x^3 + h(u)")
    assert len(listed) == 5 and listed[0] == "k'(u)"
    # With a constant k, this is the condition of Calogero, Degasperis and Fokas.
    assert "f'''(u) + 8*f'(u)*k(u)" in listed


def test_a_variable_that_shares_a_root_with_an_argument_splits_no_condition():
    # The root depends on u, so the powers of x beside it are not independent of the rest.
    listed = required("u_2x + f(u)*sqrt(u + x)*u_x")
    assert listed and all("x" in each for each in listed)


def test_conditions_beside_parameters_are_for_generic_ones():
    result = rewriter.formal("u_t = u_3x + f(u)*u_x + a*u_x^3", functions="f")
    assert "For generic parameters, this law holds only if f'''(u) + 8*a*f'(u) = 0." in str(result)


@pytest.mark.parametrize(
    "words",
    [
        ["find", "u_t = 2*exp(u[n+1]-u) - 1/2*sin(u[n+1]-u)"],
        ["verify", "u_t = u_5x + u^3*u_x", "--operator", "(D_x + u)^6"],
    ],
)
def test_text_cuts_a_long_obstruction_and_json_has_it_whole(words):
    code, out, _ = run(*words)
    assert code == 1 and max(map(len, out.splitlines())) < 1600
    (line,) = (each for each in out.splitlines() if "--format json gives it whole" in each)
    document = run_json(*words, code=1)
    whole = (
        document["residual"]["text"] if "residual" in document else document["obstruction"]["value"]
    )
    start, _, note = line.partition(" = ")[2].partition(" ...")
    assert whole.startswith(start) and f"{len(whole):,} characters" in note
