"""Running the command line inside the test process, and tests that need other programs."""

import contextlib
import importlib.util
import io
import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from rewriter.cli import main

ROOT = Path(__file__).parent.parent


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def run(*words, stdin=""):
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()))),
    ):
        code = main([str(word) for word in words])
    return Outcome(code, out.getvalue(), err.getvalue())


def run_json(*words, code=0):
    outcome = run(*words, "--format", "json")
    assert outcome.code == code, outcome
    return json.loads(outcome.out)


def needs(name):
    """Skip a test whose program or module is missing, except in CI, where it must run."""
    present = shutil.which(name) or importlib.util.find_spec(name.replace("-", "_"))
    return pytest.mark.skipif(not present and not os.environ.get("CI"), reason=f"needs {name}")
