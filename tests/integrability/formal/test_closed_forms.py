"""Operators from the formal series: with functions, in other variables, and as fractions."""

import random
import re

import pytest

import rewriter
from tests import oracle
from tests.cases import BY_NAME, in_groups

KDV = "u_t = 6*u*u_x + u_3x"
SAWADA_KOTERA = "u_t = 5*u^2*u_x + 5*u*u_3x + 5*u_2x*u_x + u_5x"
BOUSSINESQ = "u_t = v_x; v_t = 8*u*u_x/3 + u_3x/3"
NLS = "u_t = u_2x + 2*u^2*v; v_t = -v_2x - 2*u*v^2"
ECKHAUS = "u_t = u_2x + 2*u*(u*v)_x + u^3*v^2; v_t = -v_2x - 2*v*(u*v)_x - u^2*v^3"
SCALARS = [
    KDV,
    SAWADA_KOTERA,
    "u_t = u^2*u_x + u_3x",
    "u_t = u*u_x + u_2x",
    "u_t = u_3x + 3*u_x^2",
    "u_t = u^3*u_3x",
    "u_t = u^2*u_2x",
    "u_t = u_3x - 3*u_2x^2/(2*u_x)",
]
SYSTEMS = [NLS, BOUSSINESQ, "u_t = u_2x + (2*u^2*v)_x; v_t = -v_2x + (2*u*v^2)_x"]
SCALAR_MAPS = [
    *["{a}*u + {b}", "1/(u + {b})", "u + {a}*x", "exp({a}*u)", "u^3", "sqrt(u + {b})", "log(u)"],
    *["sin(u)", "tanh(u)", "u/(1 + {a}*u)", "u*exp(x)", "u + {a}*u^2"],
]
SYSTEM_MAPS = [
    ("u + {a}*v^2", "v"),
    ("u + {b}", "v - {a}"),
    ("u + {a}*v", "u - v"),
    ("exp(u)", "v"),
    ("u", "v/u"),
    ("1/u", "v + u"),
]


def transformed(system, **images):
    """The system for which the images solve the given one."""
    return re.sub(r"\b[uv](?=_|\b)", lambda name: f"({images[name[0]]})", system)


def found(system):
    result = rewriter.find(system)
    assert result, result
    text = str(result.operator)
    assert oracle.satisfies("; ".join(str(result.system).splitlines()), text)
    assert not re.search(r"\bi\b", text)
    return result


def cases(*groups, slow=()):
    marks = pytest.mark.slow
    return [
        pytest.param(case, id=case.name, marks=marks if any(w in case.name for w in slow) else ())
        for case in in_groups(*groups)
    ]


@pytest.mark.parametrize("case", cases("functions"))
def test_equations_with_functions(case):
    result = found(case.text)
    known = (
        rewriter.operator(case.operator_text, system=case.text) if not case.definitions else None
    )
    assert known is None or result.operator.order() == known.order()
    assert "weights" not in result.to_json()
    assert result.seeds


@pytest.mark.parametrize("case", cases("rational", slow=["linearizable"]))
def test_nested_integrals_and_fractions(case):
    assert found(case.text).rank <= 2


def test_eckhaus():
    assert "matrix" not in found(ECKHAUS).to_json()["operators"][0]


def test_karasu_sakovich():
    result = found(
        "u_t = 4*u_3x - v_3x - 12*u*u_x + v*u_x + 2*u*v_x;"
        "v_t = 9*u_3x - 2*v_3x - 12*v*u_x - 6*u*v_x + 4*v*v_x"
    )
    assert result.rank == 2 and str(result.seeds[0].components) == "[u_x, v_x]"


def test_a_fraction_need_not_have_a_local_image():
    result = rewriter.find(BY_NAME["Ibragimov-Shabat"].text)
    assert "No symmetry was found that the operator takes to a local one." in result.notes


def test_a_hierarchy_is_made_with_the_square_of_such_a_fraction():
    text = BY_NAME["Ibragimov-Shabat"].text
    result = rewriter.hierarchy(text, count=3)
    assert [each.rank for each in result.symmetries] == [1, 3, 5]
    assert "The ranks of these results are orders, not weights." in result.notes
    assert oracle.is_symmetry(text, str(result.symmetries[2].components))


def test_none_at_a_fixed_rank_does_not_speak_of_lower_ones():
    system = "u_t = u_3x - u_x^3/8 + exp(u)*u_x"
    assert rewriter.find(system).rank == 2
    result = rewriter.find(system, rank=3)
    assert not result and result.to_json()["searched"]["ranks"] == ["3"]
    assert "operators of order 3" in str(result) and "up to order" not in str(result)


def test_none_names_only_the_fractions_within_the_highest_rank():
    result = rewriter.find("u_t = u_4x + v^2; v_t = v_4x/5", max_rank=1)
    assert "powers of the formal series up to order 1 as" in str(result)


def test_the_lowest_order_may_need_a_cosymmetry_that_is_not_canonical():
    assert rewriter.find(BY_NAME["Landau-Lifshitz, uniaxial"].text).rank == 1


@pytest.mark.parametrize(
    ("system", "operator"),
    [
        (
            "u_t = u_3x - 6*u_x*u_2x/u + 6*u_x^3/u^2 + 6*u_x/u^2",
            "u^2*(D_x^2 + 4/u^2 - 4*u_x/u^2*D_x^-1*(1/u))*(1/u^2)",
        ),
        ("u_t = (u + 1)^3*u_3x", "(u + 1)^3*D_x^3*(u + 1)*D_x^-1*(1/(u + 1)^2)"),
        (f"{KDV} + x*u_x + 2*u", "exp(-2*t)*(D_x^2 + 4*u + 2*u_x*D_x^-1)"),
        ("u_t = u^3*u_3x + u", "exp(-2*t)*u^3*D_x^3*u*D_x^-1*(1/u^2)"),
        (f"{KDV} + 1", "D_x^2 + 4*u - 4*t + 2*u_x*D_x^-1"),
        (f"{KDV} + cos(t)", "D_x^2 + 4*u - 4*sin(t) + 2*u_x*D_x^-1"),
    ],
)
def test_known_operators(system, operator):
    assert found(system).operator == rewriter.operator(operator, system=system)


@pytest.mark.slow
def test_a_parameter_in_the_exponent_of_t():
    result = found(f"{KDV} + a*(x*u_x + 2*u)/t")
    known = rewriter.operator("t^(-2*a)*(D_x^2 + 4*u + 2*u_x*D_x^-1)", system=result.system)
    assert result.operators == (known,) and not result.findings[0].conditions


def test_sawada_kotera_and_boussinesq_in_other_variables():
    assert found(transformed(SAWADA_KOTERA, u="u + x")).rank == 6
    assert not found(transformed(BOUSSINESQ, u="u + v^2", v="v")).findings[0].degenerate


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(k, marks=pytest.mark.slow) for k in range(10, 60))]
)
def test_point_transformations_keep_an_operator(seed):
    rng = random.Random(seed)
    numbers = {"a": rng.randint(1, 3), "b": rng.randint(1, 3)}
    if seed % 3:
        system, images = rng.choice(SCALARS), {"u": rng.choice(SCALAR_MAPS)}
    else:
        system, images = rng.choice(SYSTEMS), dict(zip("uv", rng.choice(SYSTEM_MAPS), strict=True))
    found(transformed(system, **{name: f.format(**numbers) for name, f in images.items()}))


def test_conjugate_operator_and_hierarchy():
    system = BY_NAME["KdV in sin(u)"].text
    conjugate = rewriter.find(system, kind="conjugate").operator
    assert oracle.satisfies(system, str(conjugate), "conjugate")
    members = rewriter.hierarchy(system, 3).symmetries
    assert [each.rank for each in members] == [1, 3, 5]
    assert all(oracle.is_symmetry(system, str(each.components)) for each in members)


def test_verbose_output_names_the_method():
    log = []
    rewriter.find("u_t = u_2x + sin(u)*u_x^2", progress=lambda each: log.append(each.message))
    assert "method: closed forms from the formal series" in log
