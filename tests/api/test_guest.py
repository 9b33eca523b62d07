"""What a program that embeds the package can rely on."""

import ast
import gc
import importlib
import pkgutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import rewriter
from rewriter import budget
from tests.support import ROOT

KDV = "u_t = 6*u*u_x + u_3x"
WEYL = "operator a, b\nrule commute: a*b -> b*a + 1"
# No canonical law excludes operators that depend on t.
ENDLESS = {"system": "u_t = u^3*u_x + u_3x", "max_rank": 200, "max_explicit": 1}
WRONG_LEIBNIZ = (ROOT / "rules" / "powers.rules").read_text() + (
    "rule wrong: D_x * ?f -> ?f * D_x - diff(?f, x, 1)"
)
# The same names play different parts from one call to the next.
CALLS = [
    f"find({KDV!r})",
    "find('a_t = u*a*a_x + a_2x')",
    "find('u_t = a*u*u_x + u_2x')",
    "find('v_t = v_2x + 2*v^2*u; u_t = -u_2x - 2*u^2*v')",
    "densities('u_t = u^2*u_x + u_3x', weights={'u': 1})",
    "symmetries('u_t = u_2x', weights={'u': 3}, max_rank=5)",
    "normalize('D_x*a*u')",
    "normalize('D_x*a*u', constants='a')",
    f"normalize('D_x*a*u', rules={WRONG_LEIBNIZ!r})",
    "normalize('a*u', add_rules='operator a, u\\nrule swap: a*u -> u*a + 1')",
    "run('parameters u\\nlet a = 2\\nprint D_x*a*u')",
    "apply('D_x^-1', 'sqrt(u)*u_x/(1 + alpha)')",
]


def outcome(call):
    return eval(f"rewriter.{call}").format("json")


def python(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_nothing_is_printed_and_the_process_is_left_as_it_was():
    done = python(f"""if True:
        import gc, logging, os, random, signal, sys, threading, warnings
        import sympy

        def state():
            return (
                [signal.getsignal(each) for each in signal.valid_signals()],
                sys.getrecursionlimit(), sys.get_int_max_str_digits(), list(sys.path),
                sys.stdout, sys.stderr, sys.excepthook, gc.get_threshold(), gc.isenabled(),
                gc.get_freeze_count(), random.getstate(), sympy.core.random.rng.getstate(),
                dict(os.environ), os.getcwd(), threading.active_count(), list(warnings.filters),
                list(logging.root.handlers),
            )

        warnings.simplefilter("error")
        before = state()
        import rewriter
        for call in {CALLS!r}:
            eval("rewriter." + call)._repr_latex_()
        assert not rewriter.run("print 1\\nassert D_x == 1", timeout=100)
        assert not rewriter.verify({KDV!r}, "D_x")
        for bad in ("u_t = (", "", "u_t = u^99999", None):
            try:
                rewriter.find(bad)
            except rewriter.RewriterError:
                continue
            raise AssertionError(bad)
        assert [k for k, (a, b) in enumerate(zip(before, state())) if a != b] == []
    """)
    assert (done.stdout, done.stderr) == ("", "")


def test_only_the_command_line_prints_or_exits():
    programs = ("cli/", "__main__.py", "screening/worker.py")
    forbidden = {"print", "exit", "quit", "SystemExit", "sys.exit", "os._exit"}
    forbidden |= {"sys.stdout", "sys.stderr", "sys.stdin", "warnings.warn", "signal.signal"}
    found = [
        (name, ast.unparse(node))
        for path in (ROOT / "rewriter").rglob("*.py")
        if not (name := path.relative_to(ROOT / "rewriter").as_posix()).startswith(programs)
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Name | ast.Attribute) and ast.unparse(node) in forbidden
    ]
    assert found == []


@pytest.fixture(scope="module")
def expected():
    return [outcome(call) for call in CALLS]


def test_no_call_depends_on_those_before_it(expected):
    done = python(
        f"import rewriter\nfor call in {CALLS[::-1]!r}:"
        "\n    print(eval('rewriter.' + call).format('json'))"
    )
    assert done.stdout == "".join(f"{text}\n" for text in reversed(expected))
    assert len(set(expected)) == len(CALLS)


def test_a_call_that_fails_leaves_nothing_behind(expected):
    with pytest.raises(rewriter.LimitError):
        rewriter.normalize("D_x^3*u*D_x*v", rules=WRONG_LEIBNIZ, constants="a", max_steps=0)
    with pytest.raises(rewriter.Cancelled):
        rewriter.find(**ENDLESS, progress=lambda _: False)
    assert [outcome(call) for call in CALLS] == expected


def test_threads_that_start_together_agree_with_one_thread(expected):
    """In a new process, so that they also race to load modules, grammars and rules."""
    done = python(f"""if True:
        import sys, rewriter
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-5)
        with ThreadPoolExecutor({2 * len(CALLS)}) as pool:
            for result in pool.map(lambda call: eval("rewriter." + call), {CALLS!r} * 2):
                print(result.format("json"))
    """)
    assert done.stdout == "".join(f"{text}\n" for text in expected * 2)


def test_limits_and_rules_belong_to_their_own_thread():
    paused, resume = threading.Event(), threading.Event()

    def wait_then_cancel(_):
        paused.set()
        resume.wait(60)
        return False

    with ThreadPoolExecutor(1) as pool:
        settings = {"rules": WRONG_LEIBNIZ, "max_steps": 1, "progress": wait_then_cancel}
        other = pool.submit(rewriter.normalize, "D_x*u", **settings)
        assert paused.wait(60)
        try:
            assert str(rewriter.find(KDV).operator) == "D_x^2 + 4*u + 2*u_x*D_x^-1"
        finally:
            resume.set()
        assert isinstance(other.exception(), rewriter.Cancelled)


def test_every_cache_that_outlives_a_call_is_bounded():
    modules = [
        importlib.import_module(each.name)
        for each in pkgutil.walk_packages(rewriter.__path__, "rewriter.")
    ]
    holders = [*modules, *(v for m in modules for v in vars(m).values() if isinstance(v, type))]
    caches = {v for each in holders for v in vars(each).values() if hasattr(v, "cache_info")}
    own = [cache for cache in caches if cache.__module__.startswith("rewriter.")]
    unbounded = {
        f"{cache.__module__}.{cache.__name__}"
        for cache in own
        if cache.cache_info().maxsize is None and cache.__wrapped__.__code__.co_argcount
    }
    assert len(own) > 5
    # Its argument is one of three dialects.
    assert unbounded <= {"rewriter.syntax.parse.grammars._parser"}


def test_memory_does_not_grow_with_the_number_of_systems():
    def live_objects_after(coefficients):
        for k in coefficients:
            assert rewriter.find(f"u_t = {k}*u*u_x + u_2x", add_rules=f"operator a{k}")
        gc.collect()
        return len(gc.get_objects())

    settled = live_objects_after(range(1, 11))
    assert live_objects_after(range(11, 51)) - settled < 40


def test_progress_tells_stages_and_ranks():
    heard = []
    assert rewriter.find(KDV, progress=heard.append) == rewriter.find(KDV)
    assert any(each.stage.startswith("rank 2") and "candidate" in each.message for each in heard)
    assert heard[0].finished_ranks == () and "1" in heard[-1].finished_ranks


def test_progress_cancels_and_the_error_names_the_finished_ranks():
    heard = []

    def until_rank_two(progress):
        heard.append(progress)
        return "2" not in progress.finished_ranks

    with pytest.raises(rewriter.Cancelled, match=r"Finished ranks: .*\b2\.$"):
        rewriter.find(**ENDLESS, progress=until_rank_two)
    assert sum("2" in each.finished_ranks for each in heard) == 1


@pytest.mark.parametrize(
    ("last", "said"),
    [
        (None, "No rank was finished."),
        ("1/75", "Finished ranks: 0, 1/150, 1/75."),
        ("1", "Finished ranks: 0, 1/150, 1/75, ..., 1 (151 ranks)."),
    ],
)
def test_a_long_list_of_finished_ranks_is_shortened(last, said):
    def until_last(progress):
        return last is not None and last not in progress.finished_ranks

    with pytest.raises(rewriter.Cancelled) as stopped:
        # Under own rules no canonical law ends the search.
        rewriter.find("u_t = u^300*u_x + u_3x", add_rules=WEYL, progress=until_last)
    assert str(stopped.value) == f"cancelled. {said}"


def test_cancelling_cannot_be_swallowed():
    with pytest.raises(rewriter.Cancelled), budget.Budget(progress=lambda _: False).active():
        with pytest.raises(rewriter.Cancelled):
            budget.checkpoint()
        assert budget.current_stage() == ""


def test_an_exception_from_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        rewriter.find(KDV, progress=lambda _: 1 / 0)
    with pytest.raises(rewriter.InputError, match="progress takes a function"):
        rewriter.find(KDV, progress=True)


def test_the_callback_may_use_the_package():
    inner = []
    with pytest.raises(rewriter.Cancelled, match="^cancelled$"):
        rewriter.normalize(
            "D_x*u", max_steps=1, progress=lambda _: bool(inner.append(rewriter.find(KDV)))
        )
    assert inner == [rewriter.find(KDV)]


def test_the_time_limit_needs_no_signal():
    with ThreadPoolExecutor(1) as pool:
        error = pool.submit(rewriter.find, **ENDLESS, timeout=0.2).exception(120)
    assert type(error) is rewriter.LimitError
    assert "the time limit of 0.2 s was reached" in error.message
