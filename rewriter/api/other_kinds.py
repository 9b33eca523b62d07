"""`find` for the kinds of operators other than recursion operators."""

from __future__ import annotations

from rewriter.api.conjugates import find_conjugate
from rewriter.api.finding import FindResult
from rewriter.api.structures import structures_result
from rewriter.api.values import System
from rewriter.errors import InputError
from rewriter.integrability.kinds import kind_named
from rewriter.integrability.problem import Problem
from rewriter.integrability.search import is_guided
from rewriter.integrability.structures import find_family


def find_other(understood: System, problem: Problem, name: str) -> FindResult:
    kind = kind_named(name)
    if not kind.is_skew:
        return find_conjugate(understood, problem)
    if is_guided(problem):
        raise InputError("a gap or a rank shift is only for recursion operators; use --rank")
    return structures_result(understood, find_family(problem, kind))
