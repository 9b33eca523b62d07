"""Every example asserts something and holds, and the catalogue's page says what they compute."""

import pytest

import rewriter
from tests import oracle
from tests.cases import in_groups
from tests.script.catalogue import EXAMPLES, LISTED, OUT_OF_REACH, PAGE, entry, page, ran
from tests.support import ROOT, run

pytestmark = pytest.mark.slow


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@by_name(EXAMPLES)
def test_example_holds_without_warnings(path):
    session, notes = ran(path)
    assert session.assertions
    assert notes == []


@by_name(LISTED)
def test_oracle_accepts_the_operators(path):
    _, _, reputation, result = entry(path)
    assert bool(result) == reputation.startswith("integrable")
    assert any(each.conditions for each in result.findings) == ("parameters" in reputation)
    equations = "; ".join(str(result.system).splitlines())
    for finding in result.findings:
        assert finding.operator
        assert oracle.satisfies(equations, str(finding.operator), parameters=values_on(finding))


def values_on(finding):
    """The parameters that a branch's conditions fix, in terms of the others."""
    if not finding.conditions:
        return None
    import sympy

    conditions = [each.to_sympy() for each in finding.conditions]
    names = sorted(set().union(*(each.free_symbols for each in conditions)), key=str)
    [solution] = sympy.solve(conditions, names[: len(conditions)], dict=True)
    return {str(name): str(value).replace("**", "^") for name, value in solution.items()}


def test_catalogue_has_the_equations_of_the_paper():
    systems = {entry(path).result.system for path in LISTED}
    assert len(systems) >= 35
    assert [
        case.name for case in in_groups("paper") if rewriter.system(case.text) not in systems
    ] == []


def test_catalogue_page_is_current():
    assert PAGE.read_text("utf-8") == page(), "run python -m tests.script.catalogue"


@pytest.mark.parametrize("equation", [row[1] for row in OUT_OF_REACH])
def test_equations_out_of_reach_are_refused(equation):
    with pytest.raises(rewriter.InputError):
        rewriter.find(equation)


@by_name(LISTED)
def test_an_example_stands_for_its_system(path):
    assert rewriter.system(path) == entry(path).result.system


def test_find_takes_an_example():
    code, out, _ = run("find", ROOT / "examples" / "kdv.rw")
    assert code == 0
    assert "R = D_x^2 + 4*u + 2*u_x*D_x^-1" in out
