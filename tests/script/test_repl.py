"""`rewriter repl`, with piped input and on a terminal."""

import json
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.script.running import KDV, KDV_OPERATOR
from tests.support import run

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
PATIENCE_SECONDS = 120


def session(text, *options):
    code, out, err = run("repl", *options, stdin=text)
    assert code == 0
    return out, err


def test_statements_share_their_state():
    assert session(f"{KDV}let R = find()\nassert verify(R)\nR") == (f"{KDV_OPERATOR}\n", "")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("1/0", "error: <repl>, line 2, column 3: division by zero"),
        ("let A = 2 +* 3", "error: <repl>, line 2, column 12"),
        ("let A = )", "closes nothing"),
        ('print "open', "never closed"),
        ("assert A == 2", "<repl>, line 2, column 8: assertion failed"),
        ("let A = u^999999", "stopped: <repl>, line 2"),
        ("u_t = arcsin(u)", "arcsin"),
        ('include "gone.rw"', "there is no file"),
        ("let A = \0", "not a text file"),
        ("+ 1", "the statement before this line has run"),
        (":hlep", "did you mean :help?"),
        (":show A", "takes nothing"),
        (":help fnid", "did you mean find?"),
    ],
)
def test_an_error_does_not_end_it_and_changes_nothing(entry, message):
    out, err = session(f"let A = D_x\n{entry}\nA")
    assert out == "D_x\n"
    assert message in err


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ("u_t = v_x\n# coupled\nv_t = u_x\n[u_t, v_t]", "[v_x, u_x]"),
        ("u_t = v_x\n-v_t = u_x\nv_t", "-u_x"),
        ("u_t = u_x\n+ u\n- u_2x\nu_t", "u + u_x - u_2x"),
        ("u_t = u_x\nu_t = u_2x\nu_t", "u_2x"),
        ("u_t = u_x\n\nv_t = v_2x\nweights().system", "v_t = v_2x"),
        ("system s {\nu_t = v_x\nv_t = u_x\n}\ns.fields", '["u", "v"]'),
        ("let A = [[D_x, 0],\n[0, 1]]\nA[0, 0]", "D_x"),
        ("let A = D_x +\n1\n-A", "-D_x - 1"),
        ("operator a\nrule r: a^?n \\\n-> 0 \\\nif ?n > 1\na^2 + a", "a"),
    ],
)
def test_entries_over_several_lines(text, output):
    assert session(text) == (f"{output}\n", "")


def test_an_unfinished_entry_ends_at_an_empty_line_a_statement_or_the_end():
    out, err = session("let A = (1\n\nlet B = (2\nprint 3\n(4")
    assert (out, err.count("never closed")) == ("3\n", 3)


@pytest.mark.parametrize("word", [":quit", "exit", "quit()"])
def test_leaving(word):
    assert session(f"1\n{word}\n2") == ("1\n", "")


def test_show_and_help():
    out, _ = session(f"{KDV}let R = find()\n:show\n:help\n:help find\n:help euler")
    assert out.startswith(f"System:\n  {KDV}R = {KDV_OPERATOR}\n")
    assert all(part in out for part in (":quit", "commutator", "max_rank", "euler(density"))


def test_options_hold_for_each_entry():
    out, err = session("D_x^2*u*D_x^-1\nD_x*k*u", "--max-steps", 1, "--constants", "k")
    assert out == "k*u*D_x + k*u_x\n"
    assert err.startswith("stopped: ")
    assert json.loads(session("D_x", "--format", "json")[0])["output"][0]["text"] == "D_x"


@contextmanager
def terminal(state):
    """The process, and a function that types a text and reads until another has appeared."""
    ours, theirs = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "rewriter", "repl"],
        **dict.fromkeys(["stdin", "stdout", "stderr"], theirs),
        env=os.environ | {"XDG_STATE_HOME": str(state), "TERM": "dumb", "INPUTRC": os.devnull},
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )

    def exchange(typed, until="rw> "):
        os.write(ours, typed.encode())
        shown = b""
        while until.encode() not in shown:
            assert select.select([ours], [], [], PATIENCE_SECONDS)[0], shown
            shown += os.read(ours, 1)
        return shown.decode().replace("\r", "")

    try:
        exchange("")
        yield process, exchange
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


@on_posix
def test_an_interrupt_ends_only_the_computation(tmp_path):
    with terminal(tmp_path) as (process, exchange):
        exchange("let A = D_x*u\n")
        exchange(KDV, "... ")
        assert f"System:\n  {KDV}" in exchange("\n")
        exchange("let A = hierarchy(1000, verbose=true)\n", "[weights]")
        process.send_signal(signal.SIGINT)
        assert "interrupted" in exchange("")
        assert "u*D_x + u_x" in exchange("A\n")
        exchange("\x04", "\n")
        assert process.wait(PATIENCE_SECONDS) == 0


@on_posix
def test_history_outlives_a_killed_session_and_names_are_completed(tmp_path):
    pytest.importorskip("readline")
    with terminal(tmp_path) as (_, exchange):
        assert "u_2x" in exchange("commut\t(D_x, u_x)\n")
    with terminal(tmp_path) as (_, exchange):
        assert "u_2x" in exchange("\x10\n")


def test_help_needs_no_colon():
    assert session("help")[0] == session("?")[0] == session(":help")[0] != ""
