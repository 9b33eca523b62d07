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
from rewriter.api.registry import COMMANDS, TEXTS, Command, Option, Settings
from rewriter.cli.outputs import require_no_input
from rewriter.cli.streams import emit
from rewriter.errors import InputError, Source
from rewriter.export.formats import FORMATS

# argparse would take the operator -D_x, or the rank -1/2, for an option. No real argument can
# hold this character, so it marks such words while they are parsed.
_SHIELD = "\0"
_OPTION = re.compile(r"--([a-z][-a-z]*(=.*)?)?|-[hvoj]?|-j\d+", re.DOTALL)
_FILE_NAME = re.compile(r"[^=\n]*[\w)]\.[A-Za-z]\w{0,7}|(\.{0,2}|~)/[^=\n]*")

# The options that only the command line has.
_OUTPUT = (
    Option("--format", help="the output format (text)", choices=FORMATS),
    Option("-o --output", "FILE", "write the result to a file"),
    Option("-v --verbose", help="show every stage"),
)
_TRACING = (
    Option("--trace", help="show the firings of rules"),
    Option("--trace-file", "FILE", "save them as .json, .html or .dot", occurs="many"),
    Option("--trace-rule", "RULE", "only those of this rule", occurs="many"),
    Option("--trace-stage", "STAGE", "only those in this stage", occurs="many"),
    Option("--trace-counts", help="count them by rule"),
    Option("--why", "TERM", "only those that produced this term of the result"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(_SHIELD, '')}\nSee `{self.prog} --help`.")

    def _print_message(self, message: str, file: object = None) -> None:
        """The help and the version. argparse would hide a failure to write them."""
        emit(message.removesuffix("\n"))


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
        own.set_defaults(command=command, format="text")
        shared = own.add_argument_group("options of every command")
        for option in (*_OUTPUT, *command.options.values()):
            if option.key not in command.flagless.split():
                is_shared = option in _OUTPUT or option.key in Settings.__optional_keys__
                _add(shared if is_shared else own, option)
        # A command that refuses these still takes them, so that it can say why.
        traces = own if command.untraced else own.add_argument_group("traces")
        for option in _TRACING:
            _add(traces, option._replace(help=argparse.SUPPRESS) if command.untraced else option)
    return parser


def _add(group: Any, option: Option) -> None:
    details: dict[str, Any] = {"metavar": option.takes or None, "choices": option.choices}
    if not option.flags.startswith("-"):
        details["nargs"] = {"optional": "?", "many": "+"}.get(option.occurs)
    elif option.takes or option.choices:
        details |= {"dest": option.key, "required": option.occurs == "required"}
        details["action"] = "append" if option.occurs == "many" else "store"
        details["type"] = float if option.takes == "SECONDS" else None
    else:
        details = {"action": "store_const", "const": True}
    group.add_argument(*option.flags.split(), help=option.help, **details)


def parse(words: Sequence[str]) -> tuple[Command, dict[str, Any]]:
    """The command, and the options that were given."""
    shielded = [_SHIELD * _is_negative(*pair) + pair[1] for pair in pairwise(["", *words])]
    parsed = vars(build_parser().parse_args(shielded))
    command = parsed.pop("command")
    for option in _TRACING if command.untraced else ():
        if parsed[option.key] is not None:
            raise InputError(f"{command.name} takes no {option.flags}: {command.untraced}")
    return command, {key: _unshielded(value) for key, value in parsed.items() if value is not None}


def _is_negative(previous: str, word: str) -> bool:
    """Whether the word is a value with a minus sign, as `-v` is after `--to`."""
    if previous in ("--to", "--operator") and not word.startswith("--"):
        return word.startswith("-")
    return word.startswith("-") and not _OPTION.fullmatch(word)


def keywords(command: Command, options: dict[str, Any]) -> dict[str, Any]:
    """The options with their files read, and the weights by name."""
    result = dict(options)
    texts = [
        each for key, each in command.options.items() if key in options and each.takes in TEXTS
    ]
    words = {e: options[e.key] if e.occurs == "many" else [options[e.key]] for e in texts}
    if sum(given.count("-") for given in words.values()) > 1:
        raise InputError("only one argument can be read from standard input")
    for option, given in words.items():
        sources = [source(word, option.takes) for word in given]
        result[option.key] = sources if option.occurs == "many" else sources[0]
    require_no_input(command, result)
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
    if is_file or _FILE_NAME.fullmatch(word) or (label == "RULES" and not is_rule_text(word)):
        return read_file(word)
    if label == "SYSTEM" and re.fullmatch(r"[\w./\\:-]+", word):
        raise InputError(f"there is no file {word}, and it is no equation, such as u_t = u_xx")
    return Source(word, f"<{label.lower()}>")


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
