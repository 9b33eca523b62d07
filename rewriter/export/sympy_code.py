"""Documents as Python modules that need only SymPy."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from rewriter.export import code
from rewriter.export.document import Document
from rewriter.notation import trees
from rewriter.notation.text import number_text, to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.trees import map_children

_INTEGRATION = '''

def Dinv(f):
    """D_x^-1: integrates by parts, from the highest derivative down."""
    rest, total, s = sp.expand(f), 0, sp.Dummy()
    if rest.has(sp.Integral):
        return sp.Integral(rest, x)
    fields = sorted(rest.atoms(sp.core.function.AppliedUndef), key=str)
    top = max((d.derivative_count for d in rest.atoms(sp.Derivative)), default=0)
    for order in range(top, 0, -1):
        for field in fields:
            jet = field.diff(x, order - 1)
            slope = rest.diff(jet.diff(x)).xreplace({jet: s})
            piece = sp.integrate(slope, s, conds="none").xreplace({s: jet})
            total += piece
            rest = sp.expand(sp.together(rest - piece.diff(x)))
    if rest.has(*fields):
        return sp.Integral(sp.expand(f), x)
    return sp.expand(total + sp.integrate(rest, x))

'''
# Python's compiler recurses once for each + of a sum.
_LONGEST_PLAIN_SUM = 100


class _SymPy(code.Dialect):
    imaginary_unit = "sp.I"
    integration = _INTEGRATION
    reserved = frozenset({"sp", "vector", *keyword.kwlist, *dir(builtins)})

    def is_safe(self, name: str) -> bool:
        return bool(re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name))

    def escaped(self, name: str) -> str:
        return f"{name}_" if name[:1].isalpha() else f"_{name}"

    def comment(self, text: str) -> str:
        return f"# {text}"

    def declarations(self, functions: Mapping[str, str], constants: Mapping[str, str]) -> list[str]:
        return [
            "import sympy as sp",
            "",
            "x, t = sp.symbols('x t')",
            *(f"{new} = sp.Function({old!a})(x, t)" for new, old in functions.items()),
            *(f"{new} = sp.Symbol({old!a})" for new, old in constants.items()),
        ]

    def vector(self, components: Sequence[str]) -> str:
        return f"sp.Matrix({self.listed(components)})"

    def number(self, value: Fraction) -> Node:
        if value.denominator == 1:
            return trees.number(value)
        return trees.name(f"sp.Rational({number_text(value).replace('/', ', ')})")

    def formula(self, tree: Node) -> str:
        text = to_text(_with_short_sums(tree)).replace("^", "**")
        return f"sp.Integer({text})" if text.lstrip("-").isdigit() else text

    def call(self, name: str, argument: str) -> str:
        return f"{'sp.sqrt' if name == 'sqrt' else name}({argument})"

    def derivative(self, operand: str, variable: str, order: int) -> str:
        receiver = operand if operand.isidentifier() else f"({operand})"
        return f"{receiver}.diff({variable}{f', {order}' if order > 1 else ''})"

    def equation(self, left: str, right: str) -> str:
        return f"sp.Eq({left}, {right})"

    def assignment(self, name: str, value: str) -> str:
        return f"{name} = {value}"

    def definition(self, name: str, arguments: Sequence[str], components: Sequence[str]) -> str:
        if len(arguments) == 1:
            (f,) = arguments
            body = f"{name}({f}):\n    {f} = sp.S.One * {f}\n    return sp.expand({components[0]})"
        else:
            rows = "".join(f"        {component},\n" for component in components)
            body = (
                f"{name}(vector):\n    {', '.join(arguments)} = sp.Matrix(vector)\n"
                f"    return sp.Matrix([\n{rows}    ]).expand()"
            )
        return f"def {body}\n"


def _with_short_sums(tree: Node) -> Node:
    tree = map_children(tree, _with_short_sums)
    if isinstance(tree, nodes.Sum) and len(tree.terms) > _LONGEST_PLAIN_SUM:
        return nodes.Call("sp.Add", tree.terms, span=tree.span)
    return tree


def render(document: Document) -> str:
    return code.render(document, _SymPy())
