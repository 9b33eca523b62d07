import errno
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import rewriter
from rewriter.screening.jobs import Job
from rewriter.screening.processes import Workers, usable_processors
from tests.benchmarks.systems import gelfand_dickey
from tests.support import needs, run

SYSTEMS = {
    "kdv": "u_t = 6*u*u_x + u_3x",
    "quartic": "u_t = u^3*u_x + u_3x",
    "broken": "u_t = (u",
    "nls": "u_t = u_2x + u^2*v\nv_t = -v_2x - u*v^2",
}
STATUSES = ["found", "none", "error", "found"]
ENDLESS = gelfand_dickey(16)


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.fixture
def folder(tmp_path):
    for name, text in SYSTEMS.items():
        (tmp_path / f"{name}.rw").write_text(text)
    return tmp_path


def test_bad_and_endless_systems_do_not_stop_the_others(folder):
    (folder / "endless.rw").write_text(ENDLESS)
    code, out, err = run("batch", folder, "--timeout", "3", "-j", "2")
    records = {json.loads(line)["name"]: json.loads(line) for line in out.splitlines()}
    assert code == 0
    assert [records[str(folder / f"{name}.rw")]["status"] for name in SYSTEMS] == STATUSES
    assert records[str(folder / "endless.rw")]["status"] == "limit"
    assert records[str(folder / "kdv.rw")]["operators"][0]["text"] == "D_x^2 + 4*u + 2*u_x*D_x^-1"
    assert "5 system(s)" in err


def test_odd_files_in_a_folder(tmp_path):
    (tmp_path / "binary").write_bytes(b"\0\1\2")
    (tmp_path / "dangling.rw").symlink_to("nowhere")
    (tmp_path / "kdv.txt").write_text(SYSTEMS["kdv"], "utf-16")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "folder").mkdir()
    with ThreadPoolExecutor() as executor:
        records = rewriter.batch(tmp_path, executor=executor, output=tmp_path / "results")
    assert [record["status"] for record in records] == ["error", "error", "found", "error"]


def test_a_list_holds_systems_and_paths(folder):
    listed = folder / "list.txt"
    listed.write_text("# two\nu_t = u*u_x + u_2x\n\nnls.rw\nmissing.rw\nu_t = u*u_x + u_2x\n")
    with ThreadPoolExecutor(2) as executor:
        records = rewriter.batch(listed, executor=executor)
    assert [record["status"] for record in records] == ["found", "found", "error", "found"]
    assert len({record["key"] for record in records}) == 4


def test_a_killed_run_resumes(folder):
    (folder / "later.rw").write_text(ENDLESS)
    output = folder / "results.jsonl"
    command = [sys.executable, "-m", "rewriter", "batch", folder, "-o", output, "-j1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        finished = [process.stderr.readline() for _ in range(2)]
        process.send_signal(signal.SIGKILL)
        # The pipe closes only when the worker, which shares it, has ended too.
        assert all(finished) and not process.stderr.read()
    before = output.read_text()
    output.write_text(before + before[:40])
    code, _, err = run("batch", folder, "-o", output, "--timeout", "2")
    assert code == 0 and "2 from an earlier run" in err
    assert output.read_text().startswith(before)
    assert sorted(r["name"] for r in lines(output)) == sorted(map(str, folder.glob("*.rw")))


def test_ctrl_c_counts_systems_not_ranks(folder, monkeypatch):
    def interrupted(systems, on_result, **options):
        on_result({"key": "1", "name": "kdv", "status": "found"})
        raise KeyboardInterrupt

    monkeypatch.setattr("rewriter.cli.batch.batch", interrupted)
    code, _, err = run("batch", folder, "-o", folder / "results.jsonl")
    assert code == 130
    assert "interrupted. 1 system(s) were finished. The same command goes on" in err


def test_a_worker_that_does_not_answer_is_killed(monkeypatch):
    monkeypatch.setattr("rewriter.screening.processes._GRACE_SECONDS", -599.8)
    workers = Workers()
    try:
        assert workers.screen(Job("slow", "1", ENDLESS, {}, 600))["status"] == "limit"
        assert workers.screen(Job("next", "2", SYSTEMS["kdv"], {}, 900))["status"] == "found"
    finally:
        workers.close()


def test_another_file_is_never_written_to(folder):
    notes = folder / "notes.jsonl"
    notes.write_text("my notes")
    code, _, err = run("batch", folder, "-o", notes)
    assert (code, notes.read_text()) == (2, "my notes")
    assert "no result of a batch" in err


def test_a_bad_option_is_one_error(folder):
    assert run("batch", folder, "--gap", "0")[:2] == (2, "")


def test_what_an_executor_loses_is_tried_again(tmp_path):
    class Broken(ThreadPoolExecutor):
        def submit(self, work, job):
            return super().submit(int, "no number")

    output = tmp_path / "results.jsonl"
    with Broken() as executor:
        assert rewriter.batch(SYSTEMS, executor=executor, output=output)[0]["status"] == "error"
    with ThreadPoolExecutor() as executor:
        records = rewriter.batch(SYSTEMS, executor=executor, output=output)
    assert [record["status"] for record in records] == STATUSES
    assert len(lines(output)) == len(SYSTEMS)


@needs("distributed")
def test_a_dask_cluster():
    from distributed import Client, LocalCluster

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        records = rewriter.batch(SYSTEMS, executor=client.get_executor())
    assert [record["status"] for record in records] == STATUSES


def test_a_closed_executor_loses_no_finished_system(tmp_path):
    class ClosedClientError(Exception):
        """As in Dask, it is no RuntimeError."""

    class Closing(ThreadPoolExecutor):
        is_open = True

        def submit(self, work, job):
            if not self.is_open:
                raise ClosedClientError("the client is closed")
            self.is_open = False
            return super().submit(work, job)

    output = tmp_path / "results.jsonl"
    with Closing() as executor:
        first, *others = rewriter.batch(SYSTEMS, executor=executor, output=output)
    assert first["status"] == STATUSES[0]
    assert {each["message"] for each in others} == {
        "not run: ClosedClientError: the client is closed"
    }
    assert len(output.read_text().splitlines()) == 1


def test_futures_that_the_executor_cancels_are_errors():
    class Closing(ThreadPoolExecutor):
        """It holds its first job back, and shuts down with the second still waiting."""

        def submit(self, work, job):
            if job.name == "kdv":
                return super().submit(lambda: (released.wait(60), work(job))[1])
            future = super().submit(work, job)
            self.shutdown(wait=False, cancel_futures=True)
            released.set()
            return future

    released = threading.Event()
    records = rewriter.batch(SYSTEMS, executor=Closing(1))
    assert all(record["message"].startswith("not run") for record in records[1:])


def failing(number):
    def call(*_):
        raise OSError(number, os.strerror(number))

    return call


def test_a_failed_write_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", failing(errno.ENOSPC))
    code, _, err = run("batch", SYSTEMS["kdv"], "-o", tmp_path / "results.jsonl")
    assert code == 2 and "cannot write" in err and "No space left" in err


def test_a_file_system_without_locks_is_noted(tmp_path, monkeypatch):
    monkeypatch.setattr("fcntl.flock", failing(errno.ENOLCK))
    code, _, err = run("batch", SYSTEMS["kdv"], "-o", tmp_path / "results.jsonl")
    assert code == 0 and "cannot be locked" in err
    assert [record["status"] for record in lines(tmp_path / "results.jsonl")] == ["found"]


def test_a_worker_may_print_as_it_starts(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "print('Welcome', flush=True); print('late', end='')"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert rewriter.batch([SYSTEMS["kdv"]], jobs=1)[0]["status"] == "found"


def test_only_usable_processors_count(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {3}, raising=False)
    assert usable_processors() == 1


def test_a_resumed_journal_names_its_stale_lines(tmp_path):
    listed, output = tmp_path / "list.txt", tmp_path / "results.jsonl"
    listed.write_text(SYSTEMS["kdv"])
    words = ["batch", listed, "-o", output]
    assert "note" not in run(*words, "--max-steps", "0").err
    err = run(*words, "--max-steps", "0").err
    assert 'To retry, delete the lines with "status": "limit"' in err and "more than one" not in err
    err = run(*words).err
    assert f"more than one line for {listed}:1" in err and "To retry" not in err
    assert [record["status"] for record in lines(output)] == ["limit", "found"]


def test_a_line_of_a_list_is_not_cut_at_a_slot(tmp_path):
    listed = tmp_path / "list.txt"
    kdv = "D[u[x,t],t] == D[u[x,t],{x,3}] + u[x,t] D[u[x,t],x]"
    listed.write_text(f"{kdv} # + 7 D[#,x] &\n{kdv} # KdV\n# D[#,x] &\n")
    records = map(json.loads, run("batch", listed, "-j", "1").out.splitlines())
    assert [record["status"] for record in records] == ["error", "found"]
