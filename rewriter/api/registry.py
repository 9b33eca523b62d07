"""Every command and option, described once.

The command line, the functions of scripts, the package's names and the checks of keyword arguments
all come from here. It loads nothing heavy, so that `--help` is quick.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypeAlias, TypedDict

from rewriter.errors import Source

if TYPE_CHECKING:
    from rewriter.api.values.trace import Trace
    from rewriter.budget import Progress
    from rewriter.engine.ruleset import RuleSet

# A string is always the text itself. A file is given as a path object.
Text: TypeAlias = str | os.PathLike[str] | Source
Number: TypeAlias = int | Fraction | str
NameList: TypeAlias = str | Sequence[str]


class Option(NamedTuple):
    """An argument, by its flags on the command line. One without dashes is positional.

    `takes` names its value in the help, and says how every front end reads it: see `TEXTS`, and
    `checked` in settings.py. With none it is a switch. `called` is its name in an error.
    """

    flags: str
    takes: str = ""
    help: str | None = None
    called: str = ""
    least: int | None = None
    keyword: str = ""
    occurs: Literal["one", "required", "optional", "many"] = "one"
    choices: tuple[str, ...] | None = None

    @property
    def key(self) -> str:
        """Its name in Python and in scripts."""
        return self.keyword or self.flags.split()[-1].lstrip("-").replace("-", "_")


# Values that are formulas, and all those that the command line may read from a file or from -.
FORMULAS = ("SYSTEM", "OPERATOR", "EXPRESSION")
TEXTS = (*FORMULAS, "TERM", "SCRIPT", "RULES")


class Settings(TypedDict, total=False):
    """What every command takes."""

    constants: Annotated[
        NameList | None, Option("--constants", "NAMES", "names that are constants, not functions")
    ]
    functions: Annotated[
        NameList | None, Option("--functions", "NAMES", "arbitrary functions, as f is in f(u)")
    ]
    lattice: Annotated[
        bool | None, Option("--lattice", help="take S as the shift and n as the site")
    ]
    rules: Annotated[
        "Text | Sequence[Text] | RuleSet | None",
        Option("--rules", "RULES", "a file that replaces the built-in rules"),
    ]
    add_rules: Annotated[
        Text | Sequence[Text] | None,
        Option("--add-rules", "RULES", "a file that extends the rules", occurs="many"),
    ]
    timeout: Annotated[float | None, Option("--timeout", "SECONDS", "stop after this time")]
    max_steps: Annotated[
        int | None, Option("--max-steps", "N", "firings allowed in one rewrite", least=0)
    ]
    progress: "Callable[[Progress], object] | None"
    trace: "Trace | None"


class SearchSettings(Settings, total=False):
    """What every command takes that builds candidates. Each is a field of `Options` too."""

    weights: Annotated[
        Mapping[str, Number] | None,
        Option("--weight", "u=W", "fix a weight: u=2 or u=v", keyword="weights", occurs="many"),
    ]
    weighted: Annotated[NameList | None, Option("--weighted", "NAMES", "parameters with a weight")]
    rank: Annotated[Number | None, Option("--rank", "R", "search this rank only", "the rank")]
    max_rank: Annotated[
        Number | None,
        Option("--max-rank", "R", "the bound of the automatic search (8)", "the largest rank"),
    ]
    max_explicit: Annotated[
        int | None, Option("--max-explicit", "N", "total degree in x and t", least=0)
    ]
    max_degree: Annotated[
        int | None,
        Option("--max-degree", "N", "degree in variables whose weight sets no bound", least=0),
    ]


class FindSettings(SearchSettings, total=False):
    """What every command takes that looks for an operator."""

    gap: Annotated[
        int | None, Option("--gap", "N", "take the rank from symmetries N apart", "the gap", 1)
    ]
    rank_shift: Annotated[
        Number | None, Option("--rank-shift", "R", "add R to the gap's rank", "the rank shift")
    ]
    coefficient_name: Annotated[
        str | None, Option("--coefficient-name", "C", "name of the candidate's constants under -v")
    ]


def options_of(settings: Any) -> dict[str, Option]:
    """The options in one of the classes above, by keyword."""
    hints = settings.__annotations__.items()
    return {key: hint.__metadata__[0] for key, hint in hints if hasattr(hint, "__metadata__")}


class Command(NamedTuple):
    """The function of this name in `module`, which takes its `own` options and its `settings`.

    `flagless` are settings that only Python and scripts take. `untraced` and `unscripted` say why
    the command refuses the options of traces, and what a script does instead of calling it.
    """

    name: str
    module: str
    summary: str = ""
    own: tuple[Option, ...] = ()
    settings: Any = Settings
    flagless: str = ""
    untraced: str = ""
    unscripted: str = ""

    @property
    def key(self) -> str:
        return self.name.replace("-", "_")

    @property
    def options(self) -> dict[str, Option]:
        return {each.key: each for each in self.own} | options_of(self.settings)

    @property
    def function(self) -> Any:
        return getattr(import_module(f"rewriter.{self.module}"), self.key)


SYSTEM = Option("system", "SYSTEM", "equations, a file, or - for standard input")
IN_SYSTEM = Option("--system", "SYSTEM", "says which names are functions of x")
OPERATOR = Option("operator", "OPERATOR", "an operator, a file (a saved JSON result too), or -")
KIND = Option(
    "--kind",
    help="the kind of operator (recursion)",
    choices=("recursion", "hamiltonian", "symplectic", "conjugate"),
)
_LISTS, _NORMALIZE, _RULES = "api.commands.lists", "api.commands.normalize", "api.commands.rules"

COMMANDS = (
    Command(
        "find",
        "api.commands.find",
        "find the recursion operators of the lowest rank that has any",
        (SYSTEM, KIND),
        FindSettings,
    ),
    Command(
        "verify",
        "api.commands.verify",
        "test an operator, or solve for its unknown constants",
        (
            SYSTEM,
            OPERATOR._replace(flags="--operator", occurs="required"),
            Option("--unknowns", "NAMES", "constants to solve for, such as c1,c2"),
            KIND,
        ),
    ),
    Command(
        "normalize",
        _NORMALIZE,
        "give an operator's normal form, or its series",
        (OPERATOR, Option("--series", "N", "expand down to D_x^-N"), IN_SYSTEM),
    ),
    Command(
        "apply",
        _NORMALIZE,
        "apply an operator to a function or a vector",
        (OPERATOR, Option("--to", "EXPRESSION", "what it acts on", occurs="required"), IN_SYSTEM),
    ),
    Command(
        "weights",
        "api.commands.weights",
        "give the scaling symmetry",
        (SYSTEM,),
        SearchSettings,
        flagless="rank max_rank max_explicit max_degree",
    ),
    Command("densities", _LISTS, "list conserved densities with fluxes", (SYSTEM,), SearchSettings),
    Command("symmetries", _LISTS, "list generalized symmetries", (SYSTEM,), SearchSettings),
    Command("cosymmetries", _LISTS, "list cosymmetries", (SYSTEM,), SearchSettings),
    Command(
        "hierarchy",
        "api.commands.find",
        "make symmetries from the seeds with the recursion operator",
        (SYSTEM, Option("--count", "N", "how many (5)")),
        FindSettings,
    ),
    Command(
        "check",
        "api.commands.check",
        "test exactly whether an operator has a property",
        (
            Option("property", choices=("hereditary", "hamiltonian", "symplectic", "compatible")),
            OPERATOR,
            Option("other", "OPERATOR", "the second one, for compatible", occurs="optional"),
            Option("--fields", "NAMES", "the fields, in the order of the rows"),
            IN_SYSTEM,
        ),
    ),
    Command(
        "master",
        "api.commands.master",
        "give a master symmetry, verified by its brackets",
        (SYSTEM,),
        FindSettings,
    ),
    Command(
        "formal",
        "api.commands.formal",
        "test the canonical conservation laws: one that fails excludes a recursion operator",
        (SYSTEM, Option("--count", "N", "the last index (2n + 1 for order n)")),
    ),
    Command(
        "report",
        "api.commands.report",
        "give the conservation laws, symmetries, operators and tests of a system",
        (SYSTEM,),
        SearchSettings,
        flagless="rank",
    ),
    Command(
        "run",
        "script.run",
        "run scripts",
        (Option("scripts", "SCRIPT", "a file, text, or -", occurs="many"),),
        unscripted='write include "FILE" to run another file',
    ),
    Command("repl", "", "type a script's statements one by one"),
    Command(
        "batch",
        "screening.batch",
        "run find on many systems, and write a JSON line for each; with -o, resume a killed run",
        (
            Option(
                "systems", "INPUT", "a folder, a .rw file, a list of lines, or -", occurs="many"
            ),
            Option("-j --jobs", "N", "processes (one for each processor)"),
        ),
        FindSettings,
        untraced="its systems run in other processes. Trace one of them with `rewriter find`.",
        unscripted="use `rewriter batch` on the command line",
    ),
    Command(
        "rules",
        "",
        "list the active rules, print them as one file, or test their overlaps",
        (
            Option("--source", help="print them as one rule file"),
            Option("--check", help="test that every overlap joins"),
            Option("--max-exponent", "N", "check exponents from -N to N"),
        ),
    ),
    Command(
        "why-not",
        _RULES,
        "say which part of a rule's pattern or condition fails on a term",
        (
            Option("rule", "RULE", "the name of a rule"),
            Option("term", "TERM", "a product, taken as it is written"),
            Option("--series", "N", "as in a series"),
            IN_SYSTEM,
        ),
    ),
    Command(
        "replay",
        "api.commands.replay",
        "check every step of a saved trace",
        (Option("saved", "TRACE.json", "a file from --trace-file, or -"),),
    ),
)

# The public functions by name: the commands that have one, and those with no command line.
FUNCTIONS = {
    each.key: each
    for each in (
        *COMMANDS,
        Command("system", "api.values.systems", own=(Option("equations", "SYSTEM"),)),
        Command("operator", _NORMALIZE, own=(Option("text", "OPERATOR"), IN_SYSTEM)),
        Command("expression", _NORMALIZE, own=(Option("text", "EXPRESSION"), IN_SYSTEM)),
        Command("list_rules", _RULES),
        Command("check_rules", _RULES, own=(Option("--max-exponent", "N"),)),
    )
    if each.module
}
