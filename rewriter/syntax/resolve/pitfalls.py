"""Notation that reads as a product or a parameter, and that people use for something else."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import Derivative, Equation, Name, Node, Power, Product, Sum
from rewriter.syntax.parse.products import are_side_by_side, is_named
from rewriter.syntax.resolve.vocabulary import Vocabulary
from rewriter.syntax.trees import cover, gap, is_enclosed, quoted, walk, without_signs

_CALLIGRAPHIC = re.compile(r"\\(mathcal|mathscr|cal)\s*\{?\s*$")
_CONJUGATE_NAME = re.compile(r"(.+?)_?(bar|star|conj)")
_OPERATOR_NAME = re.compile(r"\\(operatorname\*?|mathop)(\s|\{|\\(math[a-z]+|rm|cal|text))*$")
_SHORT_FUNCTIONS = frozenset({"sh", "ch", "th", "cth", "tg", "ctg", "sn", "cn", "dn", "Re", "Im"})
_ARGUMENT = re.compile(
    r"(\^\{?[0-9]\}?)?( *(\\[,;! ]|\{|\\(?!cdot|times|right|q?quad|end)[a-z])| +\w)"
)
_RUN_INTO_FUNCTION = re.compile("(sin|cos|tan|exp|log)h?(?=[A-Za-z])")
_ALGEBRA_SYSTEM = re.compile(r"\bdiff\(|\b[A-Z][a-z]+\[")


def check_function_name(node: Name, vocabulary: Vocabulary) -> None:
    """A name that nothing declares is no parameter if it is written as a function is."""
    name, span = node.name, node.span
    text = span.source.text
    if name not in ("i", "I", "e", "d") and _OPERATOR_NAME.search(
        text, max(0, span.start - 40), span.start
    ):
        raise InputError(f"the function or operator {name} is not supported", span)
    if vocabulary.whole_names:
        return
    is_short = name in _SHORT_FUNCTIONS and vocabulary.known.isdisjoint(name)
    if is_short and not is_enclosed(node) and _ARGUMENT.match(text, span.end):
        message = f"{name} may be a function: write it as in sinh(u), or a product with '*'"
        raise InputError(message, span)
    function = _RUN_INTO_FUNCTION.match(name)
    if function and (vocabulary.typeset or name[function.end() :] in vocabulary.functions):
        raise InputError(f"{function[0]} is a function: write {function[0]}(...)", span)


def is_number_pi(span: Span) -> bool:
    """Whether `Pi` is that of Maple and Mathematica. Elsewhere it spells the capital letter."""
    return span.text == "Pi" and _ALGEBRA_SYSTEM.search(span.source.text) is not None


def pi_notes(equations: Sequence[Equation], known: Collection[str]) -> list[str]:
    if "Pi" in known or "Pi" not in equations[0].span.source.text:
        return []
    if any(is_named(node, "Pi") and node.span.text == "Pi" for node in walk(*equations)):
        return ["Here Pi is a parameter; the number is written pi."]
    return []


def check_equations(
    equations: Sequence[Equation], fields: Collection[str], declared: Collection[str]
) -> None:
    """The equations are resolved. Declared names mean what they are declared to be."""
    nodes = list(walk(*equations))
    is_complex = any(is_named(node, "i") for node in nodes)
    for node in nodes:
        match node:
            case Name(name) if name not in fields and name not in declared:
                _check_parameter(node, fields)
            case Sum(terms):
                _check_terms(terms)
            case Product(factors):
                _check_cross_product(node, fields)
                for first, second in pairwise(factors):
                    if "D" not in declared:
                        _check_bare_derivative(first, second)
                    if is_complex:
                        _check_star(first, second, fields)


def _check_parameter(node: Name, fields: Collection[str]) -> None:
    name, span = node.name, node.span
    if name[0].isupper() and _CALLIGRAPHIC.search(
        span.source.text[max(0, span.start - 20) : span.start]
    ):
        message = f"a calligraphic {name} stands for an operator such as the Hilbert transform"
        raise InputError(
            f"{message}, and an equation must be local; a parameter is a plain {name}", span
        )
    parts = _CONJUGATE_NAME.fullmatch(name)
    if parts and parts[1] in fields and not span.text.startswith("\\"):
        message = f"{name} has no equation: write conj({parts[1]}) for the conjugate"
        raise InputError(f"{message}, or another name for a parameter", span)


def _check_terms(terms: Sequence[Node]) -> None:
    for term in map(without_signs, terms):
        if is_named(term, "i") and term.span.text == "I":
            message = "I is the imaginary unit: write i for that, or another name for a parameter"
            raise InputError(message, term.span)


def _check_cross_product(node: Product, fields: Collection[str]) -> None:
    first, second, *rest = map(without_signs, node.factors)
    is_field = isinstance(first, Name) and first.name in fields
    is_own_derivative = isinstance(second, Derivative) and second.operand == first
    if (
        is_field
        and is_own_derivative
        and not rest
        and gap(first, second).strip() in ("×", "\\times")
    ):
        message = "write a cross product in components, or a plain product with '*'"
        raise InputError(message, node.span)


def _check_bare_derivative(first: Node, second: Node) -> None:
    """`D u_xx` has a diffusion constant, but `D^3 u` and `D(u + v)` may well be derivatives."""
    letter = without_signs(first)
    base = letter.base if isinstance(letter, Power) else letter
    if not is_named(base, "D") or not are_side_by_side(first, second):
        return
    if base is not letter or not isinstance(second, Derivative) or is_enclosed(second):
        raise InputError(
            "D may be a derivative or a parameter: write D_x(...) or D*...", cover(first, second)
        )


def _check_star(first: Node, second: Node, fields: Collection[str]) -> None:
    field = without_signs(first)
    field = field.operand if isinstance(field, Derivative) else field
    if is_named(field, *fields) and re.fullmatch(r"[*∗][ +]+", gap(first, second)):
        name = quoted(without_signs(first))
        raise InputError(
            f"{name}* may be a conjugate: write conj({name}), or a product with no space after '*'",
            cover(first, second),
        )
