"""A result says that it rests on a user's rules only if it does, and then always."""

import pytest

import rewriter
from tests.api.test_own_rules import BUILT_IN, KDV, NO_BINOMIALS, TRUE, WEYL
from tests.export.test_json import errors

VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"


def rests(result):
    document, text = result.to_json(), result.format("latex")
    said = "rests on them" in text
    assert document["own_rules"] is True
    assert ("none of them was used" in text) == ("own_rules_unused" in document) != said
    return said


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("densities", [KDV], False),
        ("symmetries", [KDV], False),
        ("formal", [KDV], False),
        ("weights", [KDV], False),
        ("find", [VOLTERRA], False),
        ("apply", ["D_x^-1", "u"], False),
        ("apply", ["D_x^-1 + D_x^2*u", "u"], True),
        ("find", [KDV], True),
        ("verify", [KDV, TRUE], True),
        ("cosymmetries", [KDV], True),
        ("cosymmetries", ["u_xt = sin(u)"], False),
        ("densities", ["u_t = u_3x - u_x^3/8 + (exp(u) + exp(-u))*u_x"], True),
        ("why_not", ["leibniz", "D_x^-1*u"], True),
        ("why_not", ["powers", "D_x^-1*u"], False),
    ],
)
def test_under_a_wrong_leibniz_rule(name, arguments, expected):
    assert rests(getattr(rewriter, name)(*arguments, rules=NO_BINOMIALS)) is expected


def test_the_schema_has_the_key():
    assert errors(rewriter.find(KDV, add_rules=WEYL).to_json(), "find") == []


def test_added_rules_count_only_where_they_fire():
    assert not rests(rewriter.find(KDV, add_rules=WEYL))
    assert not rests(rewriter.verify(KDV, TRUE, add_rules=WEYL))
    assert rests(rewriter.verify(KDV, f"{TRUE} + a*b - b*a", add_rules=WEYL))
    assert rests(rewriter.check_rules(add_rules=WEYL))


def says_so(result):
    """For a result that is a bare formula in text."""
    return "own_rules_unused" not in result.to_json()


def test_a_rule_that_fails_to_fire_counts():
    shy = BUILT_IN.replace("if ?n > 0\n", "if ?n > 1\n")
    assert says_so(rewriter.normalize("D_x*u", rules=shy))
    assert not says_so(rewriter.normalize("u*D_x", rules=shy))
    assert says_so(rewriter.normalize("D_x*u", rules=WEYL))


def test_a_series_reads_the_rules_through_its_shapes():
    assert says_so(rewriter.normalize("(D_x + u)^-1", series=4, rules=NO_BINOMIALS))


def test_a_replay_rests_on_the_rules_of_its_steps():
    trace = rewriter.Trace()
    rewriter.normalize("D_x^2*u", trace=trace)
    assert rests(rewriter.replay(trace, rules=NO_BINOMIALS))
    assert not rests(rewriter.replay(trace, add_rules=WEYL))


def test_an_input_that_they_made_counts_and_later_work_does_not():
    made = rewriter.operator("D_x^2*u", rules=NO_BINOMIALS)
    plain = rewriter.operator("u", rules=NO_BINOMIALS)
    listed = rewriter.densities(KDV, rules=NO_BINOMIALS)
    assert says_so(rewriter.normalize(plain + made))
    assert says_so(rewriter.apply(plain, made.apply("u")))
    rewriter.find(listed.system)
    assert not rests(listed)


def test_a_partial_result_says_what_its_part_rests_on():
    def goes_on(now):
        return "4" not in now.finished_ranks

    with pytest.raises(rewriter.Cancelled) as caught:
        rewriter.densities(KDV, rules=NO_BINOMIALS, progress=goes_on)
    assert not rests(caught.value.partial)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("let R = find(); print densities()", False),
        ("print find(), densities()", False),
        ("let A = D_x^2*u; let B = u*D_x; print normalize(B)", False),
        ("let A = D_x^2*u; let B = [2*A]; print normalize(B[0])", True),
        ("let A = D_x^2*u; let A = u*D_x; print normalize(A)", False),
        ("let f(A) = normalize(A); print f(D_x^2*u)", True),
        ("let f(A, B) = normalize(B); print f(D_x^2*u, u*D_x)", False),
        ("for A in [D_x^2*u] { print normalize(A) }", True),
        ("let F = apply(D_x^2*u, u); u_t = F; weight u = 2; print densities(max_rank=2)", True),
        ("let F = apply(D_x^2*u, u); u_t = F; let G = u_t; u_t = u_x; print normalize(G)", True),
        (
            "let F = apply(D_x^2*u, u); u_t = F; let k = 2; u_t = u_3x; print densities(rank=k)",
            False,
        ),
    ],
)
def test_a_script_follows_its_values(lines, expected):
    result = rewriter.run(f"{KDV}\n{lines}", rules=NO_BINOMIALS)
    assert says_so(result.values[-1]) is expected
    assert says_so(result)


def test_a_whole_script_may_use_none():
    assert not says_so(rewriter.run(f"{WEYL}\nprint D_x*u"))


def test_a_value_that_only_keeps_them_does_not_rest_on_them():
    system = rewriter.system(KDV, rules=NO_BINOMIALS)
    assert rests(rewriter.find(system))
    assert not rests(rewriter.densities(system))
    plain = rewriter.operator("u*D_x", rules=NO_BINOMIALS)
    assert not says_so(rewriter.normalize(plain + plain))
    for made in (-(plain * plain), plain**2, plain.adjoint(), (plain**-1).series(2)):
        assert says_so(rewriter.normalize(made))
