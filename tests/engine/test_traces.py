"""Recording, filtering, asking why, and stepping."""

import random
from concurrent.futures import ThreadPoolExecutor

import networkx
import pytest

import rewriter
from rewriter import Stepper, Trace
from rewriter.engine.inspect.derivation import Derivation
from rewriter.engine.tensors import canonical
from rewriter.engine.word_text import words_text, words_tree
from rewriter.notation.text import to_text
from tests import generators
from tests.engine.samples import KDV, KDV_OPERATOR, SWAPS, WEYL, traced

MIXED = "v*D_x^-1*u*D_x*D_x + D_x*w"


def numbers(trace):
    return [step.number for step in trace.steps]


def test_a_step_says_everything():
    (step,) = traced("3*v*D_x^2*u").steps
    assert (step.number, step.rewrite, step.stage) == (1, 1, "normalize")
    assert (step.rule, step.file, step.line) == ("leibniz", "rules/leibniz.rules", 2)
    assert (step.position, step.matched, step.bindings) == (2, "D_x^2*u", {"?n": "2", "?f": "u"})
    assert step.before == "3*v*D_x^2*u"
    assert step.after == "3*u*v*D_x^2 + 6*u_x*v*D_x + 3*u_2x*v"
    assert "3*v*[D_x^2*u]" in str(step)


def test_a_second_run_shows_the_same_firings():
    system, first, second = rewriter.system(KDV), Trace(), Trace()
    plain = rewriter.find(system)
    assert str(rewriter.find(system, trace=first)) == str(plain)
    rewriter.find(system, trace=second)
    assert first.steps and first.steps == second.steps


def test_a_rank_shows_its_firings_though_lower_ranks_made_them_first():
    def firings(**settings):
        trace = Trace()
        rewriter.find(KDV, trace=trace, **settings)
        return {s.before for s in trace.filter(stage="rank 2 / defining equation").steps}

    assert "D_x^3*f" in firings() >= firings(rank=2)


def test_filters_and_counts():
    trace = Trace()
    rewriter.find(KDV, trace=trace)
    chosen = trace.filter(rule=["leibniz", "by_parts"], stage="Verification")
    assert chosen.steps == tuple(
        s for s in trace.steps if s.rule != "powers" and "verification" in s.stage
    )
    assert chosen.counts == {"leibniz": 6, "by_parts": 1}
    assert sum(trace.counts.values()) == len(trace.steps)
    assert not trace.filter(stage="ank 2").steps
    with pytest.raises(rewriter.InputError, match="no rule named 'leibnitz'"):
        trace.filter(rule="leibnitz")


def test_a_block_records_arithmetic_and_nested_traces_record_both():
    derivative, inner = rewriter.operator("D_x"), Trace()
    with Trace() as outer:
        derivative * "u"
        rewriter.normalize("D_x*v", trace=inner)
        rewriter.normalize("D_x*w", trace=outer)
    derivative * "p"
    assert [step.before for step in outer.steps] == ["D_x*u", "D_x*v", "D_x*w"]
    assert [step.before for step in inner.steps] == ["D_x*v"]


def test_threads_keep_their_own_traces():
    with ThreadPoolExecutor(4) as pool:
        traces = list(pool.map(traced, (f"D_x^{n}*u" for n in range(2, 20))))
    assert [[s.before for s in t.steps] for t in traces] == [[f"D_x^{n}*u"] for n in range(2, 20)]


def test_only_a_whole_trace_records():
    for wrong in (True, "trace.json", traced("D_x*u").filter(rule="leibniz")):
        with pytest.raises(rewriter.InputError):
            rewriter.normalize("u", trace=wrong)


def test_why_keeps_only_the_steps_behind_a_term():
    trace = traced(MIXED)
    assert [step.rule for step in trace.why("w_x").steps] == ["leibniz"]
    assert [step.rule for step in trace.why("5*v*D_x^-1*u_2x").steps] == ["powers", "by_parts"]
    assert len(trace.why("w_x + u_x*v").steps) == 3
    with pytest.raises(rewriter.InputError, match="no result of a rewrite has this term"):
        trace.why("w_2x")


def test_why_follows_monomials_through_collected_terms():
    trace = traced("v*D_x*u*D_x^-1*D_x^2 + p*D_x*q*D_x")
    behind = trace.why("p*q*D_x^2").steps
    assert behind and all("p" in step.before for step in behind)


def test_why_for_a_residual():
    trace = Trace()
    result = rewriter.verify(KDV, KDV_OPERATOR.replace("2*u_x", "3*u_x"), trace=trace)
    assert str(result.residual) == "-3*u_2x*D_x - 3*u_3x"
    why = trace.why("u_3x")
    assert "term:   -3*u_3x" in str(why) and "from the input: 4*u_3x" in str(why)
    assert len(why.steps) == 4 < len(trace.steps)


def test_why_finds_a_term_in_each_entry_of_a_matrix():
    trace = traced("[[D_x*u, D_x*v], [D_x^2*u, u_x + D_x*u]]")
    assert [step.rewrite for step in trace.why("u_x").steps] == [1, 4]


def test_why_with_quotients_and_with_no_step():
    trace = traced("D_x*(1/(1 + u)) + D_x^2*D_x")
    assert [step.rule for step in trace.why("u_x/(1 + u)^2").steps] == ["leibniz"]
    assert "from the input: v" in str(traced("D_x*u + v").why("v"))


@pytest.mark.parametrize("seed", range(12))
def test_the_shares_of_a_term_add_up_to_it(seed):
    rng = random.Random(seed)
    series = rng.choice([None, None, 2])
    trace = traced(f"u + {generators.operator(rng)}*{generators.operator(rng)}", series=series)

    rewrite = trace._excerpts()[-1].rewrite
    derivation = Derivation(rewrite)
    assert canonical(whole for term in derivation.terms() for whole in term) == rewrite.result
    for term in derivation.terms():
        _, focus = derivation.behind(term)
        assert canonical(w for share in focus.shares.values() for w in share) == focus.term


def test_the_derivation_graph():
    graph = traced(MIXED).graph()
    assert networkx.is_directed_acyclic_graph(graph)
    rules = {data["rule"]: node for node, data in graph.nodes(data=True) if "rule" in data}
    assert networkx.ancestors(graph, rules["by_parts"]) == {"input 1", rules["powers"]}
    assert set(graph.predecessors("result 1")) == {rules["by_parts"], rules["leibniz"]}


def test_stepping():
    stepper = Stepper("a^2*b", rules=WEYL)
    assert (stepper.state, stepper.upcoming.number, stepper.back()) == ("a^2*b", 1, None)
    assert stepper.step().after == stepper.state == "a*b*a + a"
    assert [step.number for step in stepper] == [2]
    assert stepper.done and stepper.state == "b*a^2 + 2*a" and stepper.step() is None
    assert stepper.back().number == 2 and stepper.state == "a*b*a + a"


def test_breakpoints_stop_before_each_firing_of_a_rule():
    trace = Trace()
    rewriter.find(KDV, trace=trace)
    stepper = Stepper(trace, breakpoints="by_parts")
    stops = []
    while step := stepper.run():
        assert stepper.upcoming == step and "D_x^-1" in stepper.state
        stops.append(step.number)
    assert stops == numbers(trace.filter(rule="by_parts")) and len(stops) > 1
    assert stepper.done


def test_a_breakpoint_on_the_first_step_and_on_no_rule():
    stepper = Stepper("D_x*u", breakpoints=["leibniz"])
    assert stepper.run().number == 1 and stepper.state == "D_x*u"
    assert stepper.run() is None and repr(stepper) == "result: u*D_x + u_x"
    with pytest.raises(rewriter.InputError, match="no rule named"):
        stepper.breakpoints = "nothing"
    assert Stepper("u + u").state == "2*u"


def test_a_loop_can_be_stepped_through():
    stepper = Stepper("a*b", rules=SWAPS)
    assert [stepper.step().rule for _ in range(3)] == ["there", "back", "there"]
    with pytest.raises(rewriter.LimitError, match="loop"):
        stepper.run()
    assert repr(stepper).startswith("stopped at")


@pytest.mark.parametrize("seed", range(5))
def test_every_state_equals_the_input(seed):
    rng = random.Random(seed)
    text = f"{generators.operator(rng)}*{generators.operator(rng)}"
    stepper, expected = Stepper(text), rewriter.operator(text)
    while stepper.step():
        assert rewriter.operator(stepper.state) == expected


def test_why_names_the_entries_of_a_residual():
    trace, system = Trace(), "u_t = v_x; v_t = u*u_x"
    result = rewriter.verify(system, "[[u, 0], [0, 0]]", trace=trace)
    assert str(result.residual[0, 1]) == "u*D_x"
    assert "(defining equation / entry 1,2)" in str(trace.why("u*D_x"))


@pytest.mark.parametrize("seed", range(10))
def test_a_step_is_written_as_any_other_formula(seed):
    rng = random.Random(seed)
    text = "D_x*" + "*".join(generators.operator(rng, generators.LAURENT) for _ in range(2))
    for excerpt in traced(f"{text} + D_x*(1/(u - 1))")._excerpts():
        for _, firing in excerpt.steps():
            words = [firing.before, *firing.after]
            assert words_text(words) == to_text(words_tree(words))
