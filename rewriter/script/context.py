"""What the statements so far have established: variables, systems, constants and rules."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from rewriter.api.values.formulas import System
from rewriter.api.values.scope import Scope
from rewriter.engine.formulas import Names
from rewriter.engine.reliance import latest_reliance, rely_on_own_rules
from rewriter.engine.ruleset import RuleSet
from rewriter.errors import InputError, Source, Span
from rewriter.script.values import Formula, functions_in
from rewriter.syntax import nodes
from rewriter.syntax.files import read_file
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.resolve.names import Roles, has_sites
from rewriter.syntax.trees import walk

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
    # Asked for, and what the text shows, which matters only while there is no system.
    is_lattice: bool = False
    shows_sites: bool = False
    # The values that rest on the user's own rules, by identity: an equal one may not.
    made_by_rules: dict[int, object] = field(default_factory=dict)

    @property
    def scope(self) -> Scope:
        return self._scope_of(self.system)

    @property
    def names(self) -> Names:
        names = self.scope.names
        earlier = self.functions - names.constants - names.letters
        return replace(names, functions=names.functions | earlier)

    def note_origin(self, value: object) -> None:
        """It comes from the latest computation, and rests on whatever that does."""
        if latest_reliance().is_on_own_rules:
            self.made_by_rules[id(_essence(value))] = value

    def note_use(self, value: object) -> None:
        if value is not None and id(_essence(value)) in self.made_by_rules:
            rely_on_own_rules()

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
        if name in names.fixed - names.letters:
            return "the shift of the lattice" if name == "S" else "the site of the lattice"
        if name in FIXED_NAMES:
            return "a name with a fixed meaning"
        if name in names.functions and not self._is_abbreviation(name):
            return "a field of the system"
        if name in names.letters:
            return "a declared operator"
        if name in names.arbitrary:
            return "an arbitrary function"
        return "a parameter" if name in names.constants else ""

    def look_for_sites(self, statements: Sequence[Node]) -> None:
        """A site anywhere in a text without x makes S the shift from its first line on."""
        parts = list(walk(*statements))
        if any(
            is_named(each, "x", "D_x") or getattr(each, "variable", "") == "x" for each in parts
        ):
            self.shows_sites = False
            return
        values = {each.name for each in parts if isinstance(each, nodes.Let)}
        values |= {each.name.name for each in parts if isinstance(each, nodes.For)}
        roles = Roles(
            constants={*values, *self.variables, *self.constants}, arbitrary=self.arbitrary
        )
        for statement in () if self.shows_sites else statements:
            # A faulty site is reported when its statement runs.
            with suppress(InputError):
                self.shows_sites |= has_sites(statement, roles)

    def _is_abbreviation(self, name: str) -> bool:
        core = self.system and self.system._system
        return bool(core and name in dict(core.definitions) and name not in core.rows)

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
        scope = Scope(
            None, self.constants, self.rules, arbitrary=self.arbitrary, is_lattice=self.is_lattice
        )
        if system is None:
            return replace(scope, is_lattice=True) if self.shows_sites else scope
        constants = self.constants - set(system.fields)
        arbitrary = self.arbitrary | system._scope.arbitrary
        return replace(scope, system=system._system, constants=constants, arbitrary=arbitrary)

    @staticmethod
    def _independent(system: System) -> tuple[str, str]:
        return system._system.space, system._system.time


def _essence(value: object) -> object:
    """A system is copied when it gets weights or a scope, and its equations are not."""
    return value._system if isinstance(value, System) else value


def function_names(formulas: Iterable[Formula]) -> set[str]:
    functions = (function for formula in formulas for function in functions_in(formula))
    return {v.name for function in functions for v in function.variables() if v.is_jet}
