"""The options of traces on the command line."""

import json
import subprocess
import sys

import pytest

from tests.engine.samples import KDV, KDV_OPERATOR, SWAPS
from tests.support import needs, run

COMMANDS = [
    ("find", KDV),
    ("verify", KDV, "--operator", "D_x^2 + u"),
    ("verify", KDV, "--operator", "c1*D_x^2 + c2*u + c3*u_x*D_x^-1", "--unknowns", "c1,c2,c3"),
    ("normalize", "D_x^-1*u", "--series", 3),
    ("normalize", "D_x*u", "--format", "json"),
    ("apply", "D_x*u", "--to", "v"),
    ("cosymmetries", KDV),
    ("hierarchy", KDV, "--count", 2),
    ("run", "print D_x*u\nassert D_x^2*u == 0"),
]


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_trace_changes_no_result_and_replays(words, tmp_path):
    path = tmp_path / "trace.json"
    plain, traced = run(*words), run(*words, "--trace", "--trace-file", path)
    assert traced[:2] == plain[:2]
    steps = json.loads(path.read_text())["steps"]
    assert steps and traced.err.count("  step ") == len(steps)
    assert f"step {len(steps)}: {steps[-1]['rule']} " in traced.err
    assert run("replay", path).code == 0


def test_what_a_terminal_shows():
    assert run("normalize", "v*D_x*u", "--trace").err == (
        "Rewrite 1 (normalize):\n"
        "  input:  v*D_x*u\n"
        "  step 1: leibniz (rules/leibniz.rules, line 2) at letter 2, ?n = 1, ?f = u\n"
        "          v*[D_x*u]\n"
        "       -> u*v*D_x + u_x*v\n"
        "  result: u*v*D_x + u_x*v\n"
        "1 step: leibniz 1\n"
    )
    assert run("normalize", "u", "--trace").err == "No steps.\n"


def test_long_formulas_are_wrapped_and_cut():
    lines = run("normalize", "D_x^9*(u*v*w)", "--trace").err.splitlines()
    assert max(map(len, lines)) <= 100 and len(lines) < 30
    assert any("more lines" in line for line in lines)


def test_filters_and_counts():
    err = run("find", KDV, "--trace-rule", "by_parts", "--trace-stage", "verification").err
    assert err.count("  step ") == 1 and err.endswith("1 step: by_parts 1\n")
    counts = run("find", KDV, "--trace-counts").err
    assert "  step " not in counts and "verification / defining equation, 16 steps" in counts
    assert "rank 2 / verification" in run("find", KDV, "--trace-stage", "nowhere").err


def test_why():
    words = "verify", KDV, "--operator", KDV_OPERATOR.replace("2*u_x", "3*u_x"), "--why"
    code, out, err = run(*words, "u_3x")
    assert code == 1 and "residual" in out and err.count("  step ") == 4
    code, out, err = run(*words, "u_9x", "--format", "json")
    assert code == 2 and json.loads(out)["status"] == "error" and "-3*u_2x*D_x - 3*u_3x" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--trace-file", "trace.txt"), ".json, .html or .dot"),
        (("--trace-file", "missing/trace.json"), "there is no folder"),
        (("--trace-file", "same.json", "-o", "same.json"), "another use"),
        (("--trace-rule", "leibnitz"), "the rules are"),
    ],
)
def test_mistakes_are_refused_before_the_work(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = run("find", KDV, "--trace", *words)
    assert (code, out) == (2, "") and message in err and "step" not in err
    assert not list(tmp_path.iterdir())


def test_a_loop_leaves_its_trace_but_bad_input_leaves_the_old_file(tmp_path):
    path = tmp_path / "trace.json"
    code, _, err = run("normalize", "a*b", "--rules", SWAPS, "--trace", "--trace-file", path)
    assert code == 3 and "step 2: back" in err and "stopped before a normal form" in err
    saved = path.read_text()
    assert json.loads(saved)["status"] == "limit"
    assert run("normalize", "D_x*(", "--trace-file", path).code == 2
    assert path.read_text() == saved


def test_batch_refuses():
    code, _, err = run("batch", KDV, "--trace-file", "trace.json")
    assert code == 2 and "batch takes no --trace-file" in err


@needs("dot")
def test_graphviz_reads_the_graph(tmp_path):
    rules, path = tmp_path / 'a"b\\.rules', tmp_path / "trace.dot"
    rules.write_text("rule own: D_x*u -> u*D_x + u_x")
    run("normalize", "D_x^2*u", "--rules", rules, "--trace-file", path)
    done = subprocess.run(["dot", "-Tjson0", path], capture_output=True, text=True, check=True)
    graph = json.loads(done.stdout)
    names = [each["name"] for each in graph["objects"]]
    edges = {(names[edge["tail"]], names[edge["head"]]) for edge in graph["edges"]}
    assert {("input 1", "1"), ("1", "2"), ("2", "result 1")} <= edges and not done.stderr


def test_without_a_trace_none_of_its_code_is_loaded():
    command = [sys.executable, "-X", "importtime", "-m", "rewriter", "find", KDV]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "rewriter.engine.run" in imports
    assert not [line for line in imports.splitlines() if "rewriter." in line and "trac" in line]


def test_why_says_that_a_found_coefficient_comes_from_the_solve():
    code, _, err = run("find", KDV, "--why", "4*u")
    assert code == 0 and "come from the linear solve" in err
    assert "leibniz" in run("find", KDV, "--trace-stage", "defining equation").err
