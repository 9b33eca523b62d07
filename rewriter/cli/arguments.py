"""From the words on the command line to the keyword arguments of a public function."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NoReturn

import rewriter
from rewriter import limits
from rewriter.cli.commands import COMMANDS, COMMON, TRACING, Command
from rewriter.errors import InputError, Source

# argparse would take the operator -D_x, or the rank -1/2, for an option. No real argument can
# hold this character, so it marks such words while they are parsed.
_SHIELD = "\0"
_OPTION = re.compile(r"--([a-z][-a-z]*(=.*)?)?|-[hvoj]?|-j\d+", re.DOTALL)
_FILE_NAME = re.compile(r"[^=\n]*[\w)]\.[A-Za-z]\w{0,7}|(\.{0,2}|~)/[^=\n]*")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(_SHIELD, '')}\nSee `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rewriter",
        description="Recursion operators of nonlinear evolution equations, by rewriting.",
        epilog='Example: rewriter find "u_t = 6*u*u_x + u_3x". Exit codes: 0 found or holds, '
        "1 none or fails, 2 bad input, 3 a limit was reached.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rewriter {rewriter.__version__}")
    choices = parser.add_subparsers(metavar="COMMAND", required=True)
    for command in COMMANDS:
        own = choices.add_parser(
            command.name, help=command.summary, description=command.summary, allow_abbrev=False
        )
        own.set_defaults(command=command)
        shared = own.add_argument_group("options of every command")
        for group, arguments in ((own, command.arguments), (shared, COMMON)):
            for each in arguments:
                group.add_argument(*each.flags, **each.details)
        # A command that refuses these still takes them, so that it can say why.
        traces = own if command.untraced else own.add_argument_group("traces")
        hidden = {"help": argparse.SUPPRESS} if command.untraced else {}
        for each in TRACING:
            traces.add_argument(*each.flags, **{**each.details, **hidden})
    return parser


def parse(words: Sequence[str]) -> tuple[Command, dict[str, Any]]:
    """The command, and the options that were given."""
    shielded = [_SHIELD * _is_negative(*pair) + pair[1] for pair in pairwise(["", *words])]
    parsed = vars(build_parser().parse_args(shielded))
    command = parsed.pop("command")
    for (flag,) in (each.flags for each in TRACING if command.untraced):
        if parsed[flag[2:].replace("-", "_")] is not None:
            raise InputError(f"{command.name} takes no {flag}: {command.untraced}")
    return command, {key: _unshielded(value) for key, value in parsed.items() if value is not None}


def _is_negative(previous: str, word: str) -> bool:
    """Whether the word is a value with a minus sign, as `-v` is after `--to`."""
    if previous in ("--to", "--operator") and not word.startswith("--"):
        return word.startswith("-")
    return word.startswith("-") and not _OPTION.fullmatch(word)


def keywords(command: Command, options: dict[str, Any]) -> dict[str, Any]:
    """The options with their files read, and the weights by name."""
    result = dict(options)
    reading = [
        (
            each.details.get("dest", each.flags[-1].lstrip("-").replace("-", "_")),
            each.details["metavar"],
        )
        for each in (*command.arguments, *COMMON)
        if each.reads
    ]
    reading = [(key, label) for key, label in reading if key in options]
    words = [
        w
        for key, _ in reading
        for w in (options[key] if isinstance(options[key], list) else [options[key]])
    ]
    if words.count("-") > 1:
        raise InputError("only one argument can be read from standard input")
    for key, label in reading:
        given = options[key]
        result[key] = (
            [source(w, label) for w in given] if isinstance(given, list) else source(given, label)
        )
    if "weights" in options:
        result["weights"] = _weights(options["weights"])
    return result


def source(word: str, label: str) -> Source:
    """Standard input for -, a file if there is one or the word looks like one, or else the word."""
    from rewriter.engine.rule_text import is_rule_text
    from rewriter.syntax.files import decode, read_file

    if word == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        # Four bytes a character at most, and one more to show that the limit is passed.
        return decode(sys.stdin.buffer.read(4 * limits.MAX_INPUT_CHARACTERS + 1), "<stdin>")
    is_file = os.path.exists(word) and not (os.path.isdir(word) and word.isidentifier())
    if is_file or _FILE_NAME.fullmatch(word) or (label == "FILE" and not is_rule_text(word)):
        return read_file(word)
    if label == "SYSTEM" and re.fullmatch(r"[\w./\\:-]+", word):
        raise InputError(f"there is no file {word}, and it is no equation, such as u_t = u_xx")
    return Source(word, f"<{'rules' if label == 'FILE' else label.lower()}>")


def _unshielded(value: Any) -> Any:
    if isinstance(value, list):
        return [_unshielded(item) for item in value]
    return value.removeprefix(_SHIELD) if isinstance(value, str) else value


def _weights(words: Sequence[str]) -> dict[str, str]:
    weights: dict[str, str] = {}
    for item in (item for word in words for item in word.split(",")):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"--weight takes NAME=VALUE, such as u=2 or u=v, not {item!r}")
        if weights.setdefault(name, value) != value:
            raise InputError(f"--weight gives {name} two weights")
    return weights
