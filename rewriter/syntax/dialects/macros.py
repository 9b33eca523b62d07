r"""The macros that a paper's LaTeX source defines with `\def` and `\newcommand`, written out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rewriter.errors import InputError, LimitError, Source, Span
from rewriter.limits import MAX_MACRO_CHARACTERS, MAX_NESTING

# Comments are matched so that they can be passed over.
_COMMAND = re.compile(r"%[^\n]*|\\(?:[A-Za-z]+|.)")
_BRACE = re.compile(r"%[^\n]*|\\.|[{}]")
_ARGUMENT = re.compile(r"\s*+(\\[A-Za-z]+|\\.|[^\s}])")
_NAME = r"\s*+\{?\s*+(?P<name>\\[A-Za-z]+)\s*+\}?\s*+"
_LATEX_HEAD = re.compile(
    rf"\*?{_NAME}(?:\[(?P<count>[0-9])\]\s*+(?:\[(?P<default>[^\]]{{0,200}})\])?)?"
)
_HEADS = {
    "\\def": re.compile(
        r"\s*+(?P<name>\\[A-Za-z]+)\s*+(?:#[1-9])*?(?:#(?P<count>[1-9]))?\s*+(?=\{)"
    ),
    "\\let": re.compile(rf"{_NAME}=?"),
    "\\DeclareMathOperator": _LATEX_HEAD,
    **{f"\\{kind}command": _LATEX_HEAD for kind in ("new", "renew", "provide")},
}


class _Macro(NamedTuple):
    body: str
    parameters: int
    default: str | None
    is_final: bool = False
    r"""Whether `\let` made it from a command that was no macro then, whatever that is now."""


def without_macros(source: Source) -> Source:
    """The source with each macro replaced. Its lines keep their numbers."""
    if not any(head in source.text for head in _HEADS):
        return source
    return Source(_Expansion(source).of(source.text, 0), f"{source.name} with macros expanded")


class _Expansion:
    def __init__(self, source: Source) -> None:
        self._macros: dict[str, _Macro] = {}
        self._place = Span(source, 0, 0)
        self._size = 0

    def of(self, text: str, depth: int) -> str:
        return _joined(self._pieces(text, depth))

    def _pieces(self, text: str, depth: int) -> Iterator[str]:
        at = 0
        while command := _COMMAND.search(text, at):
            yield text[at : command.start()]
            name, at = command[0], command.end()
            if not depth:
                self._place = Span(self._place.source, *command.span())
            macro = self._macros.get(name)
            if macro and macro.is_final:
                name, macro = macro.body, None
            if name in _HEADS:
                at = self._define(name, text, at)
                # The thin space keeps the text LaTeX if it has no other command.
                yield "\\," + re.sub(".", " ", text[command.start() + 2 : at])
            elif macro:
                body, at = self._filled(name, text, at)
                if depth >= MAX_NESTING:
                    message = f"the macro {name} calls itself, or is nested too deeply"
                    raise LimitError(f"{message} (the limit is {MAX_NESTING} levels)", self._place)
                yield self.of(body, depth + 1)
            else:
                yield name
        yield text[at:]

    def _define(self, keyword: str, text: str, at: int) -> int:
        head = _HEADS[keyword].match(text, at)
        if head is None:
            example = "\\def\\p{\\partial} or \\newcommand{\\D}[1]{\\partial_{#1}}"
            raise InputError(f"expected a definition such as {example}", self._place)
        parts = head.groupdict()
        body, end = self._argument(keyword, text, head.end())
        macro = _Macro(re.sub(r"(?<!\\)%.*|\n", " ", body), int(parts.get("count") or 0), None)
        if keyword == "\\let":
            macro = self._macros.get(body, macro._replace(is_final=True))
        elif keyword == "\\DeclareMathOperator":
            macro = macro._replace(body=f"\\operatorname{{{macro.body}}}")
        if keyword != "\\providecommand" or head["name"] not in self._macros:
            self._macros[head["name"]] = macro._replace(default=parts.get("default", macro.default))
        return end

    def _filled(self, name: str, text: str, at: int) -> tuple[str, int]:
        """The macro's body with the arguments that follow `at`, and where those end."""
        body, count, default, _ = self._macros[name]
        arguments = []
        if default is not None:
            given = re.compile(r"\s*+\[([^\]]*)\]").match(text, at)
            arguments, at = ([given[1]], given.end()) if given else ([default], at)
        while len(arguments) < count:
            argument, at = self._argument(name, text, at)
            arguments.append(argument)
        pieces = re.split(f"#([0-{count}])", body)
        pieces[1::2] = [["#0", *arguments][int(number)] for number in pieces[1::2]]
        self._size += sum(map(len, pieces)) + len(pieces)
        if self._size > MAX_MACRO_CHARACTERS:
            message = f"macros may expand to at most {MAX_MACRO_CHARACTERS:,} characters"
            raise LimitError(message, self._place)
        return _joined(pieces), at

    def _argument(self, name: str, text: str, at: int) -> tuple[str, int]:
        first = _ARGUMENT.match(text, at)
        if first and first[1] != "{":
            return first[1], first.end()
        depth = 0
        for brace in _BRACE.finditer(text, at) if first else ():
            depth += (brace[0] == "{") - (brace[0] == "}")
            if first and not depth:
                return text[first.end() : brace.start()], brace.end()
        raise InputError(f"{name} lacks an argument, or its closing brace", self._place)


def _joined(pieces: Iterable[str]) -> str:
    r"""With a space where a command would run into a letter, as `\partial` into `u`."""
    done = [""]
    for piece in filter(None, pieces):
        is_glued = piece[0].isalpha() and re.search(r"\\[A-Za-z]+$", done[-1][-40:])
        done.append(f" {piece}" if is_glued else piece)
    return "".join(done)
