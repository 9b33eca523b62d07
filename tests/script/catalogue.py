"""The catalogue of equations in examples/. `python -m tests.script.catalogue` writes its page.

An example is in the catalogue if its first line is `# Name (heading)`, with one of `HEADINGS`. It
keeps the result of its search in the variable R.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rewriter import FindResult
from rewriter.api.values.scope import Scope
from rewriter.script.session import Session
from rewriter.syntax.files import read_file
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "examples").glob("*.rw"))
PAGE = ROOT / "docs" / "catalogue.md"
HEADINGS = ["integrable", "integrable for some parameters", "not integrable"]
TITLE = re.compile(rf"# (.*) \(({'|'.join(HEADINGS)})\)\n")

INTRODUCTION = """\
# Catalogue of equations

Each of these {count} equations is a script in `examples/` that computes its result and asserts it.
The tests run them all, and check each operator with an oracle that shares no code with the engine.
`python -m tests.script.catalogue` writes this page from the scripts.

```console
$ rewriter run examples/mkdv.rw
D_x^2 + 2/3*u^2 + 2/3*u_x*D_x^-1*u
```

The headings give an equation's usual reputation, which is not a result of this program. The last
column is one. "Proved none" names the [canonical law](formal.md) that excludes operators of every
order that are free of t. Any other "none" covers only what the script's output says was searched.
"""

REFUSED = """\
These integrable equations are refused, with a message that names the cause.
"""

OUT_OF_REACH = [
    ("Benjamin-Ono", "u_t = 2*u*u_x + H(u_2x)", "The Hilbert transform `H` is not differential."),
    ("Kadomtsev-Petviashvili", "(u_t + 6*u*u_x + u_3x)_x + 3*u_yy = 0", "Two space variables."),
]


class Entry(NamedTuple):
    path: Path
    name: str
    reputation: str
    result: FindResult


@cache
def ran(path):
    """The session after the script, and what it noted."""
    notes = []
    session = Session(Scope(), lambda printed: printed.text, notes.append)
    session.run(read_file(path))
    return session, notes


def title(path):
    return TITLE.match(path.read_text("utf-8"))


LISTED = [path for path in EXAMPLES if title(path)]


def entry(path):
    return Entry(path, *title(path).groups(), ran(path)[0].context.variables["R"])


def outcome(result):
    if not result and result.obstruction:
        return f"proved none: law {result.obstruction.index} fails"
    if not result and result.searched._symmetries:
        return f"none from {result.searched._symmetries}"
    if not result:
        return f"none at {result.searched._ranks_text()}"
    branches = {}
    for finding in result.findings:
        where = ", ".join(f"`{condition} = 0`" for condition in finding.conditions)
        branches.setdefault((finding.rank, where), []).append(finding)
    return "<br>".join(
        f"rank {rank}"
        + (f", {len(found)} operators" if len(found) > 1 else "")
        + (f" if {where}" if where else "")
        for (rank, where), found in branches.items()
    )


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def equations(lines):
    return "<br>".join(f"`{line.strip()}`" for line in lines)


def row(each):
    link = f"[{each.name}](../examples/{each.path.name})"
    return [link, equations(str(each.result.system).splitlines()), outcome(each.result)]


def page():
    entries = sorted(map(entry, LISTED), key=lambda each: each.name.lower())
    groups = {name: [each for each in entries if each.reputation == name] for name in HEADINGS}
    refused = [[name, equations(text.split(";")), why] for name, text, why in OUT_OF_REACH]
    columns = ["Name", "System", "Recursion operator"]
    parts = [INTRODUCTION.format(count=len(entries))]
    for heading, group in groups.items():
        parts += [f"## {heading.capitalize()}\n", table(columns, map(row, group))]
    parts += ["## Out of reach\n", REFUSED, table(["Name", "Equation", "Reason"], refused)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
