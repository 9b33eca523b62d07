"""Every document fits the published schema, and a saved operator can be given back."""

import json
from importlib import resources

import pytest
from jsonschema import Draft202012Validator

import rewriter
from rewriter.api.registry import COMMANDS
from tests.cases import matrix_text
from tests.export.commands import CASES, DSW, FISHER, KDV, KDV_R, output
from tests.support import run, run_json

SCHEMA = json.loads(resources.files("rewriter").joinpath("schema.json").read_text("utf-8"))
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1"


def closed(schema):
    """The published schema allows for later keys. Here a key that it does not describe fails."""
    if isinstance(schema, list):
        return [closed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    result = {key: closed(value) for key, value in schema.items()}
    for value in [*result.get("properties", {}).values(), result.get("items")]:
        if isinstance(value, dict):
            value["unevaluatedProperties"] = False
    return result


def errors(document, definition):
    strict = {
        "$defs": closed(SCHEMA["$defs"]),
        "$ref": f"#/$defs/{definition}",
        "unevaluatedProperties": False,
    }
    validators = map(Draft202012Validator, (strict, SCHEMA))
    return [(e.json_path, e.message[:200]) for v in validators for e in v.iter_errors(document)]


def test_the_schema_is_one():
    Draft202012Validator.check_schema(SCHEMA)


def test_every_command_is_covered():
    elsewhere = {"batch", "replay"}
    interactive = {"repl"}
    covered = {case.words[0] for case in CASES} | elsewhere | interactive
    assert covered == {command.name for command in COMMANDS}


@pytest.mark.parametrize("case", CASES, ids=str)
def test_results_fit_the_schema(case):
    document = json.loads(output(case, "json"))
    assert document["status"] == case.status
    assert errors(document, case.definition) == []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda d: d.update(schema=2),
        lambda d: d.update(status="none"),
        lambda d: d.pop("equations"),
        lambda d: d.update(unheard_of=1),
        lambda d: d["operators"][0].update(rank=2),
        lambda d: d["operators"][0]["matrix"][0][0]["local"][0].update(order="2"),
        lambda d: d["operators"][0]["matrix"][0][0]["nonlocal"][0].update(middle="u"),
    ],
)
def test_a_wrong_document_does_not_fit(spoil):
    document = json.loads(output(CASES[0], "json"))
    spoil(document)
    assert errors(document, "find")


@pytest.mark.parametrize(
    ("code", "words", "expected"),
    [
        (2, ["find", "u_t = u_x +* u"], {"line": 1, "column": 12, "source": "<system>"}),
        (2, ["find"], {"line": None}),
        (2, ["no-such-command"], {}),
        (2, ["find", KDV, "--rank", "many"], {}),
        (2, ["find", "missing.rw"], {}),
        (2, ["run", "print 1\nprint 1/0"], {"line": 2, "assertions": 0}),
        (2, ["replay", "missing.json"], {}),
        (2, ["batch", "missing-folder/"], {}),
        (1, ["run", "print apply(D_x^-1, u) + 1"], {}),
        (3, ["normalize", "u^99999"], {"finished_ranks": []}),
        (3, ["normalize", "D_x^2*u*D_x*v", "--max-steps", "0"], {}),
        (3, ["find", FISHER, "--timeout", "0.000001"], {}),
    ],
)
def test_errors_fit_the_schema(code, words, expected):
    document = run_json(*words, code=code)
    assert document["status"] == ("limit" if code == 3 else "error")
    assert errors(document, "error") == []
    assert expected.items() <= document.items()


def test_replay_fits_the_schema(tmp_path):
    path = tmp_path / "trace.json"
    assert run("normalize", "D_x*u*D_x*v", "--trace-file", path).code == 0
    assert errors(run_json("replay", path), "replay") == []
    trace = json.loads(path.read_text())
    trace["steps"][0]["after"] = "u"
    path.write_text(json.dumps(trace))
    assert errors(run_json("replay", path, code=1), "replay") == []


def test_batch_lines_fit_the_schema_and_can_be_given_back():
    lines = run("batch", KDV, FISHER, "u_t = (", "u_t = u^9999", "--max-rank", "2", "-j", "1").out
    records = {record["status"]: record for record in map(json.loads, lines.splitlines())}
    assert set(records) == {"found", "none", "error", "limit"}
    assert [errors(record, "batch_line") for record in records.values()] == [[]] * 4
    assert rewriter.verify(KDV, records["found"])


def test_values_fit_the_schema():
    letters = rewriter.normalize("a*b", add_rules=WEYL)
    assert errors(letters.to_json(), "normalize") == []
    obstruction = rewriter.check("hereditary", "D_x + u").obstruction
    for value in (rewriter.system(DSW), rewriter.expression("u"), letters.operator, obstruction):
        assert errors(value.to_json(), "value") == []


def operators_in(data):
    if isinstance(data, dict) and "matrix" in data:
        yield data
    if isinstance(data, dict | list):
        for each in data.values() if isinstance(data, dict) else data:
            yield from operators_in(each)


def entry_text(entry, letter, integral):
    terms = [f"({term['coefficient']})*{letter}^{term['order']}" for term in entry["local"]]
    chains = [[term["left"], term["right"]] for term in entry["nonlocal"]] + entry.get("nested", [])
    return " + ".join(["0", *terms, *(f"({f')*{integral}*('.join(chain)})" for chain in chains)])


def test_matrix_and_text_are_the_same_operator():
    saved = [each for case in CASES for each in operators_in(json.loads(output(case, "json")))]
    assert len(saved) > 30
    for each in saved:
        letters = ("S", "(S - 1)^-1") if "calculus" in each else ("D_x", "D_x^-1")
        rows = [[entry_text(entry, *letters) for entry in row] for row in each["matrix"]]
        assert rewriter.operator(each | {"text": matrix_text(rows)}) == rewriter.operator(each)


@pytest.fixture
def saved(tmp_path):
    def save(*words):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        run(*words, "--format", "json", "-o", path)
        return path

    return save


@pytest.mark.parametrize(
    "origin",
    [
        ["find", KDV],
        ["hierarchy", KDV, "--count", "1"],
        ["report", KDV, "--max-rank", "2"],
        ["normalize", KDV_R],
        ["verify", KDV, "--operator", KDV_R],
        ["verify", KDV, "--operator", "D_x^2 + c*u + 2*u_x*D_x^-1", "--unknowns", "c"],
        ["check", "hereditary", KDV_R],
    ],
    ids=lambda words: words[0],
)
def test_a_saved_result_stands_for_its_operator(saved, origin):
    path = saved(*origin)
    assert run("verify", KDV, "--operator", path).code == 0
    assert run("normalize", "-", stdin=path.read_text()).out == f"{KDV_R}\n"
    assert run("apply", path, "--to", "u_x").out == "6*u*u_x + u_3x\n"
    assert run("check", "hereditary", path).code == 0
    assert run("run", f'{KDV}\nassert verify(operator("{path.as_posix()}"))').code == 0
    document = json.loads(path.read_text())
    assert not rewriter.operator(KDV_R) - document
    assert rewriter.operator(path) == rewriter.operator(document) == rewriter.operator(KDV_R)


def test_one_of_several_operators_can_be_taken_out():
    first, second = run_json("find", KDV, "--kind", "hamiltonian")["operators"][:2]
    assert str(rewriter.operator(second)) == "D_x^3 + 4*u*D_x + 2*u_x"
    assert rewriter.check("compatible", first, second)


def test_names_keep_their_meaning(saved):
    """Without a system, psi would be a constant, and a and b functions."""
    path = saved("find", "psi_t = a*psi*psi_x + psi_3x + b*psi_x")
    assert run("apply", path, "--to", "b*psi_x").out == "a*b*psi*psi_x + b*psi_3x\n"


def test_explicit_time_keeps_its_meaning_where_space_is_called_t(saved):
    system = "u_z = u_tt"
    path = saved("normalize", "2*z*D_t + t", "--system", system)
    assert json.loads(path.read_text())["operator"]["text"] == "2*t*D_x + x"
    assert run("verify", system, "--operator", path).code == 0


def test_letters_need_their_rules(saved):
    path = saved("normalize", "a*b", "--add-rules", WEYL)
    assert "has the letter a: give the rules" in run("normalize", path).err
    assert run("normalize", path, "--add-rules", WEYL).out == "b*a + 1\n"


def test_a_saved_matrix_needs_the_same_fields_in_the_same_order(saved):
    path = saved("find", DSW)
    assert run("verify", DSW, "--operator", path).code == 0
    swapped = "; ".join(reversed(DSW.split("; ")))
    assert "in the order u, v" in run("verify", swapped, "--operator", path).err
    assert "no equation for it" in run("verify", KDV, "--operator", path).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"schema": 1, "status": "none", "operators": []}', "holds no operator"),
        ('{"schema": 1, "status": "error", "message": "x"}', "holds no operator"),
        ('{"schema": 1, "text": "u", "components": ["u"]}', "holds no operator"),
        ('{"schema": 2, "operator": {"text": "u"}}', "this version reads schema 1"),
        ('{"schema": 1, "operator": {"text": "D_x', "invalid JSON"),
        ('{"text": "u"}\n{"text": "v"}', "line 2, column 1: invalid JSON"),
        ('{"operator": {"text": "u", "constants": [1]}}', "must be a list of names"),
        ('{"operator": {"text": "u +"}}', "the operator in <operator>, line 1"),
        ('{"a": ' + "[" * 100_000, "no saved result"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_no_saved_operator_is_refused(text, message):
    code, _, err = run("normalize", text)
    assert code == 2 and message in err
