"""Documents in the Wolfram Language, for `Get`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewriter.export import code
from rewriter.export.action import Action
from rewriter.export.document import Document

# Module would capture a name of the user's, in Mathics3 at least. No such name has a dollar sign.
_INTEGRATION = """\
(* D_x^-1: integrates by parts, from the highest derivative down. *)
Dinv[$f_] := Module[{$fields, $top, $names, $forth, $back, $rest, $piece, $total = 0, $n, $k},
  If[!FreeQ[$f, Integrate], Return[Integrate[$f, x]]];
  $fields = Union[Cases[{$f} /. Derivative[_, 0][$w_] :> $w, _[x, t], Infinity]];
  $fields = DeleteCases[$fields, _Plus | _Times | _Power];
  $top = Max[0, Cases[{$f}, Derivative[$m_, 0][_][x, t] :> $m, Infinity]];
  $names = Table[Unique[], {Length[$fields]}, {$top + 1}];
  $back = Flatten[Table[
    $names[[$k, $n + 1]] -> D[$fields[[$k]], {x, $n}], {$k, Length[$fields]}, {$n, 0, $top}]];
  $forth = Reverse /@ $back;
  $rest = $f /. $forth;
  Do[
    $piece = Integrate[Expand[D[$rest, $names[[$k, $n + 1]]]], $names[[$k, $n]]];
    $total += $piece;
    $rest = Together[$rest - (D[$piece /. $back, x] /. $forth)],
    {$n, $top, 1, -1}, {$k, Length[$fields]}];
  If[$rest =!= 0, $rest = Simplify[$rest]];
  If[Intersection[Level[{$rest}, {-1}], Flatten[$names]] === {},
    Expand[$total + Integrate[$rest, x]] /. $back, Integrate[$f, x]]];"""
_SUMMATION = """\
(* (S - 1)^-1: sums by parts, from the highest shift down. *)
Sinv[$f_] := Module[{$jets, $offsets, $rest = $f, $piece, $total = 0, $s = Unique[], $k, $head},
  $jets[$e_] := DeleteCases[Cases[{$e}, _[_, t], Infinity], _Plus | _Times | _Power];
  $offsets = If[$jets[$f] === {}, {0}, (First[#] - n &) /@ $jets[$f]];
  If[FreeQ[$f, Sum], Do[
    $piece = Integrate[Expand[D[$rest /. $head[n + $k, t] -> $s, $s]], $s];
    $piece = $piece /. $s -> $head[n + $k, t];
    $total += $piece /. n -> n - 1;
    $rest = Together[$rest - $piece + ($piece /. n -> n - 1)],
    {$k, Max[$offsets], Min[$offsets] + 1, -1}, {$head, Union[Head /@ $jets[$f]]}]];
  If[$rest =!= 0, $rest = Simplify[$rest]];
  If[$jets[$rest] =!= {}, $total = 0; $rest = $f];
  Expand[$total + If[FreeQ[$rest, n], n*$rest, Sum @@ {$rest /. n -> $s, {$s, 0, n - 1}}]]];"""


class _Wolfram(code.Dialect):
    imaginary_unit = "I"
    pi = "Pi"
    integration = _INTEGRATION
    summation = _SUMMATION
    reserved = frozenset("CDEIKNO")

    def is_safe(self, name: str) -> bool:
        """Built-in names start with a capital, and an underscore would make a pattern."""
        return bool(re.fullmatch("[a-z][A-Za-z0-9]*|[A-Z][0-9]*", name))

    def escaped(self, name: str) -> str:
        return f"my{name}"

    def comment(self, text: str) -> str:
        plain = text.replace("*)", "* )").replace("(*", "( *").replace("\\", "/")
        return f"(* {plain} *)"

    def listed(self, items: Sequence[str]) -> str:
        return f"{{{', '.join(items)}}}"

    def call(self, name: str, *arguments: str) -> str:
        return f"{name}[{', '.join(arguments)}]"

    def elementary(self, name: str, argument: str) -> str:
        return self.call(name.capitalize(), argument)

    def arbitrary(self, identifier: str, primes: int, argument: str) -> str:
        return self.call(f"Derivative[{primes}][{identifier}]" if primes else identifier, argument)

    def shifted(self, operand: str, site: str) -> str:
        return f"({operand} /. n -> {site})"

    def derivative(self, operand: str, variable: str, order: int) -> str:
        return f"D[{operand}, {variable if order == 1 else self.listed([variable, str(order)])}]"

    def equation(self, left: str, right: str) -> str:
        return f"{left} == {right}"

    def assignment(self, name: str, value: str) -> str:
        return f"{name} = {value};"

    def definition(self, name: str, action: Action, body: str) -> str:
        patterns = [f"{each}_" for each in action.arguments]
        first = self.listed(patterns) if patterns[1:] else patterns[0]
        return f"{self.call(name, first, *(f'{each}_' for each in action.unknowns))} := {body};"

    def expanded(self, components: Sequence[str]) -> str:
        rows = ",\n  ".join(components)
        return f"Expand[{{\n  {rows}}}]" if components[1:] else f"Expand[{rows}]"


def render(document: Document) -> str:
    return code.render(document, _Wolfram())
