"""`report`, in every format, and the new commands in scripts."""

import subprocess

import pytest

import rewriter
from rewriter import limits
from tests import oracle
from tests.integrability import equations as systems
from tests.support import needs, run, run_json


@pytest.mark.parametrize("system", [systems.KDV, systems.NLS])
def test_everything_listed_as_proved_passes_the_oracle(system):
    data = run_json("report", system)
    equations = data["equations"]
    assert data["status"] == "ok" and all(data[key] for key in data["proved"])
    assert len(data["proved"]) == 9
    for law in data["densities"]:
        assert oracle.is_conservation_law(equations, law["density"], law["flux"])
    assert all(oracle.is_symmetry(equations, each["components"]) for each in data["symmetries"])
    for kind in ("recursion", "conjugate", "hamiltonian", "symplectic"):
        for entry in data["operators" if kind == "recursion" else f"{kind}_operators"]:
            assert oracle.satisfies(equations, entry["text"], kind)
    tests = {(each["property"], *each["operators"]): each["status"] for each in data["checks"]}
    assert tests["hereditary", "R1"] == tests["compatible", "H1", "H2"] == "holds"


def test_products_of_the_operators():
    assert "R1*H1 = H2" in rewriter.report(systems.KDV).relations
    assert rewriter.report(systems.KAUP_KUPERSHMIDT).relations == ("H1*J1 = R1",)


def test_what_was_not_found_is_only_in_the_searched_part():
    outcome = run("report", systems.KAWAHARA)
    proved, searched = outcome.out.split("Only searched")
    assert outcome.code == 0
    assert "H1 = D_x" in proved and "R1 =" not in proved and "law of index 9 fails" in proved
    assert "Recursion operators: none found at ranks 0 to 8." in searched
    data = run_json("report", systems.KAWAHARA)
    statuses = {each["subject"]: each["status"] for each in data["only_searched"]}
    assert (statuses["recursion operators"], statuses["Hamiltonian operators"]) == ("none", "found")
    assert "operators" not in data["proved"]


def test_branches_are_tested_under_their_conditions():
    result = rewriter.report(systems.FIFTH_ORDER, max_rank=3)
    assert [len(each.conditions) for each in result.recursion] == [2]
    assert all(result.checks) and ("R1",) in [each.operators for each in result.checks]
    assert "R1*H1 = H2" in result.relations


def test_an_operator_that_is_not_hereditary_is_reported_with_its_obstruction():
    result = rewriter.report("u_t = u_x", max_rank=2, weights={"u": 1})
    failed = [each for each in result.checks if not each]
    assert failed and all(each.obstruction.value for each in failed)
    assert "obstruction =" in str(result)


def test_a_limit_ends_only_its_own_part(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CANDIDATE_TERMS", 12)
    result = rewriter.report(systems.KAWAHARA)
    statuses = {each.subject: each.status for each in result.only_searched}
    assert statuses["Hamiltonian operators"] == "limit" and result.masters == ()
    assert {"limit", "found"} <= set(statuses.values())
    assert "Hamiltonian operators: not finished." in str(result)


def test_the_time_limit_ends_the_report():
    with pytest.raises(rewriter.LimitError, match="time limit"):
        rewriter.report(systems.FIFTH_ORDER, timeout=0.05)


def test_a_saved_report_stands_for_its_recursion_operator(tmp_path):
    run("report", systems.KDV, "--format", "json", "-o", tmp_path / "kdv.json")
    assert run("verify", systems.KDV, "--operator", tmp_path / "kdv.json").code == 0


@needs("pdflatex")
@pytest.mark.parametrize("system", [systems.KDV, systems.HIROTA_SATSUMA])
def test_the_latex_document_compiles_and_fits_the_page(system, tmp_path):
    run("report", system, "--max-rank", "5", "--format", "latex", "-o", tmp_path / "report.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


def test_scripts():
    script = f"""
        {systems.KDV}
        let H = find(kind=hamiltonian)
        assert H.operators[0] == D_x and H.densities[1] == u^2/2
        assert H.ratio == find()
        assert verify(D_x^-1, kind=symplectic)
        assert not verify(D_x^3, kind="hamiltonian")
        assert check(hereditary, find())
        assert not check("hereditary", D_x + u)
        assert check(compatible, H.operators[0], H.operators[1])
        assert master().masters[0].rank == 4
        assert report().operator == find()
    """
    outcome = run("run", script)
    assert outcome.code == 0, outcome
