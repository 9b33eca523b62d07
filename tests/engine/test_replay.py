"""Saved traces: their format, and what `rewriter replay` notices."""

import copy
import json
import random
from importlib import resources
from pathlib import Path

import jsonschema
import pytest

import rewriter
from tests import generators
from tests.engine.samples import DSW, KDV, LETTERS, SL2, SWAPS, traced, wrong_leibniz
from tests.support import run, run_json

SCHEMA = json.loads(
    resources.files("rewriter.export.traces").joinpath("trace.schema.json").read_text()
)


def replayed(trace):
    data = json.loads(trace.format("json"))
    jsonschema.validate(data, SCHEMA)
    again = rewriter.Trace()
    result = rewriter.replay(data, trace=again)
    assert result, result
    assert again.steps == trace.steps
    return result


@pytest.fixture(scope="module")
def original():
    return traced("[[D_x^-1*u*D_x*D_x*v, 0], [D_x*p*D_x*q, D_x^2*w]]").to_json()


@pytest.fixture
def data(original):
    return copy.deepcopy(original)


def test_a_file_of_schema_1_replays_for_ever():
    """This file must never be changed or written anew."""
    path = Path(__file__).with_name("schema1.json")
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)
    assert run_json("replay", path)["status"] == "holds"


def test_the_schema_describes_every_key(data):
    parts = {"step": data["steps"], "rewrite": data["rewrites"], "rule_set": data["rule_sets"]}
    assert list(data) == SCHEMA["required"]
    for name, items in parts.items():
        assert list(items[0]) == SCHEMA["$defs"][name]["required"]


@pytest.mark.parametrize(
    "system",
    [
        DSW,
        "u_t = u^(3/2)*u_3x",
        "psi_t = k*psi*psi_x + psi_3x",
        "u_t = 6*u*u_x + 6*u^2*u_x + u_3x",
        "i*u_t + u_xx + 2*abs(u)^2*u = 0",
        "u_t = u_3x + u*u_x - u/(2*t)",
        "rho1_t = rho1*rho1_x + rho1_2x",
    ],
)
def test_the_trace_of_find_replays(system):
    trace = rewriter.Trace()
    rewriter.find(system, trace=trace, max_rank=6 if system == DSW else 2)
    assert replayed(trace).total_steps > 5


def test_a_parameter_bound_by_a_condition_replays():
    trace = rewriter.Trace()
    system = "u_t = u_3x + 3*k*u*u_2x + 6*u_x^2/k + 6*u^2*u_x"
    found = rewriter.find(system, trace=trace, max_rank=1)
    assert found and any(rewrite["roots"] for rewrite in trace.to_json()["rewrites"])
    replayed(trace)


@pytest.mark.parametrize("seed", range(16))
def test_random_operators_replay(seed):
    rng = random.Random(seed)
    atoms = generators.LAURENT + ["sqrt(2)", "1/(alpha + 1)"]
    text = "D_x*v + " + "*".join(generators.operator(rng, atoms, (-1, 1, 2)) for _ in range(2))
    own = [None, LETTERS + "rule r: u*D_x^2 -> a*v - b"][seed % 2]
    assert replayed(traced(text, series=rng.choice([None, 1]), add_rules=own)).total_steps


def test_quotients_and_letters_replay():
    replayed(traced("u/(1 + u^2)*D_x^2*(1/(u + v))*D_x*(-u_x/v) + D_x^-1*(alpha/u)*D_x"))
    assert "ef, eh, hf" in str(replayed(traced("(e + f + h)^3", rules=SL2)))


def test_a_script_with_values_in_its_rules_replays():
    trace = rewriter.Trace()
    script = (
        "operator a, b\nlet w = 2/3 + u\nlet m = 2\n"
        "rule r: a^?n*b -> w*b*a^(?n - 1) if not (?n < m or ?n > 5) and ?n != 4\nprint a^3*b"
    )
    rewriter.run(script, trace=trace)
    assert replayed(trace).total_steps == 1


def test_a_loop_replays_as_far_as_it_went():
    trace = rewriter.Trace()
    with pytest.raises(rewriter.LimitError):
        rewriter.normalize("a*b", rules=SWAPS, trace=trace)
    assert trace.to_json()["status"] == "limit"
    assert "a limit stopped" in replayed(trace).message


def test_another_order_of_firings_replays():
    data = traced("D_x*u + D_x*v").to_json()
    data["steps"].reverse()
    for number, step in enumerate(data["steps"], 1):
        step["number"] = number
    assert rewriter.replay(data)


CHANGES = {
    "after": lambda text: f"{text} + u",
    "before": lambda text: f"2*{text}",
    "rule": lambda name: "powers" if name != "powers" else "leibniz",
    "position": lambda position: position + 1,
    "bindings": lambda bindings: bindings | {"?n": "7"},
    "matched": lambda text: "u",
    "line": lambda line: line + 1,
    "stage": lambda text: "other",
    "rewrite": lambda number: number + 1,
}


@pytest.mark.parametrize("key", CHANGES)
def test_an_altered_step_fails_with_its_number(key, original):
    for index in range(len(original["steps"])):
        data = copy.deepcopy(original)
        data["steps"][index][key] = CHANGES[key](data["steps"][index][key])
        result = rewriter.replay(data)
        assert not result and result.failed_step == index + 1


def test_a_missing_step_fails_with_its_number(original):
    for index in range(len(original["steps"])):
        data = copy.deepcopy(original)
        del data["steps"][index]
        assert rewriter.replay(data).message.startswith(f"Step {index + 1} is missing")


def test_a_missing_step_fails_even_if_the_numbers_are_mended():
    original = traced("D_x^-1*u*D_x*D_x*v").to_json()
    for index in range(len(original["steps"])):
        data = copy.deepcopy(original)
        del data["steps"][index]
        for number, step in enumerate(data["steps"], 1):
            step["number"] = number
        data["total_steps"] = data["rewrites"][0]["last_step"] = len(data["steps"])
        assert rewriter.replay(data).failed_step > index


def test_a_right_step_on_a_foreign_term_does_not_follow(data):
    data["steps"][-1] |= {"before": "2*D_x^2*w", "after": f"2*({data['steps'][-1]['after']})"}
    assert "does not follow" in rewriter.replay(data).message


@pytest.mark.parametrize("key", ["input", "result"])
def test_an_altered_input_or_result_fails(key, data):
    data["rewrites"][0][key] += " + u"
    assert "altered" in rewriter.replay(data).message


def test_a_lost_rewrite_and_an_extra_step_fail(data):
    data["rewrites"].pop()
    assert "belongs to no rewrite" in rewriter.replay(data).message
    data["steps"].pop()
    assert "is missing" in rewriter.replay(data).message


def test_the_totals_must_agree_with_the_steps(data):
    assert "beyond the end" in rewriter.replay(data | {"total_steps": 1}).message
    emptied = rewriter.replay(data | {"steps": [], "rewrites": [], "total_steps": 0})
    assert emptied.failed_step == 1 and "firings of 'leibniz', and holds 0" in emptied.message


def test_a_formula_beyond_the_limits_names_its_step(data):
    data["steps"][2]["after"] = "u^99999"
    with pytest.raises(rewriter.LimitError, match="step 3 has an `after` that is too large"):
        rewriter.replay(data)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"stage": "verification"}, "16 selected steps in 1 rewrite. Each step follows its rule,"),
        ({"rule": "powers"}, "rewrites of which a filter kept only some steps"),
    ],
)
def test_selected_steps_replay(choice, message):
    trace = rewriter.Trace()
    rewriter.find(KDV, trace=trace)
    original = trace.filter(**choice).to_json()
    jsonschema.validate(original, SCHEMA)
    result = rewriter.replay(original)
    assert result and message in result.message
    for index in (0, 5, -1):
        data = copy.deepcopy(original)
        step = data["steps"][index]
        step["after"] += " + u"
        assert rewriter.replay(data).failed_step == step["number"]
        del data["steps"][index]
        assert rewriter.replay(data).failed_step == step["number"]
    with pytest.raises(rewriter.InputError, match="saved with a filter"):
        rewriter.replay(original, trace=rewriter.Trace())


def test_the_command(data, tmp_path):
    path = tmp_path / "trace.json"
    path.write_text(json.dumps(data), encoding="utf-16")
    assert run("replay", path).code == run("replay", "-", stdin=json.dumps(data)).code == 0
    assert "step 2: leibniz" in run("replay", path, "--trace-rule", "leibniz").err
    data["steps"][2]["after"] = "__import__('os')"
    path.write_text(json.dumps(data))
    code, out, _ = run("replay", path, "--trace-file", tmp_path / "part.html")
    assert code == 1 and out.startswith("Step 3 ")


def test_a_trace_of_wrong_rules_fails_under_the_right_ones(tmp_path):
    path = tmp_path / "trace.json"
    run("normalize", "D_x*v + D_x^2*u", "--rules", wrong_leibniz(), "--trace-file", path)
    code, out, _ = run("replay", path)
    assert code == 0 and "taken from the trace: leibniz" in out
    code, out, _ = run("replay", path, "--rules", rewriter.list_rules().source)
    assert code == 1 and "turns D_x^2*u into u*D_x^2 + 2*u_x*D_x + u_2x, not" in out


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1, column 1"),
        ("[" * 100_000, "no trace"),
        ('{"schema": 1, "status": "ok"}', "is no trace"),
        ('{"schema": 2, "type": "trace"}', "this version reads schema 1"),
        (traced("D_x*u").format("json").replace('"result": "', '"result": null, "": "'), "result"),
    ],
    ids=range(5),
)
def test_other_files_are_refused(content, message):
    code, _, err = run("replay", "-", stdin=content)
    assert code == 2 and message in err


def test_damage_gives_an_answer_or_an_input_error():
    original = traced("D_x*D_x*u").to_json()
    junk = [None, -1, 10**30, True, "", "?f", "1/0", "\x1b[2J", "[1]", [], [1], {}, {"?f": 1}]
    rng = random.Random(0)
    for _ in range(150):
        data = copy.deepcopy(original)
        rules = data["rule_sets"][0]
        part = rng.choice([data, data["rewrites"][0], *data["steps"], rules, rules["rules"][0]])
        part[rng.choice(list(part))] = rng.choice(junk)
        try:
            said = str(rewriter.replay(data))
        except rewriter.RewriterError as error:
            said = str(error)
        assert said and "\x1b" not in said


def test_verify_saves_its_residual():
    trace = rewriter.Trace()
    result = rewriter.verify(KDV, "D_x^2 + u", trace=trace)
    assert trace.to_json()["rewrites"][-1]["result"] == str(result.residual)
