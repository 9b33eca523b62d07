"""`rewriter batch`."""

from __future__ import annotations

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

from rewriter.api.registry import Command
from rewriter.cli.arguments import source
from rewriter.cli.terminal import Reporter
from rewriter.errors import InputError
from rewriter.screening.batch import batch


def run_batch(command: Command, options: dict[str, Any], reporter: Reporter) -> int:
    if options.pop("format") not in ("text", "json"):
        raise InputError("batch always writes JSON lines")
    words = options.pop("systems")
    systems = [source(word, "LIST") if word == "-" else _path_or_text(word) for word in words]
    if options.get("output") == "-":
        del options["output"]
    fresh = []

    def show(record: dict[str, Any]) -> None:
        fresh.append(record["key"])
        if "output" in options:
            own = "  (own rules)" if record.get("own_rules") else ""
            reporter.say(f"{record['status']:5}  {record['name']}{own}")
        else:
            reporter.show(json.dumps(record))

    try:
        records = batch(systems, on_result=show, **options)
    except KeyboardInterrupt:
        advice = " The same command goes on from here." if "output" in options else ""
        message = f"interrupted. {len(fresh)} system(s) were finished.{advice}"
        raise KeyboardInterrupt(message) from None
    counts = Counter(record["status"] for record in records)
    summary = ", ".join(f"{counts[status]} {status}" for status in sorted(counts))
    earlier = (
        f" ({len(records) - len(fresh)} from an earlier run)" if len(fresh) < len(records) else ""
    )
    reporter.say(f"{len(records)} system(s): {summary}{earlier}")
    return 0


def _path_or_text(word: str) -> Path | str:
    return word if "=" in word and not os.path.exists(word) else Path(word)
