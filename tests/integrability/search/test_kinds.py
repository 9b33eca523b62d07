"""`find` and `verify` for Hamiltonian, symplectic and conjugate recursion operators."""

import pytest

import rewriter
from tests import oracle
from tests.integrability.checks import identities
from tests.integrability.equations import (
    BOUSSINESQ,
    BURGERS,
    FIFTH_ORDER,
    GARDNER,
    HARRY_DYM,
    HIROTA_SATSUMA,
    KAUP_KUPERSHMIDT,
    KAUP_NEWELL,
    KAWAHARA,
    KDV,
    KURAMOTO_SIVASHINSKY,
    LONG_WAVE,
    MKDV,
    NLS,
    POTENTIAL_KDV,
    SAWADA_KOTERA,
)
from tests.support import run, run_json

SECOND = "D_x^3 + 4*u*D_x + 2*u_x"
MKDV_LOCAL = "D_x^3 + 2/3*u^2*D_x + 2/3*u*u_x"
PUBLISHED = [
    (KDV, "hamiltonian", ["D_x", SECOND]),
    (KDV, "symplectic", ["D_x^-1", "D_x + 2*u*D_x^-1 + 2*D_x^-1*u"]),
    (KDV, "conjugate", ["D_x^2 + 4*u - 2*D_x^-1*u_x"]),
    (MKDV, "hamiltonian", ["D_x", f"{MKDV_LOCAL} - 2/3*u_x*D_x^-1*u_x"]),
    (KAUP_KUPERSHMIDT, "hamiltonian", ["D_x^3 + 2*u*D_x + u_x"]),
    (
        KAUP_KUPERSHMIDT,
        "symplectic",
        ["D_x^3 + 10*u*D_x + 5*u_x + 2*(u_2x + 4*u^2)*D_x^-1 + 2*D_x^-1*(u_2x + 4*u^2)"],
    ),
    (SAWADA_KOTERA, "hamiltonian", [SECOND]),
    (HARRY_DYM, "hamiltonian", ["u^2*D_x*u^2", "u^3*D_x^3*u^3"]),
    (KAWAHARA, "hamiltonian", ["D_x"]),
    (
        NLS,
        "hamiltonian",
        [
            "[[0, 1], [-1, 0]]",
            "[[-2*u*D_x^-1*u, D_x + 2*u*D_x^-1*v], [D_x + 2*v*D_x^-1*u, -2*v*D_x^-1*v]] * (-1/2)",
        ],
    ),
    (BOUSSINESQ, "hamiltonian", ["[[0, D_x], [D_x, 0]]"]),
]
SYSTEMS = [KDV, MKDV, GARDNER, POTENTIAL_KDV, SAWADA_KOTERA, NLS, KAUP_NEWELL, LONG_WAVE]


def gradient(system, density):
    fields = rewriter.system(system).fields
    script = f"{system}\nprint [{', '.join(f'euler({density}, {name})' for name in fields)}]"
    return str(rewriter.run(script)).strip()


@pytest.mark.parametrize(("system", "kind", "operators"), PUBLISHED)
def test_published_operators_are_found_and_verified(system, kind, operators):
    found = rewriter.find(system, kind=kind).operators
    expected = tuple(rewriter.operator(each, system=system) for each in operators)
    assert len(found) >= len(expected)
    for own, published in zip(found, expected, strict=False):
        assert oracle.proportional(str(own), str(published))
        assert rewriter.verify(system, published, kind=kind).status == "holds"


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("kind", ["hamiltonian", "symplectic"])
def test_what_is_found_passes_the_independent_tests(system, kind):
    data = run_json("find", system, "--kind", kind)
    equations = data["equations"]
    flows = f"[{', '.join(equations.values())}]"
    assert data["kind"] == kind and data["operators"][0]["density"]
    for entry in data["operators"]:
        assert oracle.satisfies(equations, entry["text"], kind)
        assert getattr(identities, f"is_{kind}")(entry["text"], equations)
        if entry["density"]:
            slope = gradient(system, entry["density"])
            assert oracle.is_cosymmetry(equations, slope)
            source, target = (slope, flows) if kind == "hamiltonian" else (flows, slope)
            image = rewriter.operator(entry["text"], system=system).apply(source)
            assert oracle.same_operator(str(image), target)


def test_kdv_is_bi_hamiltonian():
    result = rewriter.find(KDV, kind="hamiltonian")
    assert [finding.rank for finding in result.findings] == [1, 3, 5]
    assert result.operators[:2] == (rewriter.operator("D_x"), rewriter.operator(SECOND))
    assert list(map(str, result.densities[:2])) == ["u^3 - 1/2*u_x^2", "1/2*u^2"]
    assert result.ratio == rewriter.find(KDV).operator


@pytest.mark.parametrize("system", [HARRY_DYM, KAUP_NEWELL, BOUSSINESQ])
def test_the_ratio_needs_no_inverse(system):
    data = run_json("find", system, "--kind", "hamiltonian")
    first, second = (rewriter.operator(each["text"]) for each in data["operators"][:2])
    assert oracle.satisfies(data["equations"], data["ratio"]["text"])
    assert rewriter.operator(data["ratio"]["text"]) * first == second


def test_a_density_of_degree_zero():
    result = rewriter.find("u_t = u_3x - 3/2*u_2x^2/u_x", kind="symplectic", rank=1)
    assert result.operator == rewriter.operator("(1/u_x)*D_x*(1/u_x)")
    assert result.densities == (rewriter.expression("u_2x^2/u_x^2/2"),)


def test_the_order_of_the_equations_loses_no_operator():
    first, second = BOUSSINESQ.split("; ")
    counts = [
        len(rewriter.find(s, kind="hamiltonian").operators) for s in (BOUSSINESQ, [second, first])
    ]
    assert counts == [3, 3]


@pytest.mark.parametrize("system", [KDV, MKDV, KAUP_KUPERSHMIDT, NLS])
def test_the_conjugate_operator_generates_conserved_densities(system):
    data = run_json("find", system, "--kind", "conjugate")
    assert oracle.satisfies(data["equations"], data["operators"][0]["text"], "conjugate")
    assert len(set(data["generated_densities"])) == 4
    for density in data["generated_densities"]:
        assert oracle.is_cosymmetry(data["equations"], gradient(system, density))


def test_the_densities_of_kdv():
    densities = rewriter.find(KDV, kind="conjugate").densities
    assert list(map(str, densities[:3])) == ["u", "u^2", "2*u^3 - u_x^2"]


BAKIROV = "u_t = u_4x + v^2; v_t = v_4x/5"


@pytest.mark.parametrize(
    ("system", "kind"),
    [(BURGERS, "hamiltonian"), (BURGERS, "symplectic"), (BAKIROV, "conjugate")],
)
def test_none_says_what_was_searched(system, kind):
    outcome = run("find", system, "--kind", kind)
    assert outcome.code == 1
    assert all(part in outcome.out for part in ("to 8", "Searched:", "no proof", "--max-rank"))


def test_a_law_excludes_conjugate_operators_too():
    result = rewriter.find(KURAMOTO_SIVASHINSKY, kind="conjugate")
    assert result.obstruction.index == 5 and "no proof" not in str(result)


def test_bounds_on_the_rank():
    def ranks(**bounds):
        return [each.rank for each in rewriter.find(KDV, kind="hamiltonian", **bounds).findings]

    assert (ranks(rank=3), ranks(rank=2), ranks(max_rank=7)) == ([3], [], [1, 3, 5, 7])
    assert run("find", KDV, "--kind", "hamiltonian", "--gap", "1").code == 2
    with pytest.raises(rewriter.InputError, match="unknown kind"):
        rewriter.find(KDV, kind="poisson")


def test_special_values_of_the_parameters():
    data = run_json("find", FIFTH_ORDER, "--kind", "hamiltonian", "--max-rank", "3")
    first, second = data["operators"]
    assert (first["text"], first["conditions"]) == ("D_x", ["beta - 2*gamma"])
    assert oracle.satisfies(data["equations"], "D_x", "hamiltonian", {"beta": "2*gamma"})
    values = {"alpha": "(7*beta*gamma - 2*beta^2 - 3*gamma^2)/10"}
    assert second["conditions"] == ["10*alpha + 2*beta^2 - 7*beta*gamma + 3*gamma^2"]
    assert oracle.satisfies(data["equations"], second["text"], "hamiltonian", values)
    assert not oracle.satisfies(data["equations"], second["text"], "hamiltonian")


@pytest.mark.parametrize("kind", ["hamiltonian", "symplectic", "conjugate"])
def test_hirota_satsuma_has_one_branch(kind):
    data = run_json("find", HIROTA_SATSUMA, "--kind", kind, "--max-rank", "4")
    [entry] = data["operators"]
    assert entry["conditions"] == ["2*alpha - 1"]
    assert oracle.satisfies(data["equations"], entry["text"], kind, {"alpha": "1/2"})


@pytest.mark.parametrize(
    ("system", "kind", "operator", "condition"),
    [
        (KDV, "hamiltonian", "D_x^3", None),
        (KDV, "symplectic", "D_x", None),
        (KDV, "conjugate", "D_x^2 + 4*u + 2*u_x*D_x^-1", None),
        ("u_t = u_3x", "hamiltonian", "D_x^2", "skew-adjoint"),
        ("u_t = u_x", "hamiltonian", MKDV_LOCAL, "jacobi"),
        ("u_t = u_x", "symplectic", "u_x*D_x^-1*u_x", "closed"),
    ],
)
def test_verify_says_which_condition_fails(system, kind, operator, condition):
    data = run_json("verify", system, "--operator", operator, "--kind", kind, code=1)
    assert data["status"] == "fails"
    assert (data["residual"]["text"] == "0") == bool(condition)
    assert (data["obstruction"] and data["obstruction"]["condition"]) == condition


def test_verify_takes_quotients():
    system = "u_t = u_2x - 2*u_x^2/(u - v); v_t = -v_2x - 2*v_x^2/(u - v)"
    assert rewriter.verify(system, "(u - v)^2*[[0, 1], [-1, 0]]", kind="hamiltonian")
    assert rewriter.verify(system, "(u - v)^-2*[[0, 1], [-1, 0]]", kind="symplectic")
    assert not rewriter.verify(system, "(u - v)*[[0, 1], [-1, 0]]", kind="hamiltonian")


def solutions(system, kind, candidate, unknowns):
    result = rewriter.verify(system, candidate, kind=kind, unknowns=unknowns)
    return [[str(value) for value in each.values()] for each in result.values]


@pytest.mark.parametrize(
    ("system", "kind", "candidate", "unknowns", "values"),
    [
        (KDV, "hamiltonian", "a*D_x^3 + b*u*D_x + c*u_x", "a,b,c", [["1", "4", "2"]]),
        (KDV, "conjugate", "D_x^2 + a*u + b*D_x^-1*u_x", "a,b", [["4", "-2"]]),
        (KDV, "hamiltonian", "D_x^3 + a*u*D_x", "a", []),
        ("u_t = u_3x", "hamiltonian", "a*D_x^2 + b*D_x", "a,b", [["0", "1"]]),
        ("u_t = u_x", "hamiltonian", f"{MKDV_LOCAL} + a*u_x*D_x^-1*u_x", "a", [["-2/3"]]),
        ("u_t = u_x", "hamiltonian", "D_x^3 + a*(2*u^2*D_x + 2*u*u_x)", "a", [["0"]]),
        ("u_t = u_x", "symplectic", "a*u_x*D_x^-1*u_x + b*u*D_x^-1*u", "a,b", [["0", "1"]]),
        (
            KDV,
            "recursion",
            "(1 + a)*u + b*(D_x^2 + 4*u + 2*u_x*D_x^-1)",
            "a,b",
            [["-1", "1"], ["0", "1"]],
        ),
    ],
)
def test_unknowns(system, kind, candidate, unknowns, values):
    assert solutions(system, kind, candidate, unknowns) == values


def test_both_roots_of_the_jacobi_identity_are_found():
    candidate = "(1 - a)*D_x^3 + a*(2*u^2*D_x + 2*u*u_x)"
    assert sorted(solutions("u_t = u_x", "hamiltonian", candidate, "a")) == [["0"], ["1"]]
    shifted = "(1 - a)*(D_x^3 + 2*u^2*D_x + 2*u*u_x) + (2*a - 4)*D_x^3"
    assert sorted(solutions("u_t = u_x", "hamiltonian", shifted, "a")) == [["1"], ["3"]]
