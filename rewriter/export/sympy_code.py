"""Documents as Python modules that need only SymPy."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from rewriter.export import code
from rewriter.export.action import Action
from rewriter.export.code import Role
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
    applied = rest.atoms(sp.core.function.AppliedUndef)
    fields = sorted((each for each in applied if each.args == (x, t)), key=str)
    top = max((d.derivative_count for d in rest.atoms(sp.Derivative)), default=0)
    for order in range(top, 0, -1):
        for field in fields:
            jet = field.diff(x, order - 1)
            slope = rest.diff(jet.diff(x)).xreplace({jet: s})
            piece = sp.integrate(slope, s, conds="none").xreplace({s: jet})
            total += piece
            rest = sp.expand(sp.together(rest - piece.diff(x)))
    if rest.has(*fields) and (rest := sp.simplify(rest)).has(*fields):
        return sp.Integral(sp.expand(f), x)
    return sp.expand(total + sp.integrate(rest, x))

'''
_SUMMATION = '''

def Sinv(f):
    """(S - 1)^-1: sums by parts, from the highest shift down."""
    rest, total, s = sp.factor(f), 0, sp.Dummy("k")
    jets = [each for each in rest.atoms(sp.core.function.AppliedUndef) if each.args[1:] == (t,)]
    fields = sorted({jet.func for jet in jets}, key=str)
    offsets = [] if rest.has(sp.Sum) else [jet.args[0] - n for jet in jets]
    for offset in range(max(offsets, default=0), min(offsets, default=0), -1):
        for field in fields:
            jet = field(n + offset, t)
            slope = sp.factor(rest.xreplace({jet: s}).diff(s))
            piece = sp.integrate(slope, s, conds="none").xreplace({s: jet})
            total += piece.subs(n, n - 1)
            rest = sp.factor(rest - piece + piece.subs(n, n - 1))
    if rest.has(*fields) and (rest := sp.simplify(rest)).has(*fields):
        return sp.Sum(sp.expand(f).subs(n, s), (s, 0, n - 1))
    return sp.expand(total + sp.summation(rest.subs(n, s), (s, 0, n - 1)))

'''
# Python's compiler recurses once for each + of a sum.
_LONGEST_PLAIN_SUM = 100


class _SymPy(code.Dialect):
    imaginary_unit = "sp.I"
    pi = "sp.pi"
    integration = _INTEGRATION
    summation = _SUMMATION
    reserved = frozenset({"sp", "vector", "_z", *keyword.kwlist, *dir(builtins)})

    def is_safe(self, name: str) -> bool:
        return bool(re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name))

    def escaped(self, name: str) -> str:
        return f"{name}_" if name[:1].isalpha() else f"_{name}"

    def comment(self, text: str) -> str:
        return f"# {text}"

    def declarations(self, names: Mapping[Role, Mapping[str, str]], space: str) -> list[str]:
        makers = {
            Role.FUNCTION: f"sp.Function({{!a}})({space}, t)",
            Role.ARBITRARY: "sp.Function({!a})",
            Role.CONSTANT: "sp.Symbol({!a})",
        }
        return [
            "import sympy as sp",
            "",
            f"{space}, t = sp.symbols('{space} t')",
            *(
                f"{new} = {maker.format(old)}"
                for role, maker in makers.items()
                for new, old in names[role].items()
            ),
            *["_z = sp.Dummy('z')"] * bool(names[Role.ARBITRARY]),
        ]

    def field(self, identifier: str, place: str) -> str:
        return identifier if place.isalpha() else self.shifted(identifier, place)

    def shifted(self, operand: str, site: str) -> str:
        return f"{_receiver(operand)}.subs(n, {site})"

    def vector(self, components: Sequence[str]) -> str:
        return f"sp.Matrix({self.listed(components)})"

    def number(self, value: Fraction) -> Node:
        if value.denominator == 1:
            return trees.number(value)
        return trees.name(f"sp.Rational({number_text(value).replace('/', ', ')})")

    def formula(self, tree: Node) -> str:
        text = to_text(_with_short_sums(tree)).replace("^", "**")
        return f"sp.Integer({text})" if text.lstrip("-").isdigit() else text

    def elementary(self, name: str, argument: str) -> str:
        return self.call(f"sp.{name}", argument)

    def arbitrary(self, identifier: str, primes: int, argument: str) -> str:
        if not primes:
            return self.call(identifier, argument)
        return f"{self.derivative(self.call(identifier, '_z'), '_z', primes)}.subs(_z, {argument})"

    def derivative(self, operand: str, variable: str, order: int) -> str:
        return f"{_receiver(operand)}.diff({variable}{f', {order}' if order > 1 else ''})"

    def equation(self, left: str, right: str) -> str:
        return f"sp.Eq({left}, {right})"

    def assignment(self, name: str, value: str) -> str:
        return f"{name} = {value}"

    def definition(self, name: str, action: Action, body: str) -> str:
        first, *others = action.arguments
        lines = [f"{', '.join(action.arguments)} = sp.Matrix(vector)"] if others else []
        # A plain number has no derivative.
        scalars = [*([] if others else [first]), *action.unknowns]
        lines += [*(f"{each} = sp.S.One * {each}" for each in scalars), f"return {body}"]
        head = self.call(name, "vector" if others else first, *action.unknowns)
        return f"def {head}:\n" + "".join(f"    {line}\n" for line in lines)

    def expanded(self, components: Sequence[str]) -> str:
        if len(components) == 1:
            return f"sp.expand({components[0]})"
        rows = "".join(f"        {component},\n" for component in components)
        return f"sp.Matrix([\n{rows}    ]).expand()"


def _receiver(code: str) -> str:
    return code if re.fullmatch(r"\w+(\(_z\))?", code) else f"({code})"


def _with_short_sums(tree: Node) -> Node:
    tree = map_children(tree, _with_short_sums)
    if isinstance(tree, nodes.Sum) and len(tree.terms) > _LONGEST_PLAIN_SUM:
        return nodes.Call("sp.Add", tree.terms, span=tree.span)
    return tree


def render(document: Document) -> str:
    return code.render(document, _SymPy())
