"""Comparing values never raises, and equal values hash alike."""

from itertools import combinations

import pytest

import rewriter

CAMASSA_HOLM = "m = u - u_2x; m_t = -u*m_x - 2*u_x*m"
# The spellings in one row are one function.
ROWS = [
    ["exp(u)", "cosh(u) + sinh(u)"],
    ["exp(u + 1)", "exp(1)*exp(u)"],
    ["exp(u + 1/2)"],
    ["exp(u + v + alpha)", "exp(u)*exp(v + alpha)"],
    ["2*sinh(u)", "exp(u) - exp(-u)"],
    ["sin(u)", "2*sin(u/2)*cos(u/2)"],
    ["sin(u + 1)"],
    ["sin(u/100)"],
    ["log(u)"],
    ["log(2*u)"],
    ["log(2*u) + log(v)", "log(u) + log(2*v)"],
    ["sqrt(1 - u)"],
    ["sqrt(u - 1)"],
    ["i*sqrt(1 - u)"],
    ["sqrt(2 + 2*u)", "sqrt(2)*sqrt(1 + u)"],
    ["u"],
]
READERS = {
    "expression": rewriter.expression,
    "operator": lambda f: rewriter.operator(f"({f})*D_x + u_x*D_x^-1*({f})"),
    "integral": lambda f: rewriter.operator(f"D_x^-1*({f})"),
    "system": lambda f: rewriter.system(f"u_t = ({f})*u_x; v_t = v_x"),
}


@pytest.mark.parametrize("kind", READERS)
def test_values_are_equal_just_if_they_are_one_function(kind):
    values = [(k, text, READERS[kind](text)) for k, row in enumerate(ROWS) for text in row]
    for (row, text, value), (other_row, other_text, other) in combinations(values, 2):
        assert (value == other) == (row == other_row), (text, other_text)
    assert len({value for _, _, value in values}) == len(ROWS)


@pytest.mark.parametrize("read", [rewriter.expression, rewriter.operator])
def test_different_exponentials_hash_apart(read):
    assert len({hash(read(f"exp({k}*u)")) for k in range(-50, 50)}) == 100


@pytest.mark.parametrize("read", [rewriter.expression, rewriter.operator])
@pytest.mark.parametrize("text", ["m_x*u", "exp(m)/sqrt(m)"])
def test_a_defined_name_hashes_as_its_definition(read, text):
    value = read(text, system=CAMASSA_HOLM)
    spelt_out = text.replace("m", "(u - u_2x)")
    assert len({value, read(spelt_out, system=CAMASSA_HOLM), read(spelt_out)}) == 1
    assert hash(value) == hash(read(text))


def test_a_long_result_in_a_defined_name_hashes_as_one_that_is_read():
    system = "m = 4*u - u_2x; m_t = -u*m_x - 2*u_x*m"
    for member in rewriter.hierarchy(system, count=3).symmetries:
        value = member.components
        assert len({value, rewriter.expression(str(value), system=system)}) == 1


def test_operators_of_different_calculi_are_unequal():
    assert rewriter.operator("exp(u)*S", lattice=True) != rewriter.operator("exp(u)*D_x")
