"""Recursion operators of nonlinear evolution equations, by rule-based rewriting.

The names in `__all__` are the public interface. Submodules, and members that start with an
underscore, may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rewriter.api.checking import CheckResult as CheckResult
    from rewriter.api.checking import check as check
    from rewriter.api.conditions import Branch as Branch
    from rewriter.api.conditions import Undecided as Undecided
    from rewriter.api.conjugates import ConjugateResult as ConjugateResult
    from rewriter.api.finding import Finding as Finding
    from rewriter.api.finding import FindResult as FindResult
    from rewriter.api.finding import HierarchyResult as HierarchyResult
    from rewriter.api.finding import find as find
    from rewriter.api.finding import hierarchy as hierarchy
    from rewriter.api.listing import ConservationLaw as ConservationLaw
    from rewriter.api.listing import CosymmetriesResult as CosymmetriesResult
    from rewriter.api.listing import DensitiesResult as DensitiesResult
    from rewriter.api.listing import SymmetriesResult as SymmetriesResult
    from rewriter.api.listing import Symmetry as Symmetry
    from rewriter.api.listing import cosymmetries as cosymmetries
    from rewriter.api.listing import densities as densities
    from rewriter.api.listing import symmetries as symmetries
    from rewriter.api.mastering import MasterResult as MasterResult
    from rewriter.api.mastering import MasterSymmetry as MasterSymmetry
    from rewriter.api.mastering import master as master
    from rewriter.api.obstructions import Obstruction as Obstruction
    from rewriter.api.printable import Result as Result
    from rewriter.api.replaying import ReplayResult as ReplayResult
    from rewriter.api.replaying import replay as replay
    from rewriter.api.report_result import ReportedCheck as ReportedCheck
    from rewriter.api.report_result import ReportedSearch as ReportedSearch
    from rewriter.api.report_result import ReportResult as ReportResult
    from rewriter.api.reporting import report as report
    from rewriter.api.rewriting import ApplyResult as ApplyResult
    from rewriter.api.rewriting import NormalizeResult as NormalizeResult
    from rewriter.api.rewriting import apply as apply
    from rewriter.api.rewriting import expression as expression
    from rewriter.api.rewriting import normalize as normalize
    from rewriter.api.rewriting import operator as operator
    from rewriter.api.rule_sets import CriticalPair as CriticalPair
    from rewriter.api.rule_sets import RuleCheckResult as RuleCheckResult
    from rewriter.api.rule_sets import RulesResult as RulesResult
    from rewriter.api.rule_sets import WhyNotResult as WhyNotResult
    from rewriter.api.rule_sets import check_rules as check_rules
    from rewriter.api.rule_sets import list_rules as list_rules
    from rewriter.api.rule_sets import why_not as why_not
    from rewriter.api.scaling import WeightsResult as WeightsResult
    from rewriter.api.scaling import weights as weights
    from rewriter.api.stepping import Stepper as Stepper
    from rewriter.api.structures import StructureFinding as StructureFinding
    from rewriter.api.structures import StructuresResult as StructuresResult
    from rewriter.api.systems import system as system
    from rewriter.api.tracing import Step as Step
    from rewriter.api.tracing import Trace as Trace
    from rewriter.api.values import Expression as Expression
    from rewriter.api.values import Operator as Operator
    from rewriter.api.values import System as System
    from rewriter.api.verifying import VerifyResult as VerifyResult
    from rewriter.api.verifying import verify as verify
    from rewriter.budget import Progress as Progress
    from rewriter.errors import Cancelled as Cancelled
    from rewriter.errors import InputError as InputError
    from rewriter.errors import LimitError as LimitError
    from rewriter.errors import NotLocalError as NotLocalError
    from rewriter.errors import RewriterError as RewriterError
    from rewriter.screening.batch import batch as batch
    from rewriter.script.running import RunResult as RunResult
    from rewriter.script.running import run as run

__version__ = "0.1.0"

# Each module loads when one of its names is first used, so `rewriter --help` needs no SymPy.
_EXPORTS = {
    "errors": "Cancelled InputError LimitError NotLocalError RewriterError",
    "budget": "Progress",
    "api.printable": "Result",
    "api.values": "Expression Operator System",
    "api.systems": "system",
    "api.rewriting": "ApplyResult NormalizeResult apply expression normalize operator",
    "api.scaling": "WeightsResult weights",
    "api.listing": "ConservationLaw CosymmetriesResult DensitiesResult SymmetriesResult Symmetry"
    " cosymmetries densities symmetries",
    "api.conditions": "Branch Undecided",
    "api.finding": "Finding FindResult HierarchyResult find hierarchy",
    "screening.batch": "batch",
    "api.verifying": "VerifyResult verify",
    "api.replaying": "ReplayResult replay",
    "api.rule_sets": "CriticalPair RuleCheckResult RulesResult WhyNotResult"
    " check_rules list_rules why_not",
    "api.stepping": "Stepper",
    "api.tracing": "Step Trace",
    "api.conjugates": "ConjugateResult",
    "api.structures": "StructureFinding StructuresResult",
    "api.obstructions": "Obstruction",
    "api.checking": "CheckResult check",
    "api.mastering": "MasterResult MasterSymmetry master",
    "api.report_result": "ReportResult ReportedCheck ReportedSearch",
    "api.reporting": "report",
    "script.running": "RunResult run",
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'rewriter' has no attribute {name!r}")
    return getattr(import_module(f"rewriter.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
