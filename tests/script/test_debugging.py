"""Traces, why and why not in scripts, and stepping through a rewrite in a session."""

import pytest

import rewriter
from tests.script.running import KDV, printed, refusal
from tests.support import run

WORD = "D_x^-1*u*D_x*v"
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1\n"
CLASH = "operator a, b, c; rule one: a*b -> a; rule two: b*c -> b"


def holds(script):
    result = rewriter.run(script)
    assert result and result.assertions, result


def test_a_trace_holds_the_firings_of_its_argument():
    holds("""
        let T = trace(D_x^2*u)
        assert T.counts == [leibniz=1] and len(T.steps) == 1
        let first = T.steps[0]
        assert first.rule == "leibniz" and first.before == "D_x^2*u"
        assert first.after == "u*D_x^2 + 2*u_x*D_x + u_2x" and first.bindings["?n"] == "2"
        assert trace(u*D_x).steps == []
    """)


def test_a_trace_of_a_search_is_that_of_the_python_call():
    with rewriter.Trace() as expected:
        rewriter.find(KDV)
    (trace,) = rewriter.run(f"{KDV}print trace(find())").values
    assert trace.counts == expected.counts != {}


def test_filters():
    holds(f"""
        {KDV}
        let T = trace(find())
        assert trace(T, rule=by_parts).counts == [by_parts=T.counts[by_parts]]
        assert trace(T, rule=[leibniz, "powers"]).counts[leibniz] == T.counts.leibniz
        assert 0 < len(trace(T, stage=verification).steps)
        assert len(trace(T, stage=verification).steps) < len(T.steps)
    """)


def test_why_keeps_only_the_steps_behind_a_term():
    holds("""
        let T = trace(normalize("D_x*u + D_x^-1*v*D_x"))
        assert len(T.steps) == 2
        assert why(T, u_x).counts == [leibniz=1]
        assert why(T, D_x^-1*v_x).counts == [by_parts=1]
    """)


def test_why_explains_a_residual():
    lines = printed(f"{KDV}print why(verify(D_x^2 + 4*u + 3*u_x*D_x^-1), u_2x*D_x)")
    assert "  term:   -3*u_2x*D_x" in lines


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        ("why_not(leibniz, u*D_x)", "the term ends where the pattern needs ?f"),
        ("why_not(leibniz, A)", "the condition `?n > 0` fails"),
        ('why_not("leibniz", "D_x*u")', "applies to D_x*u"),
        ("why_not(leibniz, D_x* # as written\n u)", "applies to D_x*u"),
        ("why_not(by_parts, A*D_x)", "applies to D_x^-1*u*D_x"),
        ("why_not(inverse_leibniz, D_x^-1*u)", "no series"),
        ("why_not(inverse_leibniz, D_x^-1*u, series=2)", "applies to"),
        ("why_not(commute, b*a)", "does not apply to b*a"),
    ],
)
def test_why_not_takes_its_term_as_written(call, shown):
    assert shown in "\n".join(printed(f"{WEYL}let A = D_x^-1*u\nprint {call}"))


def test_rules_lists_and_checks_the_active_rules():
    holds(f"""
        {WEYL}
        assert rules().names[-1] == "commute" and rules(source=true) == rules().source
        assert rules(check=true, rules="operator a, b; rule commute: a*b -> b*a + 1")
        assert rules(check=true, rules="{CLASH}").failures[0].normal_forms == ["a*c", "a"]
    """)


def test_the_trace_of_a_run_is_saved_and_replayed(tmp_path):
    assert run("run", f"{WEYL}print a^2*b", "--trace-file", tmp_path / "saved.json").code == 0
    (tmp_path / "main.rw").write_text(
        'assert replay("saved.json").total_steps == 2\nassert replay(trace(D_x^-1*u*D_x))'
    )
    holds(tmp_path / "main.rw")


@pytest.mark.parametrize(
    ("call", "message", "column"),
    [
        ("trace()", "trace(of, rule, stage)", 7),
        ("trace(D_x*u, rule=leibnitz)", "no rule named", 7),
        ("trace(D_x*u) + 1", "not a trace", 7),
        ("why(D_x*u, v)", "no result of a rewrite has this term", 18),
        ("why_not(leibniz, 1/0)", "division by zero", 24),
        ("why_not(leibniz)", "needs the argument term", 7),
        ("rules(check=true, source=true)", "neither", 7),
        ("replay(1)", "trace", 7),
        ("normalize(D_x, trace=true)", "write trace(normalize(...))", 28),
    ],
)
def test_faulty_questions(call, message, column):
    error = refusal(f"print {call}")
    assert message in error.message
    assert (error.line, error.column) == (1, column)


def answers(*lines):
    """What a session says to each line."""
    code, out, err = run("repl", stdin='\n"~"\n'.join(lines))
    assert (code, err) == (0, "")
    return [part.strip() for part in out.split("~\n")]


def test_stepping_shows_each_firing_and_ends_at_the_normal_form():
    steps = rewriter.run(f"trace({WORD})").values[0].steps
    start, *middle, end, beyond = answers(f":debug {WORD}", *[":step"] * (len(steps) + 1))
    assert start.startswith(f"{len(steps)} steps.\nsum: {WORD}\n")
    for step, answer in zip(steps, [start, *middle], strict=True):
        assert f"next is step {step.number}: {step.rule}" in answer
    assert end == beyond == f"result: {rewriter.operator(WORD)}"


def test_stepping_back():
    start, _, again = answers(f":debug {WORD}", ":step 1000000000000", ":back 1000000000000")
    assert start.endswith(again)


def test_continue_stops_at_each_firing_of_a_rule_with_a_breakpoint():
    trace = rewriter.run(f"{KDV}trace(find(), rule=by_parts)").values[0]
    numbers = [step.number for step in trace.steps]
    _, _, _, *stops, end = answers(
        KDV, ":break by_parts", ":debug find()", *[":continue"] * (len(numbers) + 1)
    )
    assert len(numbers) > 1
    for number, stop in zip(numbers, stops, strict=True):
        assert stop.startswith("Breakpoint on by_parts.")
        assert f"next is step {number}: by_parts" in stop
    assert end.startswith("result:")


def test_breakpoints_are_listed_and_cleared():
    said = answers(":b leibniz, powers", ":clear leibniz", ":clear", ":debug D_x^2*u*D_x^-1", ":c")
    assert said[:3] == [f"Breakpoints: {names}." for names in ("leibniz, powers", "powers", "none")]
    assert said[-1].startswith("result:")


def test_stepping_through_a_saved_trace_and_through_nothing():
    _, start, nothing = answers("let T = trace(D_x*u)", ":debug T", ":debug u*D_x")
    assert "next is step 1: leibniz" in start
    assert nothing == "No rule fires."


def test_rules_that_loop_can_be_stepped_through():
    _, start, end = answers(f"{WEYL}rule back: b*a -> a*b - 1", ":debug a*b", ":continue")
    assert "a limit stops the rules" in start and "next is step 1: commute" in start
    assert "the rules loop" in end


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (":step", "start with :debug"),
        (":debug", "one value is expected"),
        (":debug let a = 1", "one value is expected"),
        (":debug 1/0", "line 2, column 10: division by zero\n  :debug 1/0\n"),
        (":debug D_x*u\n:step u", "must be a number"),
        (":break leibnitz", "no rule named"),
        (":clear leibniz", "no breakpoint on leibniz"),
    ],
)
def test_faulty_directives(line, message):
    code, out, err = run("repl", stdin=f"\n{line}\n7")
    assert (code, out[-2:]) == (0, "7\n")
    assert message in err
