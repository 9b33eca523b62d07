"""Running a script's statements, one after the other."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from rewriter import limits
from rewriter.api.settings import computing
from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.api.values.scope import Scope
from rewriter.api.values.systems import declared_options, from_statements
from rewriter.budget import STOPS, checkpoint
from rewriter.engine.formulas import located
from rewriter.engine.reliance import recording_reliance
from rewriter.engine.rule_text import undeclared_warning
from rewriter.errors import InputError, LimitError, Source, Span
from rewriter.notation.text import positive_notes
from rewriter.script import values
from rewriter.script.assertions import require
from rewriter.script.context import FIXED_NAMES, Context, function_names
from rewriter.script.definitions import Definition, Repetitions
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.functions import commands, table
from rewriter.script.substitution import with_values
from rewriter.syntax import nodes
from rewriter.syntax.files import read_file
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.parser import parse_script
from rewriter.syntax.trees import walk


@dataclass(frozen=True, slots=True)
class Printed:
    """What one `print` showed. `names` are the variables that held the values, or else empty."""

    span: Span
    values: tuple[object, ...]
    names: tuple[str, ...]

    @property
    def text(self) -> str:
        texts = [values.shown(value) for value in self.values]
        if any("\n" in text for text in texts):
            return "\n".join(texts)
        # Two formulas with only a space between them would read as their product.
        gaps = (" " if str in (type(a), type(b)) else ", " for a, b in pairwise(self.values))
        return "".join(gap + text for gap, text in zip(["", *gaps], texts, strict=True))


class Session:
    """A statement that fails changes nothing, so a session can go on after it."""

    def __init__(
        self, scope: Scope, show: Callable[[Printed], object], note: Callable[[str], object]
    ) -> None:
        self.context = Context(note, scope.rules, scope.constants, arbitrary=scope.arbitrary)
        self.context.is_lattice = scope.is_lattice
        self.assertions = 0
        self._show = show
        self._open_files: list[str] = []
        self._includes = 0
        self._functions = dict(table.FUNCTIONS)
        self._repetitions = Repetitions()
        # Declarations of weights that may yet turn out to stand before a system.
        self._waiting: list[Node] = []
        self._follows_system = False

    def run(self, source: Source) -> int:
        """Gives the number of statements."""
        self._includes = self._repetitions.count = 0
        return self._run_file(source)

    def value(self, tree: Node) -> object:
        self.context.look_for_sites([tree])
        self._settle_weights()
        with self._evaluating() as evaluator:
            return evaluator.evaluate(tree)

    @contextmanager
    def _evaluating(self) -> Iterator[ScriptEvaluator]:
        """With the script's rules in force."""
        with recording_reliance(), computing({}, scope=self.context.scope):
            evaluator = ScriptEvaluator(self.context, self._functions)
            yield evaluator
            for note in positive_notes(evaluator.region.positives.stated):
                self.context.note(f"note: {note}")

    def _run_file(self, source: Source) -> int:
        statements, folder = parse_script(source), self.context.folder
        self.context.look_for_sites(statements)
        self._open_files.append(source.name)
        self.context.folder = Path(source.name).parent
        try:
            self._run_all(statements)
        finally:
            self._open_files.pop()
            self.context.folder = folder
        return len(statements)

    def _run_all(self, statements: Sequence[Node]) -> None:
        for statement in statements:
            with located(statement):
                try:
                    self._execute(statement)
                except RecursionError:
                    raise LimitError("calls or includes are nested too deeply") from None
                except STOPS as stop:
                    # What the statement had finished is printed, since it has no other way out.
                    partial = vars(stop).pop("partial", None)
                    if partial is not None and not values.is_empty(partial):
                        self._show(Printed(statement.span, (partial,), ("",)))
                    raise

    def _execute(self, statement: Node) -> None:
        match statement:
            case nodes.Include(path):
                self._include(path)
            case nodes.For():
                self._loop(statement)
            case nodes.SystemDefinition():
                self._define_system(statement)
            case nodes.Declaration() | nodes.WeightDeclaration():
                self._declare(statement)
            case nodes.RuleDefinition():
                self._add_rule(statement)
            case _:
                self._settle_weights()
                self._follows_system = False
                with self._evaluating() as evaluator:
                    self._compute(evaluator, statement)

    def _compute(self, evaluator: ScriptEvaluator, statement: Node) -> None:
        match statement:
            case nodes.Let(name, tree, None):
                self._require_free(name)
                self._assign(name, evaluator.evaluate(tree))
                self.context.note_origin(self.context.variables[name])
            case nodes.Let():
                self._define_function(statement)
            case nodes.Assert(condition):
                require(evaluator, condition)
                self.assertions += 1
            case nodes.Print((nodes.Call("use", (system,), ()),)):
                self._make_current(commands.system_in(evaluator, system))
                self._follows_system = True
            case nodes.Print(trees):
                known = self.context.variables
                names = [
                    t.name if isinstance(t, nodes.Name) and t.name in known else "" for t in trees
                ]
                found = [
                    values.abridged(value) if name else value
                    for name, value in zip(names, map(evaluator.evaluate, trees), strict=True)
                ]
                self._show(Printed(statement.span, tuple(found), tuple(names)))

    def _assign(self, name: str, value: object) -> None:
        self.context.variables[name] = value
        if isinstance(value, values.Formula):
            self.context.functions |= function_names([value])

    def _define_function(self, statement: nodes.Let) -> None:
        name, context = statement.name, self.context
        self._require_free(name)
        if name == "use":
            raise InputError("use(...) has a fixed meaning")
        for each in statement.parameters or ():
            if each.name in FIXED_NAMES:
                raise InputError(
                    f"{each.name} has a fixed meaning, so it cannot name an argument", each.span
                )
        self._functions[name] = Definition(statement, context.variables, self._repetitions)

    def _loop(self, loop: nodes.For) -> None:
        """After the loop, its name means what it did before."""
        name, variables = loop.name.name, self.context.variables
        with located(loop.name):
            self._require_free(name)
        with recording_reliance(), located(loop.items):
            value = self.value(loop.items)
            if isinstance(loop.items, nodes.Number):
                raise InputError(f"a loop goes over a list: write range({loop.items.span.text})")
            has_rows = isinstance(value, Operator) and value.size > 1
            if not (values.is_list(value) or isinstance(value, Expression) or has_rows):
                raise InputError(
                    f"a loop goes over a list or a vector, not {values.kind_of(value)}"
                )
            items = values.items_of(value)
            self._repetitions.add(len(items))
            for item in items:
                self.context.note_origin(item)
        before = {name: variables[name]} if name in variables else {}
        breadth = self._repetitions.breadth
        self._repetitions.breadth *= len(items)
        try:
            for item in items:
                checkpoint()
                self._follows_system = False
                self._assign(name, item)
                self._run_all(loop.body)
        finally:
            self._repetitions.breadth = breadth
            variables.pop(name, None)
            variables.update(before)

    def _require_free(self, name: str) -> None:
        if role := self.context.role(name):
            raise InputError(f"{name} is {role}, so it cannot name a value")

    def _include(self, written: str) -> None:
        source = read_file(self.context.path(written))
        real = [os.path.realpath(name) for name in self._open_files]
        if os.path.realpath(source.name) in real:
            cycle = self._open_files[real.index(os.path.realpath(source.name)) :]
            raise InputError(f"the includes form a cycle: {' -> '.join([*cycle, source.name])}")
        self._includes += 1
        if self._includes > limits.MAX_INCLUDES:
            raise LimitError(f"a script may include at most {limits.MAX_INCLUDES} files")
        self._run_file(source)

    def _define_system(self, definition: nodes.SystemDefinition) -> None:
        context = self.context
        with self._evaluating() as evaluator:
            equations = tuple(with_values(evaluator, each) for each in definition.equations)
            statements = [replace(definition, equations=equations), *self._waiting]
            system = from_statements(statements, context.scope)
            context.note_origin(system)
        for name in (*system.fields, *system.parameters):
            if name in context.variables:
                raise InputError(f"{name} is a variable: set it apart with '*', or rename it")
            if name == definition.name:
                raise InputError(f"{name} is in the equations, so it cannot name the system")
        system._scope.evaluator()
        if definition.name:
            self._require_free(definition.name)
            context.variables[definition.name] = system
        self._make_current(system)
        self._waiting, self._follows_system = [], True

    def _make_current(self, system: System) -> None:
        if taken := sorted({*system.fields, *system.parameters} & self.context.variables.keys()):
            raise InputError(f"{taken[0]} is a variable now, but it has a meaning in that system")
        self.context.system = system
        self.context.systems.append(system)
        self.context.functions |= set(system.fields)

    def _declare(self, declaration: nodes.Declaration | nodes.WeightDeclaration) -> None:
        context = self.context
        if isinstance(declaration, nodes.WeightDeclaration):
            with self._evaluating() as evaluator:
                declaration = with_values(evaluator, declaration)
            declared_options([declaration])
        else:
            self._declare_names(declaration)
        if isinstance(declaration, nodes.WeightDeclaration) or declaration.kind == "weighted":
            self._waiting.append(declaration)
        if self._follows_system and context.system:
            self._settle_weights()

    def _declare_names(self, declaration: nodes.Declaration) -> None:
        context = self.context
        roles = {"operator": "a declared operator", "functions": "an arbitrary function"}
        own = roles.get(declaration.kind, "a parameter")
        for name in declaration.names:
            role = "a variable" if name.name in context.variables else context.role(name.name)
            if role not in ("", own):
                raise InputError(f"{name.name} is {role}, so it cannot be {own}", name.span)
        if declaration.kind == "operator":
            context.rules = context.rules.extended([declaration])
        elif declaration.kind == "functions":
            context.arbitrary |= {name.name for name in declaration.names}
        else:
            context.constants |= {name.name for name in declaration.names}

    def _settle_weights(self) -> None:
        """Give the waiting declarations to the current system, under every name that it has."""
        context, system = self.context, self.context.system
        if system is None or not self._waiting:
            return
        waiting, self._waiting = self._waiting, []
        for each in waiting:
            for name in (node for node in walk(each) if isinstance(node, nodes.Name)):
                if name.name not in (*system.fields, *system.parameters, "D_t"):
                    raise InputError(f"the current system has no {name.name}", name.span)
        old, new = system._declared, declared_options(waiting)
        weights = tuple((dict(old.weights) | dict(new.weights)).items())
        merged = replace(old, weights=weights, weighted=(*old.weighted, *new.weighted))
        context.system = replace(system, _declared=merged)
        for variable, value in context.variables.items():
            if value is system:
                context.variables[variable] = context.system

    def _add_rule(self, definition: nodes.RuleDefinition) -> None:
        context = self.context
        if any(_same_place(rule.definition.span, definition.span) for rule in context.rules.rules):
            return
        with self._evaluating() as evaluator:
            definition = with_values(evaluator, definition, in_rule=True)
        constants = context.scope.names.constants - context.rules.names.constants
        used = tuple(
            n for n in walk(definition) if isinstance(n, nodes.Name) and n.name in constants
        )
        declared = [nodes.Declaration("parameters", used, span=definition.span)] if used else []
        context.rules = context.rules.with_functions(context.arbitrary).extended(
            [*declared, definition]
        )
        if warning := undeclared_warning(context.rules.named(definition.name), context.functions):
            context.note(f"warning: {warning}")


def _same_place(first: Span, second: Span) -> bool:
    """A file of rules may be reached twice, through two includes."""
    paths = {os.path.realpath(span.source.name) for span in (first, second)}
    is_same_text = (first.start, first.source.text) == (second.start, second.source.text)
    return is_same_text and len(paths) == 1 and os.path.isfile(paths.pop())
