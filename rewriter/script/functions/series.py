"""The functions of scripts that are the methods of `Operator` with the same names."""

from __future__ import annotations

from collections.abc import Callable

from rewriter.api.values.formulas import Operator
from rewriter.errors import InputError
from rewriter.operators.substitution import Subject, parameter_coefficient, replaced
from rewriter.script import values
from rewriter.script.context import FIXED_NAMES
from rewriter.script.evaluator import ScriptEvaluator
from rewriter.script.functions.options import name_in, whole
from rewriter.syntax.nodes import Derivative, Name, Node
from rewriter.syntax.trees import walk


def _operator(evaluator: ScriptEvaluator, node: Node) -> Operator:
    formula = evaluator.formula(node)
    return Operator(values.as_matrix(formula), formula._scope)


def _series(evaluator: ScriptEvaluator, operator: Node, depth: Node) -> object:
    return _operator(evaluator, operator).series(whole(evaluator, depth))


def _root(evaluator: ScriptEvaluator, operator: Node, degree: Node, depth: Node) -> object:
    return _operator(evaluator, operator).root(whole(evaluator, degree), whole(evaluator, depth))


def _coefficient(
    evaluator: ScriptEvaluator, operator: Node, power: Node, of: Node | None = None
) -> object:
    if of is None:
        return _operator(evaluator, operator).coefficient(whole(evaluator, power))
    formula, name = evaluator.formula(operator), name_in(evaluator, of)
    if evaluator.names.is_function(name) or name in evaluator.names.letters:
        raise InputError(f"{name} is no parameter here", of.span)
    with evaluator.arithmetic(operator):
        found = parameter_coefficient(_subject(formula), name, whole(evaluator, power))
        return evaluator.wrapped(found)


def _subs(evaluator: ScriptEvaluator, into: Node, old: Node, new: Node) -> object:
    formula, name, context = evaluator.formula(into), name_in(evaluator, old), evaluator.context
    # A name that has a derivative is a new field, as v is in the Miura map u = v_x - v^2.
    for node in walk(new):
        match node:
            case Derivative(Name(field), "x") if (
                field not in context.variables and not context.role(field)
            ):
                context.functions.add(field)
    value = values.as_expression(evaluator.within(context).formula(new))
    if value is None or len(value) > 1:
        raise InputError("a function or a constant is expected here", new.span)
    defined = dict(context.system._system.definitions) if context.system else {}
    if name in (*evaluator.names.letters, *evaluator.names.arbitrary, *defined, *FIXED_NAMES):
        raise InputError(f"{name} is neither a field nor a parameter", old.span)
    with evaluator.arithmetic(into):
        return evaluator.wrapped(replaced(_subject(formula), name, value._vector[0]))


def _subject(formula: values.Formula) -> Subject:
    return formula._matrix if isinstance(formula, Operator) else formula._vector


def _residue(evaluator: ScriptEvaluator, operator: Node) -> object:
    return _operator(evaluator, operator).residue()


def _positive_part(evaluator: ScriptEvaluator, operator: Node) -> object:
    return evaluator.wrapped(_operator(evaluator, operator).positive_part()._matrix)


def _order(evaluator: ScriptEvaluator, operator: Node) -> object:
    return evaluator.wrapped(_operator(evaluator, operator).order())


FUNCTIONS: dict[str, Callable[..., object]] = {
    "coefficient": _coefficient,
    "order": _order,
    "positive_part": _positive_part,
    "residue": _residue,
    "root": _root,
    "series": _series,
    "subs": _subs,
}
