"""A computation that is cut short keeps what it had finished, and claims no more."""

import json
from pkgutil import resolve_name

import pytest

import rewriter
from rewriter.budget import finish_rank
from tests.export.test_json import errors
from tests.support import run

KDV = "u_t = 6*u*u_x + u_3x"
FIFTH_ORDER = "u_t + alpha*u^2*u_x + beta*u_x*u_2x + gamma*u*u_3x + u_5x = 0"


@pytest.fixture
def stop_after(monkeypatch):
    """Raises an error in a search's module as soon as it has finished a rank."""

    def arrange(module, last, error=None):
        def finish(rank):
            finish_rank(rank)
            if rank == last:
                raise error or rewriter.LimitError("the time is up")

        monkeypatch.setattr(f"rewriter.{module}.finish_rank", finish)

    return arrange


def partial_of(command, *arguments, **options):
    with pytest.raises(rewriter.LimitError) as caught:
        command(*arguments, **options)
    assert str(caught.value.partial).startswith("Partial result")
    return caught.value.partial


@pytest.mark.parametrize("name", ["symmetries", "cosymmetries", "densities"])
def test_a_list_keeps_its_finished_ranks(name, stop_after):
    whole = getattr(rewriter, name)(KDV, max_rank=5)
    stop_after("integrability.search.listings", 5)
    partial = partial_of(getattr(rewriter, name), KDV, max_rank=20)
    assert getattr(partial, name) == getattr(whole, name) != ()
    assert partial.searched == whole.searched


def test_find_keeps_its_branches(stop_after):
    stop_after("integrability.search.methods", 3)
    partial = partial_of(rewriter.find, FIFTH_ORDER)
    (finding,) = partial.findings
    assert (finding.rank, len(finding.conditions), partial.searched.ranks[-1]) == (2, 2, 3)
    assert "No symmetry was found" not in str(partial)


def stop_in(monkeypatch, name, is_due):
    search = resolve_name(name)

    def stopping(*arguments, **options):
        if is_due(*arguments, **options):
            raise rewriter.Cancelled("cancelled")
        return search(*arguments, **options)

    monkeypatch.setattr(name, stopping)


def test_an_unfinished_rank_is_not_said_to_be_empty(monkeypatch):
    name = "rewriter.integrability.search.methods.operators_of_rank"
    stop_in(monkeypatch, name, lambda *_, rank, **__: rank == 2)
    partial = partial_of(rewriter.find, KDV)
    assert (partial.status, partial.searched.ranks) == ("none", (0, 1))


def test_an_operator_is_kept_when_the_search_for_its_seeds_is_stopped(monkeypatch):
    def stopped(*_):
        raise rewriter.LimitError("the time is up")

    monkeypatch.setattr("rewriter.integrability.search.survey.find_seeds", stopped)
    assert str(partial_of(rewriter.find, KDV).operator) == "D_x^2 + 4*u + 2*u_x*D_x^-1"


def test_a_hierarchy_keeps_its_members(stop_after):
    whole = rewriter.hierarchy(KDV, 3)
    stop_after("api.commands.find", 7)
    partial = partial_of(rewriter.hierarchy, KDV, 50)
    assert (partial.status, partial.symmetries) == ("found", whole.symmetries)


def test_hamiltonian_operators_are_kept(stop_after):
    stop_after("integrability.search.structures", 1)
    partial = partial_of(rewriter.find, KDV, kind="hamiltonian")
    assert list(map(str, partial.operators)) == ["D_x"]
    assert "No local density" not in str(partial)


def test_a_report_keeps_its_parts(monkeypatch):
    whole = rewriter.report(KDV)
    name = "rewriter.api.commands.report.find_family"
    stop_in(monkeypatch, name, lambda _, kind: kind.name == "symplectic")
    partial = partial_of(rewriter.report, KDV)
    for part in ("densities", "symmetries", "recursion", "hamiltonian"):
        assert getattr(partial, part) == getattr(whole, part) != ()
    assert [each.status for each in partial.only_searched] == ["found"] * 4 + ["limit"] * 2
    assert (partial.symplectic, partial.masters, partial.checks) == ((), (), ())


@pytest.mark.parametrize(("error", "code"), [(None, 3), (KeyboardInterrupt(), 130)])
@pytest.mark.parametrize("words", [["symmetries", KDV], ["run", f"{KDV}\nprint symmetries()"]])
def test_the_command_line_prints_it_and_keeps_the_old_file(
    words, error, code, stop_after, tmp_path
):
    stop_after("integrability.search.listings", 5, error)
    (old := tmp_path / "old").write_text("whole")
    for options in ([], ["-o", old]):
        outcome = run(*words, *options)
        assert outcome.code == code
        assert outcome.out.count("Partial result") == outcome.out.count("G2 = 6*u*u_x + u_3x") == 1
    assert old.read_text() == "whole"


def test_the_limit_document_has_it(stop_after):
    stop_after("integrability.search.listings", 5)
    document = json.loads(run("symmetries", KDV, "--format", "json").out)
    assert errors(document, "error") == []
    assert (document["status"], "status" in document["partial"]) == ("limit", False)
    assert [each["rank"] for each in document["partial"]["symmetries"]] == ["3", "5"]
