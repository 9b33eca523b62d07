"""Failed assertions and errors: their messages, their exit codes, and the output before them."""

import json
import random
import re

import pytest

import rewriter
from tests.script.running import KDV, KDV_OPERATOR, NLS, refusal
from tests.support import run, run_json


def failure(script):
    result = rewriter.run(script)
    assert result.status == "fails"
    (message,) = result.failures
    return message


def test_a_failed_assert_shows_its_line_both_sides_and_their_difference():
    assert failure(f"{KDV}let R = find()\nassert R == D_x^2 + 4*u\nprint 1").splitlines() == [
        "<script>, line 3, column 8: assertion failed",
        "  assert R == D_x^2 + 4*u",
        "         ^^^^^^^^^^^^^^^^",
        f"  left:       {KDV_OPERATOR}",
        "  right:      D_x^2 + 4*u",
        "  difference: 2*u_x*D_x^-1",
    ]


@pytest.mark.parametrize(
    ("condition", "shown"),
    [
        ("[u, v] == [u, u]", "difference: [0, -u + v]"),
        ("[u, v] == [u, v, u]", "a vector of 3 components"),
        ("[u, v] == u", "the right is a function"),
        ("[[1, 0], [0, 2]] == 1", "[0, 1]]"),
        ("u != u", "difference: 0"),
        ("not u == u", "left:       u"),
        ("2 < 1", "right:      1"),
        ("1 == 1 and 2 == 3", "difference: -1"),
        ("1 == 2 or 5 == 3", "difference: 2"),
        ("not (1 == 2 or 3 == 3)", "left:       3"),
        ("false", "value:      false"),
        ("[]", "value:      []"),
        ("verify([[D_x, 0], [0, D_x]])", "residual"),
        ("not find()", "Recursion operator of rank 1"),
        ("find(rank=1/2)", "No recursion operator found"),
        ("find(rank=1/2) == D_x", "No recursion operator found"),
        ("find(rank=1/2).rank == 1", "only one side is none"),
        ("apply(D_x^-1, u) == u", "not local"),
        ("symmetries(rank=1) == []", "the lists have 1 and 0 items"),
        ("symmetries(rank=1) == [[u, v]]", "at item 0: [0, -2*v]"),
        ("weights().weights == [u=1, v=2, D_t=2]", "at v: -1"),
        ('find().status == "none"', "the texts differ"),
    ],
)
def test_false_conditions_fail(condition, shown):
    message = failure(f"{NLS}assert {condition}")
    assert message.startswith("<script>, line 3, ")
    assert shown in message


@pytest.mark.parametrize(
    "condition",
    ["1 == 2 or 3 == 3", "not (1 == 1 and 2 == 3)", "[0, 0] == 0", "[[2, 0], [0, 2]] == 2"],
)
def test_true_conditions_hold(condition):
    assert rewriter.run(f"assert {condition}").assertions == 1


@pytest.mark.parametrize("condition", ["u", "D_x - D_x", "1", '"text"'])
def test_a_formula_is_no_condition(condition):
    assert "neither true nor false" in refusal(f"assert {condition}").message


@pytest.mark.parametrize(
    ("statement", "code", "lead"),
    [
        ("assert 1 == 2", 1, ""),
        ("print integrate(u)", 1, "error: "),
        ("print 1/0", 2, "error: "),
        ("print find(max_steps=1)", 3, "stopped: "),
    ],
)
def test_the_output_so_far_is_kept(tmp_path, statement, code, lead):
    path = tmp_path / "job.rw"
    path.write_text(f"{KDV}print u_t\n{statement}\nprint 2")
    outcome = run("run", path)
    assert (outcome.code, outcome.out) == (code, "6*u*u_x + u_3x\n")
    assert outcome.err.startswith(f"{lead}{path}, line 3, ")
    assert run_json("run", path, code=code)["output"][0]["text"] == "6*u*u_x + u_3x"
    assert "u_{3x}" in run("run", path, "--format", "latex").out


def test_an_error_from_python_holds_the_output_so_far():
    assert refusal("print 1\nprint 1/0\nprint 2").partial.output == "1\n"


def test_a_syntax_error_stops_the_script_before_it_starts():
    outcome = run("run", "-", stdin="print 1\nprint 2 +* 3")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: <stdin>, line 2, column 10")


def test_a_failed_assert_ends_only_its_own_script():
    outcome = run("run", "print 1; assert false; print 2", "print 3")
    assert (outcome.code, outcome.out) == (1, "1\n3\n")


def test_json_has_the_output_and_the_failures():
    document = run_json("run", "assert true; print D_x\nassert u == 2*u", code=1)
    assert (document["status"], document["assertions"]) == ("fails", 1)
    assert [(each["line"], each["text"]) for each in document["output"]] == [(1, "D_x")]
    assert [(each["line"], each["difference"]) for each in document["failures"]] == [(2, "-u")]


def test_an_error_leaves_the_output_file_as_it_was(tmp_path):
    path = tmp_path / "out.txt"
    assert run("run", "print D_x", "-o", path) == (0, "", "")
    assert run("run", "print 1; print 1/0", "-o", path)[:2] == (2, "1\n")
    assert path.read_text() == "D_x\n"


@pytest.mark.parametrize("name", ["gone.rw", "gone", "folder/gone"])
def test_a_missing_script(name):
    assert run("run", name) == (2, "", f"error: there is no file {name}\n")


SCRIPTS = [
    f"{KDV}let R = find(max_rank=2, weights=[u=2])\nassert R == {KDV_OPERATOR} and R.rank < 3\n"
    "print R^2, R.seeds[0], apply(R, u_x), verify(c*D_x, unknowns=[c]).values",
    f"system s {{ {NLS} }}\nweight u = v\nlet M = [[D_x, u], [0, v]]\nlet G = [u_x, v_x]\n"
    "print adjoint(M)[0, 1], frechet(s, G), euler(u*v, fields=[v]), bracket(G, G_t), len(G)",
    "operator a, b\nparameters q\nrule r: a*b^?n -> q*b^?n*a if ?n > 0\nlet w = commutator(a, b)\n"
    'assert not w == 0 or false\nprint "w", w*w, normalize(D_x^-1*f, series=2, format="json")',
    'let s = system("u_t = u_2x")\nuse(s)\nprint u_t\nweighted k\nu_t = u_2x + k*u\n'
    "print densities(s, rank=1)[0].flux, weights().weights[u], integrate(u_x), [true, none, []]",
    "let T = trace(D_x^2*f, rule=[leibniz])\nassert T.counts == [leibniz=1] and replay(trace(f))\n"
    "print why(T, f_x*D_x), why_not(by_parts, D_x^-1*f), T.steps[0], rules(source=true)",
]
PIECE = re.compile(r"[A-Za-z_]\w*|[=<>!]=|->|\s+|.")
PIECES = sorted({piece for script in SCRIPTS for piece in PIECE.findall(script)})
WORDS = [piece for piece in PIECES if piece[0].isalnum()]


def mutated(script, generator):
    """A word in the place of a word mostly parses, and so reaches the evaluator."""
    pieces = PIECE.findall(script)
    for _ in range(generator.randint(1, 2)):
        at = generator.randrange(len(pieces))
        if generator.random() < 0.8:
            at = generator.choice([k for k, piece in enumerate(pieces) if piece in WORDS])
            pieces[at] = generator.choice(WORDS)
        else:
            pieces[at : at + generator.randint(0, 2)] = generator.choices(PIECES, k=at % 2)
    return "".join(pieces)


@pytest.mark.parametrize("seed", range(len(SCRIPTS)))
def test_mutated_scripts_give_a_result_or_a_located_error(seed):
    assert rewriter.run(SCRIPTS[seed])
    generator, results = random.Random(seed), 0
    for _ in range(80):
        script = mutated(SCRIPTS[seed], generator)
        try:
            result = rewriter.run(script, timeout=5)
        except rewriter.RewriterError as error:
            assert error.line, script
        else:
            results += 1
            assert json.loads(result.format("json"))["status"] == result.status
    assert 0 < results < 80


def test_a_search_that_found_nothing_equals_none():
    assert rewriter.run(f"{KDV}assert find(max_rank=1) == none and find() != none")
    assert not rewriter.run(f"{KDV}assert find(max_rank=1) != none")


def test_advice_spells_options_as_scripts_do():
    assert "with fields= or system=" in str(refusal("check(hamiltonian, [[D_x, 0], [0, a*b*c]])"))
    assert "use max_rank= or max_explicit=." in rewriter.run(f"{KDV}find(max_rank=1)").output
    swapped = "check(hamiltonian, [[2*v*D_x + v_x, u*D_x], [u*D_x + u_x, 0]])"
    assert "It holds with fields=[v, u]." in rewriter.run(swapped).output


@pytest.mark.parametrize("text", ["", " \n", "# only a comment\n"])
def test_an_empty_script_is_refused(text, tmp_path):
    path = tmp_path / "empty.rw"
    path.write_text(text)
    code, _, err = run("run", path)
    assert code == 2 and "empty.rw is empty" in err
    assert rewriter.run(f'include "{path.as_posix()}"')
