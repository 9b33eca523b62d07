"""No command writes onto a file that it reads."""

import os
import subprocess
import sys

import pytest

from tests.support import run

FILES = {
    "in.rw": "u_t = u*u_x + u_2x",
    "operator.json": '{"text": "D_x"}',
    "weyl.rules": "operator a, b\nrule commute: a*b -> b*a + 1",
    "main.rw": 'assert false\ninclude "parts/first.rw"  # not "old.txt"',
    "parts/first.rw": 'include "second.rw"\nprint normalize(a, rules="../weyl.rules")',
    "parts/second.rw": 'include "first.rw"\nlet R = operator("../operator.json")',
    "empty.rules": "# to do",
    "old.txt": "old",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    os.symlink("in.rw", "soft")
    os.link("in.rw", "hard.json")
    return tmp_path


@pytest.mark.parametrize(
    "line",
    [
        "find in.rw -o in.rw",
        "find in.rw -o parts/../in.rw",
        "find in.rw -o soft",
        "find soft --trace-file hard.json",
        "verify in.rw --operator operator.json -o operator.json",
        "normalize D_x --system in.rw -o in.rw",
        "apply operator.json --to u --trace-file operator.json",
        "normalize a --add-rules weyl.rules -o weyl.rules",
        "rules --source --rules weyl.rules -o weyl.rules",
        "run main.rw -o main.rw",
        "run main.rw -o parts/second.rw",
        "run main.rw -o weyl.rules",
        "run main.rw --trace-file operator.json",
        "replay operator.json -o operator.json",
        "batch in.rw -o in.rw",
        "batch in.rw --add-rules empty.rules -o empty.rules",
    ],
)
def test_an_input_is_not_written(line, folder):
    code, out, err = run(*line.split())
    assert (code, out) == (2, "")
    assert "is an input of this command" in err
    assert {name: (folder / name).read_text() for name in FILES} == FILES


def test_a_file_on_standard_input_is_not_written(folder):
    with open("in.rw") as file:
        command = [sys.executable, "-m", "rewriter", "weights", "-", "-o", "in.rw"]
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 2
    assert (folder / "in.rw").read_text() == FILES["in.rw"]


def test_other_files_are_replaced(folder):
    assert run("run", "main.rw", "-o", "old.txt").code == 1
    assert "assertion failed" in (folder / "old.txt").read_text()


def test_text_in_a_json_file_is_noted_and_named_on_loading():
    code, _, err = run("find", "in.rw", "-o", "result.json")
    assert (code, err) == (0, "note: result.json gets text; for JSON, add --format json\n")
    for words in (["apply", "result.json", "--to", "u"], ["run", 'print operator("result.json")']):
        code, _, err = run(*words)
        assert code == 2 and "save it again with --format json" in err
    assert run("find", "in.rw", "-o", "result.json", "--format", "json").err == ""
    assert run("apply", "result.json", "--to", "u_x").code == 0


@pytest.mark.parametrize(
    ("option", "effect"), [("--rules", "leaves no rule in force"), ("--add-rules", "adds nothing")]
)
def test_an_empty_rule_file_is_noted(option, effect):
    code, _, err = run("normalize", "u", option, "empty.rules")
    assert code == 0 and f"note: empty.rules holds no rule, so it {effect}\n" in err
