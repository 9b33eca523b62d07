"""A script's own functions, and the bound on its calls and loops."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rewriter import limits
from rewriter.budget import checkpoint
from rewriter.engine.reliance import recording_reliance
from rewriter.errors import InputError, LimitError
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.syntax import nodes


@dataclass(slots=True)
class Repetitions:
    """The passes of loops and the calls of own functions in one run, and the calls now open."""

    count: int = 0
    depth: int = 0
    # The product of the lengths of the open loops, which shows early where nested ones lead.
    breadth: int = 1

    def add(self, count: int) -> None:
        checkpoint()
        self.count += count
        if max(self.count, self.breadth * count) > limits.MAX_REPETITIONS:
            raise LimitError(
                f"a script may make at most {limits.MAX_REPETITIONS:,} passes of loops "
                "and calls of its own functions"
            )


@dataclass(frozen=True, slots=True)
class Definition:
    """`let f(a, b) = ...`. Its body sees its arguments, and `variables` as they are at the call."""

    statement: nodes.Let
    variables: Mapping[str, object]
    repetitions: Repetitions

    def __call__(self, evaluator: ScriptEvaluator, node: nodes.Call) -> object:
        names = [each.name for each in self.statement.parameters or ()]
        trees = dict(zip(names, node.arguments, strict=False)) | dict(node.keywords)
        if trees.keys() != {*names} or len(node.arguments) + len(node.keywords) != len(names):
            raise InputError(f"the arguments do not fit {node.name}({', '.join(names)})")
        arguments = {}
        for name, tree in trees.items():
            with recording_reliance():
                arguments[name] = evaluator.evaluate(tree)
                evaluator.context.note_origin(arguments[name])
        self.repetitions.add(1)
        if self.repetitions.depth >= limits.MAX_CALL_DEPTH:
            raise LimitError(f"own functions may call each other {limits.MAX_CALL_DEPTH} deep")
        inside = replace(evaluator.context, variables={**self.variables, **arguments})
        self.repetitions.depth += 1
        try:
            return evaluator.within(inside).evaluate(self.statement.value)
        finally:
            self.repetitions.depth -= 1
