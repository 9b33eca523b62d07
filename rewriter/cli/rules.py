"""`rewriter rules` and `rewriter replay`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from rewriter.api.commands.rules import check_rules, list_rules
from rewriter.api.registry import Command
from rewriter.cli.program import print_result, time_limit
from rewriter.cli.terminal import Reporter
from rewriter.errors import InputError


def rules(command: Command, options: dict[str, Any], reporter: Reporter) -> int:
    wants_source, wants_check = options.pop("source", False), options.pop("check", False)
    if wants_source and wants_check:
        raise InputError("give --source or --check, not both")
    if "max_exponent" in options and not wants_check:
        raise InputError("--max-exponent goes with --check")
    with time_limit(options.pop("timeout", None)):
        if wants_source and options["format"] != "json":
            format_name, _ = options.pop("format"), options.pop("output", None)
            reporter.deliver(list_rules(**options).source, format_name)
            return 0
        function = check_rules if wants_check else list_rules
        return print_result(function, command, options, reporter)


def replay(command: Command, options: dict[str, Any], reporter: Reporter) -> int:
    """A trace is read as it is, since it may be far larger than any typed input."""
    word = options["saved"]
    if word == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    with time_limit(options.pop("timeout", None)):
        options["saved"] = sys.stdin.buffer.read() if word == "-" else Path(word)
        return print_result(command.function, command, options, reporter)
