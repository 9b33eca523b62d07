"""What a value remembers of where it came from: its system, its names and its rules."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.regions import Positives
from rewriter.algebra.monomials import SITE, Variable, X
from rewriter.engine.formulas import Names
from rewriter.engine.reliance import Reliance
from rewriter.engine.ruleset import RuleSet, built_in_rules
from rewriter.engine.run import MIXED_CALCULI
from rewriter.errors import InputError, Source
from rewriter.integrability.model.equations import SystemEvaluator
from rewriter.integrability.model.system import Evolution
from rewriter.operators.evaluation import Evaluator
from rewriter.syntax.nodes import Node, Shift
from rewriter.syntax.resolve.names import has_sites, resolve_expression
from rewriter.syntax.trees import walk


@dataclass(frozen=True, slots=True)
class Scope:
    system: Evolution | None = None
    constants: frozenset[str] = frozenset()
    rules: RuleSet = field(default_factory=built_in_rules)
    # The caller's own SymPy objects by name, for converting results back.
    symbols: tuple[tuple[str, Any], ...] = ()
    # Without a system, the names that are functions for certain and not just by default.
    functions: frozenset[str] = frozenset()
    # The system that was left, which still says how its variables and conjugates are written.
    former: Evolution | None = None
    # Functions of one argument, such as the f of f(u).
    arbitrary: frozenset[str] = frozenset()
    # Without a system, whether S is the shift and n the site.
    is_lattice: bool = False
    # The signs that were chosen for roots in formulas. A system has those of its equations.
    positives: Positives = Positives()
    # That of the computation that made the value, if it is known.
    reliance: Reliance | None = field(default=None, compare=False)

    @property
    def rests_on_own_rules(self) -> bool:
        return self.reliance.is_on_own_rules if self.reliance else not self.rules.is_built_in

    @property
    def names(self) -> Names:
        is_lattice = self.is_lattice or self.rules.names.is_lattice
        base = self.system.names if self.system else Names(self.functions, is_lattice=is_lattice)
        constants = base.constants | self.constants | self.rules.names.constants
        letters = self.rules.names.letters
        positive = base.positive + self.positives.factors
        return replace(
            base, constants=constants, letters=letters, arbitrary=self.arbitrary, positive=positive
        )

    @property
    def active_rules(self) -> RuleSet:
        """The rules as they apply to this scope's operators."""
        return self.rules.on_lattice if self.names.is_lattice else self.rules

    def for_tree(self, tree: Node) -> Scope:
        """That of a lattice, if a tree as parsed has a field at a site."""
        names = self.names
        if self.system or names.is_lattice or not has_sites(tree, names.roles()):
            return self
        return replace(self, is_lattice=True)

    @property
    def has_carriers(self) -> bool:
        """Whether operators act on a defined name, so that values are best written in it."""
        return bool(self.system and self.system.carriers)

    def merged(self, other: Scope) -> Scope:
        """For reading a value from the other scope in this one."""
        own = dict(self.symbols)
        for name, symbol in other.symbols:
            if name in own.keys() - {"x", "t"} and own[name].name != symbol.name:
                raise InputError(f"{name} stands for both {own[name]} and {symbol}: rename one")
        takes_record = other.rests_on_own_rules or not (self.reliance or self.rests_on_own_rules)
        adopted = other.system if self.functions <= other.names.functions else None
        return Scope(
            self.system or adopted,
            self.names.constants | other.names.constants,
            other.rules if self.rules.is_shipped else self.rules,
            tuple((dict(other.symbols) | own).items()),
            self.names.functions | other.names.functions,
            self.former or other.former,
            self.arbitrary | other.arbitrary,
            self.names.is_lattice or other.names.is_lattice,
            self.positives + other.positives,
            other.reliance if takes_record else self.reliance,
        )

    def opened(self) -> Scope:
        """Without the system, so that there can be functions other than its fields."""
        names, former = self.names, self.system or self.former
        return replace(
            self,
            system=None,
            constants=names.constants,
            functions=names.functions,
            former=former,
            is_lattice=names.is_lattice,
        )

    def joined(self, other: Scope) -> Scope:
        """For combining two values. Fields of different systems all stay functions."""
        both = self.merged(other)
        is_covered = both.system and both.functions <= both.system.names.functions
        return both if is_covered else replace(both.opened(), functions=both.functions)

    def fits(self, functions: Iterable[Function], origin: Scope) -> bool:
        """Whether a value's names mean the same here. If not, it must be read again.

        Only a name that was a function by default, and has no derivative, can become a constant.
        """
        names, certain, listed = self.names, origin.names.functions, list(functions)
        used = {variable for function in listed for variable in function.variables()}
        if names.is_lattice != origin.names.is_lattice:
            _require_either_calculus(used)
        changed = {variable for variable in used if not names.is_function(variable.name)}
        self.require_functions({v.name for v in changed if v.order or v.name in certain})
        if fields := names.functions & {name for each in listed for name in each.parameters()}:
            raise InputError(
                f"{min(fields)} is a function here, but was read as a constant before: "
                "pass system= where it is first read"
            )
        defined = dict(self.system.definitions) if self.system else {}
        return not changed and not any(variable.name in defined for variable in used)

    def require_functions(self, wanted: Collection[str]) -> None:
        names = self.names
        for name in sorted(wanted):
            if self.system and not names.is_function(name):
                raise InputError(f"{name} is a function, but the system has no equation for it")
            if not names.is_function(name) or name in names.constants:
                raise InputError(f"{name} cannot be both a function and a constant")

    def require_order(self, fields: tuple[str, ...]) -> None:
        """Rows and components follow the order of the equations."""
        own = self.system.rows if self.system else fields
        if own != fields and set(own) == set(fields):
            raise InputError(
                f"this was made for the fields in the order {', '.join(fields)}, "
                f"but the system has them in the order {', '.join(own)}"
            )

    def written(self, text: str, name: str = "<input>") -> Source:
        """A text in terms of x and t, for a scope in which `t` may be the name of space."""
        if self.system and self.system.space == "t":
            text = re.sub(r"\bt\b", self.system.time, text)
        return Source(text, name)

    def evaluator(self) -> Evaluator:
        names = self.names
        if shared := names.functions & (names.constants | names.letters):
            role = "a field of the system" if self.system else "a function"
            raise InputError(f"{min(shared)} is {role}, so it can be nothing else")
        if shared := names.arbitrary & (names.functions | names.constants | names.letters):
            raise InputError(f"{min(shared)} is an arbitrary function, so it can be nothing else")
        if shared := names.fixed & (names.functions | names.constants | names.arbitrary):
            role = "the shift" if "S" in shared else "the site"
            raise InputError(f"on a lattice {min(shared)} is {role}, so it can be nothing else")
        if self.system and names.fixed & names.letters:
            raise InputError("on a lattice S is the shift: remove it from `operator`")
        self.active_rules.require_same_roles(names)
        return SystemEvaluator(self.system, names) if self.system else Evaluator(names)

    def resolved(
        self, tree: Node, more_names: Collection[str] = (), numbers: Collection[str] = ()
    ) -> Node:
        """`numbers` are those of `more_names` that stand for numbers."""
        names = self.names
        known = names.functions | names.constants | names.letters | {*more_names}
        space, time = (self.system.space, self.system.time) if self.system else ("x", "t")
        resolved = resolve_expression(
            tree, known, closed=names.closed, space=space, time=time, roles=names.roles(numbers)
        )
        for node in () if names.is_lattice else walk(resolved):
            if isinstance(node, Shift):
                raise InputError(MIXED_CALCULI, node.span)
        return resolved


def _require_either_calculus(used: Collection[Variable]) -> None:
    """A value may enter or leave a lattice only if it means the same there."""
    if any(v.order or v.shift or v in (X, SITE) for v in used):
        raise InputError(MIXED_CALCULI)
    if any(v.name == "S" for v in used):
        raise InputError("S was read as a function before: pass lattice=True where it is read")
