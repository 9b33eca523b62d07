"""Complex equations: the conjugate of a field is a field of its own. Parameters are real."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

from rewriter.algebra.functions.function import Function
from rewriter.algebra.functions.regions import Region
from rewriter.algebra.functions.substitution import substituted
from rewriter.algebra.monomials import Variable
from rewriter.algebra.scalars import arithmetic
from rewriter.engine import formulas
from rewriter.engine.formulas import Names
from rewriter.errors import InputError
from rewriter.integrability.model.system import Evolution
from rewriter.operators.evaluation import Evaluator
from rewriter.operators.operands import Value
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


def conjugate_names(fields: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """`ubar` for `u`."""
    return {
        field: next(name for k in count() if (name := f"{field}bar{k or ''}") not in taken)
        for field in fields
    }


def conjugate(function: Function, conjugates: Mapping[str, str]) -> Function:
    """`conjugates` pairs the names, each pair once; a real field is paired with itself."""
    partner = {**conjugates, **{second: first for first, second in conjugates.items()}}

    def image(variable: Variable) -> Function | None:
        if not variable.is_jet:
            return None
        field, bar, times = variable.name.partition("_")
        if field not in partner:
            raise InputError(f"the conjugate of {variable.name} is not known here")
        return Function.variable(partner[field] + bar + times, *variable[1:])

    return substituted(function.map_scalars(arithmetic.conjugate), image)


class ComplexEvaluator(Evaluator):
    """Knows conj(f) and abs(f)."""

    def __init__(self, names: Names, conjugates: Mapping[str, str]) -> None:
        super().__init__(names)
        self.conjugates = conjugates

    def value(self, node: Node) -> Value:
        match node:
            case nodes.Call("conj", (argument,), ()):
                function = self.function(argument)
                with self.arithmetic(node):
                    return conjugate(function, self.conjugates)
            case nodes.Call("abs", (argument,), ()):
                return self._power_of_modulus(argument, Fraction(1), node)
            case nodes.Power(nodes.Call("abs", (argument,), ()), exponent):
                power = formulas.number(self.function(exponent), exponent)
                return self._power_of_modulus(argument, power, node)
        return super().value(node)

    def _power_of_modulus(self, argument: Node, exponent: Fraction, node: Node) -> Value:
        function = self.function(argument)
        with self.arithmetic(node):
            partner = conjugate(function, self.conjugates)
            is_number = function.is_constant and not function.parameters()
            if exponent % 2 and partner == function and not is_number:
                raise InputError(
                    "the sign of this real quantity is not known: write it without abs"
                )
            # A factor and its conjugate have a positive product, so no sign is assumed.
            with Region().active():
                return formulas.power(formulas.product([function, partner]), exponent / 2, node)


def with_conjugates(system: Evolution, names: Mapping[str, str]) -> Evolution:
    """Add the equations of the conjugates, if the right sides use any.

    A field whose conjugate is not written, and whose equation is real, is taken to be real.
    """
    used = {variable.name for flow in system.flows for variable in flow.variables()}
    flows = dict(zip(system.fields, system.flows, strict=True))
    written = {field: bar for field, bar in names.items() if bar in flows}
    if used.isdisjoint(names.values()) and not written:
        has_unit = any(flow.map_scalars(arithmetic.conjugate) != flow for flow in system.flows)
        return _noted(system, "Here i is the imaginary unit.") if has_unit else system
    if written and not flows.keys() <= {*names, *names.values()}:
        raise InputError("leave out the equation of the conjugate: it follows from the other")
    names = {**conjugate_names(system.fields, {*used, *system.fields, *system.parameters}), **names}
    fields = [field for field in system.fields if field not in written.values()]
    pairs = {field: names[field] if names[field] in used else field for field in fields} | written
    while wrong := [f for f in pairs if pairs[f] == f and conjugate(flows[f], pairs) != flows[f]]:
        pairs.update((field, names[field]) for field in wrong)
    mirrored = {pairs[field]: conjugate(flows[field], pairs) for field in fields}
    flows |= {name: flow for name, flow in mirrored.items() if name not in flows}

    def role(field: str, bar: str) -> str:
        if bar == field:
            return f"{field} is real"
        if flows[bar] != mirrored[bar]:
            return f"{bar} is a field of its own, as its equation is not the conjugate of {field}'s"
        return f"{bar} is the conjugate of {field}"

    said = [*map(role, pairs, pairs.values()), *["parameters are real"] * bool(system.parameters)]
    whole = replace(
        system, fields=tuple(flows), flows=tuple(flows.values()), conjugates=tuple(pairs.items())
    )
    return _noted(whole, f"The system is complex: {'; '.join(said)}.")


def _noted(system: Evolution, note: str) -> Evolution:
    return replace(system, notes=(*system.notes, note))
