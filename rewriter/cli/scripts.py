"""The `run` command: output appears as it is made, and stays when a later statement fails."""

from __future__ import annotations

import re
import sys
from typing import Any

from rewriter.api.registry import Command
from rewriter.cli.program import time_limit
from rewriter.cli.terminal import Reporter, emit
from rewriter.errors import InputError, RewriterError
from rewriter.script.run import run_scripts


def run(command: Command, options: dict[str, Any], reporter: Reporter) -> int:
    settings: Any = dict(options)
    format_name, path = settings.pop("format"), settings.pop("output", None)
    scripts = settings.pop("scripts")
    for script in scripts:
        if script.name == "<script>" and re.fullmatch(r"[\w/.*~-]+", script.text):
            raise InputError(f"there is no file {script.text}")
    is_streamed = format_name == "text" and path is None

    def show(text: str) -> None:
        if is_streamed:
            reporter.clear()
            emit(text)

    def note(text: str) -> None:
        reporter.clear()
        print(text, file=sys.stderr)

    try:
        with time_limit(settings.pop("timeout", None)):
            result = run_scripts(scripts, settings, show, note)
    except RewriterError as error:
        # The output file stays as it was. In JSON, the error's document holds the output.
        if not is_streamed and format_name != "json" and getattr(error.partial, "output", ""):
            emit(error.partial.format(format_name))
        raise
    if not is_streamed:
        emit(result.format(format_name), path)
    return 0 if result else 1
