"""Recursion operators of nonlinear evolution equations, by rule-based rewriting.

The names in `__all__` are the public interface. Submodules, and members that start with an
underscore, may change in any release.
"""

import re
from importlib import import_module
from pkgutil import get_data
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rewriter.api.commands.check import CheckResult as CheckResult
    from rewriter.api.commands.check import check as check
    from rewriter.api.commands.find import find as find
    from rewriter.api.commands.find import hierarchy as hierarchy
    from rewriter.api.commands.formal import FormalResult as FormalResult
    from rewriter.api.commands.formal import formal as formal
    from rewriter.api.commands.lists import ConservationLaw as ConservationLaw
    from rewriter.api.commands.lists import CosymmetriesResult as CosymmetriesResult
    from rewriter.api.commands.lists import DensitiesResult as DensitiesResult
    from rewriter.api.commands.lists import SymmetriesResult as SymmetriesResult
    from rewriter.api.commands.lists import Symmetry as Symmetry
    from rewriter.api.commands.lists import cosymmetries as cosymmetries
    from rewriter.api.commands.lists import densities as densities
    from rewriter.api.commands.lists import symmetries as symmetries
    from rewriter.api.commands.master import MasterResult as MasterResult
    from rewriter.api.commands.master import MasterSymmetry as MasterSymmetry
    from rewriter.api.commands.master import master as master
    from rewriter.api.commands.normalize import ApplyResult as ApplyResult
    from rewriter.api.commands.normalize import NormalizeResult as NormalizeResult
    from rewriter.api.commands.normalize import apply as apply
    from rewriter.api.commands.normalize import expression as expression
    from rewriter.api.commands.normalize import normalize as normalize
    from rewriter.api.commands.normalize import operator as operator
    from rewriter.api.commands.replay import ReplayResult as ReplayResult
    from rewriter.api.commands.replay import replay as replay
    from rewriter.api.commands.report import report as report
    from rewriter.api.commands.rules import CriticalPair as CriticalPair
    from rewriter.api.commands.rules import RuleCheckResult as RuleCheckResult
    from rewriter.api.commands.rules import RulesResult as RulesResult
    from rewriter.api.commands.rules import WhyNotResult as WhyNotResult
    from rewriter.api.commands.rules import check_rules as check_rules
    from rewriter.api.commands.rules import list_rules as list_rules
    from rewriter.api.commands.rules import why_not as why_not
    from rewriter.api.commands.stepper import Stepper as Stepper
    from rewriter.api.commands.verify import VerifyResult as VerifyResult
    from rewriter.api.commands.verify import verify as verify
    from rewriter.api.commands.weights import WeightsResult as WeightsResult
    from rewriter.api.commands.weights import weights as weights
    from rewriter.api.printable import Result as Result
    from rewriter.api.results.conditions import Branch as Branch
    from rewriter.api.results.conditions import Undecided as Undecided
    from rewriter.api.results.conjugates import ConjugateResult as ConjugateResult
    from rewriter.api.results.findings import Finding as Finding
    from rewriter.api.results.findings import FindResult as FindResult
    from rewriter.api.results.findings import HierarchyResult as HierarchyResult
    from rewriter.api.results.laws import CanonicalLaw as CanonicalLaw
    from rewriter.api.results.laws import FailedLaw as FailedLaw
    from rewriter.api.results.obstructions import Obstruction as Obstruction
    from rewriter.api.results.report import ReportedCheck as ReportedCheck
    from rewriter.api.results.report import ReportedSearch as ReportedSearch
    from rewriter.api.results.report import ReportResult as ReportResult
    from rewriter.api.results.structures import StructureFinding as StructureFinding
    from rewriter.api.results.structures import StructuresResult as StructuresResult
    from rewriter.api.values.formulas import Expression as Expression
    from rewriter.api.values.formulas import Operator as Operator
    from rewriter.api.values.formulas import System as System
    from rewriter.api.values.systems import system as system
    from rewriter.api.values.trace import Step as Step
    from rewriter.api.values.trace import Trace as Trace
    from rewriter.budget import Progress as Progress
    from rewriter.errors import Cancelled as Cancelled
    from rewriter.errors import InputError as InputError
    from rewriter.errors import LimitError as LimitError
    from rewriter.errors import NotLocalError as NotLocalError
    from rewriter.errors import RewriterError as RewriterError
    from rewriter.screening.batch import batch as batch
    from rewriter.script.run import RunResult as RunResult
    from rewriter.script.run import run as run

__version__ = "0.1.0"

# The imports above are the one list of public names. Only type checkers carry them out: a module
# loads when one of its names is first used, so that `rewriter --help` needs no SymPy.
_IMPORTS = re.findall(
    r"from (\S+) import \(?\s*(\w+) as", (get_data(__name__, "__init__.py") or b"").decode()
)
_MODULE_OF = {name: module for module, name in _IMPORTS}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'rewriter' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
