"""The `run` command: output appears as it is made, and stays when a later statement fails."""

from __future__ import annotations

import re
from typing import Any

from rewriter.api.registry import Command
from rewriter.budget import STOPS
from rewriter.cli.program import time_limit
from rewriter.cli.terminal import Reporter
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
            reporter.show(text)

    try:
        with time_limit(settings.pop("timeout", None)):
            result = reporter.result = run_scripts(scripts, settings, show, reporter.say)
    except (RewriterError, *STOPS) as error:
        # What was streamed is not printed again with the error.
        partial = getattr(error, "partial", None)
        if format_name != "json" and (is_streamed or not getattr(partial, "output", "")):
            vars(error)["partial"] = None
        raise
    # Rules that a script defines are there for its reader to see.
    if (
        format_name == "text"
        and settings.keys() & {"rules", "add_rules"}
        and result._has_own_rules()
    ):
        reporter.note("your own rules are in force")
    if not is_streamed:
        reporter.deliver(result.format(format_name), format_name)
    return 0 if result else 1
