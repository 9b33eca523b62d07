"""Whole processes, measured from outside."""

import statistics
import subprocess
import sys
import tempfile
from typing import NamedTuple

REWRITER = (sys.executable, "-m", "rewriter")
IMPORT_SYMPY = (sys.executable, "-c", "import sympy")

# The kernel counts a child's peak memory from its parent's, so the parent has to be small.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, file=report)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_MAXRSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    output: str


def measure(command):
    with tempfile.NamedTemporaryFile("r") as report:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, report.name, *command],
            stdout=subprocess.PIPE,
            text=True,
        )
        seconds, peak = map(float, report.read().split())
    return Measured(seconds, peak / _MAXRSS_PER_MEGABYTE, done.returncode, done.stdout)


def median_of(runs):
    """The median time and the highest peak, of runs that must have given the same answer."""
    if len({(run.code, run.output) for run in runs}) != 1:
        raise AssertionError("the runs gave different outputs")
    return runs[0]._replace(
        seconds=statistics.median(run.seconds for run in runs),
        megabytes=max(run.megabytes for run in runs),
    )
