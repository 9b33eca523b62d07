"""No claim about a family excludes a member that is integrable."""

import random
import re

import pytest
import sympy

import rewriter
from tests.support import run, run_json

# Integrable equations, each with terms that spoil it.
EQUATIONS = [
    ("u_3x + 6*u*u_x", ["u_x", "u_2x", "u_x^2", "1"]),
    ("u_3x + u^2*u_x", ["u_x", "u_x^3"]),
    ("u_2x + u*u_x", ["u_x", "u_x^2", "1"]),
    ("u^3*u_3x", ["u_x", "u_x*u_2x"]),
    ("u^2*u_2x", ["u_x", "1"]),
]
LATTICES = [
    ("u*(u[n+1] - u[n-1])", ["u[n-1]", "1"]),
    ("u^2*(u[n+1] - u[n-1])", ["u[n-1]", "u"]),
]
# Functions of the parameter, which stands as #. The first may multiply a whole right side.
FACTORS = ["#", "u^#", "u^(2*# - 1)", "(1 + u)^#", "exp(#*u)", "exp((# - 1)*u^2)", "(u + #)"]
FORMS = [
    *FACTORS,
    "(2*u)^#",
    "(u/3)^#",
    "(-u)^#",
    "exp(u^#)",
    "sin(#*u)",
    "cosh(#*u)",
    "log(u + #)",
    "u^#*log(u)",
    "1/(1 + #*u^2)",
    "sqrt(1 + #*u^2)",
    "u^#*sqrt(1 + u)",
]
IN_X = ["x^#", "exp(#*x)", "u_x^#"]
IN_N = ["n^#", "(# + (-1)^n)", "(n + #)", "u[n-1]^#"]


def planted(seed):
    """A family in a, and the value of a at which it is one of the integrable equations."""
    rng = random.Random(seed)
    is_lattice, value = rng.random() < 0.35, rng.choice([2, 3, -2])
    flow, extras = rng.choice(LATTICES if is_lattice else EQUATIONS)
    template, forms = rng.choices(
        [
            ("({general})/({special})*({flow})", FACTORS),
            ("{flow} + ({general} - {special})*{extra}", FORMS + (IN_N if is_lattice else IN_X)),
        ],
        weights=[1, 3],
    )[0]
    form = rng.choice(forms)
    general, special = form.replace("#", "a"), form.replace("#", f"({value})")
    right = template.format(general=general, special=special, flow=flow, extra=rng.choice(extras))
    return f"u_t = {right}", value


def universal_claims(document):
    return [each for each in document["claims"] if each["parameters"] == "all"]


def is_excepted(claim, **values):
    def vanishes(condition):
        return sympy.sympify(condition.replace("^", "**")).subs(values) == 0

    return any(all(map(vanishes, each["conditions"])) for each in claim["except"])


def assert_spared(result, **values):
    """In JSON and in text, a claim for all values makes an exception of these."""
    document, text = result.to_json(), str(result)
    claims = universal_claims(document)
    assert all(is_excepted(claim, **values) for claim in claims), text
    assert claims or not re.search(r"for (all|any) (other )?nonzero", text, re.I)
    assert all(claim["text"].split(" Searched: ")[0] in text for claim in document["claims"])
    if isinstance(result, rewriter.FindResult):
        assert result.obstruction is None and document.get("obstruction") is None
    return claims


@pytest.mark.parametrize("batch", range(6))
def test_no_failed_law_excludes_a_planted_equation(batch):
    claims = []
    for seed in range(10 * batch, 10 * batch + 10):
        family, value = planted(seed)
        claims += assert_spared(rewriter.formal(family, 2), a=value)
    # Saying "generic" every time would pass too.
    assert claims


@pytest.mark.parametrize("seed", range(110, 122))
def test_no_search_excludes_a_planted_equation(seed):
    family, value = planted(seed)
    assert_spared(rewriter.find(family, max_rank=2), a=value)


@pytest.mark.parametrize("command", [rewriter.formal, rewriter.find])
@pytest.mark.parametrize(
    ("flow", "values"),
    [
        ("(2*u)^p*(u[n+1] - u[n-1])", {"p": 1}),
        ("(u/2)^p*(u[n+1] - u[n-1])", {"p": 1}),
        ("(-u)^p*(u[n+1] - u[n-1])", {"p": 1}),
        ("u_3x + (exp(u^p) - exp(u^2) + u)*u_x", {"p": 2}),
        ("u_3x + u*u_x + (u^p - u^4)*u_2x", {"p": 4}),
        ("u_3x + (exp(a*u + b) - exp(u + b) + u)*u_x", {"a": 1}),
    ],
)
def test_values_at_which_terms_become_alike_are_found(command, flow, values):
    result = command(f"u_t = {flow}")
    assert_spared(result, **values)
    document = result.to_json()
    listed = {"except": document.get("operators") or document["holds_where"]}
    assert is_excepted(listed, **values)


@pytest.mark.parametrize(
    ("command", "flow"),
    [
        (rewriter.formal, "n^p*u^2*((n+1)*u[n+1] - (n-1)*u[n-1])"),
        (rewriter.formal, "exp(a*u[n+1] + b) - c*exp(u[n-1])"),
        (rewriter.find, "exp(a*u[n+1] + b) - c*exp(u[n-1])"),
        (rewriter.find, "u_3x + u*exp((a - 1)*u + b)*u_x"),
        (rewriter.find, "u_3x + sin(a*u)*u_x"),
    ],
)
def test_other_forms_are_excluded_for_generic_values_only(command, flow):
    result = command(f"u_t = {flow}")
    assert assert_spared(result) == []
    assert "This proves that for generic parameters" in str(result)


def test_values_that_cannot_be_put_in_are_named():
    document = run_json("find", "u_t = exp(a*u[n+1] + b) - c*exp(u[n-1])", code=1)
    assert [each["conditions"] for each in document["undecided"]] == [["a - 1"]]


def test_values_at_which_the_system_is_not_defined_are_not_undecided():
    result = rewriter.find("u_t = u_3x + u_x/(u^p - u)")
    assert result.undecided == () and result.obstruction is not None


def test_the_laws_decide_nothing_where_a_coupling_vanishes_at_every_other_site():
    result = rewriter.formal("u_t = (a + (-1)^n)*u[n+1]^2 + (a - (-1)^n)*u[n-1]^2")
    assert assert_spared(result, a=1) and assert_spared(result, a=-1)
    assert "The laws decide nothing where a = 1." in str(result)


@pytest.mark.parametrize(
    "second", ["a*v_3x + 6*u*v*v_x", "v_3x + (a - 1)*u_3x + 6*u*v*v_x", "(a - 1)*v_3x + (u*v)_x"]
)
def test_the_laws_decide_nothing_where_an_eigenvalue_is_repeated_or_zero(second):
    coupling = "(a - 1)*v_3x + " if "u_3x" in second else ""
    result = rewriter.formal(f"u_t = u_3x + {coupling}6*u*v*u_x; v_t = {second}", 3)
    assert assert_spared(result, a=1) and "The laws decide nothing where a = 1." in str(result)


def test_a_root_of_the_leading_coefficient_may_become_rational():
    # This is Harry Dym's equation where the cubic is a cube.
    assert_spared(rewriter.formal("u_t = (u^3 + a*u^2 + 3*u + 1)*u_3x", 2), a=3)


@pytest.mark.parametrize(
    "flow", ["-a*u*u_x - b*u_2x - c*u_4x", "u_3x + exp(a*u)*u_x", "u_2x + (2*u)^p*u_x^2 + u^3*u_x"]
)
def test_a_proof_for_all_values_says_that_they_are_nonzero(flow):
    result = rewriter.find(f"u_t = {flow}")
    assert "This proves that for all nonzero values of the parameters there" in str(result)
    proof = result.to_json()["claims"][-1]
    assert (proof["evidence"], proof["parameters"], proof["except"]) == ("proof", "all", [])
    assert proof["nonzero"] == list(result.system.parameters) and result.obstruction is not None


def test_a_claim_names_denominators_and_real_parameters():
    result = rewriter.find("i*u_t + u_2x + abs(u)^4*u/(a - 1) = 0", max_rank=1)
    assert "for all nonzero real values" in str(result)
    proof = result.to_json()["claims"][-1]
    assert (proof["real"], proof["nonzero"]) == (True, ["a", "a - 1"])


@pytest.mark.parametrize(
    ("words", "values"),
    [
        # Narita, Itoh and Bogoyavlensky's lattice is among these, and has a fraction of order 2.
        pytest.param(
            ["u_t = u*(u[n+2] + a*u[n+1] - a*u[n-1] - u[n-2])"], "generic", marks=pytest.mark.slow
        ),
        (["u_xt = sin(u) + a*sin(2*u)", "--max-rank", "2"], "generic"),
        (["u_t = u_2x + sin(a*u)", "--kind", "hamiltonian", "--max-rank", "1"], "generic"),
        (["u_t = u_2x + a*u*u_x", "--kind", "hamiltonian", "--max-rank", "3"], "any nonzero"),
        (["u_t = u_3x + a*u*u_x", "--rank", "1"], "any nonzero"),
    ],
)
def test_the_headline_says_for_which_values_the_search_was_complete(words, values):
    code, out, _ = run("find", *words)
    assert code == 1 and re.search(rf"^No .* found.*, for {values} parameters\.$", out, re.M)


def test_verify_says_when_it_may_have_missed_values():
    candidate = "D_x^2 + c1*u^3 + c2*u_x*D_x^-1"
    power = rewriter.verify("u_t = u_3x + u^p*u_x", candidate, unknowns="c1,c2")
    assert "were not examined" in power.notes[-1] and "No values of" not in str(power)
    plain = rewriter.verify("u_t = u_3x + a*u^3*u_x", candidate, unknowns="c1,c2")
    assert "No values of the unknowns" in str(plain) and not plain.notes


def test_a_root_that_becomes_rational_keeps_the_signs_of_the_system():
    result = rewriter.find("u_t = u_3x + (sqrt(u^2 + a - 1) + (a - 1)*sqrt(-u))*u_x")
    assert result.operator == rewriter.find("u_t = u_3x - u*u_x").operator


def test_a_root_of_unknown_sign_leaves_its_branch_undecided():
    # At a = 1 this is KdV where u is negative.
    result = rewriter.find("u_t = u_3x + (a - 1)*u*u_2x + (u^2*sqrt(u^2 + a - 1) + u^3 + u)*u_x")
    assert assert_spared(result, a=1) == []
    assert [str(each.conditions[0]) for each in result.undecided] == ["a - 1"]


def test_a_root_of_a_power_of_a_parameter_has_no_sign():
    with pytest.raises(rewriter.InputError, match="sign of a root"):
        rewriter.system("u_t = sqrt(q^(2*n))*u*(u[n+1] - u[n-1])")
