"""Relations such as u_2x = u - m, which with their derivatives replace all higher derivatives."""

from __future__ import annotations

from collections.abc import Mapping

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.monomials import Variable
from rewriter.budget import checkpoint


class Relations:
    """`solved` gives, for some names, k and the k-th derivative in terms of lower variables."""

    def __init__(self, solved: Mapping[str, tuple[int, Function]]) -> None:
        self.solved = solved
        self._values: dict[Variable, Function] = {}

    def replaces(self, variable: Variable) -> bool:
        return variable.name in self.solved and variable.order >= self.solved[variable.name][0]

    def reduced(self, function: Function) -> Function:
        """The same function of the free variables alone."""
        if not self.solved or not any(map(self.replaces, function.variables())):
            return function
        return substituted(function, lambda v: self.value(v) if self.replaces(v) else None)

    def value(self, variable: Variable) -> Function:
        """A variable in terms of the free ones."""
        if not self.replaces(variable):
            return Function.variable(*variable)
        if variable not in self._values:
            lowest, value = self.solved[variable.name]
            for order in range(lowest, variable.order + 1):
                if (own := Variable(variable.name, order)) not in self._values:
                    checkpoint()
                    self._values[own] = self.reduced(value if order == lowest else value.diff())
                value = self._values[own]
        return self._values[variable]
