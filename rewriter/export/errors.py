"""Errors as JSON documents. This loads nothing heavy, since a usage error needs it too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rewriter.errors import LimitError, RewriterError
from rewriter.export.formats import SCHEMA


def error_document(error: RewriterError, finished_ranks: Sequence[str] = ()) -> dict[str, Any]:
    is_limit = isinstance(error, LimitError)
    # What a script printed before the error.
    partial = {} if error.partial is None else error.partial._data()
    return {
        "schema": SCHEMA,
        "status": "limit" if is_limit else "error",
        "message": error.message,
        **({"source": error.span.source.name} if error.span else {}),
        "line": error.line,
        "column": error.column,
        **({"finished_ranks": list(finished_ranks)} if is_limit else {}),
        **partial,
    }
