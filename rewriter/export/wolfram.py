"""Documents in the Wolfram Language, for `Get`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewriter.export import code
from rewriter.export.document import Document

_INTEGRATION = """\
(* D_x^-1: integrates by parts, from the highest derivative down. *)
Dinv[f_] := Module[{fields, top, names, forth, back, rest, piece, total = 0, n, k},
  If[!FreeQ[f, Integrate], Return[Integrate[f, x]]];
  fields = Union[Cases[{f} /. Derivative[_, 0][w_] :> w, _[x, t], Infinity]];
  fields = DeleteCases[fields, _Plus | _Times | _Power];
  top = Max[0, Cases[{f}, Derivative[m_, 0][_][x, t] :> m, Infinity]];
  names = Table[Unique[], {Length[fields]}, {top + 1}];
  back = Flatten[Table[
    names[[k, n + 1]] -> D[fields[[k]], {x, n}], {k, Length[fields]}, {n, 0, top}]];
  forth = Reverse /@ back;
  rest = f /. forth;
  Do[
    piece = Integrate[Expand[D[rest, names[[k, n + 1]]]], names[[k, n]]];
    total += piece;
    rest = Together[rest - (D[piece /. back, x] /. forth)],
    {n, top, 1, -1}, {k, Length[fields]}];
  If[Intersection[Level[{rest}, {-1}], Flatten[names]] === {},
    Expand[total + Integrate[rest, x]] /. back, Integrate[f, x]]];"""


class _Wolfram(code.Dialect):
    imaginary_unit = "I"
    integration = _INTEGRATION
    reserved = frozenset("CDEIKNO")

    def is_safe(self, name: str) -> bool:
        """Built-in names start with a capital, and an underscore would make a pattern."""
        return bool(re.fullmatch("[a-z][A-Za-z0-9]*|[A-Z][0-9]*", name))

    def escaped(self, name: str) -> str:
        return f"my{name}"

    def comment(self, text: str) -> str:
        plain = text.replace("*)", "* )").replace("(*", "( *").replace("\\", "/")
        return f"(* {plain} *)"

    def function(self, identifier: str) -> str:
        return f"{identifier}[x, t]"

    def listed(self, items: Sequence[str]) -> str:
        return f"{{{', '.join(items)}}}"

    def call(self, name: str, argument: str) -> str:
        return f"{name.capitalize()}[{argument}]"

    def derivative(self, operand: str, variable: str, order: int) -> str:
        return f"D[{operand}, {variable if order == 1 else self.listed([variable, str(order)])}]"

    def equation(self, left: str, right: str) -> str:
        return f"{left} == {right}"

    def assignment(self, name: str, value: str) -> str:
        return f"{name} = {value};"

    def definition(self, name: str, arguments: Sequence[str], components: Sequence[str]) -> str:
        if len(arguments) == 1:
            return f"{name}[{arguments[0]}_] := Expand[{components[0]}];"
        pattern, rows = self.listed([f"{each}_" for each in arguments]), ",\n  ".join(components)
        return f"{name}[{pattern}] := Expand[{{\n  {rows}}}];"


def render(document: Document) -> str:
    return code.render(document, _Wolfram())
