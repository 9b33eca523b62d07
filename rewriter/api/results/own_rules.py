"""Whether an operator that holds under a user's own rules holds under the built-in ones too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rewriter.api.values.formulas import Expression, Operator, System
from rewriter.engine.run import Engine
from rewriter.errors import InputError
from rewriter.export.document import Remark
from rewriter.export.json_data import Json
from rewriter.integrability.model.kinds import kind_named
from rewriter.integrability.parameters.branches import parameter_space, system_on
from rewriter.integrability.search.structures import failure


def verdict(
    system: System, name: str, operator: Operator, conditions: Sequence[Expression] = ()
) -> bool | None:
    """Whether it is an operator of the named kind under the built-in rules.

    The parameters are where the conditions vanish. None if those rules are in force anyway.
    """
    if system._scope.rules.is_built_in:
        return None
    core, kind = system._system, kind_named(name)
    zeros = [each._vector[0].value for each in conditions]
    used = [c for function in operator._functions() for c in function.coefficients()]
    space = parameter_space(core, [*zeros, *used])
    loci = space.whole.where([space.quotient(z)[0] for z in zeros]) if zeros else [space.whole]
    with Engine(core.calculus.rules()).active():
        try:
            for locus in loci:
                matrix = operator._exact("verify").map(lambda entry: entry.of(entry.words))
                matrix = matrix.map_scalars(locus.restrict) if locus.bound else matrix
                if kind.residual(system_on(locus, core), matrix) or failure(kind, matrix, core):
                    return False
        except InputError:
            return False  # It has letters that only the user's rules know.
    return True


def verdict_data(holds: bool | None) -> Json:
    return {} if holds is None else {"holds_under_built_in_rules": holds}


def verdict_blocks(
    letter: str, verdicts: Sequence[bool | None], *, is_numbered: bool = False
) -> Iterator[Remark]:
    for k, holds in enumerate(verdicts, 1):
        name = f"{letter}{k}" if is_numbered or verdicts[1:] else letter
        if holds is not None:
            outcome = "also holds" if holds else "fails"
            yield Remark(f"{name} holds under your rules and {outcome} under the built-in ones.")
