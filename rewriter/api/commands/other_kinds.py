"""`find` for the kinds of operators other than recursion operators."""

from __future__ import annotations

from rewriter.api.commands.find import FindResult
from rewriter.api.results.conjugates import find_conjugate
from rewriter.api.results.structures import structures_result
from rewriter.api.values.formulas import System
from rewriter.errors import InputError
from rewriter.integrability.model.kinds import kind_named
from rewriter.integrability.search.ranks import is_guided
from rewriter.integrability.search.structures import find_family
from rewriter.integrability.solve.problem import Problem


def find_other(understood: System, problem: Problem, name: str) -> FindResult:
    kind = kind_named(name)
    if not kind.is_skew:
        return find_conjugate(understood, problem)
    if is_guided(problem):
        raise InputError("a gap or a rank shift is only for recursion operators; use --rank")
    return structures_result(understood, find_family(problem, kind))
