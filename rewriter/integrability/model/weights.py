"""The scaling symmetry of a system, with W(D_x) = 1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, count

from rewriter.algebra.functions.function import Function, Generator
from rewriter.algebra.linear.polyhedra import (
    CONSTANT,
    Form,
    Polyhedron,
    form_sum,
    least_forms,
    shifted,
    unknown,
)
from rewriter.algebra.monomials import Monomial, T, Variable, X, factors, leading_key
from rewriter.algebra.scalars.arithmetic import expanded
from rewriter.algebra.scalars.rationals import lattice_step
from rewriter.budget import checkpoint
from rewriter.errors import InputError
from rewriter.integrability.model.exponents import invertible_variables
from rewriter.integrability.model.system import Evolution
from rewriter.notation import trees
from rewriter.notation.text import function_text, to_text

D_T = "D_t"


@dataclass(frozen=True, slots=True)
class Auxiliary:
    """A parameter that lifts some terms, given as (field, term), to their equation's rank."""

    name: str
    weight: Fraction
    terms: tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Weights:
    fields: dict[str, Fraction]
    time: Fraction  # W(D_t)
    parameters: dict[str, Fraction]
    auxiliary: tuple[Auxiliary, ...] = ()
    notes: tuple[str, ...] = ()

    def by_name(self) -> dict[str, Fraction]:
        return {**self.fields, **self.parameters, D_T: self.time}

    def __str__(self) -> str:
        return ", ".join(f"W({name}) = {weight}" for name, weight in self.by_name().items())

    def of_variable(self, variable: Variable) -> Fraction:
        if variable.is_jet:
            return self.fields[variable.name] + variable.order
        if isinstance(variable, Generator):
            return Fraction(0)  # A function of fields of weight 0.
        return -self.time if variable == T else Fraction(-1)

    def of_monomial(self, packed: Monomial) -> Fraction:
        return sum((e * self.of_variable(v) for v, e in factors(packed)), Fraction(0))

    @property
    def parameter_step(self) -> Fraction:
        """Parameters make up a term's weight in steps of this size; 0 if none has weight."""
        return lattice_step([*self.parameters.values(), *(a.weight for a in self.auxiliary)])


@dataclass(frozen=True, slots=True)
class _Term:
    field: str
    packed: Monomial
    # W(field) + W(D_t) - W(term): zero if the equation is uniform in rank.
    deficit: Form


def find_weights(
    system: Evolution,
    fixed: Sequence[tuple[str, Fraction | str]] = (),
    weighted: Sequence[str] = (),
) -> Weights:
    """`fixed` gives names a weight, or the weight of another name."""
    system.require_solved("`weights`")
    parameters = _weighted_parameters(system, fixed, weighted)
    names = (*system.fields, *parameters)
    given: Polyhedron | None = Polyhedron()
    for name, value in fixed:
        other = unknown(value) if isinstance(value, str) else {CONSTANT: value}
        given = given and given.with_zero(form_sum([(1, unknown(name)), (-1, other)]))
    if given is None:
        raise InputError("the given weights contradict each other")
    terms = list(_terms(system, parameters))
    for line in dict.fromkeys(_equation_text(term.deficit) for term in terms if term.deficit):
        checkpoint(line)
    region = _with_zeros(given, (term.deficit for term in terms))
    weightless = _weightless_wishes(invertible_variables(system))
    region = region or _with_auxiliary_parameters(given, terms, names, weightless)
    free = [name for name in (*names, D_T) if region.value(unknown(name)) is None]
    region = _chosen(region, names, weightless, system.conjugates)
    values = {name: region.value(unknown(name)) or Fraction(0) for name in (*names, D_T)}
    weights = Weights(
        {name: values[name] for name in system.fields},
        values[D_T],
        {name: values[name] for name in parameters},
        _auxiliary(region, terms, (*system.fields, *system.parameters)),
    )
    return replace(weights, notes=tuple(_notes(weights, {name: values[name] for name in free})))


def _weighted_parameters(
    system: Evolution, fixed: Sequence[tuple[str, Fraction | str]], weighted: Sequence[str]
) -> tuple[str, ...]:
    known = system.parameters
    for name in weighted:
        if name not in known:
            raise InputError(f"{name} cannot be weighted: it is not a parameter of the system")
    named = [name for pair in fixed for name in pair if isinstance(name, str)]
    for name in named:
        if name not in (*system.fields, *known, D_T):
            raise InputError(f"{name} cannot have a weight: it does not occur in the system")
    return tuple(name for name in known if name in weighted or name in named)


def _terms(system: Evolution, parameters: Sequence[str]) -> Iterator[_Term]:
    for name, flow in zip(system.fields, system.flows, strict=True):
        if not flow.is_plain:
            raise InputError(
                f"the equation for {name} has a function, or a sum in a denominator or a root. "
                "Weights need sums of products of powers"
            )
        for packed, coefficient in flow.terms.items():
            parts = [(1, unknown(name)), (1, unknown(D_T))]
            own = [(-e, _variable_form(variable)) for variable, e in factors(packed)]
            top, bottom = (
                dict.fromkeys(tuple(p for p in powers if p[0] in parameters) for powers, _ in side)
                for side in expanded(coefficient)
            )
            for above in top:
                for below in bottom:
                    constants = [(-e, unknown(n)) for n, e in above] + [
                        (e, unknown(n)) for n, e in below
                    ]
                    yield _Term(name, packed, form_sum([*parts, *own, *constants]))


def _variable_form(variable: Variable) -> Form:
    if variable.is_jet:
        return shifted(unknown(variable.name), variable.order)
    return {CONSTANT if variable == X else D_T: Fraction(-1)}


def _with_zeros(start: Polyhedron, forms: Iterable[Form]) -> Polyhedron | None:
    region: Polyhedron | None = start
    for form in forms:
        region = region and region.with_zero(form)
    return region


def _with_auxiliary_parameters(
    given: Polyhedron, terms: list[_Term], names: Sequence[str], weightless: list[Form]
) -> Polyhedron:
    """No term above its equation's rank, the least W(D_t), and as few terms below as may be."""
    for start in (_preferring(given, weightless, []), given):
        signs = [unknown(name) for name in (*names, D_T) if start.value(unknown(name)) is None]
        # Each term costs a linear program below, so those must not grow with the terms too.
        deficits = least_forms(start.reduced(term.deficit) for term in terms)
        region = start.with_bounds([*signs, *deficits])
        if (least := region.maximum({D_T: Fraction(-1)})) is not None:
            break
    else:
        raise InputError(
            "the system has no scaling symmetry with these weights, even with auxiliary parameters"
        )
    region = region.with_zero(shifted(unknown(D_T), least)) or region
    ordered = sorted(terms, key=lambda term: leading_key(term.packed))
    return _preferring(region, (term.deficit for term in ordered), _can_be_positive(region, names))


def _can_be_positive(region: Polyhedron, names: Sequence[str]) -> list[Form]:
    forms = [unknown(name) for name in names]
    if region.allows_positive(forms):
        return forms
    region = region.with_bounds(forms)
    return [form for form in forms if region.allows_positive([form])]


def _preferring(region: Polyhedron, wishes: Iterable[Form], positive: list[Form]) -> Polyhedron:
    """Impose each wish, in turn, that leaves the given weights positive."""
    for wish in wishes:
        if region.value(wish) is None:
            narrower = region.with_zero(wish)
            if narrower and narrower.allows_positive(positive):
                region = narrower
    return region


def _weightless_wishes(invertible: Iterable[Variable]) -> list[Form]:
    """With weight 0, negative powers of a variable do not let the candidates grow."""
    highest_first = sorted((v for v in invertible if v.is_jet), key=lambda v: -v.order)
    return list(map(_variable_form, highest_first))


def _chosen(
    region: Polyhedron,
    names: Sequence[str],
    weightless: list[Form],
    conjugates: Sequence[tuple[str, str]],
) -> Polyhedron:
    """Use up the freedom that is left: equal weights, of conjugates first, then small ones."""
    region = _preferring(region, weightless, [])
    free = [name for name in names if region.value(unknown(name)) is None]
    forms = [unknown(name) for name in free]
    if region.with_bounds(forms).allows_positive([]):
        region = region.with_bounds(forms)
    positive = _can_be_positive(region, free)
    pairs = (*conjugates, *combinations(names, 2))
    equal = (form_sum([(1, unknown(a)), (-1, unknown(b))]) for a, b in pairs)
    region = _preferring(region, equal, positive)
    for denominator in count(1):
        wishes = [shifted(unknown(name), Fraction(-1, denominator)) for name in (*free, D_T)]
        if all(region.value(wish) is not None for wish in wishes):
            return region
        # The least weight is to be 1, or failing that 1/2, 1/3, ...
        open_wishes = [wish for wish in wishes[:-1] if region.value(wish) is None]
        narrower = region.with_bounds(open_wishes)
        if narrower.allows_positive(positive):
            for wish in open_wishes:
                least = narrower.maximum(form_sum([(-1, wish)])) or 0
                narrower = narrower.with_zero(shifted(wish, least)) or narrower
            return narrower.with_zero(wishes[-1]) or narrower
        if denominator == 12:
            break
    for name in (*free, D_T):
        bounded = region.with_bounds([shifted({name: Fraction(-1)}, 1)])
        best = bounded.maximum(unknown(name))
        region = region.with_zero(shifted(unknown(name), -(best or 0))) or region
    return region


def _auxiliary(
    region: Polyhedron, terms: list[_Term], taken: Sequence[str]
) -> tuple[Auxiliary, ...]:
    lifted: dict[Fraction, list[tuple[str, str]]] = {}
    for term in terms:
        if deficit := region.value(term.deficit):
            text = function_text(Function({term.packed: 1}))
            lifted.setdefault(deficit, []).append((term.field, text))
    unused = (name for k in count(1) if (name := f"aux{k}") not in taken)
    return tuple(Auxiliary(next(unused), w, tuple(sorted(set(lifted[w])))) for w in sorted(lifted))


def _notes(weights: Weights, chosen: Mapping[str, Fraction]) -> Iterator[str]:
    for auxiliary in weights.auxiliary:
        places = ", ".join(f"{text} in {name}_t" for name, text in auxiliary.terms)
        yield (
            f"Not uniform in rank: the auxiliary parameter {auxiliary.name} of weight "
            f"{auxiliary.weight} multiplies {places}, and is 1 in the results."
        )
    if chosen:
        listed = ", ".join(f"W({name}) = {value}" for name, value in chosen.items())
        yield f"The equations leave weights free; chosen: {listed}."


def _equation_text(deficit: Form) -> str:
    def side(sign: int) -> str:
        parts = [(name, sign * c) for name, c in deficit.items() if sign * c > 0]
        return to_text(
            trees.summed(
                trees.multiplied(
                    [trees.number(c), trees.name(f"W({name})") if name else trees.number(1)]
                )
                for name, c in sorted(parts, key=lambda part: (not part[0], part[0]))
            )
        )

    return f"{side(1)} = {side(-1)}"
