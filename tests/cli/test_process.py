"""Long runs of the real program: progress, Ctrl-C, time limits, pipes and output files."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from subprocess import PIPE

import pytest

from tests.support import run

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")

KDV = "u_t = 6*u*u_x + u_3x"
# No canonical law excludes operators that depend on t.
ENDLESS = ["find", "u_t = u^3*u_x + u_3x", "--max-rank", "200", "--max-explicit", "1"]
OLD = "an earlier result\n"


@contextmanager
def started(*words, stdout=PIPE, stderr=PIPE, env=(), limit=lambda: None):
    def prepare():
        # A test run in the background would pass on that Ctrl-C is ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        limit()

    with subprocess.Popen(
        [sys.executable, "-m", "rewriter", *map(str, words)],
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=stderr,
        text=True,
        env=os.environ | {"TERM": "xterm"} | dict(env),
        preexec_fn=prepare,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(*words, **options):
    with started(*words, **options) as process:
        out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def wait_for_rank(process, rank):
    assert any(line.startswith(f"[rank {rank}]") for line in process.stderr)


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text(OLD)
    return path


def is_untouched(path):
    return path.read_text() == OLD and list(path.parent.iterdir()) == [path]


def test_a_terminal_shows_progress_and_ctrl_c_erases_it():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 20))
    shown = b""
    with started(*ENDLESS, stderr=terminal) as process:
        os.close(terminal)
        while not re.search(rb"\d s  rank ([3-9]|\d\d)", shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stdout.read()) == (130, "")
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    before, *lines, last = shown.decode().split("\r\x1b[K")
    assert before == ""
    assert all(re.match(r"\d+ s  ", line) and len(line) < 20 for line in lines)
    assert re.fullmatch(r"stopped: interrupted\. Finished ranks: .*\d.*\.\r\n", last)


def test_ctrl_c_gives_json_and_keeps_the_old_file(old_file):
    with started(*ENDLESS, "-v", "--format", "json", "-o", old_file) as process:
        wait_for_rank(process, 4)
        process.send_signal(signal.SIGINT)
        err, document = process.stderr.read(), json.loads(process.stdout.read())
        assert process.wait(60) == 130
    assert "Traceback" not in err
    assert document["status"] == "limit" and "2" in document["finished_ranks"]
    assert is_untouched(old_file)


@pytest.mark.parametrize("script", [False, True], ids=["command", "script"])
def test_the_time_limit_says_how_far_the_search_came(old_file, script):
    words = (
        ["run", f"{ENDLESS[1]}\nprint find(max_rank=200, max_explicit=1)"] if script else ENDLESS
    )
    code, out, err = finished(*words, "--timeout", "1.5", "--format", "json", "-o", old_file)
    ranks = json.loads(out)["finished_ranks"]
    if len(ranks) > 24:
        ranks = [*ranks[:3], "...", f"{ranks[-1]} ({len(ranks)} ranks)"]
    reached = f"Finished ranks: {', '.join(ranks)}." if ranks else "No rank was finished."
    assert code == 3
    assert f"the time limit of 1.5 s was reached. {reached}\n" in err
    # Standard error is no terminal here, so it has no progress.
    assert err.startswith("stopped: ")
    assert is_untouched(old_file)


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["find", KDV],
        ["run", "print 1"],
        ["batch", KDV],
        ["normalize", "D_x*u", "-o", "/dev/stdout"],
    ],
    ids=lambda words: words[0],
)
def test_a_closed_pipe_is_quiet(words):
    reader, writer = os.pipe()
    os.close(reader)
    code, _, err = finished(*words, stdout=writer, env={"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (code, err) == (141, "")


def test_a_log_into_the_closed_pipe_of_the_result_ends_the_run():
    with started(*ENDLESS, "-v", stderr=subprocess.STDOUT) as process:
        assert any(line.startswith("[rank 1]") for line in process.stdout)
        process.stdout.close()
        assert process.wait(120) == 141


def test_bad_input_keeps_the_old_file(old_file):
    assert finished("find", "u_t = (", "-o", old_file)[0] == 2
    assert is_untouched(old_file)


def test_a_killed_run_keeps_the_old_file(old_file):
    with started(*ENDLESS, "-v", "-o", old_file) as process:
        wait_for_rank(process, 1)
    assert is_untouched(old_file)


def no_room():
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))


def test_a_write_that_fails_halfway_keeps_the_old_file(old_file):
    options = {"limit": no_room, "env": {"PYTHONDONTWRITEBYTECODE": "1"}}
    code, _, err = finished("find", KDV, "-o", old_file, **options)
    assert (code, err) == (2, f"error: cannot write {old_file}: File too large\n")
    assert is_untouched(old_file)
    with open(old_file, "w") as redirected:
        code, _, err = finished("find", KDV, stdout=redirected, **options)
    assert (code, err) == (2, "error: cannot write the output: File too large\n")


def test_a_result_replaces_the_file_behind_a_link_and_keeps_its_mode(old_file):
    old_file.chmod(0o640)
    link = old_file.with_name("link")
    link.symlink_to(old_file)
    assert finished("normalize", "D_x*u", "-o", link) == (0, "", "")
    assert old_file.read_text() == "u*D_x + u_x\n"
    assert link.is_symlink() and old_file.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("name", "cause"), [("", "it is a folder"), ("a/b", "there is no folder")])
def test_an_unwritable_output_is_refused_before_the_work(tmp_path, name, cause):
    code, _, err = finished("find", KDV, "-v", "-o", tmp_path / name)
    assert code == 2 and err.startswith("error: cannot write") and cause in err


def test_output_that_the_terminal_cannot_encode_is_escaped():
    outcome = finished("run", 'print "α"', env={"PYTHONIOENCODING": "ascii"})
    assert outcome == (0, "\\u03b1\n", "")


def test_a_missing_file_without_a_suffix_is_named():
    code, _, err = run("find", "systems/kdv")
    assert code == 2
    assert "there is no file systems/kdv" in err


def test_a_value_may_look_like_an_option():
    assert run("apply", "D_x", "--to", "-v").out.strip() == "-v_x"
