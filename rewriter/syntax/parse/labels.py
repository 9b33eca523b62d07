"""What stands before the last `=` of a displayed operator, which need not be readable itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from rewriter.syntax.parse.tokens import SEPARATORS, Token, depth_change

_LABEL_START = re.compile(r"(?!D)[A-ZΑ-Ω]|\\[A-Z]|\\rho")
_OPERATOR_LETTER = re.compile(r"D_|∂|\\partial")


def without_labels(tokens: Iterable[Token]) -> Iterator[Token]:
    """Shorten `F'(u) = A = B` to `R = B`. Where several things are defined, their names stay."""
    items = list(_items(tokens))
    is_single = sum(bool(sides[0]) for sides, _ in items) == 1
    for (label, *forms), end in items:
        if not forms or not _is_label(label):
            yield from (token for side in (label, *forms) for token in side)
        else:
            yield from [Token("WORD", "R", label[0].span)] if is_single else label
            yield forms[-1][0].retyped("EQUALS")
            yield from forms[-1][1:]
        yield from end


def _items(tokens: Iterable[Token]) -> Iterator[tuple[list[list[Token]], list[Token]]]:
    """The sides of each item, all but the first led by their `=`, and the token that ends it."""
    sides: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += depth_change(token)
        if not depth and (token.type in SEPARATORS or token.type == "COMMA"):
            yield sides, [token]
            sides = [[]]
        elif not depth and token.type in ("EQUALS", "ASSIGN"):
            sides.append([token])
        else:
            sides[-1].append(token)
    yield sides, []


def _is_label(tokens: Sequence[Token]) -> bool:
    words = [token.text for token in tokens if token.type in ("WORD", "FUNCTION", "COMMAND")]
    names = [word for word in words if word not in ("\\vec", "\\mathbf")]
    is_formula = any(token.type in ("PLUS", "MINUS", "DIVIDE") for token in tokens)
    if not names or is_formula or tokens[0].type == "NUMBER":
        return False
    return bool(_LABEL_START.match(names[0])) and not any(map(_OPERATOR_LETTER.search, names))
