"""What a value remembers of where it came from: its system, its names and its rules."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from rewriter.engine.formulas import Names
from rewriter.engine.ruleset import RuleSet, built_in_rules
from rewriter.errors import InputError, Source
from rewriter.integrability.reading import SystemEvaluator
from rewriter.integrability.system import System
from rewriter.operators.evaluation import Evaluator
from rewriter.syntax.names import resolve_expression
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse import parse_expression


@dataclass(frozen=True, slots=True)
class Scope:
    system: System | None = None
    constants: frozenset[str] = frozenset()
    rules: RuleSet = field(default_factory=built_in_rules)
    # The caller's own SymPy objects by name, for converting results back.
    symbols: tuple[tuple[str, Any], ...] = ()

    @property
    def names(self) -> Names:
        base, declared = self.system.names if self.system else Names(), self.rules.names
        constants = base.constants | self.constants | declared.constants
        return replace(base, constants=constants, letters=declared.letters)

    def merged(self, other: Scope) -> Scope:
        return Scope(
            self.system or other.system,
            self.names.constants | other.names.constants,
            other.rules if self.rules is built_in_rules() else self.rules,
            tuple((dict(other.symbols) | dict(self.symbols)).items()),
        )

    def evaluator(self) -> Evaluator:
        names = self.names
        if shared := names.functions & (names.constants | names.letters):
            raise InputError(f"{min(shared)} is a field of the system, so it can be nothing else")
        return SystemEvaluator(self.system, names) if self.system else Evaluator(names)

    def resolved(self, tree: Node, more_names: frozenset[str] = frozenset()) -> Node:
        names = self.names
        known = names.functions | names.constants | names.letters | more_names
        space, time = (self.system.space, self.system.time) if self.system else ("x", "t")
        return resolve_expression(tree, known, closed=names.closed, space=space, time=time)

    def parsed(self, source: Source) -> Node:
        return self.resolved(parse_expression(source))
