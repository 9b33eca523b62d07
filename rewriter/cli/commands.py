"""The commands and their options. Each option is a keyword of the function of the same name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rewriter.export.formats import FORMATS


@dataclass(frozen=True, slots=True)
class Argument:
    """`reads` marks text that may also be a file's path, or - for standard input."""

    flags: tuple[str, ...]
    details: Mapping[str, Any]
    reads: bool = False


def argument(*flags: str, reads: bool = False, **details: Any) -> Argument:
    return Argument(flags, details, reads)


@dataclass(frozen=True, slots=True)
class Command:
    """`handler` is `module:function` for a command that does more than print one result.

    `untraced` says why a command refuses the options of traces.
    """

    name: str
    summary: str
    arguments: tuple[Argument, ...]
    handler: str = ""
    untraced: str = ""


SYSTEM = argument(
    "system", metavar="SYSTEM", reads=True, help="equations, a file, or - for standard input"
)
OPERATOR = argument(
    "operator",
    metavar="OPERATOR",
    reads=True,
    help="an operator, a file (a saved JSON result too), or -",
)
IN_SYSTEM = argument(
    "--system", metavar="SYSTEM", reads=True, help="says which names are functions of x"
)
WEIGHTS = (
    argument(
        "--weight", dest="weights", action="append", metavar="u=W", help="fix a weight: u=2 or u=v"
    ),
    argument("--weighted", metavar="NAMES", help="parameters that have weight"),
)
SEARCH = (
    *WEIGHTS,
    argument("--rank", metavar="R", help="search this rank only"),
    argument("--max-rank", metavar="R", help="the bound of the automatic search (8)"),
    argument("--max-explicit", metavar="N", help="total degree in x and t"),
    argument("--max-degree", metavar="N", help="degree in variables whose weight sets no bound"),
)
FIND = (
    *SEARCH,
    argument("--gap", metavar="G", help="take the rank from symmetries G apart"),
    argument("--rank-shift", metavar="S", help="add S to the rank that the gap gives"),
    argument("--coefficient-name", metavar="C", help="name of the candidate's constants under -v"),
)
KIND = argument(
    "--kind",
    choices=("recursion", "hamiltonian", "symplectic", "conjugate"),
    help="the kind of operator (recursion)",
)
COMMON = (
    argument("--format", choices=FORMATS, default="text", help="the output format (text)"),
    argument("-o", "--output", metavar="FILE", help="write the result to a file"),
    argument("-v", "--verbose", action="store_true", help="show every stage"),
    argument("--constants", metavar="NAMES", help="names that are constants, not functions of x"),
    argument("--rules", metavar="FILE", reads=True, help="replace the built-in rules"),
    argument("--add-rules", metavar="FILE", reads=True, action="append", help="extend the rules"),
    argument("--timeout", metavar="S", type=float, help="stop after S seconds"),
    argument("--max-steps", metavar="N", help="firings allowed in one rewrite"),
)
TRACING = (
    argument("--trace", action="store_const", const=True, help="show the firings of rules"),
    argument(
        "--trace-file", metavar="F", action="append", help="save them as .json, .html or .dot"
    ),
    argument("--trace-rule", metavar="RULE", action="append", help="only those of this rule"),
    argument("--trace-stage", metavar="STAGE", action="append", help="only those in this stage"),
    argument("--trace-counts", action="store_const", const=True, help="count them by rule"),
    argument("--why", metavar="TERM", help="only those that produced this term of the result"),
)

COMMANDS = (
    Command(
        "find",
        "find the recursion operators of the lowest rank that has any",
        (SYSTEM, KIND, *FIND),
    ),
    Command(
        "verify",
        "test an operator, or solve for its unknown constants",
        (
            SYSTEM,
            argument(
                "--operator",
                metavar="OPERATOR",
                reads=True,
                required=True,
                help=OPERATOR.details["help"],
            ),
            argument("--unknowns", metavar="NAMES", help="constants to solve for, such as c1,c2"),
            KIND,
        ),
    ),
    Command(
        "normalize",
        "give an operator's normal form, or its series",
        (OPERATOR, argument("--series", metavar="N", help="expand down to D_x^-N"), IN_SYSTEM),
    ),
    Command(
        "apply",
        "apply an operator to a function or a vector",
        (
            OPERATOR,
            argument(
                "--to", metavar="EXPRESSION", reads=True, required=True, help="what to apply it to"
            ),
            IN_SYSTEM,
        ),
    ),
    Command("weights", "give the scaling symmetry", (SYSTEM, *WEIGHTS)),
    Command("densities", "list conserved densities with their fluxes", (SYSTEM, *SEARCH)),
    Command("symmetries", "list generalized symmetries", (SYSTEM, *SEARCH)),
    Command("cosymmetries", "list cosymmetries", (SYSTEM, *SEARCH)),
    Command(
        "hierarchy",
        "make symmetries from the seeds with the recursion operator",
        (SYSTEM, argument("--count", metavar="N", help="how many (5)"), *FIND),
    ),
    Command(
        "check",
        "test exactly whether an operator has a property",
        (
            argument("property", choices=("hereditary", "hamiltonian", "symplectic", "compatible")),
            OPERATOR,
            argument(
                "other",
                metavar="OPERATOR",
                nargs="?",
                reads=True,
                help="the second one, for compatible",
            ),
            argument("--fields", metavar="NAMES", help="the fields, in the order of the rows"),
            IN_SYSTEM,
        ),
    ),
    Command("master", "give a master symmetry, verified by its brackets", (SYSTEM, *FIND)),
    Command(
        "report",
        "give the conservation laws, symmetries, operators and tests of a system",
        (SYSTEM, *(each for each in SEARCH if each.flags != ("--rank",))),
    ),
    Command(
        "run",
        "run scripts",
        (argument("scripts", metavar="SCRIPT", nargs="+", reads=True, help="a file, text, or -"),),
        "rewriter.cli.scripts:run",
    ),
    Command("repl", "type a script's statements one by one", (), "rewriter.cli.repl:repl"),
    Command(
        "batch",
        "run find on many systems, and write a JSON line for each; with -o, resume a killed run",
        (
            argument(
                "inputs",
                nargs="+",
                metavar="INPUT",
                help="a folder of systems, a .rw file, a list with one system a line, or -",
            ),
            argument("-j", "--jobs", metavar="N", help="processes (one for each processor)"),
            *FIND,
        ),
        handler="rewriter.cli.batch:run_batch",
        untraced="its systems run in other processes. Trace one of them with `rewriter find`.",
    ),
    Command(
        "rules",
        "list the active rules, print them as one file, or test their overlaps",
        (
            argument("--source", action="store_true", help="print them as one rule file"),
            argument("--check", action="store_true", help="test that every overlap joins"),
            argument("--max-exponent", metavar="N", help="check exponents from -N to N"),
        ),
        "rewriter.cli.rules:rules",
    ),
    Command(
        "why-not",
        "say which part of a rule's pattern or condition fails on a term",
        (
            argument("rule", metavar="RULE", help="the name of a rule"),
            argument("term", metavar="TERM", reads=True, help="a product, taken as it is written"),
            argument("--series", metavar="N", help="as in a series"),
            IN_SYSTEM,
        ),
    ),
    Command(
        "replay",
        "check every step of a saved trace",
        (argument("saved", metavar="TRACE.json", help="a file from --trace-file, or -"),),
        "rewriter.cli.rules:replay",
    ),
)
