"""Everything in files/ was saved, or run, by release 0.1.0. It must go on working as it is."""

import json
import shutil
from pathlib import Path

import pytest

import rewriter
from tests.export.test_json import errors
from tests.support import run

FILES = Path(__file__).with_name("files")
KDV = "u_t = 6*u*u_x + u_3x"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "definition"),
    [("kdv", "find"), ("nls", "find"), ("hamiltonian", "find"), ("unknowns", "verify_unknowns")],
)
def test_a_result_fits_the_schema_and_verifies(name, definition):
    document = json.loads(Path(f"{name}.json").read_text())
    system = "; ".join(f"{field}_t = {flow}" for field, flow in document["equations"].items())
    kind = document.get("kind", "recursion")
    assert errors(document, definition) == []
    assert run("verify", system, "--operator", f"{name}.json", "--kind", kind).code == 0
    assert str(rewriter.operator(document)) == document["operators"][0]["text"]


def test_normal_forms_load():
    assert rewriter.operator(Path("nested.json")) == rewriter.operator("D_x^-1*u*D_x^-1*v")
    rules = {"add_rules": Path("letters.rules")}
    assert rewriter.operator(Path("letters.json"), **rules) == rewriter.operator("a*b^2", **rules)


def test_a_series_loads_with_its_depth():
    loaded = rewriter.operator(Path("series.json"))
    assert str(loaded.coefficient(-3)) == "u_2x"
    with pytest.raises(rewriter.InputError):
        loaded.coefficient(-4)


@pytest.mark.parametrize("path", sorted(FILES.glob("*.trace.json")), ids=lambda path: path.name)
def test_a_trace_replays(path):
    result = rewriter.replay(path)
    assert result and result.total_steps > 0


@pytest.mark.parametrize(
    "words",
    [
        ["find", KDV],
        ["normalize", "D_x^-2*u", "--series", "4"],
        ["normalize", "D_x^-1*u*D_x^2*v"],
        ["normalize", "(D_x^2 + u)^(1/2)", "--series", "3"],
    ],
    ids=lambda words: words[1],
)
def test_the_printed_rules_give_the_same_results(words):
    code, out, _ = run(*words, "--rules", "built_in.rules")
    lines = [line for line in out.splitlines() if " rules " not in line]
    assert (code, lines) == (0, run(*words).out.splitlines())


@pytest.mark.parametrize(
    ("journal", "options"),
    [
        ("plain.jsonl", ""),
        (
            "options.jsonl",
            "--max-rank 2 --weight u=2 --add-rules letters.rules --constants k --max-steps 5000 "
            "--gap 1",
        ),
    ],
)
def test_a_journal_resumes(journal, options):
    code, _, err = run("batch", "systems.txt", "-o", journal, *options.split())
    assert (code, err) == (0, "3 system(s): 1 error, 1 found, 1 none (3 from an earlier run)\n")
    assert Path(journal).read_bytes() == (FILES / journal).read_bytes()


@pytest.mark.parametrize("name", ["names", "session"])
def test_a_script_prints_the_same(name):
    assert run("run", f"{name}.rw")[:2] == (0, Path(f"{name}.txt").read_text())
