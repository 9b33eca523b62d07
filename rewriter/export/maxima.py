"""Documents as files for Maxima's `load`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewriter.export import code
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
  if emptyp(_fields(_rest)) then expand(_total + integrate(_rest, x))
  else 'integrate(expand(_f), x))$"""


class _Maxima(code.Dialect):
    imaginary_unit = "%i"
    integration = _INTEGRATION
    reserved = frozenset({"beta", "delta", "gamma", "lambda", "psi", "zeta"})

    def is_safe(self, name: str) -> bool:
        """Maxima has hundreds of keywords and settings, but none that looks like these."""
        stem = name.rstrip("0123456789").removesuffix("bar")
        own = "[A-Za-z]|seed|residual|obstruction|equations"
        return bool(re.fullmatch(own, stem)) or stem in GREEK

    def escaped(self, name: str) -> str:
        return f"{name}_" if name[:1].isalpha() else f"n{name}_"

    def comment(self, text: str) -> str:
        return f"/* {text.replace('*/', '* /').replace('/*', '/ *')} */"

    def function(self, identifier: str) -> str:
        return f"{identifier}(x, t)"

    def call(self, name: str, argument: str) -> str:
        return f"{name}({argument})"

    def derivative(self, operand: str, variable: str, order: int) -> str:
        return f"diff({operand}, {variable}{f', {order}' if order > 1 else ''})"

    def equation(self, left: str, right: str) -> str:
        return f"{left} = {right}"

    def assignment(self, name: str, value: str) -> str:
        return f"{name}: {value}$"

    def definition(self, name: str, arguments: Sequence[str], components: Sequence[str]) -> str:
        if len(arguments) == 1:
            return f"{name}({arguments[0]}) := expand({components[0]})$"
        names, rows = self.listed(arguments), ",\n  ".join(components)
        return f"{name}(_f) := block({names}, {names}: _f, expand([\n  {rows}]))$"


def render(document: Document) -> str:
    return code.render(document, _Maxima())
