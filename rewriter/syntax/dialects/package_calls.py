"""A `RecursionOperator[...]` call of PDERecursionOperator.m as the statements of a script."""

from __future__ import annotations

from collections.abc import Sequence

from rewriter.errors import InputError
from rewriter.syntax.nodes import Call, Equation, List, Name, Node, Print, SystemDefinition, Text
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.parse.statements import equations_in
from rewriter.syntax.resolve.functions import with_calls
from rewriter.syntax.resolve.sites import system_sites
from rewriter.syntax.resolve.variables import find_variables, first_evolving
from rewriter.syntax.trees import quoted, walk

PACKAGE_FUNCTIONS = ("RecursionOperator", "DDERecursionOperator")

_OPTIONS = {
    "Gap": "gap",
    "MaxExplicitDependency": "max_explicit",
    "RankShift": "rank_shift",
    "Seed": "gap",
    "UnknownCoefficients": "coefficient_name",
    "Verbose": "verbose",
    "WeightRules": "weights",
    "WeightedParameters": "weighted",
    "WeightsVerbose": "verbose",
}


def translate_call(call: Call, values: Sequence[Equation]) -> tuple[SystemDefinition, Print]:
    """The call's system, and `find` with its options. Nothing carries over to the next call."""
    if len(call.arguments) < 3:
        message = "expected RecursionOperator[equations, functions, {x, t}, options]"
        raise InputError(message, call.span)
    equations, functions, variables, *options = call.arguments
    if options and not any(isinstance(item, Equation) for item in _items(options[0])):
        # Every name that is not a function is a parameter, listed or not.
        _names(options.pop(0))
    system = _ordered(list(equations_in(equations)), functions, variables) + tuple(values)
    find = Call("find", (), _keywords(options), span=call.span)
    return SystemDefinition(None, system, span=equations.span), Print((find,), span=call.span)


def _items(node: Node) -> Sequence[Node]:
    return node.items if isinstance(node, List) else (node,)


def _names(node: Node) -> list[str]:
    names = []
    for item in _items(node):
        if not isinstance(item, Name | Call):
            raise InputError("expected a name, or a list of names", item.span)
        names.append(item.name)
    return names


def _ordered(equations: list[Equation], functions: Node, variables: Node) -> tuple[Equation, ...]:
    """The equations in the order of `functions`, which is that of the operator's matrix."""
    shifted, sites = system_sites([with_calls(each, (), ()) for each in equations], ())
    fields, space, time = find_variables(shifted, is_lattice=bool(sites.letter))
    space = sites.letter or space
    listed = _names(functions)
    if _names(variables) != [space, time]:
        message = f"the variables of these equations are {{{space}, {time}}}, in that order"
        raise InputError(message, variables.span)
    if sorted(listed) != sorted(fields):
        message = f"the functions that have an equation are {', '.join(fields)}"
        raise InputError(message, functions.span)
    places = {name: at for at, name in enumerate(listed)}
    order = [places.get(first_evolving(each, time), 0) for each in shifted]
    return tuple(equations[at] for at in sorted(range(len(order)), key=order.__getitem__))


def _keywords(options: list[Node]) -> tuple[tuple[str, Node], ...]:
    keywords: dict[str, Node] = {}
    for option in (item for each in options for item in _items(each)):
        if not (isinstance(option, Equation) and isinstance(option.left, Name)):
            raise InputError("expected an option, such as Gap -> 2", option.span)
        keyword = _OPTIONS.get(option.left.name)
        if keyword is None:
            message = f"{quoted(option.left)} is not an option; they are {', '.join(_OPTIONS)}"
            raise InputError(message, option.left.span)
        if keyword in keywords and keyword != "verbose":
            raise InputError(f"the option {quoted(option.left)} is set twice", option.left.span)
        value = _value(keyword, option.right)
        if keyword not in keywords or is_named(value, "true"):
            keywords[keyword] = value
    return tuple(keywords.items())


def _value(keyword: str, node: Node) -> Node:
    span = node.span
    match keyword, node:
        case "verbose", Name("True" | "False" as truth):
            return Name(truth.lower(), span=span)
        case "verbose", _:
            raise InputError("expected True or False", span)
        case "coefficient_name", Name(name):
            return Text(name, span=span)
        case "coefficient_name", _:
            raise InputError("expected a name", span)
        case "weighted", _:
            return List(tuple(Text(name, span=span) for name in _names(node)), span=span)
        case "weights", _:
            return List(tuple(map(_weight_rule, _items(node))), span=span)
    return node


def _weight_rule(rule: Node) -> Text:
    """`weight[u] -> 2 weight[v]` as the text `u=2 v`."""
    if not (isinstance(rule, Equation) and (name := _weighed(rule.left))):
        raise InputError("expected a rule such as weight[u] -> 1", rule.span)
    span = rule.right.span
    value, at = "", span.start
    for node in walk(rule.right):
        if other := _weighed(node):
            value += span.source.text[at : node.span.start] + other
            at = node.span.end
    return Text(f"{name}={value}{span.source.text[at : span.end]}", span=rule.span)


def _weighed(node: Node) -> str:
    match node:
        case Call("weight" | "Weight", (Name(name) | Call(name),)):
            return name
    return ""
