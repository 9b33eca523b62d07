"""Wherever a computation is stopped, it keeps what its ranks found, and says what fits it."""

import json

import pytest

import rewriter
from rewriter import budget
from tests.api.test_partial_results import FIFTH_ORDER
from tests.support import run

KDV = "u_t = 6*u*u_x + u_3x"
WEIGHTLESS = "u_t = u_3x - u_x^3/8 + (exp(u) + exp(-u))*u_x"
VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"
SINE_GORDON = "u_xt = sin(u)"
R = "D_x^2 + 4*u + 2*u_x*D_x^-1"


@pytest.fixture(autouse=True)
def every_checkpoint_reports(monkeypatch):
    monkeypatch.setattr(budget, "_HEARTBEAT_SECONDS", -1)


def stopped(command, *arguments, when, **options):
    with pytest.raises(rewriter.Cancelled) as caught:
        command(*arguments, progress=lambda now: not when(now), **options)
    return caught.value


def after(rank):
    return lambda now: str(rank) in now.finished_ranks


@pytest.mark.parametrize("system", [KDV, WEIGHTLESS, VOLTERRA])
@pytest.mark.parametrize("kind", ["hamiltonian", "symplectic"])
def test_a_finished_rank_keeps_its_operators(system, kind):
    last = 1 if system == VOLTERRA else 3
    whole = rewriter.find(system, kind=kind, max_rank=last)
    error = stopped(rewriter.find, system, kind=kind, max_rank=9, when=after(last))
    assert error.partial.operators == whole.operators != ()


@pytest.mark.parametrize(
    ("system", "kind", "rank", "operators"),
    [
        (SINE_GORDON, "hamiltonian", 1, ["-D_x^-1"]),
        (SINE_GORDON, "symplectic", -1, ["-D_x"]),
        ("m = u - u_2x; m_t = -u*m_x - 2*u_x*m", "hamiltonian", 1, ["m*D_x + 1/2*m_x"]),
        ("u_xt = a*exp(u) + b*exp(-u)", "hamiltonian", 1, ["-D_x^-1"]),
    ],
)
def test_so_does_that_of_a_mixed_equation(system, kind, rank, operators):
    partial = stopped(rewriter.find, system, kind=kind, when=after(rank)).partial
    found = [each["text"] for each in partial.to_json()["operators"]]
    assert found == operators
    for text in found:
        assert f" = {text}  # rank" in str(partial)
        assert rewriter.verify(system, text, kind=kind)
    assert "in part of order 3" in partial.to_json()["searched"]["coefficients"]


def test_a_stopped_branch_keeps_its_conditions():
    system = "u_xt = sin(u) + (a - 1)*u"
    partial = stopped(rewriter.find, system, kind="hamiltonian", when=after(1)).partial
    (finding,) = partial.findings
    assert (str(finding.operator), list(map(str, finding.conditions))) == ("-D_x^-1", ["a - 1"])


@pytest.mark.parametrize("kind", ["recursion", "conjugate"])
def test_an_operator_of_a_symmetry_is_still_verified_on_the_given_equation(kind):
    def is_verifying(now):
        return now.stage.endswith("verification on the given equation")

    partial = stopped(rewriter.find, SINE_GORDON, kind=kind, when=is_verifying).partial
    assert partial.operator == rewriter.find(SINE_GORDON, kind=kind).operator
    assert "other values" not in str(partial)


def test_the_hierarchy_of_a_mixed_equation_keeps_its_members():
    error = stopped(rewriter.hierarchy, SINE_GORDON, 20, when=lambda now: "member 4" in now.stage)
    assert error.partial.symmetries == rewriter.hierarchy(SINE_GORDON, 3).symmetries
    assert (error.partial.status, error.message) == ("found", "cancelled. Finished ranks: 1, 3, 5.")


@pytest.mark.parametrize(("system", "rank"), [(VOLTERRA, 2), (WEIGHTLESS, 3)])
def test_a_hierarchy_that_serves_a_list_finishes_none_of_its_ranks(system, rank):
    error = stopped(rewriter.symmetries, system, when=after(rank))
    assert error.partial.symmetries[-1].rank == rank
    assert error.message.endswith(f"ranks: {', '.join(map(str, range(rank + 1)))}.")


def test_a_report_on_a_mixed_equation_keeps_the_part_that_was_stopped():
    def is_due(now):
        return now.stage.startswith("Hamiltonian") and "1" in now.finished_ranks

    (finding,) = stopped(rewriter.report, SINE_GORDON, when=is_due).partial.hamiltonian
    assert str(finding.operator) == "-D_x^-1"


def test_the_message_says_if_the_partial_result_is_lost(monkeypatch):
    monkeypatch.setattr(budget, "_GRACE_SECONDS", -1)
    error = stopped(rewriter.find, SINE_GORDON, kind="hamiltonian", when=after(1))
    assert error.message.count("Not all that was finished could be put together") == 1


def test_lack_of_memory_keeps_the_finished_ranks(monkeypatch):
    def finish(rank):
        budget.finish_rank(rank)
        if rank == 1:
            raise MemoryError

    monkeypatch.setattr("rewriter.integrability.search.structures.finish_rank", finish)
    for words in (
        ["find", KDV, "--kind", "hamiltonian"],
        ["run", f"{KDV}\nprint find(kind=hamiltonian)"],
    ):
        code, out, err = run(*words)
        assert (code, err) == (3, "stopped: out of memory. Finished ranks: -1, 0, 1.\n")
        assert out.count("H1 = D_x  # rank 1") == 1


@pytest.mark.parametrize(
    "words",
    [
        ["normalize", "D_x*u"],
        ["apply", "D_x*u", "--to", "u"],
        ["verify", KDV, "--operator", R],
        ["formal", KDV],
        ["weights", KDV],
        ["check", "hereditary", R],
        ["rules", "--check"],
        ["run", "print D_x*u"],
    ],
    ids=lambda words: words[0],
)
@pytest.mark.parametrize(
    ("stop", "code", "message"),
    [
        (None, 3, "the time limit of 1e-09 s was reached"),
        (KeyboardInterrupt, 130, "interrupted"),
        (MemoryError, 3, "out of memory"),
    ],
)
def test_a_command_without_ranks_speaks_of_none(words, stop, code, message, monkeypatch):
    def check(*_):
        raise stop

    if stop:
        monkeypatch.setattr(budget.Budget, "check", check)
    outcome = run(*words, "--timeout", "1e-9", "--format", "json")
    assert (outcome.code, json.loads(outcome.out)["message"]) == (code, message)
    assert "rank" not in outcome.err


def test_a_script_names_ranks_only_while_it_searches():
    script = f"{KDV}\nlet R = find()\nprint normalize(R^2, timeout=1/10^9)"
    with pytest.raises(rewriter.LimitError) as caught:
        rewriter.run(script)
    assert caught.value.message == "the time limit of 1e-09 s was reached"
    assert stopped(rewriter.run, script, when=after(1)).message.endswith("Finished ranks: 0, 1.")


def test_master_keeps_the_branches_whose_operators_were_found():
    (kept,) = stopped(rewriter.master, FIFTH_ORDER, when=after(3)).partial.masters
    assert (kept.rank, len(kept.conditions)) == (4, 2)


def test_a_report_keeps_a_part_whose_verification_was_stopped():
    partial = stopped(rewriter.report, KDV, when=lambda now: now.stage == "verification").partial
    assert partial.densities == rewriter.densities(KDV).densities
