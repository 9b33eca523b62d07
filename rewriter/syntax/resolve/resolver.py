"""Gives the names of a tree their meaning: products, derivatives and independent variables."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from rewriter.errors import InputError, LimitError, Span
from rewriter.limits import MAX_DERIVATIVE_ORDER
from rewriter.syntax.dialects.detection import dialect_of, is_typeset, may_be_typeset
from rewriter.syntax.nodes import (
    Call,
    Derivative,
    Index,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Reciprocal,
    Shift,
    Sum,
)
from rewriter.syntax.parse.products import ambiguous_quotient, is_argument, product
from rewriter.syntax.parse.words import (
    ELEMENTARY,
    GREEK,
    PARTIAL,
    USUAL_VARIABLES,
    Counted,
    derivative,
    read_word,
)
from rewriter.syntax.resolve.digits import Digits
from rewriter.syntax.resolve.functions import Unbracketed, unclear_argument
from rewriter.syntax.resolve.pitfalls import check_function_name, is_number_pi
from rewriter.syntax.resolve.sites import no_field
from rewriter.syntax.resolve.vocabulary import Vocabulary, is_symbol
from rewriter.syntax.trees import (
    enclose,
    integer,
    is_enclosed,
    map_children,
    names_in,
    quoted,
    walk,
)

TRANSCENDENTAL = frozenset(
    {"exp", "log", "ln", "erf", "sign", "sgn"}
    | {
        f"{inverse}{name}{hyperbolic}"
        for name in ("sin", "cos", "tan", "cot", "sec", "csc")
        for inverse in ("", "a", "arc")
        for hyperbolic in ("", "h")
    }
)
_FUNCTION_LETTERS = frozenset("fghFGHO")


@dataclass(frozen=True, slots=True)
class Roles:
    """What is settled about names before a text is read."""

    fields: Collection[str] = ()
    constants: Collection[str] = ()
    arbitrary: Collection[str] = ()
    """Functions of one argument, such as the f of f(u)."""
    numbers: Collection[str] = ()
    """Names that stand for numbers, so that `e^k` is a power of a parameter."""
    is_lattice: bool = False


def unsupported_function(name: str, span: Span) -> InputError:
    message = f"the function {name} is not supported"
    if name.lower() in TRANSCENDENTAL:
        known = "exp, log and the trigonometric and hyperbolic functions"
        return InputError(f"{message}; those that are: {known}", span)
    if name == "H" or name.lower().startswith("hilbert"):
        local = f"a local function is declared with --functions {name}"
        return InputError(f"{message}, and neither is the Hilbert transform; {local}", span)
    return InputError(f"{message} unless it is declared, with --functions {name}", span)


class Resolver:
    """What equations and operators share. A node resolves to a list of factors, because a power
    or a subscript after a run-together name belongs to its last factor only."""

    def __init__(
        self,
        roots: Sequence[Node],
        known: Collection[str],
        functions: Collection[str] | None,
        renaming: dict[str, str],
        roles: Roles,
        digits: Digits,
    ) -> None:
        """`functions` are the names that have derivatives; None means all."""
        self.known = frozenset(known)
        self.closed = functions is not None
        self.renaming = renaming
        self.roles = roles
        self._digits = digits
        names = names_in(*roots)
        symbols = set(filter(is_symbol, names)) - {"D", "I", "i", *renaming}
        if functions is None:
            symbols |= {name[0] for name in names if name == name[0] * 2} - set(renaming)
        text = roots[0].span.source.text
        self.vocabulary = Vocabulary(
            self.known | symbols | {"true", "false"},
            frozenset(symbols | self.known if functions is None else functions),
            tuple(renaming),
            open=functions is None,
            typeset=is_typeset(text),
            may_be_typeset=may_be_typeset(text),
            whole_names=dialect_of(text) == "mathematica",
        )
        self._families = tuple({n.rstrip("0123456789") for n in self.known} - self.known)
        self.exponentials: set[str] = set()
        self._splits: dict[tuple[str, str, bool], list[str]] = {}

    @property
    def variables(self) -> str:
        """The independent variables as they were written, for a message."""
        written = {meaning: name for name, meaning in self.renaming.items()}
        return f"{'n' if self.roles.is_lattice else written['x']} and {written['t']}"

    def resolve(self, node: Node) -> Node:
        factors = self.factors(node)
        resolved = product(self.combine(factors), node.span)
        return enclose(resolved, node.span) if is_enclosed(node) else resolved

    def combine(self, factors: list[Node]) -> list[Node]:
        """The factors of one product, once each of them is resolved."""
        return factors

    def inner_factors(self, node: Node) -> list[Node]:
        return [self.resolve(node)] if is_enclosed(node) else self.factors(node)

    def factors(self, node: Node) -> list[Node]:
        match node:
            case Name():
                return self.name(node)
            case Number():
                return [node]
            case Derivative():
                return self._derivative(node)
            case Shift():
                return self._shift(node)
            case Index(operand, (index,)) if not isinstance(index, Name):
                return [*self.inner_factors(operand), self.resolve(enclose(index))]
            case Index(Name(name)):
                raise unsupported_function(name, node.span)
            case Product(factors):
                return [each for factor in factors for each in self.inner_factors(factor)]
            case Power(base, exponent):
                *front, last = self.inner_factors(base)
                return [*front, self._power(last, self._exponent(exponent), node.span)]
            case Negation(operand):
                return self.negated(self.inner_factors(operand), node.span)
            case Reciprocal(operand):
                first, *rest = self.inner_factors(operand)
                if rest:
                    raise ambiguous_quotient(spelling(first), spelling(rest[0]), node.span)
                return [Reciprocal(first, span=node.span)]
            case Call("conj", (operand,)) if operand.span.start == node.span.start:
                *front, last = self.inner_factors(operand)
                return [*front, replace(node, arguments=(last,))]
            case Call():
                return self.call(node)
        return [map_children(node, self.resolve)]

    def negated(self, factors: list[Node], span: Span) -> list[Node]:
        return [Negation(factors[0], span=span), *factors[1:]]

    def _shift(self, node: Shift) -> list[Node]:
        assert isinstance(node.operand, Name)
        *words, name = self._split(node.operand, differentiated=True)
        is_constant = name in self.roles.constants or name in ("n", "t", "S", "i", "I")
        if name not in self.roles.fields and (self.closed or is_constant or name in GREEK):
            raise no_field(node)
        field = Name(name, span=node.span)
        return [
            *self._words(words, node.span),
            replace(node, operand=field) if node.offset else field,
        ]

    def _power(self, base: Node, exponent: Node, span: Span) -> Node:
        """`e^u` is exp(u), but `e^2` is the square of a parameter."""
        match base:
            case Call("exp", (Number(1),)):
                return Call("exp", (exponent,), span=span)
        if isinstance(base, Name) and base.name in ("e", "E") and base.name not in self.known:
            names = (part.name for part in walk(exponent) if isinstance(part, Name))
            if any(name not in self.roles.numbers for name in names):
                self.exponentials.add(base.name)
                return Call("exp", (exponent,), span=span)
        return Power(base, exponent, span=span)

    def check_exponentials(self, *resolved: Node) -> None:
        """Beside `e^u`, the e of `e*u` or `e^2` may be Euler's number or a parameter."""
        for node in walk(*resolved) if self.exponentials else ():
            if isinstance(node, Name) and node.name in self.exponentials:
                raise InputError(
                    f"{node.name} is both a name and the base of an exponential: "
                    "write exp(...) for the exponential",
                    node.span,
                )

    def _exponent(self, exponent: Node) -> Node:
        factors = self.inner_factors(exponent)
        if len(factors) > 1:
            message = "it is not clear where this exponent ends: put it in brackets"
            raise InputError(message, exponent.span)
        return product(self.combine(factors), exponent.span)

    def name(self, node: Name) -> list[Node]:
        name = node.name
        if name in self.known:
            return [node]
        if name == PARTIAL:
            return [replace(node, name="D_x")]
        if name in self.renaming:
            return [replace(node, name=self.renaming[name])]
        if name.startswith("D_") and name[2:] in USUAL_VARIABLES.union(self.renaming):
            return [replace(node, name=f"D_{self.variable(name[2:], node.span)}")]
        if name in ELEMENTARY or name in self.roles.arbitrary:
            raise InputError(f"{name} is a function: write {name}(...)", node.span)
        if name.lower() in TRANSCENDENTAL:
            raise unsupported_function(name, node.span)
        if re.match(r"\\?(log|ln)_", node.span.text):
            raise InputError("write a logarithm to a base b as log(...)/log(b)", node.span)
        if name == "Pi" and is_number_pi(node.span):
            return [replace(node, name="pi")]
        if name == "E" and dialect_of(node.span.source.text) == "mathematica":
            return [Call("exp", (Number(Fraction(1), span=node.span),), span=node.span)]
        check_function_name(node, self.vocabulary)
        if pieces := self._digits.factors(node):
            return [factor for piece in pieces for factor in self.factors(piece)]
        self._check_numbered(node)
        words = self._split(node, differentiated=False)
        return [node] if len(words) == 1 else self._words(words, node.span)

    def _check_numbered(self, node: Name) -> None:
        """Beside u_x, a u_3 may be the third derivative or a constant."""
        numbered = re.fullmatch(r"(.*[^0-9])([1-9][0-9]*)", node.name)
        if numbered and self.may_be_derivative(numbered[1], node):
            field, number = numbered.groups()
            raise InputError(
                f"{quoted(node)} is ambiguous: write {field}_{number}x for a derivative, "
                f"{field}^{number} for a power, or another name for a parameter",
                node.span,
            )

    def may_be_derivative(self, stem: str, node: Name) -> bool:
        return self.closed and stem in self.vocabulary.functions

    def _split(self, node: Name, *, differentiated: bool) -> list[str]:
        key = (node.name, node.span.text[:1], differentiated)
        if key not in self._splits:
            self._splits[key] = self.vocabulary.split(
                node.name, node.span, differentiated=differentiated
            )
        return self._splits[key]

    def _words(self, words: list[str], span: Span) -> list[Node]:
        factors = []
        start = span.start
        for word in words:
            place = Span(span.source, min(start, span.end - 1), min(start + len(word), span.end))
            factors += self.factors(read_word(word, place))
            start += len(word)
        return factors

    def variable(self, written: str, span: Span) -> str:
        if written not in self.renaming:
            message = f"{written} is not an independent variable; they are {self.variables}"
            raise InputError(message, span)
        return self.renaming[written]

    def _derivative(self, node: Derivative) -> list[Node]:
        operand, order = node.operand, self.resolve(node.order)
        front: list[Node] = []
        if isinstance(operand, Number) and not is_enclosed(operand):
            raise InputError("a subscript follows a name, not a number", node.span)
        if isinstance(operand, Name) and not is_enclosed(operand):
            if self._is_label(operand.name, node):
                return [Name(f"{operand.name}_{node.variable}", span=node.span)]
            if isinstance(order, Number) and self._is_coefficient(operand.name, order):
                coefficient = Name(f"{operand.name}{order.value}", span=operand.span)
                return [coefficient, Name(self.variable(node.variable, node.span), span=node.span)]
            if isinstance(order, Number) and self._is_index(operand.name, order):
                operand = replace(operand, name=f"{operand.name}{order.value}")
                order = integer(1, node.span)
            *words, name = self._split(operand, differentiated=True)
            front = self._words(words, operand.span)
            if name == "D":
                variable = self.variable(node.variable, node.span)
                letter = Name(f"D_{variable}", span=node.span)
                is_first = order == integer(1, node.span)
                return [*front, letter if is_first else Power(letter, order, span=node.span)]
            stem = read_word(name, operand.span) if words else replace(operand, name=name)
            last = self._differentiable(stem, node)
        elif isinstance(operand, Call) and not is_enclosed(operand):
            *front, last = self.call(operand, subscripted=True)
        else:
            *front, last = self.inner_factors(operand)
        variable = self.variable(node.variable, node.span)
        return [*front, self.differentiate(last, variable, order, node.span)]

    def _is_label(self, name: str, node: Derivative) -> bool:
        """Whether the subscript is just part of a name, as in `c_s`."""
        if f"{name}_{node.variable}" in self.known:
            return True
        is_variable = node.variable in USUAL_VARIABLES or node.variable in self.renaming
        is_function = self.closed and name in self.vocabulary.functions
        return not is_variable and not is_function and node.order == integer(1, node.span)

    def _is_coefficient(self, name: str, order: Number) -> bool:
        """Whether this is the c_5 of `c_5t`, where LaTeX lowers only the digit."""
        is_constant = self.closed and name in ("c", "C") and name not in self.vocabulary.functions
        is_bare = isinstance(order.span, Counted) and "{" not in order.span.text
        return is_constant and is_bare and self.vocabulary.typeset and order.value < 10

    def _is_index(self, name: str, order: Number) -> bool:
        """Whether the digits of `q_{2x}` pick the field q2."""
        if not isinstance(order.span, Counted):
            return False
        if name in self.known:
            return order.value == 1 and f"{name}1" in self.known
        if not self.closed and f"{name}1" in self.vocabulary.known and "{" in order.span.text:
            advice = f"write {name}{order.value}_x or {name}_{order.value}x"
            raise InputError(f"the digits may be an index or an order: {advice}", order.span)
        return name.endswith(self._families)

    def _differentiable(self, stem: Node, node: Derivative) -> Node:
        if not isinstance(stem, Name):
            return self.resolve(stem)
        if self.closed and stem.name not in self.vocabulary.functions:
            raise no_equation(stem.name, node)
        return stem if self.closed else self.resolve(stem)

    def differentiate(self, operand: Node, variable: str, order: Node, span: Span) -> Node:
        match operand, order:
            case Derivative(inner, same, Number(first)), Number(more) if same == variable:
                if min(first, more) >= 0:
                    return derivative(inner, variable, Number(first + more, span=span), span)
        return derivative(operand, variable, order, span)

    def call(self, node: Call, *, subscripted: bool = False) -> list[Node]:
        head = Name(node.name, span=_head_span(node))
        stem = node.name.rstrip("'")
        if stem in self.roles.arbitrary or (stem in ELEMENTARY and stem not in self.known):
            return [self._application(node)]
        if stem.lower() in TRANSCENDENTAL and stem not in self.known:
            raise unsupported_function(stem, node.span)
        if front := self._before_function(stem):
            rest = replace(node, name=node.name.removeprefix(front))
            return [*self._words([front], head.span), *self.call(rest)]
        if stem != node.name:
            return self._primed(node, replace(head, name=stem))
        if not node.keywords and self._is_evaluated_field(node):
            return [Name(node.name, span=node.span)]
        if not node.keywords and len(node.arguments) == 1:
            argument = enclose(node.arguments[0], replace(node.span, start=head.span.end))
            if node.name.startswith("D_") and node.name[2:] in self.renaming:
                return self.applied(self.renaming[node.name[2:]], argument, node)
            if self.is_factor(node, subscripted):
                return [*self.name(head), self.resolve(argument)]
        return [self.function(node)]

    def _application(self, node: Call) -> Node:
        """An elementary or arbitrary function of its argument."""
        stem = node.name.rstrip("'")
        if len(node.arguments) != 1 or node.keywords:
            raise InputError(f"the function {stem} takes one argument", node.span)
        if len(node.name) - len(stem) > MAX_DERIVATIVE_ORDER:
            message = f"the order of a derivative is at most {MAX_DERIVATIVE_ORDER}"
            raise LimitError(message, node.span)
        if stem != node.name and stem not in self.roles.arbitrary:
            raise InputError(f"write the derivative of {stem} out", node.span)
        (written,) = node.arguments
        argument = self.resolve(written)
        if isinstance(node.span, Unbracketed) and _length(argument) > _length(written):
            raise unclear_argument(stem, node.span)
        name = node.name if stem in self.roles.arbitrary else ELEMENTARY[stem]
        return Call(name, (argument,), span=node.span)

    def _before_function(self, name: str) -> str:
        """The factor that is run into a function, as in `u_xf(u)` and `uexp(u)`."""
        for function in (*sorted(self.roles.arbitrary), *ELEMENTARY):
            front = name.removesuffix(function)
            stem = re.sub(r"_[0-9]*[xt]+$", "", front)
            is_factor = stem in self.roles.fields or (self.vocabulary.typeset and is_symbol(stem))
            if front != name and is_factor and name not in self.known:
                return front
        return ""

    def _primed(self, node: Call, head: Name) -> list[Node]:
        """With a field u, `u'(u + 1)` is a product."""
        is_field = head.name[-1] in self.vocabulary.functions or not self.closed
        if head.name in _FUNCTION_LETTERS - self.known or not (is_field or head.name in self.known):
            raise unsupported_function(head.name, node.span)
        argument = enclose(node.arguments[0]) if len(node.arguments) == 1 else None
        if not argument or node.keywords or is_argument(argument, self.renaming):
            message = "this bracket may be an argument: write a '*' before it for a product"
            raise InputError(message, replace(node.span, start=head.span.end))
        order = integer(len(node.name) - len(head.name), head.span)
        return [*self.factors(derivative(head, "x", order, head.span)), self.resolve(argument)]

    def applied(self, variable: str, argument: Node, node: Call) -> list[Node]:
        """The meaning of `D_x(argument)`."""
        raise NotImplementedError

    def function(self, node: Call) -> Node:
        return map_children(node, self.resolve)

    def _is_evaluated_field(self, node: Call) -> bool:
        """Whether this is `u(x, t)` or `u(x)`."""
        if node.name not in self.vocabulary.functions and (self.closed or len(node.name) > 1):
            return False
        written = [self.renaming.get(a.name) if isinstance(a, Name) else "" for a in node.arguments]
        return written in (["x"], ["x", "t"], ["t", "x"])

    def is_factor(self, node: Call, subscripted: bool) -> bool:
        """Whether `a(...)` is a product, rather than a function that is not known here."""
        name, argument = node.name, node.arguments[0]
        if self.vocabulary.whole_names:
            return False
        if name in ("i", "I", "pi", *self.renaming):
            return True
        if name == "Delta" or is_argument(argument, self.renaming):
            return False
        functions = self.vocabulary.functions
        if name in functions and is_symbol(name):
            # u(x + 1) is a shift.
            inside = names_in(argument)
            is_shift = not inside.isdisjoint(self.renaming) and inside.isdisjoint(functions)
            return not isinstance(argument, Name) and not is_shift
        is_formula = isinstance(argument, Sum | Negation | Product)
        if is_symbol(name):
            is_spaced = _head_span(node).text.endswith(" ") and not isinstance(argument, Name)
            is_formula |= is_spaced or (subscripted and isinstance(argument, Power))
            return is_formula and (name not in _FUNCTION_LETTERS or name in self.vocabulary.known)
        is_run = len(name) <= 3 and set(name) <= functions.union("i", self.renaming)
        return is_formula and is_run and name != "abs"


def no_equation(name: str, node: Derivative) -> InputError:
    return InputError(
        f"{quoted(node)} is a derivative of {name}, but there is no equation for {name} "
        f"({name}_t = ...)",
        node.span,
    )


def _length(node: Node) -> int:
    return len(node.factors) if isinstance(node, Product) else 1


def spelling(node: Node) -> str:
    match node:
        case Name(name):
            return name
        case Derivative(Name(name), variable, Number(order)):
            return f"{name}_{'' if order == 1 else order}{variable}"
    return quoted(node)


def _head_span(node: Call) -> Span:
    text, start = node.span.source.text, node.span.start
    bracket = text.find("(", start + 1, node.span.end)
    return Span(node.span.source, start, max(bracket, start))
