"""What the statements so far have established: variables, systems, constants and rules."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from rewriter.api.values.formulas import System
from rewriter.api.values.scope import Scope
from rewriter.engine.formulas import Names
from rewriter.engine.ruleset import RuleSet
from rewriter.errors import InputError, Source, Span
from rewriter.script.values import Formula, functions_in
from rewriter.syntax.files import read_file

FIXED_NAMES = ("D_x", "D_t", "I", "i", "true", "false", "none")


@dataclass
class Context:
    """`note` takes warnings and the verbose log. `functions` outlive the system that had them."""

    note: Callable[[str], object]
    rules: RuleSet
    constants: frozenset[str] = frozenset()
    system: System | None = None
    systems: list[System] = field(default_factory=list)
    functions: set[str] = field(default_factory=set)
    variables: dict[str, object] = field(default_factory=dict)
    warned: set[str] = field(default_factory=set)
    folder: Path = Path()
    arbitrary: frozenset[str] = frozenset()

    @property
    def scope(self) -> Scope:
        return self._scope_of(self.system)

    @property
    def names(self) -> Names:
        names = self.scope.names
        earlier = self.functions - names.constants - names.letters
        return replace(names, functions=names.functions | earlier)

    def scope_for(self, formulas: Iterable[Formula]) -> Scope:
        """The current scope, or else an earlier one, in which the formulas' functions are such."""
        used = function_names(formulas)
        for system in (self.system, *reversed(self.systems), None):
            scope = self._scope_of(system)
            if all(map(scope.names.is_function, used)):
                return scope
        raise InputError(f"no one system has all of {', '.join(sorted(used))} as its fields")

    def role(self, name: str) -> str:
        """What keeps a name from being a variable, or the empty string."""
        names = self.scope.names
        if name in ("x", "t") or (self.system and name in self._independent(self.system)):
            return "an independent variable"
        if name in FIXED_NAMES:
            return "a name with a fixed meaning"
        if name in names.functions:
            return "a field of the system"
        if name in names.letters:
            return "a declared operator"
        if name in names.arbitrary:
            return "an arbitrary function"
        return "a parameter" if name in names.constants else ""

    def warn(self, name: str, message: str, span: Span) -> None:
        """Once for each name."""
        if name not in self.warned:
            self.warned.add(name)
            self.note(f"warning: {span.source.name}, line {span.line}: {message}")

    def path(self, written: str) -> Path:
        """A file is named from the folder of the script that names it."""
        return self.folder / os.path.expanduser(written)

    def source(self, text: str, *, is_text: bool) -> Source:
        return Source(text, "<text>") if is_text else read_file(self.path(text))

    def _scope_of(self, system: System | None) -> Scope:
        scope = Scope(constants=self.constants, rules=self.rules, arbitrary=self.arbitrary)
        if system is None:
            return scope
        constants = self.constants - set(system.fields)
        arbitrary = self.arbitrary | system._scope.arbitrary
        return replace(scope, system=system._system, constants=constants, arbitrary=arbitrary)

    @staticmethod
    def _independent(system: System) -> tuple[str, str]:
        return system._system.space, system._system.time


def function_names(formulas: Iterable[Formula]) -> set[str]:
    functions = (function for formula in formulas for function in functions_in(formula))
    return {v.name for function in functions for v in function.variables() if v.is_jet}
