"""Documents as files for Maxima's `load`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from rewriter.export import code
from rewriter.export.action import Action
from rewriter.export.code import Role
from rewriter.export.document import Document
from rewriter.syntax.parse.words import GREEK

# Maxima's own integrate knows no total derivatives. Scope is dynamic there, so the local names
# start with an underscore, which no exported name does.
_INTEGRATION = """\
/* D_x^-1: integrates by parts, from the highest derivative down. */
_fields(_e) := if mapatom(_e) then []
  elseif symbolp(op(_e)) and args(_e) = [x, t] then [_e]
  else unique(flatten(map(_fields, args(_e))))$
Dinv(_f) := block([_rest: expand(_f), _total: 0, _all: _fields(_f), _jet, _piece, _s: gensym()],
  if not freeof(nounify(integrate), _rest) then return('integrate(_rest, x)),
  for _n: lmax(cons(0, map(lambda([_w], derivdegree(_rest, _w, x)), _all))) thru 1 step -1 do
    for _w in _all do (
      _jet: diff(_w, x, _n - 1),
      _piece: subst(_jet, _s, integrate(subst(_s, _jet, diff(_rest, diff(_jet, x))), _s)),
      _total: _total + _piece,
      _rest: expand(ratsimp(_rest - diff(_piece, x)))),
  if radcan(exponentialize(_rest)) = 0 then _rest: 0,
  if emptyp(_fields(_rest)) then expand(_total + integrate(_rest, x))
  else 'integrate(expand(_f), x))$"""
_SUMMATION = """\
/* (S - 1)^-1: sums by parts, from the highest shift down. */
_jets(_e) := if mapatom(_e) then []
  elseif symbolp(op(_e)) and rest(args(_e)) = [t] then [_e]
  else unique(flatten(map(_jets, args(_e))))$
Sinv(_f) := block([_rest: expand(_f), _total: 0, _all: _jets(_f), _at, _jet, _piece, _s: gensym()],
  _at: map(lambda([_w], first(_w) - n), _all),
  if _at # [] and freeof(nounify(sum), _rest) then
    for _k: lmax(_at) thru lmin(_at) + 1 step -1 do
      for _w in unique(map(op, _all)) do (
        _jet: funmake(_w, [n + _k, t]),
        _piece: subst(_jet, _s, integrate(ratsimp(diff(subst(_s, _jet, _rest), _s)), _s)),
        _total: _total + subst(n - 1, n, _piece),
        _rest: expand(ratsimp(_rest - _piece + subst(n - 1, n, _piece)))),
  if radcan(exponentialize(_rest)) = 0 then _rest: 0,
  if not emptyp(_jets(_rest)) then (_total: 0, _rest: expand(_f)),
  expand(_total + block([simpsum: true], apply(sum, [subst(_s, n, _rest), _s, 0, n - 1]))))$"""


class _Maxima(code.Dialect):
    imaginary_unit = "%i"
    pi = "%pi"
    integration = _INTEGRATION
    summation = _SUMMATION
    reserved = frozenset({"beta", "delta", "gamma", "lambda", "psi", "zeta"})

    def is_safe(self, name: str) -> bool:
        """Maxima has hundreds of keywords and settings, but none that looks like these."""
        stem = name.rstrip("0123456789").removesuffix("bar")
        own = "(where)?[A-Za-z]|seed|residual|obstruction|equations"
        return bool(re.fullmatch(own, stem)) or stem in GREEK

    def escaped(self, name: str) -> str:
        return f"{name}_" if name[:1].isalpha() else f"n{name}_"

    def comment(self, text: str) -> str:
        return f"/* {text.replace('*/', '* /').replace('/*', '/ *')} */"

    def declarations(self, names: Mapping[Role, Mapping[str, str]], space: str) -> list[str]:
        """Maxima has no chain rule for an unknown function, unless its derivatives have names."""
        return [
            f"/* {f}_prime(z, k) is the k-th derivative of {f} at z. */\n"
            f"gradef({f}(_z), {f}_prime(_z, 1))$ "
            f"gradef({f}_prime(_z, _k), {f}_prime(_z, _k + 1), 0)$"
            for f in names[Role.ARBITRARY]
        ]

    def elementary(self, name: str, argument: str) -> str:
        return self.call(name, argument)

    def arbitrary(self, identifier: str, primes: int, argument: str) -> str:
        if primes:
            return self.call(f"{identifier}_prime", argument, str(primes))
        return self.call(identifier, argument)

    def shifted(self, operand: str, site: str) -> str:
        return self.call("subst", site, "n", operand)

    def derivative(self, operand: str, variable: str, order: int) -> str:
        return f"diff({operand}, {variable}{f', {order}' if order > 1 else ''})"

    def equation(self, left: str, right: str) -> str:
        return f"{left} = {right}"

    def assignment(self, name: str, value: str) -> str:
        return f"{name}: {value}$"

    def definition(self, name: str, action: Action, body: str) -> str:
        if len(action.arguments) == 1:
            return f"{self.call(name, *action.arguments, *action.unknowns)} := {body}$"
        names = self.listed(action.arguments)
        return f"{self.call(name, '_f', *action.unknowns)} := block({names}, {names}: _f, {body})$"

    def expanded(self, components: Sequence[str]) -> str:
        rows = ",\n  ".join(components)
        return f"expand([\n  {rows}])" if components[1:] else f"expand({rows})"


def render(document: Document) -> str:
    return code.render(document, _Maxima())
