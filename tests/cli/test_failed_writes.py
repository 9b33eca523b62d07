"""A failure to write gives no traceback, no false exit code and no lost result."""

import contextlib
import errno
import io
import json
import os
import subprocess
import sys

import pytest

from rewriter.cli import main
from tests.support import run

KDV = "u_t = 6*u*u_x + u_3x"
R = "D_x^2 + 4*u + 2*u_x*D_x^-1"
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1"
FAULTS = ["full", "closed", "broken"]

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


def failing(fault):
    return {"full": Failing(errno.ENOSPC), "broken": Failing(errno.EPIPE), "closed": None}[fault]


def run_with(words, out, err, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"print 1/0\nprint D_x*u\n")))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        return main(words)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("code", "words"),
    [
        (0, ["find", KDV, "-v", "--format", "json"]),
        (0, ["normalize", "D_x*u", "--trace", "--add-rules", WEYL]),
        (0, ["repl"]),
        (1, ["run", "print 1; assert 1 == 2"]),
        (2, ["find", "u_t = (", "--format", "json"]),
        (3, ["run", "print 1; print u^99999"]),
    ],
)
def test_the_result_and_its_code_need_no_standard_error(code, words, fault, monkeypatch):
    usual, remarks, out = io.StringIO(), io.StringIO(), io.StringIO()
    assert run_with(words, usual, remarks, monkeypatch) == code
    assert run_with(words, out, failing(fault), monkeypatch) == code
    assert remarks.getvalue() and out.getvalue() == usual.getvalue() != ""


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["--version"],
        ["find", "--help"],
        ["find", "u_t = (", "--format", "json"],
        ["verify", KDV, "--operator", "D_x"],
        ["rules", "--source"],
        ["run", "print 1", "--format", "json"],
        ["run", "print 1; print 2"],
        ["run", "print 1; print u^99999", "--format", "latex"],
        ["repl"],
    ],
    ids=" ".join,
)
def test_output_that_is_lost_is_an_error(words, fault, monkeypatch):
    err, code = io.StringIO(), 141 if fault == "broken" else 2
    assert run_with(words, failing(fault), err, monkeypatch) == code
    assert err.getvalue().count("error: cannot write the output") == (fault != "broken")
    assert run_with(words, failing(fault), failing(fault), monkeypatch) == code


@needs_full_device
@pytest.mark.parametrize("words", [["find", KDV], ["run", f"{KDV}\nprint find()"]])
def test_a_result_whose_file_fails_goes_to_standard_output(words):
    message = "cannot write /dev/full: No space left on device"
    assert run(*words, "-o", "/dev/full") == (2, run(*words).out, f"error: {message}\n")
    outcome = run(*words, "-o", "/dev/full", "--format", "json")
    document = json.loads(outcome.out)
    assert (outcome.code, document["status"], document["message"]) == (2, "error", message)
    assert document["result"] == json.loads(run(*words, "--format", "json").out)


@needs_full_device
def test_a_trace_file_that_fails_costs_neither_the_result_nor_another_trace(tmp_path):
    full, other, output = (tmp_path / name for name in ("full.json", "other.json", "result"))
    full.symlink_to("/dev/full")
    outcome = run("normalize", "D_x*u", "--trace-file", full, "--trace-file", other, "-o", output)
    assert outcome.code == 2 and outcome.err.startswith(f"error: cannot write {full}")
    assert output.read_text() == "u*D_x + u_x\n"
    assert len(json.loads(other.read_text())["steps"]) == 1


@needs_full_device
@pytest.mark.parametrize(
    ("words", "redirection", "code", "shown"),
    [
        (["find", KDV, "-v"], "2>/dev/full", 0, R),
        (["batch", KDV, "--jobs", "1"], "2>/dev/full", 0, R),
        (["batch", KDV, "--jobs", "1"], "2>&-", 0, R),
        (["--help"], "2>&1 >/dev/full", 2, "cannot write the output"),
        (["--help"], "2>&1 >&-", 2, "cannot write the output"),
        (["nothing", "--format", "json"], ">/dev/full 2>&1", 2, ""),
    ],
)
def test_the_process_ends_with_that_code(words, redirection, code, shown):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", "rewriter"]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run([*command, *words], capture_output=True, text=True, env=buffered)
    assert (done.returncode, done.stderr) == (code, "")
    assert shown in done.stdout and len(done.stdout.splitlines()) < 10
