"""The boxes in which a Mathematica notebook stores typeset formulas, as input form."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewriter.errors import InputError, Source, Span
from rewriter.limits import MAX_NESTING
from rewriter.syntax.dialects.detection import is_notebook
from rewriter.syntax.trees import too_deep

_PIECE = re.compile(
    r'\(\*(?s:.*?)(?:\*\)|\Z)|"(?:[^"\\]|\\(?s:.))*"|\\\[[A-Za-z]+\]|\\(?s:.)'
    r"|(?:[A-Za-z]+Box|BoxData|Cell)\[|[A-Za-z0-9]+|(?s:.)"
)
_CLOSERS = {"[": "]", "{": "}", "\\(": "\\)"}
_SKIPPED = {"\\!": "", "\\*": "", "\\\n": "", "\\ ": " "}
_ESCAPES = {"\\n": "\n", '\\"': '"', "\\<": "", "\\>": "", "\\\n": "", "\\\\": "\\", "\\t": " "}
_WRAPPERS = ("TagBox", "StyleBox", "FormBox", "InterpretationBox", "BoxData", "Cell")
_ORDERS = re.compile(r"\(\s*([0-9]+(?:\s*,\s*[0-9]+)*)\s*\)")
_PARTIAL = re.compile(r"\\\[PartialD\]|∂")


def without_boxes(source: Source) -> Source:
    """`∂[x, x] f` stands for a derivative there, as in mathematica.lark."""
    if is_notebook(source.text):
        cells = list(_input_cells(source))
        if not cells:
            raise InputError(f"{source.name} has no input cell")
        texts = [_Boxes(source, *cell).items(None, 0, in_box=True)[0] for cell in cells]
    elif "Box[" in source.text:
        texts = _Boxes(source, 0, len(source.text)).items(None, 0, in_box=False)
    else:
        return source
    # The empty comment marks the text as Mathematica's.
    return Source(";\n".join(map("".join, texts)) + " (**)", f"{source.name} in input form")


def _input_cells(source: Source) -> Iterator[tuple[int, int]]:
    """Where the contents of each `Cell[contents, "Input", ...]` start and end."""
    opened: list[re.Match[str]] = []
    comma = 0
    for piece in _PIECE.finditer(source.text):
        text = piece[0]
        if text.endswith(("[", "{")):
            opened.append(piece)
        elif text in ("]", "}") and opened:
            opened.pop()
        elif text == ",":
            comma = piece.start()
        elif text in ('"Input"', '"Code"') and opened:
            cell = opened[-1]
            if cell[0] == "Cell[" and comma > cell.end():
                yield cell.end(), comma
    if opened:
        raise InputError("this notebook is cut short", Span(source, *opened[0].span()))


class _Boxes:
    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source = source
        self._pieces: Iterator[re.Match[str]] = _PIECE.finditer(source.text, start, end)

    def items(self, opener: re.Match[str] | None, depth: int, *, in_box: bool) -> list[list[str]]:
        """The texts up to the opener's partner, in one list for each argument of a box."""
        span = Span(self._source, *(opener.span() if opener else (0, 0)))
        if depth > 2 * MAX_NESTING:
            raise too_deep(span)
        closer = opener and _CLOSERS.get(opener[0], "]")
        found: list[list[str]] = [[]]
        for piece in self._pieces:
            text = piece[0]
            if text == closer:
                return found
            if in_box and text == ",":
                found.append([])
            elif not (in_box and text.isspace()):
                found[-1].append(self._text(piece, depth + 1, in_box=in_box))
        if opener:
            raise InputError(f"this '{opener[0]}' is never closed", span)
        return found

    def _text(self, piece: re.Match[str], depth: int, *, in_box: bool) -> str:
        text = piece[0]
        if text == "\\(":
            parts = [part for part in self.items(piece, depth, in_box=False)[0] if part]
            inner = "".join(parts).replace("\n", " ").strip()
            is_whole = len([part for part in parts if part.strip()]) == 1
            is_statement = re.search(r";|(?<!=)=(?!=)", inner)
            return inner if in_box or is_whole or is_statement else f"({inner})"
        if in_box and text.startswith('"'):
            return re.sub(r"\\(?s:.)", lambda each: _ESCAPES.get(each[0], each[0]), text[1:-1])
        if text.endswith("[") and (in_box or text != "[") or (in_box and text == "{"):
            arguments = ["".join(each) for each in self.items(piece, depth, in_box=True)]
            return _box(text[:-1], arguments, Span(self._source, *piece.span()))
        return _SKIPPED.get(text, text)


def _box(name: str, arguments: list[str], span: Span) -> str:
    """A list has the empty name, and its items are written side by side."""
    match name, arguments:
        case "", [first, second] if first.startswith("∂["):
            return f"{first} ({second})" if "(" not in second[:1] else f"{first} {second}"
        case "", _:
            return " ".join(arguments)
        case "RowBox", [row]:
            return row
        case "SubscriptBox", [base, below]:
            return f"∂[{below}]" if _PARTIAL.fullmatch(base) else f"Subscript[{base}, {below}]"
        case "SuperscriptBox", [base, above, *_]:
            return _raised(base, above)
        case "SubsuperscriptBox", [base, below, above, *_]:
            return _raised(f"Subscript[{base}, {below}]", above)
        case "FractionBox", [above, below, *_]:
            return f"(({above})/({below}))"
        case "SqrtBox", [radicand, *_]:
            return f"Sqrt[{radicand}]"
        case "TagBox", [orders, "Derivative"] if found := _ORDERS.fullmatch(orders):
            return f"Derivative[{found[1]}]"
        case _, [first, *_] if name in _WRAPPERS:
            return first
    raise InputError(f"this {name} is not supported: paste the formula's InputForm", span)


def _raised(base: str, above: str) -> str:
    if above.startswith("Derivative[") and above.count("[") == 1:
        return f"{above}[{base}]"
    if re.fullmatch(r"(\\\[Prime\]|′)+", above):
        return base + "'" * (above.count("Prime") or len(above))
    return f"(({base})^({above}))"
