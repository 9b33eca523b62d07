"""SymPy's equations and expressions as text, so that one reader checks all input."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rewriter import limits
from rewriter.api.settings import source_of
from rewriter.api.sympy.names import ELEMENTARY_HEADS, Naming, name_all, unshifted
from rewriter.api.values.scope import Scope
from rewriter.errors import InputError, LimitError, Source
from rewriter.integrability.model.equations import read_system
from rewriter.integrability.model.system import Evolution
from rewriter.notation.text import number_text
from rewriter.syntax.parse.parser import parse_equations

_SOURCE_NAME = "<SymPy input, as text>"
_NUMBERS = {sympy.I: "i", sympy.pi: "pi", sympy.E: "exp(1)"}
# A float with more digits is the rounded value of something else, such as 1/3.
_MOST_FLOAT_DIGITS = 12


def is_sympy(value: object) -> bool:
    return isinstance(value, sympy.Basic | sympy.MatrixBase)


def float_text(value: Any) -> str:
    """The decimal that was typed, for a float of Python's or of SymPy's."""
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{value} is not a number")
    binary = sympy.Float(value)
    decimal = Decimal(repr(float(value)) if isinstance(value, float) else str(binary))
    if abs(decimal.adjusted()) > sys.float_info.max_10_exp and decimal:
        size = "small" if decimal.adjusted() < 0 else "large"
        raise InputError(f"the float {value} is too {size}: use a Rational")
    exact = sympy.Rational(*decimal.as_integer_ratio())
    digits = len("".join(map(str, decimal.as_tuple().digits)).strip("0"))
    # Only digits to spare show that a decimal was typed, and is no rounded value.
    has_room = digits + 3 <= binary._prec * math.log10(2)
    is_nearest = sympy.Float(exact, precision=binary._prec)._mpf_ == binary._mpf_
    if digits > _MOST_FLOAT_DIGITS or not (
        is_nearest if has_room else exact == sympy.Rational(binary)
    ):
        raise InputError(f"the float {value} is not exact: use a Rational or a Fraction")
    return number_text(Fraction(decimal))


def value_source(value: Any, scope: Scope) -> tuple[Source, Scope]:
    """A matrix of one column or one row is a vector."""
    given = value.tolist() if isinstance(value, sympy.MatrixBase) else [[value]]
    rows = [list(map(_formula, row)) for row in given]
    entries = [entry for row in rows for entry in row]
    is_matrix = len(entries) != 1
    with _bounded_depth():
        naming = name_all(entries, scope, is_system=False)
        texts = [", ".join(_Writer(naming).text(entry) for entry in row) for row in rows]
    naming.scope.require_functions(naming.functions)
    if is_matrix and 1 not in value.shape:
        texts = [f"[{row}]" for row in texts]
    text = f"[{', '.join(texts)}]" if is_matrix else texts[0]
    return scope.written(text, _SOURCE_NAME), naming.scope


def system_scope(items: Sequence[Any], scope: Scope) -> Scope:
    """The scope of the system that the items make. Some of them may be text."""
    sides = [list(_sides(item)) if is_sympy(item) else None for item in items]
    with _bounded_depth():
        flat = [side for pairs in sides for pair in pairs or () for side in pair]
        naming = name_all(flat, replace(scope, system=None), is_system=True)
        lines = [
            source_of(item).text if pairs is None else _Writer(naming).equations(pairs)
            for item, pairs in zip(items, sides, strict=True)
        ]
    if None in sides and (naming.space, naming.time) != ("n" if naming.is_lattice else "x", "t"):
        raise InputError("text and SymPy equations can be mixed only in the variables x and t")
    equations = parse_equations(Source(";\n".join(lines), _SOURCE_NAME))
    declared = naming.scope.constants | naming.functions
    core = read_system(equations, declared, naming.scope.arbitrary, lattice=naming.is_lattice)
    scope.rules.require_same_roles(core.names)
    notes = (*naming.notes(), *core.notes)
    space = core.space if naming.is_lattice else naming.space
    core = replace(core, space=space, time=naming.time, notes=notes)
    scope = replace(naming.scope, system=core)
    scope.require_functions(naming.functions)
    if shared := set(core.fields) & set(naming.names.values()) - naming.functions:
        raise InputError(f"{min(shared)} cannot be both a function and a constant")
    if core.conjugates:
        _require_real(naming, core)
    return scope


def _require_real(naming: Naming, system: Evolution) -> None:
    partners = dict(system.conjugates)
    for atom, name in naming.names.items():
        if partners.get(name, name) != name and atom.is_real:
            raise InputError(f"{atom} is declared real, but its equation is complex")
        if name in system.parameters and atom.is_real is False:
            raise InputError(f"the parameters of a complex system must be real, but {atom} is not")


@contextmanager
def _bounded_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(f"a formula may be nested at most {limits.MAX_NESTING} deep") from None


def _sides(item: Any) -> Iterator[tuple[Any, Any]]:
    """As everywhere in SymPy, an expression stands for the equation that it is zero."""
    if isinstance(item, sympy.MatrixBase | sympy.Tuple):
        yield from (pair for entry in item for pair in _sides(entry))
    elif item in (sympy.true, sympy.false):
        raise InputError(f"SymPy has evaluated this equation to {item}")
    elif not isinstance(item, sympy.Eq):
        yield _formula(item), sympy.S.Zero
    elif all(isinstance(side, sympy.MatrixBase) for side in item.args):
        if item.lhs.shape != item.rhs.shape:
            raise InputError("the two sides of this equation have different shapes")
        yield from zip(item.lhs, item.rhs, strict=True)
    else:
        yield _formula(item.lhs), _formula(item.rhs)


def _formula(value: Any) -> Any:
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if not isinstance(value, sympy.Expr) or isinstance(value, sympy.MatrixExpr):
        raise InputError(f"SymPy's {type(value).__name__} cannot stand here")
    return value


class _Writer:
    def __init__(self, naming: Naming) -> None:
        self._names = naming.written

    def equations(self, pairs: Sequence[tuple[Any, Any]]) -> str:
        return ";\n".join(f"{self.text(left)} = {self.text(right)}" for left, right in pairs)

    def text(self, value: Any) -> str:
        if value in self._names:
            return self._names[value]
        match value:
            case sympy.Rational():
                return number_text(Fraction(int(value.p), int(value.q)))
            case sympy.Float():
                return float_text(value)
            case sympy.Add():
                return " + ".join(map(self.text, value.args)).replace("+ -", "- ")
            case sympy.Mul():
                return "*".join(map(self._factor, value.args))
            case sympy.Pow(base=sympy.Abs(args=(inner,))):
                return self._modulus(inner, value.exp)
            case sympy.Pow():
                return self._power(self.text(value.base), value.exp)
            case sympy.Derivative() | sympy.Subs() if primed := self._primed(value):
                return primed
            case sympy.Derivative():
                return self._derivative(value)
            case AppliedUndef() if value.func in self._names:
                return f"{self._names[value.func]}({self.text(value.args[0])})"
            case AppliedUndef():
                field, offset = unshifted(value)
                return f"{self._names[field]}[n{offset:+}]"
            case sympy.Abs(args=(inner,)):
                return self._modulus(inner, sympy.S.One)
            case sympy.conjugate(args=(inner,)):
                return self._conjugate(inner)
            # The next three are how SymPy writes the derivative of a modulus.
            case sympy.re(args=(inner,)):
                return f"(({self.text(inner)} + {self._conjugate(inner)})/2)"
            case sympy.im(args=(inner,)):
                return f"(({self.text(inner)} - {self._conjugate(inner)})/(2*i))"
            case sympy.sign(args=(inner,)):
                return f"({self.text(inner)})*{self._modulus(inner, sympy.S.NegativeOne)}"
            case sympy.Symbol():
                raise InputError(f"{value} is both a symbol and the base of an indexed one")
        if value in _NUMBERS:
            return _NUMBERS[value]
        if isinstance(value, ELEMENTARY_HEADS):
            return f"{value.func.__name__}({self.text(value.args[0])})"
        raise InputError(
            f"SymPy's {value.func.__name__} is not supported: use sums, products, powers, "
            "derivatives, exp, log, and trigonometric and hyperbolic functions"
        )

    def _factor(self, value: Any) -> str:
        text = self.text(value)
        is_plain = text.isdigit() or not (value.is_Add or value.is_Number or value.is_Mul)
        return text if is_plain else f"({text})"

    def _power(self, base: str, exponent: Any) -> str:
        raised = self.text(exponent)
        base = base if base.isidentifier() else f"({base})"
        return f"{base}^{raised if raised.isdigit() else f'({raised})'}"

    def _mirrored(self, value: Any) -> Any | None:
        """The conjugate, if it depends on a field being declared real: text cannot say that."""
        fields = [each for each in value.atoms(AppliedUndef) if each.func not in self._names]
        if not any(field.is_real for field in fields):
            return None
        return value.xreplace(
            {sympy.I: -sympy.I} | {each: sympy.conjugate(each) for each in fields}
        )

    def _conjugate(self, value: Any) -> str:
        mirrored = self._mirrored(value)
        return f"conj({self.text(value)})" if mirrored is None else f"({self.text(mirrored)})"

    def _modulus(self, value: Any, exponent: Any) -> str:
        mirrored = self._mirrored(value)
        if mirrored is None:
            return f"abs({self.text(value)})^({self.text(exponent)})"
        if mirrored == value and not exponent.is_even:
            raise InputError(
                f"the sign of the real quantity {value} is not known: write it without Abs"
            )
        return self._power(f"({self.text(value)})*({self.text(mirrored)})", exponent / 2)

    def _primed(self, value: Any) -> str:
        """f''(u), if the value is a derivative of an arbitrary function by its argument."""
        derivative = value.expr if isinstance(value, sympy.Subs) else value
        if not isinstance(derivative, sympy.Derivative) or derivative.expr.func not in self._names:
            return ""
        [argument], [(variable, order), *others] = derivative.expr.args, derivative.variable_count
        if others or variable != argument or not order.is_Integer:
            return ""
        if order > limits.MAX_DERIVATIVE_ORDER:
            raise LimitError(
                f"the order of a derivative may be at most {limits.MAX_DERIVATIVE_ORDER}"
            )
        if isinstance(value, sympy.Subs):
            argument = argument.xreplace(dict(zip(value.variables, value.point, strict=True)))
        primes = "'" * int(order)
        return f"{self._names[derivative.expr.func]}{primes}({self.text(argument)})"

    def _derivative(self, value: Any) -> str:
        text = self.text(value.expr)
        for variable, order in value.variable_count:
            role = self._names.get(variable)
            if role == "n":
                raise InputError(f"shifts do not mix with derivatives in space, such as {value}")
            if role not in ("x", "t") or not order.is_Integer:
                raise InputError(f"{value} is not a derivative of a fixed order in space or time")
            # In u_2t the digit could be an index.
            if text.isalnum() and text[0].isalpha() and (order == 1 or role == "x"):
                text = f"{text}_{'' if order == 1 else order}{role}"
            else:
                text = f"diff({text}, {role}, {order})"
        return text
