"""The output formats by name. Each one is a module with `render(document)`, loaded on demand."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Literal, TypeAlias

from rewriter.errors import InputError

if TYPE_CHECKING:
    from rewriter.export.document import Document

Format: TypeAlias = Literal["text", "json", "latex", "wolfram", "maxima", "sympy"]

SCHEMA = 1
FORMATS = ("text", "json", "latex", "wolfram", "maxima", "sympy")
_MODULES = {
    "text": "text",
    "latex": "latex",
    "wolfram": "wolfram",
    "maxima": "maxima",
    "sympy": "sympy_code",
}


def render(document: Document, name: str) -> str:
    if name not in _MODULES:
        raise InputError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return str(import_module(f"rewriter.export.{_MODULES[name]}").render(document))
