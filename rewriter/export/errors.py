"""Errors as JSON documents. This loads nothing heavy, since a usage error needs it too."""

from __future__ import annotations

from typing import Any

from rewriter.budget import ranks_at
from rewriter.errors import LimitError, RewriterError
from rewriter.export.formats import SCHEMA


def error_document(error: RewriterError) -> dict[str, Any]:
    is_limit = isinstance(error, LimitError)
    partial = {} if error.partial is None else error.partial.to_json()
    # A status would speak of the whole result.
    partial = {key: value for key, value in partial.items() if key not in ("schema", "status")}
    script = {
        key: partial[key] for key in ("assertions", "output", "failures") if "output" in partial
    }
    return {
        "schema": SCHEMA,
        "status": "limit" if is_limit else "error",
        "message": error.message,
        **({"source": error.span.source.name} if error.span else {}),
        "line": error.line,
        "column": error.column,
        **({"finished_ranks": list(ranks_at(error) or ())} if is_limit else {}),
        **({"partial": partial} if is_limit and partial else {}),
        **script,
    }
