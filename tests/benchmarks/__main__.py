"""Measure the product, check each answer, and print the figures as Markdown tables."""

import argparse
import compileall
import os
import platform
import statistics
import sys
from importlib.metadata import version
from pathlib import Path

from sympy.external.gmpy import GROUND_TYPES

import rewriter
from tests.benchmarks import flows, growth, peers
from tests.benchmarks.expansion import expand_with_rewriter
from tests.benchmarks.jobs import all_jobs, flow_command, terms_of
from tests.benchmarks.processes import IMPORT_SYMPY, measure, median_of
from tests.benchmarks.systems import gelfand_dickey
from tests.cases import BY_NAME, right_sides

# Longer work is repeated at most three times.
_LONG_SECONDS = 3
_PEERS = {"FORM": peers.expand_with_form, "SymPy": peers.expand_with_sympy}


def main(words=None):
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="run the rows whose names hold this")
    parser.add_argument("--runs", type=int, default=5, help="runs for each median (5)")
    parser.add_argument("--plot", metavar="FILE", help="draw the growth of time and memory")
    parser.add_argument(
        "--flint", metavar="PYTHON", default=sys.executable, help="a Python that has python-flint"
    )
    options = parser.parse_args(words)
    # As pip does for SymPy. Where Python may not write bytecode, a checkout would have none.
    compileall.compile_dir(Path(rewriter.__file__).parent, quiet=1)
    print(
        f"Python {platform.python_version()}, SymPy {version('sympy')} with {GROUND_TYPES} "
        f"ground types, {os.cpu_count()} processors, {platform.machine()}"
    )
    measured = _commands([job for job in all_jobs() if options.only in job.name], options.runs)
    _expansions(options.only, options.runs)
    _flows(options.only, options.runs, options.flint)
    if options.plot:
        growth.plot(measured, options.plot)


def _commands(jobs, runs):
    if jobs:
        _header("Whole process", "Median", "Peak memory", "Times `import sympy`", "Target")
    results = {}
    for job in jobs:
        # In turns, so that a busy spell of the machine slows both sides of the ratio.
        pairs = _repeated(lambda job=job: (measure(job.command), measure(IMPORT_SYMPY)), runs)
        result, baseline = map(median_of, zip(*pairs, strict=True))
        job.check(result.output)
        ratio = result.seconds / baseline.seconds
        bounds = [
            (job.seconds, result.seconds, " s"),
            (job.megabytes, result.megabytes, " MB"),
            (job.imports, ratio, " times"),
        ]
        target = ", ".join(_verdict(f"{b}{unit}", got <= b) for b, got, unit in bounds if b)
        _row(
            job.name,
            f"{result.seconds:.2f} s",
            f"{result.megabytes:.0f} MB",
            f"{ratio:.1f}",
            target,
        )
        results[job.name] = result
    return results


def _expansions(only, runs):
    wilson = BY_NAME["Drinfeld-Sokolov-Wilson"]
    works = [
        (wilson.name, wilson.right_sides, wilson.weights, 6, {"SymPy": 300, "FORM": None}),
        (
            "Gelfand-Dickey 7",
            right_sides(gelfand_dickey(7)),
            {f"u{k}": k for k in range(2, 8)},
            7,
            {"FORM": None},
        ),
    ]
    works = [work for work in works if only in f"defining equation, {work[0]}"]
    if works:
        _header("Defining equation", "Unknowns", "Terms", "Ours", "Peer", "Times faster", "Target")
    for name, equations, weights, rank, targets in works:
        candidate = peers.local_candidate(weights, rank)
        for peer, target in targets.items():
            ours, theirs, terms = _compared(_PEERS[peer], equations, candidate, runs)
            _row(
                name,
                f"{len(candidate):,}",
                f"{terms:,}",
                f"{1000 * ours:.1f} ms",
                f"{peer}, {1000 * theirs:,.0f} ms",
                f"{theirs / ours:.1f}",
                _verdict(f"{target} times", theirs >= target * ours) if target else "",
            )


def _flows(only, runs, python):
    works = [(n, m) for n, m in ((3, 29), (5, 19)) if only in f"flow of L^({m}/{n})"]
    if works and measure((python, "-c", "import flint")).code:
        print("\nThe flows are left out: give --flint a Python that has python-flint.")
        return
    if works:
        _header("Whole process", "Terms", "Ours", "On python-flint", "Times slower", "Target")
    for n, m in works:
        commands = flow_command(n, m), (python, flows.__file__, str(n), str(m))
        pairs = _repeated(lambda commands=commands: tuple(map(measure, commands)), runs)
        ours, theirs = map(median_of, zip(*pairs, strict=True))
        terms = terms_of(theirs.output)
        if terms_of(ours.output) != terms:
            raise AssertionError(f"the flows of L^({m}/{n}) differ")
        _row(
            f"flow of L^({m}/{n})",
            f"{sum(map(len, terms)):,}",
            f"{ours.seconds:.2f} s",
            f"{theirs.seconds:.2f} s",
            f"{ours.seconds / theirs.seconds:.1f}",
            _verdict("5 times", ours.seconds <= 5 * theirs.seconds),
        )


def _compared(peer, equations, candidate, runs):
    pairs = _repeated(
        lambda: (peer(equations, candidate), expand_with_rewriter(equations, candidate)), runs
    )
    fingerprints = {run.fingerprint for pair in pairs for run in pair}
    if len(fingerprints) != 1:
        raise AssertionError(f"the expansions differ: {fingerprints}")
    theirs, ours = (
        statistics.median(run.seconds for run in side) for side in zip(*pairs, strict=True)
    )
    return ours, theirs, fingerprints.pop().terms


def _repeated(measure_pair, runs):
    first = measure_pair()
    count = runs if first[0].seconds < _LONG_SECONDS else min(runs, 3)
    return [first, *(measure_pair() for _ in range(count - 1))]


def _verdict(target, is_met):
    return target if is_met else f"{target} (missed)"


def _header(*titles):
    print()
    _row(*titles)
    _row(*["---"] * len(titles))


def _row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
