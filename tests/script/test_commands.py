"""Each command as a function of scripts, with its options as keywords."""

import re

import pytest

import rewriter
from rewriter.api.registry import COMMANDS
from rewriter.script.functions import table as functions
from tests.script.running import KDV, KDV_OPERATOR, printed, refusal
from tests.support import run

BURGERS = "u_t = u*u_x + u_2x\n"
DIFFUSION = "u_t = u_2x + v^2; v_t = v_2x\n"
FIFTH = "30*u^2*u_x + 20*u_x*u_2x + 10*u*u_3x + u_5x"

# The system, the call in a script, and the same on the command line.
CALLS = [
    (KDV, "find()", "find"),
    (KDV, "find(rank=4)", "find --rank 4"),
    (KDV, "find(max_rank=1)", "find --max-rank 1"),
    (KDV, "find(gap=2)", "find --gap 2"),
    (KDV, 'find(format="latex")', "find --format latex"),
    (KDV, "find(format=json, timeout=60)", "find --format json --timeout 60"),
    (BURGERS, "find(max_explicit=1)", "find --max-explicit 1"),
    (DIFFUSION, "find(weights=[u=v], rank_shift=-1)", "find --weight u=v --rank-shift -1"),
    (DIFFUSION, "weights(weight=[u=1/2])", "weights --weight u=1/2"),
    (DIFFUSION, 'weights(weights="u=4, v=3")', "weights --weight u=4,v=3"),
    ("u_t = u_2x + a*u\n", "weights(weighted=[a])", "weights --weighted a"),
    ("u_t = u_x^3 + u_3x\n", "symmetries(max_degree=0)", "symmetries --max-degree 0"),
    (KDV, "cosymmetries(max_rank=4)", "cosymmetries --max-rank 4"),
    (KDV, "densities(rank=6)", "densities --rank 6"),
    (KDV, "hierarchy(count=3)", "hierarchy --count 3"),
    (KDV, "verify(operator=D_x)", "verify --operator D_x"),
    (KDV, "verify(D_x+a*u, unknowns=[a])", "verify --operator D_x+a*u --unknowns a"),
    (KDV, "find(kind=hamiltonian, rank=3)", "find --kind hamiltonian --rank 3"),
    (KDV, "verify(D_x, kind=symplectic)", "verify --operator D_x --kind symplectic"),
    (KDV, "master()", "master"),
    (BURGERS, "report(max_rank=2)", "report --max-rank 2"),
    ("", "check(hereditary, D_x + u)", "check hereditary D_x+u"),
    ("", "check(compatible, D_x, D_x^3)", "check compatible D_x D_x^3"),
    ("", "rules()", "rules"),
    ("", "why_not(by_parts, D_x^-1*u)", "why-not by_parts D_x^-1*u"),
    ("", "normalize(D_x^-1*u, series=3)", "normalize D_x^-1*u --series 3"),
    ("", "normalize(D_x*k*u, constants=[k])", "normalize D_x*k*u --constants k"),
    ("", "apply(D_x^-1, to=u*u_x)", "apply D_x^-1 --to u*u_x"),
    ("", "apply(D_x^-1, u)", "apply D_x^-1 --to u"),
]


@pytest.mark.parametrize(("system", "call", "words"), CALLS, ids=[each[1] for each in CALLS])
def test_a_call_prints_what_the_command_prints(system, call, words):
    expected = run(*words.split(), *([system] if system else []))
    assert expected.code < 2
    out = re.sub(r"--max-(\w+)", r"max_\1=", expected.out)
    assert printed(f"{system}print {call}") == out.splitlines()


def test_every_command_is_a_function_unless_it_runs_files():
    names = {command.name.replace("-", "_") for command in COMMANDS}
    assert names - set(functions.names()) <= {"run", "repl", "batch"}


@pytest.mark.parametrize("name", ["batch", "run"])
def test_commands_that_run_files_say_what_to_use(name):
    assert "not a function of scripts: " in refusal(f'print {name}("examples")').message


@pytest.mark.parametrize(
    "condition",
    [
        "find().rank == 2 and find().gap == 1 and find().seeds == [u_x]",
        f"find().operators == [{KDV_OPERATOR}]",
        "find().searched.ranks == [0, 1, 2]",
        "not find(rank=1) and find(rank=1).operator == none",
        "verify(find()) and verify(find()).residual == 0",
        "verify(D_x).residual == 6*u_x*D_x + 6*u_2x",
        "verify(a*D_x^2 + b*u + c*u_x*D_x^-1, unknowns=[a, b, c]).values == [[a=1, b=4, c=2]]",
        "weights().weights == [u=2, D_t=3]",
        "densities(max_rank=4) == [u, u^2]",
        "densities(rank=2)[0].flux == -3*u^2 - u_2x",
        f"symmetries(rank=7) == [{FIFTH}]",
        "cosymmetries(rank=4)[0] == euler(densities(rank=6)[0])",
        f"hierarchy(3) == [u_x, u_t, {FIFTH}] and hierarchy(3)[-1].rank == 7",
        "not apply(find(), u)",
        "check(hereditary, D_x + u).obstruction.value == p_x*q - p*q_x",
        "check(hamiltonian, u*D_x).obstruction.value == -u_x",
        "not check(compatible, D_x^3, 2*u^2*D_x + 2*u*u_x)",
        "find(kind=conjugate).densities[1] == u^2",
        "master() == x*u_t + 4*u_2x + 8*u^2 + 2*u_x*w",
        "report(max_rank=3).checks[0]",
        "normalize(D_x^-1*u, series=3) == u*D_x^-1 - u_x*D_x^-2 + u_2x*D_x^-3",
        "normalize(D_x^-1*u, series=3) != normalize(D_x^-1*u, series=2)",
        'operator("D_x*u") == D_x*u and expression("u_x") == u_x',
        'system("u_t = u_3x + 6 u u_x") == find().system',
    ],
)
def test_results_are_values(condition):
    assert rewriter.run(f"{KDV}assert {condition}").assertions == 1


@pytest.mark.parametrize("command", ["find", "master"])
def test_a_search_with_branches_does_not_stand_for_one_of_them(command):
    family = "u_t = u_5x + alpha*u^2*u_x + 5*u_x*u_2x + gamma*u*u_3x\n"
    assert "several branches" in refusal(f"{family}assert {command}(max_rank=6) != D_x").message


def test_conditions_are_values():
    script = """
        u_t = u_5x + alpha*u^2*u_x + 20*u_x*u_2x + 10*u*u_3x
        assert symmetries(rank=9)[0].conditions == [alpha - 30]
        assert densities(rank=6)[0].conditions == [alpha - 30]
        assert verify(D_x^2 + 4*u + 2*u_x*D_x^-1).holds_where[0].conditions == [alpha - 30]
    """
    assert printed(script) == []


def test_a_named_search_prints_as_its_operator():
    assert printed(f"{KDV}let R = find()\nprint R") == [KDV_OPERATOR]


def test_options_take_variables_and_arithmetic():
    assert printed(f"{KDV}let n = find().rank\nprint find(rank=2*n).rank") == ["4"]


def test_weights_may_come_from_a_variable():
    script = f"{DIFFUSION}let W = [u=v]\nlet found = weights(weights=W).weights\n"
    assert printed(f"{script}print weights(weights=[u=2*found.v]).weights") == ["[u=4, v=3, D_t=2]"]


def test_verbose_logs_one_call():
    result = rewriter.run(f"{KDV}let R = find(verbose=true, coefficient_name=K)\nlet S = find()")
    assert result.notes == rewriter.run(f"{KDV}find(verbose=true, coefficient_name=K)").notes
    assert any("K1" in note for note in result.notes)


def test_rules_as_options_hold_for_one_call():
    script = 'print normalize(D_x*u, rules="rule r: D_x*?f -> ?f*D_x"), D_x*u'
    assert printed(script) == ["u*D_x, u*D_x + u_x"]


def test_files_in_arguments_are_named_from_the_scripts_folder(tmp_path):
    (tmp_path / "kdv.rw").write_text(KDV)
    (tmp_path / "saved.json").write_text(rewriter.find(KDV).format("json"))
    (tmp_path / "weyl.rules").write_text("operator a, b\nrule commute: a*b -> b*a + 1")
    main = tmp_path / "main.rw"
    main.write_text(
        'print verify("kdv.rw", "saved.json").status\nnormalize(a*b, add_rules="weyl.rules")'
    )
    assert printed(main) == ["holds", "b*a + 1"]


def test_a_limit_of_the_run_holds_in_every_call():
    with pytest.raises(rewriter.LimitError, match="line 2"):
        rewriter.run(f"{KDV}print find(timeout=60)", max_steps=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("find(max_rnak=2)", "did you mean max_rank?"),
        ("find(rank=2, rank=3)", "twice"),
        ("find(rank=u)", "must be a number"),
        ("find(gap=0)", "1 or more"),
        ("find(timeout=-1)", "positive"),
        ("find(verbose=1)", "true or false"),
        ("find(format=pdf)", "pdf"),
        ("find(format=[1])", "format"),
        ("find(weights=2)", "weights"),
        ("find(weights=[u=2, u=3])", "two values"),
        ("find(weighted=2)", "takes names"),
        ("find(progress=1)", "no option progress"),
        ("find(u_t = u_2x)", "in quotes"),
        ("find(2)", "too many arguments"),
        ("verify()", "needs the argument operator"),
        ("apply(D_x)", "needs the argument to"),
        ("find(rank=1) + 1", "holds no formula"),
    ],
)
def test_faulty_calls(call, message):
    error = refusal(f"{KDV}print {call}")
    assert message in error.message
    assert error.line == 2
